"""When and why a design loses load, and how precise that is. A chart is None if the result has no data for it."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from skerry.charts.theme import (
    ACCENT,
    COLOURS,
    MUTED,
    RISK_SCALE,
    axis_title,
    figure,
    labelled_rows,
    mark_limit,
    translucent,
)
from skerry.reliability.results.limits import check_limits
from skerry.result import FIGURES, Result
from skerry.study.model import Study
from skerry.summary import tables
from skerry.summary.words import WEATHER_YEARS

_MOST_CAUSES = 6


def risk_map(study: Study, result: Result) -> go.Figure | None:
    minutes = 60 * tables.risk_by_month_and_hour(study, result)
    if minutes.empty or not minutes.max(axis=None):
        return None
    chart = figure("When power is lost", x="Hour of the day (local standard time)", height=380)
    chart.add_heatmap(
        z=minutes.to_numpy(),
        x=[int(hour[:2]) for hour in minutes.columns],
        y=list(minutes.index),
        zmin=0,
        xgap=1,
        ygap=1,
        colorscale=RISK_SCALE,
        colorbar={"title": {"text": "Minutes without power a year", "side": "right"}, "thickness": 12},
        hovertemplate="%{y}, from %{x}:00: %{z:.3~r} minutes a year<extra></extra>",
    )
    return chart.update_layout(
        xaxis={"dtick": 3, "showgrid": False, "zeroline": False},
        yaxis={"autorange": "reversed", "showgrid": False, "dtick": 1},
    )


def risk_by_month(study: Study, result: Result, baseline: tuple[Study, Result] | None = None) -> go.Figure | None:
    if result.detail.hourly_risk is None:
        return None
    chart = figure("When power is lost", y="Hours off, h/year", height=270, showlegend=bool(baseline))
    designs = [("Baseline", MUTED, baseline), ("This design", COLOURS["lost"], (study, result))]
    for name, colour, design in designs:
        if design and not (hours := tables.risk_by_month_and_hour(*design).sum(axis="columns")).empty:
            chart.add_bar(
                x=list(hours.index),
                y=hours.to_numpy(),
                name=name,
                marker_color=colour,
                hovertemplate="%{x}: %{y:.3~r} h",
            )
    return chart.update_layout(yaxis={"rangemode": "nonnegative", "tickformat": ",~r"})


def causes(study: Study, result: Result) -> go.Figure | None:
    table = tables.causes(study, result)
    if table.empty:
        return None
    if len(table) > _MOST_CAUSES:
        table.iloc[_MOST_CAUSES - 1] = pd.Series(["All other causes", *table.iloc[_MOST_CAUSES - 1 :, 1:].sum()])
        table = table.head(_MOST_CAUSES)
    return _shares("What has failed when load is lost", axis_title("lole_h"), table)


def risk_by_cause(result: Result) -> go.Figure | None:
    table = tables.risk_by_cause(result)
    return None if table.empty else _shares("Why power is lost", "Time without power, h/year", table)


def _shares(title: str, axis: str, table: pd.DataFrame) -> go.Figure:
    """A bar for each row, whose columns are a cause, its hours and its share."""
    names, hours, shares = (column for _, column in table.items())
    chart = figure(title, x=axis, height=380)
    chart.add_bar(
        x=hours,
        y=list(range(len(table))),
        orientation="h",
        marker_color=COLOURS["lost"],
        width=0.6,
        text=[f"{share:.0f}%" if share >= 0.5 else "under 1%" if share else "none" for share in shares],
        textposition="outside",
        hovertemplate="%{x:.3~r} h/year<extra></extra>",
    )
    rows = labelled_rows(names, 24) | {"range": [max(len(table), 3) - 0.5, -0.5]}
    return chart.update_layout(xaxis={"range": [0, 1.2 * hours.max()], "tickformat": ",~r"}, yaxis=rows)


def weather_figures(study: Study, result: Result) -> list[str]:
    """The figures that `weather_years` can draw, those with a limit first."""
    keys = [key for key in tables.weather_years(result) if key in FIGURES]
    return sorted(keys, key=lambda key: key not in study.limits.stated)


def weather_years(study: Study, result: Result, key: str | None = None) -> go.Figure | None:
    """One figure in each weather year, with its limit and the value that the limit applies to."""
    if not result.by_weather_year:
        return None
    key, table = key or weather_figures(study, result)[0], tables.weather_years(result)
    scale, currency = FIGURES[key].scale, study.economics.currency
    check = next((check for check in check_limits(study.limits, result) if check.key == key), None)
    missed = np.array([bool(check and not check._replace(value=value).met) for value in table[key]])
    chart = figure("Each weather year", x="Weather year", y=axis_title(key, currency), height=420, barmode="overlay")
    for name, colour, rows in (
        ("Within the limit" if check else "Weather year", ACCENT, table[~missed]),
        ("Beyond the limit", COLOURS["lost"], table[missed]),
    ):
        if not rows.empty:
            hover = "%{x}: %{y:,.3~r}<extra></extra>"
            pale = translucent(colour, 0.45)  # So that the lines show through.
            bars = {"name": name, "marker_color": pale, "width": 0.7, "hovertemplate": hover, "showlegend": True}
            chart.add_bar(x=rows["year"], y=scale * rows[key], **bars)
    levels = {} if key in result.upper_bounds else {"Mean": (getattr(result, key), "dot")}
    if check and check.weather == "one-in-ten":
        levels["One-in-ten year"] = check.value, "dashdot"
    ends = [table["year"].min() - 0.5, table["year"].max() + 0.5]
    for name, (value, dash) in levels.items():
        if value is not None:
            line = {"color": COLOURS["load"], "dash": dash, "width": 1.5}
            chart.add_scatter(x=ends, y=[scale * value] * 2, mode="lines", line=line, name=name, hoverinfo="y+name")
    if check:
        mark_limit(chart, scale * check.limit, f"Your limit for {WEATHER_YEARS[check.weather]}")
    years = {"dtick": 1 + len(table) // 16, "tickformat": "d", "range": ends, "showgrid": False}
    return chart.update_layout(xaxis=years, yaxis={"rangemode": "tozero", "tickformat": ",~r"})


def limit_on_the_mean_h(study: Study) -> float | None:
    """A limit for a bad weather year must not be drawn against means, which it would flatter."""
    return study.limits.lole_h if study.limits.weather == "mean" else None


def bad_years(study: Study, result: Result) -> go.Figure | None:
    hours = result.detail.yearly.get("lole_h")
    if hours is None or len(hours) < 2 or not hours.any():
        return None
    ranked = np.sort(hours)
    steps = np.unique(np.linspace(0, ranked[int(0.999 * (len(ranked) - 1))] or ranked[-1], 200).round())
    chart = figure(
        "How bad can one year be?", x="Hours without power in one year, h", y="Share of years that are worse, %"
    )
    chart.add_scatter(
        x=steps,
        y=100 * (1 - np.searchsorted(ranked, steps, "right") / len(ranked)),
        mode="lines",
        line={"color": ACCENT, "shape": "hv"},
        fill="tozeroy",
        showlegend=False,
        hovertemplate="%{y:.3~r}% of years have more than %{x} h<extra></extra>",
    )
    mark_limit(chart, limit_on_the_mean_h(study), "Your limit on the mean", axis="x")
    return chart


def convergence(result: Result) -> go.Figure | None:
    steps = pd.DataFrame(result.detail.convergence)
    if len(steps) < 2 or result.upper_bounds:
        return None
    if "levels" in steps:
        chart = figure("The exact method, step by step", x="Steps in the battery's charge", y=axis_title("lole_h"))
        chart.add_scatter(x=steps["levels"].astype(int), y=steps["lole_h"], mode="lines+markers", line_color=ACCENT)
        low, high = 0.95 * steps["lole_h"].min(), 1.05 * steps["lole_h"].max()
        return chart.update_layout(xaxis_type="category", yaxis_range=[low, high] if high else None)
    chart = figure("Monte Carlo, as years are added", x="Simulated years", y=axis_title("lole_h"), xaxis_type="log")
    years, margin = steps["years"].to_numpy(), 1.96 * steps["lole_h_error"]
    chart.add_scatter(
        x=np.concatenate([years, years[::-1]]),
        y=np.concatenate([steps["lole_h"] + margin, (steps["lole_h"] - margin).clip(lower=0)[::-1]]),
        mode="none",
        fill="toself",
        fillcolor=translucent(ACCENT, 0.2),
        name="95% interval",
        hoverinfo="skip",
    )
    return chart.add_scatter(x=years, y=steps["lole_h"], mode="lines", line_color=ACCENT, name="Estimate").update_xaxes(
        dtick="D2", tickformat=",~r"
    )
