"""The exact method's kernel: the joint law of units in service and charge, carried through the series.

The law is a table of cells, one for each outage state and charge level. A cell holds a probability and the mean
charge of that probability, so no charge is ever rounded and nothing diffuses: a system without failures is followed
exactly. An empty battery and a full one have levels of their own. A second set of levels holds what lost load in
the hour before, which gives the frequency.

Each hour, every cell is dispatched and lands on the level of its new charge. Then each group's transition matrix is
applied along its own axis. Only the levels in use are stored, and a cell too slight to matter joins its neighbour.
"""

from typing import NamedTuple

import numpy as np

from skerry.arrays import Floats, Ints
from skerry.compiled import kernel
from skerry.reliability.dispatch import HOUR, LANES, Struct, dispatch, lost_kw, padded
from skerry.reliability.ledger import (
    CONTROLLED_KWH,
    GROUP_LEDGER,
    INTERRUPTIONS,
    LEDGER,
    LOSS_H,
    LOST_KWH,
    book,
    close_lane,
)
from skerry.reliability.plant import Plant

CELL = np.dtype([("probability", "f8"), ("stored_kwh", "f8"), ("state", "u4"), ("level", "u4")])
"""Levels past the first set mark a loss in the hour before."""

_NOTHING = 1e-250  # A probability that is dropped before it becomes subnormal, and slow.
_index = np.uint64  # Unsigned indices spare each access a test for wrapping round, which blocks vectorising.


class States(NamedTuple):
    """The outage states, in the order of an array with an axis for each group that can fail."""

    up: Floats  # [state, group]: units in service.
    probability: Floats
    sizes: Ints  # The axes. With none, every state stays as it is.
    transitions: Floats  # [axis, from, to].


class Law(NamedTuple):
    """The cells between two stretches of hours, and what has been counted."""

    cells: Struct
    in_use: Ints  # The number of cells, as an array so that the kernel can change it.
    totals: Floats  # Laid out as in the ledger.
    hourly_risk: Floats
    state_loss_h: Floats


class Grid(NamedTuple):
    span_kwh: float
    charge_limit_kw: float
    discharge_limit_kw: float
    levels: int  # Between empty and full.
    slight: float  # A cell with less probability joins its neighbour.
    controllable: float  # The share of the load.


@kernel
def propagate(plant: Plant, states: States, grid: Grid, law: Law, first_h: int, last_h: int) -> None:
    """Carry `law` from hour `first_h` up to `last_h`. The series repeats before hour 0."""
    rule, groups, cells, count = plant.rule[0], plant.groups.copy(), law.cells, law.in_use[0]
    hours, ledgers = np.zeros(1, HOUR), np.zeros(1, LEDGER)
    hour, ledger, group_ledgers = hours[0], ledgers[0], np.zeros(rule.generators, GROUP_LEDGER)
    hour.span_kwh[:], hour.charge_limit_kw[:] = grid.span_kwh, grid.charge_limit_kw
    hour.discharge_limit_kw[:] = grid.discharge_limit_kw
    state_count, in_set = len(states.probability), grid.levels + 2
    per_kwh = grid.levels / grid.span_kwh if grid.span_kwh > 0 else 0.0
    empty_kwh, full_kwh = 1e-12 * grid.span_kwh, (1 - 1e-12) * grid.span_kwh
    up = np.ascontiguousarray(states.up.T)
    renewable_kw, column_of, level_of = (
        np.zeros(state_count),
        np.zeros(2 * in_set, np.uint32),
        np.zeros(2 * in_set, np.uint32),
    )
    table, spare = np.zeros(state_count * (4 * in_set + 8)), np.zeros(state_count * (4 * in_set + 8))

    for now in range(first_h, last_h):
        step = now % len(plant.load_kw)
        load_kw, risk, lost_kwh, new_risk, controlled_kwh = plant.load_kw[step], 0.0, 0.0, 0.0, 0.0
        controllable_kw = grid.controllable * load_kw
        groups[rule.grid].rated_kw = plant.grid_kw[step]
        for i in range(LANES):
            hour.load_kw[i] = load_kw
        for state in range(state_count):
            renewable_kw[state] = 0.0
        for index in range(len(plant.unit_kw)):
            unit_kw, group = plant.unit_kw[index, step], _index(rule.generators + index)
            for state in range(state_count):
                renewable_kw[state] += unit_kw * up[group, state]

        for first in range(0, count, LANES):
            lanes = min(LANES, count - first)
            _fill_lanes(rule, groups, hour, ledger, cells, first, lanes, up, renewable_kw)
            dispatch(rule, groups, hour, lanes, plant.battery_leads[step], False)
            book(groups, hour, ledger, group_ledgers, lanes)
            for i in range(lanes):
                cell, stored = cells[_index(first + i)], hour.stored_kwh[i]
                level = int(stored * per_kwh * (1 - 1e-12)) + (stored > empty_kwh) + (stored > full_kwh)
                if hour.short_kw[i] > 0:
                    controlled_kwh += cell.probability * min(hour.short_kw[i], controllable_kw)
                    lost = lost_kw(hour.short_kw[i], controllable_kw)
                    if lost > 0:
                        risk += cell.probability
                        lost_kwh += cell.probability * lost
                        new_risk += cell.probability if cell.level < in_set else 0.0
                        law.state_loss_h[cell.state] += cell.probability
                        level += in_set
                cell.stored_kwh, cell.level = stored, level
                column_of[_index(level)] = 1
        law.hourly_risk[step] = risk
        law.totals[LOSS_H] += risk
        law.totals[LOST_KWH] += lost_kwh
        law.totals[INTERRUPTIONS] += new_risk
        law.totals[CONTROLLED_KWH] += controlled_kwh

        columns = 0
        for level in range(2 * in_set):
            if column_of[level]:
                column_of[level], level_of[_index(columns)] = columns, level
                columns += 1
        width = (2 * columns + 7) & ~7
        _tabulate(cells, count, column_of, table, state_count, width)
        for column in range(columns):
            column_of[level_of[column]] = 0
        inner = state_count * width
        for axis in range(len(states.sizes)):
            inner //= states.sizes[axis]
            if axis % 2:
                _transit(states, axis, inner, state_count * width, spare, table)
            else:
                _transit(states, axis, inner, state_count * width, table, spare)
        if len(states.sizes) % 2:
            count = _collect(spare, state_count, width, level_of, columns, grid, cells)
        else:
            count = _collect(table, state_count, width, level_of, columns, grid, cells)

    for lane in range(LANES):
        close_lane(groups, ledgers[0], group_ledgers, lane, law.totals)
    # Reading through the array here also keeps it alive for as long as its record is in use.
    law.in_use[0] = count if hours[0].span_kwh[0] >= 0 else 0


@kernel
def _fill_lanes(
    rule: Struct,
    groups: Struct,
    hour: Struct,
    ledger: Struct,
    cells: Struct,
    first: int,
    lanes: int,
    up: Floats,
    renewable_kw: Floats,
) -> None:
    battery, grid, battery_row, grid_row = (
        groups[rule.battery],
        groups[rule.grid],
        _index(rule.battery),
        _index(rule.grid),
    )
    for i in range(lanes):
        cell = cells[_index(first + i)]
        ledger.weight[i], hour.stored_kwh[i] = cell.probability, cell.stored_kwh
        hour.renewable_kw[i], battery.up[i] = renewable_kw[cell.state], up[battery_row, cell.state]
    for i in range(lanes, padded(lanes)):
        ledger.weight[_index(i)] = 0.0
    for i in range(lanes if rule.has_grid else 0):
        grid.up[i] = up[grid_row, cells[_index(first + i)].state]
    for index in range(rule.generators):
        group = groups[index]
        for i in range(lanes):
            group.up[i] = up[index, cells[_index(first + i)].state]


@kernel
def _tabulate(cells: Struct, count: int, column_of: Struct, table: Floats, state_count: int, width: int) -> None:
    """A row for each state; for each level in use, its probability and that times its charge."""
    for place in range(state_count * width):
        table[place] = 0.0
    for index in range(count):
        cell = cells[index]
        place = cell.state * _index(width) + _index(2) * column_of[cell.level]
        table[place] += cell.probability
        table[place + _index(1)] += cell.probability * cell.stored_kwh


@kernel
def _transit(states: States, axis: int, inner: int, length: int, source: Floats, target: Floats) -> None:
    """One group's failures and repairs. The tables are flat; `inner` numbers lie between two of its states."""
    size = states.sizes[axis]
    for outer in range(0, length, size * inner):
        for to in range(size):
            into = _index(outer + to * inner)
            chance = states.transitions[axis, 0, to]
            for x in range(_index(inner)):
                target[into + x] = chance * source[_index(outer) + x]
            for origin in range(1, size):
                chance, start = states.transitions[axis, origin, to], _index(outer + origin * inner)
                for x in range(_index(inner if chance > 0 else 0)):
                    target[into + x] += chance * source[start + x]


@kernel
def _collect(
    table: Floats, state_count: int, width: int, level_of: Struct, columns: int, grid: Grid, cells: Struct
) -> int:
    """List the cells. Going up in charge, slight ones are pooled until they amount to something."""
    count, lossless = _index(0), 0
    while lossless < columns and level_of[lossless] < grid.levels + 2:
        lossless += 1
    for state in range(state_count):
        for start, stop in ((0, lossless), (lossless, columns)):
            probability, moment, before = 0.0, 0.0, count
            for column in range(start, stop):
                place = _index(state * width + 2 * column)
                probability += table[place]
                moment += table[place + _index(1)]
                # Always written, and kept only if large enough: a branch here could not be predicted.
                cell, kept = cells[count], probability >= grid.slight
                cell.probability, cell.stored_kwh, cell.state, cell.level = (
                    probability,
                    moment,
                    state,
                    level_of[_index(column)],
                )
                count += _index(kept)
                probability, moment = (0.0, 0.0) if kept else (probability, moment)
            if count > before:
                cells[count - _index(1)].probability += probability
                cells[count - _index(1)].stored_kwh += moment
            elif probability > _NOTHING:
                count += _index(1)
    for index in range(count):
        cells[index].stored_kwh = min(cells[index].stored_kwh / cells[index].probability, grid.span_kwh)
    return np.int64(count)  # type: ignore[return-value]
