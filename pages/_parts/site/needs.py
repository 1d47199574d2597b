"""What the equipment needs and the site lacks, each with its remedies."""

from collections.abc import Callable

import streamlit as st

from _parts import show
from _parts.outages.needs import show_outage_needs
from _session import site_draft as draft
from _session import state
from _session.site_draft import CUSTOMERS, PLACE, SYNTHETIC
from skerry.site.series import Site
from skerry.study.needs import pv_fault, turbine_fault


def show_needs(site: Site) -> bool:
    """Returns whether anything is lacking. A group with no units counts too, as sizing may add some."""
    study = state.study()
    without_wind = [turbine.name for turbine in study.turbines if turbine_fault(turbine, site)]
    faulty = [pv for pv in study.pv if pv_fault(pv, site) and not study.random_sun]
    without_position = [pv.name for pv in faulty if not pv_fault(pv.replace(tilt_deg=0), site)]
    without_sun = [pv.name for pv in faulty if pv.name not in without_position]
    if site.load_kw is None:
        words = "The site has no load yet. Upload a load file, list the customers, or model a daily profile."
        customers = ("List the customers", state.action(state.remember, draft.VIEW, CUSTOMERS))
        _show_need("load", words, ("Model it", SYNTHETIC), customers)
    for table, names, equipment, weather, present in (
        ("turbines", without_wind, "turbines", "wind", (site.wind_speed_ms, site.wind_per_kw)),
        ("pv", without_sun, "PV", "sun", (site.ghi_wm2, site.pv_per_kw)),
    ):
        if names:
            remedies = [(f"Remove the {equipment}", state.action(state.remove_groups, names))]
            if any(series is not None for series in present) and (table == "pv" or present[1] is not None):
                key, value = ("source", None) if table == "pv" else ("curve", "series")
                adapt = state.action(state.change, {f"{name}.{key}": value for name in names})
                remedies.insert(0, (f"Use the site's other {weather} series", adapt))
            words = (
                f"The site lacks the {weather} data for the {equipment} ({', '.join(names)}). Upload a weather file."
            )
            _show_need(table, words, (f"Model the {weather}", SYNTHETIC), *remedies)
    if without_position:
        flat = ("Lay the PV flat", state.action(state.change, {f"{name}.tilt_deg": 0 for name in without_position}))
        words = (
            f"The PV ({', '.join(without_position)}) is tilted, so it needs the site's position, which no file gives."
        )
        _show_need("place", words, ("Enter the position", PLACE), flat)
    return show_outage_needs(site) or bool(site.load_kw is None or without_wind or faulty)


def _show_need(need: str, words: str, view: tuple[str, str], *remedies: tuple[str, Callable[[], None]]) -> None:
    """`view` is a button that leads to a tab; each of the `remedies` is a button with its callback."""
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        st.markdown(f":orange[:material/warning:] {show.plain(words)}", width="stretch")
        for place, (label, click) in enumerate(
            [(view[0], state.action(state.remember, draft.VIEW, view[1])), *remedies]
        ):
            st.button(label, key=f"site.need.{need}.{place}", on_click=click)
