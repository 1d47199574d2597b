"""The analyses of the firm renewables and customers pages: on odd studies, as charts, and on their pages."""

import importlib
import json

import pytest
from odd_studies import MARKUP, ODD_STUDIES
from pages_driver import open_page, settled, study_in, words_of

import skerry
from skerry.analyses.catalogue import analyse
from skerry.samples import load_sample

QUICK = {
    "power-classes": {},
    "capacity-credit": {},
    "generator-starts": {"years": 2, "sizes": [2], "cut_in_ms": [2]},
    "firm-level": {"years": 2},
    "firm-savings": {"years": 2, "sizes": [2], "prices": [0.5]},
    "storm-availability": {},
    "worst-days": {"years": 8},
    "cost-of-reliability": {"targets": [0.5, 0]},
    "longest-shortfall": {"years": 8, "most_iterations": 2},
}


@pytest.mark.parametrize("name", QUICK)
@pytest.mark.parametrize("shape", ODD_STUDIES)
def test_any_study_gets_an_answer_with_charts_or_is_told_what_it_needs(shape, name):
    study = ODD_STUDIES[shape]
    study = study.replace(search={asset.name: (0, 1) for asset in study.assets[:2]})
    try:
        answer = analyse(study, name, threads=1, **QUICK[name])
    except skerry.InputError as refusal:
        assert shape != "hostile names" and "needs" in str(refusal)
        return
    assert "nan" not in " ".join(answer.findings).split()
    assert json.loads(json.dumps(answer.to_dict(), allow_nan=False))["tables"]
    for chart in importlib.import_module(f"skerry.charts.questions.{name.replace('-', '_')}").figures(study, answer):
        assert chart.data and chart.layout.title.text and any(axis.title.text for axis in chart.select_xaxes())
        assert MARKUP[:8] not in str(chart.to_plotly_json())


def press(app, label):
    return settled(next(button for button in app.button if button.label == label).click().run())


def test_the_renewables_page_answers_on_its_sample():
    app = open_page("firm_renewables", load_sample("abdulkarim-2017"))
    assert "Wind and sun give nothing" in words_of(app.markdown)
    assert "Leaving the storms out" in words_of(press(app, "Find the availability").markdown)
    assert not app.error


def test_the_customers_page_adopts_the_design_that_it_finds():
    study = load_sample("jahangir-2016").replace(search={"solar": (14, 14), "battery": (4, 16, 3)})
    app = open_page("customers", study)
    assert "The worst day is" in words_of(app.markdown)
    adopted = study_in(press(press(app, "Tighten the target"), "Adopt this advice"))
    assert (
        skerry.evaluate(adopted, "monte-carlo").longest_outage_h
        <= 3
        < skerry.evaluate(study, "monte-carlo").longest_outage_h
    )
