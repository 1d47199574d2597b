"""A study's prices, and what its equipment does, to money.

costs.py gives the present cost and the cash flow. returns.py gives the payback and the rate of return of a cash flow.
"""

from skerry.economics.costs import (
    FIXED,
    Amount,
    Usage,
    annuity_factor,
    asset_cost,
    capital_cost,
    cash_flow,
    discounts,
    fixed_cost,
    fuel_prices,
    payments_of,
    present_cost,
    renewal_price,
    unit_renewal_price,
    wear_per_year,
)
from skerry.economics.returns import CashFlow, Returns

__all__ = [
    "FIXED",
    "Amount",
    "CashFlow",
    "Returns",
    "Usage",
    "annuity_factor",
    "asset_cost",
    "capital_cost",
    "cash_flow",
    "discounts",
    "fixed_cost",
    "fuel_prices",
    "payments_of",
    "present_cost",
    "renewal_price",
    "unit_renewal_price",
    "wear_per_year",
]
