"""The equipment, the customers, how the system is run, and what it must achieve."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

import streamlit as st

from _parts import forms, show
from _parts.editors import prices
from _parts.editors.dispatch import edit_dispatch
from _parts.editors.equipment import add_turbine, add_with_template, show_groups
from _parts.outages.events import show_common_outages, show_harsh_weather
from _parts.outages.planned import planned_widgets
from _session import state
from skerry.charts.system import system_picture
from skerry.errors import InputError
from skerry.study.equipment import PV, Battery, Converter, Generator
from skerry.study.needs import check_site_serves
from skerry.study.sizes import group_text
from skerry.summary.sizing import additions
from skerry.summary.words import WEATHER_YEARS, has_weather_years

study = state.study()


def generators() -> None:
    order = "Groups start in the order listed, with as few units as are needed."
    if study.dispatch.commitment == "cheapest":
        order = "The cheapest set of units runs in each hour, as chosen under Dispatch."
    st.caption(f"{order} Ratings are for one unit.")
    show_groups("generators")
    add_with_template("generators", Generator, "diesel", "Add a generator group")


def wind() -> None:
    show_groups("turbines")
    add_turbine()


def pv() -> None:
    show_groups("pv")
    add_with_template("pv", PV, "solar", "Add a PV group")
    if study.pv or study.random_sun:
        forms.edit_study(only=["random_sun"], columns=4)


def battery() -> None:
    show_groups("battery")
    show_groups("converter")
    if not study.battery:
        add_with_template("battery", Battery, "battery", "Add a battery")
    elif not study.converter:
        add_with_template("converter", Converter, "converter", "Add a converter, to size power separately from energy")


def grid() -> None:
    st.caption("A weak connection to a larger grid, which can fail like any unit. Nothing is exported.")
    if study.grid:
        forms.edit_study("grid", widgets=planned_widgets(has_units=False), columns=4)
        prices.show_implausible("grid")
        if not study.grid.price_per_kwh:
            show.warning("Its energy is free until you give a price.")
        if not (study.grid.forced_outage_rate or study.grid.outage_windows):
            show.warning("It has no outages of its own until you give an outage rate, or fixed outages.")
        disconnect = state.action(partial(state.remove_groups, [], grid=True))
        st.button("Remove the connection", icon=":material/delete:", on_click=disconnect)
    else:
        connect = state.action(partial(state.replace, grid={"import_kw": 100}))
        st.button("Add a grid connection", icon=":material/add:", on_click=connect)


def load_points() -> None:
    st.caption(
        "Divide the load among groups of customers to see who loses power. In a shortfall the first is shed first. "
        "If you add none, the whole load is one load point."
    )
    forms.edit_study(only=["load_points"], columns=5)


def shared_outages() -> None:
    show_harsh_weather()
    show_common_outages()


def economics() -> None:
    prices.show_implausible("economics")
    forms.edit_study("economics")


def limits() -> None:
    forms.edit_study("limits", choices={"weather": {key: words.capitalize() for key, words in WEATHER_YEARS.items()}})
    if study.limits.blackouts_per_year is not None and not any(group.trips_per_1000_h for group in study.generators):
        show.warning(
            "No generator has trips, so every design meets the limit on blackouts. Give them under Generators."
        )
    with suppress(InputError):  # The page's top says why the site cannot be read.
        if study.limits.weather != "mean" and not has_weather_years(study):
            show.warning(
                "The site has less than two years of data, so the limits can be checked only against the mean. Add "
                "more years under Site data."
            )


VIEWS: dict[str, Callable[[], None]] = {
    "Generators": generators,
    "Wind": wind,
    "PV": pv,
    "Battery": battery,
    "Grid": grid,
    "Shared outages": shared_outages,
    "Load points": load_points,
    "Dispatch": edit_dispatch,
    "Economics": economics,
    "Limits": limits,
}

lead = "What is built, how it is run, and what it must achieve."
if to_build := additions(study):
    installed = (group_text(group, group.installed) for group in study.assets if group.installed)
    lead = show.plain(f"Installed: {', '.join(installed)}. {to_build}")
show.header("Equipment and prices", f"{lead} Every edit applies at once.")
with st.container():
    try:
        st.html(system_picture(study))
        check_site_serves(study)
    except InputError as error:  # The forms below may be the remedy.
        show.warning(error)
show.tabs("components.view", VIEWS)
