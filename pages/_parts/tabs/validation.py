"""Can I trust it? Published figures beside freshly computed ones, with the independent checks first."""

import pandas as pd
import streamlit as st

from _parts import jobs, show
from skerry.analyses.validation import tables, validation_checks
from skerry.analyses.validation.check import Check, Verdict
from skerry.samples import load_sample

BADGE_COLOURS = {Verdict.AGREES: "green", Verdict.SOURCE_ERROR: "gray", Verdict.DIFFERS: "orange"}


def _show_cells(cells: list[tables.Cells], headings: tables.Cells) -> None:
    table = pd.DataFrame(cells, columns=list(headings)).map(show.plain)
    st.table(table, hide_index=True, border="horizontal", width="content")


def _show_check(check: Check) -> None:
    with st.expander(f":{BADGE_COLOURS[check.verdict]}-badge[{check.verdict.value}] {show.plain(check.title)}"):
        cells, notes = tables.table(check, whole=True)
        for number, note in enumerate(notes, start=1):
            show.text(f"Note {number}: {note}")
        _show_cells(cells, tables.headings(check))


def show_validation() -> None:
    st.caption(
        "Skerry recomputes figures from five papers, the IEEE test system, and the test systems of PRAS (an adequacy "
        "tool from NREL). These checks test the calculations. None compares Skerry with the records of a real plant, "
        "and none tests your inputs."
    )
    # The figures do not depend on the planner's study, so a fixed one keeps them from going stale.
    if done := jobs.show_job("validation", validation_checks, automatic=True, study=load_sample()):
        show.text(tables.headline(done.value))
        _show_cells(tables.summary(done.value), tables.SUMMARY_HEADINGS)
        classes = tables.by_class(done.value)
        *tabs, everything = st.tabs([*(evidence.title for evidence in classes), "All figures"])
        for tab, (evidence, checks) in zip(tabs, classes.items(), strict=True):
            with tab:
                show.text(evidence.meaning)
                for check in checks:
                    _show_check(check)
        with everything:
            figures = pd.DataFrame(tables.records(done.value))
            show.table(figures.rename(columns={"published": "reference"}), "validation", csv=figures)
