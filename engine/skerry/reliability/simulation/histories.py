"""The simulation's kernel: sampled histories of outages, run hour by hour through the dispatch rule."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from skerry.arrays import Floats, Ints
from skerry.compiled import inner_kernel, kernel
from skerry.reliability.dispatch.ledger import NO_LANE, add_lane, book, book_end_of_series, clear_lane, empty_totals
from skerry.reliability.dispatch.rule import dispatch
from skerry.reliability.dispatch.workspace import workspace_of
from skerry.reliability.plant.model import Plant
from skerry.reliability.records import LANES, ROUNDING_KW, Struct
from skerry.reliability.simulation import hourly_outages, outages
from skerry.reliability.simulation.cause_log import (
    CauseLog,
    as_arrays,
    cause_log,
    cause_of,
    empty_log,
    has_room,
    log_hour,
)
from skerry.reliability.simulation.hourly_outages import HourlyOutages
from skerry.reliability.simulation.lane_assignment import Lanes, assign_lanes, fail_or_repair, free_lanes, lanes_of
from skerry.reliability.simulation.outages import UNIT, Calendar
from skerry.reliability.simulation.shedding import NEVER, Shedding, shed
from skerry.vectors import WIDTH, bits, filled, load, store, unsigned

TRACED = (
    *("load_kw", "renewable_kw", "generated_kw", "imported_kw", "charge_kw", "discharge_kw", "spilled_kw"),
    *("short_kw", "blackouts", "lost_kw", "stored_kwh"),
)
"""The first columns of a trace. Then come each group's units in service, its units running, and each common outage."""

_TRACED = len(TRACED)
_BUSY_LANES = 96  # About so many lanes in use fit the fastest cache.
_HOURS_BETWEEN_FREEING = 8


class Schedule(NamedTuple):
    """A run is `lead_h` hours of warm-up, then `run_h` hours that count as `years`. The series repeats."""

    lead_h: int
    run_h: int
    years: int
    ends_h: Ints  # Totals are kept apart for the stretches that end at these hours. The first, at 0, is the warm-up.


class Draws(NamedTuple):
    """The random load and sun of some runs. An array with no hours stands for none."""

    load: Floats  # [hour, run]: the factor on the whole load.
    points: NDArray[np.float32]  # [hour, run, load point]: the factor on each point's load.
    sun: NDArray[np.float32]  # [hour, run]: the factor on the expected PV output.
    first_pv: int  # Among the turbine and PV groups.


NO_DRAWS = Draws(np.zeros((0, 0)), np.zeros((0, 0, 0), np.float32), np.zeros((0, 0), np.float32), 0)


class Batch(NamedTuple):
    """The histories to simulate."""

    seed: np.uint64
    runs: Ints
    draws: Ints  # The column of the Draws for each.
    banks: Struct  # A BANK for each.
    per_design: int  # So many histories in a row belong to one design.


class Histories(NamedTuple):
    totals: Floats  # [history, stretch, total], laid out as in the ledger.
    end_kwh: Floats
    hourly_loss: Floats  # [design, hour of the series]: the number of losses.
    causes: Ints  # Rows of a design, and the units out in an hour with loss as one number: see `cause_of`.
    cause_hours: Floats
    trace: Floats  # [hour, column], of the first history, if asked for.


class _Output(NamedTuple):
    totals: Floats  # [stretch, history, total]
    end_kwh: Floats
    hourly_loss: Floats
    trace: Floats


class _Part(NamedTuple):
    """The histories of a batch that are simulated side by side, in one stretch of their run."""

    columns: Ints  # Of the Draws.
    designs: Ints
    totals: Floats  # [history, total]
    year_h: int


class _Simulation(NamedTuple):
    plant: Plant
    draws: Draws
    lanes: Lanes
    calendar: Calendar
    hourly: HourlyOutages  # In place of the calendar, where the timetable varies.
    shedding: Shedding
    causes: CauseLog
    output: _Output


def simulate(plant: Plant, schedule: Schedule, batch: Batch, draws: Draws, traced: bool = False) -> Histories:
    count = len(batch.runs)
    output = _Output(
        np.zeros((len(schedule.ends_h), count, len(empty_totals(plant)))),
        np.zeros(count),
        np.zeros((count // batch.per_design, plant.hours)),
        np.zeros((schedule.run_h if traced else 0, _TRACED + len(plant.groups) + len(plant.timetable.chains))),
    )
    # Histories can share a lane only if they differ in nothing but their outages.
    all_up = float(np.prod((1 - plant.chains["unavailability"]) ** plant.chains["count"]))
    alike = not (len(draws.load) or len(draws.sun)) and bool((batch.banks == batch.banks[0]).all())
    shares = alike and all_up > 0.25 and count > 8 and not plant.timetable.varies
    lanes = lanes_of(workspace_of(plant), plant.chains, shares)
    most = min(int(_BUSY_LANES / max(1 - all_up, 1e-3)), LANES - lanes.shared) if shares else _BUSY_LANES
    at_once = -(-count // -(-count // most))
    units = np.zeros(0 if plant.timetable.varies else at_once * plant.failing["count"].sum(), UNIT)
    calendar = Calendar(units, np.zeros(schedule.lead_h + schedule.run_h + 1, np.int32), schedule.lead_h)
    last_loss, began = np.zeros((at_once, 1 + len(plant.points)), np.int64), np.zeros(at_once, np.int64)
    shedding = Shedding(plant.points, plant.generators, np.zeros(len(plant.points)), last_loss, began)
    hourly = hourly_outages.hourly_outages(plant.timetable)
    simulation = _Simulation(plant, draws, lanes, calendar, hourly, shedding, cause_log(at_once), output)
    causes, cause_hours = _simulate(simulation, schedule, batch)
    return Histories(
        output.totals[1:].swapaxes(0, 1), output.end_kwh, output.hourly_loss, causes, cause_hours, output.trace
    )


@kernel
def _simulate(simulation: _Simulation, schedule: Schedule, batch: Batch) -> tuple[Ints, Floats]:
    plant, _, lanes, calendar, hourly, shedding, log, output = simulation
    timetable, year_h = plant.timetable, -(-schedule.run_h // schedule.years)
    causes, designs = {(0, 0): 0.0}, np.arange(len(batch.runs)) // batch.per_design
    for first in range(0, len(batch.runs), len(shedding.began)):
        some = slice(first, min(first + len(shedding.began), len(batch.runs)))
        now, runs = -schedule.lead_h, batch.runs[some]
        units = outages.begin(
            timetable.chains[: 0 if timetable.varies else len(plant.groups)], batch.seed, runs, calendar
        )
        in_use = assign_lanes(lanes, timetable.chains, calendar.units[:units], batch.banks[some])
        if timetable.varies:
            hourly_outages.begin(timetable, batch.seed, runs, now % len(plant.load_kw), hourly, lanes.workspace)
        for stretch, end in enumerate(schedule.ends_h):
            part = _Part(batch.draws[some], designs[some], output.totals[stretch, some], year_h)
            while now < end:
                now, in_use = _run_hours(simulation, schedule, part, now, end, in_use)
                empty_log(log, causes)
            _close_stretch(lanes, part.totals)
        for history in range(some.stop - first):
            output.end_kwh[first + history] = lanes.workspace.hours[0].stored_kwh[lanes.lane_of[history]]
    return as_arrays(causes)


@inner_kernel
def _run_hours(
    simulation: _Simulation, schedule: Schedule, part: _Part, now: int, end: int, in_use: int
) -> tuple[int, int]:
    """Run up to hour `end`, or until the log of causes is full. Returns the hour reached, and the lanes in use."""
    plant, draws, lanes, calendar, hourly, shedding, log, output = simulation
    groups, hours, ledgers, group_ledgers = lanes.workspace
    rule, hour, timetable, step = plant.rule[0], hours[0], plant.timetable, now % len(plant.load_kw)
    while now < end and has_room(log):
        afresh = now == -schedule.lead_h or (plant.starts_afresh and step == 0)
        if afresh:
            _start_afresh(hour, in_use, shedding)
        elif lanes.shared and now % _HOURS_BETWEEN_FREEING == 0:
            in_use = free_lanes(lanes, in_use, part.totals)
        if not timetable.varies:
            in_use = _fail_and_repair(timetable.chains, calendar, now, lanes, in_use, part.totals)
        else:
            hourly_outages.count_units_up(timetable, step, hourly, groups, in_use)
            hourly_outages.keep_carried(hour, hourly, in_use if rule.starts_can_fail else 0)
            hourly_outages.restart_streams(hourly, in_use if now == 0 else 0)
        drawn = now
        while drawn < 0 < schedule.run_h:  # The warm-up borrows the draws of the run's end.
            drawn += schedule.run_h
        _fill_lanes(plant, step, draws, drawn, part.columns, groups, hour, in_use)
        again = True
        while again:
            dispatch(rule, groups, hour, in_use, plant.battery_leads[step], rule.ramp > 0 and not afresh)
            again = rule.starts_can_fail and hourly_outages.some_start_fails(
                timetable.chains, hourly, lanes.workspace, in_use
            )
        if afresh:
            _count_no_starts(timetable.chains, groups, group_ledgers, in_use)
        book(rule, groups, hour, ledgers[0], group_ledgers, in_use)
        if plant.starts_afresh and step == len(plant.load_kw) - 1:
            book_end_of_series(hour, ledgers[0], in_use)
        if now >= 0 and len(output.trace):
            _trace(groups, hour, hourly, output.trace[now])
        if _any_short(hour, in_use):
            _count_losses(simulation, part, now, step, drawn, in_use)
        if timetable.varies:
            hourly_outages.go_to_next_hour(timetable, step, hourly, lanes.workspace, in_use)
        now, step = now + 1, step + 1 if step + 1 < len(plant.load_kw) else 0
    return now, in_use


@inner_kernel
def _count_losses(simulation: _Simulation, part: _Part, now: int, step: int, drawn: int, in_use: int) -> None:
    plant, draws, lanes, _, hourly, shedding, log, output = simulation
    hour, clock = lanes.workspace.hours[0], now + plant.first_hour_of_day
    # A shared lane's shortfall is that of every history in it.
    everyone = bits(load(hour.short_kw, 0) >= ROUNDING_KW) & ((1 << lanes.shared) - 1)
    for place in range(len(part.totals) if everyone else in_use):
        lane, history = (lanes.lane_of[place], place) if everyone else (place, lanes.history_in[place])
        if hour.short_kw[unsigned(lane)] < ROUNDING_KW:
            continue
        for point in range(len(plant.points)):
            factor = draws.points[drawn, part.columns[history], point] if len(draws.points) else 1.0
            shedding.point_kw[point] = plant.load_kw[step] * plant.points[point].share * factor
        lost_kw = shed(shedding, history, clock, hour.short_kw[lane], part.year_h, part.totals[history])
        if lost_kw > 0 and now >= 0:
            cause = cause_of(plant.timetable, lanes.workspace.groups, hourly.failed, lane)
            log_hour(log, history, part.designs[history], cause)
            output.hourly_loss[part.designs[history], step] += 1
            if len(output.trace):
                output.trace[now, _TRACED - 2] = lost_kw


@inner_kernel
def _start_afresh(hour: Struct, in_use: int, shedding: Shedding) -> None:
    for history in range(len(shedding.last_loss)):
        for whose in range(shedding.last_loss.shape[1]):
            shedding.last_loss[history, whose] = NEVER
    for lane in range(in_use):
        hour.stored_kwh[lane], hour.running_on[lane] = hour.start_kwh[lane], 0.0


@inner_kernel
def _fail_and_repair(chains: Struct, calendar: Calendar, now: int, lanes: Lanes, in_use: int, totals: Floats) -> int:
    """Apply the calendar's events of this hour. Returns the number of lanes now in use."""
    index = calendar.first_unit[now + calendar.lead_h]
    while index != outages.NONE:
        unit = calendar.units[unsigned(index)]
        index = outages.end_spell(chains, calendar, index, now)
        in_use = fail_or_repair(lanes, unit.history, unit.group, 2 * unit.up - 1, in_use, totals)
    return in_use


@inner_kernel
def _fill_lanes(
    plant: Plant, step: int, draws: Draws, drawn: int, columns: Ints, groups: Struct, hour: Struct, in_use: int
) -> None:
    """Give each lane this hour's load, wind and sun. Where there are draws, each history has the lane of its number."""
    rule, load_kw = plant.rule[0], plant.load_kw[step]
    groups[rule.grid].rated_kw = plant.grid_kw[step]
    steady = draws.first_pv if len(draws.sun) else len(plant.unit_kw)
    for lane in range(0, in_use, WIDTH):
        store(hour.load_kw, lane, load_kw)
        store(hour.renewable_kw, lane, 0.0)
    for source in range(steady):
        up, unit_kw = groups[unsigned(rule.generators + source)].up, plant.unit_kw[source, unsigned(step)]
        for lane in range(0, in_use if unit_kw else 0, WIDTH):
            store(hour.renewable_kw, lane, load(hour.renewable_kw, lane) + unit_kw * load(up, lane))
    for i in range(len(columns) if len(draws.load) else 0):
        hour.load_kw[i] *= draws.load[drawn, columns[i]]
    for source in range(steady, len(plant.unit_kw)):
        group, unit_kw = groups[rule.generators + source], plant.unit_kw[source, step]
        for i in range(len(columns) if unit_kw > 0 else 0):
            hour.renewable_kw[i] += unit_kw * group.up[i] * draws.sun[drawn, columns[i]]


@inner_kernel
def _count_no_starts(chains: Struct, groups: Struct, group_ledgers: Struct, in_use: int) -> None:
    """What runs in the first hour has not been started, unless its failures follow use: those histories go on."""
    for index in range(len(group_ledgers)):
        for lane in range(0 if chains[index].follows_use else in_use):
            group_ledgers[index].ran[lane] = groups[index].running[lane]


@inner_kernel
def _close_stretch(lanes: Lanes, totals: Floats) -> None:
    ledger, group_ledgers = lanes.workspace.ledgers[0], lanes.workspace.group_ledgers
    for history in range(len(totals)):
        add_lane(ledger, group_ledgers, lanes.lane_of[history], NO_LANE, totals[history])
    for lane in range(LANES):
        clear_lane(ledger, group_ledgers, lane)


@inner_kernel
def _any_short(hour: Struct, lanes: int) -> bool:
    """It may also be true for an idle lane."""
    most_kw = filled(0.0)
    for lane in range(0, lanes, WIDTH):
        most_kw = max(most_kw, load(hour.short_kw, lane))
    return bool(bits(most_kw >= ROUNDING_KW))


@inner_kernel
def _trace(groups: Struct, hour: Struct, hourly: HourlyOutages, row: Floats) -> None:
    row[0], row[1], row[2], row[3] = hour.load_kw[0], hour.renewable_kw[0], hour.generated_kw[0], hour.imported_kw[0]
    row[4], row[5], row[6], row[7] = hour.charge_kw[0], hour.discharge_kw[0], hour.spilled_kw[0], hour.short_kw[0]
    row[8], row[_TRACED - 1] = hour.blackouts[0], hour.stored_kwh[0]
    for process in range(len(groups), len(hourly.failed)):
        row[_TRACED + len(groups) + process] = hourly.failed[process, 0]
    for index in range(len(groups)):
        row[_TRACED + index], row[_TRACED + len(groups) + index] = groups[index].up[0], groups[index].running[0]
