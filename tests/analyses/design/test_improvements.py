"""The ranking of measures, against closed forms and plain evaluation."""

import numpy as np
import pytest
from builders import study_of, weather

from skerry import analyse, evaluate
from skerry.analyses.design import improvements
from skerry.analyses.design._measures import measures_of
from skerry.charts.analyses import charts_of

DIESEL = {"name": "diesel", "rated_kw": 100, "forced_outage_rate": 0.1, "repair_hours": 20, "capital_cost": 10_000}
FUEL = {"fuel_intercept_l_per_kwh": 0.05, "fuel_slope_l_per_kwh": 0.25}
ADD, REPAIR = "Add 100 kW of diesel", "Repair failed units in half the time"


def flat(unit=None, **tables):
    """80 kW for ever, and ten years with no discounting."""
    tables = {"generators": [DIESEL | {"count": 2} | (unit or {})], "economics": {"years": 10}} | tables
    return study_of(np.full(48, 80.0), **tables)


def rows_of(study, **options):
    answer = analyse(study, "improvements", threads=1, **options)
    return answer, answer.tables["measures"].set_index("measure")


def test_another_unit_and_faster_repairs_have_their_closed_forms():
    answer, rows = rows_of(flat())
    avoided_h = 8760 * (0.1**2 - 0.1**3)
    assert answer.values == pytest.approx(
        {
            "without_power_h_per_year": 87.6,
            "avoided_h_per_year": avoided_h,
            "added_cost_per_year": 1000,
            "cost_per_hour_avoided": 1000 / avoided_h,
        }
    )
    assert rows["avoided_loee_kwh"][ADD] == pytest.approx(80 * avoided_h)
    assert answer.changes == {"diesel.count": 3}
    # A unit fails after 180 h on average, as before, and is now repaired in 10 h.
    faster_h = 8760 * (0.1**2 - (10 / 190) ** 2)
    repair = rows.loc[REPAIR]
    assert repair["avoided_h_per_year"] == pytest.approx(faster_h)
    assert repair["verdict"] == improvements.NO_PRICE
    assert repair[["rank", "added_cost_per_year", "cost_per_hour_avoided"]].isna().all()
    assert repair["break_even_cost_per_year"] == pytest.approx(faster_h * 1000 / avoided_h)


def test_a_given_price_ranks_a_measure_and_a_value_of_lost_load_gives_its_worth():
    faster_h = 8760 * (0.1**2 - (10 / 190) ** 2)
    answer, rows = rows_of(flat(), faster_repairs_cost_per_year=100)
    assert rows["rank"][[REPAIR, ADD]].tolist() == [1, 2]
    assert answer.values["cost_per_hour_avoided"] == pytest.approx(100 / faster_h)
    assert answer.changes == pytest.approx({"diesel.forced_outage_rate": 10 / 190, "diesel.repair_hours": 10})
    _, rows = rows_of(flat(economics={"years": 10, "discount_rate": 0.07, "lost_load_per_kwh": 5}))
    assert rows["break_even_cost_per_year"][REPAIR] == pytest.approx(5 * 80 * faster_h)


def test_a_unit_without_a_price_is_not_free_unless_it_is_on_site():
    answer, rows = rows_of(flat({"capital_cost": 0}))
    assert (rows["verdict"][ADD], answer.changes) == (improvements.NO_PRICE, {})
    assert rows_of(flat({"capital_cost": 0, "installed": 3}))[0].changes == {"diesel.count": 3}


def test_reserve_for_the_largest_unit_trades_idle_fuel_for_blackouts():
    unit = {"forced_outage_rate": 0, "trips_per_1000_h": 2, **FUEL}
    study = flat(unit, economics={"years": 10, "fuel_price_per_l": 2}, dispatch={"restart_minutes": 30})
    _, rows = rows_of(study)
    reserve = rows.loc["Keep a reserve for the largest unit"]
    assert reserve["blackouts_avoided_per_year"] == pytest.approx(17.52)
    assert reserve["avoided_h_per_year"] == pytest.approx(8.76)
    assert reserve["added_cost_per_year"] == pytest.approx(8760 * 5 * 2)
    assert rows["verdict"][ADD] == improvements.NO_HELP
    # Without a price of fuel, a second running unit would seem to cost nothing.
    assert rows_of(flat(unit))[1]["verdict"]["Keep a reserve for the largest unit"] == improvements.NO_PRICE


def test_battery_power_is_priced_by_the_converter_or_by_the_option():
    unit = {"forced_outage_rate": 0, "trips_per_1000_h": 2}
    battery, standby = {"capacity_kwh": 500, "discharge_kw": 60}, {"strategy": "standby"}
    _, rows = rows_of(flat(unit, battery=battery, dispatch=standby), battery_power_cost_per_kw=200)
    more = rows.loc["Raise the battery's power to 90 kW"]
    assert (more["blackouts_avoided_per_year"], more["added_cost_per_year"]) == pytest.approx((17.52, 30 * 200 / 10))
    converter = {"rated_kw": 50, "capital_cost": 7000}
    answer, _ = rows_of(flat(unit, battery={"capacity_kwh": 500}, converter=converter, dispatch=standby))
    assert (answer.changes, answer.values["added_cost_per_year"]) == ({"converter.count": 2}, pytest.approx(700))


def test_a_measure_that_breaks_a_limit_is_not_adopted():
    answer, _ = rows_of(flat(limits={"capital_cost": 25_000}))
    assert not answer.changes
    assert any("breaks the limit on: Capital cost" in finding for finding in answer.findings)


def test_equal_measures_share_a_rank_and_noise_is_not_ranked():
    twins = [DIESEL | {"name": "north"}, DIESEL | {"name": "south"}, DIESEL | {"name": "tiny", "rated_kw": 1}]
    _, rows = rows_of(flat(generators=twins), method="monte-carlo", years=200)
    sizes = (100, "north"), (100, "south"), (1, "tiny")
    north, south, tiny = (rows.loc[f"Add {kw} kW of generator ({name})"] for kw, name in sizes)
    assert north["rank"] == south["rank"] == 1
    assert north["avoided_h_per_year"] != south["avoided_h_per_year"]
    assert abs(north["avoided_h_per_year"] - 8760 * 0.009) < north["error_h_per_year"]
    assert tiny["verdict"] == improvements.NO_HELP


def test_the_hours_are_those_of_the_limits_weather_year():
    """Only the second year needs both units."""
    load_kw = np.repeat([80.0, 150.0], 8760)
    study = study_of(load_kw, generators=[DIESEL | {"count": 2}], limits={"lole_h": 200, "weather": "worst"})
    answer, rows = rows_of(study)
    assert answer.values["without_power_h_per_year"] == pytest.approx(8760 * 0.19, rel=2e-3)
    assert rows["without_power_h_per_year"][ADD] == pytest.approx(8760 * 0.028, rel=2e-3)
    assert not rows["meets_limits"][ADD]  # The mean of 127 h would meet it.
    assert "in the worst weather year" in answer.findings[1]


def test_a_bound_on_unseen_losses_is_not_taken_for_hours_without_power():
    study = study_of(np.full(2 * 8760, 80.0), generators=[DIESEL | {"count": 12}], limits={"weather": "worst"})
    answer, rows = rows_of(study, method="monte-carlo", years=4)
    assert answer.values["without_power_h_per_year"] == 0
    assert set(rows["verdict"]) == {improvements.NO_HELP}


def test_every_row_is_a_plain_evaluation():
    study = study_of(
        *weather(3, 24 * 7),
        generators=[DIESEL | FUEL | {"count": 2, "rated_kw": 70, "trips_per_1000_h": 1, "planned_outage_h": 400}],
        pv=[{"name": "solar", "rated_kw": 40, "capital_cost": 3000}],
        battery={"capacity_kwh": 300, "discharge_kw": 60, "capital_cost": 50_000, "soc_initial": 1},
        common_outages=[{"name": "fire", "groups": ["diesel"], "per_year": 4, "repair_hours": 3}],
        economics={"fuel_price_per_l": 1, "discount_rate": 0.05},
    )
    answer, rows = rows_of(study)
    cyclic = study.with_changes({"battery.soc_initial": None})
    base = evaluate(cyclic)
    for measure in measures_of(cyclic, None, None):
        result, row = evaluate(cyclic.with_changes(measure.changes)), rows.loc[measure.label]
        hours = base.lole_h + base.blackout_h - result.lole_h - result.blackout_h
        assert row["avoided_h_per_year"] == pytest.approx(hours, abs=1e-9)
        if measure.own_cost_per_year is not None:
            assert row["added_cost_per_year"] == pytest.approx(result.annualised_cost - base.annualised_cost, abs=1e-6)
    assert rows["verdict"]["Add 40 kW of solar"] == improvements.HELPS_AND_SAVES
    assert rows["avoided_h_per_year"]["Keep a charge of 50% for outages"] > 0
    assert len(charts_of("improvements", study, answer)) == 1
