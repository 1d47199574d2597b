"""The least that a design's limited figures can be, judged by the project year that asks the most of it."""

import math
from collections.abc import Callable, Iterable
from functools import partial

import numpy as np

from skerry.arrays import HOURS_PER_YEAR, Floats, Ints
from skerry.reliability import ageing, years_ahead
from skerry.reliability.effort import exact_year_s, simulated_year_s
from skerry.reliability.exact.method import MOST_STATES_WITH_BATTERY
from skerry.reliability.exact.state_space import MOST_DROPPED, state_space_of
from skerry.reliability.plant.bank import bank_of, has_storage
from skerry.reliability.plant.model import is_random
from skerry.reliability.plant.outages import common_outages_of, outages_of
from skerry.reliability.results.limits import LOWER_LIMITS
from skerry.result import Result
from skerry.sizing.bounds.floors import Counts, Floors, periods_of
from skerry.sizing.bounds.project_years import Year
from skerry.sizing.memo import Memo
from skerry.sizing.space import hours_of_load, with_units
from skerry.study.model import Study, with_sampling

Figures = dict[str, Floats]
"""Each by [period, design]."""

ROUGH_TOLERANCE = 0.25

_STANDARD_ERRORS = 5
_RUNS = 64, 512, 4096
_MOST_TIME = 1 / 3  # Of an evaluation's.
_AGE_DOUBT = 0.05  # A slightly older battery can move a planned outage, or a generator's start.
_USE = ("fuel_l", "generator_hours", "imported_kwh", "battery_discharged_kwh")
_UNSEEN_OUTAGES = 7  # A sample that should have so many shows none less than once in a thousand times.


class HardestYear:
    """For the designs that differ from `largest` in their counts alone.

    The floors take the year with the highest load, which all designs share. The slower checks take a design's own.
    """

    def __init__(self, largest: Study, memo: Memo) -> None:
        loads, capacities = ageing.load_factors(largest.economics), ageing.most_capacity(largest)
        year = max(range(len(loads)), key=lambda year: (loads[year], -capacities[year], year))
        self._largest, self._study = largest, _study_in(largest, year, capacities[year].item())
        self._memo, self._kept, self._periods = memo, memo.arrays(self._study).of, periods_of(largest)
        self.sample_years = [runs * max(round(largest.series.hours / HOURS_PER_YEAR), 1) for runs in _RUNS]
        self._floors = Floors(self._study)
        self.years_differ = ageing.years_differ(largest)
        battery = largest.battery
        self._knows_capacity = not (battery and battery.lifetime_throughput_kwh and largest.economics.battery_fade)
        drops = state_space_of(largest).size > MOST_STATES_WITH_BATTERY
        load_kw, self._dropped_h = self._study.series.load_kw, drops * MOST_DROPPED * HOURS_PER_YEAR
        assert load_kw is not None
        self._dropped_kwh = self._dropped_h * load_kw.max()
        self._demand_kwh = np.array([[max(HOURS_PER_YEAR * load_kw[own].mean(), 1e-9)] for own in self._periods])

    def quick(self, counts: Ints) -> Figures:
        """`counts` is [design, group]."""
        return self._floors_by("quick", list(map(tuple, counts.tolist())), self._floors.quick)

    def hour_by_hour(self, counts: Counts) -> Figures:
        return self._floors_by("hourly", [counts], partial(map, self._floors.hour_by_hour))

    def as_scheduled(self, counts: Counts) -> Figures:
        """Hour by hour, with the design's planned outages. Where they are placed depends on the battery's capacity."""
        study = with_units(self._study, counts)
        if not (self._knows_capacity and any(group.count and group.planned_outage_h for group in study.equipment)):
            return {}
        return self._floors_by("scheduled", [counts], lambda _: [Floors(study, schedules=True).hour_by_hour(counts)])

    def evaluated(self, counts: Counts, year: Year) -> Figures:
        """By the exact method: one of many years in full, or else at a wide tolerance if that is any quicker."""
        study = self._study_of(counts, year)
        if not self.years_differ:
            if study.exact.tolerance >= ROUGH_TOLERANCE or not has_storage(study):
                return {}
            study = study.with_changes({"exact.tolerance": ROUGH_TOLERANCE})
        return self.at_best(self._memo.result(study, "exact"), year, study.exact.tolerance)

    def simulated(self, counts: Counts, year: Year, years: int) -> Result | None:
        """None for a design that is about as quick to evaluate."""
        study = self._study_of(counts, year)
        lasts_h = hours_of_load(study, bank_of(study).span_kwh)
        finer = np.clip(lasts_h / 4, 1, 8)  # A larger battery needs more levels of charge.
        evaluation_s = exact_year_s(study) * finer * study.series.hours / HOURS_PER_YEAR
        if not (lasts_h and is_random(study)) or years * simulated_year_s(study) > _MOST_TIME * evaluation_s:
            return None
        return self._memo.result(with_sampling(study, years), "monte-carlo")

    def at_best(self, result: Result, year: Year, tolerance: float = 0.0) -> Figures:
        """The figures, moved by some standard errors and by this tolerance, and by the study's own."""
        rows, figures = [result.figures, *(result.by_weather_year or ())][: len(self._periods)], {}
        doubt = tolerance + self._study.exact.tolerance + _AGE_DOUBT * (not year.is_sure)
        for key in years_ahead.YEARLY_LIMITS:
            if key in result.upper_bounds or not all(key in row for row in rows):
                continue
            values, sign = np.array([[row[key]] for row in rows]), 1 if key in LOWER_LIMITS else -1
            # One weather year has fewer samples than the whole series, and an error in line with its size.
            scale = np.sqrt(
                np.maximum(values / (values[0, 0] or 1), 1) * np.where(np.arange(len(rows))[:, None], len(rows), 1)
            )
            error = _STANDARD_ERRORS * result.standard_error.get(key, 0.0) * scale
            figures[key] = np.maximum(values + sign * (error + doubt * values), 0)
        return figures

    def doubt_of_use(self, result: Result) -> float:
        """The share by which the simulation could overstate the costs that depend on use, over the whole project."""
        if self.years_differ:
            return 1.0
        errors = [result.standard_error.get(key, 0.0) / (result.figures.get(key) or math.inf) for key in _USE]
        repair_h = max(own.repair_hours or 0 for own in (*outages_of(self._study), *common_outages_of(self._study)))
        unseen = _UNSEEN_OUTAGES * repair_h / (HOURS_PER_YEAR * (result.years or 1))
        return min(_STANDARD_ERRORS * max(errors) + unseen, 1.0)

    def _study_of(self, counts: Counts, year: Year) -> Study:
        if not self.years_differ:
            return with_units(self._study, counts)
        study = with_units(self._largest, counts)
        return _study_in(study, year.number, ageing.capacity_at(study, year.age_years) if ageing.fades(study) else 1.0)

    def _floors_by(self, name: str, designs: list[Counts], find: Callable[[list[Counts]], Iterable[Floats]]) -> Figures:
        """The exact method's figures are only as close to the model's as its tolerance and its dropped states allow."""
        floors = self._kept((name, len(self._periods)), designs, find)
        lole_h, lost_kwh = np.array(floors).T * (1 - self._study.exact.tolerance)
        loee_kwh = np.maximum(lost_kwh * self._study.dispatch.inverter_efficiency - self._dropped_kwh, 0)
        return {
            "lole_h": np.maximum(lole_h - self._dropped_h, 0),
            "loee_kwh": loee_kwh,
            "unmet_fraction": loee_kwh / self._demand_kwh,
        }


def _study_in(study: Study, year: int, capacity: float) -> Study:
    load, pv = ageing.load_factors(study.economics)[year].item(), ageing.pv_factors(study)[year].tolist()
    return ageing.study_in(study, load, capacity, pv)
