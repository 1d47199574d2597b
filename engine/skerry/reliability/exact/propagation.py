"""The exact method's kernel: the joint distribution of units in service and charge, carried through the series.

The distribution is a list of cells, one for each outage state and charge level in use. A cell holds a probability and
the mean charge of that probability, so no charge is ever rounded and nothing diffuses: a system without failures is
followed exactly. An empty battery and a full one have levels of their own. A cell also knows how much of its
probability lost load in the hour before, which gives the frequency.

Each hour, every cell is dispatched and lands in a table, on the level of its new charge. The battery's failures and
repairs are applied as it lands, and the other groups' to the table, which is then listed as cells again.
"""

import numpy as np

from skerry.arrays import Floats
from skerry.compiled import inner_kernel
from skerry.reliability.dispatch.ledger import (
    close_lane,
    empty_totals,
)
from skerry.reliability.dispatch.workspace import aligned_zeros, install
from skerry.reliability.exact.batch import AT_ONCE, Supply, Tally, Work, run_batch, work_of
from skerry.reliability.exact.cells import (
    CELL,
    Grid,
    level_of,
    list_tile,
    top_tile,
)
from skerry.reliability.exact.states import States
from skerry.reliability.exact.transitions import apply_transitions, find_battery_chances, part_of
from skerry.reliability.plant.model import Plant
from skerry.reliability.records import Struct
from skerry.vectors import (
    WIDTH,
    filled,
    load,
    store,
    unsigned,
)

_MARKER = 1e-100  # The probability of the cell that marks the history without failures. It leads the list.


class Distribution:
    """The distribution at the start of some hour. It begins with the `cells` of one on another grid, if given."""

    def __init__(self, plant: Plant, states: States, grid: Grid, first_h: int, cells: Struct | None = None) -> None:
        if not plant.rule["self_discharge"][0]:  # With it, the smallest top-ups are real.
            plant = plant.with_rule(overlooked_kw=grid.overlooked_kw)
        cells = _starting_cells(plant, states, grid, first_h) if cells is None else cells
        self._work, self._count = work_of(plant, states, grid), len(cells)
        self.most_cells = len(self._work.table.cells)
        self._cells = aligned_zeros(max(self.most_cells, self._count) + 1 + WIDTH, CELL)
        self._cells[: self._count] = cells

    @property
    def cells(self) -> Struct:
        return self._cells[: self._count]

    def advance(self, first_h: int, last_h: int, by_state: bool = False) -> Tally:
        """Carry it from hour `first_h` up to `last_h`. The series repeats."""
        plant, states, grid = self._work[:3]
        before = self.cells.copy()
        while True:
            tally = Tally(empty_totals(plant), np.zeros((last_h - first_h, 3)), np.zeros(by_state * len(states.weight)))
            if (count := _propagate(self._work, self._cells, tally, len(before), first_h)) >= 0:
                break
            # Failed starts have added more cells than fit, so the stretch is done again with more room.
            self._work, self._cells = work_of(plant, states, grid), aligned_zeros(4 * len(self._cells), CELL)
            self._cells[: len(before)] = before
        self._count = count
        return tally

    def outline(self) -> Floats:
        """Each state's probability, and its moment as a share of the battery's span."""
        cells, count = self.cells, len(self._work.states.weight)
        state, span_kwh = cells["state"].astype(int), self._work.plant.bank.span_kwh or 1.0
        return np.array(
            [np.bincount(state, own, count) for own in (cells["probability"], cells["moment_kwh"] / span_kwh)]
        )


def _starting_cells(plant: Plant, states: States, grid: Grid, first_h: int) -> Struct:
    """Every state is at the bank's starting charge."""
    probability = states.probability_in(plant.timetable, first_h)
    possible, markers = np.flatnonzero(probability), int(grid.follows_faultless)
    cells = np.zeros(markers + len(possible), CELL)
    cells["probability"][:markers], cells["probability"][markers:] = _MARKER, probability[possible]
    cells["moment_kwh"], cells["state"][markers:] = cells["probability"] * plant.bank.start_kwh, possible
    return cells


@inner_kernel
def _propagate(work: Work, cells: Struct, tally: Tally, count: int, first_h: int) -> int:
    """Returns the number of cells, or -1 if there was no room for them."""
    plant, states, supply, workspace = work.plant, work.states, work.supply, work.workspace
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
            if states.transitions.battery_fails:
                find_battery_chances(states.transitions, timetable.step_of, column, supply.battery_chances)
        _add_up_renewables(plant, step, supply)
        while first < count:
            lanes = min(AT_ONCE, count - first)
            count, first = run_batch(work, cells, tally, now, step, first, lanes, count), first + lanes
            if count + WIDTH > len(cells):
                return -1
        for figure in range(tally.hourly.shape[1]):
            tally.totals[figure] += tally.hourly[now, figure]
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
def _count_units_up(plant: Plant, states: States, column: int, supply: Supply) -> None:
    for group in range(len(supply.present)):
        present = plant.timetable.steps[plant.timetable.step_of[group, column]].present
        for state in range(len(states.weight) if present != supply.present[group] else 0):
            supply.up[group, state] = max(present - states.failed[group, state], 0.0) * states.spared[group, state]
        supply.present[group] = present


@inner_kernel
def _add_up_renewables(plant: Plant, step: int, supply: Supply) -> None:
    states, generators = len(supply.renewable_kw), plant.rule[0].generators
    for first in range(0, states, WIDTH):
        renewable_kw = filled(0.0)
        for source in range(len(plant.unit_kw)):
            up = load(supply.up, (generators + source) * states + first)
            renewable_kw += plant.unit_kw[source, unsigned(step)] * up
        store(supply.renewable_kw, first, renewable_kw)


@inner_kernel
def _fail_and_repair(work: Work, column: int, cells: Struct) -> int:
    """Apply the hour's transitions to the table, and empty it into the list. Returns the number of cells."""
    table, grid, moves, step_of = work.table, work.grid, work.states.transitions, work.plant.timetable.step_of
    count, targets = int(grid.follows_faultless), level_of(table, load(table.targets_kwh, 0))
    for out in range(2):
        first = out * table.working_tiles
        top, so_far = top_tile(table, first, len(table.tiles) if out else table.working_tiles), 0
        for tile in range(first, top + 1):
            marks = table.in_use[unsigned(tile)]
            if marks:
                so_far |= marks
                apply_transitions(
                    moves, part_of(moves, out, marks), step_of, column, table.tiles[unsigned(tile)], work.spare
                )
                part = part_of(moves, out, so_far if tile == top else marks)  # The top tile empties every pool.
                count = list_tile(table, part, tile, targets, tile == top, cells, count)
    return count
