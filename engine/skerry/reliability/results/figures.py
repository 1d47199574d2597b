"""From a method's yearly totals to the figures of a Result, with their errors."""

import math
from collections import defaultdict
from collections.abc import Collection, Hashable, Mapping
from typing import Any

import numpy as np

from skerry.arrays import HOURS_PER_YEAR, Floats
from skerry.economics import Amount, Usage
from skerry.reliability.dispatch import ledger
from skerry.reliability.dispatch.ledger import BLOCK, FIRST_BLOCK
from skerry.reliability.plant.model import Plant, load_points_of
from skerry.reliability.results.figure_notes import figure_notes
from skerry.reliability.results.notes import study_notes
from skerry.reliability.results.pricing import co2_kg, price_figures
from skerry.result import GeneratorUse, LoadPointResult, PlannedOutage, Result
from skerry.study.model import Study

FREQUENCY = frozenset({"lolf_per_year", "mean_outage_h", "saifi_per_year", "caidi_h"})
"""Figures that need to know the hour before."""
_HISTORY = frozenset({"longest_outage_h", "loss_days", "generator_starts"})
_CUSTOMERS = frozenset({"asai", "saidi_h", "saifi_per_year", "caidi_h"})
_BY_WEATHER_YEAR = (
    *("lole_h", "loee_kwh", "unmet_fraction", "lolf_per_year", "longest_outage_h", "blackouts_per_year"),
    *("renewable_share", "fuel_l", "demand_kwh", "wind_kwh", "pv_kwh", "imported_kwh"),
)

_STEP = 0.01  # Of a standard error: the step of the delta method's derivatives.


def without_histories(plant: Plant) -> tuple[frozenset[str], list[str]]:
    """The figures that a method cannot give unless it simulates histories, and what to say of that."""
    if len(plant.points) > 1:
        note = "The load points count as one load here. monte-carlo gives SAIDI and SAIFI for each."
        return _HISTORY | _CUSTOMERS, [note]
    return _HISTORY, []


def result_of(
    study: Study,
    plant: Plant,
    method: str,
    totals: Floats,
    *,
    left_out: Collection[Hashable] = (),
    covariance: Floats | None = None,
    coarser: Floats | None = None,
    available: Mapping[str, float] | None = None,
    weather_totals: Floats | None = None,
    counts_starts: bool = False,
    notes: Collection[str] = (),
    **more: Any,
) -> Result:
    """Build the Result from the totals of 8760 hours, as the bus sees them.

    `covariance` is that of the totals' estimate, and gives standard errors by the delta method. `coarser` are the
    totals on a coarser grid, and give grid errors. `available` replaces the series' demand_kwh, wind_kwh and pv_kwh,
    for a method that works on a model of the series. `weather_totals` are those of each weather year, as long as it is.
    `counts_starts` gives the starts of the groups whose failures follow use, whatever is `left_out`. `more` are further
    fields of the Result.
    """
    available = {**_available(study, plant, slice(None)), **(available or {})}
    if "generator_starts" in left_out:
        chains = plant.chains[: plant.generators]
        unknown = chains["name"][(chains["count"] > 0) & (chains["follows_use"] == 0)].tolist()
        if counts_starts and plant.follows_use:
            left_out = {*left_out} - (set() if unknown else {"generator_starts"}) | {
                (name, "starts") for name in unknown
            }
        else:
            left_out = {*left_out, *((name, "starts") for name in chains["name"].tolist())}
    totals, flows = totals.copy(), [*range(ledger.CHARGED_KWH, ledger.BLACKOUTS), ledger.FREE_KWH]
    rounding = np.zeros(len(totals), bool)
    rounding[flows] = totals[flows] < 1e-14 * available["demand_kwh"]  # What rounding leaves of a flow that is nil.
    totals[rounding] = 0
    variants, correlation = totals[:, None], None
    if covariance is not None:
        deviations = np.sqrt(np.maximum(np.diag(covariance), 0))
        noisy = np.flatnonzero(~rounding & (deviations > 1e-12 * np.abs(totals)))
        correlation = covariance[noisy][:, noisy] / (deviations[noisy] * deviations[noisy, None])
        variants = np.column_stack([totals, totals[:, None] + _STEP * np.diag(deviations)[:, noisy]])
    elif coarser is not None:
        variants = np.column_stack([totals, np.where(rounding, 0, coarser)])
    with np.errstate(divide="ignore", invalid="ignore"):
        columns = _figures(study, variants, available)
        keys = [key for key in columns if key not in left_out]
        table = np.array([columns[key] for key in keys])
        changes = table[:, 1:] - table[:, :1]
        changes[~np.isfinite(changes)] = 0
    if correlation is None:
        errors = np.abs(changes).sum(axis=1)
    else:
        errors = np.sqrt(np.maximum((changes @ correlation * changes).sum(axis=1), 0)) / _STEP
    # By owner: None for the system, else a generator group or a load point.
    values: dict[str | None, dict[str, Any]] = defaultdict(dict)
    error_of: dict[str | None, dict[str, float]] = defaultdict(dict)
    for key, value, error in zip(keys, table[:, 0].tolist(), errors.tolist(), strict=True):
        owner, name = key if isinstance(key, tuple) else (None, str(key))
        if math.isfinite(value):
            values[owner][name] = value
            if error > 1e-9 * abs(value):
                error_of[owner][name] = error
    notes = [*notes, *figure_notes(study, plant, values[None], totals[ledger.ALONE_H])]
    if weather_totals is not None and len(weather_totals):
        more["by_weather_year"] = _weather_years(study, plant, weather_totals, left_out)
    if len(plant.planned):
        more["planned_outages"] = tuple(PlannedOutage(*outage) for outage in plant.planned.tolist())
    return Result(
        method=method,
        **values[None],
        grid_error=error_of[None] if correlation is None else {},
        standard_error={} if correlation is None else error_of[None],
        notes=tuple(dict.fromkeys([*notes, *study_notes(study)])),
        generators=tuple(GeneratorUse(group.name, **values[group.name]) for group in study.generators),
        load_points=tuple(
            LoadPointResult(point.name, point.customers, **values[point.name], standard_error=error_of[point.name])
            for point in (study.load_points if "saifi_per_year" not in left_out else ())
        ),
        **more,
    )


def _weather_years(
    study: Study, plant: Plant, totals: Floats, left_out: Collection[Hashable]
) -> tuple[dict[str, float], ...]:
    """Each weather year's main figures, per 8760 hours."""
    years = plant.weather_years
    scaled = totals.T * HOURS_PER_YEAR / (years["end_h"] - years["start_h"])
    scaled[ledger.LONGEST_H] = totals[:, ledger.LONGEST_H]
    each = [_available(study, plant, slice(start_h, end_h)) for _, start_h, end_h in years.tolist()]
    with np.errstate(divide="ignore", invalid="ignore"):
        columns = _figures(study, scaled, {key: np.array([own[key] for own in each]) for key in each[0]})
    kept = {key: columns[key].tolist() for key in _BY_WEATHER_YEAR if key in columns and key not in left_out}
    return tuple(
        {"year": year, **{key: column[index] for key, column in kept.items() if math.isfinite(column[index])}}
        for index, year in enumerate(years["year"].tolist())
    )


def _available(study: Study, plant: Plant, hours: slice) -> dict[str, float]:
    """Expected demand and renewable energy in some hours, per 8760. No method needs to estimate them."""
    units = plant.timetable.expected_units(slice(plant.generators, len(plant.groups) - 2), hours)
    unit_kw, turbines = plant.unit_kw[:, hours], len(study.turbines)
    energy_kwh = np.einsum("gh,gh->g", unit_kw, units) * (HOURS_PER_YEAR / unit_kw.shape[1])
    factor = sum(share * _mean_factor(noise) for share, noise in plant.points[["share", "noise"]].tolist())
    return {
        "demand_kwh": HOURS_PER_YEAR * float(plant.load_kw[hours].mean()) * study.dispatch.inverter_efficiency * factor,
        "wind_kwh": float(energy_kwh[:turbines].sum()),
        "pv_kwh": float(energy_kwh[turbines:].sum()),
    }


def _mean_factor(deviation: float) -> float:
    """The mean of max(0, 1 + deviation x Z): a random load is never negative."""
    if not deviation:
        return 1.0
    z = 1 / deviation
    return (1 + math.erf(z / math.sqrt(2))) / 2 + deviation * math.exp(-z * z / 2) / math.sqrt(2 * math.pi)


def _figures(study: Study, totals: Floats, available: Mapping[str, Amount]) -> dict[Hashable, Floats]:
    """Every figure, for each column of `totals`. One that has no meaning comes out as NaN or infinity."""
    inverter, zero = study.dispatch.inverter_efficiency, np.zeros(totals.shape[1])
    figures: dict[Hashable, Floats] = {key: value + zero for key, value in available.items()}
    figures |= _loss(totals, inverter)
    served_kwh = np.maximum(figures["demand_kwh"] - figures["loee_kwh"] - inverter * totals[ledger.CONTROLLED_KWH], 0)
    figures |= {
        "lolp": totals[ledger.LOSS_H] / HOURS_PER_YEAR,
        "unmet_fraction": figures["loee_kwh"] / figures["demand_kwh"],
        "longest_outage_h": totals[ledger.LONGEST_H],
        "loss_days": totals[ledger.LOSS_DAYS],
        "served_kwh": served_kwh,
    }

    blackouts, blackout_h = totals[ledger.BLACKOUTS], totals[ledger.BLACKOUTS] * study.dispatch.restart_minutes / 60
    if study.limits.blackouts_per_year is not None or any(group.trips_per_1000_h for group in study.generators):
        figures |= {"blackouts_per_year": blackouts, "blackout_h": blackout_h}
    points = load_points_of(study)
    saidi_h, saifi, customers = zero, blackouts, sum(point.customers for point in points)
    for index, point in enumerate(points, start=len(study.generators)):
        block = totals[FIRST_BLOCK + BLOCK * index :] if len(points) > 1 else totals
        off_h = np.minimum(block[ledger.LOSS_H] + blackout_h, HOURS_PER_YEAR)
        saidi_h = saidi_h + off_h * point.customers / customers
        saifi = saifi + block[ledger.INTERRUPTIONS] * point.customers / customers
        own = _loss(block, inverter) | {"asai": 1 - off_h / HOURS_PER_YEAR}
        figures |= {(point.name, key): value for key, value in own.items() if study.load_points}
    figures |= {"saidi_h": saidi_h, "saifi_per_year": saifi, "caidi_h": saidi_h / saifi}
    figures["asai"] = 1 - saidi_h / HOURS_PER_YEAR
    if any(point.controllable_fraction for point in points):
        figures["controlled_kwh"] = inverter * totals[ledger.CONTROLLED_KWH]

    sums = dict.fromkeys(("running_h", "generated_kwh", "fuel_l", "starts"), zero)
    for index, group in enumerate(study.generators):
        running_h, generated_kwh, starts = totals[FIRST_BLOCK + BLOCK * index :][:BLOCK]
        fuel_l = group.fuel_l(running_h, generated_kwh)
        for key, value in zip(sums, (running_h, generated_kwh, fuel_l, starts), strict=True):
            figures[group.name, key], sums[key] = value, sums[key] + value
    imported_kwh, spilled_kwh, dumped_kwh = totals[[ledger.IMPORTED_KWH, ledger.SPILLED_KWH, ledger.DUMPED_KWH]]
    used = np.clip(1 - spilled_kwh / (figures["wind_kwh"] + figures["pv_kwh"]), 0, 1)
    figures |= {
        "generated_kwh": sums["generated_kwh"],
        "generator_hours": sums["running_h"],
        "generator_starts": sums["starts"],
        "fuel_l": sums["fuel_l"],
        "co2_kg": zero + co2_kg(study, sums["fuel_l"], imported_kwh),
        "dumped_kwh": dumped_kwh,
        "curtailed_kwh": np.maximum(spilled_kwh - dumped_kwh, 0),
        "renewable_share": np.clip(1 - (sums["generated_kwh"] + imported_kwh) * inverter / served_kwh, 0, 1)
        * (available["wind_kwh"] + available["pv_kwh"] > 0),
    }
    if np.any(available["wind_kwh"]):
        figures["wind_penetration"] = np.minimum(figures["wind_kwh"] * used * inverter / served_kwh, 1)
    if study.grid:
        figures["imported_kwh"] = imported_kwh

    battery = study.battery
    drawn_kwh = totals[ledger.DISCHARGED_KWH] / (battery.discharge_efficiency if battery else 1)
    usage = Usage(
        running_h={group.name: figures[group.name, "running_h"][:, None] for group in study.generators},
        fuel_l={group.name: figures[group.name, "fuel_l"][:, None] for group in study.generators},
        battery_drawn_kwh=drawn_kwh[:, None],
        imported_kwh=imported_kwh[:, None],
    )
    if battery and battery.count:
        figures["battery_charged_kwh"] = totals[ledger.CHARGED_KWH]
        figures["battery_discharged_kwh"] = totals[ledger.DISCHARGED_KWH]
        if battery.soc_initial is not None:
            figures["battery_free_kwh"] = np.maximum(totals[ledger.FREE_KWH], 0)
        figures["battery_cycles"] = drawn_kwh / (battery.count * battery.capacity_kwh)
    served_kwh = np.where(served_kwh > 1e-9 * figures["demand_kwh"], served_kwh, 0)
    return figures | {key: value + zero for key, value in price_figures(study, usage, served_kwh[:, None]).items()}


def _loss(block: Floats, inverter_efficiency: float) -> dict[Hashable, Floats]:
    return {
        "lole_h": block[ledger.LOSS_H],
        "loee_kwh": block[ledger.LOST_KWH] * inverter_efficiency,
        "lolf_per_year": block[ledger.INTERRUPTIONS],
        "mean_outage_h": block[ledger.LOSS_H] / block[ledger.INTERRUPTIONS],
    }
