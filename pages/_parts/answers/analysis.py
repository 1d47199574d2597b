"""Any analysis on a page: its options, its job, findings, charts, tables, and a button that adopts its advice.

show_analysis("power-classes", "What it does, in a sentence.", choices={"groups": ["wind", "solar"]})
"""

from collections.abc import Callable, Collection, Mapping
from functools import partial
from typing import Any

import streamlit as st

from _parts import forms, jobs, show
from _parts.inputs import Choices
from _parts.remedies import edit, edits_for, remedies_for
from _parts.remedies.edits import NO_RANGES, of_analysis
from _session import state
from _session.background import MOST_YEARS, SHORT_S, Done, refuse_above
from skerry.advice import Advice
from skerry.analyses.answer import Answer
from skerry.analyses.catalogue import analysis_module
from skerry.charts.analyses import charts_of
from skerry.errors import InputError
from skerry.parameters import Record
from skerry.site.series import WARNING
from skerry.study.model import Study
from skerry.study.needs import check_site_serves
from skerry.summary.cells import heading, in_planners_units
from skerry.summary.inputs import settings_text
from skerry.summary.keys import in_labels
from skerry.work import Progress


def show_analysis(
    name: str,
    about: str,
    *,
    choices: Mapping[str, Choices] | None = None,
    skip: Collection[str] = (),
    defaults: Mapping[str, Any] | None = None,
    draw: Callable[[Done[Answer], list[str], Any], object] | None = None,
    patience_s: float = SHORT_S,
) -> Done[Answer] | None:
    """It starts by itself unless it would outlast `patience_s`, and is drawn as it goes.

    `about` is Markdown. `choices`, `skip` and `defaults` go to the form.
    `draw` is given the result, its further findings and the options. It takes the place of the charts and tables.
    """
    study, module = state.study(), analysis_module(name)
    with st.container(horizontal=True, vertical_alignment="center"):
        with st.container(gap=None, key="finding"):
            headline = st.empty()
            st.caption(about)
        options = module.Options.checked(dict(defaults or {}))
        if module.Options.model_fields.keys() - skip:
            with st.popover("Settings", icon=":material/tune:"), st.container(width=620):
                options = forms.options(module.Options, name, choices=choices, skip=skip, defaults=defaults)

    def work(progress: Progress) -> Answer:
        check_site_serves(study)
        refuse_above(getattr(options, "years", None) or 0, MOST_YEARS, "years")
        try:
            answer: Answer = module.run(study, options, None, progress)
        except InputError as error:  # Its own words are for somebody who edits a study file.
            if study.assets and not study.search and "[search]" in str(error):
                raise InputError(NO_RANGES) from None
            raise
        return answer

    job = f"analysis.{name}"
    with of_analysis(name, options):
        done = jobs.show_job(
            job, work, "Run the analysis", inputs=options, automatic=True, patience_s=patience_s, draws=True
        )
    with st.container():  # One element, so that what follows keeps its place.
        if not done:
            jobs.draw_so_far(job, partial(_show_so_far, name, study))
            return None
        answer = done.value
        headline.markdown(f"### {show.message(answer.findings[0], module.Options)}", anchors=False)
        with of_analysis(name, options):
            urgent = _show_cautions(answer, module.Options)
        findings = [line for line in answer.findings[1:] if line not in urgent]
        if draw:
            draw(done, findings, options)
        else:
            _show_answer(name, done, findings)
        with of_analysis(name, options):
            show.notes((note for note in answer.notes if note not in urgent), options=module.Options)
    return done


def _show_cautions(answer: Answer, options: type[Record]) -> list[str]:
    """What has a remedy stands by the headline, and not among the findings or the notes. Returns those lines."""
    headline, *findings = answer.findings
    urgent = [line for line in findings if edits_for(line) and line not in answer.remedies]
    urgent += [note for note in answer.notes if WARNING in note or Advice.WIDER_RANGES in note]
    lines = [line.replace(WARNING, "") for line in urgent]
    with st.container(gap="xxsmall"):
        if edits_for(headline):
            show.offer(remedies_for(headline))
        show.caution_list({line: in_labels(line, state.study(), options) for line in lines}, most=1)
        for line, remedies in answer.remedies.items():
            show.caution(line, *(edit(label, dict(changes)) for label, changes in remedies.items()))
    return [*urgent, *lines, *answer.remedies]


def _show_so_far(name: str, study: Study, found: object) -> None:
    if isinstance(found, Answer) and (charts := charts_of(name, study, found)):
        st.markdown(f"##### {show.plain(' '.join(['The result so far.', *found.findings]))}", anchors=False)
        show.chart(charts[0])


def _show_answer(name: str, done: Done[Answer], findings: list[str]) -> None:
    answer, options = done.value, analysis_module(name).Options
    charts = list(enumerate(charts_of(name, done.study, answer)))
    for place, figure in charts[:1]:
        show.chart(figure, f"chart.{name}.{place}")
    show.points(findings, options)
    if answer.changes:
        jobs.adopt_button(done, done.study.with_changes(answer.changes), "Adopt this advice", f"adopt.{name}")
        rates = any(name.endswith(("_kw", "_kwh", "_cost")) for name in answer.changes)
        each = " Ratings and prices are for one unit." * rates
        show.caption(f"It sets {settings_text(done.study, answer.changes)}.{each}")
    for place, figure in charts[1:]:
        show.chart(figure, f"chart.{name}.{place}")
    for title, table in answer.tables.items():
        with st.expander(show.plain(heading(title)), icon=":material/table:", expanded=len(answer.tables) == 1):
            show.table(in_planners_units(done.study, table), f"{name} {title}", csv=table)
