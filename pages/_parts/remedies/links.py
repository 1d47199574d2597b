"""The form that holds the cause of a message, by the key or the group that it names."""

import re
from collections.abc import Iterator
from contextlib import suppress

from _parts.remedies.remedy import Remedy, in_equipment, in_site, named_in
from _session import site_draft as draft
from _session import state
from skerry.errors import InputError
from skerry.site.series import WARNING
from skerry.study.equipment import PV, Battery, Converter, Generator, Turbine

TABS = {Generator: "Generators", Turbine: "Wind", PV: "PV", Battery: "Battery", Converter: "Battery"}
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
    "cumulative saving|salvage value": Remedy("See the cash flow", place=("costs", None)),
    "Markov model leaves out": Remedy("See the full result", place=("reliability", None)),
    "needs a battery": in_equipment("Add a battery", "Battery"),
    "needs PV": in_equipment("Add PV", "PV"),
    "needs a (wind )?turbine|needs (turbines|wind)": in_equipment("Add a turbine", "Wind"),
    "the price of the turbines or PV": in_equipment("Give their prices", "PV"),
    r"needs (equipment|generators|a generator)|no equipment|Add (a (smaller )?generator|generation|at least one unit)"
    "|Short peaks|whole plant has": in_equipment("Edit the equipment", "Generators"),
}


def links_for(message: str) -> Iterator[Remedy]:
    """The likeliest form first."""
    study = state.study()
    yield from (remedy for mark, remedy in LINKS.items() if re.search(mark, message))
    with suppress(InputError):
        if message.removeprefix(WARNING).lower() in map(str.lower, study.series.warnings):
            yield in_site("Check the files", draft.FILES)
    priced = "price" in message or "cost" in message
    for group in named_in(study.assets, message):
        yield in_equipment("Edit the prices" if priced else "Edit the equipment", TABS[type(group)])
    if "Assumed, not quoted" in message:
        yield in_equipment("Edit the prices", "Economics")
