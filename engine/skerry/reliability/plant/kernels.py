"""The loops over hours that planned outages and the timetable need."""

import numpy as np

from skerry.arrays import Floats, Ints
from skerry.compiled import kernel


@kernel
def periodic_unavailability(failure: Floats, repair: Floats) -> Floats:
    """The chance of being out in each hour, such that the series ends with the chance that it starts with."""
    out, from_start = np.zeros(len(failure) + 1), np.ones(len(failure) + 1)
    for now in range(len(failure)):
        carried = 1 - failure[now] - repair[now]
        out[now + 1], from_start[now + 1] = failure[now] + carried * out[now], carried * from_start[now]
    out += from_start * out[-1] / max(1 - from_start[-1], 1e-300)
    return np.minimum(out[:-1], 1.0)


@kernel
def stretch_sums(cost: Floats, years_h: Ints, starts_h: Ints, duration_h: int) -> tuple[Floats, float]:
    """For each start, the cost of a stretch that recurs in each year; and the size of the sums that were rounded.

    The years begin at `years_h`. A stretch that runs past the series' end goes on at its start.
    """
    hours, total, largest = len(cost), 0.0, 0.0
    running, sums = np.zeros(hours + duration_h + 1), np.zeros(len(starts_h))
    for now in range(hours + duration_h):
        total += cost[now if now < hours else now - hours]
        running[now + 1], largest = total, max(largest, abs(total))
    for year_h in years_h:
        for index in range(len(starts_h)):
            first = year_h + starts_h[index]
            if first < hours:
                sums[index] += running[first + duration_h] - running[first]
    return sums, largest


@kernel
def add_shortfalls(capacity_kw: Floats, probability: Floats, demand_kw: Floats, rounding_kw: float, to: Floats) -> None:
    """Add `CapacityTable.shortfall` to the two rows of `to`."""
    rows, place = len(capacity_kw), 0
    below, below_kw = np.zeros(rows + 1), np.zeros(rows + 1)
    for row in range(rows):
        below[row + 1] = below[row] + probability[row]
        below_kw[row + 1] = below_kw[row] + probability[row] * capacity_kw[row]
    for now in range(len(demand_kw)):
        needed_kw = demand_kw[now] - rounding_kw
        # The row of the hour before usually still holds.
        if (place < rows and capacity_kw[place] <= needed_kw) or (place > 0 and capacity_kw[place - 1] > needed_kw):
            place, end = 0, rows
            while place < end:
                middle = (place + end) // 2
                place, end = (middle + 1, end) if capacity_kw[middle] <= needed_kw else (place, middle)
        to[0, now] += below[place]
        to[1, now] += below[place] * demand_kw[now] - below_kw[place]
