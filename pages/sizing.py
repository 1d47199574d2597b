"""Sizing: the cheapest design beside today's plant, then its rivals and the settings."""

from typing import Any

import pandas as pd
import streamlit as st

from _parts import forms, jobs, show
from _parts.answers import business
from _parts.answers import sizing as search
from _parts.editors import ranges
from _parts.remedies import edits_for
from _session import new_study, state
from _session.background import Done
from skerry.analyses.business import Base, BusinessCase, headline
from skerry.analyses.designs import design_row
from skerry.charts.sizing import architecture_costs, convergence
from skerry.reliability.methods import CHRONOLOGICAL, METHOD_NAMES
from skerry.sizing.outcome import Sizing, SoFar, setting_text
from skerry.sizing.widening import widened
from skerry.study.labels import assumed_parameters, label_of
from skerry.study.sizes import amount_text
from skerry.summary.business import side_by_side
from skerry.summary.cells import cell_text, heading
from skerry.summary.sizing import additions, edge_warning, finding, genetic_finding

SEARCHES = {"auto": "Proven where it fits", "proven": "Proven", "ga": "Genetic algorithm (GA)"}
STOPPED, AT_AN_EDGE = "stopped early", "widen that range"
REMARKS = ("The GA is used", "This design was", "The designs are", "The exact method does not fit")


def show_answer(done: Done[Sizing]) -> None:
    sizing = done.value
    with st.container(horizontal=True, vertical_alignment="center", key="answer"):
        st.subheader(show.plain(sizing.label), anchor=False, width="stretch")
        jobs.adopt_button(done, sizing.study, "Adopt this design" if sizing.feasible else "Adopt it anyway")
    words = st.empty()
    case = business.current_case(sizing.study, sizing.result, name="sizing.base")
    base = case.base if case and isinstance(case.base, Base) else None
    sentences = [finding(sizing), additions(sizing.study), headline(case) if case and base else ""]
    words.markdown(f"{badge(sizing)} {show.plain(' '.join(filter(None, sentences)))}")
    with st.container(gap="xsmall"):
        show.cautions(sizing.study, sizing.result)
        show_remedies(done)
    with st.container(horizontal=True, gap="xsmall"):
        for key in ("capital_cost", "lcoe_per_kwh", "lole_h"):
            if key in sizing.result.figures:
                show.card(sizing.result, key, **beside(base, key))
        business.payback_card(case)
    chart, table = st.columns(2, gap="medium")
    with chart:
        others = [(base.title, base.study, base.result)] if base else []
        show.chart(architecture_costs(sizing.architectures or [sizing], others))
    if case:
        with table:
            show_beside_base(case)
    with st.container(gap="xsmall"):
        show_warnings(sizing, case)


def badge(sizing: Sizing) -> str:
    if not sizing.feasible:
        return ":red-badge[:material/block: Misses the limits]"
    if sizing.result.method not in CHRONOLOGICAL:
        return f":orange-badge[:material/warning: Best by the {sizing.result.method} method]"
    if sizing.proven:
        return ":green-badge[:material/verified: Proven cheapest]"
    return ":orange-badge[:material/search: Best found]"


def beside(base: Base | None, key: str) -> dict[str, Any]:
    if not base or key not in base.result.figures:
        return {}
    figure = base.result.text(key, base.study.economics.currency)
    return {"delta": show.plain(f"{base.name}: {figure}"), "delta_color": "off", "delta_arrow": "off"}


def show_remedies(done: Done[Sizing]) -> None:
    """For an answer that a further search could improve."""
    sizing, study = done.value, state.study()
    if done.stale:
        return
    if (wider := widened(study, sizing)) != study:
        words, label = edge_warning(sizing), "Widen and search again"
    elif sizing.stopped:
        words, label = next((note for note in sizing.notes if STOPPED in note), ""), "Finish the search"
    else:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f":small[:orange[:material/warning:] {show.plain(words)}]", width="stretch")
        again = state.action(lambda: search.search_again(state.study().replace(search=wider.search)))
        st.button(label, "sizing.again", on_click=again)


def show_beside_base(case: BusinessCase) -> None:
    table = side_by_side(case)
    with st.container(key="beside"):
        st.table(table.map(show.plain).rename(index=show.plain), border="horizontal")


def show_warnings(sizing: Sizing, case: BusinessCase | None) -> None:
    if case:
        business.warnings(case)
    for note in sizing.notes:
        if AT_AN_EDGE not in note and (sizing.edges or STOPPED not in note):  # These stand above, with their button.
            (show.caption if note.startswith(REMARKS) and not edits_for(note) else show.warning)(note)
    with st.container(horizontal=True):
        st.page_link("costs.py", label="See the business case", icon=":material/payments:")
        st.page_link("report.py", label="Get the report", icon=":material/description:")
        if assumed_parameters(sizing.study):
            st.page_link("components.py", label="Replace the assumed figures", icon=":material/edit:")
        if new_study.has_begun():
            st.page_link("new_study.py", label="Change my answers", icon=":material/arrow_back:")


def show_architectures(done: Done[Sizing]) -> None:
    st.caption("The best design of each mix of technologies.", help=show.definitions("Architecture"))
    currency, columns = done.value.study.economics.currency, {}
    for each in sorted(done.value.architectures, key=lambda each: each.cost):
        row = {key: value for key, value in design_row(each).items() if key in each.result.figures}
        row |= {"proven": each.proven}
        row |= {label_of(each.study, f"dispatch.{key}"): setting_text(value) for key, value in each.settings.items()}
        sizes = {f"Size of {group.name}": amount_text(group) if group.count else "none" for group in each.study.assets}
        columns[each.architecture] = sizes | {heading(key, currency): cell_text(key, item) for key, item in row.items()}
    show.table(pd.DataFrame(columns).rename_axis("Architecture"), "Architectures", height="content")


def show_ranking(done: Done[Sizing]) -> None:
    ranking = done.value.ranking
    table = pd.DataFrame({"rank": rank} | design_row(each) for rank, each in enumerate(ranking, 1))
    if "net_present_cost" in table:
        costs = table["net_present_cost"]
        table.insert(
            list(table).index("net_present_cost") + 1, "dearer_by_fraction", costs / costs[0] - 1 if costs[0] else None
        )
    shown = table.drop(columns=[*ranking[0].choices, "meets_limits"])
    picked = show.table(shown, "Ranking", csv=table, on_select="rerun", selection_mode="single-row")
    if rows := [row for row in picked.selection.rows if row < len(ranking)]:
        chosen = ranking[rows[0]]
        jobs.adopt_button(done, chosen.study, f"Adopt {show.plain(chosen.label)}", "adopt.ranked")
    else:
        st.caption("Tick a row to adopt that design instead.")


def show_genetic_algorithm(done: Done[Sizing]) -> None:
    meaning = show.definitions("Genetic algorithm (GA)", "Proven search")
    words = "The genetic algorithm (GA) breeds designs in the same ranges. It evaluates in full those that could win."
    st.caption(words, help=meaning)
    genetic = done if done.value.search == "ga" else search.genetic_search()
    rival = None if genetic is done or done.stale or (genetic and genetic.stale) else done.value

    def draw(found: Sizing | SoFar) -> None:
        currency = done.value.study.economics.currency
        show.charts(convergence("How the genetic algorithm converges", found.costs_tried, currency, rival))

    if genetic:
        show.text(genetic_finding(genetic.value, rival or genetic.value))
        draw(genetic.value)
    else:
        jobs.draw_so_far("sizing.ga", draw)


def show_settings() -> None:
    with st.expander("Limits that a design must meet", icon=":material/rule:"):
        forms.edit_study("limits", columns=4)
    ranges.edit_ranges()
    with st.expander("How to search", icon=":material/settings:"):
        methods = {"auto": "The best that fits"} | METHOD_NAMES
        first, second, third = st.columns(3)
        first.selectbox(
            "Search",
            SEARCHES,
            format_func=SEARCHES.__getitem__,
            help=show.definitions("Proven search", "Genetic algorithm (GA)"),
            **state.setting(search.SEARCH, "auto", SEARCHES),
        )
        second.selectbox(
            "Method",
            methods,
            format_func=methods.__getitem__,
            help="How each design is evaluated. Multistate and hybrid are approximations.",
            **state.setting(search.METHOD, "auto", methods),
        )
        third.number_input("Seed", 0, help="For the GA and Monte Carlo.", **state.parameter("monte_carlo.seed"))


VIEWS = {
    "The best of each architecture": show_architectures,
    "The next best designs": show_ranking,
    "Genetic algorithm": show_genetic_algorithm,
}

show.header("Sizing")
with st.container():  # One element, so that the settings stay open while the answer changes.
    if state.study().search and (found := search.cheapest_design()):
        show_answer(found)
        show.tabs("sizing.view", VIEWS, found)
        show.notes(found.value.result.notes)
    elif not search.draw_search("sizing", state.study()):
        st.caption("The cheapest design that meets your limits, among the sizes that you allow.")
show_settings()
