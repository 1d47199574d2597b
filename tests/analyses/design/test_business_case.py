"""A flat load of 100 kW, and PV that covers it for six hours a day."""

import numpy as np
import pytest
from builders import study_of

from skerry import analyse, evaluate
from skerry.analyses.business import base_of
from skerry.charts.analyses import charts_of
from skerry.samples import load_sample

SUN = np.isin(np.arange(24), range(9, 15))
SAVED_L = 0.3 * 100 * 6 * 365
ANNUITY = (1 - 1.06**-20) / 0.06
GAIN = 1.5 * SAVED_L - 3000


def town(diesel=None, pv=None, economics=None, sun=SUN, **tables):
    unit = {"name": "diesel", "installed": 1, "rated_kw": 200, "fuel_slope_l_per_kwh": 0.3, "capital_cost": 100_000}
    array = {"name": "solar", "rated_kw": 100, "capital_cost": 500_000, "maintenance_per_year": 3000}
    return study_of(
        np.full(len(sun), 100),
        {"pv_per_kw": sun},
        **{"generators": [unit | (diesel or {})], "pv": [array | (pv or {})], **tables},
        economics={"discount_rate": 0.06, "fuel_price_per_l": 1.5, **(economics or {})},
    )


def case(*arguments, **tables):
    study = town(*arguments, **tables)
    answer = analyse(study, "business-case", threads=1)
    assert charts_of("business-case", study, answer)
    return answer


def says(answer, words):
    return words in " ".join(answer.findings)


def test_closed_forms_with_a_grant_fixed_costs_and_a_tariff():
    money = {"grant": 100_000, "fixed_capital_cost": 40_000, "fixed_cost_per_year": 9000, "tariff_per_kwh": 0.5}
    answer = case(economics=money)
    running = 3 * 1.5 * SAVED_L + 3000 + 9000
    expected = {
        "net_present_saving": GAIN * ANNUITY - 400_000,
        "simple_payback_years": 400_000 / GAIN,
        "roi": GAIN / 400_000,
        "fuel_saved_l": SAVED_L,
        "co2_avoided_kg": 2.68 * SAVED_L,
        "break_even_tariff_per_kwh": (440_000 / ANNUITY + running) / 876_000,
        "owner_simple_payback_years": 440_000 / (438_000 - running),
        "owner_net_present_value": (438_000 - running) * ANNUITY - 440_000,
    }
    assert {key: answer.values[key] for key in expected} == pytest.approx(expected)
    irr = answer.values["irr"]
    assert GAIN * (1 - (1 + irr) ** -20) / irr == pytest.approx(400_000)
    last = answer.tables["cash_flow"].iloc[-1]
    assert last["cumulative_discounted_saving"] == pytest.approx(expected["net_present_saving"])
    paybacks = [400_000 / (price * SAVED_L - 3000) for price in (0.75, 1.125, 1.5, 1.875, 2.25)]
    assert answer.tables["fuel_prices"]["simple_payback_years"].tolist() == pytest.approx(paybacks)


def test_years_that_differ():
    changes = {"pv": {"degradation_per_year": 0.01}, "economics": {"load_growth": 0.02, "years": 6, "grant": 1000}}
    study = town(**changes)
    tariff = analyse(study, "business-case").values["break_even_tariff_per_kwh"]
    values = analyse(study.with_changes({"economics.tariff_per_kwh": tariff}), "business-case").values
    saved_l = SAVED_L * 0.99 ** np.arange(6)
    assert values["fuel_saved_l"] == pytest.approx(saved_l.mean())
    assert values["net_present_saving"] == pytest.approx((1.5 * saved_l - 3000) @ 1.06 ** -np.arange(1, 7) - 499_000)
    assert values["owner_net_present_value"] == pytest.approx(0, abs=1e-3)
    assert values["revenue_per_year"] == pytest.approx(tariff * 876_000 * np.mean(1.02 ** np.arange(6)))


def test_at_the_irr_both_designs_cost_the_same_with_replacements_between_year_ends():
    study = town({"life_running_hours": 50_000, "installed_age_years": 2}, {"life_years": 12.5})
    at_irr = study.with_changes({"economics.discount_rate": analyse(study, "business-case").values["irr"]})
    assert evaluate(at_irr).net_present_cost == pytest.approx(
        evaluate(at_irr.with_counts({"solar": 0})).net_present_cost
    )


@pytest.mark.parametrize(
    ("changes", "absent", "words"),
    [
        ({"pv": {"count": 0}}, "simple_payback_years irr", "the same as today's plant"),
        ({"pv": {"capital_cost": 5e6}}, "simple_payback_years discounted_payback_years", "does not pay back"),
        ({"pv": {"capital_cost": 1.5e6}}, "discounted_payback_years", "does not pay back within the 20 years"),
        ({"pv": {"capital_cost": 0}}, "irr", "new units of solar have no price"),
        ({"economics": {"fuel_price_per_l": 0}}, "simple_payback_years irr", "not recovered at any rate"),
        ({"economics": {"grant": 600_000}}, "irr", "grant is more than"),
        ({"pv": {"capital_cost": 3e6, "life_years": 40}}, "", "only by the salvage"),
        ({"pv": {"life_years": 7}}, "", "negative again in year 7"),
        ({"diesel": {"rated_kw": 60, "count": 2}}, "", "people are in the dark"),
        ({"diesel": {"count": 0}}, "", "75% less energy than today's plant"),
        ({"generators": []}, "net_present_saving irr", "has no generator"),
    ],
)
def test_what_is_absent_or_misleading_is_explained(changes, absent, words):
    answer = case(**changes)
    assert not set(absent.split()) & set(answer.values)
    assert says(answer, words)
    assert "break_even_tariff_per_kwh" in answer.values


NEW = {"installed": 0, "count": 0, "rated_kw": 60, "forced_outage_rate": 0.05, "repair_hours": 10}


@pytest.mark.parametrize(
    ("tables", "units"),
    [
        # Two units are needed. With 3, 4 and 5, fewer are in service for 63.5, 4.2 and 0.26 hours a year.
        ({"limits": {"lole_h": 5, "renewable_share": 0.2}, "search": {"diesel": [0, 0]}}, 4),
        ({"limits": {"lole_h": 1}}, 5),
        ({}, 2),
        ({"base": {"diesel": 7}}, 7),
    ],
)
def test_the_base_when_nothing_is_installed(tables, units):
    assert base_of(town(NEW, **tables)).study.counts == {"diesel": units, "solar": 0}


def test_a_group_left_out_of_the_base_has_its_installed_units():
    assert base_of(town(base={"solar": 3})).study.counts == {"diesel": 1, "solar": 3}


def test_no_generators_alone_meet_the_limits():
    fire = {"name": "fire", "groups": ["diesel"], "per_year": 5, "repair_hours": 20}
    answer = case(NEW, limits={"lole_h": 5}, common_outages=[fire])
    assert says(answer, "no design of generators alone meets the limits")
    assert "net_present_saving" not in answer.values


def test_a_poor_and_a_good_weather_year():
    sun = np.concatenate([np.tile(SUN, days) * strength for days, strength in ((365, 0.6), (366, 1.0))])
    answer = case(sun=sun)
    assert answer.values["poor_weather_payback_years"] == pytest.approx(500_000 / (0.6 * 1.5 * SAVED_L - 3000))
    assert answer.values["good_weather_payback_years"] == pytest.approx(500_000 / GAIN)
    assert says(answer, "weather of 2023, the poorest")


def test_a_base_that_would_buy_oversized_generators_is_pointed_out():
    large = {"rated_kw": 500, "min_load_fraction": 0.4}
    assert says(case(large | {"installed": 0}), "50% of the generators' output is dumped")
    assert not says(case(large), "is dumped")


def test_no_base_is_searched_for_where_nothing_has_a_price():
    assert "nothing has a price" in base_of(load_sample("song-2019")).reason
