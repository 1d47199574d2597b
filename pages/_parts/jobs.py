"""Work in the background, with progress and cancel. A job survives page switches and reloads.

    study = state.study()
    done = jobs.show_job("sizing", lambda progress: size(study, method, progress=progress), "Search", inputs=method)
    if done:  # The last result. If the study or `inputs` have changed since, it is already marked stale on the page.
        show.chart(front(done.study, done.value))  # Draw it with done.study, the study that it was computed for.
        jobs.adopt_button(done, done.value.study)

    result = jobs.current_result()  # The present design, evaluated; None while its progress bar is shown.

The work runs on another thread: it must not call Streamlit or `state`. It is stopped at its next call of `progress`.
"""

from collections.abc import Callable
from typing import Any

import streamlit as st

from _parts import show
from _session import state
from _session.background import COMPILING, Done, Job, Slot, Value
from _session.state import digest
from skerry.errors import InputError
from skerry.parameters import Record
from skerry.reliability.methods import evaluate
from skerry.result import Result
from skerry.study.model import Study
from skerry.study.needs import check_site_serves
from skerry.work import Progress

_RESULTS_KEPT = 16


def show_job(
    name: str,
    work: Callable[[Progress], Value],
    label: str = "Run",
    *,
    inputs: object = None,
    automatic: bool = False,
    study: Study | None = None,
    finish: str = "",
) -> Done[Value] | None:
    """The job's button, progress or error message. Returns its last result, if it has one.

    `inputs` is whatever the work depends on beside the study, and is compared by its repr. An `automatic` job has no
    button: it starts whenever its result is missing or stale, so keep that for work of a few seconds. `study` is the
    one that the work uses, if that is not the current one. `finish` labels a button that cancels the work but keeps
    what it then returns.
    """
    study, slot = study or state.study(), state.kept(f"job.{name}", Slot)

    def is_current(item: Job | Done[Any] | None) -> bool:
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
            slot.start(Job(study, repr(inputs), automatic), work, state.all_kept(Slot))
            busy = slot.busy
        if busy:
            with controls.container():
                _show_progress(name, slot, finish)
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
            if done.stale:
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


def current_result(study: Study | None = None, method: str | None = None, name: str = "design") -> Result | None:
    """The result of the current study, or of `study`; never a stale one. Each use on a page needs its own `name`."""
    chosen = study or state.study()
    results: dict[tuple[str, str | None], Result] = state.kept("results", dict)
    key, slot = (digest(chosen), method), state.kept(f"job.{name}", Slot)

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
        st.container()  # Takes the job's place, so that the elements after it keep theirs.
    results[key] = result
    for old in list(results)[:-_RESULTS_KEPT]:
        results.pop(old, None)
    return result


def risk_is_divided(result: Result) -> bool:
    """Whether the current study's `result.risk_by_cause` can be read without waiting. Until then, progress is shown."""
    name = "risk by cause"
    state.kept(f"job.{name}", Slot).done = None  # An earlier result's is of no use, not even as a stale one.

    def work(progress: Progress) -> object:
        progress(0, "Dividing the risk among its causes")
        return result.risk_by_cause

    return show_job(name, work, "Divide the risk among its causes", inputs=id(result), automatic=True) is not None


@st.fragment(run_every=0.4)
def _show_progress(name: str, slot: Slot, finish: str) -> None:
    if not (job := slot.job) or not slot.busy:
        st.rerun()
    message = "Stopping" if job.finish.is_set() else job.message
    if COMPILING.depth:
        message = "Compiling Skerry for this computer. That may take a minute, and later starts skip it."
    with st.container(horizontal=True, vertical_alignment="center"):
        st.progress(min(max(job.share, 0.0), 1.0), show.plain(message))
        if finish:
            pressed = job.finish.is_set()
            st.button(finish, f"finish.{name}", icon=":material/flag:", disabled=pressed, on_click=job.finish.set)
        st.button("Cancel", key=f"cancel.{name}", icon=":material/stop:", on_click=slot.cancel)
