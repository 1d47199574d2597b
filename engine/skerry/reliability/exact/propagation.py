"""The exact method's kernel: the joint distribution of units in service and charge, carried through the series.

The distribution is a list of cells, one for each outage state and charge level in use. A cell holds a probability and
the mean charge of that probability, so no charge is ever rounded and nothing diffuses: a system without failures is
followed exactly. An empty battery and a full one have levels of their own. A cell also knows how much of its
probability lost load in the hour before, which gives the frequency.

Each hour, every cell is dispatched and lands in a table, on the level of its new charge. Each group's failures and
repairs are applied to the table, which is then listed as cells again.
"""

from typing import NamedTuple

import numpy as np

from skerry.arrays import Floats
from skerry.compiled import inner_kernel
from skerry.reliability.dispatch.ledger import (
    CONTROLLED_KWH,
    INTERRUPTIONS,
    LOSS_H,
    LOST_KWH,
    book,
    book_end_of_series,
    close_lane,
    empty_totals,
)
from skerry.reliability.dispatch.rule import dispatch, lost_kw
from skerry.reliability.dispatch.workspace import Workspace, aligned_zeros, install, workspace_of
from skerry.reliability.exact.batch import AT_ONCE, BATCH
from skerry.reliability.exact.cells import (
    CELL,
    NOTHING,
    Grid,
    Table,
    level_of,
    list_level,
    new_table,
    place_of,
    top_level,
    unsigned,
)
from skerry.reliability.exact.starts import branch_on_starts
from skerry.reliability.exact.states import States
from skerry.reliability.exact.transitions import apply_transitions
from skerry.reliability.plant.model import Plant
from skerry.reliability.records import Struct
from skerry.vectors import (
    WIDTH,
    filled,
    gather,
    load,
    load_fields,
    load_record,
    store,
    store_fields,
    store_record,
    total,
    where,
)


class Tally(NamedTuple):
    """What happened in a stretch of hours."""

    totals: Floats  # Laid out as in the ledger.
    hourly: Floats  # [hour, total]: the ledger's LOSS_H, LOST_KWH and INTERRUPTIONS.
    state_loss_h: Floats


class _Supply(NamedTuple):
    """What each state has in the hour at hand."""

    present: Floats  # By group: the units that are not on a planned outage.
    up: Floats  # [group, state]
    renewable_kw: Floats


class _Work(NamedTuple):
    plant: Plant
    states: States
    grid: Grid
    supply: _Supply
    workspace: Workspace
    batches: Struct  # One BATCH.
    landing: Struct  # Its CELLs, after the dispatch.
    table: Table
    tiles: Floats  # The table's cells, as a row of numbers for each tile.
    spare: Floats


class Distribution:
    """The distribution at the start of some hour. It begins with every state at the bank's starting charge."""

    def __init__(self, plant: Plant, states: States, grid: Grid) -> None:
        if not plant.rule["self_discharge"][0]:  # With it, the smallest top-ups are real.
            plant = plant.with_rule(overlooked_kw=grid.overlooked_kw)
        self._work, possible = _work_of(plant, states, grid), np.flatnonzero(states.probability)
        self.most_cells, self._count = len(self._work.table.cells), len(possible)
        self._cells = aligned_zeros(self.most_cells + WIDTH, CELL)
        cells = self._cells[: self._count]
        cells["probability"], cells["state"] = states.probability[possible], possible
        cells["moment_kwh"] = cells["probability"] * plant.bank.start_kwh

    def advance(self, first_h: int, last_h: int) -> Tally:
        """Carry it from hour `first_h` up to `last_h`. The series repeats."""
        plant, states, grid = self._work[:3]
        before = self._cells[: self._count].copy()
        while True:
            tally = Tally(empty_totals(plant), np.zeros((last_h - first_h, 3)), np.zeros(len(states.probability)))
            if (count := _propagate(self._work, self._cells, tally, len(before), first_h)) >= 0:
                break
            # Failed starts have added more cells than fit, so the stretch is done again with more room.
            self._work, self._cells = _work_of(plant, states, grid), aligned_zeros(4 * len(self._cells), CELL)
            self._cells[: len(before)] = before
        self._count, tally.totals[:3] = count, np.einsum("ht->t", tally.hourly)
        return tally


def _work_of(plant: Plant, states: States, grid: Grid) -> _Work:
    count, groups, floats = len(states.probability), len(plant.groups), np.dtype(float)
    room, table = -(-count // WIDTH) * WIDTH, new_table(plant, grid, count)
    up = aligned_zeros(groups * room, floats).reshape(groups, room)
    supply = _Supply(np.full(groups, -1.0), up, aligned_zeros(room, floats))
    batch, tiles = (aligned_zeros(1, BATCH), aligned_zeros(AT_ONCE, CELL)), table.cells.view(float)
    spare = aligned_zeros(WIDTH * states.transitions.matrix_at.shape[1], floats)
    return _Work(
        plant, states, grid, supply, workspace_of(plant), *batch, table, tiles.reshape(-1, WIDTH * count), spare
    )


@inner_kernel
def _propagate(work: _Work, cells: Struct, tally: Tally, count: int, first_h: int) -> int:
    """Returns the number of cells, or -1 if there was no room for them."""
    plant, states, supply, workspace, batch = work.plant, work.states, work.supply, work.workspace, work.batches[0]
    rule, groups, hour, ledger = plant.rule[0], workspace.groups, workspace.hours[0], workspace.ledgers[0]
    timetable, step = plant.timetable, first_h % len(plant.load_kw)
    install(plant.bank, hour)
    for now in range(len(tally.hourly)):
        column, first = step if timetable.varies else 0, 0
        groups[rule.grid].rated_kw = plant.grid_kw[unsigned(step)]
        if plant.starts_afresh and step == 0:
            _start_afresh(plant.bank.start_kwh, states, cells, count)
        if timetable.varies or now == 0:
            _count_units_up(plant, states, column, supply)
        _add_up_renewables(plant, step, supply)
        while first < count:
            lanes = min(AT_ONCE, count - first)
            _fill_lanes(work, cells, step, first, lanes)
            if rule.remembers:
                _recall(work, lanes)
            dispatch(rule, groups, hour, lanes, plant.battery_leads[unsigned(step)], False)
            if rule.starts_can_fail:
                count = branch_on_starts(
                    timetable.chains, states, workspace, batch, cells, first, lanes, count, tally.totals
                )
                if count + WIDTH > len(cells):
                    return -1
            if rule.remembers:
                _remember(work, lanes)
            book(rule, groups, hour, ledger, workspace.group_ledgers, lanes)
            if plant.starts_afresh and step == len(plant.load_kw) - 1:
                book_end_of_series(hour, ledger, lanes)
            _count_loss(work, tally, now, step, lanes)
            _land(work, tally.state_loss_h, lanes)
            first += lanes
        count = _fail_and_repair(work, column, cells)
        step = step + 1 if step + 1 < len(plant.load_kw) else 0
    for lane in range(AT_ONCE):
        close_lane(ledger, workspace.group_ledgers, lane, tally.totals)
    return count


@inner_kernel
def _start_afresh(start_kwh: float, states: States, cells: Struct, count: int) -> None:
    for index in range(count):
        cell = cells[index]
        cell.moment_kwh, cell.losing, cell.state = (
            cell.probability * start_kwh,
            0.0,
            int(cell.state) % states.running_on,
        )


@inner_kernel
def _count_units_up(plant: Plant, states: States, column: int, supply: _Supply) -> None:
    for group in range(len(supply.present)):
        present = plant.timetable.steps[plant.timetable.step_of[group, column]].present
        for state in range(len(states.probability) if present != supply.present[group] else 0):
            supply.up[group, state] = max(present - states.failed[group, state], 0.0) * states.spared[group, state]
        supply.present[group] = present


@inner_kernel
def _add_up_renewables(plant: Plant, step: int, supply: _Supply) -> None:
    states, generators = len(supply.renewable_kw), plant.rule[0].generators
    for first in range(0, states, WIDTH):
        renewable_kw = filled(0.0)
        for source in range(len(plant.unit_kw)):
            up = load(supply.up, (generators + source) * states + first)
            renewable_kw += plant.unit_kw[source, unsigned(step)] * up
        store(supply.renewable_kw, first, renewable_kw)


@inner_kernel
def _fill_lanes(work: _Work, cells: Struct, step: int, first: int, lanes: int) -> None:
    """Give each of the cells from `first` on a lane of the dispatch rule."""
    plant, supply, batch, groups = work.plant, work.supply, work.batches[0], work.workspace.groups
    rule, hour, weight = plant.rule[0], work.workspace.hours[0], work.workspace.ledgers[0].weight
    load_kw = plant.load_kw[unsigned(step)]
    for lane in range(0, lanes, WIDTH):
        probability, moment_kwh, losing, state = load_fields(cells, first + lane)
        store(hour.stored_kwh, lane, min(moment_kwh / max(probability, NOTHING), plant.bank.span_kwh))
        store(hour.load_kw, lane, load_kw)
        store(weight, lane, probability)
        store(batch.losing, lane, losing)
        store(batch.state, lane, state)
        store(batch.state_index, lane, state)
    store(weight, lanes, 0.0)
    _look_up(supply.renewable_kw, batch, lanes, hour.renewable_kw)
    _look_up(supply.up[unsigned(rule.battery)], batch, lanes, groups[unsigned(rule.battery)].up)
    for source in range(rule.generators + rule.has_grid):
        index = unsigned(source if source < rule.generators else rule.grid)
        _look_up(supply.up[index], batch, lanes, groups[index].up)


@inner_kernel
def _look_up(by_state: Floats, batch: Struct, lanes: int, by_lane: Floats) -> None:
    for lane in range(0, lanes, WIDTH):
        store(by_lane, lane, gather(by_state, batch.state_index, lane))


@inner_kernel
def _recall(work: _Work, lanes: int) -> None:
    """Tell each lane what its state knows of the hour before."""
    states, batch, hour = work.states, work.batches[0], work.workspace.hours[0]
    for lane in range(0, lanes if states.running_on < len(states.probability) else 0, WIDTH):
        store(hour.running_on, lane, where(load(batch.state, lane) >= states.running_on, 1.0, 0.0))
    for index in range(len(states.ran)):
        if work.plant.timetable.chains[index].follows_use:
            _look_up(states.ran[index], batch, lanes, work.workspace.group_ledgers[index].ran)


@inner_kernel
def _remember(work: _Work, lanes: int) -> None:
    """Move each cell to the state that has its running units, and its generator that runs on."""
    states, batch, workspace = work.states, work.batches[0], work.workspace
    for lane in range(0, lanes if states.running_on < len(states.probability) else 0, WIDTH):
        state = load(batch.state, lane)
        change = load(workspace.hours[0].running_on, lane) - where(state >= states.running_on, 1.0, 0.0)
        store(batch.state, lane, state + change * states.running_on)
    for index in range(len(states.ran)):
        running, ran = workspace.groups[index].running, workspace.group_ledgers[index].ran
        for lane in range(0, lanes if work.plant.timetable.chains[index].follows_use else 0, WIDTH):
            change = (load(running, lane) - load(ran, lane)) * gather(states.per_ran[index], batch.state_index, lane)
            store(batch.state, lane, load(batch.state, lane) + change)


@inner_kernel
def _count_loss(work: _Work, tally: Tally, now: int, step: int, lanes: int) -> None:
    """Add the lost load to the tally, and make the cells that land.

    An interruption starts with the probability that was not losing before.
    """
    plant, batch, hour = work.plant, work.batches[0], work.workspace.hours[0]
    controllable_kw, overlooked_kw = plant.rule[0].controllable * plant.load_kw[unsigned(step)], work.grid.overlooked_kw
    risk = lost_kwh = new_risk = controlled_kwh = filled(0.0)
    for lane in range(0, lanes, WIDTH):
        weight, short_kw = load(work.workspace.ledgers[0].weight, lane), load(hour.short_kw, lane)
        lost, stored_kwh = lost_kw(short_kw, controllable_kw), load(hour.stored_kwh, lane)
        level, is_loss = level_of(work.table, stored_kwh), lost > 0
        if overlooked_kw:
            runs_out = (level == 0) & (load(hour.discharge_kw, lane) > overlooked_kw)
            is_loss = lost > where(runs_out, overlooked_kw, 0.0)
        loses = where(is_loss, weight, 0.0)
        risk, lost_kwh = risk + loses, lost_kwh + weight * lost
        new_risk += max(loses - load(batch.losing, lane), 0.0)
        controlled_kwh += weight * min(short_kw, controllable_kw)
        store_fields(work.landing, lane, (weight, weight * stored_kwh, loses, filled(0.0)))
        store(batch.level, lane, level)
        store(batch.place, lane, place_of(work.table, load(batch.state, lane), level))
    tally.hourly[now, LOSS_H] += total(risk)
    tally.hourly[now, LOST_KWH] += total(lost_kwh)
    tally.hourly[now, INTERRUPTIONS] += total(new_risk)
    if controllable_kw:
        tally.totals[CONTROLLED_KWH] += total(controlled_kwh)


@inner_kernel
def _land(work: _Work, state_loss_h: Floats, lanes: int) -> None:
    table, batch = work.table, work.batches[0]
    for lane in range(lanes):
        place = batch.place[lane]
        store_record(table.cells, place, load_record(table.cells, place) + load_record(work.landing, lane))
        table.in_use[batch.level[lane]] = True
        state_loss_h[batch.state_index[lane]] += work.landing[lane].losing


@inner_kernel
def _fail_and_repair(work: _Work, column: int, cells: Struct) -> int:
    """Apply the hour's transitions to the table, and empty it into the list. Returns the number of cells."""
    table, count, top = work.table, 0, top_level(work.table)
    for tile in range(top // 2 + 1):
        if table.in_use[2 * tile] or table.in_use[2 * tile + 1]:
            apply_transitions(
                work.states.transitions, work.plant.timetable.step_of, column, work.tiles[tile], work.spare
            )
        for level in range(2 * tile, 2 * tile + 2):
            if table.in_use[level]:
                count = list_level(table, level, work.grid.negligible if level < top else NOTHING, cells, count)
    return count
