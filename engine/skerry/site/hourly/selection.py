"""Which file supplies each series of a site."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import PurePath

from skerry.arrays import HOURS_PER_YEAR
from skerry.errors import InputError
from skerry.site.columns.choice import USUAL_HUB_HEIGHT_M, height_distance
from skerry.site.hourly.sequences import Files, Segment, hours_of, in_order, name_of, sequences_of, with_heights_from
from skerry.site.inspection import Ambiguity, Log, listed
from skerry.site.kinds import OUTPUTS, QUANTITIES, Kind
from skerry.site.spec import ADJUSTING_KEYS, SYNTHETIC_KEYS, SiteSpec
from skerry.site.wind_profile import NEAR_THE_GROUND_M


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


def select_series(spec: SiteSpec, files: Files, log: Log) -> Selection:
    selection = Selection({}, [*map(in_order, sequences_of("load", _adjusting("load", files), None, log))], [])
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
    winds = [in_order(one) for one in sequences_of("wind_speed", files, None, Log()) if one[0].inspection.dated]
    record = max(winds, key=hours_of, default=[])
    masts = [one for one in winds if not one[0].inspection.modelled and 1.5 * hours_of(one) < hours_of(record)]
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
    options = sequences_of("wind_speed", files, mast[0].series.height_m, Log())
    if not options:
        raise InputError(
            f"{name_of(mast)} is to correct a long wind record, but no other file has a wind speed. "
            "Add the long record, or leave out corrects_wind."
        )
    chosen = min(
        options,
        key=lambda one: (
            not one[0].inspection.dated,
            -hours_of(one),
            height_distance(one[0].series.height_m, mast[0].series.height_m or USUAL_HUB_HEIGHT_M),
        ),
    )
    _note_rivals("wind_speed", chosen, [one for one in options if one is not chosen], log)
    return [replace(segment, other_heights=()) for segment in in_order(chosen)]


def _pass_on_notes(files: Iterable[tuple[str, Iterable[str]]], log: Log) -> None:
    """`files` has each file's name and notes. A note that several files share is given once."""
    names: dict[str, list[str]] = {}
    for name, notes in files:
        for note in notes:
            names.setdefault(note, []).append(name)
    for note, sharing in names.items():
        log.note(f"{listed(dict.fromkeys(sharing), 2)}: {note}")


def _segments_for(kind: Kind, files: Files, wind_height_m: float | None, log: Log) -> list[Segment]:
    """The sequence that is used."""
    sequences = sequences_of(kind, files, wind_height_m, log)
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
        chosen, rivals = with_heights_from(chosen, rivals, log)
    _note_rivals(kind, chosen, rivals, log)
    if kind == "wind_speed" and rivals and (pair := mast_and_record(files)) and not pair[0][0].file.corrects_wind:
        mast, record = map(name_of, pair)
        # A wind that comes with a load is seldom a mast's.
        unused = chosen[0].inspection.downloaded and all(one.kind != "load" for one in pair[0][0].inspection.series)
        start = f"Warning: the wind that {mast} measured is not used. " * unused
        log.note(f"{start}To correct {record} with the shorter {mast}, give that corrects_wind = true.")
    return in_order(chosen)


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


def _preference(sequence: list[Segment], wind_height_m: float | None) -> tuple[object, ...]:
    """Prefers measured wind, a full year, horizontal irradiance, wind near hub height, the sun file's temperature."""
    segment = sequence[0]
    short = hours_of(sequence) < 0.9 * HOURS_PER_YEAR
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
