"""A group's prices and lives: the section of its form, and the warnings about them."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from _parts import forms, show
from _parts.inputs import input_for
from _session import state
from skerry.study.equipment import Asset
from skerry.study.labels import assumed_parameters
from skerry.study.plausibility import Implausible, implausible_prices
from skerry.study.prices import MONEY_KEYS, unit_size

_LIFE_KEYS = ("life_years", "life_running_hours", "lifetime_throughput_kwh", "installed", "installed_age_years")
_PER_UNIT = "prices.per_unit"


def prices_section(group: Asset, key: str) -> forms.Section:
    meaning = "Prices follow the size of a unit when you change it. A study file holds them for one unit."
    return forms.Section(
        "Prices and life",
        (*MONEY_KEYS, *_LIFE_KEYS),
        meaning,
        partial(show_implausible, group),
        partial(_choose_basis, group, key),
    )


def price_widgets(group: Asset) -> dict[str, forms.Widget]:
    return {name: partial(_price_input, group, name) for name in MONEY_KEYS}


def show_implausible(part: Asset | str, found: list[Implausible] | None = None) -> None:
    """The warnings about a group, or about the table of this name. By default, those about the study's prices."""
    with st.container():  # One element, so that a field keeps the focus when a warning appears.
        for each in implausible_prices(state.study()) if found is None else found:
            if each.part == part:
                show.warning(each.text)


def _choose_basis(group: Asset, key: str) -> None:
    bases = {False: f"Per {unit_size(group)[1]}", True: "Per unit"}
    choice = state.bound(f"basis.{key}", state.recall(_PER_UNIT, False), partial(state.remember, _PER_UNIT))
    st.segmented_control(
        "Prices are", bases, format_func=bases.__getitem__, required=True, label_visibility="collapsed", **choice
    )


def _shown(price: float, size: float) -> float:
    """A price that does not divide evenly is shown to the cent, or to three digits. Only an edit changes the study."""
    each = float(f"{price / size:.12g}")
    if each == float(f"{each:.9g}"):
        return each
    return round(each, 2) if each >= 1 else float(f"{each:.3g}")


def _price_input(group: Asset, name: str, key: str, value: Any, edit: Callable[[Any], None]) -> None:
    size, per = (1.0, "unit") if state.recall(_PER_UNIT, False) else unit_size(group)
    study, field = state.study(), type(group).model_fields[name]
    period = {"maintenance_per_year": " a year", "maintenance_per_running_hour": " an hour"}.get(name, "")
    input_for(
        field,
        key,
        None if value is None else _shown(value, size),
        lambda new: edit(None if new is None else float(f"{new * size:.12g}")),
        unit=f"{study.economics.currency}/{per}{period}",
        blank=f"As capital: {_shown(group.capital_cost, size):,.12g}" if name == "replacement_cost" else None,
        assumed=f"{group.name}.{name}" in assumed_parameters(study),
    )
