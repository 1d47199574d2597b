"""Lost load along sampled histories: who is shed, and for how long."""

from typing import NamedTuple

from skerry.arrays import Floats, Ints
from skerry.compiled import inner_kernel
from skerry.reliability.dispatch.ledger import (
    CONTROLLED_KWH,
    INTERRUPTIONS,
    LONGEST_H,
    LOSS_DAYS,
    LOSS_H,
    LOST_KWH,
    block_start,
)
from skerry.reliability.dispatch.rule import lost_kw
from skerry.reliability.records import ROUNDING_KW, Struct

NEVER = -(1 << 40)


class Shedding(NamedTuple):
    points: Struct  # A POINT for each load point.
    generators: int
    point_kw: Floats  # Each point's load in the hour at hand.
    last_loss: Ints  # [history, 0 for the system or 1 + load point]: the last hour with loss.
    began: Ints  # The first hour of each history's last interruption.


@inner_kernel
def shed(shedding: Shedding, history: int, now: int, short_kw: float, longest_h: int, totals: Floats) -> float:
    """Book a shortfall in one history, and return the load that is lost. `now` counts hours from a midnight."""
    points, last_loss = shedding.points, shedding.last_loss[history]
    controllable_kw = 0.0
    for point in range(len(points)):
        controllable_kw += shedding.point_kw[point] * points[point].controllable
    totals[CONTROLLED_KWH] += min(short_kw, controllable_kw)
    lost: float = lost_kw(short_kw, controllable_kw)
    if lost == 0:
        return 0.0
    if last_loss[0] != now - 1:
        shedding.began[history] = now
    totals[LOSS_DAYS] += last_loss[0] // 24 != now // 24
    totals[LONGEST_H] = max(totals[LONGEST_H], min(now + 1 - shedding.began[history], longest_h))
    _book_loss(lost, now, last_loss, 0, totals, 0)
    left_kw = lost
    for point in range(len(points)):
        point_kw = min(left_kw, shedding.point_kw[point] * (1 - points[point].controllable))
        if point_kw >= ROUNDING_KW:
            _book_loss(point_kw, now, last_loss, 1 + point, totals, block_start(shedding.generators + point))
            left_kw -= point_kw
    return lost


@inner_kernel
def _book_loss(kw: float, now: int, last_loss: Ints, whose: int, totals: Floats, start: int) -> None:
    totals[start + LOSS_H] += 1
    totals[start + LOST_KWH] += kw
    totals[start + INTERRUPTIONS] += last_loss[whose] != now - 1
    last_loss[whose] = now
