"""What was understood of each site file, with a way to correct each assumption."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, get_args
from zoneinfo import available_timezones

import streamlit as st

from _parts import show
from _session import site_draft as draft
from _session import state
from skerry.charts import site as charts
from skerry.errors import InputError
from skerry.site.inspection import FileInspection, SeriesInspection
from skerry.site.kinds import OUTPUTS, QUANTITIES, Kind
from skerry.site.notation.units import unit_choices
from skerry.site.notation.zones import zone_label
from skerry.site.reader import first_lines, read_file
from skerry.site.spec import SiteFile

_WORDING: dict[str, dict[Any, str]] = {
    "kind": {kind: charts.label_of(kind) for kind in QUANTITIES},
    "long_gaps": {
        "fill": "Fill them from nearby days",
        "trim": "Keep the longest stretch without one",
        "zero": "Count them as zero",
    },
    "negative_load": {"zero": "Count it as zero", "gap": "Treat it as missing", "flip": "Flip the column's sign"},
    "date_order": {"day-first": "Day first", "month-first": "Month first", "year-first": "Year first"},
    "stamps": {"start": "The interval's start", "end": "The interval's end"},
    "decimal": {"point": "Point: 1,234.5", "comma": "Comma: 1.234,5"},
    "time_zone": {"local": "Local time", "local standard": "Local, no daylight saving"},
}
_HELP = {
    "column": "To add columns, type their names with + between them.",
    "unit": "Wh, kWh and MWh are energy in each interval. To multiply the readings, type a factor first: 40 kWh.",
}
_OPEN_ENDED = ("column", "unit", "time_zone", "rows")


def show_file(place: int, file: SiteFile, in_use: dict[Kind, SeriesInspection]) -> None:
    """`in_use` are the series that the site takes from this file."""
    inspection, key = read_file(file), f"site.file.{place}"
    with st.container(border=True):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"**{show.plain(draft.title_of(file))}**", width="stretch")
            if file != (bare := SiteFile(path=file.path, content=file.content, sheet=file.sheet)):
                again = state.action(lambda: draft.propose(draft.with_file(draft.spec(), file, bare)))
                st.button("Forget my answers", key=f"{key}.forget", type="tertiary", on_click=again)
            remove = state.action(draft.remove, file)
            st.button("Remove", key=f"{key}.remove", icon=":material/delete:", type="tertiary", on_click=remove)
        show.caption(_description(inspection))
        found = {one.kind: one for one in inspection.series if one.used} | in_use
        for kind in QUANTITIES:
            if kind in found or kind in file.ignore:
                _series_row(f"{key}.{kind}", file, inspection, kind, found.get(kind), used=kind in in_use)
        if inspection.unused_columns:
            show.caption(f"Columns that are not used: {', '.join(inspection.unused_columns)}.")
        _file_answers(key, file, inspection, [kind for kind in QUANTITIES if kind not in (*found, *file.ignore)])
        show_preview(file, expanded=False)


def _description(inspection: FileInspection) -> str:
    hours, place = inspection.hours, inspection.place
    facts = [
        inspection.source,
        f"{inspection.rows:,} rows, {inspection.step_minutes:g} minutes apart",
        f"{hours[0]:%Y-%m-%d %H:%M} to {hours[-1]:%Y-%m-%d %H:%M}" if inspection.dated else "no year of its own",
        None if None in (place.latitude, place.longitude) else f"at {place.latitude:g}°, {place.longitude:g}°",
    ]
    return " · ".join(filter(None, facts))


def _series_row(
    key: str, file: SiteFile, inspection: FileInspection, kind: Kind, one: SeriesInspection | None, *, used: bool
) -> None:
    def switch(on: bool) -> None:
        if on:
            draft.take_from(file, kind)
        else:
            draft.answer(file, "ignore", kind)

    def reply(name: str) -> Callable[[Any], None]:
        return partial(draft.answer, file, name, kind=kind)

    use, column, unit, size = st.columns(4, vertical_alignment="bottom")
    with use:
        if one and kind in OUTPUTS and not one.capacity_kw:
            st.checkbox(charts.label_of(kind), key=f"{key}.idle", disabled=True, help="Give its capacity to use it.")
        else:
            st.checkbox(charts.label_of(kind), **state.bound(f"{key}.use", used, switch))
    if one is None:
        return
    with column:
        answer_menu("Column", f"{key}.column", "column", one.column, inspection.columns, reply("column"))
    with unit:
        label = "Unit" + " :orange-badge[assumed]" * one.unit_assumed
        answer_menu(label, f"{key}.unit", "unit", one.unit, unit_choices(kind), reply("unit"))
    with size:
        if kind == "wind_speed":
            corrected = not file.corrects_wind and any(other.corrects_wind for other in draft.spec().files)
            stated_m = draft.spec().wind_height_m if used and not corrected else None
            label = "Measuring height (m)" + " :orange-badge[assumed]" * (one.height_assumed and not stated_m)
            binding = state.bound(f"{key}.height_m", stated_m or one.height_m, reply("height_m"))
            st.number_input(label, value=None, step=1.0, format="%g", placeholder="Taken as hub height", **binding)
        elif kind == "load" and (file.add_load or not used):
            st.checkbox("Add to the other load", **state.bound(f"{key}.add_load", file.add_load, reply("add_load")))
        elif kind in OUTPUTS:
            binding = state.bound(f"{key}.capacity_kw", one.capacity_kw, reply("capacity_kw"))
            st.number_input("Plant's capacity (kW)", value=None, step=1.0, format="%g", **binding)


def _file_answers(key: str, file: SiteFile, inspection: FileInspection, absent: list[Kind]) -> None:
    """Always shows the time zone. Shows the other keys where the reader had a choice, or the planner made one."""
    answers: dict[str, tuple[Any, Iterable[Any]]] = {"time_zone": ("local", ())}
    answers |= {guess.key: (guess.value, guess.choices) for guess in inspection.guesses if guess.kind is None}
    if any(one.gaps for one in inspection.series):
        answers["long_gaps"] = None, ()
    for name in ("date_order", "stamps", "step_minutes", "decimal", "sheet", "rows", "negative_load", *answers):
        if (stated := getattr(file, name)) is not None:
            answers[name] = stated, answers.get(name, (None, ()))[1]
    cells = (cell for _ in range(0, len(answers) + 2, 4) for cell in st.columns(4, vertical_alignment="bottom"))
    for name, (value, choices) in answers.items():
        field = SiteFile.model_fields[name]
        if name == "time_zone":
            value = value if isinstance(value, str) else zone_label(value)
            regions = sorted(zone for zone in available_timezones() if "/" in zone and not zone.startswith("Etc"))
            choices = ["local", "local standard", "UTC", *map(zone_label, range(-12, 15)), *regions]
        choices = choices or get_args(get_args(field.annotation)[0])
        label = f"{field.title} (minutes)" if name == "step_minutes" else str(field.title)
        with next(cells):
            answer_menu(
                label, f"{key}.{name}", name, value, choices, partial(draft.answer, file, name), field.description
            )
    if sheets := [sheet for sheet in answers.get("sheet", (None, ()))[1] if sheet != answers["sheet"][0]]:
        with next(cells):
            answer_menu(
                "Read another sheet too", f"{key}.sheets", "sheet", None, sheets, partial(draft.add_sheet, file)
            )
    if absent:
        with next(cells):
            add = partial(draft.answer, file, "column", None)
            answer_menu("Read another series", f"{key}.more", "kind", None, absent, add, "One that was not recognised.")


def answer_menu(
    label: str,
    key: str,
    about: str,
    value: Any,
    choices: Iterable[Any],
    reply: Callable[[Any], None],
    meaning: str | None = None,
) -> None:
    """`about` is the key of the study file that the menu answers."""
    options = list(dict.fromkeys([*choices, *([] if value is None else [value])]))
    st.selectbox(
        label,
        options,
        0 if value is not None else None,
        partial(worded, about),
        help=meaning or _HELP.get(about),
        placeholder="Choose",
        accept_new_options=about in _OPEN_ENDED,
        **state.bound(key, value, reply),
    )


def worded(key: str, choice: Any) -> str:
    return _WORDING.get(key, {}).get(choice) or (f"{choice:g}" if isinstance(choice, float) else str(choice))


def show_preview(file: SiteFile, *, expanded: bool) -> None:
    try:
        lines = first_lines(file)
    except InputError:  # The question is which sheet to read.
        return
    with st.expander("The file's first lines", expanded=expanded, type="compact"):
        st.code(lines, language=None, line_numbers=True, height=240)
