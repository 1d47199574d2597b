"""Any analysis on a page: its options, its job, findings, charts, tables, and a button that adopts its advice.

show.header("How much storage?", "What this page answers.")
show_analysis("storage-size")
show_analysis("firm-capacity", choices={"group": list(state.study().counts)}, automatic=True)
"""

import importlib
import importlib.util
from collections.abc import Collection, Mapping

import streamlit as st

import _forms as forms
import _jobs as jobs
import _show as show
import _state as state
from _inputs import Choices
from skerry.analyses.answer import Answer
from skerry.analyses.catalogue import analysis_module
from skerry.analyses.questions._designs import numeric_parameters, title_of
from skerry.report.cells import heading
from skerry.study.needs import check_site_serves
from skerry.work import Progress


def show_analysis(
    name: str,
    *,
    label: str = "Run the analysis",
    choices: Mapping[str, Choices] | None = None,
    skip: Collection[str] = (),
    automatic: bool = False,
) -> jobs.Done[Answer] | None:
    """`choices` and `skip` are as in `forms.options`; `label` and `automatic` as in `jobs.show_job`."""
    study, module = state.study(), analysis_module(name)
    options = forms.options(module.Options, name, choices=choices, skip=skip)

    def work(progress: Progress) -> Answer:
        check_site_serves(study)
        jobs.refuse_above(
            years if isinstance(years := getattr(options, "years", 0), int) else 0, jobs.MOST_YEARS, "years"
        )
        answer: Answer = module.run(study, options, None, progress)
        return answer

    if done := jobs.show_job(f"analysis.{name}", work, label, inputs=options, automatic=automatic):
        _show_answer(name, done)
    return done


def _show_answer(name: str, done: jobs.Done[Answer]) -> None:
    answer = done.value
    with st.container(border=True):
        for place, finding in enumerate(answer.findings):
            st.markdown(show.plain(finding) if place else f"#### {show.plain(finding)}", anchors=False)
        if answer.changes:
            jobs.adopt_button(done, done.study.with_changes(answer.changes), "Adopt this advice", f"adopt.{name}")
    charts = f"skerry.charts.questions.{name.replace('-', '_')}"
    if importlib.util.find_spec(charts):
        figures = importlib.import_module(charts).figures(done.study, answer)
        for place, figure in enumerate(figures.values() if isinstance(figures, Mapping) else figures):
            show.chart(figure, f"chart.{name}.{place}")
    titles = {parameter: title_of(done.study, parameter) for parameter in numeric_parameters(done.study)}
    for title, table in answer.tables.items():
        with st.expander(show.plain(heading(title)), icon=":material/table:", expanded=len(answer.tables) == 1):
            show.table(table.rename(columns=titles), f"{name} {title}", csv=table)
    show.notes(answer.notes)
