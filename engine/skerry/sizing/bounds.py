"""The best that a design could turn out to be, without evaluating it. docs/sizing-bounds.md argues each bound."""

import math
from collections.abc import Callable, Sequence
from contextlib import closing
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from skerry.arrays import HOURS_PER_YEAR, Floats
from skerry.reliability import years_ahead
from skerry.reliability.exact.method import MOST_STATES_WITH_BATTERY
from skerry.reliability.exact.state_space import MOST_DROPPED, state_space_of
from skerry.reliability.methods import CHRONOLOGICAL
from skerry.reliability.plant.bank import has_storage
from skerry.reliability.plant.model import outages_vary
from skerry.reliability.results.limits import LOWER_LIMITS, WEATHER_PERCENTILES
from skerry.sizing import floors
from skerry.sizing.availability import unscheduled
from skerry.sizing.estimates import Estimates, present_costs
from skerry.sizing.floors import Counts, Floors
from skerry.sizing.memo import Memo
from skerry.sizing.space import Design, Space
from skerry.work import Progress, in_order, stage, stages

FIXED, SCREENED, FLOORED, FOLLOWED = range(4)
"""The stages, each tighter and slower: fixed costs, the screen, floors under lost load, and those hour by hour."""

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


class _Known(NamedTuple):
    stage: int
    fixed: Bound
    least: Bound  # Before the margin.
    likely: Bound
    other_violation: float  # That of the limits which are not on lost load.


class Bounds:
    """Each design is taken only as far through the stages as it is asked for."""

    def __init__(self, space: Space, method: str | None, memo: Memo, threads: int | None, progress: Progress) -> None:
        self._space, self._study, self._threads, self._progress = space, space.study, threads, progress
        largest = [space.largest.with_changes(settings) for settings in space.settings]
        self.apply = method in (None, *CHRONOLOGICAL) and all(map(floors.floors_hold, largest))
        # A small change in the charge can move a generator's start, and that averages out less in a short series.
        luck = math.sqrt(max(HOURS_PER_YEAR / space.study.series.hours * has_storage(space.largest), 1))
        self.margin = max(space.study.exact.tolerance / 5, _LEAST_MARGIN * luck)
        self._known: dict[Design, _Known] = {}
        self._estimates = cache(lambda settings: Estimates(largest[settings], memo, threads))
        loads, capacities = years_ahead.load_factors(space.study.economics), years_ahead.most_capacity(space.study)
        year = max(range(len(loads)), key=lambda year: (loads[year], -capacities[year], year))
        hardest = (loads[year].item(), capacities[year].item(), years_ahead.pv_factors(space.largest)[year].tolist())
        self._hardest = cache(lambda settings: years_ahead.study_in(largest[settings], *hardest))
        self._floors = cache(lambda settings: Floors(self._hardest(settings)))
        self._kept = cache(lambda settings: memo.arrays(self._hardest(settings)))
        self._periods = floors.periods_of(space.study)
        drops = self.apply and state_space_of(space.largest).size > MOST_STATES_WITH_BATTERY
        self._dropped_h = drops * MOST_DROPPED * HOURS_PER_YEAR

    def of(self, designs: Sequence[Design], stage: int) -> list[Bound]:
        """Bounds of at least this stage, which is at most FLOORED."""
        steps = [self._add_fixed, self._add_screen, self._add_floors][: 1 + stage * self.apply]
        for own, step in enumerate(steps):
            if wanted := [design for design in designs if design not in self._known or self._known[design].stage < own]:
                step(wanted)
        return [self._bound(self._known[design]) for design in designs]

    def likely(self, design: Design) -> Bound:
        """A guess at the figures of a design that has been screened. It only decides what is tried first."""
        return self._known[design].likely

    def closer(self, design: Design) -> Bound:
        """The tightest bound of a design that has been FLOORED. Any thread may ask, and nothing is kept."""
        if (known := self._known[design]).stage != FLOORED:
            return self._bound(known)
        row = self._row(self._followed, design, self._space.counts([design])[0].tolist())
        return self._bound(self._with_floors([design], row[None], FOLLOWED)[0])

    def keep(self, closer: Bound) -> None:
        known = self._known[closer.design]
        if known.stage == FLOORED:
            self._known[closer.design] = known._replace(stage=FOLLOWED, least=closer._replace(cost=known.least.cost))

    def widen_margin(self, evaluated: Sequence[Bound]) -> None:
        """Hold the screen against these true figures."""
        for figures in evaluated:
            _, fixed, least, *_ = self._known[figures.design]
            if least.cost > max(fixed.cost, figures.cost):
                self.margin = max(
                    self.margin, min(_SAFETY * (least.cost - figures.cost) / (least.cost - fixed.cost), 1)
                )

    def _bound(self, known: _Known) -> Bound:
        violation, cost, lole_h, loee_kwh, design = known.least
        return Bound(violation, cost - self.margin * (cost - known.fixed.cost), lole_h, loee_kwh, design)

    def _add_fixed(self, designs: Sequence[Design]) -> None:
        study = self._study
        for first in range(0, len(designs), _DESIGNS_AT_ONCE):
            self._progress(0, "Screening the designs")
            some = designs[first : first + _DESIGNS_AT_ONCE]
            counts, installed = self._space.counts(some), [asset.installed for asset in study.assets]
            capital = np.maximum(counts - installed, 0) @ [asset.capital_cost for asset in study.assets]
            figures = {"capital_cost": (capital[None] + study.economics.fixed_capital_cost) * (1 - _ROUNDING)}
            cost = present_costs(study, counts)
            for bound in self._bounds(some, cost - _ROUNDING * np.abs(cost), figures):
                self._known[bound.design] = _Known(FIXED, bound, bound, bound, bound.violation)

    def _add_screen(self, designs: Sequence[Design]) -> None:
        screening = stage(self._progress, 0, 1, "Screening the designs")
        by_settings = [[design for design in designs if design[-1] == own] for own in range(self._space.shape[-1])]
        for (settings, members), own in stages(screening, list(enumerate(by_settings))):
            for estimate in self._estimates(settings).of(self._space.counts(members), own) if members else ():
                some = [members[place] for place in estimate.places.tolist()]
                pairs = (estimate.cost, estimate.figures), (estimate.likely_cost, estimate.likely_figures)
                for least, likely in zip(*(self._bounds(some, *pair) for pair in pairs), strict=True):
                    fixed = self._known[least.design].fixed
                    least = least._replace(
                        violation=least.violation + fixed.violation, cost=max(least.cost, fixed.cost)
                    )
                    likely = likely._replace(violation=likely.violation + fixed.violation)
                    self._known[least.design] = _Known(SCREENED, fixed, least, likely, least.violation)

    def _add_floors(self, designs: Sequence[Design]) -> None:
        first = len(self._study.generators)
        ordered = sorted(designs, key=lambda design: (design[-1], design[first:]))
        tasks = [ordered[start : start + _DESIGNS_PER_TASK] for start in range(0, len(ordered), _DESIGNS_PER_TASK)]

        def rows(some: list[Design]) -> Floats:
            return np.array(list(map(partial(self._row, self._quick), some, self._space.counts(some).tolist())))

        with closing(in_order(rows, tasks, self._threads if len(tasks) > 1 else 1)) as done:
            for number, (some, found) in enumerate(zip(tasks, done, strict=True), start=1):
                self._known.update(zip(some, self._with_floors(some, found, FLOORED), strict=True))
                self._progress(number / len(tasks), "Ruling out unreliable designs")

    def _row(self, floors_of: Callable[[int, Counts], Floats], design: Design, counts: Sequence[int]) -> Floats:
        key = floors_of.__name__, len(self._periods), *counts
        return self._kept(design[-1])(key, partial(floors_of, design[-1], tuple(counts)))

    def _quick(self, settings: int, counts: Counts) -> Floats:
        return self._floors(settings).quick(counts)

    def _followed(self, settings: int, counts: Counts) -> Floats:
        year = self._hardest(settings)
        study = year.with_counts({asset.name: count for asset, count in zip(year.assets, counts, strict=True)})
        if not (has_storage(study) or outages_vary(study)):
            return np.zeros((len(self._periods), 2))
        # Where outages are placed depends on the battery's capacity, and that is not known if use decides its age.
        unsure = study.battery and study.battery.lifetime_throughput_kwh and self._study.economics.battery_fade
        return Floors(unscheduled(study) if unsure else study, schedules=True).hour_by_hour(counts)

    def _with_floors(self, designs: Sequence[Design], rows: Floats, stage: int) -> list[_Known]:
        """`rows` is [design, period, floor]."""
        study, load_kw = self._study, self._hardest(0).series.load_kw
        assert load_kw is not None
        # The exact method's figures are only as close to the model's as its tolerance and its dropped states allow.
        lole_h, lost_kwh = rows.T * (1 - study.exact.tolerance)
        loee_kwh = np.maximum(lost_kwh * study.dispatch.inverter_efficiency - self._dropped_h * load_kw.max(), 0)
        demand_kwh = np.array([[max(HOURS_PER_YEAR * load_kw[period].mean(), _ROUNDING)] for period in self._periods])
        figures = {"lole_h": np.maximum(lole_h - self._dropped_h, 0), "loee_kwh": loee_kwh}
        found = []
        for loss in self._bounds(designs, np.zeros(len(designs)), figures | {"unmet_fraction": loee_kwh / demand_kwh}):
            known = self._known[loss.design]
            least = known.least._replace(
                violation=max(known.least.violation, loss.violation + known.other_violation),
                lole_h=max(known.least.lole_h, loss.lole_h),
                loee_kwh=max(known.least.loee_kwh, loss.loee_kwh),
            )
            found.append(known._replace(stage=stage, least=least))
        return found

    def _bounds(self, designs: Sequence[Design], cost: Floats, figures: dict[str, Floats]) -> list[Bound]:
        """`figures` are [period, design]. A percentile of floors is a floor under that percentile."""
        limits, zero = self._study.limits, np.zeros((1, len(designs)))
        violation = zero[0].copy()
        for key, limit in limits.stated.items():
            if (values := figures.get(key)) is not None:
                sign = -1 if key in LOWER_LIMITS else 1
                excess = sign * (values - limit) / (limit or 1)
                if len(excess) > 1:
                    excess = np.percentile(excess[1:], [WEATHER_PERCENTILES[limits.weather]], axis=0)
                violation += np.where(excess[0] > _ROUNDING, excess[0], 0)
        columns = (violation, cost, figures.get("lole_h", zero)[0], figures.get("loee_kwh", zero)[0])
        return list(map(Bound, *(column.tolist() for column in columns), designs))
