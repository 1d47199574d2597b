"""Each remedy's button makes its warning go away, and each link leads to the form that holds the cause."""

import ast
import re
from pathlib import Path

import numpy as np
import pytest
from builders import study_of, weather
from pages_driver import button, go_to, open_page, press, study_in, words_of
from sizing_cases import flat_load

import skerry
from _parts.remedies.edits import EDITS
from _parts.remedies.links import LINKS
from skerry.advice import Advice

ENGINE = Path(skerry.__file__).parent
LOAD, SERIES = weather(1, hours=72)
DIESEL = {"name": "diesel", "count": 2, "rated_kw": 150, "forced_outage_rate": 0.05, "repair_hours": 5}
WIND = {"name": "wind", "rated_kw": 900, "cut_in_ms": 2, "rated_ms": 5, "cut_out_ms": 25}
SOLAR = {"name": "solar", "rated_kw": 50}
PLACE = {"latitude": 65, "longitude": 0, "utc_offset_h": 0}
NOON = np.tile([0] * 9 + [60, 150, 200, 200, 150, 60] + [0] * 9, 3)
GALE = {"wind_speed_ms": np.tile([6, 9, 15], 24)}


def study(series=None, **tables):
    return study_of(LOAD, series, **{"generators": [DIESEL], "limits": {"lole_h": 50}} | tables)


def said(app):
    return words_of([*app.error, *app.warning, *app.markdown])


def links(app):
    return {link.proto.label: (link.proto.page, link.proto.query_string) for link in app.main.get("page_link")}


BESIDE_A_VERDICT = {
    "Require a grid-forming source": ("run alone", study(SERIES, turbines=[WIND])),
    "Let the battery start as it ends": ("for nothing", study(battery={"capacity_kwh": 900, "soc_initial": 1})),
    "Apply the limits to the mean": ("plays no part", study(limits={"lole_h": 50, "weather": "worst"})),
    "Let it run up to 25 m/s": (
        "stops in stronger winds",
        study(GALE, turbines=[{"name": "wind", "rated_kw": 20, "power_curve": [[3, 0], [12, 20]]}]),
    ),
    "Turn it to the equator": (
        "away from the equator",
        study({"ghi_wm2": NOON}, site=PLACE | {"latitude": 45}, pv=[SOLAR | {"tilt_deg": 40, "azimuth_deg": 0}]),
    ),
    "Model the wind": ("needs wind data", study(turbines=[WIND])),
    "Remove the turbines": ("needs wind data", study(turbines=[WIND])),
    "Model the sun": ("needs sun data", study(site=PLACE, pv=[SOLAR])),
    "Lay the PV flat": ("is tilted", study({"ghi_wm2": NOON}, pv=[SOLAR | {"tilt_deg": 30}])),
}


@pytest.mark.parametrize("label", BESIDE_A_VERDICT)
def test_a_button_makes_its_warning_go_away(label):
    warning, faulty = BESIDE_A_VERDICT[label]
    app = open_page("what_if", faulty)
    assert warning in said(app)
    assert warning not in said(press(app, label))
    assert app.metric and not app.error
    assert study_in(press(app, "Undo")) == faulty


@pytest.mark.parametrize("tab", ["Charts", "No data yet"])
def test_the_sun_is_modelled_from_any_tab_once_its_position_is_given(tab):
    app = open_page("site_data", study(pv=[SOLAR]), tab=tab)
    assert "Give its latitude" in words_of(press(app, "Model it there").error)
    app.number_input(key="remedy.Model the sun.1.latitude").set_value(-70)
    app.number_input(key="remedy.Model the sun.1.longitude").set_value(10)
    assert "lacks the sun" not in said(press(app, "Model it there"))
    january, *_, june = study_in(app).site.synthetic_sun.monthly_kwh_m2_day[:6]
    assert january > 4 and june == 0  # The polar night.


def test_a_method_that_leaves_a_setting_out_is_exchanged():
    app = open_page("reliability", study(common_outages=[{"name": "feeder", "per_year": 2, "repair_hours": 3}]))
    app.session_state["workspace"].settings["method"] = "multistate"
    assert "cannot model" in said(go_to(app, "reliability"))
    assert "cannot model" not in said(press(app, "Use the best method that fits"))


def test_an_analysis_gets_its_ranges_and_has_them_widened():
    app = press(open_page("sensitivity", flat_load(search={}), tab="Outage rates"), "Suggest ranges")
    assert study_in(app).search == {"diesel": (0, 3)} and not app.error
    app = open_page("trade_off", flat_load(search={"diesel": [1, 2]}), tab="Cost against unmet load")
    assert study_in(press(app, "Widen the ranges")).search == {"diesel": (0, 3)}


def test_a_job_that_is_too_long_is_shortened():
    slow = study(load_points=[{"name": "all", "noise_fraction": 0.1}], monte_carlo={"years": 1_000_000})
    app = open_page("sensitivity", slow)
    assert app.button(key="confirm.analysis.tornado")
    button(app, "Simulate 10,000 years").click().run()
    assert study_in(app).monte_carlo.years == 10_000
    for cancel in (each for each in app.button if each.label == "Cancel"):
        cancel.click().run()


def test_a_search_without_a_limit_is_given_one():
    app = press(open_page("sizing", flat_load(limits={})), "Allow 8.76 hours without power a year")
    assert study_in(app).limits.lole_h == 8.76 and "No limit" not in said(app)


def test_an_analysis_is_cured_by_its_own_options():
    app = open_page("more_studies", study(common_outages=[{"name": "feeder", "per_year": 2, "repair_hours": 3}]))
    options = app.session_state["workspace"].settings["options.sweep"] = {"values": [1, 1.1], "method": "hybrid"}
    assert "cannot model" in said(go_to(app, "sensitivity", "Sweep any parameter"))
    assert "cannot model" not in said(press(app, "Use the best method that fits"))
    app.session_state["workspace"].settings["options.sweep"] = options | {"method": "monte-carlo", "years": 2}
    assert "still uncertain" in said(go_to(app, "sensitivity", "Sweep any parameter"))
    assert "still uncertain" not in said(press(app, "Simulate 1,000 years"))


@pytest.mark.parametrize(("side", "count", "installed"), [("base", 4, 1), ("design", 1, 4)])
def test_unequal_supply_is_evened_out(side, count, installed):
    app = open_page("what_if", flat_load(unit={"count": count, "installed": installed, "rated_kw": 50}))
    assert "in the dark" in said(app)
    assert "in the dark" not in said(press(app, f"Add 3 \N{MULTIPLICATION SIGN} 50 kW to the {side}"))


def test_every_advice_is_given_somewhere_and_has_its_edit():
    source = "".join(path.read_text("utf-8") for path in ENGINE.rglob("*.py") if path.name != "advice.py")
    assert [advice for advice in Advice if f"Advice.{advice.name}" not in source and advice not in source] == []
    assert set(Advice) - set(EDITS) == {Advice.STRONGER_BASE, Advice.STRONGER_DESIGN}


def warnings_in_the_source():
    """Those that stand beside a verdict or a business case. All of the site's own lead to its files."""
    marks = {"plausibility.py": r"Implausible\(.*f?[\"']", "wording.py": r"found\.append\("}
    for path in (path for path in ENGINE.rglob("*.py") if path.relative_to(ENGINE).parts[0] not in ("site", "cli")):
        mark = marks.get(path.name, r"f?[\"'](\{WARNING\b|\{warning\}\{|Warning: )")
        text = path.read_text("utf-8")
        for node in ast.walk(ast.parse(text)) if path.name in marks or "WARNING" in text or "Warning" in text else ():
            if isinstance(node, ast.Call | ast.JoinedStr) and re.match(mark, words := ast.unparse(node)):
                yield words


def test_every_warning_in_the_source_gives_advice_or_names_what_to_edit():
    names_a_group = r"\{[^}]*\b(name|free)\b[^}]*\}"
    cured = "|".join([r"Advice\.", names_a_group, *LINKS])
    warnings = list(warnings_in_the_source())
    assert len(warnings) > 25
    assert [words for words in warnings if not re.search(cured, words.replace("base.name", ""))] == []


def test_links_lead_to_the_form_and_are_left_out_there():
    app = open_page("what_if", study(battery={"name": "store", "capacity_kwh": 100, "capital_cost": 10}))
    assert ("components", "tab=battery") in [
        (link.proto.page, link.proto.query_string) for link in app.main.get("page_link")
    ]
    assert links(app)["Add data"] == ("site_data", "")
    assert "far below" in said(go_to(app, "components", "Battery")) and not links(app)
    assert links(open_page("storage", study()))["Add a battery"] == ("components", "tab=battery")
