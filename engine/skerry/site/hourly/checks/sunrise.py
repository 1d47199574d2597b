"""Sunrise and sunset show whether a file's timestamps start their intervals, end them, or are instants."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from skerry.site.formats.metadata import Source
from skerry.site.hourly.gaps import hourly_series
from skerry.site.inspection import FileInspection, Log, Place, SeriesInspection
from skerry.site.kinds import QUANTITIES
from skerry.site.notation.cells import fold
from skerry.site.notation.zones import DAY_S, HOUR_S
from skerry.site.spec import SiteFile
from skerry.site.sun import SUNNY, sun_height
from skerry.site.timeline import Stamping, Timeline, Timing

_MEANINGS: dict[Stamping, str] = {
    "start": "starts its interval",
    "instant": "is the instant of its reading",
    "end": "ends its interval",
}
_SERVICES_OF_INSTANTS = ("PVGIS", "NSRDB")
_SHORTEST_STEP_MINUTES = 10
_MOST_READINGS = 9000
_TWILIGHT = 0.015
"""The sine of the angle below the horizon from which the sun still gives some light."""
_ABOVE_THE_AIR_WM2 = 1400
_SURELY_LIT = 0.12
"""The sine of an elevation at which even the sky behind a hill gives some light."""
_DAYS_POOLED = 30
_LEAST_EVIDENCE, _MOST_EXCESS = 2e-4, 1.5e-3


class _Fit(NamedTuple):
    """How badly readings fit the sun's path, as shares of their energy."""

    excess: float
    """Light that the sun was too low to give. Clouds, fog and hills only take light away, so this is firm."""
    unlit: float
    """Light that is missing altogether while the sun is well up. Satellite records always have a little of that."""
    misfit: float
    """The distance from the shape of a clear day."""


def stated_timing(source: Source, timing: Timing, sun_index: int) -> Timing:
    """The timing of a file's sun, in the column at `sun_index`, as far as the file or its service tells."""
    if not timing.options:
        return timing
    instant_s = timing.options["instant"]
    if offset := re.search(r"(?i)irradiance time offset\D{0,12}?(-?[01])[.,](\d+)", source.table.outer_text):
        return Timing(instant_s + round(float(f"{offset[1]}.{offset[2]}") * 60) * 60)
    if source.file.stamps:
        return timing
    if source.covers_previous_interval(sun_index):
        return Timing(timing.options["start"])
    if timing.assumed and (source.name in _SERVICES_OF_INSTANTS or "instant" in fold(source.table.names[sun_index])):
        return replace(timing, lag_s=instant_s, assumed="instant")
    return timing


def on_the_suns_time(inspection: FileInspection) -> FileInspection:
    """The file with the timing that its own position shows."""
    clock_h = inspection.clock_offset_h
    return _with_stamping(inspection, _stamping([inspection], inspection.place, clock_h, None))


def files_on_the_suns_time(
    files: Sequence[tuple[SiteFile, FileInspection]], site: Place, log: Log
) -> list[tuple[SiteFile, FileInspection]]:
    """As `on_the_suns_time`, at the site's position. Files that are alike, such as one for each month, are one record.

    `site.utc_offset_h` must be None if it is only a guess.
    """
    records: dict[object, list[FileInspection]] = {}
    for _, one in files:
        records.setdefault((one.columns, one.step_minutes, one.clock_offset_h, one.place), []).append(one)
    stampings: dict[FileInspection, Stamping | None] = {}
    for alike in records.values():
        first = alike[0]
        place = site if first.place.latitude is None else first.place
        clock_h = site.utc_offset_h if first.clock_offset_h is None else first.clock_offset_h
        found = next((one.timing.found for one in alike if one.timing.found), None)
        for note in () if found else unchecked_start(first, place, clock_h):
            log.note(note)
        stampings |= dict.fromkeys(alike, found or _stamping(alike, place, clock_h, log))
    return [(file, _with_stamping(one, stampings[one])) for file, one in files]


def unchecked_start(inspection: FileInspection, place: Place, clock_h: float | None) -> list[str]:
    """A note, if the timestamps are only assumed to start their intervals and the sun cannot be used to check that."""
    sun, placed = _sun_of(inspection), place.latitude is not None and place.longitude is not None
    if sun is None or inspection.timing.assumed != "start" or (placed and clock_h is not None):
        return []
    if inspection.step_minutes < _SHORTEST_STEP_MINUTES or sun.column == QUANTITIES[sun.kind].field:
        return []
    keys = ["latitude", "longitude"] * (not placed) + ["utc_offset_h"] * (clock_h is None)
    return [
        f"Each timestamp of {sun.column} was assumed to start its interval. If it ends the interval, state "
        f'stamps = "end" for its file. To check it against the sun, Skerry needs the site\'s {", ".join(keys)}.'
    ]


def _sun_of(inspection: FileInspection) -> SeriesInspection | None:
    return next((one for one in inspection.series if one.used and one.kind in SUNNY), None)


def _stamping(alike: list[FileInspection], place: Place, clock_h: float | None, log: Log | None) -> Stamping | None:
    """The meaning of the timestamps that the sun shows, if it rules out the assumed one."""
    timing, sun = alike[0].timing, _sun_of(alike[0])
    if sun is None or clock_h is None or place.latitude is None or place.longitude is None:
        return None
    timelines = [series.timeline.known() for one in alike if (series := _sun_of(one))]
    readings = _sample(timelines, round(alike[0].step_minutes * 60)).moved(-round(clock_h * HOUR_S))
    horizontal = sun.kind == "irradiance" and not sun.tilted
    if log and alike[0].clock_offset_h is None and _is_late_in_summer(readings, timing, place, horizontal=horizontal):
        log.note(
            f"Warning: the sun in {sun.column} is an hour late in summer, so its clock seems to follow daylight "
            'saving. State the time_zone of its file, such as "Europe/Paris".'
        )
        return None
    if timing.assumed is None or alike[0].step_minutes < _SHORTEST_STEP_MINUTES:
        return None
    fits = {
        meaning: _fit(readings, lag_s, place, instants=meaning == "instant", horizontal=horizontal)
        for meaning, lag_s in timing.options.items()
    }
    # A panel's sun is seldom given as instants, so that meaning must fit clearly better.
    costs = {
        meaning: 50 * fit.excess + 5 * fit.unlit + (fit.misfit if horizontal else 0.005 * (meaning == "instant"))
        for meaning, fit in fits.items()
    }
    best = min(costs, key=lambda meaning: costs[meaning])
    return best if _rules_out(fits[best], fits[timing.assumed], horizontal=horizontal) else None


def _sample(timelines: list[Timeline], step_s: int) -> Timeline:
    """The readings of the usual step, on days spread evenly over the record."""
    start, duration, values = (
        np.concatenate(parts)
        for parts in zip(*((one.start, one.duration, one.values) for one in timelines), strict=True)
    )
    kept = (duration == step_s) & (start // DAY_S % (1 + len(start) // _MOST_READINGS) == 0)
    return Timeline(start[kept], duration[kept], values[kept])


def _fit(readings: Timeline, lag_s: int, place: Place, *, instants: bool, horizontal: bool) -> _Fit:
    """`readings` are in UTC. A panel that faces the sun is at full power far sooner than the ground is."""
    assert place.latitude is not None and place.longitude is not None
    values = readings.values
    if (values > 0).sum() < 12:
        return _Fit(0.0, 0.0, 0.0)
    shares = np.array([0.5]) if instants else (np.arange(6) + 0.5) / 6
    moments = (readings.start + lag_s)[:, None] + readings.duration[:, None] * shares
    height = (sun_height(moments, place.latitude, place.longitude) + _TWILIGHT).clip(0)
    peak = np.quantile(values, 0.995)
    # The air takes at least a quarter of a low sun's light.
    most_wm2 = _ABOVE_THE_AIR_WM2 * height * np.minimum(0.75 + height / 2, 1)
    possible = (most_wm2 if horizontal else peak * 12 * height).mean(axis=1)
    # Many sensors read a little above zero at night.
    floor = np.quantile(values, 0.1) * (height == 0).any() + 0.002 * peak
    clear = (height**1.25).mean(axis=1)
    day = np.unique((readings.start + round(place.longitude * 240)) // DAY_S, return_inverse=True)[1]
    expected = clear * (np.bincount(day, values) / np.maximum(np.bincount(day, clear), 1e-9))[day]
    unlit = (values == 0) & (height.mean(axis=1) > _SURELY_LIT)
    excess = (values - possible - floor).clip(0).sum()
    # Passing clouds cancel in the mean day of each few weeks.
    slot = day // _DAYS_POOLED * 1440 + readings.start % DAY_S // 60
    misfit = np.abs(np.bincount(slot, values - expected)).sum()
    return _Fit(*(float(part / values.sum()) for part in (excess, expected[unlit].sum(), misfit)))


def _rules_out(other: _Fit, assumed: _Fit, *, horizontal: bool) -> bool:
    """A panel that faces east or west changes the shape of the day, so the shape counts only on the horizontal."""
    if other.excess > min(_MOST_EXCESS, assumed.excess):
        return False
    impossible = assumed.excess > max(_LEAST_EVIDENCE, 4 * other.excess)
    impossible |= assumed.unlit > max(10 * _LEAST_EVIDENCE, 10 * other.unlit) and assumed.excess > 2 * other.excess
    return other.misfit < (0.95 if impossible else 0.5) * assumed.misfit if horizontal else impossible


def _is_late_in_summer(readings: Timeline, timing: Timing, place: Place, *, horizontal: bool) -> bool:
    """A clock that follows daylight saving hides that in a file with no rows at night, or with 24 on every day."""
    july = np.cos(2 * np.pi * (readings.start / DAY_S - 190) / 365.2422) * np.sign(place.latitude or 1)
    fits = []
    for season in (july > 0.6, july < -0.6):
        part = Timeline(readings.start[season], readings.duration[season], readings.values[season])
        lags_s = (timing.lag_s, timing.lag_s - HOUR_S)
        fits.append([_fit(part, lag_s, place, instants=False, horizontal=horizontal) for lag_s in lags_s])
    (summer, summer_earlier), (winter, winter_earlier) = fits
    return _rules_out(summer_earlier, summer, horizontal=horizontal) and _rules_out(
        winter, winter_earlier, horizontal=horizontal
    )


def _with_stamping(inspection: FileInspection, found: Stamping | None) -> FileInspection:
    timing, sun = inspection.timing, _sun_of(inspection)
    if sun is None or found is None or timing.assumed in (None, found):
        return inspection
    step_s, lag_s = round(inspection.step_minutes * 60), timing.options[found]
    shown = f"Sunrise and sunset in {sun.column} show that each timestamp {_MEANINGS[found]}"
    if not (shift_s := round(lag_s / step_s) * step_s):
        inspection = replace(inspection, file_notes=(*inspection.file_notes, f"{shown}."))
        return replace(inspection, timing=Timing(lag_s, found=found))
    if sun.column == QUANTITIES[sun.kind].field and found == "end":
        warning = f'Warning: {shown}, but a clean file is used as it is. For this file, state stamps: "end" or "start".'
        return replace(inspection, file_notes=(*inspection.file_notes, warning), timing=Timing(timing.lag_s))
    answer = "end" if shift_s < 0 else "start"
    notes = [note for note in inspection.file_notes if "taken to end its interval" not in note]
    return replace(
        inspection,
        timing=Timing(lag_s - shift_s, found=found),
        series=tuple(_moved(one, shift_s) for one in inspection.series),
        guesses=tuple(replace(one, value=answer) if one.key == "stamps" else one for one in inspection.guesses),
        file_notes=(*notes, f"{shown}, and it was read so. State stamps if that is wrong."),
    )


def _moved(series: SeriesInspection, seconds: int) -> SeriesInspection:
    timeline = series.timeline.moved(seconds)
    hourly, _, gaps = hourly_series(timeline)
    return replace(series, timeline=timeline, hourly=hourly, gaps=gaps)
