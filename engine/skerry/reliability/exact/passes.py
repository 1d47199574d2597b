"""One pass of the exact method through the series, on one grid.

A long series is cut into segments, which can run side by side. Each warms up in the hours before it. If it does not
then start as the segment before it ended, it is run again from that end. So the threads never change a figure.

Where the warm-up is long, a pass takes over the distribution that the pass before had late in the series, and needs
only the last quarter of the warm-up to forget that coarser grid.
"""

import threading
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from skerry.arrays import HOURS_PER_YEAR, Floats
from skerry.reliability.dispatch import ledger
from skerry.reliability.exact.batch import Tally
from skerry.reliability.exact.cells import Grid
from skerry.reliability.exact.propagation import Distribution
from skerry.reliability.exact.states import States
from skerry.reliability.plant.model import Plant
from skerry.reliability.records import Struct
from skerry.reliability.simulation.warm_up import SHORTEST_LEAD_H
from skerry.work import Progress, in_order, silent

MESSAGE = "Evaluating the design"

_CELL_HOURS_PER_CALL = 20_000_000  # A fraction of a second between two chances to cancel.
_NEGLIGIBLE_GAIN = 1e-3  # Of the demand.
_LEADS_PER_SEGMENT = 30
_MOST_SEGMENTS = 16


class Pass(NamedTuple):
    """Nothing in it is scaled to a year."""

    states: States
    totals: Floats
    by_weather_year: Floats  # [weather year, total]
    hourly: Floats  # [hour, total]: the ledger's LOSS_H, LOST_KWH and INTERRUPTIONS.
    state_loss_h: Floats
    late_cells: Struct | None  # The distribution `Course.resumed_h` before the end of the series.


class Course(NamedTuple):
    """What is the same on every grid."""

    plant: Plant
    lead_h: int
    tolerance: float
    threads: int | None = 1

    @property
    def resumed_h(self) -> int:
        """The warm-up of a pass that takes over from another; 0 if none may."""
        hours = self.plant.hours
        return self.lead_h // 4 if 4 * SHORTEST_LEAD_H <= self.lead_h <= hours and hours >= HOURS_PER_YEAR else 0


class _Segment(NamedTuple):
    start: Floats | None  # The distribution's outline. The first segment needs none.
    end: Distribution
    tallies: dict[int, Tally]  # By first hour.


def follow_series(
    course: Course,
    states: States,
    grid: Grid,
    progress: Progress = silent,
    causes: bool = True,
    before: Pass | None = None,
) -> Pass:
    """One pass, or the mean of a year's passes if the battery's cycle is longer than a short series."""
    plant, hours, years = course.plant, course.plant.hours, course.plant.weather_years
    resumed = before.late_cells if before and before.states is states else None
    segments = _Segments(course, states, grid, causes, progress, resumed)
    tallies, distribution = segments.follow()
    totals, by_year = ledger.empty_totals(plant), np.zeros((len(years), len(tallies[0].totals)))
    for now, tally in tallies.items():
        totals += tally.totals
        by_year[(years["start_h"] <= now) & (now < years["end_h"])] += tally.totals
    hourly = np.concatenate([tally.hourly for tally in tallies.values()]) if len(tallies) > 1 else tallies[0].hourly
    state_loss_h = np.sum([tally.state_loss_h for tally in tallies.values()], axis=0)
    passes = round(HOURS_PER_YEAR / hours)
    if passes <= 1 or plant.starts_afresh or _ends_as_it_began(plant, totals):
        return Pass(states, totals, by_year, hourly, state_loss_h, segments.late_cells)
    for number in range(1, passes):
        progress(1.0, MESSAGE)
        tally = distribution.advance(number * hours, (number + 1) * hours, causes)
        totals, hourly, state_loss_h = totals + tally.totals, hourly + tally.hourly, state_loss_h + tally.state_loss_h
    return Pass(states, totals / passes, by_year, hourly / passes, state_loss_h / passes, None)


class _Segments:
    def __init__(
        self, course: Course, states: States, grid: Grid, causes: bool, progress: Progress, resumed: Struct | None
    ) -> None:
        self._course, self._states, self._grid, self._causes, self._progress = course, states, grid, causes, progress
        self._lead_h, self._done_h, self._lock = max(course.lead_h, SHORTEST_LEAD_H), 0, threading.Lock()
        self._ends: dict[int, Distribution] = {}
        self._resumed, self._first_lead_h = resumed, course.lead_h if resumed is None else course.resumed_h
        self.late_cells: Struct | None = None

    def follow(self) -> tuple[dict[int, Tally], Distribution]:
        """The tallies by their first hours, and the distribution at the end of the series."""
        hours, tallies = self._course.plant.hours, dict[int, Tally]()
        most = min(hours // max(_LEADS_PER_SEGMENT * self._lead_h, HOURS_PER_YEAR), _MOST_SEGMENTS)
        count = 1 << max(most.bit_length() - 1, 0)  # Cores come in powers of two.
        spans = list(pairwise(hours * number // count for number in range(count + 1)))
        segments = in_order(self._segment, spans, self._course.threads if count > 1 else 1)
        for (first_h, last_h), segment in zip(spans, segments, strict=True):
            if not self._joins(first_h, segment.start):
                segment = _Segment(None, self._ends[first_h], self._run(self._ends[first_h], first_h, last_h))
            tallies, self._ends = tallies | segment.tallies, {last_h: segment.end}
        return tallies, self._ends[hours]

    def _segment(self, span: tuple[int, int]) -> _Segment:
        first_h, last_h = span
        start_h = first_h - (self._lead_h if first_h else self._first_lead_h)
        cells = None if first_h else self._resumed
        distribution = Distribution(self._course.plant, self._states, self._grid, start_h, cells)
        self._run(distribution, start_h, first_h)
        start = distribution.outline() if first_h else None
        tallies = self._run(distribution, first_h, last_h) if self._joins(first_h, start) else {}
        return _Segment(start, distribution, tallies)

    def _joins(self, first_h: int, start: Floats | None) -> bool:
        """As far as is known yet. What differs is forgotten in a small part of the segment."""
        before = self._ends.get(first_h)
        if before is None or start is None:
            return True
        return bool(np.abs(before.outline() - start).sum() <= self._course.tolerance / 10)

    def _run(self, distribution: Distribution, first_h: int, last_h: int) -> dict[int, Tally]:
        plant, tallies = self._course.plant, {}
        stretch_h = max(_CELL_HOURS_PER_CALL // distribution.most_cells, 24)
        late_h = plant.hours - self._course.resumed_h
        inner = (hour for hour in (*plant.year_edges, late_h) if first_h < hour < last_h)
        for now, end in pairwise(sorted({*range(first_h, last_h, stretch_h), *inner, last_h})):
            if now == late_h:
                self.late_cells = distribution.cells.copy()
            with self._lock:
                self._progress(min(self._done_h / (plant.hours + self._first_lead_h), 1.0), MESSAGE)
                self._done_h += end - now
            tallies[now] = distribution.advance(now, end, self._causes)
        return tallies


def _ends_as_it_began(plant: Plant, totals: Floats) -> bool:
    """Whether the battery gave out in one pass what it took in, less what self-discharge may have taken."""
    rule = plant.rule[0]
    gain_kwh = totals[ledger.CHARGED_KWH] * rule["charge_efficiency"]
    gain_kwh -= totals[ledger.DISCHARGED_KWH] / rule["discharge_efficiency"]
    leak_kwh = rule["self_discharge"] * (1 + rule["floor_per_span"]) * plant.bank.span_kwh * plant.hours
    negligible_kwh = _NEGLIGIBLE_GAIN * plant.load_kw.sum()
    return bool(-negligible_kwh <= gain_kwh <= leak_kwh + negligible_kwh)
