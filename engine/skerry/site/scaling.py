"""Scales a site's series: to a peak or a mean, to a wind atlas's mean, or by a factor."""

from dataclasses import replace

import numpy as np

from skerry.arrays import HOURS_PER_YEAR, Floats
from skerry.errors import InputError
from skerry.site.kinds import QUANTITIES, Kind
from skerry.site.series import Site
from skerry.site.spec import SiteSpec
from skerry.site.wind_profile import lift_to


def frozen(values: Floats) -> Floats:
    values = np.array(values, dtype=np.float64)
    values.flags.writeable = False
    return values


def with_scales(site: Site, record: Site, spec: SiteSpec) -> Site:
    """`record` has the whole of the wind record that the site's wind is from."""
    factors: dict[Kind, float] = {"load": spec.load_scale, "wind_speed": spec.wind_scale}
    notes: list[str] = []
    for scaling in spec.scale_to:
        quantity = QUANTITIES[scaling.kind]
        values = getattr(site, quantity.field)
        if scaling.height_m and values is not None:
            values = _at_atlas_height(record, scaling.height_m, spec.shear_exponent, notes)
        target, wanted = ("peak", scaling.peak) if scaling.peak else ("mean", scaling.mean)
        present = 0 if values is None else values.max() if scaling.peak else values.mean()
        if not wanted or present < 1e-12:
            raise InputError(f"site.scale_to: the site has no {quantity.label} above zero to scale. Remove that entry.")
        factors[scaling.kind] = factors.get(scaling.kind, 1.0) * wanted / present
        height = f" at {scaling.height_m:g} m" if scaling.height_m else ""
        notes.append(f"The {quantity.label} is scaled by {wanted / present:.4g}, to a {target} of {wanted:g}{height}.")
    factors = {kind: factor for kind, factor in factors.items() if factor != 1}
    fields = {QUANTITIES[kind].field: factor for kind, factor in factors.items()}
    fields |= {"peak_load_kw": factors["load"]} if "load" in factors else {}
    scaled: dict[str, object] = {
        name: frozen(values * factor) for name, factor in fields.items() if (values := getattr(site, name)) is not None
    }
    if site.other_winds_ms and "wind_speed" in factors:
        winds_ms = site.other_winds_ms.items()
        scaled["other_winds_ms"] = {height_m: frozen(wind * factors["wind_speed"]) for height_m, wind in winds_ms}
    return replace(site, notes=(*site.notes, *notes), **scaled) if scaled or notes else site  # type: ignore[arg-type]


def _at_atlas_height(record: Site, height_m: float, shear_exponent: float | None, notes: list[str]) -> Floats:
    """An atlas gives the mean of many years, so it is compared with the whole record, or a calm year would be lost."""
    if record.wind_height_m is None:
        raise InputError(
            f"site.scale_to gives a mean wind at {height_m:g} m, but the height of the site's wind is not known. "
            "Set site.wind_height_m."
        )
    lift = lift_to(record, height_m, shear_exponent)
    lifted = "" if lift.exponent is None else f", from {lift.height_m:g} m with a shear exponent of {lift.exponent:.3f}"
    notes.append(
        f"Before scaling, the wind's whole record of {record.hours:,} hours has a mean of "
        f"{lift.speed_ms.mean() * lift.factor:.2f} m/s at {height_m:g} m{lifted}."
    )
    if record.hours < HOURS_PER_YEAR - 8 * 24:
        notes.append(
            "Warning: less than a year of wind is scaled to a mean of many years, so a calm or a windy season is "
            "scaled away. Use a longer record."
        )
    if record.wind_correction:
        notes.append("Warning: site.scale_to overrules the mean wind that the mast gave. Keep only one of the two.")
    return lift.speed_ms * lift.factor
