"""Series for a site without data: a `SiteSpec` and the site's hours come in, and modelled series go out.

Start reading at `synthetic_series` in synthetic.py, or at `customer_loads` in customers.py.
"""
