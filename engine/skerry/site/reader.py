"""Reads one site file, by calling each stage in turn."""

from dataclasses import replace

from skerry.errors import InputError
from skerry.site.cache import Cache
from skerry.site.clock.intervals import read_clock
from skerry.site.clock.stamps import Stamps, find_stamps
from skerry.site.columns.choice import choose_series
from skerry.site.columns.readings import read_columns
from skerry.site.columns.unused import unused_columns
from skerry.site.formats.companions import with_statuses
from skerry.site.formats.disk import LOST
from skerry.site.formats.layouts import chosen_rows, one_reading_a_row, one_series_a_column
from skerry.site.formats.metadata import Source
from skerry.site.formats.services.recognition import recognise
from skerry.site.formats.table import Table, find_table
from skerry.site.formats.unpack import plain_text
from skerry.site.hourly.averaging import average_file
from skerry.site.inspection import Ambiguity, FileInspection, Log
from skerry.site.spec import ADJUSTING_KEYS, SiteFile

_inspections: Cache[FileInspection] = Cache(
    300_000_000,
    lambda inspection: (
        10_000
        + 16 * inspection.rows
        + sum(16 * len(one.hourly) + 8 * len(one.timeline.values) + 300 * len(one.gaps) for one in inspection.series)
    ),
)
# Unpacking a workbook is slow, and each answer to a question reads the file again.
_texts: Cache[tuple[str, Log]] = Cache(100_000_000, lambda unpacked: 1000 + len(unpacked[0]))


def read_file(file: SiteFile) -> FileInspection:
    """What the file holds. Raises an `Ambiguity` where the planner must choose, else an InputError."""
    if file.content.startswith(LOST):
        raise InputError(f"{file.path}: its stored copy was damaged. Upload the same file again in the dashboard.")
    key = tuple(value for name, value in file if name not in ("path", "long_gaps", *ADJUSTING_KEYS.values()))
    try:
        return _inspections.get(key, lambda: _read(file), len(file.content))
    except Ambiguity as question:
        raise question.about(file.path) from None
    except InputError as error:
        raise InputError(f"{file.path}: {error}") from None


def _read(file: SiteFile) -> FileInspection:
    (text, unpacking), log = _text(file), Log()
    log.add(unpacking)
    table = with_statuses(one_reading_a_row(find_table(text, log), log), log)
    source = recognise(chosen_rows(table, file.rows, log) if file.rows else table, file)
    stamps = find_stamps(source, log)
    # Several series in one column can be separated only once the timestamps are known.
    if wide := _with_series_separated(source, stamps):
        source = recognise(wide, file)
        stamps = find_stamps(source, log)
    readings = read_columns(source, stamps, log)
    clock = read_clock(source, stamps, [(one.candidate.kind, one.numbers) for one in readings], log)
    series = choose_series(source, readings, clock, log)
    unused = unused_columns(source, stamps.columns, series, log)
    inspection = average_file(source, series, clock, log)
    questions = [*log.questions, *(question for one in series if one.used for question in one.log.questions)]
    return replace(inspection, questions=tuple(dict.fromkeys(questions)), unused_columns=unused)


def _with_series_separated(source: Source, stamps: Stamps) -> Table | None:
    """None also where the study names the column as the file has it, having chosen its series by `rows`."""
    named = {source.file.column, *(choice.column for choice in source.file.series)} & {*source.table.short_labels}
    if stamps.seconds is None or named:
        return None
    return one_series_a_column(source.table, stamps.seconds, stamps.columns)


def first_lines(file: SiteFile) -> str:
    """The top of the file as text, unpacked and decoded."""
    return "\n".join(line[:400] for line in _text(file)[0][:100_000].splitlines()[:60])


def _text(file: SiteFile) -> tuple[str, Log]:
    def make() -> tuple[str, Log]:
        log = Log()
        return plain_text(file.content, file.sheet, log), log

    return _texts.get((file.content, file.sheet), make, len(file.content))
