"""Years of hourly weather for a position, from a weather service.

A position comes in; one site file goes out, with its source and its credit. Start at weather.py. services.py says what
each service is asked, replies.py reads the answers, client.py does the asking, and kept_replies.py is the disk cache.
This is the only part of Skerry that uses the internet.
"""
