"""Named designs side by side."""

import textwrap

import plotly.graph_objects as go

from skerry.charts.theme import SERIES, axis_title, figure, mark_limit, plain
from skerry.result import FIGURES
from skerry.study.model import Study
from skerry.summary.tables import Designs

_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "cross", "x", "star", "hexagon")


def cost_against_risk(designs: Designs, study: Study) -> go.Figure:
    """`study` gives the limit and the currency."""
    x, y = axis_title("lole_h"), axis_title("net_present_cost", study.economics.currency)
    chart = figure("Cost against risk: lower left is better", x=x, y=y, height=400, showlegend=True)
    for place, (name, (_, result)) in enumerate(designs.items()):
        marker = {"size": 15, "color": SERIES[place % len(SERIES)], "symbol": _SYMBOLS[place % len(_SYMBOLS)]}
        hover = "%{x:.3~r} h/year, %{y:,.4r}"
        chart.add_scatter(
            x=[result.lole_h],
            y=[result.net_present_cost],
            name=plain(name),
            mode="markers",
            marker=marker,
            hovertemplate=hover,
        )
    hours = [result.lole_h or 0 for _, result in designs.values()] + [study.limits.lole_h or 0] * bool(
        study.limits.lole_h
    )
    if max(hours) > 30 * min(hours) > 0:
        chart.update_xaxes(type="log", dtick=1, tickformat=",~r")
    costs = [result.net_present_cost or 0 for _, result in designs.values()]
    if max(costs) - min(costs) < 0.01 * max(costs):  # Or the axis would magnify a difference of no size.
        chart.update_yaxes(range=[0.98 * min(costs), 1.02 * max(costs)])
    mark_limit(chart, study.limits.lole_h, axis="x")
    return chart


def one_figure(designs: Designs, key: str, currency: str) -> go.Figure:
    results = [result for _, result in designs.values()]
    values = [FIGURES[key].scale * (getattr(result, key) or 0) for result in results]
    chart = figure(FIGURES[key].label, x=axis_title(key, currency), height=400)
    chart.add_bar(
        x=values,
        orientation="h",
        marker_color=[SERIES[place % len(SERIES)] for place in range(len(designs))],
        width=0.6,
        text=[plain(result.text(key, currency)) for result in results],
        textposition="outside",
        cliponaxis=False,
        hoverinfo="text",
    )
    labels = ["<br>".join(map(plain, textwrap.wrap(name, 18, max_lines=3))) for name in designs]
    return chart.update_layout(
        xaxis_range=[0, 1.45 * max(values) or 1],
        yaxis={
            "tickvals": list(range(len(labels))),
            "ticktext": labels,
            "autorange": "reversed",
            "showgrid": False,
            "zeroline": False,
        },
    )
