"""The hourly load of a list of customers: their usual days, varied by chance."""

from collections import Counter
from zlib import crc32

import numpy as np
import pandas as pd

from skerry.arrays import HOURS_PER_YEAR, Floats, Ints
from skerry.site.inspection import Place
from skerry.site.kinds import NOMINAL_YEAR
from skerry.site.modelled.customer_kinds import USAGE, Usage, daily_kwh
from skerry.site.modelled.synthetic import autoregressive, sine_of_sun_height
from skerry.site.synthetic_spec import Customers

# The shared spread and both persistences lie between those of two metered villages, El Espino and Ouessant.
_SHARED_DAILY_SPREAD, _SHARED_HOURLY_SPREAD = 0.08, 0.05
_DAY_TO_DAY, _HOUR_TO_HOUR = 0.8, 0.75
_OWN_DAILY_SHARE = 0.1
"""Of the variance of a customer's own use, the part that lasts all day."""
_MIDWINTER_DAY = 15
_TROPICS_DEG = 23.5


def customer_loads(customers: tuple[Customers, ...], time: pd.DatetimeIndex, place: Place, seed: int) -> list[Floats]:
    """The load of each entry, in kW. Each has a random stream of its own, so adding one leaves the others alone."""
    day = (time.normalize() - time[0].normalize()).days.to_numpy()
    years = _years(time)
    daily, hourly = _chance(day, seed, "shared")
    shared = np.exp(_SHARED_DAILY_SPREAD * daily + _SHARED_HOURLY_SPREAD * hourly)
    loads, seen = [], Counter[str]()
    for entry in customers:
        seen[entry.kind] += 1
        usage, usual = USAGE[entry.kind], _usual(entry, time, place)
        varied = usual
        if usage.switching and entry.count and usual.any():
            daily, hourly = _chance(day, seed, f"{entry.kind} {seen[entry.kind]}")
            own = _OWN_DAILY_SHARE**0.5 * daily + (1 - _OWN_DAILY_SHARE) ** 0.5 * hourly
            varied = _switched(usual, own, usage, entry.count)
        varied = varied * shared if usage.follows_village else varied
        loads.append(daily_kwh(entry) / 24 * _with_energy_of(usual, varied, years))
    return loads


def _usual(entry: Customers, time: pd.DatetimeIndex, place: Place) -> Floats:
    """The load that is expected in each hour, over the year's mean."""
    usage, latitude = USAGE[entry.kind], place.latitude or 0.0
    if entry.kind == "street-light" and entry.hourly is None and abs(latitude) > _TROPICS_DEG:
        return _dusk_to_dawn(time, place)
    day = np.array(entry.hourly or usage.hourly, dtype=float)
    day /= day.max()
    day /= day.mean()
    week = np.array([1.0] * 5 + [*(usage.weekend if len(time) >= 168 else (1.0, 1.0))])  # A few days stand for all.
    usual = day.min() + (day - day.min())[time.hour] * (week / week.mean())[time.day_of_week]
    season = np.cos(2 * np.pi * (time.day_of_year.to_numpy() - _MIDWINTER_DAY) / 365.25)
    return np.asarray(usual * (1 + usage.winter_rise * (season if latitude >= 0 else -season)))


def _dusk_to_dawn(time: pd.DatetimeIndex, place: Place) -> Floats:
    east_deg = (
        0.0 if place.longitude is None or place.utc_offset_h is None else place.longitude - 15 * place.utc_offset_h
    )
    days = pd.date_range(str(NOMINAL_YEAR), periods=366)
    dark = (sine_of_sun_height(days, place.latitude or 0.0, east_deg) == 0).mean(axis=2)
    return np.asarray(dark[time.day_of_year - 1, time.hour] / dark.mean())


def _chance(day: Ints, seed: int, stream: str) -> tuple[Floats, Floats]:
    """Two persistent series of standard normal values for each hour: one changes each day, and one each hour."""
    days, hours = (np.random.default_rng([seed, crc32(stream.encode()), part]) for part in range(2))
    return autoregressive(_DAY_TO_DAY, day[-1] + 1, days)[day], autoregressive(_HOUR_TO_HOUR, len(day), hours)


def _switched(usual: Floats, chance: Floats, usage: Usage, count: int) -> Floats:
    """The share of the customers' highest draw that is in use has a probit-normal distribution.

    Its mean is the usual load, it stays between none and all, and its variance falls as 1 / count.
    """
    from scipy.special import ndtr, ndtri

    highest, spread = usage.highest_draw * usual.max(), usage.switching / count
    return np.asarray(highest * ndtr((ndtri(usual / highest) + spread**0.5 * chance) / (1 - spread) ** 0.5))


def _years(time: pd.DatetimeIndex) -> list[slice]:
    """Each twelve months from the first hour, and then the rest."""
    ends = [time[0] + pd.DateOffset(years=count) for count in range(1, time[-1].year - time[0].year + 2)]
    stops = time.searchsorted(pd.DatetimeIndex(ends)).tolist()
    return [slice(start, stop) for start, stop in zip([0, *stops], stops, strict=False)]


def _with_energy_of(usual: Floats, varied: Floats, years: list[slice]) -> Floats:
    """A whole year gets a mean of exactly 1, and so does a shorter site, since yearly figures are scaled up from it.

    What is left after the whole years gets the mean that is usual for its days.
    """
    scaled = np.zeros(len(varied))
    for year in years:
        if total := varied[year].sum():
            hours = year.stop - year.start
            whole = hours >= HOURS_PER_YEAR or hours == len(varied) >= 24
            scaled[year] = varied[year] / total * (hours if whole else usual[year].sum())
    return scaled
