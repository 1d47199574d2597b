"""From the site's wind to one turbine's output."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from skerry.advice import Advice
from skerry.arrays import HOURS_PER_YEAR, Floats
from skerry.errors import InputError
from skerry.site.cache import shared_series
from skerry.site.series import WARNING, Site
from skerry.site.wind_profile import NEAR_THE_GROUND_M, Lift, lift_to
from skerry.study.equipment import STANDARD_DENSITY, Turbine
from skerry.study.model import Study
from skerry.study.needs import turbine_fault
from skerry.study.output.hourly import Output, hours_a_year, losses_notes

"""Of the air that published power curves refer to, in kg/m³."""

_GAS_CONSTANT = 287.05  # Of dry air, in J/(kg K).
_USUAL_CUT_OUT_MS = 25.0
_DECISIVE_SHARE = 0.02  # Of a turbine's energy. An assumption that moves less gets a note, and not a warning.


def air_density(turbine: Turbine, site: Site, elevation_m: float | None) -> Floats:
    """In each hour, in kg/m³: as stated, or that of dry air at the standard atmosphere's pressure (ISO 2533)."""
    if turbine.has_own_density or elevation_m is None:
        return np.full(site.hours, turbine.air_density_kg_m3)
    standard_k = 288.15 - 0.0065 * elevation_m
    pressure_pa = 101_325 * (standard_k / 288.15) ** 5.25588
    temperature_k = np.full(site.hours, standard_k) if site.temperature_c is None else site.temperature_c + 273.15
    return np.asarray(pressure_pa / (_GAS_CONSTANT * temperature_k))


def mean_air_density(study: Study, turbine: Turbine) -> float:
    """For a method or a chart that has one power curve for the whole year."""
    if turbine.has_own_density or study.site.elevation_m is None:
        return turbine.air_density_kg_m3
    return float(air_density(turbine, study.series, study.site.elevation_m).mean())


def density_factor(density: Floats | float) -> Floats:
    """The speed at which a power curve is read, over the true speed (IEC 61400-12-1)."""
    return np.asarray(np.cbrt(density / STANDARD_DENSITY))


def hub_factor(turbine: Turbine, site: Site, shear_exponent: float | None) -> float:
    """The mean wind speed at the hub over that of `site.wind_speed_ms`, for a method with one wind for all turbines."""
    assert site.wind_speed_ms is not None
    lift = lift_to(site, turbine.hub_height_m, shear_exponent)
    if lift.speed_ms is site.wind_speed_ms or not site.wind_speed_ms.any():
        return lift.factor
    return lift.factor * float(lift.speed_ms.mean() / site.wind_speed_ms.mean())


def quadratic_coefficients(cut_in_ms: float, rated_ms: float) -> tuple[float, float, float]:
    """a, b and c of the parabola a + bv + cv² that meets the cube law midway (Bhuiyan and Yazdani 2010, eq. 4)."""
    middle_ms = (cut_in_ms + rated_ms) / 2
    speeds = np.array([cut_in_ms, middle_ms, rated_ms])
    a, b, c = np.linalg.solve(np.vander(speeds, increasing=True), [0, (middle_ms / rated_ms) ** 3, 1])
    return float(a), float(b), float(c)


def turbine_kw(turbine: Turbine, hub_speed_ms: Floats, density: Floats | float | None = None) -> Floats:
    """The power curve, after losses, in air of this density or else the turbine's own. A series has no curve.

    The density moves the curve, but not the cut-out speed, since a controller stops the turbine by the true speed.
    """
    kind, cut_in, rated = turbine.curve_kind, turbine.cut_in_ms or 0.0, turbine.rated_ms or np.inf
    density = turbine.air_density_kg_m3 if density is None else density
    # The rotor's formula holds the density itself.
    speed = hub_speed_ms if kind == "rotor" else hub_speed_ms * density_factor(density)
    if kind == "table":
        speeds, outputs = np.transpose(turbine.power_curve or ())
        if (last_ms := table_end_ms(turbine)) is not None:
            speed = np.where(hub_speed_ms > last_ms, hub_speed_ms, np.minimum(speed, last_ms))
        output = np.interp(speed, speeds, outputs, left=0, right=outputs[-1] if turbine.cut_out_ms else 0)
    else:
        if kind == "rotor":
            swept = (turbine.rotor_area_m2 or 0) * (turbine.efficiency or 0)
            fraction = 0.5 * density * swept * speed**3 / 1000 / turbine.rated_kw
        elif kind == "quadratic":
            a, b, c = quadratic_coefficients(cut_in, rated)
            fraction = np.where(speed < rated, a + b * speed + c * speed**2, 1.0)
        else:
            power = 3 if kind == "cubic" else 1
            fraction = (speed**power - cut_in**power) / (rated**power - cut_in**power)
        output = turbine.rated_kw * np.clip(fraction, 0, 1)
    turning = (speed >= cut_in) & (hub_speed_ms < (turbine.cut_out_ms or np.inf))
    return np.where(turning, output * (1 - turbine.losses), 0.0)


def table_end_ms(turbine: Turbine) -> float | None:
    """The last speed with any output, in a table that itself stops the turbine beyond it."""
    points = turbine.power_curve or ()
    return None if turbine.cut_out_ms and points[-1][1] else max(speed for speed, kw in points if kw)


@shared_series
def wind_output(turbine: Turbine, site: Site, shear_exponent: float | None, elevation_m: float | None) -> Output:
    if fault := turbine_fault(turbine, site):
        raise InputError(fault)
    if site.wind_per_kw is not None and turbine.curve_kind == "series":
        unused = f"{turbine.name} follows the site's wind_per_kw series, so no curve, height or air density is used."
        stated = turbine.hub_height_m or turbine.rated_ms or turbine.power_curve or turbine.has_own_density
        stated = stated or elevation_m is not None
        notes = [unused] * bool(stated) + losses_notes(turbine.name, turbine.losses, "wind", None)
        return Output(site.wind_per_kw * turbine.rated_kw * (1 - turbine.losses), tuple(notes))
    lift = lift_to(site, turbine.hub_height_m, shear_exponent)
    notes = list(_height_notes(turbine, site, lift, stated=shear_exponent is not None))
    if elevation_m is not None and turbine.has_own_density:
        notes.append(f"{turbine.name} has its own air_density_kg_m3, so site.elevation_m is not used for it.")
    elif elevation_m is not None and site.temperature_c is None:
        notes.append("The site has no temperature, so the air's density is that of the standard atmosphere.")
    speed_ms = lift.speed_ms * lift.factor
    density = air_density(turbine, site, elevation_m)
    output_kw = turbine_kw(turbine, speed_ms, density)
    return Output(output_kw, (*notes, *_curve_end_notes(turbine, speed_ms, density, output_kw)))


def _height_notes(turbine: Turbine, site: Site, lift: Lift, *, stated: bool) -> Iterator[str]:
    """`stated` says whether the study gives the shear exponent."""
    name, hub_m, height_m = turbine.name, turbine.hub_height_m, lift.height_m
    if height_m is None:
        if hub_m:
            yield "The wind's measuring height is not known, so it is taken as hub height. Set site.wind_height_m."
        return
    if hub_m is None:
        warning = WARNING * (height_m < NEAR_THE_GROUND_M)
        yield f"{warning}{name} has no hub_height_m, so it sees the wind at {height_m:g} m."
        return
    if lift.shear_height_m:
        yield (
            f"For {name}, the wind at {height_m:g} m is moved to {hub_m:g} m with a shear exponent of "
            f"{lift.exponent:.2f}, which the mean speeds at {height_m:g} m and {lift.shear_height_m:g} m give."
        )
    elif site.other_winds_ms:
        yield f"{name} takes the wind at {height_m:g} m."
    if lift.exponent is not None and not stated and not lift.shear_height_m:
        yield "The wind is lifted to hub height with a shear exponent of 1/7. Set site.shear_exponent."
    if height_m < NEAR_THE_GROUND_M and hub_m > 2 * height_m:
        yield (
            f"{WARNING}The wind for {name} is lifted from only {height_m:g} m to {hub_m:g} m. So near the ground, the "
            "wind says little about that at a hub, and the turbine's energy could be wrong severalfold. Use wind "
            "data from 10 m or higher."
        )


def _curve_end_notes(turbine: Turbine, speed_ms: Floats, density: Floats, output_kw: Floats) -> Iterator[str]:
    """Where the site's strong winds reach a part of the curve that the study does not describe."""

    def how_long(hours: NDArray[np.bool_]) -> str:
        return hours_a_year(HOURS_PER_YEAR * float(hours.mean()))

    name, cut_out_ms = turbine.name, turbine.cut_out_ms
    if turbine.curve_kind == "rotor" and not cut_out_ms and (stormy := speed_ms >= _USUAL_CUT_OUT_MS).any():
        yield (
            f"{name} has no cut_out_ms, so it runs on in the {how_long(stormy)} with a wind of "
            f"{_USUAL_CUT_OUT_MS:g} m/s or more, where most turbines stop."
        )
    if turbine.curve_kind != "table" or not turbine.power_curve:
        return
    last_ms, last_kw = turbine.power_curve[-1]
    beyond = (speed_ms > last_ms) & (speed_ms < (cut_out_ms or _USUAL_CUT_OUT_MS))
    if not (last_kw and beyond.any()):
        return
    if not cut_out_ms:
        held = turbine.model_copy(update={"cut_out_ms": _USUAL_CUT_OUT_MS})
        lost = 1 - output_kw.sum() / turbine_kw(held, speed_ms, density).sum()
        yield (
            f"{WARNING * bool(lost >= _DECISIVE_SHARE)}The power curve of {name} ends at {last_ms:g} m/s, so it stops "
            f"in stronger winds: {how_long(beyond)}, with {lost:.1%} of its energy. "
            f"{Advice.CUT_OUT.sentence(group=name)}."
        )
    elif last_kw < 0.9 * turbine.rated_kw and last_kw == max(kw for _, kw in turbine.power_curve):
        yield (
            f"The power curve of {name} ends at {last_ms:g} m/s and {last_kw:g} kW, below its rating. That output is "
            f"held in stronger winds, for {how_long(beyond)}. Extend the curve if it goes on rising."
        )
