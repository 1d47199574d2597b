"""A parameter's values as people read them: a fraction in percent, and a count of PV or batteries as its size."""

from collections.abc import Iterable
from numbers import Real
from typing import Any, NamedTuple

import pandas as pd

from skerry.errors import InputError
from skerry.money import ALL_DIGITS, is_money, money_text
from skerry.parameters import percent_unit, unit_of
from skerry.study.labels import label_of
from skerry.study.model import Study, field_of
from skerry.study.prices import unit_size
from skerry.study.sizes import amount_text, is_counted

_TIMES = "\N{MULTIPLICATION SIGN} "
_SIZE_KEYS = ("rated_kw", "capacity_kwh", "area_m2", "efficiency")


class Shown(NamedTuple):
    label: str
    unit: str = ""
    factor: float = 1
    currency: str = ""  # It stands for "currency" in the unit.

    @property
    def title(self) -> str:
        """For an axis or a column."""
        unit = self.unit.replace(_TIMES, "units of ").replace("currency", self.currency)
        return self.label + f", {unit}" * bool(unit)

    def number(self, value: Any) -> Any:
        """Whatever is not a number, such as a strategy, stays as it is."""
        if self.factor == 1 or not isinstance(value, Real):
            return value
        return float(f"{self.factor * value:.12g}")

    def text(self, value: Any) -> str:
        if pd.api.types.is_bool(value):
            return "yes" if value else "no"
        if not isinstance(value := self.number(value), Real):
            return str(value)
        if is_money(self.unit):
            return money_text(float(value), self.currency, self.unit.replace(" per ", "/"), digits=ALL_DIGITS)
        return f"{value:,.12g}{' ' * (self.unit[:1] not in ('', '%'))}{self.unit}"


def shown_as(study: Study, parameter: str, varied: Iterable[object] = ()) -> Shown:
    """Where the size of a unit is among the parameters that are `varied`, its count stays a count."""
    name, _, key = parameter.rpartition(".")
    group = next((group for group in study.assets if group.name == name), None)
    currency = study.economics.currency
    fixed_size = not {f"{name}.{size}" for size in _SIZE_KEYS} & set(varied)
    if group and fixed_size and key in ("capital_cost", "replacement_cost"):
        return Shown(label_of(study, parameter), f"currency per {amount_text(group, 1)}", 1, currency)
    if group and fixed_size and key == "count":
        if is_counted(group):
            return Shown(name, _TIMES + amount_text(group, 1))
        size, unit = unit_size(group)
        return Shown(name, unit, size)
    try:
        field = field_of(study, parameter)
    except InputError:
        return Shown(parameter)
    if unit := percent_unit(field):
        return Shown(label_of(study, parameter), unit, 100)
    return Shown(label_of(study, parameter), unit_of(field), 1, currency)
