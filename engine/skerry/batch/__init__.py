"""A folder of studies sized on many cores or machines, into one table."""
