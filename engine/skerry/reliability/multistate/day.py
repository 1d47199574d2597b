"""The multistate method's kernel: one typical day, with the distribution of charge carried through it.

The lanes are the states of the equipment: generators in service, the grid, and the battery. The dispatch rule runs
over them once for each state of the load, the wind and the sun.
"""

from typing import NamedTuple

import numpy as np

from skerry.arrays import Floats, Ints
from skerry.compiled import inner_kernel, kernel
from skerry.reliability.dispatch.ledger import CONTROLLED_KWH, LOSS_H, LOST_KWH, book, close_lane
from skerry.reliability.dispatch.rule import dispatch, lost_kw, padded
from skerry.reliability.dispatch.workspace import Workspace, install
from skerry.reliability.multistate.states import Levels
from skerry.reliability.plant.model import Plant
from skerry.reliability.records import LANES, Struct
from skerry.vectors import WIDTH, filled, load, total, where

_LANES = min(LANES, 64)  # Few enough that the hour stays in the fastest cache from one case to the next.
_ON_EDGE = 1e-9  # Eq. 23's bins share their ends. A charge on one goes to the upper bin, however it was rounded.


class EquipmentStates(NamedTuple):
    """The states of the equipment."""

    up: Floats  # [group, state]: units in service.
    probability: Floats  # Of the generators, and of the battery's being in service or not.
    charge_bin: Ints
    bins: int


class Conditions(NamedTuple):
    """What the equipment faces in each hour of each typical day."""

    load: Levels  # At the bus.
    wind: Levels
    pv: Levels
    grid_up: Floats  # [typical day, hour]: the probability that the grid is there.
    battery_leads: Struct  # By hour.
    grid_kw: float


@kernel
def run_day(
    plant: Plant,
    equipment: EquipmentStates,
    conditions: Conditions,
    day: int,
    workspace: Workspace,
    totals: Floats,
    risk: Floats,
) -> None:
    """Add the day's expected totals to `totals`, and each hour's probability of lost load to `risk`."""
    rule, groups, hour, ledger = plant.rule[0], workspace.groups, workspace.hours[0], workspace.ledgers[0]
    demand, wind, pv, bins = conditions.load, conditions.wind, conditions.pv, equipment.bins
    battery, groups[rule.grid].rated_kw = groups[rule.battery], conditions.grid_kw
    width = padded(min(len(equipment.probability), _LANES))
    install(plant.bank, hour)
    per_kwh = 1 / (plant.bank.span_kwh / bins) if bins > 1 else 0.0
    distribution = np.full(bins, 1 / bins)  # Of the charge, given that the battery is in service.
    # Each lane has its own row, so that no sum waits for the one before it.
    landed, chance, start_kwh = np.zeros((width, bins)), np.zeros(width), np.zeros(width)

    for now in range(24):
        grid_up = conditions.grid_up[day, now]
        for first in range(0, len(equipment.probability), _LANES):
            lanes = min(_LANES, len(equipment.probability) - first)
            _fill_lanes(plant, equipment, groups, first, lanes, distribution, grid_up, chance, start_kwh)
            for case in np.ndindex(demand.kw.shape[2], wind.kw.shape[2], pv.kw.shape[2]):
                weight = demand.probability[day, now, case[0]]
                weight *= wind.probability[day, now, case[1]] * pv.probability[day, now, case[2]]
                if weight <= 0:
                    continue
                load_kw, renewable_kw = (
                    demand.kw[day, now, case[0]],
                    wind.kw[day, now, case[1]] + pv.kw[day, now, case[2]],
                )
                for i in range(padded(lanes)):
                    hour.load_kw[i], hour.renewable_kw[i] = load_kw, renewable_kw
                    hour.stored_kwh[i], ledger.weight[i] = start_kwh[i], weight * chance[i]
                dispatch(rule, groups, hour, lanes, conditions.battery_leads[now], False)
                book(rule, groups, hour, ledger, workspace.group_ledgers, lanes)
                risk[now] += _count_loss(hour, ledger, lanes, rule.controllable * load_kw, totals)
                for i in range(lanes if bins > 1 else 0):
                    charge_bin = min(int(hour.stored_kwh[i] * per_kwh + _ON_EDGE), bins - 1)
                    landed[i, np.uint64(charge_bin)] += ledger.weight[i] * battery.up[i]
        if bins > 1:
            _next_distribution(landed, distribution)

    for lane in range(width):
        close_lane(ledger, workspace.group_ledgers, lane, totals)


@inner_kernel
def _fill_lanes(
    plant: Plant,
    equipment: EquipmentStates,
    groups: Struct,
    first: int,
    lanes: int,
    distribution: Floats,
    grid_up: float,
    chance: Floats,
    start_kwh: Floats,
) -> None:
    """Give each state from `first` on a lane, with its `chance` in this hour and the charge of its bin."""
    battery, grid = groups[plant.rule[0].battery], groups[plant.rule[0].grid]
    for index in range(len(groups)):
        for i in range(lanes):
            groups[index].up[i] = equipment.up[index, first + i]
    for i in range(lanes):
        charge_bin = equipment.charge_bin[first + i]
        start_kwh[i] = (charge_bin + 0.5) * (plant.bank.span_kwh / equipment.bins)
        chance[i] = equipment.probability[first + i] * (grid_up if grid.up[i] else 1 - grid_up)
        chance[i] *= distribution[charge_bin] if battery.up[i] else 1.0
    for i in range(lanes, len(chance)):
        chance[i] = 0.0


@inner_kernel
def _count_loss(hour: Struct, ledger: Struct, lanes: int, controllable_kw: float, totals: Floats) -> float:
    """Eqs. 10 to 12. The rule leaves load short only when every source is at its limit, which is eq. 11."""
    risk = lost_kwh = controlled_kwh = filled(0.0)
    for lane in range(0, lanes, WIDTH):
        weight, short_kw = load(ledger.weight, lane), load(hour.short_kw, lane)
        lost = lost_kw(short_kw, controllable_kw)
        risk, lost_kwh = risk + where(lost > 0, weight, 0.0), lost_kwh + weight * lost
        controlled_kwh += weight * min(short_kw, controllable_kw)
    totals[LOSS_H] += total(risk)
    totals[LOST_KWH] += total(lost_kwh)
    totals[CONTROLLED_KWH] += total(controlled_kwh)
    return float(total(risk))


@inner_kernel
def _next_distribution(landed: Floats, distribution: Floats) -> None:
    """Eq. 8. It empties `landed` for the next hour."""
    total = 0.0
    for charge_bin in range(len(distribution)):
        distribution[charge_bin] = 0.0
        for i in range(len(landed)):
            distribution[charge_bin] += landed[i, charge_bin]
            landed[i, charge_bin] = 0.0
        total += distribution[charge_bin]
    for charge_bin in range(len(distribution)):
        distribution[charge_bin] /= total
