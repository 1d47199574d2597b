"""The screen's totals through the project's years, as costs and as the figures that can be limited."""

import math
from collections.abc import Iterator
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from skerry import economics
from skerry.arrays import HOURS_PER_YEAR, Floats, Ints
from skerry.economics import Usage
from skerry.reliability import years_ahead
from skerry.reliability.dispatch import ledger
from skerry.reliability.interpolation import interpolated
from skerry.sizing.floors import periods_of
from skerry.sizing.memo import Memo
from skerry.sizing.screen import LEAST, LIKELY, Box, Screen
from skerry.study.equipment import Asset, Battery, Generator
from skerry.study.model import Study
from skerry.work import Progress, stages

_YEARS_RUN = 5  # The other project years are interpolated.
_MOST_LANES = 50_000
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
        limits, battery, differ = largest.limits, largest.battery, years_ahead.years_differ(largest)
        by_year = limits.renewable_share is not None or limits.blackouts_per_year is not None
        self._periods = periods_of(largest)[: None if by_year else 1]
        years = largest.economics.years if differ else 1
        self._loads, pv = years_ahead.load_factors(largest.economics)[:years], years_ahead.pv_factors(largest)[:years]
        self._stretches = list(_stretches(largest, self._loads, pv))
        self._pv = [tuple(own) for own in pv.tolist()]
        oldest_years = min(years - 1, battery.life_years or math.inf) if battery and battery.count else 0
        self._faded = (1 - largest.economics.battery_fade) ** oldest_years
        self._screen = cache(lambda pv: Screen(years_ahead.study_in(largest, 1, 1, pv)))

    def of(self, counts: Ints, progress: Progress) -> Iterator[Estimate]:
        """`counts` is [design, group], and the estimates' `places` are its rows."""
        for (box, places), own in stages(progress, list(self._boxes(counts, np.arange(len(counts))))):
            within = [np.searchsorted(axis, column) for axis, column in zip(box, counts[places].T, strict=True)]
            rows = np.ravel_multi_index(within, [len(axis) for axis in box])
            totals = self._by_project_year(self._runs(box, own)[:, :, :, rows], counts[places])
            least, likely = (self._figures(totals[kind]) for kind in (LEAST, LIKELY))
            kept = {"blackouts_per_year": least["blackouts_per_year"] * (1 - _BLACKOUTS_MARGIN)}
            bought = (1 - least["renewable_share"]) * (1 - self._study.exact.tolerance)
            costs = [present_costs(self._study, counts[places], own[:, 0]) for own in totals]
            yield Estimate(places, costs[LEAST], kept | {"renewable_share": 1 - bought}, costs[LIKELY], likely)

    def _boxes(self, counts: Ints, places: Ints) -> Iterator[tuple[Box, Ints]]:
        """Boxes that hold these designs and not many others, and fit in memory."""
        box = tuple(tuple(np.unique(column).tolist()) for column in counts[places].T)
        designs, periods = math.prod(map(len, box)), len(self._periods)
        fits = designs * periods * len(self._loads) <= _MOST_ROWS and designs <= 8 * len(places)
        if designs == 1 or (fits and self._screen(self._pv[0]).lanes(box) * periods <= _MOST_LANES):
            yield box, places
            return
        longest = max(range(len(box)), key=lambda group: len(box[group]))
        lower = counts[places, longest] < box[longest][len(box[longest]) // 2]
        yield from self._boxes(counts, places[lower])
        yield from self._boxes(counts, places[~lower])

    def _runs(self, box: Box, progress: Progress) -> Floats:
        """[year that is run, new or faded battery, LEAST or LIKELY, design, period, total]"""
        capacities, run = (
            dict.fromkeys([1.0, self._faded]),
            [years[at] for years, nodes in self._stretches for at in nodes],
        )
        cases = [(self._pv[year], float(self._loads[year]), own) for year in run for own in capacities]
        runs = [
            self._kept(
                (box, len(self._periods), pv, load, capacity),
                partial(self._screen(pv).totals, box, load, capacity, self._periods, self._threads, own),
            )
            for (pv, load, capacity), own in stages(progress, cases)
        ]
        return np.reshape(runs, (len(run), -1, *runs[0].shape))

    def _by_project_year(self, runs: Floats, counts: Ints) -> Floats:
        """[LEAST or LIKELY, design, period, total, project year]"""
        parts = []
        for years, nodes in self._stretches:
            own, runs = runs[: len(nodes)], runs[len(nodes) :]
            values, errors = (
                each.reshape(-1, *own.shape[1:])
                for each in interpolated(nodes, own.reshape(len(nodes), -1), len(years))
            )
            values[:, :, LEAST] -= errors[:, :, LEAST]
            parts.append(values)
        totals = np.moveaxis(np.concatenate(parts), 0, -1)
        return np.maximum(totals[0] if len(totals) == 1 else self._as_battery_fades(totals[0], totals[1], counts), 0)

    def _as_battery_fades(self, new: Floats, faded: Floats, counts: Ints) -> Floats:
        """Each year's use sets the battery's age in the next."""
        study, battery = self._study, self._study.battery
        assert battery
        units, one = np.maximum(counts[:, len(study.equipment) - 1], 1), battery.model_copy(update={"count": 1})
        totals, worn, age_years = np.empty_like(new), np.zeros(len(counts)), np.zeros(len(counts))
        for year in range(new.shape[-1]):
            share = ((1 - (1 - study.economics.battery_fade) ** age_years) / (1 - self._faded))[:, None, None]
            change = faded[..., year] - new[..., year]
            totals[..., year] = new[..., year] + share * change
            totals[LEAST, ..., year] -= np.abs(change[LEAST]) * share * (1 - share) * -math.log(self._faded)
            drawn_kwh = totals[LIKELY, :, 0, ledger.DISCHARGED_KWH, year] / battery.discharge_efficiency / units
            wear = economics.wear_per_year(one, Usage(battery_drawn_kwh=drawn_kwh))
            if wear is not None:
                worn = worn + wear
                replaced, worn = worn > 1 - 1e-9, np.maximum(worn - np.floor(worn + 1e-9), 0)
                age_years = np.where(replaced, worn / np.maximum(wear, 1e-300) - 1, age_years)
            age_years = age_years + 1
        return totals

    def _figures(self, totals: Floats) -> dict[str, Floats]:
        """`totals` is [design, period, total, project year]."""
        study, load_kw = self._study, self._study.series.load_kw
        assert load_kw is not None
        by_total, inverter = np.moveaxis(totals, (2, 1), (0, 1)), study.dispatch.inverter_efficiency
        mean_kw = np.array([load_kw[period].mean() for period in self._periods])[:, None, None]
        demand_kwh = np.maximum(HOURS_PER_YEAR * mean_kw * self._loads / inverter, 1e-9)
        generated = [
            ledger.FIRST_BLOCK + ledger.BLOCK * own + ledger.GENERATED_KWH for own in range(len(study.generators))
        ]
        bought_kwh = by_total[[ledger.IMPORTED_KWH, *generated]].sum(axis=0)
        return {
            "lole_h": by_total[ledger.LOSS_H].max(axis=-1),
            "loee_kwh": by_total[ledger.LOST_KWH].max(axis=-1) * inverter,
            "unmet_fraction": (by_total[ledger.LOST_KWH] / demand_kwh).max(axis=-1),
            "blackouts_per_year": by_total[ledger.BLACKOUTS].max(axis=-1),
            "renewable_share": np.maximum(1 - bought_kwh / demand_kwh, 0).min(axis=-1),
        }


def _stretches(study: Study, loads: Floats, pv: Floats) -> Iterator[tuple[Ints, tuple[int, ...]]]:
    """The years between replacements of PV, and the places among them of those that are run."""
    smooth = years_ahead.years_to_evaluate(study, "exact") < len(loads)
    for years in np.split(np.arange(len(loads)), np.flatnonzero((np.diff(pv, axis=0) > 0).any(axis=1)) + 1):
        count = 1 if not (np.ptp(loads) or (pv < 1).any()) else _YEARS_RUN if smooth else len(years)
        yield years, tuple(np.unique(np.linspace(0, len(years) - 1, count).round().astype(int)).tolist())


def present_costs(study: Study, counts: Ints, totals: Floats | None = None) -> Floats:
    """Each design's net present cost, given `totals` by [design, total, project year], or else with no use at all."""
    money, cost = study.economics, np.full(len(counts), economics.fixed_cost(study.economics))
    if totals is None:
        totals = np.zeros((len(counts), ledger.FIRST_BLOCK + ledger.BLOCK * len(study.generators), 1))
    paid = totals[:, ledger.IMPORTED_KWH] * (study.grid.price_per_kwh if study.grid else 0.0)
    running_h = {}
    for index, group in enumerate(study.generators):
        block = totals[:, ledger.FIRST_BLOCK + ledger.BLOCK * index :]
        running_h[group.name] = block[:, ledger.RUNNING_H]
        paid = paid + group.fuel_l(block[:, ledger.RUNNING_H], block[:, ledger.GENERATED_KWH]) * economics.fuel_prices(
            money
        )
    drawn_kwh = totals[:, ledger.DISCHARGED_KWH] / (study.battery.discharge_efficiency if study.battery else 1)
    for asset, units in zip(study.assets, counts.T, strict=True):
        for count in np.unique(units).tolist():
            own = units == count
            usage = Usage({name: hours[own] for name, hours in running_h.items()}, battery_drawn_kwh=drawn_kwh[own])
            cost[own] += _least_cost(asset.model_copy(update={"count": count}), study, usage)
    return np.asarray(cost + (paid * economics.discounts(money)).sum(axis=1))


def _least_cost(asset: Asset, study: Study, least: Usage) -> Floats:
    """More use never makes a group cheaper, unless a negative discount rate rewards an early replacement."""
    wears = (isinstance(asset, Generator) and asset.life_running_hours) or (
        isinstance(asset, Battery) and asset.lifetime_throughput_kwh
    )
    if wears and study.economics.discount_rate < 0:
        most_salvage = economics.renewal_price(asset) * economics.discounts(study.economics)[-1]
        unworn = asset.model_copy(update={"replacement_cost": 0.0})
        return np.asarray(economics.asset_cost(unworn, study.economics, least) - most_salvage)
    return economics.asset_cost(asset, study.economics, least)
