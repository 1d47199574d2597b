"""The equipment. Ratings and costs are for one unit of a group."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import model_validator

from skerry.arrays import Floats
from skerry.parameters import Record, about

LARGEST_COUNT = 100_000
STANDARD_DENSITY = 1.225  # Of air, in kg/m³.
Curve = Literal["linear", "quadratic", "cubic", "table", "rotor", "series"]

OutageRate = Annotated[
    float, about("Forced outage rate", "Share of the time that a unit is out after a failure: 5% is 0.05.", ge=0, lt=1)
]
RepairHours = Annotated[float | None, about("Repair time", "Mean time to repair a failed unit (MTTR).", "h", gt=0)]


class OutageWindow(Record):
    """Hours of an outage that is known in advance."""

    start_h: Annotated[int, about("Start", "Hours from the start of the series.", "h", ge=0)]
    duration_h: Annotated[int, about("Duration", "Length of the outage.", "h", ge=1)]
    every_h: Annotated[
        int | None, about("Repeats every", "24 for a daily outage, 8760 for a yearly one; once if left out.", "h", ge=1)
    ] = None


class GroupOutageWindow(OutageWindow):
    units: Annotated[int, about("Units", "How many units it takes. A battery bank is out as a whole.", ge=1)] = 1


class Asset(Record):
    """A group of identical units that cost money."""

    name: Annotated[
        str, about("Name", "Names the group in results and in the search ranges.", min_length=1, max_length=80)
    ]
    count: Annotated[int, about("Units", "Number of units in the design.", ge=0, le=LARGEST_COUNT)] = 1
    installed: Annotated[
        int,
        about(
            "Already installed",
            "Units already on site. They cost no capital, and earn no salvage until they have been replaced.",
            advanced=True,
            ge=0,
        ),
    ] = 0
    installed_age_years: Annotated[
        float,
        about(
            "Age of installed units",
            "Their first replacement comes this much sooner, or at once if they are past their life.",
            "years",
            advanced=True,
            ge=0,
            le=200,
        ),
    ] = 0.0
    capital_cost: Annotated[float, about("Capital cost", "Price of one unit, installed.", "currency", ge=0)] = 0.0
    replacement_cost: Annotated[
        float | None,
        about(
            "Replacement cost",
            "Price of replacing one unit; its capital cost if left out.",
            "currency",
            advanced=True,
            ge=0,
        ),
    ] = None
    maintenance_per_year: Annotated[
        float, about("Maintenance", "Fixed maintenance cost of one unit.", "currency/year", ge=0)
    ] = 0.0
    life_years: Annotated[
        float | None,
        about(
            "Life",
            "Calendar life. With no life of any kind, a unit is neither replaced nor salvaged.",
            "years",
            ge=0.01,
        ),
    ] = None


class Equipment(Asset):
    """An asset that can fail."""

    forced_outage_rate: OutageRate = 0.0
    repair_hours: RepairHours = None
    planned_outage_h: Annotated[
        int,
        about(
            "Planned outage",
            "Each unit is out for maintenance for this long, in one stretch each year. Skerry chooses the safest time.",
            "h/year",
            advanced=True,
            ge=0,
            lt=8760,
        ),
    ] = 0
    outage_windows: Annotated[
        tuple[GroupOutageWindow, ...],
        about("Fixed outages", "Planned outages whose times you already know.", advanced=True),
    ] = ()


class Generator(Equipment):
    name: Annotated[str, Asset.model_fields["name"]] = "generator"
    rated_kw: Annotated[float, about("Rating", "Continuous output of one unit.", "kW", gt=0)]
    min_load_fraction: Annotated[
        float, about("Minimum load", "Lowest output of a running unit, as a fraction of its rating.", ge=0, le=1)
    ] = 0.0
    fuel_intercept_l_per_kwh: Annotated[
        float,
        about("Idle fuel", "Fuel per hour for each kW of running rating, whatever the output.", "L/h per kW", ge=0),
    ] = 0.0
    fuel_slope_l_per_kwh: Annotated[float, about("Fuel slope", "Added fuel for each kWh made.", "L/kWh", ge=0)] = 0.0
    maintenance_per_running_hour: Annotated[
        float, about("Running maintenance", "Cost of each hour that one unit runs.", "currency/h", advanced=True, ge=0)
    ] = 0.0
    life_running_hours: Annotated[
        float | None, about("Running life", "Running hours after which a unit is replaced.", "h", advanced=True, ge=1)
    ] = None
    running_hours_to_failure: Annotated[
        float | None,
        about(
            "Running hours to failure",
            "Mean running hours between failures that need a repair (MTTF). Use it where you know how failures follow "
            "use, and keep the forced outage rate only for failures that also strike an idle unit.",
            "h",
            advanced=True,
            ge=1,
        ),
    ] = None
    start_failure: Annotated[
        float,
        about(
            "Failure to start", "Chance that a start fails and needs a repair: 1% is 0.01.", advanced=True, ge=0, le=0.9
        ),
    ] = 0.0
    trips_per_1000_h: Annotated[
        float,
        about(
            "Trips",
            "Sudden stops of a running unit, with or without a repair. Each is a blackout unless other sources can "
            "take the load at once.",
            "per 1,000 running h",
            advanced=True,
            ge=0,
            le=1000,
        ),
    ] = 0.0

    @model_validator(mode="after")
    def _failures_are_repaired(self) -> Self:
        for key in ("running_hours_to_failure", "start_failure"):
            if getattr(self, key) and not self.repair_hours:
                raise ValueError(f"{key} is given without repair_hours. Add the mean time that a repair takes.")
        return self

    def fuel_l(self, running_h: Floats, generated_kwh: Floats) -> Floats:
        """The fuel for these running hours and this output, each summed over the group's units."""
        return self.fuel_intercept_l_per_kwh * self.rated_kw * running_h + self.fuel_slope_l_per_kwh * generated_kwh


class Turbine(Equipment):
    name: Annotated[str, Asset.model_fields["name"]] = "turbine"
    rated_kw: Annotated[float, about("Rating", "Rated output of one turbine.", "kW", gt=0)]
    curve: Annotated[
        Curve | None,
        about(
            "Power curve",
            "linear, quadratic or cubic from cut-in to rated speed; table for power_curve; rotor for area and "
            "efficiency; series for the site's wind_per_kw. If left out, it follows from the keys that are given.",
        ),
    ] = None
    cut_in_ms: Annotated[float | None, about("Cut-in speed", "Output starts here.", "m/s", ge=0, le=50)] = None
    rated_ms: Annotated[float | None, about("Rated speed", "Output reaches the rating here.", "m/s", gt=0, le=50)] = (
        None
    )
    cut_out_ms: Annotated[
        float | None, about("Cut-out speed", "The turbine stops at this speed and above.", "m/s", gt=0, le=100)
    ] = None
    hub_height_m: Annotated[
        float | None,
        about("Hub height", "If left out, the site's wind is taken to be at hub height.", "m", gt=0, le=500),
    ] = None
    power_curve: Annotated[
        tuple[tuple[float, float], ...] | None,
        about(
            "Power curve table",
            "Pairs of [speed in m/s, output in kW], joined by straight lines. Past the last pair the output holds "
            "until the cut-out speed, or stops if there is none.",
            advanced=True,
            min_length=2,
        ),
    ] = None
    rotor_area_m2: Annotated[float | None, about("Rotor area", "Swept area.", "m²", advanced=True, gt=0)] = None
    efficiency: Annotated[
        float | None,
        about("Rotor efficiency", "Power coefficient times electrical efficiency.", advanced=True, gt=0, le=0.593),
    ] = None
    air_density_kg_m3: Annotated[
        float,
        about(
            "Air density",
            "Of the site's air, in every hour. If it is left at the standard 1.225 and the site has an elevation, the "
            "density follows from that and the temperature.",
            "kg/m³",
            advanced=True,
            ge=0.5,
            le=2,
        ),
    ] = STANDARD_DENSITY
    losses: Annotated[
        float, about("Losses", "Fraction of the output lost to wakes, icing and cables.", advanced=True, ge=0, lt=1)
    ] = 0.0

    @property
    def has_own_density(self) -> bool:
        return self.air_density_kg_m3 != STANDARD_DENSITY

    @property
    def curve_kind(self) -> Curve:
        if self.curve:
            return self.curve
        if self.power_curve:
            return "table"
        if self.rotor_area_m2:
            return "rotor"
        return "series" if (self.cut_in_ms, self.rated_ms, self.cut_out_ms) == (None, None, None) else "linear"

    @model_validator(mode="after")
    def _curve_is_complete(self) -> Self:
        needs = {"table": ["power_curve"], "rotor": ["rotor_area_m2", "efficiency"], "series": []}
        for key in needs.get(self.curve_kind, ["cut_in_ms", "rated_ms", "cut_out_ms"]):
            if getattr(self, key) is None:
                raise ValueError(f"a {self.curve_kind} curve needs {key}. Add it, or choose another curve.")
        speeds = [(key, getattr(self, key)) for key in ("cut_in_ms", "rated_ms", "cut_out_ms")]
        for (lower, slow), (upper, fast) in pairwise(pair for pair in speeds if pair[1] is not None):
            if slow >= fast:
                raise ValueError(f"{lower} ({slow:g}) must be below {upper} ({fast:g}). Correct one of them.")
        return self

    @model_validator(mode="after")
    def _table_is_a_curve(self) -> Self:
        if self.power_curve and self.curve_kind == "table":
            speeds, outputs = zip(*self.power_curve, strict=True)
            if speeds[0] < 0 or any(slow >= fast for slow, fast in pairwise(speeds)):
                raise ValueError("power_curve's speeds must rise from 0 or more. Sort the [speed, kW] pairs.")
            if min(outputs) < 0:
                raise ValueError("power_curve has a negative output. Write 0 for standby consumption.")
            if not 0.5 * self.rated_kw <= max(outputs) <= 2 * self.rated_kw:
                raise ValueError(
                    f"power_curve peaks at {max(outputs):g} kW, far from rated_kw ({self.rated_kw:g}). "
                    "Give both in kW, for one turbine."
                )
        return self


class PV(Equipment):
    name: Annotated[str, Asset.model_fields["name"]] = "pv"
    rated_kw: Annotated[
        float | None, about("Rating", "Output of one unit at 1000 W/m². Or give its area and efficiency.", "kW", gt=0)
    ] = None
    area_m2: Annotated[float | None, about("Area", "Panel area of one unit.", "m²", advanced=True, gt=0)] = None
    efficiency: Annotated[
        float | None, about("Efficiency", "Fraction of the sunlight that becomes power.", advanced=True, gt=0, le=1)
    ] = None
    source: Annotated[
        Literal["irradiance", "series"] | None,
        about(
            "Output from",
            "The site's irradiance, or its pv_per_kw series. If left out: the series where there is one.",
            advanced=True,
        ),
    ] = None
    tilt_deg: Annotated[float, about("Tilt", "Angle from the horizontal.", "°", ge=0, le=90)] = 0.0
    azimuth_deg: Annotated[
        float | None,
        about("Azimuth", "Clockwise from north, so south is 180; towards the equator if left out.", "°", ge=0, le=360),
    ] = None
    losses: Annotated[float, about("Losses", "Fraction lost to dirt, wiring and the inverter.", ge=0, lt=1)] = 0.0
    temperature_coefficient_per_c: Annotated[
        float,
        about(
            "Temperature coefficient",
            "Change in output for each degree of cell temperature above 25 °C; about -0.004 for silicon.",
            "1/°C",
            advanced=True,
            ge=-0.01,
            le=0,
        ),
    ] = 0.0
    inverter_kw: Annotated[
        float | None,
        about(
            "Inverter rating",
            "The most that one unit can deliver, after its losses; no limit if left out.",
            "kW",
            advanced=True,
            gt=0,
        ),
    ] = None
    degradation_per_year: Annotated[
        float,
        about(
            "Degradation",
            "Fraction of its output that the array loses each year, until it is replaced: 0.5% is 0.005.",
            "1/year",
            advanced=True,
            ge=0,
            le=0.1,
        ),
    ] = 0.0

    @property
    def peak_kw(self) -> float:
        return self.rated_kw or (self.area_m2 or 0.0) * (self.efficiency or 0.0)

    @model_validator(mode="after")
    def _rated_once(self) -> Self:
        if self.rated_kw and (self.area_m2 or self.efficiency):
            raise ValueError("rated_kw is given beside area_m2 or efficiency. Keep the rating, or the other two.")
        if not self.peak_kw:
            raise ValueError("rated_kw is missing. Add it, or give area_m2 and efficiency.")
        return self


class Battery(Equipment):
    """The bank, which fails as a whole."""

    name: Annotated[str, Asset.model_fields["name"]] = "battery"
    capacity_kwh: Annotated[float, about("Capacity", "Nominal energy of one unit.", "kWh", gt=0)]
    charge_kw: Annotated[
        float | None, about("Charge limit", "Of one unit, at the bus; no limit if left out.", "kW", ge=0)
    ] = None
    discharge_kw: Annotated[
        float | None, about("Discharge limit", "Of one unit, at the bus; no limit if left out.", "kW", ge=0)
    ] = None
    charge_efficiency: Annotated[
        float, about("Charge efficiency", "Fraction of the charging energy that is stored: 95% is 0.95.", ge=0.01, le=1)
    ] = 1.0
    discharge_efficiency: Annotated[
        float,
        about("Discharge efficiency", "Fraction of the energy drawn that is delivered: 95% is 0.95.", ge=0.01, le=1),
    ] = 1.0
    soc_min: Annotated[float, about("Minimum state of charge", "As a fraction of capacity.", ge=0, lt=1)] = 0.0
    soc_max: Annotated[float, about("Maximum state of charge", "As a fraction of capacity.", gt=0, le=1)] = 1.0
    soc_initial: Annotated[
        float | None,
        about(
            "Initial state of charge",
            "Every pass through the series starts at this fraction of capacity. If left out, the series starts "
            "with the state of charge at which it ends.",
            advanced=True,
            ge=0,
            le=1,
        ),
    ] = None
    self_discharge_per_h: Annotated[
        float,
        about("Self-discharge", "Fraction of the stored energy lost each hour.", "1/h", advanced=True, ge=0, lt=1),
    ] = 0.0
    lifetime_throughput_kwh: Annotated[
        float | None,
        about(
            "Lifetime throughput",
            "Energy that can be drawn from one unit before it is worn out.",
            "kWh",
            advanced=True,
            gt=0,
        ),
    ] = None

    @model_validator(mode="after")
    def _soc_in_order(self) -> Self:
        if self.soc_min >= self.soc_max:
            raise ValueError(f"soc_min ({self.soc_min:g}) must be below soc_max ({self.soc_max:g}). Correct one.")
        if self.soc_initial is not None and not self.soc_min <= self.soc_initial <= self.soc_max:
            raise ValueError(
                f"soc_initial ({self.soc_initial:g}) must lie between soc_min ({self.soc_min:g}) and soc_max "
                f"({self.soc_max:g})."
            )
        return self


class Converter(Asset):
    """The battery's converters. They limit its power both ways, so power and energy can be sized separately."""

    name: Annotated[str, Asset.model_fields["name"]] = "converter"
    rated_kw: Annotated[float, about("Rating", "Power of one converter, charging or discharging.", "kW", gt=0)]


class Grid(Record):
    """A weak connection to a larger grid. Nothing is exported."""

    import_kw: Annotated[float, about("Import limit", "The most that the connection can bring in.", "kW", ge=0)]
    price_per_kwh: Annotated[float, about("Price", "Price of imported energy.", "currency/kWh", ge=0)] = 0.0
    co2_kg_per_kwh: Annotated[float, about("CO2", "Emissions of imported energy.", "kg/kWh", advanced=True, ge=0)] = 0.0
    forced_outage_rate: OutageRate = 0.0
    repair_hours: RepairHours = None
    outage_windows: Annotated[
        tuple[OutageWindow, ...], about("Fixed outages", "Hours in which the grid is known to be off.", advanced=True)
    ] = ()
