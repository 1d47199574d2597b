"""Lower bounds ("floors") on the load that a design must lose.

These hold for the chronological model, that of the exact and Monte Carlo methods. docs/sizing-bounds.md argues each.
"""

import math
from collections.abc import Sequence
from functools import cache, lru_cache

import numpy as np

from skerry.arrays import HOURS_PER_YEAR, Floats
from skerry.reliability.capacity import units_in_service, with_group
from skerry.reliability.plant.model import has_random_load, has_random_sun, plant_of, weather_years_of
from skerry.reliability.records import ROUNDING_KW
from skerry.sizing.bounds import envelope
from skerry.sizing.bounds.availability import Availability, shared_plant
from skerry.sizing.bounds.envelope import BINS, Hours, Service, Sources, Storage, Supply
from skerry.sizing.bounds.long_outages import hourly_loss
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


class Floors:
    """The floors, by [period, floor], of the designs that differ from `largest` in their counts alone.

    With `schedules`, they are for `largest` alone, and know where Skerry places its planned outages.
    """

    def __init__(self, largest: Study, *, schedules: bool = False) -> None:
        self._study, rule = largest, largest.dispatch
        plant = self._plant = plant_of(largest) if schedules else shared_plant(largest)
        self._availability, self._periods = Availability(plant), periods_of(largest)
        stressed_kw = rule.reserve_kw + (1 + rule.reserve_load_fraction) * plant.load_kw
        self._hours = Hours(
            plant.load_kw,
            (1 - plant.controllable) * plant.load_kw,
            stressed_kw if plant.rule["has_reserve"][0] else np.zeros(0),
            1 - rule.reserve_renewable_fraction,
            plant.battery_leads.astype(float),
            np.array(plant.grid_kw),
            float(min((group.rated_kw for group in largest.generators), default=0.0) * rule.reserve_largest_unit),
            rule.grid_forming,
        )
        self._bin_kw = max(float(plant.load_kw.max()), ROUNDING_KW) / (BINS - 1)
        scheduled = bool(largest.battery and largest.battery.planned_outage_h and not schedules)
        self._service = self._availability.battery(scheduled=scheduled)
        self._no_outages = Service(np.ones(plant.hours), np.ones(plant.hours), np.zeros(plant.hours))
        self._to_year = np.array([[HOURS_PER_YEAR / (period.stop - period.start)] for period in self._periods])
        self._goes_first = self._hours.leads * (rule.strategy != "cycle-charging" and not rule.battery_rests)
        helps = len(self._hours.stressed_kw) or rule.min_running_generators or rule.run_on_to_soc
        self._alone = self._hours.leads * (not helps)
        self._divide_series()
        self._bank, self._loss = cache(self._bank_of), cache(self._loss_of)
        self._sources, self._histogram = lru_cache(2)(self._sources_of), lru_cache(8)(self._histogram_of)

    def close(self) -> None:
        """The caches refer back to this object, which would keep its hourly arrays until a garbage collection."""
        del self._bank, self._loss, self._sources, self._histogram

    def quick(self, counts: Counts) -> Floats:
        """Designs that differ only in their generators share most of the work, if they are asked for in a row."""
        histogram, loss = self._histogram(*self._split(counts)), self._loss(counts[: self._plant.generators])
        return np.asarray(
            self._to_year * (self._in_period @ np.einsum("pb,pfb->pf", histogram, loss[self._condition_of_part]))
        )

    def hour_by_hour(self, counts: Counts) -> Floats:
        """Slower, and tighter where outages last or follow use."""
        rule, supply = self._study.dispatch, self._supply(*self._split(counts))
        forms_alone = rule.grid_forming and not (supply.bank.span_kwh or self._plant.grid_kw.any())
        always_on = max(rule.min_running_generators, int(forms_alone and self._plant.load_kw.all()))
        loss = hourly_loss(self._plant, self._availability, supply, always_on, rule.commitment == "listed")
        return np.asarray(self._to_year * [loss[:, period].sum(axis=1) for period in self._periods])

    def _split(self, counts: Counts) -> tuple[Counts, Storage, float, float]:
        """All that decides the most charge: renewables, bank, and the generators' rating and forced output."""
        first, last = self._plant.generators, len(self._plant.groups) - 2
        bank = self._bank(counts[last:])
        if not bank.span_kwh:
            return counts[first:last], bank, 0.0, 0.0
        all_kw = float(self._plant.groups["rated_kw"][:first] @ counts[:first])
        return counts[first:last], bank, all_kw * (not self._goes_first.all()), self._forced_kw(counts[:first], all_kw)

    def _supply(self, renewables: Counts, bank: Storage, all_kw: float, forced_kw: float) -> Supply:
        hours, sources = self._hours, self._sources(renewables)
        helped_kw = np.where(self._goes_first, (hours.grid_kw + forced_kw) * bool(forced_kw), hours.grid_kw + all_kw)
        service = self._service if bank.span_kwh else self._no_outages
        most = envelope.most_charge(bank, service, hours.load_kw - sources.renewable_kw[0], helped_kw, self._alone)
        return Supply(bank, service, most, hours, sources)

    def _histogram_of(self, renewables: Counts, bank: Storage, all_kw: float, forced_kw: float) -> Floats:
        return envelope.exposed_histogram(self._supply(renewables, bank, all_kw, forced_kw), self._part, self._bin_kw)

    def _divide_series(self) -> None:
        """A part is the hours of one weather year, or of none, in which the generators are in one condition."""
        availability, first, condition = self._availability, self._plant.generators, self._availability.conditions()
        conditions, period_of = int(condition.max()) + 1, np.zeros(self._plant.hours, np.int64)
        for number, period in enumerate(self._periods):
            period_of[period] = number
        kinds = period_of * conditions + condition
        used = np.bincount(kinds) > 0
        self._part = (np.cumsum(used) - 1)[kinds]
        period_of_part, self._condition_of_part = np.divmod(np.flatnonzero(used), conditions)
        numbers = np.arange(len(self._periods))[:, None]
        self._in_period = ((numbers == 0) | (numbers == period_of_part)).astype(float)
        self._outages = [
            (availability.away[:first, own.argmax()], availability.least_out[:first, own].min(axis=1))
            for own in (condition == number for number in range(conditions))
        ]

    def _bank_of(self, storage: Counts) -> Storage:
        (bank,), battery = banks_of(self._study, [[count] for count in storage]), self._study.battery
        if not (battery and bank.span_kwh):
            return Storage(0.0, 0.0, 0.0, 1.0, 1.0)
        kept_kwh = bank.span_kwh * float(self._plant.rule["kept_per_span"][0])
        return Storage(*bank[:3], battery.charge_efficiency, battery.discharge_efficiency, kept_kwh)

    def _sources_of(self, counts: Counts) -> Sources:
        """The likely states, the others being taken as if nothing were out."""
        availability, groups = self._availability, range(self._plant.generators, len(self._plant.groups) - 2)
        rates = [float(availability.least_out[group].min()) for group in (*groups, -1)]
        up, probability = _likely_states((*counts, 1), rates, _MOST_SOURCE_STATES)
        kept = (probability > _NEGLIGIBLE) & (up != (*counts, 1)).any(axis=1)
        up = np.vstack([(*counts, 1), up[kept]])
        probability = np.concatenate([[1 - probability[kept].sum()], probability[kept]])
        renewable_kw = np.zeros((len(up), self._plant.hours))
        for group, count, own, unit_kw in zip(groups, counts, up.T, self._plant.unit_kw, strict=False):
            renewable_kw += np.minimum(own[:, None], np.maximum(count - availability.away[group], 0.0)) * unit_kw
        return Sources(renewable_kw, up[:, -1].copy(), probability)

    def _loss_of(self, counts: Counts) -> Floats:
        """[condition, floor, bin]: what these generators lose at the lower edge of each bin of the exposed load."""
        rated_kw, losses = self._plant.groups["rated_kw"][: len(counts)], []
        for away, rates in self._outages:
            present = np.maximum(np.array(counts, np.int64) - away, 0).tolist()
            up, probability = _likely_states(present, rates.tolist(), _MOST_GENERATOR_STATES)
            lost_kw = self._bin_kw * np.arange(BINS) - (up @ rated_kw)[:, None]
            lost = lost_kw >= 2 * ROUNDING_KW
            losses.append([probability @ lost, probability @ (lost * lost_kw)])
        return np.array(losses)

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


def _likely_states(counts: Sequence[int], outage_rates: Sequence[float], most: int) -> tuple[Floats, Floats]:
    """Up to `most` combinations of units in service, [state, group], and their true probabilities."""
    up, probability = np.zeros((1, 0)), np.ones(1)
    for count, rate in zip(counts, outage_rates, strict=True):
        up, probability = with_group(up, probability, *units_in_service(count, rate))
        likeliest = np.argsort(-probability, kind="stable")[:most]
        up, probability = up[likeliest], probability[likeliest]
    return up, probability
