"""skerry analyse"""

import inspect
import re
import shutil
from dataclasses import replace
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Annotated

import typer

from skerry.cli._settings import alternatives, as_typed, values_of
from skerry.cli._shared import Json, Seed, Threads, input_notes, print_json, print_notes, print_table, progress_bar
from skerry.errors import InputError
from skerry.files import write_file

if TYPE_CHECKING:
    import pandas as pd

    from skerry.analyses.answer import Answer
    from skerry.study.model import Study

_MOST_ROWS = 40
_DESIGN_WIDTH = 28  # A design takes several lines.


def command(
    name: Annotated[str | None, typer.Argument(metavar="NAME", help="The analysis. Left out, they are listed.")] = None,
    path: Annotated[
        Path | None, typer.Argument(metavar="STUDY", help="A study file. Left out, the analysis's options are listed.")
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="An option of the analysis. A list has commas: values=1,2,3."),
    ] = None,
    folder: Annotated[
        Path | None, typer.Option("--csv", metavar="FOLDER", help="Write each table there, as NAME-TABLE.csv.")
    ] = None,
    seed: Seed = None,
    threads: Threads = None,
    as_json: Json = False,
) -> None:
    """Answer a planning question, such as how much storage, for the study."""
    from skerry.analyses.catalogue import analyse, analysis_module
    from skerry.study.file import load_study

    if path is None and (settings or folder):
        raise InputError("--set and --csv need a study to work on: skerry analyse NAME STUDY.")
    if name is None:
        return _list_analyses(as_json)
    if Path(name).suffix in (".toml", ".skerry"):
        raise InputError("The analysis goes first: skerry analyse NAME STUDY. Plain `skerry analyse` lists them.")
    module = analysis_module(name)
    if path is None:
        return _list_options(name, module, as_json)
    options = values_of(settings or [], module.Options)
    module.Options.checked(options, name)
    with progress_bar() as progress:
        study = load_study(path)
        if folder:  # Before the work, so that none is lost to a folder that cannot be made.
            _write(folder, {})
        answer = analyse(study, name, seed=seed, threads=threads, progress=progress, **options)
    answer = replace(answer, notes=(*answer.notes, *input_notes(study)))
    if as_json:
        print_json({"analysis": name, **answer.to_dict()})
    else:
        _print_answer(answer, study)
    if folder:
        _write(folder, {re.sub(r"\W+", "-", f"{name}-{title}"): table for title, table in answer.tables.items()})
    return None


def _question(module: ModuleType) -> str:
    return (inspect.getdoc(module) or "").partition("\n")[0]


def _list_analyses(as_json: bool) -> None:
    from skerry.analyses.catalogue import analysis_module, analysis_names

    questions = {name: _question(analysis_module(name)) for name in analysis_names()}
    if as_json:
        print_json({"analyses": [{"name": name, "question": question} for name, question in questions.items()]})
    else:
        print_table("Analyses", ["Name", "Question"], questions.items())
        print("skerry analyse NAME lists one's options, and skerry analyse NAME STUDY runs it.")


def _list_options(name: str, module: ModuleType, as_json: bool) -> None:
    options = [
        {
            "name": key,
            "default": schema.get("default"),
            "unit": schema.get("unit", ""),
            "help": f"{schema['title']}. {schema.get('description', '')}".strip(),
            "choices": [choice for part in alternatives(schema) for choice in part.get("enum", ())],
        }
        for key, schema in module.Options.model_json_schema()["properties"].items()
    ]
    if as_json:
        return print_json({"name": name, "question": _question(module), "options": options})
    print(inspect.getdoc(module), end="\n\n")
    rows = [
        (
            option["name"],
            as_typed(option["default"]),
            option["unit"],
            option["help"] + (f" One of: {', '.join(map(str, option['choices']))}." if option["choices"] else ""),
        )
        for option in options
    ]
    if not rows:
        return print("It has no options.")
    return print_table("Options, each given as --set KEY=VALUE", ["Key", "Default", "Unit", "Meaning"], rows)


def _print_answer(answer: "Answer", study: "Study") -> None:
    from skerry.summary.cells import cell_text, heading, in_planners_units, with_index_as_columns

    currency = study.economics.currency
    print("\n".join(answer.findings), end="\n\n")
    for title, table in answer.tables.items():
        table = in_planners_units(study, with_index_as_columns(table))
        if len(table) > _MOST_ROWS:
            print(f"{heading(title)}: {len(table):,} rows. --csv or --json gives them.")
            continue
        columns: list[list[str]] = []  # As many as fit without breaking a word.
        room = shutil.get_terminal_size().columns - 1
        for column in (column for column in table if not str(column).endswith("_error")):
            head, cells = heading(column, currency), [cell_text(column, cell) for cell in table[column]]
            words = [*head.split(), *(" ".join(cells).split() if column == "design" else cells)]
            room -= 3 + max(*map(len, words), _DESIGN_WIDTH * (column == "design"))
            if room < 0 and len(columns) > 1:
                break
            columns.append([head, *cells])
        headers, *rows = zip(*columns, strict=True) if columns else [()]
        cut = " (--csv or --json gives every column)" if len(columns) < table.shape[1] else ""
        print_table(heading(title) + cut, headers, rows)
    if answer.changes:
        print_table("To adopt the advice", ["Parameter", "Value"], answer.changes.items())
    print_notes(answer.notes)


def _write(folder: Path, tables: dict[str, "pd.DataFrame"]) -> None:
    from skerry.summary.cells import csv_of

    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{error.filename} cannot be written: {error.strerror}. Choose another folder.") from None
    for stem, table in tables.items():
        write_file(file := folder / f"{stem}.csv", csv_of(table))
        typer.echo(f"Wrote {file}", err=True)
