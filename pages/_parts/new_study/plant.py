"""The steps of New study that describe the plant, its prices and its target."""

from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from _parts import show
from _parts.answers import sizing
from _parts.editors import prices
from _parts.inputs import ASSUMED, input_for
from _session import new_study, state
from _session import site_draft as draft
from skerry.errors import InputError
from skerry.money import money_text
from skerry.proposal.brief import TECHNOLOGIES, Brief, Installed, Technology
from skerry.proposal.study import USUAL_AGE_YEARS, USUAL_LOLE_H, Proposal, missing_weather, propose, usual_fuel_price
from skerry.study.equipment import PV, Asset, Equipment, Generator, Turbine
from skerry.study.model import Study
from skerry.study.plausibility import implausible_prices, implausible_sizes
from skerry.study.prices import unit_size
from skerry.study.sizes import amount_text
from skerry.summary.outages import failures_text

_ADD: dict[Technology, str] = {
    "diesel": "Add diesel generators",
    "pv": "Add PV",
    "wind": "Add wind turbines",
    "battery": "Add a battery",
}
_SIZES = {
    "diesel": "Rating of each (kW)",
    "wind": "Rating of each (kW)",
    "pv": "Size (kW)",
    "battery": "Capacity (kWh)",
}


def today_step() -> None:
    st.markdown("**What is there today?** The design is compared with it, or with diesel alone if there is nothing.")
    installed = new_study.brief().installed
    with st.container():
        for place, entry in enumerate(installed):
            _edit_installed(place, entry)
    with st.container(horizontal=True):
        for technology, label in _ADD.items():
            if technology != "battery" or all(entry.technology != "battery" for entry in installed):
                add = state.action(new_study.add_installed, technology)
                st.button(label, f"new_study.add.{technology}", icon=":material/add:", on_click=add)
    st.caption("Add a row for each size of generator or turbine." if installed else "If there is nothing, go on.")
    if installed and all(entry.size for entry in installed) and (proposal := _proposal()):
        for found in implausible_sizes(proposal.study):
            show.warning(found.text)


def build_step() -> None:
    st.markdown("**What may be built?** Skerry searches these sizes, and widens a range if its largest size wins.")
    allowed = new_study.brief().may_build

    def allow(technology: Technology, on: bool) -> None:
        now = new_study.brief().may_build
        new_study.answer("may_build", [kind for kind in TECHNOLOGIES if (on if kind == technology else kind in now)])

    with st.container(horizontal=True, gap="medium"):
        for technology, label in TECHNOLOGIES.items():
            binding = state.bound(f"new_study.may.{technology}", technology in allowed, partial(allow, technology))
            st.checkbox(label, **binding)
    if proposal := _proposal():
        rows = [_row(proposal.study, group) for group in proposal.study.assets if group.name in proposal.study.search]
        st.table(pd.DataFrame(rows).map(show.plain), border="horizontal", hide_index=True)
        for technology, reason in proposal.left_out.items():
            st.info(f"{TECHNOLOGIES[technology]} is left out. {reason}", icon=":material/info:")
        if proposal.left_out.keys() & missing_weather(proposal.study.series):
            back = state.action(state.remember, new_study.STEP, None)
            st.button("Get the weather", icon=":material/public:", on_click=back)
        st.caption(
            "These are usual figures for equipment of this size, installed at a remote site. They stay marked as "
            "assumed until you replace them under Equipment and prices."
        )


def target_step() -> None:
    st.markdown("**What does fuel cost, and how reliable must the supply be?** An empty field is assumed.")
    brief = new_study.brief()
    fuel, currency, rate = st.columns(3)
    with fuel:
        usual = f"{usual_fuel_price(brief):,g}" if brief.in_dollars or brief.per_dollar else "Usual price"
        _ask("fuel_price_per_l", f"{usual} (assumed)", f"{brief.currency}/L")
    with currency:
        _ask("currency", "$")
    if not brief.in_dollars:
        with rate:
            _ask("per_dollar", "Required", f"{brief.currency} for 1 US dollar")
    hours, share, _ = st.columns(3)
    with hours:
        _ask("lole_h", f"{USUAL_LOLE_H:g} (assumed)")
    percent = None if brief.renewable_share is None else round(100 * brief.renewable_share, 9)
    binding = state.bound(
        "new_study.share", percent, lambda new: new_study.answer("renewable_share", new and new / 100)
    )
    share.number_input("Least renewable share (%)", 0.0, 100.0, None, 5.0, "%g", placeholder="None", **binding)
    if not (proposal := _proposal()):
        return
    study = proposal.study
    with st.container():
        prices.show_implausible("economics", implausible_prices(study))
        st.caption(
            f"Costs are counted over {study.economics.years} years, at a real discount rate of "
            f"{study.economics.discount_rate:.0%}, with no growth in the load.{ASSUMED}"
        )
        if state.study().assets:
            show.warning("Sizing again replaces this study's equipment, prices and limits. Undo brings them back.")
    if found := sizing.size_new_study(study):
        state.set_study(found.study.replace(name=new_study.name_for(found.study)))
        st.switch_page("sizing.py")


def _proposal() -> Proposal | None:
    try:
        return propose(draft.spec(), new_study.brief(), state.study().name)
    except InputError as error:
        show.warning(error)
        return None


def _ask(key: str, blank: str, unit: str | None = None) -> None:
    field = Brief.model_fields[key]

    def edit(value: Any) -> None:
        new_study.answer(key, field.default if value is None else value)

    input_for(field, f"new_study.{key}", getattr(new_study.brief(), key), edit, unit=unit, blank=blank, in_file=False)


def _edit_installed(place: int, entry: Installed) -> None:
    def bound(key: str) -> dict[str, Any]:
        edit = partial(new_study.edit_installed, place, key)
        return state.bound(f"new_study.installed.{place}.{key}", getattr(entry, key), edit, "new_study.installed")

    title, count, size, age, remove = st.columns((2, 3, 3, 3, 2), vertical_alignment="bottom")
    title.markdown(f"**{TECHNOLOGIES[entry.technology]}**")
    if entry.technology in ("diesel", "wind"):
        count.number_input("How many", 1, 100, **bound("count"))
    number: dict[str, Any] = {"value": None, "step": 1.0, "format": "%g"}
    size.number_input(_SIZES[entry.technology], placeholder="Required", **number, **bound("size"))
    age.number_input("Age (years)", placeholder=f"{USUAL_AGE_YEARS:g} (assumed)", **number, **bound("age_years"))
    removal = state.action(new_study.remove_installed, place)
    remove.button("Remove", f"new_study.remove.{place}", icon=":material/delete:", type="tertiary", on_click=removal)


def _row(study: Study, group: Asset) -> dict[str, str]:
    (size, unit), (fewest, most, *_) = unit_size(group), study.search[group.name]
    facts = []
    if isinstance(group, PV) and group.tilt_deg:
        facts.append(f"Tilted {group.tilt_deg:g}° to the {'south' if group.azimuth_deg else 'north'}.")
    if isinstance(group, Turbine) and group.hub_height_m:
        facts.append(f"Hub at {group.hub_height_m:g} m.")
    if not isinstance(group, Generator):
        facts.append(f"Lasts {group.life_years:g} years.")
    if isinstance(group, PV):
        facts.append(f"Loses {group.losses:.0%} of its output, ageing and outages included.")
    elif isinstance(group, Equipment):
        facts.append(failures_text(group))
    return {
        "Equipment": group.name,
        "Sizes to try": f"{amount_text(group, fewest) if fewest else 'Up'} to {amount_text(group, most)}",
        "Price (assumed)": money_text(group.capital_cost / size, study.economics.currency, f"currency/{unit}"),
        "Also assumed": " ".join(facts),
    }
