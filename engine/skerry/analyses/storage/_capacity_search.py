"""The search for the smallest battery that meets a limit, and the changes that adopt it."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Annotated, Any, Literal

import pandas as pd

from skerry.analyses.answer import Answer
from skerry.analyses.battery import Power, bank_changes, battery_of, comes_in_units, energy_kwh
from skerry.analyses.scales import amount, load_range_kw, round_step
from skerry.analyses.sweep import sweep
from skerry.analyses.tables import as_limited, meeting, require_figure, trimmed
from skerry.parameters import about
from skerry.reliability.methods import CHRONOLOGICAL, evaluate
from skerry.reliability.plant.outages import without_repair_time
from skerry.reliability.results.limits import check_limits, check_row, weather_year_figures
from skerry.result import FIGURES, Result, format_figure
from skerry.study.equipment import Asset, Battery
from skerry.study.model import Study
from skerry.waiting import drawn
from skerry.work import Progress, stage

Growth = Annotated[
    Literal["units", "capacity"] | None,
    about(
        "The battery grows by",
        "units: whole units, each with its own power limits. capacity: energy alone, at the bank's present power "
        "limits. If left out: capacity for a single unit that is neither sized nor installed, else units.",
        advanced=True,
    ),
]
LargestBattery = Annotated[
    float | None,
    about("Largest battery", "If left out, enough to meet the limit or to see the curve go flat.", "kWh", ge=0.01),
]

_PER_SIZE = ("capital_cost", "replacement_cost", "maintenance_per_year", "lifetime_throughput_kwh")
_LONGEST_H = 300  # Of the mean load. Nobody plans a battery beyond that.
_MOST_PARTS = 1000
_RESOLUTION = 200  # Steps of bisection in the whole range, where the battery does not come in units.


def grows_by_units(study: Study, growth: str | None) -> bool:
    return growth == "units" if growth else comes_in_units(study, battery_of(study))


@dataclass(frozen=True, eq=False)
class CapacitySearch:
    """One study with batteries of one kind and many sizes, each compared with a limit."""

    study: Study
    units: bool  # Whether the bank grows by whole units.
    figure: str
    limit: float
    method: str | None
    threads: int | None
    power: Power | None = None

    @property
    def unit_kwh(self) -> float | None:
        return battery_of(self.study).capacity_kwh if self.units else None

    def at(self, sizes_kwh: Sequence[float], progress: Progress) -> pd.DataFrame:
        axis = {size: bank_changes(self.study, size, self.power, units=self.units) for size in sizes_kwh}
        table = sweep(self.study, {"capacity_kwh": axis}, method=self.method, threads=self.threads, progress=progress)
        require_figure(table, self.figure)
        return table

    def meets(self, table: pd.DataFrame) -> "pd.Series[bool]":
        return meeting(self.study, table, self.figure, self.limit)

    def largest_kwh(self, progress: Progress) -> float:
        """The largest size to show: well beyond the one that meets the limit, or else where the curve goes flat."""
        mean_kw, own_kwh = load_range_kw(self.study)[1], energy_kwh(self.study)
        size = 2 * mean_kw
        values: list[float] = []
        if unit_kwh := self.unit_kwh:
            size = unit_kwh * math.ceil(size / unit_kwh)
        while True:
            watch = stage(progress, len(values) / 9, (len(values) + 1) / 9, "Finding the range of sizes")
            table = self.at([size], watch)
            values.append(as_limited(table, self.figure)[self.figure].iloc[0])
            if self.meets(table).all():
                before = values[-2] if len(values) > 1 and values[-2] > self.limit else math.inf
                needed_kwh = size * (1 - 0.5 * (self.limit - values[-1]) / (before - values[-1]))
                return max(1.75 * needed_kwh, 1.25 * own_kwh)
            flat = len(values) > 3 and values[-1] > 0.9 * values[-3]
            if flat or 2 * size > _LONGEST_H * mean_kw:
                return max(size, 1.25 * own_kwh)
            size *= 2

    def curve(
        self, sizes_kwh: Sequence[float], progress: Progress, view: Callable[[pd.DataFrame], object] | None = None
    ) -> pd.DataFrame:
        """The sizes, and those that bisection tries. `smallest` marks the least that meets the limit, if one does.

        With a `view`, the curve is `drawn` as it grows.
        """
        first = stage(progress, 0, 0.7)
        watch = drawn(first, lambda part: view(part) if self.figure in part else None) if view else first
        tables = [self.at(sizes_kwh, watch)]
        enough_kwh = tables[0].loc[self.meets(tables[0]), "capacity_kwh"]
        smallest_kwh = enough_kwh.min()
        if len(enough_kwh) and smallest_kwh > sizes_kwh[0]:
            step_kwh = self.unit_kwh or round_step(sizes_kwh[-1] / _RESOLUTION)
            low = math.floor(max(size for size in sizes_kwh if size < smallest_kwh) / step_kwh + 1e-9)
            high = math.ceil(smallest_kwh / step_kwh - 1e-9)
            while high - low > 1:
                middle = (low + high) // 2
                tables.append(self.at([size_kwh := round(middle * step_kwh, 9)], stage(progress, 0.85, 0.85)))
                if self.meets(tables[-1]).all():
                    high, smallest_kwh = middle, size_kwh
                else:
                    low = middle
        table = pd.concat(tables).sort_values("capacity_kwh", ignore_index=True)
        table.insert(1, "smallest", table["capacity_kwh"] == smallest_kwh)
        table.attrs["notes"] = tuple(note for part in tables for note in part.attrs["notes"])
        return table

    def advice(self, size_kwh: float) -> dict[str, Any]:
        """The changes that adopt this size, prices included, without those that change nothing."""
        study, battery, converter = self.study, battery_of(self.study), self.study.converter
        changes = bank_changes(study, size_kwh, units=self.units)
        if size_kwh and not self.units:
            changes |= _priced(battery, size_kwh, changes)
        for key, wanted_kw in zip(("charge_kw", "discharge_kw"), self.power or (), strict=False):
            # Behind a converter, the battery's own limits change only where they are too low.
            count, parameter = changes[f"{battery.name}.count"], f"{battery.name}.{key}"
            unit_kw = changes.get(parameter, getattr(battery, key))
            if count and (not converter or (unit_kw is not None and unit_kw * count < wanted_kw)):
                changes[parameter] = wanted_kw / count
        if self.power and converter:
            needed = max(self.power) / converter.rated_kw if size_kwh else 0
            if comes_in_units(study, converter) or not needed:
                changes[f"{converter.name}.count"] = math.ceil(needed - 1e-9)
            else:
                changes |= {f"{converter.name}.rated_kw": max(self.power), **_scaled_prices(converter, needed)}
        return {key: value for key, value in changes.items() if value != study.value_of(key)}

    def checked_advice(
        self, size_kwh: float, sizes_kwh: Sequence[float], progress: Progress
    ) -> tuple[dict[str, Any] | None, list[str]]:
        """The changes to adopt for the smallest size that meets the limit, and what a planner should know first.

        A size that meets it only by the energy which soc_initial creates is not advised: `sizes_kwh` are then searched
        again, with a battery that starts as it ends. If none of them is then enough, the changes are None.
        """
        advised = self.study.with_changes(self.advice(size_kwh))
        result = evaluate(advised, self.method, threads=self.threads)
        if result.battery_free_kwh:
            cyclic = {f"{battery_of(self.study).name}.soc_initial": None}
            search = replace(self, study=self.study.with_changes(cyclic))
            if not search.meets(search.at([size_kwh], progress)).all():
                curve = search.curve(sizes_kwh, progress)
                warning = (
                    "But that size meets the limit only because soc_initial refills the battery for nothing, with "
                    f"{result.text('battery_free_kwh')}. If the battery starts as it ends,"
                )
                if not curve["smallest"].any():
                    return None, [f"{warning} no size up to {self.describe(sizes_kwh[-1])} meets it."]
                size_kwh = float(curve["capacity_kwh"][curve["smallest"]].iloc[0])
                changes, warnings = search.checked_advice(size_kwh, sizes_kwh, progress)
                warnings.insert(0, f"{warning} it needs {self.describe(size_kwh)}, which is the size to adopt.")
                return (changes or {}) | cyclic, warnings
        return self.advice(size_kwh), self._warnings(size_kwh, advised, result)

    def _warnings(self, size_kwh: float, advised: Study, result: Result) -> list[str]:
        warnings = []
        if result.method not in CHRONOLOGICAL and not without_repair_time(advised):
            other = evaluate(advised, threads=self.threads)
            row = other.figures | weather_year_figures(advised.limits, other)
            own = check_row(row, self.figure, self.limit, advised.limits.weather)
            if own.value is not None and not own.met:
                text = other.text(self.figure) if own.weather == "mean" else format_figure(own.key, own.value)
                warnings.append(
                    f"But the {other.method} method, which follows the real hours, gives {text}{own.remark} "
                    f"with that battery. The {result.method} method is too optimistic here."
                )
        value, errors = result.figures.get(self.figure), (result.grid_error, result.standard_error)
        if value and abs(self.limit - value) < 2 * sum(error.get(self.figure, 0) for error in errors):
            warnings.append("That is within the calculation's error of the limit, so a larger battery is safer.")
        checks = [check for check in check_limits(advised.limits, result) if check.key != self.figure]
        if missed := [FIGURES[check.key].label for check in checks if check.value is not None and not check.met]:
            warnings.append(f"With that battery, the design still misses the study's limit on: {'; '.join(missed)}.")
        if size_kwh < energy_kwh(self.study) and result.fuel_l and advised.economics.fuel_price_per_l:
            warnings.append(
                "That is for reliability alone. Sizing shows whether a larger battery pays for itself in fuel."
            )
        if size_kwh > energy_kwh(self.study):
            warnings.append("Only the battery changes here. Sizing shows whether other equipment would cost less.")
        return warnings

    def describe(self, size_kwh: float) -> str:
        count = round(size_kwh / battery_of(self.study).capacity_kwh)
        return amount(size_kwh, "kWh") + (f" ({count:,} unit{'' if count == 1 else 's'})" if self.units else "")


def joined(curves: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    return trimmed(pd.concat(curves, names=["curve"]).reset_index("curve").reset_index(drop=True))


def curves_so_far(curves: Mapping[str, pd.DataFrame], values: Mapping[str, float]) -> Answer:
    """Enough for the chart of the storage curves, although the last is unfinished."""
    table = joined({label: curve.assign(smallest=curve.get("smallest", False)) for label, curve in curves.items()})
    return Answer((), values, {"smallest": pd.DataFrame(), "curves": table})


def relies_on_free_energy(advice: dict[str, Any] | None) -> bool:
    """Whether `checked_advice` turned down the size that it was given."""
    return advice is None or any(key.endswith(".soc_initial") for key in advice)


def _scaled_prices(asset: Asset, factor: float) -> dict[str, Any]:
    """The changes to its prices and its life when one unit is made `factor` times as large."""
    return {f"{asset.name}.{key}": factor * value for key in _PER_SIZE if (value := getattr(asset, key, None))}


def _priced(battery: Battery, size_kwh: float, bank: dict[str, Any]) -> dict[str, Any]:
    """Further changes, for a `bank` that is one unit of this size.

    A unit is either installed or new. So where some are installed, the bank is divided again, into units that fit
    both the whole and its installed part.
    """
    if not battery.installed:
        return _scaled_prices(battery, size_kwh / battery.capacity_kwh)
    old_share = Fraction(battery.installed * battery.capacity_kwh / size_kwh).limit_denominator(_MOST_PARTS)
    count, name = old_share.denominator, battery.name
    sizes = {key: value / count for key, value in bank.items() if value and key.endswith(("_kw", ".capacity_kwh"))}
    counts = {f"{name}.count": count, f"{name}.installed": old_share.numerator}
    return sizes | counts | _scaled_prices(battery, size_kwh / count / battery.capacity_kwh)
