"""Present cost and cash flow.

Capital is paid at year 0; maintenance, fuel and imports at each year's end. A replacement is paid at the fractional
time when a life runs out, and discounted from that time. Salvage is the replacement cost times the share of life
left, credited at the end of the last year. A unit that was already installed earns none until it has been replaced.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from skerry.arrays import Floats
from skerry.economics.returns import CashFlow
from skerry.study.equipment import Asset, Battery, Generator
from skerry.study.model import Study
from skerry.study.planning import Economics

Amount = float | Floats
"""The same in every year, or an array whose last axis is the project's years (or has length 1).

Any axes before it are variants, which are all costed at once.
"""

FIXED = "fixed costs"
"""The component of the payments that belong to no equipment."""
_WEAR_ROUNDING = 1e-9
_LEAST_RATE = 1e-5


@dataclass(frozen=True)
class Usage:
    """What the equipment does in a year. The mappings are by generator group; a missing group does not run."""

    running_h: Mapping[str, Amount] = field(default_factory=dict)  # Summed over the group's units.
    fuel_l: Mapping[str, Amount] = field(default_factory=dict)
    battery_drawn_kwh: Amount = 0.0  # Taken from the battery, before the discharge loss.
    imported_kwh: Amount = 0.0


class Payments(NamedTuple):
    """One kind of payment for one component, in each year from 1."""

    component: str
    kind: str
    paid: Floats
    present: Floats


def capital_cost(study: Study) -> float:
    return sum(_capital(asset) for asset in study.assets) + study.economics.fixed_capital_cost


def fixed_cost(economics: Economics) -> float:
    """The part of the net present cost that is the same in every design."""
    return economics.fixed_capital_cost + economics.fixed_cost_per_year * annuity_factor(economics)


def annuity_factor(economics: Economics) -> float:
    """The present worth of 1 paid at the end of every year: the inverse of the capital recovery factor."""
    return float(discounts(economics).sum())


def present_cost(study: Study, usage: Usage) -> Floats:
    """Net present cost, for each variant of `usage`."""
    return np.asarray(capital_cost(study) + sum(payments.present.sum(-1) for payments in _payments(study, usage)))


def cash_flow(study: Study, usage: Usage) -> pd.DataFrame:
    """Every payment: year, component, kind, amount (in the money of year 0, undiscounted) and present_value."""
    rows = [(0, asset.name, "capital", _capital(asset), _capital(asset)) for asset in study.assets]
    rows.append((0, FIXED, "capital", study.economics.fixed_capital_cost, study.economics.fixed_capital_cost))
    for component, kind, paid, present in _payments(study, usage):
        rows += [(year, component, kind, *pair) for year, pair in enumerate(zip(paid, present, strict=True), start=1)]
    table = pd.DataFrame(rows, columns=["year", "component", "kind", "amount", "present_value"])
    return table[table["amount"] != 0].sort_values("year", kind="stable", ignore_index=True)


def payments_of(study: Study, usage: Usage) -> CashFlow:
    """The payments with their times, so that they can be discounted at any rate.

    At the study's own rate they give its net present cost. A group's replacements within one year count as one payment.
    """
    # A payment's discount factor tells its time, if there is a rate to discount at.
    rate = study.economics.discount_rate if abs(study.economics.discount_rate) > _LEAST_RATE else _LEAST_RATE
    discounted = study.model_copy(update={"economics": study.economics.model_copy(update={"discount_rate": rate})})
    flow = CashFlow.yearly(np.append(-capital_cost(study), np.zeros(study.economics.years)))
    for _, _, paid, present in _payments(discounted, usage):
        due = np.flatnonzero(paid)
        flow += CashFlow(due + 1, np.log(paid[due] / present[due]) / np.log1p(rate), -paid[due])
    return flow


def wear_per_year(asset: Asset, usage: Usage) -> Amount | None:
    """The share of a unit's life that a year uses up, by its shortest life. None if no life is given."""
    rates: list[Amount] = [1 / asset.life_years] if asset.life_years else []
    if isinstance(asset, Generator) and asset.life_running_hours and asset.count:
        # The units of a group run in turn, so they wear equally.
        rates.append(usage.running_h.get(asset.name, 0.0) / asset.count / asset.life_running_hours)
    if isinstance(asset, Battery) and asset.lifetime_throughput_kwh and asset.count:
        rates.append(usage.battery_drawn_kwh / asset.count / asset.lifetime_throughput_kwh)
    return np.maximum(rates[0], rates[-1]) if rates else None


def asset_cost(asset: Asset, economics: Economics, usage: Usage) -> Floats:
    """One group's part of the net present cost, without fuel, for each variant of `usage`."""
    payments = _asset_payments(asset, economics, usage)
    return np.asarray(_capital(asset) + sum(payment.present.sum(-1) for payment in payments))


def discounts(economics: Economics) -> Floats:
    """The present worth of 1 paid at the end of each year."""
    return (1 + economics.discount_rate) ** -np.arange(1.0, economics.years + 1)


def fuel_prices(economics: Economics) -> Floats:
    """The price of a litre in each year."""
    return economics.fuel_price_per_l * (1 + economics.fuel_escalation) ** np.arange(float(economics.years))


def unit_renewal_price(asset: Asset) -> float:
    return asset.capital_cost if asset.replacement_cost is None else asset.replacement_cost


def renewal_price(asset: Asset) -> float:
    """The price of replacing the whole group."""
    return asset.count * unit_renewal_price(asset)


def _capital(asset: Asset) -> float:
    return max(asset.count - asset.installed, 0) * asset.capital_cost


def _yearly(component: str, kind: str, amount: Amount, economics: Economics) -> Payments:
    return Payments(component, kind, amount * np.ones(economics.years), amount * discounts(economics))


def _payments(study: Study, usage: Usage) -> Iterator[Payments]:
    economics = study.economics
    for asset in study.assets:
        if isinstance(asset, Generator) and economics.fuel_price_per_l:
            yield _yearly(asset.name, "fuel", usage.fuel_l.get(asset.name, 0.0) * fuel_prices(economics), economics)
        yield from _asset_payments(asset, economics, usage)
    if study.grid:
        yield _yearly("grid", "imports", study.grid.price_per_kwh * usage.imported_kwh, economics)
    if economics.fixed_cost_per_year:
        yield _yearly(FIXED, "maintenance", economics.fixed_cost_per_year, economics)


def _asset_payments(asset: Asset, economics: Economics, usage: Usage) -> Iterator[Payments]:
    maintenance: Amount = asset.count * asset.maintenance_per_year
    if isinstance(asset, Generator) and asset.maintenance_per_running_hour:
        maintenance = maintenance + asset.maintenance_per_running_hour * usage.running_h.get(asset.name, 0.0)
    if isinstance(maintenance, np.ndarray) or maintenance:
        yield _yearly(asset.name, "maintenance", maintenance, economics)
    if renewal_price(asset) and (wear := wear_per_year(asset, usage)) is not None:
        yield from _renewals(asset, wear * np.ones(economics.years), economics)


def _renewals(asset: Asset, wear: Floats, economics: Economics) -> Iterator[Payments]:
    """The installed units and the new ones are replaced on their own dates. Installed units left out are retired."""
    installed = min(asset.count, asset.installed)
    last_year = np.arange(economics.years) == economics.years - 1
    for units, age_years, bought in ((installed, asset.installed_age_years, False), (asset.count - installed, 0, True)):
        if price := units * unit_renewal_price(asset):
            # The years before the project count as its first one. A unit that is past its life is replaced at once.
            worn_at_start = np.minimum(age_years * wear[..., :1], 1)
            replacements, discounted, life_left = _replacements(wear, worn_at_start, economics.discount_rate)
            paid_for = bought | replacements.any(axis=-1, keepdims=True)
            yield Payments(asset.name, "replacement", price * replacements, price * discounted)
            yield _yearly(asset.name, "salvage", -price * life_left * paid_for * last_year, economics)


def _replacements(wear: Floats, worn_at_start: Floats, discount_rate: float) -> tuple[Floats, Floats, Floats]:
    """Each year's replacements and the sum of their discount factors, and the share of life left at the end."""
    worn = worn_at_start + np.cumsum(wear, axis=-1)
    # A life that runs out just as the project ends is not replaced.
    in_all = np.maximum(np.ceil(worn[..., -1:] - _WEAR_ROUNDING) - 1, 0)
    so_far = np.minimum(np.floor(worn + _WEAR_ROUNDING), in_all)
    replacements = so_far.copy()
    replacements[..., 1:] -= so_far[..., :-1]
    discounted = replacements
    if discount_rate:
        # Within a year the replacements are evenly spaced, so their discount factors form a geometric series.
        decay, gap_years = np.log1p(discount_rate), 1 / np.where(replacements > 0, wear, 1.0)
        first_years = np.arange(1, wear.shape[-1] + 1) - (worn - (so_far - replacements + 1)) * gap_years
        ratio = -decay * np.minimum(gap_years, 1.0)
        discounted = np.exp(-decay * first_years) * np.expm1(ratio * replacements) / np.expm1(ratio)
    life_left = in_all + 1 - worn[..., -1:]
    return replacements, discounted, np.where(life_left > _WEAR_ROUNDING, life_left, 0.0)
