"""Sizing with settings to try, limits on blackouts and weather years, and a battery that starts full."""

import pytest
from builders import study_of
from sizing_cases import cheapest, every_design, flat_load, village

from skerry import InputError, analyse, evaluate, size, sweep
from skerry.analyses.designs import best_text, changes_in
from skerry.batch.job import Job, work
from skerry.batch.table import read_table, write_table
from skerry.sizing.front import front
from skerry.sizing.memo import Memo

SEARCHES = [("exact", "proven"), ("exact", "ga"), ("monte-carlo", None)]


def with_kept_charges():
    search = {"diesel": [2, 3], "battery": [2, 6, 4], "reserve_soc": [0, 0.5, 0.9]}
    return village(72, search=search, limits={"lole_h": 60})


def refilled_for_nothing():
    """One bank holds the two days' load, and costs less than the fuel."""
    battery = {"count": 0, "capacity_kwh": 4800, "soc_initial": 1, "capital_cost": 5000}
    tables = {"economics": {"fuel_price_per_l": 1}, "search": {"diesel": [0, 3], "battery": [0, 1]}}
    return flat_load(unit={"fuel_slope_l_per_kwh": 0.3}, battery=battery, limits={"lole_h": 120}, **tables)


@pytest.mark.parametrize("search", ["proven", "ga"])
def test_the_search_chooses_the_kept_charge(search):
    study = with_kept_charges().with_changes({"dispatch.reserve_soc": 0.2})
    study = study.replace(search=study.search | {"strategy": ["load-following", "cycle-charging"]})
    sizing, (best, result, _) = size(study, search=search), cheapest(every_design(study))
    assert sizing.designs == 24
    assert sizing.cost == pytest.approx(result.net_present_cost)
    assert study.with_changes(sizing.changes) == best
    kept = best.dispatch.reserve_soc
    assert sizing.label.endswith(f"{best.dispatch.strategy}, {kept:.0%} charge kept")
    assert sizing.to_dict()["reserve_soc"] == sizing.to_dict()["ranking"][0]["reserve_soc"] == kept


def test_tables_carry_the_kept_charge(tmp_path):
    study = with_kept_charges()
    best = size(study)
    row = sweep(study, {"economics.fuel_price_per_l": [1.2]}, resize=True).iloc[0]
    assert changes_in(row.to_dict()) == best.changes
    assert best_text(study, row).endswith("charge kept")
    assert sweep(study, {"dispatch.reserve_soc": [0.7]}, resize=True)["dispatch.reserve_soc"].tolist() == [0.7]
    write_table(tmp_path / "table.csv", [work(Job("village.toml", study, None, None, None))])
    (stored,) = read_table(tmp_path / "table.csv").values()
    assert stored["reserve_soc"] == best.study.dispatch.reserve_soc


@pytest.mark.parametrize("values", [[], [30], [-0.1], ["half"], [True], [0.95]])
def test_a_kept_charge_that_cannot_be_reached_is_refused(values):
    with pytest.raises(InputError, match=r"search\.reserve_soc.*30% is 0\.3"):
        village(battery={"soc_max": 0.9}, search={"reserve_soc": values})


def test_a_group_named_reserve_soc_is_a_group():
    sizing = size(flat_load(unit={"name": "reserve_soc"}, search={"reserve_soc": [1, 6]}))
    assert sizing.changes == {"reserve_soc.count": 4}


@pytest.mark.parametrize(("method", "search"), SEARCHES)
def test_no_design_wins_by_the_starting_charge(method, search):
    study = refilled_for_nothing()
    sizing = size(study, method, search)
    assert sizing.counts == {"diesel": 2, "battery": 0}  # 8760 / 10^2 hours are within the limit.
    assert any("soc_initial" in note for note in sizing.notes)
    assert study.with_changes(sizing.changes) == sizing.study
    assert sizing.study.battery.soc_initial is None


def test_nor_does_one_reach_the_front_by_it():
    study = refilled_for_nothing()
    answer = analyse(study, "trade-off")
    assert answer.tables["front"].query("lole_h < 8000")["diesel.count"].min() == 1
    assert any("soc_initial" in note for note in answer.notes)
    for point in front(study).points:
        assert evaluate(study.with_changes(point.changes)).lole_h == pytest.approx(point.result.lole_h)


@pytest.mark.parametrize(("method", "search"), SEARCHES)
@pytest.mark.parametrize("limits", [{"lolf_per_year": 8}, {"blackouts_per_year": 20}])
def test_an_endless_blackout_wins_nothing(method, search, limits):
    # n units are all out 8760 / 10^n hours, in spells of about 5 / n hours. One unit that runs trips 7.9 times.
    sizing = size(flat_load(unit={"trips_per_1000_h": 1}, search={"diesel": [0, 5]}, limits=limits), method, search)
    assert sizing.counts == {"diesel": 3 if "lolf_per_year" in limits else 1}


def test_the_front_keeps_the_limit_on_blackouts():
    tables = {"dispatch": {"reserve_largest_unit": True}, "limits": {"blackouts_per_year": 1}}
    found = front(flat_load(unit={"trips_per_1000_h": 1}, search={"diesel": [0, 4]}, **tables))
    # A trip is a blackout while just one unit is in service: 18% of the time with two, and 2.7% with three.
    assert [point.counts["diesel"] for point in found.points] == [3, 4]
    assert found.points[0].summary()["blackouts_per_year"] == pytest.approx(8.76 * 0.027)


@pytest.mark.parametrize(("method", "search"), SEARCHES)
def test_the_limit_is_held_in_the_worst_weather_year(method, search):
    # The second year needs two units of n: three lose 2.8% of it, and four 0.37%. The mean is about half of that.
    unit = flat_load().generators[0]
    tables = {"search": {"diesel": [1, 5]}, "monte_carlo": {"years": 64}}
    study = study_of(
        [100] * 8760 + [200] * 8784, generators=[unit], limits={"lole_h": 170, "weather": "worst"}, **tables
    )
    assert size(study, method, search).counts == {"diesel": 4}
    assert front(study, worst_lole_h=170).points[0].counts == {"diesel": 3}


def test_prices_that_choose_the_generators_are_part_of_what_the_memo_keeps():
    units = [
        {"name": "thirsty", "rated_kw": 100, "fuel_slope_l_per_kwh": 0.3},
        {"name": "frugal", "rated_kw": 100, "fuel_slope_l_per_kwh": 0.2, "maintenance_per_running_hour": 10},
    ]
    study, memo = study_of([100] * 24, generators=units, dispatch={"commitment": "cheapest"}), Memo()
    fuel_l = [memo.result(study.with_changes({"economics.fuel_price_per_l": price}), None).fuel_l for price in (0.5, 2)]
    assert fuel_l == pytest.approx([8760 * 30, 8760 * 20])
