"""Files in, one hourly Site out."""
