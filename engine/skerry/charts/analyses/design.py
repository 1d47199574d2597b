"""The charts of the analyses of the design and its sensitivity."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from skerry.analyses.answer import Answer
from skerry.analyses.design.improvements import VERDICTS
from skerry.analyses.design.tornado import moving, name_of, value_text
from skerry.analyses.design.trade_off import PRICE_COLUMNS
from skerry.analyses.tables import as_limited, meeting, weather_remark
from skerry.charts import business
from skerry.charts.analyses._builders import (
    add_curves,
    best_design_charts,
    curves_of,
    design_panels,
    limit_on_mean,
    scale_of,
)
from skerry.charts.theme import (
    ACCENT,
    COLOURS,
    MUTED,
    SERIES,
    axis_title,
    colour_of,
    figure,
    group_colours,
    in_money,
    labelled_rows,
    mark_limit,
    pale,
    plain,
)
from skerry.money import affixes, is_money, money_text
from skerry.reliability.years_ahead import YEARLY_LIMITS
from skerry.result import FIGURES, format_figure, format_number
from skerry.study.model import Study
from skerry.study.shown import shown_as

_NO_WINNER = "none meets the limits"


def sweep(study: Study, answer: Answer) -> list[go.Figure]:
    """The chosen figures against the first parameter, with a curve for each value of the second."""
    table, axes = answer.tables["summary"].copy(), int(answer.values["parameters"])
    x = str(table.columns[0])
    across, *others = (shown_as(study, str(column), table) for column in table.columns[:axes])
    table[x] = table[x].map(lambda value: plain(value) if isinstance(value, str | bool) else across.number(value))
    x_title, curves = across.title, {"": table}
    for second in others:
        groups = table.groupby(table.columns[1], sort=False)
        curves = {f"{second.label}: {second.text(value)}": curve for value, curve in groups}
    charts = []
    for key in (column for column in table if column in FIGURES):
        charts.append(figure(FIGURES[key].label, x=x_title, y=axis_title(key, study.economics.currency)))
        add_curves(charts[-1], curves, x, key)
        if (limit := limit_on_mean(study, key)) is not None and not x.startswith("limits."):
            mark_limit(charts[-1].update_layout(showlegend=True), scale_of(key) * limit)
        if is_money(FIGURES[key].unit):
            in_money(charts[-1], study.economics.currency)
    if "feasible" in table and (counts := [column for column in table.columns[axes:] if column.endswith(".count")]):
        charts.append(design_panels(study, "The best design", curves, x, x_title, counts))
    return charts


def improvements(study: Study, answer: Answer) -> list[go.Figure]:
    """The hours that each measure avoids, with its price, and the best at the top."""
    table, currency = answer.tables["measures"], study.economics.currency
    title, x = "Hours without power that each measure avoids in a year", "Hours without power avoided, h/year"
    chart = figure(title, x=x, height=170 + 36 * len(table), barmode="overlay", showlegend=True)
    colours = (COLOURS["battery"], ACCENT, SERIES[1], SERIES[5], MUTED, COLOURS["lost"])
    for verdict, colour in zip(VERDICTS, colours, strict=True):
        if len(rows := table[table["verdict"] == verdict]):
            chart.add_bar(
                x=rows["avoided_h_per_year"],
                y=rows.index,
                error_x={"array": rows["error_h_per_year"], "color": MUTED, "thickness": 1, "width": 0},
                text=[f" {format_number(hours, 2)} h " for hours in rows["avoided_h_per_year"]],
                textposition="auto",
                textangle=0,
                customdata=rows["measure"].map(plain),
                hovertemplate="%{customdata}: %{x:.3~r} h/year<extra></extra>",
                orientation="h",
                name=verdict.capitalize(),
                marker_color=colour,
            )
    prices = [plain(_price_text(row, currency)) for row in table.to_dict("records")]
    span = {"range": [len(table) - 0.5, -0.5]}
    right = {"overlaying": "y", "side": "right", "tickvals": table.index, "ticktext": prices, "automargin": True}
    # Plotly draws an axis only if a trace uses it.
    chart.add_scatter(x=[None], y=[None], yaxis="y2", showlegend=False)
    right |= {"showgrid": False, "zeroline": False}
    return [chart.update_layout(yaxis=labelled_rows(table["measure"], 32) | span, yaxis2=right | span)]


def _price_text(row: Mapping[Any, Any], currency: str) -> str:
    for key, words in (
        ("cost_per_hour_avoided", "{} per hour avoided"),
        ("break_even_cost_per_year", "worth up to {} a year"),
        ("added_cost_per_year", "saves {} a year" if row["added_cost_per_year"] < 0 else "costs {} a year"),
    ):
        if pd.notna(row[key]):
            return words.format(money_text(abs(row[key]), currency))
    return "no price"


def outage_sensitivity(study: Study, answer: Answer) -> list[go.Figure]:
    """The best design, its cost and its risk against each group's outage rate."""
    table = answer.tables["designs"]
    table = table.assign(
        percent=100 * table["outage_rate"],
        group="Outages of " + table["group"],
        colour=table["group"].map(group_colours(study)),
    )
    return best_design_charts(
        study, "against outage rates", curves_of(table, "group"), "percent", "Forced outage rate, %"
    )


def tornado(study: Study, answer: Answer) -> list[go.Figure]:
    """A bar to each side of the base case for each parameter."""
    table = moving(answer.tables["cases"])
    table = table.assign(label=[name_of(study, parameter) for parameter in table["parameter"]])
    key = next(key for key in answer.values if key in FIGURES)
    base, labels = answer.values[key], [plain(label) for label in dict.fromkeys(table["label"])]
    x = axis_title(key, study.economics.currency)
    chart = figure("What moves it most", x=x, height=170 + max(20 * len(labels), 100), barmode="overlay")
    for side, colour in (("lower", SERIES[0]), ("higher", SERIES[2])):
        rows = table[table["side"] == side]
        designs = [f"<br>{plain(design)}" for design in rows["design"]] if "design" in rows else [""] * len(rows)
        at = (value_text(study, name, value) for name, value in zip(rows["parameter"], rows["value"], strict=True))
        figures = (format_figure(key, value, study.economics.currency) for value in rows[key])
        chart.add_bar(
            y=rows["label"].map(plain),
            x=rows[key] - base,
            base=base,
            hovertext=[plain(f"At {a}: {b}") + design for a, b, design in zip(at, figures, designs, strict=True)],
            hoverinfo="text",
            orientation="h",
            name=f"{100 * answer.values['change_fraction']:g}% {side}",
            marker={"color": colour, "opacity": 0.85},
        )
    if is_money(FIGURES[key].unit):
        chart.update_xaxes(tickprefix=plain(affixes(study.economics.currency)[0]))
    chart.add_vline(base, line={"color": MUTED, "width": 1.5})
    return [chart.update_yaxes(type="category", categoryorder="array", categoryarray=labels[::-1])]


def winner_map(study: Study, answer: Answer) -> list[go.Figure]:
    """The map of the winning design over two parameters."""
    table = answer.tables["winners"]
    x, y = table.columns[:2]
    table = table.assign(design=table["design"].mask(table["meets_limits"].eq(False), _NO_WINNER))
    names = table["design"].value_counts(sort=False).sort_values(ascending=False, kind="stable").index.tolist()
    # With more designs than colours, the colours repeat in paler shades. Each cell also has its design's number.
    colours = [
        pale(MUTED, 0.1) if name == _NO_WINNER else pale(colour_of(place), 0.55 / (1 + place // len(SERIES)))
        for place, name in enumerate(names)
    ]
    grid = table.pivot(index=y, columns=x, values="design")
    cells = grid.to_numpy().tolist()
    height = 140 + 56 * len(grid) + 20 * min(len(names), 12)
    across, up = shown_as(study, x, table), shown_as(study, y, table)
    chart = figure("The winning design", x=across.title, y=up.title, height=height, showlegend=True)
    chart.add_heatmap(
        x=[f"{across.number(value):,.12g}" for value in grid.columns],
        y=[f"{up.number(value):,.12g}" for value in grid.index],
        z=[[names.index(name) + 1 if name in names else None for name in row] for row in cells],
        text=[[plain(name) if name in names else "" for name in row] for row in cells],
        hoverongaps=False,
        texttemplate="%{z}",
        textfont={"size": 14, "color": "#1C2530"},
        hovertemplate="%{x}, %{y}<br>%{text}<extra></extra>",
        colorscale=[((place + end) / len(names), colour) for place, colour in enumerate(colours) for end in (0, 1)],
        zmin=0.5,
        zmax=len(names) + 0.5,
        showscale=False,
        xgap=3,
        ygap=3,
    )
    for number, (name, colour) in enumerate(zip(names, colours, strict=True), start=1):
        marker = {"symbol": "square", "size": 14, "color": colour}
        chart.add_scatter(x=[None], y=[None], mode="markers", marker=marker, name=f"No. {number}: {plain(name)}")
    axis = {"type": "category", "showgrid": False, "zeroline": False}
    return [chart.update_xaxes(axis).update_yaxes(axis)]


def trade_off(study: Study, answer: Answer) -> list[go.Figure]:
    """The front of cost against reliability, and the price of each step along it."""
    if "front" not in answer.tables:
        return []
    table, currency = answer.tables["front"], study.economics.currency
    key = next(key for key, column in PRICE_COLUMNS.items() if column in table)
    # A logarithmic axis has no place for a design that never fails, so that is drawn at a tenth of the least risk.
    positive = table[key][table[key] > 0]
    least = positive.min() / 10 if len(positive) else 1e-3
    axis: dict[str, Any] = {"type": "log", "autorange": "reversed", "tickformat": ",~r"}
    axis["dtick"] = 1 if table[key].max() > 100 * max(table[key].min(), least) else "D2"

    def add_points(chart: go.Figure, rows: pd.DataFrame, y: str, name: str, **style: object) -> None:
        labels = rows["design"].map(plain) + rows[key].map(lambda loss: "" if loss else " (loses no load)")
        x = rows[key].clip(lower=least)
        hover = f"%{{text}}<br>%{{hovertext}} at %{{x:,.3r}} {FIGURES[key].unit}<extra></extra>"
        chart.add_scatter(x=x, y=rows[y], text=list(labels), hovertemplate=hover, name=name, **style)

    title = f"{axis_title(key)} (more reliable to the right)"
    chart = figure("Cost against reliability", x=title, y=axis_title("net_present_cost", currency), height=420)
    marker = {"size": 9, "color": [ACCENT if met else MUTED for met in table["meets_limits"]]}
    line = {"color": MUTED, "width": 1, "shape": "vh"}
    name = "Designs on the front" + " (grey ones miss a limit)" * (not table["meets_limits"].all())
    add_points(chart, table, "net_present_cost", name, mode="lines+markers", marker=marker, line=line, showlegend=True)
    if (best := answer.tables.get("best_for_your_value")) is not None:
        star = {"size": 18, "symbol": "star-open", "color": SERIES[2], "line": {"width": 2}}
        add_points(chart, best, "net_present_cost", "Best for your value of lost load", mode="markers", marker=star)
    if (today := answer.tables.get("installed")) is not None:
        add_points(chart, today, "net_present_cost", "Today's plant", mode="markers+text")
        _mark_today(chart, table["net_present_cost"], currency)
    mark_limit(chart, limit_on_mean(study, key) or None, axis="x")
    in_money(chart, currency).update_traces(unselected_marker_opacity=0.7)
    if len(table) < 2:
        return [chart.update_xaxes(axis)]
    unit = "hour" if key == "lole_h" else "kWh"
    prices = figure("The price of each step", x=title, y=f"Cost of each {unit} avoided, {currency}")
    marker = {"size": 9, "color": ACCENT}
    add_points(prices, table[1:], PRICE_COLUMNS[key], "From the design before", mode="markers", marker=marker)
    in_money(prices, currency)
    return [chart.update_xaxes(axis), prices.update_xaxes(axis).update_yaxes(type="log", dtick=1, tickformat=",~r")]


def _mark_today(chart: go.Figure, front_costs: "pd.Series[float]", currency: str) -> None:
    """Style the last trace. A plant far dearer than the front stands at the top, or it would press the front flat."""
    (cost,), top = chart.data[-1].y, front_costs.max() + 0.3 * (front_costs.max() - front_costs.min())
    marker, words = {"size": 14, "symbol": "diamond", "color": COLOURS["generator"]}, " Today's plant"
    if cost - front_costs.min() > 2 * (top - front_costs.min()) > 0:
        marker["symbol"] = "triangle-up"
        words += f", off the scale at {plain(format_figure('net_present_cost', cost, currency))}"
        chart.update_traces(y=[top], hovertemplate="%{text}<extra></extra>", selector=-1)
    chart.update_traces(marker=marker, texttemplate=words, textposition="middle right", selector=-1)


def years_ahead(study: Study, answer: Answer) -> list[go.Figure]:
    """Each limited figure year by year, and what changes over the years."""
    table, charts = answer.tables["years"], []
    limits = {key: limit for key, limit in study.limits.stated.items() if key in YEARLY_LIMITS and key in table}
    for key in limits or ["lole_h"]:
        limit, scale = limits.get(key), FIGURES[key].scale
        title = f"{FIGURES[key].label}{weather_remark(study, table, key)}, year by year"
        chart = figure(title, x="Project year", y=axis_title(key), barmode="overlay")
        met, shown = meeting(study, table, key, limit or 0) | (limit is None), as_limited(table, key)
        for rows, name, colour in (
            (shown[met], "Within the limit", ACCENT),
            (shown[~met], "Misses it", COLOURS["lost"]),
        ):
            chart.add_bar(
                x=rows["year"], y=scale * rows[key], name=name, marker_color=colour, showlegend=limit is not None
            )
        mark_limit(chart, None if limit is None else scale * limit)
        charts.append(chart)
    lines = {"Load": (100 * table["load_multiple"], COLOURS["load"])}
    if study.battery and study.battery.count:
        lines["Battery capacity"] = 100 * table["battery_capacity_fraction"], COLOURS["battery"]
    if "pv_capacity_fraction" in table:
        lines["PV rating"] = 100 * table["pv_capacity_fraction"], COLOURS["pv"]
    if "fuel_cost" in table and table["fuel_cost"][0]:
        lines["Fuel bill"] = 100 * (table["fuel_cost"] / table["fuel_cost"][0]), COLOURS["generator"]
    if any((percent != 100).any() for percent, _ in lines.values()):
        charts.append(figure("What changes", x="Project year", y="Against the first year, %"))
        for name, (percent, colour) in lines.items():
            charts[-1].add_scatter(x=table["year"], y=percent, name=name, line_color=colour, showlegend=True)
    return [chart.update_xaxes(dtick=max(len(table) // 20, 1)) for chart in charts]


def business_case(study: Study, answer: Answer) -> list[go.Figure]:
    charts = [business.cumulative_cash(study, answer), business.cumulative_cash(study, answer, owner=True)]
    charts += [business.by_fuel_price(study, answer), business.by_weather_year(study, answer)]
    return [chart for chart in charts if chart] or [business.costs_by_year(study, answer)]
