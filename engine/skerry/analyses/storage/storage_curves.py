"""How large must the battery be, and what changes that?

Reliability against battery capacity, as a family of curves (Bhuiyan and Yazdani 2010, Figs. 5 to 9).
"""

import math
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Annotated, Any

import pandas as pd

from skerry.analyses.answer import Answer
from skerry.analyses.battery import energy_kwh
from skerry.analyses.options import Limit, LimitedFigure, Method, Years, limit_on, with_years
from skerry.analyses.scales import amount, load_range_kw, round_range
from skerry.analyses.storage._capacity_search import (
    CapacitySearch,
    Growth,
    LargestBattery,
    curves_so_far,
    grows_by_units,
    joined,
    relies_on_free_energy,
)
from skerry.analyses.storage._families import FAMILIES, FamilyOptions, Variant, variants_of
from skerry.analyses.storage._flat_curve import explain
from skerry.analyses.tables import limited_text, method_note, notes_of, trimmed
from skerry.errors import InputError
from skerry.parameters import about
from skerry.reliability.results.limits import IN_WEATHER_YEAR
from skerry.result import format_limit
from skerry.study.model import Study
from skerry.work import Progress, stage, stages

DESIGN = "As designed"
FAMILY_LABELS = {name: family.label for name, family in FAMILIES.items()}

_BISECTIONS = 5


class Options(FamilyOptions):
    method: Method = None
    figure: LimitedFigure = "lole_h"
    limit: Limit = None
    largest_kwh: LargestBattery = None
    steps: Annotated[int, about("Steps", "Most steps along each curve.", advanced=True, ge=4, le=100)] = 12
    growth: Growth = None
    years: Years = None

    def shares(self, study: Study) -> set[str]:
        shares = {"values": FAMILIES[self.family].of_shares, "limit": self.figure == "unmet_fraction"}
        return {key for key, is_share in shares.items() if is_share}


def run(study: Study, options: Options, threads: int | None, progress: Progress) -> Answer:
    units = grows_by_units(study, options.growth)
    limit, notes = limit_on(study, options.figure, options.limit)
    converters: dict[str, Any] = {}
    if (converter := study.converter) and not converter.count:
        converters = {f"{converter.name}.count": math.ceil(load_range_kw(study)[2] / converter.rated_kw)}
        notes.append(f"The design has no {converter.name}, so the battery is given enough of them for the peak load.")
    study = with_years(study.with_changes(converters), options.years, 4 * (options.steps + _BISECTIONS))
    variants, assumed = variants_of(study, options)
    own = CapacitySearch(study, units, options.figure, limit, options.method, threads)
    largest_kwh = options.largest_kwh or own.largest_kwh(stage(progress, 0, 0.15))
    sizes_kwh = round_range(largest_kwh, options.steps, unit=own.unit_kwh)

    curves: dict[str, pd.DataFrame] = {}
    values, changes = {f"limit_{options.figure}": limit}, dict[str, Any]()

    def so_far(label: str, part: pd.DataFrame) -> Answer:
        return curves_so_far({**curves, label: curves.get(label, part)}, values)

    for variant, watch in stages(stage(progress, 0.15, 0.9), [Variant(DESIGN, study), *variants]):
        search = replace(own, study=variant.study, power=variant.power, method=variant.method or own.method)
        if variant.method and variant.method == curves[DESIGN]["method"].iloc[-1]:
            continue
        try:
            curve = search.curve(
                sizes_kwh, stage(watch, 0, 1, f"Curve: {variant.label}"), partial(so_far, variant.label)
            )
        except InputError as error:
            if not variant.method:
                raise
            notes.append(f"There is no curve for the {variant.method} method. {error}")
            continue
        if variant.method in (None, curve["method"].iloc[-1]):
            curves[variant.label] = curve

    table = joined(curves)
    marked = table[table["smallest"]].set_index("curve")
    shown = [name for name in ("capacity_kwh", options.figure, IN_WEATHER_YEAR + options.figure) if name in table]
    smallest = marked.reindex(list(curves))[shown].reset_index()
    if varied := {variant.label: variant.groups for variant in variants if variant.groups}:
        smallest["outage_rate_of"] = smallest["curve"].map(varied)
    findings = _findings(own, curves)
    if DESIGN in marked.index:
        values["smallest_kwh"] = size_kwh = float(marked["capacity_kwh"][DESIGN])
        advice, warnings = own.checked_advice(size_kwh, sizes_kwh, stage(progress, 0.9, 0.9))
        if advice is not None:
            changes = advice | (converters if energy_kwh(study.with_changes(advice)) else {})
        findings[2:2] = warnings
        if relies_on_free_energy(advice):
            findings[0] = f"{findings[0].removesuffix('.')}, but only with energy that soc_initial creates."
    tables, remedies = {"smallest": smallest, "curves": table}, {}
    if why := explain(own, curves[DESIGN], stage(progress, 0.9, 0.9)):
        findings.insert(1, why.finding)
        for label, change in islice(why.remedies.items(), 1):
            other = replace(own, study=study.with_changes(change)).curve(sizes_kwh, stage(progress, 0.9, 1, label))
            tables["with_the_remedy"] = trimmed(other).assign(curve=label)
            remedies[why.finding] = why.remedies
    growth = (
        "by whole units, each with its own power limits" if units else "in energy alone, at its present power limits"
    )
    notes += [
        *assumed,
        f"The battery grows {growth}.",
        method_note(study.monte_carlo.years, table),
        *notes_of(*curves.values()),
    ]
    return Answer(tuple(findings), values, tables, changes, tuple(notes), remedies)


def _findings(search: CapacitySearch, curves: dict[str, pd.DataFrame]) -> list[str]:
    study, limit = search.study, format_limit(search.figure, search.limit)
    findings = []
    for label, curve in curves.items():
        meets = curve["smallest"].any()
        row = curve[curve["smallest"]].iloc[0] if meets else curve.iloc[-1]
        size, figure = search.describe(row["capacity_kwh"]), limited_text(study, row, search.figure)
        if not meets:
            headline, finding = f"No battery up to {size} meets", f"even {size} leaves {figure}"
        elif row["capacity_kwh"]:
            headline, finding = f"{size} is the smallest battery that meets", f"{size} gives {figure}"
        else:
            headline, finding = "No battery is needed to meet", f"no battery is needed, with {figure}"
        if label == DESIGN:
            findings.append(f"{headline} the limit of {limit}.")
            finding += f". The design has {amount(energy_kwh(study), 'kWh')}"
        findings.append(f"{label}: {finding}.")
    return findings
