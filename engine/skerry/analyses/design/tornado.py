"""Which assumptions move the cost the most?

Each parameter is lowered and raised in turn, with the design held as it is or sized again.
"""

from dataclasses import replace
from typing import Annotated, Any, Literal

import pandas as pd

from skerry.analyses.answer import Answer
from skerry.analyses.designs import refuse_searched
from skerry.analyses.left_out import warnings_of, weather_notes
from skerry.analyses.options import Method
from skerry.analyses.scales import scaled
from skerry.analyses.sweep import search_key
from skerry.errors import InputError
from skerry.parameters import Record, about
from skerry.reliability.results.limits import meets_limits
from skerry.result import FIGURES, Result, format_figure
from skerry.sizing.memo import SHARED
from skerry.sizing.search import resized
from skerry.sizing.space import correction_notes
from skerry.sizing.trials import SEARCH_YEARS
from skerry.study.labels import label_of
from skerry.study.model import Study, field_of, with_sampling
from skerry.study.shown import shown_as
from skerry.waiting import offer_so_far
from skerry.work import Progress, side_by_side, stage, stages

_MULTIPLIED = {"site.load_scale": "Demand", "site.wind_scale": "Wind speed"}
_VISIBLE = 0.005  # Of the largest swing.
_GENERATOR_OUTAGES = (
    "forced_outage_rate",
    "running_hours_to_failure",
    "start_failure",
    "trips_per_1000_h",
    "planned_outage_h",
)


class Options(Record):
    parameters: Annotated[
        tuple[str, ...],
        about(
            "Parameters",
            "Such as diesel.capital_cost. If left out: prices, load, wind, outages and the kept charge.",
            max_length=60,
        ),
    ] = ()
    change: Annotated[
        float, about("Change", "Each goes down and up by this fraction of its value: 20% is 0.2.", gt=0, lt=1)
    ] = 0.2
    figure: Annotated[
        Literal["net_present_cost", "lcoe_per_kwh", "lole_h", "loee_kwh", "blackouts_per_year", "fuel_l"],
        about("Figure", "The figure whose swing is shown."),
    ] = "net_present_cost"
    resize: Annotated[
        bool, about("Re-size", "Find the cheapest design at each value, instead of keeping the design.")
    ] = False
    method: Method = None


def name_of(study: Study, parameter: str) -> str:
    """As the subject of a sentence. A multiplier goes by what it multiplies, which changes by the same share."""
    label, owner = label_of(study, parameter), parameter.rpartition(".")[0]
    if owner in study.counts:
        return f"{field_of(study, parameter).title} of {owner}"
    return _MULTIPLIED.get(parameter, label)


def value_text(study: Study, parameter: str, value: float) -> str:
    return f"{100 * value:.6g}%" if parameter in _MULTIPLIED else shown_as(study, parameter).text(value)


def _in_a_list(study: Study, parameter: str) -> str:
    name = name_of(study, parameter)
    return name if name[1:2].isupper() or ": " in name else name[0].lower() + name[1:]


def moving(table: pd.DataFrame) -> pd.DataFrame:
    """The cases of the parameters whose bars would be wide enough to see."""
    return table.loc[table["swing"].ge(_VISIBLE * table["swing"].max())]


def run(study: Study, options: Options, threads: int | None, progress: Progress) -> Answer:
    cases, notes = _cases(study, options)
    figure, currency = options.figure, study.economics.currency
    results: list[Result] = []
    studies = [study, *(case for _, _, case in cases)]

    def outcome(case: Study, watch: Progress) -> dict[str, Any]:
        design = {}
        if options.resize:
            sizing = resized(case, options.method, threads, watch)
            result, design = sizing.result, {"design": sizing.label}
        else:
            # A fixed number of years gives every case the same outages, so that noise is not mistaken for an effect.
            years = case.monte_carlo.years or 4 * SEARCH_YEARS
            result = SHARED.result(with_sampling(case, years), options.method, watch)
        results.append(result)
        if figure == "blackouts_per_year" and figure not in result.figures:
            raise InputError(f"{figure} needs generators that trip. Give trips_per_1000_h, or choose another figure.")
        if figure not in result.figures:
            raise InputError(
                f"The {result.method} method does not give {figure} here. Choose another figure or method."
            )
        return {figure: result.figures[figure], "meets_limits": meets_limits(case.limits, result), **design}

    def drawable() -> Answer:
        base, *others = outcomes.copy()
        table = pd.DataFrame(
            {"parameter": parameter, "side": side, "value": case.value_of(parameter)} | own
            for (parameter, side, case), own in zip(cases, others, strict=False)
        )
        ends = table.groupby("parameter")[figure]
        swings = ends.transform("max").clip(lower=base[figure]) - ends.transform("min").clip(upper=base[figure])
        table = table.assign(swing=swings).sort_values("swing", ascending=False, kind="stable", ignore_index=True)
        return Answer((), {figure: base[figure], "change_fraction": options.change}, {"cases": table})

    outcomes: list[dict[str, Any]] = []
    offer_so_far(progress, lambda: drawable() if len(outcomes) > 1 else None)
    if options.resize:
        outcomes.extend(outcome(case, watch) for case, watch in stages(progress, studies, "Sizing case"))
    else:
        # The study itself goes first, because every change of price reuses its result.
        outcomes.append(outcome(study, stage(progress, 0, 1 / len(studies))))
        outcomes.extend(side_by_side(outcome, studies[1:], threads, stage(progress, 1 / len(studies), 1)))
    base, table = outcomes[0], (answer := drawable()).tables["cases"]

    top = table[table["parameter"] == table["parameter"][0]]
    low, high, own = (
        format_figure(figure, value, currency)
        for value in (min(base[figure], *top[figure]), max(base[figure], *top[figure]), base[figure])
    )
    label = FIGURES[figure].label
    findings = [
        f"{name_of(study, top['parameter'][0])} matters most: with {100 * options.change:g}% less or more, "
        f"{label[0].lower()}{label[1:]} can be from {low} to {high}.",
        f"{label} is {own} with the study's own values.",
    ]
    if not table["swing"][0]:
        findings = [f"None of these parameters moves {label} from {own}."]
    if len(still := table.drop(index=moving(table).index)["parameter"].unique()):
        findings.append(f"These hardly move it: {'; '.join(_in_a_list(study, name) for name in still)}.")
    if options.resize:
        notes += correction_notes(study)
        same = int((table["design"] == base["design"]).sum())
        findings.append(f"The best design, {base['design']}, stays the best in {same} of the {len(table)} cases.")
    if base["meets_limits"] and len(missed := table[~table["meets_limits"]]):
        names = "; ".join(
            f"{_in_a_list(study, name)} {side}" for name, side in zip(missed["parameter"], missed["side"], strict=True)
        )
        findings.append(
            f"{'No design was found that meets' if options.resize else 'The design misses'} the limits with: {names}."
        )
    notes += [*weather_notes(study, "the figure shown is"), *warnings_of(results[0])]
    return replace(answer, findings=tuple(findings), notes=tuple(notes))


def _cases(study: Study, options: Options) -> tuple[list[tuple[str, str, Study]], list[str]]:
    cases, notes = [], []
    for parameter in dict.fromkeys(options.parameters or _usual(study, options.resize)):
        if options.resize:
            refuse_searched(study, parameter)
        for side, factor in (("lower", 1 - options.change), ("higher", 1 + options.change)):
            value = scaled(study, parameter, factor)
            try:
                cases.append((parameter, side, study.with_changes({parameter: value})))
            except InputError as error:
                notes.append(f"The {side} case of {parameter} is left out. {error}")
    if not cases:
        raise InputError(" ".join([*notes, "Give a smaller change, or other parameters."]))
    return cases, notes


def _usual(study: Study, resize: bool) -> list[str]:
    used = [asset for asset in study.assets if asset.count or (resize and asset.name in study.search)]
    names = [f"economics.{key}" for key in ("fuel_price_per_l", "discount_rate", "fuel_escalation", "load_growth")]
    names += ["site.load_scale", *["grid.price_per_kwh"] * bool(study.grid)]
    names += ["site.wind_scale"] * any(each in used and each.curve_kind != "series" for each in study.turbines)
    names += [f"{asset.name}.capital_cost" for asset in used]
    names += [f"{group.name}.{key}" for group in study.generators if group in used for key in _GENERATOR_OUTAGES]
    names += [f"{entry.name}.{key}" for entry in study.common_outages for key in ("per_year", "repair_hours")]
    multiples = (f"{entry.name}.{kind}_multiple" for entry in study.harsh_weather for kind in ("failure", "repair"))
    names += [name for name in multiples if study.value_of(name) != 1]
    names += ["dispatch.reserve_soc"] * (study.battery in used and study.dispatch.strategy != "standby")
    return [name for name in names if study.value_of(name) and not (resize and search_key(study, name))]
