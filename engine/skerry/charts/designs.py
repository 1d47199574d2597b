"""Named designs side by side."""

import plotly.graph_objects as go

from skerry.charts.reliability import limit_on_the_mean_h
from skerry.charts.theme import axis_title, colour_of, figure, in_money, labelled_rows, mark_limit, plain
from skerry.result import FIGURES
from skerry.study.model import Study
from skerry.summary.tables import Designs

_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "cross", "x", "star", "hexagon")


def _priced_in(currency: str, designs: Designs) -> Designs:
    """An axis has one currency, and nothing is converted."""
    return {name: pair for name, pair in designs.items() if pair[0].economics.currency == currency}


def cost_against_risk(designs: Designs, study: Study) -> go.Figure | None:
    """`study` gives the limit and the currency."""
    if not (designs := _priced_in(study.economics.currency, designs)):
        return None
    x, y = axis_title("lole_h"), axis_title("net_present_cost", study.economics.currency)
    chart = figure("Cost against risk: lower left is better", x=x, y=y, height=400, showlegend=True)
    for place, (name, (_, result)) in enumerate(designs.items()):
        marker = {"size": 15, "color": colour_of(place), "symbol": _SYMBOLS[place % len(_SYMBOLS)]}
        lole_h, cost, hover = [result.lole_h], [result.net_present_cost], "%{x:.3~r} h/year, %{hovertext}"
        chart.add_scatter(x=lole_h, y=cost, name=plain(name), mode="markers", marker=marker, hovertemplate=hover)
    hours = [result.lole_h or 0 for _, result in designs.values()]
    limit_h = limit_on_the_mean_h(study)
    hours += [limit_h] if limit_h else []
    if max(hours) > 30 * min(hours) > 0:
        chart.update_xaxes(type="log", dtick=1, tickformat=",~r")
    costs = [result.net_present_cost or 0 for _, result in designs.values()]
    if max(costs) - min(costs) < 0.01 * max(costs):  # Otherwise the axis would magnify a negligible difference.
        chart.update_yaxes(range=[0.98 * min(costs), 1.02 * max(costs)])
    mark_limit(chart, limit_h, axis="x")
    return in_money(chart, study.economics.currency)


def one_figure(designs: Designs, key: str, currency: str) -> go.Figure | None:
    if not (designs := _priced_in(currency, designs)):
        return None
    results = [result for _, result in designs.values()]
    values = [FIGURES[key].scale * (getattr(result, key) or 0) for result in results]
    chart = figure(FIGURES[key].label, x=axis_title(key, currency), height=400)
    chart.add_bar(
        x=values,
        orientation="h",
        marker_color=[colour_of(place) for place in range(len(designs))],
        width=0.6,
        text=[plain(result.text(key, currency)) for result in results],
        textposition="outside",
        cliponaxis=False,
        hoverinfo="text",
    )
    rows = labelled_rows(designs, 18) | {"autorange": "reversed"}
    return chart.update_layout(xaxis_range=[0, 1.45 * max(values) or 1], yaxis=rows)
