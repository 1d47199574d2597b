"""The best design, found afresh at each value of some parameters."""

import math
from collections.abc import Mapping, Sequence
from typing import Annotated, Any

import pandas as pd

from skerry.analyses.questions._presets import trimmed
from skerry.analyses.sweep import sweep
from skerry.errors import InputError
from skerry.parameters import about
from skerry.study.model import Study
from skerry.work import Progress

_FIGURES = ("net_present_cost", "lole_h", "loee_kwh")
_BASE = "the study as it is"


MostCounts = Annotated[
    int,
    about(
        "Most counts a group",
        "A longer range in [search] is taken in steps, to save time. Generators are always tried one by one.",
        advanced=True,
        ge=2,
    ),
]


def thinned(study: Study, most: int) -> tuple[Study, list[str]]:
    """The study with longer steps in its long ranges, and a note for each."""
    search, notes = dict(study.search), []
    for name in study.search.keys() & study.counts.keys() - {group.name for group in study.generators}:
        fewest, largest, step = (*study.search[name], 1)[:3]
        steps = (largest - fewest) // step
        if (least := math.ceil(steps / (most - 1))) > 1:
            stride = next((stride for stride in range(least, 2 * least) if steps % stride == 0), least)
            search[name] = fewest, largest, step * stride
            notes.append(
                f"To save time, {name} is tried in steps of {step * stride}. Raise most_counts for finer ones."
            )
    return study.replace(search=search), sorted(notes)


def redesigns(
    study: Study,
    cases: Mapping[str, Mapping[float, Mapping[str, Any]]],
    columns: tuple[str, str],
    method: str | None,
    threads: int | None,
    progress: Progress,
) -> tuple["pd.Series[Any]", pd.DataFrame]:
    """The row of the study's own best design, and one for each subject and value in `cases`, named by `columns`."""
    if not study.search:
        raise InputError("This analysis re-sizes the design. Give [search] a range of counts for each group to size.")
    labels = [(subject, value) for subject, steps in cases.items() for value in steps]
    axis: dict[str, Mapping[str, Any]] = {_BASE: {}}
    axis |= {f"{subject} at {value!r}": cases[subject][value] for subject, value in labels}
    swept = sweep(study, {"case": axis}, method=method, resize=True, threads=threads, progress=progress)
    table = trimmed(swept, _FIGURES).drop(columns="case")
    base = table.iloc[0]
    table = pd.concat([pd.DataFrame(labels, columns=list(columns)), table[1:].reset_index(drop=True)], axis=1)
    if base["feasible"] and base["net_present_cost"] > 0:
        table["cost_ratio"] = (table["net_present_cost"] / base["net_present_cost"]).where(table["feasible"])
    table.attrs = swept.attrs
    return base, table


def design_columns(study: Study) -> list[str]:
    """Those of a re-sized sweep's columns that the search chose."""
    return [f"{name}.count" if name in study.counts else "dispatch.strategy" for name in study.search]


def design_text(row: "pd.Series[Any]", columns: Sequence[str]) -> str:
    if not row["feasible"]:
        return "no design that meets the limits"
    return ", ".join(
        f"{row[column]:,} x {column.removesuffix('.count')}" if column.endswith(".count") else str(row[column])
        for column in columns
    )
