"""What if: sliders for the main choices, and their effect against a pinned baseline."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from _parts import jobs, navigation, show
from _parts.answers import business
from _parts.tabs.compare import show_kept_designs
from _session import state
from skerry.analyses.business import BusinessCase, NoBase, wording
from skerry.charts.costs import energy_sources
from skerry.charts.reliability import risk_by_month
from skerry.charts.system import system_picture
from skerry.errors import InputError
from skerry.money import is_money, money_text
from skerry.result import FIGURES, Result, format_number
from skerry.study.equipment import LARGEST_COUNT, Generator
from skerry.study.needs import check_site_serves
from skerry.study.prices import unit_size
from skerry.study.sizes import design_text
from skerry.summary.inputs import settings_text
from skerry.summary.words import method_sentence, verdict

MAIN_FIGURES = ("lole_h", "capital_cost", "lcoe_per_kwh")
OTHER_FIGURES = ("blackouts_per_year", "net_present_cost", "fuel_l", "renewable_share")
LOAD = "site.load_scale"
NEUTRAL = {"delta_color": "off", "delta_arrow": "off"}

study, baseline = state.study(), state.baseline()
slider_parameters: list[str] = []


def try_out(changes: dict[str, Any]) -> None:
    state.set_study(state.study().with_changes(changes), trying=True)


def slider(
    label: str,
    parameter: str,
    low: float,
    high: float,
    step: float,
    help: str,
    *,
    percent: bool = False,
    unit: str = "",
) -> None:
    """The range widens for a value that was set elsewhere, and stays so: a change of range resets a moving slider."""
    value = round(100 * study.value_of(parameter), 9) if percent else study.value_of(parameter)

    def edit(new: float) -> None:
        try_out({parameter: round(new / 100, 11) if percent else new})

    ends = state.kept(f"slider.{parameter}.{low}.{high}", lambda: [low, high])
    if not ends[0] <= value <= ends[1]:
        ends[:] = min(low, value), max(high, value if percent else min(2 * value, max(value, LARGEST_COUNT)))
    slider_parameters.append(parameter)
    style = "%g%%" if percent else f"%g{unit}"
    binding = state.bound(f"slider.{parameter}", value, edit, "sliders")
    st.slider(show.plain(label), ends[0], ends[1], step=step, format=style, help=help, **binding)


def size_sliders() -> None:
    # The ranges follow the baseline, so that they hold still while a slider moves.
    for group in study.assets:
        size, unit = unit_size(group)
        most = max(2 * baseline.counts.get(group.name, 0), study.search.get(group.name, (0, 0))[1], 4)
        label, meaning = f"{group.name}: {group.count * size:,.7g} {unit}", "The whole size, in steps of one unit."
        each = f" \N{MULTIPLICATION SIGN} {size:,.6g} {unit}"
        slider(label, f"{group.name}.count", 0, min(most, LARGEST_COUNT), 1, meaning, unit=each)


def condition_sliders() -> None:
    meaning = "Scales every hour's load; 100% is the site's series as it is."
    slider("Load", LOAD, 50.0, 200.0, 5.0, meaning, percent=True)
    if study.generators:
        price = baseline.economics.fuel_price_per_l or 1.0
        label, meaning = f"Fuel price ({study.economics.currency}/L)", "Delivered price in the first year."
        slider(label, "economics.fuel_price_per_l", *range_around(price), meaning)


def outage_sliders() -> None:
    groups = {group.name: group for group in study.equipment}
    parts = groups | ({"grid": study.grid} if study.grid and "grid" not in groups else {})
    for name, part in parts.items():
        follows_use = isinstance(part, Generator) and use_sliders(part)
        if at_first(name, "forced_outage_rate") or (part.repair_hours and not follows_use):
            label, meaning = (
                f"{name}: outage rate{', in use or not' * follows_use}",
                show.definitions("Forced outage rate"),
            )
            slider(label, f"{name}.forced_outage_rate", 0.0, 20.0, 0.5, meaning, percent=True)
        if isinstance(part, Generator) and (trips := at_first(name, "trips_per_1000_h")):
            label = f"{name}: trips in 1,000 running hours"
            slider(label, f"{name}.trips_per_1000_h", *range_around(trips, 1000), show.definitions("Trip"))
    perfect = [name for name, part in parts.items() if not (part.repair_hours or part.forced_outage_rate)]
    # An array's many strings fail apart, so a steady loss is the usual way to allow for them.
    for array in (group for group in study.pv if group.name in perfect and group.losses):
        perfect.remove(array.name)
        show.caption(f"{array.name} has no outage rate. Its losses of {100 * array.losses:g}% must cover its outages.")
    if perfect:
        words = f"These never break down: {', '.join(perfect)}. With a repair time, each gets a slider."
        show.caution(words)


def use_sliders(group: Generator) -> bool:
    """For failures that follow use. Returns whether the group has any."""
    name = group.name
    if running_h := group.running_hours_to_failure and at_first(name, "running_hours_to_failure"):
        _, high, step = range_around(running_h)
        label, meaning = f"{name}: running hours to failure", show.definitions("Running hours to failure")
        slider(label, f"{name}.running_hours_to_failure", max(step, 1.0), high, step, meaning)
    if not (group.repair_hours and (running_h or at_first(name, "start_failure"))):
        return False
    meaning = show.definitions("Failure to start")
    slider(f"{name}: failure to start", f"{name}.start_failure", 0.0, 10.0, 0.1, meaning, percent=True)
    _, high, step = range_around(at_first(name, "repair_hours"))
    slider(f"{name}: repair time (h)", f"{name}.repair_hours", step, high, step, show.definitions("Repair time"))
    return True


def at_first(name: str, key: str) -> float:
    """The baseline's value, or else the study's. It decides on a slider, which must not vanish when it reaches zero."""
    with suppress(InputError):  # The baseline may lack the group.
        if value := baseline.value_of(f"{name}.{key}"):
            return float(value)
    return float(study.value_of(f"{name}.{key}") or 0)


def range_around(value: float, highest: float = math.inf) -> tuple[float, float, float]:
    """From zero to about three times the value, and a round step."""
    step = 5 * 10.0 ** (math.floor(math.log10(value)) - 2)
    return 0.0, min(step * round(3 * value / step), float(highest)), step


def baseline_values() -> dict[str, Any]:
    """The baseline's value for each slider that differs from it."""
    values = {}
    for parameter in slider_parameters:
        with suppress(InputError):  # The baseline may lack the group.
            values[parameter] = baseline.value_of(parameter)
    if baseline.economics.currency != study.economics.currency:
        values.pop("economics.fuel_price_per_l", None)
    return {parameter: value for parameter, value in values.items() if value != study.value_of(parameter)}


def baseline_in_words(values: dict[str, Any]) -> str:
    others = {name: value for name, value in values.items() if name != LOAD}
    parts = [settings_text(study, others)] * bool(others)
    if LOAD in values:  # In percent, as on its slider.
        parts.append(f"a load of {100 * values[LOAD]:g}%")
    if state.digest(study.with_changes(values)) != state.digest(baseline):
        parts.append("the other pages' inputs as they were when you pinned it")
    return f"Changes are from the baseline, which has {'; '.join(parts)}."


def baseline_result() -> Result | None:
    try:
        check_site_serves(baseline)
    except InputError:  # It was pinned before the site had its data.
        return None
    return jobs.current_result(baseline, name="baseline")


def change_from(pinned: Result | None, result: Result, key: str) -> dict[str, Any]:
    """st.metric's arguments for a figure's change from the baseline."""
    if pinned is None or (before := getattr(pinned, key)) is None:
        return {"delta": "no baseline", **NEUTRAL}
    if is_money(FIGURES[key].unit) and baseline.economics.currency != study.economics.currency:
        return {"delta": "another currency", **NEUTRAL}
    change = getattr(result, key) - before
    uncertainty = sum(run.standard_error.get(key, 0) + run.grid_error.get(key, 0) for run in (pinned, result))
    if abs(change) <= max(uncertainty, 5e-4 * abs(before)):
        return {"delta": "about the same" if change else "as baseline", **NEUTRAL}
    if key in (*pinned.upper_bounds, *result.upper_bounds):
        return {"delta": "only a bound is known", **NEUTRAL}
    if FIGURES[key].unit == "%":
        amount = f"{format_number(100 * abs(change), 2)} points"
    else:
        in_money = is_money(FIGURES[key].unit)
        amount = money_text(abs(change), study.economics.currency, digits=3) if in_money else format_number(abs(change))
        if 0 < abs(change) < before:
            amount += f" ({format_number(100 * abs(change) / before, 2)}%)"
    better = (change > 0) == (key == "renewable_share")
    sign, arrow = ("+", "up") if change > 0 else ("\N{MINUS SIGN}", "down")
    return {"delta": sign + show.plain(amount), "delta_color": "blue" if better else "orange", "delta_arrow": arrow}


def payback_change(former: BusinessCase | None, case: BusinessCase | None) -> dict[str, Any]:
    if not (former and case):
        return {"delta": "no baseline", **NEUTRAL}
    before, now = (wording.payback_text(each.saving) if each.saving else "None" for each in (former, case))
    return {"delta": "as baseline" if before == now else f"was {before.lower()}", **NEUTRAL}


def base_in_words(case: BusinessCase | None) -> str:
    if case is None:
        return "Finding what to compare the design with."
    if isinstance(case.base, NoBase):
        return case.base.reason
    return f"The payback is against {case.base.name}: {design_text(case.base.study)}."


def cards(pinned: Result | None, result: Result, keys: tuple[str, ...]) -> DeltaGenerator:
    with (row := st.container(horizontal=True, gap="xsmall")):
        for key in filter(result.figures.__contains__, keys):
            show.card(result, key, **change_from(pinned, result, key))
    return row


def show_estimate(rough: Result) -> None:
    """In the place of the figures, and with no verdict, since it can be too far out for one."""
    with st.container(horizontal=True, gap="xsmall"):
        for key in filter(rough.figures.__contains__, MAIN_FIGURES):
            show.card(
                rough if key == "lole_h" else replace(rough, standard_error={}), key, delta="quick estimate", **NEUTRAL
            )
    show.caption("These figures are a quick estimate. The verdict and the payback come with the full result.")


moved = state.digest(study) != state.digest(baseline)
top = show.header("What if?")
view, tab = show.open_tab("what_if.view", ["Sliders", "Compare designs"], remembered=False)
if view != "Sliders":
    with tab:
        show_kept_designs()
    st.stop()

controls, results = tab.columns([1, 3.2], gap="medium")
with controls, st.container(gap="xsmall", key="sliders"):
    size_sliders()
    condition_sliders()
    outage_sliders()
back = baseline_values()
with top:
    meaning = f"Measure changes from the design as it is now.\n\n{show.definitions('Baseline')}"
    st.button(
        "Pin as baseline",
        icon=":material/keep:",
        help=meaning,
        disabled=state.is_pinned() and not moved,
        on_click=state.action(state.pin),
    )
    meaning, reset = "Put every slider where the baseline has it. All other inputs stay.", state.action(try_out, back)
    st.button("Back to baseline", icon=":material/restart_alt:", help=meaning, disabled=not back, on_click=reset)

with results:
    with st.container(key="results"):
        result = jobs.current_result(estimate_first=True)
        pinned = baseline_result() if moved and result else result
        if result:
            show.verdict(study, result)
            if verdict(study, result).met is False:
                navigation.link("sizing", "Find the cheapest design that meets the limits")
            first_row = cards(pinned, result, MAIN_FIGURES)
            remarks = st.container(gap=None)
        elif rough := jobs.estimate():
            show_estimate(rough)
    risk = st.container()
    st.html(system_picture(study, result))
    if result:
        cards(pinned, result, OTHER_FIGURES)
        if chart := risk_by_month(study, result, (baseline, pinned) if moved and pinned else None):
            with risk:
                show.chart(chart, height=190)
        show.charts(energy_sources(result))
        case = business.current_case(study, result)  # Last, so that nothing else waits for the base.
        former = business.current_case(baseline, pinned, name="baseline's base") if moved and pinned else None
        with first_row:
            business.payback_card(case, **payback_change(former if moved else case, case))
        with remarks:
            show.caption(base_in_words(case) + (f" {baseline_in_words(back)}" if moved else ""))
            if case:
                business.warnings(case)
        show.caption(method_sentence(result))
        show.notes(result.notes)
    if study.description:
        show.caption(study.description)
