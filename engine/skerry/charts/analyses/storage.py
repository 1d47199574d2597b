"""The charts of the analyses of battery sizing."""

import pandas as pd
import plotly.graph_objects as go

from skerry.analyses.answer import Answer
from skerry.analyses.battery import energy_kwh
from skerry.analyses.tables import INDICES, as_limited, weather_remark
from skerry.charts.analyses._builders import (
    SHORT_TITLES,
    add_curves,
    curve_panels,
    curves_of,
    mark_design,
    mark_points,
    panels,
    scale_of,
)
from skerry.charts.theme import ACCENT, AMOUNT_SCALE, COLOURS, MUTED, SERIES, axis_title, figure, mark_limit, plain
from skerry.reliability.plant.bank import bank_of
from skerry.result import format_number
from skerry.study.model import Study

_ENERGY, _POWER = "Battery energy, kWh", "Battery power, kW"
_LEAST_SPAN = 0.1  # Of the risk. A narrower colour scale would make a negligible change look large.


def storage_curves(study: Study, answer: Answer) -> list[go.Figure]:
    """A figure against battery capacity, with the smallest battery that meets the limit."""
    table, (key, limit) = answer.tables["curves"], _limit_in(answer)
    title, table = f"Risk against battery capacity{weather_remark(study, table, key)}", as_limited(table, key)
    chart = figure(title, x="Battery capacity, kWh", y=axis_title(key), height=420)
    curves = curves_of(table, "curve")
    if (other := answer.tables.get("with_the_remedy")) is not None:
        table = pd.concat([table, other := as_limited(other, key)], ignore_index=True)
        curves[other["curve"].iloc[0]] = other
    add_curves(chart, curves, "capacity_kwh", key)
    if other is not None:
        chart.update_traces(line_dash="dot", selector=-1)
    marked = table[table["smallest"]]
    x, y = marked["capacity_kwh"], scale_of(key) * marked[key]
    mark_points(chart, curves, marked["curve"], x, y, "Smallest that meets the limit", symbol="star", size=15)
    mark_limit(chart, limit, "Limit")
    if energy_kwh(study) <= table["capacity_kwh"].max():
        mark_design(chart, energy_kwh(study))
    # Risk falls by orders of magnitude, but a log axis has no place for zero.
    if limit > 0 and 0 < 20 * table[key].min() < table[key].max():
        ticks = "D2" if table[key].max() < 1e3 * table[key].min() else 1
        chart.update_yaxes(type="log", dtick=ticks, minorloglabels="complete", tickformat=",~r")
    else:
        chart.update_yaxes(rangemode="tozero")
    if len(groups := answer.tables["smallest"].get("outage_rate_of", pd.Series()).dropna()):
        chart.update_layout(
            legend_title={"text": plain(f"The outage rates are those of: {groups.iloc[0]}"), "side": "top"}
        )
    return [chart.update_layout(showlegend=True)]


def storage_contours(study: Study, answer: Answer) -> list[go.Figure]:
    """Each index over the battery's energy and power, with the EHRP line. At first there is only a curve along it."""
    if "contours" not in answer.tables:
        return storage_curves(study, answer)
    table, (key, limit) = answer.tables["contours"], _limit_in(answer)
    title, limited = axis_title(key) + weather_remark(study, table, key), as_limited(table, key)
    surface = _contour(limited, key).update(showscale=True)
    remark = "It hardly changes." * (surface.zmin is not None)
    if f"{key}_error" in limited:
        percent = 100 * (table[f"{key}_error"] / table[key]).median()
        remark += f" Each point's standard error is about {format_number(percent, 1)}%."
    main = figure(title, x=_ENERGY, y=_POWER, height=440).add_trace(surface)
    main.update_layout(title_subtitle_text=remark.strip(), margin_t=70)
    if scale_of(key) * limited[key].min() < limit < scale_of(key) * limited[key].max():
        edge = {"coloring": "none", "start": limit, "end": limit, "size": 1, "showlabels": False}
        line = {"color": COLOURS["lost"], "width": 3}
        main.add_trace(
            _contour(limited, key).update(contours=edge, line=line, name="Limit", showlegend=True, hoverinfo="skip")
        )
    _add_rule(main, answer, legend=True)
    own = {"capacity_kwh": energy_kwh(study), "power_kw": bank_of(study).discharge_limit_kw}
    if all(table[name].min() <= value <= table[name].max() for name, value in own.items()):
        diamond = {"symbol": "diamond", "size": 11, "color": "white", "line": {"color": "black", "width": 1}}
        main.add_scatter(
            x=[own["capacity_kwh"]], y=[own["power_kw"]], mode="markers", marker=diamond, name="The design now"
        )

    keys = [index for index in INDICES if index in table and table[index].notna().any()]
    small, cells = panels("The indices, with the EHRP line", [SHORT_TITLES[index] for index in keys], _ENERGY)
    for index, cell in zip(keys, cells, strict=True):
        small.add_trace(_contour(table, index), **cell)
        _add_rule(small, answer, legend=False, **cell)
    return [main, small.update_yaxes(showticklabels=False).update_yaxes(title_text=_POWER, showticklabels=True, col=1)]


def _contour(table: pd.DataFrame, key: str) -> go.Contour:
    grid = scale_of(key) * table.pivot(index="power_kw", columns="capacity_kwh", values=key)
    low, high = scale_of(key) * table[key].min(), scale_of(key) * table[key].max()
    margin = max(_LEAST_SPAN * (100 - low if key == "asai" else high) - (high - low), 0) / 2
    noisy = f"{key}_error" in table
    errors = table.pivot(index="power_kw", columns="capacity_kwh", values=f"{key}_error").fillna(0) if noisy else None
    return go.Contour(
        customdata=None if errors is None else scale_of(key) * errors.to_numpy(),
        zmin=low - margin if margin else None,
        zmax=high + margin if margin else None,
        x=grid.columns,
        y=grid.index,
        z=grid.to_numpy(),
        colorscale=AMOUNT_SCALE,
        reversescale=key != "asai",  # Darker is worse.
        showscale=False,
        opacity=0.85,
        ncontours=12,
        connectgaps=False,
        contours={"showlabels": True, "labelfont": {"size": 12, "color": "black"}},
        line_width=0.5,
        hovertemplate="%{x:,} kWh, %{y:,} kW: %{z:,.4~g}" + " ± %{customdata:,.1~g}" * noisy + "<extra></extra>",
    )


def _add_rule(chart: go.Figure, answer: Answer, *, legend: bool, **cell: int) -> None:
    """The EHRP line, and on it the size that the two steps give."""
    energies_kwh, power_kw = answer.tables["contours"]["capacity_kwh"], answer.values["power_kw"]
    ends_kwh, line = [energies_kwh.min(), energies_kwh.max()], {"color": SERIES[4], "dash": "dash", "width": 2.5}
    chart.add_scatter(x=ends_kwh, y=[power_kw] * 2, mode="lines", line=line, name="EHRP", showlegend=legend, **cell)
    if size_kwh := answer.values.get("capacity_kwh"):
        outline = {"color": "black", "width": 1}
        star = {"symbol": "star", "size": 16 if legend else 10, "color": "white", "line": outline}
        chart.add_scatter(
            x=[size_kwh], y=[power_kw], mode="markers", marker=star, name="By the EHRP rule", showlegend=legend, **cell
        )


def _limit_in(answer: Answer) -> tuple[str, float]:
    """The figure that had to meet a limit, and that limit as it is plotted."""
    key = next(name for name in answer.values if name.startswith("limit_")).removeprefix("limit_")
    return key, scale_of(key) * answer.values[f"limit_{key}"]


def converter_rating(study: Study, answer: Answer) -> list[go.Figure]:
    """The grid-side converter's duration curve, and the rotor's power."""
    duration, rotor = answer.tables["duration"], answer.tables["rotor"]
    chart = figure("Duration curve of one grid-side converter", x="Hours a year at this power or more", y="Power, kW")
    for column, name, colour in (
        ("rotor_kw", "Rotor alone", COLOURS["wind"]),
        ("paper_kw", "With the battery, by the paper's rule", MUTED),
        ("dispatched_kw", "With the battery, as dispatched", COLOURS["battery"]),
    ):
        if column == "rotor_kw" or not duration[column].equals(duration["rotor_kw"]):
            chart.add_scatter(x=duration["hours_per_year"], y=duration[column], name=name, line_color=colour)
    mark_limit(chart, answer.values["rating_kw"], "Rating")
    chart.update_yaxes(range=[0, 1.08 * duration.drop(columns="hours_per_year").to_numpy().max()])

    x = "wind_speed_ms" if "wind_speed_ms" in rotor else "output_kw"
    title = "Wind speed at the hub, m/s" if "wind_speed_ms" in rotor else "Output, kW"
    machine, cells = panels("The doubly-fed machine", ["Output, kW", "Slip", "Rotor power, kW"], title)
    for column, cell in zip(("output_kw", "slip", "rotor_kw"), cells, strict=True):
        add_curves(machine, {column: rotor}, x, column, **cell)
    return [chart, machine.update_traces(mode="lines", line_color=ACCENT)]


def battery_sizes(study: Study, table: pd.DataFrame) -> go.Figure:
    """The cost and the risk of the design with other sizes of its battery, whose own size is marked."""
    keys = [key for key in ("net_present_cost", "lole_h", "blackouts_per_year") if key in table]
    chart = curve_panels(
        "Other sizes of battery", {"": table}, "battery_kwh", "Battery, kWh", keys, study.economics.currency
    )
    mark_design(chart, energy_kwh(study))
    return chart.update_traces(name="This design", selector=-1).update_layout(showlegend=True, height=330)
