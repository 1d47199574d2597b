"""Equipment and events to start from, each with the source of its figures. Prices are in dollars."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from skerry.study.equipment import PV, Asset, Battery, Converter, Generator, Turbine
from skerry.study.hazards import CommonOutage, HarshWeather
from skerry.study.model import Study

_WANG = "Wang et al. (2014), Optimal planning of stand-alone microgrids incorporating reliability, section 5"
_OUESSANT = "the wind and solar example for the island of Ouessant that comes with Microgrids.py"
_MARQUSEE = "Marqusee and Jenket (2020), as quoted by others"


class Template(NamedTuple):
    kind: type[Asset]
    title: str
    size: float  # One unit's rating in kW, or a battery's capacity in kWh.
    per_size: Mapping[str, float]  # Figures for each kW or kWh of that size.
    fixed: Mapping[str, Any]
    source: str

    @property
    def size_key(self) -> str:
        return "capacity_kwh" if self.kind is Battery else "rated_kw"

    def group(self, name: str, size: float | None = None, **more: Any) -> Asset:
        """One unit of this size. Prices and limits grow in proportion to it."""
        size = self.size if size is None else size
        scaled = {key: float(f"{value * size:.7g}") for key, value in self.per_size.items()}
        if size != self.size:  # Scaled prices are estimates, so they are rounded.
            scaled = {key: round(figure) if figure >= 1000 else figure for key, figure in scaled.items()}
        return self.kind.checked({"name": name, self.size_key: size, **scaled, **self.fixed, **more}, name)


class Failures(NamedTuple):
    """How a generator fails and is maintained."""

    title: str
    keys: Mapping[str, Any]
    source: str


class EventTemplate(NamedTuple):
    """Harsh weather, or a common outage."""

    title: str
    entry: HarshWeather | CommonOutage
    strikes: str | None  # The table of the study whose groups it affects; None for all groups.
    source: str

    def entry_for(self, study: Study, name: str) -> HarshWeather | CommonOutage | None:
        """None if the study has no group of the kind that it affects."""
        if self.strikes is None:
            return self.entry.replace(name=name)
        groups = tuple(group.name for group in getattr(study, self.strikes))
        return self.entry.replace(name=name, groups=groups) if groups else None


def _by_use(title: str, running_h: float, start_failure: float, trips: float, source: str) -> Failures:
    keys = {"forced_outage_rate": 0.0, "running_hours_to_failure": running_h, "start_failure": start_failure}
    return Failures(
        title,
        keys | {"repair_hours": 37, "trips_per_1000_h": trips, "planned_outage_h": 250},
        f"The running hours to failure and the failures to start are {source}, and the repair time is from "
        f"{_MARQUSEE}. These describe standby sets within reach of spare parts. The trips and the planned outage are "
        "illustrative.",
    )


FAILURES = (
    _by_use("A typical diesel", 1100, 0.0094, 1, "REopt.jl's defaults"),
    _by_use("A well kept diesel", 1662, 0.0013, 0.6, f"those of well maintained sets in {_MARQUSEE}"),
    _by_use("A badly kept diesel", 61, 0.0165, 16, f"those of poorly maintained sets in {_MARQUSEE}"),
    Failures(
        "An outage rate alone (Wang et al. 2014)",
        {"forced_outage_rate": 0.05, "running_hours_to_failure": None, "start_failure": 0.0, "repair_hours": 50}
        | {"trips_per_1000_h": 0.0, "planned_outage_h": 0},
        f"The outage rate is from {_WANG}. The repair time is illustrative.",
    ),
)
_DIESEL = FAILURES[0]
BATTERY_FAILURES: dict[str, Any] = {"forced_outage_rate": 0.02, "repair_hours": 24}
_BATTERY_SOURCE = "The outage rate and the repair time are the defaults of NREL's ReEDS model."
_TURBINE_PRICES = {"capital_cost": 3500, "maintenance_per_year": 100}
TURBINE_FAILURES: dict[str, Any] = {"forced_outage_rate": 0.03, "repair_hours": 90}
_TURBINE_KEYS = {"life_years": 25, **TURBINE_FAILURES, "planned_outage_h": 48}
_TURBINE_SOURCE = (
    "The repair time gives the 2.4 to 3.3 failures a year that surveys of large onshore turbines report. The planned "
    "outage is illustrative."
)

CURVE_TEMPLATE = Template(
    Turbine,
    "A turbine with a power curve",
    900,
    _TURBINE_PRICES,
    _TURBINE_KEYS,
    f"The prices per kW and the life are not this model's: they are those of a 900 kW turbine in {_OUESSANT}, and "
    f"small turbines cost more. The outage rate is REopt.jl's default. {_TURBINE_SOURCE}",
)

TEMPLATES = (
    Template(
        Generator,
        "Diesel, prime power (Wang et al. 2014)",
        1100,
        {"capital_cost": 300_000 / 1100, "maintenance_per_year": 6825.4 / 1100},
        {
            "min_load_fraction": 0.4,
            "fuel_intercept_l_per_kwh": 0.07727,
            "fuel_slope_l_per_kwh": 0.2227,
            "life_years": 20,
            **_DIESEL.keys,
        },
        f"The fuel curve, minimum load, life and prices are those of the 1,100 kW unit in {_WANG}. {_DIESEL.source}",
    ),
    Template(
        Generator,
        "Diesel, worn by running hours (Ouessant)",
        1800,
        {"capital_cost": 400, "maintenance_per_running_hour": 0.02},
        {"fuel_slope_l_per_kwh": 0.24, "life_running_hours": 15_000, **_DIESEL.keys},
        f"The fuel use, running life and prices are from {_OUESSANT}. {_DIESEL.source}",
    ),
    Template(
        Generator,
        "Diesel, small and remote (illustrative)",
        100,
        {"capital_cost": 1000, "maintenance_per_year": 20, "maintenance_per_running_hour": 0.025},
        {
            "min_load_fraction": 0.3,
            "fuel_intercept_l_per_kwh": 0.035,
            "fuel_slope_l_per_kwh": 0.26,
            "life_running_hours": 30_000,
            **_DIESEL.keys,
            "repair_hours": 96,
        },
        "A small set, far from spare parts. The running hours to failure and the failures to start are REopt.jl's "
        "defaults for standby sets. Every other figure is illustrative: replace them with a quotation's.",
    ),
    Template(
        Turbine,
        "Generic turbine (Wang et al. 2014)",
        1500,
        {"capital_cost": 3_214_286 / 1500, "maintenance_per_year": 128_571.4 / 1500},
        _TURBINE_KEYS
        | {"life_years": 20, "forced_outage_rate": 0.04, "repair_hours": 120}
        | {"curve": "linear", "cut_in_ms": 3, "rated_ms": 11, "cut_out_ms": 25},
        f"The speeds, outage rate, life and prices are those of the 1,500 kW turbine in {_WANG}. The straight-line "
        f"curve is illustrative. {_TURBINE_SOURCE}",
    ),
    Template(
        PV,
        "Fixed array (Ouessant)",
        50,
        {"capital_cost": 1200, "maintenance_per_year": 20, "inverter_kw": 0.87},
        {"life_years": 25, "losses": 0.12, "temperature_coefficient_per_c": -0.004, "degradation_per_year": 0.005}
        | {"forced_outage_rate": 0.02, "repair_hours": 72},
        f"The prices and the life are from {_OUESSANT}. The degradation and the ratio of 1.15 between the array and "
        "its inverter are the defaults of PVWatts in SAM, and the outage rate is REopt.jl's. The losses, the "
        "temperature coefficient and the repair time are illustrative. The array lies flat until you give it a tilt. "
        "With degradation, Skerry evaluates every year of the project, which takes much longer: set it to 0, under "
        "Advanced, while you explore.",
    ),
    Template(
        Battery,
        "One-hour battery (Ouessant)",
        250,
        {
            "capital_cost": 350,
            "maintenance_per_year": 10,
            "charge_kw": 1,
            "discharge_kw": 1,
            "lifetime_throughput_kwh": 3000,
        },
        {
            "life_years": 15,
            "charge_efficiency": 0.95,
            "discharge_efficiency": 0.95,
            **BATTERY_FAILURES,
        },
        f"The prices, power limits, losses of 5% each way, and life of 15 years or 3,000 cycles are from {_OUESSANT}. "
        f"{_BATTERY_SOURCE} They describe large batteries, so for a small one they are illustrative.",
    ),
    Template(
        Battery,
        "Lead-acid (illustrative)",
        100,
        {
            "capital_cost": 250,
            "maintenance_per_year": 8,
            "charge_kw": 0.2,
            "discharge_kw": 0.3,
            "lifetime_throughput_kwh": 900,
        },
        {
            "life_years": 8,
            "charge_efficiency": 0.9,
            "discharge_efficiency": 0.9,
            "soc_min": 0.4,
            "self_discharge_per_h": 0.00005,
            **BATTERY_FAILURES,
        },
        f"{_BATTERY_SOURCE} Every other figure is illustrative. Replace them with the maker's.",
    ),
    Template(
        Converter,
        "Battery converter (illustrative)",
        100,
        {"capital_cost": 300},
        {"life_years": 15},
        "Every figure is illustrative. Replace them with a quotation's.",
    ),
)

EVENT_TEMPLATES = (
    EventTemplate(
        "Storms that break turbines (illustrative)",
        HarshWeather(name="storm", wind_above_ms=15, failure_multiple=10, repair_multiple=3),
        "turbines",
        "Every figure is illustrative: no field data on failures against wind speed were found.",
    ),
    EventTemplate(
        "Wind that stops boats and flights (illustrative)",
        HarshWeather(name="no transport", wind_above_ms=12, repair_multiple=4),
        None,
        "Repairs wait for parts and people. Every figure is illustrative: ask the carrier at what wind it stops.",
    ),
    EventTemplate(
        "Cold that stops diesels (Murphy et al. 2019)",
        HarshWeather(name="cold", temperature_below_c=-15, failure_multiple=2.4),
        "generators",
        "Diesels in the PJM grid are out 10.2% of the time at 10 °C and 21.2% at -15 °C (Murphy et al. 2019, as "
        "tabulated in NREL's ReEDS model), which this multiple reproduces. For sets in a heated powerhouse it is only "
        "illustrative.",
    ),
    EventTemplate(
        "A fault on the main feeder (illustrative)",
        CommonOutage(name="feeder fault", per_year=3, repair_hours=2),
        None,
        "Every figure is illustrative. For comparison, press reports from Nunavut's diesel communities come to 7 to 11 "
        "outages a year in each, from all causes.",
    ),
    EventTemplate(
        "A fault in the powerhouse (illustrative)",
        CommonOutage(name="powerhouse", per_year=0.5, repair_hours=8),
        "generators",
        "The switchgear, the cooling or the controls stop every generator. Every figure is illustrative.",
    ),
    EventTemplate(
        "Fuel that is bad or late (illustrative)",
        CommonOutage(name="no fuel", per_year=0.05, repair_hours=72),
        "generators",
        "Every figure is illustrative. Press reports from western Alaska tell of barges that weather held for three "
        "weeks, and of fuel that had to be flown in.",
    ),
)
