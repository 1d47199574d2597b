import numpy as np
import pytest
from builders import study_of

from skerry.economics import Usage, capital_cost, cash_flow, present_cost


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
