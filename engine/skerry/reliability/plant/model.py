"""A Study turned into the plain records and arrays that the kernels run on."""

import math
from collections.abc import Sequence
from dataclasses import astuple
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from skerry.arrays import HOURS_PER_YEAR, Floats, Ints
from skerry.errors import InputError
from skerry.reliability.plant.bank import NO_BATTERY, Bank, bank_of, has_storage
from skerry.reliability.plant.outages import Outage, common_outages_of, outages_of
from skerry.reliability.plant.planned_outages import away_hours
from skerry.reliability.plant.timetable import Timetable, harsh_hours, steady_timetable, timetable_of, units_away
from skerry.reliability.records import GROUP, RULE, UNLIMITED, Struct
from skerry.result import PlannedOutage
from skerry.site.assemble import load_weather
from skerry.site.cache import shared_series
from skerry.site.series import Site
from skerry.study.model import Study
from skerry.study.needs import check_site_serves
from skerry.study.operation import Dispatch, LoadPoint
from skerry.study.output import unit_output

PLANNED = np.dtype([("group", "U80"), ("units", "i8"), ("start_h", "i8"), ("duration_h", "i8")])
WEATHER_YEAR = np.dtype([("year", "i8"), ("start_h", "i8"), ("end_h", "i8")])
POINT = np.dtype([("share", "f8"), ("controllable", "f8"), ("noise", "f8"), ("name", "U80")])

_MOST_SETS = 4096
_WHOLE_LOAD = (LoadPoint(name="all"),)


class Plant(NamedTuple):
    """All that decides how a design runs, and nothing of what it costs.

    Groups are in the order: generators, turbines, PV, the battery bank, the grid. The last two always exist.
    """

    rule: Struct  # One RULE.
    groups: Struct  # A GROUP for each group, with every unit in service. A kernel works on a copy.
    timetable: Timetable
    planned: Struct  # A PLANNED for each outage that Skerry has scheduled.
    points: Struct  # A POINT for each load point, in shedding order.
    bank: Bank
    starts_afresh: bool  # Every pass through the series starts at the bank's start_kwh.
    first_hour_of_day: int
    weather_years: Struct  # A WEATHER_YEAR for each whole calendar year, if the series has two years or more.
    load_kw: Floats  # At the bus, so with the inverter's loss.
    unit_kw: Floats  # [turbine or PV group, hour]: the output of one unit.
    grid_kw: Floats
    battery_leads: NDArray[np.bool_]

    @property
    def chains(self) -> Struct:
        """A CHAIN for each group."""
        return self.timetable.chains[: len(self.groups)]

    @property
    def hours(self) -> int:
        return len(self.load_kw)

    @property
    def generators(self) -> int:
        """The number of generator groups."""
        return int(self.rule["generators"][0])

    @property
    def controllable(self) -> float:
        """The share of the whole load that may be curtailed without counting as lost."""
        return float(self.rule["controllable"][0])

    @property
    def renewable_kw(self) -> Floats:
        """The output of the turbines and the PV, with every unit in service."""
        return np.asarray(np.einsum("g,gh->h", self.chains["count"][self.generators : -2], self.unit_kw))

    @property
    def failing(self) -> Struct:
        """The chains of the groups that have units and can fail, and of the common outages."""
        chains = self.timetable.chains
        return chains[(chains["unavailability"] + chains["follows_use"]) * chains["count"] > 0]

    @property
    def follows_use(self) -> bool:
        return bool(self.timetable.chains["follows_use"].any())

    @property
    def year_edges(self) -> set[int]:
        """The hours at which a weather year starts or ends."""
        return {*self.weather_years["start_h"].tolist(), *self.weather_years["end_h"].tolist()}

    def with_rule(self, **values: float) -> "Plant":
        rule = self.rule.copy()
        for key, value in values.items():
            rule[key] = value
        return self._replace(rule=rule)


def has_random_load(study: Study) -> bool:
    return any(point.noise_fraction for point in study.load_points)


def has_random_sun(study: Study) -> bool:
    return study.random_sun is not None and any(group.count for group in study.pv)


def is_random(study: Study) -> bool:
    """Whether one simulated year can differ from the next."""
    fails = any(outage.fails for outage in (*outages_of(study), *common_outages_of(study)))
    return fails or has_random_load(study) or has_random_sun(study)


def load_points_of(study: Study) -> tuple[LoadPoint, ...]:
    return study.load_points or _WHOLE_LOAD


def battery_leads(dispatch: Dispatch, hour_of_day: Ints) -> NDArray[np.bool_]:
    """Whether the battery meets a deficit ahead of the grid and the generators, at these hours."""
    if dispatch.strategy == "time-of-day":
        return np.isin(hour_of_day, dispatch.peak_hours)
    return np.full(len(hour_of_day), dispatch.strategy != "standby")


def outages_vary(study: Study) -> bool:
    """Whether outages depend on the hour, on use or on one another."""
    planned = any(group.count and (group.outage_windows or group.planned_outage_h) for group in study.equipment)
    use = any(group.count and (group.running_hours_to_failure or group.start_failure) for group in study.generators)
    weather = study.harsh_weather and any(outage.fails and outage.weather for outage in outages_of(study))
    return bool(planned or use or weather or study.common_outages)


def runs_on(study: Study) -> bool:
    """Whether a generator that has started runs on to charge the battery."""
    dispatch, battery = study.dispatch, study.battery or NO_BATTERY
    return (
        dispatch.strategy == "cycle-charging" and (dispatch.run_on_to_soc or 0) > battery.soc_min and has_storage(study)
    )


def plant_of(study: Study) -> Plant:
    check_site_serves(study)
    site, outages, bank = study.series, outages_of(study), bank_of(study)
    assert site.load_kw is not None
    weather = load_weather(study.site)
    hour_of_day = hours_of_day(weather)
    load_kw, unit_kw = site.load_kw / study.dispatch.inverter_efficiency, np.zeros((len(study.renewables), site.hours))
    for index, group in enumerate(study.renewables):
        if group.count:
            unit_kw[index] = unit_output(study, group).kw
    grid_kw = np.zeros(site.hours)
    if study.grid:
        grid_kw[units_away(study.grid.outage_windows, site.hours) == 0] = study.grid.import_kw
    points = np.array(
        [(p.share, p.controllable_fraction, p.noise_fraction, p.name) for p in load_points_of(study)], POINT
    )
    points["share"] /= sum(points["share"].tolist())
    controllable = float(points["share"] @ points["controllable"])
    timetable, planned = _timetable_of(
        study, outages, (1 - controllable) * load_kw if controllable else load_kw, unit_kw, grid_kw
    )
    return Plant(
        rule=_rule_of(study, outages, controllable),
        groups=_groups_of(study, outages),
        timetable=timetable,
        planned=np.array([astuple(outage) for outage in planned], PLANNED),
        points=points,
        bank=bank,
        starts_afresh=bank.span_kwh > 0 and (study.battery or NO_BATTERY).soc_initial is not None,
        first_hour_of_day=int(hour_of_day[0]),
        weather_years=weather_years_of(weather),
        load_kw=load_kw,
        unit_kw=unit_kw,
        grid_kw=grid_kw,
        battery_leads=battery_leads(study.dispatch, hour_of_day),
    )


@shared_series
def hours_of_day(site: Site) -> Ints:
    return site.time.hour.to_numpy(np.int64)


@shared_series
def weather_years_of(site: Site) -> Struct:
    """A year still counts as whole if it lacks a few hours, as it does when a file in UTC is moved to local time."""
    year, whole_h = site.time.year.to_numpy(), HOURS_PER_YEAR - 24
    edges = [0, *(np.flatnonzero(np.diff(year)) + 1).tolist(), site.hours] if site.hours >= 2 * whole_h else []
    return np.array(
        [(year[start], start, end) for start, end in pairwise(edges) if end - start >= whole_h], WEATHER_YEAR
    )


def _timetable_of(
    study: Study, outages: Sequence[Outage], firm_kw: Floats, unit_kw: Floats, grid_kw: Floats
) -> tuple[Timetable, tuple[PlannedOutage, ...]]:
    for entry in study.harsh_weather:
        harsh_hours(entry, study.series)  # Refuses a condition on a series that the site lacks.
    if not outages_vary(study):
        return steady_timetable(outages), ()
    away, planned = away_hours(study, outages, firm_kw, unit_kw, grid_kw)
    covers = [
        outage.name in common.groups or not common.groups for common in study.common_outages for outage in outages
    ]
    covered = np.array(covers, bool).reshape(-1, len(outages))
    return timetable_of([*outages, *common_outages_of(study)], covered, away, load_weather(study.site)), planned


def _groups_of(study: Study, outages: Sequence[Outage]) -> Struct:
    groups = np.zeros(len(outages), GROUP)
    groups["up"] = [[outage.units] for outage in outages]
    price = study.economics.fuel_price_per_l or 1e-9  # Where fuel has no price, the set that burns least is chosen.
    for group, generator in zip(groups, study.generators, strict=False):
        group["rated_kw"], group["units_per_kw"] = generator.rated_kw, 1 / generator.rated_kw
        group["min_load"], group["trips_per_h"] = generator.min_load_fraction, generator.trips_per_1000_h / 1000
        idle_l = generator.fuel_intercept_l_per_kwh * generator.rated_kw
        group["cost_per_h"] = price * idle_l + generator.maintenance_per_running_hour
        group["cost_per_kwh"], group["count"] = price * generator.fuel_slope_l_per_kwh, generator.count
    sets = math.prod(generator.count + 1 for generator in study.generators)
    if study.dispatch.commitment == "cheapest" and sets > _MOST_SETS:
        raise InputError(
            f"dispatch.commitment is cheapest, but the generators can form {sets:,} different sets, and Skerry "
            f'compares up to {_MOST_SETS:,}. List the cheapest groups first, and set commitment = "listed".'
        )
    return groups


def _rule_of(study: Study, outages: Sequence[Outage], controllable: float) -> Struct:
    battery, dispatch = study.battery or NO_BATTERY, study.dispatch
    span, cycle_charges = battery.soc_max - battery.soc_min, dispatch.strategy == "cycle-charging"

    def per_span(soc: float | None, otherwise: float) -> float:
        return otherwise if soc is None else min(max((soc - battery.soc_min) / span, 0), 1)

    sources = len(study.generators) + len(study.renewables)
    charging_kw, charging_per_span = UNLIMITED, 0.0
    if dispatch.strategy == "time-of-day":
        charging_kw = dispatch.off_peak_charge_kw or 0.0
        if dispatch.off_peak_charge_kw is None:
            charging_per_span = 1 / battery.charge_efficiency / max(24 - len(set(dispatch.peak_hours)), 1)
    values = {
        "generators": len(study.generators),
        "battery": sources,
        "grid": sources + 1,
        "charge_efficiency": battery.charge_efficiency,
        "discharge_efficiency": battery.discharge_efficiency,
        "kw_per_kwh_stored": 1 / battery.charge_efficiency,
        "kwh_per_kw_delivered": 1 / battery.discharge_efficiency,
        "self_discharge": battery.self_discharge_per_h,
        "floor_per_span": battery.soc_min / span,
        "charging_kw": charging_kw,
        "charging_per_span": charging_per_span,
        "set_point_per_span": per_span(dispatch.soc_set_point, 1),
        "kept_per_span": per_span(dispatch.reserve_soc, 0) * (has_storage(study) and dispatch.strategy != "standby"),
        "run_on_per_span": per_span(dispatch.run_on_to_soc, 0) * runs_on(study),
        "grid_price": study.grid.price_per_kwh if study.grid else 0.0,
        "overlooked_kw": 0.0,
        "commits_cheapest": dispatch.commitment == "cheapest",
        "remembers": runs_on(study) or any(outage.follows_use for outage in outages),
        "starts_can_fail": any(outage.units and outage.start_failure for outage in outages),
        "forms_grid": dispatch.grid_forming,
        "reserves_largest": dispatch.reserve_largest_unit,
        "has_trips": any(group.count and group.trips_per_1000_h for group in study.generators),
        "may_run_alone": not dispatch.grid_forming and any(group.count for group in study.renewables),
        "controllable": controllable,
        "min_running": dispatch.min_running_generators,
        "reserve_kw": dispatch.reserve_kw,
        "reserve_per_load": dispatch.reserve_load_fraction,
        "reserve_per_renewable": dispatch.reserve_renewable_fraction,
        "ramp": dispatch.ramp_fraction_per_h or 0.0,
        "stores_surplus": dispatch.strategy != "time-of-day" or dispatch.store_surplus,
        "cycle_charges": cycle_charges,
        "battery_rests": dispatch.battery_rests,
        "has_grid": study.grid is not None,
        "has_reserve": any((dispatch.reserve_kw, dispatch.reserve_load_fraction, dispatch.reserve_renewable_fraction)),
    }
    return np.array([tuple(values[name] for name in RULE.names or ())], RULE)
