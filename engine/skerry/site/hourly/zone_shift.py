"""Moves a file's series from its own clock to the site's, and only then averages them to the site's hours."""

from typing import NamedTuple

import numpy as np

from skerry.arrays import Floats, Ints
from skerry.site.hourly.sequences import Segment
from skerry.site.inspection import FileInspection, Log, SeriesInspection
from skerry.site.notation.zones import HOUR_S, zone_label
from skerry.site.timeline import Timeline


class Shift(NamedTuple):
    """How far a file's readings move. The two differ only between zones that are not whole hours apart."""

    exact_s: int = 0
    whole_h: int = 0
    """For hourly readings. Each stays whole, in the hour that holds its middle, because a blend would flatten peaks."""

    @property
    def rest_s(self) -> int:
        return self.exact_s - self.whole_h * HOUR_S


def shift_of(inspection: FileInspection, utc_offset_h: float | None) -> Shift:
    if inspection.clock_offset_h is None or utc_offset_h is None:
        return Shift()
    exact_s = round((utc_offset_h - inspection.clock_offset_h) * 60) * 60
    middle_s = HOUR_S // 2 + inspection.timing.lag_s if exact_s % HOUR_S else 0
    return Shift(exact_s, (exact_s + middle_s) // HOUR_S)


def lag_s(inspection: FileInspection, utc_offset_h: float | None) -> int:
    """How long after the middle of the site's hours the file's readings were really taken."""
    hourly = inspection.step_minutes == 60
    return inspection.timing.lag_s + hourly * shift_of(inspection, utc_offset_h).rest_s


def note_shift(segment: Segment, utc_offset_h: float | None, log: Log) -> None:
    shift, clock_h = shift_of(segment.inspection, utc_offset_h), segment.inspection.clock_offset_h
    if not shift.exact_s or clock_h is None or utc_offset_h is None:
        return
    log.note(
        f"{segment.name}: moved from {zone_label(clock_h)} to the site's standard time, {zone_label(utc_offset_h)}."
    )
    if shift.rest_s and segment.inspection.step_minutes == 60:
        log.note(f"{segment.name}: each hourly reading was kept whole, in the site's hour that holds its middle.")


def site_hours(series: SeriesInspection, shift: Shift) -> Ints:
    """The site's hours that a series covers, which are the same for all series of a file."""
    first = int(series.hourly.index[0].timestamp()) // HOUR_S
    return (
        on_site_clock(series, shift).hours() if shift.rest_s else first + shift.whole_h + np.arange(len(series.hourly))
    )


def on_site_clock(series: SeriesInspection, shift: Shift) -> Timeline:
    timeline = series.timeline
    return timeline.moved(np.where(timeline.duration == HOUR_S, shift.whole_h * HOUR_S, shift.exact_s))


def site_means(series: SeriesInspection, shift: Shift, hours: Ints) -> tuple[Floats, Floats]:
    """The mean in each of the series' `site_hours`, and the share of each hour that its readings cover."""
    if shift.rest_s:
        return on_site_clock(series, shift).hourly_means(hours)
    means = np.asarray(series.hourly)
    return means, 1.0 * ~np.isnan(means)
