"""The turbines and PV of a study, taken on their own."""

from collections.abc import Iterable, Sequence
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from skerry.analyses.options import in_design
from skerry.arrays import Floats
from skerry.errors import InputError
from skerry.parameters import about, nearest
from skerry.reliability.monte_carlo.draws import draws_of
from skerry.reliability.plant.model import has_random_sun, plant_of
from skerry.reliability.records import ROUNDING_KW
from skerry.study.equipment import PV, Asset, Turbine
from skerry.study.model import Study
from skerry.study.operation import Dispatch
from skerry.study.planning import Limits

Groups = Annotated[
    tuple[str, ...] | None,
    about("Groups", "Names of turbine and PV groups. All of them if left out.", advanced=True, min_length=1),
]
Multiples = tuple[Annotated[float, Field(gt=0, le=100)], ...]

_SIZES = (
    "rated_kw",
    "rotor_area_m2",
    "area_m2",
    "inverter_kw",
    "capital_cost",
    "replacement_cost",
    "maintenance_per_year",
)


def alone(study: Study, assets: Iterable[Asset]) -> Study:
    """The site and the economics, with these turbines and PV, the hazards that strike them, and nothing else."""
    kept = list(assets)
    names = {asset.name for asset in kept}
    # An entry that names only other groups must go, since an empty list of groups would mean all of them.
    hazards = {
        table: tuple(
            entry.replace(groups=tuple(name for name in entry.groups if name in names))
            for entry in getattr(study, table)
            if names.intersection(entry.groups or names)
        )
        for table in ("harsh_weather", "common_outages")
    }
    nothing_else: dict[str, Any] = {"generators": (), "battery": None, "converter": None, "grid": None, "search": {}}
    return study.replace(
        turbines=tuple(group for group in study.turbines if group in kept),
        pv=tuple(group for group in study.pv if group in kept),
        load_points=(),
        base={},
        dispatch=Dispatch(),
        limits=Limits(),
        **nothing_else,
        **hazards,
    )


def renewables_of(study: Study, names: Sequence[str] | None) -> Study:
    """The named groups alone, or an InputError that says what the study lacks."""
    present = [group.name for group in in_design(study.renewables, "wind turbines or PV")]
    for name in names or ():
        if name not in present:
            raise InputError(f"groups: {name} is not a turbine or PV group of the design. {nearest(name, present)}")
    return alone(study, (group for group in study.renewables if group.name in (names or present)))


def group_output_kw(study: Study) -> Floats:
    """[group, hour]: the output with every unit in service. A random sun is drawn once, from the study's seed."""
    plant = plant_of(study)
    output_kw = plant.unit_kw * [[group.count] for group in study.renewables]
    if has_random_sun(study):
        draws = draws_of(study, plant, study.monte_carlo.seed, range(1), study.series.hours)
        output_kw[draws.first_pv :] *= draws.sun[:, 0]
    output_kw[output_kw < ROUNDING_KW] = 0
    if not output_kw.any():
        names = ", ".join(group.name for group in study.renewables)
        raise InputError(f"{names}: there is no output in any hour. Check the site's wind and sun, and their units.")
    return np.asarray(output_kw)


def technologies(study: Study) -> dict[str, list[Turbine | PV]]:
    """The design's groups under "wind" and "PV", where it has any."""
    kinds: dict[str, Sequence[Turbine | PV]] = {"wind": study.turbines, "PV": study.pv}
    present = {kind: [group for group in groups if group.count] for kind, groups in kinds.items()}
    return {kind: groups for kind, groups in present.items() if groups}


def rating_kw(groups: Iterable[Turbine | PV]) -> float:
    return sum(group.count * (group.peak_kw if isinstance(group, PV) else group.rated_kw) for group in groups)


def enlarged(groups: Iterable[Turbine | PV], factor: float) -> dict[str, Any]:
    """The changes that multiply each unit's output and costs by `factor`, however its output is specified."""
    changes: dict[str, Any] = {}
    for group in groups:
        changes |= {f"{group.name}.{key}": size * factor for key in _SIZES if (size := getattr(group, key, None))}
        if curve := getattr(group, "power_curve", None):
            changes[f"{group.name}.power_curve"] = tuple((speed_ms, kw * factor) for speed_ms, kw in curve)
    return changes
