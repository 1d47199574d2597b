"""The hours in which units are away for maintenance: as stated, and as Skerry schedules them.

Units are scheduled one at a time, the largest first. Each stretch goes where it adds the least risk, given those that
are already placed, and recurs at the same time in each year of the series. The risk of an hour is judged by a capacity
outage table against the expected net load, which takes far less time than an evaluation.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from skerry.arrays import HOURS_PER_YEAR, Floats, Ints
from skerry.errors import InputError
from skerry.reliability.capacity import CapacityTable, group_table, joined
from skerry.reliability.plant.bank import NO_BATTERY, sustained_kw
from skerry.reliability.plant.kernels import add_shortfalls, stretch_sums
from skerry.reliability.plant.outages import Outage
from skerry.reliability.plant.timetable import unit_availability, units_away
from skerry.reliability.records import ROUNDING_KW
from skerry.result import PlannedOutage
from skerry.site.assemble import load_weather
from skerry.study.equipment import Equipment
from skerry.study.model import Study

_MOST_LOTS = 24  # The units of a larger group go out several at a time.
_MOST_IN_TURN = 366  # The same, for generators, while the year has room for one at a time.
_BATTERY_H = 4  # The battery counts with the power that it can give for so long.
_MOST_ROWS = 4096
_EVERY_HOUR = slice(None)


def away_hours(
    study: Study, outages: Sequence[Outage], load_kw: Floats, unit_kw: Floats, grid_kw: Floats
) -> tuple[Ints, tuple[PlannedOutage, ...]]:
    """[group, hour]: the units that are on a planned outage; and the outages that were scheduled, by their start."""
    groups: list[Equipment] = [*study.generators, *study.renewables, study.battery or NO_BATTERY]
    hours, first = len(load_kw), len(study.generators)
    away = np.zeros((len(outages), hours), np.int64)
    for index, group in enumerate(groups):
        for window in group.outage_windows:
            if window.start_h >= hours:
                raise InputError(
                    f"{group.name}: an outage window has start_h = {window.start_h:,}, but the series ends after "
                    f"{hours:,} hours. Count start_h in hours from the start of the series, or remove the window."
                )
        if group.outage_windows:
            away[index] = np.minimum(units_away(group.outage_windows, hours), outages[index].units)
    to_place = [index for index, group in enumerate(groups) if group.planned_outage_h and outages[index].units]
    if not to_place:
        return away, ()

    risk, calendar = _Risk(study, outages, load_kw, unit_kw, grid_kw), _Calendar(hours)
    in_turn = sum(group.count * group.planned_outage_h for group in study.generators) <= HOURS_PER_YEAR

    def schedule(back_to_back: bool) -> tuple[Ints, list[PlannedOutage]]:
        taken, placed = away.copy(), list[PlannedOutage]()
        for index in sorted(to_place, key=lambda index: (index >= first, -risk.size_kw[index])):
            duration_h, count = calendar.stretch_h(groups[index].planned_outage_h), outages[index].units
            alone = in_turn and index < first
            lots, lot, stretch = min(count, _MOST_IN_TURN if alone else _MOST_LOTS), 0, np.zeros(0, np.int64)
            for size in [count // lots + (number < count % lots) for number in range(lots)]:
                if size != lot:
                    lot, added = size, risk.added(taken, index, size, _EVERY_HOUR)
                else:  # Only the hours of the last stretch have changed.
                    added[:, stretch] = risk.added(taken, index, lot, stretch)
                clashes = np.maximum(taken[index] + (lot - count), 0)  # A unit cannot be taken twice.
                costs = [clashes, *([taken[:first].sum(axis=0)] if alone else []), *added, risk.net_kw]
                start_h = calendar.best_start(duration_h, costs, placed if alone and back_to_back else ())
                stretch = calendar.hours_from(start_h, duration_h)
                taken[index, stretch] = np.minimum(taken[index, stretch] + lot, count)
                placed.append(PlannedOutage(groups[index].name, lot, start_h, duration_h))
        return taken, placed

    def overlap_h(taken: Ints) -> int:
        return int(np.maximum(taken[:first].sum(axis=0) - np.maximum(away[:first].sum(axis=0), 1), 0).sum())

    best = schedule(back_to_back=False)
    if in_turn and overlap_h(best[0]):  # The first stretches have left gaps that are too short for the last.
        best = min(best, schedule(back_to_back=True), key=lambda found: overlap_h(found[0]))
    return best[0], tuple(sorted(best[1], key=lambda outage: outage.start_h))


def scheduled_h(planned_h: int, hours: int) -> int:
    """The most hours for which one unit is away in a series of this length, wherever its stretch is placed."""
    calendar = _Calendar(hours)
    return len(calendar.hours_from(0, calendar.stretch_h(planned_h))) if planned_h else 0


class _Calendar:
    """The years of a series. One that is shorter than a year stands for a whole year."""

    def __init__(self, hours: int) -> None:
        years = max(round(hours / HOURS_PER_YEAR), 1)
        whole = abs(hours / years / HOURS_PER_YEAR - 1) < 0.02
        year_h = hours / years if whole else min(hours, HOURS_PER_YEAR)
        self._hours, self._year_h, self._share = hours, int(year_h), 1 if whole else year_h / HOURS_PER_YEAR
        self._firsts = np.arange(0, hours - 0.5, year_h).round().astype(int)

    def stretch_h(self, planned_h: int) -> int:
        return min(max(round(planned_h * self._share), 1), self._year_h)

    def hours_from(self, start_h: int, duration_h: int) -> Ints:
        starts = self._firsts + start_h
        return np.ravel(starts[starts < self._hours, None] + np.arange(duration_h)) % self._hours

    def best_start(self, duration_h: int, costs: Sequence[Floats | Ints], beside: Sequence[PlannedOutage]) -> int:
        """The start whose hours have the least sum of the first cost. Each further cost decides among ties.

        If there are outages to be `beside`, the stretch ends as one of them starts, or starts as one ends.
        """
        edges = [(other.start_h - duration_h, other.start_h + other.duration_h) for other in beside]
        starts = np.unique(np.array(edges) % self._year_h) if edges else np.arange(self._year_h)
        for cost in costs:
            if len(starts) > 1 and cost.any():
                sums, largest = stretch_sums(np.asarray(cost, float), self._firsts, starts, duration_h)
                starts = starts[sums <= sums.min() + 1e-11 * largest]
        return int(starts[0])


class _Risk:
    """Each hour's chance of lost load and expected lost energy, the battery being as often of no help as of help."""

    def __init__(
        self, study: Study, outages: Sequence[Outage], load_kw: Floats, unit_kw: Floats, grid_kw: Floats
    ) -> None:
        first, site = len(study.generators), load_weather(study.site)
        availability = [unit_availability(outage, site, running=True) for outage in outages]
        self._first, self._units, self._battery_kw = (
            first,
            [outage.units for outage in outages],
            sustained_kw(study, _BATTERY_H),
        )
        self._output_kw = [kw * share for kw, share in zip(unit_kw, availability[first:], strict=False)]
        self.net_kw = load_kw - sum(units * kw for units, kw in zip(self._units[first:], self._output_kw, strict=False))
        self.size_kw = [*(group.rated_kw for group in study.generators), *unit_kw.mean(axis=1), self._battery_kw]
        self._firm = [*range(first), len(outages) - 1]  # The generators and the grid.
        self._rated_kw, self._grid_off = (*self.size_kw[:first], float(grid_kw.max())), grid_kw == 0
        # Harsh weather gives each hour its own outage rate. Rounding them keeps the tables few.
        self._least_rates = np.array([max(1 - availability[index].max(), 1e-9) for index in self._firm])
        self._doublings = np.zeros((len(self._firm), len(load_kw)), np.int8)
        for row, least, index in zip(self._doublings, self._least_rates, self._firm, strict=True):
            if outages[index].weather:
                row[:] = np.log2(np.maximum(1 - availability[index], 1e-9) / least).round()

    def added(self, away: Ints, group: int, units: int, hours: slice | Ints) -> Floats:
        """What it adds to the risk of these hours that so many more units of a group are away."""
        before = list(away[:, hours])
        after = [*before[:group], np.minimum(before[group] + units, self._units[group]), *before[group + 1 :]]
        return self._of(after, hours) - self._of(before, hours)

    def _of(self, away: Sequence[Ints], hours: slice | Ints) -> Floats:
        net_kw, doublings = self.net_kw[hours], self._doublings[:, hours]
        for gone, output_kw in zip(away[self._first :], self._output_kw, strict=False):
            net_kw = net_kw + gone * output_kw[hours] if gone.any() else net_kw
        demands_kw = [net_kw, net_kw - self._battery_kw * (away[-2] == 0)] if self._battery_kw else [net_kw]
        gone_by_group, risk = [*away[: self._first], self._grid_off[hours]], np.zeros((2, len(net_kw)))
        for alike in _alike([*gone_by_group, *doublings]):
            present = [
                max(self._units[index] - int(gone[alike][0]), 0)
                for index, gone in zip(self._firm, gone_by_group, strict=True)
            ]
            rates = np.minimum(self._least_rates * 2.0 ** doublings[:, alike][:, 0].astype(int), 0.99)
            table, own = (
                _table(tuple(zip(present, rates.tolist(), self._rated_kw, strict=True))),
                np.ascontiguousarray(risk[:, alike]),
            )
            for demand_kw in demands_kw:
                add_shortfalls(*table, demand_kw[alike], ROUNDING_KW, own)
            risk[:, alike] = own
        return risk


def _alike(rows: Sequence[NDArray[Any]]) -> list[slice | Ints]:
    """The sets of columns that are equal in every row."""
    varying = [row for row in rows if row.min() != row.max()]
    if not varying:
        return [_EVERY_HOUR]
    kind = np.zeros(len(rows[0]), np.int64)
    for row in varying:
        kind = np.unique(kind * (int(row.max()) + 1) + row, return_inverse=True)[1]
    return [np.flatnonzero(kind == each) for each in range(kind.max() + 1)]


@lru_cache(maxsize=512)
def _table(groups: tuple[tuple[int, float, float], ...]) -> CapacityTable:
    return joined((group_table(*group) for group in groups), _MOST_ROWS)
