"""Downloads whole local years of weather, and writes them as one site file."""

import datetime as dt
import gzip
import io
import os
from dataclasses import dataclass, field
from functools import partial
from numbers import Integral
from pathlib import Path

import pandas as pd
import pyarrow as pa
import requests
from pyarrow import csv

from skerry.errors import InputError
from skerry.files import write_file
from skerry.site.download import kept_replies
from skerry.site.download.client import Client
from skerry.site.download.place import check_place, place_label, zone_at
from skerry.site.download.services import WeatherService, service_named
from skerry.site.download.years import Year, fetch_year
from skerry.site.formats.services.satellites_and_models import DOWNLOAD_TITLE
from skerry.site.inspection import counted
from skerry.site.kinds import LONGEST_YEARS
from skerry.site.notation.zones import zone_label
from skerry.site.spec import SiteFile
from skerry.work import Progress, silent

USUAL_YEARS = 20
_MOST_FAULTY_IN_A_ROW = 5
"""After so many incomplete years, the search for earlier ones that could take their place is given up."""


@dataclass(frozen=True)
class Weather:
    """A downloaded site file, and what it holds."""

    name: str
    content: bytes = field(repr=False)
    source: str
    latitude: float
    longitude: float
    elevation_m: float | None
    utc_offset_h: float
    years: tuple[int, ...]
    left_out: dict[int, str]
    """The years that are not complete, each with the reason."""
    credit: str
    notes: tuple[str, ...]

    @property
    def file(self) -> SiteFile:
        """For a study's `site.files`."""
        return SiteFile(path=self.name, content=self.content)

    @property
    def site_elevation_m(self) -> float | None:
        """For a study's `site.elevation_m`, whose range ends below the highest mountains."""
        return None if self.elevation_m is None else float(min(round(self.elevation_m), 6000))

    @property
    def summary(self) -> str:
        elevation = "" if self.elevation_m is None else f", {self.elevation_m:,.0f} m above sea level"
        return (
            f"{counted(len(self.years), 'year')} of weather ({_span(list(self.years))}) from {self.source} for "
            f"{place_label(self.latitude, self.longitude)}{elevation}, in {zone_label(self.utc_offset_h)}."
        )

    def save(self, path: str | Path) -> None:
        """A name that ends in .gz gives a compressed file."""
        packed = Path(path).suffix.lower() == ".gz"
        write_file(Path(path), gzip.compress(self.content, 6, mtime=0) if packed else self.content)


def download_weather(
    latitude: float,
    longitude: float,
    first_year: int | None = None,
    last_year: int | None = None,
    service: str = "nasa-power",
    *,
    utc_offset_h: float | None = None,
    api_key: str | None = None,
    progress: Progress = silent,
) -> Weather:
    """Hourly sun, wind and temperature at a position, which is sent to the service.

    Without `first_year`, it gives the last 20 complete years. `utc_offset_h` overrides the time zone of the position.
    `api_key` is a paid key for Open-Meteo, by default that in SKERRY_OPEN_METEO_KEY.
    """
    provider = service_named(service)
    check_place(latitude, longitude, utc_offset_h)
    latitude, longitude = round(float(latitude), 4) + 0.0, round(float(longitude), 4) + 0.0
    offset_h = zone_at(latitude, longitude)[1] if utc_offset_h is None else float(utc_offset_h)
    candidates = _candidate_years(provider, first_year, last_year)
    wanted = len(candidates) if first_year else min(len(candidates), USUAL_YEARS)
    kept: dict[int, Year] = {}
    left_out: dict[int, str] = {}

    def tell(year: int, remark: str) -> None:
        done = len(kept) + len(left_out) * bool(first_year)
        progress(done / wanted, f"Downloading {year} from {provider.name}" + f": {remark}" * bool(remark))

    kept_replies.forget_old()
    with requests.Session() as session:
        client = Client(provider, key_for(provider, api_key), session)
        for year in candidates:
            hopeless = not first_year and all(year + 1 + back in left_out for back in range(_MOST_FAULTY_IN_A_ROW))
            if len(kept) == wanted or hopeless:
                break
            tell(year, "")
            if year == dt.date.today().year:
                left_out[year] = "it is not over yet"
                continue
            fetched = fetch_year(client, latitude, longitude, offset_h, year, partial(tell, year))
            if fault := fetched.fault(provider):
                left_out[year] = fault
            else:
                kept[year] = fetched
    if not kept:
        year, why = min(left_out.items())
        raise InputError(
            f"{provider.name} has no complete year of {_span(list(left_out))} for {place_label(latitude, longitude)}. "
            f"{year} is left out, because {why}. Choose earlier years, or the other service."
        )
    progress(1, "Writing the weather file")
    return _weather(provider, latitude, longitude, offset_h, dict(sorted(kept.items())), dict(sorted(left_out.items())))


def key_for(service: WeatherService, api_key: str | None) -> str | None:
    """A key is never sent to a service that takes none."""
    return (service.paid_url and (api_key or os.environ.get("SKERRY_OPEN_METEO_KEY", "")).strip()) or None


def _candidate_years(service: WeatherService, first: int | None, last: int | None) -> range:
    """The years to try, from the latest backwards."""
    now = dt.date.today().year
    for name, year in (("first", first), ("last", last)):
        if year is not None and not (isinstance(year, Integral) and service.first_year <= year <= now):
            raise InputError(
                f"The {name} year is {year}, but the record of {service.name} starts in {service.first_year}, and "
                f"{now - 1} is the last whole year. Give a year from {service.first_year} to {now - 1}."
            )
    last = last or max(now - 1, first or 0)
    if first and first > last:
        raise InputError(f"The first year, {first}, is after the last, {last}. Swap them.")
    if first and last - first >= LONGEST_YEARS:
        raise InputError(f"A site holds at most {LONGEST_YEARS} years. Start in {last - LONGEST_YEARS + 1} or later.")
    return range(last, (first or max(service.first_year, last - LONGEST_YEARS + 1)) - 1, -1)


def _span(years: list[int]) -> str:
    return "-".join(map(str, sorted({min(years), max(years)})))


def _weather(
    service: WeatherService,
    latitude: float,
    longitude: float,
    offset_h: float,
    kept: dict[int, Year],
    left_out: dict[int, str],
) -> Weather:
    latest = kept[max(kept)]
    reply, answer = latest.reply, latest.answer
    credit = service.credit.format(version=f" {answer.version}".rstrip(), date=dt.date.fromisoformat(answer.accessed))
    notes = [f"{year} is left out, because {why}." for year, why in left_out.items()]
    notes += [
        f"{service.name} lacks {counted(one.missing_h, 'hour')} of {year}, filled from the hours or days nearby."
        for year, one in kept.items()
        if one.missing_h
    ]
    if reply.cell:
        notes.append(f"The weather is that of the model's cell centred on {place_label(*reply.cell)}.")
    facts = {
        "Source": service.name,
        "Credit": credit,
        "Latitude": latitude,
        "Longitude": longitude,
        "Elevation": None if reply.elevation_m is None else f"{reply.elevation_m:g} m ({service.elevation_is})",
        "Time zone": f"{offset_h:+g} (hours from UTC, with no daylight saving)",
        "Stamps": "each timestamp is the start of its hour",
        "Years": _span(list(kept)),
        "Years left out": " ".join(map(str, left_out)) or None,
    }
    lines = [DOWNLOAD_TITLE, *(f"{key}: {value}" for key, value in facts.items() if value is not None)]
    lines += [f"Note: {note}" for note in notes]
    table = pd.concat([one.completed(service) for one in kept.values()])
    where = place_label(round(latitude, 2), round(longitude, 2)).replace("°", "").replace(", ", "_")
    return Weather(
        name=f"{service.key}_{where}_{_span(list(kept))}.csv",
        content="".join(f"# {line}\n" for line in lines).encode() + _as_csv(table),
        source=service.name,
        latitude=latitude,
        longitude=longitude,
        elevation_m=reply.elevation_m,
        utc_offset_h=offset_h,
        years=tuple(kept),
        left_out=left_out,
        credit=credit,
        notes=tuple(notes),
    )


def _as_csv(table: pd.DataFrame) -> bytes:
    """pyarrow writes twenty years in a tenth of the time that pandas takes."""
    stamps = pa.array(table.index.to_numpy().astype("datetime64[m]").astype(str))
    columns = {"time": stamps} | {str(name): pa.array(values.round(2) + 0.0) for name, values in table.items()}
    stream = io.BytesIO()
    csv.write_csv(pa.table(columns), stream, csv.WriteOptions(include_header=False, quoting_style="none"))
    return f"{','.join(columns)}\n".encode() + stream.getvalue().replace(b"T", b" ")
