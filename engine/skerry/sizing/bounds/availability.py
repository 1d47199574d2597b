"""The most that a plant's equipment can be in service in each hour, however it is dispatched.

docs/sizing-bounds.md gives the arguments.
"""

import numpy as np

from skerry.arrays import Floats, Ints
from skerry.reliability.plant.model import Plant, plant_of
from skerry.sizing.bounds.envelope import Service
from skerry.study.model import Study

_HARSH_SHARES = (0.5, 0.8, 0.95)  # Where outage rates vary, the hours are told apart at these quantiles.


def shared_plant(largest: Study) -> Plant:
    """For all the designs up to this one, so without the outages that Skerry places for each.

    The largest may itself have more sets of generators than can be compared.
    """
    unscheduled = {f"{group.name}.planned_outage_h": 0 for group in largest.equipment}
    plant = plant_of(largest.with_changes(unscheduled | {"dispatch.commitment": "listed"}))
    return plant.with_rule(commits_cheapest=largest.dispatch.commitment == "cheapest")


class Availability:
    """Its arrays are [group, hour]. Common outages are apart from each group's own outages."""

    def __init__(self, plant: Plant) -> None:
        self._plant, table, groups = plant, plant.timetable, len(plant.groups)
        self.step_of = np.broadcast_to(table.step_of[:groups], (groups, plant.hours)).copy()
        self.away: Ints = plant.chains["count"][:, None] - table.steps["present"].astype(np.int64)[self.step_of]
        own = 1 - table.availability[:groups] if table.varies else plant.chains["unavailability"][:, None]
        self.least_out: Floats = np.broadcast_to(own, self.step_of.shape)  # That of a unit which never runs.
        self.covers, commons = table.covers, table.step_of[groups:, 0]
        self.common_chance, self._common_failure = 1 - table.availability[groups:, 0], table.steps["failure"][commons]

    def spared(self, groups: slice | int) -> tuple[float, float]:
        """The chance that no common outage has taken any of these groups, and that none does in the next hour."""
        strikes = self.covers[:, groups].any(axis=1) if isinstance(groups, slice) else self.covers[:, groups]
        return float(np.prod(1 - self.common_chance[strikes])), float(np.prod(1 - self._common_failure[strikes]))

    def battery(self, *, scheduled: bool) -> Service:
        """If it has a `scheduled` outage at a time that is not known, it can be relied on in no hour."""
        steps, own, (spared, stays_spared) = self._plant.timetable.steps, self.step_of[-2], self.spared(-2)
        up = steps["present"][own] * (1 - self.least_out[-2])
        stays = (steps["next_present"] * (1 - steps["failure"]) * stays_spared)[own]
        return Service(up * spared * (not scheduled), stays, 1 - up)

    def conditions(self) -> Ints:
        """A number for each hour. Hours that share one have the same generators away, and like outage rates."""
        generators, kind = slice(self._plant.generators), np.zeros(self._plant.hours, np.int64)
        if not self._plant.timetable.varies:
            return kind
        rate = self.least_out[generators].sum(axis=0)
        varies = np.ptp(rate) > 1e-6
        for row in (*self.away[generators], *[np.digitize(rate, np.quantile(rate, _HARSH_SHARES))] * int(varies)):
            if np.ptp(row):
                kind = kind * (row.max() + 1) + row
                kind = (np.cumsum(np.bincount(kind) > 0) - 1)[kind]
        return kind
