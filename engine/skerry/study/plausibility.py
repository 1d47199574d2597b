"""Prices that are far from the usual, and equipment that is far from the load's size.

These warnings belong to the study, not to a result: a search reuses a result under other prices.
"""

import statistics
from collections.abc import Iterator
from typing import NamedTuple

from skerry.errors import InputError
from skerry.money import money_text
from skerry.study.equipment import PV, Asset, Battery, Converter, Generator, Turbine
from skerry.study.model import Study
from skerry.study.prices import USUAL_FUEL_PRICE, USUAL_GRID_PRICE, USUAL_PRICES, UsualPrice, unit_size

# Currencies that are near enough to the dollar for limits as wide as these.
_LIKE_DOLLARS = {"$", "US$", "USD", "€", "EUR", "£", "GBP", "CHF", "CAD", "AUD", "NZD", "C$", "A$", "NZ$"}
_FEWEST_TO_COMPARE = 3  # Of two prices that disagree, either may be the wrong one.
_RATE_MARGIN = 1.5  # An exchange rate that is taken from the prices themselves is rough.
_MOST_TIMES_PEAK: dict[type[Asset], float] = {Generator: 6, Turbine: 15, PV: 30, Converter: 15}
_MOST_BATTERY_DAYS = 14
_LEAST_SHARE_OF_PEAK = 0.2


class Implausible(NamedTuple):
    part: Asset | str  # A group, or the name of a table.
    text: str


class _Price(NamedTuple):
    part: Asset | str
    name: str
    value: float
    per: str
    usual: UsualPrice
    size: float = 1.0


def implausible_inputs(study: Study) -> list[Implausible]:
    return [*implausible_sizes(study), *implausible_prices(study)]


def implausible_prices(study: Study) -> list[Implausible]:
    return [*_far_from_usual(study), *_out_of_proportion(study), *_free(study)]


def implausible_sizes(study: Study) -> list[Implausible]:
    try:
        return list(_far_from_the_load(study))
    except InputError:  # A site that cannot be read has a message of its own.
        return []


def _may_have(study: Study, group: Asset) -> int:
    return int(max(group.count, study.search.get(group.name, (0, 0))[1]))


def _prices(study: Study) -> Iterator[_Price]:
    for group in study.assets:
        size, unit = unit_size(group)
        key, price = ("capital", group.capital_cost) if group.capital_cost else ("replacement", group.replacement_cost)
        if price and _may_have(study, group):
            yield _Price(group, f"{key} cost of {group.name}", price / size, unit, USUAL_PRICES[type(group)], size)
    if study.generators and study.economics.fuel_price_per_l:
        yield _Price("economics", "fuel price", study.economics.fuel_price_per_l, "L", USUAL_FUEL_PRICE)
    if study.grid and study.grid.price_per_kwh:
        yield _Price("grid", "grid's price", study.grid.price_per_kwh, "kWh", USUAL_GRID_PRICE)


def _far_from_usual(study: Study) -> Iterator[Implausible]:
    """The currency is only a label. Unless it is like the dollar, the prices are held against one another."""
    currency, prices = study.economics.currency, list(_prices(study))
    known = currency.strip().upper() in _LIKE_DOLLARS
    if not prices or (not known and len(prices) < _FEWEST_TO_COMPARE):
        return
    rate = statistics.median_low(price.value / price.usual.at(price.size) for price in prices)
    if known and len(prices) >= _FEWEST_TO_COMPARE and all(price.value > price.usual.credible[1] for price in prices):
        yield Implausible(
            "economics",
            f"The prices are about {_rounded(rate)} times those that are usual in {currency}. If they are in another "
            "currency, give its name as economics.currency.",
        )
        known = False
    for price in prices:
        low, high = price.usual.credible
        if not known:
            low, high = low * rate / _RATE_MARGIN, high * rate * _RATE_MARGIN
        if not low <= price.value <= high:
            usual = "the usual" if known else "what the study's other prices suggest:"
            remedy = "that it is for one litre" if price.per == "L" else "the price"
            remedy += " and the size of one unit" * isinstance(price.part, Asset) + ", and its currency" * (not known)
            span = " to ".join(money_text(end, currency, digits=2) for end in (low, high))
            yield Implausible(
                price.part,
                f"The {price.name} is {money_text(price.value, currency, f'currency/{price.per}', digits=3)}, far "
                f"{'above' if price.value > high else 'below'} {usual} {span}. Check {remedy}.",
            )


def _out_of_proportion(study: Study) -> Iterator[Implausible]:
    """A group's other prices against its capital cost, which holds in any currency."""
    for group in study.assets:
        if not (group.capital_cost and _may_have(study, group)):
            continue
        hourly = group.maintenance_per_running_hour if isinstance(group, Generator) else 0.0
        for what, price, least, most in (
            ("Replacing", group.replacement_cost, 0.05, 1.5),
            ("A year's maintenance of", group.maintenance_per_year, 0, 0.25),
            ("Maintenance for 1,000 running hours of", 1000 * hourly, 0, 0.5),
        ):
            if price and not least <= (ratio := price / group.capital_cost) <= most:
                amount = f"{_rounded(ratio)} times" if ratio > 1.5 else f"{_rounded(100 * ratio)}% of"
                yield Implausible(group, f"{what} {group.name} costs {amount} its capital cost. Check both prices.")


def _free(study: Study) -> Iterator[Implausible]:
    """A study with no capital costs at all is about reliability alone."""
    if not any(group.capital_cost for group in study.assets):
        return
    for group in study.assets:
        if not group.capital_cost and _may_have(study, group) > group.installed and not isinstance(group, Converter):
            yield Implausible(group, f"New units of {group.name} cost nothing. Give their capital cost.")
    burns = any(group.fuel_slope_l_per_kwh and _may_have(study, group) for group in study.generators)
    if burns and not study.economics.fuel_price_per_l:
        yield Implausible("economics", "Fuel costs nothing. Give economics.fuel_price_per_l.")


def _far_from_the_load(study: Study) -> Iterator[Implausible]:
    if (load_kw := study.series.load_kw) is None or not load_kw.any():
        return
    economics = study.economics
    growth = max(1.0, (1 + economics.load_growth) ** (economics.years - 1))
    peak_kw, daily_kwh = float(load_kw.max()), 24 * float(load_kw.mean())
    load, remedy = f"a load that peaks at {_rounded(peak_kw, 3)} kW", "Check the sizes, and the unit of the load."
    totals = {group: group.count * unit_size(group)[0] for group in study.assets if group.count}
    for kind, most in _MOST_TIMES_PEAK.items():
        own = {group: kw for group, kw in totals.items() if isinstance(group, kind)}
        if (total_kw := sum(own.values())) > most * peak_kw * growth:
            yield Implausible(
                max(own, key=own.__getitem__),
                f"{total_kw:,.6g} kW of {' and '.join(group.name for group in own)} is far more than is needed for "
                f"{load}. {remedy}",
            )
    if (battery := study.battery) and (kwh := totals.get(battery, 0)) > _MOST_BATTERY_DAYS * daily_kwh * growth:
        days = _rounded(kwh / daily_kwh)
        yield Implausible(battery, f"{kwh:,.6g} kWh of {battery.name} holds {days} days of the whole load. {remedy}")
    sources = {group: kw for group, kw in totals.items() if not isinstance(group, Battery | Converter)}
    total_kw = sum(sources.values()) + (study.grid.import_kw if study.grid else 0)
    if sources and total_kw < _LEAST_SHARE_OF_PEAK * peak_kw:
        words = f"The whole plant has {total_kw:,.6g} kW, far too little for {load}. {remedy}"
        yield Implausible(max(sources, key=sources.__getitem__), words)


def _rounded(value: float, digits: int = 2) -> str:
    return f"{float(f'{value:.{digits}g}'):,.12g}"
