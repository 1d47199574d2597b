"""What a sizing gives."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from skerry.errors import Cancelled
from skerry.reliability.results.limits import Check, check_limits
from skerry.result import FIGURES, Result, format_figure, format_limit
from skerry.study.model import SEARCHED_SETTINGS, Study
from skerry.study.sizes import group_text

SHOWN = (
    "net_present_cost",
    "capital_cost",
    "lcoe_per_kwh",
    "lole_h",
    "loee_kwh",
    "lolf_per_year",
    "renewable_share",
    "fuel_l",
    "battery_life_years",
)
_WIDEST_GAP_STATED = 0.25


def setting_text(value: str | float) -> str:
    """A strategy, or a value of reserve_soc, as part of a design's label."""
    return value if isinstance(value, str) else f"{100 * value:g}% charge kept"


def choices_text(study: Study, choices: Mapping[Any, Any]) -> str:
    """A design, from its counts and settings by parameter: "450 kW of diesel, 900 kWh of battery, standby"."""
    counts = ((group, int(choices.get(f"{group.name}.count", group.count))) for group in study.assets)
    parts = [*(group_text(group, count) for group, count in counts if count), *["the grid"] * bool(study.grid)]
    settings = (choices[name] for key in SEARCHED_SETTINGS if (name := f"dispatch.{key}") in choices)
    return ", ".join([*(parts or ["no equipment"]), *map(setting_text, settings)])


@dataclass(frozen=True, kw_only=True)
class Candidate:
    """An evaluated design."""

    study: Study = field(repr=False)  # With this design in it.
    result: Result = field(repr=False)
    architecture: str
    proven: bool = False
    corrections: Mapping[str, Any] = field(default_factory=dict, repr=False)  # Those of `space.corrections_for`.

    @property
    def counts(self) -> dict[str, int]:
        return self.study.counts

    @property
    def strategy(self) -> str:
        return self.study.dispatch.strategy

    @property
    def cost(self) -> float:
        return self.result.figures["net_present_cost"]

    @property
    def missed(self) -> list[Check]:
        return [check for check in check_limits(self.study.limits, self.result) if not check.met]

    @property
    def feasible(self) -> bool:
        return not self.missed

    @property
    def settings(self) -> dict[str, Any]:
        """The values that the search chose, by key of [dispatch]."""
        return {key: getattr(self.study.dispatch, key) for key in self.study.settings_to_try}

    @property
    def choices(self) -> dict[str, Any]:
        """The counts and the settings, by parameter."""
        counts = {f"{name}.count": count for name, count in self.counts.items()}
        return counts | {f"dispatch.{key}": value for key, value in self.settings.items()}

    @property
    def changes(self) -> dict[str, Any]:
        """What `Study.with_changes` needs to adopt the design."""
        return self.choices | dict(self.corrections)

    @property
    def label(self) -> str:
        return choices_text(self.study, self.choices)

    def misses(self) -> str:
        currency = self.study.economics.currency
        return "; ".join(
            f"{FIGURES[check.key].label} is {format_figure(check.key, check.value, currency)}{check.remark}, against a "
            f"limit of {format_limit(check.key, check.limit, currency)}"
            for check in self.missed
        )

    def summary(self) -> dict[str, Any]:
        figures = self.result.figures
        return {
            "architecture": self.architecture,
            "counts": self.counts,
            "strategy": self.strategy,
            **self.settings,
            "feasible": self.feasible,
            "proven": self.proven,
            **{
                key: figures[key] for key in (*SHOWN, "blackouts_per_year", *self.study.limits.stated) if key in figures
            },
        }


@dataclass(frozen=True, kw_only=True)
class Sizing(Candidate):
    """The cheapest design that meets the limits or, if none was found, the one that comes closest.

    `proven` says that no design in the ranges meets the limits at a lower cost. `complete` says that every design was
    evaluated or excluded, which, where none is feasible, shows that there is none.
    """

    search: str
    complete: bool
    stopped: bool
    designs: int
    evaluated: int
    gap: float | None  # The most that a design yet to be evaluated could save, as a fraction of this one's cost.
    edges: Mapping[str, str]
    architectures: tuple[Candidate, ...] = field(repr=False)
    ranking: tuple[Candidate, ...] = field(repr=False)  # This design, then the runners-up.
    notes: tuple[str, ...]
    costs_tried: tuple[float, ...] = field(default=(), repr=False)  # In order; infinite where a limit is missed.

    @property
    def verdict(self) -> str:
        tried = f"{self.evaluated:,} of the {self.designs:,} designs in the ranges"
        if not self.feasible:
            none = "No design in the ranges meets" if self.complete else f"None of the {tried} that were tried meets"
            return f"{none} the limits. The closest found is {self.label}: {self.misses()}."
        if self.proven:
            rest = ", and quicker checks rule out the rest" if self.evaluated < self.designs else ""
            return f"{self.label} is proven the cheapest that meets the limits: {tried} were evaluated{rest}."
        states_gap = self.gap is not None and self.gap < _WIDEST_GAP_STATED
        gap = f" No other can be more than {self.gap:.2%} cheaper." if states_gap else ""
        return f"{self.label} is the cheapest found that meets the limits, after evaluating {tried}.{gap}"

    def to_dict(self) -> dict[str, Any]:
        """The JSON object."""
        keys = "counts strategy feasible proven search complete stopped designs evaluated gap verdict".split()  # noqa: SIM905
        answer = {key: getattr(self, key) for key in keys} | {
            **self.settings,
            "missed": [
                {key: item for key in ("key", "limit", "value") if (item := getattr(check, key)) is not None}
                for check in self.missed
            ],
            "edges": dict(self.edges),
            "result": self.result.to_dict(),
            "architectures": [candidate.summary() for candidate in self.architectures],
            "ranking": [candidate.summary() for candidate in self.ranking],
            "notes": list(self.notes),
        }
        return {key: value for key, value in answer.items() if value is not None}


class SoFar(NamedTuple):
    """What a search has found while it runs. The fields are those of a `Sizing`."""

    best: Candidate
    architectures: tuple[Candidate, ...]
    costs_tried: tuple[float, ...]


class Stopped(Cancelled):
    """A cancelled search, with the best design that it had found."""

    def __init__(self, sizing: Sizing) -> None:
        super().__init__(sizing)
        self.sizing = sizing
