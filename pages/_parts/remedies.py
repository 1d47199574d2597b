"""What to do about a warning or a refusal: an edit that one click makes, or a link to the form that holds the cause.

The engine's messages are text that names the key to change. `remedies_for` recognises them by that, so a message gets
the same remedies wherever it is shown. tests/pages/test_remedies.py checks that each edit makes its warning go away.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from statistics import median
from typing import Any, NamedTuple

import streamlit as st

from _session import site_draft as draft
from _session import state
from skerry.errors import InputError
from skerry.proposal.weather import CLEARNESS, modelled_sun
from skerry.reliability.methods import CHRONOLOGICAL, METHODS
from skerry.site.series import WARNING
from skerry.site.synthetic_spec import SyntheticSun
from skerry.sizing.space import suggested_ranges
from skerry.sizing.widening import widened_both_ways
from skerry.study.equipment import PV, Asset, Battery, Converter, Generator, Turbine
from skerry.study.model import Study
from skerry.study.needs import pv_fault, turbine_fault

NO_RANGES = "Nothing may vary yet, because no group has a range of sizes to search."
AT_AN_EDGE = "edge of the range"
FIRST_WIND = {"mean_ms": 7}
TABS = {Generator: "Generators", Turbine: "Wind", PV: "PV", Battery: "Battery", Converter: "Battery"}
_USUAL_LOLE_H = 8.76
_USUAL_CUT_OUT_MS = 25


class Remedy(NamedTuple):
    """A label in Skerry's own words, and one of the other three."""

    label: str
    act: Callable[[], object] | None = None
    form: Callable[[str], None] | None = None  # For an edit that needs a figure or two. It is given a key.
    place: tuple[str, str | None] | None = None  # A page, and its tab.


def remedies_for(message: str) -> list[Remedy]:
    study = state.study()
    edits = [remedy for mark, find in _EDITS.items() if re.search(mark, message) for remedy in find(study, message)]
    link = next(_links(study, message), None)
    # Beside an edit, a link is of use only if it leads to better data.
    return [*edits, link] if link and link.place and (not edits or link.place[0] == "site_data") else edits


def has_edit(message: str) -> bool:
    return any(not remedy.place for remedy in remedies_for(message))


def edit(label: str, changes: dict[str, Any]) -> Remedy:
    def act() -> None:
        state.change(changes)
        state.tell(f"Done: {label[0].lower()}{label[1:]}. Undo takes it back.")

    return Remedy(label, act)


def in_equipment(label: str, tab: str | None) -> Remedy:
    return Remedy(label, place=("components", tab))


def in_site(label: str, tab: str | None = None) -> Remedy:
    return Remedy(label, place=("site_data", tab))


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


def _named(groups: Sequence[Asset], message: str) -> list[Asset]:
    """In the order in which the message names them."""
    starts = {group: re.search(rf"(?<!\w){re.escape(group.name)}(?!\w)", message) for group in groups}
    found = {group: match.start() for group, match in starts.items() if match}
    return sorted(found, key=found.__getitem__)


def _set(label: str, changes: dict[str, Any]) -> Callable[[Study, str], Iterator[Remedy]]:
    def find(study: Study, _: str) -> Iterator[Remedy]:
        if any(study.value_of(key) != value for key, value in changes.items()):  # The message may be an old result's.
            yield edit(label, changes)

    return find


def _set_in_group(label: str, words: str, key: str, value: Any) -> Callable[[Study, str], Iterator[Remedy]]:
    """For the renewable group whose name stands for {} in these words of the message."""

    def find(study: Study, message: str) -> Iterator[Remedy]:
        for group in study.renewables:
            if words.format(group.name).lower() in message.lower():
                yield edit(label, {f"{group.name}.{key}": value})

    return find


def _face_the_equator(study: Study, message: str) -> Iterator[Remedy]:
    for pole, azimuth_deg in (("north", 180), ("south", 0)):
        words = f"The array {{}} faces {pole}"
        yield from _set_in_group("Turn it to the equator", words, "azimuth_deg", azimuth_deg)(study, message)


def _best_method(*_: object) -> Iterator[Remedy]:
    best = {"method": "automatic", "sizing.method": "auto"}
    rough = [name for name in best if state.recall(name) in set(METHODS) - set(CHRONOLOGICAL)]

    def choose() -> None:
        for name in rough:
            state.remember(name, best[name])

    if rough:
        yield Remedy("Use the best method that fits", choose)


def _widen(study: Study, message: str) -> Iterator[Remedy]:
    names = [group.name for group in _named(study.assets, message.partition("range of")[2]) or study.assets]
    if widened_both_ways(study, names) != study:
        yield Remedy("Widen the ranges", lambda: state.set_study(widened_both_ways(state.study(), names)))


def _suggest_ranges(*_: object) -> Iterator[Remedy]:
    yield Remedy("Suggest ranges", lambda: state.replace(search=suggested_ranges(state.study())))


def _finer(study: Study, _: str) -> Iterator[Remedy]:
    yield edit("Work it out more finely", {"exact.tolerance": study.exact.tolerance / 4})


def _fewer_years(_: Study, message: str) -> Iterator[Remedy]:
    for years in re.findall(r"set monte_carlo\.years to (\d+)", message):
        yield edit(f"Simulate {int(years):,} years", {"monte_carlo.years": int(years)})


_EDITS: dict[str, Callable[[Study, str], Iterator[Remedy]]] = {
    "needs wind data|no wind_per_kw series": for_wind,
    "needs sun data": for_sun,
    "is tilted, so the sun's position": for_position,
    r"set dispatch\.grid_forming": _set("Require a grid-forming source", {"dispatch.grid_forming": True}),
    r"battery\.soc_initial refills": _set("Let the battery start as it ends", {"battery.soc_initial": None}),
    r"limits\.weather plays no part": _set("Apply the limits to the mean", {"limits.weather": "mean"}),
    'set commitment = "listed"': _set("Start the generators in the listed order", {"dispatch.commitment": "listed"}),
    "No limit on lost load is set|has no limit on lole_h": _set(
        f"Allow {_USUAL_LOLE_H} hours without power a year", {"limits.lole_h": _USUAL_LOLE_H}
    ),
    "osses are taken twice": _set_in_group("Set its losses to 0", "and {} takes off", "losses", 0),
    "set its cut_out_ms": _set_in_group(
        f"Let it run up to {_USUAL_CUT_OUT_MS} m/s", "curve of {} ends", "cut_out_ms", _USUAL_CUT_OUT_MS
    ),
    "azimuth_deg counts": _face_the_equator,
    r"Lower exact\.tolerance": _finer,
    r"set monte_carlo\.years to": _fewer_years,
    "Use the exact method|can understate lost load": _best_method,
    f"Widen the (search )?ranges|{AT_AN_EDGE}": _widen,
    NO_RANGES: _suggest_ranges,
}
LINKS = {
    r"site\.(latitude|longitude|utc_offset_h|wind_height_m|shear_exponent|elevation_m)|time zone": in_site(
        "Check the place", draft.PLACE
    ),
    r"site\.scale_to": in_site("Check the scaling", draft.SCALE),
    "Modelled, not measured": in_site("Bring measured data"),
    r"less than (a year|two years)|site\.files|Use wind data from|site has no ": in_site("Add data"),
    r"economics\.|fuel price|The grant is": in_equipment("Edit the economics", "Economics"),
    r"limits\.\w|[Rr]elax (the|these) limits|no limit on": in_equipment("Edit the limits", "Limits"),
    r"dispatch\.\w|another strategy": in_equipment("Edit the dispatch", "Dispatch"),
    "harsh_weather|common_outages": in_equipment("Edit the shared outages", "Shared outages"),
    "No generator has trips": in_equipment("Give the trips", "Generators"),
    "grid's price": in_equipment("Edit the grid", "Grid"),
    "needs a battery": in_equipment("Add a battery", "Battery"),
    "needs PV": in_equipment("Add PV", "PV"),
    "needs a (wind )?turbine|needs (turbines|wind)": in_equipment("Add a turbine", "Wind"),
    "the price of the turbines or PV": in_equipment("Give their prices", "PV"),
    r"needs (equipment|generators|a generator)|no equipment|Add (a generator|generation|at least one unit)|Short peaks"
    "|whole plant has": in_equipment("Edit the equipment", "Generators"),
}


def _links(study: Study, message: str) -> Iterator[Remedy]:
    """The likeliest form first."""
    yield from (remedy for mark, remedy in LINKS.items() if re.search(mark, message))
    with suppress(InputError):
        if message.removeprefix(WARNING).lower() in map(str.lower, study.series.warnings):
            yield in_site("Check the files", draft.FILES)
    priced = "price" in message or "cost" in message
    for group in _named(study.assets, message):
        yield in_equipment("Edit the prices" if priced else "Edit the equipment", TABS[type(group)])
    if "Assumed, not quoted" in message:
        yield in_equipment("Edit the prices", "Economics")
