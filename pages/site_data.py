"""Site data: bring the load and the weather, see what was understood, and correct it."""

from collections.abc import Callable, Collection

import pandas as pd
import streamlit as st

from _parts import navigation, show
from _parts.downloads import download
from _parts.remedies import in_site
from _parts.site import models
from _parts.site.files import show_file
from _parts.site.needs import show_needs
from _parts.site.questions import rounded, show_open_questions, show_question
from _parts.site.weather import open_download, show_credits, show_weather_download
from _parts.site.wind import show_mast_offer, show_wind_correction
from _parts.tabs.typical_days import show_typical_days
from _session import site_draft as draft
from _session import state
from _session.site_draft import CHARTS, CUSTOMERS, FILES, GAPS, PLACE, SCALE, SYNTHETIC, VIEWS, WIND
from skerry.charts import site as charts
from skerry.errors import InputError
from skerry.site.assemble import load_site, segments_of
from skerry.site.hourly.sequences import Segment
from skerry.site.inspection import Ambiguity, Question, SeriesInspection, counted
from skerry.site.kinds import QUANTITIES, Kind
from skerry.site.questions import open_questions
from skerry.site.series import WARNING, Site
from skerry.site.spec import SiteFile

MOST_LISTED = 8  # Of the files. With more, one is shown at a time.
TYPICAL_DAYS = "Typical days (clustering)"

study = state.study()


def show_upload() -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.file_uploader(
            "Load and weather files, as they came from the meter or the weather service",
            accept_multiple_files=True,
            help="CSV or other text, xlsx, xls, JSON, EPW, Green Button XML, gzip or zip. Choose several at once.",
            **state.upload("site", draft.receive),
        )
        st.button(
            "Download weather", icon=":material/public:", help="Twenty years, from coordinates.", on_click=open_download
        )
        if not draft.is_waiting():
            st.radio(
                "An upload will",
                (draft.NEW, draft.ADD),
                help="A new site keeps the equipment, prices and limits, but no data, place or name of this one.",
                **state.bound(draft.MODE, draft.mode(), lambda mode: state.remember(draft.MODE, mode)),
            )


def kinds_of(site: Site | None) -> list[Kind]:
    return [kind for kind, quantity in QUANTITIES.items() if getattr(site, quantity.field, None) is not None]


def show_next_steps(site: Site) -> None:
    if (former := state.recall(draft.FORMER_STUDY)) is not None and site.load_kw is not None:
        words = f"The new site is ready. The equipment, prices and limits came from {former or 'the former study'}."
        if firm_kw := sum(group.count * group.rated_kw for group in study.generators):
            words += f" The generators total {rounded(firm_kw)} kW; the load peaks at {rounded(site.load_kw.max())} kW."
        show.success(words)
    with top:
        navigation.link("site_data", "See its typical days", TYPICAL_DAYS)
        st.page_link("components.py", label="Edit the equipment", icon=":material/arrow_forward:")
        st.page_link("reliability.py", label="Get LOLE and LOEE", icon=":material/arrow_forward:")


def show_summary(site: Site, asked: Collection[Question]) -> None:
    selected, rows = segments_of(study.site), []
    for kind in kinds_of(site):
        values, segments = getattr(site, QUANTITIES[kind].field), selected.get(kind, [])
        origin = origin_of(kind, segments)
        if kind == "wind_speed" and (fit := site.wind_correction):
            origin, segments = f"{fit.record}, corrected with {fit.mast}", segments[::-1]
        height = f"{site.wind_height_m:g} m" if site.wind_height_m else "hub height (assumed)"
        if site.wind_height_m and not study.site.wind_height_m and segments and segments[0].series.height_assumed:
            height += " (assumed)"
        units = (segment.series.unit + " (assumed)" * segment.series.unit_assumed for segment in segments)
        rows.append(
            {
                "Series": charts.label_of(kind) + f" at {height}" * (kind == "wind_speed"),
                "From": origin,
                "Column": segments[0].series.column if segments else "",
                "Read in": ", ".join(dict.fromkeys(units)),
                "Mean": f"{rounded(values.mean())} {charts.unit_of(kind)}",
                "Highest hour": f"{rounded(values.max())} {charts.unit_of(kind)}",
                "Missing hours": sum(segment.series.repairs.get("missing hours", 0) for segment in segments),
            }
        )
    st.table(pd.DataFrame(rows).map(show.plain), border="horizontal", hide_index=True)
    show_credits()
    for file, series in series_by_file().items():
        if not series:
            show.warning(
                f"Nothing in {draft.title_of(file)} is used. Choose its series under {FILES}, or remove it there.",
                in_site("Check the files", FILES),
            )
    for warning in site.warnings:
        if not any(question.cause in warning for question in asked):
            show.warning(warning)
    show.notes(note for note in site.notes if WARNING not in note)


def show_charts(site: Site) -> None:
    kinds, time = kinds_of(site), site.time
    with st.container(horizontal=True, vertical_alignment="bottom"):
        choice = state.setting("site.series", kinds[0], kinds)
        kind = st.segmented_control(
            "Series", kinds, format_func=charts.label_of, required=True, label_visibility="collapsed", **choice
        )
        values = getattr(site, QUANTITIES[kind].field)
        if site.hours > 366 * 24:
            years = ["All", *map(str, time.year.unique())]
            if (year := st.selectbox("Year", years, width=140, **state.setting("site.year", "All", years))) != "All":
                time, values = time[time.year == int(year)], values[time.year == int(year)]
    show.chart(charts.over_time(time, values, kind).update_layout(height=280))
    show.chart(charts.day_by_hour(time, values, kind))
    show.charts(charts.duration_curve(values, kind), charts.wind_histogram(values) if kind == "wind_speed" else None)


def origin_of(kind: Kind, segments: list[Segment]) -> str:
    added = [segment for segment in segments if segment.file.adjusts(kind)]
    parts = [in_brief([segment.name for segment in segments if segment not in added])]
    if kind == "load":
        count = sum(entry.count for entry in study.site.customers)
        parts += [
            "Synthetic, not measured" * bool(study.site.synthetic_load),
            in_brief([segment.name for segment in added]),
            f"{counted(count, 'customer')} (modelled)" * bool(count),
        ]
    return " + ".join(filter(None, parts)) or "Synthetic, not measured"


def in_brief(names: list[str]) -> str:
    return ", ".join(names) if len(names) <= MOST_LISTED else f"{len(names)} files, from {names[0]} to {names[-1]}"


def series_by_file() -> dict[SiteFile, dict[Kind, SeriesInspection]]:
    used: dict[SiteFile, dict[Kind, SeriesInspection]] = {file: {} for file in study.site.files}
    for kind, segments in segments_of(study.site).items():
        for segment in segments:
            used[segment.file][kind] = segment.series
    return used


def show_files() -> None:
    used = series_by_file()
    files, places = list(used), range(len(used))
    if len(files) > MOST_LISTED:
        choice = state.setting("site.file", 0, places)
        chosen = st.selectbox("File", places, format_func=lambda place: draft.title_of(files[place]), **choice)
        places = places[chosen : chosen + 1]
    for place in places:
        show_file(place, files[place], used[files[place]])
    if not used:
        st.caption("This site has no files: its series are modelled.")


def show_gaps() -> None:
    used = series_by_file()
    repairs = [
        {"File": draft.title_of(file), "Series": charts.label_of(kind), "Repaired": what.capitalize(), "Count": count}
        for file, series in used.items()
        for kind, one in series.items()
        for what, count in one.repairs.items()
    ]
    if not repairs:
        show.success("The series in use have no gaps, and needed no repair.")
        return
    show.table(pd.DataFrame(repairs), "Repairs")
    st.caption(f"The notes above say what was done with each. Long gaps are decided under {FILES}.")
    for file, series in used.items():
        show.charts(charts.gaps(series.values(), f"Gaps in {draft.title_of(file)}"))


def show_remedies(refused: SiteFile | None) -> None:
    """For a site that cannot be read, as when a saved study has a file that an earlier release accepted."""
    files = draft.spec().files
    st.caption("Remove the file, or upload a corrected one. It replaces the file that has the same name.")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        first = files.index(refused) if refused else 0
        file = files[st.selectbox("File", range(len(files)), first, lambda place: draft.title_of(files[place]))]
        if not draft.is_lost(file):
            download("Download", file.content, file.path, key="site.refused.download")
        if file != (bare := SiteFile(path=file.path, content=file.content)):
            again = state.action(lambda: draft.propose(draft.with_file(draft.spec(), file, bare)))
            st.button("Forget my answers", key="site.refused.forget", on_click=again)
        st.button("Remove", "site.refused.remove", icon=":material/delete:", on_click=state.action(draft.remove, file))


def show_views(site: Site | None) -> None:
    """Without a `site`, the forms are still shown, as they may be the remedy."""
    views: dict[str, Callable[[], None]] = {
        CHARTS: lambda: show_charts(site) if site else None,
        FILES: show_files,
        GAPS: show_gaps,
        CUSTOMERS: lambda: models.show_customers(site),
        PLACE: lambda: models.show_place(site),
        SYNTHETIC: lambda: models.show_synthetic(site),
        WIND: lambda: show_wind_correction(site),
        SCALE: lambda: models.show_scaling(kinds_of(site)),
    }
    show.tabs(draft.VIEW, {name: views[name] for name in VIEWS})


def show_site() -> None:
    show_upload()
    show_weather_download()
    show_mast_offer()
    try:
        loaded = load_site(draft.spec())
    except Ambiguity as question:
        show_question(question)
    except InputError as error:
        show.error(error)
        refused = next((file for file in draft.spec().files if draft.fault(file)), None)
        if draft.spec().files:
            show_remedies(refused)
        if not refused:
            show_views(None)
    else:
        with st.container():
            questions = open_questions(draft.spec())
            show_open_questions(questions)
            if not show_needs(loaded) and not questions:
                show_next_steps(loaded)
            show_summary(loaded, questions)
        show_views(loaded)


top = show.header("Site data")
show.tabs("site_data.part", {"Load and weather": show_site, TYPICAL_DAYS: show_typical_days}, remembered=False)
