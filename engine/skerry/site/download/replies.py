"""Reads the replies of the weather services, in JSON or CSV, whichever was asked for."""

import io
import json
import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from skerry.errors import InputError


class BrokenReply(Exception):
    """A reply that is cut short, or is not data at all, although its status says that all is well."""


@dataclass(frozen=True)
class Reply:
    table: pd.DataFrame
    """The columns under the service's names, indexed by their stamps as hours since 1970 in UTC."""
    units: dict[str, str]
    elevation_m: float | None
    cell: tuple[float, float] | None = None
    """The latitude and longitude of the model's cell, where the service tells them."""
    version: str = ""


def read_reply(reader: Callable[[str], Reply], text: str) -> Reply:
    try:
        return reader(text.lstrip("\ufeff \r\n"))
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError):
        streaming = re.search(r"Unexpected error while streaming.*", text)
        is_data = text.lstrip().startswith(("{", "-BEGIN", "latitude"))
        said = streaming[0] if streaming else message_in(text, json_only=is_data)
        raise BrokenReply(said) from None


def message_in(text: str, *, json_only: bool = False) -> str:
    """What an error's body says. A gateway in front of the service may send a web page in place of JSON."""
    try:
        body = json.loads(text)
        said = next(body[key] for key in ("reason", "messages", "message", "detail", "header") if body.get(key))
        parts = said if isinstance(said, list) else [said]
        text = " ".join(str(part.get("msg", part) if isinstance(part, dict) else part) for part in parts)
    except (ValueError, AttributeError, StopIteration):
        text = "" if json_only else re.sub(r"(?is)<(head|script|style)\b.*?</\1>|<[^<>]*>", " ", text[:5000])
    return " ".join(text.split())


def nasa_power(text: str) -> Reply:
    if text.startswith("{"):
        body = json.loads(text)
        header, table = body.get("header", {}), pd.DataFrame(body["properties"]["parameter"])
        stamps = table.index.astype(np.int64)
        parts = [stamps // 10**6, stamps // 10**4 % 100, stamps // 100 % 100, stamps % 100]
        units = {name: about.get("units", "") for name, about in body.get("parameters", {}).items()}
        elevation = next(iter(body.get("geometry", {}).get("coordinates", [])[2:]), None)
        clock, fill = header.get("time_standard", "UTC"), header.get("fill_value")
        version = header.get("api", {}).get("version", "")
    else:
        top, table = _csv_from(text, "YEAR")
        parts = [pd.Index(table.pop(name)) for name in ("YEAR", "MO", "DY", "HR")]
        units = dict(re.findall(r"(?m)^(\w+)[ \t].*\(([^()]*)\)\s*$", top))
        elevation = _found(r"elevation.*?(-?[\d.]+) meters", top)
        clock, fill, version = _found(r"\bin (LST)\b", top) or "UTC", _found(r"missing.*: *(-?[\d.]+)", top), ""
    if clock.upper() != "UTC":
        raise InputError("NASA POWER sent solar time, although UTC was asked for. Try again later, or use Open-Meteo.")
    time = pd.to_datetime(pd.DataFrame(dict(zip(("year", "month", "day", "hour"), parts, strict=True))))
    table = _by_hour(table, pd.DatetimeIndex(time))
    return Reply(table.mask(table == float(fill or -999)), units, _elevation_m(elevation), version=str(version))


def open_meteo(text: str) -> Reply:
    if text.startswith("{"):
        facts = json.loads(text)
        table = pd.DataFrame({name: pd.Series(row) for name, row in facts["hourly"].items()})
        units = facts.get("hourly_units", {})
    else:
        top, table = _csv_from(text, "time")
        facts = dict(zip(*(line.split(",") for line in top.splitlines()[:2]), strict=False))
        units = dict(re.findall(r"(\w+) \((.*?)\)", ",".join(table.columns)))
        table.columns = pd.Index([name.partition(" (")[0] for name in table.columns])
    time = pd.DatetimeIndex(pd.to_datetime(table.pop("time"), format="ISO8601"))
    table = _by_hour(table, time - pd.Timedelta(seconds=float(facts.get("utc_offset_seconds", 0))))
    return Reply(
        table.rename(columns=lambda name: name.removesuffix("_era5")),
        {name.removesuffix("_era5"): unit for name, unit in units.items()},
        _elevation_m(facts.get("elevation")),
        (float(facts["latitude"]), float(facts["longitude"])) if "latitude" in facts else None,
    )


def _csv_from(text: str, first_column: str) -> tuple[str, pd.DataFrame]:
    """The lines above the first table, and that table."""
    start = ("\n" + text).index(f"\n{first_column},")
    rows = re.split(r"\n\s*\n", text[start:].strip())[0]
    if rows.count(",") != (rows.count("\n") + 1) * rows.partition("\n")[0].count(","):
        raise ValueError("a row is cut short")
    return text[:start], pd.read_csv(io.StringIO(rows), skipinitialspace=True).rename(columns=str.strip)


def _by_hour(table: pd.DataFrame, time: pd.DatetimeIndex) -> pd.DataFrame:
    table = table.astype(float).set_axis(time.to_numpy().astype("datetime64[h]").astype(np.int64))
    return table[~table.index.duplicated()]


def _found(pattern: str, text: str) -> str | None:
    return found[1] if (found := re.search(pattern, text, re.IGNORECASE)) else None


def _elevation_m(value: str | float | None) -> float | None:
    return float(value) if value is not None and -500 <= float(value) <= 9000 else None
