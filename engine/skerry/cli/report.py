"""skerry report"""

from pathlib import Path
from typing import Annotated

import typer

from skerry.cli._shared import Json, Method, Seed, StudyPath, Threads, Years, print_json, progress_bar
from skerry.errors import InputError
from skerry.files import write_file

_OUTPUT = (
    "A file to write: .html (the report), .xlsx (a workbook), .zip (every table as CSV) or .csv (the results alone). "
    "May be repeated. Default: STUDY-report.html in the working folder."
)


def command(
    path: StudyPath,
    output: Annotated[list[Path] | None, typer.Option("--output", "-o", help=_OUTPUT)] = None,
    method: Method = None,
    years: Years = None,
    seed: Seed = None,
    threads: Threads = None,
    as_json: Json = False,
) -> None:
    """Write a report on the study's design."""
    from skerry import evaluate, load_study
    from skerry.report.contents import FORMATS, Report
    from skerry.study.model import with_sampling

    study, files = load_study(path), output or [Path(f"{path.stem}-report.html")]
    sources = {source.resolve() for source in (path, *(path.parent / file.path for file in study.site.files))}
    for file in files:
        if file.suffix.lower() not in FORMATS:
            raise InputError(f"{file} is not a kind of report. End its name with one of: {', '.join(FORMATS)}.")
        if file.resolve() in sources:
            raise InputError(f"{file} is one of the study's own files. Give the report another name.")
        if not file.parent.is_dir():
            raise InputError(f"{file.parent} is not a folder. Make it, or choose another place.")
    # The report lists the study's settings, so they must be those that were used.
    study = with_sampling(study, years, seed)
    with progress_bar() as progress:
        report = Report(study, evaluate(study, method, years, seed, threads, progress=progress))
    for file in files:
        write_file(file, FORMATS[file.suffix.lower()](report))
    if as_json:
        print_json({"files": [str(file) for file in files], "result": report.result.to_dict()})
    else:
        print("\n".join(f"Wrote {file}" for file in files))
