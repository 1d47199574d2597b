"""Running totals of what the dispatch rule did, and the layout in which every method hands them on."""

import numpy as np

from skerry.arrays import Floats
from skerry.compiled import inner_kernel
from skerry.reliability.dispatch.rule import needs_former
from skerry.reliability.plant.model import Plant
from skerry.reliability.records import ROUNDING_KW, Struct, per_lane
from skerry.vectors import WIDTH, Vector, bits, load, store, unsigned, where

# A vector of totals holds these, then a block for each generator group, then a block for each load point.
LOSS_H, LOST_KWH, INTERRUPTIONS, LONGEST_H, LOSS_DAYS, CONTROLLED_KWH = range(6)
CHARGED_KWH, DISCHARGED_KWH, IMPORTED_KWH, DUMPED_KWH, SPILLED_KWH = range(6, 11)
BLACKOUTS, ALONE_H, FREE_KWH, FIRST_BLOCK = range(11, 15)
RUNNING_H, GENERATED_KWH, STARTS = range(3)  # In a generator group's block. A load point's starts as the vector does.
BLOCK = 3
NO_LANE = -1

LEDGER = np.dtype(
    per_lane("weight", "charged_kwh", "discharged_kwh", "imported_kwh", "dumped_kwh", "spilled_kwh")
    + per_lane("blackouts", "alone_h", "free_kwh")
)
GROUP_LEDGER = np.dtype(per_lane("running_h", "generated_kwh", "starts", "ran"))


def empty_totals(plant: Plant) -> Floats:
    return np.zeros(FIRST_BLOCK + BLOCK * (plant.generators + len(plant.points)))


@inner_kernel
def block_start(block: int) -> int:
    """Where a block starts. Generator groups are numbered from 0, and load points follow on."""
    return FIRST_BLOCK + BLOCK * block


@inner_kernel
def book(rule: Struct, groups: Struct, hour: Struct, ledger: Struct, group_ledgers: Struct, lanes: int) -> None:
    """Add the hour just dispatched to each lane's totals, times the lane's weight.

    Idle lanes need a weight of 0, and starts need `ran` of the hour before.
    """
    for lane in range(0, lanes, WIDTH):
        weight, spilled_kw = load(ledger.weight, lane), load(hour.spilled_kw, lane)
        _add(ledger.charged_kwh, lane, weight * load(hour.charge_kw, lane))
        _add(ledger.discharged_kwh, lane, weight * load(hour.discharge_kw, lane))
        _add(ledger.spilled_kwh, lane, weight * spilled_kw)
        _add(ledger.dumped_kwh, lane, weight * min(spilled_kw, load(hour.generated_kw, lane)))
        if rule.has_grid:
            _add(ledger.imported_kwh, lane, weight * load(hour.imported_kw, lane))
        if rule.has_trips:
            _add(ledger.blackouts, lane, weight * load(hour.blackouts, lane))
    if rule.may_run_alone:
        _book_running_alone(groups[rule.battery], groups[rule.grid], hour, ledger, lanes)
    for index in range(len(group_ledgers)):
        _book_generators(groups[index], hour, ledger, group_ledgers[index], lanes, len(group_ledgers) > 1)


@inner_kernel
def _add(totals: Floats, lane: int, amount: Vector) -> None:
    store(totals, lane, load(totals, lane) + amount)


@inner_kernel
def _book_running_alone(battery: Struct, grid: Struct, hour: Struct, ledger: Struct, lanes: int) -> None:
    """The hours in which wind and sun serve load with nothing to form the grid."""
    grid_kw = grid.rated_kw
    for lane in range(0, lanes, WIDTH):
        other_kw = load(hour.rating_kw, lane) + grid_kw * load(grid.up, lane)
        if bits(other_kw + load(battery.up, lane) == 0):
            served_kw = min(load(hour.load_kw, lane), load(hour.renewable_kw, lane))
            alone = needs_former(load(battery.up, lane), other_kw, served_kw)
            _add(ledger.alone_h, lane, where(alone, load(ledger.weight, lane), 0.0))


@inner_kernel
def _book_generators(group: Struct, hour: Struct, ledger: Struct, totals: Struct, lanes: int, shares: bool) -> None:
    """With `shares`, other groups may be running too, and the output is divided by rating."""
    for lane in range(0, lanes, WIDTH):
        weight, running, own_kw = load(ledger.weight, lane), load(group.running, lane), load(hour.generated_kw, lane)
        if shares:
            own_kw *= running * group.rated_kw / max(load(hour.rating_kw, lane), ROUNDING_KW)
        _add(totals.running_h, lane, weight * running)
        _add(totals.generated_kwh, lane, weight * own_kw)
        _add(totals.starts, lane, weight * max(running - load(totals.ran, lane), 0.0))
        store(totals.ran, lane, running)


@inner_kernel
def book_end_of_series(hour: Struct, ledger: Struct, lanes: int) -> None:
    """Where the next pass starts afresh: the energy that comes from nowhere as the battery is set back."""
    for i in range(lanes):
        ledger.free_kwh[i] += ledger.weight[i] * (hour.start_kwh[i] - hour.stored_kwh[i])


@inner_kernel
def add_lane(ledger: Struct, group_ledgers: Struct, lane: int, less: int, totals: Floats) -> None:
    """Add one lane's totals, `less` those of another lane or of NO_LANE, to the vector `totals`."""
    totals[CHARGED_KWH] += _beyond(ledger.charged_kwh, lane, less)
    totals[DISCHARGED_KWH] += _beyond(ledger.discharged_kwh, lane, less)
    totals[IMPORTED_KWH] += _beyond(ledger.imported_kwh, lane, less)
    totals[DUMPED_KWH] += _beyond(ledger.dumped_kwh, lane, less)
    totals[SPILLED_KWH] += _beyond(ledger.spilled_kwh, lane, less)
    totals[BLACKOUTS] += _beyond(ledger.blackouts, lane, less)
    totals[ALONE_H] += _beyond(ledger.alone_h, lane, less)
    totals[FREE_KWH] += _beyond(ledger.free_kwh, lane, less)
    for index in range(len(group_ledgers)):
        group, start = group_ledgers[index], block_start(index)
        totals[start + RUNNING_H] += _beyond(group.running_h, lane, less)
        totals[start + GENERATED_KWH] += _beyond(group.generated_kwh, lane, less)
        totals[start + STARTS] += _beyond(group.starts, lane, less)


@inner_kernel
def _beyond(by_lane: Floats, lane: int, less: int) -> float:
    return float(by_lane[unsigned(lane)] - (0.0 if less == NO_LANE else by_lane[unsigned(less)]))


@inner_kernel
def copy_lane(ledger: Struct, group_ledgers: Struct, old: int, new: int) -> None:
    ledger.charged_kwh[new], ledger.discharged_kwh[new] = ledger.charged_kwh[old], ledger.discharged_kwh[old]
    ledger.imported_kwh[new], ledger.dumped_kwh[new] = ledger.imported_kwh[old], ledger.dumped_kwh[old]
    ledger.spilled_kwh[new], ledger.blackouts[new] = ledger.spilled_kwh[old], ledger.blackouts[old]
    ledger.alone_h[new], ledger.free_kwh[new] = ledger.alone_h[old], ledger.free_kwh[old]
    for index in range(len(group_ledgers)):
        group = group_ledgers[index]
        group.running_h[new], group.generated_kwh[new] = group.running_h[old], group.generated_kwh[old]
        group.starts[new], group.ran[new] = group.starts[old], group.ran[old]


@inner_kernel
def clear_lane(ledger: Struct, group_ledgers: Struct, lane: int) -> None:
    ledger.charged_kwh[lane] = ledger.discharged_kwh[lane] = ledger.imported_kwh[lane] = 0.0
    ledger.dumped_kwh[lane] = ledger.spilled_kwh[lane] = 0.0
    ledger.blackouts[lane] = ledger.alone_h[lane] = ledger.free_kwh[lane] = 0.0
    for index in range(len(group_ledgers)):
        group = group_ledgers[index]
        group.running_h[lane] = group.generated_kwh[lane] = group.starts[lane] = 0.0


@inner_kernel
def close_lane(ledger: Struct, group_ledgers: Struct, lane: int, totals: Floats) -> None:
    """Move one lane's totals into the vector `totals`."""
    add_lane(ledger, group_ledgers, lane, NO_LANE, totals)
    clear_lane(ledger, group_ledgers, lane)
