"""The outage states as the arrays that the exact method's kernel reads."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from skerry.arrays import Floats, Ints
from skerry.reliability.capacity import binomial
from skerry.reliability.exact.lines import Transitions, transitions_of, whole_lines, with_matrices
from skerry.reliability.exact.state_space import StateSpace
from skerry.reliability.plant.model import Plant
from skerry.reliability.plant.timetable import Timetable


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
        for process in set(self.transitions.shapes[:, 0].tolist()):
            present = int(timetable.steps["present"][timetable.step_of[process, hour]])
            chances = binomial(present, 1 - timetable.availability[process, hour].item())
            probability *= np.append(chances, 0)[np.minimum(self.failed[process].astype(int), present + 1)]
        return np.asarray(probability / probability.sum())


def separate_states(plant: Plant, failed: Floats, probability: Floats) -> States:
    """States that never change. `failed` is [group, state]."""
    none, count = np.zeros((plant.generators, len(probability))), len(probability)
    transitions = transitions_of([], none.astype(np.int64), len(plant.groups) - 2)
    return States(probability, failed, np.ones(failed.shape), none, none, none.astype(np.int64), count, transitions)


def states_of(plant: Plant, space: StateSpace, most: int) -> States:
    """Up to `most` states."""
    failed, ran, per_ran, one_more_failed, transitions = _arranged(space, most, len(plant.groups) - 2)
    timetable, generators, count = plant.timetable, slice(plant.generators), failed.shape[1]
    running_on = count // (1 + space.runs_on)
    weight = (np.arange(count) < running_on) * ~ran.any(axis=0) * 1.0
    spared = 1.0 * (timetable.covers.T @ failed[len(plant.groups) :] == 0)
    use = ran[generators].astype(float), per_ran[generators].astype(float), one_more_failed[generators]
    return States(weight, failed.astype(float), spared, *use, running_on, with_matrices(transitions, space, timetable))


@lru_cache(maxsize=64)
def _arranged(space: StateSpace, most: int, battery: int) -> tuple[Ints, Ints, Ints, Ints, Transitions]:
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
    whole, one_more_failed = list(whole_lines(failed, ran, running_on)), np.full_like(failed, -1)
    for process, lines in whole:
        counts = failed[process, lines[0]]
        following = np.searchsorted(counts, counts + 1)
        exists = following < len(counts)
        one_more_failed[process, lines[:, exists]] = lines[:, following[exists]]
    return failed, ran, per_ran, one_more_failed, transitions_of(whole, ran, battery)
