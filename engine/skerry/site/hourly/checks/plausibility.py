"""Warnings about values that are possible, but suggest a wrong unit, a faulty sensor or too little data."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from skerry.arrays import HOURS_PER_YEAR, Floats
from skerry.site.hourly.alignment import MEAN_YEAR_H, Key, is_whole_years
from skerry.site.hourly.gaps import long_gaps_text
from skerry.site.inspection import FileInspection, Log, Place, counted
from skerry.site.kinds import QUANTITIES, STRONGEST_MEAN_WIND_MS, Kind
from skerry.site.notation.runs import longest_run
from skerry.site.sun import SUNNY, noon_warning

_STRONGEST_HOUR_MS = 50
_LONGEST_CONSTANT_H = 48
_EVERY_SEASON_H = 358 * 24


def level_warnings(known: Floats, kind: Kind, name: str, unit: str) -> Iterator[str]:
    """`known` are the valid readings in Skerry's units; `unit` is the column's."""
    if len(known) < 24:
        return
    if kind == "irradiance" and 0 < known.max() < 2:
        yield f"{name} never exceeds {known.max():.3g} W/m2. Check that its unit is {unit}."
    if kind == "wind_speed" and known.mean() > STRONGEST_MEAN_WIND_MS:
        yield f"{name} has a mean of {known.mean():.3g} m/s, which is a gale. Check that its unit is {unit}."
    elif kind == "wind_speed" and known.max() > _STRONGEST_HOUR_MS:
        yield f"{name} reaches {known.max():.3g} m/s. Unless that was a hurricane, empty those cells."
    if kind == "load" and known.any():
        usual, middle = np.quantile(known, 0.99, method="lower"), np.quantile(known[known > 0], 0.3)
        if known.max() > 10 * usual > 0:
            yield f"{name} peaks at {known.max():.4g} kW, though 99% of it is below {usual:.4g} kW. Check that peak."
        elif known.max() > 300 * middle:
            yield (
                f"{name} reaches {known.max():.4g} kW, though much of it is below {middle:.4g} kW. "
                "Check for faulty readings, and that its unit is the same throughout."
            )


def pattern_warnings(hourly: "pd.Series[float]", kind: Kind, name: str) -> Iterator[str]:
    """A failed meter or an iced anemometer often logs zeros, or its last value."""
    if kind not in ("load", "wind_speed") or name == QUANTITIES[kind].field:
        return
    values = np.asarray(hourly)
    steps = np.diff(values)
    start, stop = longest_run(steps == 0)
    if stop - start >= _LONGEST_CONSTANT_H and (steps == 0).sum() < len(values) / 2:
        yield (
            f"{name} stays at {values[start]:.4g} for {stop - start + 1:,} hours from "
            f"{hourly.index[start]:%Y-%m-%d %H:%M}. If the sensor had failed, empty those cells."
        )
    elif kind == "load" and (zeros := int((values == 0).sum())) > 2:
        yield (
            f"{name} is zero in {counted(zeros, 'hour')}, which count as no demand. "
            "If the supply or the meter was off, empty those cells."
        )
    falls = np.flatnonzero(steps < 0)
    if kind == "load" and len(falls) >= 2 and len(set(falls % 24)) == 1 and (steps > 0).mean() > 0.9:
        yield f"{name} rises all day and then starts again. If it is a daily running total, export interval values."


def _short_warning(hours: int) -> str:
    if hours >= _EVERY_SEASON_H:  # As with 52 weeks: no season is missing.
        return (
            f"The data covers {hours:,} hours, a little less than a year, so yearly figures are scaled up by "
            f"{HOURS_PER_YEAR / hours - 1:.2%}."
        )
    span = counted(hours, "hour") if hours < 72 else f"{hours // 24} days"
    return (
        f"Warning: the data covers {span}, less than a year. Yearly figures are scaled up from it, "
        "and miss whatever the other seasons bring."
    )


def file_warnings(inspection: FileInspection) -> Iterator[str]:
    """The warnings for a site made from this file alone."""
    used = [one for one in inspection.series if one.used]
    for one in used:
        if one.height_assumed:
            yield f"{one.column} has no height, and {one.height_m:g} m was assumed, as is usual for this source."
        if long := long_gaps_text(one.column, one.gaps):
            yield long
        if short := [gap.hours for gap in one.gaps if not gap.long]:
            yield f"{one.column} lacks {counted(sum(short), 'hour')} in {counted(len(short), 'short gap')}."
    if len(inspection.hours) < HOURS_PER_YEAR:
        yield _short_warning(len(inspection.hours))
    place, clock_h = inspection.place, inspection.clock_offset_h
    local_h = place.utc_offset_h
    local_h = round(place.longitude / 15) if local_h is None and place.longitude is not None else local_h
    if sunny := next((one for one in used if one.kind in SUNNY), None):
        shift = pd.Timedelta(hours=local_h - clock_h if local_h is not None and clock_h is not None else 0)
        tilted = sunny.tilted or sunny.kind == "pv_output"
        if warning := noon_warning(
            inspection.hours + shift, np.asarray(sunny.hourly), place.longitude, local_h, tilted=tilted
        ):
            yield warning


def check_site(time: pd.DatetimeIndex, series: dict[Key, Floats], place: Place, log: Log) -> None:
    if len(time) < HOURS_PER_YEAR:
        log.note(_short_warning(len(time)))
    elif not is_whole_years(len(time), slack_h=len(time) // 25):
        log.note(
            f"Warning: the data covers {len(time) / MEAN_YEAR_H:.2f} years, so some seasons count more than others."
        )
    sunny: Kind = "irradiance" if "irradiance" in series else "pv_output"
    if sunny in series and (
        warning := noon_warning(time, series[sunny], place.longitude, place.utc_offset_h, tilted=sunny == "pv_output")
    ):
        log.note(warning)
