"""The editor of a list of customers. It needs no study, so it also serves before there is one.

edit_customers("site.customers", lambda: spec().customers, lambda new: change(customers=new))
show_customer_load(spec())
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from _parts import show
from _parts.inputs import input_for
from _session import state
from skerry.charts.site import customers_day
from skerry.site.assemble import load_site
from skerry.site.inspection import Place
from skerry.site.modelled.customer_kinds import USAGE, daily_kwh
from skerry.site.modelled.customers import customer_loads
from skerry.site.spec import SiteSpec
from skerry.site.synthetic_spec import CustomerKind, Customers

Entries = tuple[Customers, ...]
Slot = tuple[CustomerKind, int]
"""A kind, and which of its entries: a study file may list a kind more than once."""

_COLUMNS = 5


def edit_customers(key: str, read: Callable[[], Entries], write: Callable[[Entries], object]) -> None:
    """A count for each kind, with the energy and the daily profile of those in use folded away below."""

    def edit(slot: Slot, name: str, value: Any) -> None:
        entries = _by_slot(read())  # Read again, because two quick edits may arrive together.
        old = entries.get(slot, Customers(kind=slot[0], count=0))
        entry = old.replace(**{name: value})
        entries[slot] = entry
        if not entry.count and entry.kwh_per_day is None and entry.hourly is None:
            del entries[slot]
        write(tuple(entries.values()))

    entries = _by_slot(read())
    slots = list(dict.fromkeys([*((kind, 0) for kind in USAGE), *entries]))
    cells = (cell for _ in range(0, len(slots), _COLUMNS) for cell in st.columns(_COLUMNS))
    for slot, cell in zip(slots, cells, strict=False):
        entry, usage = entries.get(slot, Customers(kind=slot[0], count=0)), USAGE[slot[0]]
        binding = state.bound(_key(key, slot, "count"), entry.count, partial(edit, slot, "count"), key)
        with cell, st.container(gap=None):
            st.number_input(_label(slot), min_value=0, step=1, **binding)
            st.caption(f"{daily_kwh(entry.replace(count=1)):g} kWh a day. {usage.example}.")
    if entries:
        with st.expander("Change what each one uses, and when", type="compact"):
            for slot, entry in entries.items():
                _show_usage(key, slot, entry, partial(edit, slot))
            st.caption(
                "These are typical figures from other places, and the weekends, seasons and variability are estimates. "
                "Enter a survey's figures if you have them. An emptied field returns to the typical figure."
            )


def _show_usage(key: str, slot: Slot, entry: Customers, edit: Callable[[str, Any], None]) -> None:
    usage = USAGE[entry.kind]
    title, *cells = st.columns([1, 1, 3], vertical_alignment="bottom")
    title.markdown(f"**{_label(slot)}**", help=f"Source: {usage.source}.")
    for name, cell in zip(("kwh_per_day", "hourly"), cells, strict=True):
        value = getattr(usage if getattr(entry, name) is None else entry, name)
        with cell:
            input_for(Customers.model_fields[name], _key(key, slot, name), value, partial(edit, name), None)


def show_customer_load(spec: SiteSpec) -> None:
    """The energy and the peak of the customers of a site that can be read, and their mean day."""
    if not (total_kwh := sum(map(daily_kwh, spec.customers))):
        return
    site = load_site(spec)
    place = Place(site.latitude, site.longitude, site.utc_offset_h)
    loads = customer_loads(spec.customers, site.time, place, spec.seed)
    peak_kw = np.sum(loads, axis=0).max()
    title = f"These customers use {total_kwh:,.1f} kWh a day, and {peak_kw:,.1f} kW in their highest hour"
    show.chart(customers_day(site.time, dict(zip(map(_label, _by_slot(spec.customers)), loads, strict=True)), title))


def _by_slot(customers: Entries) -> dict[Slot, Customers]:
    kinds = [entry.kind for entry in customers]
    return {(entry.kind, kinds[:place].count(entry.kind)): entry for place, entry in enumerate(customers)}


def _label(slot: Slot) -> str:
    return USAGE[slot[0]].label + f" ({slot[1] + 1})" * bool(slot[1])


def _key(key: str, slot: Slot, name: str) -> str:
    return f"{key}.{slot[0]}.{slot[1]}.{name}"
