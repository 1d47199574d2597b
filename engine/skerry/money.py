"""Money as people write it: "$5.12 million", "€0.34 per kWh", "RWF 1.2 billion", "91 dollars"."""

import math
import unicodedata
from decimal import Decimal

_WORDS = ((12, " trillion"), (9, " billion"), (6, " million"))
_PER = {"L": "litre", "h": "hour"}
_TIE = "\N{NO-BREAK SPACE}"
ALL_DIGITS = 12
"""For a planner's own number."""


def is_money(unit: str) -> bool:
    """Of a declared unit, such as "currency/kWh"."""
    return unit.startswith("currency")


def money_text(
    amount: float, currency: str, unit: str = "currency", *, digits: int | None = None, error: float | None = None
) -> str:
    """`unit` is as declared. The currency is the user's text, so the result is no safer in markup than that is."""
    rounded = abs(_rounded(amount, digits))
    power, word = next((pair for pair in _WORDS if rounded >= 10 ** pair[0]), (0, ""))
    if error:
        places = max(power - math.floor(math.log10(error)), 0)
        number = " ± ".join(f"{each / 10**power:,.{places}f}" for each in (rounded, error)) + word
    elif word and not digits:
        number = f"{round(abs(amount) / 10**power, 2):,.4g}{word}"
    elif word and (len(short := f"{rounded / 10**power:,.{ALL_DIGITS}g}") <= 5 or digits != ALL_DIGITS):
        number = short + word
    else:
        number = money_number(rounded, ALL_DIGITS)
    before, after = affixes(currency)
    per = unit.partition("/")[2]
    return f"{'-' if amount < 0 else ''}{before}{number}{after}" + f" per {_PER.get(per, per)}" * bool(per)


def money_number(amount: float, digits: int | None = None) -> str:
    """In figures alone, for a column whose heading has the currency. It has no decimals, or at least two."""
    whole, _, decimals = f"{Decimal(repr(_rounded(amount, digits))):,f}".partition(".")
    return f"{whole}.{decimals:0<2}" if decimals.strip("0") else whole


def affixes(currency: str) -> tuple[str, str]:
    """What stands before the number, and after it. A sign or a code leads, and a word such as "dollars" follows."""
    if not (currency := currency.strip()):
        return "", ""
    if unicodedata.category(currency[-1]) == "Sc":
        return currency, ""
    is_code = currency.isupper() or (currency[0].isupper() and len(currency) <= 4 and currency != "Euro")
    return (currency + _TIE, "") if is_code else ("", _TIE + currency)


def _rounded(amount: float, digits: int | None) -> float:
    return float(f"{amount:.{digits or (4 if abs(amount) >= 1000 else 3)}g}") or 0.0
