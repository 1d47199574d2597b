"""Which design keeps every shortfall short enough for the customers?

Size to a target of unmet load, look at the longest shortfall, and tighten the target until that is acceptable
(Jahangir et al. 2016, Table I).
"""

import math
from typing import Annotated, Any

import numpy as np
import pandas as pd

from skerry.advice import Advice
from skerry.analyses.answer import Answer
from skerry.analyses.designs import SizingMethod, changes_in, prepared_for_targets
from skerry.analyses.left_out import blackout_notes, warnings_of, weather_notes
from skerry.analyses.options import about_years
from skerry.arrays import Floats
from skerry.parameters import Record, about
from skerry.reliability.methods import evaluate
from skerry.reliability.results.limits import IN_WEATHER_YEAR, weather_year_figures
from skerry.result import format_figure, format_limit
from skerry.sizing.outcome import choices_text
from skerry.sizing.search import resized
from skerry.study.model import Study
from skerry.work import Progress, stage

_VALUES = ("target_fraction", "unmet_fraction", "lcoe_per_kwh", "longest_h", "share_of_years")
_UNMET_IN_BAD_YEAR = f"{IN_WEATHER_YEAR}unmet_fraction"
_PAPER_H = 3.0  # The customers in the paper do not accept four hours or more.
_NO_LOSS = 1e-9  # A target for the unmet fraction that only a design without loss meets.


class Options(Record):
    acceptable_h: Annotated[
        float | None,
        about("Longest acceptable shortfall", "If left out, the study's limit on it, or else 3 hours.", "h", ge=0),
    ] = None
    share_of_years: Annotated[
        float, about("Share of years", "With random outages, the limit must hold in this share of years.", gt=0, le=1)
    ] = 0.9
    first_target: Annotated[
        float, about("First target", "Fraction of the demand that may go unmet at first.", gt=0, lt=1)
    ] = 0.15
    tightening: Annotated[
        float,
        about(
            "Tightening", "The next target is this fraction of the last design's unmet load.", advanced=True, gt=0, lt=1
        ),
    ] = 0.25
    refinements: Annotated[
        int, about("Steps back", "Tries at a looser target, once one was tight enough.", advanced=True, ge=0, le=10)
    ] = 2
    most_iterations: Annotated[int, about("Most iterations", "Stop here in any case.", advanced=True, ge=1, le=50)] = 15
    method: SizingMethod = None
    years: Annotated[int, about_years("Simulated to find each design's shortfalls.")] = 1000


def run(study: Study, options: Options, threads: int | None, progress: Progress) -> Answer:
    acceptable_h = next(h for h in (options.acceptable_h, study.limits.longest_outage_h, _PAPER_H) if h is not None)
    study, notes = prepared_for_targets(study)
    rows, years_h, sizing_notes = list[dict[str, Any]](), [], []
    target: float | None = options.first_target
    while target is not None and len(rows) < options.most_iterations:
        done = len(rows)
        title = f"Iteration {done + 1}: up to {format_limit('unmet_fraction', target)} unmet"
        watch = stage(progress, done / (done + 3), (done + 1) / (done + 4), title)
        aimed = study.with_changes({"limits.unmet_fraction": target})
        sizing = resized(aimed, options.method, threads, watch)
        simulated = evaluate(sizing.study, "monte-carlo", options.years, threads=threads, progress=stage(watch, 1, 1))
        years_h.append(simulated.detail.yearly["longest_outage_h"])
        share = float(np.mean(years_h[-1] <= acceptable_h))
        bad_year = weather_year_figures(study.limits, sizing.result)
        rows.append(
            {
                "iteration": done + 1,
                "target_fraction": target,
                "feasible": sizing.feasible,
                **{key: getattr(sizing.result, key) for key in ("unmet_fraction", "lcoe_per_kwh", "net_present_cost")},
                "longest_h": float(np.quantile(years_h[-1], options.share_of_years, method="inverted_cdf")),
                "share_of_years": share,
                "acceptable": sizing.feasible and share >= options.share_of_years,
                **sizing.choices,
                **{key: value for key, value in bad_year.items() if key == _UNMET_IN_BAD_YEAR},
            }
        )
        sizing_notes.append([*sizing.notes, *warnings_of(sizing.result)])
        target = _next_target(rows, options)

    good = [row for row in rows if row["acceptable"]]
    best = min(good or rows, key=lambda row: (0 if good else row["longest_h"], row["net_present_cost"]))
    longest_h, share = years_h[best["iteration"] - 1], best["share_of_years"]
    values = {key: best[key] for key in _VALUES if best[key] is not None} | {"acceptable_h": acceptable_h}
    if len(longest_h) > 1:
        values["share_of_years_error"] = math.sqrt(share * (1 - share) / len(longest_h))
    lengths_h, counts = np.unique(longest_h, return_counts=True)
    distribution = pd.DataFrame(
        {"longest_h": lengths_h.astype(float), "share_of_years": counts.cumsum() / len(longest_h)}
    )
    changes = changes_in(best) | {"limits.unmet_fraction": best["target_fraction"]}
    findings = _findings(study, rows, best, longest_h, acceptable_h, options.share_of_years)
    tables = {"iterations": pd.DataFrame(rows), "distribution": distribution}
    notes += sizing_notes[best["iteration"] - 1]
    notes += [*weather_notes(study, "each design's unmet load is"), *blackout_notes(study, "these shortfalls")]
    return Answer(findings, values, tables, changes if good else {}, tuple(dict.fromkeys(notes)))


def _next_target(rows: list[dict[str, Any]], options: Options) -> float | None:
    """Tighten until a design is acceptable or none is feasible, then halve the gap on a log scale."""
    loose = [
        min(row.get(_UNMET_IN_BAD_YEAR, row["unmet_fraction"]), row["target_fraction"])
        for row in rows
        if row["feasible"] and not row["acceptable"]
    ]
    tight = [index for index, row in enumerate(rows) if row["acceptable"] or not row["feasible"]]
    if not loose or min(loose) <= _NO_LOSS:
        return None
    if not tight:
        return max(float(f"{min(loose) * options.tightening:.3g}"), _NO_LOSS)
    if len(rows) - 1 - tight[0] >= options.refinements:
        return None
    return float(f"{math.sqrt(min(loose) * max(rows[index]['target_fraction'] for index in tight)):.3g}")


def _findings(
    study: Study,
    rows: list[dict[str, Any]],
    row: dict[str, Any],
    longest_h: Floats,
    acceptable_h: float,
    wanted: float,
) -> tuple[str, ...]:
    design, currency = choices_text(study, row), study.economics.currency
    price, first_price = (format_figure("lcoe_per_kwh", one["lcoe_per_kwh"], currency) for one in (row, rows[0]))
    if row["acceptable"]:
        findings = [
            f"The cheapest design found whose shortfalls stay within {acceptable_h:g} h is {design}, at {price}.",
            f"It is that of iteration {row['iteration']} of {len(rows)}, and leaves "
            f"{format_figure('unmet_fraction', row['unmet_fraction'])} of the demand unmet. The first cost "
            f"{first_price}, with shortfalls of {rows[0]['longest_h']:g} h.",
        ]
    else:
        remedy = (Advice.MORE_ITERATIONS if all(one["feasible"] for one in rows) else Advice.WIDER_RANGES).sentence()
        findings = [
            f"No design was found whose shortfalls stay within {acceptable_h:g} h. {remedy}, or accept longer ones.",
            f"The nearest is {design}, at {price}, with shortfalls of up to {row['longest_h']:g} h.",
        ]
    if len(longest_h) > 1:
        findings.insert(
            1 if row["acceptable"] else 2,
            f"That limit holds in {row['share_of_years']:.1%} of {len(longest_h):,} simulated years, where "
            f"{100 * wanted:g}% was asked for. The longest shortfall in any of them lasts {longest_h.max():g} h.",
        )
    return tuple(findings)
