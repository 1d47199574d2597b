"""The charts of the analyses of what the customers experience."""

import pandas as pd
import plotly.graph_objects as go

from skerry.analyses.answer import Answer
from skerry.analyses.customers.worst_days import outages_text
from skerry.analyses.tables import INDICES, as_limited
from skerry.charts.analyses._builders import curve_panels, design_panels
from skerry.charts.dispatch import hour_by_hour
from skerry.charts.theme import ACCENT, COLOURS, MUTED, axis_title, figure, in_money, mark_limit
from skerry.reliability.results.limits import IN_WEATHER_YEAR
from skerry.result import format_number
from skerry.study.model import Study


def cost_of_reliability(study: Study, answer: Answer) -> list[go.Figure]:
    """The cost of a kWh against the unmet load allowed, and the design at each target."""
    curve, own = answer.tables["curve"].query("feasible"), answer.values
    if curve.empty:
        return []
    allowed = "Most unmet load allowed, %"
    chart = figure("Cost against unmet load", x=allowed, y=axis_title("lcoe_per_kwh", study.economics.currency))
    chart.add_scatter(
        x=100 * curve["target_fraction"],
        y=curve["lcoe_per_kwh"],
        customdata=100 * as_limited(curve, "unmet_fraction")["unmet_fraction"],
        hovertemplate="%{hovertext} per kWh with %{customdata:.3r}% unmet<extra></extra>",
        name="Cheapest design",
        line_color=ACCENT,
    )
    if (unmet := own.get(f"{IN_WEATHER_YEAR}unmet_fraction", own.get("unmet_fraction"))) and "lcoe_per_kwh" in own:
        marker = {"color": MUTED, "size": 12, "symbol": "diamond"}
        chart.add_scatter(x=[100 * unmet], y=[own["lcoe_per_kwh"]], name="Your design", mode="markers", marker=marker)
    labels = [f"{100 * target:g}" for target in curve["target_fraction"]]
    ticks = {"tickvals": 100 * curve["target_fraction"], "ticktext": labels}
    chart.update_xaxes(type="log" if curve["target_fraction"].all() else "linear", autorange="reversed", **ticks)
    return [in_money(chart, study.economics.currency), _designs(study, curve, labels, allowed)]


def _designs(study: Study, table: pd.DataFrame, labels: list[str], x: str) -> go.Figure:
    """The size of each row's design."""
    counts = [f"{name}.count" for name in study.counts if f"{name}.count" in table]
    curves = {"": table.assign(label=labels, feasible=True)}
    return design_panels(study, "The designs", curves, "label", x, counts).update_xaxes(type="category")


def longest_shortfall(study: Study, answer: Answer) -> list[go.Figure]:
    """Each iteration's cost, longest shortfall and design, and the distribution over the years."""
    table, years = answer.tables["iterations"], answer.tables["distribution"]
    cost, longest = axis_title("lcoe_per_kwh", study.economics.currency), "Longest shortfall, h"
    steps = figure("What shorter shortfalls cost, by iteration", x=cost, y=longest, yaxis_rangemode="tozero")
    for acceptable, name, colour in ((False, "Not acceptable", MUTED), (True, "Acceptable", ACCENT)):
        rows = table[table["acceptable"] == acceptable].drop_duplicates(["lcoe_per_kwh", "longest_h"])
        labels = {"text": rows["iteration"], "textposition": "top center", "mode": "markers+text", "cliponaxis": False}
        steps.add_scatter(
            x=rows["lcoe_per_kwh"], y=rows["longest_h"], name=name, marker={"color": colour, "size": 11}, **labels
        )
    mark_limit(steps, answer.values["acceptable_h"])
    in_money(steps, study.economics.currency, "x")
    charts = [steps, _designs(study, table, [str(number) for number in table["iteration"]], "Iteration")]
    if len(years) > 1:
        chart = figure("The share of years within each length", x=longest, y="Years, %")
        line = {"color": ACCENT, "shape": "hv"}
        chart.add_scatter(x=years["longest_h"], y=100 * years["share_of_years"], name="Years", mode="lines", line=line)
        mark_limit(chart, answer.values["acceptable_h"], axis="x")
        charts.append(chart)
    return charts


def worst_days(study: Study, answer: Answer) -> list[go.Figure]:
    """The worst days' place in the year, and each one hour by hour."""
    year, days, hours = (answer.tables[name] for name in ("every_day", "days", "hours"))
    charts = []
    if year["lost_kwh"].any():
        charts.append(figure("Energy not served on each day", x="Day", y="Lost, kWh", height=260, bargap=0))
        colours = [COLOURS["lost"] if worst else MUTED for worst in year["day"].isin(days["day"])]
        charts[0].add_bar(x=year["day"], y=year["lost_kwh"], marker={"color": colours, "line_width": 0}, name="Lost")
    for row in days.to_dict("records"):
        day, lost_kwh, out = row["day"], row["lost_kwh"], outages_text(row)
        loss = f"{format_number(lost_kwh)} kWh lost" if lost_kwh else "nothing lost, but among the hardest days"
        title = f"{day}: {loss}" + (f", with {out}" if out else "")
        charts.append(hour_by_hour(study, hours[hours["day"] == day], title))
    return charts


def flexible_load(study: Study, answer: Answer) -> list[go.Figure]:
    """The indices against the controllable share of the load."""
    table = answer.tables["curve"]
    curves = {"": table.assign(percent=100 * table["controllable_share"])}
    title = "The indices against the controllable share"
    return [curve_panels(title, curves, "percent", "Controllable share, %", [*INDICES, "controlled_kwh"])]
