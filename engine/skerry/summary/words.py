"""A design and its result in plain sentences. They hold users' names, and no markup."""

import math
import re
from collections.abc import Mapping
from typing import NamedTuple

from skerry.advice import Advice
from skerry.arrays import HOURS_PER_YEAR
from skerry.money import is_money
from skerry.reliability.methods import CHRONOLOGICAL, METHOD_NAMES
from skerry.reliability.plant.model import weather_years_of
from skerry.reliability.results.limits import LOWER_LIMITS, Check, check_limits, never_ends
from skerry.result import FIGURES, RISK_CAUSES, Result, format_figure, format_limit, format_number
from skerry.site.kinds import QUANTITIES
from skerry.site.series import warnings_in
from skerry.study.labels import assumed_parameters
from skerry.study.model import Study
from skerry.study.plausibility import implausible_inputs
from skerry.summary.keys import in_labels

WEATHER_YEARS = {
    "mean": "the mean of the years",
    "one-in-ten": "a one-in-ten weather year",
    "worst": "the worst weather year",
}
HOW_RISK_IS_DIVIDED = (
    "The design is evaluated with nothing ever out, and again as each cause is added, from the first to the last. So a "
    "cause also counts the load that is lost later because it has drained the battery, and a loss that needs two "
    "causes counts under the later one."
)
WHAT_CAUSES_SHOW = (
    "This chart shows what has failed in the hour of a shortfall. It does not show planned outages, blackouts from "
    "trips, or an earlier outage that drained the battery."
)
_RAREST = 1e-3  # A year. An interruption that is rarer than this is not mentioned.


class Verdict(NamedTuple):
    met: bool | None  # None where there is no limit, or the result cannot tell.
    sentence: str
    details: tuple[str, ...]
    cautions: tuple[str, ...]


def verdict(study: Study, result: Result) -> Verdict:
    """As "About 7 hours without power a year; meets your 8.76 h limit.", then a sentence for each other limit."""
    checks = check_limits(study.limits, result)
    outcomes = {check.key: outcome(check, study, result) for check in checks}
    sentence = _headline(study, result, next((check for check in checks if check.key == "lole_h"), None))
    others = [check for check in checks if check.key != "lole_h"]
    if missed := [FIGURES[check.key].label for check in others if outcomes[check.key] is False]:
        link = {True: "but it misses", False: "it also misses", None: "misses"}[outcomes.get("lole_h")]
        sentence += f"; {link} your limit on {' and on '.join(label[0].lower() + label[1:] for label in missed)}"
    details = [_against(check, study, result) for check in others]
    if not checks:
        details.append("No limit is set to compare this with.")
    details += _weather(study, result)
    if result.worst_year:
        details.append(
            f"The hours are those of project year {result.worst_year}, the worst of {study.economics.years}."
        )
    met = False if False in outcomes.values() else None if None in outcomes.values() or not checks else True
    if result.method not in CHRONOLOGICAL:
        met = None if met else met  # Such a method can show that a limit is missed, never that it is met.
        sentence = f"By the {result.method} method: {sentence[0].lower()}{sentence[1:]}"
        details.insert(0, f"That method can understate lost load by a large factor. To decide, {Advice.EXACT}.")
    return Verdict(met, f"{sentence}.", (*_interruptions(study, result), *details), cautions(study, result))


def cautions(study: Study, result: Result) -> tuple[str, ...]:
    """What stands beside a verdict: the warnings about the inputs and the model, then those about the site's data."""
    return tuple(cautions_by_message(study, result).values())


def cautions_by_message(study: Study, result: Result) -> dict[str, str]:
    """Each of the `cautions`, under its own words before their keys became labels."""
    site = study.series
    own = [note for note in result.notes if note not in site.notes]
    found = {warning: in_labels(warning, study) for warning in (*input_warnings(study), *warnings_in(own))}
    found |= {warning: in_labels(warning, study, bare=False) for warning in site.warnings}
    modelled = [QUANTITIES[kind].label for kind in site.synthetic]
    if "load" not in site.synthetic and any(entry.count for entry in study.site.customers):
        modelled.insert(0, "customers' part of the load")
    if modelled:
        words = f"Modelled, not measured: the {' and the '.join(modelled)}."
        found[words] = words
    return found


def input_warnings(study: Study) -> list[str]:
    """About the prices and sizes that are implausible, and the prices that are still as Skerry proposed them."""
    found, assumed = [each.text for each in implausible_inputs(study)], assumed_parameters(study)
    priced = {group.name: "capital_cost" for group in study.assets if group.count > group.installed}
    names = [name for name, key in priced.items() if f"{name}.{key}" in assumed]
    if names := names + ["fuel"] * ("economics.fuel_price_per_l" in assumed):
        listed = " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))
        found.append(f"Assumed, not quoted: the price{'s' * (len(names) > 1)} of {listed}.")
    return found


def outcome(check: Check, study: Study, result: Result) -> bool | None:
    """Whether a limit is met; None if the figure is absent, or within its own uncertainty of the limit.

    It is also None if the limit is on a bad weather year, and all that is known is that the mean meets it.
    """
    if check.endless:
        return False
    if check.value is None or (check.met and _lacks_its_year(check, study)):
        return None
    mean, years, ratio = getattr(result, check.key), 1, 1.0
    if check.weather != "mean":  # One weather year has only its share of the samples, and more loss to be wrong about.
        years, ratio = len(result.by_weather_year or ()), check.value / mean if mean else 1.0
    if check.key in result.upper_bounds and not check._replace(value=years * mean).met:
        return None
    uncertainty = 2 * result.standard_error.get(check.key, 0) * math.sqrt(years * ratio)
    uncertainty += result.grid_error.get(check.key, 0) * ratio
    return None if abs(check.value - check.limit) < uncertainty else check.met


def checked_text(check: Check, study: Study, result: Result) -> str:
    """The figure that a limit is held against, with the weather year that it is of."""
    currency = study.economics.currency
    if check.weather == "mean" or check.key in result.upper_bounds:
        return result.text(check.key, currency) + check.remark * check.endless
    return format_figure(check.key, check.value, currency) + check.remark + _year_of(check, result)


def weather_years_sentence(study: Study, result: Result) -> str:
    """How the weather years differ, or why the result cannot say."""
    if not result.by_weather_year:
        if has_weather_years(study):
            return f"The {result.method} method gives no figures for single weather years."
        return "With less than two years of data, this result cannot show a bad weather year."
    rows = sorted(result.by_weather_year, key=lambda row: row["lole_h"])
    (least, best), (most, worst) = ((_amount(row["lole_h"]), row["year"]) for row in (rows[0], rows[-1]))
    words = f"Over {len(rows)} weather years, the hours range from {least} in {best:.0f} to {most} in {worst:.0f}"
    if len(rows) == 1:
        return f"The only whole weather year, {worst:.0f}, has {most} hours without power."
    if least == most:
        words = f"The {len(rows)} weather years have about the same hours without power"
    if (limit := study.limits.lole_h) is not None and (above := sum(row["lole_h"] > limit for row in rows)):
        some = "all" if above == len(rows) else above
        words += f", and {some} of those years {'is' if above == 1 else 'are'} above your limit"
    return f"{words}."


def risk_sentence(result: Result) -> str:
    """The main causes of the time without power, or nothing. The first use takes a few more evaluations."""
    if not (total_h := sum((hours := result.risk_by_cause or {}).values())):
        return ""
    shares = [
        (round(100 * own_h / total_h), RISK_CAUSES[cause].lower())
        for cause, own_h in sorted(hours.items(), key=lambda item: -item[1])
        if own_h >= 0.005 * total_h
    ]
    whole = "the time without power" + ", blackouts included," * bool(hours.get("trips"))
    if len(shares) == 1:
        return f"{'All' if max(hours.values()) == total_h else 'Nearly all'} of {whole} comes from {shares[0][1]}."
    parts = [f"{share}% {'comes ' * (not place)}from {cause}" for place, (share, cause) in enumerate(shares)]
    return f"Of {whole.removesuffix(',')}, {', '.join(parts[:-1])}, and {parts[-1]}."


def has_weather_years(study: Study) -> bool:
    return bool(len(weather_years_of(study.series)))


def method_sentence(result: Result) -> str:
    """How the figures were computed, and how accurate they are."""
    if result.method == "monte-carlo":
        plural = "s" * (result.years != 1)
        noise = " The number after ± is one standard error." if result.standard_error else ""
        return f"Monte Carlo method, {result.years:,} simulated year{plural}, seed {result.seed}.{noise}"
    if result.method != "exact":
        return f"{METHOD_NAMES[result.method]} method, an approximation whose error is not estimated."
    if not (result.lole_h and result.levels):
        return "Exact method: no sampling noise."
    percent = max(100 * result.grid_error.get("lole_h", 0) / result.lole_h, 0.1)
    return (
        f"Exact method: no sampling noise. The hours without power have an estimated error within "
        f"{format_number(percent, 2 if percent >= 1 else 1)}%."
    )


def value_and_unit(result: Result, key: str, currency: str) -> tuple[str, str]:
    """`Result.text` in two parts, so that the unit can be shown in small type."""
    return split_unit(key, result.text(key, currency))


def split_unit(key: str, text: str) -> tuple[str, str]:
    """A figure's text as its number and its unit. Money keeps its sign, and "million" goes with the unit."""
    if is_money(unit := FIGURES[key].unit):
        unit = re.split(r"\d\s", text)[-1] if re.search(r"\d\s\D+$", text) else ""
    return text.removesuffix(unit).rstrip(), unit


def cause_text(units_out: Mapping[str, int], study: Study) -> str:
    whole = {"grid", study.battery.name if study.battery else ""} - {group.name for group in study.generators}
    commons = [common.name for common in study.common_outages if common.name in units_out]
    failed = [
        name if name in whole else f"{units} × {name}"  # noqa: RUF001
        for name, units in units_out.items()
        if name not in commons
    ]
    if parts := [*commons, *[f"{' + '.join(failed)} out"] * bool(failed)]:
        return ", with ".join(parts)
    usual = any(group.count and group.forced_outage_rate for group in study.renewables)
    if any(group.count and (group.planned_outage_h or group.outage_windows) for group in study.equipment):
        return f"Too little supply, with only planned {'or the usual ' * usual}outages"
    return "Too little supply, with only the usual outages" if usual else "Too little supply, with no unit out"


def _headline(study: Study, result: Result, check: Check | None) -> str:
    """The hours without power and the blackouts, against the limit on the hours if there is one."""
    limit_h, bounded = study.limits.lole_h, "lole_h" in result.upper_bounds
    words = f"{_hours(result.lole_h or 0.0, limit_h, bounded)} without power{' a year' * bool(result.lole_h)}"
    of_one_year = check is not None and check.weather != "mean"
    if check and of_one_year and result.lole_h and not bounded:
        words += f" on average, and {_hours(check.value or 0.0, limit_h, False)}{check.remark}{_year_of(check, result)}"
    if (blackouts := result.blackouts_per_year or 0) >= _RAREST:
        often = _often(blackouts, "blackout")
        words = f"{words}, plus {often}" if result.lole_h else f"{often}, and no other loss of power"
    words = words[0].upper() + words[1:]
    if not check:
        return words
    met, year = outcome(check, study, result), f" for {WEATHER_YEARS[study.limits.weather]}"
    verb = {True: "meets", False: "misses", None: "too close to call against"}[met]
    if of_one_year and words.endswith(check.remark + _year_of(check, result)):
        year = " for that year"
    if _lacks_its_year(check, study):
        verb, of_one_year = ("cannot be checked against", True) if check.met else (verb, False)
    return f"{words}; {verb} your {limit_h:,.12g} h limit{year * of_one_year}"


def _hours(hours: float, limit_h: float | None, bounded: bool) -> str:
    if not hours:
        return "no hours"
    if hours < 1 / 60:
        return "under a minute"
    opening = "under" if bounded else "about"
    if hours < 0.95:
        minutes = format_number(60 * hours, 2 if hours > 1 / 6 else 1)
        return f"{opening} {minutes} minute{'s' * (minutes != '1')}"
    # Rounding must not carry the figure across the limit that it is set beside, or past the year's length.
    digits, edges_h = 2, (HOURS_PER_YEAR + 1, *([] if limit_h is None else [limit_h]))
    while digits < 6 and any((float(f"{hours:.{digits}g}") > edge_h) != (hours > edge_h) for edge_h in edges_h):
        digits += 1
    return f"{opening} {format_number(hours, digits)} hours"


def _amount(hours: float) -> str:
    return "under 0.001" if 0 < hours < 1e-3 else format_number(hours, 2 if hours < 100 else 3)


def _often(per_year: float, event: str) -> str:
    if per_year < 0.5:
        return f"one {event} in about {format_number(1 / per_year, 2)} years"
    if 0.9 <= per_year < 1.05:
        return f"about one {event} a year"
    return f"about {format_number(per_year, 2)} {event}s a year"


def _interruptions(study: Study, result: Result) -> list[str]:
    if never_ends(result.figures):
        return ["Load is lost nearly all the time, so a low number of interruptions is no sign of a good supply."]
    shortfalls = 0.0 if result.upper_bounds or not result.mean_outage_h else result.lolf_per_year or 0.0
    lasting = f"lasting {format_number(result.mean_outage_h or 0, 2)} hours on average"
    if (blackouts := result.blackouts_per_year or 0) < _RAREST:
        often = shortfalls >= _RAREST and _often(shortfalls, "interruption")
        return [f"Expect {often}, {lasting}, for some or all customers."] if often else []
    added = _hours(result.blackout_h or 0.0, None, False)
    uncounted = ", which your limit on the hours does not count" * (study.limits.lole_h is not None)
    each = f"{study.dispatch.restart_minutes:g} minutes each"
    sentences = [f"Blackouts from trips last {each}, and add {added} a year{uncounted}."]
    if shortfalls >= _RAREST:
        own, in_all = _often(shortfalls, "other interruption"), _often(shortfalls + blackouts, "power cut")
        sentences.append(f"Also expect {own}, {lasting}: {in_all} in all.")
    return sentences


def _weather(study: Study, result: Result) -> list[str]:
    matters = study.harsh_weather or any(group.count for group in study.renewables)
    if study.limits.weather != "mean" or result.by_weather_year or (matters and not has_weather_years(study)):
        return [weather_years_sentence(study, result)]
    return []


def _lacks_its_year(check: Check, study: Study) -> bool:
    return check.weather != study.limits.weather and check.key != "capital_cost"


def _year_of(check: Check, result: Result) -> str:
    """The worst year's number, in brackets, unless several are equally bad."""
    years = [row["year"] for row in result.by_weather_year or () if row.get(check.key) == check.value]
    return f" ({years[0]:.0f})" if check.weather == "worst" and len(years) == 1 and not check.endless else ""


def _against(check: Check, study: Study, result: Result) -> str:
    label, limit = FIGURES[check.key].label, format_limit(check.key, check.limit, study.economics.currency)
    if check.value is None:
        return f"{label} is not given by this method, so your limit of {limit} is not checked."
    verb = {True: "meets", False: "misses", None: "is too close to call against"}[outcome(check, study, result)]
    if check.met and _lacks_its_year(check, study):
        verb, limit = "cannot be checked against", f"{limit} for {WEATHER_YEARS[study.limits.weather]}"
    kind = "minimum" if check.key in LOWER_LIMITS else "limit"
    subject = f"The number of {label.lower()}" if FIGURES[check.key].unit == "per year" else label
    return f"{subject}, at {checked_text(check, study, result)}, {verb} your {kind} of {limit}."
