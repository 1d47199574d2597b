"""Sampled failures and repairs, as rare events on a calendar.

A unit's history is a row of spells, in service and out by turns. Spell 0 covers hour 0, and the others are numbered
forwards and backwards from it. Each spell's length is a hash of (seed, run, group name, unit, spell number). So a
history does not depend on threads, on the rest of the design, or on how long before hour 0 the simulation starts.
"""

import math

import numpy as np

from skerry.arrays import Ints
from skerry.compiled import kernel
from skerry.reliability.dispatch import Struct

UNIT = np.dtype(
    [("key", "u8"), ("spell", "i8"), ("next", "i8"), ("group", "i8"), ("lane", "i8"), ("up", "?")], align=True
)
"""One unit in one lane. `next` links the units whose spells end in the same hour."""

NONE = -1
_LONGEST_SPELL_H = 1e15
_STATE_DRAW, _PAST_DRAW = 1 << 40, 1 << 41  # Counters that no spell number reaches.


@kernel
def _mix(key: np.uint64, counter: int) -> np.uint64:
    """SplitMix64 (Steele, Lea and Flood 2014), which can jump to any place in its stream."""
    bits = key + np.uint64(counter + 1) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@kernel
def _uniform(key: np.uint64, counter: int) -> float:
    return (float(_mix(key, counter) >> np.uint64(12)) + 0.5) / 2.0**52


@kernel
def _spell_h(key: np.uint64, counter: int, up: bool, chain: Struct) -> int:
    """A geometric number of hours, from 1."""
    ends = min(max(chain.fails if up else chain.mends, 1e-300), 1 - 1e-16)
    return 1 + int(min(math.log(_uniform(key, counter)) / math.log1p(-ends), _LONGEST_SPELL_H))


@kernel
def _enter(units: Struct, index: int, calendar: Ints, slot: int) -> None:
    if slot < len(calendar):
        units[index].next, calendar[slot] = calendar[slot], index


@kernel
def failing_units(chains: Struct) -> int:
    total = 0
    for chain in chains:
        total += chain.count if chain.unavailability > 0 else 0
    return total


@kernel
def begin(
    chains: Struct, seed: np.uint64, runs: Ints, lead_h: int, groups: Struct, units: Struct, calendar: Ints
) -> None:
    """Put every unit of every lane in its state at hour `-lead_h`, which is the calendar's first slot."""
    calendar[:] = NONE
    index = 0
    for group in range(len(chains)):
        chain = chains[group]
        groups[group].up[:] = chain.count
        for lane in range(len(runs)):
            for number in range(chain.count if chain.unavailability > 0 else 0):
                key = _mix(_mix(seed ^ chain.key, runs[lane]), number)
                up, spell = _uniform(key, _STATE_DRAW) >= chain.unavailability, 0
                # The chain is reversible and memoryless, so its past is drawn just as its future is.
                start, end = 1 - _spell_h(key, _PAST_DRAW, up, chain), _spell_h(key, 0, up, chain)
                while start > -lead_h:
                    up, spell = not up, spell - 1
                    start, end = start - _spell_h(key, spell, up, chain), start
                unit = units[index]
                unit.key, unit.spell, unit.group, unit.lane, unit.up = key, spell, group, lane, up
                groups[group].up[lane] -= 0.0 if up else 1.0
                _enter(units, index, calendar, end + lead_h)
                index += 1


@kernel
def advance(chains: Struct, slot: int, lead_h: int, groups: Struct, units: Struct, calendar: Ints) -> None:
    """Fail or mend the units whose spells end as this slot's hour starts."""
    index = calendar[slot]
    while index != NONE:
        unit = units[index]
        following = unit.next
        unit.up, unit.spell = not unit.up, unit.spell + 1
        groups[unit.group].up[unit.lane] += 1.0 if unit.up else -1.0
        # Spell 0 was drawn from hour 0 onwards.
        counted_from = lead_h if unit.spell == 0 else slot
        _enter(units, index, calendar, counted_from + _spell_h(unit.key, unit.spell, unit.up, chains[unit.group]))
        index = following
