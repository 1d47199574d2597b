"""The chances with which one process moves between its states from one hour to the next."""

from functools import lru_cache

import numpy as np

from skerry.arrays import Floats, Ints
from skerry.reliability.capacity import binomial
from skerry.reliability.exact.state_space import Axis

_NEGLIGIBLE = 1e-15


@lru_cache(maxsize=2048)
def transition_matrix(axis: Axis, size: int, most_ran: int, step: tuple[float, ...]) -> Floats:
    """[from, to], flattened, under one STEP of the timetable.

    It is for those of the axis's first `size` states in which at most so many generators ran.
    """
    matrix, ran = _whole_matrix(axis, size, step)
    return matrix[np.ix_(ran <= most_ran, ran <= most_ran)].ravel()


@lru_cache(maxsize=512)
def _whole_matrix(axis: Axis, size: int, step: tuple[float, ...]) -> tuple[Floats, Ints]:
    """With the generators that ran in each state. A move to a dropped state goes to the nearest one that is kept."""
    present, next_present, failure, running_failure, repair, returns_in_service = step
    pairs = [(failed, ran) for failed, count in zip(axis.failed, axis.variants, strict=True) for ran in range(count)]
    failed, ran = np.array(pairs[:size]).T
    rows = min(axis.units, axis.failed.stop + int(max(present - next_present, 0))) + 1
    after = np.zeros((size, rows, ran.max() + 1))  # [from, failed, ran]
    for own, out, running in zip(after, failed.tolist(), ran.tolist(), strict=True):
        if (idle := int(present) - out - running) >= 0:
            others = np.convolve(binomial(out, 1 - repair), binomial(idle, failure))
            for stopped, chance in enumerate(binomial(running, running_failure)):
                np.add.at(
                    own[:, running - stopped], np.minimum(stopped + np.arange(len(others)), rows - 1), chance * others
                )
    for units in range(int(present), int(next_present), -1):
        after = _one_leaves(after, units)
    for _ in range(int(present), int(next_present)):
        failing = (1 - returns_in_service) * after[:, :-1]
        after[:, :-1] -= failing
        after[:, 1:] += failing
    matrix = after[:, failed, ran]
    matrix[:, 0] += after[:, : failed[0]].sum(axis=(1, 2))
    beyond, last = after[:, failed[-1] + 1 :].sum(axis=1), failed == failed[-1]
    matrix[:, last] += beyond[:, ran[last]]
    matrix[matrix < _NEGLIGIBLE] = 0
    return matrix / np.maximum(matrix.sum(axis=1, keepdims=True), _NEGLIGIBLE), ran


def _one_leaves(before: Floats, units: int) -> Floats:
    """One of so many units leaves for a planned outage, whatever its state."""
    failed, ran = np.ogrid[: before.shape[1], : before.shape[2]]
    after = before * np.maximum(units - failed - ran, 0)
    after[:, :-1] += (before * failed)[:, 1:]
    after[:, :, :-1] += (before * ran)[:, :, 1:]
    return np.asarray(after / units)
