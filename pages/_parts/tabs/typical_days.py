"""Typical days: the groups of days on which the multistate method works, and its settings."""

from functools import partial

import pandas as pd
import streamlit as st

from _parts import forms, jobs, show
from _parts.remedies import in_site
from _session import state
from skerry.charts import typical_days as charts
from skerry.charts.site import label_of
from skerry.errors import InputError
from skerry.reliability.methods import evaluate
from skerry.reliability.multistate.states import days_of
from skerry.reliability.multistate.typical_days import CURVE_TOLERANCE, TypicalDays, compare_counts, suggested_count
from skerry.result import FIGURES, Result
from skerry.study.model import Study
from skerry.study.needs import pv_fault, turbine_fault
from skerry.work import Progress

COUNTS_TRIED = (*range(1, 17), 18, 20, 24, 30)
GROUPING = {"clusters": "Similarity (k-medoids)", "seasons": "Season", "months": "Month"}
STATE_MODELS = {"normal": "Normal (Wang)", "weibull-beta": "Weibull and Beta (Jahangir)"}
COMPARED = ("lole_h", "loee_kwh", "fuel_l", "wind_penetration", "battery_life_years", "net_present_cost")


def _show_groups(days: TypicalDays) -> None:
    kind = days.kinds[0]
    if len(days.kinds) > 1:
        choice = state.setting("typical_days.series", days.kinds[1], days.kinds)
        kind = st.segmented_control("Series shown", days.kinds, format_func=label_of, required=True, **choice)
    show.chart(charts.profiles(days, kind))
    show.chart(charts.calendar(days, kind))
    groups = {
        "Group": days.names,
        "Days": days.sizes,
        "Probability": days.probabilities,
        "Most central day": days.dates[days.medoids].strftime("%Y-%m-%d"),
    }
    show.folded_table(pd.DataFrame(groups), "Typical days", "The groups as a table")


def _show_choice_of_count(study: Study, days: TypicalDays) -> None:
    st.subheader("How many are enough?", anchor=False)
    counts = sorted({*COUNTS_TRIED, study.multistate.typical_days})
    done = jobs.show_job(
        "typical_days.counts", lambda progress: compare_counts(days.site, days.kinds, counts, progress), automatic=True
    )
    if not done:
        return
    comparison, chosen = done.value, len(days.names)
    suggested = suggested_count(comparison)
    worst = comparison.loc[suggested].drop(["silhouette", "fewest_days"]).max()
    verdict = "is the fewest that keeps" if worst <= CURVE_TOLERANCE else "comes closest to keeping"
    with st.container(horizontal=True, vertical_alignment="center"):
        show.text(f"Of the numbers tried, {suggested} {verdict} every duration curve within {CURVE_TOLERANCE:.0%}.")
        if suggested != chosen:
            use = state.action(state.change, {"multistate.typical_days": suggested})
            st.button(f"Use {suggested}", key="typical_days.use", on_click=use)
    show.charts(charts.duration_errors(comparison, chosen), charts.silhouettes(comparison, chosen))
    show.caption(
        "A silhouette under about 0.25 means that the groups overlap, as is usual for weather. In that case, use "
        f"the duration curves. More groups leave fewer days in each: the smallest now has {days.sizes.min()}."
    )


def _show_duration_curves(days: TypicalDays) -> None:
    st.subheader("What the typical days keep", anchor=False)
    show.charts(*(charts.durations(days, kind) for kind in days.kinds))
    show.caption("The multistate method also keeps the spread within each group, so it loses less than the medoids do.")


def _both_methods(study: Study, progress: Progress) -> list[Result]:
    results = [evaluate(study, "multistate", progress=progress)]
    try:
        return [*results, evaluate(study, progress=progress)]
    except InputError:  # For example, repair times are missing. The reliability page explains that.
        return results


def _show_states() -> None:
    st.subheader("States within each hour", anchor=False)
    forms.edit_study("multistate", skip=["typical_days", "segments"], choices={"state_model": STATE_MODELS}, columns=4)
    if done := jobs.show_job("typical_days.results", partial(_both_methods, state.study()), automatic=True):
        currency = done.study.economics.currency
        keys = [key for key in COMPARED if getattr(done.value[0], key) is not None]
        columns = {"Figure": [FIGURES[key].label for key in keys]}
        for result, title in zip(done.value, ("On typical days", "On the real series"), strict=False):
            columns[f"{title} ({result.method})"] = [result.text(key, currency) for key in keys]
        show.table(pd.DataFrame(columns), "Typical days against the real series")
        show.notes(done.value[0].notes)


def show_typical_days() -> None:
    study = state.study()
    st.caption(
        "Your site's days, sorted into a few groups of similar load and weather. The multistate method works on these "
        "in place of the whole series: it is quick, but it ignores long calm periods and slow repairs."
    )
    if study.series.load_kw is None:
        show.warning(
            "The site has no load yet, so its days cannot be sorted.", in_site("Add the load", "Load and weather")
        )
        return
    clustered = study.multistate.segments == "clusters"
    forms.edit_study(
        "multistate", only=["segments", "typical_days"][: 1 + clustered], choices={"segments": GROUPING}, columns=4
    )
    # The other tab says what the site lacks. Meanwhile the days are sorted by the series that it has.
    turbines = [turbine for turbine in study.turbines if not turbine_fault(turbine, study.series)]
    pv = [array for array in study.pv if study.random_sun or not pv_fault(array, study.series)]
    served = study.model_copy(update={"turbines": tuple(turbines), "pv": tuple(pv)})
    with st.spinner("Sorting the days"):
        typical = days_of(served)
    if typical.kinds == ("load",):
        show.caption("Days are compared by their load alone. Wind and sun are added when the study has turbines or PV.")
    for note in typical.notes:
        show.caption(note)
    _show_groups(typical)
    if clustered:
        _show_choice_of_count(study, typical)
    _show_duration_curves(typical)
    if served == study:
        _show_states()
