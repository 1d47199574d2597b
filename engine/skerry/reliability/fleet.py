"""Fleets too large for their joint states, without a battery: each hour then stands alone.

Lost load comes from the capacity outage table, by convolution, and is exact. Fuel and the other energy figures come
from the dispatch rule, run on a thinned list of states.
"""

from typing import NamedTuple

import numpy as np

from skerry.arrays import Floats
from skerry.reliability.dispatch import ROUNDING_KW
from skerry.reliability.plant import Plant
from skerry.reliability.propagation import States
from skerry.reliability.states import binomial, joint_states, units_out

_LARGEST_TABLE = 1 << 19


class HourlyLoss(NamedTuple):
    risk: Floats
    lost_kwh: Floats
    controlled_kwh: Floats


def capacity_table(plant: Plant) -> tuple[Floats, Floats]:
    """The generator capacities that can be in service, rising, and their probabilities."""
    capacity_kw: Floats = np.zeros(1)
    probability: Floats = np.ones(1)
    for chain, rated_kw in zip(plant.chains[: plant.rule["generators"][0]], plant.groups["rated_kw"], strict=False):
        law = binomial(int(chain["count"]), 1 - float(chain["unavailability"]))
        units = np.flatnonzero(law > 1e-30)
        sums_kw = np.add.outer(capacity_kw, units * rated_kw).ravel()
        capacity_kw, places = np.unique(sums_kw.round(9), return_inverse=True)
        probability = np.bincount(places, np.outer(probability, law[units]).ravel()).astype(float)
        if len(capacity_kw) > _LARGEST_TABLE:
            # Ratings with no common measure: capacities within two millionths of the fleet's merge at their mean.
            places = np.unique((capacity_kw / capacity_kw[-1] * _LARGEST_TABLE).astype(int), return_inverse=True)[1]
            merged = np.bincount(places, probability + 1e-300).astype(float)
            capacity_kw, probability = np.bincount(places, (probability + 1e-300) * capacity_kw) / merged, merged
    return capacity_kw, probability


def hourly_loss(plant: Plant, controllable: float) -> HourlyLoss:
    capacity_kw, probability = capacity_table(plant)
    below = np.concatenate([[0], np.cumsum(probability)])
    below_kw = np.concatenate([[0], np.cumsum(probability * capacity_kw)])

    def shortfall(demand_kw: Floats) -> tuple[Floats, Floats]:
        places = np.searchsorted(capacity_kw, demand_kw - ROUNDING_KW, side="right")
        return below[places], below[places] * demand_kw - below_kw[places]

    others = joint_states(plant.chains[plant.rule["generators"][0] :])
    loss = HourlyLoss(*np.zeros((3, len(plant.load_kw))))
    for up, chance in zip(others.up.T, others.probability, strict=True):
        net_kw = plant.load_kw - up[:-2] @ plant.unit_kw - up[-1] * plant.grid_kw
        risk, lost_kwh = shortfall(net_kw - controllable * plant.load_kw)
        loss.risk[:] += chance * risk
        loss.lost_kwh[:] += chance * lost_kwh
        if controllable:
            loss.controlled_kwh[:] += chance * (shortfall(net_kw)[1] - lost_kwh)
    return loss


def thinned_states(plant: Plant, most: int) -> States:
    """About `most` states that stand for all, with no transitions between them.

    Groups are joined one by one. Likely states are kept as they are. The others are lined up by their capacity and
    picked at even steps of probability, each pick standing for its step.
    """
    unit_kw = plant.groups["rated_kw"].copy()
    unit_kw[plant.rule["generators"][0] :] = [*plant.unit_kw.mean(axis=1), 0, plant.grid_kw.mean()]
    up, probability = np.zeros((1, 0)), np.ones(1)
    for index, chain in enumerate(plant.chains):
        out, law = units_out(chain)
        up = np.column_stack([np.repeat(up, len(out), axis=0), np.tile(chain["count"] - out, len(up))])
        probability = np.outer(probability, law).ravel()
        if len(up) > most:
            order = np.argsort(-probability, kind="stable")
            kept, rest = order[: most // 2], order[most // 2 :]
            rest = rest[np.argsort(up[rest] @ unit_kw[: index + 1], kind="stable")]
            reached = np.cumsum(probability[rest])
            step = reached[-1] / (most // 2)
            picks, times = np.unique(
                rest[np.searchsorted(reached, (np.arange(most // 2) + 0.5) * step)], return_counts=True
            )
            up, probability = up[np.concatenate([kept, picks])], np.concatenate([probability[kept], times * step])
    return States(np.ascontiguousarray(up.T), probability, np.zeros(0, np.int64), np.zeros(0))
