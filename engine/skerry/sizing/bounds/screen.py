"""What many designs do in a year, from runs in which nothing fails. docs/sizing-bounds.md gives the argument.

A design with a unit out of service is a smaller design. So one run serves every design that can come to have just those
units in service, and a design's totals are the runs' totals, weighted by the chance of each number in service.
"""

import math
from collections.abc import Sequence
from contextlib import closing
from typing import NamedTuple

import numpy as np

from skerry.arrays import HOURS_PER_YEAR, Floats
from skerry.reliability.capacity import binomial
from skerry.reliability.dispatch import ledger
from skerry.reliability.plant.bank import Bank
from skerry.reliability.plant.outages import Outage, outages_of
from skerry.reliability.plant.timetable import unit_availability
from skerry.site.series import Site
from skerry.sizing.bounds.availability import Availability, shared_plant
from skerry.sizing.bounds.lanes import AT_ONCE, Lanes, run_lanes
from skerry.sizing.bounds.measures import CARRIED
from skerry.sizing.space import banks_of, hours_of_load
from skerry.study.model import Study
from skerry.work import Progress, in_order

Box = tuple[tuple[int, ...], ...]
"""Some counts for each of the study's groups. Its designs are all their combinations."""

_LOWEST, _LIKELY = range(2)
_NEGLIGIBLE = 1e-6
_MOST_STATES = 2048  # Of one design. Beyond that, turbines and PV are taken at their mean.
_MOST_GENERATOR_STATES = 256  # Beyond that, generators are taken to be in service.
_MOST_UNITS = 12  # A larger group of turbines or PV is taken at its mean.
_STARTS_PER_H = 2.0 ** np.arange(-7, 0.6, 0.5)  # Of one unit.
_CARRIED_BY_BATTERY = 0.25  # Of the margin for the charge that an outage carries over, if it is the battery's own.


class _Axis(NamedTuple):
    """One group, in a box."""

    values: Floats  # The numbers of units in service that are run.
    whole: list[int]  # For each count: the value with no unit out.
    chances: Floats  # [rate, count, value]. The rates: the lowest, the likely, the highest at each _STARTS_PER_H.


class Screen:
    """For the designs that differ from `largest` in their counts alone."""

    def __init__(self, largest: Study) -> None:
        self._study, plant, outages = largest, shared_plant(largest), outages_of(largest)
        availability, first = Availability(plant), plant.generators
        self._renewables, self._away = range(first, len(plant.groups) - 2), np.array(availability.away)
        least = availability.least_out.min(axis=1)
        most = np.array(
            [
                _most_out(own, largest.series) if plant.timetable.varies else [own.rate] * len(_STARTS_PER_H)
                for own in outages
            ]
        )
        # Turbines and PV give what is left of their mean output in the hours when they fail more than they usually do.
        usual = (1 - availability.least_out[first:-2]) / np.maximum(1 - least[first:-2, None], _NEGLIGIBLE)
        self._plant, most[first:-2] = plant._replace(unit_kw=plant.unit_kw * usual), least[first:-2, None]
        # A unit that a window has taken cannot fail. A scheduled outage counts at most as a random one does.
        windows = (self._away > 0).mean(axis=1)
        windows[:first] = windows[:first] > 0
        names = {group.name: group.planned_outage_h / HOURS_PER_YEAR for group in largest.equipment}
        scheduled = [names.get(outage.name, 0.0) * (not outage.is_grid) for outage in outages]
        least, most = least * (1 - windows), np.minimum(most + np.array(scheduled)[:, None], 1)
        self._rates = np.column_stack([least, (least + most[:, 0]) / 2, most])
        self._repair_h = [outage.repair_hours or 1.0 for outage in outages]
        states = [
            int((binomial(min(count, _MOST_UNITS), rate) > _NEGLIGIBLE).sum())
            for count, rate in zip(plant.chains["count"].tolist(), self._rates[:, -1].tolist(), strict=True)
        ]
        self._lists_renewables = math.prod(states) <= _MOST_STATES
        self._lists_generators = math.prod(states[:first]) <= _MOST_GENERATOR_STATES
        unlisted = 0.0 if self._lists_generators else most[:first].max()
        self._kept_share = (1 - unlisted) * np.prod(1 - availability.common_chance)
        self._known_axes: dict[Box, tuple[list[_Axis], Floats]] = {}

    def lanes(self, box: Box) -> int:
        """How many runs the box takes."""
        return math.prod(len(axis.values) for axis in self._axes(box)[0])

    def run(
        self, box: Box, load: float, capacity: float, periods: list[slice], threads: int | None, progress: Progress
    ) -> Floats:
        """[units in service of each group, period, total], with so many times the load and the battery's capacity."""
        (axes, banks), plant = self._axes(box), self._plant._replace(load_kw=self._plant.load_kw * load)
        units = np.array([grid.ravel() for grid in np.meshgrid(*(axis.values for axis in axes), indexing="ij")])
        sizes = (banks * (capacity, 1, 1))[units[-2].astype(int)].T
        units[-2] = sizes[0] > 0

        def some(first: int) -> Floats:
            own = (np.ascontiguousarray(array[:, first : first + AT_ONCE]) for array in (units, sizes))
            return run_lanes(plant, self._away, Lanes(*own), periods)

        runs, firsts = [], range(0, units.shape[1], AT_ONCE)
        with closing(in_order(some, firsts, threads if len(firsts) > 1 else 1)) as done:
            for found in done:
                runs.append(found)
                progress(len(runs) / len(firsts), "")
        return np.concatenate(runs).reshape(*(len(axis.values) for axis in axes), len(periods), -1)

    def weighted(self, box: Box, runs: Floats, measures: Floats) -> Floats:
        """[design, period, column]: the likely totals, then how far each measure of them could be too high.

        `measures` is [total, measure]. Outages often move work from one group to another, which a measure nets out.
        """
        (axes, banks), first, least = self._axes(box), self._plant.generators, runs @ measures
        lasts_h = hours_of_load(self._study, banks[axes[-2].whole, 0, None, None, None])
        battery = len(axes) - 2
        for group in (battery, *range(battery), battery + 1):  # The battery first, since `lasts_h` is by design.
            # The block after the generators' has no starts, and stands for every other group's.
            starts = runs[..., :1, ledger.FIRST_BLOCK + ledger.STARTS :: ledger.BLOCK][..., [min(group, first)]]
            carried = np.minimum(
                CARRIED * _CARRIED_BY_BATTERY ** (group == battery) * lasts_h / self._repair_h[group], 1
            )
            least = _least(least, group, axes[group], starts, carried)
            runs = np.moveaxis(np.tensordot(axes[group].chances[_LIKELY], runs, (1, group)), 0, group)
        margins = np.maximum(runs @ measures - np.maximum(least, 0) * self._kept_share, 0)
        return np.concatenate([runs, margins], axis=-1).reshape(-1, runs.shape[-2], sum(measures.shape))

    def _axes(self, box: Box) -> tuple[list[_Axis], Floats]:
        if box not in self._known_axes:
            self._known_axes = {box: self._axes_of(box)}
        return self._known_axes[box]

    def _axes_of(self, box: Box) -> tuple[list[_Axis], Floats]:
        """An axis for each of the plant's groups, and the banks that the battery's values stand for."""
        sources = self._renewables.stop
        banks = banks_of(self._study, box[sources:])
        distinct = {bank: place for place, bank in enumerate(dict.fromkeys([Bank(), *banks]))}
        places, rates = [distinct[bank] for bank in banks], self._rates[sources, :, None, None]
        whole, none = np.eye(len(distinct))[places], np.eye(len(distinct))[0]
        axes = [
            *map(self._axis, range(sources), box),
            _Axis(np.arange(float(len(distinct))), places, (1 - rates) * whole + rates * none),
            self._axis(sources + 1, [int(self._plant.chains["count"][-1])]),
        ]
        return axes, np.array(list(distinct))[:, :3]

    def _axis(self, group: int, counts: Sequence[int]) -> _Axis:
        rates, cases = self._rates[group].tolist(), []
        for count in counts:
            if group in self._renewables and (count > _MOST_UNITS or not self._lists_renewables):
                cases.append((count * (1 - rates[0]), [{count * (1 - rate): 1.0} for rate in rates]))
            elif group < self._renewables.start and not self._lists_generators:
                cases.append((count, [{count: 1.0}] * len(rates)))
            else:
                each = (enumerate(binomial(count, 1 - rate).tolist()) for rate in rates)
                cases.append((count, [{up: chance for up, chance in own if chance > _NEGLIGIBLE} for own in each]))
        values = sorted({value for whole, each in cases for own in ([whole], *each) for value in own})
        chances = [[[own[end].get(value, 0.0) for value in values] for _, own in cases] for end in range(len(rates))]
        return _Axis(np.array(values, float), [values.index(whole) for whole, _ in cases], np.array(chances))


def _most_out(outage: Outage, site: Site) -> Floats:
    """For each of `_STARTS_PER_H`: the highest chance that a unit is out, if it always runs and has just started."""
    rate = 1 - unit_availability(outage, site, running=True).min()
    if not outage.start_failure:
        return np.full(len(_STARTS_PER_H), rate)
    repair_h = 1 / outage.chances(1, math.prod(max(entry.repair_multiple, 1) for entry in outage.weather))[2]
    succeeds = max(1 - outage.start_failure, _NEGLIGIBLE)
    odds = (rate / max(1 - rate, _NEGLIGIBLE) + _STARTS_PER_H * outage.start_failure * repair_h) / succeeds
    return np.asarray(1 - succeeds / (1 + odds))


def _least(totals: Floats, place: int, axis: _Axis, starts: Floats, carried: Floats) -> Floats:
    """From numbers in service to counts, along one axis. The margin is the share `carried` of what outages change."""
    rows, per_h = [], np.moveaxis(starts, place, -1) / (HOURS_PER_YEAR * np.maximum(axis.values, 1))
    for whole, chances in zip(axis.whole, axis.chances.transpose(1, 0, 2), strict=True):
        used, all_up = np.flatnonzero(chances.any(axis=0)), totals.take([whole], place)
        change = np.moveaxis(totals.take(used, place) - all_up, place, -1)
        ends = chances[_LOWEST, used], chances[2:, used][np.searchsorted(_STARTS_PER_H, per_h[..., used].max(axis=-1))]
        low, high = np.minimum(*ends), np.maximum(*ends)
        lowest = all_up.squeeze(place) + (change * np.where(change > 0, low, high)).sum(axis=-1)
        rows.append([lowest, (np.abs(change) * high).sum(axis=-1)])
    lowest, changed = np.moveaxis(np.array(rows), 0, place + 1)
    return np.asarray(lowest - carried * changed)
