"""How the system is run, and whom it serves."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from skerry.parameters import Record, about

Strategy = Literal["load-following", "cycle-charging", "standby", "time-of-day"]
HoursOfDay = tuple[Annotated[int, Field(ge=0, le=23)], ...]
STRATEGIES_BY_KEY: dict[str, tuple[Strategy, ...]] = {
    **dict.fromkeys(("soc_set_point", "run_on_to_soc"), ("cycle-charging",)),
    **dict.fromkeys(("peak_hours", "off_peak_charge_kw", "store_surplus"), ("time-of-day",)),
    **dict.fromkeys(("battery_rests", "reserve_soc"), ("load-following", "cycle-charging", "time-of-day")),
}
"""The keys of Dispatch that play a part under only some strategies."""


class Dispatch(Record):
    strategy: Annotated[
        Strategy,
        about(
            "Strategy",
            "load-following uses the battery first and charges it from surplus only; cycle-charging also fills it from "
            "running generators; standby keeps it full for outages; time-of-day uses it first in peak hours.",
        ),
    ] = "load-following"
    min_running_generators: Annotated[
        int, about("Generators always on", "Units that run even when they are not needed.", ge=0)
    ] = 0
    soc_set_point: Annotated[
        float | None,
        about("Set point", "cycle-charging: generators charge to this state of charge; full if left out.", ge=0, le=1),
    ] = None
    peak_hours: Annotated[
        HoursOfDay, about("Peak hours", "time-of-day: the hours, 0 to 23, in which the battery is used first.")
    ] = (17, 18, 19, 20, 21)
    off_peak_charge_kw: Annotated[
        float | None,
        about(
            "Off-peak charging",
            "time-of-day: the bank's charging rate in all other hours. If left out, the rate that just fills it.",
            "kW",
            ge=0,
        ),
    ] = None
    store_surplus: Annotated[
        bool, about("Store surplus too", "time-of-day: also charge from any surplus, at any hour.", advanced=True)
    ] = False
    reserve_kw: Annotated[
        float,
        about(
            "Fixed reserve",
            "Spare power kept ready, in running generators, battery or grid.",
            "kW",
            advanced=True,
            ge=0,
        ),
    ] = 0.0
    reserve_load_fraction: Annotated[
        float, about("Reserve for load", "Added reserve, as a fraction of the load.", advanced=True, ge=0, le=1)
    ] = 0.0
    reserve_renewable_fraction: Annotated[
        float,
        about("Reserve for wind and sun", "Added reserve, as a fraction of their output.", advanced=True, ge=0, le=1),
    ] = 0.0
    ramp_fraction_per_h: Annotated[
        float | None,
        about(
            "Ramp limit",
            "Largest hourly change in the generators' output, as a fraction of the rating in service.",
            "1/h",
            advanced=True,
            gt=0,
            le=1,
        ),
    ] = None
    inverter_efficiency: Annotated[
        float,
        about(
            "Inverter efficiency", "Of an inverter through which the whole load is fed.", advanced=True, ge=0.01, le=1
        ),
    ] = 1.0
    battery_rests: Annotated[
        bool,
        about(
            "Battery rests",
            "The battery stays idle when it cannot cover a deficit alone and the generators and grid can.",
            advanced=True,
        ),
    ] = False
    reserve_soc: Annotated[
        float | None,
        about(
            "Charge kept for outages",
            "The battery is used first only down to this state of charge. The rest is kept for when other sources fall "
            "short, and the grid and the generators refill it.",
            ge=0,
            le=1,
        ),
    ] = None
    run_on_to_soc: Annotated[
        float | None,
        about(
            "Run on until",
            "cycle-charging: once a generator starts, one keeps running until the battery has this state of charge.",
            ge=0,
            le=1,
        ),
    ] = None
    commitment: Annotated[
        Literal["listed", "cheapest"],
        about(
            "Which generators run",
            "listed starts the groups in the order listed. cheapest runs, in each hour, the set of units with the "
            "least cost of fuel and running maintenance.",
        ),
    ] = "listed"
    grid_forming: Annotated[
        bool,
        about(
            "Wind and sun need a grid former",
            "Wind and sun serve load only while a generator runs, or the battery or the grid is in service.",
        ),
    ] = False
    reserve_largest_unit: Annotated[
        bool,
        about("Reserve for the largest unit", "Enough units run that any one of them can trip without a blackout."),
    ] = False
    restart_minutes: Annotated[
        float, about("Restart time", "Length of the blackout that follows a trip.", "min", advanced=True, gt=0, le=1440)
    ] = 15.0


class LoadPoint(Record):
    """A part of the load. In a shortfall, load points are shed in the order listed."""

    name: Annotated[str, about("Name", "Names the load point in results.", min_length=1, max_length=80)]
    share: Annotated[
        float, about("Share", "Its fraction of the site's load. Together they are the whole.", gt=0, le=1)
    ] = 1.0
    customers: Annotated[int, about("Customers", "Number of customers, which weights SAIDI and SAIFI.", ge=1)] = 1
    controllable_fraction: Annotated[
        float, about("Controllable", "Fraction of its load that may be curtailed without counting as lost.", ge=0, le=1)
    ] = 0.0
    noise_fraction: Annotated[
        float,
        about(
            "Random part", "Standard deviation of a normal term drawn each hour, as a fraction of its load.", ge=0, le=1
        ),
    ] = 0.0


class RandomSun(Record):
    """PV output drawn each daylight hour from a Beta distribution, not from the site's sun (Song et al. 2019)."""

    alpha: Annotated[float, about("Alpha", "First shape parameter of the Beta distribution.", gt=0)]
    beta: Annotated[float, about("Beta", "Second shape parameter of the Beta distribution.", gt=0)]
    first_hour: Annotated[int, about("First hour", "The first hour of daylight starts then.", "h", ge=0, le=23)] = 6
    last_hour: Annotated[int, about("Last hour", "The last hour of daylight starts then.", "h", ge=0, le=23)] = 17

    @model_validator(mode="after")
    def _hours_in_order(self) -> Self:
        if self.first_hour > self.last_hour:
            raise ValueError("first_hour is after last_hour. Swap them.")
        return self
