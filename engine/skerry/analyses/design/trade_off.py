"""What would more reliability cost?

The designs in the search ranges that no other beats on both cost and lost load, the price of each step from one to the
next, and the best of them for a value of lost load.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Annotated, Any, Literal

import numpy as np
import pandas as pd

from skerry.analyses.answer import Answer
from skerry.analyses.business.base import Base, base_of
from skerry.analyses.designs import changes_in, design_row
from skerry.analyses.left_out import blackout_notes, warnings_of, weather_notes
from skerry.analyses.options import Method
from skerry.analyses.scales import rounded
from skerry.arrays import HOURS_PER_YEAR
from skerry.economics import annuity_factor
from skerry.errors import InputError
from skerry.money import money_text
from skerry.parameters import Record, about
from skerry.reliability.ageing import years_differ
from skerry.reliability.years_ahead import lost_kwh_now
from skerry.result import format_figure, format_limit
from skerry.sizing.front import Front, front
from skerry.sizing.outcome import Candidate, setting_text
from skerry.sizing.space import correction_notes
from skerry.sizing.trials import OutOfTime
from skerry.study.model import Study
from skerry.study.sizes import group_text
from skerry.waiting import drawn
from skerry.work import Progress, stage

PRICE_COLUMNS = {"lole_h": "cost_per_hour_avoided", "loee_kwh": "cost_per_kwh_avoided"}
_BETTER_VALUE = 0.9


class Options(Record):
    figure: Annotated[
        Literal["lole_h", "loee_kwh"], about("Reliability as", "Hours without power, or energy not served.")
    ] = "lole_h"
    method: Method = None
    search: Annotated[
        Literal["proven", "ga"] | None,
        about("Search", "proven for the complete front, ga for NSGA-II. If left out, by the size of the ranges."),
    ] = None
    enough_lole_h: Annotated[
        float,
        about(
            "Reliable enough",
            "The front ends at the cheapest design with this LOLE or less, or with the study's limit if that is lower.",
            "h/year",
            advanced=True,
            ge=0,
        ),
    ] = 0.01
    worst_lole_h: Annotated[
        float | None,
        about(
            "Too unreliable",
            "Designs with a higher LOLE are left out. If left out, 100 times the study's limit and at least 876.",
            "h/year",
            advanced=True,
            ge=0,
            le=HOURS_PER_YEAR,
        ),
    ] = None


def near_the_limit(study: Study) -> dict[str, Any]:
    """The options for a front that is wanted soon. Designs far more reliable than the limit take the longest."""
    return {"enough_lole_h": rounded(study.limits.lole_h / 20)} if study.limits.lole_h else {}


def _so_far(study: Study, figure: str, points: Sequence[Candidate]) -> Answer | None:
    if figure not in points[0].result.figures:
        return None
    within = [f"The cheapest within your limits is {point.label}." for point in points if point.feasible]
    return Answer(tuple(within[:1]), tables={"front": steps_of(study, pd.DataFrame(map(design_row, points)), figure)})


def run(
    study: Study, options: Options, threads: int | None, progress: Progress, time_limit_s: float | None = None
) -> Answer:
    limit_h = HOURS_PER_YEAR if study.limits.lole_h is None else study.limits.lole_h
    enough_lole_h = min(options.enough_lole_h, limit_h)
    usual_h = min(max(100 * limit_h, HOURS_PER_YEAR / 10), HOURS_PER_YEAR)
    bounds_h = [usual_h, HOURS_PER_YEAR] if options.worst_lole_h is None else [options.worst_lole_h]
    watch = drawn(progress, partial(_so_far, study, options.figure))
    find = partial(front, study, options.method, options.search, threads, time_limit_s=time_limit_s, progress=watch)
    for worst_lole_h in dict.fromkeys(bounds_h):
        if (found := find(enough_lole_h=enough_lole_h, worst_lole_h=worst_lole_h)).points:
            break
        if found.stopped:
            raise OutOfTime
    if not found.points:
        blackouts = ", the limit on blackouts" * (study.limits.blackouts_per_year is not None)
        return Answer(
            (
                f"No design was found within the budget, the renewable share{blackouts} and worst_lole_h. Relax "
                "these limits.",
            )
        )
    if (first := found.points[0].result).figures.get(options.figure) is None:
        raise InputError(f"The {first.method} method does not give {options.figure}. Choose another figure or method.")
    currency, figure = study.economics.currency, options.figure
    every = pd.DataFrame([design_row(point) for point in found.points])
    table = steps_of(study, every, figure)

    findings, tables = list(_steps(study, table, figure)), {"front": table}
    installed = any(asset.installed for asset in study.assets)
    base = base_of(study.replace(base={}), options.method, threads, stage(progress, 1, 1)) if installed else None
    if isinstance(base, Base) and figure in base.result.figures:
        today = design_row(Candidate(study=base.study, result=base.result, architecture=""))
        tables["installed"] = pd.DataFrame([today])
        findings.append(_against_today(today, table, figure, currency))
    if found.stopped:
        findings = [
            f"The search was stopped early, after {found.evaluated:,} designs, so it may have missed better ones."
        ]
    values: dict[str, float] = {"points": len(table)}
    limited = bool(study.limits.stated)
    advised = next(iter(every.index[every["meets_limits"]]), None) if limited else None
    if first.loee_kwh is not None:
        lost_kwh = np.array([lost_kwh_now(study, point.result) for point in found.points], float)
        tables["best_by_value_of_lost_load"] = _best_by_value(every, lost_kwh)
        if (price := study.economics.lost_load_per_kwh) is not None:
            totals = every["net_present_cost"].to_numpy() + price * lost_kwh
            advised = int(totals.argmin())
            tables["best_for_your_value"] = every.loc[[advised]].assign(cost_with_lost_load=totals[advised])
            values["cost_with_lost_load"] = float(totals[advised])
            best = found.points[advised]
            findings.insert(
                0,
                f"With lost load worth {format_limit('lcoe_per_kwh', price, currency)}, the best design is "
                f"{best.label}, at {best.result.text('lole_h')} without power."
                + ("" if best.feasible else " It misses the study's limits."),
            )
    changes = {} if advised is None else found.points[advised].changes
    tables = {name: each.reset_index(drop=True) for name, each in tables.items()}
    return Answer(tuple(findings), values, tables, changes, tuple(_notes(study, found, enough_lole_h, worst_lole_h)))


def _point(row: Mapping[Any, Any], figure: str, currency: str) -> str:
    cost = format_figure("net_present_cost", row["net_present_cost"], currency)
    return f"{row['design']} ({cost}, {format_figure(figure, row[figure])})"


def _steps(study: Study, table: pd.DataFrame, figure: str) -> Iterator[str]:
    """The headline gives the price in a row of the table."""
    currency = study.economics.currency
    rows, point = table.to_dict("records"), partial(_point, figure=figure, currency=currency)
    if len(rows) == 1:
        yield f"There is no trade-off: {point(rows[0])} is both the cheapest design and the most reliable."
        return
    start = next((place for place, row in enumerate(rows) if row["meets_limits"]), None)
    if start is None:
        yield "No design on the front meets all the study's limits."
    elif start < len(rows) - 1:
        here, later = rows[start], rows[start + 1 :]
        avoided = here[figure] - np.array([row[figure] for row in later])
        prices = np.cumsum([row["added_cost_per_year"] for row in later]) / avoided
        unit, each = "hour without power" if figure == "lole_h" else "kWh not served", later[0][PRICE_COLUMNS[figure]]
        yield f"The next step in reliability costs {money_text(each, currency)} for each {unit} avoided."
        yield (
            f"The cheapest design within your limits is {point(here)}. The step goes to "
            f"{_difference(study, here, later[0])}. It costs {money_text(later[0]['added_cost_per_year'], currency)} a "
            f"year more, and avoids {format_figure(figure, avoided[0])}."
        )
        if prices[best := int(prices.argmin())] < _BETTER_VALUE * each:
            yield (
                f"The next {best + 1} steps are better value when taken together, at "
                f"{money_text(prices[best], currency)} for each {unit} avoided. They lead to "
                f"{_difference(study, here, later[best])}."
            )
    else:
        yield f"The ranges hold nothing more reliable than the cheapest design within your limits, {point(rows[-1])}."
    first, last = (
        " for ".join(format_figure(key, row[key], currency) for key in (figure, "net_present_cost"))
        for row in (rows[0], rows[-1])
    )
    yield f"The front has {len(rows)} designs, from {first} to {last}."


def _difference(study: Study, before: Mapping[Any, Any], after: Mapping[Any, Any]) -> str:
    """The parts of a design that differ from those of the one before."""
    groups = {f"{group.name}.count": group for group in study.assets}
    changed = {key: value for key, value in changes_in(after).items() if value != before[key]}
    sizes = [(group, changed.pop(key)) for key, group in groups.items() if key in changed]
    parts = [group_text(group, count) if count else f"no {group.name}" for group, count in sizes]
    return ", ".join([*parts, *map(setting_text, changed.values())])


def _against_today(today: Mapping[Any, Any], table: pd.DataFrame, figure: str, currency: str) -> str:
    plant, cost = f"Today's plant, {_point(today, figure, currency)},", today["net_present_cost"]
    if today["design"] in set(table["design"]):
        return f"{plant} is on the front."
    if not len(better := table[(table["net_present_cost"] < cost) & (table[figure] <= today[figure])]):
        return f"{plant} is marked beside the front."
    some = "any" if len(better) == len(table) else len(better)
    return f"{plant} costs more and loses more load than {some} of these designs."


def steps_of(study: Study, every: pd.DataFrame, figure: str) -> pd.DataFrame:
    """Of designs that rise in cost, those that lower the figure, each with the price of the step to it."""
    table = every[every[figure] < every[figure].cummin().shift(fill_value=np.inf)].copy()
    yearly_cost = table["net_present_cost"] / annuity_factor(study.economics)
    table.insert(1, PRICE_COLUMNS[figure], yearly_cost.diff() / -table[figure].diff())
    table.insert(2, "added_cost_per_year", yearly_cost.diff())
    return table


def _best_by_value(every: pd.DataFrame, lost_kwh: np.ndarray) -> pd.DataFrame:
    """The lower convex hull of cost against lost energy: each design, from the value at which it becomes the best."""
    cost, places, values = every["net_present_cost"].to_numpy(), [0], [0.0]
    while len(better := np.flatnonzero(lost_kwh < lost_kwh[places[-1]])):
        prices = (cost[better] - cost[places[-1]]) / (lost_kwh[places[-1]] - lost_kwh[better])
        places.append(int(better[prices.argmin()]))
        values.append(float(prices.min()))
    table = every.loc[places, ["design", "net_present_cost", "lole_h", "loee_kwh", "meets_limits"]]
    table.insert(0, "from_value_per_kwh", values)
    return table


def _notes(study: Study, found: Front, enough_lole_h: float, worst_lole_h: float) -> Iterator[str]:
    tried = f"{found.evaluated:,} of the {found.designs:,} designs in the ranges were evaluated"
    if found.complete:
        yield f"The front is complete: {tried}, and quicker checks rule out any others."
    elif found.noisy:
        yield f"{tried}, some by Monte Carlo. Its noise may put a design on the front or keep one off it."
    else:
        yield f"{tried}, by NSGA-II, so the front may be missing a few. The proven search completes it."
    yield (
        f"It covers designs with a LOLE of up to {worst_lole_h:,g} h/year, and ends at the cheapest with "
        f"{enough_lole_h:g} h/year or less, if there is one."
    )
    yield from correction_notes(study)
    yield from weather_notes(study, "the front's reliability is")
    yield from blackout_notes(study, "the front's hours and energy")
    yield from warnings_of(*(point.result for point in found.points))
    if years_differ(study):
        yield "Reliability is that of each design's worst project year. Lost load is valued over all the years."
