"""The Result that every method gives. A figure that cannot be given is None here, and absent from the JSON."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any, NamedTuple

from skerry.arrays import Floats
from skerry.economics import Usage
from skerry.money import ALL_DIGITS, is_money, money_text
from skerry.work import Later, Progress, stages


class Figure(NamedTuple):
    """How a figure is shown. In `unit`, "currency" stands for the study's own, and "%" marks a fraction."""

    label: str
    unit: str
    help: str

    @property
    def scale(self) -> int:
        """From the figure's value to the number that is shown with its unit."""
        return 100 if self.unit == "%" else 1

    def unit_in(self, currency: str) -> str:
        return self.unit.replace("currency", currency)

    def title(self, currency: str = "$") -> str:
        """For an axis or a column."""
        return f"{self.label}, {self.unit_in(currency)}"


def _figure(label: str, unit: str, help: str) -> Any:
    return field(default=None, metadata={"figure": Figure(label, unit, help)})


@dataclass(frozen=True)
class GeneratorUse:
    """One generator group's year, summed over its units."""

    name: str
    running_h: float
    generated_kwh: float
    fuel_l: float
    starts: float | None = None


@dataclass(frozen=True)
class LoadPointResult:
    """A load point's year. Its customers also suffer every blackout from a trip, which only `asai` includes."""

    name: str
    customers: int
    lole_h: float
    loee_kwh: float
    lolf_per_year: float
    asai: float
    mean_outage_h: float | None = None
    standard_error: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Cause:
    """The hours a year of lost load caused by the outage of these units. Earlier outages are not listed."""

    units_out: Mapping[str, int]
    lole_h: float


@dataclass(frozen=True)
class PlannedOutage:
    """A stretch that Skerry has scheduled. It starts so many hours into the series, and recurs each year."""

    group: str
    units: int
    start_h: int
    duration_h: int


@dataclass(frozen=True, eq=False)
class Detail:
    """Series behind the figures, for charts. They stay out of the JSON."""

    hourly_risk: Floats | None = None  # The probability of lost load in each hour of the site's series.
    yearly: Mapping[str, Floats] = field(default_factory=dict)  # Monte Carlo: the main figures of each year.
    convergence: tuple[Mapping[str, float], ...] = ()  # The main figures against "years" or "levels".
    usage: Usage | None = None  # Where the project's years differ: each one's, for the cash flow.
    served_kwh: Floats | None = None  # The same for the energy served,
    lost_kwh: Floats | None = None  # and for the energy not served, if that has a price.
    worst_conditions: tuple[float, float, tuple[float, ...]] | None = None  # The load, battery and PV of `worst_year`.
    # These take more evaluations, so they wait until they are read.
    risk_by_cause: Later[dict[str, float]] | None = None
    by_year: Later[tuple[dict[str, float], ...]] | None = None

    def work_out(self, progress: Progress, *, by_year: bool) -> None:
        """Do now, with progress, what would otherwise be done when it is first read."""
        waiting: list[Later[Any]] = list(filter(None, (self.risk_by_cause, self.by_year if by_year else None)))
        for later, own in stages(progress, waiting):
            later(own)


class _YearsWhenRead:
    """The field `by_year`. Unless rows were given for it, every year is evaluated when it is first read."""

    def __get__(self, result: "Result | None", _: type) -> Any:
        if result is None:
            return self
        if "by_year" in vars(result):
            return vars(result)["by_year"]
        return result.detail.by_year() if result.detail.by_year else None

    def __set__(self, result: "Result", rows: object) -> None:
        if rows is not self:
            vars(result)["by_year"] = rows


_WHEN_READ: Any = _YearsWhenRead()


@dataclass(frozen=True, kw_only=True)
class Result:
    """A design's reliability, energy and cost. Yearly figures are per 8760 hours."""

    method: str

    lole_h: float | None = _figure(
        "Hours without power (LOLE)", "h/year", "Loss of load expectation: the hours a year in which some load is lost."
    )
    lolp: float | None = _figure(
        "Chance of lost load (LOLP)", "%", "Loss of load probability: the share of hours in which some load is lost."
    )
    loee_kwh: float | None = _figure(
        "Energy not served (LOEE)", "kWh/year", "Loss of energy expectation: the demand a year that is not supplied."
    )
    unmet_fraction: float | None = _figure("Unmet load", "%", "Energy not served, as a share of the demand.")
    lolf_per_year: float | None = _figure(
        "Interruptions",
        "per year",
        "Loss of load frequency (LOLF): how often a period of lost load begins, without blackouts from trips.",
    )
    mean_outage_h: float | None = _figure("Mean interruption", "h", "LOLE divided by the number of interruptions.")
    longest_outage_h: float | None = _figure("Longest interruption", "h", "The average of each year's longest one.")
    loss_days: float | None = _figure("Days with lost load", "per year", "Calendar days on which some load is lost.")
    blackouts_per_year: float | None = _figure(
        "Blackouts", "per year", "Sudden stops of a generator whose load no other source can take at once."
    )
    blackout_h: float | None = _figure("Time in blackouts", "h/year", "Blackouts times the time that a restart takes.")
    asai: float | None = _figure("Service availability (ASAI)", "%", "Share of customer hours with full supply.")
    saidi_h: float | None = _figure(
        "Hours off per customer (SAIDI)", "h/year", "The hours a year in which the average customer has no supply."
    )
    saifi_per_year: float | None = _figure(
        "Interruptions per customer (SAIFI)", "per year", "The interruptions a year that the average customer has."
    )
    caidi_h: float | None = _figure("Customer's mean interruption (CAIDI)", "h", "SAIDI divided by SAIFI.")

    demand_kwh: float | None = _figure("Demand", "kWh/year", "Energy that the customers want.")
    served_kwh: float | None = _figure("Energy served", "kWh/year", "Demand minus lost and curtailed load.")
    controlled_kwh: float | None = _figure("Controllable load curtailed", "kWh/year", "It does not count as lost.")
    generated_kwh: float | None = _figure(
        "Generator output", "kWh/year", "From all generators, dumped output included."
    )
    imported_kwh: float | None = _figure("Grid imports", "kWh/year", "Energy bought from the grid.")
    wind_kwh: float | None = _figure("Wind energy available", "kWh/year", "After outages, before curtailment.")
    pv_kwh: float | None = _figure("PV energy available", "kWh/year", "After outages, before curtailment.")
    curtailed_kwh: float | None = _figure(
        "Wind and sun curtailed", "kWh/year", "Their output that is not used or stored."
    )
    dumped_kwh: float | None = _figure(
        "Generator output dumped", "kWh/year", "Forced output that is not used or stored."
    )
    renewable_share: float | None = _figure(
        "Renewable share", "%", "One minus the ratio of generator output and imports to the energy served."
    )
    wind_penetration: float | None = _figure(
        "Wind penetration",
        "%",
        "Wind energy, minus its share of all that is curtailed or dumped, divided by the energy served.",
    )
    fuel_l: float | None = _figure("Fuel", "L/year", "Burnt by all generators.")
    co2_kg: float | None = _figure("CO2", "kg/year", "From fuel and imports.")
    generator_hours: float | None = _figure("Generator running hours", "h/year", "Summed over all units.")
    generator_starts: float | None = _figure(
        "Generator starts", "per year", "Increases in the number of running units, summed over the groups."
    )
    battery_charged_kwh: float | None = _figure("Battery charging", "kWh/year", "Taken from the bus.")
    battery_discharged_kwh: float | None = _figure("Battery discharge", "kWh/year", "Delivered to the bus.")
    battery_free_kwh: float | None = _figure(
        "Energy from the starting charge", "kWh/year", "Created by setting the battery back to its starting charge."
    )
    battery_cycles: float | None = _figure(
        "Battery cycles", "per year", "Energy drawn from the battery, divided by its nominal capacity."
    )
    battery_life_years: float | None = _figure("Battery life", "years", "The shorter of calendar and throughput life.")

    capital_cost: float | None = _figure(
        "Capital cost", "currency", "Paid at the start, for units not yet installed and any fixed capital cost."
    )
    net_present_cost: float | None = _figure(
        "Net present cost", "currency", "Every cost over the project's life, discounted to today, minus salvage."
    )
    annualised_cost: float | None = _figure(
        "Annualised cost", "currency/year", "The constant yearly payment whose present value is the net present cost."
    )
    lcoe_per_kwh: float | None = _figure(
        "Cost of energy", "currency/kWh", "Levelised cost of energy (LCOE): annualised cost per kWh served."
    )

    notes: tuple[str, ...] = ()  # Those that start with "Warning: " could change a decision.
    standard_error: Mapping[str, float] = field(default_factory=dict)  # Monte Carlo's noise, by figure.
    grid_error: Mapping[str, float] = field(default_factory=dict)  # The exact method's estimated error, by figure.
    upper_bounds: tuple[str, ...] = ()  # Figures that are 95% upper bounds, because Monte Carlo saw no loss.
    spread: Mapping[str, Mapping[str, float]] = field(default_factory=dict)  # Percentiles over years, by figure.
    years: int | None = None
    seed: int | None = None
    levels: int | None = None
    generators: tuple[GeneratorUse, ...] = ()
    load_points: tuple[LoadPointResult, ...] = ()
    causes: tuple[Cause, ...] = ()
    worst_year: int | None = None  # Where the project's years differ: the one that the yearly figures describe.
    by_year: tuple[dict[str, float], ...] | None = field(default=_WHEN_READ, repr=False, compare=False)
    by_weather_year: tuple[dict[str, float], ...] | None = None
    planned_outages: tuple[PlannedOutage, ...] | None = None
    detail: Detail = field(default=Detail(), repr=False, compare=False)

    @property
    def figures(self) -> dict[str, float]:
        """The figures that this result gives, in the order of FIGURES."""
        return {key: value for key in FIGURES if (value := getattr(self, key)) is not None}

    @property
    def risk_by_cause(self) -> dict[str, float] | None:
        """Hours a year without power, by the keys of RISK_CAUSES. It is worked out when it is first read."""
        return self.detail.risk_by_cause() if self.detail.risk_by_cause else None

    def to_dict(self) -> dict[str, Any]:
        """The JSON object."""
        answer = {item.name: _plain(getattr(self, item.name)) for item in fields(self) if item.name != "detail"}
        answer["risk_by_cause"] = self.risk_by_cause
        return {key: value for key, value in answer.items() if value is not None}

    def text(self, key: str, currency: str = "$", *, with_error: bool = True) -> str:
        """A figure with its unit, to as many digits as its error supports: "6.83 ± 0.07 h/year"."""
        error = self.standard_error.get(key)
        text = format_figure(key, getattr(self, key), currency, error, show_error=with_error)
        return f"under {text}" if key in self.upper_bounds else text


FIGURES: dict[str, Figure] = {item.name: item.metadata["figure"] for item in fields(Result) if item.metadata}
RISK_CAUSES = {
    "too_little_supply": "Too little wind, sun or capacity",
    "repairs": "Failures and repairs",
    "planned_outages": "Planned outages",
    "harsh_weather": "Harsh weather",
    "common_outages": "Common outages",
    "trips": "Blackouts from trips",
}


def changed(result: Result, **changes: Any) -> Result:
    """As `dataclasses.replace`, which reads `by_year` and so would evaluate every year of the project."""
    return replace(result, by_year=_WHEN_READ, **changes)


def format_number(value: float, digits: int = 3) -> str:
    """To `digits` significant digits, with thousands separators."""
    if value == 0 or abs(value) < 1e-4:
        return f"{value:.2g}"
    return _to_places(value, digits - 1 - math.floor(math.log10(abs(float(f"{value:.{digits}g}")))))


def format_figure(
    key: str, value: float | None, currency: str = "$", error: float | None = None, *, show_error: bool = True
) -> str:
    if value is None:
        return "not given"
    if (unit := FIGURES[key].unit) == "%":
        value, error = 100 * value, error and 100 * error
    digits = 4 if key.endswith("_cost") else 3
    if key == "asai" and value < 100:
        digits = min(max(3, 3 - math.floor(math.log10(100 - value))), 9)  # Show digits beyond the leading nines.
    text = format_number(value, digits)
    if error and value:
        # An error too small to touch one digit more than usual is not worth showing.
        places = -math.floor(math.log10(float(f"{error:.1g}")))
        if places <= digits - math.floor(math.log10(abs(value))):
            text = _to_places(value, places) + (f" ± {_to_places(error, places)}" if show_error else "")
            if is_money(unit):
                shown = float(f"{error:.1g}") if show_error else None
                return money_text(round(value, places), currency, unit, digits=digits + 1, error=shown)
    if is_money(unit):
        return money_text(value, currency, unit)
    return f"{text}{'' if unit == '%' else ' '}{unit}".rstrip()


def format_limit(key: str, limit: float, currency: str = "$") -> str:
    """A limit is the planner's own number, so it keeps all its digits."""
    if is_money(unit := FIGURES[key].unit):
        return money_text(limit, currency, unit, digits=ALL_DIGITS)
    return f"{100 * limit:,.10g}%" if unit == "%" else f"{limit:,.12g} {unit}".rstrip()


def _to_places(value: float, places: int) -> str:
    return f"{round(value, places):,.{max(places, 0)}f}"


def _plain(value: Any) -> Any:
    if isinstance(value, GeneratorUse | LoadPointResult | Cause | PlannedOutage):
        return {key: item for key, item in asdict(value).items() if item is not None}
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value] if isinstance(value, tuple) else value
