import numpy as np
from builders import study_of
from pages_driver import go_to, open_page, press, settled, study_in, words_of

# Each array saves 0.25 L x 50 kW x 12 h x 365 x 2 $/L = 109,500 $ a year.
TOWN = study_of(
    np.full(24, 100),
    {"pv_per_kw": np.arange(24) < 12},
    generators=[{"name": "diesel", "installed": 1, "rated_kw": 150, "fuel_slope_l_per_kwh": 0.25}],
    pv=[{"name": "solar", "rated_kw": 50, "capital_cost": 438_000}],
    economics={"fuel_price_per_l": 2},
)


def payback(app):
    return next(metric.value for metric in app.metric if metric.label == "Payback").partition(" :small")[0]


def test_the_payback_follows_the_grant_and_the_base():
    app = open_page("costs", TOWN)
    assert payback(app) == "4.0"
    assert payback(settled(app.number_input(key="study.economics.grant").set_value(219_000).run())) == "2.0"
    settled(app.number_input(key="base.solar").increment().run())
    assert study_in(app).base == {"diesel": 1, "solar": 1}
    assert "The design is the same as the base" in words_of(app.markdown)
    assert payback(press(app, "Let Skerry choose the base")) == "2.0"


def test_what_if_shows_the_payback_as_its_sliders_move():
    app = open_page("what_if", TOWN)
    assert payback(settled(app.slider(key="slider.solar.count").set_value(3).run())) == "6.0"
    assert payback(settled(app.slider(key="slider.economics.fuel_price_per_l").set_value(4.0).run())) == "3.0"
    assert payback(settled(app.slider(key="slider.solar.count").set_value(0).run())) == "None"


def test_the_report_s_preview_follows_its_tick_boxes():
    app = open_page("report", TOWN)
    assert all(words in app.get("iframe")[0].proto.srcdoc for words in ("pays back in 4.0 years", "<h2>Risks"))
    assert "<h2>Risks" not in settled(app.checkbox(key="report.risks").uncheck().run()).get("iframe")[0].proto.srcdoc


def test_the_report_offers_the_design_that_the_sizing_chose():
    app = open_page("sizing", TOWN.replace(search={"solar": [0, 3]}, limits={"lole_h": 1}))
    assert "Recommended" not in settled(app.switch_page("report.py").run()).get("iframe")[0].proto.srcdoc
    assert study_in(press(app, "Adopt that design")).counts["solar"] == 2
    assert "Recommended design: 150 kW of diesel, 100 kW of solar" in app.get("iframe")[0].proto.srcdoc


def test_the_business_case_names_its_design_and_offers_the_one_that_the_sizing_chose():
    app = open_page("sizing", TOWN.replace(search={"solar": [0, 3]}, limits={"lole_h": 1}))
    assert "The design has 150 kW of diesel, 50 kW of solar" in words_of(go_to(app, "costs").caption)
    assert "The design has 150 kW of diesel, 100 kW of solar" in words_of(press(app, "Adopt that design").caption)
    assert "Sizing chose" not in words_of(app.markdown)
