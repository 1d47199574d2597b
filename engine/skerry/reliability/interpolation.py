"""Figures at evenly spaced places, from their values at a few of them."""

from functools import lru_cache

import numpy as np

from skerry.arrays import Floats

_MOST_NODES = 4
_WIDEST_RATIO = 50  # A figure that spans more may have risen from nothing, which its logarithm would hide.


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
