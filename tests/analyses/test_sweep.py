"""The sweep mechanism, against closed forms and against evaluating each point by itself."""

import itertools

import numpy as np
import pytest
from builders import random_study, study_of
from sizing_cases import flat_load

import skerry
from skerry import Cancelled, InputError
from skerry.analyses.catalogue import analyse
from skerry.analyses.sweep import MOST_POINTS, MOST_SIZINGS, search_key, sweep


def diesels(**tables):
    """One unit can carry twice the load, so that LOLE is 8760 q^n."""
    return flat_load(unit={"rated_kw": 200}, **{"limits": {}, "search": {}} | tables)


def test_each_combination_has_its_row_and_the_last_axis_runs_fastest():
    table = sweep(
        diesels(limits={"lole_h": 100}), {"diesel.count": np.arange(1, 4), "diesel.forced_outage_rate": [0.1, 0.2]}
    )
    points = list(itertools.product([1, 2, 3], [0.1, 0.2]))
    assert list(zip(table["diesel.count"], table["diesel.forced_outage_rate"], strict=True)) == points
    assert table["lole_h"].tolist() == pytest.approx([8760 * rate**count for count, rate in points])
    assert table["meets_limits"].tolist() == [8760 * rate**count <= 100 for count, rate in points]
    assert set(table["method"]) == {"exact"}


def test_an_axis_may_be_labelled_sets_of_changes():
    fleets = {"as it is": {}, "two poor units": {"diesel.count": 2, "diesel.forced_outage_rate": 0.5}}
    table = sweep(diesels(), {"fleet": fleets})
    assert dict(zip(table["fleet"], table["lole_h"], strict=True)) == pytest.approx(
        {"as it is": 876, "two poor units": 2190}
    )


@pytest.mark.parametrize("seed", range(3))
def test_monte_carlo_points_are_those_of_single_runs_on_any_number_of_threads(seed):
    study, vary = random_study(seed, 240, memory=True), {"site.load_scale": [1.5, 2], "battery.count": [0, 1, 4]}
    one, two = (sweep(study, vary, method="monte-carlo", years=6, seed=5, threads=threads) for threads in (1, 2))
    assert one.equals(two)
    for _, row in one.iterrows():
        point = study.with_changes({key: row[key] for key in vary})
        alone = skerry.evaluate(point, "monte-carlo", 6, 5)
        assert (row["lole_h"], row["fuel_l"]) == pytest.approx((alone.lole_h, alone.fuel_l), rel=1e-9)


def test_points_share_their_random_numbers():
    """A higher load under the same outages loses the same hours, to the last digit."""
    table = sweep(diesels(), {"site.load_scale": [1, 1.2, 1.5]}, method="monte-carlo", years=10)
    assert table["lole_h"].nunique() == 1
    assert table["lole_h_error"].min() > 0


def test_one_point_beyond_the_exact_method_moves_all_to_monte_carlo():
    table = sweep(diesels(), {"dispatch.ramp_fraction_per_h": [None, 0.9]}, years=4)
    assert set(table["method"]) == {"monte-carlo"}
    assert any("ramp limit" in note for note in table.attrs["notes"])


def test_monte_carlo_points_follow_load_growth():
    study = diesels(economics={"years": 3, "load_growth": 0.5})  # In the third year, one unit is never enough.
    assert sweep(study, {"diesel.count": [1]}, method="monte-carlo", years=2)["lole_h"].tolist() == pytest.approx(
        [8760]
    )


def test_a_note_of_some_points_is_given_once_and_says_where():
    table = sweep(diesels(), {"diesel.count": [1, 12, 13, 14]}, method="monte-carlo", years=4)
    (note,) = (note for note in table.attrs["notes"] if "No load was lost" in note)
    assert note.startswith("At diesel = 12 \N{MULTIPLICATION SIGN} 200 kW and 2 more: ")


def test_a_point_that_sees_no_loss_is_marked_as_a_bound():
    table = sweep(diesels(), {"diesel.count": [1, 12]}, method="monte-carlo", years=4)
    assert table["upper_bound"].tolist() == [False, True]


def test_resizing_finds_the_fewest_units_that_meet_the_limit():
    study = diesels(limits={"lole_h": 10}, search={"diesel": [1, 4]})
    table = sweep(study, {"diesel.forced_outage_rate": [0, 0.02, 0.1, 0.5]}, resize=True)
    assert table["feasible"].tolist() == [True, True, True, False]
    assert table["diesel.count"].tolist()[:3] == [1, 2, 3]
    assert table["net_present_cost"].tolist()[:3] == pytest.approx([1000, 2000, 3000])


def test_the_search_leaves_a_swept_count_alone():
    spare = {"name": "spare", "rated_kw": 100, "forced_outage_rate": 0.1, "repair_hours": 10, "capital_cost": 10}
    study = diesels(limits={"lole_h": 10})
    study = study.replace(generators=[*study.generators, spare], search={"diesel": [0, 4], "spare": [0, 4]})
    table = sweep(study, {"diesel.count": [1, 2]}, resize=True)
    assert table[["diesel.count", "spare.count"]].to_numpy().tolist() == [[1, 2], [2, 1]]


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({}, "nothing to vary"),
        ({"diesel.count": []}, "no values"),
        ({"diesel.count": 3}, "not a list"),
        ({"diesel.count": "123"}, "not a list"),
        ({"diesel.cuont": [1]}, "Did you mean count"),
        ({"diesel.count": [1, -1]}, "At diesel.count = -1"),
        ({"fleet": {"big": 3}}, "set of changes"),
        ({"lole_h": {"same": {}}}, "another name"),
        ({"diesel.count": [1], "fleet": {"big": {"diesel.count": 5}}}, "both set diesel.count"),
        ({"diesel.count": range(200), "diesel.rated_kw": range(1, 201)}, f"40,000 points.*limit is {MOST_POINTS:,}"),
        ({"diesel.count": itertools.count()}, f"limit of {MOST_POINTS:,}"),
    ],
)
def test_bad_sweeps_are_refused(vary, message):
    with pytest.raises(InputError, match=message):
        sweep(diesels(), vary)


def test_resizing_has_a_lower_limit():
    with pytest.raises(InputError, match=f"limit is {MOST_SIZINGS} with re-sizing"):
        sweep(diesels(), {"diesel.rated_kw": range(1, 31), "diesel.repair_hours": range(1, 31)}, resize=True)


@pytest.mark.parametrize("method", ["exact", "monte-carlo"])
def test_progress_reaches_the_end_and_can_cancel(method):
    vary, shares = {"diesel.count": range(1, 6)}, []
    sweep(diesels(), vary, method=method, years=2, threads=1, progress=lambda share, _: shares.append(share))
    assert shares == sorted(shares)
    assert shares[-1] == 1

    def cancel(*_):
        raise Cancelled

    with pytest.raises(Cancelled):
        sweep(diesels(), vary, method=method, years=2, progress=cancel)


def test_the_analysis_starts_from_values_near_the_studys_own():
    answer = analyse(diesels(), "sweep", parameter="diesel.count", figures=["lole_h"])
    assert answer.tables["summary"]["diesel.count"].tolist() == [0, 1, 2, 3, 4]
    assert answer.tables["summary"]["lole_h"].tolist() == pytest.approx([8760 * 0.1**count for count in range(5)])
    with pytest.raises(InputError, match="Give the values"):
        analyse(diesels(), "sweep", parameter="dispatch.strategy")


@pytest.mark.parametrize(
    ("parameter", "key"),
    [
        ("bank.count", "bank"),
        ("battery.count", "bank"),
        ("dispatch.strategy", "strategy"),
        ("diesel.count", None),
        ("bank.capacity_kwh", None),
        ("converter.count", None),
    ],
)
def test_a_parameter_is_matched_to_the_range_that_chooses_it(parameter, key):
    tables = {"generators": [{"name": "diesel", "rated_kw": 9}], "battery": {"name": "bank", "capacity_kwh": 9}}
    study = study_of([5] * 24, search={"bank": [0, 2], "strategy": ["standby", "load-following"]}, **tables)
    assert search_key(study, parameter) == key
