"""Puts the series that come from the same files on the site's clock, and fills their gaps."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from skerry.arrays import HOURS_PER_YEAR, Floats, Ints
from skerry.site.clock.intervals import check_span
from skerry.site.hourly.gaps import (
    LONGEST_SHORT_GAP_H,
    as_time,
    filled,
    gaps_in,
    long_gaps_text,
    longer_than,
    without_absent_dates,
)
from skerry.site.hourly.sequences import Segment, name_of
from skerry.site.hourly.zone_shift import lag_s, note_shift, on_site_clock, shift_of, site_hours, site_means
from skerry.site.inspection import Ambiguity, Log, SeriesInspection, counted
from skerry.site.kinds import OUTPUTS, Kind
from skerry.site.notation.runs import longest_run, runs
from skerry.site.notation.zones import HOUR_S
from skerry.site.sun import horizontal_irradiance

MEAN_YEAR_H = 8766
_MOST_FILLED_WITHOUT_ASKING = 0.25

Key = Kind | Literal["peak_load"] | float
"""A series of the site: one of the kinds, the load's peaks within the hour, or the wind at a further height."""


@dataclass(frozen=True, eq=False)
class AlignedSeries:
    """A group of series from the same files, on the site's clock and without gaps."""

    name: str
    hours: Ints
    """Hours since 1970, in local standard time."""
    series: dict[Key, Floats]
    dated: bool
    may_repeat: bool = False
    """Whether, if it has less than a year, it is repeated and does not cut the longer groups to its own days."""


def is_whole_years(hours: int, slack_h: int = 48) -> bool:
    return hours >= MEAN_YEAR_H - slack_h and abs(hours - round(hours / MEAN_YEAR_H) * MEAN_YEAR_H) <= slack_h


def by_key(segment: Segment) -> dict[Key, SeriesInspection]:
    others: dict[Key, SeriesInspection] = {one.height_m or 0.0: one for one in segment.other_heights}
    return others | {segment.series.kind: segment.series}


def align(selected: dict[Kind, list[Segment]], utc_offset_h: float | None, log: Log) -> AlignedSeries:
    segments = next(iter(selected.values()))
    name = name_of(segments)
    for segment in segments:
        note_shift(segment, utc_offset_h, log)
    hours, rows = _hourly_rows(name, selected, utc_offset_h, log)
    table = np.array([rows.pop(kind) for kind in selected])
    # The other rows follow the table through `places`, but their gaps neither shorten the site nor raise a question.
    places = _without_long_gaps_at_the_ends(name, table, log)
    hours, shift = hours[places], shift_of(segments[0].inspection, utc_offset_h)
    lead_h = shift.whole_h if segments[0].inspection.step_minutes == 60 else shift.exact_s // HOUR_S
    if is_whole_years(len(hours)) and (hours[0] - lead_h) % 24 == 0:
        # The series repeats, so the hours that the change of zone pushes past one end come in at the other.
        hours, places = hours - lead_h, np.roll(places, lead_h)
    left_out = {year for segment in segments for year in segment.inspection.years_left_out}
    hours, kept = without_absent_dates(hours, np.asarray(np.isnan(table[:, places]).all(axis=0)), left_out)
    stretch, series = _without_gaps(name, selected, hours, table[:, places[kept]], log)
    series |= {key: _completed(key, row[places[kept][stretch]], series) for key, row in rows.items()}
    return AlignedSeries(name, hours[stretch], series, segments[0].inspection.dated)


def _hourly_rows(
    name: str, selected: dict[Kind, list[Segment]], utc_offset_h: float | None, log: Log
) -> tuple[Ints, dict[Key, Floats]]:
    """The hours that the segments span on the site's clock, and each series in those hours, with NaN in its gaps."""
    segments = next(iter(selected.values()))
    shifts = [shift_of(segment.inspection, utc_offset_h) for segment in segments]
    spans = [site_hours(segment.series, shift) for segment, shift in zip(segments, shifts, strict=True)]
    first, stop = min(int(span[0]) for span in spans), max(int(span[-1]) for span in spans) + 1
    check_span((stop - first) * HOUR_S, name)
    rows: dict[Key, Floats] = defaultdict(lambda: np.full(stop - first, np.nan))
    shares: dict[Key, Floats] = defaultdict(lambda: np.zeros(stop - first))
    for kind, own in selected.items():
        for segment, shift, span in zip(own, shifts, spans, strict=True):
            part = slice(span[0] - first, span[-1] + 1 - first)
            for key, series in by_key(segment).items():
                means, covered = site_means(series, shift, span)
                _add(rows[key][part], shares[key][part], _as_used(segment, means, span, utc_offset_h, log), covered)
            if kind == "load" and segment.series.timeline.duration.min() < HOUR_S:
                peaks = rows["peak_load"][part]
                np.fmax(peaks, on_site_clock(segment.series, shift).hourly_peaks(span), out=peaks)
    # A whole year of one zone may start and end with part of an hour in another, and must not gain an hour by that.
    share = next(iter(shares.values()))
    count = stop - first - bool(0 < share[0] < 1 and 0 < share[-1] < 1 and is_whole_years(stop - first))
    return first + np.arange(count), {key: row[:count] for key, row in rows.items()}


def _add(row: Floats, share: Floats, means: Floats, covered: Floats) -> None:
    """Writes a segment into a row. An hour that two files each cover in part gets the mean of both."""
    shared = (share > 0) & (covered > 0) & (covered < 1)
    both = (share * row + covered * means)[shared] / (share + covered)[shared]
    np.copyto(row, means, where=covered > 0)
    row[shared] = both
    share += covered


def _as_used(segment: Segment, values: Floats, hours: Ints, utc_offset_h: float | None, log: Log) -> Floats:
    """Output for each kW installed, and irradiance on the horizontal."""
    series, place = segment.series, segment.inspection.place
    if series.kind in OUTPUTS and series.capacity_kw:
        return values / series.capacity_kw
    if not series.tilted:
        return values
    clock_h = segment.inspection.clock_offset_h if utc_offset_h is None else utc_offset_h
    if clock_h is None or None in (place.latitude, place.longitude, place.tilt_deg, place.azimuth_deg):
        log.note(
            f"Warning: {series.column} in {segment.name} is on a panel's plane, but is used as horizontal. "
            "Leave the PV's tilt at 0, or the gain from tilting counts twice."
        )
        return values
    log.note(f"{segment.name}: the irradiance on a plane tilted {place.tilt_deg:g}° was converted to the horizontal.")
    utc = as_time(hours) + pd.Timedelta(hours=0.5 - clock_h, seconds=lag_s(segment.inspection, utc_offset_h))
    return np.where(np.isnan(values), np.nan, horizontal_irradiance(np.nan_to_num(values), utc, place))


def _completed(key: Key, values: Floats, series: dict[Key, Floats]) -> Floats:
    """A missing peak is the hour's mean. A missing wind is that at the main height, times their usual ratio."""
    if key == "peak_load":
        return np.fmax(values, series["load"])
    known, main_ms = ~np.isnan(values), series["wind_speed"]
    return np.where(known, values, main_ms * values[known].sum() / (main_ms[known].sum() or 1))


def _without_long_gaps_at_the_ends(name: str, table: Floats, log: Log) -> Ints:
    """The places of the hours to keep. A gap in only one series is cut off only if a whole year remains."""
    known, count = ~np.isnan(table), table.shape[1]
    for choose in (np.max, np.min):
        ends = (int(choose(side.argmax(axis=1))) for side in (known, known[:, ::-1]))
        lead, tail = (length * (length > LONGEST_SHORT_GAP_H) for length in ends)
        if count - lead - tail >= HOURS_PER_YEAR and known[:, lead : count - tail].any(axis=1).all():
            break
    for length, end in ((lead, "first"), (tail, "last")):
        if length:
            log.note(f"{name}: left out the {end} {length:,} hours, in which a series has no readings.")
    return np.arange(lead, count - tail)


def _without_gaps(
    name: str, selected: dict[Kind, list[Segment]], hours: Ints, table: Floats, log: Log
) -> tuple[slice, dict[Key, Floats]]:
    """The stretch of the hours that is kept, and the series in it."""
    segments, stretch = next(iter(selected.values())), slice(None)
    decision = next((segment.file.long_gaps for segment in segments if segment.file.long_gaps), None)
    columns = [own[0].series.column for own in selected.values()]
    long = np.array([longer_than(np.isnan(row), LONGEST_SHORT_GAP_H) for row in table])
    if decision is None:
        for column, row in zip(columns, table, strict=True):
            if cause := _gap_question(column, hours, row):
                raise Ambiguity(cause, "long_gaps", ["fill", "trim", "zero"], path=segments[0].file.path)
    if decision == "trim" and long.any():
        start, stop = longest_run(np.asarray(~long.any(axis=0)))
        if np.isnan(table[:, start:stop]).all(axis=1).any():
            cause = "No stretch of it has all its series."
            raise Ambiguity(cause, "long_gaps", ["fill", "zero"], path=segments[0].file.path)
        log.note(
            f"{name}: trimmed to the longest stretch without a long gap, {stop - start:,} of {len(hours):,} hours."
        )
        stretch, table, long = slice(start, stop), table[:, start:stop], long[:, start:stop]
    series: dict[Key, Floats] = {}
    for kind, column, row, long_row in zip(selected, columns, table, long, strict=True):
        zeroed = decision == "zero" and kind != "temperature"
        for mask, size, outcome in (
            (np.isnan(row) & ~long_row, "short", "filled"),
            (long_row, "long", "counted as zero" if zeroed else "filled from other days"),
        ):
            if mask.any():
                log.note(
                    f"{name}: {column}: {counted(int(mask.sum()), 'missing hour')} in "
                    f"{counted(len(runs(mask)), f'{size} gap')} {outcome}."
                )
        series[kind] = filled(np.where(long_row & zeroed, 0.0, row), kind)
    return stretch, series


def _gap_question(column: str, hours: Ints, values: Floats) -> str | None:
    share = np.isnan(values).mean()
    many = (
        f"{column} lacks {share:.0%} of its hours, in many short gaps." if share > _MOST_FILLED_WITHOUT_ASKING else None
    )
    return long_gaps_text(column, gaps_in(hours, values)) or many
