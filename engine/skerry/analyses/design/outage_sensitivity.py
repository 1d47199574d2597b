"""Which outage rates decide the design?

The best design, its cost, LOLE and LOEE against each group's forced outage rate (Wang et al. 2014, Figs. 7 to 10).
"""

from typing import Annotated

import pandas as pd
from pydantic import Field

from skerry.analyses.answer import Answer
from skerry.analyses.designs import WIDEN, MostCounts, best_designs, best_text, with_coarser_ranges
from skerry.analyses.left_out import rate_notes, weather_notes
from skerry.analyses.options import Method, RepairTime, named, repair_times
from skerry.errors import InputError
from skerry.parameters import Record, about
from skerry.study.equipment import Equipment, Grid
from skerry.study.model import Study
from skerry.work import Progress


class Options(Record):
    rates: Annotated[
        tuple[Annotated[float, Field(ge=0, lt=1)], ...],
        about("Outage rates", "As fractions: 5% is 0.05.", min_length=2),
    ] = (0.0, 0.02, 0.05, 0.1)
    groups: Annotated[
        tuple[str, ...] | None,
        about("Groups", "Those whose rate varies, one at a time. If left out, all, and the grid."),
    ] = None
    method: Method = None
    repair_hours: RepairTime = None
    most_counts: MostCounts = 8

    def shares(self, study: Study) -> set[str]:
        return {"rates"}


def run(study: Study, options: Options, threads: int | None, progress: Progress) -> Answer:
    ranges = study.search
    study, range_notes = with_coarser_ranges(study, options.most_counts)
    cases, notes, groups = {}, [], _groups(study, options)
    for name, group in groups.items():
        repairs, assumed = repair_times([group], options.repair_hours)
        cases[name] = {rate: {f"{name}.forced_outage_rate": rate, **repairs} for rate in sorted(set(options.rates))}
        notes += assumed
    notes += [*rate_notes(study, groups.values()), *weather_notes(study, "LOLE and LOEE are")]
    base, table = best_designs(study, cases, ("group", "outage_rate"), options.method, threads, progress)

    findings, rows = [], []
    for name in cases:
        curve = table[table["group"] == name]
        designs = [best_text(study, row) for _, row in curve.iterrows()]
        rates = [f"{100 * rate:g}%" for rate in curve["outage_rate"]]
        costs = curve["net_present_cost"][curve["feasible"]]
        rise = float(costs.iloc[-1] / costs.iloc[0] - 1) if len(costs) > 1 and costs.iloc[0] > 0 else 0.0
        rows.append({"group": name, "designs": len(set(designs)), "cost_change_fraction": rise})
        steps = [
            f"{'by' if before else 'at'} {rate}, {design}"
            for design, rate, before in zip(designs, rates, [None, *designs], strict=False)
            if design != before
        ]
        finding = "; ".join(steps) if len(steps) > 1 else f"at every rate from {rates[0]} to {rates[-1]}, {designs[0]}"
        findings.append(
            f"Outages of {name}: {finding}." + (f" The cost changes by {rise:+.1%}." if abs(rise) >= 0.0005 else "")
        )
    summary = pd.DataFrame(rows)
    deciding = summary.sort_values("designs", ascending=False, kind="stable").query("designs > 1")["group"].tolist()
    headline = "None of these outage rates changes the best design."
    if deciding:
        headline = f"The best design depends on the outage rate of {' and of '.join(deciding)}."
    elif not table["feasible"].any():
        headline = f"No design in the search ranges meets the limits at any of these rates. {WIDEN}"
    coarser = " It takes larger steps than sizing does, so their designs may differ." * (
        ranges not in ({}, study.search)
    )
    findings[:0] = [headline, f"At the study's own rates, the search finds {best_text(study, base)}.{coarser}"]
    values = {"net_present_cost": float(base["net_present_cost"])} if base["feasible"] else {}
    tables = {"summary": summary, "designs": table}
    return Answer((*findings, *range_notes), values, tables, notes=(*notes, *table.attrs["notes"]))


def _groups(study: Study, options: Options) -> dict[str, Equipment | Grid]:
    groups = [asset for asset in study.assets if isinstance(asset, Equipment)]
    varied: dict[str, Equipment | Grid] = {
        group.name: group for group in groups if group.count or group.name in study.search
    }
    varied |= {"grid": study.grid} if study.grid else {}
    if options.groups:
        varied = {name: varied.get(name) or named(name, groups, "group that can fail") for name in options.groups}
    if not varied:
        raise InputError("This analysis needs equipment that can fail. Add a generator, a turbine, PV or a battery.")
    return varied
