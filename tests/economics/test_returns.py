import numpy as np
import pytest
from builders import study_of

from skerry.economics import CashFlow, Returns, Usage, payments_of, present_cost


def returns_of(*amounts, rate=0.0):
    return Returns(CashFlow.yearly(np.array(amounts)), rate)


def test_the_example_of_homer_s_knowledge_base():
    returns = returns_of(-250_000, *[55_000] * 10, rate=0.06)
    assert returns.irr == pytest.approx(0.1768, abs=5e-5)
    assert returns.roi == pytest.approx(0.22)
    assert returns.simple_payback_years == pytest.approx(250 / 55)
    assert returns.discounted_payback_years == pytest.approx(5.472, abs=5e-4)
    assert returns.net_present_value == pytest.approx(154_805, abs=0.5)
    assert returns.relapse_year is None


@pytest.mark.parametrize(
    ("amounts", "payback", "irr"),
    [
        ((-100, 50), None, -0.5),
        ((-100, 100), 1, 0),
        ((-100, -5, -5), None, None),
        ((0, 0, 0), None, None),
        ((0, 5, 5), 0, None),
        ((100, 5, 5), 0, None),
        ((100, -110), None, None),  # A loan at 10%, which is no return.
        ((0, -100, 200), 1.5, 1),
        ((-1, 5000), 0.0002, 4999),
        ((-100, 230, -132), 100 / 230, None),  # Its roots are 10% and 20%.
        ((-100, 170, -30), 100 / 170, 0.5),  # Its roots are -80% and 50%.
    ],
)
def test_a_figure_that_does_not_exist_is_absent(amounts, payback, irr):
    returns = returns_of(*amounts)
    assert (returns.simple_payback_years, returns.irr) == pytest.approx((payback, irr))


def test_several_roots_are_all_found():
    assert returns_of(-100, 230, -132).rates == pytest.approx((0.1, 0.2))


def test_payback_is_the_first_crossing_and_a_relapse_is_named():
    returns = returns_of(-100, 80, 80, -150, 80, 80)
    assert (returns.simple_payback_years, returns.relapse_year) == (1.25, 3)


@pytest.mark.parametrize("rate", [0, 0.07, -0.02])
def test_the_payments_discount_to_the_net_present_cost_at_any_rate(rate):
    unit = {
        "rated_kw": 9,
        "count": 3,
        "installed": 1,
        "installed_age_years": 9,
        "capital_cost": 1000,
        "life_years": 3.7,
    }
    economics = {"discount_rate": rate, "fuel_price_per_l": 2, "fuel_escalation": 0.01, "fixed_cost_per_year": 70}
    study, usage = study_of(np.ones(24), generators=[unit], economics=economics), Usage(fuel_l={"generator": 50.0})
    for other in (rate, 0.15):
        expected = present_cost(study.with_changes({"economics.discount_rate": other}), usage)
        assert -payments_of(study, usage).by_year(other).sum() == pytest.approx(expected, rel=1e-9)
