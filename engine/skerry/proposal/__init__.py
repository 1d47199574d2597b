"""A site and a planner's few answers in, a complete Study that is ready for sizing out.

Start with `study.py`. `brief.py` declares the answers, `equipment.py` proposes each group, and `weather.py` models the
weather of a site that has no record of it.
"""
