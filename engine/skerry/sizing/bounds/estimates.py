"""The screen's totals through the project's years, as costs and as the figures that can be limited."""

import math
from collections.abc import Iterator
from functools import cache, partial
from itertools import product
from typing import NamedTuple

import numpy as np

from skerry import economics
from skerry.arrays import HOURS_PER_YEAR, Floats, Ints
from skerry.economics import Usage
from skerry.reliability import ageing, years_ahead
from skerry.reliability.dispatch import ledger
from skerry.reliability.plant.model import load_points_of
from skerry.reliability.year_choice import interpolated
from skerry.sizing.bounds.floors import periods_of
from skerry.sizing.bounds.screen import Box, Screen
from skerry.sizing.memo import Memo
from skerry.study.equipment import Asset
from skerry.study.model import Study
from skerry.work import Progress, stages

_RUNNING_COST, _WEAR_COST, _BOUGHT_KWH, _BLACKOUTS = range(-4, 0)
"""The measures that get a margin. Their margins follow the totals."""

_YEARS_RUN = 5  # The other project years are interpolated.
_MOST_LANES = 50_000
_MOST_COUNTS = 256  # Of one group, or of the battery and its converter together.
_MOST_ROWS = 100_000  # Designs x periods x project years, at once.
_BLACKOUTS_MARGIN = 0.1


class Estimate(NamedTuple):
    """For some designs. The figures are [period, design], each in its worst project year."""

    places: Ints
    cost: Floats
    figures: dict[str, Floats]
    likely_cost: Floats
    likely_figures: dict[str, Floats]


class Estimates:
    """For the designs that differ from `largest` in their counts alone."""

    def __init__(self, largest: Study, memo: Memo, threads: int | None) -> None:
        self._study, self._threads, self._kept = largest, threads, memo.arrays(largest)
        battery, differ, self._periods = largest.battery, ageing.years_differ(largest), periods_of(largest)
        years = largest.economics.years if differ else 1
        self._loads, pv = ageing.load_factors(largest.economics)[:years], ageing.pv_factors(largest)[:years]
        self._stretches = list(_stretches(largest, self._loads, pv))
        self._pv = [tuple(own) for own in pv.tolist()]
        oldest_years = min(years - 1, battery.life_years or math.inf) if battery and battery.count else 0
        self._faded = (1 - largest.economics.battery_fade) ** oldest_years
        self._measures = _measures_of(largest)
        self._screen = cache(lambda pv: Screen(ageing.study_in(largest, 1, 1, pv)))

    def of(self, counts: Ints, progress: Progress) -> Iterator[Estimate]:
        """`counts` is [design, group], and the estimates' `places` are its rows."""
        for (box, places), own in stages(progress, list(self._boxes(counts, np.arange(len(counts))))):
            within = [np.searchsorted(axis, column) for axis, column in zip(box, counts[places].T, strict=True)]
            rows = np.ravel_multi_index(within, [len(axis) for axis in box])
            yield self._estimate(
                places, counts[places], self._by_project_year(self._runs(box, rows, own), counts[places])
            )

    def _boxes(self, counts: Ints, places: Ints) -> Iterator[tuple[Box, Ints]]:
        """Boxes that hold these designs and not many others, and fit in memory."""
        box = tuple(tuple(np.unique(column).tolist()) for column in counts[places].T)
        designs, periods = math.prod(map(len, box)), len(self._periods)
        fits = designs * periods * len(self._loads) <= _MOST_ROWS and designs <= 8 * len(places)
        fits = fits and max(*map(len, box), math.prod(map(len, box[len(self._study.equipment) - 1 :]))) <= _MOST_COUNTS
        if designs == 1 or (fits and self._screen(self._pv[0]).lanes(box) * periods <= _MOST_LANES):
            yield box, places
            return
        longest = max(range(len(box)), key=lambda group: len(box[group]))
        lower = counts[places, longest] < box[longest][len(box[longest]) // 2]
        yield from self._boxes(counts, places[lower])
        yield from self._boxes(counts, places[~lower])

    def _runs(self, box: Box, rows: Ints, progress: Progress) -> Floats:
        """[year that is run, new or faded battery, design, period, column]"""
        capacities = dict.fromkeys([1.0, self._faded])
        years = [(self._pv[own[at]], float(self._loads[own[at]])) for own, nodes in self._stretches for at in nodes]
        found = []
        for ((pv, load), capacity), own in stages(progress, list(product(years, capacities))):
            run = partial(self._screen(pv).run, box, load, capacity, self._periods, self._threads, own)
            runs = self._kept((box, len(self._periods), pv, load, capacity), run)
            found.append(self._screen(pv).weighted(box, runs, self._measures)[rows])
        return np.reshape(found, (len(years), -1, *found[0].shape))

    def _by_project_year(self, runs: Floats, counts: Ints) -> Floats:
        """[project year, design, period, column]"""
        parts = []
        for years, nodes in self._stretches:
            own, runs = runs[: len(nodes)], runs[len(nodes) :]
            values, errors = (
                each.reshape(-1, *own.shape[1:])
                for each in interpolated(nodes, own.reshape(len(nodes), -1), len(years))
            )
            parts.append(self._with_doubt(values, errors))
        new, *faded = np.concatenate(parts).swapaxes(0, 1)
        return self._as_battery_fades(new, faded[0], counts) if faded else new

    def _with_doubt(self, rows: Floats, errors: Floats) -> Floats:
        rows[..., _RUNNING_COST:] += np.abs(errors[..., :_RUNNING_COST] @ self._measures)
        return rows

    def _as_battery_fades(self, new: Floats, faded: Floats, counts: Ints) -> Floats:
        """Each year's use sets the battery's age in the next."""
        study, battery = self._study, self._study.battery
        assert battery
        units, one = np.maximum(counts[:, len(study.equipment) - 1], 1), battery.model_copy(update={"count": 1})
        totals, worn, age_years = np.empty_like(new), np.zeros(len(counts)), np.zeros(len(counts))
        for year in range(len(new)):
            share = ((1 - (1 - study.economics.battery_fade) ** age_years) / (1 - self._faded))[:, None, None]
            change = faded[year] - new[year]
            bend = share * (1 - share) * -math.log(self._faded)  # Each further kWh of capacity does less than the last.
            totals[year] = self._with_doubt(new[year] + share * change, bend * change)
            drawn_kwh = totals[year, :, 0, ledger.DISCHARGED_KWH] / battery.discharge_efficiency / units
            wear = economics.wear_per_year(one, Usage(battery_drawn_kwh=drawn_kwh))
            if wear is not None:
                worn = worn + wear
                replaced, worn = worn > 1 - 1e-9, np.maximum(worn - np.floor(worn + 1e-9), 0)
                age_years = np.where(replaced, worn / np.maximum(wear, 1e-300) - 1, age_years)
            age_years = age_years + 1
        return totals

    def _estimate(self, places: Ints, counts: Ints, rows: Floats) -> Estimate:
        study, load_kw, columns = self._study, self._study.series.load_kw, rows.transpose(3, 2, 1, 0)
        assert load_kw is not None
        inverter, mean_kw = study.dispatch.inverter_efficiency, [[[load_kw[period].mean()]] for period in self._periods]
        demand_kwh = np.maximum(HOURS_PER_YEAR * self._loads * mean_kw / inverter, 1e-9)
        bought_kwh = np.tensordot(self._measures[:, _BOUGHT_KWH], columns[:_RUNNING_COST], 1)

        def figures(bought_kwh: Floats, blackouts: Floats) -> dict[str, Floats]:
            share = np.clip(1 - bought_kwh / demand_kwh, 0, 1)
            return {"renewable_share": share.min(axis=-1), "blackouts_per_year": blackouts.max(axis=-1)}

        least = figures(
            (bought_kwh - columns[_BOUGHT_KWH]) * (1 - study.exact.tolerance),
            (columns[ledger.BLACKOUTS] - columns[_BLACKOUTS]) * (1 - _BLACKOUTS_MARGIN),
        )
        likely = figures(bought_kwh, columns[ledger.BLACKOUTS]) | {
            "lole_h": columns[ledger.LOSS_H].max(axis=-1),
            "loee_kwh": columns[ledger.LOST_KWH].max(axis=-1) * inverter,
            "unmet_fraction": (columns[ledger.LOST_KWH] / demand_kwh).max(axis=-1),
        }
        cost = present_costs(study, counts, columns[:, 0])
        margin = ((columns[_RUNNING_COST, 0] + columns[_WEAR_COST, 0]) * economics.discounts(study.economics)).sum(-1)
        return Estimate(places, cost - margin, least, cost, likely)


def _measures_of(study: Study) -> Floats:
    """[total, measure]. The costs are for one year, and only serve to turn a margin on use into one on cost."""
    measures, battery = (
        np.zeros((ledger.FIRST_BLOCK + ledger.BLOCK * (len(study.generators) + len(load_points_of(study))), 4)),
        study.battery,
    )
    per_l = np.average(economics.fuel_prices(study.economics), weights=economics.discounts(study.economics))
    for index, group in enumerate(study.generators):
        block = measures[ledger.FIRST_BLOCK + ledger.BLOCK * index :]
        per_h = per_l * group.fuel_intercept_l_per_kwh * group.rated_kw + group.maintenance_per_running_hour
        block[ledger.RUNNING_H] = per_h, _wear_price(group, group.life_running_hours), 0, 0
        block[ledger.GENERATED_KWH] = per_l * group.fuel_slope_l_per_kwh, 0, 1, 0
    measures[ledger.IMPORTED_KWH] = study.grid.price_per_kwh if study.grid else 0, 0, 1, 0
    measures[ledger.DISCHARGED_KWH, _WEAR_COST] = (
        _wear_price(battery, battery.lifetime_throughput_kwh) if battery else 0
    )
    measures[ledger.BLACKOUTS, _BLACKOUTS] = 1
    return measures


def _wear_price(asset: Asset, life: float | None) -> float:
    """Twice the straight share of a replacement, because wear also brings all later replacements forward."""
    return 2 * economics.unit_renewal_price(asset) / (life or math.inf)


def _stretches(study: Study, loads: Floats, pv: Floats) -> Iterator[tuple[Ints, tuple[int, ...]]]:
    """The years between replacements of PV, and the places among them of those that are run."""
    smooth = years_ahead.years_to_evaluate(study, "exact") < len(loads)
    for years in np.split(np.arange(len(loads)), np.flatnonzero((np.diff(pv, axis=0) > 0).any(axis=1)) + 1):
        count = 1 if not (np.ptp(loads) or (pv < 1).any()) else _YEARS_RUN if smooth else len(years)
        yield years, tuple(np.unique(np.linspace(0, len(years) - 1, count).round().astype(int)).tolist())


def fixed_costs(study: Study, counts: Ints) -> Floats:
    """With no use at all. Use makes nothing cheaper, unless a negative discount rate rewards an early replacement."""
    unused = np.zeros((len(_measures_of(study)), len(counts), 1))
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
