"""The grids that the exact method tries on a study: how fine the first is, and what each may overlook."""

import math

import numpy as np

from skerry.arrays import Ints
from skerry.reliability.dispatch.ledger import INTERRUPTIONS, LOSS_H, LOST_KWH
from skerry.reliability.exact.cells import Grid
from skerry.reliability.exact.passes import Pass
from skerry.reliability.exact.state_space import StateSpace
from skerry.reliability.plant.model import Plant
from skerry.reliability.records import ROUNDING_KW
from skerry.study.operation import Dispatch

_MOST_LEVELS = 2048
_MOST_FIRST_LEVELS = 32
_MOST_CELLS = 1 << 17
_FEWEST_CELL_HOURS = 400_000
_USUAL_CHANCE = 3e-4  # Of an interruption starting in an hour.
_LEAST_NEGLIGIBLE = 1e-24
_DROPPABLE = 0.2  # Of the tolerance: the most that the states which are dropped to save time could add.
_SHORT_SERIES_H = 672
_RECURRING = 0.02  # Of the hours.
_MERGED_HARM = 0.1  # The loss that a repaired battery's merged charge may hide, beside what its absence would cause.


class ChargeGrids:
    """Each grid is made from the pass on the one before. The first has none to go by."""

    def __init__(self, plant: Plant, space: StateSpace, most: int, dispatch: Dispatch, tolerance: float) -> None:
        self._plant, self._space, self._most, self._count = plant, space, most, min(space.size, most)
        self._tolerance, self._demand_kwh = tolerance, max(plant.load_kw.sum(), ROUNDING_KW)
        net_kw = _recurring_net_kw(plant)
        self._hours_of_load = plant.bank.span_kwh * plant.hours / self._demand_kwh
        self._most_overlooked_kw = (
            _least_real_shortfall_kw(plant, space.likeliest(most)[0], net_kw) / 2 if net_kw else 0.0
        )
        self.most_levels = min(_MOST_LEVELS, _MOST_CELLS // self._count)
        self.first_levels = _MOST_FIRST_LEVELS if net_kw else self._fewest_levels()
        self._recurs = bool(net_kw)

        # Where a small change in charge can make a large one, convergence is erratic and must be seen for longer.
        self.erratic = dispatch.strategy in ("time-of-day", "cycle-charging") or dispatch.battery_rests
        self.small_changes = 3 if net_kw or (self.erratic and plant.hours < _SHORT_SERIES_H) else 1

    def grid(self, levels: int, before: Pass | None) -> Grid:
        """What it pools is negligible beside the chance of an interruption in an hour."""
        share = self._tolerance * min(24, 600 / self._count) / levels
        # The first grid only serves to judge the second.
        chance = min(_USUAL_CHANCE, before.totals[INTERRUPTIONS] / self._plant.hours) if before else 3 * _USUAL_CHANCE
        overlooked_kw = min(0.1 * self._plant.bank.span_kwh / levels, self._most_overlooked_kw)
        least_branch = max(1e-3 * share * self._least_figure(before), Grid._field_defaults["least_branch"])
        return Grid(
            levels,
            max(chance * share, _LEAST_NEGLIGIBLE),
            overlooked_kw,
            least_branch,
            self.erratic,
            1.0 if self._recurs else self._fineness_while_out(before),
            (0, 0) if self._recurs else self._around_kept(levels),
        )

    def most_states(self, before: Pass | None) -> int:
        droppable = _DROPPABLE * self._tolerance * self._least_figure(before)
        return self._space.enough(self._most, droppable * (1 if before else 5))

    def _least_figure(self, before: Pass | None) -> float:
        """The least of the figures for lost load, each as a share of what it would be if all load were always lost."""
        plant = self._plant
        if before is None:  # A guess: the chance that every generator is out, and the grid too.
            firm = [*self._space.axes[: plant.generators], self._space.axes[len(plant.groups) - 1]]
            return min(_USUAL_CHANCE, math.prod(axis.rate**axis.units for axis in firm))
        hours = min(before.totals[LOSS_H], before.totals[INTERRUPTIONS])
        return float(min(_USUAL_CHANCE, hours / plant.hours, before.totals[LOST_KWH] / self._demand_kwh))

    def _fewest_levels(self) -> int:
        # A level must not be so deep that hours of discharge fit inside it, or two grids could agree and both be wrong.
        # With few states and hours errors do not average out, but then a finer grid costs little.
        affordable = _FEWEST_CELL_HOURS * min(0.01 / self._tolerance, 1) / (self._count * self._plant.hours)
        return min(2 * math.ceil(max(self._hours_of_load, affordable) / 2), _MOST_FIRST_LEVELS)

    def _around_kept(self, levels: int) -> tuple[int, int]:
        """Outages are ridden through below the kept charge, so that part gets at least half of the levels.

        Both parts must double, or two grids would agree only because they are the same where it matters.
        """
        first, kept = self.first_levels, float(self._plant.rule["kept_per_span"][0])
        below, above = max(round(first * max(kept, 0.5)), 2), max(round(first * min(1 - kept, 0.5)), 1)
        return below * levels // first, above * levels // first

    def _fineness_while_out(self, before: Pass | None) -> float:
        """A failed battery's charge matters only for a cycle after its repair, so it can do with far deeper levels.

        The error grows with the square of their depth, and with the weight of those cycles: their share of the time,
        or of the lost load. The second is far larger where little but the battery's failures loses load. Unless both
        are too small to matter, the levels must differ between the first two grids, so that the estimate covers them.
        """
        battery, cycle_h = self._plant.chains[-2], 2 * self._hours_of_load + 1
        just_repaired = battery["unavailability"] * battery["repair_chance"] * cycle_h
        if before and before.state_loss_h.any():
            share = np.average(before.states.failed[len(self._plant.groups) - 2], weights=before.state_loss_h)
            # Even a small battery may be all that covers the day's peak.
            just_repaired = max(just_repaired, _MERGED_HARM * share * battery["repair_chance"] * max(cycle_h, 24))
        least = 1 / self.first_levels if just_repaired > _DROPPABLE * self._tolerance else 0.0
        return min(max(math.sqrt(just_repaired / self._tolerance) / 10, least), 1.0)


def one_charge(plant: Plant) -> Grid:
    """For a plant that has no battery or never fails, and so has only one charge at a time."""
    return Grid(int(plant.bank.span_kwh > 0), _LEAST_NEGLIGIBLE, 0.0)


def _recurring_net_kw(plant: Plant) -> float | None:
    """The net load that recurs, as in a textbook case, if one does.

    Much probability may then sit at a charge that lasts exactly so many hours. Merging it with any lower charge would
    turn all of it into a loss, or start a generator. So such a study gets a fine grid, on which a tenth of a level
    of missing charge is overlooked.
    """
    net_kw = np.sort(plant.load_kw - plant.renewable_kw)
    apart = math.ceil(_RECURRING * len(net_kw)) - 1
    recurring_kw = net_kw[apart:][(net_kw[apart:] == net_kw[: len(net_kw) - apart]) & (net_kw[apart:] > 0)]
    values_kw, hours = np.unique(recurring_kw, return_counts=True)
    return float(values_kw[hours.argmax()]) if len(hours) else None


def _least_real_shortfall_kw(plant: Plant, failed: Ints, net_kw: float) -> float:
    """The least by which a full battery truly misses a whole number of hours, which must not be overlooked."""
    generators = slice(plant.generators)
    deficits_kw = (
        net_kw - (plant.chains["count"][generators] - failed[:, generators]) @ plant.groups["rated_kw"][generators]
    )
    deficits_kw = np.append(deficits_kw, [net_kw] * bool(len(plant.timetable.covers)))  # A common outage takes all.
    deficits_kw = deficits_kw[deficits_kw > ROUNDING_KW]
    misses_kw = -plant.bank.span_kwh * plant.rule["discharge_efficiency"][0] % deficits_kw
    return float(misses_kw[misses_kw >= ROUNDING_KW].min(initial=math.inf))
