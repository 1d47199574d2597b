"""Which file supplies each series of a site."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import PurePath

from skerry.arrays import HOURS_PER_YEAR
from skerry.errors import InputError
from skerry.site.columns.choice import USUAL_HUB_HEIGHT_M, height_distance
from skerry.site.inspection import Ambiguity, FileInspection, Log, SeriesInspection, listed
from skerry.site.kinds import OUTPUTS, QUANTITIES, Kind
from skerry.site.notation.vocabulary import is_forecast
from skerry.site.spec import ADJUSTING_KEYS, SYNTHETIC_KEYS, SiteFile, SiteSpec
from skerry.site.wind_profile import NEAR_THE_GROUND_M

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


@dataclass(frozen=True)
class Selection:
    series: dict[Kind, list[Segment]]
    """For each kind of series that is read from files, the segments that make it up, in order of time."""
    added_loads: list[list[Segment]]
    mast: list[Segment]
    """It corrects the wind speed in `series`."""

    def all_of(self, kind: Kind) -> list[Segment]:
        adjusting = (*(one for load in self.added_loads for one in load), *self.mast)
        return [*self.series.get(kind, ()), *(one for one in adjusting if one.series.kind == kind)]


def name_of(segments: list[Segment]) -> str:
    return segments[0].name if len(segments) == 1 else f"{segments[0].name} to {segments[-1].name}"


def select_series(spec: SiteSpec, files: Files, log: Log) -> Selection:
    selection = Selection({}, [*map(_in_order, _sequences("load", _adjusting("load", files), None, log))], [])
    for kind, quantity in QUANTITIES.items():
        own = [pair for pair in files if not pair[0].adjusts(kind)]
        if kind in SYNTHETIC_KEYS and getattr(spec, SYNTHETIC_KEYS[kind]):
            replaced = own if kind == "load" else files
            if any(one.kind == kind for _, inspection in replaced for one in inspection.series):
                log.note(f"The files' {quantity.label} is not used, as site.{SYNTHETIC_KEYS[kind]} takes its place.")
        elif kind == "wind_speed" and (masts := _adjusting(kind, files)):
            selection.mast.extend(_segments_for(kind, masts, spec.wind_height_m, log))
            selection.series[kind] = _long_record(selection.mast, own, log)
        elif sequence := _segments_for(kind, own, spec.wind_height_m, log):
            selection.series[kind] = sequence
        used = selection.all_of(kind)
        _pass_on_notes(((one.name, (*one.inspection.file_notes, *one.series.notes)) for one in used), log)
    present = [kind for kind in QUANTITIES if selection.all_of(kind)]
    present += [kind for kind, key in SYNTHETIC_KEYS.items() if getattr(spec, key)]
    present += ["load"] if any(entry.count for entry in spec.customers) else []
    _pass_on_notes(((PurePath(file.path).name, [q.warning for q in one.unread(present)]) for file, one in files), log)
    return selection


def mast_and_record(files: Files) -> tuple[list[Segment], list[Segment]] | None:
    """A measured wind, and a much longer one that it might correct, if the files have such a pair."""
    winds = [_in_order(one) for one in _sequences("wind_speed", files, None, Log()) if one[0].inspection.dated]
    record = max(winds, key=_hours_of, default=[])
    masts = [one for one in winds if not one[0].inspection.modelled and 1.5 * _hours_of(one) < _hours_of(record)]
    return (min(masts, key=lambda one: _preference(one, None)), record) if masts else None


def _adjusting(kind: Kind, files: Files) -> Files:
    found = [(file, inspection) for file, inspection in files if file.adjusts(kind) and kind not in file.ignore]
    for file, inspection in found:
        if not any(one.kind == kind for one in inspection.series):
            raise InputError(
                f"{file.path} has {ADJUSTING_KEYS[kind]} = true, but no {QUANTITIES[kind].label} was found in it. "
                "State its kind and column, or leave that key out."
            )
    return found


def _long_record(mast: list[Segment], files: Files, log: Log) -> list[Segment]:
    """The longest wind that has real dates, at its height nearest to the mast's."""
    options = _sequences("wind_speed", files, mast[0].series.height_m, Log())
    if not options:
        raise InputError(
            f"{name_of(mast)} is to correct a long wind record, but no other file has a wind speed. "
            "Add the long record, or leave out corrects_wind."
        )
    chosen = min(
        options,
        key=lambda one: (
            not one[0].inspection.dated,
            -_hours_of(one),
            height_distance(one[0].series.height_m, mast[0].series.height_m or USUAL_HUB_HEIGHT_M),
        ),
    )
    _note_rivals("wind_speed", chosen, [one for one in options if one is not chosen], log)
    return [replace(segment, other_heights=()) for segment in _in_order(chosen)]


def _hours_of(sequence: list[Segment]) -> int:
    return sum(int(one.series.hourly.count()) for one in sequence)


def _pass_on_notes(files: Iterable[tuple[str, Iterable[str]]], log: Log) -> None:
    """`files` has each file's name and notes. A note that several files share is given once."""
    names: dict[str, list[str]] = {}
    for name, notes in files:
        for note in notes:
            names.setdefault(note, []).append(name)
    for note, sharing in names.items():
        log.note(f"{listed(dict.fromkeys(sharing), 2)}: {note}")


def _sequences(kind: Kind, files: Files, wind_height_m: float | None, log: Log) -> list[list[Segment]]:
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


def _in_order(sequence: list[Segment]) -> list[Segment]:
    return sorted(sequence, key=lambda segment: segment.first_hour)


def _segments_for(kind: Kind, files: Files, wind_height_m: float | None, log: Log) -> list[Segment]:
    """The sequence that is used."""
    sequences = _sequences(kind, files, wind_height_m, log)
    if kind not in ADJUSTING_KEYS:
        sequences = _without_short_masts(kind, sequences, log)
    if not sequences:
        return []
    stated = [sequence for sequence in sequences if sequence[0].stated]
    options = stated or sequences
    if kind in OUTPUTS and not stated and any(inspection.downloaded for _, inspection in files):
        label = QUANTITIES[kind].label
        log.note(f"{options[0][0].name}: its {label} gives way to the downloaded weather. To use it, state its kind.")
        return []
    if kind == "load" and len(options) > 1:
        cause = f"Its load does not follow on from that of {options[0][0].name}, and a site has one load."
        raise Ambiguity(cause, "ignore", ["load"], path=options[1][0].file.path)
    chosen = min(options, key=lambda sequence: _preference(sequence, wind_height_m))
    rivals = [sequence for sequence in sequences if sequence is not chosen]
    if kind == "wind_speed":
        chosen, rivals = _with_heights_from(chosen, rivals, log)
    _note_rivals(kind, chosen, rivals, log)
    if kind == "wind_speed" and rivals and (pair := mast_and_record(files)) and not pair[0][0].file.corrects_wind:
        log.note(f"To correct {name_of(pair[1])} with the shorter {name_of(pair[0])}, give that corrects_wind = true.")
    return _in_order(chosen)


def _without_short_masts(kind: Kind, sequences: list[list[Segment]], log: Log) -> list[list[Segment]]:
    """A mast that corrects the wind must not shorten the site through its thermometer, or replace a longer record."""
    kept = [one for one in sequences if not one[0].file.corrects_wind]
    kept = kept or [
        one
        for one in sequences
        if sum(len(part.inspection.hours) for part in one) >= HOURS_PER_YEAR
        or any(series.kind == "load" for series in one[0].inspection.series)  # Its load sets the length anyway.
    ]
    for sequence in (one for one in sequences if one not in kept):
        log.note(f"{name_of(sequence)} corrects the wind, and its {QUANTITIES[kind].label} is not used.")
    return kept


def _note_rivals(kind: Kind, chosen: list[Segment], rivals: list[list[Segment]], log: Log) -> None:
    if others := [sequence[0].name for sequence in rivals]:
        log.note(
            f"The {QUANTITIES[kind].label} is from {chosen[0].name}, not from {' or '.join(others)}. "
            "To change that, ignore this series in the file that is not wanted."
        )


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


def _with_heights_from(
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


def _preference(sequence: list[Segment], wind_height_m: float | None) -> tuple[object, ...]:
    """Prefers measured wind, a full year, horizontal irradiance, wind near hub height, the sun file's temperature."""
    segment = sequence[0]
    short = _hours_of(sequence) < 0.9 * HOURS_PER_YEAR
    no_irradiance = not any(one.kind == "irradiance" for one in segment.inspection.series)
    return (
        # The planner asked for these years. The weather beside a load would repeat one year through all of them.
        not segment.inspection.downloaded,
        _remoteness(segment) if segment.series.kind == "wind_speed" else 0,
        short,
        segment.series.tilted,
        height_distance(segment.series.height_m, wind_height_m or USUAL_HUB_HEIGHT_M),
        segment.series.kind == "temperature" and no_irradiance,
        segment.inspection.place.latitude is None,
    )


def _remoteness(segment: Segment) -> int:
    """0 for a mast or a station, 1 for a typical year's wind, 2 for a model, and 3 more for a wind near the ground."""
    inspection, height_m = segment.inspection, segment.series.height_m
    typical = bool(inspection.source) and not inspection.dated
    return (2 if inspection.modelled else typical) + 3 * bool(height_m and height_m < NEAR_THE_GROUND_M)
