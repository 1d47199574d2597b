"""The one sweep mechanism: vary any parameters of a Study, evaluate or re-size each combination, give a table."""

import itertools
import math
import re
from collections import defaultdict
from collections.abc import Callable, Generator, Hashable, Iterable, Mapping, Sequence
from contextlib import closing
from functools import lru_cache, partial
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from skerry.advice import Advice
from skerry.errors import InputError
from skerry.reliability.ageing import years_differ
from skerry.reliability.effort import effort_of
from skerry.reliability.methods import choose_method, evaluate
from skerry.reliability.monte_carlo import method as monte_carlo
from skerry.reliability.plant.model import has_random_load, is_random
from skerry.reliability.results.limits import check_limits, meets_limits, weather_year_figures
from skerry.result import FIGURES, Result
from skerry.sizing.search import resized
from skerry.study.model import Study, require_study, with_sampling
from skerry.study.shown import Shown, shown_as
from skerry.waiting import expect, offer_so_far, watched
from skerry.work import Progress, side_by_side, silent, stage, stages, thread_count

MOST_POINTS = 10_000
MOST_SIZINGS = 500
BLACKOUTS = ("blackouts_per_year", "blackout_h")

# Monte Carlo years in all, and for one point at most, when the study does not state them. A year whose every hour is
# drawn at random costs far more than one with outages alone.
_YEARS, _YEARS_WITH_DRAWS = (100_000, 10_000), (5_000, 50)
_FEWEST_YEARS = 10
_DESIGNS_AT_ONCE = 2_000  # Each Result holds an hourly series, so they are not all kept.

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")
Changes = Mapping[str, Any]
Axis = Iterable[Any] | Mapping[Any, Changes]
"""A parameter's values, or labelled sets of changes."""
_Steps = list[tuple[Hashable, Changes]]


class _Point(NamedTuple):
    labels: dict[str, Hashable]
    study: Study


@watched
def sweep(
    study: Study,
    vary: Mapping[str, Axis],
    *,
    method: str | None = None,
    resize: bool = False,
    years: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress = silent,
) -> pd.DataFrame:
    """Evaluate every combination of the axes in `vary`. The last axis runs fastest.

    An axis is a parameter with its values, `"diesel.count": [2, 3]`, or a name of your own with labelled sets of
    changes, `"weather": {"calm": {"site.wind_scale": 0.9}, "as measured": {}}`.

    A row holds the axes, `method`, the figures, `<figure>_error` for Monte Carlo's standard errors, `upper_bound` (it
    saw no loss), and `meets_limits` if the study has limits. With `resize`, each row is the cheapest design within
    [search], and adds `<group>.count`, `feasible` and `proven`. A figure that a point does not give is NaN. The notes
    of all points are in `attrs["notes"]`. Where the limits apply to a bad weather year, `weather_year_<figure>` holds
    that year's figure.

    One method serves every point, and Monte Carlo points share their random numbers and their number of years.
    """
    require_study(study)
    axes, threads = _axes_of(study, vary, resize), thread_count(threads)
    study = with_sampling(study, years, seed)
    if resize:
        rows, notes = _sized(_points(_without_swept_ranges(study, axes), axes), method, threads, progress)
    else:
        rows, notes = _evaluated(study, axes, method, threads, progress)
    table = _table_of(rows)
    if (years, seed) != (None, None) and not (table["method"] == monte_carlo.METHOD).any():
        notes.append(f"The {table['method'][0]} method draws nothing at random, so it has no use for years or a seed.")
    table.attrs["notes"] = tuple(dict.fromkeys(notes))
    return table


def _table_of(rows: Sequence[Mapping[str, Any]]) -> pd.DataFrame:
    table = pd.DataFrame(rows)
    # A point in which no generator trips has no blackouts, although its result does not say so.
    table = table.fillna({key: 0.0 for key in BLACKOUTS if key in table})
    figures = [column for key in FIGURES for column in (key, f"{key}_error") if column in table]
    return table[[*(column for column in table if column not in figures), *figures]]


def _growing_rows(progress: Progress) -> list[dict[str, Any]]:
    rows: list[dict[str, Any]] = []
    offer_so_far(progress, lambda: _table_of(rows.copy()) if rows else None)
    return rows


def years_for(study: Study, points: int) -> int:
    """The Monte Carlo years of each point of a sweep that does not state them: a round number."""
    in_all, most = _YEARS_WITH_DRAWS if has_random_load(study) or study.random_sun else _YEARS
    points *= study.economics.years if years_differ(study) else 1
    years = min(max(in_all // points, _FEWEST_YEARS), most)
    return max(step for power in range(5) for digit in (1, 2, 5) if (step := int(digit * 10**power)) <= years)


def _axes_of(study: Study, vary: Mapping[str, Axis], resize: bool) -> dict[str, _Steps]:
    if not isinstance(vary, Mapping) or not vary:
        raise InputError('There is nothing to vary. Give parameters with their values, as {"diesel.count": [2, 3]}.')
    most = MOST_SIZINGS if resize else MOST_POINTS
    axes = {name: _steps(study, name, axis, most) for name, axis in vary.items()}
    if (points := math.prod(map(len, axes.values()))) > most:
        raise InputError(
            f"The sweep has {points:,} points, and the limit is {most:,}{' with re-sizing' if resize else ''}. "
            "Give fewer values, or split it."
        )
    for (one, its), (other, theirs) in itertools.combinations(axes.items(), 2):
        if both := sorted(_parameters(its) & _parameters(theirs)):
            raise InputError(f"{one} and {other} both set {both[0]}. Leave it to one of them.")
    return axes


def _steps(study: Study, name: str, axis: Axis, most: int) -> _Steps:
    steps: _Steps
    if isinstance(axis, Mapping):
        if name in FIGURES or name == "method":
            raise InputError(f"{name} is a column of the sweep's table. Give the axis another name.")
        if not all(isinstance(changes, Mapping) for changes in axis.values()):
            raise InputError(f'{name}: each label needs a set of changes, as {{"calm": {{"site.wind_scale": 0.9}}}}.')
        steps = list(axis.items())
    elif isinstance(axis, str | bytes) or not isinstance(axis, Iterable):
        raise InputError(f"{name} is to take {axis!r:.60}, which is not a list. Put its values in square brackets.")
    else:
        study.value_of(name)
        values = [
            value.item() if isinstance(value, np.generic) else value for value in itertools.islice(axis, most + 1)
        ]
        if len(values) > most:
            raise InputError(f"{name} has more values than a sweep's limit of {most:,} points. Give fewer.")
        steps = [(tuple(value) if isinstance(value, list) else value, {name: value}) for value in values]
    if not steps:
        raise InputError(f"{name} has no values. Give at least one.")
    return steps


def _parameters(steps: _Steps) -> set[str]:
    return {parameter for _, changes in steps for parameter in changes}


def _points(study: Study, axes: Mapping[str, _Steps]) -> list[_Point]:
    """Every point is checked before any is evaluated, so that a bad value does not waste a long sweep."""
    points = []
    for steps in itertools.product(*axes.values()):
        labels = {name: label for name, (label, _) in zip(axes, steps, strict=True)}
        changes = {parameter: value for _, step in steps for parameter, value in step.items()}
        points.append(_Point(labels, _at(labels, study.with_changes, changes)))
    return points


def _at(labels: Mapping[str, Hashable], work: Callable[..., Outcome], *arguments: Any, **keywords: Any) -> Outcome:
    """Do one point's work. An InputError says which point it was."""
    try:
        return work(*arguments, **keywords)
    except InputError as error:
        raise InputError(f"At {_point_text(labels)}: {error}") from None


def _evaluated(
    study: Study, axes: Mapping[str, _Steps], method: str | None, threads: int, progress: Progress
) -> tuple[list[dict[str, Any]], list[str]]:
    years, default_years = study.monte_carlo.years, years_for(study, math.prod(map(len, axes.values())))
    points = _points(study if years else study.with_changes({"monte_carlo.years": default_years}), axes)
    for point in points:
        chosen, reason = choose_method(point.study, method)
        if chosen != "exact":
            break
    notes = [reason] if reason else []
    simulated = chosen == monte_carlo.METHOD
    if simulated and not years and any(is_random(point.study) for point in points):
        more = Advice.MORE_YEARS.sentence(number=f"{default_years:,}")
        notes.append(f"Each point has {default_years:,} simulated years. {more} to reduce the noise.")
    expect(
        progress,
        lambda: effort_of(points[len(points) // 2].study, chosen).times(len(points) / threads, "ask for fewer points"),
    )
    # Only `evaluate` follows a design through project years that differ.
    if simulated and not any(years_differ(point.study) for point in points):
        results = _simulated_together(points, threads, progress)
    else:
        results = side_by_side(partial(_evaluate_point, chosen), points, threads, progress)
    rows, point_notes = _growing_rows(progress), []
    with closing(results):
        for result, point in zip(results, points, strict=True):
            rows.append(point.labels | _row(point.study, result))
            point_notes.append(result.notes)
    return rows, notes + _merged_notes(points, point_notes)


def _evaluate_point(method: str, point: _Point, progress: Progress) -> Result:
    return _at(point.labels, evaluate, point.study, method, threads=1, progress=progress)


def _simulated_together(points: Sequence[_Point], threads: int, progress: Progress) -> Generator[Result]:
    for first in range(0, len(points), _DESIGNS_AT_ONCE):
        studies = [point.study for point in points[first : first + _DESIGNS_AT_ONCE]]
        watch = stage(progress, first / len(points), (first + len(studies)) / len(points))
        yield from monte_carlo.evaluate_many(studies, threads, watch)


def _merged_notes(points: Sequence[_Point], point_notes: Sequence[Sequence[str]]) -> list[str]:
    """Each kind of note once. One that does not hold at every point says where it first does."""
    kinds: dict[str, list[tuple[_Point, str]]] = defaultdict(list)
    for point, notes in zip(points, point_notes, strict=True):
        for note in dict.fromkeys(notes):
            kinds[kind_of(note)].append((point, note))
    merged = []
    for (point, note), *others in kinds.values():
        everywhere = len(others) >= len(points) - 1 and all(other == note for _, other in others)
        more = f" and {len(others):,} more" if others else ""
        merged.append(note if everywhere else f"At {_point_words(point)}{more}: {note}")
    return merged


@lru_cache(maxsize=64)
def kind_of(note: str) -> str:
    """Equal for notes that differ only in their figures."""
    return re.sub(r"(?<![\w.])\d[\d,.e+-]*", "", note)


def _point_text(labels: Mapping[str, Hashable]) -> str:
    return ", ".join(
        f"{name} = {f'{label:.12g}' if isinstance(label, float) else label}" for name, label in labels.items()
    )


def _point_words(point: _Point) -> str:
    """For a note. A refusal names the keys, since they are what must be corrected."""
    parts = []
    for name, label in point.labels.items():
        if sized := re.fullmatch(r"([a-z]+)_(kwh|kw)", name):
            unit, what = sized[2].replace("kw", "kW"), sized[1].replace("pv", "PV")
            parts.append(f"{Shown(name, unit).text(label)} of {what}")
        else:
            axis = shown_as(point.study, name, point.labels)
            parts.append(f"{axis.label} = {axis.text(label)}")
    return ", ".join(parts)


def search_key(study: Study, parameter: str) -> str | None:
    """The key of [search] that chooses this parameter, if one does."""
    owner, _, key = parameter.rpartition(".")
    if owner in ("battery", "converter") and owner not in study.counts and (asset := getattr(study, owner)):
        owner = asset.name
    if owner == "dispatch" and key in study.settings_to_try:
        return key
    return owner if key == "count" and owner in study.search else None


def _without_swept_ranges(study: Study, axes: Mapping[str, _Steps]) -> Study:
    """The search must not change a parameter that the sweep sets."""
    swept = {search_key(study, parameter) for steps in axes.values() for parameter in _parameters(steps)}
    return study.replace(search={name: span for name, span in study.search.items() if name not in swept})


def _sized(
    points: Sequence[_Point], method: str | None, threads: int, progress: Progress
) -> tuple[list[dict[str, Any]], list[str]]:
    rows, point_notes = _growing_rows(progress), []
    for point, watch in stages(progress, points, "Sizing design"):
        sizing = _at(point.labels, resized, point.study, method, threads, watch)
        verdict = {"feasible": sizing.feasible, "proven": sizing.proven}
        rows.append(point.labels | sizing.choices | verdict | _row(sizing.study, sizing.result))
        point_notes.append([*sizing.notes, *sizing.result.notes])
    return rows, _merged_notes(points, point_notes)


def _row(study: Study, result: Result) -> dict[str, Any]:
    row: dict[str, Any] = {"method": result.method}
    if check_limits(study.limits, result):
        row["meets_limits"] = meets_limits(study.limits, result)
    if result.method == monte_carlo.METHOD:
        row["upper_bound"] = bool(result.upper_bounds)
    row |= weather_year_figures(study.limits, result)
    return row | result.figures | {f"{key}_error": error for key, error in result.standard_error.items()}
