"""The figures of a result that depend on prices and lives."""

from typing import Any

import numpy as np

from skerry import economics
from skerry.arrays import Floats
from skerry.economics import Amount, Usage
from skerry.result import Result, changed
from skerry.study.model import Study


def usage_of(study: Study, result: Result) -> Usage:
    """What the equipment does in the result's year, or in each of its years where they differ."""
    efficiency = study.battery.discharge_efficiency if study.battery else 1.0
    return result.detail.usage or Usage(
        running_h={group.name: group.running_h for group in result.generators},
        fuel_l={group.name: group.fuel_l for group in result.generators},
        battery_drawn_kwh=(result.battery_discharged_kwh or 0.0) / efficiency,
        imported_kwh=result.imported_kwh or 0.0,
    )


def price_figures(study: Study, usage: Usage, served_kwh: Amount) -> dict[str, Floats]:
    """For each variant of `usage`. A figure that has no meaning comes out as NaN or infinity."""
    cost, battery = economics.present_cost(study, usage), study.battery
    wear = economics.wear_per_year(battery, usage) if battery and battery.count else None
    with np.errstate(divide="ignore", invalid="ignore"):
        return {
            "capital_cost": np.asarray(economics.capital_cost(study)),
            "net_present_cost": cost,
            "annualised_cost": cost / economics.annuity_factor(study.economics),
            "lcoe_per_kwh": cost / np.sum(served_kwh * economics.discounts(study.economics), axis=-1),
            "battery_life_years": 1 / np.mean(np.atleast_1d(0.0 if wear is None else wear), axis=-1),
        }


def co2_kg(study: Study, fuel_l: Amount, imported_kwh: Amount) -> Amount:
    return fuel_l * study.economics.co2_kg_per_l + imported_kwh * (study.grid.co2_kg_per_kwh if study.grid else 0.0)


def priced(study: Study, result: Result, served_kwh: Amount) -> Result:
    """The result at the prices and lives of `study`. The errors of those figures are no longer known."""
    values = price_figures(study, usage_of(study, result), served_kwh)
    figures: dict[str, Any] = {key: float(value) if np.isfinite(value) else None for key, value in values.items()}
    if result.lcoe_per_kwh is None:  # What is served is only rounding.
        del figures["lcoe_per_kwh"]
    figures["co2_kg"] = co2_kg(study, result.fuel_l or 0.0, result.imported_kwh or 0.0)
    errors: dict[str, Any] = {
        name: {key: error for key, error in getattr(result, name).items() if key not in figures}
        for name in ("standard_error", "grid_error")
    }
    return changed(result, **figures, **errors)
