"""The site's place, the series that are modelled where there is no data, and scaling."""

from functools import partial
from typing import Any

import streamlit as st

from _parts import forms, show
from _parts.remedies import weather
from _parts.site.customers import edit_customers, show_customer_load
from _session import site_draft as draft
from _session import state
from skerry.charts.site import label_of, unit_of
from skerry.site.assemble import segments_of
from skerry.site.kinds import Kind
from skerry.site.notation.zones import zone_label
from skerry.site.series import Site
from skerry.site.spec import SiteSpec
from skerry.site.synthetic_spec import LOAD_KEYS, SyntheticLoad

_LOAD_MODELS = {"profile": "Daily profile", "rts": "IEEE RTS year", "uniform": "Uniform", "normal": "Normal"}
_VILLAGE_DAY = (50, 45, 42, 42, 44, 50, 65, 75, 72, 68, 68, 70, 70, 66, 64, 66, 74, 90, 100, 98, 90, 80, 68, 56)


def show_place(site: Site | None) -> None:
    st.caption(
        "The position matters for tilted PV, and the elevation and the height for turbines. Left empty, the position, "
        "the time zone and the height are taken from the files."
    )
    forms.edit_study(
        "site", only=["latitude", "longitude", "utc_offset_h", "elevation_m", "wind_height_m", "shear_exponent"]
    )
    if site:
        facts = [
            f"position {site.latitude:g}°, {site.longitude:g}°" if _has_position(site) else "no position",
            "no time zone" if site.utc_offset_h is None else zone_label(site.utc_offset_h),
            f"wind measured at {site.wind_height_m:g} m" if site.wind_height_m else "wind taken as at hub height",
        ]
        show.caption(f"In use: {'; '.join(facts)}.")
    forms.edit_study(only=["description"], columns=1)


def show_customers(site: Site | None) -> None:
    spec = state.study().site
    if site and (spec.synthetic_load or "load" in segments_of(spec)):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption("The customers' load is added to the load that the site already has.")
            if any(entry.count for entry in spec.customers):
                alone = state.action(draft.leave_out, "load", spec.files)
                st.button("Use the customers alone", key="site.alone", on_click=alone)
    else:
        st.caption("Enter how many there are of each kind. Their hourly load is modelled from typical days.")
    if spec.load_scale != 1 or any(scaling.kind == "load" for scaling in spec.scale_to):
        st.caption(f"The site's whole load, customers included, is then scaled as set under {draft.SCALE}.")
    edit_customers("site.customers", lambda: draft.spec().customers, draft.set_customers)
    if site:
        show_customer_load(spec)


def show_synthetic(site: Site | None) -> None:
    spec, peak_kw = state.study().site, _first_peak_kw(site)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(
            "A modelled series takes the place of a file's, and every result says that it is synthetic. "
            "The first figures are only examples: enter your own."
        )
        blank = SiteSpec.checked({"synthetic_load": _first_load("profile", peak_kw)})
        st.button("Start a new site without files", key="site.blank", on_click=state.action(_start, blank))
    with st.container(border=True):
        if _switch("synthetic_load", "Model the load", _first_load("profile", peak_kw)) and spec.synthetic_load:
            model = spec.synthetic_load.model
            choice = state.bound(
                "site.model", model, lambda new: draft.change(synthetic_load=_first_load(new, peak_kw))
            )
            st.segmented_control(
                "Load model", _LOAD_MODELS, format_func=_LOAD_MODELS.__getitem__, required=True, **choice
            )
            used = set.union(*LOAD_KEYS[model], {"noise"})
            forms.edit_study("site", "synthetic_load", only=[key for key in SyntheticLoad.model_fields if key in used])
    with st.container(border=True):
        if _switch("synthetic_wind", "Model the wind", weather.FIRST_WIND):
            forms.edit_study("site", "synthetic_wind")
            forms.edit_study("site", only=["wind_height_m"])
    with st.container(border=True):
        placed = bool(site and _has_position(site))
        first = weather.first_sun(site.latitude or 0 if site else 0)
        if _switch("synthetic_sun", "Model the sun", first, disabled=not placed and not spec.synthetic_sun):
            forms.edit_study("site", "synthetic_sun", columns=2)
        if not placed:
            st.caption("The sun's path follows from the site's position, so give that first.")
        if spec.synthetic_sun or not placed:
            forms.edit_study("site", only=["latitude", "longitude"])
    forms.edit_study("site", only=["seed", "synthetic_years"])


def model_load() -> None:
    weather.model("load", synthetic_load=_first_load("profile", _first_peak_kw(None)))


def show_scaling(kinds: list[Kind]) -> None:
    st.caption("Keeps the shape of a series and changes its level, as for a load borrowed from a similar place.")
    targets = {scaling.kind: scaling for scaling in state.study().site.scale_to if not scaling.height_m}
    for kind in dict.fromkeys([*(kind for kind in kinds if kind != "temperature"), *targets]):
        for column, target in zip(st.columns(3), ("peak", "mean"), strict=False):
            value = getattr(targets.get(kind), target, None)
            column.number_input(
                f"{label_of(kind)}: scale to a {target} of ({unit_of(kind)})",
                value=None,
                step=1.0,
                format="%g",
                placeholder="Not set",
                **state.bound(f"site.scale.{kind}.{target}", value, partial(_scale, kind, target)),
            )
    forms.edit_study("site", only=["load_scale", "wind_scale"])


def _scale(kind: Kind, target: str, value: float | None) -> None:
    draft.scale(kind, None if value is None else {target: value})


def _start(blank: SiteSpec) -> None:
    view = state.recall(draft.VIEW)
    draft.propose(blank, is_new_site=True)
    state.remember(draft.VIEW, view)


def _switch(key: str, label: str, first: object, *, disabled: bool = False) -> bool:
    on = getattr(state.study().site, key) is not None
    binding = state.bound(f"site.{key}", on, lambda wanted: draft.change(**{key: first if wanted else None}))
    st.toggle(label, disabled=disabled, **binding)
    return on


def _has_position(site: Site) -> bool:
    return site.latitude is not None and site.longitude is not None


def _first_peak_kw(site: Site | None) -> float:
    load = state.study().site.synthetic_load
    if load and load.peak_kw:
        return load.peak_kw
    return (float(f"{site.load_kw.max():.2g}") if site and site.load_kw is not None else 0) or 100


def _first_load(model: str, peak_kw: float) -> dict[str, Any]:
    figures: dict[str, dict[str, Any]] = {
        "profile": {"hourly": _VILLAGE_DAY},
        "rts": {},
        "uniform": {"min_kw": peak_kw / 2},
        "normal": {"mean_kw": peak_kw * 3 / 5, "sd_kw": peak_kw / 10},
    }
    return {"model": model, "peak_kw": peak_kw, **figures[model]}
