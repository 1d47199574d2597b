"""The screen's costs and the short simulations, against closed forms and full evaluations."""

import numpy as np
import pytest
from builders import random_study, real_study
from sizing_cases import cheapest, every_design, flat_load, village

from skerry import evaluate
from skerry.sizing.bounds import estimates, hardest_year, screen
from skerry.sizing.bounds.stages import SCREENED, Bounds
from skerry.sizing.memo import Memo
from skerry.sizing.search import resized, size
from skerry.sizing.space import Space
from skerry.work import silent


def screened(study):
    """(bound, likely figures) for each design."""
    space = Space(study)
    bounds = Bounds(space, None, Memo(), 1, silent)
    return [(bound, bounds.likely(bound.design)) for bound in bounds.of(space.everything(), SCREENED)]


def test_the_weights_of_the_runs_in_closed_form():
    # n units are all out a share 0.1^n of the time. Otherwise one burns 25 L an hour, for 20 years.
    study = flat_load(unit={"fuel_slope_l_per_kwh": 0.25}, economics={"fuel_price_per_l": 1}, search={"diesel": [0, 4]})
    for count, (bound, likely) in enumerate(screened(study)):
        assert likely.lole_h == pytest.approx(8760 * 0.1**count)
        assert likely.cost == pytest.approx(1000 * count + 20 * 25 * 8760 * (1 - 0.1**count))
        assert 0.997 * likely.cost <= bound.cost <= likely.cost


@pytest.mark.parametrize("seed", range(6))
def test_where_nothing_fails_the_screen_gives_what_an_evaluation_does(seed):
    study = real_study(seed, 730).replace(harsh_weather=[], common_outages=[], search={"battery": [0, 2, 2]})
    changes = {f"{group.name}.forced_outage_rate": 0 for group in study.equipment}
    for group in study.generators:
        changes |= {f"{group.name}.running_hours_to_failure": None, f"{group.name}.start_failure": 0}
    study = study.with_changes(changes | ({"grid.forced_outage_rate": 0} if study.grid else {}))
    for (_, likely), (_, result, _) in zip(screened(study), every_design(study), strict=True):
        assert (likely.cost, likely.lole_h) == pytest.approx((result.net_present_cost, result.lole_h), rel=1e-6)


def test_interpolated_years_and_a_fading_battery_stay_within_the_margin():
    economics = {"load_growth": 0.03, "battery_fade": 0.04}
    search = {"diesel": [3, 3], "wind": [2, 2], "battery": [2, 6, 4]}
    study = village(2400, economics=economics, battery={"lifetime_throughput_kwh": 30_000}, search=search)
    for (bound, _), (_, result, _) in zip(screened(study), every_design(study), strict=True):
        assert 0.99 * result.net_present_cost < bound.cost <= result.net_present_cost


def test_groups_with_too_many_states_are_bounded_less_closely(monkeypatch):
    monkeypatch.setattr(screen, "_MOST_STATES", 1)
    monkeypatch.setattr(screen, "_MOST_GENERATOR_STATES", 1)
    study = random_study(3, 336).replace(search={"wind": [0, 14, 7]})
    for (bound, _), (_, result, _) in zip(screened(study), every_design(study), strict=True):
        assert 0.6 * result.net_present_cost < bound.cost <= result.net_present_cost


def test_the_boxes_that_designs_are_screened_in_change_nothing(monkeypatch):
    whole = [bound.cost for bound, _ in screened(village())]
    monkeypatch.setattr(estimates, "_MOST_LANES", 40)
    assert [bound.cost for bound, _ in screened(village())] == pytest.approx(whole, rel=1e-9)


def test_the_largest_design_may_have_too_many_sets_of_generators_to_be_evaluated():
    units = [flat_load().generators[0].replace(name=name, forced_outage_rate=0) for name in "abc"]
    search = {name: [0, 16, 16] for name in "abc"}
    study = flat_load(generators=units, dispatch={"commitment": "cheapest"}, search=search, battery=None)
    sizing = resized(study, None, 1, silent)
    assert (sum(sizing.counts.values()), sizing.proven) == (16, True)


def test_a_screen_that_overstates_costs_is_found_out(designs, monkeypatch):
    true = estimates.present_costs
    random = np.random.default_rng(0)

    def overstated(study, counts, totals):
        return true(study, counts, totals * random.uniform(1.1, 1.25, (len(counts), 1)))

    monkeypatch.setattr(estimates, "present_costs", overstated)
    sizing = size(village(), threads=1)
    assert (sizing.counts, sizing.proven) == (cheapest(designs)[0].counts, True)


def test_short_simulations_rule_out_what_the_floors_cannot_and_no_more(monkeypatch):
    battery = {"capacity_kwh": 300, "charge_kw": 100, "discharge_kw": 100}
    search = {"diesel": [2, 3], "wind": [1, 2], "battery": [1, 3, 2]}
    study = village(336, battery=battery, dispatch={"reserve_kw": 5}, search=search, limits={"lolf_per_year": 8})
    monkeypatch.setattr(hardest_year, "_RUNS", ())
    without = size(study)
    monkeypatch.setattr(hardest_year, "_RUNS", (512,))
    monkeypatch.setattr(hardest_year, "_MOST_TIME", np.inf)
    sizing = size(study, threads=2)
    assert [each.counts for each in sizing.ranking] == [each.counts for each in without.ranking]
    assert sizing.proven and sizing.result == evaluate(sizing.study)
    assert sizing.evaluated < without.evaluated
    assert sizing.to_dict() == size(study, threads=1).to_dict()
