"""Some days of a replayed year: who supplies the load, the battery's charge, what is out, and why."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from numpy.typing import NDArray

from skerry.arrays import Floats
from skerry.charts.theme import COLOURS, MUTED, group_colours, labelled_rows, plain, subplots, translucent
from skerry.study.model import Study
from skerry.study.output import unit_output


def hour_by_hour(study: Study, hours: pd.DataFrame, title: str = "") -> go.Figure:
    """`hours` are rows of `replay`'s table."""
    # A step is drawn up to the next row, so the last hour needs one after it.
    hours = pd.concat([hours, hours.tail(1).assign(time=hours["time"].iloc[-1] + pd.Timedelta(hours=1))])
    heights, events = [5, *([1.5] if "soc" in hours else []), 1.3], _events(hours)
    outage_row, height = len(heights), 600 + 32 * len(events)
    heights += [0.55 * len(events)] * bool(events)
    chart = subplots(
        title, len(heights), 1, height=height, shared_xaxes=True, row_heights=heights, vertical_spacing=0.04
    )

    def steps(name: str, values: "pd.Series[float]", colour: str, stack: str | None, row: int = 1, **more: Any) -> None:
        style: dict[str, Any] = (
            {"stackgroup": stack, "fillcolor": colour, "line_width": 0} if stack else {"line_color": colour}
        )
        style |= more
        if values.abs().max() > 1e-6 or not stack:
            trace = go.Scatter(
                x=hours["time"], y=values, name=name, mode="lines", line_shape="hv", yhoverformat=",.4~r", **style
            )
            chart.add_trace(trace, row, 1)

    used_kw = (hours["renewable_kw"] - hours["spilled_kw"]).clip(lower=0)
    dumped_kw = (hours["spilled_kw"] - hours["renewable_kw"]).clip(lower=0)
    wind_share = _wind_share(study, hours)
    steps("Generators", hours["generated_kw"] - dumped_kw, COLOURS["generator"], "supply")
    steps("Grid", hours["imported_kw"], COLOURS["grid"], "supply")
    steps("Wind", used_kw * wind_share, COLOURS["wind"], "supply")
    steps("PV", used_kw * (1 - wind_share), COLOURS["pv"], "supply")
    steps("Battery discharging", hours["discharge_kw"], COLOURS["battery"], "supply")
    steps("Controllable load curtailed", hours["controlled_kw"], translucent(COLOURS["lost"], 0.35), "supply")
    steps("Lost load", hours["lost_kw"], COLOURS["lost"], "supply")
    steps("Surplus not used", hours["spilled_kw"], translucent(MUTED, 0.25), "supply")
    steps("Battery charging", -hours["charge_kw"], translucent(COLOURS["battery"], 0.45), "stored")
    steps("Load", hours["load_kw"], COLOURS["load"], None)
    chart.update_yaxes(title_text="Power, kW", row=1)
    if "soc" in hours:
        steps("State of charge", 100 * hours["soc"], COLOURS["battery"], None, 2)
        chart.update_yaxes(title_text="Charge, %", range=[0, 105], row=2)
    colours, outages = group_colours(study), [name for name in hours.columns if name.startswith("out: ")]
    for column in outages:
        name = column.removeprefix("out: ")
        planned = hours.get(f"planned: {name}", 0 * hours[column])
        hatched = {"shape": "/", "fgcolor": colours[name], "bgcolor": "rgba(0,0,0,0)", "solidity": 0.4}
        steps(f"{plain(name)}, planned outage", planned, colours[name], "out", outage_row, fillpattern=hatched)
        steps(f"{plain(name)} out", hours[column] - planned, colours[name], "out", outage_row)
    most = max(int(hours[outages].sum(axis="columns").max()), 1)
    chart.update_yaxes(title_text="Units out", range=[0, 1.1 * most], dtick=-(-most // 3), row=outage_row)
    for lane, (name, colour, active) in enumerate(events):
        begins = hours["time"][:-1][active[:-1]] + pd.Timedelta(minutes=30)
        bars = {
            "base": lane - 0.35,
            "width": 3_600_000,
            "marker": {"color": colour, "line_width": 0},
        }  # An hour, in ms.
        about = {"name": plain(name), "showlegend": False, "hovertemplate": f"{plain(name)}<extra></extra>"}
        chart.add_trace(go.Bar(x=begins, y=[0.7] * len(begins), **bars, **about), len(heights), 1)
    if events:
        lanes = labelled_rows((name[:36] for name, *_ in events), 20)
        chart.update_yaxes(**lanes, range=[len(events) - 0.5, -0.5], tickfont_size=11, row=len(heights))
    chart.update_xaxes(tickformat="%H:%M<br>%d %b", hoverformat="%d %b, %H:%M")
    chart.update_xaxes(title_text="Local standard time", row=len(heights))
    if not title:  # Below so tall a chart, the legend would be off the screen.
        chart.update_layout(legend={"y": 1, "yanchor": "top"})
    return chart.update_layout(hovermode="x unified", barmode="overlay")


def _events(hours: pd.DataFrame) -> list[tuple[str, str, NDArray[np.bool_]]]:
    """Each condition that holds in some of the hours: its name, its colour and those hours."""
    colours = {"harsh": COLOURS["wind"], "common": COLOURS["lost"]}
    found = [
        (name, colours[kind], hours[column].to_numpy() > 0)
        for column in hours.columns
        for kind, _, name in [column.partition(": ")]
        if kind in colours
    ]
    if "blackouts" in hours:
        found.append(("A trip would cause a blackout", COLOURS["pv"], hours["blackouts"].to_numpy() > 0))
    return [event for event in found if event[2].any()]


def _wind_share(study: Study, hours: pd.DataFrame) -> Floats:
    """The replay gives wind and sun as one; this divides them by what the units in service could give."""
    place = hours["series_hour"].to_numpy()
    output_kw = {
        group.name: unit_output(study, group).kw[place] * (group.count - hours[f"out: {group.name}"].to_numpy())
        for group in study.renewables
        if group.count
    }
    wind_kw = sum((output_kw.get(group.name, 0.0) for group in study.turbines), np.zeros(len(hours)))
    return np.clip(wind_kw / np.maximum(hours["renewable_kw"].to_numpy(), 1e-9), 0, 1)
