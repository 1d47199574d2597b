"""Which lane each sampled history is in.

Most of the time nothing is broken, or one unit is, and a history is just what it would be if that had always been so.
So the first lanes run those years once, and all such histories share them: lane 0 has nothing out, and each of the
next has one unit of one group out. A history takes a lane of its own when no shared one is like it, and gives it up
when its battery has caught up with one. A lane's totals go with it, and a history that joins a shared lane is credited
with what they differ from that lane's. The results are those of a lane each, for a fraction of the work.
"""

from typing import NamedTuple

import numpy as np

from skerry.arrays import Floats, Ints
from skerry.compiled import inner_kernel
from skerry.reliability.dispatch.ledger import add_lane, copy_lane
from skerry.reliability.dispatch.workspace import Workspace
from skerry.reliability.records import LANES, Struct
from skerry.vectors import WIDTH, bits, highest_bit, load, unsigned

_ONE_OUT = WIDTH  # In a lane's `outage`, a failed unit counts as this, plus the number of its group's shared lane.


class Lanes(NamedTuple):
    """The lanes of one simulation, and which history is in each."""

    workspace: Workspace
    shared: int  # So many lanes, at most one vector.
    shared_lane: Ints  # By group. It is WIDTH for one that has none.
    lane_of: Ints
    history_in: Ints
    outage: Floats  # By lane.


def lanes_of(workspace: Workspace, chains: Struct, shares: bool) -> Lanes:
    failing = np.flatnonzero(chains["unavailability"] * chains["count"])[: (WIDTH - 1) * shares]
    shared_lane = np.full(len(chains), WIDTH, np.int64)
    shared_lane[failing] = 1 + np.arange(len(failing))
    by_lane = np.zeros(LANES, np.int64), np.zeros(LANES, np.int64), np.zeros(LANES)
    return Lanes(workspace, shares + len(failing), shared_lane, *by_lane)


@inner_kernel
def assign_lanes(lanes: Lanes, chains: Struct, units: Struct, banks: Struct) -> int:
    """Give each history a lane of its own, after the shared ones. Returns the number of lanes in use."""
    groups, hour, ledger = lanes.workspace.groups, lanes.workspace.hours[0], lanes.workspace.ledgers[0]
    for lane in range(LANES):
        history = min(max(lane - lanes.shared, 0), len(banks) - 1)
        bank = banks[history]
        hour.span_kwh[lane], hour.start_kwh[lane], ledger.weight[lane] = bank.span_kwh, bank.start_kwh, 1.0
        hour.charge_limit_kw[lane], hour.discharge_limit_kw[lane] = bank.charge_limit_kw, bank.discharge_limit_kw
        lanes.history_in[lane], lanes.lane_of[lane], lanes.outage[lane] = history, lane + lanes.shared, 0
        for index in range(len(groups)):
            groups[index].up[lane] = chains[index].count
    for group in range(len(groups)):
        if lanes.shared_lane[group] < lanes.shared:
            _change_units(lanes, lanes.shared_lane[group], group, -1)
    for index in range(len(units)):
        if not units[index].up:
            _change_units(lanes, lanes.lane_of[units[index].history], units[index].group, -1)
    return len(banks) + lanes.shared


@inner_kernel
def fail_or_repair(lanes: Lanes, history: int, group: int, change: int, in_use: int, totals: Floats) -> int:
    """Give a history one unit more or less in service. Returns the number of lanes now in use.

    `totals` is [history, total].
    """
    lane = lanes.lane_of[unsigned(history)]
    if lane < lanes.shared:
        other = 0 if change > 0 else lanes.shared_lane[unsigned(group)] if lane == 0 else WIDTH
        if other < lanes.shared and _carry_the_same(lanes, 0, other) >> lane & 1:
            _join(lanes, history, lane, other, totals)
            return in_use
        _move(lanes, history, lane, in_use)
        lane, in_use = in_use, in_use + 1
    _change_units(lanes, lane, group, change)
    return in_use


@inner_kernel
def free_lanes(lanes: Lanes, in_use: int, totals: Floats) -> int:
    """Move every history that is again like a shared lane into it. Returns the number of lanes now in use."""
    for shared in range(lanes.shared):
        for first in range((in_use - 1) & -WIDTH, -1, -WIDTH):
            own = (1 << min(in_use - first, WIDTH)) - (1 << max(lanes.shared - first, 0))
            alike = (
                own & bits(load(lanes.outage, first) == lanes.outage[shared]) & _carry_the_same(lanes, first, shared)
            )
            while alike:
                lane = first + highest_bit(alike)
                history, alike, in_use = lanes.history_in[lane], alike ^ (1 << (lane - first)), in_use - 1
                _join(lanes, history, lane, shared, totals)
                if lane < in_use:
                    _move(lanes, lanes.history_in[in_use], in_use, lane)  # The last lane fills the gap.
    return in_use


@inner_kernel
def _change_units(lanes: Lanes, lane: int, group: int, change: int) -> None:
    lanes.workspace.groups[unsigned(group)].up[unsigned(lane)] += change
    lanes.outage[unsigned(lane)] -= change * (_ONE_OUT + lanes.shared_lane[unsigned(group)])


@inner_kernel
def _carry_the_same(lanes: Lanes, first: int, shared: int) -> int:
    """A bit for each lane of the vector from `first` on: whether it enters the hour as a shared lane does."""
    hour, group_ledgers, other = lanes.workspace.hours[0], lanes.workspace.group_ledgers, unsigned(shared)
    alike = load(hour.stored_kwh, first) == hour.stored_kwh[other]
    alike = alike & (load(hour.generated_kw, first) == hour.generated_kw[other])
    alike = alike & (load(hour.running_on, first) == hour.running_on[other])
    for index in range(len(group_ledgers)):
        alike = alike & (load(group_ledgers[index].ran, first) == group_ledgers[index].ran[other])
    return int(bits(alike))


@inner_kernel
def _join(lanes: Lanes, history: int, lane: int, shared: int, totals: Floats) -> None:
    ledger, group_ledgers = lanes.workspace.ledgers[0], lanes.workspace.group_ledgers
    add_lane(ledger, group_ledgers, lane, shared, totals[unsigned(history)])
    lanes.lane_of[unsigned(history)] = shared


@inner_kernel
def _move(lanes: Lanes, history: int, origin: int, lane: int) -> None:
    """Copy all that a lane carries from one hour to the next."""
    groups, hours, ledgers, group_ledgers = lanes.workspace
    hour, old, new = hours[0], unsigned(origin), unsigned(lane)
    hour.stored_kwh[new], hour.generated_kw[new] = hour.stored_kwh[old], hour.generated_kw[old]
    hour.running_on[new], lanes.outage[new] = hour.running_on[old], lanes.outage[old]
    for index in range(len(groups)):
        groups[index].up[new] = groups[index].up[old]
    copy_lane(ledgers[0], group_ledgers, old, new)
    lanes.lane_of[unsigned(history)], lanes.history_in[new] = lane, history
