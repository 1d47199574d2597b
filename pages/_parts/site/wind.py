"""Correcting a long wind record with a short mast, or with a wind atlas's mean."""

from functools import partial
from typing import Any

import streamlit as st

from _parts import forms, show
from _session import site_draft as draft
from _session import state
from skerry.charts import site as charts
from skerry.errors import InputError
from skerry.site.assemble import load_site
from skerry.site.hourly.sequences import name_of
from skerry.site.inspection import Ambiguity
from skerry.site.questions import possible_mast, with_mast
from skerry.site.series import Site, WindCorrection
from skerry.site.spec import SiteSpec

_USUAL_ATLAS_HEIGHT_M = 50.0


def show_mast_offer() -> None:
    """Where a short mast stands beside a long record, and the planner has not yet chosen between them."""
    if not (pair := possible_mast(draft.spec())):
        return
    mast, record = map(name_of, pair)
    words = f"{mast} is much shorter than {record}. Together they give the mast's wind over all the record's years."
    both, possible = with_mast(draft.spec(), pair[0]), True
    try:
        if fit := load_site(both).wind_correction:
            words += f" They share {fit.overlap_h:,} hours, with a correlation of {fit.correlation:.2f}."
    except Ambiguity:  # It is asked when the offer is taken.
        pass
    except InputError as error:
        words, possible = str(error), False
    with st.container(border=True):
        st.info(show.plain(words), title="Correct the long wind record with the mast?", icon=":material/air:")
        with st.container(horizontal=True):
            accept = state.action(_correct, both)
            st.button("Correct the long record", "site.mast", on_click=accept, type="primary", disabled=not possible)
            for label, unwanted in (("Use the mast alone", pair[1]), ("Use the long record alone", pair[0])):
                leave_out = state.action(draft.leave_out, "wind_speed", [segment.file for segment in unwanted])
                st.button(label, f"site.mast.{label}", on_click=leave_out)


def _correct(both: SiteSpec) -> None:
    draft.propose(both)
    state.remember(draft.VIEW, draft.WIND)


def show_wind_correction(site: Site | None) -> None:
    if site and site.wind_correction:
        _show_fit(site, site.wind_correction)
    else:
        st.caption(
            "A weather model sees no headland, ridge or shelter. The best correction is a mast on the site, even for a "
            "few months: add its file beside the long record, and Skerry offers to combine them."
        )
        _show_unused_mast()
    scaling = next((one for one in draft.spec().scale_to if one.kind == "wind_speed" and one.height_m), None)
    if scaling or (site and site.wind_speed_ms is not None and not site.wind_correction):
        st.caption("Without a mast, scale the wind to the site's mean in an atlas, such as the Global Wind Atlas.")
        if site and site.wind_height_m is None:
            st.caption("That needs the height of the site's wind, which its file does not give.")
            forms.edit_study("site", only=["wind_height_m"])
            return
        mean, height = st.columns(3)[:2]
        height_m = scaling.height_m if scaling else state.recall("site.atlas.height_m", _USUAL_ATLAS_HEIGHT_M)
        look: dict[str, Any] = {"step": 1.0, "format": "%g"}
        binding = state.bound("site.atlas.mean", scaling and scaling.mean, partial(_scale_to_atlas, "mean"))
        mean.number_input("The atlas's mean wind speed (m/s)", value=None, placeholder="Not set", **look, **binding)
        binding = state.bound("site.atlas.height_m", height_m, partial(_scale_to_atlas, "height_m"))
        height.number_input("At a height of (m)", 1.0, 500.0, **look, **binding)
    if scaling and site and site.wind_speed_ms is not None:
        show.caption(f"The wind now has a mean of {site.wind_speed_ms.mean():.2f} m/s at {site.wind_height_m:g} m.")


def _show_unused_mast() -> None:
    """A wind that was left out, as a load file's is after a download, may still correct the one in use."""
    spec = draft.spec()
    files = [file.replace(ignore=tuple(kind for kind in file.ignore if kind != "wind_speed")) for file in spec.files]
    if not possible_mast(spec) and (pair := possible_mast(restored := spec.replace(files=files))):
        label = show.plain(f"Correct {name_of(pair[1])} with {name_of(pair[0])}")
        st.button(label, "site.mast.unused", on_click=state.action(_correct, with_mast(restored, pair[0])))


def _scale_to_atlas(key: str, value: float | None) -> None:
    atlas = {name: state.entered(f"site.atlas.{name}") for name in ("mean", "height_m")} | {key: value}
    state.remember("site.atlas.height_m", atlas["height_m"])
    if key == "mean" or atlas["mean"] is not None:
        draft.scale("wind_speed", atlas if atlas["mean"] is not None else None)


def _show_fit(site: Site, fit: WindCorrection) -> None:
    assert site.wind_speed_ms is not None
    height = f" at {site.wind_height_m:g} m" if site.wind_height_m else ""
    cards = {
        f"Long-term mean{height}": (
            f"{site.wind_speed_ms.mean():.2f} m/s",
            f"In the shared hours, the mast's mean was {fit.mast_ms.mean():.2f} m/s.",
        ),
        "Overlap": (f"{fit.overlap_h / 24:,.0f} days", "The time in which both have readings. A year is best."),
        "Correlation": (f"{fit.correlation:.2f}", "How well the record follows the mast. Below 0.7 is poor."),
        "Slope": (f"{fit.slope:.3f}", "The mast's standard deviation over the record's."),
        "Offset": (f"{fit.offset_ms:.2f} m/s", "Added to each hour, after multiplying it by the slope."),
    }
    with st.container(horizontal=True, gap="xsmall"):
        for label, (value, meaning) in cards.items():
            st.metric(label, value, help=meaning, border=True)
    show.charts(charts.mast_against_record(fit), charts.mast_over_time(fit))
    plain = draft.spec().replace(files=tuple(file.replace(corrects_wind=False) for file in draft.spec().files))
    st.button("Stop correcting the wind", "site.mast.stop", on_click=state.action(draft.propose, plain))
