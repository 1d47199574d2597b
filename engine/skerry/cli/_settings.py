"""Values given as --set KEY=VALUE."""

import json
import re
import tomllib
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from skerry.errors import InputError

if TYPE_CHECKING:
    from skerry.parameters import Record


def alternatives(schema: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """A JSON schema, each of its alternatives, and those of its items."""
    yield schema
    for part in (*schema.get("anyOf", ()), *([schema["items"]] if "items" in schema else ())):
        yield from alternatives(part)


def as_typed(value: Any) -> str:
    if isinstance(value, list):
        return ",".join(map(as_typed, value))
    return "" if value is None else value if isinstance(value, str) else json.dumps(value)


def values_of(settings: list[str], record: "type[Record]") -> dict[str, Any]:
    """Each is read as the kind of value that the record's key takes."""
    schemas = record.model_json_schema()["properties"]
    values: dict[str, Any] = {}
    for setting in settings:
        key, equals, words = (part.strip() for part in setting.partition("="))
        key = key.replace("-", "_")
        if not (equals and key):
            raise InputError(f"--set {setting} should be a key, an equals sign and a value: --set KEY=VALUE.")
        if key in values:
            raise InputError(f"--set gives {key} twice. Keep one; a list has commas.")
        kinds = {part.get("type") for part in alternatives(schemas.get(key, {}))} - {None, "null"}
        as_text = kinds - {"array"} == {"string"}  # A group may be called 2024.
        if "array" in kinds and not words.startswith("["):
            values[key] = [item.strip() if as_text else _value(item) for item in words.split(",") if item.strip()]
        else:
            values[key] = words if kinds == {"string"} and not words.startswith('"') else _value(words)
    return values


def _value(words: str) -> Any:
    """As a study file would read it, or else the words themselves."""
    try:
        return tomllib.loads(f"value = {words}")["value"]
    except (tomllib.TOMLDecodeError, RecursionError):
        words = words.strip()
        return float(words) if re.fullmatch(r"-?(\d*\.\d+|\d+\.)", words) else words
