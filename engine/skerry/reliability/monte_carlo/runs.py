"""Monte Carlo's runs: how a study's years are divided into them, and their simulation."""

import math

import numpy as np

from skerry.arrays import HOURS_PER_YEAR
from skerry.reliability.monte_carlo.draws import draws_of
from skerry.reliability.plant.bank import BANK
from skerry.reliability.plant.model import Plant, has_random_load, has_random_sun, is_random
from skerry.reliability.plant.outages import require_repair_times, stream_key
from skerry.reliability.simulation.histories import Batch, Draws, Histories, Schedule, simulate
from skerry.reliability.simulation.warm_up import WarmUp
from skerry.study.model import Study

YEARS_PER_TASK = 1000
_FEWEST_PER_TASK = 250  # Runs, so that the lanes are well used.
_FEWEST_LONG_RUNS = 48
_FEW_UNITS = 32
_FEWEST_TASKS = 12
_MOST_JOINED = 4
_MOST_WITH_DRAWS = 64
_DRAWS_PER_TASK = 4_000_000


class Runs:
    """A run is whole passes through the series, and as near to whole years as that allows."""

    def __init__(self, study: Study, plant: Plant) -> None:
        require_repair_times(study)
        self._study, self.plant, self.random = study, plant, is_random(study)
        run_h = plant.hours * max(round(HOURS_PER_YEAR / plant.hours), 1)
        years = max(round(run_h / HOURS_PER_YEAR), 1)
        ends_h = sorted({*(run_h * year // years for year in range(years + 1)), *plant.year_edges})
        self.schedule = Schedule(0, run_h, years, np.array(ends_h))

    def tasks(self) -> list[range]:
        """They depend on the study alone, so the result is the same on any number of threads."""
        study, schedule, settings = self._study, self.schedule, self._study.monte_carlo
        runs = math.ceil((settings.years or settings.most_years) / schedule.years) if self.random else 1
        size = max(YEARS_PER_TASK // schedule.years, _FEWEST_PER_TASK)
        if has_random_load(study) or has_random_sun(study):
            size = min(max(_DRAWS_PER_TASK // (schedule.run_h * (len(study.load_points) + 2)), 1), _MOST_WITH_DRAWS)
        elif schedule.years > 1:  # A few long runs are still work for two threads.
            size = min(size, max(math.ceil(runs / 2), _FEWEST_LONG_RUNS))
        elif settings.years and self.plant.failing["count"].sum() <= _FEW_UNITS:
            # Such years are so quick that summing up each task would be much of the time, so tasks are joined.
            size *= min(max(runs // (_FEWEST_TASKS * size), 1), _MOST_JOINED)
        return [range(first, min(first + size, runs)) for first in range(0, runs, size)]

    def draws(self, task: range) -> Draws:
        return draws_of(self._study, self.plant, self._study.monte_carlo.seed, task, self.schedule.run_h)

    def simulate(self, starts: list[WarmUp], task: range, draws: Draws, *, traced: bool = False) -> Histories:
        """The same runs for each of some battery banks. A longer warm-up than a bank needs changes nothing."""
        columns = np.tile(np.arange(len(task)), len(starts))
        banks = np.repeat(np.array([start.bank for start in starts], BANK), len(task))
        seed = np.uint64(stream_key(self._study.monte_carlo.seed))
        schedule = self.schedule._replace(lead_h=max(start.lead_h for start in starts))
        return simulate(
            self.plant, schedule, Batch(seed, task.start + columns, columns, banks, len(task)), draws, traced
        )
