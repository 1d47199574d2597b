"""Which years of a project the screen runs, and the totals of every year from those runs.

Each design wears its battery at its own rate. So each year that is run is run with several ages of the battery, evenly
spaced from new to as old as the project then is.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from skerry import economics
from skerry.arrays import Floats, Ints
from skerry.economics import Usage
from skerry.reliability import ageing, years_ahead
from skerry.reliability.dispatch import ledger
from skerry.reliability.year_choice import Conditions, interpolated
from skerry.sizing.bounds.measures import DISCHARGED_KWH, FIRST_MARGIN, measures_of
from skerry.study.model import Study

_FEWEST_YEARS = 5
_FEWEST_AGES, _MOST_AGES = 3, 6
_WIDEST_STEP = 0.25  # Between two runs, in the logarithm of the load over the battery's capacity.
_ROUNDING = 1e-9  # Of a battery's life.


class Year(NamedTuple):
    """One design's project year, counted from 0, with the least age that its battery can have then."""

    number: int = 0
    age_years: float = 0.0
    is_sure: bool = True  # Whether the battery has just that age.


class ProjectYears:
    """For the designs that differ from `largest` in their counts alone."""

    def __init__(self, largest: Study) -> None:
        self._study, self._measures = largest, measures_of(largest)
        years = largest.economics.years if ageing.years_differ(largest) else 1
        self.loads, pv = ageing.load_factors(largest.economics)[:years], ageing.pv_factors(largest)[:years]
        kept = 1 - largest.economics.battery_fade * (ageing.fades(largest) and years > 1)
        ages = 1 if kept == 1 else _points(-math.log(kept) * (years - 1), _FEWEST_AGES, _MOST_AGES)
        self._stretches = list(_stretches(largest, self.loads, pv, kept))
        shares = np.linspace(0, 1, ages).tolist()
        grid = [
            [Conditions(self.loads[year].item(), kept ** (share * year), tuple(pv[year].tolist())) for share in shares]
            for own, nodes in self._stretches
            for year in own[list(nodes)].tolist()
        ]
        self.runs = list(dict.fromkeys(run for row in grid for run in row))
        self._run_of = np.array([[self.runs.index(run) for run in row] for row in grid])
        self.rows = years * ages  # For each design and period, while `totals` works.

    def totals(self, runs: Floats, counts: Ints) -> tuple[Floats, list[Year]]:
        """[project year, design, period, column], and each design's hardest year. `runs` has the run first."""
        by_age = self._by_age(runs)
        if by_age.shape[1] == 1:
            paths = [(by_age[:, 0], np.zeros((len(by_age), len(counts))))]
        else:
            # A little more or less use can move a replacement into another year, and with it a whole year of fade.
            bends, wears = self._bends(by_age), self._study.battery and self._study.battery.lifetime_throughput_kwh
            paths = [
                self._as_battery_fades(by_age, bends, counts, doubts) for doubts in ((0, -1, 1) if wears else (0,))
            ]
        totals = paths[0][0]
        for other, _ in paths[1:]:
            margins = (totals - other)[..., :FIRST_MARGIN] @ self._measures + other[..., FIRST_MARGIN:]
            totals[..., FIRST_MARGIN:] = np.maximum(totals[..., FIRST_MARGIN:], margins)
        loss_h = np.min([rows[:, :, 0, ledger.LOSS_H] for rows, _ in paths], axis=0)
        numbers = len(loss_h) - 1 - loss_h[::-1].argmax(axis=0)
        ages = np.array([own[numbers, np.arange(len(counts))] for _, own in paths]).round(6)
        return totals, list(
            map(Year, numbers.tolist(), ages.min(axis=0).tolist(), (np.ptp(ages, axis=0) == 0).tolist())
        )

    def _by_age(self, runs: Floats) -> Floats:
        """[project year, age, design, period, column]"""
        parts, first = [], 0
        for years, nodes in self._stretches:
            own, first = runs[self._run_of[first : first + len(nodes)]], first + len(nodes)
            rows, errors = (
                each.reshape(-1, *own.shape[1:])
                for each in interpolated(nodes, own.reshape(len(nodes), -1), len(years))
            )
            rows[..., FIRST_MARGIN:] += errors[..., :FIRST_MARGIN] @ self._measures
            parts.append(rows)
        return np.concatenate(parts)

    def _bends(self, by_age: Floats) -> Floats:
        """How much each measure's slope changes at each age that is run.

        A measure that bends only one way stays between its chords and their neighbours' extensions. It is at worst
        level before the first age, and nothing is known beyond the last.
        """
        slopes = np.diff(by_age[..., :FIRST_MARGIN] @ self._measures, axis=1)
        return np.abs(np.diff(slopes, axis=1, prepend=0, append=1e100))

    def _as_battery_fades(self, by_age: Floats, bends: Floats, counts: Ints, doubts: int) -> tuple[Floats, Floats]:
        """The totals and the battery's ages. Each year's use, moved by so many times its margin, sets the next age."""
        battery, designs, last = self._study.battery, np.arange(len(counts)), by_age.shape[1] - 1
        assert battery
        one, units = battery.model_copy(update={"count": 1}), np.maximum(counts[:, len(self._study.equipment) - 1], 1)
        totals, ages, (worn, age_years) = np.empty_like(by_age[:, 0]), [], np.zeros((2, len(counts)))
        for year, (rows, own, bend) in enumerate(zip(totals, by_age, bends, strict=True)):
            ages.append(age_years)
            place = np.minimum(age_years / max(year, 1), 1) * last
            before = np.minimum(place.astype(int), last - 1)
            share = (place - before)[:, None, None]
            rows[:] = (1 - share) * own[before, designs] + share * own[before + 1, designs]
            rows[..., FIRST_MARGIN:] += np.minimum(
                share * bend[before, designs], (1 - share) * bend[before + 1, designs]
            )

            given_kwh = rows[:, 0, ledger.DISCHARGED_KWH]
            given_kwh = given_kwh + doubts * (rows[:, 0, DISCHARGED_KWH] + self._study.exact.tolerance * given_kwh)
            drawn_kwh = np.maximum(given_kwh, 0) / battery.discharge_efficiency / units
            if (wear := economics.wear_per_year(one, Usage(battery_drawn_kwh=drawn_kwh))) is not None:
                worn = worn + wear
                replaced, worn = worn > 1 - _ROUNDING, np.maximum(worn - np.floor(worn + _ROUNDING), 0)
                age_years = np.where(replaced, worn / np.maximum(wear, 1e-300) - 1, age_years)
            age_years = age_years + 1
        return totals, np.array(ages)


def _stretches(study: Study, loads: Floats, pv: Floats, kept: float) -> Iterator[tuple[Ints, tuple[int, ...]]]:
    """The years between replacements of PV, and the places among them of those that are run."""
    smooth = years_ahead.years_to_evaluate(study, "exact") < len(loads)
    step = abs(math.log1p(study.economics.load_growth)) - math.log(kept)
    for years in np.split(np.arange(len(loads)), np.flatnonzero((np.diff(pv, axis=0) > 0).any(axis=1)) + 1):
        count = _points(step * (len(years) - 1), _FEWEST_YEARS if smooth else len(years), len(years))
        yield years, tuple(np.linspace(0, len(years) - 1, count).round().astype(int).tolist())


def _points(spread: float, fewest: int, most: int) -> int:
    return min(max(math.ceil(spread / _WIDEST_STEP) + 1, fewest), most)
