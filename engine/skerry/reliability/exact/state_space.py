"""Which outage states the exact method follows.

A state gives each process's number of failed units. For generators whose failures follow use, it also gives the number
that ran in the hour before. Where the combinations are too many, the least probable are dropped.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from skerry.arrays import Floats, Ints
from skerry.reliability.capacity import binomial
from skerry.reliability.plant.model import outages_vary, runs_on
from skerry.reliability.plant.outages import Outage, common_outages_of, outages_of
from skerry.reliability.plant.timetable import unit_availability
from skerry.study.model import Study

MOST_DROPPED = 1e-6
"""The most probability that may be dropped: under a hundredth of an hour a year."""

_NEGLIGIBLE = 1e-15
_WORTH_DROPPING = 1e-11  # Once states must be dropped, this much goes in any case, which saves time.
_WORTH_SAVING = 0.8  # No states are dropped to save time unless at most this share of them is left.
_STARTS_PER_H = 1 / 8  # Of one unit: more than any plant is likely to make.


class Axis(NamedTuple):
    """One process. Its `rate` is the highest chance that a unit is out, in any weather and under any use."""

    units: int
    rate: float
    follows_use: bool = False
    varies: bool = False  # If not, numbers of failed units that are improbably low are left out too.

    @property
    def failed(self) -> range:
        return _likely_failed(self.units, self.rate, self.varies)

    @property
    def chances(self) -> Floats:
        """Of each number in `failed`."""
        chances = binomial(self.units, self.rate)[self.failed.start : self.failed.stop]
        return np.asarray(chances / chances.sum())

    @property
    def variants(self) -> Ints:
        """For each number in `failed`: how many numbers of running units it can have."""
        return self.units - np.array(self.failed) + 1 if self.follows_use else np.ones(len(self.failed), np.int64)


class StateSpace(NamedTuple):
    axes: tuple[Axis, ...]
    runs_on: bool  # Every state is there twice: without and with a generator that runs on.

    @property
    def size(self) -> int:
        """Before any state is dropped."""
        return math.prod(int(axis.variants.sum()) if axis.follows_use else len(axis.failed) for axis in self.axes) * (
            1 + self.runs_on
        )

    def likeliest(self, most: int) -> tuple[Ints, float]:
        """[combination, process]: the failed units of up to `most` states, in order; and the probability left out."""
        failed, states, left_out = _ranked(self, most)
        kept = len(failed)
        if self.size > most:
            kept = min(int((states <= most).sum()), int((left_out > _WORTH_DROPPING).sum()) + 1)
        dropped = 0.0 if self.size <= most else float(left_out[kept - 1]) if kept else 1.0
        return failed[:kept][np.lexsort(failed[:kept].T[::-1])], dropped

    def enough(self, most: int, droppable: float) -> int:
        """The fewest states, up to `most`, that leave out no more probability than is `droppable`."""
        _, states, left_out = _ranked(self, most)
        needed = int(states[min(int((left_out > droppable).sum()), len(states) - 1)])
        return needed if needed <= _WORTH_SAVING * min(self.size, most) else most


def state_space_of(study: Study) -> StateSpace:
    varies = outages_vary(study)

    def axis(outage: Outage) -> Axis:
        rate = outage.rate
        if outage.follows_use or (outage.fails and outage.weather):
            rate = 1 - unit_availability(outage, study.series, running=True, starts_per_h=_STARTS_PER_H).min().item()
        rate += (1 - rate) * outage.start_failure  # Just after it has been asked to start.
        return Axis(outage.units, rate, outage.follows_use, varies)

    return StateSpace(tuple(map(axis, (*outages_of(study), *common_outages_of(study)))), runs_on(study))


@lru_cache(maxsize=256)
def _likely_failed(units: int, rate: float, from_none: bool) -> range:
    likely = np.flatnonzero(binomial(units, rate) > _NEGLIGIBLE)
    return range(0 if from_none else likely[0], likely[-1] + 1)


@lru_cache(maxsize=64)
def _ranked(space: StateSpace, most: int) -> tuple[Ints, Ints, Floats]:
    """Up to `most` combinations. With each, the states so far and the probability of all that come after it."""
    # Combinations are ranked by the chance of so many failed units or more. So with any that is kept, all those with
    # fewer failed units are kept too, and along each axis the kept ones are the first few.
    failed, rank, probability = np.zeros((1, 0), np.int64), np.ones(1), np.ones(1)
    states = np.array([1 + space.runs_on])
    for axis in space.axes:
        numbers, chances = np.array(axis.failed), axis.chances
        or_more = np.cumsum(chances[::-1])[::-1] * (1 - 1e-9) ** np.arange(len(chances))
        ranks = np.outer(rank, or_more).ravel()
        before, own = np.divmod(np.argsort(-ranks, kind="stable")[:most], len(numbers))
        failed, rank = np.column_stack([failed[before], numbers[own]]), rank[before] * or_more[own]
        probability, states = probability[before] * chances[own], states[before] * axis.variants[own]
    return failed, np.cumsum(states), np.maximum(1 - np.cumsum(probability), 0)
