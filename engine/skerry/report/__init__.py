"""A study and its result as files to hand on: a web page, a workbook, and CSV."""
