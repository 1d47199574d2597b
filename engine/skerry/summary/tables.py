"""A study and its result as tables, for the dashboard and for every kind of report."""

import calendar
from collections.abc import Mapping
from dataclasses import asdict

import pandas as pd

from skerry import economics
from skerry.arrays import HOURS_PER_YEAR
from skerry.reliability.methods import METHOD_NAMES
from skerry.reliability.results.limits import check_limits
from skerry.reliability.results.pricing import usage_of
from skerry.result import FIGURES, RISK_CAUSES, Result, format_figure, format_limit
from skerry.site.assemble import credits_of
from skerry.study.model import Study
from skerry.study.sizes import size_text
from skerry.summary.cells import named_by_user
from skerry.summary.keys import in_labels
from skerry.summary.words import cause_text, checked_text, method_sentence, outcome, risk_sentence, verdict
from skerry.version import __version__

Designs = Mapping[str, tuple[Study, Result]]

_COMPARED = (
    *("lole_h", "loee_kwh", "lolf_per_year", "blackouts_per_year", "capital_cost", "net_present_cost"),
    *("lcoe_per_kwh", "fuel_l", "renewable_share", "co2_kg"),
)
PAYMENTS = ("capital", "replacement", "maintenance", "fuel", "imports", "salvage")
_PERCENTILES = {
    "p5": "Good year (1 in 20)",
    "p50": "Median year",
    "p90": "Bad year (1 in 10)",
    "p95": "Bad year (1 in 20)",
    "p99": "Bad year (1 in 100)",
    "max": "Worst simulated",
}


def about(study: Study, result: Result) -> pd.DataFrame:
    _, sentence, details, cautions = verdict(study, result)
    rows = [("Study", study.name), ("Description", study.description), ("Verdict", sentence)]
    rows.append(("In detail", " ".join(filter(None, (*details, risk_sentence(result), *cautions)))))
    return pd.concat([pd.DataFrame(rows, columns=["Item", "Text"]), provenance(study, result)], ignore_index=True)


def provenance(study: Study, result: Result) -> pd.DataFrame:
    """What a reader needs to trust the figures, and to get them again."""
    rows = [
        ("Method", method_sentence(result)),
        ("Seed", "none: this method draws nothing at random" if result.seed is None else str(result.seed)),
        ("Skerry version", __version__),
        ("Fingerprint of the inputs", study.fingerprint()),
        *(("Credit", credit) for credit in credits_of(study.site)),
        *(("Site data", in_labels(note, study)) for note in study.series.notes),
        *(("Note", in_labels(note, study)) for note in result.notes if note not in study.series.notes),
    ]
    return pd.DataFrame(rows, columns=["Item", "Text"])


def figures(study: Study, result: Result) -> pd.DataFrame:
    """Every figure as a number in its unit, with its errors where it has any."""
    rows = []
    for key, value in result.figures.items():
        figure, scale = FIGURES[key], FIGURES[key].scale
        errors = {"Standard error": result.standard_error.get(key), "Grid error": result.grid_error.get(key)}
        rows.append(
            {
                "Figure": figure.label + ", upper bound" * (key in result.upper_bounds),
                "Value": scale * value,
                "Unit": figure.unit_in(study.economics.currency),
                **{name: error and scale * error for name, error in errors.items()},
                "Meaning": figure.help,
            }
        )
    return pd.DataFrame(rows).dropna(axis="columns", how="all")


def figures_in_words(study: Study, result: Result) -> pd.DataFrame:
    rows = [
        (FIGURES[key].label, result.text(key, study.economics.currency), FIGURES[key].help) for key in result.figures
    ]
    return pd.DataFrame(rows, columns=["Figure", "Value", "Meaning"])


def limits(study: Study, result: Result) -> pd.DataFrame:
    currency, verdicts = study.economics.currency, {True: "met", False: "missed", None: "cannot tell"}
    rows = [
        (
            FIGURES[check.key].label,
            checked_text(check, study, result),
            format_limit(check.key, check.limit, currency),
            verdicts[outcome(check, study, result)],
        )
        for check in check_limits(study.limits, result)
    ]
    return pd.DataFrame(rows, columns=["Figure", "This design", "Limit", "Verdict"])


def causes(study: Study, result: Result) -> pd.DataFrame:
    """The largest causes, and a last row for the rest, so that the hours add up to the LOLE."""
    rows, total_h = [(cause_text(cause.units_out, study), cause.lole_h) for cause in result.causes], result.lole_h or 0
    if rows and (rest_h := total_h - sum(hours for _, hours in rows)) > 1e-3 * total_h:
        rows.append(("All other causes", rest_h))
    table = pd.DataFrame(rows, columns=["Cause", "lole_h"])
    return table.assign(**{"Share, %": 100 * table["lole_h"] / (total_h or 1)})


def risk_by_cause(result: Result) -> pd.DataFrame:
    """The hours add up to the LOLE and the time in blackouts. The first use takes a few more evaluations."""
    if not (total_h := sum((hours := result.risk_by_cause or {}).values())):
        return pd.DataFrame()
    rows = [(RISK_CAUSES[cause], own_h, 100 * own_h / total_h) for cause, own_h in hours.items()]
    return pd.DataFrame(rows, columns=["Cause", "time_without_power_h_per_year", "Share, %"])


def weather_years(result: Result) -> pd.DataFrame:
    """Without the figures of equipment that the design lacks."""
    table = pd.DataFrame(result.by_weather_year or ())
    return table.drop(
        columns=[key for key in ("fuel_l", "wind_kwh", "pv_kwh") if key in table and not table[key].any()]
    )


def risk_by_month_and_hour(study: Study, result: Result) -> pd.DataFrame:
    """Hours without power a year, by month and by hour of the day. The cells add up to the LOLE."""
    if result.detail.hourly_risk is None:
        return pd.DataFrame()
    time = study.series.time
    hours = pd.Series(result.detail.hourly_risk * HOURS_PER_YEAR / len(time))
    table = hours.groupby([time.month, time.hour]).sum().unstack()
    table = table.rename(index=lambda month: calendar.month_abbr[month], columns=lambda hour: f"{hour:02d}:00")
    return table.rename_axis(index="Month", columns=None)


def spread(result: Result) -> pd.DataFrame:
    rows = [
        {"Year": label, **{key: values[rank] for key, values in result.spread.items()}}
        for rank, label in (_PERCENTILES if result.spread else {}).items()
    ]
    return pd.DataFrame(rows)


def generators(result: Result) -> pd.DataFrame:
    names = {"name": "Group", "running_h": "generator_hours", "starts": "generator_starts"}
    return pd.DataFrame(map(asdict, result.generators)).rename(columns=names).dropna(axis="columns", how="all")


def load_points(result: Result) -> pd.DataFrame:
    names, rows = {"lole_h": "saidi_h", "lolf_per_year": "saifi_per_year", "mean_outage_h": "caidi_h"}, []
    for point in result.load_points:
        saidi_h, saifi = point.lole_h + (result.blackout_h or 0), point.lolf_per_year + (result.blackouts_per_year or 0)
        rows.append(
            {"Load point": point.name, "Customers": point.customers, "saidi_h": saidi_h, "saifi_per_year": saifi}
            | {"caidi_h": saidi_h / saifi if saifi else None, "loee_kwh": point.loee_kwh, "asai": point.asai}
            | {f"{names[key]}_error": error for key, error in point.standard_error.items() if key in names}
        )
    return pd.DataFrame(rows)


def cash_flow(study: Study, result: Result) -> pd.DataFrame:
    return economics.cash_flow(study, usage_of(study, result))


def present_costs(study: Study, result: Result) -> pd.DataFrame:
    """Present values, by component and kind of payment, with totals."""
    if (payments := cash_flow(study, result)).empty:
        return pd.DataFrame()
    table = payments.pivot_table("present_value", "component", "kind", "sum", fill_value=0, sort=False)
    table = table[[kind for kind in PAYMENTS if kind in table]].assign(total=table.sum(axis="columns"))
    table = pd.concat([table, table.sum().to_frame("All").T])
    table = table.rename(columns=lambda kind: f"{kind.capitalize()}, {study.economics.currency}")
    return table.rename_axis(index="Component", columns=None)


def yearly_costs(study: Study, result: Result) -> pd.DataFrame:
    """Each year's payments by component, undiscounted, and the present value of their sum."""
    if (payments := cash_flow(study, result)).empty:
        return pd.DataFrame()
    table = payments.pivot_table("amount", "year", "component", "sum", fill_value=0, sort=False)
    sums = payments.groupby("year")[["amount", "present_value"]].sum()
    table = pd.concat(
        [table, sums.set_axis(["All components", "Present value of all"], axis="columns")], axis="columns"
    )
    table = table.reindex(range(study.economics.years + 1), fill_value=0.0)
    table = table.rename(columns=lambda name: f"{name}, {study.economics.currency}")
    return table.rename_axis(index="Year", columns=None)


def compared_figures(designs: Designs) -> list[str]:
    trips = any(result.blackouts_per_year is not None for _, result in designs.values())
    return [key for key in _COMPARED if trips or key != "blackouts_per_year"]


def comparison(designs: Designs) -> pd.DataFrame:
    """A column for each design: its equipment, its main figures in words, and whether it meets its limits."""
    groups = dict.fromkeys(group.name for study, _ in designs.values() for group in study.assets)
    keys = compared_figures(designs)
    by_weather = any(result.by_weather_year for _, result in designs.values())
    columns = {}
    for name, (study, result) in designs.items():
        sizes = {group.name: size_text(group) for group in study.assets if group.count}
        worst_h = max((row["lole_h"] for row in result.by_weather_year or ()), default=None)
        columns[name] = [
            {True: "met", False: "MISSED", None: "not checked"}[verdict(study, result).met],
            *(sizes.get(group, "none") for group in groups),
            *(result.text(key, study.economics.currency) for key in keys),
            *[format_figure("lole_h", worst_h)] * by_weather,
            METHOD_NAMES[result.method],
        ]
    labels = ["Limits", *groups, *(FIGURES[key].label for key in keys)]
    labels += [*["LOLE in the worst weather year"] * by_weather, "Method"]
    return named_by_user(pd.DataFrame(columns, index=pd.Index(labels, name=" ")))
