"""One sheet of an .xlsx workbook, as tab-separated text."""

import datetime as dt
import io
import itertools
import warnings
from collections.abc import Iterable, Iterator
from typing import Any

from skerry.errors import InputError
from skerry.site import disk
from skerry.site.account import Ambiguity, Log

_ROWS_TO_JUDGE_A_SHEET = 500


def tab_row(values: Iterable[object]) -> str:
    return "\t".join(map(_cell_text, values))


def workbook_text(content: bytes, wanted: str | None, log: Log) -> str:
    import openpyxl

    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            sheets = {sheet.title: sheet for sheet in book.worksheets}
            return "\n".join(_lines(sheets[_chosen(sheets, wanted, log)]))
    except InputError:
        raise
    except Exception:  # openpyxl meets a damaged workbook with almost any exception.
        raise InputError("It is a damaged workbook, or not an .xlsx one. Save it again as .xlsx or CSV.") from None


def _lines(sheet: Any) -> Iterator[str]:
    # The size that a sheet claims is often wrong, and would cut rows off or invent millions.
    sheet.reset_dimensions()
    size = 0
    for row in sheet.iter_rows(values_only=True):
        line = tab_row(row)
        size += len(line) + 1
        if size > disk.LARGEST_FILE_BYTES:
            raise disk.too_large("Unpacked, it")
        yield line


def _chosen(sheets: dict[str, Any], wanted: str | None, log: Log) -> str:
    if wanted is not None:
        if wanted not in sheets:
            raise Ambiguity(f"The workbook has no sheet {wanted}.", "sheet", sheets)
        return wanted
    rows = {
        name: sum(any(map(str.isdigit, line)) for line in itertools.islice(_lines(sheet), _ROWS_TO_JUDGE_A_SHEET))
        for name, sheet in sheets.items()
    }
    rivals = [name for name in rows if rows[name] >= 0.8 * max(rows.values())]
    if len(rivals) > 1:
        log.note(f"Only the sheet {rivals[0]} was read. To read another too, list the file again with its sheet.")
    if len(sheets) > 1:
        log.guess("sheet", rivals[0], sheets)
    return rivals[0]


def _cell_text(value: object) -> str:
    match value:
        case None:
            return ""
        case str():
            return " ".join(value.replace('"', "").split())
        case dt.datetime() if value.year > 1904:
            return f"{value + dt.timedelta(milliseconds=500):%Y-%m-%d %H:%M:%S}"
        case dt.datetime():  # a time of day that has reached 24:00
            return f"{value.hour or 24}:{value:%M:%S}"
        case dt.time():
            return _cell_text(dt.datetime.combine(dt.date.min, value) - dt.datetime.min)
        case dt.timedelta():
            minutes, seconds = divmod(round(value.total_seconds()), 60)
            return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return str(value)
