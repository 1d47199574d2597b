"""Rewrite the tables of docs/validation.md from freshly computed figures."""

from pathlib import Path

from skerry.analyses.validation import by_source, tally, validation_rows
from skerry.analyses.validation.row import HEADINGS, Row, with_numbered_notes

PAGE = Path(__file__).parent.parent / "docs" / "validation.md"
MARK = "<!-- scripts/make_validation_doc.py writes everything below. -->\n"


def page_with(rows: list[Row]) -> str:
    lines = [PAGE.read_text(encoding="utf-8").partition(MARK)[0] + MARK, f"In all, {tally(rows)}."]
    for source, own in by_source(rows).items():
        cells, notes = with_numbered_notes(own)
        table = [HEADINGS, ("---", "--:", "--:", "--:", "---", "---"), *cells]
        lines += ["", f"## {source}", "", f"{tally(own)}.", "", *(f"| {' | '.join(row)} |" for row in table)]
        lines += ["", *(f"{number}. {note}" for number, note in enumerate(notes, start=1))] if notes else []
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page_with(validation_rows()), encoding="utf-8")
