"""Results that are kept between searches, and priced afresh."""

import json

import pytest
from sizing_cases import village

from skerry import evaluate
from skerry.sizing.memo import Memo
from skerry.sizing.search import size, size_with


@pytest.mark.parametrize("search", ["proven", "ga"])
def test_threads_and_a_warm_memo_change_nothing(search):
    memo = Memo()
    answers = [size_with(memo, village(), search=search, seed=5, threads=threads).to_dict() for threads in (4, 1)]
    assert answers[0] == answers[1] == size(village(), search=search, seed=5, threads=1).to_dict()
    json.dumps(answers[0], allow_nan=False)


def test_the_winner_is_evaluated_once_and_its_result_is_whole(evaluated):
    sizing = size(village(), threads=1)
    assert evaluated.count((*sizing.counts.values(), sizing.strategy)) == 1
    assert sizing.result == evaluate(sizing.study)
    assert len(sizing.result.detail.hourly_risk) == 168


def test_a_change_of_prices_evaluates_no_design_again_and_is_priced_right(evaluated):
    memo, changes = Memo(), {"economics.fuel_price_per_l": 1.25, "battery.life_years": 9, "wind.capital_cost": 340_000}
    size_with(memo, village(), threads=1)
    before = set(evaluated)
    evaluated.clear()
    sizing = size_with(memo, village().with_changes(changes), threads=1, brief=True)
    assert not before & set(evaluated)
    assert sizing.result.figures == pytest.approx(evaluate(sizing.study).figures)


@pytest.mark.parametrize("change", [{"diesel.repair_hours": 40}, {"site.load_scale": 1.1}, {"battery.soc_min": 0.4}])
def test_the_memo_notices_a_change_to_the_system(change):
    memo, study = Memo(), village()
    memo.result(study, None)
    changed = study.with_changes(change)
    assert memo.result(changed, None).figures == pytest.approx(evaluate(changed).figures)


@pytest.mark.parametrize("method", ["exact", "monte-carlo", "multistate", "hybrid"])
def test_a_kept_result_takes_every_new_price_and_life(method, evaluated):
    grid = {"import_kw": 20, "price_per_kwh": 0.2}
    memo, study = Memo(), village(grid=grid, monte_carlo={"years": 4}, multistate={"typical_days": 2})
    memo.result(study, method)
    changed = study.with_changes(
        {
            "grid.price_per_kwh": 0.5,
            "grid.co2_kg_per_kwh": 0.4,
            "diesel.life_running_hours": 9000,
            "battery.lifetime_throughput_kwh": 1000,
            "economics.co2_kg_per_l": 3,
            "economics.discount_rate": 0.1,
        }
    )
    assert memo.result(changed, method).figures == pytest.approx(evaluate(changed, method).figures)
    assert len(evaluated) == 1
