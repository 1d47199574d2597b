"""The best that a design could turn out to be, without evaluating it."""

import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import closing
from functools import partial
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from skerry.arrays import HOURS_PER_YEAR, Floats
from skerry.reliability.methods import CHRONOLOGICAL, choose_method
from skerry.reliability.plant.bank import has_storage
from skerry.reliability.results.limits import LOWER_LIMITS, WEATHER_PERCENTILES
from skerry.sizing.bounds import floors
from skerry.sizing.bounds.estimates import Estimates, fixed_costs
from skerry.sizing.bounds.floors import Counts
from skerry.sizing.bounds.hardest_year import ROUGH_TOLERANCE, Figures, HardestYear
from skerry.sizing.bounds.project_years import Year
from skerry.sizing.memo import Memo
from skerry.sizing.space import Design, Space
from skerry.work import Progress, in_order, stage, stages

FIXED, SCREENED, FLOORED = range(3)
"""The stages, each tighter and slower: fixed costs alone, the screen, and floors under the lost load."""

_ROUNDING = 1e-9
_LEAST_MARGIN = 0.002  # Of the costs that depend on use.
_SAFETY = 3  # Times the most by which the screen was seen to overstate a cost.
_DESIGNS_AT_ONCE = 20_000
_DESIGNS_PER_TASK = 32


class Bound(NamedTuple):
    """Floors under a Trial's figures."""

    violation: float
    cost: float
    lole_h: float
    loee_kwh: float
    design: Design


def _with_share_of_loss(figures: Bound, share: float) -> Bound:
    violation = max((1 + figures.violation) * share - 1, 0)
    return figures._replace(violation=violation, lole_h=figures.lole_h * share, loee_kwh=figures.loee_kwh * share)


class _Known(NamedTuple):
    stage: int
    fixed_cost: float
    least: Bound  # Before the margin.
    bound: Bound
    likely: Bound
    hardest: Year = Year()


class Bounds:
    """Each design is taken only as far through the stages as it is asked for."""

    def __init__(self, space: Space, method: str | None, memo: Memo, threads: int | None, progress: Progress) -> None:
        self._space, self._study, self._threads, self._progress = space, space.study, threads, progress
        largest = [space.largest.with_changes(settings) for settings in space.settings]
        self.apply = method in (None, *CHRONOLOGICAL) and all(map(floors.floors_hold, largest))
        self._exact = self.apply and choose_method(space.largest, method)[0] == "exact"
        # A small change in the charge can move a generator's start, and that averages out less in a short series.
        luck = math.sqrt(max(HOURS_PER_YEAR / space.study.series.hours * has_storage(space.largest), 1))
        self.margin = max(space.study.exact.tolerance / 5, _LEAST_MARGIN * luck)
        self._known: dict[Design, _Known] = {}
        self._largest, self._memo = largest, memo
        self._screens: dict[int, Estimates] = {}  # By the place of their dispatch settings.
        self._years: dict[int, HardestYear] = {}
        self._checked: dict[Hashable, Bound] = {}

    def of(self, designs: Sequence[Design], stage: int) -> list[Bound]:
        """Bounds of at least this stage."""
        steps = [self._add_fixed, self._add_screen, self._add_floors][: 1 + stage * self.apply]
        for own, step in enumerate(steps):
            if wanted := [design for design in designs if design not in self._known or self._known[design].stage < own]:
                step(wanted)
        return [self._known[design].bound for design in designs]

    def likely(self, design: Design) -> Bound:
        """A guess at the figures of a design that has been screened. It only decides what is tried first."""
        return self._known[design].likely

    def closer(self, design: Design, wants: Callable[[Bound], bool], *, keep: bool = False) -> Bound:
        """The bound of a design whose turn has come, after the slow checks that seem likely to rule it out.

        Any thread may ask, but only one may `keep` the answer.
        """
        known = self._known[design]
        for number, (hoped, check) in enumerate(self._checks(known) if self.apply else ()):
            if wants(known.bound) and not wants(hoped):
                if (design, number) not in self._checked:
                    self._checked[design, number] = check()
                known = self._raised(known, self._checked[design, number], known.stage)
        if keep:
            self._known[design] = known
        return known.bound

    def widen_margin(self, evaluated: Sequence[Bound]) -> None:
        """Hold the bounds on cost against these true figures."""
        before = self.margin
        for figures in evaluated:
            _, fixed_cost, least, *_ = self._known[figures.design]
            if least.cost > max(fixed_cost, figures.cost):
                overstated = (least.cost - figures.cost) / (least.cost - fixed_cost)
                self.margin = max(self.margin, min(_SAFETY * overstated, 1))
        if self.margin > before:
            self._known = {design: self._raised(own, own.least, own.stage) for design, own in self._known.items()}

    def _raised(self, known: _Known, other: Bound, stage: int) -> _Known:
        violation, cost, lole_h, loee_kwh, design = least = Bound._make(map(max, known.least, other))
        bound = Bound(violation, cost - self.margin * (cost - known.fixed_cost), lole_h, loee_kwh, design)
        return _Known(stage, known.fixed_cost, least, bound, known.likely, known.hardest)

    def _checks(self, known: _Known) -> Iterator[tuple[Bound, Callable[[], Bound]]]:
        """The slow checks, from the quickest, each with what it can be hoped to show."""
        design, guess = known.bound.design, known.likely._replace(cost=known.bound.cost)
        year = self._year(design[-1])

        def by(figures: Callable[[Counts], Figures]) -> Callable[[], Bound]:
            return lambda: self._bounds([design], figures(self._counts(design)))[0]

        yield guess, by(year.hour_by_hour)
        yield guess, by(year.as_scheduled)
        if self._exact:
            for years in year.sample_years:
                yield self._hoped(known.likely, years), partial(self._simulated, known, years)
            # One year of many is always worth its time, and the evaluation will usually need it anyway.
            always, rough = guess._replace(violation=math.inf), _with_share_of_loss(guess, 1 - ROUGH_TOLERANCE)
            yield always if year.years_differ else rough, by(partial(year.evaluated, year=known.hardest))

    def _year(self, settings: int) -> HardestYear:
        if settings not in self._years:
            self._years[settings] = HardestYear(self._largest[settings], self._memo)
        return self._years[settings]

    def _counts(self, design: Design) -> Counts:
        return tuple(self._space.counts([design])[0].tolist())

    def _hoped(self, likely: Bound, years: int) -> Bound:
        """What a simulation of so many years could show, with the errors that are usual for that many."""
        hoped = _with_share_of_loss(likely, max(1 - 25 / math.sqrt(likely.lole_h * years + 1), 0))
        violation = hoped.violation if self._study.limits.lolf_per_year is None else math.inf  # The screen cannot tell.
        return hoped._replace(violation=violation, cost=likely.cost * (1 - 0.07 / math.sqrt(years)))

    def _simulated(self, known: _Known, years: int) -> Bound:
        design, fixed_cost = known.bound.design, known.fixed_cost
        year = self._year(design[-1])
        if not (result := year.simulated(self._counts(design), known.hardest, years)):
            return known.least
        cost = fixed_cost + (result.figures["net_present_cost"] - fixed_cost) * (1 - year.doubt_of_use(result))
        return self._bounds([design], year.at_best(result, known.hardest), np.array([cost]))[0]

    def _add_fixed(self, designs: Sequence[Design]) -> None:
        for first in range(0, len(designs), _DESIGNS_AT_ONCE):
            self._progress(0, "Screening the designs")
            some = designs[first : first + _DESIGNS_AT_ONCE]
            cost = fixed_costs(self._study, self._space.counts(some))
            for bound in self._bounds(some, {}, cost - _ROUNDING * np.abs(cost)):
                self._known[bound.design] = _Known(FIXED, bound.cost, bound, bound, bound)

    def _add_screen(self, designs: Sequence[Design]) -> None:
        screening = stage(self._progress, 0, 1, "Screening the designs")
        by_settings = [[design for design in designs if design[-1] == own] for own in range(self._space.shape[-1])]
        for (settings, members), own in stages(screening, [pair for pair in enumerate(by_settings) if pair[1]]):
            if settings not in self._screens:
                self._screens[settings] = Estimates(self._largest[settings], self._memo, self._threads)
            for estimate in self._screens[settings].of(self._space.counts(members), own):
                some = [members[place] for place in estimate.places.tolist()]
                least = self._bounds(some, estimate.figures, estimate.cost)
                likely = self._bounds(some, estimate.likely_figures, estimate.likely_cost)
                for bound, guess, year in zip(least, likely, estimate.hardest, strict=True):
                    known = self._known[bound.design]._replace(likely=guess, hardest=year)
                    self._known[bound.design] = self._raised(known, bound, SCREENED)

    def _add_floors(self, designs: Sequence[Design]) -> None:
        first, tasks = len(self._study.generators), list[tuple[HardestYear, list[Design]]]()
        alike_in_a_row = sorted(designs, key=lambda design: (design[-1], design[first:]))
        for settings, group in groupby(alike_in_a_row, itemgetter(-1)):
            own, year = list(group), self._year(settings)
            tasks += [(year, own[at : at + _DESIGNS_PER_TASK]) for at in range(0, len(own), _DESIGNS_PER_TASK)]

        def bounds(task: tuple[HardestYear, list[Design]]) -> list[Bound]:
            year, some = task
            return self._bounds(some, year.quick(self._space.counts(some)))

        with closing(in_order(bounds, tasks, self._threads if len(tasks) > 1 else 1)) as done:
            for number, found in enumerate(done, start=1):
                for bound in found:
                    self._known[bound.design] = self._raised(self._known[bound.design], bound, FLOORED)
                self._progress(number / len(tasks), "Ruling out unreliable designs")

    def _bounds(self, designs: Sequence[Design], figures: Figures, cost: Floats | None = None) -> list[Bound]:
        """A percentile of floors is a floor under that percentile."""
        limits, zero = self._study.limits, np.zeros((1, len(designs)))
        assets, violation = self._study.assets, zero[0].copy()
        bought = np.maximum(self._space.counts(designs) - [asset.installed for asset in assets], 0)
        capital = bought @ [asset.capital_cost for asset in assets] + self._study.economics.fixed_capital_cost
        figures = figures | {"capital_cost": capital[None]}
        for key, limit in limits.stated.items():
            if (values := figures.get(key)) is not None:
                sign = -1 if key in LOWER_LIMITS else 1
                excess = sign * (values - limit) / (limit or 1)
                if len(excess) > 1:
                    excess = np.percentile(excess[1:], [WEATHER_PERCENTILES[limits.weather]], axis=0)
                violation += np.where(excess[0] > _ROUNDING, excess[0], 0)
        columns = (
            violation,
            zero[0] - math.inf if cost is None else cost,
            figures.get("lole_h", zero)[0],
            figures.get("loee_kwh", zero)[0],
        )
        return list(map(Bound, *(column.tolist() for column in columns), designs))
