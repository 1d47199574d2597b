"""What the planner pays, and what the design must achieve."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from skerry.parameters import Record, about

_MOST_GROWTH = 1000


class Economics(Record):
    years: Annotated[int, about("Project life", "Years over which costs are counted.", "years", ge=1, le=100)] = 20
    discount_rate: Annotated[
        float,
        about("Discount rate", "Real rate (without inflation) for future costs: 5% is 0.05.", "1/year", gt=-0.5, lt=1),
    ] = 0.0
    fuel_price_per_l: Annotated[
        float, about("Fuel price", "Delivered price in the first year.", "currency/L", ge=0)
    ] = 0.0
    fuel_escalation: Annotated[
        float, about("Fuel escalation", "Real yearly rise in the fuel price: 2% is 0.02.", "1/year", gt=-0.5, lt=1)
    ] = 0.0
    fixed_capital_cost: Annotated[
        float,
        about("Fixed capital cost", "Network, buildings and other outlay that every design needs.", "currency", ge=0),
    ] = 0.0
    fixed_cost_per_year: Annotated[
        float,
        about("Fixed yearly cost", "Staff and other running costs that every design has.", "currency/year", ge=0),
    ] = 0.0
    grant: Annotated[
        float,
        about(
            "Grant",
            "It lowers the design's outlay in the business case, and is no part of the net present cost.",
            "currency",
            ge=0,
        ),
    ] = 0.0
    tariff_per_kwh: Annotated[
        float | None,
        about(
            "Tariff", "What the customers pay. It gives the revenue and the owner's cash flow.", "currency/kWh", ge=0
        ),
    ] = None
    load_growth: Annotated[
        float,
        about(
            "Load growth", "Yearly rise in every hour's load after the first year: 2% is 0.02.", "1/year", gt=-0.5, lt=1
        ),
    ] = 0.0
    battery_fade: Annotated[
        float,
        about(
            "Battery fade",
            "Fraction of its capacity that the battery loses each year, until it is replaced: 2% is 0.02.",
            "1/year",
            ge=0,
            le=0.5,
        ),
    ] = 0.0
    lost_load_per_kwh: Annotated[
        float | None,
        about(
            "Value of lost load",
            "What a kWh not served costs the customers. It picks a point of the trade-off, and is no part of the net "
            "present cost.",
            "currency/kWh",
            advanced=True,
            ge=0,
        ),
    ] = None
    co2_kg_per_l: Annotated[float, about("CO2 of fuel", "2.68 for diesel.", "kg/L", advanced=True, ge=0)] = 2.68
    currency: Annotated[str, about("Currency", "A label only; nothing is converted.", max_length=12)] = "$"

    @model_validator(mode="after")
    def _growth_is_plausible(self) -> Self:
        if not 1 / _MOST_GROWTH <= (growth := (1 + self.load_growth) ** (self.years - 1)) <= _MOST_GROWTH:
            raise ValueError(
                f"load_growth ({self.load_growth:g}) multiplies the load by {growth:.3g} in {self.years} years. Give "
                "the fraction by which it grows in one year: 2% is 0.02."
            )
        return self


class Limits(Record):
    """Each key but `weather` is the figure of the result that it limits."""

    lole_h: Annotated[float | None, about("Hours without power", "Highest LOLE.", "h/year", ge=0, le=8760)] = None
    loee_kwh: Annotated[float | None, about("Energy not served", "Highest LOEE.", "kWh/year", ge=0)] = None
    unmet_fraction: Annotated[
        float | None, about("Unmet fraction", "Highest fraction of the demand not served.", ge=0, le=1)
    ] = None
    lolf_per_year: Annotated[float | None, about("Interruptions", "Highest LOLF.", "1/year", ge=0)] = None
    longest_outage_h: Annotated[
        float | None, about("Longest interruption", "Highest allowed value. It needs Monte Carlo.", "h", ge=0)
    ] = None
    renewable_share: Annotated[
        float | None, about("Renewable share", "Lowest fraction of the energy served that is renewable.", ge=0, le=1)
    ] = None
    capital_cost: Annotated[float | None, about("Budget", "Highest capital cost.", "currency", ge=0)] = None
    blackouts_per_year: Annotated[
        float | None, about("Blackouts", "Most blackouts from generators that trip.", "1/year", ge=0)
    ] = None
    weather: Annotated[
        Literal["mean", "one-in-ten", "worst"],
        about(
            "Limits apply to",
            "With several years of weather: their mean, a year so bad that it comes once in ten, or the worst year.",
        ),
    ] = "mean"

    @property
    def stated(self) -> dict[str, float]:
        """The limits that are set, by figure."""
        return {key: limit for key in LIMITED_FIGURES if (limit := getattr(self, key)) is not None}


LIMITED_FIGURES = tuple(key for key in Limits.model_fields if key != "weather")
