"""Does the best design stay the best when prices change?

The study is sized again over a grid of any two parameters. Cells that differ only in prices share their evaluations.
"""

from itertools import product
from typing import Annotated, Any

import pandas as pd

from skerry.advice import Advice
from skerry.analyses.answer import Answer
from skerry.analyses.designs import design_row, refuse_searched
from skerry.analyses.left_out import warnings_of
from skerry.analyses.options import Method, shares_among
from skerry.analyses.scales import scaled, valid_values
from skerry.errors import InputError
from skerry.parameters import Record, about
from skerry.reliability.results.limits import meets_limits
from skerry.sizing.memo import SHARED
from skerry.sizing.search import resized
from skerry.sizing.space import correction_notes
from skerry.study.model import Study
from skerry.waiting import offer_so_far
from skerry.work import Progress, stage, stages

_FACTORS = (0.6, 0.8, 1.0, 1.2, 1.4)
_VALUES_HELP = "If left out, five from 40% below the study's own to 40% above."


class Options(Record):
    x: Annotated[
        str | None, about("Across", "A parameter, such as diesel.capital_cost. If left out, the fuel price.")
    ] = None
    y: Annotated[str | None, about("Up", "A second parameter. If left out, the price of a group that is sized.")] = None
    method: Method = None
    x_values: Annotated[tuple[float, ...], about("Values across", _VALUES_HELP, max_length=20)] = ()
    y_values: Annotated[tuple[float, ...], about("Values up", _VALUES_HELP, max_length=20)] = ()

    def shares(self, study: Study) -> set[str]:
        return shares_among(study, x_values=self.x, y_values=self.y)


def run(study: Study, options: Options, threads: int | None, progress: Progress) -> Answer:
    usual = _usual(study)
    x = options.x or next((name for name in usual if name != options.y), "site.load_scale")
    y = options.y or next((name for name in usual if name != x), "site.wind_scale")
    if x == y:
        raise InputError(f"x and y are both {x}. Choose two different parameters.")
    axes = [_values(study, x, options.x_values), _values(study, y, options.y_values)]
    cells = [study, *(study.with_changes({x: across, y: up}) for across, up in product(*axes))]

    sizings, rows = [], list[dict[str, Any]]()

    def so_far() -> Answer | None:
        """The cells that are still to come have no design."""
        done = rows[1:]
        rest = [{x: cell.value_of(x), y: cell.value_of(y)} for cell in cells[1 + len(done) :]]
        return Answer((), tables={"winners": pd.DataFrame(done + rest)}) if done else None

    offer_so_far(progress, so_far)
    for cell, watch in stages(progress, cells, "Sizing case"):
        sizings.append(sizing := resized(cell, options.method, threads, watch))
        row = {x: cell.value_of(x), y: cell.value_of(y)} | design_row(sizing) | {"proven": sizing.proven}
        if sizings[0].feasible and sizing.feasible:
            kept = cell.with_changes(sizings[0].changes)
            same = sizing.changes == sizings[0].changes
            result = sizing.result if same else SHARED.result(kept, options.method, stage(watch, 1, 1))
            if meets_limits(cell.limits, result) and sizing.cost > 0:
                row["regret_fraction"] = max(result.figures["net_present_cost"] / sizing.cost - 1, 0.0)
        rows.append(row)
    base, table = sizings[0], pd.DataFrame(rows[1:])
    met = table[table["meets_limits"]]
    values: dict[str, float] = {"cases": len(table), "winners": met["design"].nunique()}
    if base.feasible:
        values["cases_won"] = won = int((met["design"] == base.label).sum())
        findings = [f"The study's best design, {base.label}, wins in {won} of the {len(table)} cases."]
        regrets = met.reindex(columns=["regret_fraction"])["regret_fraction"].dropna()
        if won < len(met) and len(regrets):
            values["most_regret_fraction"] = float(regrets.max())
            findings.append(
                f"Where it meets the limits, building it costs at most {regrets.max():.1%} more than the winner."
            )
        if base.result.net_present_cost and (failing := len(met) - len(regrets)):
            findings.append(f"It misses the limits in {failing} cases in which another design meets them.")
    else:
        findings = ["With the study's own values, no design was found that meets the limits."]
    findings.append(f"Designs that win somewhere on the map: {values['winners']}.")
    if len(met) < len(table):
        findings.append(f"In {len(table) - len(met)} cases no design was found that meets the limits.")
    notes = [*correction_notes(study), *warnings_of(base.result)]
    if unproven := int((~met["proven"]).sum()):
        notes.append(f"In {unproven} cases the winner is the best found, not proven.")
    if edges := dict.fromkeys(name for sizing in sizings[1:] if sizing.feasible for name in sizing.edges):
        notes.append(
            f"Some winners lie on the edge of the range of {', '.join(edges)}. Better ones may lie beyond it: "
            f"{Advice.WIDER_RANGES}."
        )
    return Answer(tuple(findings), values, {"winners": table}, base.changes if base.feasible else {}, tuple(notes))


def _usual(study: Study) -> list[str]:
    groups = filter(None, (*study.renewables, study.battery, *study.generators))
    prices = [f"{group.name}.capital_cost" for group in groups if group.name in study.search]
    names = ["economics.fuel_price_per_l", *prices, "economics.discount_rate", "site.load_scale"]
    return [name for name in names if study.value_of(name)]


def _values(study: Study, parameter: str, given: tuple[float, ...]) -> list[float]:
    refuse_searched(study, parameter)
    return sorted(set(given or valid_values(study, parameter, (scaled(study, parameter, by) for by in _FACTORS))))
