"""The outage states arranged in lines, along which the exact method's kernel applies failures and repairs.

States that differ only in one process form a *line*. A tile of the table never needs them all. The battery has failed
in all of its cells or in none, and no failure or repair raises the number of generators that ran. So the states are
divided into *parts*, by the battery and by the most generators that ran, and each part has its own lines.

The battery has no lines: it fails and is repaired as the cells land in the table.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from skerry.arrays import Floats, Ints
from skerry.reliability.exact.matrices import transition_matrix
from skerry.reliability.exact.state_space import StateSpace
from skerry.reliability.plant.timetable import Timetable
from skerry.reliability.records import Struct
from skerry.vectors import WIDTH

MOST_RAN = 7
"""The last part also has the states in which more generators ran. A tile has a byte for each number up to this."""

LINES = np.dtype([(name, "i8") for name in ("process", "states", "first", "end", "shape")])
"""A part's lines along one process that have so many `states`. They are listed one after another in
`Transitions.rows`, from `first` up to `end`."""

PART = np.dtype([(name, "i8") for name in ("first_lines", "end_lines", "first_state", "states")])
"""Its places in `Transitions.lines` and in `Transitions.order`. Its states are the first rows of a tile."""

HOME = np.dtype([("working_at", "u4"), ("failed_at", "u4"), ("battery", "u8")])
"""Where in a tile a state's cell lands if the battery then works, and if it has then failed. `battery` is the start of
the state's row in the battery's matrix. A third row is for states in which it cannot fail, as when that is dropped."""


class Transitions(NamedTuple):
    parts: Struct  # [whether the battery has failed, the most generators that ran]
    order: Ints  # Of the states: those in which the battery works first, and then by the generators that ran.
    homes: Struct  # A HOME for each state.
    lines: Struct
    rows: Ints  # Where in a tile each state's vector starts.
    shapes: Ints  # Rows of a process, the states in its whole line, and the most of its generators that ran.
    battery_fails: bool  # If so, it has the first shape.
    matrices: Floats = np.zeros(0)  # Each is [from, to], flattened.
    matrix_at: Ints = np.zeros((0, 0), np.int64)  # [step of the timetable, shape]


def whole_lines(failed: Ints, ran: Ints, running_on: Ints) -> Iterator[tuple[int, Ints]]:
    """Each process with its lines of one length, as [line, state]. `failed` and `ran` are [process, state]."""
    positions = failed * (1 + ran.max()) + ran
    for process in np.flatnonzero(np.ptp(positions, axis=1)).tolist():
        own = positions[process]
        in_line = np.lexsort([own, *np.delete(positions, process, axis=0)[::-1], running_on])
        starts = np.flatnonzero(own[in_line] == own[0])
        sizes = np.diff(starts, append=len(own))
        for size in np.unique(sizes[sizes > 1]).tolist():
            yield process, in_line[starts[sizes == size, None] + np.arange(size)]


def transitions_of(whole: list[tuple[int, Ints]], ran: Ints, battery: int) -> Transitions:
    """Without the matrices. `battery` is its process. With no lines, every state stays as it is."""
    all_ran = np.minimum(ran.sum(axis=0), MOST_RAN)
    pairs = next((states for process, states in whole if process == battery), np.zeros((0, 2), np.int64))
    is_out = np.isin(np.arange(len(all_ran)), pairs[:, 1])
    order, working = np.lexsort([all_ran, is_out]), len(all_ran) - len(pairs)
    row_of = np.argsort(order) - working * is_out
    parts, shapes = np.zeros((2, all_ran.max() + 1), PART), {(battery, 2, 0): 0} if len(pairs) else {}
    lines: list[tuple[int, ...]] = []
    rows: list[int] = []
    for out, most_ran in np.ndindex(parts.shape):
        first_lines, in_part = len(lines), (is_out == out) & (all_ran <= most_ran)
        for process, states in whole:
            kept = states[in_part[states[:, 0]]][:, np.minimum(ran[process, states[0]], MOST_RAN) <= most_ran]
            if process != battery and kept.size and kept.shape[1] > 1:
                shape = shapes.setdefault((process, states.shape[1], int(ran[process, kept[0]].max())), len(shapes))
                lines.append((process, kept.shape[1], len(rows), len(rows) + kept.size, shape))
                rows += (WIDTH * row_of[kept]).ravel().tolist()
        parts[out, most_ran] = first_lines, len(lines), out * working, np.count_nonzero(in_part)
    arrays = np.array(lines, LINES), np.array(rows, np.int64), np.array(list(shapes), np.int64).reshape(-1, 3)
    return Transitions(parts, order, _homes(row_of, pairs), *arrays, len(pairs) > 0)


def _homes(row_of: Ints, pairs: Ints) -> Struct:
    """`pairs` are the battery's lines."""
    homes = np.zeros(len(row_of), HOME)
    homes["working_at"], homes["battery"] = WIDTH * row_of, 4
    homes["working_at"][pairs], homes["failed_at"][pairs] = WIDTH * row_of[pairs[:, :1]], WIDTH * row_of[pairs[:, 1:]]
    homes["battery"][pairs] = 0, 2
    return homes


def with_matrices(transitions: Transitions, space: StateSpace, timetable: Timetable) -> Transitions:
    steps, step_of = timetable.steps.tolist(), timetable.step_of
    matrix_at = np.zeros((len(steps), len(transitions.shapes)), np.int64)
    matrices, length, firsts, lasts = [np.zeros(0)], 0, step_of.min(axis=1).tolist(), step_of.max(axis=1).tolist()
    for shape, (process, size, most_ran) in enumerate(transitions.shapes.tolist()):
        for step in range(firsts[process], lasts[process] + 1):
            matrices.append(transition_matrix(space.axes[process], size, most_ran, steps[step]))
            matrix_at[step, shape], length = length, length + len(matrices[-1])
    return transitions._replace(matrices=np.concatenate(matrices), matrix_at=matrix_at)
