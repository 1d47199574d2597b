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
    """Chances in each hour: for one group [failed units, hour], or for one state of all the groups."""

    chance: Floats  # Given that the bank is held to its envelope.
    stays: Floats  # That the number is the same an hour later.
    idle: Floats  # If no unit ever ran.


def hourly_loss(plant: Plant, availability: Availability, supply: Supply, always_on: int, as_listed: bool) -> Floats:
    """[2, hour]: the least chance of lost load, and its least expected size."""
    generators = slice(plant.generators)
    present = plant.chains["count"][generators, None] - availability.away[generators]
    rated_kw, steps = plant.groups["rated_kw"][generators], plant.timetable.steps
    held, to_start_kw = (
        supply.envelope.held,
        least_to_start_kw(supply.bank, supply.hours, supply.sources.renewable_kw[0], supply.envelope.stored_kwh),
    )
    groups, followed = [], False
    for index in range(plant.generators):
        running, undisturbed, own = np.zeros(plant.hours, np.int64), np.ones(plant.hours), availability.step_of[index]
        stays_spared = 1.0
        # Only one group's use is followed, so that the groups remain independent of one another.
        if not followed and present[index].any() and (steps["running_failure"] > steps["failure"])[own].any():
            others, followed = np.arange(plant.generators), True
            ahead = 1.0 * (others < index if as_listed else others != index)  # These may be started first.
            units = np.ceil((to_start_kw - (ahead * rated_kw) @ present - ROUNDING_KW) / rated_kw[index])
            running = np.clip(np.maximum(units, always_on - ahead @ present), 0, present[index]).astype(np.int64)
            stays_spared = availability.spared(generators)[1]
            undisturbed = np.minimum(held * supply.service.stays / np.maximum(np.roll(held, -1), 1e-300), 1)
        failed = _failed_units(plant, availability, index, running, undisturbed * stays_spared)
        groups.append(failed._replace(stays=failed.stays * stays_spared))

    loss = np.zeros((2, plant.hours))
    for state in _likely(groups):
        capacity_kw = rated_kw @ np.maximum(present - state[:, None], 0)
        if (capacity_kw < supply.hours.firm_kw).any():
            rows = [
                np.array([part[number] for part in group]) for group, number in zip(groups, state.tolist(), strict=True)
            ]
            _add_loss(supply, _Failed(*np.prod([np.ones((3, plant.hours)), *rows], axis=0)), capacity_kw, loss)
    return _with_common_outages(plant, availability, supply, loss)


def _likely(groups: list[_Failed]) -> Ints:
    """[state, group]: numbers of failed units."""
    states, probability = np.zeros((1, 0), np.int64), np.ones(1)
    for group in groups:
        chances = np.outer(probability, group.chance.mean(axis=1)).ravel()
        kept = np.argsort(-chances, kind="stable")[: min(_MOST_STATES, (chances > _NEGLIGIBLE).sum())]
        before, own = np.divmod(kept, len(group.chance))
        states, probability = np.column_stack([states[before], own]), chances[kept]
    return states


def _with_common_outages(plant: Plant, availability: Availability, supply: Supply, loss: Floats) -> Floats:
    """While just one common outage lasts, all that it spares counts as in service."""
    if not len(availability.common_chance):
        return loss
    first, hours, none = plant.generators, supply.hours, np.prod(1 - availability.common_chance)
    most_kw = np.vstack([np.outer(plant.groups["rated_kw"][:first], np.ones(plant.hours)), plant.unit_kw])
    most_kw = np.vstack([most_kw, np.full(plant.hours, can_give_kw(supply.bank, supply.bank.span_kwh)), hours.grid_kw])
    most_kw *= plant.chains["count"][:, None] - availability.away
    loss = none * loss
    for chance, covers in zip(availability.common_chance, availability.covers, strict=True):
        lost_kw = hours.firm_kw - most_kw[~covers].sum(axis=0)
        lost = lost_kw >= 2 * ROUNDING_KW
        loss += none * chance / (1 - chance) * np.array([lost, lost * lost_kw])
    return np.asarray(loss)


def _failed_units(plant: Plant, availability: Availability, group: int, running: Ints, undisturbed: Floats) -> _Failed:
    """If so many units run, where they can. With the chance 1 - `undisturbed`, what use has done is forgotten."""
    count, steps = int(plant.chains["count"][group]), plant.timetable.steps
    size, kinds = min(count, _MOST_FAILED) + 1, availability.step_of[group] * np.int64(count + 1) + running
    used = np.bincount(kinds) > 0
    pairs = [divmod(kind, count + 1) for kind in np.flatnonzero(used).tolist()]
    matrices = np.array([[_step(size, steps[step].item(), own) for own in (units, 0)] for step, units in pairs])
    first = _capped(binomial(count - int(availability.away[group, 0]), availability.least_out[group, 0].item()), size)
    return _follow(first, matrices, (np.cumsum(used) - 1)[kinds], undisturbed)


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
def _follow(first: Floats, matrices: Floats, kind: Ints, undisturbed: Floats) -> _Failed:
    """`matrices` is [kind, in use or idle, from, to]."""
    size, hours = len(first), len(kind)
    chance, stays, idle = np.zeros((size, hours)), np.zeros((size, hours)), np.zeros((size, hours))
    for to in range(size):
        chance[to, 0] = idle[to, 0] = first[to]
    for now in range(hours - 1):
        for to in range(size):
            in_use = if_idle = 0.0
            for failed in range(size):
                in_use += chance[failed, now] * matrices[kind[now], 0, failed, to]
                if_idle += idle[failed, now] * matrices[kind[now], 1, failed, to]
            chance[to, now + 1] = undisturbed[now] * in_use + (1 - undisturbed[now]) * if_idle
            stays[to, now], idle[to, now + 1] = matrices[kind[now], 0, to, to], if_idle
    return _Failed(chance, stays, idle)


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
