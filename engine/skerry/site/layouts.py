"""Tables that do not have one row for each moment: a day in each row, or several meters in one table."""

import re
from dataclasses import replace

import numpy as np

from skerry.arrays import Ints
from skerry.errors import InputError
from skerry.site.account import Ambiguity, Log
from skerry.site.cells import Cells, fold
from skerry.site.grid import STAMP
from skerry.site.numerals import NUMBER
from skerry.site.table import Table

_READINGS_A_DAY = (288, 144, 96, 48, 24)


def one_reading_a_row(table: Table, log: Log) -> Table:
    """A table with a day in each row, turned into one with a time and a value column. Others stay as they are."""
    slots = _slots(table)
    if not slots:
        return table
    count, kept = len(slots), [index for index in table.columns if index < slots[0]]
    extra = slots[-1] + 1
    if extra in table.columns and re.fullmatch(r"\D*25\D*", table.names[extra]) and table.column(extra).filled().any():
        log.note("The column for a 25th hour, on the day when daylight saving ends, was left out.")
    times = Cells.of(f"{minute // 60}:{minute % 60:02}" for minute in range(0, 1440, 1440 // count))
    values = Cells.joined(table.column(index) for index in slots)

    def cells(index: int, rows: Ints) -> Cells:
        day, slot = np.divmod(rows, count)
        if index < len(kept):
            return table.cells(kept[index], day)
        return times.take(slot) if index == len(kept) else values.take(slot * len(table) + day)

    # Headers such as kWh_1 give the unit; the corner above the dates may too.
    hint = re.sub(r"(?i)[\d:_-]+|\b(h|he|hr|hour|ending|interval|period|[ap]m|to)\b", " ", table.names[slots[0]])
    hint = " ".join(re.sub(r"(?i)^\s*(h|he|hr|hour)\s*$", "", hint).split())
    return replace(
        table,
        names=[*(table.names[index] for index in kept), "start time", hint or "value"],
        below=[*(table.below[index] for index in kept), [], table.below[slots[0]]],
        words="\n".join([table.words, *(table.names[index] for index in kept)]),
        lines=np.repeat(table.lines, count),
        places=np.arange(len(table) * count),
        cells=cells,
        value_column=len(kept) + 1,
    )


def _slots(table: Table) -> list[int]:
    """The columns that are the intervals of a day, from midnight."""
    if len(table.names) < 24:
        return []
    if not any(table.names):
        numeric = [index for index in table.columns if table.sample(index).share(NUMBER) > 0.8]
        first = table.sample(0)
        daily = first.share(STAMP) > 0.8 and not first.has(r":\d*[1-9]|[ t]0?[1-9]\d?:").any()
        plain_year = len(table) in (365, 366) and len(numeric) == len(table.names)
        return numeric if (daily or plain_year) and len(numeric) in _READINGS_A_DAY else []
    ordinals = np.array([_ordinal(name) for name in table.names])
    for count in _READINGS_A_DAY:
        for start in range(len(ordinals) - count + 1):
            run = ordinals[start : start + count]
            timed = bool(re.search(r"(?i)\d:\d\d|\d ?[ap]m", table.names[start]))
            step = 1440 // count if timed else 1
            if (np.diff(run) % 1440 == step).all() and (timed or _counts_hours(table.names[start])):
                if run[0] not in (0, step):
                    raise InputError(f"Its days start at {table.names[start]}. Rearrange them to start at midnight.")
                return list(range(start, start + count))
    return []


def _counts_hours(name: str) -> bool:
    """False for numbered meters or sensors."""
    return bool(
        re.fullmatch(
            r"(h|he|hh|hr|hour|hora|heure|stunde|ending|interval|period|value|[km]?wh?|t|p|v|[\W\d_])*", fold(name)
        )
    )


def _ordinal(name: str) -> float:
    """A header's time of day in minutes, or else its number."""
    if found := re.search(r"(?i)(\d\d?)(?::(\d\d)(?::00)? ?([ap]m)?| ?([ap]m))", name):
        half = (found[3] or found[4] or "").lower()
        hour = int(found[1]) % 12 + 12 * (half == "pm") if half else int(found[1])
        return 60 * hour + int(found[2] or 0)
    return float(found[0]) if (found := re.search(r"[0-9]+", name)) else np.nan


def chosen_rows(table: Table, condition: str) -> Table:
    """The rows that meet a condition such as "Meter = A", or several joined by " & "."""
    for part in condition.split(" & "):
        name, _, wanted = (text.strip() for text in part.partition("="))
        index = next((index for index in table.columns if fold(table.label(index)) == fold(name)), None)
        texts, which = table.column(index).distinct() if index is not None else ([], np.zeros(0, np.int64))
        if wanted not in texts:
            raise Ambiguity(f"No row meets {part!r}.", "rows", row_choices(table, set()))
        table = table.only(np.flatnonzero(which == texts.index(wanted)))
    return table


def row_choices(table: Table, clock_columns: set[int]) -> list[str]:
    """The conditions that would pick one meter or station."""
    columns = {index: table.column(index).distinct()[0] for index in table.columns if index not in clock_columns}
    few = [index for index, texts in columns.items() if 1 < len(texts) <= min(500, len(table) / 10)]
    few.sort(key=lambda index: (Cells.of(columns[index]).share(NUMBER) > 0.5, len(columns[index])))
    return [f"{table.label(index)} = {text}" for index in few[:2] for text in columns[index] if text]
