"""One site file, from its bytes to an account of its series: find the table, the clock, the columns and the units."""

from collections.abc import Iterable
from dataclasses import replace
from math import log as logarithm

import numpy as np
import pandas as pd

from skerry.arrays import HOURS_PER_YEAR, Floats
from skerry.errors import InputError
from skerry.site import vocabulary
from skerry.site.account import Ambiguity, FileAccount, Log, SeriesAccount, counted
from skerry.site.adapters import recognise
from skerry.site.cache import Cache
from skerry.site.cells import Cells
from skerry.site.clock import Clock, read_clock
from skerry.site.columns import Candidate, find_candidates, unit_for
from skerry.site.doubts import doubts_of_course
from skerry.site.gaps import (
    as_time,
    gaps_in,
    hourly_means,
    long_gaps_text,
    without_absent_leap_days,
)
from skerry.site.kinds import OUTPUTS, QUANTITIES
from skerry.site.layouts import chosen_rows, one_reading_a_row, row_choices
from skerry.site.numerals import decimal_mark, read_numbers
from skerry.site.sources import Source
from skerry.site.spec import SiteFile
from skerry.site.stamps import find_stamps
from skerry.site.sun import noon_warning
from skerry.site.table import find_table
from skerry.site.units import DIMENSIONS, Unit, unit_choices
from skerry.site.unpack import plain_text
from skerry.site.values import valid_readings, without_fills

USUAL_HUB_HEIGHT_M = 50.0
_NEARLY_A_YEAR_H = 358 * 24

_accounts: Cache[FileAccount] = Cache(
    300_000_000, lambda account: 10_000 + sum(16 * len(one.hourly) + 300 * len(one.gaps) for one in account.series)
)
_openings: Cache[str] = Cache(100_000_000, len)


def read_file(file: SiteFile) -> FileAccount:
    """What the file holds. Raises an `Ambiguity` where the planner must choose, else an InputError."""
    key = tuple(value for name, value in file if name not in ("path", "long_gaps"))
    try:
        return _accounts.get(key, lambda: _read(file), len(file.content))
    except Ambiguity as question:
        raise question.about(file.path) from None
    except InputError as error:
        raise InputError(f"{file.path}: {error}") from None


def opening_lines(file: SiteFile) -> str:
    """The top of the file as text, unpacked and decoded."""

    def make() -> str:
        lines = plain_text(file.content, file.sheet, Log())[:100_000].splitlines()
        return "\n".join(line[:400] for line in lines[:60])

    return _openings.get((file.content, file.sheet), make, len(file.content))


class _Column:
    """A candidate's numbers, as written, and the notes on them."""

    def __init__(self, source: Source, candidate: Candidate, file: SiteFile, neighbours: Cells) -> None:
        self.candidate, self.log, table = candidate, Log(), source.table
        self.repairs: dict[str, int] = {}
        self.unit: Unit | None = None
        parts = []
        for index in candidate.indices:
            cells, name = table.column(index), table.label(index)
            mark = file.decimal or decimal_mark(cells, neighbours, table.separator, name, self.log)
            numbers, unreadable, typed_unit = read_numbers(cells, mark)
            if typed_unit and typed_unit.dimension == DIMENSIONS[candidate.kind] and not candidate.unit_stated:
                self.unit = typed_unit
            if unreadable.any():
                row = int(unreadable.argmax())
                self._repair("unreadable cells", int(unreadable.sum()))
                self.log.note(
                    f"{name}: {counted(int(unreadable.sum()), 'unreadable cell')} treated as missing, the first on "
                    f"line {table.lines[row]}: {cells[row][:40]!r}."
                )
            numbers, fills = without_fills(numbers, candidate.kind)
            if fills:
                self._repair("fill values", fills)
                self.log.note(f"{name}: {counted(fills, 'fill value')}, such as -999, treated as missing.")
            parts.append(numbers)
        if len(parts) > 1 and candidate.kind == "irradiance" and not source.name and not candidate.stated:
            self.log.note(f"The irradiance is {candidate.label}. That is wrong if the direct part is the normal (DNI).")
        vector = candidate.kind == "wind_speed" and len(parts) == 2
        self.numbers: Floats = np.hypot(*parts) if vector else _total(parts)

    def _repair(self, what: str, count: int) -> None:
        self.repairs[what] = self.repairs.get(what, 0) + count


def _total(parts: list[Floats]) -> Floats:
    """A missing part spoils the sum, unless the parts take turns, as a meter's tariffs do."""
    present = np.sum(~np.isnan(parts), axis=0)
    return np.asarray(
        np.fmax.reduce(parts) if present.max() == 1 and np.isfinite(parts).any(axis=1).all() else np.sum(parts, axis=0)
    )


def _read(file: SiteFile) -> FileAccount:
    log = Log()
    table = one_reading_a_row(find_table(plain_text(file.content, file.sheet, log), log), log)
    source = recognise(chosen_rows(table, file.rows) if file.rows else table)
    table = source.table
    stamps = find_stamps(table, file.date_order, log)
    columns = _filled_columns(source, file, stamps.columns, log)
    filled = np.any([~np.isnan(column.numbers) for column in columns], axis=0)
    clock = read_clock(source, stamps, file, filled, columns[0].numbers, log)
    _check_repeats(source, clock, columns[0].numbers[clock.rows], stamps.columns, log)
    series = []
    for kind in QUANTITIES:
        if rivals := [column for column in columns if column.candidate.kind == kind]:
            series += _series_of_a_kind(source, rivals, clock, file, log)
    place = source.place
    if place.utc_offset_h is None and clock.offset_h:
        place = replace(place, utc_offset_h=clock.offset_h)
    account = FileAccount(
        source=source.name,
        columns=tuple(map(table.label, table.columns)),
        rows=len(clock.rows),
        step_minutes=clock.step_s // 60 if clock.step_s % 60 == 0 else clock.step_s / 60,
        dated=clock.dated,
        clock_offset_h=clock.offset_h,
        place=place,
        series=tuple(series),
        guesses=tuple(dict.fromkeys(log.guesses)),
        file_notes=tuple(log.notes),
        warnings=(),
    )
    return replace(account, warnings=tuple(_warnings(account)))


def _filled_columns(source: Source, file: SiteFile, clock_columns: set[int], log: Log) -> list[_Column]:
    table = source.table
    neighbours = Cells.joined(table.sample(index) for index in table.columns[:100] if index not in clock_columns)
    columns = [_Column(source, one, file, neighbours) for one in find_candidates(source, file, clock_columns, log)]
    empty = [column for column in columns if np.isnan(column.numbers).all()]
    kept = [column for column in columns if column not in empty]
    for column in empty:
        one = column.candidate
        fault = " ".join([f"The column {one.label} holds no valid reading.", *column.log.notes[:1]])
        if not any(other.candidate.kind == one.kind for other in kept):
            if not kept or one.stated:
                raise InputError(f"{fault} Export the file again, or state another column.")
            if one.rank > vocabulary.POSSIBLE:
                log.note(f"{fault} It was left out.")
    return kept


def _check_repeats(source: Source, clock: Clock, numbers: Floats, clock_columns: set[int], log: Log) -> None:
    repeats = np.flatnonzero(clock.repeats)
    if not len(repeats):
        return
    differing = repeats[np.abs(numbers[repeats] - numbers[repeats - 1]) > 0]
    line = source.table.lines[clock.rows[(differing if len(differing) else repeats)[0]]]
    if len(differing) > max(2 * 3600 / clock.step_s, len(numbers) / 20):
        cause = f"{len(differing):,} rows repeat a stamp with another value, the first on line {line}."
        if choices := row_choices(source.table, clock_columns):
            raise Ambiguity(f"{cause} It may hold several meters or stations.", "rows", choices)
        raise InputError(
            f"{cause} Keep one meter or station in the file, and check for a 12-hour clock without AM and PM."
        )
    outcome = "were averaged" if len(differing) else "count once"
    log.note(f"Readings with the same stamp {outcome}: {counted(len(repeats), 'repeat')}, the first on line {line}.")


def _series_of_a_kind(
    source: Source, rivals: list[_Column], clock: Clock, file: SiteFile, log: Log
) -> list[SeriesAccount]:
    """The column that is used, then the others that could be."""
    kind = rivals[0].candidate.kind
    readings = [int((~np.isnan(column.numbers[clock.rows])).sum()) for column in rivals]
    best = [
        one
        for one, count in zip(rivals, readings, strict=True)
        if one.candidate.rank == rivals[0].candidate.rank and count
    ]
    if not best:
        raise InputError(f"{rivals[0].candidate.label} has no reading with a stamp. Export the file again.")
    most = max(readings[rivals.index(one)] for one in best)
    best = [one for one in best if readings[rivals.index(one)] >= 0.9 * most]
    labels = [column.candidate.label for column in rivals]
    if kind == "load" and len(best) > 1 and best[0].candidate.rank < vocabulary.LIKELY:
        raise Ambiguity("Several columns could be the load; join names with + to add them.", "column", labels, kind)
    names = [one.candidate.label for one in best]
    if kind == "load" and len(best) > 1 and vocabulary.are_parts(names):
        cause = "Several columns hold loads, which may be parts of one."
        raise Ambiguity(cause, "column", [" + ".join(names), *labels], kind)
    chosen = min(best, key=lambda one: height_misfit(one.candidate.height_m, USUAL_HUB_HEIGHT_M))
    name, label = chosen.candidate.label, QUANTITIES[kind].label
    if len(best) > 1 and kind != "temperature" and len({one.candidate.height_m for one in best}) == 1:
        others = ", ".join(one.candidate.label for one in best[:6] if one is not chosen)
        chosen.log.note(
            f"{'Warning: ' * (kind == 'load')}{name} was taken as the {label}, rather than {others}. "
            "State the column if that is wrong."
        )
    elif chosen.candidate.rank <= vocabulary.POSSIBLE and not chosen.candidate.stated:
        chosen.log.note(f"{name} was taken as the {label}, though its name does not say so.")
    series = [_series(source, chosen, clock, file, used=True)]
    for column, count in zip(rivals, readings, strict=True):
        if column is not chosen and count and column.candidate.rank > vocabulary.POSSIBLE:
            try:
                series.append(_series(source, column, clock, file, used=False))
            except InputError:
                continue  # A column that is not used need not be understood.
    log.guess("column", name, labels, kind)
    log.guess("unit", series[0].unit, unit_choices(kind), kind)
    if kind == "wind_speed":
        log.guess("height_m", series[0].height_m, sorted({one.height_m for one in series if one.height_m}), kind)
    elif kind in OUTPUTS:
        log.guess("capacity_kw", series[0].capacity_kw, (), kind)
    log.guesses += chosen.log.guesses
    return series


def height_misfit(height_m: float | None, wanted_m: float) -> float:
    """The power law's error grows with the ratio of two heights."""
    return abs(logarithm(height_m / wanted_m)) if height_m else np.inf


def _series(source: Source, column: _Column, clock: Clock, file: SiteFile, *, used: bool) -> SeriesAccount:
    one, log = column.candidate, column.log
    unit = column.unit or unit_for(source, one, log)
    numbers = column.numbers[clock.rows]
    if one.kind == "irradiance" and file.stamps is None and source.sums_the_step_before(one.indices[0]):
        numbers = np.roll(numbers, -1)
    readings = valid_readings(numbers, one, unit, clock, file.negative_load, log)
    known = readings.values[~np.isnan(readings.values)]
    if not len(known):
        raise InputError(f"{one.label} holds no valid reading. Check its unit, or state another column.")
    hours = clock.first_hour + np.arange(clock.hours)
    hourly = hourly_means(readings.values, clock.start, clock.duration, clock.first_hour, clock.hours)
    hourly.flags.writeable = False
    calendar, kept = without_absent_leap_days(hours, np.isnan(hourly))
    gaps = gaps_in(calendar, hourly[kept])
    series = pd.Series(hourly, as_time(hours), copy=False)
    if one.kind in ("load", "wind_speed") and one.label != QUANTITIES[one.kind].field:
        for doubt in doubts_of_course(series, one.kind, one.label):
            log.note(f"Warning: {doubt}")
    if one.kind == "load" and source.multiplier not in (None, 1) and not one.unit_stated:
        log.note(
            f"Warning: the file names a multiplier of {source.multiplier:g}, which was not applied. If {one.label} "
            f'does not include it, state its unit as "{source.multiplier:g} {readings.unit.name}".'
        )
    repairs = column.repairs | readings.repairs | {"repeated stamps": int(clock.repeats.sum())}
    repairs["missing hours"] = sum(gap.hours for gap in gaps)
    lacking_s = (~np.isnan(hourly)).sum() * 3600 - clock.duration[~np.isnan(readings.values) & ~clock.repeats].sum()
    if clock.step_s < 3600 and (lacking := round(lacking_s / clock.step_s)) > 0:
        repairs["readings missing within hours"] = lacking
        log.note(f"{one.label}: {counted(lacking, 'reading')} missing from hours that were averaged from the rest.")
    height_m = one.height_m
    if one.kind == "wind_speed" and not height_m:
        height_m = source.usual_wind_height_m
    return SeriesAccount(
        kind=one.kind,
        column=one.label,
        used=used,
        unit=readings.unit.name,
        unit_assumed=readings.unit_assumed,
        height_m=height_m,
        height_assumed=height_m != one.height_m,
        capacity_kw=one.capacity_kw,
        tilted=one.kind == "irradiance" and vocabulary.is_tilted(one.text) and source.place.tilt_deg != 0,
        mean=float(known.mean()),
        minimum=float(known.min()) + 0.0,
        maximum=float(known.max()),
        readings=len(known),
        repairs={what: count for what, count in repairs.items() if count},
        gaps=gaps,
        notes=tuple(log.notes),
        hourly=series,
    )


def short_warning(hours: int) -> str:
    if hours >= _NEARLY_A_YEAR_H:  # As with 52 weeks: no season is missing.
        return (
            f"The data covers {hours:,} hours, a little less than a year, so yearly figures are scaled up by "
            f"{HOURS_PER_YEAR / hours - 1:.2%}."
        )
    span = counted(hours, "hour") if hours < 72 else f"{hours // 24} days"
    return (
        f"Warning: the data covers {span}, less than a year. Yearly figures are scaled up from it, "
        "and miss whatever the other seasons bring."
    )


def _warnings(account: FileAccount) -> Iterable[str]:
    used = [one for one in account.series if one.used]
    for one in used:
        if one.height_assumed:
            yield f"{one.column} has no height, and {one.height_m:g} m was assumed, as is usual for this source."
        if long := long_gaps_text(one.column, one.gaps):
            yield long
        if short := [gap.hours for gap in one.gaps if not gap.long]:
            yield f"{one.column} lacks {counted(sum(short), 'hour')} in {counted(len(short), 'short gap')}."
    if len(account.hours) < HOURS_PER_YEAR:
        yield short_warning(len(account.hours))
    place, clock_h = account.place, account.clock_offset_h
    local_h = place.utc_offset_h
    local_h = round(place.longitude / 15) if local_h is None and place.longitude is not None else local_h
    if sunny := next((one for one in used if one.kind in ("irradiance", "pv_output")), None):
        shift = pd.Timedelta(hours=local_h - clock_h if local_h is not None and clock_h is not None else 0)
        tilted = sunny.tilted or sunny.kind == "pv_output"
        if warning := noon_warning(
            account.hours + shift, np.asarray(sunny.hourly), place.longitude, local_h, tilted=tilted
        ):
            yield warning
