"""Fleets too large for their joint states, without a battery: each hour then stands alone.

Lost load comes from the capacity outage table, by convolution, and is exact. Fuel and the other energy figures come
from the dispatch rule, run on a shorter list of representative states.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from skerry.arrays import Floats, Ints
from skerry.reliability.capacity import CapacityTable, group_table, joined, with_group
from skerry.reliability.exact.passes import MESSAGE
from skerry.reliability.exact.state_space import Axis, StateSpace
from skerry.reliability.exact.states import States, separate_states
from skerry.reliability.plant.model import Plant
from skerry.reliability.plant.outages import Outage
from skerry.reliability.plant.timetable import steady_timetable
from skerry.work import Progress

_MOST_ROWS = 1 << 19  # Where ratings have no common measure, capacities within two millionths of the fleet's merge.
_STATES_A_GROUP = 300  # Joining a group to a long table takes as long as looking up so many states in it.


def steady_parts(plant: Plant, outages: Sequence[Outage]) -> Iterator[tuple[Ints, Plant]]:
    """The hours in which the same units are away on planned outages, each set with a plant that lacks those units."""
    if not plant.timetable.varies:
        yield np.arange(plant.hours), plant
        return
    kinds, kind_of = np.unique(plant.timetable.present.T.astype(int), axis=0, return_inverse=True)
    for kind, counts in enumerate(kinds.tolist()):
        hours, years = np.flatnonzero(kind_of == kind), plant.weather_years.copy()
        years["start_h"], years["end_h"] = np.searchsorted(hours, [years["start_h"], years["end_h"]])
        present = [outage._replace(units=count) for outage, count in zip(outages, counts, strict=True)]
        series = {
            name: getattr(plant, name)[..., hours].copy() for name in ("load_kw", "unit_kw", "grid_kw", "battery_leads")
        }
        yield hours, plant._replace(timetable=steady_timetable(present), weather_years=years, **series)


def hourly_loss(plant: Plant, progress: Progress) -> Floats:
    """For each hour: the chance of lost load, the expected lost energy, and the controllable load that is curtailed."""
    axes, first = _axes(plant), plant.generators
    others, loss = StateSpace(axes[first:], False), np.zeros((3, plant.hours))
    steps = first * _STATES_A_GROUP + others.size

    def tables() -> Iterator[CapacityTable]:
        for place, axis in enumerate(axes[:first]):
            progress(place * _STATES_A_GROUP / steps, MESSAGE)
            yield group_table(axis.units, axis.rate, float(plant.groups["rated_kw"][place]))

    table = joined(tables(), _MOST_ROWS)
    for step, failed in enumerate(others.likeliest(others.size)[0], first * _STATES_A_GROUP):
        progress(step / steps, MESSAGE)
        chance = np.prod([axis.chances[own - axis.failed.start] for axis, own in zip(others.axes, failed, strict=True)])
        up = plant.chains["count"][first:] - failed
        net_kw = plant.load_kw - up[:-2] @ plant.unit_kw - up[-1] * plant.grid_kw
        risk, lost_kwh = table.shortfall(net_kw - plant.controllable * plant.load_kw)
        loss[:2] += chance * np.array([risk, lost_kwh])
        if plant.controllable:
            loss[2] += chance * (table.shortfall(net_kw)[1] - lost_kwh)
    return loss


def representative_states(plant: Plant, most: int) -> States:
    """About `most` states that stand for all, with no transitions between them.

    Groups are joined one by one. Likely states are kept as they are. The others are lined up by their capacity and
    picked at even steps of probability, each pick standing for its step.
    """
    unit_kw = plant.groups["rated_kw"].copy()
    unit_kw[plant.generators :] = [*plant.unit_kw.mean(axis=1), 0, plant.grid_kw.mean()]
    up, probability = np.zeros((1, 0)), np.ones(1)
    for index, axis in enumerate(_axes(plant)):
        up, probability = with_group(up, probability, axis.units - np.array(axis.failed, float), axis.chances)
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
    return separate_states(plant, np.ascontiguousarray((plant.chains["count"] - up).T), probability)


def _axes(plant: Plant) -> tuple[Axis, ...]:
    return tuple(Axis(*pair) for pair in plant.chains[["count", "unavailability"]].tolist())
