"""A business case in plain sentences, with the reason for each figure that does not exist."""

from collections.abc import Iterator

from skerry.advice import Advice
from skerry.analyses.business.base import Base, NoBase
from skerry.analyses.business.case import BusinessCase, mean_fuel_l, served_kwh
from skerry.economics import Returns, cash_flow
from skerry.money import money_text
from skerry.reliability.results.limits import check_limits
from skerry.reliability.results.pricing import usage_of
from skerry.reliability.years_ahead import lost_kwh_now
from skerry.result import Result, format_figure, format_number
from skerry.study.model import Study

_UNLIKE_SUPPLY = 0.005  # Of the energy served. Beyond this, two designs do not give the same service.
_OVERSIZED = 0.1  # The share of its output that a plant dumps.


def headline(case: BusinessCase) -> str:
    """As "Against today's plant, the design pays back in 6.3 years, and saves $496,000 over 20 years."."""
    if isinstance(case.base, NoBase):
        return case.base.reason
    saving = case.saving
    assert saving
    name, years, value = case.base.name, case.study.economics.years, saving.net_present_value
    if case.study.counts == case.base.study.counts and not saving.cash[1:].any():
        return f"The design is the same as {name}, so there is nothing to pay back."
    if not saving.cash.any():
        return f"The design costs the same as {name} in every year, so there is nothing to pay back."
    payback = saving.simple_payback_years
    if payback is not None and (payback or saving.cash[0] < 0):
        start = f"pays back in {years_text(payback)}"
    else:
        start = "does not pay back" if saving.cash[0] < 0 else "needs no extra outlay"
    link = "and" if (value >= 0) == (start != "does not pay back") else "but"
    end = f"saves {money(case, value)}" if value >= 0 else f"costs {money(case, -value)} more"
    if grant := case.study.economics.grant:
        name += f", and with a grant of {money(case, grant)}"
    return f"Against {name}, the design {start}, {link} {end} over {years} years, at present value."


def findings(case: BusinessCase) -> list[str]:
    """What follows the headline."""
    return [*_against_the_base(case), *_tariff(case)]


def warnings(case: BusinessCase) -> list[str]:
    """What could make a reader misjudge the figures."""
    study, result, base, found = case.study, case.result, case.base, []
    if study.economics.grant > (result.capital_cost or 0):
        found.append(
            f"The grant is more than the design's capital cost of {money(case, result.capital_cost or 0)}, and all of "
            "it is counted. Lower it, if it can only pay for what is built."
        )
    if not (isinstance(base, Base) and (saving := case.saving)):
        return found
    own_kwh, base_kwh = served_kwh(study, result).sum(), served_kwh(base.study, base.result).sum()
    gap = abs(own_kwh - base_kwh) / (max(own_kwh, base_kwh) or 1)
    if gap > _UNLIKE_SUPPLY and own_kwh > base_kwh:
        found.append(
            f"With {base.name}, customers get {percent(gap)} less energy than with the design. Its fuel bill is low "
            "because people are in the dark, so these figures understate what the design is worth. "
            f"{Advice.STRONGER_BASE.sentence()} for a fair comparison."
        )
    elif gap > _UNLIKE_SUPPLY:
        found.append(
            f"The design serves {percent(gap)} less energy than {base.name}. Some of what it saves comes from leaving "
            f"people in the dark. {Advice.STRONGER_DESIGN.sentence()} for a fair comparison."
        )
    bought = any(group.count > group.installed for group in base.study.generators)
    if bought and (dumped := (base.result.dumped_kwh or 0) / (base.result.generated_kwh or 1)) > _OVERSIZED:
        found.append(
            f"With {base.name}, {percent(dumped)} of the generators' output is dumped, because they are too large for "
            "the quiet hours. That flatters the design. Add a smaller generator to the study, so that the base can "
            "use it."
        )
    if year := saving.relapse_year:
        end = "is positive again by the end" if saving.cash.sum() >= 0 else "ends below zero"
        found.append(f"After the payback, the cumulative saving turns negative again in year {year}. It {end}.")
    if (saving.simple_payback_years or 0) > study.economics.years - 1:
        salvage = _salvage(study, result) - _salvage(base.study, base.result)
        if saving.cash.sum() < salvage:
            found.append(
                "The design pays back only by the salvage value of its equipment at the end, which is not cash."
            )
    if (result.fuel_l or base.result.fuel_l) and not study.economics.fuel_price_per_l:
        found.append("Fuel has no price, so saving it is worth nothing here. Give economics.fuel_price_per_l.")
    pairs = zip(study.assets, base.study.assets, strict=True)
    if free := [new.name for new, old in pairs if new.count > max(old.count, new.installed) and not new.capital_cost]:
        found.append(f"The new units of {' and '.join(free)} have no price. Give their capital_cost.")
    return found


def payback_text(returns: Returns, *, discounted: bool = False) -> str:
    """For a card or a table: "6.3 years", "At once", "Never", or "None" where there is nothing to pay back."""
    cash = returns.present if discounted else returns.cash
    if (years := returns.discounted_payback_years if discounted else returns.simple_payback_years) is not None:
        return years_text(years) if years else "At once"
    return "Never" if cash.any() else "None"


def irr_text(returns: Returns) -> str:
    return "None" if returns.irr is None else percent(returns.irr, 3)


def why_no_irr(returns: Returns) -> str:
    if not returns.is_investment:
        return "no extra money goes out before the gains come in"
    if returns.rates:
        return f"the cash flow breaks even at several rates: {' and '.join(percent(rate, 3) for rate in returns.rates)}"
    return "the outlay is not recovered at any rate" if returns.cash.sum() < 0 else "the outlay is negligible"


def years_text(years: float) -> str:
    return "under 0.1 years" if years < 0.05 else f"{years:.1f} years"


def percent(share: float, digits: int = 2) -> str:
    return f"{format_number(100 * share, digits)}%"


def money(case: BusinessCase, amount: float) -> str:
    return money_text(amount, case.study.economics.currency)


def _salvage(study: Study, result: Result) -> float:
    return -float(cash_flow(study, usage_of(study, result)).query("kind == 'salvage'")["amount"].sum())


def _against_the_base(case: BusinessCase) -> Iterator[str]:
    if not (isinstance(base := case.base, Base) and (saving := case.saving)) or not saving.cash[1:].any():
        return
    values, grant = case.values, case.study.economics.grant
    outlay, yearly = values["extra_outlay"], values["saving_per_year"]
    start = f"{money(case, abs(outlay))} {'more' if outlay > 0 else 'less'}" if outlay else "no more"
    yield (
        f"It needs {start} at the start{f', after a grant of {money(case, grant)}' * bool(grant)}, and then "
        f"{'saves' if yearly >= 0 else 'costs a further'} {money(case, abs(yearly))} a year on average."
    )
    yield _returns(case, saving)
    if abs(fuel_l := values["fuel_saved_l"]) >= 0.5:
        before_l, co2_kg = mean_fuel_l(base.study, base.result), values["co2_avoided_kg"]
        share = f" ({percent(abs(fuel_l) / before_l)})" if before_l else ""
        yield (
            f"It burns {format_number(abs(fuel_l))} L {'less' if fuel_l > 0 else 'more'} fuel a year{share}, and "
            f"{'avoids' if co2_kg >= 0 else 'adds'} {format_number(abs(co2_kg) / 1000)} tonnes of CO2 a year."
        )
    yield from supply(case)


def supply(case: BusinessCase) -> Iterator[str]:
    """The base's reliability beside the design's."""
    if not isinstance(base := case.base, Base):
        return
    study, result = case.study, case.result
    words = f"Power is lost for {result.text('lole_h')}, against {base.result.text('lole_h')} with {base.name}."
    if result.blackouts_per_year is not None:
        before = base.result.text("blackouts_per_year").removesuffix(" per year")
        words += f" Blackouts go from {before} to {result.text('blackouts_per_year')}."
    missed = not all(check.met for check in check_limits(base.study.limits, base.result))
    yield words + f" The limits are not met with {base.name}." * missed
    if not (price := study.economics.lost_load_per_kwh):
        return
    if worth := price * ((lost_kwh_now(base.study, base.result) or 0) - (lost_kwh_now(study, result) or 0)):
        yield (
            f"At the value of lost load, that is a {'gain' if worth > 0 else 'loss'} of {money(case, abs(worth))} to "
            "the customers, which the other figures leave out."
        )


def _returns(case: BusinessCase, returns: Returns) -> str:
    economics = case.study.economics
    if returns.irr is None:
        irr = f"There is no internal rate of return (IRR), because {why_no_irr(returns)}."
    else:
        irr = f"The internal rate of return (IRR) is {irr_text(returns)} above inflation."
    rate, payback = f"Discounted at {100 * economics.discount_rate:g}%", returns.discounted_payback_years
    if payback is None:
        return f"{irr} {rate}, it does not pay back within the {economics.years} years."
    return f"{irr} {rate}, it pays back in {years_text(payback)}." if payback and economics.discount_rate else irr


def _tariff(case: BusinessCase) -> Iterator[str]:
    economics, break_even = case.study.economics, case.values.get("break_even_tariff_per_kwh")

    def price(per_kwh: float) -> str:
        return format_figure("lcoe_per_kwh", per_kwh, economics.currency)

    if break_even is None:
        yield "The design serves no energy, so no tariff can cover its cost."
    elif break_even < 0:
        yield "The grant covers every cost, so the design breaks even with no tariff."
    else:
        after = " that the grant does not" * bool(economics.grant)
        yield f"A tariff of {price(break_even)} covers every cost{after}: that is the break-even tariff."
    if (owner := case.owner) and economics.tariff_per_kwh is not None:
        value, payback = owner.net_present_value, owner.simple_payback_years
        back = f"has the outlay back in {years_text(payback)}" if payback else "is never out of pocket"
        if payback is None:
            back = "never has the outlay back" if owner.cash[0] < 0 else "does not cover the running costs"
        again = f" The cumulative cash turns negative again in year {owner.relapse_year}." * bool(owner.relapse_year)
        yield (
            f"At {price(economics.tariff_per_kwh)}, the owner takes in {money(case, case.values['revenue_per_year'])} "
            f"a year, {back}, and {'gains' if value >= 0 else 'loses'} {money(case, abs(value))} at present value. "
            f"{_returns(case, owner)}{again}"
        )
