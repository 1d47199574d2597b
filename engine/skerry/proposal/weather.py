"""Modelled sun for a site that has no record, from its latitude and a word for its climate."""

import numpy as np

from skerry.site.synthetic_spec import SyntheticSun

CLEARNESS = {
    "Mostly clear: a desert or dry savanna": 0.64,
    "Mixed: the humid tropics, or a Mediterranean coast": 0.51,
    "Mostly cloudy: a northern or southern ocean": 0.38,
}
"""The share of the sunlight above the air that reaches the ground. These are illustrative."""
MEAN_WINDS_MS = {
    "Light: inland, or sheltered": 3.0,
    "Moderate: an open plain or coast": 5.0,
    "Strong: an exposed island": 7.0,
}
WIND_HEIGHT_M = 10.0

_MID_MONTH_DAYS = np.array([17, 47, 75, 105, 135, 162, 198, 228, 258, 288, 318, 344])


def modelled_sun(latitude: float, clearness: float) -> SyntheticSun:
    """Each month gets the same share of its extraterrestrial irradiation, so a rainy season is not seen."""
    declination = np.radians(23.45) * np.sin(2 * np.pi * (284 + _MID_MONTH_DAYS) / 365)
    north = np.radians(latitude)
    sunset = np.arccos(np.clip(-np.tan(north) * np.tan(declination), -1, 1))
    height = np.cos(north) * np.cos(declination) * np.sin(sunset) + sunset * np.sin(north) * np.sin(declination)
    above_kwh = 24 / np.pi * 1.361 * (1 + 0.033 * np.cos(2 * np.pi * _MID_MONTH_DAYS / 365)) * height
    return SyntheticSun(monthly_kwh_m2_day=tuple((clearness * above_kwh).round(2).clip(0).tolist()))
