"""What a cash flow returns: its payback, its present value and its internal rate of return."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from skerry.arrays import Floats, Ints

_ROUNDING = 1e-9
# The logarithms of 1 + rate at which roots are looked for: from -99% to a millionfold, closest at the usual rates.
_GROWTHS = np.concatenate([np.linspace(-4.6, -0.5, 60), np.linspace(-0.499, 0.7, 600), np.geomspace(0.71, 13.8, 60)])


@dataclass(frozen=True, eq=False)
class CashFlow:
    """Sums received, in the money of year 0. A payment is negative. Each has its project year, and its exact time."""

    year: Ints
    time_years: Floats
    amount: Floats

    @classmethod
    def yearly(cls, amounts: Floats) -> Self:
        """One sum at the start, and one at the end of each year."""
        years = np.arange(len(amounts))
        return cls(years, years.astype(float), np.asarray(amounts, float))

    def __add__(self, other: "CashFlow") -> "CashFlow":
        return CashFlow(*(np.concatenate(pair) for pair in zip(vars(self).values(), vars(other).values(), strict=True)))

    def __sub__(self, other: "CashFlow") -> "CashFlow":
        return self + CashFlow(other.year, other.time_years, -other.amount)

    def by_year(self, discount_rate: float = 0.0) -> Floats:
        """The sum of each year from 0, at its present value."""
        return _sums(self.year, self.amount * (1 + discount_rate) ** -self.time_years)


@dataclass(frozen=True, eq=False)
class Returns:
    """The measures of one cash flow. One that does not exist is None."""

    flow: CashFlow
    discount_rate: float

    @cached_property
    def cash(self) -> Floats:
        return self.flow.by_year()

    @cached_property
    def present(self) -> Floats:
        return self.flow.by_year(self.discount_rate)

    @property
    def net_present_value(self) -> float:
        return float(self.present.sum())

    @property
    def simple_payback_years(self) -> float | None:
        return _payback(self.cash)

    @property
    def discounted_payback_years(self) -> float | None:
        return _payback(self.present)

    @property
    def relapse_year(self) -> int | None:
        """The first year in which the running sum is negative again, after it has paid back."""
        if (payback := self.simple_payback_years) is None:
            return None
        return next((int(year) for year in np.flatnonzero(_running(self.cash) < 0) if year > payback), None)

    @property
    def roi(self) -> float | None:
        """The mean gain of a year, undiscounted, as a share of the outlay."""
        return float(self.cash[1:].mean() / -self.cash[0]) if self.cash[0] < 0 else None

    @property
    def is_investment(self) -> bool:
        """Whether money goes out before any comes in. If not, a rate of break-even is that of a loan, not a return."""
        amounts = self._in_order[1]
        return bool(len(amounts) and amounts[0] < 0)

    @cached_property
    def rates(self) -> tuple[float, ...]:
        """Every discount rate at which the present value changes sign."""
        from scipy.optimize import brentq  # It is slow to import, and every command imports this module.

        times, amounts = self._in_order

        def value(growth: float) -> float:
            return float(np.exp(-growth * times) @ amounts)

        if not len(times):
            return ()
        times = times - times[0]  # So that the first sum cannot underflow at a high rate.
        negative = np.exp(-np.outer(_GROWTHS, times)) @ amounts < 0
        brackets = np.flatnonzero(negative[1:] != negative[:-1])
        roots = (brentq(value, _GROWTHS[at] - _ROUNDING, _GROWTHS[at + 1] + _ROUNDING) for at in brackets)
        return tuple(round(float(np.expm1(root)), 12) for root in roots)

    @property
    def irr(self) -> float | None:
        """Any net payment in the last years adds a root far below zero, so a single one above zero is preferred."""
        rates = [rate for rate in self.rates if rate >= 0] or self.rates
        return rates[0] if len(rates) == 1 and self.is_investment else None

    @cached_property
    def _in_order(self) -> tuple[Floats, Floats]:
        """The times at which there is a net sum, and those sums."""
        times, places = np.unique(self.flow.time_years.round(8), return_inverse=True)
        amounts = _sums(places, self.flow.amount)
        return times[amounts != 0], amounts[amounts != 0]


def _sums(places: Ints, amounts: Floats) -> Floats:
    """Sums that cancel give exactly 0."""
    sums = np.bincount(places, amounts)
    return np.where(np.abs(sums) > _ROUNDING * np.bincount(places, np.abs(amounts)), sums, 0.0)


def _running(cash: Floats) -> Floats:
    sums = np.cumsum(cash)
    return np.where(np.abs(sums) > _ROUNDING * np.cumsum(np.abs(cash)), sums, 0.0)


def _payback(cash: Floats) -> float | None:
    """When the running sum first rises to zero, interpolated within its year. It is 0 if there is only gain."""
    sums = _running(cash)
    if not (sums < 0).any():
        return 0.0 if sums.any() else None
    crossings = np.flatnonzero((sums[:-1] < 0) & (sums[1:] >= 0)) + 1
    return float(crossings[0] - sums[crossings[0]] / cash[crossings[0]]) if len(crossings) else None
