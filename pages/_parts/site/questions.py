"""The reader's questions about the site files, with what each answer gives."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from _parts import show
from _parts.site.files import answer_menu, show_preview, worded
from _session import site_draft as draft
from _session import state
from skerry.charts import site as charts
from skerry.errors import InputError
from skerry.site.inspection import Ambiguity, Answer, Question
from skerry.site.kinds import QUANTITIES
from skerry.site.questions import Outcome, outcomes
from skerry.site.reader import read_file
from skerry.site.spec import SiteFile

_MOST_BUTTONS = 6
_MOST_QUESTIONS = 4
_ASKING = {
    "kind": "What does it hold?",
    "column": "Which column is it?",
    "unit": "What is its unit?",
    "capacity_kw": "What is the plant's capacity, in kW?",
    "step_minutes": "How many minutes apart are its rows?",
    "date_order": "How are its dates written?",
    "long_gaps": "What should be done with the gaps?",
    "decimal": "Which is the decimal mark?",
    "stamps": "What do its timestamps mark?",
    "time_zone": "Which clock do its timestamps follow?",
    "sheet": "Which sheet or file holds the data?",
    "ignore": "Which load is the site's?",
}


def rounded(number: float) -> str:
    return f"{number:,.0f}" if abs(number) >= 100 else f"{number:.3g}"


def show_open_questions(questions: dict[Question, list[SiteFile]]) -> None:
    """The study already uses the assumed answers, so these do not hold up other work."""
    for place, (question, files) in enumerate(list(questions.items())[:_MOST_QUESTIONS]):
        key, title = f"site.question.{place}", draft.title_of(files[0])
        with st.container(border=True):
            source = title if len(files) == 1 else f"{title} and {len(files) - 1} more"
            st.warning(show.plain(f"{source}: {question.cause}"), title=_heading(question), icon=":material/help:")
            with st.container(horizontal=True):
                _show_answers(key, files[0], question, partial(_answer_all, files, question.key, question))
                if question.assumed is None:
                    none = state.action(_answer_all, files, "ignore", question, question.kind)
                    st.button("None of these", key=f"{key}.none", on_click=none)
            if len(files) > 1:
                show.caption(f"The figures are those of {title}. Your answer applies to all {len(files)} files.")
            show_preview(files[0], expanded=False)
    if len(questions) > _MOST_QUESTIONS:
        st.caption("More questions follow when you have answered these.")


def _heading(question: Question) -> str:
    label = QUANTITIES[question.kind].label if question.kind else None
    if label and question.key in ("unit", "column"):
        return f"What is the unit of the {label}?" if question.key == "unit" else f"Which column is the {label}?"
    return _ASKING.get(question.key, "Which is right?")


def _answer_all(files: list[SiteFile], key: str, question: Question, choice: Answer) -> None:
    answered = {file: file.answered(key, choice, question.kind) for file in files}
    draft.change(files=tuple(answered.get(file, file) for file in draft.spec().files))


def _show_answers(key: str, file: SiteFile, question: Question | Ambiguity, reply: Callable[[Answer], None]) -> None:
    """A button for each answer, above the figures that it gives."""
    # What is done with gaps is decided after the file is read, so it changes none of the file's figures.
    results = {} if question.key == "long_gaps" else outcomes(file, question, draft.spec().utc_offset_h)
    figures = [result for result in results.values() if isinstance(result, Outcome)]
    assumed = question.assumed if isinstance(question, Question) else None
    with st.container(horizontal=True, gap="medium"):
        for place, choice in enumerate(question.choices):
            with st.container(width="content", gap="xsmall"):
                label = show.plain(worded(question.key, choice)) + " (assumed)" * (choice == assumed)
                style = "primary" if assumed in (None, choice) else "secondary"
                st.button(label, key=f"{key}.{place}", type=style, on_click=state.action(reply, choice))  # type: ignore[arg-type]
                if figures:
                    show.caption(_described(results[choice], figures))


def _described(result: Outcome | InputError, all_results: list[Outcome]) -> str:
    if isinstance(result, InputError):
        return "Leads to another question" if isinstance(result, Ambiguity) else "Does not fit the file"
    unit = charts.unit_of(result.kind)
    lines = [f"Mean {QUANTITIES[result.kind].label}: {rounded(result.mean)} {unit}"]
    lines.append(f"Highest hour: {rounded(result.highest)} {unit}")
    if len({other.peak_hour for other in all_results}) > 1:
        lines.append(f"Usually highest at {result.peak_hour:02}:00")
    if len({other.start for other in all_results}) > 1:
        lines.append(f"Starts {result.start:%d %b %Y, %H:%M}")
    return "\n".join(lines)


def show_question(question: Ambiguity) -> None:
    """The site cannot be read until this is answered."""
    file = _file_asked_about(question)
    asking = _ASKING.get(question.key, "Which is right?")
    reply = partial(draft.answer, file, question.key, kind=question.kind)
    with st.container(border=True):
        st.warning(show.plain(f"{draft.title_of(file)}: {question.cause}"), title=asking, icon=":material/help:")
        with st.container(horizontal=True, vertical_alignment="bottom"):
            if question.key == "ignore":
                for place, other in enumerate(draft.spec().files):
                    if not other.add_load and any(one.kind == "load" for one in read_file(other).series):
                        keep = state.action(draft.take_from, other, "load")
                        label = show.plain(draft.title_of(other))
                        st.button(label, key=f"site.answer.{place}", type="primary", on_click=keep)
                st.button(
                    "Add them together", "site.answer.add", on_click=state.action(draft.add_loads), type="primary"
                )
            elif not question.choices:
                st.number_input(
                    asking, value=None, format="%g", **state.bound(f"site.answer.{question.key}", None, reply)
                )
            elif len(question.choices) > _MOST_BUTTONS or question.key == "time_zone":
                answer_menu(asking, f"site.answer.{question.key}", question.key, None, question.choices, reply)
            else:
                _show_answers("site.answer", file, question, reply)
        if question.key == "long_gaps":
            show.charts(charts.gaps((one for one in read_file(file).series if one.used), "Where the gaps are"))
        show_preview(file, expanded=question.key not in ("long_gaps", "ignore"))
        with st.container(horizontal=True, vertical_alignment="center"):
            if draft.is_waiting():
                st.button("Discard this change", key="site.discard", on_click=draft.discard)
            if len(draft.spec().files) > 1:
                st.button("Go on without this file", key="site.without", on_click=state.action(draft.remove, file))
            if draft.is_waiting():
                st.caption("Until you answer, the study stays as it was.")


def _file_asked_about(question: Ambiguity) -> SiteFile:
    """A workbook may be listed once for each sheet, and the question names only its path."""
    files = [file for file in draft.spec().files if file.path == question.path]
    for file in files:
        try:
            series = read_file(file).series
        except Ambiguity:
            return file
        has_gaps = question.key == "long_gaps" and any(one.used and one.gaps for one in series) and not file.long_gaps
        if has_gaps or any(one.kind == question.kind for one in series):
            return file
    return files[0]
