"""Nobody waits blind: the time that a job has left, and a word in advance if that is long.

A job runs under one `Watch`. The engine tells it what to `expect` as soon as it knows what it is asked to do. Once the
job has run for a moment, its own pace replaces that estimate.
"""

import math
import threading
import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import wraps
from typing import Any, NamedTuple, ParamSpec, TypeVar, cast

from numba.core import event

from skerry.work import Part, Progress, silent, times_as_long

LONG_S = 600.0
"""A job that would take longer says so first."""

_SETTLING_S = 2.0  # A job's pace counts once it has been seen for so long.

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")


class Effort(NamedTuple):
    """About how long some work takes, and what would shorten it."""

    seconds: float
    remedies: Callable[[], Iterable[str]] = tuple

    def times(self, count: float, *remedies: str) -> "Effort":
        """That of so many such pieces of work, in turn."""
        return Effort(self.seconds * count, lambda: (*remedies, *self.remedies()))

    def within(self, limit_s: float) -> "Effort":
        return self._replace(seconds=min(self.seconds, limit_s))


class _NumbaWork(event.Listener):  # type: ignore[misc]
    """Whether numba is at one kind of work now, on any thread, and when it last was."""

    def __init__(self, kind: str) -> None:
        self.depth, self.ended, self._lock = 0, -math.inf, threading.Lock()
        event.register(kind, self)

    def on_start(self, _: object) -> None:
        with self._lock:
            self.depth += 1

    def on_end(self, _: object) -> None:
        with self._lock:
            self.ended = time.monotonic()
            self.depth -= 1


COMPILING = _NumbaWork("numba:compile")
PREPARING = _NumbaWork("numba:compiler_lock")
"""Compiling a kernel, or loading one from the disk. That happens once, so it is no part of any pace."""


class Watch:
    """A progress callback that keeps time. When the time left passes a mark, `tell` gets words and the seconds."""

    def __init__(
        self,
        progress: Progress = silent,
        tell: Callable[[str, float], object] | None = None,
        marks_s: Sequence[float] = (),
    ) -> None:
        self._progress, self._tell, self._marks_s = progress, tell or _warn, marks_s or (LONG_S,)
        self.effort: Effort | None = None
        self.so_far: Callable[[], object] | None = None  # Gives what the job has found until now.
        self.times = 0.0  # The most times as long as one of its parts that the job has been said to be.
        self._due = 0.0  # By the effort.
        self._first: tuple[float, float] | None = None  # The time and the share from which the pace is taken.
        self._share, self._lock = 0.0, threading.Lock()

    def __call__(self, share: float, message: str) -> None:
        self._progress(share, message)
        # A share that falls back belongs to a new piece of work.
        if not self._first or share < self._share - 0.05 or self._first[0] < PREPARING.ended:
            self._first = time.monotonic(), share
        self._share = share
        self._tell_if_long(self._by_pace_s())

    @property
    def seconds_left(self) -> float | None:
        """None while it is not known."""
        expected_s = self._due - time.monotonic()
        return self._by_pace_s() or (expected_s if expected_s > 0 else None)

    @property
    def time_left(self) -> str:
        """Words to show beside the progress, if there are any."""
        seconds = self.seconds_left
        return "" if seconds is None or COMPILING.depth else f"{duration_text(seconds).capitalize()} left"

    def expect(self, effort: Effort, parts: float = 1) -> None:
        """`effort` is that of so many `parts` like the one that starts now. A known pace speaks for the others."""
        if not self.effort or effort.seconds > self.effort.seconds:
            self.effort, self._due = effort, time.monotonic() + effort.seconds
            paced_s = self._by_pace_s()
            self._tell_if_long(effort.seconds if paced_s is None else max(paced_s, effort.seconds / max(parts, 1)))

    @contextmanager
    def watching(self) -> Iterator["Watch"]:
        """Within it, the engine's work belongs to this job."""
        token = _watch.set(self)
        try:
            yield self
        finally:
            _watch.reset(token)

    def _by_pace_s(self) -> float | None:
        if not self._first or PREPARING.depth or self._first[0] < PREPARING.ended:
            return None
        seen_s, gain = time.monotonic() - self._first[0], self._share - self._first[1]
        return seen_s * (1 - self._share) / gain if seen_s >= _SETTLING_S and gain > 0 and self._share < 1 else None

    def _tell_if_long(self, seconds: float | None) -> None:
        if seconds is None:
            return
        with self._lock:
            marks_s, self._marks_s = self._marks_s, [mark for mark in self._marks_s if mark >= seconds]
        if len(self._marks_s) < len(marks_s):
            remedies = "; or ".join(dict.fromkeys(self.effort.remedies())) if self.effort else ""
            advice = f" To shorten it, {remedies}." * bool(remedies)
            self._tell(f"This may take {duration_text(seconds)}.{advice}", seconds)


_watch: ContextVar[Watch | None] = ContextVar("watch", default=None)


def watched(function: Callable[Arguments, Answer]) -> Callable[Arguments, Answer]:
    """For a public function with the keyword `progress`. Unless it is part of a job, it warns if it will be long."""

    @wraps(function)
    def job(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Answer:
        if _watch.get():
            return function(*args, **kwargs)
        with Watch(cast(Progress, kwargs.get("progress", silent))).watching() as kwargs["progress"]:
            return function(*args, **kwargs)

    return job


def expect(progress: Progress, effort: Callable[[], Effort], *, recurs: bool = False) -> None:
    """Tell the job of the work that starts now under `progress`. What `recurs` by the thousand is estimated once."""
    watch, times = _watch.get(), times_as_long(progress)
    if watch and not (recurs and times <= watch.times):
        watch.times = max(watch.times, times)
        watch.expect(effort().times(times, *["ask for fewer cases"] * (times >= 3)), times)


@dataclass(frozen=True)
class _Drawn(Part):
    view: Callable[[Any], object]


def drawn(progress: Progress, view: Callable[[Any], object]) -> Progress:
    """For a part of a job. `view` turns what that part has found so far into what the whole job has."""
    return _Drawn(progress, times_as_long(progress), view)


def offer_so_far(progress: Progress, so_far: Callable[[], object]) -> None:
    """Let whoever watches the job draw what it has found. They call `so_far` from another thread, and it may give None.

    A mere part of a job offers nothing, unless it is `drawn`.
    """
    if isinstance(progress, Watch):
        progress.so_far = so_far
    elif isinstance(progress, _Drawn) and (watch := _watch.get()):
        watch.so_far = lambda: None if (found := so_far()) is None else progress.view(found)


def duration_text(seconds: float) -> str:
    """Rounded as roughly as it is known: "about 40 seconds"."""
    if seconds < 7.5:
        return "a few seconds"
    steps = ((55, 1, 10, "second"), (900, 60, 1, "minute"), (5400, 60, 5, "minute"), (172_800, 3600, 1, "hour"))
    _, unit_s, step, unit = next((each for each in steps if seconds < each[0]), (0, 86_400, 1, "day"))
    count = step * round(seconds / unit_s / step)
    return f"about a {unit}" if count == 1 else f"about {count:,} {unit}s"


def _warn(words: str, _: float) -> None:
    warnings.warn(words, stacklevel=1)
