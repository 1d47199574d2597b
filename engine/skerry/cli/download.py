"""skerry download"""

import sys
from pathlib import Path
from typing import Annotated

import typer

from skerry.cli._shared import Json, print_json, progress_bar
from skerry.errors import InputError

_SERVICE = (
    "nasa-power, which is free for any use, or open-meteo, which is free for non-commercial use only. "
    "SKERRY_OPEN_METEO_KEY holds a paid key."
)
_ZONE = "Local standard time minus UTC, in hours. Default: the time zone of the position."


def command(
    latitude: Annotated[float, typer.Option(help="In degrees. South is negative.")],
    longitude: Annotated[float, typer.Option(help="In degrees. West is negative.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="The file to write: .csv, or .csv.gz to compress.")],
    first_year: Annotated[int | None, typer.Option(help="Default: as far back as 20 complete years take.")] = None,
    last_year: Annotated[int | None, typer.Option(help="Default: last year.")] = None,
    service: Annotated[str, typer.Option(help=_SERVICE)] = "nasa-power",
    utc_offset: Annotated[float | None, typer.Option(help=_ZONE)] = None,
    as_json: Json = False,
) -> None:
    """Download years of hourly weather for a position, which is sent to the weather service."""
    from skerry.site.download.services import service_named
    from skerry.site.download.weather import download_weather

    provider = service_named(service)
    if not output.parent.is_dir():
        raise InputError(f"{output.parent} is not a folder. Make it, or choose another place.")
    if output.is_dir() or output.suffix.lower() in (".toml", ".skerry"):
        raise InputError(f"{output} is a folder or a study. Name a file to write, such as weather.csv.")
    print(f"{provider.name}: {provider.terms}", file=sys.stderr)
    with progress_bar() as progress:
        weather = download_weather(
            latitude, longitude, first_year, last_year, service, utc_offset_h=utc_offset, progress=progress
        )
    weather.save(output)
    if as_json:
        facts = {key: value for key, value in vars(weather).items() if key not in ("name", "content")}
        print_json({"file": str(output)} | facts)
    else:
        print(f"Wrote {output}: {weather.summary}", *(f"Note: {n}" for n in weather.notes), weather.credit, sep="\n")
