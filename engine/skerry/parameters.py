"""How a parameter is declared, once, for the file format, the forms and the reference page."""

import difflib
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Self, get_args

from pydantic import BaseModel, ConfigDict, Field, ValidationError, ValidationInfo, field_validator
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from skerry.errors import InputError

# Far above any real rating or price, and low enough that products of parameters stay finite.
LARGEST = 1e15


def about(label: str, help: str, unit: str = "", *, advanced: bool = False, share: bool = True, **bounds: Any) -> Any:
    """Describe a parameter, inside `Annotated`. In `unit`, "currency" stands for the study's own.

    A number that has no unit and cannot exceed 1 is shown as a fraction of something, unless `share` is False.
    """
    extra: dict[str, Any] = {"unit": unit, "advanced": advanced, "share": share}
    return Field(title=label, description=help, json_schema_extra=extra, **bounds)


def unit_of(field: FieldInfo, currency: str = "currency") -> str:
    return str(_extra(field).get("unit", "")).replace("currency", currency)


def shown_unit(field: FieldInfo, currency: str) -> str:
    """As `unit_of`, but a share says that it is a fraction, so that it is not taken for a percentage."""
    unit = unit_of(field, currency)
    if _extra(field).get("share") and 0 < highest(field) <= 1 and unit in ("", "1/year", "1/h"):
        return unit.replace("1/", "fraction/") or "fraction"
    return unit


def percent_unit(field: FieldInfo) -> str:
    """The unit of a share, which people read and enter in percent. Otherwise nothing."""
    unit = shown_unit(field, "")
    return unit.replace("fraction", "%") if unit.startswith("fraction") else ""


def highest(field: FieldInfo) -> float:
    return min((getattr(rule, name, LARGEST) for rule in field.metadata for name in ("le", "lt")), default=LARGEST)


def is_advanced(field: FieldInfo) -> bool:
    return bool(_extra(field).get("advanced"))


def _extra(field: FieldInfo) -> Mapping[str, Any]:
    return field.json_schema_extra if isinstance(field.json_schema_extra, dict) else {}


class Record(BaseModel):
    """An immutable, validated table of the study file."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @field_validator("*", mode="before")
    @classmethod
    def _plausible_number(cls, value: Any, info: ValidationInfo) -> Any:
        if isinstance(value, bool) and cls.model_fields[str(info.field_name)].annotation not in (bool, bool | None):
            raise ValueError("true and false mean nothing here. Give a value of the kind that the key asks for.")
        if isinstance(value, int | float) and info.field_name != "seed":
            if abs(value) > LARGEST:
                raise ValueError("the number is too large to be plausible. Check its unit.")
            if 0 < abs(value) < 1 / LARGEST:
                raise ValueError(f"{value} is too small to be plausible. Check its unit, or write 0.")
        return value

    @classmethod
    def checked(cls, values: Mapping[str, Any], where: str = "") -> Self:
        """Build the record, or raise an InputError with one line for each fault."""
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            lines = dict.fromkeys(_explain(cls, values, fault, where) for fault in error.errors())
            raise InputError("\n".join(lines)) from None

    def given(self) -> dict[str, Any]:
        """The values that were stated, as opposed to left at their defaults."""
        stated = self.model_fields_set
        return {key: value for key, value in vars(self).items() if key in stated}

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some values changed."""
        return self.checked(self.given() | changes, vars(self).get("name", ""))


def nearest(word: str, known: list[str]) -> str:
    """The remedy for a misspelt name."""
    if not known:
        return "There are none."
    match = difflib.get_close_matches(word.lower(), known, n=1, cutoff=0.5)
    return f"Did you mean {match[0]}?" if match else f"Choose from: {', '.join(known)}."


def require_known(what: str, name: object, known: Iterable[str]) -> None:
    """Refuse a name that is not among the `known`. None, which leaves the choice to Skerry, is accepted."""
    if name is not None and name not in (names := list(known)):
        raise InputError(f"{what} {name} is not known. {nearest(str(name), names)}")


def records_in(annotation: Any) -> Iterator[type[Record]]:
    if isinstance(annotation, type) and issubclass(annotation, Record):
        yield annotation
    for argument in get_args(annotation):
        yield from records_in(argument)


def _explain(root: type[Record], values: Any, fault: ErrorDetails, where: str) -> str:
    owner, record, path, key = root, root, where, ""
    for step in fault["loc"]:
        if isinstance(step, int):
            values = values[step] if isinstance(values, list | tuple) and step < len(values) else None
            name = values.get("name") if isinstance(values, Mapping) else None
            path += f'["{name}"]' if isinstance(name, str) and name else f"[{step + 1}]"
            continue
        values = values.get(step) if isinstance(values, Mapping) else None
        owner, key, path = record, step, f"{path}.{step}" if path else step
        if field := record.model_fields.get(step):
            record = next(records_in(field.annotation), record)
    field = owner.model_fields.get(key)
    meaning = f" {field.description}" if field and field.description else ""
    match fault["type"]:
        case "extra_forbidden":
            return f"{path} is not a known key. {nearest(key, list(owner.model_fields))}"
        case "missing":
            return f"{path} is missing. Add it.{meaning}"
        case "value_error":
            reason = str(fault["ctx"]["error"])
            return f"{path}: {reason}" if path else reason
        case "tuple_type" if isinstance(fault["input"], Mapping):
            return f"{path} is a list of tables. Head each one with double brackets: [[{path}]]."
        case "tuple_type":
            return f"{path} is {fault['input']!r:.60}, but should be a list in square brackets.{meaning}"
        case "model_type":
            return f"{path} should be one table. Head it with single brackets: [{path}]."
    wanted = fault["msg"].removeprefix("Input ").partition(", unable to parse")[0]
    return f"{path} is {fault['input']!r:.60}, but {wanted}.{meaning}"
