"""The best that a design could turn out to be, without evaluating it. docs/sizing-bounds.md argues each bound."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from contextlib import closing
from functools import cache
from typing import NamedTuple

import numpy as np

from skerry import economics
from skerry.arrays import HOURS_PER_YEAR, Floats, Ints
from skerry.economics import Usage
from skerry.reliability import years_ahead
from skerry.reliability.exact.method import MOST_STATES_WITH_BATTERY
from skerry.reliability.exact.state_space import MOST_DROPPED, state_space_of
from skerry.reliability.methods import CHRONOLOGICAL
from skerry.reliability.plant.model import load_points_of, outages_vary
from skerry.reliability.records import ROUNDING_KW
from skerry.reliability.results.limits import LOWER_LIMITS, WEATHER_PERCENTILES
from skerry.sizing import floors
from skerry.sizing.floors import Counts, Floors, Years
from skerry.sizing.memo import Memo
from skerry.sizing.space import Design, Space
from skerry.study.equipment import Asset, Battery, Generator
from skerry.study.model import Study
from skerry.work import in_order

_ROUNDING = 1e-9
_COARSE_BLOCKS = 3
_DESIGNS_AT_ONCE = 20_000
_DESIGNS_PER_TASK = 256


class Bound(NamedTuple):
    """Floors under a Trial's figures. That on the cost may assume that the limits are met."""

    violation: float
    cost: float
    lole_h: float
    loee_kwh: float


class Bounds:
    """Bounds in stages, each tighter and slower: fixed costs alone, the years in blocks, then every year.

    For a plant whose outages vary, `closer` gives a last and slowest bound, for a design whose turn has come.
    """

    def __init__(
        self, space: Space, method: str | None, memo: Memo, threads: int | None, report: Callable[[str], None]
    ) -> None:
        self._space, self._study, self._memo, self._threads, self._report = space, space.study, memo, threads, report
        self._stages: list[list[Years]] = [[]]
        self._largest = [space.largest.with_changes(settings) for settings in space.settings]
        if method in (None, *CHRONOLOGICAL) and all(map(floors.floors_hold, self._largest)):
            coarse, fine = _blocks(space.largest, _COARSE_BLOCKS), _blocks(space.largest, space.study.economics.years)
            self._stages += [coarse] if coarse == fine else [coarse, fine]
        self.stages = len(self._stages)
        self._known: dict[Design, tuple[int, Bound]] = {}
        self._floors, self._periods = cache(self._floors_in), floors.periods_of(space.study)
        keeps_charge = any(largest.dispatch.reserve_soc for largest in self._largest)
        self._follows_hours = self.stages > 1 and (keeps_charge or outages_vary(space.largest))
        drops = self.stages > 1 and state_space_of(space.largest).size > MOST_STATES_WITH_BATTERY
        self._dropped_h = drops * MOST_DROPPED * HOURS_PER_YEAR

    def of(self, designs: Sequence[Design], stage: int) -> list[Bound]:
        """Bounds of at least this stage. Stages past the last stand for the last."""
        stage = min(stage, self.stages - 1)
        wanted = [design for design in designs if self._known.get(design, (-1,))[0] < stage]
        for first in range(0, len(wanted), _DESIGNS_AT_ONCE):
            some = wanted[first : first + _DESIGNS_AT_ONCE]
            self._report("Bounding the designs")
            for design, row in zip(some, self._bound(some, self._stages[stage]).tolist(), strict=True):
                self._known[design] = stage, Bound(*row)
        return [self._known[design][1] for design in designs]

    def closer(self, design: Design) -> Bound:
        """The tightest bound of a design that has been through every stage. Any thread may ask, and nothing is kept."""
        stage, bound = self._known[design]
        if stage == self.stages or not self._follows_hours:
            return bound
        return Bound(*self._bound([design], self._stages[-1], own=True)[0].tolist())

    def keep(self, design: Design, closer: Bound) -> None:
        self._known[design] = self.stages, closer

    def _bound(self, designs: Sequence[Design], years: list[Years], *, own: bool = False) -> Floats:
        study, counts = self._study, self._space.counts(designs)
        prices = [(asset.installed, asset.capital_cost) for asset in study.assets]
        capital = [np.maximum(count - old, 0) * price for count, (old, price) in zip(counts.T, prices, strict=True)]
        figures = {
            "capital_cost": sum(capital, np.full(len(designs), study.economics.fixed_capital_cost)) * (1 - _ROUNDING)
        }
        means: dict[str, Floats] = {}
        cost = np.full(len(designs), economics.fixed_cost(study.economics))
        running_h = np.zeros((len(study.generators), len(designs), 1))
        if years:
            found = {block: self._rows(designs, counts, block) for block in dict.fromkeys(years)}
            rows = np.stack([found[block] for block in years], axis=-1)
            if own:
                self._tighten(designs[0], years, rows[:, :, 0])
            most_load = np.array([block.most_load for block in years])
            # The exact method's figures are only as close to the model's as its tolerance and its dropped states allow.
            least = rows * (1 - study.exact.tolerance)
            least[floors.MOST_SHORT_KWH] = rows[floors.MOST_SHORT_KWH]
            for floor, per_h in ((floors.LOLE_H, 1), (floors.LOST_KWH, self._bus_load_kw().max() * most_load)):
                least[floor] = np.maximum(least[floor] - self._dropped_h * per_h, 0)
            running_h = least[floors.RUNNING_H :, 0]
            cost += self._energy_cost(least[:, 0], self._most_short_kwh(least, most_load), counts)
            by_period = self._worst_figures(least, most_load)
            means = {key: values[0] for key, values in by_period.items()}
            figures |= {key: self._as_limited(key, values) for key, values in by_period.items()}
        hours = dict(zip([group.name for group in study.generators], running_h, strict=True))
        for asset, units in zip(study.assets, counts.T, strict=True):
            for count in np.unique(units).tolist():
                usage = Usage({asset.name: hours[asset.name][units == count]} if asset.name in hours else {})
                cost[units == count] += _least_cost(asset.model_copy(update={"count": count}), study, usage)
        zero = np.zeros(len(designs))
        violation = zero.copy()
        for key, limit in study.limits.stated.items():
            if key in figures:
                excess = (limit - figures[key] if key in LOWER_LIMITS else figures[key] - limit) / (limit or 1)
                violation += np.where(excess > _ROUNDING, excess, 0)
        cost -= _ROUNDING * np.abs(cost)
        return np.column_stack([violation, cost, means.get("lole_h", zero), means.get("loee_kwh", zero)])

    def _tighten(self, design: Design, years: list[Years], rows: Floats) -> None:
        """Put the design's own floors into `rows`, [floor, period, year], for the project year that matters most."""
        study, battery = self._space.study_of(design), self._study.battery
        number = max(range(len(years)), key=lambda year: (years[year].most_load, -years[year].capacity, year))
        if battery and battery.lifetime_throughput_kwh and study.economics.battery_fade:
            # The schedule of planned outages depends on the battery's capacity, which only the first year is sure of.
            number *= not any(group.planned_outage_h for group in study.equipment)
        year = years[number]
        store = self._memo.floors(self._largest[design[-1]], (year, len(self._periods), "own"))
        if (key := tuple(study.counts.values())) not in store:
            store[key] = floors.own_floors(years_ahead.study_in(study, year.most_load, year.capacity, year.pv))
        own = store[key].T
        most_short_kwh = np.minimum(rows[floors.MOST_SHORT_KWH, :, number], own[floors.MOST_SHORT_KWH])
        rows[..., number] = np.maximum(rows[..., number], own)
        rows[floors.MOST_SHORT_KWH, :, number] = most_short_kwh

    def _as_limited(self, key: str, by_period: Floats) -> Floats:
        """A percentile cannot fall when some year's figure rises, so that of the floors is a floor."""
        if len(by_period) == 1:
            return np.asarray(by_period[0])
        percentile = WEATHER_PERCENTILES[self._study.limits.weather]
        return np.asarray(np.percentile(by_period[1:], 100 - percentile if key in LOWER_LIMITS else percentile, axis=0))

    def _worst_figures(self, least: Floats, most_load: Floats) -> dict[str, Floats]:
        """[period, design], each in its worst project year."""
        inverter = self._study.dispatch.inverter_efficiency
        demand_kwh = np.maximum(self._demand_kwh(most_load), _ROUNDING)
        bought_kwh = np.maximum(
            least[floors.GENERATED_KWH] + least[floors.IMPORTED_KWH],
            least[floors.DEFICIT_KWH] - least[floors.MOST_SHORT_KWH],
        )
        return {
            "lole_h": least[floors.LOLE_H].max(axis=-1),
            "loee_kwh": least[floors.LOST_KWH].max(axis=-1) * inverter,
            "blackouts_per_year": least[floors.BLACKOUTS].max(axis=-1),
            "unmet_fraction": (least[floors.LOST_KWH] / demand_kwh).max(axis=-1),
            "renewable_share": np.maximum(1 - bought_kwh / demand_kwh, 0).min(axis=-1),
        }

    def _energy_cost(self, least: Floats, short_kwh: Floats, counts: Ints) -> Floats:
        """Fuel and imports. Energy that some source must give is bought from the cheapest."""
        study, groups = self._study, self._study.generators
        present = counts[:, : len(groups)] > 0

        def cheapest(by_group: Sequence[float]) -> Floats:
            values = np.where(present, by_group, np.inf)
            return np.asarray(np.nan_to_num(values.min(axis=1, initial=np.inf), posinf=0)[:, None])

        slope = cheapest([group.fuel_slope_l_per_kwh for group in groups])
        generated_kwh, imported_kwh = least[floors.GENERATED_KWH], least[floors.IMPORTED_KWH]
        more_kwh = np.maximum(least[floors.DEFICIT_KWH] - short_kwh - generated_kwh - imported_kwh, 0)
        rating_kwh, fuel_l = 0.0, slope * generated_kwh
        for group, running_h in zip(groups, least[floors.RUNNING_H :], strict=True):
            rating_kwh = rating_kwh + group.rated_kw * running_h
            fuel_l += group.fuel_intercept_l_per_kwh * group.rated_kw * running_h
        per_l = economics.fuel_prices(study.economics)
        per_kwh = slope * per_l
        # Some units must run beyond those that are counted for their groups. Two bounds give their cost.
        more_h = np.maximum(least[floors.UNITS_H] - least[floors.RUNNING_H :].sum(axis=0), 0)
        more_l = more_h * cheapest([group.fuel_intercept_l_per_kwh * group.rated_kw for group in groups])
        if study.grid:
            per_kwh = np.minimum(
                np.where(present.sum(axis=1, keepdims=True), per_kwh, np.inf), study.grid.price_per_kwh
            )
        else:
            intercept = cheapest([group.fuel_intercept_l_per_kwh for group in groups])
            more_l = np.maximum(more_l, intercept * (generated_kwh + more_kwh - rating_kwh))
        paid = (fuel_l + more_l) * per_l + more_kwh * per_kwh
        paid += more_h * cheapest([group.maintenance_per_running_hour for group in groups])
        paid += imported_kwh * (study.grid.price_per_kwh if study.grid else 0)
        return np.asarray((paid * economics.discounts(study.economics)).sum(axis=1))

    def _most_short_kwh(self, least: Floats, most_load: Floats) -> Floats:
        """[design, year]: the most energy that a design within the limits leaves unserved or curtails, at the bus."""
        limits, load_kw, points = self._study.limits, self._bus_load_kw(), load_points_of(self._study)
        demand_kwh, most_kwh = self._demand_kwh(most_load), least[floors.MOST_SHORT_KWH]
        allowed_kwh = [demand_kwh * (1 if limits.unmet_fraction is None else limits.unmet_fraction)]
        if limits.loee_kwh is not None:
            allowed_kwh.append(np.asarray(limits.loee_kwh / self._study.dispatch.inverter_efficiency))
        if limits.lole_h is not None:
            allowed_kwh.append(limits.lole_h * load_kw.max() * most_load)
        curtailed_kwh = max(point.controllable_fraction for point in points) * demand_kwh + HOURS_PER_YEAR * ROUNDING_KW
        within_kwh = np.array([np.minimum(most_kwh, lost_kwh + curtailed_kwh) for lost_kwh in allowed_kwh])
        if len(self._periods) == 1:
            return np.asarray(within_kwh[:, 0].min(axis=0))
        # A limit holds neither in parts of years nor in the years beyond the percentile, which differ between limits.
        shares = np.array([period.stop - period.start for period in self._periods[1:]])[:, None, None] / len(load_kw)
        held = WEATHER_PERCENTILES[limits.weather] * (len(shares) - 1) // 100 + 1
        saved_kwh = np.sort(shares * (most_kwh - within_kwh)[:, 1:], axis=1)[:, :held].sum(axis=1).max(axis=0)
        in_parts_kwh = demand_kwh[0] - (shares * demand_kwh[1:]).sum(axis=0)
        return np.asarray(np.minimum(most_kwh[0], (shares * most_kwh[1:]).sum(axis=0) - saved_kwh + in_parts_kwh))

    def _demand_kwh(self, most_load: Floats) -> Floats:
        """[period, 1, year], at the bus."""
        load_kw = self._bus_load_kw()
        return np.array([[HOURS_PER_YEAR * load_kw[period].mean() * most_load] for period in self._periods])

    def _bus_load_kw(self) -> Floats:
        load_kw = self._study.series.load_kw
        assert load_kw is not None
        return load_kw / self._study.dispatch.inverter_efficiency

    def _floors_in(self, settings: int, years: Years) -> tuple[Floors, dict[Hashable, Floats]]:
        largest = self._largest[settings]
        return Floors(largest, years), self._memo.floors(largest, (years, len(self._periods)))

    def _rows(self, designs: Sequence[Design], counts: Ints, years: Years) -> Floats:
        """[floor, period, design]. Designs with the same turbines and PV share most of the work."""
        first = len(self._study.generators)
        last = first + len(self._study.renewables)
        keys = [(design[-1], tuple(own)) for design, own in zip(designs, counts.tolist(), strict=True)]
        families: dict[tuple[int, Counts], list[Counts]] = defaultdict(list)
        for settings, own in keys:
            if own not in self._floors(settings, years)[1]:
                families[settings, own[first:last]].append(own)

        tasks = []
        for (settings, renewables), members in families.items():
            members.sort(key=lambda own: own[last:])
            starts = range(0, len(members), _DESIGNS_PER_TASK)
            tasks += [(settings, renewables, members[start : start + _DESIGNS_PER_TASK]) for start in starts]

        def fill(task: tuple[int, Counts, list[Counts]]) -> None:
            settings, renewables, members = task
            source, store = self._floors(settings, years)
            rows = source.rows(renewables, [(own[:first], own[last:]) for own in members])
            store.update(zip(members, rows, strict=True))

        with closing(in_order(fill, tasks, self._threads if len(keys) > _DESIGNS_PER_TASK else 1)) as done:
            for number, _ in enumerate(done, start=1):
                self._report(f"Bounding the designs: {number / len(tasks):.0%}")
        return np.array([self._floors(settings, years)[1][own] for settings, own in keys]).T


def _least_cost(asset: Asset, study: Study, least: Usage) -> Floats:
    """More use never makes a group cheaper, unless a negative discount rate rewards an early replacement."""
    wears = (isinstance(asset, Generator) and asset.life_running_hours) or (
        isinstance(asset, Battery) and asset.lifetime_throughput_kwh
    )
    if wears and study.economics.discount_rate < 0:
        most_salvage = economics.renewal_price(asset) * economics.discounts(study.economics)[-1]
        unworn = asset.model_copy(update={"replacement_cost": 0.0})
        return np.asarray(economics.asset_cost(unworn, study.economics, least) - most_salvage)
    return economics.asset_cost(asset, study.economics, least)


def _blocks(study: Study, count: int) -> list[Years]:
    """Each year's block, or one block for all. The year of the highest load is a block of its own."""
    loads, capacities = years_ahead.load_factors(study.economics), years_ahead.most_capacity(study)
    pv = years_ahead.pv_factors(study)
    if np.ptp(loads) == 0 and np.ptp(capacities) == 0 and (pv == 1).all():
        return [Years(1.0, 1.0, 1.0)]
    order = np.lexsort((-pv.sum(axis=1), -capacities, loads))
    blocks: dict[int, Years] = {}
    for part in [*np.array_split(order[:-1], min(count, len(order) - 1)), order[-1:]]:
        most_pv = tuple(pv[part].max(axis=0).tolist())
        block = Years(float(loads[part].min()), float(loads[part].max()), float(capacities[part].max()), most_pv)
        blocks |= dict.fromkeys(part.tolist(), block)
    return [blocks[year] for year in range(len(loads))]
