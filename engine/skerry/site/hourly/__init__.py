"""Hourly series: each file's `ColumnSeries` come in, and the site's series go out, on one clock and without gaps.

Start reading at averaging.py, which gives one file's `FileInspection`. Then sequences.py gathers the files that follow
one another, selection.py chooses among them, alignment.py moves them to the site's time zone, mast.py corrects the
wind, and join.py matches their years.
"""
