"""What one turbine or PV unit can deliver in each hour."""

from skerry.site.assemble import load_weather
from skerry.site.cache import by_identity
from skerry.study.equipment import PV, Turbine
from skerry.study.model import Study
from skerry.study.output.hourly import Output
from skerry.study.output.pv import pv_output
from skerry.study.output.random_sun import expected_sun
from skerry.study.output.wind import wind_output


def unit_output(study: Study, group: Turbine | PV) -> Output:
    """The output of one unit of `group` while it is in service. Under a random sun, its expected output."""
    site, unit = load_weather(study.site), one_unit(group)
    if isinstance(unit, Turbine):
        return wind_output(unit, site, study.site.shear_exponent, study.site.elevation_m)
    return expected_sun(unit, site, study.random_sun) if study.random_sun else pv_output(unit, site)


@by_identity
def one_unit(group: Turbine | PV) -> Turbine | PV:
    """Without the count, price and outage rate, which do not change a unit's output and must not defeat a cache."""
    return group.model_copy(update={"count": 1, "capital_cost": 0.0, "forced_outage_rate": 0.0})
