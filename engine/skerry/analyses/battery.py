"""The changes that give a study's battery bank another capacity and other power limits."""

from collections.abc import Sequence
from typing import Any

from skerry.errors import InputError
from skerry.study.equipment import Asset, Battery
from skerry.study.model import Study

Power = tuple[float, float]
"""The bank's charge and discharge limits, in kW."""


def battery_of(study: Study) -> Battery:
    if study.battery is None:
        raise InputError("This analysis needs a battery. Add one to the study; its count may be 0.")
    return study.battery


def comes_in_units(study: Study, asset: Asset) -> bool:
    """False for a single unit that is neither sized nor installed: that stands for a total, which may take any size."""
    return asset.count != 1 or asset.name in study.search or asset.installed > 0


def energy_kwh(study: Study) -> float:
    return study.battery.count * study.battery.capacity_kwh if study.battery else 0.0


def kept_charge(study: Study, share: float) -> float | None:
    """The reserve_soc that keeps this share of the charge that is not kept yet, if any is left to keep."""
    battery = battery_of(study)
    kept = max(study.dispatch.reserve_soc or 0, battery.soc_min)
    soc = round(kept + share * (battery.soc_max - kept), 2)
    return soc if kept < soc <= battery.soc_max else None


def energy_changes(study: Study, unit_kwh: float) -> dict[str, Any]:
    """The changes that give one unit this capacity."""
    battery = battery_of(study)
    changes = {"capacity_kwh": unit_kwh}
    if study.economics.battery_fade and battery.lifetime_throughput_kwh:
        # Use decides when the battery is replaced, and so how far it fades.
        changes["lifetime_throughput_kwh"] = battery.lifetime_throughput_kwh * (unit_kwh / battery.capacity_kwh)
    return {f"{battery.name}.{key}": value for key, value in changes.items()}


def bank_changes(study: Study, size_kwh: float, power: Power | None = None, *, units: bool = False) -> dict[str, Any]:
    """The changes that give the bank this capacity, as whole `units` or as one, and these limits if they are given.

    Prices stay as they are, so that Monte Carlo can run such designs side by side.
    """
    battery, converter = battery_of(study), study.converter
    count = round(size_kwh / battery.capacity_kwh) if units else int(size_kwh > 0)
    changes: dict[str, Any] = {"count": count}
    if count and (power or not units):
        own = (battery.charge_kw, battery.discharge_kw)
        limits: Sequence[float | None] = power or [limit and limit * max(battery.count, 1) for limit in own]
        changes["charge_kw"], changes["discharge_kw"] = (limit and limit / count for limit in limits)
    changes = {f"{battery.name}.{key}": value for key, value in changes.items()}
    if count and not units:
        changes |= energy_changes(study, size_kwh)
    if power and converter:
        changes |= {f"{converter.name}.count": 1, f"{converter.name}.rated_kw": max(power)}
    return changes
