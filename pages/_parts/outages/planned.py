"""Planned outages in dates and days. The study holds them in hours from the start of the series."""

import datetime
from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from _parts import forms, show
from _session import state
from skerry.arrays import HOURS_PER_YEAR
from skerry.errors import InputError
from skerry.site.series import Site
from skerry.summary.outages import date_text, length_text, spans_years

Edit = Callable[[Any], None]

SECTION = forms.Section(
    "Planned outages",
    ("planned_outage_h", "outage_windows"),
    "Give the days of maintenance and let Skerry choose the dates, or add outages whose dates are fixed, or do both. "
    "The page **Reliability** lists the dates that Skerry chose.",
)
_WEEK_H = 168


def planned_widgets(*, has_units: bool) -> dict[str, forms.Widget]:
    """A battery bank and the grid are out as a whole, so their outages have no units."""
    try:
        site = state.study().series
    except InputError:  # There are no dates then, so the form falls back on hours.
        return {"planned_outage_h": _days_a_year}
    return {"planned_outage_h": _days_a_year, "outage_windows": partial(_windows, site, has_units)}


def _days_a_year(key: str, hours: int, edit: Edit) -> None:
    meaning = (
        "Each unit is out for maintenance for this long, in one stretch each year. Skerry chooses the safest time."
        "\n\nIn a study file: `planned_outage_h`, in hours"
    )
    _days("Maintenance of each unit (days/year)", key, hours, edit, meaning, HOURS_PER_YEAR - 1)


def _days(label: str, key: str, hours: int | None, edit: Edit, meaning: str, most_h: int | None = None) -> None:
    def in_hours(days: float | None) -> None:
        if days and not 0 < round(24 * days) <= (most_h or float("inf")):
            most = " and less than a year" * bool(most_h)
            raise InputError(f"{label}: {days:g} was not applied. Give at least one hour (0.04 days){most}.")
        edit(round(24 * days) if days else None)

    binding = state.bound(key, None if hours is None else round(hours / 24, 2), in_hours)
    blank = "None" if most_h else "Never"
    st.number_input(label, value=None, step=1.0, format="%g", placeholder=blank, help=meaning, **binding)


def _windows(site: Site, has_units: bool, key: str, windows: list[dict[str, Any]], edit: Edit) -> None:
    def change(index: int, name: str, value: int | None) -> None:
        edit([window | {name: value} if place == index else window for place, window in enumerate(windows)])

    for index, window in enumerate(windows):
        with st.container(border=True, gap="xsmall"):
            with st.container(horizontal=True, vertical_alignment="bottom"):
                _window(site, has_units, f"{key}.{index}", window, partial(change, index))
                remove = state.action(edit, [*windows[:index], *windows[index + 1 :]])
                st.button("Remove", f"{key}.{index}.remove", icon=":material/delete:", type="tertiary", on_click=remove)
            start_h, duration_h = window["start_h"], window["duration_h"]
            if start_h >= site.hours:
                st.caption(":orange[It starts after the site's data end.] Choose its first day, or remove it.")
            elif duration_h > 0:
                once = " It does not repeat in the other years." * (spans_years(site) and not window.get("every_h"))
                dates = f"from {date_text(site, start_h)} until {date_text(site, start_h + duration_h)}"
                show.caption(f"Out for {length_text(duration_h)}, {dates}.{once}")
    new = {"start_h": 0, "duration_h": min(_WEEK_H if has_units else 24, max(site.hours // 2, 1))}
    add = state.action(edit, [*windows, new | ({"every_h": HOURS_PER_YEAR} if spans_years(site) else {})])
    st.button("Add an outage on fixed dates", f"{key}.add", icon=":material/event:", on_click=add)


def _window(
    site: Site, has_units: bool, key: str, window: dict[str, Any], change: Callable[[str, int | None], None]
) -> None:
    start = site.time[window["start_h"]] if window["start_h"] < site.hours else None
    day, hour = (None, 0) if start is None else (start.date(), start.hour)

    def start_at(day: datetime.date | None, hour: int) -> None:
        if day:
            place = site.time.searchsorted(pd.Timestamp(day) + pd.Timedelta(hours=hour))
            change("start_h", min(int(place), site.hours - 1))

    first, last = site.time[0].date(), site.time[-1].date()
    meaning = f"A date of the site's data, which run from {first} to {last}.\n\nIn a study file: `start_h`"
    binding = state.bound(f"{key}.day", day, lambda new: start_at(new, hour))
    st.date_input("First day", None, first, last, help=meaning, format="YYYY-MM-DD", width=180, **binding)
    binding = state.bound(f"{key}.hour", hour, partial(start_at, day))
    st.selectbox("From", range(24), format_func="{:02d}:00".format, **binding)
    days, hours = divmod(window["duration_h"], 24)
    binding = state.bound(f"{key}.days", days, lambda new: change("duration_h", 24 * new + hours))
    st.number_input("Length: days", 0, **binding)
    binding = state.bound(f"{key}.hours", hours, lambda new: change("duration_h", 24 * days + new))
    st.number_input("and hours", 0, **binding)
    meaning = (
        "1 for a daily outage, 7 for a weekly one, and 365 for a yearly one, which comes a day earlier after each leap "
        "day. It repeats until the data end. With one year of data, every outage recurs each year."
        "\n\nIn a study file: `every_h`, in hours"
    )
    _days("Repeats (days)", f"{key}.every", window.get("every_h"), partial(change, "every_h"), meaning)
    if has_units:
        binding = state.bound(f"{key}.units", window.get("units", 1), partial(change, "units"))
        st.number_input("Units out", 1, help="It takes at most as many as the design has.", **binding)
