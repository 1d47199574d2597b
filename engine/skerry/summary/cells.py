"""Tables for people and for spreadsheets. A user's text never becomes a formula."""

import numbers
import re

import pandas as pd

from skerry.analyses.design.tornado import name_of, value_text
from skerry.analyses.designs import parameters_in
from skerry.money import is_money, money_number
from skerry.result import FIGURES, format_number
from skerry.study.model import Study
from skerry.study.shown import shown_as

_FORMULA = re.compile(r"\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|[\t\r]")
_KEY = re.compile(r"[a-z][a-z0-9_]*")
_ERROR = re.compile(r"_(standard_)?error$")
# How a column's name ends, and the unit that this stands for. The first match counts, and "..." marks words that stay.
_UNITS = {
    "_per_kwh": "currency/kWh",
    "_h_per_year": "h/year",
    "...cost_per_year": "currency",
    "...savings_per_year": "currency",
    "...cost": "currency",
    "...avoided": "currency",
    **dict.fromkeys(("...saving", "...cash", "...revenue", "...grant"), "currency"),
    "...irr": "%",
    "...loee_kwh": "kWh/year",
    "...lole_h": "h/year",
    "_per_year": "per year",
    "...payback_years": "years",
    "_per_h": "per hour",
    "_per_l": "currency/L",
    "_fraction": "%",
    "...share": "%",
    "...share_of_years": "%",
    "...outage_rate": "%",
    "_kwh": "kWh",
    "_kw": "kW",
    "_h": "h",
    "_l": "L",
    "_kg": "kg",
    "_ms": "m/s",
}


def csv_of(table: pd.DataFrame) -> bytes:
    """The table with all its digits. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    safe = with_index_as_columns(table).copy()
    for place, kind in enumerate(safe.dtypes):
        if not pd.api.types.is_numeric_dtype(kind) and not pd.api.types.is_datetime64_any_dtype(kind):
            safe.isetitem(place, safe.iloc[:, place].astype(object).map(_formula_escaped).to_numpy())
    # The byte order mark tells Excel that the file is UTF-8.
    return safe.rename(columns=_formula_escaped).to_csv(index=False, lineterminator="\r\n").encode("utf-8-sig")


def with_index_as_columns(table: pd.DataFrame) -> pd.DataFrame:
    """A meaningful index becomes the first columns; row numbers are dropped."""
    numbered = table.index.names == [None] and pd.api.types.is_integer_dtype(table.index)
    return table.reset_index(drop=numbered, allow_duplicates=True)


def headings(table: pd.DataFrame, currency: str) -> list[str]:
    """Of `with_index_as_columns(table)`."""
    columns = with_index_as_columns(table.head(0)).columns
    return [str(column) if table.attrs.get("named by user") else heading(column, currency) for column in columns]


def heading(column: object, currency: str = "$") -> str:
    """A column's name in words, with its unit: "battery_kwh" is "Battery, kWh". Other text stays as it is."""
    name = str(column)
    if name in FIGURES:
        return FIGURES[name].title(currency)
    if name.endswith(".count"):
        return f"Units of {name.removesuffix('.count')}"
    if not _KEY.fullmatch(name):
        return name
    if (key := _ERROR.sub("", name)) != name and key in FIGURES:
        return f"± {heading(key, currency)}"
    words, unit = _words_and_unit(name)
    words = words.replace("_", " ").capitalize().replace("kwh", "kWh")
    words = re.sub(
        r"\b(lole|loee|lolp|pv|co2|sai[df]i|caidi|asai|soc|irr)\b", lambda m: m[0].upper(), words, flags=re.I
    )
    return f"{words}, {unit.replace('currency', currency)}" if unit else words


def cell_text(column: object, value: object) -> str:
    """A cell under `heading(column)`, with only its significant digits."""
    if value is None or value is pd.NA or value is pd.NaT or value != value:
        return ""
    if pd.api.types.is_bool(value):
        return "yes" if value else "no"
    if not isinstance(value, numbers.Real):
        return str(value)
    number = float(value)
    if abs(number) == float("inf"):
        return "∞" if number > 0 else "-∞"
    if is_fraction(column):
        return format_number(100 * number, 6 if column == "asai" else 3)
    if is_money(_unit_of(column)):
        return money_number(number)
    if number.is_integer() and (isinstance(value, numbers.Integral) or abs(number) < 1e4):
        return f"{number:{',' if abs(number) >= 1e4 else ''}.0f}"
    return format_number(number, 4 if abs(number) >= 1000 else 3)


def is_fraction(column: object) -> bool:
    """Whether the column holds a fraction that is shown as a percentage."""
    return _unit_of(column) == "%"


def _unit_of(column: object) -> str:
    key = _ERROR.sub("", str(column))
    return FIGURES[key].unit if key in FIGURES else _words_and_unit(key)[1]


def _words_and_unit(name: str) -> tuple[str, str]:
    for ending, unit in _UNITS.items() if _KEY.fullmatch(name) else ():
        if name.endswith(ending.removeprefix("...")):
            return re.sub("_(kwh|h|(?<=payback_)years)$", "", name) if ending.startswith("...") else name.removesuffix(
                ending
            ), unit
    return name, ""


def _formula_escaped(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def in_planners_units(study: Study, table: pd.DataFrame) -> pd.DataFrame:
    """An analysis's table as it is shown: parameters have their labels, fractions are percent, and counts are sizes."""
    parameters = [column for column in map(str, table) if "." in column]
    if "design" in table:  # That says the same in words.
        chosen = parameters_in(parameters)
        table, parameters = table.drop(columns=chosen), [name for name in parameters if name not in chosen]
    if "parameter" in table:
        values = [value_text(study, *pair) for pair in zip(table["parameter"], table["value"], strict=True)]
        table = table.assign(parameter=[name_of(study, name) for name in table["parameter"]], value=values)
    columns = {name: shown_as(study, name, parameters) for name in parameters}
    table = table.assign(**{name: table[name].map(column.number) for name, column in columns.items()})
    return table.rename(columns={name: column.title for name, column in columns.items()})


def named_by_user(table: pd.DataFrame) -> pd.DataFrame:
    """Mark a table whose columns are users' names, which `headings` must leave as they are."""
    table.attrs["named by user"] = True
    return table
