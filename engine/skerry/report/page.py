"""The report as one web page that needs nothing else, and prints on A4 or Letter."""

from collections.abc import Collection
from datetime import date
from functools import partial
from pathlib import Path

import jinja2
import pandas as pd
import plotly.graph_objects as go
import plotly.offline
from markupsafe import Markup

from skerry.analyses.answer import Answer
from skerry.analyses.business import Base, BusinessCase, wording
from skerry.charts import business as business_charts
from skerry.charts import costs, designs, reliability
from skerry.charts.analyses import charts_of
from skerry.charts.analyses.storage import battery_sizes
from skerry.charts.sizing import architecture_costs
from skerry.charts.system import system_picture
from skerry.charts.theme import SERIES
from skerry.reliability.methods import CHRONOLOGICAL
from skerry.report import prose
from skerry.report.assumptions import assumptions
from skerry.report.evidence import Evidence
from skerry.result import FIGURES, Result, format_figure
from skerry.study.model import Study
from skerry.study.sizes import design_text
from skerry.summary import outages, tables, words
from skerry.summary.business import architectures, key_figures, side_by_side
from skerry.summary.cells import cell_text, headings, with_index_as_columns
from skerry.summary.sizing import additions
from skerry.version import __version__

_CHART_WIDTH = 680  # Fits between the margins of both kinds of paper, so printing never redraws a chart.


def web_page(
    case: BusinessCase,
    business: Answer,
    evidence: Evidence,
    months: pd.DataFrame,
    compared: tables.Designs,
    sections: Collection[str],
) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent), autoescape=True, undefined=jinja2.StrictUndefined
    )
    study, result, sizing = case.study, case.result, evidence.architectures
    environment.filters["told"] = lambda messages: prose.each_for_the_reader(messages, study)
    recommended = prose.is_recommended(study, sizing)
    title = "Recommended design" if recommended else "The design"
    others = [(base.title, base.study, base.result)] if isinstance(base := case.base, Base) else []
    others += [] if recommended else [("This design", study, result)]
    risks = [finding for finding in business.findings if finding not in _case_sentences(case)]
    front = evidence.front if evidence.front and "front" in evidence.front.tables else None
    return environment.get_template("page.html").render(
        study=study,
        result=result,
        case=case,
        business=business,
        evidence=evidence,
        front=front,
        months=months,
        compared=compared,
        sections=sections,
        title=title,
        risks=risks,
        verdict=words.verdict(study, result),
        picture=Markup(system_picture(study, result)),
        cards=_cards(case),
        beside=side_by_side(case, title),
        architectures=architectures,
        others=others,
        recommended=recommended,
        additions=additions(study),
        planned=_planned_outages(study, result),
        inputs={part: rows.to_numpy()[:, 1:] for part, rows in assumptions(case).groupby("Part", sort=False)},
        tables=tables,
        outages=outages,
        words=words,
        design=design_text(study),
        wording=wording,
        prose=prose,
        chronological=CHRONOLOGICAL,
        charts={
            "business": business_charts,
            "costs": costs,
            "designs": designs,
            "reliability": reliability,
            "architectures": architecture_costs,
            "battery": battery_sizes,
            "front": _front_chart,
        },
        drawn=_drawn,
        laid_out=partial(_laid_out, study.economics.currency),
        plotly_js=Markup(plotly.offline.get_plotlyjs()),
        version=__version__,
        today=date.today().isoformat(),
    )


def _case_sentences(case: BusinessCase) -> list[str]:
    return [wording.headline(case), *wording.warnings(case), *wording.findings(case)]


def _cards(case: BusinessCase) -> list[tuple[str, str, str]]:
    """The first page's figures: a label, a number and a unit. Without a base, others take the place of its savings."""
    result, currency, business = case.result, case.study.economics.currency, key_figures(case)
    cuts = "lolf_per_year" if result.blackouts_per_year is None else "blackouts_per_year"
    payback, fuel = ("Payback", "Fuel saved") if case.saving else ("Break-even tariff", "fuel_l")
    shown = business | {key: words.value_and_unit(result, key, currency) for key in result.figures}
    keys = ("capital_cost", "lcoe_per_kwh", payback, "lole_h", cuts, fuel)
    return [(FIGURES[key].label if key in FIGURES else key, *shown[key]) for key in keys if key in shown]


def _planned_outages(study: Study, result: Result) -> pd.DataFrame:
    """Units of a group that are away together share a row."""
    table = outages.planned_outages(study, result).drop(columns="Dates set by")
    rows = table.groupby([column for column in table if column != "Units"], sort=False, as_index=False)
    return pd.DataFrame(rows.sum(), columns=table.columns)


def _front_chart(study: Study, result: Result, front: Answer) -> go.Figure:
    chart = charts_of("trade-off", study, front)[0]
    if result.lole_h:  # The axis is logarithmic.
        marker = {"size": 17, "symbol": "star", "color": SERIES[2]}
        chart.add_scatter(
            x=[result.lole_h], y=[result.net_present_cost], mode="markers", marker=marker, name="This design"
        )
    return chart


def _drawn(chart: go.Figure, height: int | None) -> Markup:
    font = {"family": "system-ui, sans-serif", "color": "#1B2733", "size": 11}
    chart.update_layout(width=_CHART_WIDTH, height=height or chart.layout.height, font=font, title_font_size=14)
    chart.for_each_shape(lambda shape: shape.update(name=shape.name and shape.name.replace("Your limit", "The limit")))
    return Markup(chart.to_html(full_html=False, include_plotlyjs=False, config={"displayModeBar": False}))


def _laid_out(currency: str, table: pd.DataFrame) -> tuple[list[str], list[bool], list[tuple[str, ...]]]:
    """The headings, which columns are numbers, and the rows as text."""
    errors = {} if table.attrs else {name: f"{name}_error" for name in FIGURES if f"{name}_error" in table}
    shown = table.drop(columns=list(errors.values()))  # Beside their figures, they would not fit the paper.
    columns = [(str(name), values) for name, values in with_index_as_columns(shown).items()]
    cells = [[cell_text(name, value) for value in values] for name, values in columns]
    for (name, values), texts in zip(columns, cells, strict=True):
        for row, error in enumerate(table[errors[name]] if name in errors else ()):
            if error > 0:
                text = format_figure(name, values.iloc[row], "", error)
                texts[row] = text.partition(" per ")[0].removesuffix(FIGURES[name].unit).rstrip()
    numeric = [values.dtype.kind in "fiu" for _, values in columns]
    return headings(shown, currency), numeric, list(zip(*cells, strict=True))
