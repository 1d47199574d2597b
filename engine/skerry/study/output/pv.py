"""From the site's sun to one PV unit's output."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from skerry.advice import Advice
from skerry.arrays import Floats, Ints
from skerry.errors import InputError
from skerry.site.cache import shared_series
from skerry.site.series import WARNING, Site
from skerry.study.equipment import PV
from skerry.study.needs import pv_fault, uses_series
from skerry.study.output.hourly import Output, losses_notes

_POLEWARD_DEG = 67.5  # Further from the pole than this, an array faces east or west.
_DECISIVE_SHARE = 0.05  # Of its energy. Near the equator, or at a small tilt, an array loses less by facing the pole.


@shared_series
def pv_output(pv: PV, site: Site) -> Output:
    if fault := pv_fault(pv, site):
        raise InputError(fault)
    output = _from_series(pv, site) if uses_series(pv, site) else _from_irradiance(pv, site)
    return output._replace(kw=np.minimum(output.kw, pv.inverter_kw)) if pv.inverter_kw else output


def _from_series(pv: PV, site: Site) -> Output:
    assert site.pv_per_kw is not None
    notes = []
    if pv.tilt_deg or pv.azimuth_deg is not None or pv.temperature_coefficient_per_c:
        notes.append(
            f"{pv.name} follows the site's pv_per_kw series, so its tilt, azimuth and temperature coefficient are not "
            "used."
        )
    notes += losses_notes(pv.name, pv.losses, "PV", site.pv_losses)
    return Output(site.pv_per_kw * (pv.peak_kw * (1 - pv.losses)), tuple(notes))


def _from_irradiance(pv: PV, site: Site) -> Output:
    notes: list[str] = []
    output_kw = _array_kw(pv, site)
    if pv.tilt_deg:
        notes += _direction_notes(pv, site, output_kw)
        if site.utc_offset_h is None:
            notes.append("The sun's position takes the time zone from the longitude. Set site.utc_offset_h.")
    elif pv.azimuth_deg is not None:
        notes.append(f"{pv.name} lies flat, so its azimuth_deg plays no part. Set its tilt_deg.")
    if site.temperature_c is None and pv.temperature_coefficient_per_c:
        notes.append(f"The site has no temperature, so the cells of {pv.name} are taken to be at 25 °C.")
    elif site.temperature_c is not None and not pv.temperature_coefficient_per_c and pv.rated_kw:
        notes.append(f"{pv.name} loses nothing to heat. Set its temperature_coefficient_per_c: -0.004 for silicon.")
    return Output(output_kw, tuple(notes))


def _array_kw(pv: PV, site: Site) -> Floats:
    """After the losses, and before the inverter's limit."""
    import pvlib  # Slow to import, and many studies never need it.

    assert site.ghi_wm2 is not None
    on_panel_wm2, on_cells_wm2 = site.ghi_wm2, site.ghi_wm2
    if pv.tilt_deg:
        facing_deg = _towards_equator_deg(site) if pv.azimuth_deg is None else pv.azimuth_deg
        on_panel_wm2, on_cells_wm2 = _tilted_irradiance(site, pv.tilt_deg, facing_deg)
    cell_c = 25.0 if site.temperature_c is None else pvlib.temperature.faiman(on_panel_wm2, site.temperature_c)
    net_kw = pv.peak_kw * (1 - pv.losses)
    output_kw = pvlib.pvsystem.pvwatts_dc(on_cells_wm2, cell_c, net_kw, pv.temperature_coefficient_per_c)
    return np.asarray(np.maximum(output_kw, 0.0))


def _direction_notes(pv: PV, site: Site, output_kw: Floats) -> Iterator[str]:
    """PVGIS and HOMER count the azimuth from south, so their 0 turns an array to the pole here."""
    equator_deg = _towards_equator_deg(site)
    if pv.azimuth_deg is None or abs((pv.azimuth_deg - equator_deg) % 360 - 180) > _POLEWARD_DEG:
        return
    turned_kwh = _array_kw(pv.model_copy(update={"azimuth_deg": equator_deg}), site).sum()
    if output_kw.sum() < (1 - _DECISIVE_SHARE) * turned_kwh:
        pole, equator = ("north", "south") if equator_deg else ("south", "north")
        yield (
            f"{WARNING}The array {pv.name} faces {pole}, away from the equator, and so makes "
            f"{1 - output_kw.sum() / turned_kwh:.0%} less. {Advice.AZIMUTH.sentence(group=pv.name)}: {equator} is "
            f"{equator_deg:g}."
        )


def _towards_equator_deg(site: Site) -> float:
    return 180.0 if (site.latitude or 0) >= 0 else 0.0


@shared_series
def _sun_position(site: Site) -> tuple[Floats, Floats, Floats, Ints]:
    """For each hour: the true and the apparent zenith, the azimuth, and the day of the year."""
    import pvlib

    assert site.latitude is not None and site.longitude is not None
    offset_h = round(site.longitude / 15) if site.utc_offset_h is None else site.utc_offset_h
    instants = (site.time + pd.Timedelta(hours=site.sun_minute / 60 - offset_h)).tz_localize("UTC")
    sun = pvlib.solarposition.get_solarposition(instants, site.latitude, site.longitude)
    zenith, apparent, azimuth = (sun[name].to_numpy(copy=True) for name in ("zenith", "apparent_zenith", "azimuth"))
    return zenith, apparent, azimuth, instants.day_of_year.to_numpy()


@shared_series
def _tilted_irradiance(site: Site, tilt_deg: float, facing_deg: float) -> tuple[Floats, Floats]:
    """The irradiance on the panel, and what is left of it after the glass has reflected some of the beam.

    Erbs splits the global irradiance into beam and diffuse; Hay and Davies transpose it to the panel.
    """
    import pvlib

    true_zenith, zenith, azimuth, days = _sun_position(site)
    # Erbs's model is defined on the true zenith. The beam that meets the panel is bent by the air.
    parts, above_the_air_wm2 = (
        pvlib.irradiance.erbs(site.ghi_wm2, true_zenith, days),
        pvlib.irradiance.get_extra_radiation(days),
    )
    on_panel = pvlib.irradiance.get_total_irradiance(
        surface_tilt=tilt_deg,
        surface_azimuth=facing_deg,
        solar_zenith=zenith,
        solar_azimuth=azimuth,
        dni=np.minimum(parts["dni"], above_the_air_wm2),
        ghi=site.ghi_wm2,
        dhi=parts["dhi"],
        dni_extra=above_the_air_wm2,
        albedo=0.2,
        model="haydavies",
    )
    passed = pvlib.iam.physical(pvlib.irradiance.aoi(tilt_deg, facing_deg, zenith, azimuth))
    return np.asarray(on_panel["poa_global"]), np.asarray(on_panel["poa_direct"] * passed + on_panel["poa_diffuse"])
