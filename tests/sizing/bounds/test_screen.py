"""The screen's costs and the short simulations, against closed forms and full evaluations."""

import numpy as np
import pytest
from builders import random_study, real_study, study_of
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


def solar_day(battery, **economics):
    """The same day all through, whose night takes 120 kWh. A battery that has less needs the diesel."""
    diesel = {"rated_kw": 20, "fuel_slope_l_per_kwh": 0.3}
    tables = {"pv": [{"rated_kw": 50}], "generators": [diesel], "battery": {"capacity_kwh": 10} | battery}
    tables |= {"economics": {"years": 12, "fuel_price_per_l": 1, "battery_fade": 0.04} | economics}
    return study_of([10] * 24, {"pv_per_kw": [0] * 6 + [1] * 12 + [0] * 6}, search={"battery": [12, 18, 2]}, **tables)


@pytest.mark.parametrize("life", [{}, {"life_years": 8}, {"lifetime_throughput_kwh": 22_000}])
def test_the_margin_covers_a_battery_that_suffices_until_it_has_faded(life):
    study = solar_day(life)
    for (bound, _), (_, result, _) in zip(screened(study), every_design(study), strict=True):
        assert bound.cost <= result.net_present_cost


@pytest.mark.parametrize("life", [{"life_years": 8}, {"lifetime_throughput_kwh": 23_500}])
def test_a_design_that_fails_only_before_its_battery_is_replaced_is_ruled_out_by_that_year(life):
    study = solar_day(life | {"capital_cost": 100}, years=10).replace(generators=[], limits={"lole_h": 1})
    sizing = size(study, threads=1)
    assert (sizing.counts, sizing.proven) == (cheapest(every_design(study))[0].counts, True)
    assert np.isfinite(sizing.costs_tried).all()


def test_the_margin_covers_a_replacement_that_could_fall_in_the_year_before(monkeypatch):
    # With no fade in its first year, the bank gives 120 kWh a night. It is then worn out just before the year ends.
    study = solar_day({"lifetime_throughput_kwh": 0.999 * 365 * 10}, years=2).replace(search={"battery": [12, 12]})
    true = screen.run_lanes
    monkeypatch.setattr(screen, "run_lanes", lambda *given: 0.998 * true(*given))
    ((bound, likely),), ((_, result, _),) = screened(study), every_design(study)
    assert bound.cost <= result.net_present_cost < 0.1 * likely.cost


def test_the_margins_cover_blackouts_that_come_only_once_an_outage_has_drained_the_battery():
    unit = {"rated_kw": 100, "forced_outage_rate": 0.3, "repair_hours": 40, "trips_per_1000_h": 1}
    tables = {"dispatch": {"strategy": "standby"}, "battery": {"capacity_kwh": 600}, "search": {"diesel": [3, 3]}}
    study = flat_load(unit=unit | {"rated_kw": 80}, **tables)
    ((_, result, _),) = every_design(study)
    ((bound, _),) = screened(study.replace(limits={"blackouts_per_year": result.blackouts_per_year}))
    assert not bound.violation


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
