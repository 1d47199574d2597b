"""The charts of a business case's Answer. A chart is None if the answer has no data for it."""

import pandas as pd
import plotly.graph_objects as go

from skerry.analyses.answer import Answer
from skerry.analyses.business.wording import years_text
from skerry.charts.theme import ACCENT, COLOURS, MUTED, figure, in_money, plain, translucent
from skerry.money import money_text
from skerry.study.model import Study

_LOSS = COLOURS["lost"]


def cumulative_cash(study: Study, answer: Answer, *, owner: bool = False, height: int = 360) -> go.Figure | None:
    """The running sum of the saving against the base, or of the `owner`'s cash, with the payback marked."""
    table, name = answer.tables.get("cash_flow", pd.DataFrame()), "owner_cash" if owner else "saving"
    if name not in table or not table[name].any():
        return None
    title = "The owner's cumulative cash: sales less costs" if owner else "Cumulative cash saved"
    chart = figure(title, x="Year", y=f"Cash, {study.economics.currency}", height=height, showlegend=True)
    sums, hover = table[f"cumulative_{name}"], {"hovertemplate": "Year %{x}: %{hovertext}"}
    for label, colour, own in (("Ahead", ACCENT, sums >= 0), ("Behind", _LOSS, sums < 0)):
        if own.any():
            chart.add_bar(
                x=table["year"][own], y=sums[own], name=label, marker_color=translucent(colour, 0.75), **hover
            )
    if rate := study.economics.discount_rate:
        line = {"color": COLOURS["load"], "dash": "dot", "width": 2}
        discounted = table[f"cumulative_discounted_{name}"]
        chart.add_scatter(
            x=table["year"], y=discounted, name=f"Discounted at {100 * rate:g}%", mode="lines", line=line, **hover
        )
    if payback := answer.values.get("owner_" * owner + "simple_payback_years"):
        chart.add_annotation(
            x=payback, y=0, text=f"Paid back in {years_text(payback)}", ax=-24, ay=-64, arrowhead=2, arrowcolor=MUTED
        )
    return in_money(chart.update_layout(barmode="relative", yaxis_zerolinecolor=MUTED), study.economics.currency)


def costs_by_year(study: Study, answer: Answer) -> go.Figure:
    table = answer.tables["cash_flow"]
    chart = figure("The design's costs", x="Year", y=f"Payments, {study.economics.currency}")
    chart.add_bar(x=table["year"], y=table["design_cost"], name="The design", marker_color=ACCENT)
    return in_money(chart, study.economics.currency)


def by_fuel_price(study: Study, answer: Answer, height: int = 300) -> go.Figure | None:
    if (table := answer.tables.get("fuel_prices")) is None:
        return None
    own = table["fuel_price_per_l"].sub(study.economics.fuel_price_per_l).abs().idxmin()
    prices = (plain(money_text(price, study.economics.currency, digits=4)) for price in table["fuel_price_per_l"])
    labels = [price + " (the study's)" * (row == own) for row, price in enumerate(prices)]
    return _paybacks(study, table, labels, "at other fuel prices", "Price of a litre of fuel", height)


def by_weather_year(study: Study, answer: Answer, height: int = 300) -> go.Figure | None:
    if len(table := answer.tables.get("weather_years", pd.DataFrame())) < 2:
        return None
    return _paybacks(
        study, table, list(map(str, table["year"])), "if every year had one year's weather", "Weather year", height
    )


def _paybacks(study: Study, table: pd.DataFrame, labels: list[str], when: str, x: str, height: int) -> go.Figure:
    """A bar for each row's payback. Where no row has one to show, the bars are the savings."""
    years, value = table["simple_payback_years"], table["net_present_saving"]
    if (years > 0).any():
        chart = figure(f"Payback {when}", x=x, y="Payback, years", height=height)
        texts = ["never" if pd.isna(each) else f"{each:.1f}" for each in years]
        colours = [translucent(_LOSS, 0.35) if pd.isna(each) else ACCENT for each in years]
        bars = {
            "y": years.fillna(study.economics.years),
            "text": texts,
            "hovertemplate": "%{x}: %{text}<extra></extra>",
        }
    else:
        chart = figure(f"Saving {when}", x=x, y=f"Net present saving, {study.economics.currency}", height=height)
        colours = [ACCENT if each >= 0 else _LOSS for each in value]
        bars = {"y": value, "hovertemplate": "%{x}: %{hovertext}<extra></extra>"}
    chart.add_bar(x=labels, marker_color=colours, textposition="outside", cliponaxis=False, **bars)
    chart.update_layout(xaxis_type="category")
    return chart if (years > 0).any() else in_money(chart, study.economics.currency)
