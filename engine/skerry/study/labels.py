"""A study's parameters, such as "diesel.count", under the labels that the forms give them."""

from typing import get_args, get_origin

from pydantic.fields import FieldInfo

from skerry.errors import InputError
from skerry.parameters import Record, records_in
from skerry.study.model import Study, field_of

_SELF_EXPLAINING = ("economics", "site", "dispatch")
_TABLES_OF_ASSUMPTIONS = (*_SELF_EXPLAINING, "limits", "grid")


def parameters_of(study: Study) -> dict[str, str]:
    """Those that take one number or word, with their labels."""
    return {parameter: _label(study, parameter, field) for parameter, field in _fields(study).items()}


def numeric_parameters(study: Study) -> dict[str, str]:
    """Those that hold an assumption as a number, which no search chooses."""
    return {
        parameter: label
        for parameter, label in parameters_of(study).items()
        if (type(study.value_of(parameter)) is float or parameter.endswith((".years", ".planned_outage_h")))
        and parameter.rpartition(".")[0] in (*_TABLES_OF_ASSUMPTIONS, *study.counts, *_events(study))
    }


def assumed_parameters(study: Study) -> set[str]:
    """Those that still have the value that was assumed for them."""
    return {name for name, value in study.assumed.items() if _field(study, name) and study.value_of(name) == value}


def names_in(study: Study) -> list[str]:
    """Of the groups, the load points and the events. No two may be the same."""
    return [*study.counts, *(point.name for point in study.load_points), *_events(study)]


def label_of(study: Study, parameter: str) -> str:
    field = _field(study, parameter)
    return _label(study, parameter, field) if field else parameter


def _events(study: Study) -> list[str]:
    return [*(entry.name for entry in study.harsh_weather), *(entry.name for entry in study.common_outages)]


def _field(study: Study, parameter: str) -> FieldInfo | None:
    try:
        return field_of(study, parameter)
    except InputError:
        return None


def _fields(study: Study) -> dict[str, FieldInfo]:
    return {
        f"{getattr(record, 'name', table)}.{key}": field
        for table, value in study
        for record in (value if isinstance(value, tuple) else [value])
        if isinstance(record, Record)
        for key, field in type(record).model_fields.items()
        if key != "name" and _is_single(field)
    }


def _is_single(field: FieldInfo) -> bool:
    kinds = map(get_origin, (field.annotation, *get_args(field.annotation)))
    return not any(records_in(field.annotation)) and tuple not in kinds


def _label(study: Study, parameter: str, field: FieldInfo) -> str:
    owner, title = parameter.rpartition(".")[0], str(field.title)
    if owner not in names_in(study) and owner in Study.model_fields:
        if owner in _SELF_EXPLAINING:
            return title
        owner = str(Study.model_fields[owner].title)
    return f"{owner}: {title if title[1:2].isupper() else title[0].lower() + title[1:]}"
