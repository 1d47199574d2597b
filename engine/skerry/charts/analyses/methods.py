"""The charts of the analyses of the reliability methods."""

import pandas as pd
import plotly.graph_objects as go

from skerry.analyses.answer import Answer
from skerry.charts.analyses._builders import best_design_charts, curves_of, limit_on_mean
from skerry.charts.theme import ACCENT, COLOURS, MUTED, axis_title, figure, mark_limit
from skerry.reliability.methods import CHRONOLOGICAL, METHOD_NAMES
from skerry.result import format_figure
from skerry.study.methods import Multistate
from skerry.study.model import Study


def method_comparison(study: Study, answer: Answer) -> list[go.Figure]:
    """Each method's hours without power."""
    table = answer.tables["methods"].dropna(subset="lole_h")
    chart = figure("The same design, by each method", x=axis_title("lole_h"), height=300, yaxis_autorange="reversed")
    labels = [  # With their figures, since a bar of zero cannot be seen.
        f"{METHOD_NAMES[method]}: {format_figure('lole_h', hours, error=error if pd.notna(error) else None)}"
        for method, hours, error in table[["method", "lole_h", "lole_h_error"]].itertuples(index=False)
    ]
    chart.add_bar(
        x=table["lole_h"],
        y=labels,
        orientation="h",
        error_x={"array": 1.96 * table["lole_h_error"].astype(float), "color": MUTED},
        marker_color=[ACCENT if method in CHRONOLOGICAL else MUTED for method in table["method"]],
        showlegend=False,
        hovertemplate="%{y}<extra></extra>",
    )
    mark_limit(chart, limit_on_mean(study, "lole_h"), axis="x")
    return [chart]


def capacity_table(study: Study, answer: Answer) -> list[go.Figure]:
    """The hybrid method's capacity table, and the hourly load and battery that it is compared with."""
    table, hours = answer.tables["capacity_table"][::-1], answer.tables["hours"]
    capacity = figure("Capacity in service", x="Capacity of turbines and generators, kW", y="Chance of this or less, %")
    capacity.add_scatter(
        x=table["capacity_kw"], y=100 * table["cumulative_probability"], line={"shape": "hv", "color": ACCENT}
    )
    load = figure("The load, and what the battery leaves of it", y="Power, kW")
    load.add_scatter(x=hours["time"], y=hours["load_kw"], name="Load", line={"color": COLOURS["load"], "width": 0.5})
    left_kw = hours["effective_load_kw"].clip(lower=0)
    load.add_scatter(x=hours["time"], y=left_kw, name="Effective load", line={"color": COLOURS["lost"], "width": 1})
    charts = [capacity.update_yaxes(rangemode="tozero"), load]
    if hours["stored_kwh"].any():
        charts.append(figure("The simulated battery", y="Stored energy, kWh"))
        charts[-1].add_scatter(x=hours["time"], y=hours["stored_kwh"], line={"color": COLOURS["battery"], "width": 1})
    return charts


def state_counts(study: Study, answer: Answer) -> list[go.Figure]:
    """The multistate method's best design, its cost and its risk against each state count."""
    curves = curves_of(answer.tables["designs"], "setting")
    curves = {str(Multistate.model_fields[count].title): curve for count, curve in curves.items()}
    return best_design_charts(study, "against state counts", curves, "states", "Number of states")
