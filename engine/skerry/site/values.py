"""From a column's numbers to valid readings in Skerry's units."""

import re
from dataclasses import dataclass

import numpy as np

from skerry.arrays import Floats
from skerry.site.account import Ambiguity, Log, counted
from skerry.site.cells import Mask, fold
from skerry.site.clock import Clock
from skerry.site.columns import Candidate
from skerry.site.doubts import STRONGEST_MEAN_WIND_MS, doubts_of_level
from skerry.site.kinds import OUTPUTS, QUANTITIES, Kind
from skerry.site.units import UNITS, Unit, odd_unit_in, unit_choices
from skerry.site.zones import HOUR_S

_NEGATIVE_FILLS = (
    -99,
    -99.9,
    -99.99,
    -999,
    -999.9,
    -999.99,
    -9999,
    -9999.9,
    -9900,
    -7999,
    -6999,
    -8888,
    -99999,
    -32768,
)
_POSITIVE_FILLS = (99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 6999, 7999, 99999, 99999.9, 999999, 32767, 65535)
_FILLS_FROM: dict[Kind, tuple[float, float]] = {
    "wind_speed": (99, 1.5),
    "temperature": (99, 1.5),
    "irradiance": (2000, 3),
}
"""The least that a code can be, and how many times the highest true reading."""
_POSSIBLE: dict[Kind, tuple[float, float]] = {
    "load": (0, 1e12),
    "wind_speed": (0, 90),
    "irradiance": (-50, 2000),
    "temperature": (-90, 65),
    "pv_output": (-np.inf, 1e12),
    "wind_output": (-np.inf, 1e12),
}


@dataclass(frozen=True)
class Readings:
    values: Floats
    """In the order of the clock's rows; NaN where there is no valid reading."""
    unit: Unit
    unit_assumed: bool
    repairs: dict[str, int]


def without_fills(numbers: Floats, kind: Kind) -> tuple[Floats, int]:
    """NaN in place of codes such as -999. A 999 is a code only where it stands far above every other reading."""
    fill = np.isin(numbers, _NEGATIVE_FILLS) | (np.abs(numbers) > 1e19)
    nines = np.isin(numbers, _POSITIVE_FILLS)
    if nines.any():
        others = numbers[~nines & ~fill & ~np.isnan(numbers)]
        if len(others):
            least, ratio = _FILLS_FROM.get(kind, (999, 5))
            fill |= nines & (numbers >= least) & (numbers > ratio * others.max())
        elif kind in _FILLS_FROM:
            fill |= nines
    return np.where(fill, np.nan, numbers), int(fill.sum())


def valid_readings(
    numbers: Floats, candidate: Candidate, unit: Unit | None, clock: Clock, negative_load: str | None, log: Log
) -> Readings:
    kind, name = candidate.kind, candidate.label
    assumed = unit is None
    if not candidate.unit_stated and (odd := odd_unit_in(candidate.text, unit)):
        cause = f'The unit of {name} is in doubt, because of "{odd}". A factor may lead the unit, as in "100 kW".'
        raise Ambiguity(cause, "unit", unit_choices(kind), kind)
    if (
        kind == "load"
        and not candidate.unit_stated
        and _only_rises(numbers, candidate)
        and (not unit or unit.per_interval)
    ):
        if not unit or f"{unit.name} cumulative" not in UNITS:
            raise Ambiguity(
                f"{name} only rises, like a meter's register.", "unit", ["kWh cumulative", "kWh", "kW"], kind
            )
        unit = UNITS[f"{unit.name} cumulative"]
    unit = unit or _assumed_unit(numbers, candidate, clock)
    if assumed:
        per = " in each interval" if unit.per_interval else ""
        log.note(f"{name} has no unit, and {unit.name}{per} was assumed. State its unit if that is wrong.")
        if kind == "load" and clock.step_s < HOUR_S and not per and re.search("conso|consum|verbr", fold(name)):
            log.note(
                f"Warning: if {name} is kWh in each interval, the load is {HOUR_S / clock.step_s:g} times as high."
            )
    if unit.name.endswith(("VA", "VAh")):
        log.note(f"{name} is in {unit.name}, and a power factor of 1 was assumed.")
    if unit.cumulative:
        log.note(f"{name} was read as a meter's running total, so the load is its rise from row to row.")
        numbers = _rises(numbers, clock)
    values = numbers if (unit.factor, unit.zero) == (1, 0) else (numbers - unit.zero) * unit.factor
    if unit.per_interval:
        values = values * (HOUR_S / clock.duration)
    repairs: dict[str, int] = {}
    if kind == "load":
        values = _without_negative_load(values, name, negative_load, repairs, log)
    values = _within_bounds(values, candidate, unit, repairs, log)
    for doubt in doubts_of_level(values, kind, name, unit.name):
        log.note(f"Warning: {doubt}")
    return Readings(values, unit, assumed, repairs)


def _only_rises(numbers: Floats, candidate: Candidate) -> bool:
    steps = np.diff(numbers[~np.isnan(numbers)])
    named = re.search(r"cumul|register|reading|stand\b|index|counter|total", fold(candidate.text))
    return len(steps) >= (3 if named else 48) and (steps < 0).mean() < 0.005 and (steps > 0).mean() > 0.3


def _rises(totals: Floats, clock: Clock) -> Floats:
    """Each interval's energy. A fall is a reset, and a rise across missing rows belongs to no one interval."""
    rises = np.diff(totals, append=np.nan)
    next_follows = np.diff(clock.start, append=0) == clock.duration
    return np.where(next_follows & (rises >= 0), rises, np.nan)


def _assumed_unit(numbers: Floats, candidate: Candidate, clock: Clock) -> Unit:
    known = numbers[~np.isnan(numbers)]
    high = np.quantile(known, 0.99)
    match candidate.kind:
        case "irradiance":
            if 1.6 <= high < 5:
                cause = f"{candidate.label} has no unit, and its highs of {high:.3g} suit neither W/m2 nor kW/m2."
                raise Ambiguity(cause, "unit", unit_choices("irradiance"), "irradiance")
            return UNITS["kW/m2" if 0 < high < 1.6 else "J/m2" if high > 2e5 else "W/m2"]
        case "temperature":
            return UNITS[
                "K" if np.median(known) > 200 else "F" if high > 55 or re.search("tmpf", candidate.text) else "C"
            ]
        case "wind_speed":
            if known.mean() > STRONGEST_MEAN_WIND_MS:
                cause = f"{candidate.label} has no unit, and its mean of {known.mean():.3g} is too high for m/s."
                raise Ambiguity(cause, "unit", unit_choices("wind_speed"), "wind_speed")
            return UNITS[{"sknt": "knots", "sped": "mph"}.get(fold(candidate.text), "m/s")]
        case "load" if clock.step_s < HOUR_S and re.search(r"energ|usage", fold(candidate.text)):
            return UNITS["kWh"]
        case "pv_output" | "wind_output" if candidate.capacity_kw == 1 and 1.5 < high <= 100:
            cause = f"{candidate.label} has no unit, and its highs of {high:.3g} may be percent (0.01 kW) or W per kW."
            raise Ambiguity(cause, "unit", ["0.01 kW", "W"], candidate.kind)
    return UNITS["W" if candidate.capacity_kw and high > 20 * candidate.capacity_kw else "kW"]


def _without_negative_load(values: Floats, name: str, answer: str | None, repairs: dict[str, int], log: Log) -> Floats:
    values = 0 - values if answer == "flip" else values
    negative = values < 0
    if not (count := int(negative.sum())):
        return values
    if answer is None and count > max(1, np.isfinite(values).sum() / 100):
        raise Ambiguity(
            f"{name} is negative in {counted(count, 'row')}, down to {np.nanmin(values):.4g} kW. A load cannot be: "
            "the meter may net off generation, or count consumption as negative.",
            "negative_load",
            ["zero", "gap", "flip"],
        )
    repairs["negative readings"] = count
    outcome = "counted as zero" if answer == "zero" else "treated as missing"
    log.note(f"{name}: {counted(count, 'negative reading')}, down to {np.nanmin(values):.4g} kW, {outcome}.")
    log.guess("negative_load", answer or "gap", ["zero", "gap", "flip"])
    return np.where(negative, 0.0 if answer == "zero" else np.nan, values)


def _within_bounds(values: Floats, candidate: Candidate, unit: Unit, repairs: dict[str, int], log: Log) -> Floats:
    kind, name = candidate.kind, candidate.label
    low, high = _POSSIBLE[kind]
    high = 1.5 * candidate.capacity_kw if kind in OUTPUTS and candidate.capacity_kw else high
    impossible: Mask = (values < low) | (values > high)
    if count := int(impossible.sum()):
        example = f"such as {values[impossible][0]:.6g} {QUANTITIES[kind].unit}"
        if count > max(2, np.isfinite(values).sum() / 20):
            cause = f"Read in {unit.name}, {name} has {counted(count, 'impossible value')}, {example}."
            raise Ambiguity(cause, "unit", unit_choices(kind), kind)
        repairs["impossible readings"] = count
        log.note(f"{name}: {counted(count, 'impossible reading')}, {example}, treated as missing.")
        values = np.where(impossible, np.nan, values)
    # A pyranometer at night, and a plant on standby, read a little below zero.
    if kind != "temperature" and (count := int((values < 0).sum())):
        repairs["negative readings"] = count
        log.note(f"{name}: {counted(count, 'negative reading')} counted as zero.")
        values = np.where(values < 0, 0.0, values)
    return values
