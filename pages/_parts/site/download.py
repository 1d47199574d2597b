"""A place, and the download of its weather. Neither reads nor changes the study.

    place = pick_place("new_study")  # None until it has a valid latitude and longitude.
    if weather := show_download("new_study", place, offline=[("Model the weather", callback)]):
        keep(weather)  # It is returned once. `weather.file` goes into `site.files`.
        st.rerun()

What is entered lasts until another study is opened.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple
from urllib.parse import urlsplit

import streamlit as st

from _parts import jobs, show
from _session import state
from _session.background import Slot
from skerry.errors import InputError
from skerry.site.download.client import NoNetwork
from skerry.site.download.place import check_place, zone_at
from skerry.site.download.services import SERVICES
from skerry.site.download.weather import USUAL_YEARS, Weather, download_weather, key_for
from skerry.site.notation.zones import zone_label
from skerry.work import Progress

_MAP_HELP = "Your browser loads the map from the internet. OpenStreetMap then sees the area that you look at."
_ZONE_HELP = "Local standard time minus UTC, without daylight saving. Leave it empty to use the zone of the position."


class Place(NamedTuple):
    latitude: float
    longitude: float
    utc_offset_h: float


def pick_place(
    key: str, latitude: float | None = None, longitude: float | None = None, utc_offset_h: float | None = None
) -> Place | None:
    """The arguments after `key` are what the fields start with."""
    start = {"latitude": latitude, "longitude": longitude, "utc_offset_h": utc_offset_h}
    entered: dict[str, Any] = state.kept(f"{key}.place", dict)
    latitude, longitude, utc_offset_h = (entered.get(name, first) for name, first in start.items())

    def move(**position: float | None) -> None:
        entered.update(position, utc_offset_h=None)  # A zone that was typed belongs to the former position.

    place, fault, own_zone = None, None, "From the position"
    if latitude is not None and longitude is not None:
        try:
            check_place(latitude, longitude, utc_offset_h)
            name, offset_h = zone_at(latitude, longitude)
            own_zone = f"{zone_label(offset_h)} ({name or 'at sea: check it'})"
            place = Place(latitude, longitude, offset_h if utc_offset_h is None else utc_offset_h)
        except InputError as error:
            fault = error
    number = partial(st.number_input, value=None, format="%g")
    north, east, zone, on_map = st.columns((3, 3, 3, 2), vertical_alignment="bottom")
    with north:
        binding = state.bound(f"{key}.latitude", latitude, lambda value: move(latitude=value), key)
        number("Latitude (°)", placeholder="South is negative", **binding)
    with east:
        binding = state.bound(f"{key}.longitude", longitude, lambda value: move(longitude=value), key)
        number("Longitude (°)", placeholder="West is negative", **binding)
    with zone:
        binding = state.bound(f"{key}.zone", utc_offset_h, partial(entered.__setitem__, "utc_offset_h"), key)
        number("Time zone (hours from UTC)", step=1.0, placeholder=own_zone, help=_ZONE_HELP, **binding)
    wanted = on_map.toggle("Pick on a map", help=_MAP_HELP, **_field(f"{key}.place", "map", False))
    with st.container():
        if fault:
            show.error(fault)
        if wanted and (click := _clicked_on_map(key, place)) and click != entered.get("click"):
            entered["click"] = click
            move(latitude=round(click["lat"], 4), longitude=round((click["lng"] + 180) % 360 - 180, 4))
            st.rerun()
    return place


def _clicked_on_map(key: str, place: Place | None) -> dict[str, float] | None:
    import folium
    from streamlit_folium import st_folium

    st.caption("Click the site. If the map stays blank, there is no network: type the position instead.")
    world = folium.Map((15, 10), zoom_start=2)
    # Leaflet alone is needed, and each further script would be one more server that the browser calls.
    world.default_js, world.default_css = (
        [link for link in links if link[0].startswith("leaflet")] for links in (world.default_js, world.default_css)
    )
    marker = folium.FeatureGroup()
    if place:
        folium.CircleMarker(place[:2], radius=7, fill=True).add_to(marker)
    events = st_folium(
        world,
        key=f"{key}.leaflet",
        height=320,
        use_container_width=True,
        returned_objects=["last_clicked"],
        center=place[:2] if place else None,
        feature_group_to_add=marker,
    )
    click: dict[str, float] | None = (events or {}).get("last_clicked")
    return click


def show_download(
    key: str, place: Place | None, offline: Sequence[tuple[str, Callable[[], None]]] = ()
) -> Weather | None:
    """The service with its terms, and the button. `offline` are the buttons that are offered if there is no network."""
    field, slot = partial(_field, f"{key}.download"), state.kept(f"job.{key}", Slot)
    choice, first, last, paid = st.columns((3, 3, 3, 2), vertical_alignment="bottom")
    names = {name: service.name for name, service in SERVICES.items()}
    service = SERVICES[
        choice.selectbox("Service", names, format_func=names.__getitem__, **field("service", "nasa-power"))
    ]
    year = partial(st.number_input, value=None, step=1)
    with first:
        first_year = year("First year", placeholder=f"The last {USUAL_YEARS} complete years", **field("first", None))
    with last:
        last_year = year("Last year", placeholder="Last year", **field("last", None))
    typed = paid.text_input("Paid key", type="password", **field("key", "")) if service.paid_url else None
    api_key = key_for(service, typed)
    show.caption(
        f"{service.about} {service.terms}\nNothing is sent until you press Download. Then the position and the years"
        f"{', with the key,' * bool(api_key)} go to {service.name} at {urlsplit(service.endpoint(api_key)).hostname}. "
        "Nothing else of the study does."
    )

    def work(progress: Progress) -> Weather:
        if place is None:
            raise InputError("Enter the site's latitude and longitude first, or pick it on the map.")
        return download_weather(
            *place[:2], first_year, last_year, service.key, utc_offset_h=place[2], api_key=api_key, progress=progress
        )

    done = jobs.show_job(key, work, "Download", inputs=(place, service.key, first_year, last_year), stored_as=None)
    if done:
        stop_download(key)
        return done.value
    ended = slot.job.future if slot.job and slot.job.future.done() and not slot.job.stop.is_set() else None
    if ended and isinstance(ended.exception(), NoNetwork):
        with st.container(horizontal=True):
            for label, click in offline:
                st.button(label, key=f"{key}.offline.{label}", on_click=click)
    return None


def stop_download(key: str) -> None:
    """Cancels it, and forgets a result that has not been taken."""
    slot = state.kept(f"job.{key}", Slot)
    slot.cancel()
    slot.job = slot.done = None


def _field(form: str, name: str, default: object) -> dict[str, Any]:
    """Arguments for a widget whose value is held in memory only, as a paid key must be."""
    entered: dict[str, Any] = state.kept(form, dict)
    return state.bound(f"{form}.{name}", entered.get(name, default), partial(entered.__setitem__, name))
