"""The exact method's distribution in its two forms: a list of cells to dispatch, and a table for the transitions."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from skerry.compiled import inner_kernel
from skerry.reliability.dispatch.workspace import aligned_zeros
from skerry.reliability.plant.model import Plant
from skerry.reliability.records import Struct
from skerry.vectors import Vector, bits, first_field, floor, load_record, store_record, where

CELL = np.dtype([(name, "f8") for name in ("probability", "moment_kwh", "losing", "state")])
"""The moment is the probability times the mean charge. `losing` is the part of the probability that lost load in the
hour before. In the table, a cell's place gives its state, and `state` is 0."""

NOTHING = 1e-200
"""A probability that is dropped before it becomes subnormal, and slow."""

unsigned: Any = np.uint64  # An unsigned index spares each access a test for wrapping round.

_SAME = 1e-12  # Charges within this share of the span are equal.


class Grid(NamedTuple):
    levels: int  # Between empty and full.
    negligible: float  # A cell with less probability joins its neighbour.
    overlooked_kw: float  # A shortfall this small, as the battery runs out, is put down to the grid and is no loss.


class Table(NamedTuple):
    """A cell for each state and level. Two levels make a tile, in which each state's two cells fill one vector.

    The charge that is kept for outages has a level of its own, as empty and full have. Generators start to restore
    such a `target` charge, however little is missing, so no lower charge may ever be merged into it. Where one net
    load recurs, any level may hold a charge that is exactly enough for something, so all are treated as targets.
    """

    cells: Struct  # CELLs: [tile, state, level in the tile], flattened.
    in_use: NDArray[np.bool_]  # By level, in this hour.
    is_target: NDArray[np.bool_]  # By level.
    pools: Struct  # A CELL for each state: what has been too little to list so far.
    blanks: Struct  # An empty CELL for each state.
    span_kwh: float
    levels_per_kwh: float
    kept_kwh: float  # 0 if it needs no level of its own.


def new_table(plant: Plant, grid: Grid, states: int) -> Table:
    span_kwh, kept = plant.bank.span_kwh, float(plant.rule["kept_per_span"][0])
    per_kwh = (1 - _SAME) * grid.levels / span_kwh if span_kwh > 0 else 0.0
    kept_kwh = kept * span_kwh if 10 * _SAME < kept < 1 - 10 * _SAME else 0.0
    levels = grid.levels + (4 if kept_kwh else 2)
    is_target = np.full(levels + levels % 2, grid.overlooked_kw > 0)
    is_target[levels - 1] |= span_kwh > 0 and (kept > 1 - 10 * _SAME or not plant.battery_leads.all())
    if kept_kwh:
        is_target[int(kept_kwh * per_kwh) + 2] = True
    cells, pools, blanks = (aligned_zeros(count, CELL) for count in (states * len(is_target), states, states))
    pools["state"] = blanks["state"] = np.arange(states)
    return Table(cells, np.zeros_like(is_target), is_target, pools, blanks, span_kwh, per_kwh, kept_kwh)


@inner_kernel
def level_of(table: Table, stored_kwh: Vector) -> Vector:
    same_kwh, per_kwh = _SAME * table.span_kwh, table.levels_per_kwh
    level = floor(stored_kwh * per_kwh) + where(stored_kwh > same_kwh, 1.0, 0.0)
    level += where(stored_kwh > table.span_kwh - same_kwh, 1.0, 0.0)
    if table.kept_kwh:
        above_kwh, own = stored_kwh - table.kept_kwh, np.floor(table.kept_kwh * per_kwh) + 2
        level = where(above_kwh > same_kwh, level + 2, where(above_kwh < -same_kwh, level, own))
    return level


@inner_kernel
def place_of(table: Table, state: Vector, level: Vector) -> Vector:
    return floor(0.5 * level) * (2 * len(table.pools) - 2) + 2 * state + level


@inner_kernel
def top_level(table: Table) -> int:
    """The highest level in use."""
    level = len(table.in_use) - 1
    while not table.in_use[unsigned(level)]:
        level -= 1
    return level


@inner_kernel
def list_level(table: Table, level: int, least: float, cells: Struct, count: int) -> int:
    """Move one level's cells from the table to the end of the list, and return the list's new length.

    Going up in charge, a state's cells are pooled until they have a probability of `least`.
    """
    states, listed = len(table.pools), unsigned(count)
    place = (level >> 1) * 2 * states + (level & 1)
    for state in range(states if table.is_target[unsigned(level)] else 0):
        pool = load_record(table.pools, state)
        own = table.cells[unsigned(place + 2 * state)].probability
        apart = NOTHING if own >= least else np.inf
        listed = _list_pool(table, state, pool, apart, cells, listed)
    for state in range(states):
        pool = load_record(table.pools, state) + load_record(table.cells, place + 2 * state)
        store_record(table.cells, place + 2 * state, 0.0)
        listed = _list_pool(table, state, pool, least, cells, listed)
    table.in_use[unsigned(level)] = False
    return int(np.int64(listed))


@inner_kernel
def _list_pool(table: Table, state: int, pool: Vector, least: float, cells: Struct, count: int) -> int:
    """It is written to the list in any case, since a branch here could not be predicted."""
    enough = first_field(pool) >= least
    store_record(cells, count, pool)
    store_record(table.pools, state, where(enough, load_record(table.blanks, state), pool))
    return count + unsigned(bits(enough) & 1)
