"""From the readings of one file to its hourly means, with the counts and notes that describe them."""

import re
from dataclasses import replace

import numpy as np

from skerry.site.clock.intervals import Clock
from skerry.site.columns.conversion import ColumnSeries
from skerry.site.formats.metadata import Source
from skerry.site.formats.services import satellites_and_models
from skerry.site.hourly.checks.nights import with_dark_nights
from skerry.site.hourly.checks.plausibility import file_warnings, level_warnings, pattern_warnings
from skerry.site.hourly.checks.solar_load import check_load
from skerry.site.hourly.checks.sunrise import on_the_suns_time, stated_timing, unchecked_start
from skerry.site.hourly.gaps import hourly_series
from skerry.site.inspection import FileInspection, Log, SeriesInspection, counted
from skerry.site.notation import vocabulary
from skerry.site.notation.cells import fold
from skerry.site.notation.zones import HOUR_S
from skerry.site.sun import SUNNY
from skerry.site.timeline import Timeline

_MODELS = {service.name for service in satellites_and_models.SERVICES} | {"PVWatts", "SAM wind resource"}
_MODEL_WORDS = (
    r"(?<![a-z])(merra|era-?5|reanalys|vortex|solargis|solcast|meteoblue|meteonorm|wrf\b|modell?ed|simulated)"
)


def average_file(source: Source, columns: list[ColumnSeries], clock: Clock, log: Log) -> FileInspection:
    table, place = source.table, source.place
    if place.utc_offset_h is None and clock.offset_h:
        place = replace(place, utc_offset_h=clock.offset_h)
    series = tuple(_average_column(source, column, clock) for column in columns)
    for column, one in zip(columns, series, strict=True):
        if one.used and one.kind == "load":
            check_load(source, column, one, clock.offset_h, log)
    sun = next((column.candidate for column in columns if column.used and column.candidate.kind in SUNNY), None)
    inspection = FileInspection(
        source=source.name,
        columns=tuple(map(table.label, table.columns)),
        rows=len(clock.rows),
        step_minutes=clock.step_s // 60 if clock.step_s % 60 == 0 else clock.step_s / 60,
        dated=clock.dated,
        clock_offset_h=clock.offset_h,
        timing=stated_timing(source, clock.timing, sun.indices[0]) if sun else clock.timing,
        place=place,
        modelled=_is_modelled(source, columns),
        pv_losses=_pv_losses(source),
        series=series,
        guesses=tuple(dict.fromkeys(log.guesses)),
        file_notes=(*source.notes, *log.notes),
        warnings=(),
        credit=source.credit,
        years_left_out=source.years_left_out,
    )
    inspection = on_the_suns_time(inspection)
    place, clock_h = inspection.place, inspection.clock_offset_h
    unchecked = unchecked_start(inspection, place, place.utc_offset_h if clock_h is None else clock_h)
    return replace(inspection, warnings=(*unchecked, *file_warnings(inspection)))


def _is_modelled(source: Source, columns: list[ColumnSeries]) -> bool:
    """A mast's file often has a model's wind beside its own, so only the name of the column in use counts."""
    names = [column.candidate.label for column in columns if column.used and column.candidate.kind == "wind_speed"]
    title = "" if source.name else source.table.outer_text[:20_000]
    return source.name in _MODELS or bool(re.search(_MODEL_WORDS, fold(" ".join([title, *names]))))


def _pv_losses(source: Source) -> float | None:
    """Renewables.ninja states a fraction. PVGIS and PVWatts state a percentage."""
    losses = source.number(r"(total )?system loss(es)?( ?\(%\))?", 0, 100)
    return losses if losses is None or (source.name == "Renewables.ninja" and losses < 1) else losses / 100


def _average_column(source: Source, column: ColumnSeries, clock: Clock) -> SeriesInspection:
    kind, label, values, log = column.candidate.kind, column.candidate.label, column.values, column.log
    timeline, dark_h = Timeline(clock.start, clock.duration, values), 0.0
    if kind in SUNNY and not source.years_left_out:
        timeline, dark_h = with_dark_nights(timeline, clock.step_s)
        note = f"{label}: {counted(round(dark_h), 'hour')} without a reading at night counted as zero."
        log.repair("blank hours at night", round(dark_h), note)
    known = timeline.known().values
    hourly, covered, gaps = hourly_series(timeline, source.years_left_out)
    for warning in (*level_warnings(known, kind, label, column.unit.name), *pattern_warnings(hourly, kind, label)):
        log.note(f"Warning: {warning}")
    log.repair("repeated stamps", int(clock.repeats.sum()))
    log.repair("missing hours", sum(gap.hours for gap in gaps))
    if clock.step_s < HOUR_S:
        missing_s = (hourly.count() - dark_h) * HOUR_S - clock.duration[~np.isnan(values) & ~clock.repeats].sum()
        missing = round(missing_s / clock.step_s)
        note = f"{label}: {counted(missing, 'reading')} missing from hours that were averaged from the rest."
        log.repair("readings missing within hours", missing, note)
    return SeriesInspection(
        kind=kind,
        column=label,
        used=column.used,
        unit=column.unit.name,
        unit_assumed=column.unit_assumed,
        height_m=column.height_m,
        height_assumed=column.height_m != column.candidate.height_m,
        capacity_kw=column.candidate.capacity_kw,
        tilted=kind == "irradiance" and vocabulary.is_tilted(column.candidate.text) and source.place.tilt_deg != 0,
        mean=float(hourly.fillna(0).to_numpy() @ covered / covered.sum()),
        minimum=float(known.min()) + 0.0,
        maximum=float(known.max()),
        readings=len(known),
        repairs=log.repairs,
        gaps=gaps,
        notes=tuple(log.notes),
        hourly=hourly,
        timeline=timeline,
    )
