"""Checks and conversions that need the sun's position."""

import numpy as np
import pandas as pd

from skerry.arrays import Floats
from skerry.site.inspection import Place
from skerry.site.kinds import Kind

SUNNY: tuple[Kind, ...] = ("irradiance", "pv_output")
_FAR_FROM_SOLAR_NOON_H = 1.5
_FAR_FROM_TWELVE_H = 2.75
_LATEST_NOON_H = 15.5  # By the clock, in the far west of China, and of Alaska in summer.


def sun_height(utc_s: Floats, latitude: float, longitude: float) -> Floats:
    """The sine of the sun's elevation at these seconds since 1970, by the Astronomical Almanac's short formulas.

    It is within 0.1° of pvlib's, which is slow to import.
    """
    days = utc_s / 86_400 - 10_957.5
    anomaly = np.radians(357.528 + 0.9856003 * days)
    ecliptic = np.radians(280.46 + 0.9856474 * days + 1.915 * np.sin(anomaly) + 0.02 * np.sin(2 * anomaly))
    tilt, north = np.radians(23.438), np.radians(latitude)
    declination = np.arcsin(np.sin(tilt) * np.sin(ecliptic))
    right_ascension = np.arctan2(np.cos(tilt) * np.sin(ecliptic), np.cos(ecliptic))
    hour_angle = np.radians(280.4606 + 360.98564737 * days + longitude) - right_ascension
    return np.asarray(np.sin(north) * np.sin(declination) + np.cos(north) * np.cos(declination) * np.cos(hour_angle))


def daily_peak(hour_of_day: Floats, values: Floats) -> tuple[float, float]:
    """The hour of the day on which the values are centred, and how strongly: 0 for no daily cycle, up to 1."""
    phasor = values @ np.exp(2j * np.pi * hour_of_day / 24)
    return float(np.angle(phasor)) * 12 / np.pi % 24, float(abs(phasor) / (values.sum() or 1))


def noon_warning(
    time: pd.DatetimeIndex, values: Floats, longitude: float | None, utc_offset_h: float | None, *, tilted: bool = False
) -> str | None:
    """A warning if the sun's daily peak is far from noon, which suggests a wrong time zone."""
    by_hour = pd.Series(values).groupby(time.hour.to_numpy()).mean().dropna()
    peak_h, strength = daily_peak(by_hour.index.to_numpy() + 0.5, np.asarray(by_hour))
    if len(by_hour) < 24 or strength <= 0.2:
        return None
    off = abs(peak_h - 12) > _FAR_FROM_TWELVE_H
    if longitude is not None and utc_offset_h is not None:
        noon_h = (12 + utc_offset_h - longitude / 15) % 24
        error_h = abs((peak_h - noon_h + 12) % 24 - 12)
        # Some clocks run hours ahead of the sun. One that does so on UTC is more likely a zone that was never set.
        if utc_offset_h and 12 < noon_h <= _LATEST_NOON_H:
            off &= error_h > _FAR_FROM_SOLAR_NOON_H
        # A few cloudy mornings, or a panel that faces east, move the peak too.
        off |= error_h > _FAR_FROM_SOLAR_NOON_H and len(values) >= 14 * 24 and not tilted
    if not off:
        return None
    hour, minute = divmod(round(peak_h * 6) * 10 % 1440, 60)
    return (
        f"Warning: the sun peaks at about {hour:02}:{minute:02} local time, far from noon. The time zone is probably "
        "wrong: check the file's time_zone, and the site's utc_offset_h and longitude."
    )


def horizontal_irradiance(on_plane_wm2: Floats, utc: pd.DatetimeIndex, place: Place) -> Floats:
    """The horizontal irradiance that gives these values on the plane at these instants (Erbs, and Hay and Davies)."""
    import pvlib

    middle = utc.tz_localize("UTC")
    sun = pvlib.solarposition.get_solarposition(middle, place.latitude, place.longitude)
    zenith, azimuth, day = sun["apparent_zenith"].to_numpy(), sun["azimuth"].to_numpy(), middle.day_of_year.to_numpy()
    extraterrestrial = pvlib.irradiance.get_extra_radiation(day)
    # Erbs's model is defined on the true zenith. The beam that meets the plane is bent by the air.
    true_zenith = sun["zenith"].to_numpy()
    low, high = (
        np.zeros(len(utc)),
        np.minimum(extraterrestrial * np.cos(np.radians(zenith)).clip(0) + 50, 5 * on_plane_wm2),
    )
    for _ in range(16):
        ghi = (low + high) / 2
        parts = pvlib.irradiance.erbs(ghi, true_zenith, day)
        on_plane = pvlib.irradiance.get_total_irradiance(
            place.tilt_deg,
            place.azimuth_deg,
            zenith,
            azimuth,
            dni=np.minimum(parts["dni"], extraterrestrial),
            ghi=ghi,
            dhi=parts["dhi"],
            dni_extra=extraterrestrial,
            albedo=0.2,
            model="haydavies",
        )["poa_global"]
        low, high = np.where(on_plane < on_plane_wm2, ghi, low), np.where(on_plane < on_plane_wm2, high, ghi)
    return np.asarray((low + high) / 2)
