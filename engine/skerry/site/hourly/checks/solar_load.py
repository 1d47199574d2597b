"""Whether a series that was taken for a load is the output of a PV plant."""

import numpy as np
import pandas as pd

from skerry.arrays import Floats
from skerry.site.columns.conversion import ColumnSeries
from skerry.site.formats.metadata import Source
from skerry.site.inspection import Ambiguity, Log, SeriesInspection
from skerry.site.kinds import QUANTITIES
from skerry.site.notation.lexicon import SURE
from skerry.site.sun import daily_peak

_MID_HOURS = np.linspace(0.5, 23.5, 24)
_DARK = 0.02
"""Of the mean day's peak."""
_FARTHEST_FROM_NOON_H = 3
_CLOSE_FIT, _ROUGH_FIT = 0.05, 0.12
"""Root mean square distances of the mean day from the sun's arch, as shares of its peak."""


def check_load(source: Source, column: ColumnSeries, load: SeriesInspection, clock_h: float | None, log: Log) -> None:
    """Stops at a load that follows the sun, unless the study or a clean file says that it is the load.

    A column that is clearly named as a load, and follows the sun only roughly, is a question instead.
    """
    file, longitude = source.file, source.place.longitude
    if "load" in (file.kind, *(choice.kind for choice in file.series)) or load.column == QUANTITIES["load"].field:
        return
    noon_h = 12 + clock_h - longitude / 15 if clock_h is not None and longitude is not None else 12.5
    misfit = _misfit_to_sun(load.hourly, None if clock_h == 0 and longitude is None else noon_h)
    if misfit > _ROUGH_FIT:
        return
    cause = f"{load.column} is zero every night and follows the sun by day, like the output of a PV plant."
    if column.candidate.rank >= SURE - 0.9 and misfit > _CLOSE_FIT:
        if not file.kind:
            log.ask(f"{cause} It was taken as the load, as its name says.", "kind", "load", ["pv_output"])
        return
    cause += " It may still be a load, such as a solar pump."
    if file.kind:  # That key is taken by another series.
        raise Ambiguity(cause, "column", [load.column], "load")
    raise Ambiguity(cause, "kind", ["pv_output", "load"])


def _misfit_to_sun(hourly: "pd.Series[float]", noon_h: float | None) -> float:
    """A school or a workshop is idle at night too, but it starts and stops abruptly, or rests at the weekend."""
    by_hour = hourly.groupby(pd.DatetimeIndex(hourly.index).hour).mean().reindex(range(24))
    if by_hour.count() < 5 or not by_hour.max() > 0 or len(hourly) < 20:
        return np.inf
    day = np.asarray(by_hour.fillna(0) / by_hour.max(), dtype=float)
    peak_h, _ = daily_peak(_MID_HOURS, day)
    at_noon = noon_h is None or abs((peak_h - noon_h + 12) % 24 - 12) <= _FARTHEST_FROM_NOON_H
    # Without a position, an evening's supply in UTC is told from the sun only by being short.
    daylong = (8 if noon_h is None else 5) <= (day > _DARK).sum() <= 21
    return _misfit(day, peak_h) if at_noon and daylong and not _rests_weekly(hourly) else np.inf


def _misfit(day: Floats, peak_h: float) -> float:
    """To the nearest of the arches that days of any length give, whole or clipped by an inverter."""
    cosine = np.cos(2 * np.pi * (_MID_HOURS - peak_h) / 24)
    sunset, power, limit = np.reshape(np.meshgrid(np.linspace(-0.9, 0.8, 35), [1, 1.4, 2, 3], [1, 0.8]), (3, -1, 1))
    arches = np.minimum(((cosine - sunset) / (1 - sunset)).clip(0) ** power, limit)
    arches *= (arches @ day / (arches**2).sum(axis=1))[:, None]
    return float(np.sqrt(((arches - day) ** 2).sum(axis=1).min() / (day > _DARK).sum()))


def _rests_weekly(hourly: "pd.Series[float]") -> bool:
    """Whether Fridays, Saturdays or Sundays are nearly idle. In a short file, a dull day could look like that."""
    by_day = hourly.resample("D").mean().dropna()
    by_weekday = by_day.groupby(pd.DatetimeIndex(by_day.index).day_of_week).median()
    return bool((by_weekday.reindex([4, 5, 6]) < (0.5 if len(by_day) >= 28 else 0.1) * by_day.median()).any())
