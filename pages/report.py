"""The report: a preview, the choice of its sections, and the files to download."""

from dataclasses import replace
from functools import partial

import streamlit as st

from _parts import forms, jobs, show
from _parts.answers import business
from _parts.answers.designs import evaluated, kept_designs
from _parts.answers.sizing import last_sizing, offer_the_cheapest
from _parts.downloads import download
from _session import state
from _session.background import MOST_MINUTES, Slot
from skerry.report import evidence
from skerry.report.contents import SECTIONS, Report
from skerry.report.evidence import Evidence
from skerry.sizing.outcome import Sizing
from skerry.summary.tables import figures_in_words
from skerry.work import Progress

OFFERS = (
    ("Report", "html", "One web page with charts. It works offline, and prints to paper or PDF."),
    ("Workbook", "xlsx", "A sheet for each table, with every digit, for Excel or LibreOffice."),
    ("Tables", "zip", "The same tables as CSV files, in one archive, for any other program."),
)


def gathered(sizing: Sizing | None) -> Evidence:
    """One search at a time, and meanwhile a report with those that have ended."""
    found, wanted, inputs, busy = Evidence(sizing), evidence.subjects_for(study, sections), (method, limit_s), False
    for name, subject in evidence.SUBJECTS.items():
        slot = state.kept(f"job.{(job := f'report.{name}')}", Slot)
        if name not in wanted or getattr(found, name):
            slot.cancel()
            slot.job = None
            continue
        jobs.drop_if_stale(job, study, inputs)
        done = slot.done
        if not busy:
            done = jobs.show_job(job, partial(search, name), f"Search for {subject}", inputs=inputs, automatic=True)
            if busy := slot.busy:
                show.caption(f"Searching for {subject}. You can download the report now, without that part.")
        if done:
            found = replace(found, **{name: getattr(done.value, name)}, missing=found.missing | done.value.missing)
        else:
            found.missing[name] = f"The search for {subject} had not ended when this report was made."
    return found


def search(name: str, progress: Progress) -> Evidence:
    return evidence.gather(study, [name], method, time_limit_s=limit_s, progress=progress)


def with_files(report: Report) -> tuple[Report, dict[str, bytes]]:
    """The files take a second or two to make, so they are kept until a part of the report changes."""
    parts = [report.result, report.base, *(result for _, result in report.compared.values())]
    parts += [getattr(report.evidence, name) for name in evidence.SUBJECTS]
    key = repr((study.fingerprint(), sections, list(report.compared), report.evidence.missing, list(map(id, parts))))
    if (version := made.get(key)) is None:
        with st.spinner("Writing the report"):
            version = report, {suffix: getattr(report, suffix)() for _, suffix, _ in OFFERS}
        made.clear()
        made[key] = version
    return version


def offer(files: dict[str, bytes]) -> None:
    for title, suffix, words in OFFERS:
        look = {"type": "primary" if suffix == "html" else "secondary", "help": words}
        download(f"{title} (.{suffix})", files[suffix], f"{study.name} {title}.{suffix}", f"report.{suffix}", **look)


made = state.kept("report.files", dict[str, tuple[Report, dict[str, bytes]]])
study = state.study()
top = show.header("Report")
notices = st.container(gap="xsmall")
page, choices = st.columns([4, 1.15], gap="medium")
with choices:
    with st.container(gap="xsmall"):
        st.markdown("**Sections**", help="The first page is always there. The workbook has every table.")
        sections = [
            name for name, label in SECTIONS.items() if st.checkbox(label, **state.setting(f"report.{name}", True))
        ]
        meaning = "Those that you have kept for comparison."
        compare = state.designs() and st.checkbox("Kept designs", help=meaning, **state.setting("report.all", True))
    with st.popover("Settings", icon=":material/tune:", width="stretch"), st.container(width=600):
        forms.edit_study(only=["description"], columns=1)
        meaning = "A search that takes longer is stopped, and the report says so."
        most_s, usual_s = max(int(55 * MOST_MINUTES), 1), int(evidence.TIME_LIMIT_S)
        seconds = state.setting("report.seconds", min(usual_s, most_s), range(1, most_s + 1))
        limit_s = st.number_input("Time for each search (s)", 1, most_s, step=30, help=meaning, **seconds)
with st.expander("Method and tables", icon=":material/table:"):
    method = forms.choose_method()
    more = st.container()

with notices:
    result = jobs.current_result(method=method)
    case = result and business.current_case(study, result, method, "report.base")
    if not (result and case and jobs.risk_is_divided(result)):
        st.stop()
    offer_the_cheapest("report")
    compared = evaluated(kept_designs(), method) if compare else {}
    report = Report(study, result, compared, case.base, gathered(last_sizing()), sections)
with page, st.container(key="preview"):
    with st.container():
        report, files = with_files(report)
    with top:
        offer(files)
    st.iframe(files["html"].decode(), height=600, alt="A preview of the report")
with more:
    show.verdict(study, result)
    tables = report.tables()
    title = st.selectbox("Table", list(tables), width=320, **state.setting("report.table", "Results", tables))
    # One column of mixed figures would round an availability of 99.98% to 100.
    show.table(figures_in_words(study, result) if title == "Results" else tables[title], title, csv=tables[title])
