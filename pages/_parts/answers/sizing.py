"""The search for the cheapest design as a job, which the Sizing page and New study share."""

from functools import partial
from typing import Any

from _parts import jobs, show
from _parts.answers import business
from _parts.remedies import Remedy
from _session import state
from _session.background import MOST_MINUTES, Done, Slot
from skerry.analyses.business import Base
from skerry.charts.sizing import architecture_costs, convergence
from skerry.report.prose import is_recommended
from skerry.sizing.effort import is_short
from skerry.sizing.memo import SHARED
from skerry.sizing.outcome import Sizing, SoFar, Stopped
from skerry.sizing.search import size_with
from skerry.sizing.space import corrections_for
from skerry.sizing.widening import size_widening
from skerry.study.model import Study
from skerry.work import Progress

METHOD, SEARCH = "sizing.method", "sizing.search"
_FIRST_ANSWER_S = 90  # The likeliest designs come first, so the rest of a long search seldom changes the answer.
_FINISH = "Stop and keep the best so far"


def cheapest_design() -> Done[Sizing] | None:
    """It starts by itself if it is short, or if `search_again` has asked for it. A current answer needs no button."""
    study, (method, search) = state.study(), _choices()
    question, done = question_of(study), state.kept("job.sizing", Slot).done
    answered = done is not None and (state.digest(done.study), done.inputs) == (
        state.digest(question),
        repr(_choices()),
    )
    return jobs.show_job(
        "sizing",
        lambda progress: _search(study, method, search, progress),
        "Find the cheapest design",
        inputs=(method, search),
        automatic=answered or is_short(study, method) or state.digest(question) in _asked(),
        study=question,
        finish=_FINISH,
        draws=True,
    )


def draw_search(name: str, study: Study) -> bool:
    """While that search runs: its best designs beside today's plant, and its convergence. Returns whether it runs."""
    if not jobs.is_running(name):
        return False
    # Where nothing is installed, the base takes a search of its own, which can wait.
    base = business.current_base(study, name="sizing.base") if any(each.installed for each in study.assets) else None
    others = [(base.title, base.study, base.result)] if isinstance(base, Base) else []

    def draw(found: SoFar) -> None:
        tried = convergence("How the search converges", found.costs_tried, study.economics.currency, None)
        show.charts(architecture_costs(found.architectures, others), tried)

    jobs.draw_so_far(name, draw)
    return True


def search_again(study: Study) -> None:
    state.set_study(study)
    slot = state.kept("job.sizing", Slot)
    slot.cancel()
    slot.job = slot.done = None
    _asked()[:] = [state.digest(question_of(study))]


def genetic_search() -> Done[Sizing] | None:
    study, (method, _) = state.study(), _choices()
    return jobs.show_job(
        "sizing.ga",
        lambda progress: _search(study, method, "ga", progress, brief=True),
        "Run the genetic algorithm",
        inputs=method,
        automatic=is_short(study, method),
        study=question_of(study),
        finish=_FINISH,
        draws=True,
    )


def size_new_study(study: Study) -> Sizing | None:
    """The answer is returned once, and is from then on that of the Sizing page."""

    def work(progress: Progress) -> Sizing:
        try:
            return size_widening(study, partial(size_with, SHARED, time_limit_s=_FIRST_ANSWER_S, progress=progress))
        except Stopped as stopped:
            return stopped.sizing

    done = jobs.show_job("new_study", work, "Size the system", study=study, finish=_FINISH, stored_as=None)
    if not done:
        draw_search("new_study", study)
        return None
    slot = state.kept("job.new_study", Slot)
    slot.job = slot.done = None
    if done.stale:
        return None
    for choice in (METHOD, SEARCH):
        state.remember(choice, "auto")
    shown = state.kept("job.sizing", Slot)
    shown.cancel()
    shown.job, shown.done = (
        None,
        Done(done.value, question_of(done.value.study), repr(_choices()), partial=done.partial),
    )
    return done.value


def last_sizing() -> Sizing | None:
    """The best of the searches that the planner ran for this study. It may have been stopped early."""
    found = [slot.done.value for slot in state.all_kept(Slot) if slot.done and isinstance(slot.done.value, Sizing)]
    asked = state.digest(question_of(state.study())) if found else None
    own = [each for each in found if state.digest(question_of(each.study)) == asked]
    return min(own, key=lambda each: (not each.feasible, each.cost, -len(each.architectures)), default=None)


def offer_the_cheapest(subject: str) -> None:
    """For a page whose figures would otherwise seem to contradict those of Sizing."""
    if (sizing := last_sizing()) and sizing.feasible and not is_recommended(state.study(), sizing):
        words = f"This {subject} is not for the design that Sizing chose, which has {sizing.label}."
        show.caution(words, Remedy("Adopt that design", partial(state.change, sizing.changes)), shown=words)


def _search(study: Study, method: str | None, search: str | None, progress: Progress, *, brief: bool = False) -> Sizing:
    try:
        return size_with(SHARED, study, method, search, time_limit_s=55 * MOST_MINUTES, progress=progress, brief=brief)
    except Stopped as stopped:
        return stopped.sizing


def _choices() -> tuple[str | None, str | None]:
    method, search = (state.recall(name, "auto") for name in (METHOD, SEARCH))
    return None if method == "auto" else method, None if search == "auto" else search


def question_of(study: Study) -> Study:
    """Without what the search chooses, so that adopting a design does not make the answer stale."""
    changes: dict[str, Any] = {f"{name}.count": 0 for name in study.counts if name in study.search}
    changes |= {f"dispatch.{key}": values[0] for key, values in study.settings_to_try.items()}
    return study.with_changes(changes | corrections_for(study))


def _asked() -> list[str]:
    return state.kept("sizing.asked", list)
