"""The position that weather is asked for, and its time zone."""

import datetime as dt
from numbers import Real

from skerry.errors import InputError
from skerry.site.notation.zones import standard_offset_h, zone_named


def check_place(latitude: float, longitude: float, utc_offset_h: float | None = None) -> None:
    for name, value, low, high, hint in (
        ("latitude", latitude, -90, 90, "degrees, with south negative"),
        ("longitude", longitude, -180, 180, "degrees, with west negative"),
        ("time zone", 0 if utc_offset_h is None else utc_offset_h, -12, 14, "hours from UTC"),
    ):
        if not isinstance(value, Real) or not low <= value <= high:
            raise InputError(f"The {name} is {value}. Give a number from {low} to {high}, in {hint}.")


def zone_at(latitude: float, longitude: float) -> tuple[str | None, float]:
    """The zone's name, which the open sea lacks, and its standard time minus UTC today. It needs no network."""
    import tzfpy  # Its map of the zones takes 40 MB.

    check_place(latitude, longitude)
    zone = zone_named(tzfpy.get_tz(longitude, latitude) or "")
    if zone is None or zone.startswith("Etc/"):
        return None, float(round(longitude / 15))
    return zone, standard_offset_h(zone, dt.date.today().year)


def place_label(latitude: float, longitude: float) -> str:
    return f"{abs(latitude):g}°{'S' if latitude < 0 else 'N'}, {abs(longitude):g}°{'W' if longitude < 0 else 'E'}"
