"""A study's parameters and their labels."""

import pytest
from builders import random_study

from skerry.study.labels import numeric_parameters, parameters_of
from skerry.study.shown import shown_as


def test_every_parameter_on_offer_can_be_set():
    study = random_study(0, 48)
    offered = parameters_of(study)
    assert {"battery.count", "dispatch.strategy", "economics.fuel_price_per_l"} <= set(offered)
    for parameter in offered:
        assert study.with_changes({parameter: study.value_of(parameter)}).counts == study.counts


def test_no_two_parameters_share_a_label():
    labels = parameters_of(random_study(0, 48).replace(grid={"import_kw": 5}, load_points=[{"name": "homes"}]))
    assert len(set(labels.values())) == len(labels)


def test_counts_and_the_methods_settings_are_not_assumptions():
    numeric = numeric_parameters(random_study(0, 48))
    assert {"battery.capacity_kwh", "economics.years", "site.load_scale"} <= set(numeric)
    assert not {"battery.count", "exact.tolerance", "dispatch.strategy"} & set(numeric)


@pytest.mark.parametrize(
    ("parameter", "title"),
    [("wind.rated_kw", "wind: rating, kW"), ("economics.fuel_price_per_l", "Fuel price, €/L"), ("fleet", "fleet")],
)
def test_a_title_has_the_owner_and_the_unit(parameter, title):
    assert shown_as(random_study(0, 48).with_changes({"economics.currency": "€"}), parameter).title == title
