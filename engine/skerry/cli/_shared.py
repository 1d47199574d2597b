"""The options and the output that the subcommands share.

A subcommand imports the engine inside its function, so that the others and --help start quickly.
"""

import json
import re
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from rich import progress as bars
from rich.table import Column, Table
from rich.text import Text

from skerry.cli._terminal import console, printable
from skerry.work import Progress

if TYPE_CHECKING:
    from skerry import Study

_WORTH_A_WORD_S = 20.0
_BETWEEN_LINES_S = 60.0

StudyPath = Annotated[Path, typer.Argument(metavar="STUDY", help="A study file (.toml) or a saved study (.skerry).")]
Method = Annotated[
    str | None, typer.Option(help="exact, monte-carlo, multistate or hybrid. Default: the best that fits.")
]
Years = Annotated[int | None, typer.Option(help="Years for Monte Carlo. Default: until the estimate converges.")]
Seed = Annotated[int | None, typer.Option(help="The same seed gives the same result.")]
Threads = Annotated[int | None, typer.Option(help="Default: every core.")]
Json = Annotated[bool, typer.Option("--json", help="Write one JSON object to standard output.")]


def print_json(answer: dict[str, Any]) -> None:
    print(json.dumps(answer, allow_nan=False, indent=2))


def with_input_warnings(study: "Study", answer: dict[str, Any]) -> dict[str, Any]:
    """A JSON object, with the warnings about the study's prices and sizes after its own notes."""
    return answer | {"notes": [*answer["notes"], *input_notes(study)]}


def input_notes(study: "Study") -> list[str]:
    from skerry.site.series import WARNING
    from skerry.summary.words import input_warnings

    return [WARNING + warning for warning in input_warnings(study)]


def print_table(title: str, headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Every cell is printed as it is: a user's name is never taken for markup."""
    out = console()

    def text(words: object) -> Text:
        return Text(printable(str(words), out.encoding))

    table = Table(title=text(title), title_justify="left", title_style="bold")
    lines = [[text(cell) for cell in row] for row in rows]
    for place, header in enumerate(map(text, headers)):
        cells = [line[place] for line in lines if place < len(line)]
        # A column of numbers has a fixed width, so that the others give way and no number is broken across lines.
        numbers = cells and all(re.fullmatch(r"[-\d,.e%]*", cell.plain) for cell in cells)
        widths = [*(cell.cell_len for cell in cells), *map(len, header.plain.split())]
        table.add_column(header, overflow="fold", width=max(widths) if numbers else None)
    for line in lines:
        table.add_row(*line)
    out.print(table)


def print_notes(notes: Iterable[str]) -> None:
    out = console()
    for note in notes:
        out.print(Text(printable(f"Note: {note}", out.encoding)))


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """On standard error: a bar on a terminal, and else a line now and then. Work that is not short says so first."""
    from skerry.waiting import LONG_S, Watch

    err, said = console(stderr=True), time.monotonic()

    def say(words: str, _: float = 0) -> None:
        nonlocal said
        said = time.monotonic()
        err.print(Text(printable(f"skerry: {words}", err.encoding)), soft_wrap=True)

    def show(share: float, message: str) -> None:
        left = watch.time_left
        bar.update(task, completed=share, description=printable(message, err.encoding), left=left)
        if not err.is_terminal and time.monotonic() - said > _BETWEEN_LINES_S:
            say(f"{share:.0%} done. {message.rstrip('.')}." + f" {left}." * bool(left))

    spinner = bars.SpinnerColumn("line" if err.options.ascii_only else "dots")
    words = bars.TextColumn("{task.description}", markup=False, table_column=Column(ratio=1))
    columns = spinner, bars.BarColumn(12), bars.TextColumn("{task.fields[left]}"), words
    hidden = not err.is_terminal
    with (
        bars.Progress(
            *columns, console=err, transient=True, disable=hidden, redirect_stdout=False, redirect_stderr=False
        ) as bar,
        Watch(show, say, (_WORTH_A_WORD_S, LONG_S)).watching() as watch,
    ):
        task = bar.add_task("Starting; the first run compiles Skerry for this computer", total=1, left="")
        yield watch
