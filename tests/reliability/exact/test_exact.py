import numpy as np
import pytest
from builders import STRATEGIES, random_study, study_of, weather
from twin_year import expected_year

import skerry
from skerry.reliability.exact import method as exact
from skerry.reliability.exact import passes
from skerry.reliability.exact.cells import Grid
from skerry.reliability.exact.state_space import state_space_of
from skerry.reliability.exact.states import states_of
from skerry.reliability.plant.model import plant_of
from skerry.reliability.simulation.warm_up import warm_up

LOSS = ["lole_h", "loee_kwh", "lolf_per_year"]


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_equals_the_twin_that_keeps_every_charge_apart(strategy):
    failing = {"forced_outage_rate": 0.2, "repair_hours": 4}
    fuel = {"fuel_intercept_l_per_kwh": 0.08, "fuel_slope_l_per_kwh": 0.25}
    study = study_of(
        np.resize([60, 100, 140, 80], 24),
        {"pv_per_kw": np.resize([0, 0, 0.5, 1, 1, 0], 24)},
        generators=[{"name": "diesel", "count": 2, "rated_kw": 60, "min_load_fraction": 0.5, **fuel, **failing}],
        pv=[{"name": "pv", "rated_kw": 120}],
        battery={"capacity_kwh": 130, "charge_kw": 40, "discharge_kw": 70, "soc_initial": 1, **failing},
        dispatch={"strategy": strategy, "off_peak_charge_kw": 20},
        exact={"tolerance": 1e-5},
    )
    result = skerry.evaluate(study, "exact")
    for key, value in expected_year(study, passes=4).items():
        assert getattr(result, key) in (None, pytest.approx(value, rel=1e-5)), key


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("seed", range(4))
def test_agrees_with_monte_carlo_with_minimum_load(strategy, seed):
    study = random_study(seed, strategy=strategy)
    study = study.with_changes({f"{group.name}.min_load_fraction": 0.4 for group in study.generators})
    expected, sampled = skerry.evaluate(study, "exact"), skerry.evaluate(study, "monte-carlo", 1000, seed)
    for key in [*LOSS, "fuel_l", "net_present_cost"]:
        if key in sampled.upper_bounds:
            assert getattr(expected, key) <= getattr(sampled, key)
        else:
            slack = 4 * sampled.standard_error.get(key, 0) + expected.grid_error.get(key, 0)
            assert getattr(sampled, key) == pytest.approx(getattr(expected, key), abs=slack + 1e-6), key
    # A thousand years pin these down far more closely than the 1% that the grid is refined to, or never see them.
    for key in ["battery_discharged_kwh", "curtailed_kwh", "dumped_kwh"]:
        slack = 4 * sampled.standard_error.get(key, 0) + 0.01 * max(getattr(expected, key), 1e-6 * expected.demand_kwh)
        assert getattr(sampled, key) == pytest.approx(getattr(expected, key), abs=slack), key


@pytest.mark.parametrize("seed", range(100, 112))
def test_default_grid_is_within_one_percent_of_a_much_finer_one(seed):
    study = random_study(seed, 730)
    default, fine = skerry.evaluate(study), skerry.evaluate(study.with_changes({"exact.tolerance": 0.001}))
    for key in [*LOSS, "fuel_l", "net_present_cost"]:
        assert getattr(default, key) == pytest.approx(getattr(fine, key), rel=0.01, abs=1e-6), key


@pytest.mark.parametrize(("capacity_kwh", "charge_kw"), [(100, 10), (300, 100), (1000, 10)])
def test_a_battery_that_lasts_exactly_whole_hours(capacity_kwh, charge_kw):
    unit = {"name": "diesel", "rated_kw": 200, "forced_outage_rate": 0.05, "repair_hours": 3}
    battery = {"capacity_kwh": capacity_kwh, "charge_kw": charge_kw, "charge_efficiency": 0.9}
    study = study_of(np.full(24, 100), generators=[unit], battery=battery, dispatch={"strategy": "standby"})
    expected, sampled = skerry.evaluate(study, "exact"), skerry.evaluate(study, "monte-carlo", 4000)
    for key in LOSS:
        assert getattr(expected, key) == pytest.approx(getattr(sampled, key), abs=4 * sampled.standard_error[key]), key


@pytest.mark.parametrize("seed", range(8))
def test_probability_is_conserved(seed):
    """A load that no state can carry is lost with all the probability that there is."""
    study = random_study(seed, 2190)
    load_kw, series = weather(seed, 2190)
    load_kw[::100] = 1e5
    risk = skerry.evaluate(study.replace(site=study_of(load_kw, series).site), "exact").detail.hourly_risk
    assert risk[::100] == pytest.approx(1, abs=1e-11)
    assert ((risk >= 0) & (risk <= 1 + 1e-11)).all()


def test_a_large_fleet_gets_what_the_joint_states_would_give(monkeypatch):
    load_kw, series = weather(1, 1460)
    generators = [
        {
            "name": f"set {number}",
            "count": 2,
            "rated_kw": rated_kw,
            "min_load_fraction": 0.3,
            "fuel_intercept_l_per_kwh": 0.08,
            "fuel_slope_l_per_kwh": 0.2 + number / 50,
            "forced_outage_rate": 0.1,
            "repair_hours": 20,
        }
        for number, rated_kw in enumerate([21.3, 17.1, 12.9, 11.2, 7.7, 5.3])
    ]
    study = study_of(
        load_kw,
        series,
        generators=generators,
        pv=[{"name": "pv", "count": 2, "rated_kw": 30, "forced_outage_rate": 0.05, "repair_hours": 50}],
        load_points=[{"name": "town", "controllable_fraction": 0.05}],
    )
    joint = skerry.evaluate(study)
    monkeypatch.setattr(exact, "MOST_STATES_WITHOUT", 1024)
    large = skerry.evaluate(study)
    assert (large.method, large.lolf_per_year, large.mean_outage_h) == ("exact", None, None)
    assert "lolf_per_year" not in large.to_dict()
    for key in ["lole_h", "loee_kwh", "controlled_kwh"]:
        assert getattr(large, key) == pytest.approx(getattr(joint, key), rel=1e-9)
    for key in ["fuel_l", "generator_hours"]:
        assert getattr(large, key) == pytest.approx(getattr(joint, key), rel=0.002)


def test_repair_times_are_needed_only_where_they_matter():
    study = study_of(np.full(24, 100), generators=[{"name": "diesel", "rated_kw": 150, "forced_outage_rate": 0.1}])
    result = skerry.evaluate(study)
    assert (result.lole_h, result.lolf_per_year) == (pytest.approx(876), None)
    assert any("repair_hours for diesel" in note for note in result.notes)
    with pytest.raises(skerry.InputError, match=r"diesel.*Add repair_hours"):
        skerry.evaluate(study.replace(battery={"capacity_kwh": 100}))


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"dispatch": {"ramp_fraction_per_h": 0.5}}, "ramp limit"),
        ({"load_points": [{"name": "town", "noise_fraction": 0.1}]}, "random part"),
        (
            {
                "generators": [
                    {"name": f"{n}", "rated_kw": 9, "forced_outage_rate": 0.1, "repair_hours": 5} for n in range(13)
                ]
            },
            "combinations",
        ),
    ],
)
@pytest.mark.parametrize("method", [None, "exact"])
def test_monte_carlo_takes_over_and_says_why(changes, reason, method):
    result = skerry.evaluate(random_study(3, 48).replace(**changes), method, years=10)
    assert result.method == "monte-carlo"
    assert reason in result.notes[0]


def long_study(**changes):
    load_kw, series = weather(5, 4 * 8760)
    failing = {"forced_outage_rate": 0.05, "repair_hours": 20}
    return study_of(
        load_kw,
        series,
        generators=[{"name": "diesel", "count": 2, "rated_kw": 70, "start_failure": 0.02, **failing}],
        pv=[{"name": "solar", "rated_kw": 250}],
        battery={"capacity_kwh": 150},
    ).with_changes(changes)


# The second battery neither fills nor empties for months, so no segment can warm up to its charge.
@pytest.mark.parametrize("changes", [{}, {"battery.capacity_kwh": 3e5, "battery.soc_initial": 0.5}])
def test_a_long_series_gives_the_same_in_segments_and_on_any_threads(monkeypatch, changes):
    study = long_study(**changes)
    one, two = (skerry.evaluate(study, "exact", threads=threads) for threads in (1, 2))
    assert one.to_dict() == two.to_dict()
    monkeypatch.setattr(passes, "_MOST_SEGMENTS", 1)
    whole = skerry.evaluate(study, "exact")
    for key in [*LOSS, "generator_hours", "battery_discharged_kwh"]:
        assert getattr(one, key) == pytest.approx(getattr(whole, key), rel=1e-4), key
    assert one.detail.hourly_risk == pytest.approx(whole.detail.hourly_risk, abs=1e-4)


def test_progress_rises_over_all_grids():
    shares = []
    skerry.evaluate(long_study(), "exact", threads=2, progress=lambda share, _: shares.append(share))
    assert shares == sorted(shares)
    assert 0.5 < shares[-1] <= 1  # The first grid is a third of the work.


def loss_by_default(study):
    result = skerry.evaluate(study, "exact")
    return [getattr(result, key) for key in LOSS]


def course_and_all_states(study):
    plant, space = plant_of(study), state_space_of(study)
    start = warm_up(plant)
    return passes.Course(plant._replace(bank=start.bank), start.lead_h, 0.0), states_of(plant, space, space.size)


def loss_with_no_short_cut(study, levels):
    course, states = course_and_all_states(study)
    done = passes.follow_series(course, states, Grid(levels, 1e-20, 0.0))
    return done.totals[: len(LOSS)] * 8760 / course.plant.hours


@pytest.mark.parametrize("diesels", [2, 5])
def test_what_is_dropped_or_pooled_to_save_time_hardly_shows(diesels):
    load_kw, series = weather(2, 1460)
    failing = {"forced_outage_rate": 0.02, "repair_hours": 60}
    study = study_of(
        load_kw,
        series,
        generators=[{"name": "diesel", "count": diesels, "rated_kw": 60, "start_failure": 0.01, **failing}],
        pv=[{"name": "solar", "count": 8, "rated_kw": 25, **failing}],
        battery={"capacity_kwh": 100, **failing},
    )
    assert loss_by_default(study) == pytest.approx(loss_with_no_short_cut(study, 32), rel=0.003)


@pytest.mark.parametrize("seed", [12, 35])
def test_cycle_charging_is_not_upset_by_merging_the_likeliest_history(seed):
    """Here a generator's start in one week hangs on a small part of a level, on every grid up to 32 levels."""
    study = random_study(seed, strategy="cycle-charging")
    assert loss_by_default(study) == pytest.approx(loss_with_no_short_cut(study, 256), rel=0.005)


@pytest.mark.parametrize(("rate", "repair_hours"), [(0.0005, 6), (0.002, 24), (0.01, 100), (0.3, 2)])
def test_a_failed_battery_keeps_its_charges_apart_where_its_failures_cause_the_loss(rate, repair_hours):
    """Only the battery covers the evening peak, so its charge after a repair matters however seldom it fails."""
    load_kw, series = weather(3)
    evening = np.isin(np.arange(len(load_kw)) % 24, range(17, 22))
    study = study_of(
        70 + 0.3 * load_kw + 80 * evening,
        series,
        generators=[{"name": "diesel", "count": 2, "rated_kw": 70, "forced_outage_rate": 1e-5, "repair_hours": 5}],
        pv=[{"name": "solar", "rated_kw": 1500}],
        battery={"capacity_kwh": 1000, "forced_outage_rate": rate, "repair_hours": repair_hours},
    )
    assert loss_by_default(study) == pytest.approx(loss_with_no_short_cut(study, 128), rel=0.005)


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_design_that_is_always_dark_has_no_interruption_that_starts(strategy):
    unit = {"name": "diesel", "count": 2, "rated_kw": 10, "forced_outage_rate": 0.05, "repair_hours": 20}
    study = study_of(weather(1, 730)[0], generators=[unit], battery={"capacity_kwh": 100})
    result = skerry.evaluate(study.replace(dispatch={"strategy": strategy}), "exact")
    assert (result.lole_h, result.lolf_per_year, result.mean_outage_h) == (pytest.approx(8760), 0, None)


@pytest.mark.parametrize("seed", [0, 5])
def test_the_charge_that_is_kept_for_outages_is_divided_ever_more_finely(seed):
    """It is a quarter of the battery, and so would be one level on an even grid of two levels and on one of four."""
    load_kw, series = weather(seed, 8760)
    failing = {"forced_outage_rate": 0.04, "repair_hours": 48}
    study = study_of(
        load_kw,
        series,
        generators=[{"name": "diesel", "count": 3, "rated_kw": 110, **failing}],
        pv=[{"name": "solar", "count": 3, "rated_kw": 40, **failing}],
        battery={"capacity_kwh": 190, "forced_outage_rate": 0.01, "repair_hours": 72},
        dispatch={"reserve_soc": 0.24},
    )
    assert loss_by_default(study) == pytest.approx(loss_with_no_short_cut(study, 64), rel=0.005)


@pytest.mark.parametrize("strategy", ["load-following", "cycle-charging"])
def test_a_grid_that_takes_over_a_long_warm_up_gives_what_the_whole_one_would(strategy):
    load_kw, series = weather(3, 8760)
    failing = {"forced_outage_rate": 0.05, "repair_hours": 300}
    study = study_of(
        load_kw,
        series,
        generators=[{"name": "diesel", "count": 2, "rated_kw": 110, **failing}],
        pv=[{"name": "solar", "count": 1, "rated_kw": 500}],
        battery={"capacity_kwh": 1200, **failing},
        dispatch={"strategy": strategy},
    )
    (course, states), fine = course_and_all_states(study), Grid(64, 1e-12, 0.0)
    coarse = passes.follow_series(course, states, Grid(16, 1e-12, 0.0))
    assert coarse.late_cells["probability"].sum() == pytest.approx(1)
    resumed, whole = (passes.follow_series(course, states, fine, before=own) for own in (coarse, None))
    assert resumed.hourly[:168].sum(axis=0) == pytest.approx(whole.hourly[:168].sum(axis=0), rel=0.003)
    assert resumed.totals[:3] == pytest.approx(whole.totals[:3], rel=0.001)
