"""Which lane each sampled history is in.

Most of the time nothing is broken, and a history is just what it would be if nothing ever broke. So lane 0 runs that
year once, and all such histories share it. A history takes a lane of its own when a unit fails, and gives it up when
all are repaired and its battery has caught up. It takes lane 0's totals with it, and as it returns it is credited with
what its own differ from them. The results are those of a lane each, for a fraction of the work.
"""

from typing import NamedTuple

from skerry.arrays import Floats, Ints
from skerry.compiled import inner_kernel
from skerry.reliability.dispatch.ledger import add_lane, copy_lane
from skerry.reliability.dispatch.workspace import Workspace
from skerry.reliability.records import LANES, Struct
from skerry.vectors import WIDTH, bits, highest_bit, load, unsigned


class Lanes(NamedTuple):
    """The lanes of one simulation, and which history is in each."""

    workspace: Workspace
    shared: bool  # Whether lane 0 is shared.
    lane_of: Ints
    history_in: Ints
    units_out: Floats  # By lane.


@inner_kernel
def assign_lanes(lanes: Lanes, chains: Struct, units: Struct, banks: Struct) -> int:
    """Give each history a lane of its own, after the shared one if there is one. Returns the number of lanes in use."""
    groups, hour, ledger = lanes.workspace.groups, lanes.workspace.hours[0], lanes.workspace.ledgers[0]
    first = int(lanes.shared)
    for lane in range(LANES):
        history = min(max(lane - first, 0), len(banks) - 1)
        bank = banks[history]
        hour.span_kwh[lane], hour.start_kwh[lane], ledger.weight[lane] = bank.span_kwh, bank.start_kwh, 1.0
        hour.charge_limit_kw[lane], hour.discharge_limit_kw[lane] = bank.charge_limit_kw, bank.discharge_limit_kw
        lanes.history_in[lane], lanes.lane_of[lane], lanes.units_out[lane] = history, lane + first, 0
        for index in range(len(groups)):
            groups[index].up[lane] = chains[index].count
    for index in range(len(units)):
        unit = units[index]
        if not unit.up:
            groups[unit.group].up[lanes.lane_of[unit.history]] -= 1
            lanes.units_out[lanes.lane_of[unit.history]] += 1
    return len(banks) + first


@inner_kernel
def take_lane(lanes: Lanes, history: int, in_use: int) -> int:
    """Move a history out of lane 0. Returns the number of lanes now in use."""
    _move(lanes, history, 0, in_use)
    return in_use + 1


@inner_kernel
def free_lanes(lanes: Lanes, in_use: int, totals: Floats) -> int:
    """Move every history that is again like lane 0 into it. Returns the number of lanes now in use.

    `totals` is [history, total].
    """
    ledger, group_ledgers = lanes.workspace.ledgers[0], lanes.workspace.group_ledgers
    for first in range((in_use - 1) & -WIDTH, -1, -WIDTH):
        alike = _like_lane_0(lanes, first) & ((1 << min(in_use - first, WIDTH)) - 1) & ~int(first == 0)
        while alike:
            lane = first + highest_bit(alike)
            history, alike, in_use = lanes.history_in[lane], alike ^ (1 << (lane - first)), in_use - 1
            add_lane(ledger, group_ledgers, lane, 1.0, totals[unsigned(history)])
            _move(lanes, lanes.history_in[in_use], in_use, lane)  # The last lane fills the gap.
            lanes.lane_of[history] = 0
    return in_use


@inner_kernel
def _like_lane_0(lanes: Lanes, first: int) -> int:
    """A bit for each lane of the vector from `first` on."""
    hour, group_ledgers = lanes.workspace.hours[0], lanes.workspace.group_ledgers
    alike = (load(lanes.units_out, first) == 0) & (load(hour.stored_kwh, first) == hour.stored_kwh[0])
    alike = alike & (load(hour.generated_kw, first) == hour.generated_kw[0])
    alike = alike & (load(hour.running_on, first) == hour.running_on[0])
    for index in range(len(group_ledgers)):
        alike = alike & (load(group_ledgers[index].ran, first) == group_ledgers[index].ran[0])
    return int(bits(alike))


@inner_kernel
def _move(lanes: Lanes, history: int, origin: int, lane: int) -> None:
    """Copy all that a lane carries from one hour to the next."""
    groups, hours, ledgers, group_ledgers = lanes.workspace
    hour, old, new = hours[0], unsigned(origin), unsigned(lane)
    hour.stored_kwh[new], hour.generated_kw[new] = hour.stored_kwh[old], hour.generated_kw[old]
    hour.running_on[new], lanes.units_out[new] = hour.running_on[old], lanes.units_out[old]
    for index in range(len(groups)):
        groups[index].up[new] = groups[index].up[old]
    copy_lane(ledgers[0], group_ledgers, old, new)
    lanes.lane_of[unsigned(history)], lanes.history_in[new] = lane, history
