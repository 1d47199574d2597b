"""Warnings of readings that are possible, but more likely a wrong unit, a glitch or a failed sensor."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from skerry.arrays import Floats
from skerry.site.account import counted
from skerry.site.kinds import Kind
from skerry.site.stretches import longest_run

STRONGEST_MEAN_WIND_MS = 18
_STRONGEST_HOUR_MS = 50
_LONGEST_STANDSTILL_H = 48


def doubts_of_level(values: Floats, kind: Kind, name: str, unit: str) -> Iterator[str]:
    """`values` are the readings in Skerry's units; `unit` is the column's."""
    known = values[~np.isnan(values)]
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
                "Check for glitches, and that its unit is the same throughout."
            )


def doubts_of_course(hourly: "pd.Series[float]", kind: Kind, name: str) -> Iterator[str]:
    """A failed meter or an iced anemometer often logs zeros, or its last value."""
    values = np.asarray(hourly)
    steps = np.diff(values)
    start, stop = longest_run(steps == 0)
    if stop - start >= _LONGEST_STANDSTILL_H and (steps == 0).sum() < len(values) / 2:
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
        yield f"{name} rises all day and then starts again. If it is the day's running total, export its steps."
