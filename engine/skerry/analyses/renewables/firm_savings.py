"""Does it pay to make wind and sun firm?

Savings and the benefit-to-cost ratio, against the firm level, the sizes and the prices (Abdulkarim et al. 2017,
sections 8.1 to 8.3).
"""

import math
from collections.abc import Mapping
from typing import Annotated, Any, NamedTuple

import numpy as np
import pandas as pd

from skerry import economics
from skerry.analyses.answer import Answer
from skerry.analyses.renewables._firming import Firming, FirmingOptions, firming_of, sampled_years
from skerry.analyses.renewables._groups import Multiples, enlarged, group_output_kw, renewables_of, technologies
from skerry.analyses.renewables._markov.firming import yearly_savings
from skerry.arrays import HOURS_PER_YEAR
from skerry.errors import InputError
from skerry.money import money_text
from skerry.parameters import about
from skerry.reliability.plant.model import plant_of
from skerry.reliability.results.notes import study_notes
from skerry.result import format_number
from skerry.study.equipment import Asset, Battery, Generator
from skerry.study.model import Study
from skerry.study.planning import Economics
from skerry.work import Progress, stage

BASES = ("chronological", "markov")
STORAGE, CAPACITY = "storage", "generator"
_NEGLIGIBLE_SURPLUS = 0.005


def _price(label: str, help: str, unit: str) -> Any:
    return about(label, help, unit, advanced=True, ge=0)


class Options(FirmingOptions):
    sizes: Annotated[
        Multiples,
        about("Sizes", "Multiples of the design's wind rating, and of its PV rating.", min_length=1, max_length=20),
    ] = (1.25, 1.5, 1.75, 2.0)
    prices: Annotated[
        Multiples, about("Prices", "Multiples of each component's capital cost.", min_length=1, max_length=20)
    ] = (0.9, 0.8, 0.7)
    firm_price_per_kwh: Annotated[
        float | None,
        _price("Worth of firm energy", "If left out, a generator's running cost at full load.", "currency/kWh"),
    ] = None
    other_price_per_kwh: Annotated[
        float | None, _price("Worth of other energy", "If left out, the fuel for one kWh more.", "currency/kWh")
    ] = None
    capacity_cost_per_kw: Annotated[
        float | None, _price("Price of capacity", "If left out, the first generator's.", "currency/kW")
    ] = None
    storage_cost_per_kwh: Annotated[
        float | None, _price("Price of storage", "Of nominal capacity. If left out, the battery's.", "currency/kWh")
    ] = None


class _Terms(NamedTuple):
    """What is bought, and what its output is worth."""

    plant: Study
    storage: Battery
    capacity: Generator
    firm_per_kwh: float
    other_per_kwh: float


def run(study: Study, options: Options, threads: int | None, progress: Progress) -> Answer:
    terms = _terms_of(study, options)
    sampled = sampled_years(terms.plant, options.years, stage(progress, 0, 0.7))
    model = firming_of(terms.plant, sampled, study.battery, options)
    firm_kw, mean_kw = options.firm_kw or model.default_level_kw(), model.recovery.limit_kw
    if firm_kw >= mean_kw:
        raise InputError(f"firm_kw is {firm_kw:g}, but the mean output is {format_number(mean_kw)} kW. Give less.")
    levels = pd.DataFrame(_balance(terms, model, level) for _, level in model.levels(firm_kw).iterrows())
    level = model.level(firm_kw)
    chosen, kinds = _balance(terms, model, level), technologies(terms.plant)

    sizes, cases = [], [(kind, size) for kind in kinds for size in sorted({1.0, *options.sizes})]
    for done, (kind, size) in enumerate(cases):
        progress(0.7 + 0.3 * done / len(cases), f"Trying {size:g} times the {kind}")
        plant = terms.plant.with_changes(enlarged(kinds[kind], size))
        resized = firming_of(plant, [year | {kind: size * year[kind]} for year in sampled], study.battery, options)
        balance = _balance(terms._replace(plant=plant), resized, resized.level(firm_kw))
        balance |= _surplus(terms._replace(plant=plant), resized.recovery.limit_kw, balance)
        sizes.append({"component": kind, "size_multiple": size, **balance})
    prices = [
        {"component": component, "price_multiple": price, **_balance(_repriced(terms, component, price), model, level)}
        for component in (*kinds, STORAGE, CAPACITY)
        for price in sorted({1.0, *options.prices})
    ]
    tables = {"levels": levels, "sizes": pd.DataFrame(sizes), "prices": pd.DataFrame(prices)}
    values = {key: value for key, value in (chosen | _surplus(terms, mean_kw, chosen)).items() if math.isfinite(value)}
    values["best_firm_kw"] = float(levels["firm_kw"].iloc[levels["chronological_net_savings_per_year"].argmax()])
    values |= {"firm_price_per_kwh": terms.firm_per_kwh, "other_price_per_kwh": terms.other_per_kwh}
    currency = study.economics.currency
    note = (
        f"Firm energy is worth {money_text(terms.firm_per_kwh, currency)} per kWh, and the rest "
        f"{money_text(terms.other_per_kwh, currency)}. Every unit is costed as new, with its maintenance and "
        "calendar life."
    )
    notes = (note, *model.notes, *study_notes(terms.plant))
    return Answer(_findings(values, tables, currency), values, tables, notes=notes)


def _terms_of(study: Study, options: Options) -> _Terms:
    plant = renewables_of(study, options.groups)
    if not any(group.capital_cost for group in plant.renewables):
        raise InputError("This analysis needs the price of the turbines or PV. Give their capital_cost.")
    storage = study.battery or Battery(capacity_kwh=1)
    if options.storage_cost_per_kwh is not None:
        storage = storage.replace(
            capital_cost=options.storage_cost_per_kwh * storage.capacity_kwh, replacement_cost=None
        )
    elif not storage.capital_cost:
        raise InputError("This analysis needs a battery with a capital_cost. Add one, or give storage_cost_per_kwh.")
    groups = sorted(study.generators, key=lambda group: not group.count)
    capacity = groups[0] if groups else Generator(name=CAPACITY, rated_kw=1)
    if options.capacity_cost_per_kw is not None:
        capacity = capacity.replace(
            capital_cost=options.capacity_cost_per_kw * capacity.rated_kw, replacement_cost=None
        )
    # The levelised price: the constant one with the same present value as the escalating one.
    fuel_price = float(np.average(economics.fuel_prices(study.economics), weights=economics.discounts(study.economics)))
    # Energy that may stop at any time saves fuel, but lets no generator be turned off.
    other = fuel_price * capacity.fuel_slope_l_per_kwh
    firm = other + fuel_price * capacity.fuel_intercept_l_per_kwh
    firm += capacity.maintenance_per_running_hour / capacity.rated_kw
    if not firm and study.grid:
        firm = other = study.grid.price_per_kwh
    given = options.firm_price_per_kwh, options.other_price_per_kwh
    if not firm and None in given:
        raise InputError(
            "This analysis needs the worth of energy: a generator with a fuel curve and economics.fuel_price_per_l, or "
            "a grid with a price. Add one, or give firm_price_per_kwh and other_price_per_kwh."
        )
    return _Terms(
        plant, storage, capacity, firm if given[0] is None else given[0], other if given[1] is None else given[1]
    )


def _yearly_cost(rates: Economics, asset: Asset) -> float:
    """Of one new unit: capital, maintenance and calendar replacements, as an annuity (eqs. 19 and 20)."""
    # Any kind of asset is costed alike when it stands idle.
    costs = {key: getattr(asset, key) for key in Asset.model_fields} | {"count": 1, "installed": 0}
    cost = economics.asset_cost(Asset(**costs), rates, economics.Usage())
    return float(cost) / economics.annuity_factor(rates)


def _balance(terms: _Terms, model: Firming, level: "Mapping[str, float] | pd.Series[float]") -> dict[str, float]:
    """A year's savings and costs at one firm level, with either figure for its storage."""
    plant, storage, capacity = terms.plant, terms.storage, terms.capacity
    plant_cost = sum(group.count * _yearly_cost(plant.economics, group) for group in plant.renewables)
    per_kw = _yearly_cost(plant.economics, capacity) / capacity.rated_kw
    per_kwh = _yearly_cost(plant.economics, storage) / storage.capacity_kwh
    delivered = (storage.soc_max - storage.soc_min) * storage.discharge_efficiency
    displaced, energy = yearly_savings(
        level["firm_kw"], model.recovery.limit_kw, per_kw, terms.firm_per_kwh, terms.other_per_kwh
    )
    row = {
        "firm_kw": level["firm_kw"],
        "capacity_savings_per_year": displaced,
        "energy_savings_per_year": energy,
        "savings_per_year": displaced + energy,
    }
    for basis in BASES:
        nominal_kwh = level[f"{basis}_storage_kwh"] / delivered
        cost = plant_cost + nominal_kwh * per_kwh
        row |= {
            f"{basis}_battery_kwh": nominal_kwh,
            f"{basis}_cost_per_year": cost,
            f"{basis}_net_savings_per_year": row["savings_per_year"] - cost,
            f"{basis}_ratio": row["savings_per_year"] / cost,
        }
    return row


def _repriced(terms: _Terms, component: str, factor: float) -> _Terms:
    def prices(asset: Asset) -> dict[str, float]:
        return {key: cost * factor for key in ("capital_cost", "replacement_cost") if (cost := getattr(asset, key))}

    if component == STORAGE:
        return terms._replace(storage=terms.storage.replace(**prices(terms.storage)))
    if component == CAPACITY:
        return terms._replace(capacity=terms.capacity.replace(**prices(terms.capacity)))
    groups = technologies(terms.plant)[component]
    changes = {f"{group.name}.{key}": cost for group in groups for key, cost in prices(group).items()}
    return terms._replace(plant=terms.plant.with_changes(changes))


def _findings(values: Mapping[str, float], tables: Mapping[str, pd.DataFrame], currency: str) -> tuple[str, ...]:
    shown = {key: format_number(value) for key, value in values.items()}
    shown |= {key: money_text(value, currency) for key, value in values.items() if key.endswith("_per_year")}
    first = f"With {shown['firm_kw']} kW firm, wind and sun save {shown['savings_per_year']} a year"
    if "chronological_ratio" not in values:
        return (f"{first} in the three-state model, but no storage can hold it through the series. Try less.",)
    levels, prices = tables["levels"].set_index("firm_kw")["chronological_net_savings_per_year"], tables["prices"]
    gain = levels[values["best_firm_kw"]] - levels[0.0]
    most = prices.iloc[(prices["chronological_ratio"] - values["chronological_ratio"]).abs().argmax()]
    findings = [
        f"{first} and cost {shown['chronological_cost_per_year']}: a benefit-to-cost ratio of "
        f"{shown['chronological_ratio']}.",
        f"That is with the {shown['chronological_battery_kwh']} kWh battery (nominal) that the hourly series needs. "
        f"The three-state model's {shown['markov_battery_kwh']} kWh, which covers only one average period of low "
        f"output, would give {shown['markov_ratio']}.",
        f"Net savings are highest at a firm {shown['best_firm_kw']} kW: {money_text(gain, currency)} a year more "
        "than with nothing firm."
        if values["best_firm_kw"]
        else "Firming itself does not pay at any level tried: net savings are highest with no storage.",
        f"The price that matters most is that of the {most['component']}: at {most['price_multiple']:g} times, the "
        f"ratio is {format_number(most['chronological_ratio'])}.",
    ]
    findings.append(
        "These ratios are for wind and sun that hold a level with no other source, on a battery sized for that. They "
        "do not say whether your own design pays: the business case does."
    )
    if values["surplus_share"] > _NEGLIGIBLE_SURPLUS:
        findings.insert(
            2,
            f"Every kWh counts as saved, yet {values['surplus_share']:.0%} of the output exceeds the load in its hour. "
            f"If none of that is used, the ratio is {shown['ratio_without_surplus']}.",
        )
    return tuple(findings)


def _surplus(terms: _Terms, mean_kw: float, balance: Mapping[str, float]) -> dict[str, float]:
    """Eq. 22 supposes that a grid takes whatever is made. On an island, much of it may have nowhere to go."""
    output_kw = group_output_kw(terms.plant).sum(axis=0)
    share = float(np.maximum(output_kw - plant_of(terms.plant).load_kw, 0).sum() / output_kw.sum())
    unused = min(share * mean_kw, mean_kw - balance["firm_kw"]) * HOURS_PER_YEAR * terms.other_per_kwh
    ratio = (balance["savings_per_year"] - unused) / balance["chronological_cost_per_year"]
    return {"surplus_share": share, "ratio_without_surplus": ratio}
