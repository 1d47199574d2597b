"""Every bound against brute force, on random studies that mix all strategies and options."""

import numpy as np
import pytest
from builders import study_of
from sizing_cases import cheapest, every_design, random_ranges, random_real_plant, random_weather_years, village

from skerry import evaluate
from skerry.reliability.results.limits import check_limits
from skerry.sizing.bounds import envelope
from skerry.sizing.bounds.floors import LOLE_H, LOST_KWH, Floors
from skerry.sizing.bounds.stages import FLOORED, Bounds
from skerry.sizing.front import front
from skerry.sizing.memo import Memo
from skerry.sizing.search import size_with
from skerry.sizing.space import Space
from skerry.work import silent


def bounds_of(study, method=None):
    """With next to no margin for the exact method's grid, so that the margin hides no fault."""
    space = Space(study.with_changes({"exact.tolerance": 1e-3}))
    bounds = Bounds(space, method, Memo(), 1, silent)
    stages = [bounds.of(space.everything(), stage) for stage in range(FLOORED + 1)]
    # A goal that wants a design only while nothing new is known of it makes each of the closer checks worth trying.
    return [*stages, [bounds.closer(bound.design, bound.__eq__) for bound in stages[-1]]]


def with_ageing_pv(study, seed):
    """The search, and not the study's own design, brings in the PV. It is clipped, and may be replaced part way."""
    random = np.random.default_rng(seed)
    pv = {"name": "sun", "count": 0, "rated_kw": 90, "capital_cost": 20_000, "forced_outage_rate": 0.1 * (seed % 2)}
    pv |= {"inverter_kw": random.uniform(40, 90), "degradation_per_year": 0.1, "life_years": random.uniform(2, 8)}
    search = {"big": [0, 2], "sun": [0, 4, 2], "battery": [0, 2, 2]}
    return study.replace(pv=[pv | {"repair_hours": 10}], search=search).with_changes({"economics.years": 6})


@pytest.mark.parametrize(
    ("seed", "ages"), [*((seed, False) for seed in range(32)), *((seed, True) for seed in range(8))]
)
def test_no_bound_exceeds_what_evaluation_finds_and_the_proof_finds_the_cheapest(seed, ages):
    check_bounds_and_proof(with_ageing_pv(random_ranges(seed), seed) if ages else random_ranges(seed))


@pytest.mark.parametrize("seed", range(12))
def test_the_bounds_and_the_proof_hold_for_a_real_plant(seed):
    check_bounds_and_proof(random_real_plant(seed))


@pytest.mark.parametrize("seed", range(4))
def test_the_bounds_and_the_proof_hold_for_limits_on_a_bad_weather_year(seed):
    check_bounds_and_proof(random_weather_years(seed))


def test_the_bounds_and_the_proof_hold_without_generators():
    battery = {"planned_outage_h": 200, "capacity_kwh": 400, "charge_kw": 200, "discharge_kw": 200}
    tables = {"grid": {"import_kw": 90, "price_per_kwh": 0.3}, "dispatch": {"grid_forming": True}}
    search = {"wind": [0, 2, 2], "battery": [0, 2, 2], "reserve_soc": [0, 0.5]}
    check_bounds_and_proof(village(72, generators=[], battery=battery, search=search, limits={"lole_h": 500}, **tables))


def check_bounds_and_proof(study):
    # Sizing leaves out soc_initial, which the test of each floor keeps.
    designs = list(every_design(study.with_changes({"battery.soc_initial": None}) if study.battery else study))
    for stage in bounds_of(study):
        for bound, (design, result, _) in zip(stage, designs, strict=True):
            assert bound.lole_h <= result.lole_h, design.counts
            assert bound.loee_kwh <= result.loee_kwh, design.counts
            assert bound.violation <= sum(max(check.excess, 0) for check in check_limits(study.limits, result)) + 1e-9
            assert bound.cost <= result.net_present_cost, design.counts

    sizing, best = size_with(Memo(), study, search="proven", threads=1, brief=True), cheapest(designs)
    assert sizing.complete
    assert sizing.proven == sizing.feasible == (best is not None)
    assert best is None or sizing.result.net_present_cost == pytest.approx(best[1].net_present_cost, rel=1e-9)


@pytest.mark.parametrize("studies", [random_ranges, random_real_plant])
@pytest.mark.parametrize("seed", [4, 5])
def test_no_design_is_missing_from_the_front(studies, seed):
    study = studies(seed).replace(limits={}).with_changes({"battery.soc_initial": None})
    points = front(study, search="proven", threads=1, enough_lole_h=0).points
    found = np.array([(point.cost, point.result.lole_h, point.result.loee_kwh) for point in points])
    for design, result, _ in every_design(study):
        own = np.array([result.net_present_cost, result.lole_h, result.loee_kwh])
        assert (found <= own + 1e-9 * np.abs(own)).all(axis=1).any(), design.counts


@pytest.mark.parametrize("studies", [random_ranges, random_real_plant])
@pytest.mark.parametrize("seed", range(100, 124))
def test_each_floor_is_under_the_figure_that_it_bounds(studies, seed):
    check_each_floor(studies(seed))


def check_each_floor(study):
    """They are tightest for a battery that starts full."""
    study = study.with_changes({"economics.load_growth": 0, "economics.battery_fade": 0})
    source, inverter = Floors(Space(study).largest), study.dispatch.inverter_efficiency
    for design, result, _ in every_design(study):
        counts = tuple(design.counts.values())
        for (row,) in (*source.quick([counts]), source.hour_by_hour(counts), own_floors(design)):
            least = row * (1 - 1e-3) - 1e-6
            assert least[LOLE_H] <= result.lole_h, design.counts
            assert least[LOST_KWH] <= result.loee_kwh / inverter, design.counts


def own_floors(design):
    return Floors(design, schedules=True).hour_by_hour(tuple(design.counts.values()))


def test_the_loss_floor_knows_failures_while_running_and_planned_outages():
    unit = {"rated_kw": 100, "running_hours_to_failure": 900, "repair_hours": 100}
    always_runs = study_of([50] * 8760, generators=[unit])
    assert own_floors(always_runs)[0, LOLE_H] == pytest.approx(8760 * 100 / 1000, rel=0.02)
    overhauled = study_of([50] * 8760, generators=[{"rated_kw": 100, "planned_outage_h": 300}])
    assert own_floors(overhauled)[0, LOLE_H] == pytest.approx(300)


def test_the_floors_allow_for_an_overhaul_that_ends_a_long_repair():
    unit = {"rated_kw": 100, "running_hours_to_failure": 2000, "repair_hours": 1000, "planned_outage_h": 10}
    study = study_of([50] * 3 * 8760, generators=[unit])
    lole_h = evaluate(study).lole_h
    assert 0.9 * lole_h < Floors(study).hour_by_hour((1,))[0, LOLE_H] <= lole_h < 0.95 * 8760 / 3


def test_the_loss_floor_knows_that_a_long_outage_drains_the_battery():
    # The bank carries 50 kW for 4 of the window's 10 hours.
    unit = {"rated_kw": 100, "outage_windows": [{"start_h": 20, "duration_h": 10}]}
    study = study_of([50] * 48, generators=[unit], battery={"capacity_kwh": 200}, dispatch={"strategy": "standby"})
    assert own_floors(study)[0, LOLE_H] == pytest.approx(6 * 8760 / 48)


@pytest.mark.parametrize("seed", range(5))
def test_a_bank_with_sampled_outages_is_under_its_envelope_as_often_as_claimed(seed):
    random, runs, fails, repairs = np.random.default_rng(seed), 20_000, 0.05, 0.2
    net_kw = random.normal(8, 30, 60)
    service = envelope.Service(np.full(60, 0.8), np.full(60, 1 - fails), np.full(60, 0.2))
    most, held = envelope.most_charge(envelope.Storage(80.0, 30.0, 1e9, 1.0, 1.0), service, net_kw, *np.zeros((2, 60)))
    up, stored_kwh = random.random(runs) > 0.2, np.full(runs, 80.0)
    for net, most_kwh, claimed in zip(net_kw, most, held, strict=True):
        assert np.mean(up & (stored_kwh <= most_kwh + 1e-9)) >= claimed - 4 * 0.5 / runs**0.5
        stored_kwh = np.where(up, np.clip(stored_kwh - max(net, -30), 0, 80), stored_kwh)
        up = random.random(runs) < np.where(up, 1 - fails, repairs)


def test_the_bounds_follow_pv_as_it_degrades():
    pv = {"name": "sun", "rated_kw": 80, "degradation_per_year": 0.1}
    diesel = {"rated_kw": 100, "fuel_slope_l_per_kwh": 0.25}
    tables = {"economics": {"years": 5, "fuel_price_per_l": 1}, "search": {"sun": [1, 1]}}
    study = study_of([100] * 24, {"pv_per_kw": [1] * 24}, pv=[pv], generators=[diesel], **tables)
    ((_, result, _),), (bound,) = every_design(study), bounds_of(study)[-1]
    assert 0.99 * result.net_present_cost < bound.cost <= result.net_present_cost


def test_the_bounds_are_tight_enough_to_be_of_use():
    study = village(24 * 28).replace(limits={})
    pairs = zip(bounds_of(study)[-1], every_design(study), strict=True)
    assert min(bound.cost / result.net_present_cost for bound, (_, result, _) in pairs) > 0.9


@pytest.mark.parametrize(
    ("method", "tables"),
    [
        ("multistate", {}),
        ("hybrid", {}),
        (None, {"dispatch": {"ramp_fraction_per_h": 0.5}}),
        (None, {"load_points": [{"name": "homes", "noise_fraction": 0.1}]}),
    ],
)
def test_only_fixed_costs_bound_what_the_arguments_do_not_cover(method, tables):
    stage, *_, closer = bounds_of(village(**tables), method)
    assert stage == closer
    assert not any(bound.violation or bound.lole_h for bound in stage)
