"""What the analyses that size a study share: a design as a row of a table, and parameters varied by a factor."""

from collections.abc import Mapping
from typing import Any

from skerry.errors import InputError
from skerry.parameters import Record
from skerry.sizing.outcome import Candidate
from skerry.study.model import STRATEGY_KEY, Study


def design_row(candidate: Candidate) -> dict[str, Any]:
    figures = {key: value for key, value in candidate.summary().items() if key in candidate.result.figures}
    return {"design": candidate.label, **candidate.changes, "meets_limits": candidate.feasible, **figures}


def changes_in(study: Study, row: Mapping[Any, Any]) -> dict[str, Any]:
    """What `Study.with_changes` needs to adopt the design of a `design_row`."""
    changes: dict[str, Any] = {f"{name}.count": int(row[f"{name}.count"]) for name in study.counts}
    return changes | ({"dispatch.strategy": row["dispatch.strategy"]} if STRATEGY_KEY in study.search else {})


def numeric_parameters(study: Study) -> dict[str, str]:
    """The parameters that hold a number which a search does not choose, each with its label."""
    tables = {table: getattr(study, table) for table in ("economics", "site", "limits", "grid", "dispatch")}
    records = {name: record for name, record in tables.items() if record} | {each.name: each for each in study.assets}
    labels = {}
    for name, record in records.items():
        for key, field in type(record).model_fields.items():
            if type(getattr(record, key)) is float or (name, key) == ("economics", "years"):
                owner = (
                    "" if name in ("economics", "site", "dispatch") else "Limit: " if name == "limits" else f"{name}: "
                )
                labels[f"{name}.{key}"] = f"{owner}{str(field.title).lower()}" if owner else str(field.title)
    return labels


def label_of(study: Study, parameter: str) -> str:
    return numeric_parameters(study).get(parameter, parameter)


def title_of(study: Study, parameter: str) -> str:
    """The parameter's label with its unit."""
    owner, _, key = parameter.rpartition(".")
    record = next((asset for asset in study.assets if asset.name == owner), getattr(study, owner, None))
    field = type(record).model_fields.get(key) if isinstance(record, Record) else None
    unit = field.json_schema_extra.get("unit") if field and isinstance(field.json_schema_extra, dict) else ""
    return label_of(study, parameter) + (f", {unit}".replace("currency", study.economics.currency) if unit else "")


def scaled(study: Study, parameter: str, factor: float) -> float:
    value = study.value_of(parameter)
    if type(value) not in (int, float) or not value:
        raise InputError(
            f"{parameter} is {'not set' if value is None else repr(value)[:40]}, so it cannot be varied by a share of "
            "itself. Give it a value in the study, or choose another parameter."
        )
    return round(value * factor) if type(value) is int else float(f"{value * factor:.10g}")


def refuse_searched(study: Study, parameter: str) -> None:
    study.value_of(parameter)
    owner, _, key = parameter.rpartition(".")
    name = getattr(getattr(study, owner), "name", owner) if owner in ("battery", "converter") else owner
    if (key == "count" and name in study.search) or (key == STRATEGY_KEY and key in study.search):
        raise InputError(f"{parameter} is chosen by the search. Vary something else, or take it out of [search].")
