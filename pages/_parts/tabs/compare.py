"""Named designs side by side."""

from functools import partial

import streamlit as st

from _parts import show
from _parts.answers.designs import PRESENT, evaluated, kept_designs
from _parts.downloads import download
from _session import state
from skerry.charts import designs as charts
from skerry.result import FIGURES
from skerry.study.file import ARCHIVE_SUFFIX, archive_of
from skerry.study.model import Study
from skerry.summary import tables
from skerry.summary.inputs import differences


def _obvious_alternatives(study: Study) -> dict[str, Study]:
    changes = {}
    if any(group.count for group in study.generators):
        first = study.generators[0]
        changes[f"One more {first.name}"] = {first.name: first.count + 1}
        others = [group.name for group in study.assets if group not in study.generators]
        changes["Generators only"] = dict.fromkeys(others, 0)
    if battery := study.battery:
        changes["No battery"] = dict.fromkeys([battery.name, *([study.converter.name] if study.converter else [])], 0)
    distinct = {study.with_counts(counts): name for name, counts in changes.items()}
    return {name: design for design, name in distinct.items() if design != study}


def show_kept_designs() -> None:
    study = state.study()
    st.caption("Keep the present design under a name, change it on any page, and come back.")
    with (
        st.form("keep", border=False, clear_on_submit=True),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        st.text_input("Name for the present design", key="design-name", max_chars=60, width=320)
        keep = state.action(lambda: state.keep_design(state.entered("design-name"), reserved=PRESENT))
        st.form_submit_button("Keep this design", type="primary", icon=":material/bookmark_add:", on_click=keep)

    if state.designs():
        studies = kept_designs()
    else:
        studies = {PRESENT: study} | _obvious_alternatives(study)
        if len(studies) > 1:
            st.caption("You have kept no design yet, so here are some obvious alternatives to the present one.")
    if any(other.site != study.site for other in studies.values()):
        show.warning(
            "These designs do not all have the same site data or load, so some differences come from the site."
        )
    if any(other.economics.currency != study.economics.currency for other in studies.values()):
        show.warning("Nothing is converted between currencies, so the charts leave out designs priced in another one.")

    if designs := evaluated(studies):
        show.table(tables.comparison(designs), "Designs compared", height="content")
        left, right = st.columns(2, vertical_alignment="bottom")
        with left:
            show.charts(charts.cost_against_risk(designs, study))
        with right:
            keys = tables.compared_figures(designs)
            shown = state.setting("compare.figure", "lcoe_per_kwh", keys)
            key = st.selectbox("Figure", keys, format_func=lambda key: FIGURES[key].label, **shown)
            show.charts(charts.one_figure(designs, key, study.economics.currency))
    show.folded_table(differences(studies), "Inputs that differ")
    _list_designs(study)


def _list_designs(study: Study) -> None:
    for name, design in state.designs().items():
        with st.container(horizontal=True, vertical_alignment="center", border=True):
            st.markdown(f"**{show.plain(name)}**", width="stretch")
            present = state.digest(design) == state.digest(study)
            meaning = "It replaces the present design, so keep that first. Undo also brings it back."
            use = state.action(state.adopt, design)
            st.button("Work on this one", key=f"use.{name}", help=meaning, disabled=present, on_click=use)
            saved = partial(archive_of, design.replace(name=f"{design.name}: {name}"[:200]))
            download("Save", saved, f"{design.name} {name}{ARCHIVE_SUFFIX}", key=f"save.{name}")
            st.button(
                "Remove", key=f"drop.{name}", icon=":material/delete:", on_click=state.action(state.drop_design, name)
            )
