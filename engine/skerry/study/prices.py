"""Prices for each kW or kWh: those of a group, and those that are usual."""

from typing import Any, NamedTuple

import numpy as np

from skerry.study.equipment import PV, Asset, Battery, Converter, Generator, Turbine

MONEY_KEYS = ("capital_cost", "replacement_cost", "maintenance_per_year", "maintenance_per_running_hour")
_PROPORTIONAL_KEYS = (*MONEY_KEYS, "charge_kw", "discharge_kw", "lifetime_throughput_kwh", "inverter_kw")


class UsualPrice(NamedTuple):
    """In dollars for each kW or kWh, installed at a remote site. These are illustrative round figures."""

    by_size: dict[float, float]  # Of one generator or turbine, or of a whole array or bank.
    credible: tuple[float, float]  # From second-hand equipment on a good road to equipment flown into the Arctic.

    def at(self, size: float) -> float:
        """To two digits, on straight lines between the logarithms."""
        sizes, prices = np.log(list(self.by_size)), np.log(list(self.by_size.values()))
        return float(f"{np.exp(np.interp(np.log(size), sizes, prices)):.2g}")


USUAL_PRICES: dict[type[Asset], UsualPrice] = {
    Generator: UsualPrice({5: 900, 50: 650, 500: 550, 5000: 700}, (100, 4000)),
    Turbine: UsualPrice({5: 8000, 100: 5500, 900: 3500, 3000: 2400}, (700, 20_000)),
    PV: UsualPrice({5: 1800, 100: 1400, 1000: 1200, 10_000: 1000}, (300, 8000)),
    Battery: UsualPrice({10: 650, 200: 520, 2000: 430, 20_000: 350}, (60, 2500)),
    Converter: UsualPrice({5: 500, 1000: 250}, (50, 2500)),
}
USUAL_FUEL_PRICE = UsualPrice({1: 1.3}, (0.2, 4))
USUAL_GRID_PRICE = UsualPrice({1: 0.15}, (0.01, 1.5))


def unit_size(group: Asset) -> tuple[float, str]:
    """One unit's size, and the unit of that."""
    if isinstance(group, Battery):
        return group.capacity_kwh, "kWh"
    if isinstance(group, PV):
        return group.peak_kw, "kW"
    assert isinstance(group, Generator | Turbine | Converter)
    return group.rated_kw, "kW"


def following_size(old: Asset, new: Asset) -> dict[str, Any]:
    """The prices and limits of `new` that an edit left alone, scaled by the change in its size."""
    ratio = unit_size(new)[0] / unit_size(old)[0]
    kept = {key: value for key in _PROPORTIONAL_KEYS if (value := getattr(old, key, None)) == getattr(new, key, None)}
    return {key: float(f"{value * ratio:.12g}") for key, value in kept.items() if value and ratio != 1}
