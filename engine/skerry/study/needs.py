"""Whether the site has the series that the equipment needs."""

from skerry.advice import Advice
from skerry.errors import InputError
from skerry.site.columns.unused import NOT_READ
from skerry.site.series import Site
from skerry.study.equipment import PV, Turbine
from skerry.study.model import Study


def check_site_serves(study: Study) -> None:
    """Raise an InputError unless every group in the design has the data that it runs on."""
    site = study.series
    faults = [turbine_fault(turbine, site) for turbine in study.turbines if turbine.count]
    faults += [pv_fault(pv, site) for pv in study.pv if pv.count and not study.random_sun]
    if site.load_kw is None:
        faults.insert(
            0, "site.files holds no load. Add a file with a load_kw column, site.customers, or a synthetic load."
        )
    if any(faults):
        faults += [warning for warning in site.warnings if NOT_READ in warning]
        raise InputError("\n".join(filter(None, faults)))


def turbine_fault(turbine: Turbine, site: Site) -> str | None:
    where = f'turbines["{turbine.name}"]'
    if turbine.curve_kind == "series" and site.wind_per_kw is None:
        return (
            f"{where} has no power curve, and {Advice.WIND_SERIES}. Give cut_in_ms, rated_ms and "
            "cut_out_ms (or a power_curve) with a file of wind speeds, or add that series to site.files."
        )
    if turbine.curve_kind != "series" and site.wind_speed_ms is None:
        other = 'set curve = "series"' if site.wind_per_kw is not None else "remove the turbines"
        return f"{where} {Advice.WIND_DATA}, and the site has none. Add wind_speed_ms to site.files, or {other}."
    return None


def uses_series(pv: PV, site: Site) -> bool:
    return pv.source == "series" or (pv.source is None and site.pv_per_kw is not None)


def pv_fault(pv: PV, site: Site) -> str | None:
    where = f'pv["{pv.name}"]'
    if (site.pv_per_kw if uses_series(pv, site) else site.ghi_wm2) is None:
        wanted = {"series": "pv_per_kw", "irradiance": "ghi_wm2", None: "ghi_wm2 or pv_per_kw"}[pv.source]
        return f"{where} {Advice.SUN_DATA}, and the site has none. Add {wanted} to site.files, or remove the PV."
    if not uses_series(pv, site) and pv.tilt_deg and (site.latitude is None or site.longitude is None):
        return f"{where} is tilted, so {Advice.POSITION}. Give site.latitude and site.longitude."
    return None
