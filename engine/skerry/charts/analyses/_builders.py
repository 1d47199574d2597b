"""What the charts of the analyses share: curves from a sweep's table, small panels, and markers."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from skerry.analyses.left_out import has_weather_years
from skerry.analyses.tables import RELIABILITY
from skerry.charts.theme import COLOURS, MUTED, axis_title, colour_of, in_money, plain, subplots
from skerry.money import is_money
from skerry.result import FIGURES
from skerry.study.model import Study
from skerry.study.shown import shown_as

Curves = Mapping[str, pd.DataFrame]

SHORT_TITLES = {
    "lolp": "LOLP, %",
    "asai": "ASAI, %",
    "saidi_h": "SAIDI, h/year",
    "saifi_per_year": "SAIFI, per year",
    "caidi_h": "CAIDI, h",
    "lolf_per_year": "System interruptions, per year",
    "lole_h": "LOLE, h/year",
    "loee_kwh": "LOEE, kWh/year",
    "cost_ratio": "Cost, over that of the study's own best",
}
"""For small panels."""

_PANEL_HEIGHT = 270


def curves_of(table: pd.DataFrame, column: str) -> dict[str, pd.DataFrame]:
    return {str(label): curve for label, curve in table.groupby(column, sort=False)}


def scale_of(key: str) -> float:
    return FIGURES[key].scale if key in FIGURES else 1


def limit_on_mean(study: Study, key: str) -> float | None:
    """The limit to draw across mean figures. One on a bad weather year cannot be compared with them."""
    return study.limits.stated.get(key) if study.limits.weather == "mean" or not has_weather_years(study) else None


def add_curves(chart: go.Figure, curves: Curves, x: str, key: str, *, nested: bool = False, **cell: Any) -> None:
    """A line for each curve, with Monte Carlo's standard errors. An upper bound is a hollow triangle.

    `nested` lines grow thinner, so that they all show where they coincide. A curve may bring its own `colour` column.
    """
    named = {trace.name for trace in chart.data}
    for place, (label, curve) in enumerate(curves.items()):
        bounded = curve["upper_bound"].eq(True) if "upper_bound" in curve and key in RELIABILITY else None
        errors = curve.get(f"{key}_error")
        chart.add_scatter(
            x=curve[x],
            y=scale_of(key) * curve[key],
            error_y=None if errors is None else {"array": scale_of(key) * errors, "thickness": 1, "width": 0},
            name=plain(label),
            legendgroup=str(place),
            showlegend=len(curves) > 1 and plain(label) not in named,
            mode="lines+markers",
            line={
                "color": curve["colour"].iloc[0] if "colour" in curve else colour_of(place),
                "width": max(5 - 1.5 * place, 1.5) if nested else 2,
            },
            marker={"size": 5, "symbol": "circle"}
            if bounded is None
            else {"size": 5 + 4 * bounded, "symbol": bounded.map({True: "triangle-down-open", False: "circle"})},
            **cell,
        )


def panels(title: str, titles: Sequence[str], x: str) -> tuple[go.Figure, list[dict[str, Any]]]:
    """Small charts side by side, each under its title, and the row and column of each."""
    columns = 2 if len(titles) == 4 else min(len(titles), 3)
    rows = math.ceil(len(titles) / columns)
    spacing = {"vertical_spacing": 0.36 / rows, "horizontal_spacing": 0.1}
    height, titles = 110 + _PANEL_HEIGHT * rows, [plain(text) for text in titles]
    chart = subplots(title, rows, columns, height=height, subplot_titles=titles, **spacing)
    chart.update_annotations(font_size=13)
    chart.update_layout(margin_t=80).update_xaxes(title={"text": plain(x), "standoff": 4, "font": {"size": 12}})
    return chart, [{"row": 1 + place // columns, "col": 1 + place % columns} for place in range(len(titles))]


def curve_panels(
    title: str, curves: Curves, x: str, x_title: str, keys: Sequence[str], currency: str = "$"
) -> go.Figure:
    """A panel for each of the figures that the curves give."""
    keys = [key for key in keys if all(key in curve for curve in curves.values())]
    chart, cells = panels(title, [SHORT_TITLES.get(key) or axis_title(key, currency) for key in keys], x_title)
    for key, cell in zip(keys, cells, strict=True):
        add_curves(chart, curves, x, key, **cell)
        if key in FIGURES and is_money(FIGURES[key].unit):
            in_money(chart, currency, **cell)
    return chart


def design_panels(study: Study, title: str, curves: Curves, x: str, x_title: str, counts: Sequence[str]) -> go.Figure:
    """The size of the best design, a panel for each group. It has gaps where none meets the limits."""
    sizes = [shown_as(study, column, next(iter(curves.values()))) for column in counts]
    chart, cells = panels(title, [size.title for size in sizes], x_title)
    for column, size, cell in zip(counts, sizes, cells, strict=True):
        met = {
            label: curve.assign(**{column: size.factor * curve[column].where(curve["feasible"])})
            for label, curve in curves.items()
        }
        add_curves(chart, met, x, column, nested=True, **cell)
        most = max(curve[column].max() for curve in curves.values())
        span = [size.factor * (-0.05 * most - 0.05), size.factor * (1.1 * most + 0.5)]
        chart.update_yaxes(range=span, dtick=size.factor if most < 8 else None, **cell)
    return chart


def best_design_charts(study: Study, against: str, curves: Curves, x: str, x_title: str) -> list[go.Figure]:
    """The best design of each point, then its cost and its risk."""
    cost = "cost_ratio" if "cost_ratio" in next(iter(curves.values())) else "net_present_cost"
    keys = [cost, "lole_h", "loee_kwh"]
    charts = [curve_panels(f"Its cost and risk {against}", curves, x, x_title, keys, study.economics.currency)]
    for column, key in enumerate((key for key in keys if all(key in curve for curve in curves.values())), start=1):
        if (limit := limit_on_mean(study, key)) is not None:
            charts[0].add_hline(limit, line={"color": COLOURS["lost"], "dash": "dash", "width": 1.5}, row=1, col=column)
            charts[0].add_annotation(
                text="Limit", x=0, xref="x domain", y=limit, yanchor="bottom", showarrow=False, row=1, col=column
            )
    if counts := [f"{name}.count" for name in study.search if name in study.counts]:
        charts.insert(0, design_panels(study, f"The best design {against}", curves, x, x_title, counts))
    return charts


def mark_points(chart: go.Figure, curves: Curves, labels: Any, x: Any, y: Any, name: str, **marker: Any) -> None:
    """Large markers on the curves of `add_curves`, each in the colour of the curve whose label it has."""
    colours = [colour_of(list(curves).index(label)) for label in labels]
    chart.add_scatter(x=x, y=y, mode="markers", marker=marker | {"color": colours}, name=name)


def mark_design(chart: go.Figure, value: float) -> None:
    """A vertical line at the study's own value."""
    chart.add_vline(value, line={"color": MUTED, "dash": "dot", "width": 1.5})
    chart.add_scatter(x=[None], y=[None], mode="lines", line={"color": MUTED, "dash": "dot"}, name="The design now")
