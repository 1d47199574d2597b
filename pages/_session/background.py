"""Jobs on the server's threads, and the limits on them. Pages use them through _parts/jobs.py."""

import threading
import time
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from skerry.errors import Cancelled, InputError
from skerry.reliability.plant.outages import outages_of
from skerry.study.labels import names_in
from skerry.study.model import Study
from skerry.waiting import LONG_S, Watch
from skerry.work import Progress, job_minutes, thread_count

Value = TypeVar("Value")

MOST_YEARS = 1_000_000
MOST_GROUPS = 60
MOST_FAILING_UNITS = 5000
MOST_JOBS_A_BROWSER = 3
MOST_MINUTES = job_minutes()
_REMEDY = "Ask for less, or download the study and use the skerry command, which has no such limit."
_QUICK_JOB_S = 1.0  # Work that ends this soon is shown at once, with no progress bar.
SHORT_S = 60.0  # Longer work says how to shorten it.
_STILL_STARTING_S = 15.0  # A job that only shows later that it is long goes on, since stopping it would waste work.

# Automatic jobs have their own threads, so that a slider never waits for somebody's search.
_REQUESTED = ThreadPoolExecutor(max(thread_count(None), 4), "skerry-job")
_AUTOMATIC = ThreadPoolExecutor(16, "skerry-automatic")


class TooLong(Exception):
    """The job was not started, or was stopped at once, because it would take long. The message says how long."""


@dataclass(eq=False)
class Done(Generic[Value]):
    value: Value
    study: Study
    inputs: str
    stale: bool = False
    adopted: str | None = None  # The digest of the study after this result's advice was adopted.
    stored: str | None = None  # The digest of the study under which it is on the disk.
    partial: bool = False  # The work was told to finish early.


@dataclass(eq=False)
class Job:
    study: Study
    inputs: str
    automatic: bool
    confirmed: bool = False  # The user has been told that it is long, and wants it all the same.
    patience_s: float | None = None  # For a job that nobody asked for: if it would take longer, it asks first.
    future: Future[Done[Any]] = field(init=False)
    stop: threading.Event = field(default_factory=threading.Event)
    finish: threading.Event = field(default_factory=threading.Event)  # As `stop`, but what the work returns is kept.
    showable: threading.Event = field(default_factory=threading.Event)  # It has ended, or has a `preview`.
    preview: Any = None
    found: Any = None  # The last that `so_far` gave.
    share: float = 0.0
    message: str = "Waiting for other jobs on this server"
    advice: str = ""  # How long it takes, and what would shorten it.
    watch: Watch | None = None

    def so_far(self) -> Any:
        """What the work has found until now, if it offers that."""
        if self.watch and self.watch.so_far:
            self.found = self.watch.so_far() or self.found
        return self.found

    def run(self, work: Callable[[Progress], Any], preview: Callable[[Progress], Any] | None) -> Done[Any]:
        began = time.monotonic()

        def check(*_: object) -> None:
            # Python joins the pool's threads as it exits, so a job must notice when the server has stopped.
            if self.stop.is_set() or self.finish.is_set() or not threading.main_thread().is_alive():
                raise Cancelled
            if time.monotonic() - began > 60 * MOST_MINUTES:
                raise InputError(f"The job exceeded the dashboard's limit of {MOST_MINUTES:g} minutes. {_REMEDY}")

        def progress(share: float, message: str) -> None:
            check()
            self.share, self.message = share, message

        def tell(words: str, seconds: float) -> None:
            limit = f" The dashboard stops any job after {MOST_MINUTES:g} minutes; the skerry command does not."
            self.advice = words + limit * (seconds > 60 * MOST_MINUTES)
            if (
                seconds > (self.patience_s or LONG_S)
                and not (self.confirmed or self.finish.is_set())
                and time.monotonic() - began < _STILL_STARTING_S
            ):
                raise TooLong(self.advice)

        try:
            progress(0, "Working")
            if preview:
                with suppress(InputError):  # The work itself will say what is wrong.
                    self.preview = preview(check)
            if self.preview:
                self.showable.set()
            with Watch(progress, tell, (SHORT_S, LONG_S)).watching() as self.watch:
                return Done(work(self.watch), self.study, self.inputs, partial=self.finish.is_set())
        except Cancelled:
            self.stop.set()
            raise


@dataclass(eq=False)
class Slot:
    """A named job, and its last result."""

    job: Job | None = None
    done: Done[Any] | None = None

    @property
    def busy(self) -> bool:
        return self.job is not None and not self.job.stop.is_set() and not self.job.future.done()

    @property
    def too_long(self) -> str:
        """What the job said, if it waits to be confirmed."""
        job = self.job
        failure = job.future.exception() if job and job.future.done() and not job.stop.is_set() else None
        return str(failure) if isinstance(failure, TooLong) else ""

    def cancel(self) -> None:
        if self.job and self.busy:
            self.job.stop.set()
            self.job.future.cancel()

    def start(
        self,
        job: Job,
        work: Callable[[Progress], Any],
        others: Iterable["Slot"],
        preview: Callable[[Progress], Any] | None = None,
    ) -> None:
        """`others` are the browser's slots. A job that exceeds a limit ends at once, with an InputError."""
        self.cancel()
        others = list(others)
        for slot in others if job.patience_s else ():  # Leafing through tabs must not pile up work.
            if slot.busy and slot.job and slot.job.patience_s:
                slot.cancel()
                slot.job = None
        try:
            _refuse_oversized(job.study)
            requested = sum(slot.busy and not slot.job.automatic for slot in others if slot.job)
            if not job.automatic and requested >= MOST_JOBS_A_BROWSER:
                raise InputError(
                    f"The limit is {MOST_JOBS_A_BROWSER} jobs at once. Wait for one to end, or cancel one."
                )
            job.future = (_AUTOMATIC if job.automatic else _REQUESTED).submit(job.run, work, preview)
        except InputError as error:
            job.future = Future()
            job.future.set_exception(error)
        self.job = job
        job.future.add_done_callback(lambda _: job.showable.set())
        job.showable.wait(_QUICK_JOB_S)


def refuse_above(amount: float, limit: float, what: str) -> None:
    if amount > limit:
        raise InputError(f"This asks for {amount:,.0f} {what}, and the dashboard's limit is {limit:,.0f}. {_REMEDY}")


def _refuse_oversized(study: Study) -> None:
    refuse_above(study.monte_carlo.years or study.monte_carlo.most_years, MOST_YEARS, "simulated years")
    refuse_above(len(names_in(study)), MOST_GROUPS, "groups, load points and shared events")
    failing = sum(outage.units for outage in outages_of(study) if outage.fails)
    refuse_above(failing, MOST_FAILING_UNITS, "units that can fail")
