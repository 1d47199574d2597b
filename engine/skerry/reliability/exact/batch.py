"""The stages that take a batch of the exact method's cells through an hour, one cell in each lane."""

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
)
from skerry.reliability.dispatch.rule import dispatch, lost_kw
from skerry.reliability.dispatch.workspace import Workspace, aligned_zeros, workspace_of
from skerry.reliability.exact.cells import (
    CELL,
    FIELDS,
    NOTHING,
    Grid,
    Table,
    add_to_cell,
    is_empty,
    level_of,
    level_while_out,
    new_table,
    place_of,
)
from skerry.reliability.exact.lines import MOST_RAN
from skerry.reliability.exact.starts import branch_on_starts
from skerry.reliability.exact.states import States
from skerry.reliability.plant.model import Plant
from skerry.reliability.records import Struct
from skerry.vectors import (
    WIDTH,
    Vector,
    filled,
    gather,
    load,
    load_fields,
    load_record,
    store,
    store_fields,
    total,
    unsigned,
    where,
)

AT_ONCE = 64

BATCH = np.dtype(
    [(name, "f8", AT_ONCE) for name in ("losing", "state", "ran")]
    + [(name, "u4", AT_ONCE) for name in ("state_index", "place", "mark", "failed_place", "failed_mark", "next_state")]
)
"""What the lanes need besides the dispatch rule's records. A cell's probability is its lane's weight in the ledger."""


class Tally(NamedTuple):
    """What happened in a stretch of hours."""

    totals: Floats  # Laid out as in the ledger.
    hourly: Floats  # [hour, total]: the ledger's LOSS_H, LOST_KWH and INTERRUPTIONS.
    state_loss_h: Floats  # Empty, unless it is asked for.


class Supply(NamedTuple):
    """What each state has in the hour at hand."""

    present: Floats  # By group: the units that are not on a planned outage.
    up: Floats  # [group, state]
    renewable_kw: Floats
    battery_chances: Floats  # Its matrix, flattened: see HOME.


class Work(NamedTuple):
    plant: Plant
    states: States
    grid: Grid
    supply: Supply
    workspace: Workspace
    batches: Struct  # One BATCH.
    landing: Struct  # Its CELLs, after the dispatch.
    table: Table
    spare: Floats


def work_of(plant: Plant, states: States, grid: Grid) -> Work:
    count, groups, floats = len(states.weight), len(plant.groups), np.dtype(float)
    room, table = count + -count % WIDTH, new_table(plant, grid, states.transitions)
    up = aligned_zeros(groups * room, floats).reshape(groups, room)
    supply = Supply(np.full(groups, -1.0), up, aligned_zeros(room, floats), np.array([1.0, 0, 0, 1, 1, 0]))
    batch = aligned_zeros(1, BATCH), aligned_zeros(AT_ONCE, CELL)
    spare = aligned_zeros(WIDTH * states.transitions.lines["states"].max(initial=0), floats)
    return Work(plant, states, grid, supply, workspace_of(plant), *batch, table, spare)


@inner_kernel
def run_batch(work: Work, cells: Struct, tally: Tally, now: int, step: int, first: int, lanes: int, count: int) -> int:
    """Dispatch so many cells from `first` on, in the tally's hour `now` and the series' hour `step`, and land them.

    Returns the length of the list, which failed starts add to.
    """
    plant, workspace, batch = work.plant, work.workspace, work.batches[0]
    rule, groups, hour, ledger = plant.rule[0], workspace.groups, workspace.hours[0], workspace.ledgers[0]
    _fill_lanes(work, cells, step, first, lanes)
    if rule.remembers:
        _recall(work, lanes)
    dispatch(rule, groups, hour, lanes, plant.battery_leads[unsigned(step)], False)
    if rule.starts_can_fail:
        chains, rest = plant.timetable.chains, cells[first:]
        count = first + branch_on_starts(
            chains, work.states, workspace, batch, rest, lanes, count - first, work.grid, tally.totals
        )
    if rule.remembers:
        _remember(work, lanes)
    book(rule, groups, hour, ledger, workspace.group_ledgers, lanes)
    if plant.starts_afresh and step == len(plant.load_kw) - 1:
        book_end_of_series(hour, ledger, lanes)
    if work.grid.follows_faultless and first == 0:
        _move_marker(work, cells[0])
    _count_loss(work, tally, now, step, lanes)
    _land(work, tally.state_loss_h, lanes)
    return count


@inner_kernel
def _fill_lanes(work: Work, cells: Struct, step: int, first: int, lanes: int) -> None:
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
        store(batch.ran, lane, 0.0)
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
def _recall(work: Work, lanes: int) -> None:
    """Tell each lane what its state knows of the hour before."""
    states, batch, hour = work.states, work.batches[0], work.workspace.hours[0]
    for lane in range(0, lanes if states.running_on < len(states.weight) else 0, WIDTH):
        store(hour.running_on, lane, where(load(batch.state, lane) >= states.running_on, 1.0, 0.0))
    for index in range(len(states.ran)):
        if work.plant.timetable.chains[index].follows_use:
            _look_up(states.ran[index], batch, lanes, work.workspace.group_ledgers[index].ran)


@inner_kernel
def _remember(work: Work, lanes: int) -> None:
    """Move each cell to the state that has its running units, and its generator that runs on."""
    states, batch, workspace = work.states, work.batches[0], work.workspace
    for lane in range(0, lanes if states.running_on < len(states.weight) else 0, WIDTH):
        state = load(batch.state, lane)
        change = load(workspace.hours[0].running_on, lane) - where(state >= states.running_on, 1.0, 0.0)
        store(batch.state, lane, state + change * states.running_on)
    for index in range(len(states.ran)):
        running, ran = workspace.groups[index].running, workspace.group_ledgers[index].ran
        for lane in range(0, lanes if work.plant.timetable.chains[index].follows_use else 0, WIDTH):
            change = (load(running, lane) - load(ran, lane)) * gather(states.per_ran[index], batch.state_index, lane)
            store(batch.state, lane, load(batch.state, lane) + change)
            store(batch.ran, lane, min(load(batch.ran, lane) + load(running, lane), MOST_RAN))


@inner_kernel
def _move_marker(work: Work, marker: Struct) -> None:
    """It is dispatched like any cell, but meets no failure. Its charge gets a level of its own."""
    stored_kwh = work.table.targets_kwh[0] = work.workspace.hours[0].stored_kwh[0]
    marker.moment_kwh, marker.state = marker.probability * stored_kwh, work.batches[0].state[0]
    marker.losing = marker.probability  # So it starts no interruption, which would show where there is no other.


@inner_kernel
def _count_loss(work: Work, tally: Tally, now: int, step: int, lanes: int) -> None:
    """Add the lost load to the tally, and make the cells that land.

    An interruption starts with the probability that was not losing before.
    """
    plant, batch, hour = work.plant, work.batches[0], work.workspace.hours[0]
    controllable_kw, overlooked_kw = plant.rule[0].controllable * plant.load_kw[unsigned(step)], work.grid.overlooked_kw
    risk = lost_kwh = new_risk = controlled_kwh = filled(0.0)
    for lane in range(0, lanes, WIDTH):
        weight, short_kw = load(work.workspace.ledgers[0].weight, lane), load(hour.short_kw, lane)
        lost, stored_kwh = lost_kw(short_kw, controllable_kw), load(hour.stored_kwh, lane)
        is_loss = lost > 0
        if overlooked_kw:
            runs_out = is_empty(work.table, stored_kwh) & (load(hour.discharge_kw, lane) > overlooked_kw)
            is_loss = lost > where(runs_out, overlooked_kw, 0.0)
        loses = where(is_loss, weight, 0.0)
        risk, lost_kwh = risk + loses, lost_kwh + weight * lost
        new_risk += max(loses - load(batch.losing, lane), 0.0)
        controlled_kwh += weight * min(short_kw, controllable_kw)
        store_fields(work.landing, lane, (weight, weight * stored_kwh, loses, filled(0.0)))
        _find_places(work, lane, stored_kwh)
    tally.hourly[now, LOSS_H] += total(risk)
    tally.hourly[now, LOST_KWH] += total(lost_kwh)
    tally.hourly[now, INTERRUPTIONS] += total(new_risk)
    if controllable_kw:
        tally.totals[CONTROLLED_KWH] += total(controlled_kwh)


@inner_kernel
def _find_places(work: Work, lane: int, stored_kwh: Vector) -> None:
    table, batch = work.table, work.batches[0]
    level, ran = level_of(table, stored_kwh), load(batch.ran, lane)
    place, mark = place_of(table, level, ran)
    store(batch.next_state, lane, load(batch.state, lane))
    store(batch.place, lane, place)
    store(batch.mark, lane, mark)
    if work.states.transitions.battery_fails:
        place, mark = place_of(table, level_while_out(table, stored_kwh, level), ran)
        store(batch.failed_place, lane, place)
        store(batch.failed_mark, lane, mark)


@inner_kernel
def _land(work: Work, state_loss_h: Floats, lanes: int) -> None:
    """Each cell divides by whether the battery works in the next hour."""
    table, batch, moves, chances = work.table, work.batches[0], work.states.transitions, work.supply.battery_chances
    for lane in range(lanes):
        cell, home = load_record(work.landing, FIELDS * lane), moves.homes[batch.next_state[lane]]
        place, failed_place = batch.place[lane] + home.working_at, batch.failed_place[lane] + home.failed_at
        works, fails = chances[home.battery], chances[home.battery + unsigned(1)]
        add_to_cell(table, place, works * cell)
        table.marks[batch.mark[lane]] = 1
        if moves.battery_fails:
            add_to_cell(table, failed_place, fails * cell)
            table.marks[batch.failed_mark[lane]] = 1
    for lane in range(lanes if len(state_loss_h) else 0):
        state_loss_h[batch.state_index[lane]] += work.landing[lane].losing
