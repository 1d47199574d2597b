"""What the web page says, and what it leaves out."""

import html
import json
import re
from dataclasses import replace

import cli_driver
import numpy as np
import pytest
from builders import study_of

from skerry import Cancelled, evaluate, save_study, size
from skerry.report.assumptions import assumptions
from skerry.report.contents import SECTIONS, Report
from skerry.report.evidence import Evidence, gather
from skerry.report.prose import for_the_reader
from skerry.study.model import Study
from skerry.summary.energy import energy_by_month

# Each array saves 0.25 L x 50 kW x 12 h x 365 x $2/L = $109,500 a year, and a third has no load left to serve.
TOWN = study_of(
    np.full(24, 100),
    {"pv_per_kw": np.arange(24) < 12},
    generators=[{"name": "diesel", "installed": 1, "rated_kw": 150, "fuel_slope_l_per_kwh": 0.25}],
    turbines=[{"name": "unbuilt", "count": 0, "rated_kw": 77}],
    pv=[{"name": "solar", "rated_kw": 50, "capital_cost": 438_000}],
    battery={"count": 0, "capacity_kwh": 10, "capital_cost": 1e6},
    economics={"fuel_price_per_l": 2, "battery_fade": 0.02},
    dispatch={"soc_set_point": 0.8},
    limits={"lole_h": 1},
    search={"solar": [0, 4]},
)


def text_of(page):
    return " ".join(html.unescape(re.sub(r"<(script|style).*?</\1>|<.*?>", " ", page.decode(), flags=re.S)).split())


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    save_study(TOWN, "town.skerry")

    def run(*flags):
        code, _, error = cli_driver.run(capsys, "report", "town.skerry", *flags)
        return error if code else text_of((tmp_path / "town-report.html").read_bytes())

    return run


def test_the_first_page_has_the_recommended_design_beside_today_s_plant(run):
    text = run("--size", "--sections", "none")
    for words in ("Recommended design: 150 kW of diesel, 100 kW of solar", "Today's plant", "Payback 4.0 years"):
        assert words in text
    assert "To be built: 100 kW of solar." in text
    assert "Fuel saved 110,000 L/year" in text
    assert "Appendix" not in text
    assert "Why this design" not in text


def test_a_design_that_is_not_the_cheapest_is_not_called_recommended(run):
    text = run()
    assert "Recommended" not in text
    assert "Why this design" not in text
    assert "100 kW of solar. Its net present cost is $1.75 million lower" in text  # 20 x 109,500 - 438,000
    assert all(words in text for words in ("Other architectures", "more reliability would cost", "half the fuel price"))
    assert "grid_forming" not in text
    assert "your limit" not in text.lower()


def test_an_unknown_section_is_refused(run):
    assert "Did you mean risks?" in run("--sections", "energy,risk")


def test_a_search_that_was_stopped_says_so():
    stopped = replace(size(TOWN), stopped=True, proven=False)
    page = Report(TOWN, evaluate(TOWN), evidence=Evidence(stopped), sections=()).html()
    assert "The search was stopped early" in text_of(page)
    front = gather(TOWN, ["front"], time_limit_s=0).front
    assert "stopped early" in front.findings[0]
    assert len(front.tables["front"])
    assert "stopped early" in gather(TOWN.with_counts({"battery": 1}), ["battery"], time_limit_s=0).missing["battery"]


def test_cancelling_is_not_taken_for_the_time_limit():
    def cancel(*_):
        raise Cancelled

    with pytest.raises(Cancelled):
        gather(TOWN, SECTIONS, progress=cancel)


def test_customers_are_one_table():
    customers = [{"kind": "shop", "count": 20}, {"kind": "water-pump", "kwh_per_day": 5}]
    study = Study.checked({"site": {"customers": customers}, "generators": [{"rated_kw": 50, "installed": 1}]})
    table = assumptions(Report(study, evaluate(study)).case).query("Part == 'Customers'")
    assert table[["Input", "Value"]].to_numpy().tolist() == [
        *(["Shop", "20"], ["Water pump", "1"], ["Water pump: energy of each", "5 kWh/day"])
    ]


def test_only_the_assumptions_in_use_are_listed():
    table = assumptions(Report(TOWN, evaluate(TOWN)).case)
    assert set(table["Part"]) == {"Site", "Generators: diesel", "PV: solar", "Dispatch", "Economics", "Limits"}
    assert set(table.query("Part in ('Dispatch', 'Economics')")["Input"]) == {
        *("Strategy", "Project life", "Discount rate", "Fuel price", "CO2 of fuel")
    }


@pytest.mark.parametrize(
    ("message", "told"),
    [
        (
            "Warning: they run alone. Most plants cannot: set dispatch.grid_forming.",
            "They run alone. Most plants cannot.",
        ),
        (
            "The height was assumed. If it is wrong, state it. Nothing else was.",
            "The height was assumed. Nothing else was.",
        ),
        ("It meets your limit. Use of the battery is low.", "It meets the limit. Use of the battery is low."),
        ("a.csv: Warning: kW was assumed. In the dashboard, answer on the Site data page.", "a.csv: kW was assumed."),
        ("It is not used; to use it, state its kind.", "It is not used."),
        ("Set 1: your gift never runs. Give it a price.", "Set 1: your gift never runs."),
    ],
)
def test_remedies_are_left_out_and_names_are_not(message, told):
    assert for_the_reader(message, study_of([1] * 24, generators=[{"name": "Set 1: your gift", "rated_kw": 2}])) == told


def test_energy_by_month_is_the_mean_of_the_weather_years():
    sun = np.repeat([0.4, 1.4], [8760, 8784]) * (np.arange(17_544) % 24 < 12)
    study = study_of(np.full(17_544, 100), {"pv_per_kw": sun}, generators=[{"rated_kw": 150}], pv=[{"rated_kw": 100}])
    january = energy_by_month(study).loc["Jan"] / 744
    assert january.to_dict() == pytest.approx(
        {"Demand, kWh": 100, "Generators, kWh": 65, "PV, kWh": 35, "Surplus, kWh": 10}
    )


def test_the_size_command_compares_its_answer_with_what_is_installed(run, capsys):
    assert "today's plant, the design pays back in 4.0 years" in cli_driver.run(capsys, "size", "town.skerry")[1]
    answer = json.loads(cli_driver.run(capsys, "size", "town.skerry", "--json")[1])
    assert answer["business_case"]["net_present_saving"] == pytest.approx(2 * (20 * 109_500 - 438_000))
