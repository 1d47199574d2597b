"""What happens as one or two parameters vary?

Any parameters of the study, with the design evaluated or re-sized at each point.
"""

from typing import Annotated, Any, Self

from pydantic import field_validator, model_validator

from skerry.analyses.answer import Answer
from skerry.analyses.left_out import weather_notes
from skerry.analyses.options import Method, Years, shares_among
from skerry.analyses.scales import rounded, valid_values
from skerry.analyses.sweep import sweep
from skerry.analyses.tables import figure_text, with_figures
from skerry.errors import InputError
from skerry.parameters import Record, about, nearest
from skerry.result import FIGURES
from skerry.study.model import Study
from skerry.study.shown import shown_as
from skerry.waiting import drawn
from skerry.work import Progress

_FACTORS = (0.7, 0.8, 0.9, 1.0, 1.1, 1.2, 1.3)

Values = tuple[int | float | bool | str, ...]


class Options(Record):
    parameter: Annotated[
        str, about("Parameter", 'The one to vary. On the command line, write it as "diesel.count".')
    ] = "site.load_scale"
    values: Annotated[Values, about("Values", "If left out, seven around the study's own.")] = ()
    resize: Annotated[bool, about("Re-size", "Find the cheapest design in the search ranges at each point.")] = False
    second_parameter: Annotated[str | None, about("Second parameter", "Each of its values gives a curve.")] = None
    second_values: Annotated[Values, about("Its values", "If left out, three around the study's own.")] = ()
    figures: Annotated[
        tuple[str, ...], about("Figures", "Those to sum up and draw. The full table has them all.", min_length=1)
    ] = ("lole_h", "net_present_cost")
    method: Method = None
    years: Years = None

    @field_validator("figures")
    @classmethod
    def _known_figures(cls, keys: tuple[str, ...]) -> tuple[str, ...]:
        for key in keys:
            if key not in FIGURES:
                raise ValueError(f"{key} is not a figure. {nearest(key, list(FIGURES))}")
        return tuple(dict.fromkeys(keys))

    @model_validator(mode="after")
    def _second_axis_is_whole(self) -> Self:
        if self.second_values and not self.second_parameter:
            raise ValueError("second_values is given without second_parameter. Name it, or leave the values out.")
        if self.second_parameter == self.parameter:
            raise ValueError("second_parameter is the same as parameter. Choose another, or leave it out.")
        return self

    def shares(self, study: Study) -> set[str]:
        return shares_among(study, values=self.parameter, second_values=self.second_parameter)


def run(study: Study, options: Options, threads: int | None, progress: Progress) -> Answer:
    vary = {options.parameter: options.values or _around(study, options.parameter, _FACTORS)}
    if second := options.second_parameter:
        vary[second] = options.second_values or _around(study, second, _FACTORS[1::2])
    method, years = options.method, options.years
    values: dict[str, float] = {"parameters": len(vary)}
    watch = drawn(progress, lambda part: Answer((), values, {"summary": with_figures(part, options.figures)}))
    table = sweep(study, vary, method=method, resize=options.resize, years=years, threads=threads, progress=watch)
    given = [key for key in options.figures if key in table]
    axes = {name: shown_as(study, name, vary) for name in vary}
    varied = " and ".join(f"“{axis.label}”" for axis in axes.values())
    findings: list[str] = []
    for key in given:
        low, high = (
            f"{figure_text(row, key, study.economics.currency)} "
            f"(at {', '.join(axis.text(row[name]) for name, axis in axes.items())})"
            for row in (table.iloc[int(table[key].argmin())], table.iloc[int(table[key].argmax())])
        )
        lead = "" if findings else f"As {varied} {'vary' if second else 'varies'}: "
        findings.append(f"{lead}{FIGURES[key].label} runs from {low} to {high}.")
    findings.append(f"{len(table):,} points of {varied}, by the {table['method'].iloc[0]} method.")
    findings += [f"It does not give {key} for this study." for key in options.figures if key not in given]
    values["points"] = len(table)
    if "meets_limits" in table:
        values["points_meeting_limits"] = meeting = int(table["meets_limits"].eq(True).sum())
        findings.append(f"The study's limits are met at {meeting:,} of them.")
    notes = (*weather_notes(study, "the findings and the charts give"), *table.attrs["notes"])
    tables = {"summary": with_figures(table, given), "all_figures": table}
    return Answer(tuple(findings), values, tables, notes=notes)


def _around(study: Study, parameter: str, factors: tuple[float, ...]) -> list[Any]:
    """Values near the study's own, without those that it would refuse."""
    own = study.value_of(parameter)
    if type(own) is int:
        step, reach = max(round(own * (factors[1] - factors[0])), 1), len(factors) // 2
        values: list[Any] = [own + step * place for place in range(-reach, reach + 1)]
    elif type(own) is float and own:
        values = [own if factor == 1 else rounded(own * factor, 6) for factor in factors]
    else:
        raise InputError(f"{parameter} is {own!r:.40}, which gives no range to start from. Give the values to try.")
    return valid_values(study, parameter, values)
