"""Which of a project's years are evaluated, and what is known of the others.

The years between two replacements of the battery or the PV form a *stretch*, in which fuel, running hours and the other
amounts that cost money change smoothly. They are interpolated, and a year is added wherever the error may exceed the
tolerance. Lost load is too uneven to interpolate, so every year that could be the worst for a figure is evaluated.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from skerry.arrays import Floats

_SAFETY = 0.5  # An estimated error must be within this share of the tolerance.
_ERRORS = 2.0  # A year could be the worst if it is within so many estimated errors of that,
_UNEVENNESS = 0.5  # plus this share of the change between the evaluated years on either side.
_NEAR = 1.25  # Near a limit, or near a peak between the ends, a year is evaluated if it is within this factor of it.
_WIDEST_GAP = 1.2  # Of the load. A further generator starts at some load, and a wider gap could hide that.
_MOST_NODES = 4
_WIDEST_RATIO = 50  # A figure that spans more may have risen from nothing, which its logarithm would hide.


class Conditions(NamedTuple):
    """One project year, as multiples of the study's own load, battery capacity and rating of each PV group."""

    load: float
    capacity: float
    pv: tuple[float, ...] = ()


class Observed(NamedTuple):
    """What is needed of an evaluated year."""

    amounts: Floats
    scales: Floats  # For each amount, the size against which its error counts.
    risks: Floats  # The figures that can be limited, each such that more is worse.


class Stretch:
    """`ahead` are the years as they would be if the battery were not replaced. The first `length` are real."""

    def __init__(self, ahead: Sequence[Conditions], known: dict[Conditions, Observed]) -> None:
        self.ahead, self.length, self._known = ahead, len(ahead), known

    @property
    def years(self) -> Sequence[Conditions]:
        return self.ahead[: self.length]

    @property
    def nodes(self) -> tuple[int, ...]:
        return tuple(place for place, year in enumerate(self.ahead) if year in self._known)

    def estimate(self, part: Callable[[Observed], Floats]) -> tuple[Floats, Floats]:
        """[year ahead, figure]: the values and their errors."""
        nodes = self.nodes
        return interpolated(nodes, np.array([part(self._known[self.ahead[node]]) for node in nodes]), len(self.ahead))

    def ends(self) -> list[Conditions]:
        return self._unknown([self.length - 1, 0])

    def first_choice(self) -> list[Conditions]:
        """Both ends, and as many years between them as it takes to judge the error. The last year comes first."""
        last, nodes = self.length - 1, set(self.nodes)
        if nodes >= {0, last} and len(nodes) >= min(self.length, 3):
            return []
        spread = abs(math.log(self.ahead[last].load / self.ahead[0].load))
        gaps = max(2 if last < 8 else 3, math.ceil(spread / math.log(_WIDEST_GAP)))
        inner = [] if nodes - {0, last} else [round(last * gap / gaps) for gap in range(gaps - 1, 0, -1)]
        return self._unknown([last, *inner, 0])

    def too_rough(self, tolerance: float) -> list[Conditions]:
        """The year whose amounts are the least certain, if they are not certain enough."""
        for before, after in pairwise(self.nodes):
            low, high = sorted((self.ahead[before].load, self.ahead[after].load))
            if high > _WIDEST_GAP * low and (before + after) // 2 in range(before + 1, self.length):
                return self._unknown([(before + after) // 2])
        errors, scales = self.estimate(lambda year: year.amounts)[1], self.estimate(lambda year: year.scales)[0]
        excess = (errors - _SAFETY * tolerance * scales)[: self.length] / np.maximum(scales[: self.length], 1e-9)
        return self._unknown([int(excess.max(axis=1).argmax())] if excess.max() > 0 else [])

    def maybe_worst(self, worst: Floats, limits: Floats) -> list[Conditions]:
        """The year that is the most likely to be worse than the `worst` so far, if any could be."""
        (risks, errors), nodes, places = (
            self.estimate(lambda year: year.risks),
            np.array(self.nodes),
            np.arange(self.length),
        )
        after = nodes[np.searchsorted(nodes, places)]
        before = nodes[np.searchsorted(nodes, places, side="right") - 1]
        nearest = np.minimum(places - before, after - places)
        uneven = np.abs(risks[after] - risks[before]) * (np.sqrt(nearest) / np.maximum(after - before, 1))[:, None]
        risks = risks[places]
        most = risks + _ERRORS * errors[places] + _UNEVENNESS * uneven
        peaks = risks.max(axis=0) > risks[[0, -1]].max(axis=0) * (1 + 1e-6)
        near = ((worst <= limits) & (_NEAR * risks > limits)) | (peaks & (risks < worst * (1 - 1e-6)))
        most = np.where(near, np.maximum(most, _NEAR * risks), most)
        excess = ((most - worst * (1 + 1e-9)) / np.maximum(worst, 1e-9)).max(axis=1) * (nearest > 0)
        return self._unknown([int(excess.argmax())] if excess.max() > 0 else [])

    def _unknown(self, places: Iterable[int]) -> list[Conditions]:
        return [self.ahead[place] for place in places if self.ahead[place] not in self._known]


def interpolated(nodes: tuple[int, ...], values: Floats, places: int) -> tuple[Floats, Floats]:
    """[place, figure]: each estimate and its error, from the values, which are [node, figure] and not negative.

    The estimate is the cubic through the nearest four nodes, of the logarithm where that suits the figure. Its error
    is the change from leaving the farthest of them out. Beyond the last node, the figures stay as they are there.
    """
    logged = values.min(axis=0) * _WIDEST_RATIO > values.max(axis=0)
    both = _weights(nodes, places) @ np.where(logged, np.log(np.where(logged, values, 1)), values)
    estimates, rougher = np.where(logged, np.exp(np.where(logged, both, 0)), np.maximum(both, 0))
    errors = np.abs(estimates - rougher)
    estimates[list(nodes)], errors[list(nodes)] = values, 0
    return estimates, errors


@lru_cache(maxsize=1024)
def _weights(nodes: tuple[int, ...], places: int) -> Floats:
    """[order, place, node]: Lagrange's weights, with and without the farthest node."""
    weights = np.zeros((2, places, len(nodes)))
    for place in range(places):
        at = min(place, nodes[-1])
        after = next(index for index, node in enumerate(nodes) if node >= at)
        around = {max(after - 1, 0), after}
        nearest = sorted(range(len(nodes)), key=lambda index: (index not in around, abs(nodes[index] - at)))
        count = min(len(nodes), _MOST_NODES)
        for row, used in zip(weights[:, place], (nearest[:count], nearest[: max(count - 1, 1)]), strict=True):
            for index in used:
                others = [nodes[other] for other in used if other != index]
                row[index] = np.prod([(at - other) / (nodes[index] - other) for other in others])
    return weights
