"""How the project's years differ: the load grows, the battery fades and the PV degrades, until they are replaced."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from skerry.arrays import Floats
from skerry.site.series import WARNING
from skerry.study.equipment import Asset
from skerry.study.model import Study
from skerry.study.planning import Economics

ROUNDING_YEARS = 1e-9


def years_differ(study: Study) -> bool:
    return study.economics.years > 1 and bool(study.economics.load_growth or fades(study) or pv_degrades(study))


def load_factors(economics: Economics) -> Floats:
    return (1 + economics.load_growth) ** np.arange(float(economics.years))


def most_capacity(study: Study) -> Floats:
    """The battery's capacity factor in each year. Where use decides when it is replaced, it may be new in any."""
    if study.battery is None or study.battery.lifetime_throughput_kwh:
        return np.ones(study.economics.years)
    return np.array([capacity_at(study, age) for age in _calendar_ages(study.battery, study.economics)])


def pv_factors(study: Study) -> Floats:
    """What is left of each PV group's rating, by [year, group]. A group with no units stays new."""
    factors = np.ones((study.economics.years, len(study.pv)))
    for index, pv in enumerate(study.pv):
        if pv.count and pv.degradation_per_year:
            factors[:, index] = (1 - pv.degradation_per_year) ** np.array(_calendar_ages(pv, study.economics))
    return factors


def study_in(study: Study, load: float, capacity: float, pv: Sequence[float] = ()) -> Study:
    """The study of a year that repeats, with this load, battery capacity and rating of each PV group."""
    changes: dict[str, Any] = {"economics.load_growth": 0.0, "economics.battery_fade": 0.0}
    if load != 1:
        changes["site.load_scale"] = study.site.load_scale * load
    if study.battery and capacity != 1:
        changes[f"{study.battery.name}.capacity_kwh"] = study.battery.capacity_kwh * capacity
    changes |= {f"{group.name}.degradation_per_year": 0.0 for group in study.pv if group.degradation_per_year}
    for group, factor in zip(study.pv, pv, strict=False):
        if factor != 1:  # The panels age, and the inverter keeps its rating.
            key = "rated_kw" if group.rated_kw else "area_m2"
            changes[f"{group.name}.{key}"] = getattr(group, key) * factor
    return study.with_changes(changes)


def age_notes(study: Study) -> list[str]:
    ageing = [*(pv for pv in study.pv if pv.degradation_per_year), *[study.battery] * fades(study)]
    return [
        f"{WARNING}The age of the installed {group.name} brings its replacement forward in the costs, but its capacity "
        "falls as if it were new at the start. Give the capacity that it has today."
        for group in ageing
        if group and group.count and group.installed and group.installed_age_years
    ]


def fades(study: Study) -> bool:
    return bool(study.economics.battery_fade and study.battery and study.battery.count)


def pv_degrades(study: Study) -> bool:
    return any(pv.count and pv.degradation_per_year for pv in study.pv)


def age_of(worn: Floats) -> float:
    """Years since the last replacement, given the lives used up by the start of each year so far."""
    lives = math.floor(worn[-1] + ROUNDING_YEARS)
    replaced = np.interp(lives, worn, np.arange(len(worn))) if lives else 0.0
    return round(len(worn) - 1 - float(replaced), 6)


def capacity_at(study: Study, age_years: float) -> float:
    return float((1 - study.economics.battery_fade) ** age_years)


def _calendar_ages(asset: Asset, economics: Economics) -> list[float]:
    """The age, as each year starts, of a group that is replaced at the end of its calendar life."""
    worn = np.arange(float(economics.years)) / (asset.life_years or math.inf)
    return [age_of(worn[: year + 1]) for year in range(economics.years)]
