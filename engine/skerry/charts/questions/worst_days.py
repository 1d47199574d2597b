"""Charts of the worst days: their place in the year, and each one hour by hour."""

import pandas as pd
import plotly.graph_objects as go

from skerry.analyses.answer import Answer
from skerry.charts.theme import COLOURS, MUTED, figure
from skerry.result import format_number
from skerry.study.model import Study

_SUPPLY = {
    "used_kw": ("Wind and sun", "wind"),
    "imported_kw": ("Grid", "grid"),
    "generated_kw": ("Generators", "generator"),
    "discharge_kw": ("Battery", "battery"),
    "controlled_kw": ("Controllable load curtailed", "load"),
    "lost_kw": ("Lost", "lost"),
}


def figures(study: Study, answer: Answer) -> list[go.Figure]:
    year, days, hours = (answer.tables[name] for name in ("year", "days", "hours"))
    charts = []
    if year["lost_kwh"].any():
        charts.append(figure("Energy not served on each day", x="Day", y="Lost, kWh", height=260, bargap=0))
        colours = [COLOURS["lost"] if worst else MUTED for worst in year["day"].isin(days["day"])]
        charts[0].add_bar(x=year["day"], y=year["lost_kwh"], marker={"color": colours, "line_width": 0}, name="Lost")
    for day, lost_kwh, broken in zip(days["day"], days["lost_kwh"], days["broken"], strict=True):
        loss = f"{format_number(lost_kwh)} kWh lost" if lost_kwh else "nothing lost, but among the hardest days"
        title = f"{day}: {loss}" + (f", with {broken} broken" if broken else "")
        charts.append(_day(title, hours[hours["day"] == day]))
    return charts


def _day(title: str, hours: pd.DataFrame) -> go.Figure:
    """Whatever stands above the load goes into the battery, or is a generator's forced output."""
    chart = figure(title, x="Hour of the day", y="Power, kW", height=320, barmode="stack", hovermode="x unified")
    hours, clock = (
        hours.assign(used_kw=(hours["renewable_kw"] - hours["spilled_kw"]).clip(lower=0)),
        hours["time"].dt.hour,
    )
    for column, (name, technology) in _SUPPLY.items():
        if hours[column].max() > 1e-6:
            chart.add_bar(x=clock, y=hours[column], name=name, marker_color=COLOURS[technology])
    chart.add_scatter(
        x=clock, y=hours["load_kw"], name="Load", mode="lines", line={"color": COLOURS["load"], "shape": "hvh"}
    )
    if "soc" in hours:
        line = {"color": COLOURS["battery"], "dash": "dot"}
        chart.add_scatter(
            x=clock, y=100 * hours["soc"], name="Charge at the end of the hour", mode="lines", line=line, yaxis="y2"
        )
        axis = {"overlaying": "y", "side": "right", "range": [0, 102], "showgrid": False, "tickmode": "auto"}
        chart.update_layout(yaxis2={"title": "Charge, %", "automargin": True, **axis})
    return chart.update_xaxes(dtick=2).update_yaxes(hoverformat=",.3r")
