"""The designs that no other beats on both cost and reliability."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from skerry.reliability.methods import choose_method
from skerry.sizing import genetic
from skerry.sizing.bounds.stages import Bound
from skerry.sizing.memo import SHARED
from skerry.sizing.outcome import Candidate
from skerry.sizing.search import MOST_DESIGNS, MOST_DESIGNS_BY_DEFAULT
from skerry.sizing.trials import Goal, OutOfTime, Trial, Trials
from skerry.study.model import Study
from skerry.waiting import offer_so_far
from skerry.work import Progress, silent

_SMALL_SPACE = 1000
_SMALL_WITH_BOUNDS = 5000
_LOSS_LIMITS = ("lole_h", "loee_kwh", "unmet_fraction", "lolf_per_year", "longest_outage_h")
_MOST_TO_FINISH = 300
_MOST_NEIGHBOURS = 150


class Front(NamedTuple):
    """`points` rise in cost, and each loses less than all before it in hours or in energy."""

    points: tuple[Candidate, ...]
    complete: bool
    noisy: bool
    designs: int
    evaluated: int
    stopped: bool = False


class _NonDominated(Goal):
    """The trials that no other matches in cost, LOLE and LOEE at once. Below `enough_lole_h`, less loss is no gain."""

    def __init__(self, enough_lole_h: float, worst_lole_h: float) -> None:
        self._enough_h, self._worst_h, self._objectives = enough_lole_h, worst_lole_h, np.zeros((0, 3))
        self.trials: list[Trial] = []

    def wants(self, bound: Bound) -> bool:
        allowed = not bound.violation and bound.lole_h <= self._worst_h * (1 + 1e-12)
        return allowed and not (self._objectives <= self._objectives_of(bound)).all(axis=1).any()

    def add(self, trial: Trial) -> None:
        if self.wants(trial.figures):
            kept = np.flatnonzero((self._objectives < self._objectives_of(trial.figures)).any(axis=1))
            self.trials = [*(self.trials[place] for place in kept), trial]
            self._objectives = np.array([self._objectives_of(other.figures) for other in self.trials])

    def turns_for(self, queue: Sequence[tuple[Bound, Bound]]) -> int:
        turns, least_h = 0, math.inf
        for bound, likely in queue:
            if least_h > max(bound.lole_h, self._enough_h):
                turns, least_h = turns + 1, min(least_h, likely.lole_h)
        return turns

    def _objectives_of(self, bound: Bound) -> tuple[float, float, float]:
        return (bound.cost, 0.0, 0.0) if bound.lole_h <= self._enough_h else (bound.cost, bound.lole_h, bound.loee_kwh)


def front(
    study: Study,
    method: str | None = None,
    search: str | None = None,
    threads: int | None = None,
    *,
    enough_lole_h: float = 0.01,
    worst_lole_h: float | None = None,
    time_limit_s: float | None = None,
    progress: Progress = silent,
) -> Front:
    """The trade-off within the study's [search] ranges, its budget, its renewable share and its limit on blackouts.

    It runs from the cheapest design with a LOLE of `worst_lole_h` or less to the cheapest with `enough_lole_h` or less.
    `search` is "proven" for the complete front, or "ga" for NSGA-II. By default NSGA-II runs on large spaces, and the
    front is completed if little is then left. After `time_limit_s`, the front so far is returned.
    """
    if study.limits.longest_outage_h is not None:
        method = choose_method(study, method)[0]
    # The front is that of the mean. The limits that remain apply to the weather year that the study names.
    as_limit = study.limits.weather == "mean"
    loss_limits = {f"limits.{key}": None for key in _LOSS_LIMITS} | {
        "limits.lole_h": worst_lole_h if as_limit else None
    }
    trials = Trials(study.with_changes(loss_limits), method, SHARED, threads, progress, time_limit_s)
    goal = _NonDominated(enough_lole_h, math.inf if as_limit or worst_lole_h is None else worst_lole_h)
    space = trials.space
    listed = search != "ga" and space.size <= (MOST_DESIGNS if search else MOST_DESIGNS_BY_DEFAULT)
    small = _SMALL_WITH_BOUNDS if trials.bounds.apply and not trials.always_noisy() else _SMALL_SPACE
    complete = listed and (search == "proven" or space.size <= small)

    def objectives(figures: Bound) -> tuple[float, float]:
        return figures.cost, math.log(max(figures.lole_h, enough_lole_h, 1e-12))

    def points() -> tuple[Candidate, ...]:
        return tuple(trials.candidate(trial, study) for trial in sorted(goal.trials))

    offer_so_far(progress, lambda: points() or None)
    stopped = False
    try:
        if complete:
            trials.open(space.everything(), goal, share=0.1)
        else:
            genetic.evolve_front(trials, goal, objectives, study.monte_carlo.seed)
            complete = listed and len(trials.open(space.everything(), goal)) <= _MOST_TO_FINISH
        nearby = (other for trial in goal.trials for other in space.neighbours(trial.design))
        trials.evaluate_wanted(
            space.everything() if complete else list(nearby), goal, None if complete else _MOST_NEIGHBOURS, 1.0
        )
    except OutOfTime:
        trials.ignore_cancelling()
        complete, stopped = False, True
        for trial in trials.done.values():
            goal.add(trial)
    noisy = any(trial.noisy for trial in trials.done.values())
    return Front(points(), complete and not noisy, noisy, space.size, len(trials.done), stopped)
