"""The stage of the exact method for generators whose starts can fail."""

from skerry.arrays import Floats
from skerry.compiled import inner_kernel
from skerry.reliability.dispatch.ledger import STARTS, block_start
from skerry.reliability.dispatch.workspace import Workspace
from skerry.reliability.exact.cells import NOTHING, Grid
from skerry.reliability.exact.states import States
from skerry.reliability.records import Struct
from skerry.vectors import WIDTH, bits, highest_bit, load, unsigned


@inner_kernel
def branch_on_starts(
    chains: Struct,
    states: States,
    workspace: Workspace,
    batch: Struct,
    cells: Struct,
    lanes: int,
    count: int,
    grid: Grid,
    totals: Floats,
) -> int:
    """Each of the first `lanes` cells, which are dispatched, keeps the probability that all its starts succeed.

    The rest becomes new cells at the end of the list, in which some starts have failed. They have yet to be
    dispatched. Returns the number of cells, which exceeds the room if some did not fit.
    """
    groups, weight, group_ledgers = workspace.groups, workspace.ledgers[0].weight, workspace.group_ledgers
    for index in range(len(group_ledgers)):
        fails, running, ran = chains[index].start_failure, groups[index].running, group_ledgers[index].ran
        odds, started, starting = fails / (1 - fails), 0.0, 0
        for first in range(0, lanes if fails else 0, WIDTH):  # A batch has no more lanes than a number has bits.
            failing = (load(running, first) - load(ran, first)) * load(weight, first) * fails
            starting |= bits(failing >= grid.least_branch) << first
        while starting:
            lane = unsigned(highest_bit(starting))
            starting ^= 1 << highest_bit(starting)
            cell, state = cells[lane], batch.state[lane]
            for earlier in range(index):
                state += _tried(chains, workspace, earlier, lane) * states.per_ran[earlier, batch.state_index[lane]]
            starts, chance, unbranched, failed = running[lane] - ran[lane], 1.0, 1.0, int(state)
            for _ in range(int(starts)):
                chance *= 1 - fails
            for failures in range(1, int(starts) + 1):
                chance *= odds if starts == 1 else odds * (starts - failures + 1) / failures
                failed, probability = states.one_more_failed[index, unsigned(failed)], chance * weight[lane]
                if failed < 0 or (failures > 1 and probability < grid.least_branch):
                    break
                if count < len(cells):
                    new = cells[unsigned(count)]
                    new.probability, new.moment_kwh = probability, chance * cell.moment_kwh
                    new.losing = chance * batch.losing[lane]
                    new.state = failed + (running[lane] - failures) * states.per_ran[index, unsigned(failed)]
                for earlier in range(index):
                    totals[block_start(earlier) + STARTS] += probability * _tried(chains, workspace, earlier, lane)
                count, unbranched, started = count + 1, unbranched - chance, started + probability * (starts - failures)
            succeeds = max(unbranched, NOTHING)
            weight[lane], batch.losing[lane] = succeeds * weight[lane], succeeds * batch.losing[lane]
            cell.moment_kwh *= succeeds
        totals[block_start(index) + STARTS] += started
    return count


@inner_kernel
def _tried(chains: Struct, workspace: Workspace, group: int, lane: int) -> float:
    """The group's starts that could have failed, and have not."""
    starts = workspace.groups[group].running[lane] - workspace.group_ledgers[group].ran[lane]
    return max(starts, 0.0) if chains[group].start_failure else 0.0
