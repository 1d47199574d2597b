"""The designs tried so far, and the one step that every search is made of: evaluate what could still win."""

import math
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing, suppress
from functools import partial
from heapq import nsmallest
from typing import NamedTuple, Protocol

from skerry.errors import Cancelled, InputError
from skerry.reliability.methods import choose_method
from skerry.reliability.plant.model import is_random
from skerry.reliability.plant.outages import without_repair_time
from skerry.reliability.results.limits import LOWER_LIMITS, Check, check_limits
from skerry.result import FIGURES, Result
from skerry.sizing.bounds.stages import FIXED, FLOORED, SCREENED, Bound, Bounds
from skerry.sizing.effort import search_effort
from skerry.sizing.memo import Memo
from skerry.sizing.outcome import Candidate
from skerry.sizing.space import Design, Space
from skerry.study.model import Study, with_sampling
from skerry.study.sizes import design_text
from skerry.waiting import expect
from skerry.work import Progress, in_order, silent, thread_count

SEARCH_YEARS = 2048

_AHEAD = 32  # Designs for each thread. So many can be ruled out while one is evaluated.


class OutOfTime(Cancelled):
    """The search has used the time that it was given."""


class _Unwanted(Exception):
    """A design that a thread took up ahead of its turn has been beaten meanwhile."""


class Trial(NamedTuple):
    """An evaluated design. Trials sort from the best: by how far they miss the limits, then by cost."""

    violation: float
    cost: float
    design: Design
    result: Result
    noisy: bool

    @property
    def figures(self) -> Bound:
        return Bound(self.violation, self.cost, self.result.lole_h or 0.0, self.result.loee_kwh or 0.0, self.design)


class Goal(Protocol):
    """What a search is after. A design that it does not want now, it will never want."""

    def wants(self, bound: Bound) -> bool: ...

    def add(self, trial: Trial) -> None: ...

    def turns_for(self, queue: Sequence[tuple[Bound, Bound]]) -> int:
        """About how many of these wanted designs will still be wanted in their turn. Each has its likely figures."""
        return len(queue)


class Best(Goal):
    """The `keep` best trials. With `feasible`, a design that must miss a limit is of no interest."""

    def __init__(self, trials: Iterable[Trial], keep: int = 1, *, feasible: bool = False) -> None:
        self.keep, self._feasible, self.trials = keep, feasible, sorted(trials)[:keep]

    def wants(self, bound: Bound) -> bool:
        if self._feasible and bound.violation:
            return False
        return len(self.trials) < self.keep or bound[:2] < self.trials[-1][:2]

    def add(self, trial: Trial) -> None:
        self.trials = sorted([*self.trials, trial])[: self.keep]


class Trials:
    """One search's state. Nothing in it depends on the number of threads, or on what the memo already held."""

    def __init__(
        self,
        study: Study,
        method: str | None,
        memo: Memo,
        threads: int | None,
        progress: Progress,
        time_limit_s: float | None = None,
    ) -> None:
        self.space, self.method, self.memo, self.threads = Space(study), method, memo, thread_count(threads)
        choose_method(study, method)  # Refuses an unknown name.
        self.bounds = Bounds(self.space, method, memo, threads, self._report_bounding)
        self.done: dict[Design, Trial] = {}
        self.shows_winner = False  # Whether the best design's whole result will be asked for.
        self._ahead: dict[Design, Trial] = {}  # Also those that threads evaluated before their turn.
        self.share, self._message, self._progress = 0.0, "Starting the search", progress
        self._bounding = 0.0, 0.0  # The shares between which the bounds report.
        self._deadline = None if time_limit_s is None else time.monotonic() + time_limit_s
        self._limit_s = math.inf if time_limit_s is None else time_limit_s
        self._best_words: tuple[Trial | None, str] = None, ""
        effort = partial(search_effort, self.space, method, self.threads, bounded=self.bounds.apply)
        expect(progress, lambda: effort().within(self._limit_s))

    @property
    def best(self) -> Trial:
        return min(self.done.values())

    def report(self, message: str) -> None:
        """After the best design so far."""
        if (best := min(self.done.copy().values(), default=None)) and best is not self._best_words[0]:
            study = self.space.study_of(best.design)
            cost = best.result.text("net_present_cost", study.economics.currency, with_error=False)
            which = "Closest to the limits" if best.violation else "Best"
            self._best_words = best, f"{which} so far: {design_text(study)}, at {cost}. "
        self._message = self._best_words[1] + message
        self.check_cancelled()

    def check_cancelled(self, *_: object) -> None:
        """The progress callback of one evaluation. It repeats the last message, so that a slow one can be cancelled."""
        used = 1 - (self._deadline - time.monotonic()) / self._limit_s if self._deadline and self._limit_s else 0.0
        self._progress(min(max(self.share, used), 1.0), self._message)
        if self._deadline is not None and self.done and time.monotonic() > self._deadline:
            raise OutOfTime

    def ignore_cancelling(self) -> None:
        """From now on the work can be neither cancelled nor timed out."""
        self._progress, self._deadline = silent, None

    def is_noisy(self, study: Study) -> bool:
        return choose_method(study, self.method)[0] == "monte-carlo" and is_random(study)

    def always_noisy(self) -> bool:
        """Whether Monte Carlo judges all designs, not just those too large for the exact method, and has noise."""
        smallest = self.space.study_of((0,) * len(self.space.shape))
        return choose_method(smallest, self.method)[0] == "monte-carlo" and self.is_noisy(self.space.largest)

    def candidate(self, trial: Trial, study: Study, *, proven: bool = False) -> Candidate:
        """The trial, as a design of `study`."""
        (architecture,) = self.space.by_architecture([trial.design])
        adopted = study.with_changes(self.space.changes(trial.design))
        return Candidate(
            study=adopted,
            result=trial.result,
            architecture=architecture,
            proven=proven,
            corrections=self.space.corrections,
        )

    def open(self, designs: Iterable[Design], goal: Goal, stage: int = FLOORED, share: float = 0.0) -> list[Design]:
        """The designs that are neither evaluated nor excluded by the bounds up to `stage`, the most promising first.

        `share` is that of all the work which this takes.
        """
        self._bounding = self.share, self.share + share
        left = [design for design in dict.fromkeys(designs) if design not in self.done]
        for own in range(FIXED, stage + 1):
            bounds = list(filter(goal.wants, self.bounds.of(left, own)))
            left = [bound.design for bound in bounds]
        return [bound.design for bound in sorted(bounds)]

    def still_open(self, designs: Iterable[Design], goal: Goal) -> list[Design]:
        """By the bounds that are known by now."""
        return self.open(designs, goal, FIXED)

    def likeliest(
        self, designs: Iterable[Design], goal: Best, stage: int = SCREENED, most: int | None = None
    ) -> list[Design]:
        """The open designs that the screen expects to be the best: by default, as many as the goal keeps."""
        return nsmallest(most or goal.keep, self.open(designs, goal, stage), self.bounds.likely)

    def in_doubt(self, designs: Iterable[Design], violation: float) -> list[Design]:
        """Those that the screen expects to miss the limits by less than this."""
        return [design for design in designs if self.bounds.likely(design).violation < violation]

    def evaluate_wanted(
        self, designs: Sequence[Design], goal: Goal, most: int | None = None, until_share: float | None = None
    ) -> list[Design]:
        """Evaluate up to `most` of the designs that the goal still wants when their turn comes. Return the others.

        The share of the work done rises to `until_share` as the open designs run out.
        """
        margin = self.bounds.margin
        left = self.evaluate_in_turn(self.open(designs, goal), goal, most, until_share)
        if most is None and self.bounds.margin > margin:
            return self.evaluate_wanted(designs, goal, until_share=until_share)
        return left

    def evaluate_in_turn(
        self, queue: Sequence[Design], goal: Goal, most: int | None = None, until_share: float | None = None
    ) -> list[Design]:
        """As `evaluate_wanted`, for open designs in the order given."""
        bounds = dict(zip(queue, self.bounds.of(queue, FLOORED), strict=True))
        first_share, count, turns, left = self.share, 0, 0, len(queue)

        def still_open(designs: Sequence[Design]) -> list[Design]:
            return [design for design in designs if design not in self.done and goal.wants(bounds[design])]

        def attempt(design: Design, *, keep: bool = False) -> Trial | None:
            bound = self.bounds.closer(design, goal.wants, keep=keep)
            if goal.wants(bound) and design not in self._ahead:
                self._ahead[design] = self._evaluate(design, lambda: count != most and goal.wants(bound))
            return self._ahead[design] if goal.wants(bound) else None

        # Threads only work ahead. Each design is judged again in its turn, so the outcome is that of a single thread.
        def ahead(design: Design) -> Design:
            if self.threads > 1 and count != most and goal.wants(bounds[design]):
                with suppress(InputError, _Unwanted):
                    attempt(design)
            return design

        wanted = (design for design in queue if goal.wants(bounds[design]))
        with closing(in_order(ahead, wanted, self.threads if len(queue) > 1 else 1, ahead=_AHEAD)) as prepared:
            for design in prepared:
                if count == most:
                    break
                if not goal.wants(bounds[design]):
                    continue
                if trial := attempt(design, keep=True):
                    self.done[design], count = trial, count + 1
                    goal.add(trial)
                (bounds[design],), turns = self.bounds.of([design], FIXED), turns + 1
                if until_share is not None:
                    if turns % (1 + len(queue) // 100) == 0 or turns == 1:
                        later = still_open(queue[queue.index(design) + 1 :])
                        left = goal.turns_for([(bounds[own], self.bounds.likely(own)) for own in later])
                    self.share = max(self.share, first_share + (until_share - first_share) * turns / (turns + left))
                self.report(self._so_far())
        self.widen_margin()
        return still_open(queue)

    def widen_margin(self) -> None:
        """As far as the evaluations call for it. That may open designs again."""
        self.bounds.widen_margin([trial.figures for trial in self.done.values()])

    def trial_of(self, design: Design, study: Study, result: Result, *, lenient: bool = False) -> Trial:
        """With `lenient`, a figure that Monte Carlo cannot yet report from its limit is taken to meet it."""
        checks = check_limits(study.limits, result)
        _require_figures(study, result, checks)
        if lenient:
            checks = [_at_best(check, result) for check in checks]
        violation = sum(min(check.excess, 1e9) for check in checks if not check.met)
        return Trial(violation, result.figures["net_present_cost"], design, result, self.is_noisy(study))

    def _report_bounding(self, share: float, message: str) -> None:
        first, last = self._bounding
        self.share = max(self.share, first + share * (last - first))
        self.report(self._so_far() if self.done else message)

    def _so_far(self) -> str:
        return f"{len(self.done):,} design{'s' * (len(self.done) != 1)} evaluated"

    def _evaluate(self, design: Design, is_wanted: Callable[[], bool]) -> Trial:
        def progress(*_: object) -> None:
            self.check_cancelled()
            if not is_wanted():
                raise _Unwanted

        study = self.space.study_of(design)
        if self.is_noisy(study) and study.monte_carlo.years is None:
            study = with_sampling(study, min(SEARCH_YEARS, study.monte_carlo.most_years))
        may_win = self.shows_winner and Best(self.done.copy().values()).wants(self.bounds.of([design], FIXED)[0])
        result = self.memo.result(study, self.method, progress, may_win=may_win)
        return self.trial_of(design, study, result, lenient=True)


def error_of(check: Check, result: Result, standard_errors: float) -> float:
    """How far the checked value may be from the truth. A result states the errors of the mean alone."""
    sampling, grid = standard_errors * result.standard_error.get(check.key, 0.0), result.grid_error.get(check.key, 0.0)
    if check.weather == "mean":
        return sampling + grid
    # One weather year has fewer samples than the whole series, and a share of the error in line with its size.
    mean = result.figures.get(check.key)
    ratio = (check.value or 0.0) / mean if mean and check.key not in LOWER_LIMITS else 1.0
    return sampling * math.sqrt(ratio * len(result.by_weather_year or ())) + grid * ratio


def _at_best(check: Check, result: Result) -> Check:
    if check.value is None:
        return check
    error = error_of(check, result, 1) if check.key in result.standard_error else 0.0
    error = check.value if check.key in result.upper_bounds else error
    return check._replace(value=check.value + (error if check.key in LOWER_LIMITS else -error))


def _require_figures(study: Study, result: Result, checks: Sequence[Check]) -> None:
    for check in checks:
        # A design that serves nothing has no renewable share under any method. It simply misses the limit.
        if check.value is None and not (check.key == "renewable_share" and result.served_kwh == 0):
            needs = f" Give repair_hours for {', '.join(names)} too." if (names := without_repair_time(study)) else ""
            raise InputError(
                f"limits.{check.key} cannot be held: the {result.method} method does not give "
                f'"{FIGURES[check.key].label}" for this study. Remove the limit, or use monte-carlo.{needs}'
            )
