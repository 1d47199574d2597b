"""Sampled failures and repairs, as rare events on a calendar.

A unit's history is a series of spells, alternately in service and out. Spell 0 covers hour 0, and the others are
numbered forwards and backwards from it. Each spell's length is a hash of (seed, run, group name, unit, spell number).
So a history does not depend on threads, on the rest of the design, or on how long before hour 0 the simulation starts.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from skerry.arrays import Ints
from skerry.compiled import inner_kernel
from skerry.reliability.records import Struct
from skerry.vectors import unsigned

UNIT = np.dtype(
    [("key", "u8"), ("spell", "i8"), ("next_spell_h", "i8")]
    + [(name, "i4") for name in ("next", "group", "history")]
    + [("up", "?")],
    align=True,
)
"""One unit in one history. `next` links the units whose spells end in the same hour. A spell's length is drawn one
spell ahead, so that nothing waits for it."""

NONE = -1
_LONGEST_SPELL_H = 1e15
_STATE_DRAW, _PAST_DRAW = 1 << 40, 1 << 41  # Counters that no spell number reaches.


class Calendar(NamedTuple):
    units: Struct  # A UNIT for each unit that can fail, in each history.
    first_unit: NDArray[np.int32]  # By hour, from hour -lead_h: the first of the units whose spells end as it starts.
    lead_h: int


@inner_kernel
def mix(key: np.uint64, counter: int) -> np.uint64:
    """SplitMix64 (Steele, Lea and Flood 2014), which can jump to any place in its stream."""
    bits = key + np.uint64(counter + 1) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inner_kernel
def uniform(key: np.uint64, counter: int) -> float:
    return (float(mix(key, counter) >> np.uint64(12)) + 0.5) / 2.0**52


@inner_kernel
def _spell_h(key: np.uint64, counter: int, up: bool, chain: Struct) -> int:
    """A geometric number of hours, from 1."""
    return 1 + int(min(-math.log(uniform(key, counter)) * (chain.up_h if up else chain.down_h), _LONGEST_SPELL_H))


@inner_kernel
def _enter(calendar: Calendar, index: int, hour: int) -> None:
    slot = hour + calendar.lead_h
    if slot < len(calendar.first_unit):
        calendar.units[unsigned(index)].next = calendar.first_unit[unsigned(slot)]
        calendar.first_unit[unsigned(slot)] = index


@inner_kernel
def begin(chains: Struct, seed: np.uint64, runs: Ints, calendar: Calendar) -> int:
    """Put every unit of every history in its state at the calendar's first hour. Returns the number of units."""
    for slot in range(len(calendar.first_unit)):
        calendar.first_unit[slot] = NONE
    index = 0
    for group in range(len(chains)):
        chain = chains[group]
        for history in range(len(runs)):
            for number in range(chain.count if chain.unavailability > 0 else 0):
                key = mix(mix(seed ^ chain.key, runs[history]), number)
                up, spell = uniform(key, _STATE_DRAW) >= chain.unavailability, 0
                # The chain is reversible and memoryless, so its past is drawn just as its future is.
                start, end = 1 - _spell_h(key, _PAST_DRAW, up, chain), _spell_h(key, 0, up, chain)
                while start > -calendar.lead_h:
                    up, spell = not up, spell - 1
                    start, end = start - _spell_h(key, spell, up, chain), start
                unit = calendar.units[index]
                unit.key, unit.spell, unit.group, unit.history, unit.up = key, spell, group, history, up
                unit.next_spell_h = _spell_h(key, spell + 1, not up, chain)
                _enter(calendar, index, end)
                index += 1
    return index


@inner_kernel
def end_spell(chains: Struct, calendar: Calendar, index: int, now: int) -> int:
    """Fail or repair a unit whose spell ends as this hour starts. Returns the next such unit."""
    unit = calendar.units[unsigned(index)]
    following: int = unit.next
    unit.up, unit.spell = not unit.up, unit.spell + 1
    counted_from = 0 if unit.spell == 0 else now  # Spell 0 was drawn from hour 0 onwards.
    _enter(calendar, index, counted_from + unit.next_spell_h)
    unit.next_spell_h = _spell_h(unit.key, unit.spell + 1, not unit.up, chains[unsigned(unit.group)])
    return following
