"""Work in the background, with progress and cancel. A job survives page switches and reloads.

    import _jobs as jobs

    study = state.study()
    done = jobs.show_job("sizing", lambda progress: size(study, method, progress=progress), "Search", inputs=method)
    if done:  # The last result. If the study or `inputs` have changed since, it is already marked stale on the page.
        show.chart(front(done.study, done.value))  # Draw it with done.study, the study that it was computed for.
        jobs.adopt_button(done, done.value.study)

    result = jobs.current_result()  # The present design, evaluated; None while a progress bar stands in for it.

The work runs on another thread: it must not call Streamlit or `_state`. It is stopped at its next call of `progress`.
"""

import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, Generic, TypeVar

import streamlit as st
from numba.core import event

import _show as show
import _state as state
from skerry.errors import Cancelled, InputError
from skerry.reliability.methods import evaluate
from skerry.reliability.plant import outages_of
from skerry.result import Result
from skerry.study.model import Study
from skerry.study.needs import check_site_serves
from skerry.work import Progress, thread_count

Value = TypeVar("Value")

MOST_YEARS = 1_000_000
MOST_GROUPS = 60
MOST_FAILING_UNITS = 5000
MOST_JOBS_A_BROWSER = 3
MOST_MINUTES = float(os.environ.get("SKERRY_JOB_MINUTES", "60"))

_PATIENCE_S = 1.0  # Work that ends this soon is shown at once, with no progress bar.
_RESULTS_KEPT = 16
# Work that starts by itself has its own threads, so that a slider never waits for somebody's search.
_ASKED_FOR = ThreadPoolExecutor(max(thread_count(None), 4), "skerry-job")
_AUTOMATIC = ThreadPoolExecutor(16, "skerry-automatic")


@dataclass(eq=False)
class Done(Generic[Value]):
    value: Value
    study: Study
    inputs: str
    seconds: float
    stale: bool = False
    adopted: str | None = None  # The digest of the study that took this result's advice.


@dataclass(eq=False)
class _Job:
    study: Study
    inputs: str
    automatic: bool
    future: Future[Done[Any]] = field(init=False)
    stop: threading.Event = field(default_factory=threading.Event)
    share: float = 0.0
    message: str = "Waiting for other jobs on this server"

    def run(self, work: Callable[[Progress], Any]) -> Done[Any]:
        began = time.monotonic()

        def progress(share: float, message: str) -> None:
            # Python joins the pool's threads as it exits, so a job must notice when the server has stopped.
            if self.stop.is_set() or not threading.main_thread().is_alive():
                raise Cancelled
            if time.monotonic() - began > 60 * MOST_MINUTES:
                raise InputError(f"The job ran past the dashboard's limit of {MOST_MINUTES:g} minutes. {_REMEDY}")
            self.share, self.message = share, message

        progress(0, "Working")
        return Done(work(progress), self.study, self.inputs, time.monotonic() - began)


@dataclass(eq=False)
class _Slot:
    """A named job, and the last result that came of it."""

    job: _Job | None = None
    done: Done[Any] | None = None

    @property
    def busy(self) -> bool:
        return self.job is not None and not self.job.stop.is_set() and not self.job.future.done()

    def cancel(self) -> None:
        if self.job and self.busy:
            self.job.stop.set()
            self.job.future.cancel()


class _Compiling(event.Listener):  # type: ignore[misc]
    """Whether numba is compiling any kernel now. Loading one from the disk cache does not count."""

    depth = 0

    def on_start(self, _: object) -> None:
        self.depth += 1

    def on_end(self, _: object) -> None:
        self.depth -= 1


_COMPILING = _Compiling()
event.register("numba:compile", _COMPILING)
_REMEDY = "Ask for less, or download the study and use the skerry command, which has no such limit."


def refuse_above(amount: float, limit: float, what: str) -> None:
    """Refuse an oversized job, as in `refuse_above(len(cells), 400, "searches")`."""
    if amount > limit:
        raise InputError(f"This asks for {amount:,.0f} {what}, and the dashboard's limit is {limit:,.0f}. {_REMEDY}")


def show_job(
    name: str,
    work: Callable[[Progress], Value],
    label: str = "Run",
    *,
    inputs: object = None,
    automatic: bool = False,
    study: Study | None = None,
) -> Done[Value] | None:
    """The job's button, its progress or its refusal; and its last result, if it has one.

    `inputs` is whatever the work depends on beside the study, and is compared by its repr. An `automatic` job has no
    button: it starts whenever its result is missing or stale, so keep that for work of a few seconds. `study` is the
    one that the work uses, if that is not the current one.
    """
    study, slot = study or state.study(), state.kept(f"job.{name}", _Slot)

    def is_current(item: _Job | Done[Any] | None) -> bool:
        return item is not None and (digest(item.study), item.inputs) == (digest(study), repr(inputs))

    with st.container():  # One element, however much it holds, so that what follows keeps its place.
        controls = st.empty()
        if automatic and is_current(slot.done) and not is_current(slot.job):
            slot.cancel()
            slot.job = None
        wanted = automatic and not is_current(slot.job) and not is_current(slot.done)
        stopped = slot.job is not None and slot.job.stop.is_set()
        busy = slot.busy  # Asked once, as the job may end at any moment.
        if not busy and (not automatic or (stopped and not wanted)):
            wanted = controls.button(label, key=f"run.{name}", type="primary", icon=":material/play_arrow:")
        if wanted:
            _start(slot, _Job(study, repr(inputs), automatic), work)
            busy = slot.busy
        if busy:
            with controls.container():
                _watch(name, slot)
        elif (job := slot.job) and job.stop.is_set():
            st.caption("Cancelled.")
        elif job and not (failure := job.future.exception()):
            slot.done = job.future.result()
        elif job and failure and is_current(job):
            if not isinstance(failure, InputError):
                raise failure
            show.error(failure)
            return None
        if done := slot.done:
            adopted = (done.adopted, done.inputs) == (digest(study), repr(inputs))
            done.stale = not is_current(done) and not adopted
            if done.stale:
                remedy = "A new one is on its way." if busy else "Run it again to bring it up to date."
                st.warning(f"Stale: the inputs have changed since this result. {remedy}", icon=":material/history:")
    return done


def adopt_button(done: Done[Any], advised: Study, label: str = "Adopt this design", key: str = "adopt") -> None:
    """Make `advised` the current study. A stale result cannot be adopted, as that would undo the later edits."""

    def adopt() -> None:
        done.adopted = digest(advised)
        state.set_study(advised.replace(name=state.study().name, description=state.study().description))

    if digest(advised) == digest(state.study()):
        st.markdown(":green[:material/check:] The study now has this design.")
    else:
        st.button(label, key=key, icon=":material/check:", disabled=done.stale, on_click=state.action(adopt))


def current_result(study: Study | None = None, method: str | None = None, name: str = "design") -> Result | None:
    """The result of the current study, or of `study`; never a stale one. Each use on a page needs its own `name`."""
    chosen = study or state.study()
    results: dict[tuple[str, str | None], Result] = state.kept("results", dict)
    key, slot = (digest(chosen), method), state.kept(f"job.{name}", _Slot)

    def work(progress: Progress) -> Result:
        check_site_serves(chosen)
        return evaluate(chosen, method, progress=progress)

    if (result := results.pop(key, None)) is None:
        slot.done = None
        if not (done := show_job(name, work, "Evaluate", inputs=method, automatic=True, study=chosen)):
            return None
        result = done.value
    else:
        slot.cancel()
        slot.job = None
        st.container()  # In the job's place.
    results[key] = result
    for old in list(results)[:-_RESULTS_KEPT]:
        results.pop(old, None)
    return result


def running() -> int:
    """How many jobs that this browser asked for are under way."""
    slots = [slot for slot in list(state.workspace().memory.values()) if isinstance(slot, _Slot)]
    return sum(slot.busy and not slot.job.automatic for slot in slots if slot.job)


@lru_cache(maxsize=32)
def digest(study: Study) -> str:
    """The study's fingerprint, but for its name and description, which change no result."""
    return study.model_copy(update={"name": "", "description": ""}).fingerprint()


def _start(slot: _Slot, job: _Job, work: Callable[[Progress], Any]) -> None:
    slot.cancel()
    try:
        settings = job.study.monte_carlo
        refuse_above(settings.years or settings.most_years, MOST_YEARS, "simulated years")
        refuse_above(len(job.study.assets) + len(job.study.load_points), MOST_GROUPS, "groups and load points")
        failing = sum(outage.units for outage in outages_of(job.study) if outage.rate)
        refuse_above(failing, MOST_FAILING_UNITS, "units that can fail")
        if not job.automatic and running() >= MOST_JOBS_A_BROWSER:
            raise InputError(f"The limit is {MOST_JOBS_A_BROWSER} jobs at once. Wait for one to end, or cancel one.")
        job.future = (_AUTOMATIC if job.automatic else _ASKED_FOR).submit(job.run, work)
    except InputError as error:
        job.future = Future()
        job.future.set_exception(error)
    slot.job = job
    wait([job.future], _PATIENCE_S)


@st.fragment(run_every=0.4)
def _watch(name: str, slot: _Slot) -> None:
    if not (job := slot.job) or not slot.busy:
        st.rerun()
    message = job.message
    if _COMPILING.depth:
        message = "Compiling Skerry for this computer. That may take a minute, and later starts skip it."
    with st.container(horizontal=True, vertical_alignment="center"):
        st.progress(min(max(job.share, 0.0), 1.0), show.plain(message))
        st.button("Cancel", key=f"cancel.{name}", icon=":material/stop:", on_click=slot.cancel)
