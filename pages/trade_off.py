"""The front of cost against reliability, whose every point can be opened and adopted."""

from typing import Any

import streamlit as st

from _parts import forms, jobs, show
from _parts.answers.analysis import show_analysis
from _parts.editors import ranges
from _session import state
from _session.background import Done
from skerry.analyses.answer import Answer
from skerry.analyses.design import trade_off
from skerry.analyses.designs import changes_in
from skerry.charts.analyses import charts_of
from skerry.sizing.space import corrections_for
from skerry.summary.cells import heading
from skerry.waiting import LONG_S

_CHOICE = "trade_off.design"


def show_front(done: Done[Answer], findings: list[str], options: trade_off.Options) -> None:
    if not (answer := done.value).tables:
        return
    lists = [answer.tables[name] for name in ("front", "best_for_your_value") if name in answer.tables]
    rows = {row["design"]: row for table in lists for row in table.to_dict("records")}
    front_chart, *others = charts_of("trade-off", done.study, answer)
    clicked: Any = show.chart(front_chart, "trade_off.front", on_select="rerun", selection_mode="points")
    show.points([*findings, *answer.notes[:1]], trade_off.Options)
    last = state.kept("trade_off.click", dict[str, object])
    point = next(((each["curve_number"], each["point_index"]) for each in clicked.selection.points), None)
    if point and point != last.get("point") and point[0] < len(lists) and point[1] < len(lists[point[0]]):
        state.remember(_CHOICE, lists[point[0]]["design"][point[1]])
    last["point"] = point

    changes = {name: changes_in(row) | corrections_for(done.study) for name, row in rows.items()}
    advised = next((name for name in rows if changes[name] == answer.changes), None)
    with st.container(border=True):
        label = "Open a design, here or by a click on its point"
        row = rows[st.selectbox(label, rows, **state.setting(_CHOICE, advised or next(iter(rows)), rows))]
        opened = done.study.with_changes(changes[row["design"]])
        if result := jobs.current_result(opened, options.method, "opened"):
            show.figures(result, ["net_present_cost", "capital_cost", "renewable_share"])
            show.figures(result, ["lole_h", "loee_kwh", "blackouts_per_year"])
        if not row["meets_limits"]:
            show.caption("This design misses the study's limits.")
        jobs.adopt_button(done, opened)
    for chart in others:
        show.chart(chart)
    for title in ("front", "best_by_value_of_lost_load"):
        if title in answer.tables:
            st.subheader("The designs on the front" if title == "front" else heading(title), anchor=False)
            table = answer.tables[title]
            show.table(table.drop(columns=[column for column in table if "." in str(column)]), title)


def front() -> None:
    about = "Each design on the front is the cheapest way to be that reliable. Click on one to open it."
    choices, defaults = {"search": {"proven": "Complete", "ga": "NSGA-II"}}, trade_off.near_the_limit(state.study())
    show_analysis("trade-off", about, choices=choices, defaults=defaults, draw=show_front, patience_s=LONG_S)
    forms.edit_study("economics", only=["lost_load_per_kwh"])


def unmet_load() -> None:
    about = "The cheapest design for each share of the demand that may go unmet, and its cost per kWh."
    show_analysis("cost-of-reliability", about)


show.header("Cost\N{EN DASH}reliability front")
show.tabs("trade_off.view", {"The front": front, "Cost against unmet load": unmet_load}, remembered=False)
ranges.edit_ranges()
