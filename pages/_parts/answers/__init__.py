"""The answers that several pages show, each with the job that computes it.

analysis.py shows any analysis. The others give a business case, the kept designs, and the cheapest design.
"""
