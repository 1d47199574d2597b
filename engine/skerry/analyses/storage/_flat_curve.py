"""Why a larger battery hardly helps, and what would make it help. Each remedy is tried before it is offered."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from skerry.analyses.battery import bank_changes, battery_of, kept_charge
from skerry.analyses.scales import amount, load_range_kw
from skerry.analyses.storage._capacity_search import CapacitySearch
from skerry.analyses.tables import RELIABILITY, as_limited, limited_text
from skerry.money import money_text
from skerry.reliability.plant.bank import bank_of
from skerry.reliability.plant.model import plant_of
from skerry.result import format_number
from skerry.work import Progress, stage

_FLAT = 0.6  # The largest battery leaves more than this share of the risk.
_HELPS = 0.75  # A remedy leaves less than this share.
_LARGE_H = 8  # Of the mean load.


class Explanation(NamedTuple):
    finding: str
    remedies: dict[str, dict[str, Any]]  # By label, the mildest first.


def explain(search: CapacitySearch, curve: pd.DataFrame, progress: Progress) -> Explanation | None:
    """For a curve that is flat, or that needs a very large battery only because of the dispatch."""
    risk = as_limited(curve, search.figure)[search.figure]
    flat = risk.iloc[-1] >= _FLAT * risk.iloc[0]
    needed_kwh = curve["capacity_kwh"][curve["smallest"]].min() if curve["smallest"].any() else math.inf
    if not risk.iloc[0] or (search.figure in RELIABILITY and curve.iloc[0].get("upper_bound") == 1):
        return Explanation("A battery makes no difference, because no loss was found even without one.", {})
    if not flat and needed_kwh <= _LARGE_H * load_range_kw(search.study)[1]:
        return None
    row = curve.iloc[-1] if flat or math.isinf(needed_kwh) else curve[curve["smallest"]].iloc[0]
    before = risk[curve["capacity_kwh"] == row["capacity_kwh"]].iloc[0]
    opening = "A larger battery hardly helps," if flat else "A larger battery helps only slowly,"
    if not flat and math.isfinite(needed_kwh):  # The curve may well be steep.
        opening = "The limit takes so much storage"

    def if_better(other: CapacitySearch) -> "pd.Series[Any] | None":
        tried = other.at([row["capacity_kwh"]], stage(progress, 1, 1, "Finding what would help"))
        better = as_limited(tried, search.figure)[search.figure].iloc[0] < _HELPS * before
        return tried.iloc[0] if better else None

    remedies, effects = {}, []
    for label, changes in _dispatches(search):
        if (after := if_better(replace(search, study=search.study.with_changes(changes)))) is not None:
            remedies[label] = changes
            effects.append(f"{label}, and {_effect(search, row, after)}.")
    if remedies:
        cause = "the battery is used first, so it is often low when supply runs short"
        return Explanation(f"{opening} because {cause}. {effects[0]}", remedies)
    cause = _other_cause(search, row["capacity_kwh"], lambda other: if_better(other) is not None) if flat else ""
    return Explanation(f"{opening} because {cause}", {}) if cause else None


def _dispatches(search: CapacitySearch) -> Iterator[tuple[str, dict[str, Any]]]:
    study = search.study
    if study.dispatch.strategy != "standby" and (study.grid or any(group.count for group in study.generators)):
        if soc := kept_charge(study, 0.5):
            yield f"Keep a charge of {soc:.0%} for outages", {"dispatch.reserve_soc": soc}
        yield "Keep the battery full", {"dispatch.strategy": "standby"}


def _effect(search: CapacitySearch, before: "pd.Series[Any]", after: "pd.Series[Any]") -> str:
    now, then = (limited_text(search.study, row, search.figure) for row in (before, after))
    words = f"{amount(before['capacity_kwh'], 'kWh')} gives {then} in place of {now}"
    if added := after.get("annualised_cost", 0) - before.get("annualised_cost", 0):
        money = money_text(abs(added), search.study.economics.currency, digits=2)
        words += f", for {money} a year {'more' if added > 0 else 'less'}"
    return words


def _other_cause(search: CapacitySearch, size_kwh: float, helps: Callable[[CapacitySearch], bool]) -> str:
    study, name = search.study, battery_of(search.study).name
    bank = bank_of(study.with_changes(bank_changes(study, size_kwh, search.power, units=search.units)))
    limit_kw, ample_kw = min(bank.charge_limit_kw, bank.discharge_limit_kw), 10 * load_range_kw(study)[2]
    if limit_kw < ample_kw and helps(replace(search, power=(ample_kw, ample_kw))):
        return f"the battery's power is limited to {amount(limit_kw, 'kW')}. It needs more power, not more energy."
    shared = [entry for entry in study.common_outages if not entry.groups or name in entry.groups]
    others = [entry for entry in study.common_outages if entry not in shared]
    if shared and helps(replace(search, study=study.replace(common_outages=others))):
        return f"the battery is out too in {' and '.join(entry.name for entry in shared)}. No size can cover that."
    plant = plant_of(study)
    firm_kw = sum(group.count * group.rated_kw for group in study.generators) + plant.grid_kw
    spare_kw = plant.renewable_kw + firm_kw - plant.load_kw
    if spare_kw.sum() < 0:
        return "the plant makes less energy than the load needs, so little is left to store. Add generation first."
    hours = format_number(size_kwh / load_range_kw(study)[1], 2)
    return (
        f"the shortfalls last much longer than the battery, which holds at most {hours} hours of the mean load here. "
        "More generation or faster repairs may help more."
    )
