"""Charts of a sizing's candidates."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from skerry.charts.theme import ACCENT, MUTED, axis_title, figure, in_money, labelled_rows, mark_limit, plain
from skerry.reliability.results.limits import check_limits
from skerry.result import Result
from skerry.sizing.outcome import Candidate, Sizing
from skerry.study.model import Study
from skerry.study.sizes import design_text


def architecture_costs(candidates: Sequence[Candidate], others: Sequence[tuple[str, Study, Result]] = ()) -> go.Figure:
    """The net present cost of each architecture's best design, as capital and the rest.

    `others` are named designs to show beside them. One that is also a candidate gives that its name.
    """
    designs = {design_text(each.study): (_name(each, others), each.study, each.result) for each in candidates}
    designs |= {design_text(study): (name, study, result) for name, study, result in others}
    names, studies, results = zip(
        *sorted(designs.values(), key=lambda row: -(row[2].net_present_cost or 0)), strict=True
    )
    missed = map(_misses, studies, results)
    chart = figure(
        "What each mix costs",
        x=axis_title("net_present_cost", studies[0].economics.currency),
        height=max(150 + 28 * len(names), 270),
        barmode="relative",
        yaxis=labelled_rows(
            (name + " (misses the limits)" * miss for name, miss in zip(names, missed, strict=True)), 33
        ),
    )
    capital = [result.capital_cost or 0.0 for result in results]
    rest = [(result.net_present_cost or 0.0) - paid for result, paid in zip(results, capital, strict=True)]
    for name, costs, colour in (("Capital", capital, ACCENT), ("Fuel, maintenance and replacements", rest, MUTED)):
        chart.add_bar(
            y=list(range(len(names))),
            x=costs,
            customdata=[plain(design_text(study)) for study in studies],
            hovertemplate="%{customdata}<br>%{hovertext}",
            name=name,
            orientation="h",
            marker_color=colour,
        )
    return in_money(chart, studies[0].economics.currency, "x")


def _misses(study: Study, result: Result) -> bool:
    return not all(check.met for check in check_limits(study.limits, result))


def _name(best: Candidate, others: Sequence[tuple[str, Study, Result]]) -> str:
    """A base has ranges of its own, so it can beat the best design of its mix. The chart must say why."""

    def mix(study: Study) -> set[type]:
        return {type(group) for group in study.assets if group.count}

    beaten = any(
        mix(study) == mix(best.study)
        and (result.net_present_cost or 0) < (best.result.net_present_cost or 0)
        and not _misses(study, result)
        for _, study, result in others
    )
    return best.architecture + ", in the sizes searched" * beaten


def convergence(title: str, costs_tried: Sequence[float], currency: str, best: Sizing | None) -> go.Figure | None:
    """The cost of the designs that meet the limits, in the order tried, against the `best` of another search."""
    costs = np.array(costs_tried)
    if not (met := np.isfinite(costs)).any():
        return None
    chart = figure(title, x="Designs evaluated in full", y=axis_title("net_present_cost", currency), showlegend=True)
    tried, lowest = np.arange(1, len(costs) + 1), np.minimum.accumulate(costs)
    chart.add_scatter(
        x=tried[met], y=costs[met], name="A design that meets the limits", mode="markers", marker_color=MUTED
    )
    found = np.isfinite(lowest)
    line = {"color": ACCENT, "shape": "hv"}
    chart.add_scatter(x=tried[found], y=lowest[found], name="The best so far", mode="lines", line=line)
    if best and best.feasible:
        mark_limit(chart, best.cost, "The proven optimum" if best.proven else "The best of the other search")
    return in_money(chart, currency)
