"""Storage sizing, on systems whose answers can be worked out by hand."""

import numpy as np
import pytest
from builders import study_of, weather

import skerry
from skerry import InputError
from skerry.analyses.catalogue import analyse
from skerry.analyses.storage._families import FamilyOptions, variants_of
from skerry.analyses.storage.storage_contours import redundant_power
from skerry.samples import load_sample

DAYS = 14
HOUR = np.arange(24 * DAYS) % 24
FLAT_KW = np.full(len(HOUR), 100.0)
CURVE = {"cut_in_ms": 3, "rated_ms": 12, "cut_out_ms": 25}


def day_and_night(battery=None, **tables):
    """100 kW of load, and 300 kW of sun for 12 hours: a night takes 1200 kWh, and each 100 kWh less loses an hour."""
    return study_of(
        FLAT_KW,
        {"pv_per_kw": (HOUR >= 6) & (HOUR < 18)},
        pv=[{"name": "solar", "rated_kw": 300}],
        battery={"count": 2, "capacity_kwh": 70} | (battery or {}),
        **{"limits": {"lole_h": 730}} | tables,
    )


def night_lole_h(energy_kwh, power_kw=100):
    return 365 * (12 if power_kw < 100 else max(12 - energy_kwh // 100, 0))


def windy(hours=24 * DAYS, **tables):
    turbine = {"name": "wind", "rated_kw": 300, **CURVE}
    return study_of(*weather(3, hours), turbines=[turbine], battery={"count": 2, "capacity_kwh": 200}, **tables)


@pytest.mark.parametrize("method", ["exact", "monte-carlo", "hybrid"])
def test_the_curve_and_its_smallest_battery_follow_the_closed_form(method):
    answer = analyse(day_and_night(), "storage-curves", family="none", method=method)
    curve = answer.tables["curves"]
    assert curve["lole_h"].tolist() == pytest.approx([night_lole_h(size) for size in curve["capacity_kwh"]])
    assert curve["capacity_kwh"][curve["smallest"]].tolist() == [1050]  # 14 units hold 980 kWh, under ten hours.
    assert answer.changes == {"battery.count": 15}


def test_one_large_unit_is_scaled_with_its_price_and_keeps_its_power():
    study = day_and_night({"count": 1, "capacity_kwh": 400, "charge_kw": 150, "capital_cost": 800})
    answer = analyse(study, "storage-curves", family="none")
    assert answer.changes == {"battery.capacity_kwh": 1000, "battery.capital_cost": 2000}


def test_a_limit_out_of_reach_gives_no_advice():
    answer = analyse(day_and_night({"count": 1, "discharge_kw": 50}), "storage-curves", family="none")
    assert answer.findings[0].startswith("No battery up to")
    assert not answer.changes
    assert "smallest_kwh" not in answer.values


def test_an_assumed_limit_and_a_limit_still_missed_are_told():
    answer = analyse(
        day_and_night(limits={"capital_cost": 1}, battery={"capital_cost": 5}), "storage-curves", family="none"
    )
    assert any("8.76 h/year" in note for note in answer.notes)
    assert any("still misses" in finding for finding in answer.findings)
    assert answer.values["smallest_kwh"] == 1260


def test_a_size_from_an_optimistic_method_comes_with_a_warning():
    answer = analyse(load_sample("bhuiyan-2010"), "storage-curves", family="none", method="hybrid", steps=4)
    assert any("hybrid method is too optimistic" in finding for finding in answer.findings)


def test_a_design_without_converters_is_given_some():
    study = day_and_night({"count": 0}, converter={"count": 0, "rated_kw": 30})
    assert analyse(study, "storage-curves", family="none").changes == {"battery.count": 15, "converter.count": 4}


@pytest.mark.parametrize(
    ("family", "values", "smallest_kwh"),
    [
        ("peak-load", [50, 140], [560, 1400]),  # Ten hours of the load, in units of 70 kWh.
        ("discharge-limit", [99, 100], [np.nan, 1050]),
        ("charge-limit", [80, 90], [np.nan, 1050]),  # Twelve hours at 80 kW store under 1000 kWh.
    ],
)
def test_each_curve_has_its_own_smallest_battery(family, values, smallest_kwh):
    answer = analyse(day_and_night(), "storage-curves", family=family, values=values, largest_kwh=2000)
    assert answer.tables["smallest"]["capacity_kwh"].tolist() == pytest.approx([1050, *smallest_kwh], nan_ok=True)


def test_the_outage_rate_family_sets_the_rate_and_says_what_it_assumed():
    study = study_of(FLAT_KW, generators=[{"name": "diesel", "rated_kw": 150}], battery={"capacity_kwh": 50})
    answer = analyse(study, "storage-curves", values=[0.02, 0.1], steps=4)
    bare = answer.tables["curves"].query("capacity_kwh == 0")
    assert bare["lole_h"].tolist() == pytest.approx([0, 0.02 * 8760, 0.1 * 8760])
    assert any("50 h is assumed" in note for note in answer.notes)


def test_a_continuous_grid_outage_keeps_the_rate_but_defeats_a_small_battery():
    study = study_of(FLAT_KW, grid={"import_kw": 300}, battery={"capacity_kwh": 400}, dispatch={"strategy": "standby"})
    options = {"family": "grid-continuous-outage", "continuous_outage_h": 24, "largest_kwh": 800, "steps": 4}
    lole_h = analyse(study, "storage-curves", **options).tables["curves"].set_index(["capacity_kwh", "curve"])["lole_h"]
    assert lole_h[0].tolist() == pytest.approx([0, 0.15 * 8760, 0.15 * 8760])
    _, at_random, on_end = lole_h[800]
    assert on_end > max(at_random, (24 - 8) * 365 / DAYS)


def test_load_models_keep_the_peak_and_the_weather():
    study = windy(8760)
    variants, _ = variants_of(study, FamilyOptions(family="load-model"))
    least_kw, peak_kw = study.series.load_kw.min(), study.series.load_kw.max()
    rts, uniform, normal = (variant.study.series for variant in variants)
    assert rts.load_kw.max() == pytest.approx(peak_kw)
    assert uniform.load_kw.std() == pytest.approx((peak_kw - least_kw) / 12**0.5, rel=0.02)
    assert normal.load_kw.std() == pytest.approx((peak_kw - least_kw) / 6, rel=0.03)
    assert rts.wind_speed_ms == pytest.approx(study.series.wind_speed_ms)


def test_wind_years_are_the_sites_own_where_it_has_several():
    study = windy(2 * 8760)
    (_, second), _ = variants_of(study, FamilyOptions(family="wind-year"))
    assert second.label == "Wind of 2024"
    assert second.study.series.wind_speed_ms == pytest.approx(study.series.wind_speed_ms[8760:])
    assert second.study.series.load_kw == pytest.approx(study.series.load_kw[:8760])


def test_stand_in_wind_years_are_drawn_from_the_site_and_say_so():
    study = windy(site={"wind_scale": 1.2})
    variants, notes = variants_of(study, FamilyOptions(family="wind-year"))
    assert "stand-ins" in notes[0]
    for variant in variants:
        wind_ms = variant.study.series.wind_speed_ms
        assert set(wind_ms.round(6)) <= set(study.series.wind_speed_ms.round(6))
        assert not np.allclose(wind_ms, study.series.wind_speed_ms)


def test_the_method_family_has_one_curve_for_each_method():
    curves = analyse(windy(), "storage-curves", family="method", steps=4, largest_kwh=800).tables["curves"]
    assert curves.groupby("curve", sort=False)["method"].first().tolist() == [
        "exact",
        "monte-carlo",
        "multistate",
        "hybrid",
    ]


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("storage-curves", {"family": "wind-year"}, "needs a wind turbine"),
        ("storage-curves", {"family": "strategy", "values": [1]}, "takes no values"),
        ("storage-curves", {"group": "solr"}, "Did you mean solar"),
        ("storage-curves", {"values": [5]}, "forced_outage_rate"),
        ("storage-curves", {"figure": "saifi_per_year"}, "no limit on saifi_per_year"),
        ("storage-curves", {"figure": "loee_kwh", "limit": 1, "method": "hybrid"}, "does not give loee_kwh"),
        ("converter-rating", {}, "needs a wind turbine"),
        ("capacity-table", {}, "needs a wind turbine or a generator"),
    ],
)
def test_what_is_missing_is_named(name, options, message):
    with pytest.raises(InputError, match=message):
        analyse(day_and_night(), name, **options)


@pytest.mark.parametrize("name", ["storage-curves", "storage-contours"])
def test_a_study_without_a_battery_is_told_to_add_one(name):
    with pytest.raises(InputError, match="needs a battery"):
        analyse(day_and_night().replace(battery=None), name)


def test_ehrp_counts_only_the_hours_with_power_to_spare():
    assert redundant_power(day_and_night()) == pytest.approx((200, 0, 0.5))


def test_ehrp_weighs_the_outage_states():
    diesel = {"name": "diesel", "count": 2, "rated_kw": 150, "forced_outage_rate": 0.3}
    spare = redundant_power(study_of(FLAT_KW, generators=[diesel]))
    assert spare.ehrp_kw == pytest.approx((0.49 * 200 + 0.42 * 50) / 0.91, abs=4 * spare.standard_error_kw)
    assert spare.standard_error_kw < 0.2


def test_the_contours_and_the_two_steps_follow_the_closed_form():
    study = day_and_night()
    answer = analyse(study, "storage-contours")
    grid = answer.tables["contours"]
    expected = [night_lole_h(*point) for point in zip(grid["capacity_kwh"], grid["power_kw"], strict=True)]
    assert grid["lole_h"].tolist() == pytest.approx(expected)
    assert (answer.values["power_kw"], answer.values["capacity_kwh"]) == (200, 1050)
    adopted = study.with_changes(answer.changes)
    assert adopted.battery.count * adopted.battery.discharge_kw == pytest.approx(200)
    assert skerry.evaluate(adopted).lole_h == pytest.approx(730)


def test_the_contours_reach_both_sides_of_the_limit_when_the_answer_is_small():
    answer = analyse(day_and_night(), "storage-contours", largest_kwh=8400, energy_steps=3)
    assert answer.tables["contours"]["capacity_kwh"].min() < answer.values["capacity_kwh"]


def test_behind_a_converter_the_rule_buys_converters():
    answer = analyse(day_and_night(converter={"count": 2, "rated_kw": 30}), "storage-contours", energy_steps=3)
    assert answer.changes == {"battery.count": 15, "converter.count": 7}


def test_only_the_capacity_beyond_the_installed_costs_capital():
    study = day_and_night({"installed": 2, "capital_cost": 7000, "life_years": 10}, economics={"years": 20})
    answer = analyse(study, "storage-curves", family="none", growth="capacity", limit=0, largest_kwh=2000)
    result, size_kwh = skerry.evaluate(study.with_changes(answer.changes)), answer.values["smallest_kwh"]
    assert size_kwh == pytest.approx(1200, abs=10)
    assert result.capital_cost == pytest.approx(100 * (size_kwh - 140))
    assert result.net_present_cost == pytest.approx(result.capital_cost + 100 * size_kwh)


def test_the_installed_capacity_earns_no_salvage_and_the_bank_keeps_its_power():
    battery = {"installed": 2, "capital_cost": 7000, "life_years": 20, "discharge_kw": 60}
    study = day_and_night(battery, economics={"years": 10})
    answer = analyse(study, "storage-curves", family="none", growth="capacity", limit=0, largest_kwh=2000)
    adopted, added_kwh = study.with_changes(answer.changes), answer.values["smallest_kwh"] - 140
    assert skerry.evaluate(adopted).net_present_cost == pytest.approx(100 * added_kwh / 2)  # Half its life is left.
    assert adopted.battery.count * adopted.battery.discharge_kw == pytest.approx(120)


def test_a_battery_on_a_weak_grid_alone_gets_the_grids_outage_rates():
    study = study_of(np.full(48, 10.0), grid={"import_kw": 20}, battery={"capacity_kwh": 10})
    table = analyse(study, "storage-curves", values=[0.1], largest_kwh=40, steps=4).tables["curves"]
    bare = table[table["capacity_kwh"] == 0].set_index("curve")["lole_h"]
    assert bare.to_dict() == pytest.approx({"As designed": 0, "Grid out 10%": 876})
