"""skerry validate"""

from skerry.cli._shared import Json, print_json, print_notes, print_table, progress_bar


def command(as_json: Json = False) -> None:
    """Published figures beside freshly computed ones, and the reason for each disagreement."""
    from skerry.analyses.validation import by_source, tally, validation_rows
    from skerry.analyses.validation.row import HEADINGS, with_numbered_notes

    with progress_bar() as progress:
        rows = validation_rows(progress)
    if as_json:
        print_json({"rows": [row.to_dict() for row in rows]})
        return
    for source, own in by_source(rows).items():
        cells, notes = with_numbered_notes(own)
        print_table(f"{source}: {tally(own)}", HEADINGS, cells)
        print_notes(f"({number}) {note}" for number, note in enumerate(notes, start=1))
        print()
    print(f"In all, {tally(rows)}. Each of the others has a note with its reason.")
