"""Doubling a grid until the figures settle."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from skerry.arrays import Floats
from skerry.result import FIGURES, Result

WATCHED = ("lole_h", "loee_kwh", "lolf_per_year")

_SAFETY = 0.7  # A change must be within this share of the tolerance.
_NEGLIGIBLE_H = 1e-6
_STRETCHES = 52


def refined(
    on_grid: Callable[[int], Result], size: int, most: int, tolerance: float, changes: int = 1, erratic: bool = False
) -> Result:
    """`on_grid` gives a result whose `grid_error` is its change from the grid before.

    Errors fall about fourfold with each doubling, so a small change just after a very large one is luck, and the
    doubling goes on. It takes `changes` small changes in a row, and the largest of them is the error. Where
    convergence is `erratic`, there must be a change before the small one, and that must be nearly as small.
    """
    results = [on_grid(size)]
    while True:
        size *= 2
        results.append(on_grid(size))
        recent = results[1:][-changes:]
        unsettled = {key: None for result in recent for key in _unsettled(result, tolerance)}
        lucky = len(results) > 2 and _unsettled(results[-2], (3 if erratic else 8) * tolerance)
        in_doubt = lucky or len(results) <= max(changes, 1 + erratic)
        if not (unsettled or in_doubt) or 2 * size > most:
            break
    last = results[-1]
    notes = last.notes
    if unsettled:
        labels = ", ".join(FIGURES[key].label for key in unsettled)
        notes = (f"On the finest grid that fits, these still change by more than the tolerance: {labels}.", *notes)
    errors = {key: max(result.grid_error.get(key, 0.0) for result in recent) for key in last.figures}
    steps = tuple(
        {"levels": result.levels, **{key: getattr(result, key) for key in WATCHED}}
        for result in results
        if result.levels
    )
    return replace(
        last,
        notes=notes,
        grid_error={key: error for key, error in errors.items() if error},
        detail=replace(last.detail, convergence=steps),
    )


def chance_change(coarse: Floats, fine: Floats) -> Floats:
    """How large the change between two grids' sums of some hourly series, [hour, series], could have been by chance.

    The changes of the stretches of the series are taken as independent, and this is their sum's deviation.
    """
    starts = np.unique(np.arange(_STRETCHES) * len(fine) // _STRETCHES)
    return np.asarray(np.linalg.norm(np.add.reduceat(fine - coarse, starts), axis=0))


def _unsettled(result: Result, tolerance: float) -> list[str]:
    """Negligible figures need not settle: under a millionth of an hour of loss, or of the demand in energy."""
    loses = (result.lole_h or 0) + result.grid_error.get("lole_h", 0) > _NEGLIGIBLE_H
    floors = {
        key: 1e-6 * (result.demand_kwh or 0) for key, figure in FIGURES.items() if figure.unit in ("kWh/year", "L/year")
    }
    floors |= dict.fromkeys((*WATCHED, "mean_outage_h"), 0.0 if loses else math.inf)
    floors |= {"generator_hours": 0.01, "blackouts_per_year": 1e-4, "net_present_cost": 0.0}
    return [
        key
        for key, floor in floors.items()
        if result.grid_error.get(key, 0) > _SAFETY * tolerance * max(abs(getattr(result, key) or 0), floor)
    ]
