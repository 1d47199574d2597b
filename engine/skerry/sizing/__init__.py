"""A Study with search ranges and limits in, the cheapest design or the cost-reliability front out.

Start with `search.py`, or `front.py`. Both work through `trials.py`, which evaluates only the designs that
`bounds/` does not rule out.
"""
