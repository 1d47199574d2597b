"""The gaps in an hourly series, and how they are filled."""

from calendar import isleap
from collections.abc import Collection

import numpy as np
import pandas as pd

from skerry.arrays import HOURS_PER_YEAR, Floats, Ints
from skerry.site.inspection import Gap, counted
from skerry.site.kinds import Kind
from skerry.site.notation.cells import Mask
from skerry.site.notation.runs import runs
from skerry.site.timeline import Timeline

LONGEST_SHORT_GAP_H = 6
_LONGEST_INTERPOLATION_H = {"load": 2, "irradiance": 2, "pv_output": 2}
"""Across a longer gap, linear interpolation could cut off a daily peak of these series."""
_WEEK_H = 168
_WIDEST_ZONE_H = 14


def as_time(hours: Ints) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(hours.astype("datetime64[h]").astype("datetime64[us]"), name="time")


def without_absent_dates(hours: Ints, missing: Mask, years: Collection[int] = ()) -> tuple[Ints, Mask]:
    """The hours, and which values to keep. Many sources leave 29 February out, and a download may leave out `years`.

    Neither is a gap. A change of zone may have moved what is missing by some hours.
    """
    keep_hours, keep_values = np.ones(len(hours), dtype=bool), np.ones(len(hours), dtype=bool)
    gaps = runs(missing)
    for start, stop in gaps[(gaps[:, 1] - gaps[:, 0]) % 24 == 0]:
        first, last = as_time(np.array([hours[start] + _WIDEST_ZONE_H, hours[stop - 1] - _WIDEST_ZONE_H])).year
        if stop - start == 24 and isleap(first):
            begin, end = first_hour(first, 3) - 24, first_hour(first, 3)
        elif first in years and all(year in years for year in range(first, last + 1)):
            begin, end = first_hour(first), first_hour(last + 1)
        else:
            continue
        inside = hours[0] <= begin and end <= hours[-1] + 1
        if inside and end - begin == stop - start and abs(hours[start] - begin) <= _WIDEST_ZONE_H:
            keep_hours[(hours >= begin) & (hours < end)] = False
            keep_values[start:stop] = False
    return hours[keep_hours], keep_values


def first_hour(year: int, month: int = 1) -> int:
    return int(np.datetime64(f"{year:04}-{month:02}-01", "h").astype(np.int64))


def hourly_series(
    timeline: Timeline, years_left_out: Collection[int] = ()
) -> tuple["pd.Series[float]", Floats, tuple[Gap, ...]]:
    """The hourly means on the file's own clock, the share of each hour that has readings, and the gaps."""
    hours = timeline.hours()
    means, covered = timeline.hourly_means(hours)
    means.flags.writeable = False
    calendar, kept = without_absent_dates(hours, np.isnan(means), years_left_out)
    return pd.Series(means, as_time(hours), copy=False), covered, gaps_in(calendar, means[kept])


def gaps_in(hours: Ints, values: Floats) -> tuple[Gap, ...]:
    start, stop = runs(np.isnan(values)).T
    lengths = (stop - start).tolist()
    return tuple(
        Gap(time, length, length > LONGEST_SHORT_GAP_H)
        for time, length in zip(as_time(hours[start]), lengths, strict=True)
    )


def long_gaps_text(column: str, gaps: tuple[Gap, ...]) -> str | None:
    if not (long := [gap for gap in gaps if gap.long]):
        return None
    worst = max(long, key=lambda gap: gap.hours)
    return (
        f"{column} has {counted(len(long), 'gap')} of more than {LONGEST_SHORT_GAP_H} hours, the longest "
        f"{worst.hours:,} hours from {worst.start:%Y-%m-%d %H:%M}."
    )


def longer_than(missing: Mask, hours: int) -> Mask:
    """The missing hours that are in runs of more than so many."""
    start, stop = runs(missing).T
    longer = np.zeros(len(missing), dtype=bool)
    longer[missing] = np.repeat(stop - start > hours, stop - start)
    return longer


def filled(values: Floats, kind: Kind) -> Floats:
    """Interpolates across the shortest gaps. Fills the others from the same hours of the nearest days."""
    missing = np.isnan(values)
    result = values.copy()
    for start, stop in runs(longer_than(missing, _LONGEST_INTERPOLATION_H.get(kind, LONGEST_SHORT_GAP_H))):
        result[start:stop] = _from_other_days(values, start, stop, kind)
    if np.isnan(result[longer_than(missing, LONGEST_SHORT_GAP_H)]).any():
        by_hour = pd.Series(result).groupby(np.arange(len(result)) % 24)
        nearest = by_hour.ffill().fillna(by_hour.bfill()).to_numpy()
        result = np.where(longer_than(missing, LONGEST_SHORT_GAP_H), nearest, result)
    known = np.flatnonzero(~np.isnan(result))
    return np.where(np.isnan(result), np.interp(np.arange(len(result)), known, result[known]), result)


def _from_other_days(values: Floats, start: int, stop: int, kind: Kind) -> Floats:
    """Load is copied from the same weekday. A gap of over a month is copied from another year, if there is one."""
    length = stop - start
    period = _WEEK_H if kind == "load" and length > LONGEST_SHORT_GAP_H else 24
    stride = -(-length // period) * period
    year = 52 * _WEEK_H if kind == "load" else HOURS_PER_YEAR
    shifts = [year] * int(length > 30 * 24) + [stride, 2 * stride, 3 * stride, 24]
    patch = np.full(length, np.nan)
    for shift in np.outer(shifts, [-1, 1]).ravel():
        source = np.arange(start, stop) + shift
        wanted = np.isnan(patch) & (source >= 0) & (source < len(values))
        patch[wanted] = values[source[wanted]]
        if not np.isnan(patch).any():
            break
    return patch
