"""The outage states as the arrays that the exact method's kernel reads."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from skerry.arrays import Floats, Ints
from skerry.reliability.capacity import binomial
from skerry.reliability.exact.matrices import transition_matrix
from skerry.reliability.exact.state_space import StateSpace
from skerry.reliability.plant.model import Plant
from skerry.reliability.plant.timetable import Timetable
from skerry.reliability.records import Struct
from skerry.vectors import WIDTH

LINES = np.dtype([(name, "i8") for name in ("process", "states", "first", "end", "units")])
"""States that differ only in one process form a line. These are all of its lines that have so many `states`. They are
listed one after another in `Transitions.rows`, from `first` up to `end`. `units` is 0, unless each line has every
state of a group whose failures follow use."""


class Transitions(NamedTuple):
    """With no lines, every state stays as it is."""

    lines: Struct = np.zeros(0, LINES)
    rows: Ints = np.zeros(0, np.int64)  # Where in a tile each state's vector starts.
    matrices: Floats = np.zeros(0)  # Each is [from, to], flattened.
    matrix_at: Ints = np.zeros((0, 0), np.int64)  # [step of the timetable, states in a line]


class States(NamedTuple):
    weight: Floats  # Its probability at the start, apart from the chances of the processes that have transitions.
    failed: Floats  # [process, state]
    spared: Floats  # [group, state]: 0 where a common outage has taken the group, else 1.
    ran: Floats  # [generator group, state]: units that ran in the hour before and have not failed, if that matters.
    per_ran: Floats  # [generator group, state]: how far on the state is in which one more unit ran.
    one_more_failed: Ints  # [generator group, state]: that state, in which none of the group ran; -1 if it is dropped.
    running_on: int  # From this state on, a generator runs on. The states before it are the same ones without that.
    transitions: Transitions

    def probability_in(self, timetable: Timetable, first_h: int) -> Floats:
        """For a start at hour `first_h`, before which no unit has run."""
        probability, hour = self.weight.copy(), first_h % timetable.step_of.shape[1]
        for process in set(self.transitions.lines["process"].tolist()):
            present = int(timetable.steps["present"][timetable.step_of[process, hour]])
            chances = binomial(present, 1 - timetable.availability[process, hour].item())
            probability *= np.append(chances, 0)[np.minimum(self.failed[process].astype(int), present + 1)]
        return np.asarray(probability / probability.sum())


def separate_states(plant: Plant, failed: Floats, probability: Floats) -> States:
    """States that never change. `failed` is [group, state]."""
    none, count = np.zeros((plant.generators, len(probability))), len(probability)
    return States(probability, failed, np.ones(failed.shape), none, none, none.astype(np.int64), count, Transitions())


def states_of(plant: Plant, space: StateSpace, most: int) -> States:
    """Up to `most` states."""
    failed, ran, per_ran, one_more_failed, transitions = _arranged(space, most)
    timetable, generators, count = plant.timetable, slice(plant.generators), failed.shape[1]
    running_on = count // (1 + space.runs_on)
    weight = (np.arange(count) < running_on) * ~ran.any(axis=0) * 1.0
    spared = 1.0 * (timetable.covers.T @ failed[len(plant.groups) :] == 0)
    use = ran[generators].astype(float), per_ran[generators].astype(float), one_more_failed[generators]
    return States(weight, failed.astype(float), spared, *use, running_on, _with_matrices(transitions, space, timetable))


@lru_cache(maxsize=64)
def _arranged(space: StateSpace, most: int) -> tuple[Ints, Ints, Ints, Ints, Transitions]:
    """`failed`, `ran`, `per_ran` and `one_more_failed` for every process, and the transitions without matrices."""
    failed = space.likeliest(most)[0]
    ran, per_ran = np.zeros_like(failed), np.zeros_like(failed)
    for process, axis in enumerate(space.axes):
        if axis.follows_use:
            variants = axis.variants[failed[:, process]]
            per_ran *= variants[:, None]
            failed, ran, per_ran = (np.repeat(array, variants, axis=0) for array in (failed, ran, per_ran))
            ran[:, process] = np.arange(len(ran)) - np.repeat(np.cumsum(variants) - variants, variants)
            per_ran[:, process] = 1
    running_on = np.repeat(np.arange(1 + space.runs_on), len(failed))
    failed, ran, per_ran = (np.tile(array.T, 1 + space.runs_on).copy() for array in (failed, ran, per_ran))
    positions, one_more_failed = failed * (1 + ran.max()) + ran, np.full_like(failed, -1)

    lines: list[tuple[int, ...]] = []
    rows: list[int] = []
    for process in np.flatnonzero(np.ptp(positions, axis=1)).tolist():
        own = positions[process]
        in_line = np.lexsort([own, *np.delete(positions, process, axis=0)[::-1], running_on])
        starts = np.flatnonzero(own[in_line] == own[0])
        sizes = np.diff(starts, append=len(own))
        for size in np.unique(sizes[sizes > 1]).tolist():
            alike = in_line[starts[sizes == size, None] + np.arange(size)]
            units = space.axes[process].units
            is_whole = space.axes[process].follows_use and size == (units + 1) * (units + 2) // 2
            lines.append((process, size, len(rows), len(rows) + alike.size, units * is_whole))
            rows += (WIDTH * alike).ravel().tolist()
            counts = failed[process, alike[0]]
            following = np.searchsorted(counts, counts + 1)
            one_more_failed[process, alike[:, following < size]] = alike[:, following[following < size]]
    return failed, ran, per_ran, one_more_failed, Transitions(np.array(lines, LINES), np.array(rows, np.int64))


def _with_matrices(transitions: Transitions, space: StateSpace, timetable: Timetable) -> Transitions:
    matrix_at = np.zeros((len(timetable.steps), transitions.lines["states"].max(initial=0) + 1), np.int64)
    matrices, length = [np.zeros(0)], 0
    for process, size, *_ in transitions.lines.tolist():
        for step in range(timetable.step_of[process].min(), timetable.step_of[process].max() + 1):
            matrices.append(transition_matrix(space.axes[process], size, timetable.steps[step].item()).ravel())
            matrix_at[step, size], length = length, length + size * size
    return transitions._replace(matrices=np.concatenate(matrices), matrix_at=matrix_at)
