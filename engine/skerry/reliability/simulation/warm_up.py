"""How early, and with what charge, a chronological method must start so that no energy comes free.

The battery enters the series as it leaves it. So each method starts some hours before the series does, in its tail,
and counts nothing until hour 0. A pilot run finds how many: it runs the same sampled outages from an empty battery and
from a full one, ever earlier, until the two arrive at hour 0 with the same charge. Then the start no longer matters.
"""

import math
from typing import NamedTuple

import numpy as np

from skerry.arrays import HOURS_PER_YEAR
from skerry.reliability.plant.bank import BANK, Bank
from skerry.reliability.plant.model import Plant
from skerry.reliability.simulation.histories import NO_DRAWS, Batch, Schedule, simulate

SHORTEST_LEAD_H = 168

_PILOTS = 32
_REPAIR_TIMES = 4
_SAME_CHARGE = 1e-9  # Of the battery's span.


class WarmUp(NamedTuple):
    lead_h: int
    bank: Bank  # With the charge at the start of the lead.
    notes: tuple[str, ...] = ()


def warm_up(plant: Plant) -> WarmUp:
    bank, failing, series_h = plant.bank, plant.failing, plant.hours
    whole_h = series_h * -(-HOURS_PER_YEAR // series_h)
    first_h = SHORTEST_LEAD_H
    if len(failing):
        # The pilots seldom meet a long outage, and a short series magnifies whatever its start gets wrong.
        repair_times = _REPAIR_TIMES + 1.5 * math.log(max(HOURS_PER_YEAR / series_h, 1))
        first_h = int(max(first_h, repair_times * _longest_repair_h(plant)))
    # Failures that follow use start from idle units, and take a few repair times to build up.
    if plant.starts_afresh:
        return WarmUp(min(first_h, 2 * whole_h) if plant.follows_use else 0, bank)
    if not (span_kwh := bank.span_kwh):
        return WarmUp(min(first_h, 2 * whole_h) if plant.follows_use else SHORTEST_LEAD_H, bank)
    empty, full = bank._replace(start_kwh=0.0), bank._replace(start_kwh=span_kwh)
    pairs = _PILOTS if len(failing) else 1
    runs = np.arange(2 * pairs) // 2
    batch = Batch(np.uint64(0), runs, runs, np.array([empty, full] * pairs, BANK), len(runs))

    pilot = _regardless_of_use(plant) if plant.follows_use else plant
    leads_h = [first_h << doublings for doublings in range(whole_h.bit_length())]
    arrivals = []
    for lead_h in [*(lead_h for lead_h in leads_h if lead_h < whole_h), whole_h, 2 * whole_h]:
        from_empty, from_full = (
            simulate(pilot, Schedule(lead_h, 0, 1, np.zeros(1, np.int64)), batch, NO_DRAWS, False)
            .end_kwh.reshape(-1, 2)
            .T
        )
        agree = np.abs(from_full - from_empty).max() <= _SAME_CHARGE * span_kwh
        if agree and lead_h >= min(first_h, 2 * whole_h):
            return WarmUp(lead_h, full if from_full.mean() > span_kwh / 2 else empty)
        arrivals.append((from_empty.mean(), from_full.mean()))
    # The battery has not forgotten its start after two years. It drifts towards the end whose arrival has settled.
    rise, fall = np.abs(np.subtract(arrivals[-1], arrivals[-2]))
    fills = rise > fall + _SAME_CHARGE * span_kwh
    note = (
        "The battery's charge carries over from year to year, so results may depend a little on where it starts. It is "
        f"taken to be {'full' if fills else 'empty'} two years earlier. Set battery.soc_initial to choose."
    )
    return WarmUp(2 * whole_h, full if fills else empty, (note,))


def _longest_repair_h(plant: Plant) -> float:
    """In the series' usual mix of weather."""
    timetable = plant.timetable
    if not timetable.varies:
        return float(plant.failing["down_h"].max())
    fails = (timetable.chains["unavailability"] + timetable.chains["follows_use"]) * timetable.chains["count"] > 0
    return float(1 / timetable.steps["repair"][timetable.step_of[fails]].mean(axis=1).min())


def _regardless_of_use(plant: Plant) -> Plant:
    """Every unit fails as if it ran, so that both runs of a pilot meet the same outages."""
    steps = plant.timetable.steps.copy()
    steps["failure"] = steps["running_failure"]
    return plant.with_rule(starts_can_fail=False)._replace(timetable=plant.timetable._replace(steps=steps))
