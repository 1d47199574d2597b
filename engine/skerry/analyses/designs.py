"""The best design for each case of an analysis: the ranges to search, the sizing, and the design as a table row."""

import math
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Literal

import pandas as pd

from skerry.advice import Advice
from skerry.analyses.answer import Answer
from skerry.analyses.scales import load_range_kw
from skerry.analyses.sweep import search_key, sweep
from skerry.analyses.tables import trimmed
from skerry.errors import InputError
from skerry.parameters import about
from skerry.reliability.results.limits import weather_year_figures
from skerry.reliability.results.notes import study_notes
from skerry.sizing.outcome import Candidate, choices_text
from skerry.sizing.space import suggested_ranges
from skerry.study.model import SEARCHED_SETTINGS, Study
from skerry.study.needs import check_site_serves
from skerry.study.sizes import amount_text, group_text
from skerry.waiting import drawn
from skerry.work import Progress

WIDEN = f"{Advice.WIDER_RANGES.sentence()} or relax the limits."
_FIGURES = ("net_present_cost", "lole_h", "loee_kwh", "blackouts_per_year")
_SETTINGS = tuple(f"dispatch.{key}" for key in SEARCHED_SETTINGS)
_BASE = "the study as it is"
_OTHER_RELIABILITY_LIMITS = ("lole_h", "loee_kwh", "lolf_per_year", "longest_outage_h", "blackouts_per_year")

SizingMethod = Annotated[
    Literal["exact", "monte-carlo", "multistate"] | None,
    about("Method", "For the sizing. If left out, the best method that applies.", advanced=True),
]
MostCounts = Annotated[
    int,
    about(
        "Most counts a group",
        "A longer search range is taken in steps, to save time. Generators are always tried one by one.",
        advanced=True,
        ge=2,
    ),
]


def _require_prices(study: Study) -> None:
    if not any(asset.capital_cost for asset in study.assets):
        raise InputError("This analysis needs equipment with a price, and the study has none. Give each capital_cost.")


def _with_ranges(study: Study) -> tuple[Study, list[str]]:
    """The study with ranges to search, and a note if they had to be assumed."""
    if study.search:
        return study, []
    check_site_serves(study)
    _require_prices(study)
    search = suggested_ranges(study)
    spans = ", ".join(
        f"{amount_text(group, span[0])} to {group_text(group, span[1])}"
        for group in study.assets
        if (span := search.get(group.name))
    )
    return study.replace(search=search), [f"The study has no search ranges, so these sizes were tried: {spans}."]


def prepared_for_targets(study: Study) -> tuple[Study, list[str]]:
    """The study with a range to search and no other limit on reliability, which would hide the target's effect."""
    check_site_serves(study)
    load_range_kw(study)  # Without a load, no fraction of it is unmet.
    _require_prices(study)
    study, notes = _with_ranges(study)
    if dropped := [key for key in _OTHER_RELIABILITY_LIMITS if getattr(study.limits, key) is not None]:
        notes.insert(0, f"The target for unmet load takes the place of the study's limit on {' and '.join(dropped)}.")
        study = study.with_changes({f"limits.{key}": None for key in dropped})
    return study, [*notes, *study_notes(study)]


def with_coarser_ranges(study: Study, most: int) -> tuple[Study, list[str]]:
    """The study with at most `most` counts in each search range but the generators', and a note for each change."""
    study, assumed = _with_ranges(study)
    search, notes, finer = dict(study.search), [], Advice.SMALLER_STEPS.sentence()
    for name in study.search.keys() & study.counts.keys() - {group.name for group in study.generators}:
        fewest, largest, step = (*study.search[name], 1)[:3]
        steps = (largest - fewest) // step
        if (least := math.ceil(steps / (most - 1))) > 1:
            stride = next((stride for stride in range(least, 2 * least) if steps % stride == 0), least)
            search[name] = fewest, largest, step * stride
            size = amount_text(next(group for group in study.assets if group.name == name), step * stride)
            notes.append(f"To save time, {name} is tried in steps of {size}. {finer} for finer ones.")
    return study.replace(search=search), [*assumed, *sorted(notes)]


def best_designs(
    study: Study,
    cases: Mapping[str, Mapping[float, Mapping[str, Any]]],
    columns: tuple[str, str],
    method: str | None,
    threads: int | None,
    progress: Progress,
) -> tuple["pd.Series[Any]", pd.DataFrame]:
    """The row of the study's own best design, and one for each subject and value in `cases`, named by `columns`."""
    labels = [(subject, value) for subject, steps in cases.items() for value in steps]
    axis: dict[str, Mapping[str, Any]] = {_BASE: {}}
    axis |= {f"{subject} at {value:.12g}": cases[subject][value] for subject, value in labels}

    def split(swept: pd.DataFrame) -> tuple["pd.Series[Any]", pd.DataFrame]:
        table = trimmed(swept, _FIGURES).drop(columns="case")
        base, named = table.iloc[0], pd.DataFrame(labels[: len(table) - 1], columns=list(columns))
        table = pd.concat([named, table[1:].reset_index(drop=True)], axis=1)
        if base["feasible"] and base["net_present_cost"] > 0:
            table["cost_ratio"] = (table["net_present_cost"] / base["net_present_cost"]).where(table["feasible"])
        table.attrs = swept.attrs
        return base, table

    watch = drawn(progress, lambda part: Answer((), tables={"designs": split(part)[1]}) if len(part) > 1 else None)
    return split(sweep(study, {"case": axis}, method=method, resize=True, threads=threads, progress=watch))


def design_row(candidate: Candidate) -> dict[str, Any]:
    figures = {key: value for key, value in candidate.summary().items() if key in candidate.result.figures}
    figures |= weather_year_figures(candidate.study.limits, candidate.result)
    return {"design": candidate.label, **candidate.choices, "meets_limits": candidate.feasible, **figures}


def changes_in(row: Mapping[Any, Any]) -> dict[str, Any]:
    """What `Study.with_changes` needs to adopt the design in a row of a table."""
    return {parameter: row[parameter] for parameter in parameters_in(row)}


def parameters_in(columns: Iterable[str]) -> list[str]:
    """The columns that describe a design, whether the search chose them or not."""
    return [column for column in columns if column.endswith(".count") or column in _SETTINGS]


def best_text(study: Study, row: "pd.Series[Any]") -> str:
    """The design in a row of a re-sized sweep."""
    return choices_text(study, row.to_dict()) if row["feasible"] else "no design that meets the limits"


def refuse_searched(study: Study, parameter: str) -> None:
    study.value_of(parameter)
    if search_key(study, parameter):
        raise InputError(f"{parameter} is chosen by the search. Vary something else, or remove its search range.")
