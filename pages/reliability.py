"""How reliable the design is: the indices, when and why load is lost, single years, and every method."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from _parts import forms, jobs, navigation, show
from _parts.answers.analysis import show_analysis
from _parts.remedies import Remedy, edits_for, in_equipment
from _session import state
from _session.background import MOST_YEARS
from skerry.advice import Advice
from skerry.charts import reliability as charts
from skerry.charts.dispatch import hour_by_hour
from skerry.reliability.methods import CHRONOLOGICAL, METHOD_NAMES
from skerry.reliability.monte_carlo.replay import replay
from skerry.reliability.years_ahead import worst_year_of
from skerry.result import FIGURES, Result, format_number
from skerry.study.model import with_sampling
from skerry.summary import outages, tables, words

SAMPLED_YEARS = 200
FIRST_YEARS = 5000  # Of a simulation that starts by itself. They take about a second.
RANKS = {"A median year": 0.5, "A bad year (1 in 20)": 0.95, f"The worst of {SAMPLED_YEARS}": 1.0}

study = state.study()
years_asked = state.kept("simulated years", dict[str, int])  # For one study only, so an edit is quick again.


def most_years() -> int:
    return years_asked.get(state.digest(study), min(FIRST_YEARS, study.monte_carlo.most_years))


def simulation(result: Result) -> Result | None:
    """Monte Carlo's years of the design. Beside another method's figures they stop early, and more are offered."""
    sampled = worst_year_of(study, result)
    if result.method == "monte-carlo" or study.monte_carlo.years:
        return jobs.current_result(sampled, "monte-carlo", "simulation")
    sampled = sampled.with_changes({"monte_carlo.most_years": (years := most_years())})
    simulated = jobs.current_result(sampled, "monte-carlo", "simulation")
    if simulated and years <= (simulated.years or 0) < MOST_YEARS:
        more = min(4 * years, MOST_YEARS)
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(f"To answer quickly, Monte Carlo stopped after {simulated.years:,} years.")
            ask = partial(years_asked.update, {state.digest(study): more})
            show.offer([Remedy(f"Simulate {more:,} years", ask)], width="content")
    return simulated


def when_and_why(result: Result) -> None:
    show.verdict(study, result)
    fourth = "mean_outage_h" if result.blackouts_per_year is None else "blackouts_per_year"
    show.figures(result, ["lole_h", "loee_kwh", "lolf_per_year", fourth, "asai"])
    risk_map, causes = charts.risk_map(study, result), charts.causes(study, result)
    if not (risk_map or causes or result.blackouts_per_year):
        lossless = not result.lole_h or result.upper_bounds
        st.info("No lost load was found." if lossless else "This method does not say when or why load is lost.")
        return
    with st.container():
        if (divided := jobs.risk_is_divided(result)) and (sentence := words.risk_sentence(result)):
            show.text(sentence)
    drawn = charts.risk_by_cause(result) if divided else None, risk_map
    show.charts(*(chart and chart.update_layout(height=300) for chart in drawn))
    show.charts(causes)
    if causes:
        st.caption(words.WHAT_CAUSES_SHOW)
    if divided:
        show.caption(words.HOW_RISK_IS_DIVIDED)
        show.folded_table(tables.risk_by_cause(result), "Risk by cause")
    show.folded_table(tables.risk_by_month_and_hour(study, result), "Hours off by month and hour")
    show.folded_table(tables.causes(study, result), "Causes of lost load")


def one_year(result: Result) -> None:
    sampled = with_sampling(worst_year_of(study, result), SAMPLED_YEARS)
    if not (simulated := jobs.current_result(sampled, "monte-carlo", "sampled years")):
        return
    order = np.argsort(simulated.detail.yearly["lole_h"], kind="stable")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        names = [*RANKS, "Any year"]
        meaning = "Simulated years differ in their failures and repairs. They are ranked by hours without power."
        kind = st.selectbox("Simulated year", names, help=meaning, width=220, **state.setting("year", names[1], names))
        if kind in RANKS:
            year = int(order[round(RANKS[kind] * (len(order) - 1))])
        else:
            year = int(st.number_input("Number", 1, MOST_YEARS, width=140, **state.setting("year.number", 1))) - 1
        days = st.selectbox("Days shown", [3, 7, 14, 30], width=110, **state.setting("year.days", 7))
        hours = replay(sampled, year)
        lost = hours["lost_kw"].to_numpy() > 1e-6
        worst_day = int(hours["lost_kw"].rolling(24, 1, center=True).sum().argmax()) // 24 if lost.any() else 0
        last = max(len(hours) // 24 - days, 1)
        first = st.select_slider(
            "From",
            range(last + 1),
            min(max(worst_day - days // 2, 0), last),
            lambda day: f"{hours['time'].iloc[0] + pd.Timedelta(days=day):%d %b}",
            key=f"from.{year}.{days}.{worst_day}.{last}",
            help="It opens on the days in which most energy is lost.",
        )
    interruptions = int((np.diff(lost, prepend=False) & lost).sum())
    weather = f", with the weather of {hours['time'].iloc[len(hours) // 2]:%Y}" * bool(result.by_weather_year)
    show.caption(
        f"Simulated year {year + 1:,}{weather}: {lost.sum():,} h without power, in {interruptions:,} "
        f"interruption{'s' * (interruptions != 1)}; the plant fell {format_number(hours['lost_kw'].sum())} kWh short."
    )
    if "blackouts" in hours:
        show.caption(
            f"A trip would cause a blackout in {(hours['blackouts'] > 0).sum():,} of its hours, so "
            f"{format_number(hours['blackouts'].sum(), 2)} blackouts are to be expected. Single trips are not "
            "simulated."
        )
    show.chart(hour_by_hour(sampled, hours.iloc[24 * first : 24 * (first + days)]))
    show.folded_table(hours, f"Simulated year {year + 1}", "The whole year")


def weather_years(result: Result) -> None:
    st.subheader("Weather years", anchor=False, help=show.definitions("Weather year", "One-in-ten year"))
    if not result.by_weather_year:
        other_method = edits_for(Advice.EXACT) if words.has_weather_years(study) else []
        show.caution(words.weather_years_sentence(study, result), *other_method)
        return
    show.caption(f"{words.weather_years_sentence(study, result)} Each figure is a mean over the failures in that year.")
    keys = charts.weather_figures(study, result)
    shown = state.setting("weather.figure", keys[0], keys)
    key = st.selectbox("Figure", keys, format_func=lambda key: FIGURES[key].label, width=320, **shown)
    show.charts(charts.weather_years(study, result, key))
    show.table(tables.weather_years(result), "Weather years", height="content")


def outages_in_use(result: Result) -> None:
    st.subheader("Planned outages", anchor=False)
    if result.method not in CHRONOLOGICAL:
        st.caption("This method leaves out the settings that its warning names, and schedules no outage.")
    if not (planned := outages.planned_outages(study, result)).empty:
        show.table(planned, "Planned outages")
    elif result.method in CHRONOLOGICAL:
        flatters = "No unit is ever out for maintenance, which flatters the design."
        show.caution(flatters, in_equipment("Give planned outages", "Generators"))
    st.subheader("Settings in use", anchor=False)
    rows = outages.settings(study).map(show.plain).to_numpy()
    st.markdown("\n".join(f"- **{part}**  \n  {text}" for part, text in rows))


def between_years(result: Result) -> None:
    weather_years(result)
    st.subheader("Simulated years", anchor=False)
    differ = "by their failures and their weather" if words.has_weather_years(study) else "by their failures alone"
    st.caption(f"The verdict's figures are means. This is how single years differ, {differ}.")
    if simulated := simulation(result):
        show.figures(simulated, ["lole_h", "longest_outage_h", "loss_days", "generator_starts"])
        if (simulated.longest_outage_h or 0) < (simulated.mean_outage_h or 0):
            st.caption(
                "The longest interruption is a mean over all years, and a year without any counts as zero. That is why "
                "it is below the mean interruption. The table gives the longest in a bad year."
            )
        show.charts(charts.bad_years(study, simulated))
        if simulated.spread:
            show.table(tables.spread(simulated), "Good and bad years")
        show.caption(words.method_sentence(simulated))


def convergence(result: Result) -> None:
    st.caption("A figure can be trusted when more simulated years, or a finer grid, no longer change it.")
    if simulated := simulation(result):
        runs = {run.method: run for run in (result, simulated) if run.detail.convergence}
        show.charts(*map(charts.convergence, runs.values()))
        for run in runs.values():
            steps = pd.DataFrame(run.detail.convergence)
            show.folded_table(steps, f"Convergence of {run.method}", words.method_sentence(run))
        if not runs:
            st.info("Nothing here needs refining: there is no grid of states of charge, and nothing is random.")


def improvements(_: Result) -> None:
    about = "Each measure is tried by itself, and ranked by the cost of each hour without power that it avoids."
    show_analysis("improvements", about)


def years_ahead(_: Result) -> None:
    forms.edit_study("economics", only=["load_growth", "battery_fade", "fuel_escalation", "years"], columns=4)
    about = (
        "Each project year has its own load, battery capacity and PV rating. These rates are part of the study, so "
        "every page then shows the worst year, and sizing holds your limits in all of them."
    )
    if (done := show_analysis("years-ahead", about)) and "first_inadequate_year" in done.value.values:
        navigation.link("sizing", "Find the cheapest design that lasts")


def methods(result: Result) -> None:
    about = f"The same design, by each method that can evaluate it. Monte Carlo has up to {most_years():,} years."
    show_analysis("method-comparison", about, skip=["years"], defaults={"years": most_years()})
    st.subheader("Convergence", anchor=False)
    convergence(result)


def all_figures(result: Result) -> None:
    for title, table in (
        ("Limits", tables.limits(study, result)),
        ("Load points", tables.load_points(result)),
        ("Generators", tables.generators(result)),
    ):
        if not table.empty:
            st.subheader(title, anchor=False)
            show.table(table, title)
    st.subheader("Every figure", anchor=False)
    show.table(tables.figures_in_words(study, result), "Results", csv=tables.figures(study, result), height="content")


VIEWS: dict[str, Callable[[Result], None]] = {
    "Verdict, when and why": when_and_why,
    "What would help": improvements,
    "Hour by hour": one_year,
    "Weather years": between_years,
    "Years ahead": years_ahead,
    "Outages and dispatch": outages_in_use,
    "Methods": methods,
    "All figures": all_figures,
}

named = METHOD_NAMES.get(state.recall("method"), "best that fits")
with show.header("Reliability"), st.popover(f"Method: {named}", icon=":material/tune:", key="method.menu"):
    method = forms.choose_method()
label, opened = show.open_tab("reliability.view", VIEWS, remembered=False)
with opened:
    if outcome := jobs.current_result(method=method):
        VIEWS[label](outcome)
        show.caption(words.method_sentence(outcome))
        show.notes(outcome.notes, "Notes on the design's figures")
