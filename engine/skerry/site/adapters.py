"""What each weather service and logger leaves unsaid: its codes, its clock and its heights."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from skerry.site.account import Place
from skerry.site.cells import fold
from skerry.site.sources import Source, read_facts
from skerry.site.table import Table
from skerry.site.units import FOOT_M
from skerry.site.zones import standard_offset_h, zone_named

_STANDARD_MAST_M = 10.0


def recognise(table: Table) -> Source:
    source = read_facts(table)
    opening = fold("\n".join([table.words[:20_000], " ".join(table.names), table.opening(0)[0]]))
    for name, sign, adapt in _SOURCES:
        if re.search(sign, opening):
            source.name = name
            adapt(source)
            break
    else:
        _isd_lite(source)
    return source


def _locate(source: Source, **places: int) -> None:
    """Take facts from their places in the first row that has numbers there."""
    rows = (row for row in source.table.above if len(row) > max(places.values()))
    row = next((row for row in rows if all(re.match(r"-?\d", row[place]) for place in places.values())), [])
    source.facts = {key: row[place] for key, place in places.items() if place < len(row)}
    source.locate()


def _rename(source: Source, names: dict[int, str]) -> None:
    table = source.table
    source.table = replace(table, names=[names.get(index, "") for index in table.columns])


def _nasa_power(source: Source) -> None:
    source.explain({"wsc": "corrected wind speed (m/s)", "ts": "", "t10m": ""})
    longitude = source.place.longitude
    if re.search(r"(?i)\blst\b", source.table.words) and longitude is not None:
        # Its LST is solar time, in whole hours from UTC.
        source.zone = float(round(longitude / 15))


def _ninja(source: Source) -> None:
    plant = "wind" if re.search(r"(?i)ninja wind|turbine", source.table.words) else "PV"
    source.explain({"electricity": f"{plant} output (kW)", "output": f"{plant} output (kW)"})
    source.zone, source.wind_height_m = 0.0, source.number("height", 1, 500)
    if found := re.search(r"local_time in ([\w/+-]+)", source.table.words):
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
    parts = {"g(i)": "global", "gb(i)": "direct", "gd(i)": "diffuse", "gr(i)": "reflected"}
    source.explain(
        {name: f"{part} irradiance in plane (W/m2)" for name, part in parts.items()}
        | {"g(h)": "GHI (W/m2)", "p": "PV output (W)", "t2m": "temperature (C)", "ws10m": "wind speed 10 m (m/s)"}
        | dict.fromkeys(("gb(n)", "gd(h)", "ir(h)", "int", "h_sun"), "")
    )
    source.zone, azimuth = 0.0, source.number("azimuth", -180, 180)
    azimuth = None if azimuth is None else azimuth + 180
    source.place = replace(source.place, tilt_deg=source.number("slope", 0, 90), azimuth_deg=azimuth)


def _pvwatts(source: Source) -> None:
    source.explain({"dc array output (w)": ""})
    if (west := source.number(r"(long|longitude) \(deg w\).*", -180, 180)) is not None:
        source.place = replace(source.place, longitude=-west)
    if (south := source.number(r"(lat|latitude) \(deg s\).*", -90, 90)) is not None:
        source.place = replace(source.place, latitude=-abs(south))
    tilt, azimuth = source.number("array tilt.*", 0, 90), source.number("array azimuth.*", 0, 360)
    if "fixed" in fold(source.facts.get("array type", "")):
        source.place = replace(source.place, tilt_deg=tilt, azimuth_deg=azimuth)
    source.explain({"ac system output (w)": "PV output (W)"})


def _wind_toolkit(source: Source) -> None:
    source.explain({"power (mw)": "wind output (MW)", "power - deprecated": ""})


def _nsrdb(source: Source) -> None:
    source.usual_wind_height_m = 2.0
    source.explain({"ghi": "GHI (W/m2)", "wind speed": "wind speed (m/s)", "temperature": "temperature (C)"})


def _tmy3(source: Source) -> None:
    _locate(source, tz=3, lat=4, lon=5)
    source.usual_wind_height_m, source.stamps_at_end = _STANDARD_MAST_M, True


def _epw(source: Source) -> None:
    table = source.table
    _locate(source, lat=6, lon=7, tz=8)
    clock = {0: "year", 1: "month", 2: "day", 3: "hour"}
    weather = {6: "dry bulb temperature (C)", 13: "global horizontal irradiance (W/m2)", 21: "wind speed (m/s)"}
    hours = table.opening(3).floats()
    several_an_hour = len(hours) > 1 and hours[0] == hours[1]
    _rename(source, clock | weather | ({4: "minute of the hour ending"} if several_an_hour else {}))
    source.usual_wind_height_m, source.stamps_at_end = _STANDARD_MAST_M, True
    if "irradiance time offset" in fold(table.words):
        # PVGIS names the site's zone in the header, but writes the rows in UTC.
        local_h = source.zone if isinstance(source.zone, float) else None
        source.place, source.zone = replace(source.place, utc_offset_h=local_h), 0.0


def _srw(source: Source) -> None:
    table = source.table
    _locate(source, lat=5, lon=6)
    for index, name in enumerate(table.names):
        height = table.opening(index)[0]
        source.meanings[index] = f"{name} at {height} m ({' '.join(table.below[index])})".lower().replace(
            "speed", "wind speed"
        )
    if len(table) > 1:
        source.table = table.only(np.arange(1, len(table)))


def _environment_canada(source: Source) -> None:
    source.usual_wind_height_m = _STANDARD_MAST_M


def _dwd(source: Source) -> None:
    codes = {
        "wind speed (m/s)": ("f", "ff", "ff_10"),
        "temperature (C)": ("tt_tu", "tt_10", "tt"),
        "global irradiance (J/cm2)": ("fg_lberg", "fg_strahl", "gs_10"),
    }
    source.explain({code: meaning for meaning, names in codes.items() for code in names}, alone=True)
    source.zone, source.place = 0.0, replace(source.place, utc_offset_h=1.0)
    source.usual_wind_height_m = _STANDARD_MAST_M
    source.stamps_at_end = any(fold(name) == "fg_lberg" for name in source.table.names) or None


def _ndbc(source: Source) -> None:
    clock = {name: name for name in ("yy", "yyyy", "mm", "dd", "hh")}
    units = {fold(name): " ".join(below) for name, below in zip(source.table.names, source.table.below, strict=True)}
    wind, air = f"wind speed ({units.get('wspd') or 'm/s'})", f"temperature ({units.get('atmp') or 'C'})"
    source.explain(clock | {"wspd": wind, "spd": wind, "atmp": air}, alone=True)
    source.zone = 0.0


def _isd_lite(source: Source) -> None:
    table = source.table
    if len(table.names) != 12 or any(table.names):
        return
    patterns = {0: r"^(19|20)\d\d$", 3: r"^[012]?\d$", 6: r"^(-9999|9\d{3}|10\d{3})$", 8: r"^(-9999|\d{1,3})$"}
    if all(table.sample(index).share(pattern) > 0.9 for index, pattern in patterns.items()):
        _rename(
            source, {0: "year", 1: "month", 2: "day", 3: "hour", 4: "temperature (0.1 C)", 8: "wind speed (0.1 m/s)"}
        )
        source.name, source.zone, source.usual_wind_height_m = "NOAA ISD-lite", 0.0, _STANDARD_MAST_M


def _nrg(source: Source) -> None:
    """Heights and units stand in a block for each channel. Longitudes lack their sign, and zones are seldom set."""
    source.place, source.zone = Place(), None
    feet = bool(re.search(r"(?im)^\W*units\W+english", source.table.words))
    pieces = re.split(r"(?im)^\W*channel ?#?\W*0*(\d+)", source.table.words)
    blocks = dict(zip(pieces[1::2], map(fold, pieces[2::2]), strict=True))
    for index, name in enumerate(source.table.names):
        found = re.fullmatch(r"ch(\d+)avg|average speed", fold(name))
        block = blocks.get(found[1] or "1", "") if found else ""
        unit = re.search(r"(?m)^\W*units[\s,;:=\"]+([^,;\t\"\n]+)", block)
        height = re.search(r"(?m)^\W*height[\s,;:=\"]+(\d+[.,]?\d*)[ \t]*(m|ft)?", block)
        if unit:
            what = "wind speed" if re.search("anem|m/s|mph", block) else "temperature" if "temp" in block else ""
            in_feet = height and (height[2] == "ft" or (feet and not height[2]))
            at = f"{float(height[1].replace(',', '.')) * (FOOT_M if in_feet else 1):.1f} m" if height else ""
            source.meanings[index] = what and f"{what} {at} ({unit[1].strip()})"


def _meteostat(source: Source) -> None:
    source.explain({"wspd": "wind speed (km/h)", "temp": "temperature (C)"})
    source.usual_wind_height_m = _STANDARD_MAST_M


def _nothing(source: Source) -> None:
    """The general reader needs no help."""


_SOURCES: tuple[tuple[str, str, Callable[[Source], None]], ...] = (
    ("EPW", r"(?m)^\W*location\W.*\n\W*design conditions", _epw),
    ("NASA POWER", r"nasa/power|allsky_sfc|year mo dy hr", _nasa_power),
    (
        "Renewables.ninja",
        r"renewables\.ninja|\blocal_time electricity|(?s:# dataset: (merra|sarah).*electricity)",
        _ninja,
    ),
    ("PVGIS", r"(?m)pvgis \(c\)|^\d{8}:\d{4}$|\bg[bd]?\([hi]\) ", _pvgis),
    ("PVWatts", r"pvwatts", _pvwatts),
    ("NSRDB", r"\bnsrdb\b", _nsrdb),
    ("TMY3", r"(?m)^(?=.*etrn)(?=.*dry.bulb).*ghi source", _tmy3),
    (
        "SAM wind resource",
        r"(?m)^(?=.*speed)(?=.*dir)((temp|temperature|pres|pressure|speed|dir|direction) ?)+$",
        _srw,
    ),
    ("Wind Toolkit", r"site timezone", _wind_toolkit),
    ("Open-Meteo", r"utc_offset_seconds", _nothing),
    ("Environment Canada", r"wind spd flag|vit\. du vent indicateur", _environment_canada),
    ("DWD", r"mess.datum", _dwd),
    ("NDBC", r"yy mm dd hh (mm )?(wd|wdir|dir) w?spd", _ndbc),
    ("NRG logger", r"\[channel0?1\]|channel #", _nrg),
    ("Meteostat", r"wdir wspd wpgt", _meteostat),
    ("Campbell logger", r"\btoa5\b", _nothing),
    ("Windographer", r"windographer", _nothing),
)
