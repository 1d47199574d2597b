"""The Site data page's download of weather: where it goes in the study, and the credit that comes with it."""

import re

import streamlit as st

from _parts import show
from _parts.site.download import pick_place, show_download, stop_download
from _session import site_draft as draft
from _session import state
from skerry.errors import InputError
from skerry.site.assemble import credits_of, load_site
from skerry.site.download.weather import Weather
from skerry.site.reader import read_file
from skerry.site.spec import SiteFile, SiteSpec

_KEY = "site.weather"
_SAME_PLACE_DEG = 0.1
# Open-Meteo's terms ask for these as links. The rest of a credit comes from a file, and so stays text.
_LINKS = re.compile(r"(https://open-meteo\.com/|https://creativecommons\.org/licenses/by/4\.0/)")


def open_download() -> None:
    _panel()["open"] = True


def show_weather_download() -> None:
    if not _panel().get("open"):
        return
    adding = draft.mode() == draft.ADD or draft.is_waiting()
    with st.container(border=True):
        with st.container(horizontal=True, vertical_alignment="center"):
            outcome = (
                "It takes the place of this site's weather." if adding else "It starts a new site, with no load yet."
            )
            st.markdown(f"**Weather from coordinates.** {outcome}", width="stretch")
            st.button("Close", f"{_KEY}.close", icon=":material/close:", type="tertiary", on_click=_close)
        place = pick_place(_KEY, *(_present_place() if adding else ()))
        offline = [("Upload a weather file", _close), ("Model the weather", state.action(_model_instead))]
        if weather := show_download(_KEY, place, offline):
            state.action(use_weather, weather, adding)()
            st.rerun()


def _panel() -> dict[str, bool]:
    return state.kept(f"{_KEY}.panel", dict)


def _close() -> None:
    stop_download(_KEY)
    _panel().clear()


def _model_instead() -> None:
    _close()
    state.remember(draft.VIEW, draft.SYNTHETIC)


def _present_place() -> tuple[float | None, float | None, float | None]:
    spec = draft.spec()
    try:
        site = load_site(spec)
    except InputError:
        return spec.latitude, spec.longitude, spec.utc_offset_h
    return site.latitude, site.longitude, spec.utc_offset_h


def use_weather(weather: Weather, adding: bool = True) -> None:
    spec = draft.spec() if adding else SiteSpec()
    pairs = zip(_present_place(), (weather.latitude, weather.longitude), strict=False)
    moved = any(old is not None and abs(old - new) > _SAME_PLACE_DEG for old, new in pairs)
    others = [_without_weather(file) for file in spec.files]
    new = spec.replace(
        files=(*filter(None, others), weather.file),
        latitude=weather.latitude,
        longitude=weather.longitude,
        utc_offset_h=weather.utc_offset_h,
        elevation_m=weather.site_elevation_m if moved or spec.elevation_m is None else spec.elevation_m,
        wind_height_m=None,
        synthetic_wind=None,
        synthetic_sun=None,
    )
    draft.propose(new, is_new_site=not adding)
    _close()
    state.remember(draft.MODE, draft.ADD)  # The load usually comes next.
    state.tell(" ".join([f"Downloaded {weather.summary}", *weather.notes]))


def _without_weather(file: SiteFile) -> SiteFile | None:
    """None for an earlier download. A load file's own weather gives way even if a question about it was answered."""
    try:
        inspection = read_file(file)
    except InputError:
        return file
    kinds = dict.fromkeys(one.kind for one in inspection.series)
    if inspection.downloaded:
        return None
    if "load" not in kinds:
        return file
    return file.replace(ignore=(*file.ignore, *(kind for kind in kinds if kind != "load" and not file.adjusts(kind))))


def show_credits() -> None:
    for credit in credits_of(state.study().site):
        parts = enumerate(_LINKS.split(credit))
        st.caption("".join(f"<{part}>" if place % 2 else show.plain(part) for place, part in parts))
