"""The tornado, against plain evaluation."""

import pytest
from sizing_cases import flat_load, village

from skerry import InputError, evaluate
from skerry.analyses.catalogue import analyse
from skerry.charts.analyses import charts_of


def test_the_tornado_agrees_with_plain_evaluation_and_reuses_it_for_prices(evaluated):
    study = village()
    table = analyse(study, "tornado", threads=1).tables["cases"]
    physical = table["parameter"].isin(["site.load_scale", "site.wind_scale", "diesel.forced_outage_rate"])
    assert len(evaluated) == 1 + physical.sum() == 7
    for row in table.itertuples():
        assert row.value == pytest.approx(study.value_of(row.parameter) * (0.8 if row.side == "lower" else 1.2))
        changed = study.with_changes({row.parameter: row.value})
        assert row.net_present_cost == pytest.approx(evaluate(changed).net_present_cost)
    assert table["swing"].is_monotonic_decreasing


def test_the_tornado_can_resize_and_leaves_out_what_the_study_refuses():
    study = flat_load(unit={"min_load_fraction": 0.9})
    answer = analyse(study, "tornado", parameters=["site.load_scale", "diesel.min_load_fraction"], resize=True)
    assert answer.tables["cases"]["design"].tolist() == [
        f"{n} \N{MULTIPLICATION SIGN} 100 kW of diesel" for n in (4, 6, 4)
    ]
    assert "higher case of diesel.min_load_fraction is left out" in answer.notes[0]


def test_a_parameter_that_is_zero_is_refused():
    with pytest.raises(InputError, match="cannot be varied"):
        analyse(flat_load(), "tornado", parameters=["economics.fuel_escalation"])


def test_what_does_not_move_the_figure_is_named_and_has_no_row():
    study, names = flat_load(), ["site.load_scale", "diesel.capital_cost"]
    answer = analyse(study, "tornado", parameters=names, figure="loee_kwh")
    assert "These hardly move it: capital cost of diesel." in answer.findings
    assert charts_of("tornado", study, answer)[0].layout.yaxis.categoryarray == ("Demand",)
