"""The questions that a site's files leave open, and what each answer would give."""

from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd

from skerry.errors import InputError
from skerry.site.assemble import load_site, segments_of
from skerry.site.hourly.selection import mast_and_record
from skerry.site.hourly.sequences import Segment
from skerry.site.inspection import Ambiguity, Answer, Question
from skerry.site.kinds import QUANTITIES, Kind
from skerry.site.reader import read_file
from skerry.site.spec import SiteFile, SiteSpec


@dataclass(frozen=True)
class Outcome:
    """One series of a file under one answer, in kW, m/s, W/m2 or C."""

    kind: Kind
    mean: float
    highest: float
    """The highest hourly mean."""
    peak_hour: int
    """The hour of the day in which the series is highest on average, in local standard time."""
    start: pd.Timestamp


def open_questions(spec: SiteSpec) -> dict[Question, list[SiteFile]]:
    """The questions that affect the site, each with the files that raise it."""
    segments = segments_of(spec)
    supplies = {
        (id(segment.file), subject) for kind in segments for segment in segments[kind] for subject in (kind, None)
    }
    found: dict[Question, list[SiteFile]] = {}
    for file in spec.files:
        unread = read_file(file).unread([*segments, *load_site(spec).synthetic])
        for question in read_file(file).questions:
            if question in unread if question.assumed is None else (id(file), question.kind) in supplies:
                found.setdefault(question, []).append(file)
    return found


def possible_mast(spec: SiteSpec) -> tuple[list[Segment], list[Segment]] | None:
    """A short mast and the long record that it might correct, if the site has both and does not combine them."""
    if spec.synthetic_wind or any(file.corrects_wind and "wind_speed" not in file.ignore for file in spec.files):
        return None
    try:
        return mast_and_record([(file, read_file(file)) for file in spec.files])
    except InputError:
        return None


def with_mast(spec: SiteSpec, mast: list[Segment]) -> SiteSpec:
    files = {segment.file for segment in mast}
    return spec.replace(files=tuple(file.replace(corrects_wind=True) if file in files else file for file in spec.files))


def outcomes(
    file: SiteFile, question: Question | Ambiguity, utc_offset_h: float | None = None
) -> dict[Answer, Outcome | InputError]:
    """What each answer gives for the series in question, or else for the first series that the answer changes."""
    readings: dict[Answer, dict[Kind, Outcome]] = {}
    found: dict[Answer, Outcome | InputError] = {}
    for choice in question.choices:
        try:
            readings[choice] = _read(file.answered(question.key, choice, question.kind), utc_offset_h)
        except InputError as error:
            found[choice] = error
    changed = [kind for kind in QUANTITIES if _differ(one.get(kind) for one in readings.values())]
    for choice, series in readings.items():
        found[choice] = next(series[kind] for kind in (question.kind, *changed, *series) if kind and kind in series)
    return {choice: found[choice] for choice in question.choices}


def _differ(alternatives: Iterable[Outcome | None]) -> bool:
    return len(set(alternatives)) > 1


def _read(file: SiteFile, utc_offset_h: float | None) -> dict[Kind, Outcome]:
    inspection, found = read_file(file), {}
    clock_h = inspection.clock_offset_h
    shift = pd.Timedelta(hours=0 if clock_h is None or utc_offset_h is None else utc_offset_h - clock_h)
    for one in inspection.series:
        if one.used:
            time = pd.DatetimeIndex(one.hourly.index) + shift
            by_hour = one.hourly.groupby(time.hour.to_numpy()).mean()
            peak_hour = int(by_hour.index.to_numpy()[by_hour.argmax()])
            found[one.kind] = Outcome(one.kind, one.mean, float(one.hourly.max()), peak_hour, time[0])
    return found
