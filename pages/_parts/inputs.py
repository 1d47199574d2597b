"""The widget for one declared parameter. Pages use it through forms.py."""

import json
import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, NamedTuple, Union, get_args, get_origin

import streamlit as st
from pydantic.fields import FieldInfo

from _parts import percent, show
from _session import state
from skerry.parameters import Record, highest, percent_unit, unit_of
from skerry.reliability.methods import METHOD_NAMES
from skerry.result import FIGURES

Choices = Sequence[Any] | Mapping[Any, str]

ASSUMED = " :orange-badge[assumed]"

_LONG_TEXT = 1000
_CHOICE_NAMES = METHOD_NAMES | {key: figure.label for key, figure in FIGURES.items()}


class Nested(NamedTuple):
    kind: type[Record]
    many: bool
    optional: bool


def record_of(field: FieldInfo) -> Nested | None:
    """The record, or list of records, that the field holds."""
    kind, optional = _kinds(field.annotation)[0], NoneType in _kinds(field.annotation)
    many = get_origin(kind) is tuple
    kind = _kinds(get_args(kind)[0])[0] if many else kind
    return Nested(kind, many, optional) if isinstance(kind, type) and issubclass(kind, Record) else None


def input_for(
    field: FieldInfo,
    key: str,
    value: Any,
    edit: Callable[[Any], None],
    choices: Choices | None = None,
    *,
    unit: str | None = None,
    blank: str | None = None,
    assumed: bool = False,
    in_file: bool = True,
    share: bool = False,
) -> None:
    """`edit` gets the new value, or None for one that is left out. The record validates it, not the widget.

    `unit` replaces the declared one, and `blank` the words in an empty field. The help names the key if it is
    `in_file`. A field that is declared as a share, or that holds a `share` just now, is entered in percent.
    """
    kinds = [kind for kind in _kinds(field.annotation) if kind is not NoneType]
    kind, optional = kinds[0], NoneType in _kinds(field.annotation)
    description = str(field.description)
    if in_percent := percent_unit(field) or "%" * share:
        description, value, edit = percent.help_text(description), percent.scaled(value, 100), _from_percent(edit)
    unit = unit or in_percent or unit_of(field, state.study().economics.currency)
    label = show.plain(
        f"{field.title} ({unit})" if unit and not str(field.title).lower().endswith(unit) else field.title
    )
    label += ASSUMED * assumed
    is_option = key.startswith("options.")
    where = "As an option" if is_option else "In a study file"
    owner, _, name = key.rpartition(".")
    description += f" {FIGURES[name].help}" if owner == "study.limits" and name in FIGURES else ""
    written = f"\n\n{where}: `{name}`" + ", as a fraction" * bool(in_percent)
    about: dict[str, Any] = {"help": show.message(description) + written * in_file}
    bound = partial(state.bound, key, group=owner)
    chosen_for_you = (is_option or get_origin(kind) is Literal) and "if left out" in str(field.description).lower()
    blank = blank or ("Required" if field.is_required() else "Automatic" if chosen_for_you else "Not set")
    item = _kinds(get_args(kind)[0])[0] if get_origin(kind) is tuple else None
    if choices is None and len(kinds) == 1 and get_origin(item or kind) is Literal:
        choices = {choice: _CHOICE_NAMES.get(choice, choice) for choice in get_args(item or kind)}

    if choices is not None:
        labels = dict(choices) if isinstance(choices, Mapping) else {choice: str(choice) for choice in choices}
        labels |= {old: str(old) for old in (value or [] if item else [value]) if old not in (None, *labels)}
        menu: dict[str, Any] = {"options": list(labels), "format_func": labels.get, "placeholder": blank, **about}
        if item:
            st.multiselect(
                label, **menu, **bound(list(value or []), lambda new: edit(new or None if optional else new))
            )
        else:
            st.selectbox(label, index=None if optional or value is None else 0, **menu, **bound(value, edit))
    elif kinds == [bool] and not optional:
        st.toggle(label, **about, **bound(value, edit))
    elif kinds == [bool]:
        answers = {True: "Yes", False: "No"}
        st.selectbox(label, answers, None, answers.__getitem__, placeholder=blank, **about, **bound(value, edit))
    elif kinds in ([int], [float]):
        step, style = (1, "%d") if kind is int else (0.01 if highest(field) <= 2 and not in_percent else 1.0, "%g")
        binding = bound(None if value is None else kind(value), edit)
        st.number_input(label, value=None, step=step, format=style, placeholder=blank, **about, **binding)
    elif kinds == [str]:
        long = any(getattr(rule, "max_length", 0) > _LONG_TEXT for rule in field.metadata)
        binding = bound(value or "", lambda words: edit(words.strip() or None))
        (st.text_area if long else st.text_input)(label, placeholder=blank, **about, **binding)
    elif get_origin(item) is tuple:
        lines = "\n".join(_listed(row) for row in value or ())
        binding = bound(lines, lambda words: edit([_items(row) for row in words.splitlines() if row.strip()] or None))
        st.text_area(label, placeholder="One row a line, with commas between its numbers", **about, **binding)
    elif item:
        binding = bound(_listed(value or ()), lambda words: edit(_items(words, item is str) or None))
        st.text_input(label, placeholder=f"{blank}; a list with commas", **about, **binding)
    else:
        words = "" if value is None else value if isinstance(value, str) else json.dumps(value)
        st.text_input(label, placeholder=blank, **about, **bound(words, lambda new: edit(_parsed(new))))


def _from_percent(edit: Callable[[Any], None]) -> Callable[[Any], None]:
    return lambda typed: edit(percent.scaled(typed, 0.01))


def _kinds(annotation: Any) -> list[Any]:
    """The alternatives of a type, without their annotations."""
    if get_origin(annotation) is Annotated:
        return _kinds(get_args(annotation)[0])
    if get_origin(annotation) in (Union, UnionType):
        return [kind for part in get_args(annotation) for kind in _kinds(part)]
    return [annotation]


def _listed(values: Sequence[Any]) -> str:
    return ", ".join(f"{value:.12g}" if isinstance(value, float) else str(value) for value in values)


def _items(words: str, as_text: bool = False) -> list[Any]:
    parts = [part.strip() for part in re.split("," if as_text else r"[,;\s]", words) if part.strip()]
    return parts if as_text else [_parsed(part) for part in parts]


def _parsed(words: str) -> Any:
    """The number, list or table that the text holds, or else the text itself."""
    try:
        return json.loads(words)
    except (ValueError, RecursionError):
        return words.strip() or None
