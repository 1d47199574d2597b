"""A study and its result as sentences and tables, for the pages, the charts, the reports and the terminal."""
