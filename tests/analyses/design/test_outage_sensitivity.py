"""The best design against outage rates."""

import numpy as np
import pytest
from sizing_cases import flat_load

from skerry import InputError
from skerry.analyses.catalogue import analyse
from skerry.analyses.designs import with_coarser_ranges


def diesels(**tables):
    usual = {"limits": {"lole_h": 10}, "search": {"diesel": [1, 4]}}
    return flat_load(unit={"forced_outage_rate": 0.02, "repair_hours": None}, **usual | tables)


def test_a_unit_is_added_where_the_closed_form_passes_the_limit():
    answer = analyse(diesels(), "outage-sensitivity", rates=[0.1, 0, 0.03, 0.04, 0.5])
    table = answer.tables["designs"]
    assert table["outage_rate"].tolist() == [0, 0.03, 0.04, 0.1, 0.5]
    assert table["feasible"].tolist() == [True] * 4 + [False]
    assert table["diesel.count"][:4].tolist() == [1, 2, 3, 3]
    assert table["lole_h"][:4].tolist() == pytest.approx([0, 8760 * 0.03**2, 8760 * 0.04**3, 8760 * 0.1**3])
    assert table["cost_ratio"].tolist() == pytest.approx([0.5, 1, 1.5, 1.5, np.nan], nan_ok=True)
    assert "diesel" in answer.findings[0]


def test_the_grid_is_varied_too():
    table = analyse(diesels(grid={"import_kw": 100}), "outage-sensitivity", groups=["grid"], rates=[0.05, 0.1])
    assert table.tables["designs"]["diesel.count"].tolist() == [1, 2]  # 8760 x 0.02 x 0.05 is under 10.


def test_long_ranges_are_taken_in_steps_that_keep_both_ends():
    study = diesels(battery={"capacity_kwh": 5}, search={"diesel": [1, 30], "battery": [0, 20]})
    coarse, notes = with_coarser_ranges(study, 8)
    assert coarse.search == {"diesel": (1, 30), "battery": (0, 20, 4)}
    assert "steps of 20 kWh" in notes[0]
    assert with_coarser_ranges(study, 21) == (study, [])


@pytest.mark.parametrize(
    ("study", "options", "message"),
    [
        (diesels(search={}).with_changes({"diesel.capital_cost": 0}), {}, "capital_cost"),
        (diesels(), {"groups": ["deisel"]}, "Did you mean diesel"),
        (diesels(), {"rates": [1, 5]}, "less than 1"),
    ],
)
def test_what_is_missing_is_named(study, options, message):
    with pytest.raises(InputError, match=message):
        analyse(study, "outage-sensitivity", **options)


def test_a_study_without_a_search_is_given_ranges():
    study = flat_load(unit={"rated_kw": 40, "forced_outage_rate": 0, "repair_hours": None}, search={})
    answer = analyse(study, "outage-sensitivity", rates=[0, 0.001])
    assert answer.tables["designs"]["diesel.count"].tolist() == [3, 4]
    assert any("no search ranges" in finding for finding in answer.findings)
