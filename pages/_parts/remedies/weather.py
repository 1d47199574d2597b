"""The remedies for equipment whose wind or sun the site lacks."""

from collections.abc import Callable, Iterator
from functools import partial
from statistics import median
from typing import Any

import streamlit as st

from _parts.remedies.remedy import Remedy, edit
from _session import site_draft as draft
from _session import state
from skerry.errors import InputError
from skerry.proposal.weather import CLEARNESS, modelled_sun
from skerry.site.synthetic_spec import SyntheticSun
from skerry.study.model import Study
from skerry.study.needs import pv_fault, turbine_fault

FIRST_WIND = {"mean_ms": 7}


def for_wind(study: Study, _: str = "") -> Iterator[Remedy]:
    site = study.series
    if not (lacking := [turbine for turbine in study.turbines if turbine_fault(turbine, site)]):
        return
    if all(turbine.curve_kind != "series" for turbine in lacking):
        yield Remedy("Model the wind", partial(model, "wind", synthetic_wind=FIRST_WIND))
    if site.wind_per_kw is not None:
        yield edit("Use the site's other wind series", {f"{turbine.name}.curve": "series" for turbine in lacking})
    yield Remedy("Remove the turbines", partial(state.remove_groups, [turbine.name for turbine in lacking]))


def for_sun(study: Study, _: str = "") -> Iterator[Remedy]:
    site = study.series
    if not (lacking := [pv.name for pv in study.pv if pv_fault(pv.replace(tilt_deg=0), site)]):
        return
    if site.ghi_wm2 is not None or site.pv_per_kw is not None:
        yield edit("Use the site's other sun series", {f"{name}.source": None for name in lacking})
    elif site.latitude is None or site.longitude is None:
        yield Remedy("Model the sun", form=partial(_ask_position, "Model it there", model_sun))
    else:
        yield Remedy("Model the sun", partial(model_sun, site.latitude, site.longitude))
    yield Remedy("Remove the PV", partial(state.remove_groups, lacking))


def for_position(study: Study, _: str = "") -> Iterator[Remedy]:
    def place(latitude: float, longitude: float) -> None:
        draft.change(latitude=latitude, longitude=longitude)

    if flat := {f"{pv.name}.tilt_deg": 0 for pv in study.pv if pv_fault(pv, study.series)}:
        yield Remedy("Enter the position", form=partial(_ask_position, "Use this position", place))
        yield edit("Lay the PV flat", flat)


def model(what: str, **keys: Any) -> None:
    draft.change(**keys)
    state.remember(draft.VIEW, draft.SYNTHETIC)
    state.tell(f"The {what} is now modelled, from example figures. Give your own under Site data: {draft.SYNTHETIC}.")


def first_sun(latitude: float) -> SyntheticSun:
    """A middling sky, with the seasons of that latitude."""
    return modelled_sun(latitude, median(CLEARNESS.values()))


def model_sun(latitude: float, longitude: float) -> None:
    sources = {f"{pv.name}.source": None for pv in state.study().pv if pv.source == "series"}
    model("sun", latitude=latitude, longitude=longitude, synthetic_sun=first_sun(latitude))
    if sources and state.study().series.pv_per_kw is None:
        state.change(sources)


def _ask_position(label: str, use: Callable[[float, float], None], key: str) -> None:
    def submit() -> None:
        latitude, longitude = (state.entered(f"{key}.{name}") for name in ("latitude", "longitude"))
        if latitude is None or longitude is None:
            raise InputError("The sun's path follows from the site's position. Give its latitude and its longitude.")
        use(latitude, longitude)

    with st.form(f"{key}.form", border=False):
        st.caption("The sun's path follows from the site's position.")
        st.number_input("Latitude (° north; south is negative)", -90.0, 90.0, None, key=f"{key}.latitude")
        st.number_input("Longitude (° east; west is negative)", -180.0, 180.0, None, key=f"{key}.longitude")
        st.form_submit_button(label, type="primary", on_click=state.action(submit))
