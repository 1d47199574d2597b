"""What a planner says about a new study, apart from its site."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from skerry.parameters import Record, about

Technology = Literal["diesel", "pv", "wind", "battery"]
TECHNOLOGIES: dict[Technology, str] = {"diesel": "Diesel", "pv": "PV", "wind": "Wind", "battery": "Battery"}


class Installed(Record):
    """Identical units that are on site today."""

    technology: Technology
    count: Annotated[int, about("Units", "How many there are of this size.", ge=1, le=100)] = 1
    size: Annotated[float | None, about("Size", "Of one unit, from its nameplate.", gt=0, le=1e6)] = None
    age_years: Annotated[
        float | None, about("Age", "It decides when they must be replaced.", "years", ge=0, le=100)
    ] = None


class Brief(Record):
    """What is left out is assumed."""

    installed: Annotated[tuple[Installed, ...], Field(max_length=12)] = ()
    may_build: tuple[Technology, ...] = tuple(TECHNOLOGIES)
    currency: Annotated[str, about("Currency", "The name of the money that the study uses.", max_length=12)] = "$"
    per_dollar: Annotated[
        float | None, about("Exchange rate", "What one US dollar is worth. It converts the assumed prices.", gt=0)
    ] = None
    fuel_price_per_l: Annotated[
        float | None, about("Fuel price", "Of diesel, delivered to the site.", "currency/L", gt=0)
    ] = None
    lole_h: Annotated[
        float | None,
        about(
            "Hours without power",
            "The most that you accept in a year. 88 hours is a supply for 99% of the time, as village grids often "
            "promise, and 8.76 hours is 99.9%, as a utility would give.",
            "h/year",
            gt=0,
            le=8760,
        ),
    ] = None
    renewable_share: Annotated[
        float | None, about("Least renewable share", "Of the energy that is served.", ge=0, le=1)
    ] = None

    @property
    def in_dollars(self) -> bool:
        return self.currency.strip().upper() in ("$", "US$", "USD")

    @property
    def exchange_rate(self) -> float:
        return 1.0 if self.in_dollars else self.per_dollar or 1.0

    @model_validator(mode="after")
    def _one_battery(self) -> Self:
        if sum(entry.technology == "battery" for entry in self.installed) > 1:
            raise ValueError("A study has one battery bank. Give the capacity of all the batteries together.")
        return self
