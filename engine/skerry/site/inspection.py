"""What Skerry understood of a site file, and the questions that the file leaves open."""

from collections.abc import Collection, Iterable
from dataclasses import asdict, dataclass, field
from typing import Any

import pandas as pd

from skerry.errors import InputError
from skerry.site.kinds import WEATHER_OF_OUTPUT, Kind
from skerry.site.series import WARNING
from skerry.site.timeline import Timeline, Timing

Answer = str | int | float


def _request(key: str, choices: tuple[Answer, ...], kind: Kind | None) -> str:
    shown = [f'"{choice:.200}"' if isinstance(choice, str) else f"{choice:g}" for choice in choices[:12]]
    shown = [f"[{choice}]" for choice in shown] if key == "ignore" else shown
    options = f": {' or '.join(shown)}{' ...' * (len(choices) > 12)}" if shown else ""
    subject = f'kind = "{kind}" and ' if kind and key != "ignore" else ""
    adding = ", or add_load = true to add the two" * (key == "ignore" and choices == ("load",))
    return f"For this file, state {subject}{key}{options}{adding}."


class Ambiguity(InputError):
    """A question that stops the reader. `SiteFile.answered(key, choice, kind)` gives the file with the answer."""

    def __init__(
        self, cause: str, key: str, choices: Iterable[Answer] = (), kind: Kind | None = None, path: str = ""
    ) -> None:
        self.cause, self.key, self.choices, self.kind, self.path = cause, key, tuple(choices), kind, path
        super().__init__(f"{path}{': ' * bool(path)}{cause} {_request(key, self.choices, kind)}")

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.cause, self.key, self.choices, self.kind, self.path)

    def about(self, path: str) -> "Ambiguity":
        return Ambiguity(self.cause, self.key, self.choices, self.kind, path)


@dataclass(frozen=True)
class Guess:
    """An assumption that the planner may correct, in the same way that an `Ambiguity` is answered."""

    key: str
    value: Answer | None
    choices: tuple[Answer, ...] = ()
    kind: Kind | None = None


@dataclass(frozen=True)
class Question:
    """A guess that could change the results severalfold. The reader goes on with it, and warns until it is answered."""

    cause: str
    key: str
    assumed: Answer | None
    """None where the file may hold a series that was not read."""
    others: tuple[Answer, ...]
    kind: Kind | None = None

    @property
    def choices(self) -> tuple[Answer, ...]:
        return self.others if self.assumed is None else (self.assumed, *self.others)

    @property
    def warning(self) -> str:
        otherwise = f' If it holds none, state ignore = ["{self.kind}"].' if self.assumed is None else ""
        request = _request(self.key, self.choices, self.kind)
        return f"{WARNING}{self.cause} {request}{otherwise} In the dashboard, answer on the Site data page."


@dataclass
class Log:
    """The notes, guesses, questions and counts of repairs that are collected while a file is read."""

    notes: list[str] = field(default_factory=list)
    guesses: list[Guess] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    repairs: dict[str, int] = field(default_factory=dict)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def add(self, other: "Log") -> None:
        for note in other.notes:
            self.note(note)
        for what, count in other.repairs.items():
            self.repair(what, count)
        self.guesses += other.guesses
        self.questions += other.questions

    def repair(self, what: str, count: int, note: str | None = None) -> None:
        """Does nothing if the count is zero."""
        if count > 0:
            self.repairs[what] = self.repairs.get(what, 0) + int(count)
            if note:
                self.note(note)

    def guess(self, key: str, value: Answer | None, choices: Iterable[Answer] = (), kind: Kind | None = None) -> None:
        self.guesses.append(Guess(key, value, tuple(choices), kind))

    def ask(self, cause: str, key: str, assumed: Answer, others: Iterable[Answer], kind: Kind | None = None) -> None:
        """Go on with `assumed`, but warn, and ask in the dashboard. Stating `key`, even as assumed, must end this.

        `cause` says what was assumed, and how the other readings differ. It should hold no figure from the data, so
        that the monthly files of one meter share one question.
        """
        question = Question(cause, key, assumed, tuple(other for other in others if other != assumed), kind)
        self.questions.append(question)
        self.note(question.warning)


@dataclass(frozen=True)
class Gap:
    """Hours without a reading. A long gap needs the planner's decision."""

    start: pd.Timestamp
    hours: int
    long: bool


@dataclass(frozen=True, eq=False)
class SeriesInspection:
    kind: Kind
    column: str
    used: bool
    """False for a column that is understood, but not chosen from those of its kind."""
    unit: str
    """The column's unit. The figures below are in kW, m/s, W/m2 or C."""
    unit_assumed: bool
    height_m: float | None
    height_assumed: bool
    capacity_kw: float | None
    tilted: bool
    """Whether an irradiance is on a panel's plane, not the horizontal."""
    mean: float
    minimum: float
    maximum: float
    readings: int
    repairs: dict[str, int]
    gaps: tuple[Gap, ...]
    notes: tuple[str, ...]
    hourly: "pd.Series[float]"
    """On the file's clock, without daylight saving; NaN in the gaps."""
    timeline: Timeline
    """The same, at the file's own resolution."""

    def to_json(self) -> dict[str, Any]:
        gaps = [{"start": gap.start.isoformat(), "hours": gap.hours, "long": gap.long} for gap in self.gaps]
        hidden = ("hourly", "timeline", "notes")
        return {key: value for key, value in vars(self).items() if key not in hidden} | {"gaps": gaps}


@dataclass(frozen=True)
class Place:
    """What a file says of where its data is from."""

    latitude: float | None = None
    longitude: float | None = None
    utc_offset_h: float | None = None
    tilt_deg: float | None = None
    azimuth_deg: float | None = None


@dataclass(frozen=True, eq=False)
class FileInspection:
    source: str | None
    """The service or logger, where it was recognised."""
    columns: tuple[str, ...]
    rows: int
    step_minutes: float
    dated: bool
    """False for a typical year and for a file without a clock, which are put in a nominal year."""
    clock_offset_h: float | None
    """The clock of `SeriesInspection.hourly` minus UTC; None for local standard time."""
    timing: Timing
    place: Place
    modelled: bool
    """Whether its weather comes from a model or a satellite, not from instruments."""
    pv_losses: float | None
    """The system losses that its PV output is already net of, as a fraction."""
    series: tuple[SeriesInspection, ...]
    guesses: tuple[Guess, ...]
    file_notes: tuple[str, ...]
    """The notes that hold whichever series is used."""
    warnings: tuple[str, ...]
    """The warnings for a site made from this file alone. Other files or the study may remove their cause."""
    questions: tuple[Question, ...] = ()
    unused_columns: tuple[str, ...] = ()
    """The columns of numbers that no series in use comes from."""
    credit: str | None = None
    """What must be shown with the data. Only a file that Skerry downloaded has it."""
    years_left_out: tuple[int, ...] = ()
    """The calendar years that the file says it skips. They are no gaps, and the site skips them too."""

    def unread(self, present: Collection[Kind]) -> list[Question]:
        """The questions about series that this file may hold, and that a site with the `present` series lacks."""
        covered = {*present, *(WEATHER_OF_OUTPUT[kind] for kind in present if kind in WEATHER_OF_OUTPUT)}
        return [question for question in self.questions if question.assumed is None and question.kind not in covered]

    @property
    def notes(self) -> tuple[str, ...]:
        used = [one for one in self.series if one.used]
        unread = (question.warning for question in self.unread([one.kind for one in used]))
        return (*self.file_notes, *(note for one in used for note in one.notes), *unread, *self.warnings)

    @property
    def downloaded(self) -> bool:
        return self.credit is not None

    @property
    def hours(self) -> pd.DatetimeIndex:
        return pd.DatetimeIndex(self.series[0].hourly.index)

    def to_json(self) -> dict[str, Any]:
        return {
            "source": self.source,
            "credit": self.credit,
            "rows": self.rows,
            "step_minutes": self.step_minutes,
            "start": self.hours[0].isoformat(),
            "hours": len(self.hours),
            "clock_offset_h": self.clock_offset_h,
            "latitude": self.place.latitude,
            "longitude": self.place.longitude,
            "utc_offset_h": self.place.utc_offset_h,
            "series": [one.to_json() for one in self.series],
            "notes": list(self.notes),
            "guesses": [asdict(guess) for guess in self.guesses],
            "questions": [asdict(question) for question in self.questions],
            "columns": list(self.columns),
            "unused_columns": list(self.unused_columns),
        }


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def listed(names: Iterable[str], most: int = 12) -> str:
    """The first names, and the number of the others."""
    names = [name[:60] for name in names]
    return ", ".join(names) if len(names) <= most + 1 else f"{', '.join(names[:most])} and {len(names) - most:,} more"
