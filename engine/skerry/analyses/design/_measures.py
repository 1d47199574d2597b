"""The measures that could make a design more reliable, each as changes to the study."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from skerry import economics
from skerry.analyses.battery import kept_charge
from skerry.analyses.scales import amount, rounded
from skerry.reliability.plant.bank import bank_of, has_storage
from skerry.study.equipment import Asset
from skerry.study.model import Study
from skerry.study.sizes import group_text

_UNITS_A_STEP = 10  # A group of many small units grows by a tenth, since one more would not show.
_MORE_POWER = 1.5
_KEPT_SHARES = (0.25, 0.5)  # Of the charge that is not kept yet. Keeping all of it is the standby strategy.
_MORE_RESERVE = 0.25  # Of the load.
_STRATEGIES = {
    "load-following": "Use the battery first (load-following)",
    "cycle-charging": "Charge from running generators (cycle-charging)",
    "standby": "Keep the battery full (standby)",
}


class Measure(NamedTuple):
    label: str
    changes: dict[str, Any]
    own_cost_per_year: float | None = 0.0  # What it costs beyond the study's own prices; None if that is not known.


def measures_of(study: Study, power_cost_per_kw: float | None, repairs_cost_per_year: float | None) -> list[Measure]:
    return [
        *_more_units(study),
        *_battery_power(study, power_cost_per_kw),
        *_battery_use(study),
        *_reserve(study),
        *_faster_repairs(study, repairs_cost_per_year),
        *_fewer_outages(study),
    ]


def _price_of(asset: Asset, count: int) -> float | None:
    """A capital cost of 0 is a price that nobody gave, unless the units are on site already."""
    return 0.0 if asset.capital_cost or count <= max(asset.installed, asset.count) else None


def _more_units(study: Study) -> Iterator[Measure]:
    for group in study.equipment:
        added = max(group.count // _UNITS_A_STEP, 1)
        label = f"Add {group_text(group, added)}"
        changes, price = {f"{group.name}.count": group.count + added}, _price_of(group, group.count + added)
        if group is study.battery and (converter := study.converter) and not converter.count:
            label, changes[f"{converter.name}.count"] = f"{label} and {group_text(converter, 1)}", 1
            price = None if _price_of(converter, 1) is None else price
        yield Measure(label, changes, price)


def _battery_power(study: Study, cost_per_kw: float | None) -> Iterator[Measure]:
    """More of whatever limits the discharge: the converters, the battery's own limits, or both."""
    battery, converter, now_kw = study.battery, study.converter, bank_of(study).discharge_limit_kw
    if not (battery and has_storage(study) and now_kw):
        return
    own_kw = math.inf if battery.discharge_kw is None else battery.discharge_kw * battery.count
    if converter and now_kw < own_kw:
        added = max(converter.count // _UNITS_A_STEP, 1)
        label, count = f"Add {group_text(converter, added)}", converter.count + added
        yield Measure(label, {f"{converter.name}.count": count}, _price_of(converter, count))
    elif math.isfinite(own_kw):
        limits = {key: kw for key in ("charge_kw", "discharge_kw") if (kw := getattr(battery, key))}
        changes = {f"{battery.name}.{key}": _MORE_POWER * kw for key, kw in limits.items()}
        price = None if cost_per_kw is None else _yearly_cost(study, cost_per_kw * (_MORE_POWER - 1) * own_kw)
        if converter and (count := math.ceil(_MORE_POWER * own_kw / converter.rated_kw - 1e-9)) > converter.count:
            changes[f"{converter.name}.count"] = count
            price = None if _price_of(converter, count) is None else price
        yield Measure(f"Raise the battery's power to {amount(_MORE_POWER * own_kw, 'kW')}", changes, price)


def _yearly_cost(study: Study, capital: float) -> float:
    """Of a part of the battery, which is replaced at the end of its calendar life."""
    part = Asset(name="part", capital_cost=capital, life_years=study.battery.life_years if study.battery else None)
    cost = economics.asset_cost(part, study.economics, economics.Usage())
    return float(cost) / economics.annuity_factor(study.economics)


def _running_price(study: Study, *, idle: bool) -> float | None:
    """Dispatch is paid for in fuel, imports and running hours, so it has a price only if the study prices those."""
    priced = [
        group.maintenance_per_running_hour
        or study.economics.fuel_price_per_l * (group.fuel_intercept_l_per_kwh + (not idle) * group.fuel_slope_l_per_kwh)
        or (idle and study.economics.fuel_price_per_l * group.fuel_slope_l_per_kwh * group.min_load_fraction)
        for group in study.generators
        if group.count
    ]
    priced += [study.grid.price_per_kwh] if study.grid and not idle else []
    return 0.0 if all(priced) else None


def _battery_use(study: Study) -> Iterator[Measure]:
    battery, dispatch, generates = study.battery, study.dispatch, any(group.count for group in study.generators)
    if not (battery and has_storage(study) and (generates or study.grid)):
        return
    price = _running_price(study, idle=False)
    for soc in dict.fromkeys(kept_charge(study, share) for share in _KEPT_SHARES):
        if soc and dispatch.strategy != "standby":
            yield Measure(f"Keep a charge of {soc:.0%} for outages", {"dispatch.reserve_soc": soc}, price)
    for strategy, label in _STRATEGIES.items():
        if strategy != dispatch.strategy and (generates or strategy != "cycle-charging"):
            yield Measure(label, {"dispatch.strategy": strategy}, price)


def _reserve(study: Study) -> Iterator[Measure]:
    dispatch, units = study.dispatch, sum(group.count for group in study.generators)
    price = _running_price(study, idle=True)
    if units and dispatch.reserve_load_fraction < 1:
        share = min(rounded(dispatch.reserve_load_fraction + _MORE_RESERVE, 6), 1.0)
        label = f"Keep a spinning reserve of {100 * share:g}% of the load"
        yield Measure(label, {"dispatch.reserve_load_fraction": share}, price)
    if units and not dispatch.reserve_largest_unit:
        yield Measure("Keep a reserve for the largest unit", {"dispatch.reserve_largest_unit": True}, price)
    if (running := dispatch.min_running_generators + 1) <= units:
        label = f"Keep {running} generator{'s' * (running > 1)} always on"
        yield Measure(label, {"dispatch.min_running_generators": running}, price)
    if dispatch.commitment == "listed" and sum(bool(group.count) for group in study.generators) > 1:
        changes = {"dispatch.commitment": "cheapest"}
        yield Measure("Run the cheapest generators", changes, _running_price(study, idle=False))


def _faster_repairs(study: Study, cost_per_year: float | None) -> Iterator[Measure]:
    """Units fail as often as before, so the odds of being out are halved with the repair time."""
    changes: dict[str, Any] = {}
    for group in study.equipment:
        by_use = getattr(group, "running_hours_to_failure", None) or getattr(group, "start_failure", None)
        if group.count and (rate := group.forced_outage_rate):
            changes[f"{group.name}.forced_outage_rate"] = rounded(rate / (2 - rate), 12)
        if group.count and group.repair_hours and (group.forced_outage_rate or by_use):
            changes[f"{group.name}.repair_hours"] = group.repair_hours / 2
    if changes:
        yield Measure("Repair failed units in half the time", changes, cost_per_year)


def _fewer_outages(study: Study) -> Iterator[Measure]:
    """Better maintenance and protection, for which a study has no prices."""
    for key, label in (
        ("planned_outage_h", "Halve the planned outages"),
        ("start_failure", "Halve the failures to start"),
        ("trips_per_1000_h", "Halve the trips"),
    ):
        values = {f"{group.name}.{key}": getattr(group, key, 0) for group in study.equipment if group.count}
        halved = {name: value // 2 if type(value) is int else value / 2 for name, value in values.items() if value}
        if halved:
            yield Measure(label, halved, None)
    for common in study.common_outages:
        if common.per_year:
            yield Measure(
                f"Make {common.name} half as frequent", {f"{common.name}.per_year": common.per_year / 2}, None
            )
