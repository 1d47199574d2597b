"""What the presets of the sweep share: their options, their round ranges, and how their tables are trimmed."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import Annotated, Literal, TypeVar, get_args

import pandas as pd

from skerry.analyses.sweep import kind_of, years_for
from skerry.errors import InputError
from skerry.parameters import about, nearest
from skerry.reliability.years_ahead import ProjectResult, study_in
from skerry.result import FIGURES, Result, format_figure
from skerry.study.equipment import Asset, Equipment, Grid
from skerry.study.methods import MOST_YEARS
from skerry.study.model import Study
from skerry.study.operation import LoadPoint

INDICES = ("lolp", "asai", "saidi_h", "saifi_per_year", "caidi_h")
"""The five of Song et al. (2019)."""
RELIABILITY = ("lole_h", "loee_kwh", "lolf_per_year", "unmet_fraction", *INDICES)

_BOUNDED = frozenset({*RELIABILITY, "longest_outage_h", "loss_days"})  # Where Monte Carlo sees no loss.

USUAL_LOLE_H = 8.76
USUAL_REPAIR_H, USUAL_GRID_REPAIR_H = 50.0, 4.0

MethodName = Literal["exact", "monte-carlo", "multistate", "hybrid"]
Method = Annotated[MethodName | None, about("Method", "If left out: exact where it applies, else monte-carlo.")]
Years = Annotated[
    int | None,
    about(
        "Years a point",
        "For Monte Carlo. If left out, as many as a few seconds allow.",
        "years",
        advanced=True,
        ge=1,
        le=MOST_YEARS,
    ),
]
Seed = Annotated[int | None, about("Seed", "For Monte Carlo. If left out, the study's.", advanced=True, ge=0)]
_Limited = Literal["lole_h", "loee_kwh", "lolf_per_year", "unmet_fraction", "saidi_h", "saifi_per_year"]
LIMITED_FIGURES = get_args(_Limited)
LimitedFigure = Annotated[_Limited, about("Figure", "The figure that must meet the limit.")]
Limit = Annotated[
    float | None, about("Limit", "The figure's highest value, in its own unit. If left out, the study's limit.", ge=0)
]
RepairTime = Annotated[
    float | None,
    about(
        "Repair time",
        f"For equipment that states none. If left out, {USUAL_REPAIR_H:g} h, and {USUAL_GRID_REPAIR_H:g} h for a grid.",
        "h",
        advanced=True,
        gt=0,
    ),
]

Named = TypeVar("Named", bound=Asset | LoadPoint)


def named(name: str, among: Sequence[Named], kind: str) -> Named:
    for item in among:
        if item.name == name:
            return item
    raise InputError(f"The study has no {kind} called {name}. {nearest(name, [item.name for item in among])}")


def load_range_kw(study: Study) -> tuple[float, float, float]:
    """The site's least, mean and peak load."""
    load_kw = study.series.load_kw
    if load_kw is None or not load_kw.any():
        raise InputError("The site has no load, and this analysis is scaled to it. Add a load to the site.")
    return float(load_kw.min()), float(load_kw.mean()), float(load_kw.max())


def round_step(least: float) -> float:
    """The first of 1, 2, 2.5 and 5 times a power of ten that is no less than `least`."""
    power = math.floor(math.log10(least))
    return next(step for digits in (1, 2, 2.5, 5, 10) if (step := float(f"{digits}e{power}")) >= least * (1 - 1e-9))


def rounded(value: float, digits: int = 2) -> float:
    return float(f"{value:.{digits}g}")


def amount(value: float, unit: str) -> str:
    """A size, which keeps its digits: "1,244.2 kWh"."""
    return f"{rounded(value, 5):,.10g} {unit}"


def with_years(study: Study, years: int | None, points: int) -> Study:
    """The study with the Monte Carlo years that all the sweeps of one analysis share."""
    quick = years_for(study, points)
    return study.with_changes({"monte_carlo.years": years or min(study.monte_carlo.years or quick, quick)})


def in_worst_year(study: Study, result: Result) -> tuple[Study, list[str]]:
    """The project year whose figures `result` gives, as a study of its own, and a note if the years differ."""
    if not isinstance(result, ProjectResult):
        return study, []
    year = result.by_year[result.worst_year - 1]
    note = (
        f"The hours shown are those of project year {result.worst_year}, the worst, with {year['load_factor']:.0%} of "
        "the first year's load."
    )
    return study_in(study, year["load_factor"], year["capacity_factor"]), [note]


def not_on_rare_losses(notes: Iterable[str]) -> list[str]:
    """Without Monte Carlo's notes on how sure the loss figures are, for an analysis that shows none."""
    return [note for note in notes if "LOLE" not in note and "No load was lost" not in note]


def method_note(study: Study, table: pd.DataFrame) -> str:
    """How the table was worked out."""
    methods = [
        f"Monte Carlo, with {study.monte_carlo.years:,} years a point and the same random numbers at each"
        if method == "monte-carlo" and "lole_h_error" in table
        else f"the {method} method"
        for method in dict.fromkeys(table["method"])
    ]
    note = f"Worked out by {' and '.join(methods)}."
    if "upper_bound" in table and table["upper_bound"].any():
        note += " Where no load was lost in those years, the table holds an upper bound and says so."
    return note


def notes_of(*tables: pd.DataFrame) -> list[str]:
    """The notes of several sweeps, each once, less the ones that `method_note` sums up."""
    notes = (note for table in tables for note in table.attrs["notes"] if "No load was lost" not in note)
    return list({kind_of(re.sub(r"^At .*?: ", "", note)): note for note in notes}.values())


def trimmed(table: pd.DataFrame, figures: Iterable[str] = RELIABILITY) -> pd.DataFrame:
    """Without the other figures: a preset scales equipment without its prices, so their costs would mislead."""
    others = {column for key in set(FIGURES) - set(figures) for column in (key, f"{key}_error")}
    return table.drop(columns=[column for column in table if column in others or column == "meets_limits"])


def require_figure(table: pd.DataFrame, figure: str) -> None:
    if figure not in table:
        raise InputError(
            f"The {table['method'].iloc[0]} method does not give {figure} for this study. Choose another figure, or "
            "the monte-carlo method."
        )


def limit_on(study: Study, figure: str, stated: float | None) -> tuple[float, list[str]]:
    """The limit to meet, and a note if it had to be assumed."""
    limit = getattr(study.limits, figure, None) if stated is None else stated
    if limit is not None:
        return limit, []
    if figure != "lole_h":
        raise InputError(f"The study has no limit on {figure}. Give one as the option limit.")
    return USUAL_LOLE_H, [
        f"The study has no limit on LOLE, so {USUAL_LOLE_H:g} h/year (0.1% of hours) is assumed. Set your own."
    ]


def figure_text(study: Study, row: "pd.Series[float]", key: str) -> str:
    """One figure of one row of a sweep, with its unit and its error."""
    error = row.get(f"{key}_error")
    text = format_figure(key, row[key], study.economics.currency, error if error and not math.isnan(error) else None)
    return f"under {text}" if key in _BOUNDED and row.get("upper_bound") == 1 else text


def repair_times(groups: Sequence[Equipment | Grid], stated: float | None) -> tuple[dict[str, float], list[str]]:
    """Changes that give a repair time to each of the groups that has none, and a note for each."""
    assumed = {
        getattr(group, "name", "grid"): stated or (USUAL_GRID_REPAIR_H if isinstance(group, Grid) else USUAL_REPAIR_H)
        for group in groups
        if group.repair_hours is None
    }
    notes = [f"{name} states no repair time, so {hours:g} h is assumed." for name, hours in assumed.items()]
    return {f"{name}.repair_hours": hours for name, hours in assumed.items()}, notes
