"""The exact method's distribution in its two forms: a list of cells to dispatch, and a table for the transitions."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from skerry.arrays import Floats, Ints
from skerry.compiled import inner_kernel
from skerry.reliability.dispatch.workspace import aligned_zeros
from skerry.reliability.plant.model import Plant
from skerry.reliability.records import UNLIMITED, Struct
from skerry.vectors import (
    WIDTH,
    Mask,
    Vector,
    bits,
    filled,
    first_field,
    floor,
    load_record,
    store,
    store_record,
    unsigned,
    where,
)

CELL = np.dtype([(name, "f8") for name in ("probability", "moment_kwh", "losing", "state")])
"""The moment is the probability times the mean charge. `losing` is the part of the probability that lost load in the
hour before. In the table, a cell's place gives its state, and `state` is 0."""

NOTHING = 1e-200
"""A probability that is dropped before it becomes subnormal, and slow."""

_NEVER = 2.0  # A probability that no pool reaches.
_SAME = 1e-12  # Charges within this share of the span are equal.


class Grid(NamedTuple):
    levels: int  # Between empty and full.
    negligible: float  # A cell with less probability joins its neighbour.
    overlooked_kw: float  # A shortfall this small, as the battery runs out, is put down to the grid and is no loss.
    least_branch: float = 1e-15  # Starts that fail with less probability are taken to succeed.
    follows_faultless: bool = False  # Whether the history without failures, the most probable, is kept unmerged.
    tiles_while_out: int = 0  # While the battery is out of service, so many tiles are pooled: 0, or a power of 2.


class Table(NamedTuple):
    """A cell for each state and level. Two levels make a tile, in which each state's two cells fill one vector.

    An empty battery and a full one have levels of their own. So has the charge that is kept for outages, and, if the
    grid asks for it, that of the history without failures. No lower charge is ever pooled into such a *target*:
    generators start to restore the kept charge however little is missing, as they do a full one that stands by. Where
    one net load recurs, any level may hold a charge that is exactly enough for something, so all are targets.
    """

    cells: Struct  # CELLs: [tile, state, level in the tile], flattened.
    tiles: Floats  # The same numbers, as a row for each tile.
    in_use: NDArray[np.bool_]  # By tile, in this hour.
    order: Ints  # The states, from those in which the battery has not failed. The next two are in this order.
    pools: Struct  # A CELL for each state: what has been too little to list so far.
    blanks: Struct  # An empty CELL for each state.
    battery_works: int  # In so many states.
    span_kwh: float
    levels_per_kwh: float
    targets_kwh: Floats  # One vector. The first `own_levels` of them each split a level in three.
    own_levels: int
    all_are_targets: bool


def new_table(plant: Plant, grid: Grid, battery_out: NDArray[np.bool_]) -> Table:
    states = len(battery_out)
    span_kwh, kept = plant.bank.span_kwh, float(plant.rule["kept_per_span"][0])
    per_kwh = (1 - _SAME) * grid.levels / span_kwh if span_kwh > 0 else 0.0
    own = [0.0] * grid.follows_faultless + [kept * span_kwh] * (10 * _SAME < kept < 1 - 10 * _SAME)
    targets_kwh = np.full(WIDTH, -UNLIMITED)
    targets_kwh[: len(own)] = own
    if kept > 1 - 10 * _SAME or not plant.battery_leads.all():
        targets_kwh[-1] = span_kwh
    tiles = (grid.levels + 3) // 2 + len(own)
    cells, pools, blanks = (aligned_zeros(count, CELL) for count in (2 * states * tiles, states, states))
    pools["state"] = blanks["state"] = order = np.argsort(battery_out, kind="stable")
    arrays = cells, cells.view(float).reshape(tiles, -1), np.zeros(tiles, bool), order, pools, blanks
    return Table(*arrays, int((~battery_out).sum()), span_kwh, per_kwh, targets_kwh, len(own), grid.overlooked_kw > 0)


@inner_kernel
def is_empty(table: Table, stored_kwh: Vector) -> Mask:
    return stored_kwh <= _SAME * table.span_kwh


@inner_kernel
def level_of(table: Table, stored_kwh: Vector) -> Vector:
    same_kwh, level = _SAME * table.span_kwh, filled(0.0)
    for index in range(table.own_levels):
        own_kwh = table.targets_kwh[index]
        reaches, passes = stored_kwh >= own_kwh - same_kwh, stored_kwh > own_kwh + same_kwh
        level += where(passes, 2.0, where(reaches, 1.0, 0.0))
        stored_kwh = where(passes, stored_kwh, where(reaches, own_kwh, stored_kwh))
    level += floor(stored_kwh * table.levels_per_kwh) + where(is_empty(table, stored_kwh), 0.0, 1.0)
    return level + where(stored_kwh > table.span_kwh - same_kwh, 1.0, 0.0)


@inner_kernel
def place_of(table: Table, state: Vector, level: Vector) -> tuple[Vector, Vector]:
    """The tile, and the place among all the table's cells."""
    tile = floor(0.5 * level)
    return tile, tile * (2 * len(table.pools) - 2) + 2 * state + level


@inner_kernel
def list_tile(table: Table, grid: Grid, tile: int, targets: Vector, is_top: bool, cells: Struct, count: int) -> int:
    """Move a tile's cells from the table to the end of the list, and return the list's new length.

    Going up in charge, negligible cells are pooled until they amount to something, or until the top. `targets` has
    their levels.
    """
    lower_is_target = table.all_are_targets or bits(targets == 2 * tile) != 0
    upper_is_target = table.all_are_targets or bits(targets == 2 * tile + 1) != 0
    negligible, upper_least = grid.negligible, NOTHING if is_top else grid.negligible
    listed, first, in_full = unsigned(count), tile * len(table.order), len(table.order)
    if grid.tiles_while_out and not (lower_is_target or upper_is_target):
        in_full = table.battery_works
    for index in range(in_full):
        pool, blank, lower, upper = _take(table, first, index)
        if lower_is_target:
            pool, listed = _list(pool, blank, where(first_field(lower) >= negligible, NOTHING, _NEVER), cells, listed)
        pool, listed = _list(pool + lower, blank, negligible, cells, listed)
        if upper_is_target:
            pool, listed = _list(pool, blank, where(first_field(upper) >= negligible, NOTHING, _NEVER), cells, listed)
        pool, listed = _list(pool + upper, blank, upper_least, cells, listed)
        store_record(table.pools, index, pool)
    for index in range(in_full, len(table.order)):
        pool, blank, lower, upper = _take(table, first, index)
        pool += lower + upper
        if is_top or (tile + 1) & (grid.tiles_while_out - 1) == 0:
            pool, listed = _list(pool, blank, upper_least, cells, listed)
        store_record(table.pools, index, pool)
    return int(np.int64(listed))


@inner_kernel
def _take(table: Table, first: int, index: int) -> tuple[Vector, Vector, Vector, Vector]:
    """A state's pool and blank, and its two cells in the tile that starts at row `first`, which are cleared."""
    row = first + table.order[unsigned(index)]
    lower, upper = load_record(table.cells, 2 * row), load_record(table.cells, 2 * row + 1)
    store(table.tiles, WIDTH * row, 0.0)
    return load_record(table.pools, index), load_record(table.blanks, index), lower, upper


@inner_kernel
def _list(pool: Vector, blank: Vector, least: Vector, cells: Struct, count: int) -> tuple[Vector, int]:
    """List the pool if it has the `least` probability. It is written in any case: a branch could not be predicted."""
    enough = first_field(pool) >= least
    store_record(cells, count, pool)
    return where(enough, blank, pool), count + unsigned(bits(enough) & 1)
