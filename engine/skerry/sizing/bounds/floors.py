"""Lower bounds ("floors") on the load that a design must lose.

These hold for the chronological model, that of the exact and Monte Carlo methods. docs/sizing-bounds.md argues each.
"""

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from skerry.arrays import HOURS_PER_YEAR, Floats, Ints
from skerry.reliability.capacity import units_in_service, with_group
from skerry.reliability.plant.model import has_random_load, has_random_sun, plant_of, weather_years_of
from skerry.reliability.records import ROUNDING_KW
from skerry.sizing.bounds import envelope
from skerry.sizing.bounds.availability import Availability, shared_plant
from skerry.sizing.bounds.envelope import BINS, Hours, Parts, Sources, Storage
from skerry.sizing.bounds.long_outages import Fleet, hourly_loss, without_returns
from skerry.sizing.space import banks_of
from skerry.study.model import Study

LOLE_H, LOST_KWH = range(2)
"""A row of floors, for 8760 hours at the bus."""

Counts = tuple[int, ...]

_ARGUED_STRATEGIES = {"load-following", "cycle-charging", "standby", "time-of-day"}
_MOST_SOURCE_STATES = 24
_MOST_GENERATOR_STATES = 256
_NEGLIGIBLE = 1e-4


def floors_hold(largest: Study) -> bool:
    """Whether the arguments cover every design up to this one."""
    beyond = largest.dispatch.ramp_fraction_per_h or has_random_load(largest) or has_random_sun(largest)
    return not beyond and largest.dispatch.strategy in _ARGUED_STRATEGIES


def periods_of(study: Study) -> list[slice]:
    """The hours that get floors: the whole series, and then each weather year if the limits apply to those."""
    years = weather_years_of(study.series).tolist() if study.limits.weather != "mean" else []
    return [slice(0, study.series.hours), *(slice(start_h, end_h) for _, start_h, end_h in years)]


class _Division(NamedTuple):
    parts: Parts
    in_period: Floats  # [period, part]
    outages: list[
        tuple[Ints, Floats]
    ]  # For each condition: the generators that are away, and their least outage rates.


class Floors:
    """The floors, by [period, floor], of the designs that differ from `largest` in their counts alone.

    With `schedules`, they are for `largest` alone, and know where Skerry places its planned outages.
    """

    def __init__(self, largest: Study, *, schedules: bool = False) -> None:
        self._study, rule = largest, largest.dispatch
        plant = self._plant = plant_of(largest) if schedules else shared_plant(largest)
        self._availability, self._periods = Availability(plant), periods_of(largest)
        stressed_kw = rule.reserve_kw + (1 + rule.reserve_load_fraction) * plant.load_kw
        leads = plant.battery_leads.astype(float)
        helps = plant.rule["has_reserve"][0] or rule.min_running_generators or rule.run_on_to_soc
        self._hours = Hours(
            plant.load_kw,
            (1 - plant.controllable) * plant.load_kw,
            stressed_kw if plant.rule["has_reserve"][0] else np.zeros(0),
            1 - rule.reserve_renewable_fraction,
            leads,
            leads * (rule.strategy != "cycle-charging" and not rule.battery_rests),
            leads * (not helps),
            np.array(plant.grid_kw),
            float(min((group.rated_kw for group in largest.generators), default=0.0) * rule.reserve_largest_unit),
            rule.grid_forming,
        )
        self._bin_kw = max(float(plant.load_kw.max()), ROUNDING_KW) / (BINS - 1)
        self._unplaced = {group.name for group in largest.equipment if group.planned_outage_h and not schedules}
        self._service = self._availability.battery(
            scheduled=bool(largest.battery and largest.battery.name in self._unplaced)
        )
        self._to_year = np.array([[HOURS_PER_YEAR / (period.stop - period.start)] for period in self._periods])
        self._renewables = slice(plant.generators, len(plant.groups) - 2)
        self._always_first = bool(self._hours.goes_first.all())
        self._least_rates = tuple(self._availability.least_out.min(axis=1).tolist())
        self._banks: dict[Counts, Storage] = {}
        self._losses: dict[Counts, Floats] = {}

    def quick(self, designs: Sequence[Counts]) -> list[Floats]:
        """Designs in a row that differ only in their generators share most of the work."""
        first, (parts, in_period, _), floors = self._plant.generators, self._division, list[Floats]()
        for renewables, group in groupby(designs, itemgetter(self._renewables)):
            own = list(group)
            rows, losses = (
                np.array([self._row(counts) for counts in own]),
                np.array([self._loss(counts[:first]) for counts in own]),
            )
            by_part = envelope.expected_loss(
                rows, losses, self._service, self._hours, self._sources(renewables), parts, self._bin_kw
            )
            floors += list(self._to_year * (in_period @ by_part))
        return floors

    def hour_by_hour(self, counts: Counts) -> Floats:
        """Slower, and tighter where outages last or follow use."""
        rule, plant, sources = self._study.dispatch, self._plant, self._sources(counts[self._renewables])
        supply = envelope.supply_of(np.array(self._row(counts)), self._service, self._hours, sources)
        forms_alone = rule.grid_forming and not (supply.bank.span_kwh or plant.grid_kw.any())
        always_on = max(rule.min_running_generators, int(forms_alone and plant.load_kw.all()))
        fleet = Fleet(np.array(counts[: self._renewables.stop], np.int64), always_on, rule.commitment == "listed")
        loss = hourly_loss(plant, self._availability, supply, fleet)
        returns = self._returns(counts)

        def total(period: slice) -> Floats:
            years = np.array_split(loss[:, period], max((period.stop - period.start) // HOURS_PER_YEAR, 1), axis=1)
            return np.asarray(sum(without_returns(np.ascontiguousarray(year), *returns) for year in years))

        return np.asarray(self._to_year * [total(period) for period in self._periods])

    def _returns(self, counts: Counts) -> tuple[int, float]:
        """The generators that return from maintenance at times not known here, and their least chance of repair."""
        groups = [
            index
            for index, group in enumerate(self._study.generators)
            if group.name in self._unplaced and (group.forced_outage_rate or group.running_hours_to_failure)
        ]
        repairs = self._plant.timetable.steps["repair"][self._availability.step_of[groups]]
        return sum(counts[index] for index in groups), float(repairs.min(initial=1))

    def _row(self, counts: Counts) -> tuple[float, ...]:
        """The design as `envelope.supply_of` takes it. What does not change the most charge is left at 0."""
        generators, bank = counts[: self._renewables.start], self._bank(counts[self._renewables.stop :])
        if not bank.span_kwh:
            return *bank, 0.0, 0.0
        all_kw = sum(group.rated_kw * count for group, count in zip(self._study.generators, generators, strict=True))
        return *bank, all_kw * (not self._always_first), self._forced_kw(generators, all_kw)

    @cached_property
    def _division(self) -> _Division:
        availability, first, condition = self._availability, self._plant.generators, self._availability.conditions()
        conditions, period_of = int(condition.max()) + 1, np.zeros(self._plant.hours, np.int64)
        for number, period in enumerate(self._periods):
            period_of[period] = number
        kinds = period_of * conditions + condition
        used = np.bincount(kinds) > 0
        period_of_part, condition_of_part = np.divmod(np.flatnonzero(used), conditions)
        numbers = np.arange(len(self._periods))[:, None]
        outages = [
            (availability.away[:first, own.argmax()], availability.least_out[:first, own].min(axis=1))
            for own in (condition == number for number in range(conditions))
        ]
        in_period = ((numbers == 0) | (numbers == period_of_part)).astype(float)
        return _Division(Parts((np.cumsum(used) - 1)[kinds], condition_of_part), in_period, outages)

    def _bank(self, storage: Counts) -> Storage:
        if storage not in self._banks:
            (bank,), battery = banks_of(self._study, [[count] for count in storage]), self._study.battery
            efficiencies = (battery.charge_efficiency, battery.discharge_efficiency) if battery else (1.0, 1.0)
            kept_kwh = bank.span_kwh * float(self._plant.rule["kept_per_span"][0])
            self._banks[storage] = Storage(*bank[:3], *efficiencies, kept_kwh)
        return self._banks[storage]

    def _sources(self, counts: Counts) -> Sources:
        groups = self._renewables
        up, probability = _source_states((*counts, 1), (*self._least_rates[groups], self._least_rates[-1]))
        away = self._availability.away[groups]
        renewable_kw = envelope.renewable_output(up, np.array(counts, np.int64), away, self._plant.unit_kw)
        return Sources(renewable_kw, up[:, -1].copy(), probability)

    def _loss(self, counts: Counts) -> Floats:
        """[condition, floor, bin]: what these generators lose at the lower edge of each bin of the exposed load."""
        if counts not in self._losses:
            rated_kw, losses = self._plant.groups["rated_kw"][: len(counts)], []
            for away, rates in self._division.outages:
                present = np.maximum(np.array(counts, np.int64) - away, 0).tolist()
                up, probability = _likely_states(present, rates.tolist(), _MOST_GENERATOR_STATES)
                lost_kw = self._bin_kw * np.arange(BINS) - (up @ rated_kw)[:, None]
                lost = lost_kw >= 2 * ROUNDING_KW
                losses.append([probability @ lost, probability @ (lost * lost_kw)])
            self._losses[counts] = np.array(losses)
        return self._losses[counts]

    def _forced_kw(self, counts: Counts, all_kw: float) -> float:
        """The most that a minimum load can force from the generators while the battery might do the work."""
        study, rule = self._study, self._study.dispatch
        present = [group for count, group in zip(counts, study.generators, strict=True) if count]
        share = max((group.min_load_fraction for group in present), default=0.0)
        any_set = rule.commitment != "listed" and (len(present) > 1 or study.grid)
        if share in (0, 1) or len(self._hours.stressed_kw) or rule.reserve_largest_unit or any_set:
            return share * all_kw
        # The last unit started for the load was needed, so its minimum load can exceed the need only if few run.
        units = 1 / (1 - share)
        units = max(math.floor(units + 1e-6) if len(present) == 1 else units, rule.min_running_generators)
        return share * min(units * max(group.rated_kw for group in present), all_kw)


@lru_cache(maxsize=1024)
def _source_states(counts: Counts, outage_rates: tuple[float, ...]) -> tuple[Floats, Floats]:
    """The likely states, the others being taken as if nothing were out. In the first, nothing is."""
    up, probability = _likely_states(counts, outage_rates, _MOST_SOURCE_STATES)
    kept = (probability > _NEGLIGIBLE) & (up != counts).any(axis=1)
    return np.vstack([counts, up[kept]]), np.concatenate([[1 - probability[kept].sum()], probability[kept]])


def _likely_states(counts: Sequence[int], outage_rates: Sequence[float], most: int) -> tuple[Floats, Floats]:
    """Up to `most` combinations of units in service, [state, group], and their true probabilities."""
    up, probability = np.zeros((1, 0)), np.ones(1)
    for count, rate in zip(counts, outage_rates, strict=True):
        up, probability = with_group(up, probability, *units_in_service(count, rate))
        likeliest = np.argsort(-probability, kind="stable")[:most]
        up, probability = up[likeliest], probability[likeliest]
    return up, probability
