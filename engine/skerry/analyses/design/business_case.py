"""Does the design pay, against what is installed or against generators alone?

The base's yearly costs less the design's, as payback, IRR and saving, also in other weather and at other fuel prices.
"""

from dataclasses import replace
from typing import Annotated, Any, Literal

import numpy as np
import pandas as pd

from skerry.analyses.answer import Answer
from skerry.analyses.business import Base, BusinessCase, base_of, headline, wording
from skerry.analyses.business.case import mean_fuel_l, served_kwh
from skerry.analyses.scales import rounded
from skerry.economics import Returns, Usage
from skerry.money import money_text
from skerry.parameters import Record, about
from skerry.reliability.methods import evaluate
from skerry.reliability.results.pricing import usage_of
from skerry.result import Result, changed
from skerry.site.series import WARNING
from skerry.sizing.memo import SHARED
from skerry.study.model import Study
from skerry.work import Progress, silent

_FUEL_FACTORS = (0.5, 0.75, 1, 1.25, 1.5)
_RETURNS = ("simple_payback_years", "discounted_payback_years", "irr", "net_present_saving")
_COMPARED = (
    *("capital_cost", "net_present_cost", "lcoe_per_kwh", "lole_h", "loee_kwh", "lolf_per_year", "blackouts_per_year"),
    "renewable_share",
)


class Options(Record):
    method: Annotated[
        Literal["exact", "monte-carlo", "multistate"] | None,
        about("Method", "If left out: exact where it applies, else monte-carlo.", advanced=True),
    ] = None


def run(study: Study, options: Options, threads: int | None, progress: Progress) -> Answer:
    result = evaluate(study, options.method, threads=threads, progress=lambda share, text: progress(share / 2, text))
    base = base_of(study, options.method, threads, lambda share, text: progress(0.5 + share / 2, text))
    return answer_of(BusinessCase(study, result, base), lambda _, text: progress(1, text))


def answer_of(case: BusinessCase, progress: Progress = silent) -> Answer:
    """The case with its tables. Nothing more is evaluated, unless the fuel price decides which generators run."""
    values, risks, notes = dict(case.values), [], list(case.result.notes)
    tables = {"designs": _designs(case), "cash_flow": _cash_flow(case)}
    if isinstance(base := case.base, Base) and case.saving:
        notes = [*base.notes, *notes]
        if case.saving.cash[1:].any():
            tables |= {"weather_years": _weather_years(case, base), "fuel_prices": _fuel_prices(case, base, progress)}
            risks = [_weather_risk(case, tables["weather_years"], values), _fuel_risk(case, tables["fuel_prices"])]
    warnings = wording.warnings(case)
    return Answer(
        (headline(case), *warnings, *wording.findings(case), *filter(None, risks)),
        values,
        {title: table for title, table in tables.items() if not table.empty},
        notes=(*(WARNING + warning for warning in warnings), *notes),
    )


def _designs(case: BusinessCase) -> pd.DataFrame:
    designs = [("The design", case.study, case.result)]
    if isinstance(base := case.base, Base):
        designs.insert(0, (base.title, base.study, base.result))
    return pd.DataFrame(
        {"design": name, **{f"{group}.count": count for group, count in study.counts.items()}}
        | {key: result.figures[key] for key in _COMPARED if key in result.figures}
        | {"fuel_l": mean_fuel_l(study, result), "served_kwh": served_kwh(study, result).mean()}
        for name, study, result in designs
    )


def _cash_flow(case: BusinessCase) -> pd.DataFrame:
    """A row for each year from 0. The present values add up to the net present figures."""
    years = np.arange(case.study.economics.years + 1)
    grant, net = case.study.economics.grant * (years == 0), case.outgoings.by_year()
    columns: dict[str, Any] = {"year": years, "design_cost": grant - net} | ({"grant": grant} if grant.any() else {})
    if case.saving:
        columns |= {"base_cost": case.saving.cash - net, **_running("saving", case.saving)}
    if case.owner and case.revenue is not None:
        columns |= {"revenue": np.append(0, case.revenue), **_running("owner_cash", case.owner)}
    return pd.DataFrame(columns)


def _running(name: str, returns: Returns) -> dict[str, Any]:
    columns = {name: returns.cash, f"discounted_{name}": returns.present}
    return columns | {f"cumulative_{key}": values.cumsum() for key, values in columns.items()}


def _row(case: BusinessCase) -> dict[str, float]:
    return {key: case.values.get(key, np.nan) for key in _RETURNS}


def _weather_years(case: BusinessCase, base: Base) -> pd.DataFrame:
    """The case if every project year had the weather of one year."""
    rows = []
    for own, other in zip(case.result.by_weather_year or (), base.result.by_weather_year or (), strict=False):
        then = base._replace(result=_in_weather(base.study, base.result, other))
        each = BusinessCase(case.study, _in_weather(case.study, case.result, own), then)
        rows.append({"year": int(own["year"]), "fuel_saved_l": each.values["fuel_saved_l"], **_row(each)})
    return pd.DataFrame(rows)


def _in_weather(study: Study, result: Result, year: dict[str, float]) -> Result:
    """With that year's fuel and imports. Running hours follow the fuel, and the battery wears as in the mean year."""
    mean = usage_of(study, result)
    fuel, imports = (year.get(key, 0.0) / (result.figures.get(key) or 1) for key in ("fuel_l", "imported_kwh"))
    usage = Usage(
        running_h={name: hours * (fuel if result.fuel_l else 1) for name, hours in mean.running_h.items()},
        fuel_l={name: litres * fuel for name, litres in mean.fuel_l.items()},
        battery_drawn_kwh=mean.battery_drawn_kwh,
        imported_kwh=mean.imported_kwh * imports,
    )
    return changed(result, detail=replace(result.detail, usage=usage))


def _fuel_prices(case: BusinessCase, base: Base, progress: Progress) -> pd.DataFrame:
    """The same two designs at other prices."""
    own_price, rows = case.study.economics.fuel_price_per_l, []
    for factor in _FUEL_FACTORS if own_price and case.values["fuel_saved_l"] else ():
        price, pairs = rounded(own_price * factor, 12), []
        for old, result in ((case.study, case.result), (base.study, base.result)):
            new = old.with_changes({"economics.fuel_price_per_l": price})
            redispatched = old.dispatch.commitment == "cheapest" and factor != 1
            pairs.append((new, SHARED.result(new, result.method, progress) if redispatched else result))
        rows.append({"fuel_price_per_l": price, **_row(BusinessCase(*pairs[0], Base(base.name, *pairs[1])))})
    return pd.DataFrame(rows)


def _weather_risk(case: BusinessCase, table: pd.DataFrame, values: dict[str, float]) -> str:
    """It adds the paybacks of the poorest and the best year to `values`."""
    if len(table) < 2:
        weather = any(group.count for group in case.study.renewables)
        return "With less than two whole years of weather, the payback in a poor year is not known." * weather
    ranked = table.sort_values("net_present_saving", kind="stable")
    poor, good = ranked.iloc[0], ranked.iloc[-1]
    for name, row in (("poor", poor), ("good", good)):
        if not np.isnan(row["simple_payback_years"]):
            values[f"{name}_weather_payback_years"] = float(row["simple_payback_years"])
    return (
        f"If every year had the weather of {poor['year']:.0f}, the poorest of {len(table)}, the design would "
        f"{_outcome(case, poor)}. With that of {good['year']:.0f}, the best, it would {_outcome(case, good)}."
    )


def _fuel_risk(case: BusinessCase, table: pd.DataFrame) -> str:
    if table.empty:
        return ""
    currency = case.study.economics.currency
    low, high = (money_text(price, currency, "currency/L") for price in table["fuel_price_per_l"].iloc[[0, -1]])
    return (
        f"At half the fuel price ({low}), the design would {_outcome(case, table.iloc[0])}. At 50% more ({high}), it "
        f"would {_outcome(case, table.iloc[-1])}."
    )


def _outcome(case: BusinessCase, row: "pd.Series[float]") -> str:
    years, value = row["simple_payback_years"], row["net_present_saving"]
    worth = f"save {wording.money(case, value)}" if value >= 0 else f"cost {wording.money(case, -value)} more"
    worth += " at present value"
    if years > 0:
        return f"pay back in {wording.years_text(years)}, {'and' if value >= 0 else 'but'} {worth}"
    return worth if years == 0 or case.values["extra_outlay"] <= 0 else f"not pay back, and {worth}"
