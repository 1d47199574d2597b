"""Many plants in which nothing fails, run side by side through the series, one in each lane of the dispatch rule."""

from typing import NamedTuple

import numpy as np

from skerry.arrays import HOURS_PER_YEAR, Floats, Ints
from skerry.compiled import inner_kernel
from skerry.reliability.dispatch.ledger import LOSS_H, LOST_KWH, book, close_lane, empty_totals
from skerry.reliability.dispatch.rule import dispatch, lost_kw
from skerry.reliability.dispatch.workspace import Workspace, workspace_of
from skerry.reliability.plant.model import Plant
from skerry.reliability.records import Struct
from skerry.vectors import WIDTH, filled, load, store, where

AT_ONCE = 128

_LEAD_H = 720


class Lanes(NamedTuple):
    """Up to `AT_ONCE` plants."""

    units: Floats  # [group, lane]
    banks: Floats  # [span, charge limit or discharge limit, lane]


def run_lanes(plant: Plant, away: Ints, lanes: Lanes, periods: list[slice]) -> Floats:
    """[lane, period, total] for 8760 hours. `away` is [group, hour]: the units that stated windows take.

    Each battery starts full, some weeks before the series does. A short series is repeated for a year.
    """
    workspace, count, hours = workspace_of(plant), lanes.units.shape[1], plant.hours
    hour, width = workspace.hours[0], len(empty_totals(plant))
    for key, values in zip(("span_kwh", "charge_limit_kw", "discharge_limit_kw"), lanes.banks, strict=True):
        hour[key][:count] = values
    workspace.groups["count"] = np.ceil(lanes.units.max(axis=1))  # The cheapest commitment tries sets up to these.
    workspace.ledgers[0]["weight"][:count] = 1

    def advance(first_h: int, last_h: int) -> Floats:
        totals = np.zeros((count, width))
        _advance(plant, away, lanes.units, workspace, first_h, last_h, np.zeros((2, AT_ONCE)), totals)
        return totals

    if not plant.starts_afresh:
        hour["stored_kwh"] = hour["span_kwh"]
        advance(-_LEAD_H, 0)
    passes = 1 if plant.starts_afresh else max(round(HOURS_PER_YEAR / hours), 1)
    edges = sorted({edge * passes for period in periods for edge in (period.start, period.stop)})
    so_far = dict(zip(edges, np.cumsum([np.zeros((count, width)), *map(advance, edges, edges[1:])], 0), strict=True))
    spans = [(period.start * passes, period.stop * passes) for period in periods]
    return np.stack([(so_far[end] - so_far[start]) * HOURS_PER_YEAR / (end - start) for start, end in spans], axis=1)


@inner_kernel
def _advance(
    plant: Plant,
    away: Ints,
    units: Floats,
    workspace: Workspace,
    first_h: int,
    last_h: int,
    loss: Floats,
    totals: Floats,
) -> None:
    rule, groups, hour, ledger = plant.rule[0], workspace.groups, workspace.hours[0], workspace.ledgers[0]
    lanes, step, before = len(totals), first_h % len(plant.load_kw), 0
    for now in range(first_h, last_h):
        for index in range(len(units)):
            group, gone = groups[index], away[index, step]
            for i in range(lanes if now == first_h or gone != away[index, before] else 0):
                group.up[i] = max(units[index, i] - gone, 0.0)
        _give_weather(plant, groups, hour, step, lanes)
        dispatch(rule, groups, hour, lanes, plant.battery_leads[step], False)
        book(rule, groups, hour, ledger, workspace.group_ledgers, lanes)
        controllable_kw = rule.controllable * plant.load_kw[step]
        for lane in range(0, lanes, WIDTH):
            lost = lost_kw(load(hour.short_kw, lane), controllable_kw)
            store(loss, lane, load(loss, lane) + where(lost > 0, 1.0, 0.0))
            store(loss, AT_ONCE + lane, load(loss, AT_ONCE + lane) + lost)
        before, step = step, step + 1 if step + 1 < len(plant.load_kw) else 0
    for lane in range(lanes):
        close_lane(ledger, workspace.group_ledgers, lane, totals[lane])
        totals[lane, LOSS_H], totals[lane, LOST_KWH] = loss[0, lane], loss[1, lane]


@inner_kernel
def _give_weather(plant: Plant, groups: Struct, hour: Struct, step: int, lanes: int) -> None:
    rule, load_kw = plant.rule[0], plant.load_kw[step]
    groups[rule.grid].rated_kw = plant.grid_kw[step]
    for lane in range(0, lanes, WIDTH):
        renewable_kw = filled(0.0)
        for source in range(len(plant.unit_kw)):
            renewable_kw += plant.unit_kw[source, step] * load(groups[rule.generators + source].up, lane)
        store(hour.renewable_kw, lane, renewable_kw)
        store(hour.load_kw, lane, filled(load_kw))
