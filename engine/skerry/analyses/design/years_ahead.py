"""For how many years will the design be adequate?

Each project year evaluated with its own load, battery and PV, from the study's growth, fade and degradation.
"""

import pandas as pd

from skerry.advice import Advice
from skerry.analyses.answer import Answer
from skerry.analyses.options import Method
from skerry.economics import fuel_prices
from skerry.parameters import Record
from skerry.reliability.methods import evaluate
from skerry.reliability.results.limits import check_row
from skerry.reliability.years_ahead import YEARLY_LIMITS, year_rows
from skerry.result import FIGURES, format_figure, format_limit
from skerry.study.model import Study
from skerry.work import Progress, stage


class Options(Record):
    method: Method = None


def run(study: Study, options: Options, threads: int | None, progress: Progress) -> Answer:
    result, economics = (
        evaluate(study, options.method, threads=threads, progress=stage(progress, 0, 0.4)),
        study.economics,
    )
    rows = list(year_rows(study, result, stage(progress, 0.4, 1)))
    table = pd.DataFrame(rows)
    if "fuel_l" in table:
        table["fuel_cost"] = table["fuel_l"] * fuel_prices(economics)
    limits = {key: limit for key, limit in study.limits.stated.items() if key in YEARLY_LIMITS}
    notes = [
        f"The {result.method} method does not give {key}, so its limit is not checked."
        for key in limits
        if key not in table
    ]
    limits = {key: limit for key, limit in limits.items() if key in table}
    weather = study.limits.weather
    missed = [
        [check for key, limit in limits.items() if not (check := check_row(row, key, limit, weather)).met]
        for row in rows
    ]

    values = {key: value for key, value in result.figures.items() if key in ("net_present_cost", "lcoe_per_kwh")}
    failing = [year for year, checks in enumerate(missed, start=1) if checks]
    if not limits:
        findings = [f"The study has no limit to compare the years with. {Advice.LOSS_LIMIT.sentence()}, or another."]
    elif failing:
        key, limit, value, *_ = first = missed[failing[0] - 1][0]
        values["first_inadequate_year"] = failing[0]
        findings = [
            f"The design stops being adequate in year {failing[0]}."
            if failing[0] > 1
            else "The design misses its limits from the first year.",
            f"In that year, {FIGURES[key].label} is {format_figure(key, value)}{first.remark}, against a limit "
            f"of {format_limit(key, limit)}. It misses a limit in {len(failing)} of the {economics.years} years. "
            "Sizing finds the cheapest design that meets them in every year.",
        ]
    else:
        findings = [f"The design meets its limits in all {economics.years} years."]
    if limits:
        table["meets_limits"] = [not checks for checks in missed]
        values["adequate_years"] = economics.years - len(failing)
    if result.worst_year:
        values["worst_year"] = result.worst_year
        findings.append(
            f"Hours without power go from {format_figure('lole_h', rows[0]['lole_h'])} in year 1 to "
            f"{format_figure('lole_h', rows[-1]['lole_h'])} in year {economics.years}. "
            f"The worst is year {result.worst_year}."
        )
    else:
        findings.append("Every year is as reliable as the first, since no load grows, and no battery or PV ages.")
    return Answer(tuple(findings), values, {"years": table}, notes=(*notes, *result.notes))
