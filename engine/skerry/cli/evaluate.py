"""skerry evaluate"""

from typing import TYPE_CHECKING

from skerry.cli._shared import (
    Json,
    Method,
    Seed,
    StudyPath,
    Threads,
    Years,
    print_json,
    print_notes,
    print_table,
    progress_bar,
    with_input_warnings,
)
from skerry.work import stage

if TYPE_CHECKING:
    import pandas as pd

    from skerry import Result, Study


def command(
    path: StudyPath,
    method: Method = None,
    years: Years = None,
    seed: Seed = None,
    threads: Threads = None,
    as_json: Json = False,
) -> None:
    """How often the study's design loses load, and what it costs."""
    from skerry import evaluate, load_study

    with progress_bar() as progress:
        study = load_study(path)
        result = evaluate(study, method, years, seed, threads, progress=stage(progress, 0, 0.7))
        result.detail.work_out(stage(progress, 0.7, 1), by_year=as_json)
    if as_json:
        print_json(with_input_warnings(study, result.to_dict()))
    else:
        print_result(study, result)
        print_warnings(study, result)


def print_result(study: "Study", result: "Result") -> None:
    from skerry.result import FIGURES, format_figure
    from skerry.site.series import WARNING
    from skerry.summary import outages, tables, words

    currency = study.economics.currency
    rows = [(FIGURES[key].label, result.text(key, currency)) for key in result.figures]
    print_table(f"{study.name}, by the {result.method} method", ["Figure", "Value"], rows)
    if result.load_points:
        keys = ["lole_h", "lolf_per_year", "mean_outage_h", "loee_kwh"]
        points = [
            (
                point.name,
                *(format_figure(key, getattr(point, key), error=point.standard_error.get(key)) for key in keys),
            )
            for point in result.load_points
        ]
        print_table("Load points", ["Name", "SAIDI", "SAIFI", "CAIDI", "Not served"], points)
    _print_frame("Settings in use", outages.settings(study), currency)
    _print_frame("Planned outages", outages.planned_outages(study, result), currency)
    _print_frame("Risk by cause", tables.risk_by_cause(result), currency)
    years = tables.weather_years(result)
    shown = dict.fromkeys(["year", "lole_h", "loee_kwh", *study.limits.stated, "fuel_l"])
    _print_frame("Weather years", years[[key for key in shown if key in years]], currency)
    print_notes(note for note in result.notes if WARNING not in note)
    _print_frame("Limits", tables.limits(study, result).replace({"Verdict": {"missed": "MISSED"}}), currency)
    _, sentence, details, _ = words.verdict(study, result)
    print(" ".join(filter(None, (sentence, *details, words.risk_sentence(result)))))


def _print_frame(title: str, table: "pd.DataFrame", currency: str) -> None:
    from skerry.summary.cells import cell_text, headings

    if not table.empty:
        columns = [[cell_text(name, value) for value in values] for name, values in table.items()]
        print_table(title, headings(table, currency), zip(*columns, strict=True))


def print_warnings(study: "Study", result: "Result") -> None:
    """These come last, beside the verdict, where they cannot scroll out of sight."""
    from skerry.site.series import WARNING, warnings_in
    from skerry.summary.words import input_warnings

    for warning in (*input_warnings(study), *warnings_in(result.notes)):
        print(f"{WARNING}{warning}")
