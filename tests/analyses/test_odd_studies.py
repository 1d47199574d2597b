"""Analyses on unusual studies: a growing load, a fading battery, a calendar with a gap, or parts left out."""

import numpy as np
import pandas as pd
import pytest
from builders import study_of, weather

import skerry
from skerry.analyses.catalogue import analyse

UNIT = {"name": "diesel", "rated_kw": 10, "capital_cost": 1000}
DOUBLING = {"years": 3, "load_growth": 2**0.5 - 1}


def test_the_worst_days_are_those_of_the_worst_project_year():
    load_kw = np.full(240, 4.0)
    load_kw[30] = 8
    answer = analyse(study_of(load_kw, generators=[UNIT], economics=DOUBLING), "worst-days", days=1)
    day = answer.tables["days"].iloc[0]
    assert (day["day"], day["lost_kwh"]) == ("2023-01-02", pytest.approx(2 * 8 - 10))
    assert "project year 3" in answer.notes[0]


def test_the_hybrid_hours_are_those_behind_its_lole():
    answer = analyse(study_of(np.full(240, 8.0), generators=[UNIT], economics=DOUBLING), "capacity-table")
    assert answer.values["hybrid_lole_h"] == pytest.approx(8760)
    assert answer.tables["hours"]["load_kw"].to_numpy() == pytest.approx(16)


def test_a_credit_may_exceed_the_first_years_peak():
    study = study_of(np.full(240, 8.0), generators=[UNIT | {"count": 2}], economics=DOUBLING)
    assert analyse(study, "capacity-credit").values["credit_kw"] == pytest.approx(20, abs=0.05)


def test_the_marginal_cost_counts_the_energy_of_every_year():
    study = study_of(np.full(240, 10.0), generators=[UNIT], economics=DOUBLING, search={"diesel": [1, 2]})
    curve = analyse(study, "cost-of-reliability", targets=[0.6, 0]).tables["curve"]
    gained_kwh = 8760 * (0 + (10 * 2**0.5 - 10) + 10)
    assert curve["marginal_cost_per_kwh"][1] == pytest.approx(1000 / gained_kwh)


def test_a_larger_battery_is_as_faded_on_its_curve_as_once_adopted():
    hour = np.arange(48) % 24
    study = study_of(
        np.full(48, 100.0),
        {"pv_per_kw": (hour >= 6) & (hour < 18)},
        pv=[{"name": "solar", "rated_kw": 300}],
        battery={"capacity_kwh": 100, "lifetime_throughput_kwh": 300_000},
        economics={"years": 3, "battery_fade": 0.2},
    )
    answer = analyse(study, "storage-curves", family="none", limit=0, largest_kwh=2000, steps=4)
    assert answer.values["smallest_kwh"] == pytest.approx(1200 / 0.8**2, abs=10)
    assert skerry.evaluate(study.with_changes(answer.changes)).lole_h == 0


def test_the_converter_sees_rotor_and_battery_in_the_same_hour_without_29_february():
    load_kw, series = weather(2)
    time = pd.date_range("2024-01-01", "2024-12-31 23:00", freq="h")
    time = time[(time.month != 2) | (time.day != 29)]
    text = pd.DataFrame({"load_kw": load_kw, **series}, time.rename("time")).to_csv(date_format="%Y-%m-%d %H:%M")
    turbine = {"rated_kw": 400, "cut_in_ms": 3, "rated_ms": 11, "cut_out_ms": 22}
    common = study_of(load_kw, series, turbines=[turbine], battery={"capacity_kwh": 3000})
    leap = common.replace(site={"files": [{"path": "leap.csv", "content": text.encode()}]})
    pd.testing.assert_frame_equal(*(analyse(study, "converter-rating").tables["duration"] for study in (common, leap)))


def test_a_battery_on_a_weak_grid_alone_gets_the_grids_outage_rates():
    study = study_of(np.full(48, 10.0), grid={"import_kw": 20}, battery={"capacity_kwh": 10})
    table = analyse(study, "storage-curves", values=[0.1], largest_kwh=40, steps=4).tables["curves"]
    bare = table[table["capacity_kwh"] == 0].set_index("curve")["lole_h"]
    assert bare.to_dict() == pytest.approx({"As designed": 0, "Grid out 10%": 876})


def test_no_count_of_states_is_enough_where_no_design_is_feasible():
    study = study_of(np.full(48, 50.0), generators=[UNIT], search={"diesel": [1, 2]}, limits={"lole_h": 1})
    answer = analyse(study, "state-counts", values=[1, 3])
    assert answer.findings[0].startswith("No design in the search ranges")
    assert not answer.values


def test_a_study_without_a_search_is_given_ranges():
    study = study_of(np.full(48, 25.0), generators=[UNIT], limits={"lole_h": 1})
    answer = analyse(study, "outage-sensitivity", rates=[0, 0.001])
    assert answer.tables["designs"]["diesel.count"].tolist() == [3, 4]
    assert any("no search ranges" in finding for finding in answer.findings)


def test_the_hybrid_method_does_not_claim_that_flexibility_curtails_nothing():
    study = study_of(np.full(48, 12.0), generators=[UNIT | {"count": 2, "forced_outage_rate": 0.1}])
    answer = analyse(study, "flexible-load", method="hybrid", steps=2)
    assert answer.tables["curve"]["lole_h"].iloc[[0, -1]].tolist() == pytest.approx([0.19 * 8760, 0.01 * 8760])
    assert not any("curtailed" in finding for finding in answer.findings)
