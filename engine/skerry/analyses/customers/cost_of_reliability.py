"""What does each step of reliability add to the cost of a kWh?

The cheapest design for each target of unmet load, (Jahangir et al. 2016, Fig. 2).
"""

from typing import Annotated

import pandas as pd
from pydantic import Field

from skerry.advice import Advice
from skerry.analyses.answer import Answer
from skerry.analyses.designs import SizingMethod, changes_in, parameters_in, prepared_for_targets
from skerry.analyses.left_out import blackout_notes, weather_notes
from skerry.analyses.sweep import sweep
from skerry.money import money_text
from skerry.parameters import Record, about
from skerry.reliability.methods import evaluate
from skerry.reliability.results.limits import IN_WEATHER_YEAR, weather_year_figures
from skerry.result import format_figure, format_limit
from skerry.study.model import Study
from skerry.waiting import drawn
from skerry.work import Progress, stage

_TARGET = "limits.unmet_fraction"
_TARGETS = (0.15, 0.1, 0.05, 0.02, 0.01, 0.003, 0.001)
_TIGHT_TARGETS = (0.1, 0.01, 1e-3, 1e-4, 1e-5)
_UNMET_IN_BAD_YEAR = f"{IN_WEATHER_YEAR}unmet_fraction"
_FIGURES = ("net_present_cost", "capital_cost", "lole_h", "loee_kwh")


class Options(Record):
    targets: Annotated[
        tuple[Annotated[float, Field(ge=0, lt=1)], ...] | None,
        about(
            "Targets",
            "Highest fractions of the demand not served: 5% is 0.05. If left out, from about 10% to 0.1% or less.",
            min_length=1,
            max_length=50,
        ),
    ] = None
    method: SizingMethod = None

    def shares(self, study: Study) -> set[str]:
        return {"targets"}


def run(study: Study, options: Options, threads: int | None, progress: Progress) -> Answer:
    study, notes = prepared_for_targets(study)
    own = evaluate(study, options.method, threads=threads, progress=stage(progress, 0, 0.05))
    targets = options.targets or (_TARGETS if (own.unmet_fraction or 0) > _TARGETS[-1] else _TIGHT_TARGETS)
    vary, names = {_TARGET: sorted(set(targets), reverse=True)}, {_TARGET: "target_fraction"}
    watch = drawn(stage(progress, 0.05, 1), lambda part: Answer((), tables={"curve": part.rename(columns=names)}))
    table = sweep(study, vary, method=options.method, resize=True, threads=threads, progress=watch)
    notes += table.attrs["notes"]
    table = table.rename(columns=names)
    design = parameters_in(table.columns)
    more = [column for column in ("blackouts_per_year", _UNMET_IN_BAD_YEAR) if column in table]
    notes += [
        *weather_notes(study, "the unmet load and the energy of each design are"),
        *blackout_notes(study, "the unmet load"),
    ]
    curve = table.reindex(
        columns=["target_fraction", "feasible", "unmet_fraction", "lcoe_per_kwh", *design, *_FIGURES, *more, "proven"]
    )
    met = curve[curve["feasible"]]
    yearly_cost, gained_kwh = table["annualised_cost"][met.index], -met["loee_kwh"].diff()
    if study.economics.load_growth or study.economics.battery_fade or any(pv.degradation_per_year for pv in study.pv):
        # LOEE is then the worst year's alone. The energy behind the cost of a kWh is that of all the years.
        gained_kwh = (yearly_cost / met["lcoe_per_kwh"]).diff()
    curve["marginal_cost_per_kwh"] = (yearly_cost.diff() / gained_kwh).where(gained_kwh > 0)
    if options.method == "multistate":
        designs = (study.with_changes(changes_in(row)) for row in curve.to_dict("records"))
        checks = (evaluate(one, threads=threads, progress=stage(progress, 1, 1)).unmet_fraction for one in designs)
        curve.insert(3, "chronological_unmet_fraction", list(checks))
    figures = own.figures | weather_year_figures(study.limits, own)
    values = {key: figures[key] for key in ("unmet_fraction", "lcoe_per_kwh", _UNMET_IN_BAD_YEAR) if key in figures}
    return Answer(
        _findings(curve, study.economics.currency), values, {"curve": curve}, notes=tuple(dict.fromkeys(notes))
    )


def _findings(curve: pd.DataFrame, currency: str) -> tuple[str, ...]:
    def point(row: "pd.Series[float]") -> str:
        price = format_figure("lcoe_per_kwh", row["lcoe_per_kwh"], currency)
        return f"{price} with up to {format_limit('unmet_fraction', row['target_fraction'])} of the demand unmet"

    met, findings = curve[curve["feasible"]], []
    if len(met):
        ends = dict.fromkeys((point(met.iloc[0]), point(met.iloc[-1])))
        findings.append(f"Energy costs {', and '.join(ends)}.")
    if len(met) and "chronological_unmet_fraction" in met:
        unmet = format_figure("unmet_fraction", met["chronological_unmet_fraction"].iloc[-1])
        findings.append(
            "The multistate method starts each day with a partly charged battery, and ignores long periods of low "
            f"wind and sun. Followed through the hourly series, the last of these designs leaves {unmet} unmet."
        )
    if len(gains := met["marginal_cost_per_kwh"].dropna()):
        findings.append(
            f"At the last step, each further kWh served costs {money_text(gains.iloc[-1], currency)}. It is worth "
            "taking if a lost kWh costs the customers more."
        )
    if len(missed := curve["target_fraction"][~curve["feasible"]]):
        findings.append(
            f"No design in the search meets {format_limit('unmet_fraction', missed.max())}. "
            f"{Advice.WIDER_RANGES.sentence()}."
        )
    return tuple(findings)
