"""The tables of a study that describe synthetic series and customers, for a site with no data yet."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from skerry.parameters import LARGEST, Record, about

Factors = tuple[Annotated[float, Field(ge=0, le=LARGEST)], ...]
Monthly = Annotated[
    Factors | None,
    about("Monthly factors", "Twelve factors, from January; only their ratios matter.", min_length=12, max_length=12),
]

# For each load model: the keys that it needs, and the others that it uses.
LOAD_KEYS = {
    "profile": ({"hourly"}, {"monthly", "peak_kw", "mean_kw"}),
    "rts": (set[str](), {"peak_kw", "mean_kw"}),
    "uniform": ({"min_kw", "peak_kw"}, set[str]()),
    "normal": ({"mean_kw", "sd_kw"}, {"min_kw", "peak_kw"}),
}


def _not_all_zero(record: Record, *keys: str) -> None:
    for key in keys:
        if (factors := getattr(record, key)) is not None and not any(factors):
            raise ValueError(f"{key} is zero throughout. Give at least one value above zero.")


class SyntheticLoad(Record):
    model: Annotated[
        Literal["profile", "rts", "uniform", "normal"],
        about(
            "Load model", "A daily profile, the IEEE RTS-79 year, or hours drawn from a uniform or normal distribution."
        ),
    ] = "profile"
    hourly: Annotated[
        Factors | None,
        about(
            "Daily profile",
            "24 values, from midnight: kW, or any scale if peak_kw or mean_kw is given.",
            min_length=24,
            max_length=24,
        ),
    ] = None
    monthly: Monthly = None
    peak_kw: Annotated[float | None, about("Peak load", "The year's highest load, before noise.", "kW", gt=0)] = None
    mean_kw: Annotated[float | None, about("Mean load", "The year's mean load.", "kW", gt=0)] = None
    min_kw: Annotated[float | None, about("Minimum load", "Lower bound of a uniform or normal load.", "kW", ge=0)] = (
        None
    )
    sd_kw: Annotated[float | None, about("Standard deviation", "Spread of a normal load.", "kW", ge=0)] = None
    noise: Annotated[
        float, about("Hourly noise", "Standard deviation of each hour, as a share of its load.", ge=0, le=1)
    ] = 0.0

    @model_validator(mode="after")
    def _keys_suit_the_model(self) -> Self:
        needed, optional = LOAD_KEYS[self.model]
        stated = {key for key, value in self if value is not None} - {"model", "noise"}
        if missing := sorted(needed - stated):
            raise ValueError(f"the {self.model} model needs {' and '.join(missing)}. Add what is missing.")
        if unused := sorted(stated - needed - optional):
            raise ValueError(f"the {self.model} model does not use {' or '.join(unused)}. Leave that out.")
        if self.model in ("profile", "rts") and {"peak_kw", "mean_kw"} <= stated:
            raise ValueError("the shape fixes the ratio of peak to mean. Give peak_kw or mean_kw, not both.")
        if self.model == "rts" and not stated:
            raise ValueError("the rts model needs peak_kw or mean_kw. Add one.")
        levels = [level for level in (self.min_kw, self.mean_kw, self.peak_kw) if level is not None]
        if levels != sorted(levels):
            raise ValueError("min_kw, mean_kw and peak_kw must rise in that order. Check them.")
        _not_all_zero(self, "hourly", "monthly")
        return self


CustomerKind = Literal[
    "home-tier-1",
    "home-tier-2",
    "home-tier-3",
    "home-tier-4",
    "home-tier-5",
    "home-arctic",
    "health-post",
    "clinic",
    "school",
    "shop",
    "mill",
    "water-pump",
    "telecom-mast",
    "street-light",
]


class Customers(Record):
    kind: Annotated[CustomerKind, about("Kind", "What these customers are.")]
    count: Annotated[int, about("Number", "How many there are.", ge=0, le=10_000_000)] = 1
    kwh_per_day: Annotated[
        float | None,
        about("Energy of each", "One customer's mean over the year. If left out, the kind's own.", "kWh/day", ge=0),
    ] = None
    hourly: Annotated[
        Factors | None,
        about(
            "Daily profile",
            "24 values, from midnight; only their ratios matter. If left out, the kind's own.",
            min_length=24,
            max_length=24,
        ),
    ] = None

    @model_validator(mode="after")
    def _some_hour(self) -> Self:
        _not_all_zero(self, "hourly")
        return self


class SyntheticWind(Record):
    mean_ms: Annotated[
        float, about("Mean wind speed", "The year's mean, at the site's wind measuring height.", "m/s", gt=0, le=30)
    ]
    weibull_k: Annotated[float, about("Weibull shape", "Higher is steadier; 2 is usual.", ge=0.8, le=10)] = 2.0
    autocorrelation: Annotated[
        float,
        about(
            "Autocorrelation", "Of one hour with the next, apart from the daily pattern.", share=False, ge=0, le=0.995
        ),
    ] = 0.85
    daily_strength: Annotated[
        float, about("Daily pattern", "Swing of the mean day about the mean, as a share of it.", ge=0, le=0.5)
    ] = 0.0
    peak_hour: Annotated[float, about("Windiest hour", "Local hour of the daily pattern's peak.", "h", ge=0, le=24)] = (
        15
    )
    monthly: Monthly = None

    @model_validator(mode="after")
    def _some_wind(self) -> Self:
        _not_all_zero(self, "monthly")
        return self


class SyntheticSun(Record):
    monthly_kwh_m2_day: Annotated[
        Factors,
        about(
            "Monthly irradiation",
            "Twelve means of daily global horizontal irradiation, from January.",
            "kWh/m²/day",
            min_length=12,
            max_length=12,
        ),
    ]
    variability: Annotated[
        float, about("Day-to-day variability", "Spread of days about their month; 0 makes them alike.", ge=0, le=1)
    ] = 0.35
