"""A study and its result as files to share.

A Study and its Result come in, and the bytes of a web page, a workbook or CSV files go out. Start at contents.py, which
lists the sections and the tables. evidence.py runs the searches that say why this design, page.py fills the template
page.html, and workbook.py writes the sheets. prose.py and assumptions.py choose what a reader needs to be told.
"""
