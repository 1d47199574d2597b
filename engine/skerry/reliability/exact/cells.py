"""The exact method's distribution in its two forms: a list of cells to dispatch, and a table for the transitions."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from skerry.arrays import Floats, Ints
from skerry.compiled import inner_kernel
from skerry.reliability.dispatch.workspace import aligned_zeros
from skerry.reliability.exact.lines import MOST_RAN, Transitions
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

FIELDS = 4
"""Of a CELL. Places among cells are counted in floats, as `load_record` takes them."""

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
    fineness_while_out: float = 1.0  # While the battery has failed, it has only this share of the levels.
    around_kept: tuple[int, int] = (0, 0)  # The levels below and above a kept charge, if not in proportion.


class Table(NamedTuple):
    """A cell for each state and level. Two levels make a tile, in which each state's two cells fill one vector.

    An empty battery and a full one have levels of their own. So has the charge that is kept for outages, and, if the
    grid asks for it, that of the history without failures. No lower charge is ever pooled into such a *target*:
    generators start to restore the kept charge however little is missing, as they do a full one that stands by. Where
    one net load recurs, any level may hold a charge that is exactly enough for something, so all are targets.

    The states in which the battery has failed have tiles of their own, after the others, and may have deeper levels.
    """

    grid: Grid
    cells: Struct  # CELLs: [tile, row, level in the tile], flattened.
    tiles: Floats  # The same numbers: [tile, number].
    rows: int
    working_tiles: int
    marks: NDArray[np.uint8]  # [tile, generators that ran], flattened: whether such a cell has landed in this hour.
    in_use: Ints  # The same bytes, as one number for each tile.
    pools: Struct  # A CELL for each state, in the transitions' order: what has been too little to list so far.
    blanks: Struct  # Likewise, an empty CELL.
    leasts: Struct  # CELLs that have a threshold of probability in every field.
    span_kwh: float
    levels_per_kwh: tuple[float, float]  # Below the kept charge, and above it.
    targets_kwh: Floats  # One vector. The first `own_levels` of them each split a level in three.
    own_levels: int
    all_are_targets: tuple[bool, bool]  # While the battery works, and while it has failed.
    restored_kwh: tuple[float, float]  # The targets that generators restore. They also hold for a failed battery.


def new_table(plant: Plant, grid: Grid, transitions: Transitions) -> Table:
    span_kwh, kept = plant.bank.span_kwh, float(plant.rule["kept_per_span"][0])
    keeps, fills = 10 * _SAME < kept < 1 - 10 * _SAME, kept > 1 - 10 * _SAME or not plant.battery_leads.all()
    levels, per_kwh = grid.levels, (0.0, (1 - _SAME) * grid.levels / span_kwh if span_kwh > 0 else 0.0)
    if keeps:
        below = grid.around_kept[0] or math.ceil(levels * kept)
        above = grid.around_kept[1] or math.ceil(levels * (1 - kept))
        levels = below + above - 1  # The kept charge splits one in three.
        per_kwh = (1 - _SAME) * below / (kept * span_kwh), (1 - _SAME) * above / ((1 - kept) * span_kwh)
    own = [0.0] * grid.follows_faultless + [kept * span_kwh] * keeps
    targets_kwh = np.array(own + [-UNLIMITED] * (WIDTH - 1 - len(own)) + [span_kwh if fills else -UNLIMITED])
    restored_kwh = kept * span_kwh if keeps else UNLIMITED, span_kwh if fills else UNLIMITED
    all_are_targets = bool(grid.overlooked_kw > 0), bool(grid.overlooked_kw > 0 or keeps or fills)
    working, rows, order = (levels + 3) // 2 + len(own), int(transitions.parts["states"].max()), transitions.order
    tiles = working + transitions.battery_fails * (int(working * grid.fineness_while_out) + 2)
    cells, pools, blanks = (aligned_zeros(count, CELL) for count in (2 * rows * tiles, len(order), len(order)))
    pools["state"] = blanks["state"] = order
    in_use = np.zeros(tiles, np.int64)
    layout = cells, cells.view(float).reshape(tiles, -1), rows, working, in_use.view(np.uint8), in_use, pools, blanks
    leasts = np.repeat([grid.negligible, NOTHING, _NEVER], FIELDS).view(CELL)
    return Table(grid, *layout, leasts, span_kwh, per_kwh, targets_kwh, len(own), all_are_targets, restored_kwh)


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
    (below, above), kept_kwh, free_kwh = table.levels_per_kwh, table.restored_kwh[0], stored_kwh
    if below:
        level += floor(min(stored_kwh, kept_kwh) * below)
        free_kwh = max(stored_kwh - kept_kwh, 0.0)
    level += floor(free_kwh * above) + where(is_empty(table, stored_kwh), 0.0, 1.0)
    return level + where(stored_kwh > table.span_kwh - same_kwh, 1.0, 0.0)


@inner_kernel
def level_while_out(table: Table, stored_kwh: Vector, level: Vector) -> Vector:
    """The level that this one becomes if the battery has failed."""
    reached_kwh, (kept_kwh, full_kwh) = stored_kwh + _SAME * table.span_kwh, table.restored_kwh
    level = floor(level * table.grid.fineness_while_out) + 2 * table.working_tiles
    return level + where(reached_kwh >= kept_kwh, 1.0, 0.0) + where(reached_kwh >= full_kwh, 1.0, 0.0)


@inner_kernel
def place_of(table: Table, level: Vector, ran: Vector) -> tuple[Vector, Vector]:
    """The first row's place among the table's numbers, and the place of the mark for so many generators that ran."""
    tile = floor(0.5 * level)
    return tile * (WIDTH * table.rows - WIDTH) + FIELDS * level, tile * (MOST_RAN + 1) + ran


@inner_kernel
def add_to_cell(table: Table, place: int, cell: Vector) -> None:
    store_record(table.cells, place, load_record(table.cells, place) + cell)


@inner_kernel
def top_tile(table: Table, first: int, end: int) -> int:
    """The last of these tiles that is in use, or the one before them."""
    top = end - 1
    while top >= first and not table.in_use[unsigned(top)]:
        top -= 1
    return top


@inner_kernel
def list_tile(table: Table, part: Struct, tile: int, targets: Vector, is_top: bool, cells: Struct, count: int) -> int:
    """Move a tile's cells from the table to the end of the list, and return the list's new length.

    Going up in charge, negligible cells are pooled until they amount to something, or until the top. `targets` has
    their levels.
    """
    all_are_targets = table.all_are_targets[unsigned(tile >= table.working_tiles)]
    lower_is_target = all_are_targets or bits(targets == 2 * tile) != 0
    upper_is_target = all_are_targets or bits(targets == 2 * tile + 1) != 0
    table.in_use[unsigned(tile)] = 0
    if lower_is_target or upper_is_target:  # So that the usual loop is compiled without them.
        return _list_rows(table, part, tile, lower_is_target, upper_is_target, is_top, cells, count)
    return _list_rows(table, part, tile, False, False, is_top, cells, count)


@inner_kernel
def _list_rows(
    table: Table,
    part: Struct,
    tile: int,
    lower_is_target: bool,
    upper_is_target: bool,
    is_top: bool,
    cells: Struct,
    count: int,
) -> int:
    negligible, upper_least = load_record(table.leasts, 0), load_record(table.leasts, FIELDS * is_top)
    nothing, never = load_record(table.leasts, FIELDS), load_record(table.leasts, 2 * FIELDS)
    listed, first, first_pool = FIELDS * count, WIDTH * tile * table.rows, FIELDS * part.first_state
    for row in range(part.states):
        at, pool_at = first + WIDTH * row, first_pool + FIELDS * row
        lower, upper = load_record(table.cells, at), load_record(table.cells, at + FIELDS)
        pool, blank = load_record(table.pools, pool_at), load_record(table.blanks, pool_at)
        store(table.tiles, at, 0.0)
        if lower_is_target:
            pool, listed = _list(pool, blank, where(first_field(lower) >= negligible, nothing, never), cells, listed)
        pool, listed = _list(pool + lower, blank, negligible, cells, listed)
        if upper_is_target:
            pool, listed = _list(pool, blank, where(first_field(upper) >= negligible, nothing, never), cells, listed)
        pool, listed = _list(pool + upper, blank, upper_least, cells, listed)
        store_record(table.pools, pool_at, pool)
    return listed // FIELDS


@inner_kernel
def _list(pool: Vector, blank: Vector, least: Vector, cells: Struct, listed: int) -> tuple[Vector, int]:
    """List the pool if it has the `least` probability. It is written in any case: a branch could not be predicted.

    All four bits of the mask are alike, so one of them gives the step to the next cell.
    """
    enough = first_field(pool) >= least
    store_record(cells, listed, pool)
    return where(enough, blank, pool), listed + (bits(enough) & FIELDS)
