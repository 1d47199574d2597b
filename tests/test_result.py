import pytest

from skerry.result import Result, format_figure, format_limit


@pytest.mark.parametrize(
    ("key", "value", "error", "text"),
    [
        ("lole_h", 6.8312, None, "6.83 h/year"),
        ("lole_h", 6.8312, 0.068, "6.83 ± 0.07 h/year"),
        ("lole_h", 6.8312, 0.96, "7 ± 1 h/year"),
        ("fuel_l", 3_942_123, 30, "3,940,000 L/year"),
        ("lcoe_per_kwh", 0.35831, 7.3e-6, "0.358 €/kWh"),
        ("asai", 0.999221, None, "99.922%"),
        ("loee_kwh", 0, None, "0 kWh/year"),
        ("loee_kwh", None, None, "not given"),
    ],
)
def test_a_figure_has_as_many_digits_as_mean_something(key, value, error, text):
    assert format_figure(key, value, "€", error) == text


def test_a_limit_keeps_its_digits():
    assert format_limit("loee_kwh", 11550) == "11,550 kWh/year"


def test_a_result_whose_years_are_alike_has_no_worst_year():
    result = Result(method="exact")
    assert (result.worst_year, result.by_year) == (None, None)
    assert not {"worst_year", "by_year"} & set(result.to_dict())
