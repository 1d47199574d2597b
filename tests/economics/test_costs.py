import numpy as np
import pytest
from builders import study_of

from skerry import evaluate
from skerry.economics import Usage, capital_cost, cash_flow, present_cost
from skerry.errors import InputError


def costed(economics=None, **generator):
    unit = {"name": "diesel", "count": 2, "rated_kw": 100, "capital_cost": 1000, **generator}
    return study_of(np.ones(24), generators=[unit], economics={"years": 20, "discount_rate": 0.07, **(economics or {})})


@pytest.mark.parametrize("life_years", [0.3, 1, 3.5, 5, 20 / 3, 20, 25])
@pytest.mark.parametrize("rate", [0, 0.07, -0.02])
def test_replacements_and_salvage_one_by_one(life_years, rate):
    times = [life_years * number for number in range(1, 100) if life_years * number < 20 - 1e-9]
    left = len(times) + 1 - 20 / life_years
    expected = 2000 + 1600 * (sum((1 + rate) ** -time for time in times) - left * (1 + rate) ** -20)
    study = costed({"discount_rate": rate}, life_years=life_years, replacement_cost=800)
    assert present_cost(study, Usage()) == pytest.approx(expected)
    flows = cash_flow(study, Usage())
    assert flows["present_value"].sum() == pytest.approx(expected)
    assert flows.query("kind == 'replacement'")["amount"].sum() == pytest.approx(1600 * len(times))


def test_fuel_and_upkeep_are_paid_at_each_year_s_end():
    study = costed(
        {"fuel_price_per_l": 2, "fuel_escalation": 0.03}, maintenance_per_year=10, maintenance_per_running_hour=0.5
    )
    expected = 2000 + sum((20 + 150 + 2 * 400 * 1.03 ** (year - 1)) / 1.07**year for year in range(1, 21))
    assert present_cost(study, Usage({"diesel": 300.0}, {"diesel": 400.0})) == pytest.approx(expected)


def test_the_shorter_life_counts_and_units_take_turns():
    study = costed(life_years=10, life_running_hours=8000)
    assert present_cost(study, Usage({"diesel": 4000.0})) == pytest.approx(present_cost(costed(life_years=4), Usage()))
    assert present_cost(study, Usage({"diesel": 100.0})) == pytest.approx(2000 + 2000 / 1.07**10)


def test_installed_units_cost_no_capital():
    assert [capital_cost(costed(installed=units)) for units in (0, 1, 5)] == [2000, 1000, 0]


def one_by_one(first_years, life_years, rate, *, bought):
    """The replacements less the salvage of a unit that costs 1, over 20 years."""
    times = [time for number in range(200) if (time := first_years + number * life_years) < 20 - 1e-9]
    left = (first_years + len(times) * life_years - 20) / life_years if times or bought else 0
    return sum((1 + rate) ** -time for time in times) - left * (1 + rate) ** -20


@pytest.mark.parametrize(
    ("life_years", "age_years"), [(25, 0), (25, 5), (25, 15), (7, 2.5), (7, 7), (7, 30), (0.3, 0.1)]
)
@pytest.mark.parametrize("installed", [1, 2, 5])
@pytest.mark.parametrize("rate", [0, 0.07])
def test_installed_units_are_replaced_sooner_and_salvaged_only_then(life_years, age_years, installed, rate):
    old = min(installed, 2)
    expected = old * one_by_one(max(life_years - age_years, 0), life_years, rate, bought=False)
    expected += (2 - old) * (1 + one_by_one(life_years, life_years, rate, bought=True))
    unit = {"installed": installed, "installed_age_years": age_years}
    by_calendar = costed({"discount_rate": rate}, life_years=life_years, **unit)
    by_hours = costed({"discount_rate": rate}, life_running_hours=3000 * life_years, **unit)
    for study in (by_calendar, by_hours):
        assert present_cost(study, Usage({"diesel": 6000.0})) == pytest.approx(1000 * expected)
        assert cash_flow(study, Usage({"diesel": 6000.0}))["present_value"].sum() == pytest.approx(1000 * expected)


@pytest.mark.parametrize("age_years", [0, 3, 40])
def test_more_use_of_installed_units_never_costs_less_and_none_costs_nothing(age_years):
    study = costed(installed=2, installed_age_years=age_years, life_running_hours=30_000)
    costs = present_cost(study, Usage({"diesel": np.linspace(0, 17_520, 2000)[:, None]}))
    assert costs[0] == 0
    assert (np.diff(costs) >= -1e-9).all()


def test_fixed_costs_count_and_a_grant_does_not():
    study = costed({"fixed_capital_cost": 500, "fixed_cost_per_year": 30, "grant": 900})
    expected = 2500 + 30 * (1 - 1.07**-20) / 0.07
    assert capital_cost(study) == 2500
    assert present_cost(study, Usage()) == pytest.approx(expected)
    assert cash_flow(study, Usage())["present_value"].sum() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("base", "words"),
    [({"deisel": 1}, "Did you mean diesel"), *(({"diesel": n}, "whole number") for n in (-1, 1.5, True))],
)
def test_a_bad_base_is_refused(base, words):
    with pytest.raises(InputError, match=words):
        costed().replace(base=base)


def test_fade_that_does_not_follow_the_age_is_said():
    battery = {"installed": 1, "installed_age_years": 4, "capacity_kwh": 10, "life_years": 10}
    study = costed({"years": 2, "battery_fade": 0.02}).replace(battery=battery)
    assert any("as if it were new" in note for note in evaluate(study).notes)
