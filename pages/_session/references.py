"""What refers to a group by its name, or to the series by its hours, follows when those change."""

from collections.abc import Collection
from itertools import count
from typing import Any

import numpy as np
import pandas as pd

from skerry.arrays import HOURS_PER_YEAR
from skerry.site.series import Site
from skerry.study.equipment import OutageWindow
from skerry.study.hazards import GRID
from skerry.study.labels import names_in
from skerry.study.model import Study
from skerry.summary.outages import spans_years

EVENT_TABLES = ("harsh_weather", "common_outages")


def groups_that_fail(study: Study) -> list[str]:
    """The names by which harsh weather and common outages may choose."""
    return list(dict.fromkeys([*(group.name for group in study.equipment), *[GRID] * bool(study.grid)]))


def unused_name(study: Study, name: str) -> str:
    taken = names_in(study)
    return next(free for number in count(1) if (free := name + f" {number}" * (number > 1)) not in taken)


def after_renaming(study: Study, old: str, new: str) -> dict[str, Any]:
    """The tables of the study that change when a group gets a new name."""
    names = (new, old) if old == GRID and study.grid else (new,)  # That name also stood for the connection.
    tables: dict[str, Any] = {}
    for table in ("search", "base"):
        if old in (by_group := getattr(study, table)):
            tables[table] = {new if name == old else name: value for name, value in by_group.items()}
    if study.assumed:
        parts = ((*name.rpartition("."), value) for name, value in study.assumed.items())
        tables["assumed"] = {f"{new if owner == old else owner}.{key}": value for owner, _, key, value in parts}
    for table in EVENT_TABLES:
        if any(old in entry.groups for entry in getattr(study, table)):
            tables[table] = [
                entry.replace(groups=[each for name in entry.groups for each in (names if name == old else [name])])
                if old in entry.groups
                else entry
                for entry in getattr(study, table)
            ]
    return tables


def after_removing(study: Study, remaining: Collection[str]) -> tuple[dict[str, Any], list[str]]:
    """The tables of events that change when only these groups remain, and the entries that are dropped.

    An entry that has lost its last group is dropped, since an empty list would mean every group.
    """
    tables: dict[str, Any] = {}
    dropped = []
    for table in EVENT_TABLES:
        entries = []
        for entry in getattr(study, table):
            groups = tuple(name for name in entry.groups if name in remaining)
            if entry.groups and not groups:
                dropped.append(entry.name)
            else:
                entries.append(entry if groups == entry.groups else entry.replace(groups=groups))
        if tuple(entries) != getattr(study, table):
            tables[table] = entries
    return tables, dropped


def windows_of(study: Study) -> dict[str, tuple[OutageWindow, ...]]:
    """By the parameter that holds them."""
    grid = {f"{GRID}.outage_windows": study.grid.outage_windows} if study.grid else {}
    return grid | {f"{group.name}.outage_windows": group.outage_windows for group in study.equipment}


def on_the_same_dates(study: Study, old: Site, new: Site) -> Study:
    """The study with its fixed outages on the dates that they had in the `old` series.

    One whose date is not in the new series then starts after its end, where the pages ask what to do with it.
    """
    if old.time.equals(new.time):
        return study
    windows = {parameter: held for parameter, held in windows_of(study).items() if held}
    return study.with_changes({key: [_moved(each, old, new) for each in held] for key, held in windows.items()})


def start_of(window: OutageWindow, site: Site) -> pd.Timestamp | None:
    """Its date and hour, also if that is within a year after the series' end."""
    time = _and_a_year(site)
    return time[window.start_h] if window.start_h < len(time) else None


def _moved(window: OutageWindow, old: Site, new: Site) -> OutageWindow:
    if (start := start_of(window, old)) is None:
        return window
    every_h = window.every_h
    if not every_h and spans_years(new) and not spans_years(old):
        every_h = HOURS_PER_YEAR  # The old data stood for every year.
    throughout = every_h is not None and window.start_h < every_h
    if every_h and throughout and every_h < HOURS_PER_YEAR:
        return window.replace(start_h=int((start - new.time[0]) / pd.Timedelta(hours=1)) % every_h)
    time = _and_a_year(new)
    day = 28 if (start.month, start.day) == (2, 29) and start not in time else start.day
    same = np.flatnonzero((time.month == start.month) & (time.day == day) & (time.hour == start.hour)).tolist()
    same_year = [hour for hour in same if hour < new.hours and time[hour].year == start.year and not throughout]
    return window.replace(start_h=(same_year or same)[0], **({"every_h": every_h} if every_h else {}))


def _and_a_year(site: Site) -> pd.DatetimeIndex:
    after = pd.date_range(site.time[-1], periods=HOURS_PER_YEAR + 25, freq="h")[1:]
    return pd.DatetimeIndex(site.time.append(after))
