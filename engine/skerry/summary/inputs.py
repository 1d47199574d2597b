"""A study's inputs as tables."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any

import pandas as pd

from skerry.money import ALL_DIGITS, is_money, money_text
from skerry.parameters import Record, shown_unit
from skerry.study.labels import assumed_parameters, label_of
from skerry.study.model import Study, field_of
from skerry.study.shown import shown_as
from skerry.study.sizes import group_text
from skerry.summary.cells import named_by_user

Wanted = Callable[[Record, str], bool]


def inputs(study: Study, skip: Collection[str] = (), wanted: Wanted = lambda *_: True) -> pd.DataFrame:
    """Every `wanted` input that has a value, defaults included, except the tables in `skip`."""
    currency = study.economics.currency
    rows = [(*row, unit.replace("currency", currency)) for *row, unit in _rows(study, skip, wanted)]
    return pd.DataFrame(rows, columns=["Part", "Input", "Value", "Unit"], dtype=object)


def inputs_in_words(study: Study, skip: Collection[str] = (), wanted: Wanted = lambda *_: True) -> pd.DataFrame:
    """As `inputs`, with each value and its unit as one text."""
    currency = study.economics.currency
    rows = [(*row, _input_text(value, unit, currency)) for *row, value, unit in _rows(study, skip, wanted)]
    return pd.DataFrame(rows, columns=["Part", "Input", "Value"])


def _rows(study: Study, skip: Collection[str], wanted: Wanted) -> list[tuple[str, str, Any, str]]:
    kept = study.model_copy(update=dict.fromkeys(skip))
    rows = [row for row in _inputs(kept, "", wanted) if row[0]]
    if len(study.generators) > 1 and study.dispatch.commitment == "listed":
        rows.append(("Dispatch", "Generators start in the order", ", ".join(g.name for g in study.generators), ""))
    rows += [("Search", name, ", ".join(map(str, span)), "") for name, span in (kept.search or {}).items()]
    rows += [("Base", name, count, "units") for name, count in (kept.base or {}).items()]
    rows += [("Assumed, not known", owner, titles, "") for owner, titles in assumed_inputs(study).items()]
    return rows


def assumed_inputs(study: Study) -> dict[str, str]:
    """By group or table, a list of the inputs that still have the value that was assumed."""
    assumed, titles = assumed_parameters(study), defaultdict(list)
    for parameter in filter(assumed.__contains__, study.assumed):
        titles[parameter.rpartition(".")[0]].append(str(field_of(study, parameter).title))
    return {owner: ", ".join(own) for owner, own in titles.items()}


def differences(studies: Mapping[str, Study]) -> pd.DataFrame:
    """The inputs in which the studies differ, a column for each study."""
    values = {
        name: {f"{part}: {label}": text for part, label, text in inputs_in_words(study).to_numpy()}
        for name, study in studies.items()
    }
    table = pd.DataFrame(values, dtype=object).fillna("not set").rename_axis(index=" ")
    return named_by_user(table[table.nunique(axis="columns") > 1])


def _input_text(value: object, unit: str, currency: str) -> str:
    """An input is the planner's own number, so it keeps all its digits. A fraction reads better in percent."""
    if value is None:
        return "not set"
    if is_money(unit) and isinstance(value, int | float):
        return money_text(value, currency, unit, digits=ALL_DIGITS)
    if unit.startswith("fraction") and isinstance(value, int | float):
        return f"{100 * value:,.12g}%{unit.removeprefix('fraction')}"
    if unit == "°":
        return f"{value:.12g}°"
    grouped = isinstance(value, float) or (isinstance(value, int) and unit)  # A seed is a name, not an amount.
    return (f"{value:,.12g} {unit}" if grouped else f"{value} {unit}").rstrip()


def settings_text(study: Study, values: Mapping[str, Any]) -> str:
    """Some parameters with these values, as "900 kWh of battery; Fuel price = $1.20 per litre"."""
    currency = study.economics.currency
    units = {parameter: shown_unit(field_of(study, parameter), "currency") for parameter in values}
    values = {name: float(f"{value:.6g}") if isinstance(value, float) else value for name, value in values.items()}
    texts = {
        name: f"{label_of(study, name)} = {_input_text(values[name], unit, currency)}" for name, unit in units.items()
    }
    for group in study.assets:
        # Where the size of a unit changes too, the count stays a count.
        if (name := f"{group.name}.count") in values and shown_as(study, name, values).label == group.name:
            texts[name] = group_text(group, values[name])
    return "; ".join(texts.values())


def _inputs(record: Record, part: str, wanted: Wanted) -> Iterator[tuple[str, str, Any, str]]:
    for key, field in type(record).model_fields.items():
        value = getattr(record, key)
        if key == "groups":
            value = value or "all"
        if value is None or value == () or not field.title or key == "name" or not wanted(record, key):
            continue
        members = value if isinstance(value, tuple) else (value,)
        if isinstance(members[0], Record):
            for number, member in enumerate(members, start=1):
                name = getattr(member, "name", getattr(member, "path", number if len(members) > 1 else ""))
                title = f"{part}, {field.title.lower()}" if part else field.title
                yield from _inputs(member, title if name in ("", key) else f"{title}: {name}", wanted)
            continue
        if isinstance(value, bool):
            value = "yes" if value else "no"
        shown = _listed(value) if isinstance(value, tuple) else value
        yield part, field.title, shown, shown_unit(field, "currency")


def _listed(values: tuple[Any, ...]) -> str:
    if isinstance(values[0], tuple):  # A power curve.
        return "; ".join(f"{speed_ms:g} m/s, {kw:g} kW" for speed_ms, kw in values)
    return ", ".join(f"{item:.12g}" if isinstance(item, float) else str(item) for item in values)
