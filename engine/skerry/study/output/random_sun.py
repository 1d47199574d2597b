"""PV under a sun that is drawn from a Beta distribution in each daylight hour (Song et al. 2019)."""

import numpy as np

from skerry.arrays import Floats
from skerry.site.cache import shared_series
from skerry.site.series import Site
from skerry.study.equipment import PV
from skerry.study.model import Study
from skerry.study.operation import RandomSun
from skerry.study.output.hourly import Output


@shared_series
def expected_sun(pv: PV, site: Site, sun: RandomSun) -> Output:
    daylight = (site.time.hour >= sun.first_hour) & (site.time.hour <= sun.last_hour)
    unused = f"{pv.name} follows the random sun, so its tilt, azimuth and temperature coefficient are not used."
    stated = pv.tilt_deg or pv.azimuth_deg is not None or pv.temperature_coefficient_per_c
    return Output(daylight * _mean_share(sun, _clipped_at(pv)) * _net_kw(pv), (unused,) if stated else ())


def sun_factors(study: Study, shares: Floats) -> Floats:
    """The output of all the PV over its expected output, for these draws of the Beta distribution."""
    sun, groups = study.random_sun, [pv for pv in study.pv if pv.count]
    assert sun
    if not any(pv.inverter_kw for pv in groups):
        return shares * (sun.alpha + sun.beta) / sun.alpha
    parts = [(pv.count * (1 - pv.forced_outage_rate) * _net_kw(pv), _clipped_at(pv)) for pv in groups]
    output_kw = sum(kw * np.minimum(shares, most) for kw, most in parts)
    return np.asarray(output_kw / sum(kw * _mean_share(sun, most) for kw, most in parts))


def clipping_is_pooled(study: Study) -> bool:
    """Whether one factor for all the PV is only an approximation, because unlike groups fail."""
    groups = [pv for pv in study.pv if pv.count]
    unlike = len({round(_clipped_at(pv), 9) for pv in groups}) > 1
    return bool(study.random_sun) and unlike and any(pv.forced_outage_rate for pv in groups)


def _net_kw(pv: PV) -> float:
    return pv.peak_kw * (1 - pv.losses)


def _clipped_at(pv: PV) -> float:
    """The share of full sun beyond which the inverter limits the output."""
    return min(pv.inverter_kw / _net_kw(pv), 1.0) if pv.inverter_kw else 1.0


def _mean_share(sun: RandomSun, most: float) -> float:
    """The mean of a draw that is cut off at `most`."""
    mean = sun.alpha / (sun.alpha + sun.beta)
    if most == 1:
        return mean
    from scipy.special import betainc

    return float(mean * betainc(sun.alpha + 1, sun.beta, most) + most * (1 - betainc(sun.alpha, sun.beta, most)))
