"""skerry report"""

from pathlib import Path
from typing import Annotated

import typer

from skerry.cli._shared import (
    Json,
    Method,
    Seed,
    StudyPath,
    Threads,
    Years,
    print_json,
    progress_bar,
    with_input_warnings,
)
from skerry.errors import InputError
from skerry.files import write_file

_OUTPUT = (
    "A file to write: .html (the report), .xlsx (a workbook), .zip (every table as CSV) or .csv (the results alone). "
    "May be repeated. Default: STUDY-report.html in the working folder."
)
_SECTIONS = (
    "The sections after the first page, with commas: business-case, architectures, front, battery, risks, energy, "
    "assumptions, results. Default: all. none gives the first page alone."
)
_SIZE = "Report on the cheapest design in the study's search ranges, in place of the study's own."
_TIME_LIMIT = "Seconds for each search. Default: 60, and no limit for --size."


def command(
    path: StudyPath,
    output: Annotated[list[Path] | None, typer.Option("--output", "-o", help=_OUTPUT)] = None,
    method: Method = None,
    years: Years = None,
    seed: Seed = None,
    threads: Threads = None,
    sections: Annotated[str | None, typer.Option(help=_SECTIONS)] = None,
    size: Annotated[bool, typer.Option("--size", help=_SIZE)] = False,
    time_limit: Annotated[float | None, typer.Option(help=_TIME_LIMIT)] = None,
    as_json: Json = False,
) -> None:
    """Write a report on the study's design and its business case."""
    from skerry import evaluate, load_study
    from skerry.analyses.business import base_of
    from skerry.parameters import require_known
    from skerry.report.contents import FORMATS, SECTIONS, Report
    from skerry.report.evidence import TIME_LIMIT_S, gather
    from skerry.sizing.memo import SHARED
    from skerry.sizing.search import size_with
    from skerry.study.model import with_sampling

    chosen = list(SECTIONS) if sections is None else sections.replace(",", " ").split()
    for name in chosen:
        require_known("section", name, [*SECTIONS, "none"])
    if time_limit is not None and not time_limit >= 0:
        raise InputError(f"The time limit is {time_limit} s. Give 0 or more, or leave it out.")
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
        sizing, given = None, study
        if size:
            sizing = size_with(SHARED, study, method, threads=threads, time_limit_s=time_limit, progress=progress)
            study = sizing.study
        result = evaluate(study, method, years, seed, threads, progress=progress)
        result.detail.work_out(progress, by_year=as_json)
        suffixes = {file.suffix.lower() for file in files}
        base = None if suffixes == {".csv"} else base_of(given, method, threads, progress)
        # The searches take time, so the tables have them only beside a web page, or when they are asked for.
        searched = chosen if ".html" in suffixes or sections else ()
        limit_s = TIME_LIMIT_S if time_limit is None else time_limit
        evidence = gather(study, searched, method, threads, sizing=sizing, time_limit_s=limit_s, progress=progress)
        report = Report(study, result, base=base, evidence=evidence, sections=chosen)
    for file in files:
        write_file(file, FORMATS[file.suffix.lower()](report))
    if as_json:
        print_json(
            {"files": [str(file) for file in files], "result": with_input_warnings(study, report.result.to_dict())}
        )
    else:
        print("\n".join(f"Wrote {file}" for file in files))
