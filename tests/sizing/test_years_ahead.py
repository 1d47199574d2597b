import numpy as np
import pytest
from builders import study_of, weather
from sizing_cases import cheapest, every_design, flat_load, village

from skerry import InputError, evaluate
from skerry.analyses.catalogue import analyse
from skerry.economics import cash_flow
from skerry.reliability.methods import METHODS, one_year
from skerry.reliability.years_ahead import project_result, worst_year_of
from skerry.sizing.search import size


def night_bank(**tables):
    """The sun fills a 120 kWh bank by day, and the night takes 120 kWh: what has faded is lost."""
    battery = {"capacity_kwh": 120, "capital_cost": 1000} | tables.pop("battery")
    sun = {"pv_per_kw": [0] * 12 + [1] * 12}
    return study_of([10] * 24, sun, pv=[{"name": "sun", "rated_kw": 100}], battery=battery, **tables)


def test_fuel_is_paid_for_each_year_s_own_load_at_that_year_s_price():
    money = {"years": 6, "load_growth": 0.05, "fuel_escalation": 0.03, "fuel_price_per_l": 2, "discount_rate": 0.07}
    study = flat_load(unit={"rated_kw": 500, "forced_outage_rate": 0, "fuel_slope_l_per_kwh": 0.25}, economics=money)
    result, years = evaluate(study), np.arange(6)
    served_kwh = 876_000 * 1.05**years / 1.07 ** (years + 1)
    cost = 1000 + (served_kwh * 0.25 * 2 * 1.03**years).sum()
    assert (result.net_present_cost, result.lcoe_per_kwh) == pytest.approx((cost, cost / served_kwh.sum()))
    assert cash_flow(study, result.detail.usage)["present_value"].sum() == pytest.approx(cost)
    assert result.to_dict()["worst_year"] == 6
    assert any("year 6" in note for note in result.notes)


def test_the_worst_year_is_the_one_before_the_battery_is_replaced():
    result = evaluate(night_bank(battery={"life_years": 4}, economics={"years": 6, "battery_fade": 0.1}))
    ages = np.array([0, 1, 2, 3, 0, 1])
    assert [row["loee_kwh"] for row in result.by_year] == pytest.approx(365 * 120 * (1 - 0.9**ages), abs=1e-6)
    assert (result.worst_year, result.loee_kwh) == (4, pytest.approx(365 * 120 * (1 - 0.9**3)))


def test_use_decides_when_a_fading_battery_is_replaced():
    # Years 1 and 2 draw 1 and 0.9 of a full year's energy. The life ends half way through year 3, which draws 0.81.
    battery = {"lifetime_throughput_kwh": 365 * 120 * (1 + 0.9 + 0.81 / 2)}
    result = evaluate(night_bank(battery=battery, economics={"years": 5, "battery_fade": 0.1}))
    assert [row["battery_capacity_fraction"] for row in result.by_year] == pytest.approx(
        0.9 ** np.array([0, 1, 2, 0.5, 1.5])
    )


def ageing_pv(**tables):
    """Steady sun on two arrays under a 200 kW load. One is clipped at first, and is replaced after 3.5 years."""
    old = {"name": "old", "count": 2, "rated_kw": 50, "inverter_kw": 42, "degradation_per_year": 0.1, "life_years": 3.5}
    groups = [old, {"name": "steady", "area_m2": 100, "efficiency": 0.2}]
    return study_of([200] * 24, {"pv_per_kw": [1] * 24}, pv=groups, economics={"years": 6}, **tables)


@pytest.mark.parametrize("method", METHODS)
def test_pv_degrades_by_its_age_behind_an_inverter_that_does_not(method):
    study, left = ageing_pv(), 0.9 ** np.array([0, 1, 2, 3, 0.5, 1.5])
    result = evaluate(study, method)
    served_kw = 20 + 2 * np.minimum(50 * left, 42)
    assert [row["served_kwh"] for row in result.by_year] == pytest.approx(8760 * served_kw)
    assert [row["pv_capacity_fraction"] for row in result.by_year] == pytest.approx((100 * left + 20) / 120)
    assert result.worst_year == 4
    assert evaluate(worst_year_of(study, result), method).served_kwh == pytest.approx(8760 * served_kw[3])


def test_the_years_ahead_show_when_degraded_pv_misses_a_limit():
    answer = analyse(ageing_pv(limits={"loee_kwh": 8760 * 100}), "years-ahead")
    assert answer.tables["years"]["meets_limits"].tolist() == [True, True, True, False, True, True]


def test_pv_with_no_units_leaves_the_years_alike():
    assert evaluate(ageing_pv().with_counts({"old": 0})).by_year is None


def test_each_limited_figure_is_taken_at_its_own_worst():
    study = village(economics={"years": 4, "load_growth": -0.05, "battery_fade": 0.3})
    result = evaluate(study)
    years = [
        evaluate(village(battery={"capacity_kwh": 40 * 0.7**year}).with_changes({"site.load_scale": 0.95**year}))
        for year in range(4)
    ]
    assert result.worst_year < 4
    for key, worst in (("lole_h", max), ("loee_kwh", max), ("lolf_per_year", max), ("renewable_share", min)):
        assert getattr(result, key) == pytest.approx(worst(getattr(year, key) for year in years))


@pytest.mark.parametrize("method", ["exact", "monte-carlo", "multistate", "hybrid"])
def test_every_method_sees_the_growth(method):
    # Once the load passes one unit's rating, it takes two of the three: 1 - 0.9^3 - 3 x 0.9^2 x 0.1 = 0.028.
    study = flat_load(unit={"count": 3}, economics={"years": 2, "load_growth": 0.1}, monte_carlo={"years": 200})
    assert evaluate(study, method).lole_h == pytest.approx(0.028 * 8760, rel=0.03 if method == "monte-carlo" else 1e-6)


def test_sizing_holds_the_limits_in_every_year():
    ranges = {"diesel": [2, 5], "wind": [1, 2], "battery": [0, 4, 2]}
    study = village(economics={"years": 6, "load_growth": 0.08, "battery_fade": 0.05}, search=ranges)
    sizing = size(study)
    assert (sizing.counts, sizing.proven) == (cheapest(every_design(study))[0].counts, True)
    assert max(row["lole_h"] for row in sizing.result.by_year) <= 20
    assert sizing.counts["diesel"] > size(study.with_changes({"economics.load_growth": 0})).counts["diesel"]


def test_the_analysis_names_the_first_year_that_misses_a_limit():
    # The load passes one unit's 120 kW in year 5: 100 x 1.05^4 = 121.6.
    study = flat_load(unit={"count": 4, "rated_kw": 120}, economics={"years": 8, "load_growth": 0.05})
    answer = analyse(study, "years-ahead")
    assert (answer.values["first_inadequate_year"], answer.values["adequate_years"]) == (5, 4)
    assert answer.tables["years"]["meets_limits"].tolist() == [True] * 4 + [False] * 4
    steady = analyse(study.with_changes({"economics.load_growth": 0}), "years-ahead")
    assert steady.findings[0] == "The design meets its limits in all 8 years."


def test_the_value_of_lost_load_is_noted_and_stays_out_of_the_cost():
    result = evaluate(flat_load(economics={"years": 2, "lost_load_per_kwh": 5}))
    assert result.net_present_cost == 1000
    assert any("$876,000" in note for note in result.notes)  # 2 years of 87,600 kWh at 5.


def test_a_growth_that_cannot_be_meant_is_refused():
    with pytest.raises(InputError, match=r"2% is 0\.02"):
        flat_load(economics={"years": 30, "load_growth": 0.5})


def growing_town(**unit):
    """A varied load on generators that never fail, so that each year has a closed form."""
    load_kw = weather(1, 2400)[0]
    diesel = {
        "name": "diesel",
        "count": 4,
        "rated_kw": 90,
        "fuel_intercept_l_per_kwh": 0.1,
        "fuel_slope_l_per_kwh": 0.2,
    }
    money = {"years": 25, "load_growth": 0.04, "fuel_price_per_l": 1, "discount_rate": 0}
    return study_of(load_kw, generators=[diesel | unit], economics=money), load_kw * 1.04 ** np.arange(25)[:, None]


def test_few_years_give_the_cost_of_all_and_the_table_evaluates_the_rest():
    (study, load_kw), loads = growing_town(), []
    result = project_result(study, "exact", lambda year, _: loads.append(year) or one_year("exact", 1, year))
    fuel_l = 8760 * (9 * np.minimum(np.ceil(load_kw / 90), 4) + 0.2 * np.minimum(load_kw, 360)).mean(axis=1)
    assert len(loads) < 15
    assert result.detail.usage.fuel_l["diesel"] == pytest.approx(fuel_l, rel=0.01)
    assert result.net_present_cost == pytest.approx(fuel_l.sum(), rel=0.002)
    assert result.lole_h == pytest.approx(8760 * (load_kw[-1] > 360).mean())
    assert [row["lole_h"] for row in result.by_year] == pytest.approx(8760 * (load_kw > 360).mean(axis=1))
    assert len(loads) == 25


def test_a_figure_that_peaks_in_a_middle_year_is_found():
    # Interruptions rise with the load until they merge into long ones.
    study, load_kw = growing_town(count=2, rated_kw=80)
    lost = load_kw > 160
    interruptions = 8760 * (lost & ~np.roll(lost, 1, axis=1)).mean(axis=1)
    assert 3 < interruptions.argmax() < 22
    assert evaluate(study).lolf_per_year == pytest.approx(interruptions.max())


def test_a_tight_tolerance_evaluates_every_year():
    study = growing_town()[0].with_changes({"exact.tolerance": 1e-5})
    assert "interpolated" not in evaluate(study).notes[1]
    assert "interpolated" in evaluate(growing_town()[0]).notes[1]
