"""What would help reliability most for its price?

Each measure is tried by itself: another unit, battery power, a kept charge, reserve, faster repairs, and fewer outages.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any, Literal

import pandas as pd

from skerry.advice import Advice
from skerry.analyses.answer import Answer
from skerry.analyses.design._effects import Difference, cost_added, hours_avoided, risk_of
from skerry.analyses.design._measures import Measure, measures_of
from skerry.analyses.left_out import warnings_of
from skerry.analyses.options import Years, with_years
from skerry.arrays import HOURS_PER_YEAR
from skerry.economics import annuity_factor
from skerry.errors import InputError
from skerry.money import money_text
from skerry.parameters import Record, about
from skerry.reliability.methods import choose_method, evaluate
from skerry.reliability.plant.model import plant_of
from skerry.reliability.results.limits import Check, check_limits
from skerry.reliability.years_ahead import lost_kwh_now
from skerry.result import FIGURES, Result, format_number
from skerry.study.model import Study
from skerry.work import Progress, side_by_side, stage

_MUCH_MORE = 1.1
HELPS_AND_SAVES, HELPS, NO_PRICE = "helps and saves money", "helps", "helps, but has no price"
SAVES, NO_HELP, HARMS = "only saves money", "no clear help", "makes it worse"
VERDICTS = (HELPS_AND_SAVES, HELPS, NO_PRICE, SAVES, NO_HELP, HARMS)
"""In the order of the table."""

_COLUMNS = (
    *("rank", "measure", "verdict", "avoided_h_per_year", "error_h_per_year", "added_cost_per_year"),
    *("cost_per_hour_avoided", "break_even_cost_per_year", "without_power_h_per_year", "blackouts_avoided_per_year"),
    *("avoided_loee_kwh", "added_capital_cost", "meets_limits"),
)

Row = dict[str, Any]


class Options(Record):
    faster_repairs_cost_per_year: Annotated[
        float | None,
        about(
            "Cost of faster repairs",
            "Of the spare parts and staff that would halve every repair time. Without it, you see what that is worth.",
            "currency/year",
            ge=0,
        ),
    ] = None
    battery_power_cost_per_kw: Annotated[
        float | None,
        about(
            "Price of battery power",
            "Of raising the battery's own power limits. Without it, you see what that is worth.",
            "currency/kW",
            ge=0,
        ),
    ] = None
    method: Annotated[
        Literal["exact", "monte-carlo"] | None,
        about("Method", "If left out: exact where it applies, else monte-carlo.", advanced=True),
    ] = None
    years: Years = None


def run(study: Study, options: Options, threads: int | None, progress: Progress) -> Answer:
    notes, cyclic = list[str](), {}
    if study.battery and study.battery.soc_initial is not None:
        cyclic = {f"{study.battery.name}.soc_initial": None}
        notes.append("The battery starts as it ends here, so that no measure gains by energy that soc_initial creates.")
    measures = measures_of(study, options.battery_power_cost_per_kw, options.faster_repairs_cost_per_year)
    if not measures:
        raise InputError("This analysis needs equipment to improve. Add a generator, a turbine, PV or a battery.")
    study = with_years(study.with_changes(cyclic), options.years, len(measures) + 1)
    cases, method = _cases(study, measures, options.method, notes)
    base = evaluate(study, method, threads=threads, progress=stage(progress, 0, 1 / (len(cases) + 1)))

    def row_of(case: tuple[Measure, Study], watch: Progress) -> Row | str:
        try:
            return _row(study, base, case[0], evaluate(case[1], method, threads=1, progress=watch))
        except InputError as error:
            return _not_tried(case[0], error)

    outcomes = list(side_by_side(row_of, cases, threads, stage(progress, 1 / (len(cases) + 1), 1)))
    rows = _ranked([outcome for outcome in outcomes if isinstance(outcome, dict)])
    best = next((row for row in rows if "rank" in row and not row["breaks"]), None)
    basis = _add_break_even(study, rows)
    values = {"without_power_h_per_year": risk_of(study, base)["without_power_h"]}
    keys = ("avoided_h_per_year", "added_cost_per_year", "cost_per_hour_avoided")
    values |= {key: best[key] for key in keys if best and key in best}
    table = pd.DataFrame(rows, columns=list(_COLUMNS)).astype({"rank": "Int64"})
    table = table.drop(columns=[] if study.limits.stated else "meets_limits")
    notes += [outcome for outcome in outcomes if isinstance(outcome, str)]
    notes += [*basis, *_notes(study, base, best)]
    findings = tuple(_findings(study, base, rows, best))
    return Answer(findings, values, {"measures": table}, best["changes"] if best else {}, tuple(notes))


def _cases(
    study: Study, measures: Sequence[Measure], asked: str | None, notes: list[str]
) -> tuple[list[tuple[Measure, Study]], str]:
    """The measures that can be tried, and one method for them all, so that the differences are not the methods'."""
    plant_of(study)  # A fault of the study itself is not to be blamed on a measure.
    cases, choices = [], [choose_method(study, asked)]
    for measure in measures:
        try:
            changed = study.with_changes(measure.changes)
            choices.append(choose_method(changed, asked))
            cases.append((measure, changed))
        except InputError as error:
            notes.append(_not_tried(measure, error))
    method, reason = next((choice for choice in choices if choice[0] != "exact"), choices[0])
    notes += [reason] if reason else []
    return cases, method


def _not_tried(measure: Measure, error: InputError) -> str:
    return f'"{measure.label}" could not be tried. {error}'


def _row(study: Study, base: Result, measure: Measure, result: Result) -> Row:
    before, after = risk_of(study, base), risk_of(study, result)
    hours, cost = hours_avoided(study, base, result), cost_added(base, result)
    priced = measure.own_cost_per_year is not None
    cost = cost._replace(value=cost.value + (measure.own_cost_per_year or 0))
    saves = priced and cost.sign < 0
    helps = HELPS_AND_SAVES if saves else HELPS if priced else NO_PRICE
    checks = zip(check_limits(study.limits, base), own := check_limits(study.limits, result), strict=True)
    row = {
        "measure": measure.label,
        "verdict": {1: helps, 0: SAVES if saves else NO_HELP, -1: HARMS}[hours.sign],
        "avoided_h_per_year": hours.value,
        "error_h_per_year": hours.error,
        "without_power_h_per_year": after["without_power_h"],
        "blackouts_avoided_per_year": before["blackouts_per_year"] - after["blackouts_per_year"],
        "avoided_loee_kwh": before["loee_kwh"] - after["loee_kwh"],
        "meets_limits": all(check.met for check in own),
        # The rest is not for the table.
        "changes": measure.changes,
        "hours": hours,
        "runs_more": (result.generator_hours or 0) > _MUCH_MORE * (base.generator_hours or 0),
        "cost": cost,
        "own_cost": measure.own_cost_per_year,
        "served_kwh": _lost_kwh_a_year(study, base) - _lost_kwh_a_year(study, result),
        "breaks": [FIGURES[now.key].label for was, now in checks if was.met and not now.met],
    }
    if priced:
        row["added_cost_per_year"] = cost.value
        row["added_capital_cost"] = result.figures["capital_cost"] - base.figures["capital_cost"]
    if row["verdict"] == HELPS:
        row["cost_per_hour_avoided"] = max(cost.value, 0) / hours.value
    return row


def _lost_kwh_a_year(study: Study, result: Result) -> float:
    """Levelised over the project, in mean weather as money is. A blackout loses the mean load."""
    lost_kwh = 0.0 if result.upper_bounds else (lost_kwh_now(study, result) or 0.0) / annuity_factor(study.economics)
    return lost_kwh + (result.blackout_h or 0.0) * (result.demand_kwh or 0.0) / HOURS_PER_YEAR


def _ranked(rows: list[Row]) -> list[Row]:
    """The best first. Only priced measures that help have a rank, and they share it where the error hides the order."""

    def order(row: Row) -> tuple[float, ...]:
        saving = row["cost"].value if row["verdict"] == SAVES else 0
        return VERDICTS.index(row["verdict"]), row.get("cost_per_hour_avoided", saving), -row["avoided_h_per_year"]

    rows, leader = sorted(rows, key=order), None
    for place, row in enumerate((row for row in rows if row["verdict"] in (HELPS_AND_SAVES, HELPS)), start=1):
        if leader is None or leader["verdict"] != row["verdict"] or _span(row)[0] > _span(leader)[1]:
            leader, rank = row, place
        row["rank"] = rank
    return rows


def _span(row: Row) -> tuple[float, float]:
    """The least and the most that the error allows of what ranks a measure, in which less is better."""
    hours: Difference = row["hours"]
    cost: Difference = row["cost"]
    if row["verdict"] == HELPS_AND_SAVES:
        return -hours.value - hours.error, -hours.value + hours.error
    least, most = max(cost.value - cost.error, 0), max(cost.value + cost.error, 0)
    return least / (hours.value + hours.error), most / (hours.value - hours.error)


def _add_break_even(study: Study, rows: list[Row]) -> list[str]:
    """Give each measure without a price the most that it is worth paying, and say by what that is judged."""
    unpriced, value = [row for row in rows if row["verdict"] == NO_PRICE], study.economics.lost_load_per_kwh
    rival = next((row for row in rows if row["verdict"] == HELPS and row["cost"].sign > 0), None)
    if not unpriced:
        return []
    if value is not None:
        gains = [value * row["served_kwh"] for row in unpriced]
        basis = "the value of the lost load that it avoids, with blackouts at the mean load"
    elif rival:
        gains = [rival["cost_per_hour_avoided"] * row["avoided_h_per_year"] for row in unpriced]
        basis = f'what its hours would cost at the price for each hour of "{rival["measure"]}"'
    else:
        return ["Set economics.lost_load_per_kwh to see what the measures that have no price are worth."]
    for row, gain in zip(unpriced, gains, strict=True):
        row["break_even_cost_per_year"] = max(gain - row["cost"].value, 0.0)
    return [f"A measure's break-even cost is {basis}, less any cost that the study already prices."]


def _findings(study: Study, base: Result, rows: Sequence[Row], best: Row | None) -> Iterator[str]:
    def money(value: float) -> str:
        return money_text(abs(value), study.economics.currency)

    def effect(row: Mapping[str, Any]) -> str:
        avoids = f"avoids {format_number(row['avoided_h_per_year'])} h a year"
        if row["verdict"] == HELPS_AND_SAVES:
            return f"{avoids}, and saves {money(row['cost'].value)} a year"
        if row["verdict"] == NO_PRICE:
            worth = row.get("break_even_cost_per_year", math.nan)
            return avoids + ("" if math.isnan(worth) else f", and is worth paying up to {money(worth)} a year for")
        if not row["cost"].sign:
            return f"{avoids}, with no clear change in the yearly cost"
        return f"{avoids} for {money(row['cost'].value)} a year, or {money(row['cost_per_hour_avoided'])} an hour"

    def labels(chosen: Sequence[Row]) -> str:
        return "; ".join(row["measure"][0].lower() + row["measure"][1:] for row in chosen)

    risk, by_verdict = risk_of(study, base), {one: [row for row in rows if row["verdict"] == one] for one in VERDICTS}
    year = Check("lole_h", 0, None, study.limits.weather if base.by_weather_year else "mean").remark
    now = f"The design is without power for {format_number(risk['without_power_h'])} h a year{year}"
    now += (
        f", counting its {format_number(risk['blackouts_per_year'])} blackouts." if risk["blackouts_per_year"] else "."
    )
    if best:
        yield f"The best measure for its price: {labels([best])}."
        yield f"{now} That measure {effect(best)}."
        tried = {f"dispatch.{key}" for key in study.settings_to_try}
        if study.search and any(key.startswith("dispatch.") for key in best["changes"].keys() - tried):
            yield "Sizing keeps the study's dispatch, so with this measure it may choose another design."
        if equal := [row for row in rows if row.get("rank") == best["rank"] and row is not best]:
            yield f"Within the method's error, these are as good: {labels(equal)}."
    else:
        seen = " in the simulated years" * bool(base.upper_bounds)
        yield (
            "No measure that has a price clearly helps within the study's limits."
            if risk["without_power_h"]
            else f"The design loses no load{seen}, so there is nothing to improve."
        )
        yield from [now] * bool(risk["without_power_h"])
    for row in rows[: rows.index(best)] if best else [row for row in rows if "rank" in row]:
        yield f"{row['measure']}: it {effect(row)}, but breaks the limit on: {'; '.join(row['breaks'])}."
    priced = [row for row in rows if "rank" in row]
    if best and (most := max(priced, key=lambda row: row["avoided_h_per_year"]))["rank"] > best["rank"]:
        yield f"Of the measures with a price, this helps most: {labels([most])}. It {effect(most)}."
    if not all(check.met for check in check_limits(study.limits, base)):
        enough = [row for row in priced if row["meets_limits"]]
        cheapest = sorted(enough, key=lambda row: row["cost"].value)[:1]
        yield (
            f"The cheapest single measure that meets the study's limits: {labels(cheapest)}."
            if enough
            else "No single measure with a price meets the study's limits. Adopt one and run this again, or size it."
        )
    for row in by_verdict[NO_PRICE][:2]:
        yield f"{row['measure']}: the study has no price for this. It {effect(row)}."
    if by_verdict[SAVES]:
        yield f"These save money, with no clear change in reliability: {labels(by_verdict[SAVES])}."
    by_use = any(group.count and (group.running_hours_to_failure or group.start_failure) for group in study.generators)
    if worn := [row for row in by_verdict[HARMS] if by_use and row["runs_more"]]:
        yield f"These make reliability worse, and run the generators more, which fail with use: {labels(worn)}."
    if others := [row for row in by_verdict[HARMS] if not (by_use and row["runs_more"])]:
        yield f"These make reliability worse: {labels(others)}."


def _notes(study: Study, base: Result, best: Row | None) -> Iterator[str]:
    yield (
        "Hours without power are LOLE plus the time in blackouts. Each measure is tried by itself, so their gains do "
        "not add up. The yearly cost is the annualised cost, in mean weather."
    )
    if base.years and base.method == "monte-carlo":
        more = Advice.MORE_YEARS.sentence(number=f"{base.years:,}")
        yield f"Each measure has the same {base.years:,} simulated years. {more} to tell smaller effects apart."
    if base.worst_year:
        yield "Reliability is that of the worst project year. The costs cover all the years."
    running = [group for group in study.generators if group.count]
    if running and not any(group.trips_per_1000_h for group in running):
        yield "No generator has trips_per_1000_h, so the blackouts that reserve and battery power prevent are not seen."
    if study.limits.weather != "mean" and not base.by_weather_year:
        yield "The site has less than two years of data, so limits.weather plays no part."
    if best and best["own_cost"]:
        yield "Adopting the best measure does not add the price that you gave for it to the study's costs."
    yield from warnings_of(base)
