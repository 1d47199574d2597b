"""The editor of the study's [search] table, for the pages that size."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, get_args

import streamlit as st

from _parts import show
from _parts.remedies import in_equipment
from _session import state
from skerry.sizing.space import suggested_ranges
from skerry.study.equipment import LARGEST_COUNT, Asset
from skerry.study.model import STRATEGY_KEY, field_of
from skerry.study.operation import Strategy
from skerry.study.prices import unit_size
from skerry.study.sizes import amount_text, group_text

_PARTS = ("From", "To", "In steps of")
_FROM_INSTALLED = "The search starts from what is installed"
_WIDTHS = (1.5, 1, 1, 1, 1.6)


def edit_ranges(*, expanded: bool = False) -> None:
    study = state.study()
    if not study.assets:
        show.warning("There is nothing to size yet.", in_equipment("Add equipment", None))
        return
    with st.expander("Sizes to search", expanded=expanded or not study.search, icon=":material/tune:"):
        if not study.search:
            st.info("Nothing may vary yet. Switch on the groups to size, or start from ranges that suit the load.")
            suggest = state.action(lambda: state.replace(search=suggested_ranges(state.study())))
            st.button("Suggest ranges", on_click=suggest, icon=":material/auto_fix_high:")
        for cell, part in zip(st.columns(_WIDTHS), ("Group", *_PARTS) if study.search else (), strict=False):
            cell.caption(part)
        for asset in study.assets:
            _edit_group(asset)
        st.multiselect(
            "Strategies to try",
            get_args(Strategy),
            placeholder=f"Only the study's own: {study.dispatch.strategy}",
            **state.bound("ranges.strategies", list(study.search.get(STRATEGY_KEY, ())), partial(_set, STRATEGY_KEY)),
        )
        _edit_kept_charges()
        listed = study.settings_to_try
        lengths = [
            len(listed[name] if name in listed else range(span[0], span[1] + 1, *span[2:]))
            for name, span in study.search.items()
        ]
        st.caption(f"Designs in these ranges: {math.prod(lengths):,}")


def _edit_kept_charges() -> None:
    study, key = state.study(), "reserve_soc"
    listed, battery = study.settings_to_try.get(key, ()), study.battery
    if key in study.counts or not (battery or listed):
        return
    usual = [tenths / 10 for tenths in range(11) if battery and battery.soc_min < tenths / 10 <= battery.soc_max]
    st.multiselect(
        "Charges kept for outages to try",
        sorted({0.0, *usual, *listed}),
        format_func=lambda soc: f"{100 * soc:g}%",
        placeholder=f"Only the study's own: {100 * (study.dispatch.reserve_soc or 0):g}%",
        help=field_of(study, f"dispatch.{key}").description,
        **state.bound("ranges.kept_charges", list(map(float, listed)), partial(_set, key)),
    )


def _edit_group(group: Asset) -> None:
    name, span = group.name, state.study().search.get(group.name)
    switch, *cells, sizes = st.columns(_WIDTHS, vertical_alignment="center")

    def toggle(on: bool) -> None:
        _set(name, suggested_ranges(state.study())[name] if on else ())

    size, unit = unit_size(group)
    switch.toggle(show.plain(f"Size {name} ({unit})"), **state.bound(f"ranges.on.{name}", span is not None, toggle))
    installed = f"; {amount_text(group, group.installed)} installed" * bool(group.installed)
    sizes.caption((f"In units of {size:,.7g} {unit}" if span else f"Fixed at {amount_text(group)}") + installed)
    if not span:
        return
    for place, (cell, part) in enumerate(zip(cells, _PARTS, strict=True)):
        # A study file may search below what is installed, to ask about retiring units. Such a range keeps its reach.
        least = (1, "A step is at least one unit") if place == 2 else (min(group.installed, span[0]), _FROM_INSTALLED)
        label, edit = f"{name}: {part.lower()}", partial(_edit_part, name, place)
        with cell:
            count, key = (*span, 1)[place], f"ranges.{part}.{name}"
            size_input(label, key, group, count, edit, least, label_visibility="collapsed")


def size_input(
    label: str,
    key: str,
    group: Asset,
    count: int,
    edit: Callable[[int], None],
    least: tuple[int, str] = (0, ""),
    **look: Any,
) -> None:
    """A number of units, entered in kW or kWh. `least` is the fewest units allowed, and why."""
    (size, unit), (floor, reason) = unit_size(group), least

    def in_units(amount: float) -> None:
        new = math.floor(min(max(amount / size, floor), LARGEST_COUNT) + 0.5)
        if not math.isclose(new * size, amount):
            why = reason if floor and amount < floor * size else f"One unit has {size:,.7g} {unit}"
            state.tell(f"{why}, so {amount:,.12g} {unit} became {group_text(group, new)}.")
        edit(new)

    binding = state.bound(key, float(f"{count * size:.12g}"), in_units)
    st.number_input(show.plain(f"{label} ({unit})"), step=float(size), format="%.12g", **binding, **look)


def _edit_part(name: str, place: int, count: int) -> None:
    """If one end passes the other, both move, so that the ends can be edited in either order."""
    span = [*state.study().search[name], 1][:3]
    span[place] = count
    if span[0] > span[1]:
        span[:2] = count, count
    _set(name, span if span[2] > 1 else span[:2])


def _set(name: str, span: Any) -> None:
    search = state.study().search | {name: tuple(span)}
    state.replace(search={key: value for key, value in search.items() if value})
