"""A floor under one design's lost load that follows its outages from hour to hour.

It knows what the quicker floors do not: that units fail because they must run, and that an outage which lasts drains
the battery. docs/sizing-bounds.md gives the argument.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from skerry.arrays import Floats, Ints
from skerry.compiled import kernel
from skerry.reliability.capacity import binomial
from skerry.reliability.plant.model import Plant
from skerry.reliability.records import ROUNDING_KW
from skerry.sizing.bounds.availability import Availability
from skerry.sizing.bounds.envelope import Supply, can_give_kw, charge_after, least_to_start_kw

_MOST_FAILED = 11  # More failed units of a group count as so many.
_MOST_STATES = 48
_MOST_CHARGES = 48
_NEGLIGIBLE = 1e-8


class _Failed(NamedTuple):
    """Chances in each hour: [each number of failed units of each group, hour], or for one state of all the groups."""

    chance: Floats  # Given that the bank is held to its envelope.
    stays: Floats  # That the number is the same an hour later.
    idle: Floats  # If no unit ever ran.


class Fleet(NamedTuple):
    """One design of a plant that may have more units."""

    counts: Ints  # Of the generators, the turbines and the PV.
    always_on: int
    as_listed: bool


def hourly_loss(plant: Plant, availability: Availability, supply: Supply, fleet: Fleet) -> Floats:
    """[2, hour]: the least chance of lost load, and its least expected size."""
    first = plant.generators
    counts, rated_kw = fleet.counts[:first], plant.groups["rated_kw"][:first].copy()
    present, sizes = np.maximum(counts[:, None] - availability.away[:first], 0), np.minimum(counts, _MOST_FAILED) + 1
    failed, rows = _Failed(*np.zeros((3, sizes.sum(), plant.hours))), np.cumsum(sizes) - sizes
    # Only one group's use is followed, so that the groups remain independent of one another.
    followed = next((index for index in range(first) if counts[index] and plant.chains["follows_use"][index]), None)
    likely = []
    for index, (count, size, row) in enumerate(zip(counts.tolist(), sizes.tolist(), rows.tolist(), strict=True)):
        running, spared = np.zeros(plant.hours, np.int64), 1.0
        if index == followed:
            ahead = np.arange(first) < index if fleet.as_listed else np.arange(first) != index
            _find_running(supply, rated_kw, present, ahead.astype(np.int64), index, fleet.always_on, running)
            spared = availability.spared(slice(first))[1]
        start = _capped(binomial(int(present[index, 0]), availability.least_out[index, 0].item()), size)
        own = _Failed(*(part[row : row + size] for part in failed))
        likely.append(_follow(start, *_matrices(plant, availability, index, count, running), supply, spared, own))
    loss = _loss(supply, failed, rows, _likely(likely), rated_kw, present)
    return _with_common_outages(plant, availability, supply, fleet.counts, loss)


@kernel
def without_returns(loss: Floats, units: int, repair: float) -> Floats:
    """[2]: the sums of a year's loss at most, less what so many units could save by returning from maintenance.

    Each returns as if it had been idle, at a time that is not known. That matters for as long as a repair would last.
    """
    sums = np.zeros(2)
    for row in range(2):
        ahead = most = 0.0
        for now in range(loss.shape[1] - 1, -1, -1):
            ahead = loss[row, now] + (1 - repair) * ahead
            sums[row], most = sums[row] + loss[row, now], max(most, ahead)
        sums[row] = max(sums[row] - units * most, 0.0)
    return sums


def _likely(groups: list[Floats]) -> Ints:
    """[state, group]: numbers of failed units, from each group's mean chances."""
    states, probability = np.zeros((1, 0), np.int64), np.ones(1)
    for group in groups:
        chances = np.outer(probability, group).ravel()
        kept = np.argsort(-chances, kind="stable")[: min(_MOST_STATES, (chances > _NEGLIGIBLE).sum())]
        before, own = np.divmod(kept, len(group))
        states, probability = np.column_stack([states[before], own]), chances[kept]
    return states


def _with_common_outages(
    plant: Plant, availability: Availability, supply: Supply, counts: Ints, loss: Floats
) -> Floats:
    """While just one common outage lasts, all that it spares counts as in service."""
    if not len(availability.common_chance):
        return loss
    first, hours, none = plant.generators, supply.hours, np.prod(1 - availability.common_chance)
    most_kw = np.vstack([np.outer(plant.groups["rated_kw"][:first], np.ones(plant.hours)), plant.unit_kw])
    most_kw = np.vstack([most_kw, np.full(plant.hours, can_give_kw(supply.bank, supply.bank.span_kwh)), hours.grid_kw])
    most_kw *= np.maximum(np.append(counts, plant.chains["count"][-2:])[:, None] - availability.away, 0)
    loss = none * loss
    for chance, covers in zip(availability.common_chance, availability.covers, strict=True):
        lost_kw = hours.firm_kw - most_kw[~covers].sum(axis=0)
        lost = lost_kw >= 2 * ROUNDING_KW
        loss += none * chance / (1 - chance) * np.array([lost, lost * lost_kw])
    return np.asarray(loss)


def _matrices(plant: Plant, availability: Availability, group: int, count: int, running: Ints) -> tuple[Floats, Ints]:
    """[kind, in use or idle, from, to] for a group of `count` units, and the kind of each hour."""
    size, steps = min(count, _MOST_FAILED) + 1, plant.timetable.steps.copy()
    for key in ("present", "next_present"):
        steps[key] = np.maximum(steps[key] - (plant.chains["count"][group] - count), 0)
    kinds, kind = _kinds(availability.step_of[group], running, count + 1)
    pairs = [divmod(own, count + 1) for own in kinds.tolist()]
    return np.array([[_step(size, steps[step].item(), own) for own in (units, 0)] for step, units in pairs]), kind


@kernel
def _kinds(step_of: Ints, running: Ints, per_step: int) -> tuple[Ints, Ints]:
    """The pairs of a step and a number of running units that occur, and each hour's place among them."""
    pairs = step_of * per_step + running
    used = np.bincount(pairs) > 0
    return np.flatnonzero(used), (np.cumsum(used) - 1)[pairs]


@kernel
def _find_running(
    supply: Supply, rated_kw: Floats, present: Ints, ahead: Ints, group: int, always_on: int, running: Ints
) -> None:
    """The fewest units of a group that run in each hour if they can, when the groups `ahead` may be started first."""
    to_start_kw = least_to_start_kw(
        supply.bank, supply.hours, supply.sources.renewable_kw[0], supply.envelope.stored_kwh
    )
    for now in range(len(running)):
        left_kw, left = to_start_kw[now] - ROUNDING_KW, always_on
        for other in range(len(ahead)):
            left_kw -= ahead[other] * rated_kw[other] * present[other, now]
            left -= ahead[other] * present[other, now]
        running[now] = min(max(np.ceil(left_kw / rated_kw[group]), left, 0), present[group, now])


@lru_cache(maxsize=1024)
def _step(size: int, step: tuple[float, ...], running: int) -> Floats:
    """[from, to]: the chances for the number of failed units, under one STEP of the timetable."""
    present, next_present, failure, running_failure, repair, returns_in_service = step
    matrix = np.eye(size)
    for failed in range(min(size, int(present) + 1)):
        runs = min(running, int(present) - failed)
        after = np.convolve(binomial(failed, 1 - repair), binomial(int(present) - failed - runs, failure))
        after = np.convolve(after, binomial(runs, max(min(running_failure, 1 - repair), failure)))
        for units in range(int(present), int(next_present), -1):  # One leaves, whatever its state.
            leaves = after * np.arange(units + 1) / units
            after = (after - leaves)[:-1] + leaves[1:]
        returning = binomial(max(int(next_present - present), 0), 1 - returns_in_service)
        matrix[failed] = _capped(np.convolve(after, returning), size)
    return matrix


def _capped(chances: Floats, size: int) -> Floats:
    return np.bincount(np.minimum(np.arange(len(chances)), size - 1), chances, size).astype(float)


@kernel
def _follow(start: Floats, matrices: Floats, kind: Ints, supply: Supply, spared: float, failed: _Failed) -> Floats:
    """Fill in one group's chances, and return their means.

    What use has done is forgotten when the bank may have left its envelope, and when the group is not `spared`.
    """
    (chance, stays, idle), held, size = failed, supply.envelope.held, len(start)
    for to in range(size):
        chance[to, 0] = idle[to, 0] = start[to]
    for now in range(len(kind) - 1):
        undisturbed = spared * min(held[now] * supply.service.stays[now] / max(held[now + 1], 1e-300), 1.0)
        for to in range(size):
            in_use = if_idle = 0.0
            for before in range(size):
                in_use += chance[before, now] * matrices[kind[now], 0, before, to]
                if_idle += idle[before, now] * matrices[kind[now], 1, before, to]
            chance[to, now + 1] = undisturbed * in_use + (1 - undisturbed) * if_idle
            stays[to, now], idle[to, now + 1] = spared * matrices[kind[now], 0, to, to], if_idle
    return np.array([chance[to].mean() for to in range(size)])


@kernel
def _loss(supply: Supply, failed: _Failed, rows: Ints, states: Ints, rated_kw: Floats, present: Ints) -> Floats:
    """[2, hour], over the `states`. Each group's chances start at its place in `rows`."""
    hours = len(supply.hours.firm_kw)
    loss, joint, capacity_kw = np.zeros((2, hours)), np.empty((3, hours)), np.empty(hours)
    for state in states:
        joint[:], capacity_kw[:] = 1.0, 0.0
        for group in range(len(rows)):
            row = rows[group] + state[group]
            for now in range(hours):
                capacity_kw[now] += rated_kw[group] * max(present[group, now] - state[group], 0)
                joint[0, now] *= failed.chance[row, now]
                joint[1, now] *= failed.stays[row, now]
                joint[2, now] *= failed.idle[row, now]
        if (capacity_kw < supply.hours.firm_kw).any():
            _add_loss(supply, _Failed(joint[0], joint[1], joint[2]), capacity_kw, loss)
    return loss


@kernel
def _add_loss(supply: Supply, state: _Failed, capacity_kw: Floats, loss: Floats) -> None:
    """The loss in one state of the generators. Its probability is kept apart by how far the bank has been drained."""
    bank, service, envelope, hours, sources = supply
    stored_kwh, chance, count = np.zeros(_MOST_CHARGES), np.zeros(_MOST_CHARGES), 0
    full_kw = can_give_kw(bank, bank.span_kwh)
    for now in range(len(capacity_kw)):
        # What has just come into this state may hold all that the envelope allows.
        new, kept, most_kwh = envelope.held[now] * state.chance[now], 0, envelope.stored_kwh[now]
        for place in range(min(count, _MOST_CHARGES - 1)):
            if stored_kwh[place] >= most_kwh:
                break
            new -= chance[place]
            if kept and stored_kwh[place] <= stored_kwh[kept - 1]:
                chance[kept - 1] += chance[place]
            else:
                stored_kwh[kept], chance[kept], kept = stored_kwh[place], chance[place], kept + 1
        stored_kwh[kept], chance[kept], count = most_kwh, max(new, 0.0), kept + 1

        out, may_be_full = service.out[now], max(1 - service.out[now] - envelope.held[now], 0.0)
        for source in range(len(sources.probability) if capacity_kw[now] < hours.firm_kw[now] else 0):
            firm_kw = capacity_kw[now] + sources.grid_up[source] * hours.grid_kw[now]
            short_kw = hours.firm_kw[now] - sources.renewable_kw[source, now] - firm_kw
            alone_kw = hours.firm_kw[now] if hours.forms_grid and firm_kw == 0 else short_kw
            if alone_kw <= 0:
                continue
            for place in range(count + 2):
                if place < count:
                    own = chance[place]
                    lost_kw = short_kw - can_give_kw(bank, stored_kwh[place]) if bank.span_kwh else alone_kw
                elif place == count:
                    own, lost_kw = out * state.idle[now], alone_kw
                else:
                    own, lost_kw = may_be_full * state.idle[now], short_kw - full_kw
                if lost_kw >= 2 * ROUNDING_KW:
                    loss[0, now] += sources.probability[source] * own
                    loss[1, now] += sources.probability[source] * own * lost_kw

        net_kw = hours.load_kw[now] - sources.renewable_kw[0, now] - hours.grid_kw[now] - capacity_kw[now]
        for place in range(count):
            stored_kwh[place] = charge_after(bank, stored_kwh[place], net_kw)
            chance[place] *= state.stays[now] * service.stays[now]
