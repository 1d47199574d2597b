"""The screen's totals through the project's years, as costs and as the figures that can be limited."""

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from skerry import economics
from skerry.arrays import HOURS_PER_YEAR, Floats, Ints
from skerry.economics import Usage
from skerry.reliability import ageing
from skerry.reliability.dispatch import ledger
from skerry.reliability.plant.bank import has_storage
from skerry.reliability.year_choice import Conditions
from skerry.sizing.bounds.floors import periods_of
from skerry.sizing.bounds.measures import BLACKOUTS, BOUGHT_KWH, FIRST_MARGIN, RUNNING_COST, WEAR_COST, measures_of
from skerry.sizing.bounds.project_years import ProjectYears, Year
from skerry.sizing.bounds.screen import Box, Screen
from skerry.sizing.memo import Memo
from skerry.study.equipment import Asset
from skerry.study.model import Study
from skerry.work import Progress, stages

_MOST_LANES = 50_000
_MOST_COUNTS = 256  # Of one group, or of the battery and its converter together.
_MOST_KEPT_ROWS = 200_000  # Designs x periods x runs.
_MOST_ROWS = 20_000  # Designs x periods x project years x ages of the battery.
_BLACKOUTS_MARGIN = 0.1
_DEVIATIONS = 3


class Estimate(NamedTuple):
    """For some designs. The figures are [period, design], each in its worst project year."""

    places: Ints
    cost: Floats
    figures: dict[str, Floats]
    likely_cost: Floats
    likely_figures: dict[str, Floats]
    hardest: list[Year]


class Estimates:
    """For the designs that differ from `largest` in their counts alone."""

    def __init__(self, largest: Study, memo: Memo, threads: int | None) -> None:
        self._study, self._threads, self._arrays = largest, threads, memo.arrays(largest)
        self._periods, self._measures, self._years = periods_of(largest), measures_of(largest), ProjectYears(largest)
        self._screens: dict[tuple[float, ...], Screen] = {}

    def of(self, counts: Ints, progress: Progress) -> Iterator[Estimate]:
        """`counts` is [design, group], and the estimates' `places` are its rows."""
        for (box, places), own in stages(progress, list(self._boxes(counts, np.arange(len(counts))))):
            within = [np.searchsorted(axis, column) for axis, column in zip(box, counts[places].T, strict=True)]
            rows = np.ravel_multi_index(within, [len(axis) for axis in box])
            runs = np.array([self._weighted(box, *each)[rows] for each in stages(own, self._years.runs)])
            at_once = max(_MOST_ROWS // (len(self._periods) * self._years.rows), 1)
            for some in (slice(first, first + at_once) for first in range(0, len(places), at_once)):
                own_counts = counts[places[some]]
                yield self._estimate(places[some], own_counts, *self._years.totals(runs[:, some], own_counts))

    def _boxes(self, counts: Ints, places: Ints) -> Iterator[tuple[Box, Ints]]:
        """Boxes that hold these designs and not many others, and fit in memory."""
        box = tuple(tuple(np.unique(column).tolist()) for column in counts[places].T)
        designs, periods = math.prod(map(len, box)), len(self._periods)
        fits = designs * periods * len(self._years.runs) <= _MOST_KEPT_ROWS and designs <= 8 * len(places)
        fits = fits and max(*map(len, box), math.prod(map(len, box[len(self._study.equipment) - 1 :]))) <= _MOST_COUNTS
        if designs == 1 or (fits and self._screen(self._years.runs[0].pv).lanes(box) * periods <= _MOST_LANES):
            yield box, places
            return
        longest = max(range(len(box)), key=lambda group: len(box[group]))
        lower = counts[places, longest] < box[longest][len(box[longest]) // 2]
        yield from self._boxes(counts, places[lower])
        yield from self._boxes(counts, places[~lower])

    def _screen(self, pv: tuple[float, ...]) -> Screen:
        if pv not in self._screens:
            self._screens[pv] = Screen(ageing.study_in(self._study, 1, 1, pv))
        return self._screens[pv]

    def _weighted(self, box: Box, year: Conditions, progress: Progress) -> Floats:
        """[design of the box, period, column]"""
        screen = self._screen(year.pv)
        run = partial(screen.run, box, year.load, year.capacity, self._periods, self._threads, progress)
        (runs,) = self._arrays.of((box, len(self._periods)), [year], lambda _: [run()])
        return screen.weighted(box, runs, self._measures)

    def _estimate(self, places: Ints, counts: Ints, rows: Floats, hardest: list[Year]) -> Estimate:
        study, load_kw, columns = self._study, self._study.series.load_kw, rows.transpose(3, 2, 1, 0)
        assert load_kw is not None
        inverter, mean_kw = study.dispatch.inverter_efficiency, [[[load_kw[period].mean()]] for period in self._periods]
        demand_kwh = np.maximum(HOURS_PER_YEAR * self._years.loads * mean_kw / inverter, 1e-9)
        bought_kwh = np.tensordot(self._measures[:, BOUGHT_KWH], columns[:FIRST_MARGIN], 1)

        def figures(bought_kwh: Floats, blackouts: Floats) -> dict[str, Floats]:
            share = np.clip(1 - bought_kwh / demand_kwh, 0, 1)
            return {"renewable_share": share.min(axis=-1), "blackouts_per_year": blackouts.max(axis=-1)}

        least_kwh, blackouts = bought_kwh - columns[BOUGHT_KWH], columns[ledger.BLACKOUTS]
        # With a battery, it is partly luck which hours are exposed to a trip, and there may be few of them.
        per_h = max((group.trips_per_1000_h / 1000 for group in study.generators), default=0) * has_storage(study)
        least = figures(
            least_kwh - study.exact.tolerance * np.maximum(least_kwh, demand_kwh / 2),
            (blackouts - columns[BLACKOUTS] - _DEVIATIONS * np.sqrt(blackouts * per_h)) * (1 - _BLACKOUTS_MARGIN),
        )
        likely = figures(bought_kwh, blackouts) | {
            "lole_h": columns[ledger.LOSS_H].max(axis=-1),
            "loee_kwh": columns[ledger.LOST_KWH].max(axis=-1) * inverter,
            "unmet_fraction": (columns[ledger.LOST_KWH] / demand_kwh).max(axis=-1),
        }
        cost = present_costs(study, counts, columns[:, 0])
        margin = ((columns[RUNNING_COST, 0] + columns[WEAR_COST, 0]) * economics.discounts(study.economics)).sum(-1)
        return Estimate(places, cost - margin, least, cost, likely, hardest)


def fixed_costs(study: Study, counts: Ints) -> Floats:
    """With no use at all. Use makes nothing cheaper, unless a negative discount rate rewards an early replacement."""
    unused = np.zeros((len(measures_of(study)), len(counts), 1))
    wears = [group for group in study.generators if group.life_running_hours]
    worn: list[Asset] = [*wears, *([study.battery] if study.battery and study.battery.lifetime_throughput_kwh else [])]
    if study.economics.discount_rate >= 0 or not worn:
        return present_costs(study, counts, unused)
    salvage = [economics.unit_renewal_price(asset) * (asset in worn) for asset in study.assets]
    unworn = study.with_changes({f"{asset.name}.replacement_cost": 0.0 for asset in worn})
    return np.asarray(
        present_costs(unworn, counts, unused) - counts @ salvage * economics.discounts(study.economics)[-1]
    )


def present_costs(study: Study, counts: Ints, totals: Floats) -> Floats:
    """Each design's net present cost. `totals` is [total, design, project year]."""
    money, cost = study.economics, np.full(len(counts), economics.fixed_cost(study.economics))
    paid = totals[ledger.IMPORTED_KWH] * (study.grid.price_per_kwh if study.grid else 0.0)
    running_h = {}
    for index, group in enumerate(study.generators):
        block = totals[ledger.FIRST_BLOCK + ledger.BLOCK * index :]
        running_h[group.name] = block[ledger.RUNNING_H]
        paid = paid + group.fuel_l(block[ledger.RUNNING_H], block[ledger.GENERATED_KWH]) * economics.fuel_prices(money)
    drawn_kwh = totals[ledger.DISCHARGED_KWH] / (study.battery.discharge_efficiency if study.battery else 1)
    for asset, units in zip(study.assets, counts.T, strict=True):
        for count in np.unique(units).tolist():
            own = units == count
            usage = Usage({name: hours[own] for name, hours in running_h.items()}, battery_drawn_kwh=drawn_kwh[own])
            cost[own] += economics.asset_cost(asset.model_copy(update={"count": count}), money, usage)
    return np.asarray(cost + (paid * economics.discounts(money)).sum(axis=1))
