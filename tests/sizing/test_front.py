"""The trade-off between cost and reliability."""

import numpy as np
import pytest
from sizing_cases import cheapest, flat_load, village

from skerry import InputError
from skerry.analyses.catalogue import analyse
from skerry.charts.analyses import charts_of
from skerry.sizing.front import front


def true_front(designs, key):
    least, points = np.inf, []
    for design, result, _ in designs:
        if getattr(result, key) < least:
            least = getattr(result, key)
            points.append(list(design.counts.values()))
    return points


@pytest.mark.parametrize("figure", ["lole_h", "loee_kwh"])
def test_the_front_of_a_small_space_is_complete(figure, designs):
    answer = analyse(village(), "trade-off", figure=figure, enough_lole_h=0, worst_lole_h=8760)
    counts = answer.tables["front"][["diesel.count", "wind.count", "battery.count"]]
    assert counts.to_numpy().tolist() == true_front(designs, figure)
    assert "complete" in answer.notes[0]
    assert village().with_changes(answer.changes).counts == cheapest(designs)[0].counts


def test_nsga_ii_finds_the_front_and_does_not_call_it_complete(designs):
    found = front(village(), search="ga", enough_lole_h=0)
    points = [list(point.counts.values()) for point in found.points]
    assert all(point in points for point in true_front(designs, "lole_h"))
    assert not found.complete


def test_the_price_of_an_hour_in_closed_form():
    # The n-th unit costs 1000 over 20 years, and avoids 0.9 x 8760 / 10^(n-1) hours a year.
    answer = analyse(flat_load(search={"diesel": [0, 9]}), "trade-off", worst_lole_h=900)
    assert answer.tables["front"]["diesel.count"].tolist() == [1, 2, 3, 4, 5, 6]  # The sixth passes 0.01 h.
    prices = [50 / (0.9 * 8760 / 10**n) for n in range(1, 6)]
    assert answer.tables["front"]["cost_per_hour_avoided"][1:].tolist() == pytest.approx(prices)
    values = answer.tables["best_by_value_of_lost_load"]["from_value_per_kwh"]
    assert values[1:].tolist() == pytest.approx(np.array(prices) / 100)
    assert "$63.40 for each hour" in answer.findings[0]


def test_the_headline_gives_the_price_in_the_next_row_of_the_table():
    # A small unit beside the first one avoids few hours for its price, and a second large one avoids many.
    study, search = flat_load(limits={"lole_h": 900}), {"diesel": [1, 2], "spare": [0, 1]}
    spare = study.generators[0].replace(name="spare", forced_outage_rate=0.9, capital_cost=500)
    answer = analyse(study.replace(generators=[*study.generators, spare], search=search), "trade-off")
    assert answer.tables["front"]["cost_per_hour_avoided"][1] == pytest.approx(25 / 87.6)
    assert f"costs ${25 / 87.6:.3f} for each hour" in answer.findings[0]
    assert f"2 steps are better value when taken together, at ${50 / 788.4:.4f}" in answer.findings[2]


def test_what_is_installed_is_marked_even_outside_the_ranges():
    study = flat_load(unit={"installed": 1}, search={"diesel": [2, 4]})
    answer = analyse(study, "trade-off")
    today = charts_of("trade-off", study, answer)[0].data[-1]
    assert (today.name, today.x[0], today.y[0]) == ("Today's plant", pytest.approx(876), 0)
    assert "installed" not in analyse(flat_load(), "trade-off").tables


@pytest.mark.parametrize("price", [0, 0.5, 20, 2000])
def test_the_best_design_for_a_value_of_lost_load(price, designs):
    study = village(economics={"lost_load_per_kwh": price})
    annuity = (1 - 1.05**-20) / 0.05
    best = min(designs, key=lambda each: each[1].net_present_cost + price * annuity * each[1].loee_kwh)
    assert study.with_changes(analyse(study, "trade-off", worst_lole_h=8760).changes).counts == best[0].counts


def test_hopeless_designs_are_left_off_the_front_unless_there_are_no_others():
    for span, counts in (([0, 3], [2, 3]), ([0, 1], [0, 1])):
        study = flat_load(unit={"forced_outage_rate": 0.2}, search={"diesel": span})
        assert analyse(study, "trade-off").tables["front"]["diesel.count"].tolist() == counts


def test_the_front_keeps_within_the_budget():
    table = analyse(flat_load(limits={"lole_h": 10, "capital_cost": 2500}), "trade-off").tables["front"]
    assert table["diesel.count"].tolist() == [1, 2]
    assert not analyse(flat_load(limits={"capital_cost": 10}), "trade-off").tables


def test_a_figure_that_the_method_lacks_is_refused():
    with pytest.raises(InputError, match="does not give loee_kwh"):
        analyse(flat_load(), "trade-off", method="hybrid", figure="loee_kwh")
