"""The series that a site's files offer, with those that follow one another in time gathered into sequences."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import PurePath

from skerry.site.columns.choice import height_distance
from skerry.site.inspection import Ambiguity, FileInspection, Log, SeriesInspection
from skerry.site.kinds import OUTPUTS, Kind
from skerry.site.notation.vocabulary import is_forecast
from skerry.site.spec import SiteFile

_LEAST_SHARE_OF_READINGS = 0.8
_LONGEST_OVERLAP_H = 48
_LONGEST_GAP_H = 62 * 24

Files = list[tuple[SiteFile, FileInspection]]


@dataclass(frozen=True, eq=False)
class Segment:
    """One series of one file. A series of the site is one segment, or several that follow one another."""

    file: SiteFile
    inspection: FileInspection
    series: SeriesInspection
    other_heights: tuple[SeriesInspection, ...] = ()
    """For a wind speed, the other heights of the same mast or model, with one column for each."""

    @property
    def name(self) -> str:
        return PurePath(self.file.path).name

    @cached_property
    def span_h(self) -> tuple[float, float]:
        """Its first and last hour as plain numbers, because each of hundreds of files is compared with the others."""
        hours = self.inspection.hours
        return hours[0].timestamp() / 3600, hours[-1].timestamp() / 3600

    @property
    def first_hour(self) -> int:
        return int(self.inspection.hours[0].timestamp() // 3600)

    @property
    def stated(self) -> bool:
        return self.series.kind in (self.file.kind, *(choice.kind for choice in self.file.series))


def name_of(segments: list[Segment]) -> str:
    return segments[0].name if len(segments) == 1 else f"{segments[0].name} to {segments[-1].name}"


def hours_of(sequence: list[Segment]) -> int:
    return sum(int(one.series.hourly.count()) for one in sequence)


def sequences_of(kind: Kind, files: Files, wind_height_m: float | None, log: Log) -> list[list[Segment]]:
    """The files' series of one kind. Those that follow one another in time, as with one file a year, are together."""
    sequences: list[list[Segment]] = []
    for file, inspection in files:
        if segment := _segment(kind, file, inspection, wind_height_m, log):
            sequence = next((sequence for sequence in sequences if _extends(sequence, segment)), None)
            if sequence:
                sequence.append(segment)
            else:
                sequences.append([segment])
    return sequences


def in_order(sequence: list[Segment]) -> list[Segment]:
    return sorted(sequence, key=lambda segment: segment.first_hour)


def _segment(
    kind: Kind, file: SiteFile, inspection: FileInspection, wind_height_m: float | None, log: Log
) -> Segment | None:
    options = [one for one in inspection.series if one.kind == kind]
    if not options:
        return None
    segment = Segment(file, inspection, options[0])
    if kind == "wind_speed" and wind_height_m:
        full = [one for one in options if one.readings >= 0.5 * options[0].readings or one.height_m == wind_height_m]
        segment = Segment(file, inspection, min(full, key=lambda one: height_distance(one.height_m, wind_height_m)))
    if kind in OUTPUTS and not segment.series.capacity_kw:
        cause = f"{segment.series.column} is the output of a plant whose size the file does not give."
        if segment.stated or all(one.kind in (*OUTPUTS, "temperature") for one in inspection.series):
            raise Ambiguity(cause, "capacity_kw", kind=kind, path=file.path)
        log.note(f"{segment.name}: {cause} It is not used; to use it, state its kind and capacity_kw.")
        return None
    segment = replace(segment, other_heights=_other_heights(segment.series, options))
    if segment.other_heights:
        heights = ", ".join(
            f"{m:g}" for m in sorted(one.height_m or 0 for one in (segment.series, *segment.other_heights))
        )
        use = (
            "as site.wind_height_m asks. Leave that out to give each turbine the height nearest its hub"
            if wind_height_m
            else "except by a turbine whose hub is nearer to another of them"
        )
        log.note(f"{segment.name}: of the wind speeds at {heights} m, {segment.series.column} is used, {use}.")
    return segment


def with_heights_from(
    chosen: list[Segment], rivals: list[list[Segment]], log: Log
) -> tuple[list[Segment], list[list[Segment]]]:
    """One mast or one service may give each height in a file of its own. Also returns the rivals that are left."""
    left = []
    for rival in rivals:
        widened = [
            replace(one, other_heights=_other_heights(one.series, [*one.other_heights, two.series, *two.other_heights]))
            for one, two in zip(chosen, rival, strict=False)
            if _is_same_record(one.inspection, two.inspection)
        ]
        if len(widened) == len(chosen) and len(widened[0].other_heights) > len(chosen[0].other_heights):
            chosen = widened
            log.note(f"{rival[0].name} gives the wind of {chosen[0].name} at another height.")
            for note in (note for segment in rival for note in segment.series.notes):
                log.note(f"{rival[0].name}: {note}")
        else:
            left.append(rival)
    return chosen, left


def _is_same_record(one: FileInspection, other: FileInspection) -> bool:
    keys = ("source", "modelled", "place", "clock_offset_h", "step_minutes")
    return all(getattr(one, key) == getattr(other, key) for key in keys) and one.hours.equals(other.hours)


def _other_heights(series: SeriesInspection, options: list[SeriesInspection]) -> tuple[SeriesInspection, ...]:
    """Only the heights that the file states count, and only sensors that worked about as long as the one in use."""
    if not series.height_m or series.height_assumed:
        return ()
    by_height: dict[float, SeriesInspection] = {series.height_m: series}
    # A model's wind beside a mast's would give a false shear, and take the place of the measurement.
    for one in (one for one in options if is_forecast(one.column) == is_forecast(series.column)):
        if one.height_m and not one.height_assumed and one.readings >= _LEAST_SHARE_OF_READINGS * series.readings:
            by_height.setdefault(one.height_m, one)
    return tuple(by_height.values())[1:]


def _extends(sequence: list[Segment], segment: Segment) -> bool:
    """Weather from two sources is never joined end to end: it may differ in height, place or method."""
    if not all(_is_apart(segment, other) for other in sequence):
        return False
    # A new meter may name its column differently, but then its readings start near the end of the old ones.
    adjoins = segment.series.kind == "load" and any(_overlap(segment, other) >= -_LONGEST_GAP_H for other in sequence)
    return adjoins or any(_is_alike(segment, other) for other in sequence)


def _overlap(segment: Segment, other: Segment) -> float:
    mine, theirs = segment.span_h, other.span_h
    return min(mine[-1], theirs[-1]) - max(mine[0], theirs[0])


def _is_apart(segment: Segment, other: Segment) -> bool:
    shorter = min(_overlap(segment, segment), _overlap(other, other))
    dated = segment.inspection.dated and other.inspection.dated
    return bool(dated and _overlap(segment, other) <= min(_LONGEST_OVERLAP_H, shorter / 10))


def _is_alike(segment: Segment, other: Segment) -> bool:
    same = all(getattr(segment.series, key) == getattr(other.series, key) for key in ("column", "height_m", "tilted"))
    return same and (segment.inspection.source, segment.inspection.place) == (
        other.inspection.source,
        other.inspection.place,
    )
