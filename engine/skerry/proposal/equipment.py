"""A group of each technology that suits a site, at its usual prices. docs/new-study.md gives the reasons."""

import math
from typing import Any

import numpy as np

from skerry.site.series import Site
from skerry.study.equipment import PV, Asset, Battery, Generator, Turbine
from skerry.study.prices import USUAL_PRICES
from skerry.study.templates import BATTERY_FAILURES, FAILURES, TURBINE_FAILURES

GENERATOR_STEPS = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8)
TURBINES_KW = (1, 3, 5, 10, 25, 50, 100, 250, 500, 900, 2000, 3000)
_PV_LOSSES = 0.14
# The mean ageing over 20 years at 0.5% a year, and outages for 2% of the time. An array's many strings fail apart, so a
# steady loss stands in well for both, and the search is many times shorter.
_PV_SHORTFALL = 0.07


def round_size(size: float, steps: tuple[float, ...] = (1, 2, 2.5, 5)) -> float:
    """The nearest of these steps in any decade."""
    decade = 10.0 ** math.floor(math.log10(size))
    return nearest_size(size, tuple(float(f"{step * decade:.3g}") for step in (*steps, 10)))


def nearest_size(size: float, sizes: tuple[float, ...]) -> float:
    return float(min(sizes, key=lambda other: abs(math.log(other / size))))


def generator(name: str, rated_kw: float, per_dollar: float) -> Generator:
    """Larger engines use less fuel, cost less to run for each kW, and last longer."""
    hourly = _by_size(rated_kw, {5: 0.04, 100: 0.02, 2000: 0.012})
    return Generator(
        name=name,
        rated_kw=rated_kw,
        min_load_fraction=0.3,
        fuel_intercept_l_per_kwh=_by_size(rated_kw, {5: 0.09, 100: 0.04, 2000: 0.02}),
        fuel_slope_l_per_kwh=_by_size(rated_kw, {5: 0.29, 100: 0.26, 2000: 0.23}),
        maintenance_per_running_hour=_money(hourly * rated_kw * per_dollar),
        life_years=25,
        life_running_hours=_by_size(rated_kw, {5: 12_000, 100: 30_000, 2000: 80_000}),
        **_prices(Generator, rated_kw, rated_kw, 0.02, per_dollar),
        **FAILURES[0].keys,
    )


def array(name: str, rated_kw: float, whole_kw: float, site: Site, per_dollar: float) -> PV:
    """`whole_kw` is the likely size of the whole array, on which its price depends."""
    keys: dict[str, Any] = {"losses": _PV_SHORTFALL}  # A series of output has its other losses in it.
    if site.pv_per_kw is None or site.pv_losses == 0:
        keys = {"losses": round(1 - (1 - _PV_LOSSES) * (1 - _PV_SHORTFALL), 2)}
    elif site.pv_losses:
        keys = {}
    if site.pv_per_kw is None:
        keys["temperature_coefficient_per_c"] = -0.004
        if site.latitude is not None and site.longitude is not None:
            keys |= {"tilt_deg": tilt_deg(site.latitude), "azimuth_deg": 180 if site.latitude >= 0 else 0}
    prices = _prices(PV, rated_kw, whole_kw, 0.015, per_dollar)
    return PV(name=name, rated_kw=rated_kw, life_years=25, **keys, **prices)


def tilt_deg(latitude: float) -> float:
    """Near the tilt that yields most in a year, and never so flat that rain does not clean the glass."""
    return float(np.clip(5 * round((0.76 * abs(latitude) + 3) / 5), 10, 55))


def turbine(name: str, rated_kw: float, site: Site, per_dollar: float) -> Turbine:
    keys: dict[str, Any] = {}  # Without a curve, it follows the site's series of output.
    if site.wind_per_kw is None:
        hub_m = _by_size(rated_kw, {1: 12, 10: 24, 100: 37, 900: 55, 3000: 90})
        keys = {"curve": "quadratic", "cut_in_ms": 3, "rated_ms": 12, "cut_out_ms": 25, "hub_height_m": hub_m}
        keys["losses"] = 0.08
    prices = _prices(Turbine, rated_kw, rated_kw, 0.03, per_dollar)
    return Turbine(name=name, rated_kw=rated_kw, life_years=20, **keys, **prices, **TURBINE_FAILURES)


def battery(capacity_kwh: float, whole_kwh: float, per_dollar: float, *, alone: bool) -> Battery:
    """Lithium iron phosphate, with an inverter that empties it in two hours.

    A bank that stands `alone`, with no diesel behind it, is built in sections, so that it seldom fails as a whole.
    """
    return Battery(
        name="battery",
        capacity_kwh=capacity_kwh,
        charge_kw=capacity_kwh / 2,
        discharge_kw=capacity_kwh / 2,
        charge_efficiency=0.95,
        discharge_efficiency=0.95,
        soc_min=0.1,
        life_years=15,
        lifetime_throughput_kwh=4000 * capacity_kwh,
        **_prices(Battery, capacity_kwh, whole_kwh, 0.02, per_dollar * (1.1 if alone else 1)),
        **BATTERY_FAILURES | ({"forced_outage_rate": 0.001} if alone else {}),
    )


def _prices(kind: type[Asset], size: float, whole: float, upkeep: float, per_dollar: float) -> dict[str, Any]:
    """The replacement cost is left out, so that it follows the capital cost."""
    each = _money(USUAL_PRICES[kind].at(whole) * per_dollar)
    return {"capital_cost": round(each * size, 6), "maintenance_per_year": round(_money(upkeep * each) * size, 6)}


def _money(amount: float) -> float:
    return float(f"{amount:.3g}")


def _by_size(size: float, figures: dict[float, float]) -> float:
    return float(f"{np.interp(math.log(size), np.log(list(figures)), list(figures.values())):.2g}")
