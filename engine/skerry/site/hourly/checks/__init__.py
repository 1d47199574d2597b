"""What a series is checked against: the sun's hours, and the values that are plausible. Start with plausibility.py."""
