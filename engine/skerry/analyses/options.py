"""The options that several analyses share, and the value that each takes when it is left out."""

from collections.abc import Iterable, Sequence
from typing import Annotated, Any, Literal, TypeVar, get_args

from skerry.advice import Advice
from skerry.analyses.left_out import weather_notes
from skerry.analyses.sweep import years_for
from skerry.errors import InputError
from skerry.parameters import about, nearest
from skerry.study.equipment import Asset, Equipment, Grid
from skerry.study.methods import MOST_YEARS
from skerry.study.model import Study, with_sampling
from skerry.study.operation import LoadPoint
from skerry.study.planning import Limits
from skerry.study.shown import shown_as

USUAL_LOLE_H = 8.76
USUAL_REPAIR_H, USUAL_GRID_REPAIR_H = 50.0, 4.0
MethodName = Literal["exact", "monte-carlo", "multistate", "hybrid"]
Method = Annotated[MethodName | None, about("Method", "If left out: exact where it applies, else monte-carlo.")]
Years = Annotated[
    int | None,
    about(
        "Years a point",
        "For Monte Carlo. If left out, as many as a few seconds allow.",
        "years",
        advanced=True,
        ge=1,
        le=MOST_YEARS,
    ),
]
_Limited = Literal[
    "lole_h", "loee_kwh", "lolf_per_year", "unmet_fraction", "saidi_h", "saifi_per_year", "blackouts_per_year"
]
LIMITED_FIGURES = get_args(_Limited)
LimitedFigure = Annotated[_Limited, about("Figure", "The figure that must meet the limit.")]
Limit = Annotated[
    float | None, about("Limit", "The figure's highest value, in its own unit. If left out, the study's limit.", ge=0)
]
RepairTime = Annotated[
    float | None,
    about(
        "Repair time",
        f"For equipment that states none. If left out, {USUAL_REPAIR_H:g} h, and {USUAL_GRID_REPAIR_H:g} h for a grid.",
        "h",
        advanced=True,
        gt=0,
    ),
]
Group = TypeVar("Group", bound=Asset)
Named = TypeVar("Named", bound=Asset | LoadPoint)


def about_years(help: str, most: int = 1_000_000) -> Any:
    """As `about`, for a number of simulated years."""
    return about("Years", help, "years", advanced=True, ge=1, le=most)


def named(name: str, among: Sequence[Named], kind: str) -> Named:
    for item in among:
        if item.name == name:
            return item
    raise InputError(f"The study has no {kind} called {name}. {nearest(name, [item.name for item in among])}")


def shares_among(study: Study, **parameters: str | None) -> set[str]:
    """Those of these options that hold values of a parameter that is a share."""
    return {key for key, name in parameters.items() if name and shown_as(study, name).unit.startswith("%")}


def in_design(groups: Iterable[Group], needed: str) -> list[Group]:
    """The groups that have a unit in the design. If none has, an InputError says that `needed` is missing."""
    if present := [group for group in groups if group.count]:
        return present
    raise InputError(f"This analysis needs {needed}, and the design has none. Add at least one unit.")


def with_years(study: Study, years: int | None, points: int) -> Study:
    """The study with the Monte Carlo years that all the sweeps of one analysis share."""
    quick = years_for(study, points)
    return with_sampling(study, years or min(study.monte_carlo.years or quick, quick))


def limit_on(study: Study, figure: str, stated: float | None) -> tuple[float, list[str]]:
    """The limit to meet, and notes on what had to be assumed."""
    limit = getattr(study.limits, figure, None) if stated is None else stated
    if limit is not None:
        # A result has the customers' indices for the mean alone.
        return limit, [] if figure in Limits.model_fields else weather_notes(
            study, f"this limit on {figure} applies to"
        )
    if figure != "lole_h":
        raise InputError(f"The study has no limit on {figure}. Give one as the option limit.")
    return USUAL_LOLE_H, [
        f"The study has no limit on LOLE, so {USUAL_LOLE_H:g} h/year (0.1% of hours) is assumed. "
        f"{Advice.LOSS_LIMIT.sentence()}."
    ]


def repair_times(groups: Sequence[Equipment | Grid], stated: float | None) -> tuple[dict[str, float], list[str]]:
    """Changes that give a repair time to each of the groups that has none, and a note for each."""
    assumed = {
        getattr(group, "name", "grid"): stated or (USUAL_GRID_REPAIR_H if isinstance(group, Grid) else USUAL_REPAIR_H)
        for group in groups
        if group.repair_hours is None
    }
    notes = [f"{name} states no repair time, so {hours:g} h is assumed." for name, hours in assumed.items()]
    return {f"{name}.repair_hours": hours for name, hours in assumed.items()}, notes
