"""The business case of a design: the base's yearly costs less its own, and the owner's cash flow at a tariff."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from skerry import economics
from skerry.analyses.business.base import Base, NoBase
from skerry.arrays import Floats
from skerry.economics import CashFlow, Returns
from skerry.reliability.results.pricing import co2_kg, usage_of
from skerry.result import Result
from skerry.study.model import Study

_RETURNS = ("simple_payback_years", "discounted_payback_years", "irr")


@dataclass(frozen=True, eq=False)
class BusinessCase:
    """`result` is the study's own. Nothing is evaluated here."""

    study: Study
    result: Result
    base: Base | NoBase

    @cached_property
    def saving(self) -> Returns | None:
        """What building the design saves, the grant included. None without a base."""
        if isinstance(self.base, NoBase):
            return None
        avoided = economics.payments_of(self.base.study, usage_of(self.base.study, self.base.result))
        return Returns(self.outgoings - avoided, self.study.economics.discount_rate)

    @cached_property
    def owner(self) -> Returns | None:
        """The revenue and the grant, less every cost of the design. None without a tariff."""
        if self.revenue is None:
            return None
        return Returns(self.outgoings + CashFlow.yearly(np.append(0, self.revenue)), self.study.economics.discount_rate)

    @property
    def revenue(self) -> Floats | None:
        """In each year from 1."""
        tariff = self.study.economics.tariff_per_kwh
        return None if tariff is None else tariff * served_kwh(self.study, self.result)

    @cached_property
    def values(self) -> dict[str, float]:
        """The figures that exist. Where the project's years differ, a yearly figure is their mean."""
        found: dict[str, float | None] = {}
        if (saving := self.saving) and isinstance(base := self.base, Base):
            fuel_l, co2 = np.subtract(_emissions(base.study, base.result), _emissions(self.study, self.result))
            found |= {"net_present_saving": saving.net_present_value, **{key: getattr(saving, key) for key in _RETURNS}}
            found |= {
                "roi": saving.roi,
                "extra_outlay": 0.0 - saving.cash[0],
                "saving_per_year": saving.cash[1:].mean(),
                "fuel_saved_l": fuel_l,
                "co2_avoided_kg": co2,
                "base_net_present_cost": base.result.net_present_cost,
                "base_lole_h": base.result.lole_h,
            }
        found |= {"net_present_cost": self.result.net_present_cost, "lole_h": self.result.lole_h}
        if self.result.lcoe_per_kwh is not None and (cost := self.result.net_present_cost) is not None:
            sold_kwh = served_kwh(self.study, self.result) @ economics.discounts(self.study.economics)
            found["break_even_tariff_per_kwh"] = (cost - self.study.economics.grant) / float(sold_kwh)
        if (owner := self.owner) and self.revenue is not None:
            found["revenue_per_year"] = self.revenue.mean()
            found |= {f"owner_{key}": getattr(owner, key) for key in ("net_present_value", *_RETURNS)}
        return {key: float(value) for key, value in found.items() if value is not None}

    @cached_property
    def outgoings(self) -> CashFlow:
        """The design's payments, and the grant."""
        grant = CashFlow.yearly(np.append(self.study.economics.grant, np.zeros(self.study.economics.years)))
        return grant + economics.payments_of(self.study, usage_of(self.study, self.result))


def served_kwh(study: Study, result: Result) -> Floats:
    """In each year from 1."""
    yearly = result.detail.served_kwh
    return np.full(study.economics.years, result.served_kwh or 0.0) if yearly is None else yearly


def mean_fuel_l(study: Study, result: Result) -> float:
    """In a year, over the project."""
    return float(sum(np.mean(fuel_l) for fuel_l in usage_of(study, result).fuel_l.values()))


def _emissions(study: Study, result: Result) -> tuple[float, float]:
    """The mean year's fuel and CO2."""
    fuel_l = mean_fuel_l(study, result)
    return fuel_l, float(co2_kg(study, fuel_l, float(np.mean(usage_of(study, result).imported_kwh))))
