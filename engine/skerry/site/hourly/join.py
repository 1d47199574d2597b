"""Series from different files and years on one clock, matched by calendar day and local hour."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from skerry.arrays import HOURS_PER_YEAR, Floats, Ints
from skerry.errors import InputError
from skerry.site.hourly.alignment import MEAN_YEAR_H, AlignedSeries, Key, is_whole_years
from skerry.site.hourly.gaps import as_time
from skerry.site.inspection import Log, counted
from skerry.site.notation.runs import longest_run

_NEARLY_A_YEAR_H = HOURS_PER_YEAR - 48
_DAYS_BEFORE_MONTH = np.cumsum([0, 31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30])
_LEAP_DAY = slice(59 * 24, 60 * 24)


def join(groups: list[AlignedSeries], log: Log) -> tuple[Ints, dict[Key, Floats]]:
    """The site has the hours of the longest group. One of less than a year cuts it short, unless it may repeat."""
    if all(np.array_equal(group.hours, groups[0].hours) for group in groups):
        return groups[0].hours, combined(group.series for group in groups)
    dated = [group for group in groups if not _is_repeating_profile(group)] or [
        max(groups, key=lambda group: len(group.hours))
    ]
    partial = [group for group in dated if len(group.hours) < _NEARLY_A_YEAR_H]
    repeated = [group for group in partial if group.may_repeat and len(group.hours) >= 24]
    if len(repeated) == len(partial) < len(dated):
        partial, dated = [], [group for group in dated if group not in repeated]
    else:
        repeated = []
    if partial:
        reference = min(partial, key=lambda group: len(group.hours))
        hours = reference.hours
    else:
        reference = max(dated, key=lambda group: (_years(group), "load" in group.series, group.dated))
        end = as_time(reference.hours[:1])[0] + pd.DateOffset(years=_years(reference))
        whole = is_whole_years(len(reference.hours)) or np.diff(reference.hours).max() >= HOURS_PER_YEAR  # A download.
        hours = reference.hours if whole else reference.hours[as_time(reference.hours) < end]
    rows = [(_repeated_rows if group in repeated else _rows_for)(group, hours) for group in groups]
    start, stop = longest_run(np.all([found >= 0 for found in rows], axis=0))
    if not stop:
        spans = "; ".join(f"{group.name}, {_span(group.hours)}" for group in groups)
        raise InputError(
            f"The site's files have no days of the year in common ({spans}). Get data for the same months."
        )
    hours = hours[start:stop]
    parts = []
    for group, found in zip(groups, rows, strict=True):
        found = found[start:stop]
        parts.append({kind: values[found] for kind, values in group.series.items()})
        if group in repeated:
            log.note(
                f"Warning: {group.name} has only {counted(len(group.hours) // 24, 'day')} of load. It is repeated "
                "through the rest of the year, so the load of other seasons is not known. Use a whole year if you can."
            )
        elif note := _description(group, found, hours, reference):
            log.note(f"{group.name}: {note}.")
    return hours, combined(parts)


def combined(parts: Iterable[Mapping[Key, Floats]]) -> dict[Key, Floats]:
    """The series of all parts, which have the same hours. Loads are added, as if their peaks in an hour coincided."""
    parts = list(parts)
    series = {key: values for part in parts for key, values in part.items()}
    loads = [part for part in parts if "load" in part]
    for key in series.keys() & {"load", "peak_load"}:
        series[key] = np.sum([part.get(key, part["load"]) for part in loads], axis=0)
    return series


def _is_repeating_profile(group: AlignedSeries) -> bool:
    """A day or a week without dates, which stands for every day or week."""
    return not group.dated and len(group.hours) in (24, 168)


def _years(group: AlignedSeries) -> int:
    return max(1, (len(group.hours) + 48) // MEAN_YEAR_H)


def _span(hours: Ints) -> str:
    return " to ".join(as_time(hours[[0, -1]]).strftime("%Y-%m-%d"))


def _calendar(hours: Ints) -> tuple[Ints, Ints]:
    """Each hour's year, counted from the first, and its place in a leap year."""
    time = as_time(hours)
    day = _DAYS_BEFORE_MONTH[time.month.to_numpy() - 1] + time.day.to_numpy() - 1
    return (time.year - time.year[0]).to_numpy(np.int64), day * 24 + hours % 24


def _rows_for(group: AlignedSeries, hours: Ints) -> Ints:
    """The group's row for each hour: the same hour, or else the same date in each of its years in turn, or -1."""
    if _is_repeating_profile(group):
        return np.asarray((hours - group.hours[0]) % len(group.hours))
    year, position = _calendar(group.hours)
    rows = np.full((year[-1] + 1, 366 * 24), -1)
    rows[year, position] = np.arange(len(group.hours))
    leap_day = rows[:, _LEAP_DAY]
    leap_day[:] = np.where(leap_day < 0, np.roll(rows, 24, axis=1)[:, _LEAP_DAY], leap_day)
    if len(group.hours) >= _NEARLY_A_YEAR_H:
        for _ in range(3):
            rows = np.where((rows < 0).all(axis=0), np.roll(rows, 24, axis=1), rows)
    rows = np.take_along_axis(rows, np.argsort(rows < 0, axis=0, kind="stable"), axis=0)
    choices = np.maximum(1, (rows >= 0).sum(axis=0))
    wanted_year, wanted_position = _calendar(hours)
    by_calendar = rows[wanted_year % choices[wanted_position], wanted_position]
    same = np.searchsorted(group.hours, hours).clip(max=len(group.hours) - 1)
    return np.where(group.hours[same] == hours, same, by_calendar)


def _repeated_rows(group: AlignedSeries, hours: Ints) -> Ints:
    """Its own dates in every year, and between them its whole weeks in turn, or its days if it has no whole week."""
    period_h = 168 if len(group.hours) >= 168 else 24
    by_date = _rows_for(group, hours)
    return np.where(by_date >= 0, by_date, (hours - group.hours[0]) % (len(group.hours) // period_h * period_h))


def _description(group: AlignedSeries, rows: Ints, hours: Ints, reference: AlignedSeries) -> str:
    uses = np.bincount(rows, minlength=len(group.hours))
    facts = []
    if _is_repeating_profile(group) and group is not reference:
        return f"its {'day' if len(group.hours) == 24 else 'week'} is repeated throughout"
    if (group.hours[rows] != hours).any():
        facts.append(f"joined to {reference.name} by calendar day and local hour")
    if again := int((uses - 1).clip(0).sum()):
        facts.append(f"{again:,} hours are repeats of its other {'days' if again <= 72 else 'years'}")
    if unused := int((uses == 0).sum()):
        facts.append(f"{unused:,} of its {len(group.hours):,} hours are not used")
    return "; ".join(facts)
