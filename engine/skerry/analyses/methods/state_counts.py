"""Does the multistate method have enough states?

The design that it finds best, with its cost, LOLE and LOEE, against its state counts (Wang et al. 2014, Fig. 6).
"""

from typing import Annotated, Literal

import pandas as pd

from skerry.analyses.answer import Answer
from skerry.analyses.designs import WIDEN, MostCounts, best_designs, best_text, parameters_in, with_coarser_ranges
from skerry.analyses.sweep import sweep
from skerry.analyses.tables import figure_text, notes_of
from skerry.errors import InputError
from skerry.parameters import Record, about
from skerry.study.equipment import Asset
from skerry.study.methods import Multistate
from skerry.study.model import Study
from skerry.work import Progress, stage

Count = Literal[
    "battery_states", "load_states", "wind_states", "wind_power_states", "sun_states", "pv_power_states", "typical_days"
]

USUAL_VALUES = {
    "battery_states": (3, 6, 10, 14, 20),
    "load_states": (1, 3, 5, 7),
    "wind_states": (3, 5, 11, 21),
    "wind_power_states": (2, 4, 8, 12),
    "sun_states": (1, 3, 5, 9),
    "pv_power_states": (2, 3, 5, 9),
    "typical_days": (2, 4, 8, 12, 24),
}
_TOLERANCE = 0.01  # Of the cost at the largest count.


class Options(Record):
    settings: Annotated[
        tuple[Count, ...],
        about(
            "State counts",
            "Those that vary, one at a time. If left out: the battery's, else the wind's, else the load's.",
        ),
    ] = ()
    values: Annotated[tuple[int, ...], about("Values", "To try for each. If left out, from coarse to fine.")] = ()
    most_counts: MostCounts = 11


def run(study: Study, options: Options, threads: int | None, progress: Progress) -> Answer:
    study, range_notes = with_coarser_ranges(study, options.most_counts)
    for asked in options.settings:
        if lacking := _missing_equipment(study, asked):
            raise InputError(f"{asked} plays no part without {lacking}. Add that, or choose another count.")
    usual = next(key for key in ("battery_states", "wind_states", "load_states") if not _missing_equipment(study, key))
    cases: dict[str, dict[float, dict[str, int]]] = {
        count: {
            float(value): {f"multistate.{count}": value} for value in sorted(set(options.values or USUAL_VALUES[count]))
        }
        for count in options.settings or [usual]
    }
    _, table = best_designs(study, cases, ("setting", "states"), "multistate", threads, stage(progress, 0, 0.9))
    table["states"] = table["states"].astype(int)

    values: dict[str, float] = {}
    findings, too_few = [], []
    for count in cases:
        curve = table[table["setting"] == count]
        finest, own = curve.iloc[-1], getattr(study.multistate, count)
        cost = finest["net_present_cost"]
        differs = (curve["feasible"] != finest["feasible"]) | (
            (curve["net_present_cost"] - cost).abs() > _TOLERANCE * cost
        )
        enough = int(curve["states"][~differs[::-1].cummax()[::-1]].min())
        name = Multistate.model_fields[count].title
        if enough < finest["states"]:
            values[f"{count}_enough"] = enough
            verdict = f"from {enough} on, the cost stays within {_TOLERANCE:.0%} of that at {finest['states']}"
        else:
            verdict = f"the cost has not converged by {enough}"
        too_few += [str(name).lower()] if own < enough or enough == finest["states"] else []
        coarse_h, fine_h = (figure_text(curve.iloc[end], "lole_h") for end in (0, -1))
        findings.append(
            f"{name}: {verdict}, which gives {best_text(study, finest)}. The study has {own}. "
            f"The best design's LOLE goes from {coarse_h} to {fine_h}."
        )
    headline = (
        f"The multistate method needs more {' and '.join(too_few)}."
        if too_few
        else "More states hardly change the cost."
    )
    if not table["feasible"].any():
        # The closest designs' costs say nothing about how many states are enough.
        headline = f"No design in the search ranges meets the limits at any of these counts. {WIDEN}"
        findings, values = [], {}
    checked, notes = _checked_chronologically(study, table, threads, stage(progress, 0.9, 1))
    if "chronological_meets_limits" in checked and (
        failing := int((checked["feasible"] & ~checked["chronological_meets_limits"]).sum())
    ):
        findings.append(
            f"The limits are missed by {failing} of these {len(checked)} when the real hours and repair times are "
            "followed. The multistate method ignores those with any number of states. Size with the exact method."
        )
    return Answer((headline, *findings, *range_notes), values, {"designs": checked}, notes=(*notes, *notes_of(table)))


def _missing_equipment(study: Study, count: str) -> str | None:
    needs: dict[str, tuple[str, tuple[Asset, ...]]] = {
        "battery": ("a battery", (study.battery,) if study.battery else ()),
        "wind": ("a wind turbine", study.turbines),
        "sun": ("PV", study.pv),
        "pv": ("PV", study.pv),
    }
    component, groups = needs.get(count.partition("_")[0], (None, ()))
    return None if any(group.count or group.name in study.search for group in groups) else component


def _checked_chronologically(
    study: Study, table: pd.DataFrame, threads: int | None, progress: Progress
) -> tuple[pd.DataFrame, list[str]]:
    """The table with each design's LOLE by a chronological method, and whether its limits hold there."""
    columns = parameters_in(table.columns)
    designs = table[columns].drop_duplicates(ignore_index=True)
    axis = dict(enumerate(designs.to_dict("records")))
    try:
        swept = sweep(study, {"design": axis}, threads=threads, progress=progress)
    except InputError as error:
        return table, [f"No chronological method could check these designs. {error}"]
    designs["chronological_lole_h"] = swept["lole_h"]
    if "meets_limits" in swept:
        designs["chronological_meets_limits"] = swept["meets_limits"]
    note = f"The designs are checked by the {swept['method'][0]} method."
    return table.merge(designs, how="left", on=columns), [note]
