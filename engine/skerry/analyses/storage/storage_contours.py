"""How should storage be split between energy and power?

Each index over the battery's energy and power, and the two-step rule of Song et al. (2019): take the expected hourly
redundant power (EHRP) as the power rating, then the least energy that meets the limit.
"""

import itertools
import math
from collections.abc import Iterator
from functools import partial
from typing import Annotated, Any, NamedTuple

import numpy as np
import pandas as pd

from skerry.analyses.answer import Answer
from skerry.analyses.battery import bank_changes, battery_of, energy_changes
from skerry.analyses.options import Limit, LimitedFigure, MethodName, Years, limit_on, with_years
from skerry.analyses.scales import amount, load_range_kw, round_range, rounded
from skerry.analyses.storage._capacity_search import (
    CapacitySearch,
    Growth,
    LargestBattery,
    curves_so_far,
    grows_by_units,
    relies_on_free_energy,
)
from skerry.analyses.storage._flat_curve import explain
from skerry.analyses.sweep import sweep
from skerry.analyses.tables import limited_text, method_note, notes_of, require_figure, trimmed
from skerry.arrays import Floats
from skerry.errors import InputError
from skerry.parameters import Record, about
from skerry.reliability.effort import effort_of
from skerry.reliability.methods import choose_method
from skerry.reliability.monte_carlo.replay import replay
from skerry.reliability.plant.model import Plant, is_random, load_points_of, outages_vary, plant_of
from skerry.reliability.records import ROUNDING_KW
from skerry.result import format_limit
from skerry.study.hazards import GRID
from skerry.study.model import Study
from skerry.study.output.random_sun import sun_factors
from skerry.waiting import drawn
from skerry.work import Progress, stage

_STEPS_ON_THE_LINE = 8
_FEWEST_STEPS = 6
_USUAL_S, _LONGEST_S = 1, 60  # For the exact contours on one core, as `effort_of` judges them.
_SAMPLED_HOURS, _FEWEST_PASSES = 400_000, 8  # For EHRP, where anything is random.


class Options(Record):
    figure: LimitedFigure = "lole_h"
    limit: Limit = None
    largest_kwh: LargestBattery = None
    largest_kw: Annotated[float | None, about("Largest power", "If left out, about twice EHRP.", "kW", ge=0.01)] = None
    energy_steps: Annotated[int, about("Energy steps", "Most sizes along that axis.", advanced=True, ge=3, le=100)] = 20
    power_steps: Annotated[int, about("Power steps", "Most ratings along that axis.", advanced=True, ge=3, le=100)] = 15
    method: Annotated[
        MethodName | None,
        about(
            "Method",
            "If left out: exact where it applies and is quick enough, else monte-carlo.",
            advanced=True,
        ),
    ] = None
    growth: Growth = None
    years: Years = None

    def shares(self, study: Study) -> set[str]:
        return {"limit"} if self.figure == "unmet_fraction" else set()


def run(study: Study, options: Options, threads: int | None, progress: Progress) -> Answer:
    units = grows_by_units(study, options.growth)
    limit, notes = limit_on(study, options.figure, options.limit)
    spare = redundant_power(study)
    if not spare.ehrp_kw:
        raise InputError("Supply never exceeds the load, so nothing could charge a battery. Add generation first.")
    rating_kw = rounded(spare.ehrp_kw, 3)
    # The exact method treats several load points as one, so it cannot give their customers' indices.
    by_customer = options.figure in ("saidi_h", "saifi_per_year") and len(study.load_points) > 1
    method = choose_method(study, options.method or ("monte-carlo" if by_customer else None))[0]
    line_study = with_years(study, options.years, 2 * _STEPS_ON_THE_LINE)
    search = CapacitySearch(line_study, units, options.figure, limit, method, threads, (rating_kw, rating_kw))
    largest_kwh = options.largest_kwh or search.largest_kwh(stage(progress, 0, 0.15))
    sizes_kwh = round_range(largest_kwh, _STEPS_ON_THE_LINE, unit=search.unit_kwh)
    values = {"ehrp_kw": spare.ehrp_kw, "power_kw": rating_kw, f"limit_{options.figure}": limit}
    along = "Along the EHRP line"
    line = search.curve(sizes_kwh, stage(progress, 0.15, 0.4, along), lambda part: curves_so_far({along: part}, values))

    size_kwh = float(line["capacity_kwh"][line["smallest"]].max()) if line["smallest"].any() else 0.0
    plan = _plan(study, options, largest_kwh, size_kwh, rating_kw)
    grid_study = with_years(study, options.years, len(plan.energies_kwh) * len(plan.powers_kw))

    def so_far(part: pd.DataFrame) -> Answer | None:
        """Contours need two whole columns. The rest of the grid is blank, so that the axes hold still."""
        whole = pd.DataFrame(itertools.product(*plan[:2]), columns=["capacity_kwh", "power_kw"])
        enough = options.figure in part and len(part) >= 2 * len(plan.powers_kw)
        return Answer((), values, {"contours": whole.join(part.drop(columns=whole.columns))}) if enough else None

    grid = contour_grid(grid_study, *plan, threads, drawn(stage(progress, 0.4, 1, "Drawing the contours"), so_far))
    if "upper_bound" not in grid:
        grid.insert(3, "upper_bound", False)
    require_figure(grid, options.figure)

    values |= {"ehrp_kw_error": spare.standard_error_kw} if spare.standard_error_kw else {}
    findings = [
        f"Step 1: EHRP is {amount(rating_kw, 'kW')}. That is the mean spare supply in the hours that have any "
        f"({math.floor(1000 * spare.share_of_hours) / 10:g}% of all), and the rule takes it as the power rating."
    ]
    changes, goal = dict[str, Any](), format_limit(options.figure, limit)
    if line["smallest"].any():
        row = line[line["smallest"]].iloc[0]
        values["capacity_kwh"] = size_kwh
        advice, warnings = search.checked_advice(size_kwh, sizes_kwh, stage(progress, 1, 1))
        changes, figure = advice or {}, limited_text(study, row, options.figure)
        least = f"the least energy is {search.describe(size_kwh)}" if size_kwh else "no battery is needed"
        findings.append(f"Step 2: to meet the limit of {goal} at that power, {least}. That gives {figure}.")
        if size_kwh and search.unit_kwh:
            findings[-1] += " The battery comes in whole units, so this size may lie beyond the limit's line."
        advised = f"a battery of {amount(size_kwh, 'kWh')} at {amount(rating_kw, 'kW')}" if size_kwh else "no battery"
        findings.insert(0, f"To meet the limit of {goal}, the EHRP rule gives {advised}.")
        findings += warnings
        if relies_on_free_energy(advice):
            findings[0] = f"{findings[0].removesuffix('.')}, but only with energy that soc_initial creates."
        findings += _less_power(grid, _surely_meets(search, grid), size_kwh, rating_kw)
    else:
        row = line.iloc[-1]
        findings.insert(0, "The EHRP rule finds no battery that meets the limit.")
        findings.append(
            f"Step 2: at that power, no battery up to {search.describe(row['capacity_kwh'])} meets the limit of "
            f"{goal}; that size gives {limited_text(study, row, options.figure)}."
        )
        if len(meeting := grid[_surely_meets(search, grid)]):
            size, power = amount(meeting["capacity_kwh"].iloc[0], "kWh"), amount(meeting["power_kw"].iloc[0], "kW")
            findings.append(f"The contours do meet it elsewhere, first at {size} and {power}.")
    if method == "exact" != plan.method:
        findings.append(
            f"The contours come from the {plan.method} method, so their limit line may miss that exact size."
        )
    remedies = {}
    if why := explain(search, line, stage(progress, 1, 1)):
        findings.insert(1, why.finding)
        remedies = {why.finding: why.remedies} if why.remedies else {}
    if study.dispatch.strategy == "load-following" and (study.grid or any(group.count for group in study.generators)):
        charges = (
            "charges from them only up to reserve_soc" if study.dispatch.reserve_soc else "never charges from them"
        )
        notes.append(
            f"EHRP counts idle generators and the grid as spare supply, but load-following {charges}. "
            "The rule was made for the standby strategy."
        )
    if study.economics.load_growth:
        notes.append("EHRP is that of the first year, before the load grows.")
    if any(key.endswith("charge_kw") for key in changes):
        notes.append("The size changes the battery's own power limits, and not its price. Check that it can be bought.")
    for title, simulated, table in (("Contours", grid_study, grid), ("Size", line_study, line)):
        notes.append(f"{title}: {method_note(simulated.monte_carlo.years, table)}")
    tables = {"contours": trimmed(grid), "sizes_tried": trimmed(line)}
    return Answer(tuple(findings), values, tables, changes, (*notes, *notes_of(grid, line)), remedies)


class _Plan(NamedTuple):
    energies_kwh: list[float]
    powers_kw: list[float]
    method: str


def _plan(study: Study, options: Options, largest_kwh: float, size_kwh: float, rating_kw: float) -> _Plan:
    """Exact contours need few points, since they have no noise, and they pass through the two-step size."""
    energy_steps, power_steps = options.energy_steps, options.power_steps
    largest_kw = options.largest_kw or 2 * rating_kw
    # The exact method treats several load points as one, so it cannot give their customers' indices.
    method = choose_method(study, options.method or ("monte-carlo" if len(study.load_points) > 1 else None))[0]
    if method == "exact":
        point_s = effort_of(study.with_changes(bank_changes(study, largest_kwh)), method).seconds
        share = math.sqrt(min(_USUAL_S / (point_s * energy_steps * power_steps), 1))
        steps = [
            most if key in options.model_fields_set else min(max(round(share * most), _FEWEST_STEPS), most)
            for key, most in (("energy_steps", energy_steps), ("power_steps", power_steps))
        ]
        if options.method or point_s * math.prod(steps) <= _LONGEST_S:
            # Power beyond the peak load can only charge, and changes little.
            useful_kw = largest_kw if options.largest_kw else min(largest_kw, load_range_kw(study)[2])
            powers_kw = {*round_range(useful_kw, steps[1], fewest=2), min(rating_kw, largest_kw)}
            powers_kw |= {rounded(largest_kw if useful_kw < largest_kw else 0)}
            energies_kwh = {*round_range(largest_kwh, steps[0], fewest=2), size_kwh}
            if size_kwh == sorted(energies_kwh)[1]:  # Or the limit's line would lie beyond the chart's edge.
                energies_kwh.add(size_kwh / 2)
            return _Plan(sorted(energies_kwh)[1:], sorted(powers_kw)[1:], method)
        method = "monte-carlo"
    energies = round_range(largest_kwh, energy_steps, fewest=2)
    return _Plan(energies[1:], round_range(largest_kw, power_steps, fewest=2)[1:], method)


def _surely_meets(search: CapacitySearch, grid: pd.DataFrame) -> "pd.Series[bool]":
    """By two standard errors, so that no finding rests on a lucky point."""
    margin = 2 * grid.get(f"{search.figure}_error", pd.Series(0.0, grid.index)).fillna(0)
    return search.meets(grid.assign(**{search.figure: grid[search.figure] + margin}))


def contour_grid(
    study: Study,
    energies_kwh: list[float],
    powers_kw: list[float],
    method: str,
    threads: int | None,
    progress: Progress,
) -> pd.DataFrame:
    """A row for each energy and power. The power limits charge and discharge alike."""
    battery, converter = battery_of(study), study.converter
    # What all points share is set once: checking changes is a good part of the cost of a point.
    study = study.with_changes(bank_changes(study, energies_kwh[0], (max(powers_kw), max(powers_kw))))
    limits = (
        [f"{converter.name}.rated_kw"] if converter else [f"{battery.name}.charge_kw", f"{battery.name}.discharge_kw"]
    )
    vary = {
        "capacity_kwh": {size_kwh: energy_changes(study, size_kwh) for size_kwh in energies_kwh},
        "power_kw": {power_kw: dict.fromkeys(limits, power_kw) for power_kw in powers_kw},
    }
    return sweep(study, vary, method=method, threads=threads, progress=progress)


def _less_power(grid: pd.DataFrame, meets: "pd.Series[bool]", size_kwh: float, rating_kw: float) -> list[str]:
    """EHRP ignores prices and the size of shortfalls, so say when much less power also meets the limit."""
    column = grid[grid["capacity_kwh"] == grid["capacity_kwh"][grid["capacity_kwh"] >= size_kwh].min()]
    enough = column[meets[column.index] & (column["power_kw"] <= 0.75 * rating_kw)]
    if not size_kwh or enough.empty:
        return []
    size, power = amount(enough["capacity_kwh"].iloc[0], "kWh"), amount(enough["power_kw"].iloc[0], "kW")
    return [f"EHRP is more than is needed here: on the contours, {size} meets the limit with only {power}."]


class Redundancy(NamedTuple):
    ehrp_kw: float
    standard_error_kw: float  # 0 where nothing is random.
    share_of_hours: float  # With power to spare.


def redundant_power(study: Study) -> Redundancy:
    """EHRP (eqs. 21 to 23): the mean of the supply in service less the load, over the hours in which that is positive.

    A grid counts as supply, and the battery does not. Each hour is drawn by itself, unless outages depend on the hour,
    on use or on one another: then the units in service are those of simulated years.
    """
    plant, random = plant_of(study), np.random.default_rng(study.monte_carlo.seed)
    passes = max(_SAMPLED_HOURS // study.series.hours, _FEWEST_PASSES) if is_random(study) else 1
    simulated = _simulated_passes(study, passes) if outages_vary(study) else [None] * passes
    spare = (_spare_kw(study, plant, random, one) for one in simulated)
    energy_kwh, hours = np.array([(kw[kw >= ROUNDING_KW].sum(), (kw >= ROUNDING_KW).sum()) for kw in spare]).T
    if not hours.any():
        return Redundancy(0.0, 0.0, 0.0)
    ehrp_kw = energy_kwh.sum() / hours.sum()
    error_kw = np.std(energy_kwh - ehrp_kw * hours, ddof=1) / hours.mean() / math.sqrt(passes) if passes > 1 else 0
    return Redundancy(float(ehrp_kw), float(error_kw), float(hours.mean() / study.series.hours))


def _simulated_passes(study: Study, passes: int) -> Iterator[pd.DataFrame]:
    """Whole passes through the series, from the simulated years in their order."""
    hours, years = study.series.hours, map(partial(replay, study), itertools.count())
    held = next(years)
    for _ in range(passes):
        while len(held) < hours:
            held = pd.concat([held, next(years)])
        yield held[:hours].sort_values("series_hour")
        held = held[hours:]


def _spare_kw(study: Study, plant: Plant, random: np.random.Generator, simulated: pd.DataFrame | None) -> Floats:
    hours = study.series.hours

    def in_service(name: str, count: int, outage_rate: float) -> Floats:
        if simulated is not None:
            return count - np.asarray(simulated.get(f"out: {name}", 0), np.float64)
        return np.full(hours, random.binomial(count, 1 - outage_rate, hours) if outage_rate else count, np.float64)

    sun = np.ones(hours)
    if beta := study.random_sun:
        sun = sun_factors(study, random.beta(beta.alpha, beta.beta, hours))
    spare_kw = plant.grid_kw * in_service(GRID, 1, study.grid.forced_outage_rate if study.grid else 0)
    for generator in study.generators:
        spare_kw += generator.rated_kw * in_service(generator.name, generator.count, generator.forced_outage_rate)
    for index, group in enumerate(study.renewables):
        output_kw = plant.unit_kw[index] * in_service(group.name, group.count, group.forced_outage_rate)
        spare_kw += output_kw if index < len(study.turbines) else output_kw * sun
    for point, share in zip(load_points_of(study), plant.points["share"], strict=True):
        noise = random.normal(0, point.noise_fraction, hours) if point.noise_fraction else 0
        spare_kw -= plant.load_kw * share * np.maximum(1 + noise, 0)
    return spare_kw
