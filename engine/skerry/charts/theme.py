"""The one look of every chart, legible on a light and on a dark page.

    chart = figure("Risk against battery size", x="Battery (kWh)", y=axis_title("lole_h"))
    chart.add_scatter(x=sizes, y=lole_h, name=plain(group.name), line_color=group_colours(study)[group.name])
    mark_limit(chart, study.limits.lole_h)

Every axis title holds its unit. Whatever a user typed (a name, the currency) goes through `plain`, except for the
arguments of the functions here, which do that themselves.
"""

import html
import textwrap
from collections.abc import Iterable
from typing import Any

import pandas as pd
import plotly.graph_objects as go
from plotly.colors import sequential

from skerry.economics import FIXED
from skerry.money import affixes, money_text
from skerry.result import FIGURES
from skerry.study.model import Study

# After Okabe and Ito (2008), whose hues stay apart under the common kinds of colour blindness.
COLOURS = {
    "generator": "#9C8468",
    "wind": "#2B83C6",
    "pv": "#F0B429",
    "battery": "#009E73",
    "converter": "#7FCDEE",
    "grid": "#CC79A7",
    "load": "#737B87",
    "lost": "#D55E00",
}
ACCENT = "#1B8A9E"
"""For a line or bar that stands for no technology."""
MUTED = "#9AA3AE"
"""For context: limits, baselines, what was not chosen."""
SERIES = (ACCENT, "#8A6FD1", "#E08A3C", "#5B6B82", "#B5548C", "#8DA63B", "#6FB7E0", "#B08968")
"""For things that are not technologies, such as designs, methods and strategies."""
RISK_SCALE = ((0.0, "rgba(213,94,0,0.04)"), (0.5, "rgba(213,94,0,0.6)"), (1.0, "rgba(190,45,0,1)"))
"""For heat maps of lost load."""
AMOUNT_SCALE = tuple(sequential.Viridis[2:])
"""For heat maps of anything else. Viridis's darkest shades would hide a label, and merge with a dark page."""

_GRID_LINE = "rgba(128,136,148,0.22)"
_AXIS: dict[str, Any] = {
    "gridcolor": _GRID_LINE,
    "zerolinecolor": _GRID_LINE,
    "automargin": True,
    "exponentformat": "B",
    "separatethousands": True,
    "ticklabelstandoff": 4,
}


def plain(text: object) -> str:
    """Text that plotly shows as it is, and takes neither for markup nor for a hover template."""
    return html.escape(str(text), quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def axis_title(key: str, currency: str = "$") -> str:
    """A figure of the Result with its unit, for `figure`. Where the unit is %, plot 100 times the value."""
    return FIGURES[key].title(currency)


def figure(title: str = "", *, x: str = "", y: str = "", height: int = 360, **layout: Any) -> go.Figure:
    """An empty chart with its title and axis titles. `layout` is plotly's own, such as barmode="stack"."""
    look = {
        # Importing Streamlit replaces plotly's default template with one that only Streamlit can draw.
        "template": {"layout": {"colorway": SERIES}},
        "colorway": SERIES,
        "height": height,
        "title": {"text": plain(title), "x": 0, "xref": "container", "pad": {"l": 4}, "font": {"size": 16}},
        "margin": {"l": 8, "r": 16, "t": 48 if title else 12, "b": 8},
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 0,
            "yref": "container",
            "yanchor": "bottom",
            "traceorder": "normal",
        },
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "hoverlabel": {"namelength": -1},
        "xaxis": _AXIS | ({"title": {"text": plain(x)}} if x else {}),
        "yaxis": _AXIS | ({"title": {"text": plain(y)}} if y else {}),
    }
    # One constructor call: plotly's update methods are several times slower, and a slider waits for this.
    chart = go.Figure(layout=look)
    return chart.update_layout(**layout) if layout else chart


def subplots(title: str, rows: int, columns: int, *, height: int, **grid: Any) -> go.Figure:
    """As `figure`, with several plots. `grid` are the arguments of plotly's make_subplots."""
    return figure(title, height=height).set_subplots(rows, columns, **grid).update_xaxes(_AXIS).update_yaxes(_AXIS)


def mark_limit(chart: go.Figure, value: float | None, label: str = "Your limit", *, axis: str = "y") -> None:
    """A dashed line across the chart at `value` on the axis "x" or "y", named in the legend. None draws nothing."""
    if value is not None:
        across = "x" if axis == "y" else "y"
        ends = {f"{axis}0": value, f"{axis}1": value, f"{across}0": 0, f"{across}1": 1, f"{across}ref": "paper"}
        line = {"color": COLOURS["lost"], "dash": "dash", "width": 1.5}
        chart.add_shape(type="line", line=line, name=plain(label), showlegend=True, **ends)


def in_money(chart: go.Figure, currency: str, axis: str = "y", **cell: Any) -> go.Figure:
    """Write the amounts on this axis as money. Call it last. In a hover template, the amount is %{hovertext}."""
    least, other = 0.0, "x" if axis == "y" else "y"
    for trace in chart.select_traces(**cell):
        amounts = pd.Series(trace[axis], dtype=float)
        least = min(least, amounts.min())
        if trace.hovertext is None:
            trace.hovertext = [plain(money_text(each, currency)) if pd.notna(each) else "" for each in amounts]
            trace.hovertemplate = trace.hovertemplate or f"%{{{other}}}: %{{hovertext}}"
    if least >= 0:  # Plotly would put the currency before a minus sign. The axis's title has it too.
        before, _ = affixes(currency)
        (chart.update_yaxes if axis == "y" else chart.update_xaxes)(tickprefix=plain(before), **cell)
    return chart


def labelled_rows(names: Iterable[str], width: int) -> dict[str, Any]:
    """The y axis of horizontal bars at 0, 1, 2 and so on, with names that are wrapped at `width` characters."""
    labels = ["<br>".join(map(plain, textwrap.wrap(name, width, max_lines=3))) for name in names]
    return {"tickvals": list(range(len(labels))), "ticktext": labels, "showgrid": False, "zeroline": False}


def colour_of(place: int) -> str:
    """The colour of the series at this place. After the last one, the colours repeat."""
    return SERIES[place % len(SERIES)]


def group_colours(study: Study) -> dict[str, str]:
    """By group name: the technology's colour, paler for each further group of the same technology."""
    groups = {
        "generator": study.generators,
        "wind": study.turbines,
        "pv": study.pv,
        "battery": [study.battery] if study.battery else [],
        "converter": [study.converter] if study.converter else [],
    }
    colours = {"grid": COLOURS["grid"], FIXED: MUTED}
    for technology, members in groups.items():
        for place, group in enumerate(members):
            colours[group.name] = translucent(COLOURS[technology], 1 - 0.7 * place / len(members))
    return colours


def translucent(colour: str, opacity: float) -> str:
    """A "#rrggbb" colour for a band or a fill."""
    red, green, blue = bytes.fromhex(colour.removeprefix("#"))
    return f"rgba({red},{green},{blue},{opacity:.2f})"


def pale(colour: str, strength: float) -> str:
    """A "#rrggbb" colour mixed with white. Dark text can stand on it under either theme."""
    return "#" + bytes(round(255 - strength * (255 - part)) for part in bytes.fromhex(colour.removeprefix("#"))).hex()
