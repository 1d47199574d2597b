import pytest

from skerry.samples import load_sample
from skerry.study.shown import shown_as


@pytest.mark.parametrize(
    ("parameter", "value", "title", "text"),
    [
        ("solar.count", 8, "solar, kW", "400 kW"),
        ("battery.count", 5, "battery, kWh", "1,250 kWh"),
        ("diesel.count", 3, "diesel, units of 450 kW", "3 \N{MULTIPLICATION SIGN} 450 kW"),
        ("wind.forced_outage_rate", 0.07, "wind: forced outage rate, %", "7%"),
        ("economics.discount_rate", 0.04, "Discount rate, %/year", "4%/year"),
        ("wind.capital_cost", 2e9, "wind: capital cost, $ per 500 kW", "$2 billion per 500 kW"),
        ("dispatch.strategy", "standby", "Strategy", "standby"),
    ],
)
def test_a_value_is_shown_in_a_planners_unit(parameter, value, title, text):
    shown = shown_as(load_sample("sand-point"), parameter)
    assert (shown.title, shown.text(value)) == (title, text)


def test_a_count_stays_a_count_where_the_size_of_a_unit_varies_too():
    assert shown_as(load_sample("sand-point"), "solar.count", ["solar.rated_kw"]).number(8) == 8
