"""What the equipment needs and the site lacks, each with its remedies."""

from _parts import show
from _parts.outages.needs import show_outage_needs
from _parts.remedies import Remedy, in_site
from _parts.remedies.weather import for_position, for_sun, for_wind
from _parts.site.models import model_load
from _session import state
from _session.site_draft import CUSTOMERS
from skerry.site.series import Site
from skerry.study.needs import pv_fault, turbine_fault


def show_needs(site: Site) -> bool:
    """Returns whether anything is lacking. A group with no units counts too, as sizing may add some."""
    study = state.study()
    without_wind = [turbine.name for turbine in study.turbines if turbine_fault(turbine, site)]
    faulty = [pv for pv in study.pv if pv_fault(pv, site) and not study.random_sun]
    without_position = [pv.name for pv in faulty if not pv_fault(pv.replace(tilt_deg=0), site)]
    without_sun = [pv.name for pv in faulty if pv.name not in without_position]
    if site.load_kw is None:
        words = "The site has no load yet. Upload a load file, list the customers, or model a daily profile."
        show.caution(words, Remedy("Model the load", model_load), in_site("List the customers", CUSTOMERS))
    for names, equipment, weather, find in (
        (without_wind, "turbines", "wind", for_wind),
        (without_sun, "PV", "sun", for_sun),
    ):
        if names:
            words = f"The site lacks the {weather} data for the {equipment} ({', '.join(names)})."
            show.caution(f"{words} Upload a weather file, or download the weather.", *find(study))
    if without_position:
        words = f"The PV ({', '.join(without_position)}) is tilted, so it needs the site's position"
        show.caution(f"{words}, which no file gives.", *for_position(study))
    return show_outage_needs(site) or bool(site.load_kw is None or without_wind or faulty)
