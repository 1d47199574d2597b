"""A business case as tables of words."""

import pandas as pd

from skerry.analyses.business import Base, BusinessCase, wording
from skerry.analyses.business.case import mean_fuel_l
from skerry.result import FIGURES, Result, format_figure
from skerry.sizing.outcome import Sizing
from skerry.study.model import Study
from skerry.study.sizes import amount_text, design_text
from skerry.summary.cells import named_by_user
from skerry.summary.words import split_unit, verdict

_COMPARED = ("capital_cost", "lcoe_per_kwh", "net_present_cost", "lole_h", "blackouts_per_year", "renewable_share")


def side_by_side(case: BusinessCase, title: str = "This design") -> pd.DataFrame:
    """A column for the base, if there is one, and one for the design: their equipment, then their main figures."""
    designs: dict[str, tuple[Study, Result]] = {}
    if isinstance(case.base, Base):
        designs[case.base.title] = case.base.study, case.base.result
    designs[title] = case.study, case.result
    names = [name for name in case.study.counts if any(study.counts[name] for study, _ in designs.values())]
    keys, currency = [key for key in _COMPARED if key in case.result.figures], case.study.economics.currency
    columns = {
        name: [
            *(amount_text(group) if group.count else "none" for group in study.assets if group.name in names),
            *(result.text(key, currency) for key in keys),
            format_figure("fuel_l", mean_fuel_l(study, result)),
            {True: "yes", False: "no", None: "not known"}[verdict(study, result).met],
        ]
        for name, (study, result) in designs.items()
    }
    labels = [*names, *(FIGURES[key].label for key in (*keys, "fuel_l")), "Meets the limits"]
    table = pd.DataFrame(columns, pd.Index(labels, name=" "))
    return named_by_user(table if case.study.limits.stated else table[:-1])


def key_figures(case: BusinessCase) -> dict[str, tuple[str, str]]:
    """By the glossary's term, each figure as its number and its unit."""
    values, currency, found = case.values, case.study.economics.currency, {}
    if saving := case.saving:
        payback = wording.payback_text(saving)
        found["Payback"] = payback.removesuffix(" years"), "years" * payback.endswith(" years")
        found["IRR"] = wording.irr_text(saving), ""
    for term, key, like in (
        ("Net present saving", "net_present_saving", "net_present_cost"),
        ("Fuel saved", "fuel_saved_l", "fuel_l"),
        ("Break-even tariff", "break_even_tariff_per_kwh", "lcoe_per_kwh"),
    ):
        if key in values:
            found[term] = split_unit(like, format_figure(like, values[key], currency))
    return found


def architectures(sizing: Sizing) -> pd.DataFrame:
    """The best design of each, cheapest first."""
    keys = ("capital_cost", "net_present_cost", "lole_h")
    return pd.DataFrame(
        {"Architecture": each.architecture, "Its best design": design_text(each.study)}
        | {key: each.result.figures[key] for key in keys}
        | ({} if all(other.feasible for other in sizing.architectures) else {"Meets the limits": each.feasible})
        for each in sorted(sizing.architectures, key=lambda each: each.cost)
    )
