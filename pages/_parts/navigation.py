"""The pages, and the way to any tab of them: /storage?tab=ehrp-contours.

navigation.link("components", "Give its prices", tab="Economics")
"""

import re
from typing import Any, NamedTuple

import streamlit as st


class Page(NamedTuple):
    address: str  # Also the name of its script.
    title: str
    icon: str
    hint: str = ""  # What people look for there, if the title does not say it.


SECTIONS = (
    (Page("what_if", "What if?", "tune", "sliders, compare"),),
    (
        Page("site_data", "Site data", "upload_file", "upload, clustering"),
        Page("components", "Equipment and prices", "wind_power"),
    ),
    (
        Page("reliability", "Reliability", "verified_user", "LOLE, LOEE"),
        Page("sizing", "Sizing", "architecture", "cheapest design, GA"),
        Page("trade_off", "Cost\N{EN DASH}reliability front", "balance"),
        Page("storage", "Battery curves and EHRP", "battery_charging_full"),
        Page("costs", "Business case", "payments"),
        Page("sensitivity", "Sensitivity", "swap_vert"),
    ),
    (Page("more_studies", "More studies", "apps", "validation"), Page("report", "Report", "description")),
)
PAGES = {page.address: page for section in SECTIONS for page in section}
MOVED = {
    "compare": ("what_if", "Compare designs"),
    "typical_days": ("site_data", "Typical days (clustering)"),
    "years_ahead": ("reliability", "Years ahead"),
    "design_sensitivity": ("sensitivity", "Outage rates"),
    "pv_and_flexible_load": ("more_studies", "PV capacity"),
    "customers": ("more_studies", "The worst days"),
    "firm_renewables": ("more_studies", "Power classes"),
    "validation": ("more_studies", "Validation"),
}
"""The addresses of earlier releases, each with the page and the tab that took it over."""

TAB = "tab"


def address_of(tab: str) -> str:
    return re.sub(r"\W+", "-", tab.lower()).strip("-")


def link(page: str, label: str, tab: str | None = None, **look: Any) -> None:
    """`look` are further arguments of st.page_link."""
    look = {"icon": ":material/arrow_forward:"} | look
    st.page_link(f"{page}.py", label=label, query_params=_query(tab), **look)


def forward(old: str, page: str, tab: str | None = None) -> None:
    """Put the page in the place of the `old` address in the browser's history.

    st.switch_page would add it after that address, and the Back button would then lead forward again. If Streamlit
    misses the change of address, the page is loaded afresh.
    """
    script = f"""<span id="forwarding">Opening the page…</span><script>{{
      const address = new URL(location);
      address.pathname = address.pathname.replace(/(\\/{old})?\\/*$/, "/{page}");
      for (const pair of Object.entries({_query(tab)})) address.searchParams.set(...pair);
      history.replaceState({{}}, "", address);
      dispatchEvent(new PopStateEvent("popstate"));
      setTimeout(() => document.getElementById("forwarding") && location.replace(address), 5000);
    }}</script>"""
    st.html(script, unsafe_allow_javascript=True)
    st.stop()


def _query(tab: str | None) -> dict[str, str]:
    return {TAB: address_of(tab)} if tab else {}
