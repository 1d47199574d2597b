"""Work in the background, with progress and cancel. A job survives page switches, and its result a restart.

    study = state.study()
    done = jobs.show_job("sizing", lambda progress: size(study, method, progress=progress), "Search", inputs=method)
    if done:  # The last result. If the study or `inputs` have changed since, it is already marked stale on the page.
        show.chart(front(done.study, done.value))  # Draw it with done.study, the study that it was computed for.
        jobs.adopt_button(done, done.value.study)

    result = jobs.current_result()  # The present design, evaluated; None while its progress bar is shown.

The work runs on another thread: it must not call Streamlit or `state`. It is stopped at its next call of `progress`.
"""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from _parts import show
from _session import state
from _session.background import Done, Job, Slot, Value
from _session.state import digest
from skerry.errors import InputError
from skerry.parameters import Record
from skerry.reliability.effort import effort_of
from skerry.reliability.methods import choose_method, evaluate, quick_estimate
from skerry.reliability.plant.model import is_random
from skerry.result import Result
from skerry.study.model import Study
from skerry.study.needs import check_site_serves
from skerry.waiting import COMPILING, PREPARING
from skerry.work import Progress

_RESULTS_KEPT = 16
_SLIDER_S = 0.2  # An evaluation that takes longer would make a slider feel slow.


def show_job(
    name: str,
    work: Callable[[Progress], Value],
    label: str = "Run",
    *,
    inputs: object = None,
    automatic: bool = False,
    study: Study | None = None,
    finish: str = "",
    stored_as: str | None = "",
    preview: Callable[[Progress], Any] | None = None,
    patience_s: float | None = None,
    draws: bool = False,
) -> Done[Value] | None:
    """The job's button, progress or error message. Returns its last result, if it has one.

    `inputs` is whatever the work depends on beside the study, and is compared by its repr. An `automatic` job has no
    button: it starts whenever its result is missing or stale, so keep that for work of a few seconds. `study` is the
    one that the work uses, if that is not the current one. `finish` labels a button that cancels the work but keeps
    what it then returns. A job that would take over ten minutes says so, and waits for another click. An automatic
    job of unknown length has a `patience_s` in place of the ten minutes, and gives way when another such job starts.

    The result is kept on disk, under `stored_as` if jobs of several names do the same work. With None it is not kept,
    which a result that the page acts on needs. `preview` is quick work that goes first: see `estimate`. Where the page
    `draws` a job as it goes, a stale result gives way to that: see `draw_so_far`.
    """
    study, slot = study or state.study(), state.kept(f"job.{name}", Slot)

    def is_current(item: Job | Done[Any] | None) -> bool:
        return item is not None and (digest(item.study), item.inputs) == (digest(study), repr(inputs))

    disk = state.workspace().folder if stored_as is not None else None
    key = stored_as or name, digest(study), repr(inputs)

    def store(done: Done[Any]) -> None:
        # Nothing would ever complete an automatic job's partial result.
        if disk and done.stored != key[1] and not (automatic and (done.partial or not is_current(done))):
            done.stored = key[1]
            disk.results.write(key, study, (done.value, done.study))

    def start(*, confirmed: bool) -> None:
        job = Job(study, repr(inputs), automatic and not confirmed, confirmed, None if confirmed else patience_s)
        slot.start(job, work, state.all_kept(Slot), preview)
        # The browser may have left the page by the time that the job ends.
        job.future.add_done_callback(lambda end: None if end.cancelled() or end.exception() else store(end.result()))

    def outlook() -> tuple[bool, bool]:
        """Whether the job has a preview, and whether it has found enough to take a stale result's place."""
        job = slot.job
        return bool(job and job.preview), bool(job and draws and slot.done and (job.found or job.so_far()))

    known = (
        is_current(slot.job) or (slot.done and (slot.done.stored, slot.done.inputs) == key[1:]) or is_current(slot.done)
    )
    if disk and not known and (automatic or not slot.busy) and (found := disk.results.read(key, study)):
        slot.cancel()
        slot.job, slot.done = None, Done(found[0], found[1], repr(inputs), adopted=key[1], stored=key[1])

    with st.container():  # One element, however much it holds, so that what follows keeps its place.
        controls = st.empty()
        if automatic and is_current(slot.done) and not is_current(slot.job):
            slot.cancel()
            slot.job = None
        wanted = automatic and not is_current(slot.job) and not is_current(slot.done)
        stopped = slot.job is not None and slot.job.stop.is_set()
        busy = slot.busy  # Asked once, as the job may end at any moment.
        asks = not busy and is_current(slot.job) and slot.too_long
        if not busy and not asks and (not automatic or (stopped and not wanted)):
            wanted = controls.button(label, key=f"run.{name}", type="primary", icon=":material/play_arrow:")
        if wanted:
            start(confirmed=False)
            busy = slot.busy
        if busy:
            with controls.container():
                _show_progress(name, slot, finish, outlook, shown := outlook())
            if shown[1]:
                return None
        elif words := slot.too_long:
            if is_current(slot.job):
                with controls.container():
                    show.warning(words)
                    st.button("Start anyway", key=f"confirm.{name}", on_click=partial(start, confirmed=True))
        elif (job := slot.job) and job.stop.is_set():
            st.caption("Cancelled.")
        elif job and not (failure := job.future.exception()):
            slot.done = job.future.result()
        elif job and failure and is_current(job):
            if not isinstance(failure, InputError):
                raise failure
            show.error(failure, type(inputs) if isinstance(inputs, Record) else None, bare=True)
            return None
        if done := slot.done:
            adopted = (done.adopted, done.inputs) == (digest(study), repr(inputs))
            done.stale = not is_current(done) and not adopted
            if not done.stale:
                store(done)
            else:
                remedy = "A new result is being computed." if busy else "Run it again to bring it up to date."
                st.warning(f"Stale: the inputs have changed since this result. {remedy}", icon=":material/history:")
    return done


def drop_if_stale(name: str, study: Study, inputs: object = None) -> None:
    """Before `show_job`, where a stale result would be of no use."""
    slot = state.kept(f"job.{name}", Slot)
    if slot.done and (digest(slot.done.study), slot.done.inputs) != (digest(study), repr(inputs)):
        slot.done = None


def adopt_button(done: Done[Any], advised: Study, label: str = "Adopt this design", key: str = "adopt") -> None:
    """Make `advised` the current study. A stale result cannot be adopted, as that would undo the later edits."""

    shown = digest(state.study())

    def adopt() -> None:
        if digest(state.study()) != shown:
            raise InputError("The study has been edited since this result was shown. Run it again first.")
        done.adopted = digest(advised)
        state.adopt(advised)

    if digest(advised) == shown:
        st.markdown(":green[:material/check:] The study now has this design.")
    else:
        st.button(label, key=key, icon=":material/check:", disabled=done.stale, on_click=state.action(adopt))


def current_result(
    study: Study | None = None, method: str | None = None, name: str = "design", *, estimate_first: bool = False
) -> Result | None:
    """The result of the current study, or of `study`; never a stale one. Each use on a page needs its own `name`.

    With `estimate_first`, a slow evaluation starts with a quick estimate, which `estimate` gives in the meantime.
    """
    chosen = study or state.study()
    results: dict[tuple[str, str | None], Result] = state.kept("results", dict)
    key, slot = (digest(chosen), method), state.kept(f"job.{name}", Slot)
    slowness = state.kept("slowness", lambda: [1.0])  # The last evaluation's time, over what was expected of it.

    def expected_s() -> float:
        check_site_serves(chosen)
        return effort_of(chosen, choose_method(chosen, method)[0]).seconds

    def work(progress: Progress) -> Result:
        seconds, began = expected_s(), time.monotonic()
        result = evaluate(chosen, method, progress=progress)
        if PREPARING.ended < began:
            slowness[0] = (time.monotonic() - began) / seconds
        return result

    def preview(progress: Progress) -> Result | None:
        # Monte Carlo goes on until it is sure, so a slider that makes loss rare makes it many times slower.
        open_ended = choose_method(chosen, method)[0] == "monte-carlo" and not chosen.monte_carlo.years
        slow = expected_s() * slowness[0] > _SLIDER_S or (open_ended and is_random(chosen))
        return quick_estimate(chosen, progress, slowness[0]) if slow else None

    if (result := results.pop(key, None)) is None:
        slot.done = None
        done = show_job(
            name,
            work,
            "Evaluate",
            inputs=method,
            automatic=True,
            study=chosen,
            stored_as="result",
            preview=preview if estimate_first else None,
        )
        if not done:
            return None
        result = done.value
    else:
        slot.cancel()
        slot.job = None
        st.container()  # Takes the job's place, so that the elements after it keep theirs.
    results[key] = result
    for old in list(results)[:-_RESULTS_KEPT]:
        results.pop(old, None)
    return result


def estimate(name: str = "design") -> Result | None:
    """The quick estimate, just after `current_result` has had no result to give."""
    job = state.kept(f"job.{name}", Slot).job
    return job.preview if job and not job.stop.is_set() else None


def draw_so_far(name: str, draw: Callable[[Any], object]) -> None:
    """While the job runs, `draw` is given what it has found so far, again and again."""
    slot = state.kept(f"job.{name}", Slot)

    @st.fragment(run_every=1.5)
    def redraw() -> None:
        if slot.job and (found := slot.job.so_far()):
            with st.container(key="so-far"):
                draw(found)

    if slot.busy:
        redraw()


def is_running(name: str) -> bool:
    return state.kept(f"job.{name}", Slot).busy


def risk_is_divided(result: Result) -> bool:
    """Whether the current study's `result.risk_by_cause` can be read without waiting. Until then, progress is shown."""
    name, later = "risk by cause", result.detail.risk_by_cause
    if not later:
        return True
    state.kept(f"job.{name}", Slot).done = None  # An earlier result's is of no use, not even as a stale one.
    if done := show_job(name, later, "Divide the risk among its causes", inputs=result.method, automatic=True):
        later.settle(done.value)
    return done is not None


@st.fragment(run_every=0.4)
def _show_progress(name: str, slot: Slot, finish: str, outlook: Callable[[], object], shown: object) -> None:
    if not (job := slot.job) or not slot.busy or outlook() != shown:
        st.rerun()
    message = "Stopping" if job.finish.is_set() else job.message
    if job.watch and (left := job.watch.time_left):
        message = f"{left}. {message}"
    if COMPILING.depth:
        message = "Compiling Skerry for this computer. That may take a minute, and later starts skip it."
    with st.container(horizontal=True, vertical_alignment="center"):
        st.progress(min(max(job.share, 0.0), 1.0), show.plain(message))
        if finish:
            pressed = job.finish.is_set()
            st.button(finish, f"finish.{name}", icon=":material/flag:", disabled=pressed, on_click=job.finish.set)
        st.button("Cancel", key=f"cancel.{name}", icon=":material/stop:", on_click=slot.cancel)
    if job.advice and not job.confirmed:
        st.caption(show.message(job.advice))
