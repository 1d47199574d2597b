"""Where a design's energy comes from, and where its money goes. A chart is None if the result has no data for it."""

import pandas as pd
import plotly.graph_objects as go

from skerry.charts.theme import COLOURS, MUTED, figure, group_colours, in_money, plain, translucent
from skerry.result import Result
from skerry.study.model import Study
from skerry.summary import tables


def energy_sources(result: Result) -> go.Figure | None:
    """Curtailment is shared between wind and sun in proportion to their yearly energy."""
    wind_kwh, pv_kwh = result.wind_kwh or 0.0, result.pv_kwh or 0.0
    curtailed = (result.curtailed_kwh or 0.0) / (wind_kwh + pv_kwh or 1)
    sources = [
        ("Generators", "generator", result.generated_kwh or 0.0, result.dumped_kwh or 0.0),
        ("Grid", "grid", result.imported_kwh or 0.0, 0.0),
        ("Wind", "wind", wind_kwh, curtailed * wind_kwh),
        ("PV", "pv", pv_kwh, curtailed * pv_kwh),
    ]
    if result.served_kwh is None or not (sources := [source for source in sources if source[2]]):
        return None
    names, technologies, made_kwh, spilled_kwh = zip(*sources, strict=True)
    chart = figure(
        "Where the energy comes from", x="Energy, MWh/year", height=270, barmode="stack", yaxis_autorange="reversed"
    )
    bars = {"y": names, "orientation": "h", "hovertemplate": "%{y}: %{x:,.3~r} MWh/year"}
    used_mwh = [(made - spilled) / 1000 for made, spilled in zip(made_kwh, spilled_kwh, strict=True)]
    chart.add_bar(
        x=used_mwh,
        name="Used or stored",
        marker_color=[COLOURS[name] for name in technologies],
        showlegend=False,
        **bars,
    )
    chart.add_bar(
        x=[kwh / 1000 for kwh in spilled_kwh], name="Surplus not used", marker_color=translucent(MUTED, 0.35), **bars
    )
    return chart.update_layout(showlegend=True, xaxis_showgrid=True, yaxis_showgrid=False)


def by_component(study: Study, result: Result) -> go.Figure | None:
    if (payments := tables.cash_flow(study, result)).empty:
        return None
    table = payments.pivot_table("present_value", "kind", "component", "sum", fill_value=0, sort=False)
    table = table.reindex([kind for kind in tables.PAYMENTS if kind in table.index])
    title = f"Where the money goes over {study.economics.years} years"
    chart = figure(
        title, x=f"Present value, {study.economics.currency}", barmode="relative", yaxis_autorange="reversed"
    )
    colours, kinds = group_colours(study), [kind.capitalize() for kind in table.index]
    for name, values in table.items():
        chart.add_bar(x=values, y=kinds, orientation="h", name=plain(name), marker_color=colours[str(name)])
    in_money(chart, study.economics.currency, "x")
    return chart.update_layout(showlegend=True, xaxis_showgrid=True, yaxis_showgrid=False)


def by_year(study: Study, result: Result, *, discounted: bool = False) -> go.Figure | None:
    if (payments := tables.cash_flow(study, result)).empty:
        return None
    column, label = ("present_value", "Present value") if discounted else ("amount", "Payments")
    chart = figure(
        "The design's payments, in today's money",
        x="Year",
        y=f"{label}, {study.economics.currency}",
        barmode="relative",
        showlegend=True,
    )
    colours = group_colours(study)
    for name, own in payments.groupby("component", sort=False):
        # A row for each kind of payment, so that salvage hangs below the axis and hides nothing.
        chart.add_bar(
            x=own["year"],
            y=own[column],
            customdata=own["kind"],
            name=plain(name),
            marker={"color": colours[str(name)], "line_width": 0},
            hovertemplate="Year %{x}, %{customdata}: %{hovertext}",
        )
    return in_money(chart, study.economics.currency)


def energy_by_month(table: pd.DataFrame) -> go.Figure | None:
    """`table` is that of `summary.energy.energy_by_month`."""
    if table.empty:
        return None
    chart = figure("Energy by month", y="Energy, MWh", barmode="stack", showlegend=True, yaxis_tickformat=",~r")
    mwh, months = table.rename(columns=lambda name: name.removesuffix(", kWh")) / 1000, list(table.index)
    colours = {"Generators": "generator", "Grid": "grid", "Wind": "wind", "PV": "pv", "Unserved": "lost"}
    for name, technology in colours.items():
        if name in mwh:
            chart.add_bar(x=months, y=mwh[name], name=name, marker_color=COLOURS[technology], yhoverformat=",.3~r")
    if "Surplus" in mwh:
        pale = translucent(MUTED, 0.35)
        chart.add_bar(x=months, y=mwh["Surplus"], name="Surplus not used", marker_color=pale, yhoverformat=",.3~r")
    line = {"color": COLOURS["load"], "width": 2}
    return chart.add_scatter(x=months, y=mwh["Demand"], name="Demand", line=line, yhoverformat=",.3~r")
