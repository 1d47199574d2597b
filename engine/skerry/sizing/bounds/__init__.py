"""Designs in, the best that each could turn out to be out, in far less time than an evaluation takes.

Start with `stages.py`. Costs come from `estimates.py`, over the runs of `screen.py` in the years of `project_years.py`.
Lost load comes from `hardest_year.py`, over `floors.py`. docs/sizing-bounds.md gives the arguments.
"""
