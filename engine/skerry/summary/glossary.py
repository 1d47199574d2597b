"""The glossary that the dashboard shows, and from which docs/glossary.md is generated.

A figure, a method or a parameter is defined where it is declared. Only the other terms are defined here.
"""

from skerry.parameters import Record
from skerry.reliability.methods import METHOD_NAMES, METHODS
from skerry.result import FIGURES
from skerry.study.equipment import Generator
from skerry.study.hazards import CommonOutage, HarshWeather
from skerry.study.operation import Dispatch, LoadPoint
from skerry.study.planning import Economics
from skerry.summary.words import HOW_RISK_IS_DIVIDED


def _figures(*keys: str) -> dict[str, str]:
    return {FIGURES[key].label: FIGURES[key].help for key in keys}


def _parameters(record: type[Record], *keys: str) -> dict[str, str]:
    return {str(record.model_fields[key].title): str(record.model_fields[key].description) for key in keys}


SECTIONS = {
    "The study": {
        "Study": "Everything that you describe: the site data, the equipment, the prices and the limits.",
        "Design": "One choice of the number of units in each group, with a dispatch strategy.",
        "Group": "A set of identical units, such as three diesel generators of one model.",
        "Architecture": "The kinds of equipment that a design uses, such as diesel, wind and a battery.",
        "Baseline": "The design from which the What if? page measures changes. It follows your edits on other pages "
        "until you pin it.",
        "Load point": str(LoadPoint.__doc__),
        "Dispatch": "The rule that decides, in each hour, which sources supply the load and charge the battery.",
        "State of charge (SOC)": "The energy in the battery, as a fraction of its capacity.",
        **_parameters(Generator, "forced_outage_rate", "repair_hours", "min_load_fraction"),
    },
    "Outages and operation": {
        **_parameters(Generator, "running_hours_to_failure", "start_failure"),
        "Trip": "A sudden stop of a running generator, whether or not a repair follows.",
        "Ride-through": "The other running generators, the battery and the grid take a tripped unit's load at once, "
        "so that there is no blackout.",
        "Spinning reserve": "Power that the running generators could give beyond what they are giving.",
        "Shortfall": "A period in which the sources in service cannot supply the whole load. LOLE, LOEE and LOLF "
        "count shortfalls only. SAIDI and SAIFI count blackouts too.",
        "Planned outage": "Time in which a unit is out for maintenance, on dates that you fix or that Skerry chooses.",
        "Harsh weather": str(HarshWeather.__doc__),
        "Common outage": str(CommonOutage.__doc__),
        **_parameters(Dispatch, "reserve_soc"),
        "Commitment": "The choice of which generators run in an hour.",
        "Grid forming": "Setting the voltage and the frequency. A running generator, a battery's converter or a larger "
        "grid can do this, but most turbines and PV cannot.",
    },
    "Reliability": {
        **_figures("lole_h", "lolp", "loee_kwh", "unmet_fraction", "lolf_per_year", "blackouts_per_year"),
        **_figures("saidi_h", "saifi_per_year", "caidi_h", "asai"),
        "Risk by cause": f"The time without power, divided among its causes. {HOW_RISK_IS_DIVIDED}",
        "Weather year": "One whole calendar year of a site's data. Two or more show how good and bad years differ.",
        "One-in-ten year": "A weather year so bad that one year in ten is worse: the 90th percentile of the years.",
        "Capacity credit (ELCC)": "Effective load carrying capability: the additional constant load that a group "
        "lets the design supply at the same risk.",
        "Expected hourly redundant power (EHRP)": "The mean spare supply in the hours that have any.",
    },
    "Energy and cost": {
        **_figures("renewable_share", "curtailed_kwh", "capital_cost", "net_present_cost"),
        **_figures("annualised_cost", "lcoe_per_kwh"),
        **_parameters(Economics, "discount_rate", "lost_load_per_kwh"),
        "Salvage": "The value of the life that a unit has left when the project ends.",
    },
    "Business case": {
        "Base": "What a design is compared with: the installed plant or, if nothing is installed, the cheapest design "
        "of generators alone that meets the limits. You can also give its units yourself.",
        "Payback": "The years until the savings against the base have repaid the extra outlay, without discounting.",
        "IRR": "Internal rate of return: the discount rate at which the design and its base cost the same. It is a "
        "real rate, so it comes on top of inflation.",
        "Net present saving": "The base's net present cost minus the design's, plus any grant.",
        "Fuel saved": "The base's fuel minus the design's, in an average year of the project.",
        "Break-even tariff": "The price of a kWh at which the revenue covers every cost that a grant does not.",
    },
    "Methods": {
        **{f"{METHOD_NAMES[name]} method": meaning for name, meaning in METHODS.items()},
        "Standard error": "The sampling noise of a Monte Carlo figure, shown after ±. The true value is within two "
        "standard errors about 95% of the time.",
        "Grid error": "The exact method's estimate of the error that comes from merging similar states of charge.",
        "Typical days": "Groups of days with similar load and weather, which the multistate method uses.",
        "Proven search": "A search that evaluates every design which quicker checks do not rule out. To within the "
        "exact method's tolerance, no design in the ranges is cheaper than its answer.",
        "Genetic algorithm (GA)": "A random search, for large ranges and for Monte Carlo. It may miss the cheapest "
        "design.",
    },
}
DEFINITIONS = {term: meaning for terms in SECTIONS.values() for term, meaning in terms.items()}
