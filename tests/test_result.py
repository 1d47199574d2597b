import pickle
from dataclasses import asdict, replace

import pytest
from builders import study_of

from skerry import evaluate
from skerry.result import Detail, Result, changed, format_figure, format_limit
from skerry.work import Later


@pytest.mark.parametrize(
    ("key", "value", "error", "text"),
    [
        ("lole_h", 6.8312, None, "6.83 h/year"),
        ("lole_h", 6.8312, 0.068, "6.83 ± 0.07 h/year"),
        ("lole_h", 6.8312, 0.96, "7 ± 1 h/year"),
        ("fuel_l", 3_942_123, 30, "3,940,000 L/year"),
        ("lcoe_per_kwh", 0.35831, 7.3e-6, "€0.358 per kWh"),
        ("lcoe_per_kwh", 0.35831, 0.0021, "€0.358 ± 0.002 per kWh"),
        ("net_present_cost", 5_123_456, 21_000, "€5.12 ± 0.02 million"),
        ("net_present_cost", 512_345, 2100, "€512,000 ± 2,000"),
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


def test_by_year_is_a_field_like_any_other():
    result = evaluate(study_of([10] * 24, generators=[{"rated_kw": 50}], economics={"years": 2, "load_growth": 0.5}))
    copies = pickle.loads(pickle.dumps(result)), replace(result), replace(result, detail=Detail())
    for rows in (asdict(result)["by_year"], result.to_dict()["by_year"], *(copy.by_year for copy in copies)):
        assert [row["demand_kwh"] for row in rows] == pytest.approx([87_600, 131_400])
    assert all(copy == result for copy in copies)
    assert replace(result, by_year=None).by_year is None
    assert Result(method="exact", by_year=({"year": 1},)).to_dict()["by_year"] == [{"year": 1}]


def test_by_year_waits_until_it_is_read():
    asked = []
    result = changed(Result(method="exact"), detail=Detail(by_year=Later(lambda _: asked.append(1) or ())))
    result = changed(result, lole_h=1)
    assert (repr(result), result, asked) == (repr(result), changed(result), [])
    assert (result.by_year, asked) == ((), [1])
