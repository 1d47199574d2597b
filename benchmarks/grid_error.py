"""How far the exact method's default grid is from a far finer one, on the tests' random studies."""

import sys
from collections.abc import Iterable
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tests"))

from builders import random_study

import skerry
from skerry.reliability.exact.cells import Grid
from skerry.reliability.exact.method import MOST_STATES_WITH_BATTERY
from skerry.reliability.exact.passes import Course, follow_series
from skerry.reliability.exact.refinement import WATCHED
from skerry.reliability.exact.state_space import state_space_of
from skerry.reliability.exact.states import states_of
from skerry.reliability.plant.model import plant_of
from skerry.reliability.simulation.warm_up import warm_up
from skerry.work import in_order


def grid_errors(seeds: Iterable[int]) -> list[float]:
    """For each study, the largest relative error of LOLE, LOEE and frequency."""
    return list(in_order(_error, seeds, None))


def _error(seed: int) -> float:
    study = random_study(seed).with_changes({"dispatch.reserve_soc": 0.35 if seed % 3 == 0 else None})
    result, plant = skerry.evaluate(study, "exact"), plant_of(study)
    start = warm_up(plant)
    states = states_of(plant, state_space_of(study), MOST_STATES_WITH_BATTERY)
    grid = Grid(max(128, 2 * result.levels), min(1e-9, 1e-10 * result.lolf_per_year) + 1e-24, 0.0)
    tally = follow_series(Course(plant._replace(bank=start.bank), start.lead_h, 0.0), states, grid)
    pairs = zip(WATCHED, tally.totals, strict=False)
    return max(abs(getattr(result, key) / fine - 1) for key, fine in pairs) if result.lole_h > 1e-6 else 0.0
