"""Hourly series: each file's `ColumnSeries` come in, and the site's series go out, on one clock and without gaps.

Start reading at averaging.py, which gives one file's `FileInspection`. Then selection.py chooses among the files,
alignment.py moves them to the site's time zone, mast.py corrects the wind, and join.py matches their years.
"""
