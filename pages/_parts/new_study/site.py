"""The steps of New study that describe the site."""

from contextlib import suppress
from functools import partial
from typing import Any

import streamlit as st

from _parts import show
from _parts.site.customers import edit_customers, show_customer_load
from _parts.site.download import Place, pick_place, show_download
from _parts.site.questions import rounded, show_open_questions, show_question
from _parts.site.weather import show_credits, use_weather
from _parts.site.wind import show_mast_offer
from _session import site_draft as draft
from _session import state
from skerry.arrays import HOURS_PER_YEAR
from skerry.errors import InputError
from skerry.proposal.weather import CLEARNESS, MEAN_WINDS_MS, WIND_HEIGHT_M, modelled_sun
from skerry.site.assemble import load_site
from skerry.site.inspection import Ambiguity
from skerry.site.questions import open_questions
from skerry.site.series import Site
from skerry.site.spec import SiteSpec
from skerry.site.synthetic_spec import Customers

_KEY, _SOURCE, _SKY = "new_study.weather", "new_study.source", "new_study.sky"
_DOWNLOAD, _UPLOAD, _MODEL = _SOURCES = ("Download it", "Upload a file", "Model it")


def readable_site() -> Site | None:
    with suppress(InputError):
        return load_site(draft.spec())
    return None


def place_step() -> None:
    st.markdown("**Where is the site?** If your load file holds the weather too, you can go straight on.")
    spec = draft.spec()
    place = pick_place(_KEY, spec.latitude, spec.longitude)
    if place and place != (spec.latitude, spec.longitude, spec.utc_offset_h):
        _move_to(place)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("**The weather**", width="content")
        choice = state.setting(_SOURCE, _DOWNLOAD, _SOURCES)
        source = st.segmented_control("Weather", _SOURCES, required=True, label_visibility="collapsed", **choice)
    if source == _DOWNLOAD:
        others = {"Upload a weather file": _UPLOAD, "Model the weather": _MODEL}
        offline = [(label, state.action(state.remember, _SOURCE, other)) for label, other in others.items()]
        if weather := show_download(_KEY, place, offline):
            state.action(use_weather, weather)()
            st.rerun()
    elif source == _UPLOAD:
        _show_upload("Weather files, as they came from the weather service or the mast")
    else:
        _model_weather(place)
    if (site := _show_files()) and (words := _weather_words(site)):
        show.success(words)
        show_credits()


def demand_step() -> None:
    st.markdown(
        "**Who is to be supplied?** Upload a measured load, or count the customers. If you do both, they add up."
    )
    _show_upload("Load files, as they came from the meter or the plant's log")
    site = _show_files()
    with st.container():
        if site and site.load_kw is not None:
            daily_kwh, peak_kw = rounded(24 * site.load_kw.mean()), rounded(site.load_kw.max())
            show.success(f"The load is {daily_kwh} kWh a day, and peaks at {peak_kw} kW. {_weather_words(site)}")
        else:  # As high as the other, so that the fields below stay under the pointer.
            st.info("There is no load yet.", icon=":material/info:")
    edit_customers("new_study.customers", lambda: draft.spec().customers, _set_customers)
    if site:
        show_customer_load(draft.spec())


def _set_customers(customers: tuple[Customers, ...]) -> None:
    _propose(draft.spec().replace(customers=customers))


def _move_to(place: Place) -> None:
    """Modelled sun follows the latitude."""
    sky = state.recall(_SKY) if draft.spec().synthetic_sun else None
    sun = {"synthetic_sun": modelled_sun(place.latitude, CLEARNESS[sky])} if sky in CLEARNESS else {}
    try:
        draft.change(**place._asdict(), **sun)
    except InputError as error:
        show.error(error)


def _show_upload(label: str) -> None:
    st.file_uploader(label, accept_multiple_files=True, **state.upload("site", draft.receive))


def _show_files() -> Site | None:
    """The files in use, with the reader's questions and warnings. Returns the site, if it can be read."""
    spec = draft.spec()
    with st.container():
        if spec.files:
            with st.container(horizontal=True):
                for place, file in enumerate(spec.files[:8]):
                    label, remove = (
                        show.plain(draft.title_of(file)),
                        state.action(_propose, draft.with_file(spec, file, None)),
                    )
                    look: dict[str, Any] = {
                        "icon": ":material/delete:",
                        "type": "tertiary",
                        "help": "Remove this file.",
                    }
                    st.button(label, f"new_study.file.{place}", on_click=remove, **look)
        show_mast_offer()
        try:
            site = load_site(spec)
        except Ambiguity as question:
            show_question(question)
            return None
        except InputError as error:
            if spec.files:
                show.error(error)
            return None
        show_open_questions(questions := open_questions(spec))
        for warning in site.warnings:
            if not any(question.cause in warning for question in questions):
                show.warning(warning)
    return site


def _propose(rest: SiteSpec) -> None:
    """A new study may be left with no data at all."""
    if rest.files:
        draft.propose(rest)
    else:
        draft.discard()
        state.replace(site=rest)


def _model_weather(place: Place | None) -> None:
    if not place:
        st.caption("The sun's path follows from the position, so give that first.")
        return

    def choose_sky(sky: str | None) -> None:
        _propose(draft.spec().replace(synthetic_sun=modelled_sun(place.latitude, CLEARNESS[sky]) if sky else None))
        state.remember(_SKY, sky)

    def choose_wind(words: str | None) -> None:
        wind = {"mean_ms": MEAN_WINDS_MS[words]} if words else None
        _propose(draft.spec().replace(synthetic_wind=wind, wind_height_m=WIND_HEIGHT_M if words else None))

    spec, (left, right) = draft.spec(), st.columns(2)
    winds = {mean_ms: words for words, mean_ms in MEAN_WINDS_MS.items()}
    menu = partial(st.selectbox, index=None, placeholder="Not modelled")
    with left:
        menu("The sky", CLEARNESS, **state.bound(_SKY, spec.synthetic_sun and state.recall(_SKY), choose_sky))
    with right:
        chosen = winds.get(spec.synthetic_wind.mean_ms) if spec.synthetic_wind else None
        menu("The wind", MEAN_WINDS_MS, **state.bound("new_study.wind", chosen, choose_wind))
    st.caption(
        "Modelled weather is a rough stand-in, with no rainy season and no bad years, and every result says that it is "
        "modelled. Replace it under Site data before you spend money."
    )


def _weather_words(site: Site) -> str:
    parts = []
    if site.pv_per_kw is not None:
        parts.append(f"PV yields {rounded(24 * site.pv_per_kw.mean())} kWh a day for each kW")
    elif site.ghi_wm2 is not None:
        parts.append(f"the sun gives {rounded(0.024 * site.ghi_wm2.mean())} kWh/m² a day")
    if site.wind_speed_ms is not None:
        height = f"{site.wind_height_m:g} m" if site.wind_height_m else "hub height (assumed)"
        parts.append(f"the wind averages {rounded(site.wind_speed_ms.mean())} m/s at {height}")
    years = site.hours / HOURS_PER_YEAR
    period = f"{years:.0f} years" if years > 1.9 else f"{site.hours / 24:.0f} days"
    return f"Over {period}, {', and '.join(parts)}." if parts else ""
