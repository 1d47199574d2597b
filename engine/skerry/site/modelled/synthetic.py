"""Synthetic load, wind and irradiance, made for the hours of any clock."""

import calendar

import numpy as np
import pandas as pd

from skerry.arrays import Floats
from skerry.errors import InputError
from skerry.site.inspection import Log, Place
from skerry.site.kinds import QUANTITIES, Kind
from skerry.site.spec import SiteSpec
from skerry.site.synthetic_spec import SyntheticLoad, SyntheticSun, SyntheticWind

# IEEE Reliability Test System (1979), in percent: weeks of the year's peak, days of the week's, hours of the day's.
# fmt: off
_RTS_WEEKS = (
    86.2, 90.0, 87.8, 83.4, 88.0, 84.1, 83.2, 80.6, 74.0, 73.7, 71.5, 72.7, 70.4,
    75.0, 72.1, 80.0, 75.4, 83.7, 87.0, 88.0, 85.6, 81.1, 90.0, 88.7, 89.6, 86.1,
    75.5, 81.6, 80.1, 88.0, 72.2, 77.6, 80.0, 72.9, 72.6, 70.5, 78.0, 69.5, 72.4,
    72.4, 74.3, 74.4, 80.0, 88.1, 88.5, 90.9, 94.0, 89.0, 94.2, 97.0, 100.0, 95.2,
)
_RTS_DAYS = (93, 100, 98, 96, 94, 77, 75)
_RTS_HOURS = (  # winter, summer, then spring and autumn; each a weekday and a weekend day
    ((67, 63, 60, 59, 59, 60, 74, 86, 95, 96, 96, 95, 95, 95, 93, 94, 99, 100, 100, 96, 91, 83, 73, 63),
     (78, 72, 68, 66, 64, 65, 66, 70, 80, 88, 90, 91, 90, 88, 87, 87, 91, 100, 99, 97, 94, 92, 87, 81)),
    ((64, 60, 58, 56, 56, 58, 64, 76, 87, 95, 99, 100, 99, 100, 100, 97, 96, 96, 93, 92, 92, 93, 87, 72),
     (74, 70, 66, 65, 64, 62, 62, 66, 81, 86, 91, 93, 93, 92, 91, 91, 92, 94, 95, 95, 100, 93, 88, 80)),
    ((63, 62, 60, 58, 59, 65, 72, 85, 95, 99, 100, 99, 93, 92, 90, 88, 90, 92, 96, 98, 96, 90, 80, 70),
     (75, 73, 69, 66, 65, 65, 68, 74, 83, 89, 92, 94, 91, 90, 90, 86, 85, 88, 92, 100, 97, 95, 90, 85)),
)
# fmt: on
_RTS_SEASONS = np.repeat([0, 2, 1, 2, 0], [8, 9, 13, 13, 9])

_MONTH_DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_SOLAR_CONSTANT_WM2 = 1361.0
_CLEAREST_DAY = 0.8
"""The largest share of the irradiation above the atmosphere that reaches the ground in a day."""
_DAY_TO_DAY_CORRELATION = 0.3


def synthetic_series(spec: SiteSpec, time: pd.DatetimeIndex, place: Place, log: Log) -> dict[Kind, Floats]:
    """Each series has a random stream of its own, so that adding one leaves the others as they were."""
    load, wind, sun = (np.random.default_rng([spec.seed, stream]) for stream in range(3))
    series: dict[Kind, Floats] = {}
    if spec.synthetic_load:
        series["load"] = synthetic_load(spec.synthetic_load, time, load)
    if spec.synthetic_wind:
        series["wind_speed"] = synthetic_wind(spec.synthetic_wind, time, wind)
    if spec.synthetic_sun:
        series["irradiance"] = synthetic_irradiance(spec.synthetic_sun, time, sun, place)
    if series:
        labels = " and ".join(QUANTITIES[kind].label for kind in series).replace(" and ", ", ", max(0, len(series) - 2))
        log.note(f"The {labels} {'is' if len(series) == 1 else 'are'} synthetic (seed {spec.seed}), not measured.")
    return series


def rts_load(peak_kw: float) -> Floats:
    """The 8736 hours (52 weeks from a Monday) of the IEEE RTS-79 load model."""
    hours = np.array(_RTS_HOURS)[_RTS_SEASONS][:, [0, 0, 0, 0, 0, 1, 1]]
    percent = np.array(_RTS_WEEKS)[:, None, None] * np.array(_RTS_DAYS)[None, :, None] * hours
    return np.asarray(peak_kw * (percent.ravel() / 1e6))


def synthetic_load(spec: SyntheticLoad, time: pd.DatetimeIndex, random: np.random.Generator) -> Floats:
    """Song 2019, eqs. 8 and 9, for a profile and its noise; Bhuiyan 2010, eqs. 5 and 6, for the distributions."""
    hour = time.hour.to_numpy()
    if spec.model == "uniform":
        load = random.uniform(spec.min_kw or 0.0, spec.peak_kw or 0.0, len(time))
    elif spec.model == "normal":
        load = random.normal(spec.mean_kw or 0.0, spec.sd_kw or 0.0, len(time))
        load = load.clip(spec.min_kw or 0.0, spec.peak_kw)
    elif spec.model == "rts":
        year = np.resize(rts_load(1.0), 366 * 24)
        load = year[(time.day_of_year.to_numpy() - 1) * 24 + hour] * _level(spec, 1.0, year[:8760].mean())
    else:
        day, months = np.array(spec.hourly), _relative_months(spec.monthly)
        level = _level(spec, day.max() * months.max(), day.mean())
        load = day[hour] * months[time.month.to_numpy() - 1] * level
    if spec.noise:
        load = load * (1 + spec.noise * random.standard_normal(len(time))).clip(0)
    return np.asarray(load, dtype=np.float64)


def synthetic_wind(spec: SyntheticWind, time: pd.DatetimeIndex, random: np.random.Generator) -> Floats:
    """The Weibull distribution's quantiles, put in the order of an autoregressive series with a daily cycle."""
    share = (np.arange(len(time)) + 0.5) / len(time)
    quantiles = (-np.log1p(-share)) ** (1 / spec.weibull_k)
    quantiles *= spec.mean_ms / quantiles.mean()
    speed = quantiles[_ranks(autoregressive(spec.autocorrelation, len(time), random))]
    cycle = np.cos((time.hour.to_numpy() - spec.peak_hour) * np.pi / 12)
    speed = quantiles[_ranks(speed * (1 + spec.daily_strength * cycle))]
    if spec.monthly is not None:
        month = time.month.to_numpy() - 1
        means = pd.Series(speed).groupby(month).transform("mean").to_numpy()
        speed = speed / means * spec.mean_ms * _relative_months(spec.monthly)[month]
    return np.asarray(speed)


def synthetic_irradiance(
    spec: SyntheticSun, time: pd.DatetimeIndex, random: np.random.Generator, place: Place
) -> Floats:
    """Clear-sky days (Haurwitz 1945), dimmed at random so that every month has its stated mean."""
    latitude, longitude, utc_offset_h = place.latitude, place.longitude, place.utc_offset_h
    if latitude is None or longitude is None or utc_offset_h is None:
        raise InputError("site.synthetic_sun needs the site's place. Give site.latitude and site.longitude.")
    days = pd.date_range(time[0].normalize().replace(day=1), time[-1].normalize() + pd.offsets.MonthEnd(0))
    height = sine_of_sun_height(days, latitude, longitude - 15 * utc_offset_h)
    shape = (height * np.exp(-0.057 / height.clip(1e-3))).mean(axis=2)
    distance = 1 + 0.033 * np.cos(2 * np.pi * days.day_of_year.to_numpy() / 365)
    ceiling_wh = _CLEAREST_DAY * _SOLAR_CONSTANT_WM2 * distance * height.mean(axis=2).sum(axis=1)
    weather = autoregressive(_DAY_TO_DAY_CORRELATION, len(days), random)
    daily_wh = ceiling_wh * (1 + spec.variability * weather).clip(0.1)
    for _, members in pd.Series(np.arange(len(days))).groupby([days.year, days.month]):
        rows = members.to_numpy()
        month = days[rows[0]].month
        wanted_kwh, most_kwh = spec.monthly_kwh_m2_day[month - 1], ceiling_wh[rows].mean() / 1000
        # Published tables give a little irradiation, from twilight, in months of polar night.
        if wanted_kwh > most_kwh + 0.1:
            raise InputError(
                f"site.synthetic_sun: {wanted_kwh:g} kWh/m²/day in {calendar.month_name[month]} is more than a clear "
                f"sky gives at latitude {latitude:g} ({most_kwh:.1f}). Check the unit, and the sign of the latitude."
            )
        daily_wh[rows] = _scaled_under(daily_wh[rows], ceiling_wh[rows], 1000 * wanted_kwh)
    hourly = shape * (daily_wh / shape.sum(axis=1).clip(1e-30))[:, None]
    return np.asarray(hourly[(time.normalize() - days[0]).days.to_numpy(), time.hour.to_numpy()])


def _level(spec: SyntheticLoad, peak: float, mean: float) -> float:
    return spec.peak_kw / peak if spec.peak_kw else spec.mean_kw / mean if spec.mean_kw else 1.0


def _relative_months(factors: tuple[float, ...] | None) -> Floats:
    """The factors, scaled to a mean of 1 over a year."""
    months = np.array(factors or [1.0] * 12)
    return np.asarray(months / np.average(months, weights=_MONTH_DAYS))


def _ranks(values: Floats) -> np.ndarray:
    return np.argsort(np.argsort(values, kind="stable"))


def autoregressive(correlation: float, count: int, random: np.random.Generator) -> Floats:
    """A stationary first-order series of standard normal values."""
    values = random.standard_normal(count).tolist()
    shock = (1 - correlation**2) ** 0.5
    for step in range(1, count):
        values[step] = correlation * values[step - 1] + shock * values[step]
    return np.array(values)


def sine_of_sun_height(days: pd.DatetimeIndex, latitude: float, degrees_east_of_zone: float) -> Floats:
    """By day, hour and sixth of the hour; zero at night."""
    from pvlib import solarposition

    day = days.day_of_year.to_numpy()[:, None, None]
    clock_h = ((np.arange(144) + 0.5) / 6).reshape(24, 6)
    angle = 15 * (clock_h - 12) + degrees_east_of_zone + solarposition.equation_of_time_spencer71(day) / 4
    declination = solarposition.declination_spencer71(day)
    zenith = solarposition.solar_zenith_analytical(np.radians(latitude), np.radians(angle), declination)
    return np.asarray(np.cos(zenith).clip(0))


def _scaled_under(values: Floats, ceiling: Floats, mean: float) -> Floats:
    """`values` scaled to `mean`, with those that would exceed the ceiling held at it."""
    low, high = 0.0, 10.0
    for _ in range(50):
        factor = (low + high) / 2
        low, high = (factor, high) if np.minimum(values * factor, ceiling).mean() < mean else (low, factor)
    return np.minimum(values * low, ceiling)
