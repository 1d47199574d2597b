"""Services that give the weather of any place, from satellites and weather models."""

import re
from dataclasses import replace

from skerry.site.formats.metadata import Source, read_place
from skerry.site.formats.services.service import AIR, WIND, Service
from skerry.site.formats.table import Table
from skerry.site.inspection import Place
from skerry.site.notation.cells import fold
from skerry.site.notation.vocabulary import meaning_of
from skerry.site.notation.zones import standard_offset_h, zone_named

DOWNLOAD_TITLE = "Hourly weather downloaded by Skerry"


def _download(source: Source) -> None:
    """Skerry's own file, which names the service that it came from."""
    source.name, source.credit = source.facts.get("source", source.name), source.facts.get("credit")
    source.notes = re.findall(r"(?m)^\W*Note: (.*\.)", source.table.outer_text)
    # Unlike in other files, a position of 0, 0 and a zone of UTC are meant as they stand.
    latitude, longitude = source.number("latitude", -90, 90), source.number("longitude", -180, 180)
    source.place = Place(latitude, longitude, source.zone if isinstance(source.zone, float) else None)


def _nasa_power(source: Source) -> None:
    longitude = source.place.longitude
    if re.search(r"(?i)\blst\b", source.table.outer_text) and longitude is not None:
        # Its LST is solar time, in whole hours from UTC.
        source.zone = float(round(longitude / 15))


def _ninja(source: Source) -> None:
    table = source.table
    plant = "wind" if re.search(r"(?i)ninja wind|turbine", table.outer_text) else "PV"
    if not table.outer_text and "electricity" in table.names:
        # Without the preamble, only the zeros at night distinguish PV from wind.
        plant = "PV" if (table.sample(table.names.index("electricity")).loose_floats() == 0).mean() > 0.25 else "wind"
    source.explain(dict.fromkeys(("electricity", "output"), f"{plant} output (kW)") | {"national": f"{plant} per kW"})
    source.wind_height_m = source.number("height", 1, 500)
    if found := re.search(r"local_time in ([\w/+-]+)", source.table.outer_text):
        source.local_zone = zone = zone_named(found[1])
        source.place = replace(source.place, utc_offset_h=standard_offset_h(zone) if zone else None)
    if plant == "PV":
        source.explain({f"irradiance_{part}": f"{part} irradiance in plane (kW/m2)" for part in ("direct", "diffuse")})
        if not source.number("tracking", 0, 2):
            tilt, azimuth = source.number("tilt", 0, 90), source.number("azim", 0, 360)
            # Its 180 degrees face the equator, in either hemisphere.
            southern = azimuth is not None and (source.place.latitude or 0) < 0
            azimuth = ((azimuth or 0) + 180) % 360 if southern else azimuth
            source.place = replace(source.place, tilt_deg=tilt, azimuth_deg=azimuth)


def _pvgis(source: Source) -> None:
    azimuth = source.number("azimuth", -180, 180)
    azimuth = None if azimuth is None else azimuth + 180
    source.place = replace(source.place, tilt_deg=source.number("slope", 0, 90), azimuth_deg=azimuth)


def _open_meteo(source: Source) -> None:
    """A download for several places lists them all before the table."""
    table = source.table
    keys = next((row for row in table.above if row[:1] == ["location_id"]), None)
    if keys and (row := next((row for row in table.above if row[:1] == [table.head(0, 1)[0]]), None)):
        source.facts = {key.replace("_", " "): value for key, value in zip(keys, row, strict=False)}
        read_place(source)


_OPEN_METEO_TABLE = r"\b(temperature_2m|wind_?speed_\d+m|(shortwave|direct|diffuse)_radiation|global_tilted_irradiance)"
_OPEN_METEO_VARIABLE = re.compile(
    r"(temperature|relative_?humidity|dew_?point)_\d+m|wind_?(speed|direction|gusts)_\d+m|\w+_\d+hpa|soil_\w+"
    r"|((shortwave|direct|diffuse|terrestrial)_radiation|(direct_normal|global_tilted)_irradiance)(_instant)?"
    r"|apparent_temperature|precipitation(_probability)?|rain|showers|snowfall|snow_depth|weather_?code|visibility"
    r"|pressure_msl|surface_pressure|cloud_?cover\w*|\w*evapotranspiration|vapou?r_pressure_deficit|is_day"
    r"|sunshine_duration|uv_index\w*|cape|\w+_height|wet_bulb_temperature_2m"
)


def _is_open_meteo(table: Table) -> bool:
    """Its Python client saves the service's variable names, with no units or preamble, beside a column "date"."""
    names = [fold(name).partition(" (")[0] for name in table.names]
    variables = [name for name in names if _OPEN_METEO_VARIABLE.fullmatch(name)]
    weather = [name for name in names if name not in variables and (meaning := meaning_of(name, None, False))
               and meaning.kind != "load"]  # fmt: skip
    if weather or not variables or not {"date", "time"} & set(names):
        return False
    from_client = "date" in names and table.head(names.index("date"), 1).has(r"[-+]\d\d:\d\d$").all()
    # A mast's file may also have columns such as wind_speed_10m and temperature_2m.
    of_a_mast = all(re.fullmatch(r"(wind_speed|wind_direction|temperature)_\d+m", name) for name in variables)
    return bool(from_client or not of_a_mast)


SERVICES = (
    Service("Skerry download", layout=rf"^\W*{DOWNLOAD_TITLE.lower()}", adapt=_download),
    Service(
        "NASA POWER", mention=r"nasa/power", header=r"allsky_sfc|year mo dy hr",
        codes={"wsc": f"corrected {WIND}", "ts": "", "t10m": ""}, adapt=_nasa_power,
    ),
    Service(
        "Renewables.ninja", mention=r"renewables\.ninja",
        header=r"\blocal_time electricity|^time electricity (irradiance_|wind_speed)"
        r"|(?s:# dataset: (merra|sarah).*electricity)",
        utc=True, adapt=_ninja,
    ),
    Service(
        "PVGIS", mention=r"pvgis \(c\)", header=r"^\d{8}:\d{4} |\bg[bd]?\([hi]\) ",
        codes={
            f"g{code}(i)": f"{part} irradiance in plane (W/m2)"
            for code, part in {"": "global", "b": "direct", "d": "diffuse", "r": "reflected"}.items()
        }
        | {"g(h)": "GHI (W/m2)", "p": "PV output (W)", "t2m": AIR, "ws10m": "wind speed 10 m (m/s)"}
        | dict.fromkeys(("gb(n)", "gd(h)", "ir(h)", "int", "h_sun"), ""),
        utc=True, adapt=_pvgis,
    ),
    Service(
        "NSRDB", mention=r"\bnsrdb\b",
        codes={"ghi": "GHI (W/m2)", "wind speed": WIND, "temperature": AIR}, wind_height_m=2.0,
    ),
    Service(
        "Wind Toolkit", header=r"site timezone", codes={"power (mw)": "wind output (MW)", "power - deprecated": ""},
    ),
    Service("Open-Meteo", header=r"utc_offset_seconds", irradiance_at_end=True, adapt=_open_meteo),
    Service("Open-Meteo", header=_OPEN_METEO_TABLE, confirm=_is_open_meteo, irradiance_at_end=True, wind_unit="km/h"),
    Service(
        "ERA5", header=r"^(?=.*\bvalid_time\b).*\b(ssrd|t2m|u100?)\b",
        codes={"ssrd": "global irradiance (J/m2)"}, utc=True,
    ),
    Service("CAMS", header=r"^observation period toa "),
)  # fmt: skip
