"""A design through the project's years, as the load grows, the battery fades and the PV degrades.

Each year is a study of its own, with that year's load and the capacity that the battery and the PV have as it starts.
`ageing.py` gives those. Here enough of the years are evaluated, and joined into one Result.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import takewhile
from operator import attrgetter
from typing import Any

import numpy as np

from skerry import economics
from skerry.arrays import HOURS_PER_YEAR, Floats
from skerry.economics import Usage
from skerry.reliability.ageing import (
    ROUNDING_YEARS,
    age_notes,
    age_of,
    capacity_at,
    fades,
    load_factors,
    pv_degrades,
    pv_factors,
    study_in,
    years_differ,
)
from skerry.reliability.results.limits import IN_WEATHER_YEAR, LOWER_LIMITS, weather_year_figures
from skerry.reliability.results.pricing import priced, usage_of
from skerry.reliability.year_choice import Conditions, Observed, Stretch
from skerry.result import FIGURES, Result, changed
from skerry.site.assemble import load_weather
from skerry.site.cache import shared_series
from skerry.site.series import Site
from skerry.study.model import Study
from skerry.study.planning import LIMITED_FIGURES
from skerry.work import Later, Progress, side_by_side, silent, stage

YEARLY_LIMITS = tuple(key for key in LIMITED_FIGURES if key != "capital_cost")
USUAL_YEARS = 8
"""About how many years are evaluated where the others can be interpolated."""

_MOST_RECURRING = 0.02  # Of the hours. If one load recurs more often, as a flat one does, the figures rise in steps.

_IRRELEVANT = 1e30  # The scale of an amount whose error changes no figure.

EvaluateYear = Callable[[Study, Progress], Result]


def years_to_evaluate(study: Study, method: str) -> int:
    """About how many evaluations the project takes."""
    if not years_differ(study):
        return 1
    return min(study.economics.years, USUAL_YEARS if _tolerance(study, method) else study.economics.years)


def project_result(
    study: Study,
    method: str,
    evaluate: EvaluateYear,
    threads: int | None = 1,
    progress: Progress = silent,
    later: EvaluateYear | None = None,
    *,
    roughly: bool = False,
) -> Result:
    """The year with the most hours of lost load, but with each figure that can be limited at its own worst.

    `by_year` evaluates the other years when it is read. It uses `later`, if given, which a result can be pickled with.
    `roughly` evaluates only the years on either side of a replacement, and the first and the last.
    """
    project = _Project(study, method, evaluate, threads, progress)
    years = project.settle(roughly)
    evaluated = {number: project.results[year] for number, year in enumerate(years) if year in project.results}
    worst = max(evaluated, key=lambda at: (evaluated[at].lole_h or 0.0, years[at].load, -sum(years[at].pv)))
    result, results = evaluated[worst], list(evaluated.values())
    for key in YEARLY_LIMITS:
        if given := [other for other in (evaluated[worst], *results) if getattr(other, key) is not None]:
            source = _worse(key)(given, key=attrgetter(key))
            for own in (key, "blackout_h") if key == "blackouts_per_year" else (key,):
                result = result if source is evaluated[worst] else _with_figure(result, own, source)
    if result.by_weather_year:
        others = (other.by_weather_year or () for other in (evaluated[worst], *results))
        result = replace(result, by_weather_year=tuple(map(_worst_row, zip(*others, strict=True))))
    amounts = project.amounts()
    known = {year: _row_figures(study, own) for year, own in project.results.items()}
    detail = replace(
        result.detail,
        usage=_usage(study, amounts),
        served_kwh=amounts[:, -2],
        worst_conditions=years[worst],
        lost_kwh=amounts[:, -1] if study.economics.lost_load_per_kwh is not None else None,
        by_year=Later(partial(_every_row, study, years, known, later or evaluate, threads)),
    )
    between = len(years) - len(evaluated)
    note = (
        f"The years differ, by load growth, battery fade or PV degradation. The yearly figures are those of year "
        f"{worst + 1}, which has the most hours without power, except that each figure that can be limited is the "
        f"worst of any year. The costs cover all {len(years)} years"
        + (f", with the fuel and running hours of {between} of them interpolated." if between else ".")
    )
    result = changed(result, detail=detail, notes=(note, *age_notes(study), *result.notes), worst_year=worst + 1)
    return priced(study, result, amounts[:, -2])


def worst_year_of(study: Study, result: Result) -> Study:
    """The study of the project year that the result's yearly figures describe."""
    return study_in(study, *worst) if (worst := result.detail.worst_conditions) else study


def year_rows(study: Study, result: Result, progress: Progress = silent) -> tuple[dict[str, float], ...]:
    """`result.by_year`, or its like where the years are all the same."""
    if result.detail.by_year:
        return result.detail.by_year(progress)
    same = Conditions(1.0, 1.0)
    return _rows(study, [same] * study.economics.years, {same: _row_figures(study, result)})


def lost_kwh_now(study: Study, result: Result) -> float | None:
    """The energy not served over the project, discounted as money is."""
    if result.loee_kwh is None:
        return None
    if (lost_kwh := result.detail.lost_kwh) is None:
        lost_kwh = np.array([row["loee_kwh"] for row in result.by_year or [result.figures]])
    return float(np.sum(lost_kwh * economics.discounts(study.economics)))


class _Project:
    """The evaluation of as few years as the tolerance allows. It depends neither on threads nor on any cache."""

    def __init__(
        self, study: Study, method: str, evaluate: EvaluateYear, threads: int | None, progress: Progress
    ) -> None:
        self._study, self._evaluate, self._threads, self._progress = study, evaluate, threads, progress
        self._tolerance, self._expected = _tolerance(study, method), years_to_evaluate(study, method)
        self._fading = study.battery if fades(study) else None
        self._risks = [*YEARLY_LIMITS, *(IN_WEATHER_YEAR + key for key in YEARLY_LIMITS)]
        self._stretches: list[Stretch] = []
        self._observed: dict[Conditions, Observed] = {}
        self.results: dict[Conditions, Result] = {}

    def settle(self, roughly: bool) -> list[Conditions]:
        """Every year of the project, once enough of them have been evaluated."""
        study, worn = self._study, [0.0]  # The battery lives that are used up by the start of each year.
        loads, pv = load_factors(study.economics).tolist(), pv_factors(study)
        renewed = [*(np.flatnonzero((pv[1:] > pv[:-1]).any(axis=1)) + 1).tolist(), len(loads)]
        while (first := len(worn) - 1) < len(loads):
            age, end = age_of(np.array(worn)), next(year for year in renewed if year > first)
            capacities = (
                capacity_at(study, round(age + year, 6)) if self._fading else 1.0 for year in range(end - first)
            )
            ahead = list(map(Conditions, loads[first:end], capacities, map(tuple, pv[first:end].tolist())))
            self._stretches.append(stretch := Stretch(ahead, self._observed))
            worn += self._follow(stretch, worn[-1], roughly)
        years = [year for stretch in self._stretches for year in stretch.years]
        if roughly or not self._tolerance:
            self._run(() if roughly else years)
            return years
        # The renewable share is smooth, so a limit on it calls for no further years.
        uneven = {key: limit for key, limit in study.limits.stated.items() if key not in LOWER_LIMITS}
        limits = np.array([uneven.get(key.removeprefix(IN_WEATHER_YEAR), math.nan) for key in self._risks])
        while True:
            worst = np.max([self._observed[year].risks for year in years if year in self._observed], axis=0)
            wanted = (each.maybe_worst(worst, limits) or each.too_rough(self._tolerance) for each in self._stretches)
            if not self._run(year for some in wanted for year in some):
                return years

    def amounts(self) -> Floats:
        """[year, amount]"""
        return np.concatenate([each.estimate(attrgetter("amounts"))[0][: each.length] for each in self._stretches])

    def _follow(self, stretch: Stretch, worn: float, roughly: bool) -> list[float]:
        """Find the year in which the battery is replaced. Returns the lives used up by the end of each year."""
        by_use = bool(self._fading and self._fading.lifetime_throughput_kwh)
        if by_use:
            self._run(stretch.ahead[:1])
        while True:
            # With no estimate of the use yet, or no need of one, the calendar decides.
            amounts, errors = (
                stretch.estimate(attrgetter("amounts")) if by_use else np.zeros((2, len(stretch.ahead), 4))
            )
            ends = [self._worn(worn, np.maximum(amounts + sign * errors, 0)[:, -4]) for sign in (0, -1, 1)]
            stretch.length, unknown = (
                len(ends[0]),
                [year for year in stretch.ahead[: len(ends[0])] if year not in self.results],
            )
            if roughly:
                wanted = stretch.ends()
            elif not self._tolerance:
                wanted = unknown[:1] if by_use else []
            else:
                wanted = stretch.first_choice() or stretch.too_rough(self._tolerance)
                if not wanted and len(ends[1]) != len(ends[2]):  # The replacement could fall in either of two years.
                    wanted = [max(unknown, key=lambda year: errors[stretch.ahead.index(year), -4])] if unknown else []
            if not self._run(wanted):
                return ends[0]

    def _worn(self, worn: float, drawn_kwh: Floats) -> list[float]:
        """The lives used up by the end of each year, up to the one in which the battery is replaced."""
        wear = economics.wear_per_year(self._fading, Usage(battery_drawn_kwh=drawn_kwh)) if self._fading else None
        ends: list[float] = (worn + np.cumsum(np.broadcast_to(0.0 if wear is None else wear, len(drawn_kwh)))).tolist()
        next_life = math.floor(worn + ROUNDING_YEARS) + 1 - ROUNDING_YEARS
        return ends[: len(list(takewhile(lambda end: end < next_life, ends))) + 1]

    def _run(self, years: Iterable[Conditions]) -> bool:
        """Evaluate those that are new. Returns whether any were."""
        new, done = [year for year in dict.fromkeys(years) if year not in self.results], len(self.results)
        whole = max(self._expected, done + len(new) + bool(self._tolerance))
        progress = stage(self._progress, done / whole, (done + len(new)) / whole)
        for year, result in zip(
            new, _evaluated(self._study, new, self._evaluate, self._threads, progress), strict=True
        ):
            self.results[year], self._observed[year] = result, self._observe(result)
        return bool(new)

    def _observe(self, result: Result) -> Observed:
        usage, groups, figures = (
            usage_of(self._study, result),
            len(result.generators),
            _row_figures(self._study, result),
        )
        served_kwh, lost_kwh = result.served_kwh or 0.0, result.loee_kwh or 0.0
        running_h, fuel_l = list(usage.running_h.values()), list(usage.fuel_l.values())
        flows_kwh = [usage.battery_drawn_kwh, usage.imported_kwh, served_kwh]
        # What is negligible need not be accurate, and nor need lost load unless it has a price.
        scales = [*[sum(running_h) + 1] * groups, *[sum(fuel_l) + 1e-4 * served_kwh] * groups]
        scales += [max(flows_kwh[0], _harmless_kwh(self._study)), flows_kwh[1] + 1e-3 * served_kwh, served_kwh]
        scales += [_IRRELEVANT if self._study.economics.lost_load_per_kwh is None else lost_kwh / 2 + 1e-6 * served_kwh]
        risks = [_as_risk(key, figures[key]) if key in figures else 0.0 for key in self._risks]
        return Observed(np.array([*running_h, *fuel_l, *flows_kwh, lost_kwh]), np.array(scales), np.array(risks))


def _usage(study: Study, amounts: Floats) -> Usage:
    """From `_Project.amounts`, whose last two columns are the energy that is served and that is not."""
    names, columns = [group.name for group in study.generators], np.ascontiguousarray(amounts.T)
    running_h, fuel_l = (dict(zip(names, columns[first:], strict=False)) for first in (0, len(names)))
    return Usage(running_h=running_h, fuel_l=fuel_l, battery_drawn_kwh=columns[-4], imported_kwh=columns[-3])


def _harmless_kwh(study: Study) -> float:
    """What may be drawn from the battery in a year before use, and not the calendar, ends its life."""
    battery = study.battery
    if not (battery and battery.count and battery.lifetime_throughput_kwh):
        return _IRRELEVANT
    return battery.count * battery.lifetime_throughput_kwh / (battery.life_years or 1000)


def _as_risk(key: str, value: float) -> float:
    return 1 - value if key.removeprefix(IN_WEATHER_YEAR) in LOWER_LIMITS else value


def _tolerance(study: Study, method: str) -> float:
    """The error allowed in an interpolated year. It is 0 where figures rise in steps, and every year is evaluated."""
    tolerances = {"exact": study.exact.tolerance, "monte-carlo": min(study.monte_carlo.target_variation, 0.01)}
    return tolerances.get(method, 0.0) if _load_is_varied(load_weather(study.site)) else 0.0


@shared_series
def _load_is_varied(site: Site) -> bool:
    if site.load_kw is None or site.hours < HOURS_PER_YEAR / 4:
        return False
    return bool(np.unique(site.load_kw, return_counts=True)[1].max() < _MOST_RECURRING * site.hours)


def _evaluated(
    study: Study, years: Sequence[Conditions], evaluate: EvaluateYear, threads: int | None, progress: Progress
) -> list[Result]:
    def run(year: Conditions, own: Progress) -> Result:
        return evaluate(study_in(study, *year), own)

    return list(side_by_side(run, years, threads, progress, "Evaluating the years of the project"))


def _every_row(
    study: Study,
    years: Sequence[Conditions],
    known: dict[Conditions, dict[str, float]],
    evaluate: EvaluateYear,
    threads: int | None,
    progress: Progress,
) -> tuple[dict[str, float], ...]:
    others = [year for year in dict.fromkeys(years) if year not in known]
    figures = map(partial(_row_figures, study), _evaluated(study, others, evaluate, threads, progress))
    return _rows(study, years, known | dict(zip(others, figures, strict=True)))


def _rows(
    study: Study, years: Sequence[Conditions], figures: dict[Conditions, dict[str, float]]
) -> tuple[dict[str, float], ...]:
    ratings_kw = [group.count * group.peak_kw for group in study.pv]

    def row(number: int, year: Conditions) -> dict[str, float]:
        ages = year.pv and pv_degrades(study)
        pv = {"pv_capacity_fraction": float(np.average(year.pv, weights=ratings_kw))} if ages else {}
        return {"year": number, "load_multiple": year.load, "battery_capacity_fraction": year.capacity, **pv}

    return tuple(row(number, year) | figures[year] for number, year in enumerate(years, start=1))


def _row_figures(study: Study, result: Result) -> dict[str, float]:
    keys = (*YEARLY_LIMITS, "demand_kwh", "served_kwh", "fuel_l")
    figures = {key: value for key, value in result.figures.items() if key in keys}
    return figures | weather_year_figures(study.limits, result)


def _worse(key: str) -> Any:
    return min if key in LOWER_LIMITS else max


def _worst_row(rows: Sequence[dict[str, float]]) -> dict[str, float]:
    """One weather year in the first of these project years, with each figure that can be limited at its own worst."""
    limited = [key for key in rows[0] if key in YEARLY_LIMITS]
    return rows[0] | {key: _worse(key)(row[key] for row in rows if key in row) for key in limited}


def _with_figure(result: Result, key: str, source: Result) -> Result:
    """Take one figure from `source`, with what is known of its error."""
    changes: dict[str, Any] = {key: getattr(source, key)}
    for name in ("standard_error", "grid_error", "spread"):
        kept = {other: value for other, value in getattr(result, name).items() if other != key}
        changes[name] = kept | {other: value for other, value in getattr(source, name).items() if other == key}
    bounds = [other for other in FIGURES if other in (source if other == key else result).upper_bounds]
    return replace(result, **changes, upper_bounds=tuple(bounds))
