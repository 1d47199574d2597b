"""How much load does each group carry?

The effective load-carrying capability (ELCC): the constant load that the design carries with a group and not
without it, at one level of risk.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, lru_cache
from typing import Annotated, Any, Literal

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from skerry.analyses.answer import Answer
from skerry.analyses.left_out import blackout_notes, weather_notes
from skerry.analyses.options import about_years
from skerry.analyses.renewables._groups import rating_kw
from skerry.analyses.scales import load_range_kw
from skerry.errors import InputError
from skerry.parameters import Record, about, nearest
from skerry.reliability.ageing import load_factors
from skerry.reliability.methods import choose_method, evaluate
from skerry.reliability.plant.bank import sustained_kw
from skerry.reliability.results.notes import study_notes
from skerry.result import format_figure, format_number
from skerry.site.series import Site
from skerry.study.model import Study
from skerry.study.needs import check_site_serves
from skerry.work import Progress

GRID, RENEWABLES = "grid", "all wind and PV"
_MOST_ADDED = 1000  # Times all the ratings together.
_PRECISION = 1e-3  # Of the smallest rating, or of the peak load if that is less.


class Options(Record):
    groups: Annotated[
        tuple[str, ...] | None,
        about("Groups", 'Names of groups, or "grid". Each in turn if left out.', advanced=True, min_length=1),
    ] = None
    together: Annotated[bool, about("Together", "One credit for the named groups as a whole.", advanced=True)] = False
    figure: Annotated[
        Literal["loee_kwh", "lole_h"], about("Risk", "What is held equal: energy not served, or hours without power.")
    ] = "loee_kwh"
    target: Annotated[
        float | None, about("Level of risk", "In kWh/year or h/year. The design's own if left out.", ge=0)
    ] = None
    method: Annotated[
        Literal["exact", "monte-carlo"] | None,
        about("Method", "If left out, the best method that applies.", advanced=True),
    ] = None
    years: Annotated[int, about_years("Monte Carlo: simulated at each load.")] = 200


class _WithAddedLoad(Study):
    """A study with the same load added to every hour. Where it is negative, no hour falls below zero."""

    added_kw: float = 0.0

    @property
    def series(self) -> Site:
        return _with_added(super().series, self.added_kw)


@lru_cache(maxsize=8)
def _with_added(site: Site, added_kw: float) -> Site:
    assert site.load_kw is not None
    return replace(site, load_kw=np.maximum(site.load_kw + added_kw, 0))


def run(study: Study, options: Options, threads: int | None, progress: Progress) -> Answer:
    check_site_serves(study)
    growth = float(load_factors(study.economics).max())  # The risk is that of the worst project year.
    peak_kw = growth * load_range_kw(study)[-1]
    low_kw = growth * float(np.percentile(np.asarray(study.series.load_kw), 10))
    ratings_kw, key = _ratings_kw(study), options.figure
    cases = _cases(study, options, list(ratings_kw))
    method, reason = choose_method(study, options.method or "exact")
    precision_kw = _PRECISION * min(peak_kw, *(sum(ratings_kw[name] for name in case) for case in cases.values()))
    rows: list[dict[str, Any]] = []

    def risk_of(design: Study) -> Callable[[float], float]:
        @cache
        def risk(added_kw: float) -> float:
            if added_kw <= -peak_kw:
                return 0.0
            if added_kw > _MOST_ADDED * sum(ratings_kw.values()):
                raise InputError(
                    f"No added load takes {key} past the level of risk, so there is no credit to find. Give a lower "
                    "target or the other figure, and leave some of the load uncontrollable."
                )
            loaded = _WithAddedLoad.checked(design.given() | {"added_kw": added_kw})
            share, message = len(rows) / len(cases), f"Finding credit {len(rows) + 1} of {len(cases)}"
            result = evaluate(
                loaded, method, options.years, threads=threads, progress=lambda *_: progress(share, message)
            )
            return 0.0 if key in result.upper_bounds else float(getattr(result, key))

        return risk

    whole = risk_of(study)
    target = whole(0.0) if options.target is None else options.target
    with_kw = _most_added_kw(whole, target, 0.0, precision_kw, precision_kw)
    with_kw = with_kw if abs(with_kw) > precision_kw else 0.0
    for label, names in cases.items():
        rated_kw = sum(ratings_kw[name] for name in names)
        lacking = risk_of(
            study.with_changes({f"{name}.count" if name in study.counts else "grid.import_kw": 0 for name in names})
        )
        without_kw = _most_added_kw(lacking, target, with_kw, min(rated_kw, peak_kw) / 4, precision_kw)
        credit_kw = with_kw - without_kw if abs(with_kw - without_kw) > precision_kw else 0.0
        rows.append(
            {
                "group": label,
                "rated_kw": rated_kw,
                "credit_kw": credit_kw,
                "credit_fraction": credit_kw / rated_kw,
                f"without_{key}": lacking(0.0),
                "load_runs_out": -without_kw > low_kw + precision_kw,
            }
        )

    level = f"{format_figure(key, target)} {'without power' if key == 'lole_h' else 'not served'}"
    findings = [
        f"The credit of {row['group']} is {format_number(row['credit_kw'])} kW: {row['credit_fraction']:.0%} of its "
        f"{format_number(row['rated_kw'])} kW."
        for row in rows
    ]
    findings.append(
        f"Each credit is the constant load that must be removed with the group, to stay at {level}. Credits do not "
        "add up, because groups complement or overlap one another."
    )
    if beyond_load := [row["group"] for row in rows if row["load_runs_out"]]:
        findings.append(
            f"These credits exceed the whole load of many hours, so they reflect the size of the load as much as the "
            f"value of the group: {'; '.join(beyond_load)}."
        )
    if options.target is not None:
        margin = f"{format_number(abs(with_kw))} kW {'more' if with_kw >= 0 else 'less'}"
        findings.append(f"At that risk, the design carries {margin} than its load.")
    notes = [reason] if reason else []
    if method == "monte-carlo":
        notes.append(
            f"Every load is tried on the same {options.years:,} simulated years. Try another seed to see the noise."
        )
    notes += [*weather_notes(study, "the risk here is"), *blackout_notes(study, "the risk")]
    if any(group.count and group.planned_outage_h for group in study.equipment):
        notes.append("The planned outages are scheduled again for each load and each design.")
    if not target:
        notes.append(
            "No loss at all is allowed, so the single worst hour decides each credit. Give a target above zero."
        )
    values = {key: target, "spare_kw": with_kw} | ({"credit_kw": rows[0]["credit_kw"]} if len(rows) == 1 else {})
    return Answer(tuple(findings), values, {"credits": pd.DataFrame(rows)}, notes=(*notes, *study_notes(study)))


def _ratings_kw(study: Study) -> dict[str, float]:
    """Of everything in the design that delivers power. The battery's is the most that it gives for an hour."""
    ratings_kw = {group.name: rating_kw([group]) for group in study.renewables}
    ratings_kw |= {group.name: group.count * group.rated_kw for group in study.generators}
    if battery := study.battery:
        ratings_kw[battery.name] = sustained_kw(study, 1)
    if study.grid:
        ratings_kw.setdefault(GRID, study.grid.import_kw)
    return {name: rated_kw for name, rated_kw in ratings_kw.items() if rated_kw}


def _cases(study: Study, options: Options, present: Sequence[str]) -> dict[str, list[str]]:
    """The sets of groups to take away, by label."""
    if not present:
        raise InputError("This analysis needs a generator, turbine, PV, battery or grid, and the design has none.")
    names = list(dict.fromkeys(options.groups or present))
    for name in names:
        if name not in present:
            raise InputError(f"groups: {name} delivers no power in this design. {nearest(name, list(present))}")
    if options.together:
        return {" + ".join(names): names}
    renewables = [group.name for group in study.renewables if group.name in present]
    cases = {RENEWABLES: renewables} if len(renewables) > 1 and not options.groups else {}
    return cases | {name: [name] for name in names}


def _most_added_kw(
    risk: Callable[[float], float], target: float, start_kw: float, step_kw: float, precision_kw: float
) -> float:
    """The largest added load whose risk is within the target. Risk rises with load, perhaps in steps."""

    def excess(added_kw: float) -> float:
        # Risk grows about exponentially, so its logarithm is nearly straight. Where it just equals the target, the
        # answer lies further on: that counts as well within.
        ratio = (risk(added_kw) + 1e-12) / (target + 1e-12)
        return -1.0 if abs(ratio - 1) < 1e-9 else max(math.log(ratio), -10.0)

    within = excess(start_kw) < 0
    step_kw = step_kw if within else -step_kw
    while (excess(start_kw + step_kw) < 0) == within:
        start_kw, step_kw = start_kw + step_kw, 3 * step_kw
    return float(brentq(excess, *sorted((start_kw, start_kw + step_kw)), xtol=precision_kw / 2))
