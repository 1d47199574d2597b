"""The Monte Carlo kernel: sampled histories, a lane each, through the dispatch rule."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from skerry.arrays import Floats, Ints
from skerry.compiled import kernel
from skerry.reliability import outages
from skerry.reliability.dispatch import HOUR, LANES, ROUNDING_KW, Struct, dispatch, lost_kw, padded
from skerry.reliability.ledger import (
    CONTROLLED_KWH,
    GROUP_LEDGER,
    INTERRUPTIONS,
    LEDGER,
    LONGEST_H,
    LOSS_DAYS,
    LOSS_H,
    LOST_KWH,
    block_start,
    book,
    close_lane,
)
from skerry.reliability.outages import UNIT
from skerry.reliability.plant import Plant

TRACED = (
    *("load_kw", "renewable_kw", "generated_kw", "imported_kw", "charge_kw", "discharge_kw", "spilled_kw"),
    *("short_kw", "lost_kw", "stored_kwh"),
)
"""The first columns of a trace. Each group's units in service follow, then each group's units running."""

_TRACED = len(TRACED)
_NEVER = -(1 << 40)


class Schedule(NamedTuple):
    """A run is `lead_h` hours of warm-up, then `years` stretches of `run_h` hours in all. The series repeats."""

    lead_h: int
    run_h: int
    years: int
    afresh: bool  # Every pass through the series starts at the bank's start_kwh.
    first_hour_of_day: int


class Draws(NamedTuple):
    """The random load and sun of some runs. An array with no hours stands for none."""

    load: Floats  # [hour, run]: the factor on the whole load.
    points: NDArray[np.float32]  # [hour, run, load point]: the factor on each point's load.
    sun: NDArray[np.float32]  # [hour, run]: the factor on the expected PV output.
    first_pv: int  # Among the turbine and PV groups.


NO_DRAWS = Draws(np.zeros((0, 0)), np.zeros((0, 0, 0), np.float32), np.zeros((0, 0), np.float32), 0)


class Lanes(NamedTuple):
    """The histories to simulate."""

    seed: np.uint64
    runs: Ints
    draws: Ints  # The column of the Draws for each.
    banks: Struct  # A BANK for each.
    per_design: int  # So many histories in a row belong to one design.


class Histories(NamedTuple):
    totals: Floats  # [history, year, total], laid out as in the ledger.
    end_kwh: Floats
    hourly_loss: Floats  # [design, hour of the series]: the number of losses.
    causes: Ints  # Rows of a design, and the units out in an hour with loss as one number: see `_cause`.
    cause_hours: Floats
    trace: Floats  # [hour, column], of the first history, if asked for.


@kernel
def simulate(plant: Plant, schedule: Schedule, lanes: Lanes, draws: Draws, traced: bool) -> Histories:
    count, groups = len(lanes.runs), len(plant.groups)
    totals = np.zeros((count, schedule.years + 1, block_start(plant.rule[0].generators + len(plant.points))))
    end_kwh, hourly_loss = np.zeros(count), np.zeros((count // lanes.per_design, len(plant.load_kw)))
    trace = np.zeros((schedule.run_h if traced else 0, _TRACED + 2 * groups))
    causes = {(0, 0): 0.0}
    for first in range(0, count, LANES):
        part = slice(first, min(first + LANES, count))
        block = Lanes(lanes.seed, lanes.runs[part], lanes.draws[part], lanes.banks[part], lanes.per_design)
        _simulate_block(plant, schedule, block, first, draws, totals[part], end_kwh[part], hourly_loss, causes, trace)
    codes, hours = np.empty((len(causes), 2), np.int64), np.empty(len(causes))
    for index, cause in enumerate(causes):
        codes[index, 0], codes[index, 1], hours[index] = cause[0], cause[1], causes[cause]
    return Histories(totals[:, 1:], end_kwh, hourly_loss, codes, hours, trace)


@kernel
def _simulate_block(
    plant: Plant,
    schedule: Schedule,
    lanes: Lanes,
    first_history: int,
    draws: Draws,
    totals: Floats,
    end_kwh: Floats,
    hourly_loss: Floats,
    causes: dict[tuple[int, int], float],
    trace: Floats,
) -> None:
    """Up to LANES histories. Year 0 of `totals` takes the warm-up."""
    rule, groups, chains, points = plant.rule[0], plant.groups.copy(), plant.chains, plant.points
    hours, ledgers = np.zeros(1, HOUR), np.zeros(1, LEDGER)
    hour, ledger, group_ledgers = hours[0], ledgers[0], np.zeros(rule.generators, GROUP_LEDGER)
    count, series_h, lead_h = len(lanes.runs), len(plant.load_kw), schedule.lead_h
    for lane in range(count):
        bank = lanes.banks[lane]
        hour.span_kwh[lane], hour.stored_kwh[lane], ledger.weight[lane] = bank.span_kwh, bank.start_kwh, 1.0
        hour.charge_limit_kw[lane], hour.discharge_limit_kw[lane] = bank.charge_limit_kw, bank.discharge_limit_kw
    units, calendar = np.zeros(count * outages.failing_units(chains), UNIT), np.empty(lead_h + schedule.run_h, np.int64)
    outages.begin(chains, lanes.seed, lanes.runs, lead_h, groups, units, calendar)
    last_loss, loss_began = np.full((count, 1 + len(points)), _NEVER), np.zeros(count, np.int64)
    point_kw = np.zeros(len(points))

    now, step = -lead_h, -lead_h % series_h
    for year in range(schedule.years + 1):
        year_start, year_end = now, schedule.run_h * year // schedule.years
        while now < year_end:
            first = now == -lead_h or (schedule.afresh and step == 0)
            if first:
                last_loss[:] = _NEVER
                for lane in range(count):
                    hour.stored_kwh[lane] = lanes.banks[lane].start_kwh
            if calendar[now + lead_h] != outages.NONE:
                outages.advance(chains, now + lead_h, lead_h, groups, units, calendar)
            drawn = now if now >= 0 else now % max(schedule.run_h, 1)
            _set_hour(plant, groups, hour, step, draws, drawn, lanes.draws)
            dispatch(rule, groups, hour, count, plant.battery_leads[step], rule.ramp > 0 and not first)
            if first:
                for index in range(rule.generators):
                    for lane in range(count):
                        group_ledgers[index].ran[lane] = groups[index].running[lane]
            book(groups, hour, ledger, group_ledgers, count)
            if now >= 0 and len(trace):
                _trace(groups, hour, trace[now])

            for lane in range(count if _any_short(hour, count) else 0):
                if hour.short_kw[lane] < ROUNDING_KW:
                    continue
                controllable_kw = 0.0
                for point in range(len(points)):
                    factor = draws.points[drawn, lanes.draws[lane], point] if len(draws.points) else 1.0
                    whole_kw = plant.load_kw[step] * points[point].share * factor
                    point_kw[point] = whole_kw * (1 - points[point].controllable)
                    controllable_kw += whole_kw * points[point].controllable
                totals[lane, year, CONTROLLED_KWH] += min(hour.short_kw[lane], controllable_kw)
                lost = lost_kw(hour.short_kw[lane], controllable_kw)
                if lost == 0:
                    continue
                before = last_loss[lane, 0]
                if before != now - 1:
                    loss_began[lane] = now
                new_day = (before + schedule.first_hour_of_day) // 24 != (now + schedule.first_hour_of_day) // 24
                totals[lane, year, LOSS_DAYS] += new_day
                length_h = min(now + 1 - loss_began[lane], year_end - year_start)
                totals[lane, year, LONGEST_H] = max(totals[lane, year, LONGEST_H], length_h)
                # The whole system is booked first, then the load points in shedding order.
                left_kw = lost
                for point in range(1 + len(points)):
                    shed = min(left_kw, point_kw[point - 1]) if point else lost
                    if shed >= ROUNDING_KW:
                        start = block_start(rule.generators + point - 1) if point else 0
                        totals[lane, year, start + LOSS_H] += 1
                        totals[lane, year, start + LOST_KWH] += shed
                        totals[lane, year, start + INTERRUPTIONS] += last_loss[lane, point] != now - 1
                        last_loss[lane, point] = now
                        left_kw -= shed if point else 0.0
                if now >= 0:
                    cause = (first_history + lane) // lanes.per_design, _cause(chains, groups, lane)
                    hourly_loss[cause[0], step] += 1
                    causes[cause] = causes.get(cause, 0.0) + 1
                    if lane == 0 and len(trace):
                        trace[now, _TRACED - 2] = lost
            now, step = now + 1, step + 1 if step + 1 < series_h else 0
        for lane in range(count):
            close_lane(groups, ledger, group_ledgers, lane, totals[lane, year])
    # Reading through the arrays here also keeps them alive for as long as their records are in use.
    for lane in range(count):
        end_kwh[lane] = hours[0].stored_kwh[lane] * ledgers[0].weight[lane]


@kernel
def _set_hour(plant: Plant, groups: Struct, hour: Struct, step: int, draws: Draws, drawn: int, columns: Ints) -> None:
    rule, lanes, load_kw = plant.rule[0], padded(len(columns)), plant.load_kw[step]
    groups[rule.grid].rated_kw = plant.grid_kw[step]
    for i in range(lanes):
        hour.load_kw[i], hour.renewable_kw[i] = load_kw, 0.0
    for i in range(len(columns) if len(draws.load) else 0):
        hour.load_kw[i] *= draws.load[drawn, columns[i]]
    for index in range(len(plant.unit_kw)):
        group, unit_kw = groups[rule.generators + index], plant.unit_kw[index, step]
        if unit_kw == 0:
            continue
        if len(draws.sun) and index >= draws.first_pv:
            for i in range(len(columns)):
                hour.renewable_kw[i] += unit_kw * group.up[i] * draws.sun[drawn, columns[i]]
        else:
            for i in range(lanes):
                hour.renewable_kw[i] += unit_kw * group.up[i]


@kernel
def _any_short(hour: Struct, lanes: int) -> bool:
    total_kw = 0.0
    for i in range(padded(lanes)):
        total_kw += hour.short_kw[i]
    return total_kw >= ROUNDING_KW


@kernel
def _cause(chains: Struct, groups: Struct, lane: int) -> int:
    """Each group's units out, as the digits of one number; the first group is the most significant."""
    code = 0
    for index in range(len(chains)):
        count = chains[index].count
        code = code * (count + 1) + count - int(groups[index].up[lane])
    return code


@kernel
def _trace(groups: Struct, hour: Struct, row: Floats) -> None:
    row[0], row[1], row[2], row[3] = hour.load_kw[0], hour.renewable_kw[0], hour.generated_kw[0], hour.imported_kw[0]
    row[4], row[5], row[6], row[7] = hour.charge_kw[0], hour.discharge_kw[0], hour.spilled_kw[0], hour.short_kw[0]
    row[_TRACED - 1] = hour.stored_kwh[0]
    for index in range(len(groups)):
        row[_TRACED + index], row[_TRACED + len(groups) + index] = groups[index].up[0], groups[index].running[0]
