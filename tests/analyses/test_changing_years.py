"""The analyses under load growth or battery fade."""

import numpy as np
import pytest
from builders import study_of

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
