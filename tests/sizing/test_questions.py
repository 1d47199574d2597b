"""The front, the tornado and the winner map."""

import importlib
import json

import numpy as np
import pytest
from sizing_cases import cheapest, every_design, flat_load, village

from skerry import InputError, evaluate
from skerry.analyses.catalogue import analyse
from skerry.sizing.front import front


@pytest.fixture(scope="module")
def designs():
    return sorted(every_design(village()), key=lambda each: each[1].net_present_cost)


def true_front(designs, key):
    least, points = np.inf, []
    for design, result, _ in designs:
        if getattr(result, key) < least:
            least = getattr(result, key)
            points.append(list(design.counts.values()))
    return points


@pytest.mark.parametrize("figure", ["lole_h", "loee_kwh"])
def test_the_front_of_a_small_space_is_complete(figure, designs):
    answer = analyse(village(), "trade-off", figure=figure, enough_h=0, worst_h=8760)
    counts = answer.tables["front"][["diesel.count", "wind.count", "battery.count"]]
    assert counts.to_numpy().tolist() == true_front(designs, figure)
    assert "complete" in answer.notes[0]
    assert village().with_changes(answer.changes).counts == cheapest(designs)[0].counts


def test_nsga_ii_finds_the_front_and_does_not_call_it_complete(designs):
    found = front(village(), search="ga", enough_h=0)
    points = [list(point.counts.values()) for point in found.points]
    assert all(point in points for point in true_front(designs, "lole_h"))
    assert not found.complete


def test_the_price_of_an_hour_in_closed_form():
    # The n-th unit costs 1000 over 20 years, and avoids 0.9 x 8760 / 10^(n-1) hours a year.
    answer = analyse(flat_load(search={"diesel": [0, 9]}), "trade-off", worst_h=900)
    assert answer.tables["front"]["diesel.count"].tolist() == [1, 2, 3, 4, 5, 6]  # The sixth passes 0.01 h.
    prices = [50 / (0.9 * 8760 / 10**n) for n in range(1, 6)]
    assert answer.tables["front"]["price_of_an_hour"][1:].tolist() == pytest.approx(prices)
    values = answer.tables["best_by_value_of_lost_load"]["from_value_per_kwh"]
    assert values[1:].tolist() == pytest.approx(np.array(prices) / 100)
    assert "63.4 $ for each hour" in answer.findings[0]


@pytest.mark.parametrize("price", [0, 0.5, 20, 2000])
def test_the_best_design_for_a_value_of_lost_load(price, designs):
    study = village(economics={"lost_load_per_kwh": price})
    annuity = (1 - 1.05**-20) / 0.05
    best = min(designs, key=lambda each: each[1].net_present_cost + price * annuity * each[1].loee_kwh)
    assert study.with_changes(analyse(study, "trade-off", worst_h=8760).changes).counts == best[0].counts


def test_hopeless_designs_are_left_off_the_front_unless_there_are_no_others():
    for span, counts in (([0, 3], [2, 3]), ([0, 1], [0, 1])):
        study = flat_load(unit={"forced_outage_rate": 0.2}, search={"diesel": span})
        assert analyse(study, "trade-off").tables["front"]["diesel.count"].tolist() == counts


def test_the_front_keeps_within_the_budget():
    table = analyse(flat_load(limits={"lole_h": 10, "capital_cost": 2500}), "trade-off").tables["front"]
    assert table["diesel.count"].tolist() == [1, 2]
    assert not analyse(flat_load(limits={"capital_cost": 10}), "trade-off").tables


def test_the_tornado_agrees_with_plain_evaluation_and_reuses_it_for_prices(evaluated):
    study = village(economics={"discount_rate": 0.051}).with_changes({"diesel.repair_hours": 11})
    table = analyse(study, "tornado", threads=1).tables["cases"]
    physical = table["parameter"].isin(["site.load_scale", "site.wind_scale", "diesel.forced_outage_rate"])
    assert len(evaluated) == 1 + physical.sum() == 7
    for row in table.itertuples():
        assert row.value == pytest.approx(study.value_of(row.parameter) * (0.8 if row.side == "lower" else 1.2))
        changed = study.with_changes({row.parameter: row.value})
        assert row.net_present_cost == pytest.approx(evaluate(changed).net_present_cost)
    assert table["swing"].is_monotonic_decreasing


def test_the_tornado_can_size_afresh_and_leaves_out_what_the_study_refuses():
    study = flat_load(unit={"min_load_fraction": 0.9})
    answer = analyse(study, "tornado", parameters=["site.load_scale", "diesel.min_load_fraction"], resize=True)
    assert answer.tables["cases"]["design"].tolist() == ["4 diesel", "6 diesel", "4 diesel"]
    assert "higher case of diesel.min_load_fraction is left out" in answer.notes[0]


def test_each_cell_of_the_map_holds_the_cheapest_design_there(evaluated):
    study = village(search={"diesel": [2, 4], "wind": [0, 2], "battery": [0, 6, 3]}).with_changes({"site.seed": 1})
    answer = analyse(study, "winner-map", x_values=[0.3, 3], y="battery.capital_cost", y_values=[2000, 90_000])
    assert len(evaluated) <= 27
    assert answer.values["winners"] > 1
    for row in answer.tables["winners"].to_dict("records"):
        cell = study.with_changes({key: row[key] for key in ("economics.fuel_price_per_l", "battery.capital_cost")})
        best = cheapest(every_design(cell))[1].net_present_cost
        assert row["net_present_cost"] == pytest.approx(best)
        kept = evaluate(cell.with_changes(answer.changes)).net_present_cost
        assert row["regret_fraction"] == pytest.approx(kept / best - 1, abs=1e-9)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("winner-map", {"x": "diesel.count"}, "chosen by the search"),
        ("winner-map", {"x": "site.load_scale", "y": "site.load_scale"}, "two different"),
        ("winner-map", {"x": "diesel.capital"}, "Did you mean capital_cost"),
        ("tornado", {"parameters": ["economics.fuel_escalation"]}, "cannot be varied"),
        ("trade-off", {"method": "hybrid", "figure": "loee_kwh"}, "does not give loee_kwh"),
    ],
)
def test_bad_options_are_refused(name, options, message):
    with pytest.raises(InputError, match=message):
        analyse(flat_load(), name, **options)


@pytest.mark.parametrize("name", ["trade-off", "years-ahead", "tornado", "winner-map"])
@pytest.mark.parametrize("tables", [{}, {"limits": {}}, {"limits": {"lole_h": 0}}, {"search": {"<b>x</b>": [2, 2]}}])
def test_answers_can_be_written_and_drawn_and_names_stay_text(name, tables):
    study = flat_load(unit={"name": "<b>x</b>"}, **{"search": {"<b>x</b>": [1, 5]}} | tables)
    answer = analyse(study, name)
    json.dumps(answer.to_dict(), allow_nan=False)
    charts = importlib.import_module(f"skerry.charts.questions.{name.replace('-', '_')}").figures(study, answer)
    assert charts
    assert not any("<b>" in str(json.loads(chart.to_json())) for chart in charts)
