"""What the planner pays, and what the design must achieve."""

from typing import Annotated

from skerry.parameters import Record, about


class Economics(Record):
    years: Annotated[int, about("Project life", "Years over which costs are counted.", "years", ge=1, le=100)] = 20
    discount_rate: Annotated[
        float, about("Discount rate", "Real rate, as a fraction: 5% is 0.05.", "1/year", gt=-0.5, lt=1)
    ] = 0.0
    fuel_price_per_l: Annotated[
        float, about("Fuel price", "Delivered price in the first year.", "currency/L", ge=0)
    ] = 0.0
    fuel_escalation: Annotated[
        float, about("Fuel escalation", "Real yearly rise in the fuel price: 2% is 0.02.", "1/year", gt=-0.5, lt=1)
    ] = 0.0
    co2_kg_per_l: Annotated[float, about("CO2 of fuel", "2.68 for diesel.", "kg/L", advanced=True, ge=0)] = 2.68
    currency: Annotated[str, about("Currency", "A label only; nothing is converted.", max_length=12)] = "$"


class Limits(Record):
    """Each key is the figure of the result that it limits."""

    lole_h: Annotated[float | None, about("Hours without power", "Highest LOLE.", "h/year", ge=0, le=8760)] = None
    loee_kwh: Annotated[float | None, about("Energy not served", "Highest LOEE.", "kWh/year", ge=0)] = None
    unmet_fraction: Annotated[
        float | None, about("Unmet fraction", "Highest fraction of the demand not served.", ge=0, le=1)
    ] = None
    lolf_per_year: Annotated[float | None, about("Interruptions", "Highest frequency.", "1/year", ge=0)] = None
    longest_outage_h: Annotated[
        float | None,
        about("Longest interruption", "Highest mean of each year's longest. Needs Monte Carlo.", "h", ge=0),
    ] = None
    renewable_share: Annotated[
        float | None, about("Renewable share", "Lowest fraction of the energy served that is renewable.", ge=0, le=1)
    ] = None
    capital_cost: Annotated[float | None, about("Budget", "Highest capital cost.", "currency", ge=0)] = None
