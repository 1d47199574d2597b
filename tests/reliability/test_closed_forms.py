"""Both chronological methods against answers that can be written down."""

import math

import numpy as np
import pytest
from builders import study_of
from scipy import stats

import skerry

both_methods = pytest.mark.parametrize("method", ["exact", "monte-carlo"])
FLAT_KW = np.full(8760, 100.0)
RATE, REPAIR_H = 0.1, 10
UNIT = {"name": "diesel", "rated_kw": 150, "forced_outage_rate": RATE, "repair_hours": REPAIR_H}
FORGETS = 1 - math.exp(-1 / (REPAIR_H * (1 - RATE)))
FAILS, MENDS = RATE * FORGETS, (1 - RATE) * FORGETS


def holds(study, method, years=2000, **expected):
    result = skerry.evaluate(study, method, years if method == "monte-carlo" else None)
    assert result.method == method
    for key, value in expected.items():
        slack = 4 * result.standard_error.get(key, 0) + 2 * result.grid_error.get(key, 0)
        assert getattr(result, key) == pytest.approx(value, rel=1e-9, abs=slack + 1e-9), key
        assert slack <= 0.1 * abs(value)
    return result


@both_methods
@pytest.mark.parametrize("hours", [24, 5000, 8760, 8784, 3 * 8760])
def test_one_unit_whatever_the_length_of_the_series(method, hours):
    fuel = {"fuel_intercept_l_per_kwh": 0.1, "fuel_slope_l_per_kwh": 0.2}
    holds(
        study_of(np.full(hours, 100), generators=[UNIT | fuel]),
        method,
        lole_h=876,
        loee_kwh=87_600,
        lolf_per_year=8760 * (1 - RATE) * FAILS,
        mean_outage_h=1 / MENDS,
        fuel_l=8760 * (1 - RATE) * (15 + 20),
        asai=0.9,
    )


@both_methods
def test_two_out_of_three(method):
    out = stats.binom(3, RATE).pmf
    result = holds(
        study_of(FLAT_KW, generators=[UNIT | {"count": 3, "rated_kw": 60}]),
        method,
        lole_h=8760 * (out(2) + out(3)),
        loee_kwh=8760 * (40 * out(2) + 100 * out(3)),
    )
    assert [cause.units_out for cause in result.causes] == [{"diesel": 2}, {"diesel": 3}]
    assert result.causes[0].lole_h == pytest.approx(8760 * out(2), rel=0.02)
    assert result.detail.hourly_risk.sum() == pytest.approx(result.lole_h)


@both_methods
@pytest.mark.parametrize("bridged_h", [1, 6, 20])
def test_a_standby_battery_bridges_the_first_hours_of_an_outage(method, bridged_h):
    study = study_of(
        FLAT_KW,
        generators=[UNIT | {"rated_kw": 10_000}],
        battery={"capacity_kwh": 100 * bridged_h + 50},
        dispatch={"strategy": "standby"},
    )
    outlasts = (1 - MENDS) ** bridged_h
    holds(study, method, lole_h=876 * outlasts, lolf_per_year=876 * MENDS * outlasts)


def test_a_rare_loss_is_still_found_within_the_tolerance():
    study = study_of(
        FLAT_KW,
        generators=[UNIT | {"rated_kw": 100_000}],
        battery={"capacity_kwh": 15_050},
        dispatch={"strategy": "standby"},
    )
    assert skerry.evaluate(study).lole_h == pytest.approx(876 * (1 - MENDS) ** 150, rel=0.01)


@both_methods
def test_a_grid_fails_at_random_and_in_its_windows(method):
    windows = [{"start_h": 22, "duration_h": 4, "every_h": 24}]
    grid = {"import_kw": 200, "price_per_kwh": 0.5, "forced_outage_rate": RATE, "repair_hours": REPAIR_H}
    imported_kwh = 365 * 20 * 100 * (1 - RATE)
    holds(
        study_of(FLAT_KW, grid=grid | {"outage_windows": windows}, economics={"years": 1}),
        method,
        lole_h=365 * (4 + 20 * RATE),
        imported_kwh=imported_kwh,
        net_present_cost=0.5 * imported_kwh,
    )


@both_methods
def test_an_inverter_costs_energy_and_capacity(method):
    study = study_of(FLAT_KW, generators=[{"name": "diesel", "rated_kw": 110}], dispatch={"inverter_efficiency": 0.8})
    holds(study, method, generated_kwh=110 * 8760, loee_kwh=12 * 8760, served_kwh=88 * 8760)


@both_methods
def test_controllable_load_is_curtailed_and_not_lost(method):
    study = study_of(
        np.resize([100, 150], 8760),
        generators=[{"name": "diesel", "rated_kw": 90}],
        load_points=[{"name": "town", "controllable_fraction": 0.2}],
    )
    holds(study, method, lole_h=4380, loee_kwh=30 * 4380, controlled_kwh=(10 + 30) * 4380)


@both_methods
@pytest.mark.parametrize(("soc_initial", "lole_h"), [(None, 8760), (1, 8750)])
def test_no_energy_comes_free_unless_the_study_gives_it(method, soc_initial, lole_h):
    holds(study_of(FLAT_KW, battery={"capacity_kwh": 1000, "soc_initial": soc_initial}), method, lole_h=lole_h)


@both_methods
@pytest.mark.parametrize(("summer_kw", "lole_h"), [(210, 0), (190, 438)])
def test_a_seasonal_battery_enters_the_year_as_it_leaves_it(method, summer_kw, lole_h):
    study = study_of(
        FLAT_KW,
        {"pv_per_kw": np.repeat([0, 1], 4380)},
        pv=[{"name": "pv", "rated_kw": summer_kw}],
        battery={"capacity_kwh": 5e6},
    )
    holds(study, method, lole_h=lole_h)


def test_an_interruption_over_new_year_is_one_interruption():
    load_kw = np.r_[200, 200, FLAT_KW[5:], 200, 200, 200]
    study = study_of(load_kw, generators=[{"name": "diesel", "rated_kw": 150}])
    holds(study, "exact", lolf_per_year=1, mean_outage_h=5)
    holds(study, "monte-carlo", lolf_per_year=1, longest_outage_h=5, loss_days=2)


def test_load_points_are_shed_in_order():
    study = study_of(
        np.resize([100, 50, 200, 50], 8760),
        generators=[{"name": "diesel", "rated_kw": 90}],
        load_points=[{"name": "works", "share": 0.3, "customers": 1}, {"name": "homes", "share": 0.7, "customers": 9}],
    )
    result = holds(
        study, "monte-carlo", saidi_h=(4380 + 9 * 2190) / 10, saifi_per_year=(4380 + 9 * 2190) / 10, caidi_h=1
    )
    works, homes = result.load_points
    assert (works.loee_kwh, homes.loee_kwh) == pytest.approx((2190 * (10 + 60), 2190 * 50))
    assert skerry.evaluate(study, "exact").saidi_h is None


def test_each_load_point_has_its_own_noise():
    points = [{"name": name, "share": 0.25, "noise_fraction": 0.2} for name in "abcd"]
    study = study_of(FLAT_KW, generators=[{"name": "diesel", "rated_kw": 110}], load_points=points)
    loee_kwh = 8760 * 10 * (stats.norm.pdf(1) - stats.norm.sf(1))
    holds(study, "monte-carlo", 100, lolp=stats.norm.sf(1), loee_kwh=loee_kwh)


def test_a_random_sun_follows_its_beta_law():
    sun = {"alpha": 2, "beta": 0.8, "first_hour": 6, "last_hour": 16}
    study = study_of(FLAT_KW, pv=[{"name": "pv", "rated_kw": 200}], random_sun=sun)
    holds(study, "monte-carlo", 100, lole_h=365 * (13 + 11 * stats.beta(2, 0.8).cdf(0.5)), pv_kwh=365 * 11 * 200 / 1.4)


def test_starts_hours_cycles_and_spill():
    study = study_of(
        np.resize([150, 0, 30], 8760),
        {"pv_per_kw": np.resize([0, 1, 0], 8760)},
        generators=[{"name": "diesel", "count": 2, "rated_kw": 100, "min_load_fraction": 0.9}],
        pv=[{"name": "pv", "rated_kw": 70}],
        battery={"capacity_kwh": 40, "lifetime_throughput_kwh": 30 * 2920 * 4, "life_years": 10},
    )
    # The battery fills in the first hour from forced output, so the sun of the second is all curtailed.
    holds(
        study,
        "monte-carlo",
        generator_starts=2 * 2920,
        generator_hours=2 * 2920,
        battery_cycles=0.75 * 2920,
        battery_life_years=4,
        curtailed_kwh=70 * 2920,
        dumped_kwh=0,
    )


@pytest.mark.parametrize("hours", [24, 168, 8760])
def test_an_outage_that_began_long_before_the_series_has_drained_the_battery(hours):
    unit = {"rated_kw": 1e6, "forced_outage_rate": 0.01, "repair_hours": 500}
    study = study_of(
        FLAT_KW[:hours], generators=[unit], battery={"capacity_kwh": 25_050}, dispatch={"strategy": "standby"}
    )
    mends = 0.99 * (1 - math.exp(-1 / 495))
    result, lole_h = skerry.evaluate(study), 87.6 * (1 - mends) ** 250
    assert (result.lole_h, result.lolf_per_year) == pytest.approx((lole_h, lole_h * mends), rel=0.01)


@pytest.mark.parametrize(("capacity_kwh", "bridged_h"), [(399.95, 3), (400, 4), (400.05, 4)])
def test_the_least_shortfall_counts(capacity_kwh, bridged_h):
    battery = {"capacity_kwh": capacity_kwh}
    study = study_of(
        FLAT_KW[:168], generators=[UNIT | {"rated_kw": 1e4}], battery=battery, dispatch={"strategy": "standby"}
    )
    holds(study, "exact", lole_h=876 * (1 - MENDS) ** bridged_h)


def test_a_battery_of_no_units_changes_nothing():
    study = study_of(
        np.r_[200, FLAT_KW[:46], 200],
        generators=[{"rated_kw": 150}],
        battery={"count": 0, "capacity_kwh": 1, "soc_initial": 1},
    )
    holds(study, "exact", lolf_per_year=182.5)


@pytest.mark.parametrize("method", ["exact", "monte-carlo"])
def test_arrays_that_are_broken_at_night_are_not_blamed(method):
    arrays = [{"name": "solar", "count": 12, "rated_kw": 1, "forced_outage_rate": RATE, "repair_hours": 5}]
    study = study_of(FLAT_KW, {"pv_per_kw": np.arange(len(FLAT_KW)) % 24 == 12}, generators=[UNIT], pv=arrays)
    result = skerry.evaluate(study, method, years=50)
    assert [(cause.units_out, cause.lole_h) for cause in result.causes] == [
        ({"diesel": 1}, pytest.approx(result.lole_h))
    ]


def test_the_one_array_that_carries_the_load_is_blamed():
    array = {"name": "solar", "rated_kw": 200, "forced_outage_rate": RATE, "repair_hours": 5}
    (cause,) = skerry.evaluate(study_of(FLAT_KW, {"pv_per_kw": np.ones(len(FLAT_KW))}, pv=[array])).causes
    assert (cause.units_out, cause.lole_h) == ({"solar": 1}, pytest.approx(8760 * RATE))
