"""The weather services: what each is asked, what it answers with, and its terms."""

import datetime as dt
import os
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from skerry.errors import InputError
from skerry.site.download import replies
from skerry.site.kinds import Kind


class Variable(NamedTuple):
    code: str
    kind: Kind
    label: str
    stamp_h: int = 0
    """How long after the start of its hour a value is stamped."""


@dataclass(frozen=True)
class WeatherService:
    key: str
    name: str
    url: str
    first_year: int
    variables: tuple[Variable, ...]
    query: Callable[[str, dt.date, dt.date], dict[str, str]]
    """The parameters beside the position, given the variables' codes and the first and last day."""
    reader: Callable[[str], replies.Reply]
    about: str
    terms: str
    credit: str
    """With places for the service's {version} and the {date} of access."""
    elevation_is: str
    paid_url: str | None = None

    @property
    def url_variable(self) -> str:
        return f"SKERRY_{self.key.upper().replace('-', '_')}_URL"

    @property
    def mirror(self) -> str | None:
        return os.environ.get(self.url_variable, "").strip() or None

    def endpoint(self, api_key: str | None = None) -> str:
        return self.mirror or (api_key and self.paid_url) or self.url


NASA_POWER = WeatherService(
    key="nasa-power",
    name="NASA POWER",
    url="https://power.larc.nasa.gov/api/temporal/hourly/point",
    first_year=2001,
    variables=(
        Variable("ALLSKY_SFC_SW_DWN", "irradiance", "GHI"),
        Variable("T2M", "temperature", "temperature"),
        Variable("WS10M", "wind_speed", "wind speed 10 m"),
        Variable("WS50M", "wind_speed", "wind speed 50 m"),
    ),
    query=lambda codes, first, last: {
        "parameters": codes,
        "community": "RE",
        "start": f"{first:%Y%m%d}",
        "end": f"{last:%Y%m%d}",
        "format": "CSV",
        "time-standard": "UTC",
    },
    reader=replies.nasa_power,
    about="Sun from satellites, and wind at 10 m and 50 m from the MERRA-2 model, in cells about 55 km wide.",
    terms="Free for any use. NASA asks to be credited, and to be told of publications.",
    credit="Weather data from the Prediction of Worldwide Energy Resource (POWER) Project of the NASA Langley Research "
    "Center (LaRC), funded through the NASA Earth Science/Applied Science Program. POWER Hourly{version}, accessed "
    "{date:%Y/%m/%d}.",
    elevation_is="the mean of the model's cell",
)
OPEN_METEO = WeatherService(
    key="open-meteo",
    name="Open-Meteo",
    url="https://archive-api.open-meteo.com/v1/archive",
    paid_url="https://customer-archive-api.open-meteo.com/v1/archive",
    first_year=1940,
    variables=(
        Variable("shortwave_radiation", "irradiance", "GHI", stamp_h=1),
        Variable("temperature_2m", "temperature", "temperature"),
        Variable("wind_speed_10m", "wind_speed", "wind speed 10 m"),
        Variable("wind_speed_100m", "wind_speed", "wind speed 100 m"),
    ),
    query=lambda codes, first, last: {
        "start_date": first.isoformat(),
        "end_date": last.isoformat(),
        "hourly": codes,
        "models": "era5",  # The default is a blend of models, which has a step in 2017.
        "wind_speed_unit": "ms",
        "timezone": "GMT",
    },
    reader=replies.open_meteo,
    about="Sun, and wind at 10 m and 100 m, from the ERA5 model, in cells about 28 km wide.",
    terms="Free for non-commercial use only. Commercial work, which a consultant's study probably is, needs a paid "
    "key from open-meteo.com. The data are under CC BY 4.0, and must be credited wherever they are shown.",
    credit="Weather data by Open-Meteo.com (https://open-meteo.com/), under CC BY 4.0 "
    "(https://creativecommons.org/licenses/by/4.0/), from ERA5 (Hersbach et al. 2023, doi:10.24381/cds.adbb2d47), "
    "accessed {date:%Y/%m/%d}. Skerry moved the data to local time, and the radiation to the start of its hour.",
    elevation_is="from a terrain model",
)
SERVICES = {service.key: service for service in (NASA_POWER, OPEN_METEO)}


def service_named(key: str) -> WeatherService:
    if key not in SERVICES:
        raise InputError(f"There is no weather service called {key}. Choose {' or '.join(SERVICES)}.")
    return SERVICES[key]
