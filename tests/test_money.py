import numpy as np
import pytest

from skerry.money import ALL_DIGITS, money_text
from skerry.summary.cells import cell_text
from skerry.summary.words import split_unit


@pytest.mark.parametrize(
    ("amount", "currency", "unit", "text"),
    [
        (5_120_000, "$", "currency", "$5.12 million"),
        (np.float64(91.02), "$", "currency", "$91"),
        (0.34, "$", "currency/kWh", "$0.34 per kWh"),
        (1.4, "€", "currency/L", "€1.40 per litre"),
        (1.2e9, "RWF", "currency", "RWF~1.2 billion"),
        (999_990, "NZ$", "currency/year", "NZ$1 million per year"),
        (-496_049, "£", "currency", "-£496,000"),
        (2e6, "dollars", "currency", "2 million~dollars"),
        (0.00004, "Ksh", "currency", "Ksh~0.00004"),
        (-0.0, "", "currency", "0"),
    ],
)
def test_money_is_written_as_people_write_it(amount, currency, unit, text):
    assert money_text(amount, currency, unit) == text.replace("~", "\N{NO-BREAK SPACE}")


def test_a_planners_own_amount_keeps_its_digits():
    texts = [money_text(amount, "$", digits=ALL_DIGITS) for amount in (2_500_000, 1_234_567.5)]
    assert texts == ["$2.5 million", "$1,234,567.50"]


def test_a_card_and_a_cell_have_the_same_digits_as_a_sentence():
    assert split_unit("capital_cost", "$5.12 million") == ("$5.12", "million")
    assert split_unit("capital_cost", "$91") == ("$91", "")
    assert cell_text("cost_per_hour_avoided", 63.44) == "63.40"
