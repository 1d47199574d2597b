"""The cheapest design that meets the limits, and what more reliability would cost."""
