"""A battery that hardly helps is explained, and the contours agree with the sentence above them."""

import numpy as np
import pytest
from builders import study_of

from skerry import evaluate
from skerry.analyses.catalogue import analyse
from skerry.charts.analyses import charts_of

DIESEL = {"name": "diesel", "rated_kw": 150, "forced_outage_rate": 0.1, "repair_hours": 2}
CURVES = {"family": "none", "steps": 4, "largest_kwh": 800}
STANDBY = {"strategy": "standby"}


def town(unit=None, battery=None, **tables):
    """Under load-following nothing ever charges the battery, so every size loses a tenth of the hours."""
    battery = {"capacity_kwh": 200} | (battery or {})
    return study_of(np.full(96, 100.0), generators=[DIESEL | (unit or {})], battery=battery, **tables)


@pytest.mark.parametrize(("name", "options"), [("storage-curves", CURVES), ("storage-contours", {"energy_steps": 3})])
def test_an_empty_battery_is_offered_a_dispatch_that_works(name, options):
    answer = analyse(town({"rated_kw": 300}), name, **options)
    ((finding, remedies),) = answer.remedies.items()
    assert finding == answer.findings[1] and "used first" in finding and "in place of 876 h/year" in finding
    assert list(remedies) == ["Keep a charge of 50% for outages", "Keep the battery full"]
    for changes in remedies.values():
        assert evaluate(town(battery={"capacity_kwh": 800}).with_changes(changes)).lole_h < 876 / 2
    assert answer.to_dict()["remedies"] == answer.remedies


def test_the_remedy_has_a_curve_of_its_own():
    chart = charts_of("storage-curves", town(), analyse(town(), "storage-curves", **CURVES))[0]
    own, kept = chart.data[:2]
    assert own.y == pytest.approx(876)
    assert kept.name.startswith("Keep a charge") and kept.y[0] == pytest.approx(876) and kept.y[-1] < 876 / 2


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({"battery": {"discharge_kw": 50}}, "power is limited to 50 kW"),
        ({"unit": {"forced_outage_rate": 0}}, "no loss was found even without one"),
        ({"unit": {"rated_kw": 80}}, "less energy than the load needs"),
        ({"unit": {"repair_hours": 200}}, "last much longer than the battery"),
        (
            {
                "unit": {"forced_outage_rate": 0},
                "common_outages": [{"name": "feeder", "per_year": 9, "repair_hours": 2}],
            },
            "out too in feeder",
        ),
    ],
)
def test_other_causes_are_told_apart(tables, cause):
    answer = analyse(town(dispatch=STANDBY, **tables), "storage-curves", **CURVES)
    assert cause in answer.findings[1]
    assert not answer.remedies


def test_a_battery_that_helps_needs_no_excuse():
    answer = analyse(town(dispatch=STANDBY, limits={"lole_h": 300}), "storage-curves", **CURVES)
    assert not any("because" in finding for finding in answer.findings)


def test_the_exact_contours_pass_through_the_two_step_size():
    study = town({"rated_kw": 300}, dispatch=STANDBY, limits={"lole_h": 300})
    answer = analyse(study, "storage-contours", energy_steps=4, power_steps=4)
    grid, size_kwh = answer.tables["contours"], answer.values["capacity_kwh"]
    assert set(grid["method"]) == {"exact"}
    line = grid[grid["power_kw"] == answer.values["power_kw"]].set_index("capacity_kwh")["lole_h"]
    assert line[line <= 300].index.min() == size_kwh
    assert line[size_kwh] == pytest.approx(evaluate(study.with_changes(answer.changes)).lole_h)
