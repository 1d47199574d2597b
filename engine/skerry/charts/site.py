"""A site's series: over time, by day and hour, as a duration curve, against a Weibull distribution, and their gaps."""

import math
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from skerry.arrays import Floats
from skerry.charts.theme import ACCENT, AMOUNT_SCALE, COLOURS, MUTED, colour_of, figure, translucent
from skerry.site.inspection import SeriesInspection
from skerry.site.kinds import QUANTITIES, Kind
from skerry.site.series import WindCorrection
from skerry.site.weibull import fit_weibull

KIND_COLOURS: dict[Kind, str] = {
    "load": COLOURS["load"],
    "wind_speed": COLOURS["wind"],
    "wind_output": COLOURS["wind"],
    "irradiance": COLOURS["pv"],
    "pv_output": COLOURS["pv"],
    "temperature": ACCENT,
}
_UNITS: dict[Kind, str] = {
    "wind_output": "kW per kW",
    "pv_output": "kW per kW",
    "irradiance": "W/m²",
    "temperature": "°C",
}
_MOST_HOURS_DRAWN = 8784
_CURVE_POINTS = 400
_MOST_POINTS = 3000
_HOUR_MS = 3_600_000
_DAY_MS = 24 * _HOUR_MS


def label_of(kind: Kind) -> str:
    label = QUANTITIES[kind].label
    return label[0].upper() + label[1:]


def unit_of(kind: Kind) -> str:
    return _UNITS.get(kind, QUANTITIES[kind].unit)


def over_time(time: pd.DatetimeIndex, values: Floats, kind: Kind) -> go.Figure:
    """Each day's mean, over every hour of up to a year, or over each day's range of a longer series."""
    days, colour = _by_day(time, values), KIND_COLOURS[kind]
    chart = figure(f"{label_of(kind)} over time", x="Local standard time", y=unit_of(kind), xaxis_type="date")
    noons = {"x0": days.index[0] + pd.Timedelta(hours=12), "dx": _DAY_MS, "mode": "lines"}
    faint = translucent(colour, 0.4)
    if len(time) <= _MOST_HOURS_DRAWN:
        hours = {"x0": days.index[0], "dx": _HOUR_MS, "y": days.to_numpy().ravel()}
        chart.add_scatter(name="Each hour", mode="lines", line={"color": faint, "width": 1}, **hours)
    else:
        edge = {"line": {"color": faint, "width": 0}, "legendgroup": "range", **noons}
        chart.add_scatter(y=days.min(axis=1), name="Day's lowest hour", showlegend=False, **edge)
        chart.add_scatter(y=days.max(axis=1), name="Up to the day's highest", fill="tonexty", fillcolor=faint, **edge)
    chart.add_scatter(y=days.mean(axis=1), name="Day's mean", line={"color": colour, "width": 1.8}, **noons)
    return chart.update_traces(hovertemplate=f"%{{x}}<br>%{{y:,.4~r}} {unit_of(kind)}")


def day_by_hour(time: pd.DatetimeIndex, values: Floats, kind: Kind) -> go.Figure:
    days = _by_day(time, values)
    chart = figure(f"{label_of(kind)} by day and hour", x="Day", y="Hour of day", height=320, xaxis_type="date")
    chart.add_heatmap(
        z=days.to_numpy().T,
        x0=days.index[0] + pd.Timedelta(hours=12),
        dx=_DAY_MS,
        colorscale=AMOUNT_SCALE,
        colorbar={"title": {"text": unit_of(kind), "side": "right"}},
        hoverongaps=False,
        hovertemplate=f"%{{x|%d %b %Y}} %{{y}}:00<br>%{{z:,.4~r}} {unit_of(kind)}<extra></extra>",
    )
    return chart.update_xaxes(showgrid=False).update_yaxes(tickvals=[0, 6, 12, 18], showgrid=False, zeroline=False)


def customers_day(time: pd.DatetimeIndex, loads_kw: Mapping[str, Floats], title: str) -> go.Figure:
    """The mean day of each kind of customer, stacked, under the highest that their sum reaches in each hour."""
    hours = pd.DataFrame(dict(loads_kw), time.hour)
    chart = figure(title, x="Hour of day", y="kW", height=300, barmode="stack", bargap=0.08)
    for place, (name, means) in enumerate(hours.groupby(level=0).mean().items()):
        chart.add_bar(x=means.index, y=means, name=name, marker_color=colour_of(place))
    highest = hours.sum(axis=1).groupby(level=0).max()
    line = {"color": COLOURS["load"], "dash": "dot", "shape": "hvh"}
    chart.add_scatter(x=highest.index, y=highest, name="Highest of any day", mode="lines", line=line)
    return chart.update_traces(hovertemplate="%{x}:00: %{y:,.3~r} kW").update_xaxes(dtick=3)


def duration_curve(values: Floats, kind: Kind) -> go.Figure:
    share = np.linspace(0, 1, _CURVE_POINTS)
    chart = figure(f"{label_of(kind)} duration curve", x="Hours above this level, %", y=unit_of(kind))
    return chart.add_scatter(
        x=100 * share,
        y=np.quantile(values, 1 - share),
        line_color=KIND_COLOURS[kind],
        fill="tozeroy",
        fillcolor=translucent(KIND_COLOURS[kind], 0.15),
        hovertemplate=f"Above %{{y:,.4~r}} {unit_of(kind)} in %{{x:.1f}}% of hours<extra></extra>",
    )


def wind_histogram(speed_ms: Floats) -> go.Figure:
    """The distribution is drawn as its share of each bin, so that calms count in both."""
    weibull, width_ms = fit_weibull(speed_ms), max(1, math.ceil(speed_ms.max() / 100))
    edges = width_ms * np.arange(speed_ms.max() // width_ms + 2)
    middles = edges[:-1] + width_ms / 2
    chart = figure("How often each wind blows", x="Wind speed, m/s", y="Share of hours, %", bargap=0.08)
    share = 100 * np.histogram(speed_ms, edges)[0] / len(speed_ms)
    chart.add_bar(x=middles, y=share, name="The site's hours", marker_color=translucent(COLOURS["wind"], 0.6))
    if math.isfinite(weibull.shape):
        calms = f", {weibull.calm_fraction:.1%} calm" * (weibull.calm_fraction >= 0.0005)
        chart.add_scatter(
            x=middles,
            y=100 * np.diff(weibull.below(edges)),
            name=f"Weibull: shape {weibull.shape:.2f}, scale {weibull.scale_ms:.2f} m/s{calms}",
            mode="lines",
            line={"color": COLOURS["lost"], "shape": "spline"},
        )
    return chart.update_traces(hovertemplate="%{y:.2f}% of hours")


def mast_against_record(fit: WindCorrection) -> go.Figure:
    chart = figure("The shared hours", x="Long record, m/s", y="Mast, m/s")
    drawn = slice(None, None, math.ceil(fit.overlap_h / _MOST_POINTS))
    marker = {"color": translucent(COLOURS["wind"], 0.35), "size": 4}
    chart.add_scatter(x=fit.record_ms[drawn], y=fit.mast_ms[drawn], name="An hour", mode="markers", marker=marker)
    line_ms = np.linspace(0, fit.record_ms.max(), 100)
    chart.add_scatter(x=line_ms, y=fit.applied_to(line_ms), name="The correction", line_color=COLOURS["lost"])
    return chart.update_traces(hovertemplate="Record %{x:.1f} m/s, mast %{y:.1f} m/s<extra></extra>")


def mast_over_time(fit: WindCorrection) -> go.Figure:
    chart = figure("Each shared day's mean", x="Day", y="m/s")
    for name, values, colour in (
        ("Long record", fit.record_ms, MUTED),
        ("Mast", fit.mast_ms, COLOURS["wind"]),
        ("Corrected record", fit.applied_to(fit.record_ms), COLOURS["lost"]),
    ):
        days = _by_day(fit.time, values).mean(axis=1)
        chart.add_scatter(x=days.index, y=days, name=name, line={"color": colour, "width": 1.5})
    return chart.update_traces(hovertemplate="%{x|%d %b %Y}: %{y:.1f} m/s")


def gaps(series: Iterable[SeriesInspection], title: str) -> go.Figure | None:
    """The hours that each day lacks in the series of one file, before any repair. None if there are none."""
    with_gaps = [one for one in series if one.gaps]
    if not with_gaps:
        return None
    chart = figure(title, x="Day, on the file's clock", y="Missing hours a day", height=260, showlegend=True)
    for one in with_gaps:
        starts = pd.DatetimeIndex([gap.start for gap in one.gaps])
        lengths = np.array([gap.hours for gap in one.gaps])
        into = np.arange(lengths.sum()) - np.repeat(lengths.cumsum() - lengths, lengths)
        missing = (starts.repeat(lengths) + pd.to_timedelta(into, "h")).normalize().value_counts()
        chart.add_bar(
            x=missing.index + pd.Timedelta(hours=12),
            y=missing.to_numpy(),
            width=_DAY_MS,
            name=f"{label_of(one.kind)}: {lengths.sum():,} h",
            # The outline keeps a single day visible among years.
            marker={"color": KIND_COLOURS[one.kind], "line": {"color": KIND_COLOURS[one.kind], "width": 1}},
            opacity=0.7,
            hovertemplate="%{x|%d %b %Y}: %{y} h",
        )
    span = with_gaps[0].hourly.index
    chart.update_xaxes(type="date", range=[span[0], span[-1]]).update_yaxes(range=[0, 24.5], dtick=6)
    return chart.update_layout(barmode="overlay")


def _by_day(time: pd.DatetimeIndex, values: Floats) -> pd.DataFrame:
    """A row for every calendar day and a column for each hour; NaN where the site has no such hour."""
    days = pd.date_range(time[0].normalize(), time[-1].normalize())
    table = np.full(24 * len(days), np.nan, np.float32)
    table[np.asarray((time - days[0]) // pd.Timedelta(hours=1))] = values
    return pd.DataFrame(table.reshape(-1, 24), days)
