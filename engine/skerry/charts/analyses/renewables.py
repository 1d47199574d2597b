"""The charts of the analyses of wind and PV."""

import pandas as pd
import plotly.graph_objects as go

from skerry.analyses.answer import Answer
from skerry.analyses.scales import rounded
from skerry.analyses.tables import INDICES
from skerry.arrays import HOURS_PER_YEAR
from skerry.charts.analyses._builders import add_curves, curve_panels, curves_of, mark_design, mark_points
from skerry.charts.theme import (
    ACCENT,
    COLOURS,
    MUTED,
    axis_title,
    figure,
    group_colours,
    in_money,
    mark_limit,
    plain,
    translucent,
)
from skerry.study.model import Study

_PV = "PV capacity, kW"
_BASES = {"chronological": ("Hourly series", COLOURS["battery"]), "markov": ("Three-state model", MUTED)}
"""The two figures for the storage: their names and colours."""
_RATIO = "Benefit-to-cost ratio"
_TECHNOLOGY = {"wind": "wind", "PV": "pv", "storage": "battery", "generator": "generator"}


def pv_capacity(study: Study, answer: Answer) -> list[go.Figure]:
    """The indices against PV capacity, with the turning points of the surge."""
    table, summary = answer.tables["curves"], answer.tables["summary"]
    curves = curves_of(table, "storage")
    keys = [*INDICES, "lolf_per_year"] if len(study.load_points) > 1 else [*INDICES, "loee_kwh"]
    indices = curve_panels("The indices against PV capacity", curves, "pv_kw", _PV, keys)
    if "saifi_per_year" not in table:
        return [indices]
    surge = figure("Interruptions as PV grows", x=_PV, y=axis_title("saifi_per_year"), height=460)
    add_curves(surge, curves, "pv_kw", "saifi_per_year")
    if "turning_point_kw" in summary:
        turns = table.merge(summary, left_on=["storage", "pv_kw"], right_on=["storage", "turning_point_kw"])
        x, y = turns["pv_kw"], turns["saifi_per_year"]
        mark_points(surge, curves, turns["storage"], x, y, "Turning point", symbol="diamond", size=14)
    mark_design(surge, answer.values["design_pv_kw"])
    return [surge.update_layout(showlegend=True), indices]


def capacity_credit(study: Study, answer: Answer) -> list[go.Figure]:
    """Each group's capacity credit, drawn within its rating."""
    credits, colours = answer.tables["credits"], group_colours(study)
    names, height = [plain(name) for name in credits["group"]], 170 + 40 * len(credits)
    chart = figure("Capacity credit within each rating", x="Power, kW", height=height, barmode="overlay")
    chart.add_bar(y=names, x=credits["rated_kw"], name="Rating", orientation="h", marker_color=translucent(MUTED, 0.25))
    chart.add_bar(
        y=names,
        x=credits["credit_kw"],
        name="Credit",
        showlegend=False,
        orientation="h",
        marker_color=[colours.get(name, ACCENT) for name in credits["group"]],
        text=[f"{fraction:.0%}" for fraction in credits["credit_fraction"]],
        textposition="outside",
    )
    return [chart.update_yaxes(type="category", autorange="reversed")]


def power_classes(study: Study, answer: Answer) -> list[go.Figure]:
    """The time in each class, the length of a stay, and the transitions between classes."""
    classes, shares = answer.tables["classes"], answer.tables["transitions"].drop(columns="from")
    spans = [
        " to ".join(dict.fromkeys(f"{rounded(kw, 5):,.10g}" for kw in (lower, upper)))
        for lower, upper in zip(classes["lower_kw"], classes["upper_kw"], strict=True)
    ]
    hours = figure("Time in each class", x="Output, kW", y="Time, h/year", xaxis_type="category")
    hours.add_bar(x=spans, y=classes["hours_per_year"], marker_color=ACCENT, name="Time")
    stays = figure("How long each class lasts", x="Output, kW", y="Stay, h", xaxis_type="category")
    stays.add_bar(x=spans, y=classes["duration_h"], marker_color=ACCENT, name="Mean")
    stays.add_bar(x=spans, y=classes["longest_h"], marker_color=MUTED, name="Longest")
    transitions = figure("From one hour to the next", x="Next hour, kW", y="This hour, kW", height=440)
    transitions.add_heatmap(
        x=spans,
        y=spans,
        z=100 * shares.where(shares > 0).to_numpy(),
        colorscale="Teal",
        colorbar_title="Chance, %",
        texttemplate="%{z:.1f}" if len(spans) <= 15 else None,
        hoverongaps=False,
        hovertemplate="From %{y} kW to %{x} kW: %{z:.2f}%<extra></extra>",
    )
    return [hours, stays, transitions.update_xaxes(type="category").update_yaxes(type="category")]


def generator_starts(study: Study, answer: Answer) -> list[go.Figure]:
    """The generators' starts against the rating of wind and PV, and against the cut-in speed."""
    starts = axis_title("generator_starts")
    charts = [figure("Starts against size", x="Rating, % of the design's", y=starts)]
    for kind, name in (("wind", "More wind"), ("pv", "More PV")):
        if (table := answer.tables.get(kind)) is not None:
            charts[0].add_trace(_starts(100 * table["size_multiple"], table, name, COLOURS[kind]))
    if (table := answer.tables.get("cut_in")) is not None:
        charts.append(figure("Starts against cut-in speed", x="Cut-in speed, m/s", y=starts))
        charts[1].add_trace(_starts(table["cut_in_ms"], table, "Starts", COLOURS["wind"]))
    return charts


def _starts(x: "pd.Series[float]", table: pd.DataFrame, name: str, colour: str) -> go.Scatter:
    error = {"array": table.get("generator_starts_error"), "thickness": 1}
    return go.Scatter(
        x=x, y=table["generator_starts"], error_y=error, name=name, line_color=colour, mode="lines+markers"
    )


def firm_level(study: Study, answer: Answer) -> list[go.Figure]:
    """The storage for each firm level, and the return from the down state."""
    levels, recovery = answer.tables["levels"].query("firm_kw > 0"), answer.tables["recovery"]
    storage = figure("Storage for each firm level", x="Firm level, kW", y="Storage, kWh", yaxis_type="log")
    for basis, (name, colour) in _BASES.items():
        storage.add_scatter(x=levels["firm_kw"], y=levels[f"{basis}_storage_kwh"], name=name, line_color=colour)
    mark_limit(storage.update_yaxes(dtick=1), answer.values["firm_kw"], "Firm level", axis="x")
    output = figure("The return from the down state", x="Time since being down, h", y="Expected output, kW")
    output.add_scatter(x=recovery["time_h"], y=recovery["expected_kw"], name="Expected output", line_color=ACCENT)
    times_h = levels["return_time_h"]
    output.add_scatter(x=times_h, y=levels["firm_kw"], name="Return times", mode="markers", marker_color=ACCENT)
    mark_limit(output, answer.values["firm_kw"], "Firm level")
    return [storage, output]


def firm_savings(study: Study, answer: Answer) -> list[go.Figure]:
    """Savings and cost against the firm level, and their ratio against sizes and prices."""
    levels, level = answer.tables["levels"], "Firm level, kW"
    firm_kw = levels["firm_kw"]
    money = figure("Savings and cost", x=level, y=f"Amount, {study.economics.currency}/year")
    money.add_scatter(x=firm_kw, y=levels["savings_per_year"], name="Savings", line_color=ACCENT)
    ratio, hover = figure("Savings over cost", x=level, y=_RATIO), "%{y:.2f} with %{customdata:,.0f} kWh"
    for basis, (name, colour) in _BASES.items():
        cost, ratios, size_kwh = (levels[f"{basis}_{key}"] for key in ("cost_per_year", "ratio", "battery_kwh"))
        money.add_scatter(x=firm_kw, y=cost, name=f"Cost: {name.lower()}", line_color=colour, line_dash="dot")
        ratio.add_scatter(x=firm_kw, y=ratios, name=name, line_color=colour, customdata=size_kwh, hovertemplate=hover)
    # The storage for the highest levels can cost many times the savings, and would flatten where the lines cross.
    if 0 < 4 * (savings := levels["savings_per_year"].max()) < max(max(trace.y) for trace in money.data):
        money.update_yaxes(range=[0, 4 * savings])
    mark_limit(ratio, 1, "Breaks even")
    charts = [in_money(money, study.economics.currency), ratio]
    for factor, x in (("size", "Rating"), ("price", "Capital cost")):
        title = f"The ratio against {factor}, for a firm {answer.values['firm_kw']:,g} kW through the hourly series"
        charts.append(figure(title, x=f"{x}, % of the design's", y=_RATIO))
        for component, rows in curves_of(answer.tables[f"{factor}s"], "component").items():
            line = {"x": 100 * rows[f"{factor}_multiple"], "line_color": COLOURS[_TECHNOLOGY[component]]}
            charts[-1].add_scatter(y=rows["chronological_ratio"], name=component, showlegend=True, **line)
    for component, rows in curves_of(answer.tables["sizes"], "component").items():
        line = {"x": 100 * rows["size_multiple"], "line_color": COLOURS[_TECHNOLOGY[component]], "line_dash": "dot"}
        charts[2].add_scatter(y=rows["ratio_without_surplus"], name=f"{component}, surplus unused", **line)
    return charts


def storm_availability(study: Study, answer: Answer) -> list[go.Figure]:
    """The availability in normal and stormy weather."""
    storms, models = answer.tables["storms"], answer.tables["models"]
    curve = figure("Availability against storm duration", x="Mean storm duration, h", y="Availability, %")
    curve.add_scatter(
        x=storms["storm_h"],
        y=100 * (1 - storms["unavailability"]),
        customdata=storms["unavailability"] * HOURS_PER_YEAR,
        hovertemplate="Storms of %{x} h: unavailable for %{customdata:.3r} h/year<extra></extra>",
        name="With storms",
        line_color=COLOURS["lost"],
    )
    calm = [100 * answer.values["normal_availability"]] * len(storms)
    curve.add_scatter(x=storms["storm_h"], y=calm, name="Without", mode="lines", line={"color": MUTED, "dash": "dash"})
    bars = figure("What the triggers and the storms change", x="Unavailable, h/year", height=240)
    colours = [MUTED, MUTED, COLOURS["lost"]]
    bars.add_bar(y=models["model"], x=models["unavailable_h_per_year"], orientation="h", marker_color=colours, name="")
    return [curve, bars.update_yaxes(autorange="reversed")]
