import tomllib

import pytest
from builders import STRATEGIES, study_of
from sizing_cases import cheapest, every_design, flat_load, village

from skerry import Cancelled, InputError, evaluate
from skerry.reliability.exact import method as exact
from skerry.sizing.memo import Memo
from skerry.sizing.search import MOST_DESIGNS_BY_DEFAULT, size, size_with
from skerry.sizing.space import Space, suggested_ranges


@pytest.fixture(scope="module")
def proven():
    return size(village())


@pytest.mark.parametrize("search", ["proven", "ga"])
def test_the_fewest_units_that_meet_the_limit_in_closed_form(search):
    sizing = size(flat_load(), search=search)
    assert (sizing.counts, sizing.proven) == ({"diesel": 4}, search == "proven")
    assert (sizing.result.lole_h, sizing.result.net_present_cost) == pytest.approx((0.876, 4000))


def test_installed_units_cost_no_capital_and_leave_room_in_the_budget():
    limits = {"lole_h": 1, "capital_cost": 1000}
    assert not size(flat_load(limits=limits)).feasible
    sizing = size(flat_load(limits=limits, unit={"installed": 3}))
    assert (sizing.counts, sizing.result.capital_cost) == ({"diesel": 4}, 1000)


def test_the_proof_agrees_with_brute_force_and_evaluates_far_less(proven, designs):
    best = cheapest(designs)
    assert (proven.counts, proven.proven, proven.gap) == (best[0].counts, True, 0)
    assert proven.result == best[1]
    assert proven.evaluated < len(designs) / 2


def test_runners_up_and_architectures_agree_with_brute_force(proven, designs):
    ranked = [each for each in designs if each[2]]
    assert [each.counts for each in proven.ranking] == [design.counts for design, _, _ in ranked[:8]]
    best = {}
    for design, _, _ in ranked:
        best.setdefault((design.counts["wind"] > 0, design.counts["battery"] > 0), design.counts)
    assert {each.architecture: each.counts for each in proven.architectures} == {
        "Generators": best[False, False],
        "Generators + wind": best[True, False],
        "Generators + battery": best[False, True],
        "Generators + wind + battery": best[True, True],
    }
    assert all(each.proven for each in proven.architectures)


@pytest.mark.parametrize("seed", range(3))
def test_the_ga_finds_the_optimum_and_evaluates_no_design_twice(seed, proven, evaluated):
    sizing = size_with(Memo(), village(), search="ga", seed=seed, threads=1, brief=True)
    assert (sizing.counts, sizing.proven, sizing.search) == (proven.counts, False, "ga")
    assert len(evaluated) == len(set(evaluated)) == sizing.evaluated


def test_the_ga_gives_the_best_of_each_architecture_too(proven):
    found = size(village(), search="ga").architectures
    assert [each.counts for each in found] == [each.counts for each in proven.architectures]


def test_battery_power_energy_and_strategy_vary_apart():
    study = village(
        battery={"charge_kw": None, "discharge_kw": None},
        converter={"rated_kw": 25, "capital_cost": 5000},
        search={"diesel": [2, 3], "battery": [0, 4, 2], "converter": [0, 2], "strategy": STRATEGIES},
    )
    sizing, best = size(study), cheapest(every_design(study))
    assert (sizing.counts, sizing.strategy) == (best[0].counts, best[0].dispatch.strategy)
    assert sizing.study == study.with_changes(sizing.changes)


@pytest.mark.parametrize("search", ["proven", "ga"])
def test_with_nothing_feasible_the_closest_design_and_its_missed_limit_are_given(search):
    sizing = size(flat_load(search={"diesel": [1, 3]}), search=search)
    assert (sizing.feasible, sizing.proven, sizing.complete) == (False, False, search == "proven")
    assert sizing.counts == {"diesel": 3}
    assert sizing.to_dict()["missed"] == [{"key": "lole_h", "limit": 1, "value": pytest.approx(8.76)}]
    assert "8.76 h/year, against a limit of 1 h/year" in sizing.verdict


@pytest.mark.parametrize(("span", "edges"), [([1, 4], "most"), ([5, 9], "fewest"), ([0, 5, 2], "most"), ([4, 4], None)])
def test_an_optimum_on_the_edge_of_a_range_is_pointed_out(span, edges):
    sizing = size(flat_load(search={"diesel": span}))
    assert sizing.edges.get("diesel") == edges
    assert any(note.startswith("diesel is at") and "widen" in note for note in sizing.notes) == bool(edges)


def test_a_search_that_is_cancelled_gives_its_best_design_and_a_true_gap():
    study = village(dispatch={"strategy": "cycle-charging"}, search={"diesel": [4, 5], "battery": [1, 6]})

    def progress(share, message):
        if "2 designs evaluated" in message:
            raise Cancelled

    with pytest.raises(Cancelled) as stopped:
        size(study, threads=1, progress=progress)
    sizing = stopped.value.sizing
    assert (sizing.stopped, sizing.proven, sizing.evaluated, sizing.feasible) == (True, False, 2, True)
    assert 0 < sizing.result.net_present_cost * (1 - sizing.gap) <= cheapest(every_design(study))[1].net_present_cost
    assert sizing.gap > 0


def test_a_time_limit_returns_the_best_so_far():
    sizing = size(village(), "multistate", time_limit_s=0, threads=1)
    assert (sizing.stopped, sizing.proven, sizing.evaluated) == (True, False, 1)


def test_progress_only_rises():
    shares = []
    size(village(), threads=1, progress=lambda share, message: shares.append(share))
    assert shares == sorted(shares)
    assert shares[0] >= 0 and 0.8 < shares[-1] <= 1


def test_monte_carlo_proves_nothing_and_its_winner_is_judged_on_fresh_numbers():
    study = flat_load(limits={"lole_h": 20}, monte_carlo={"years": 200})
    sizing = size(study, "monte-carlo", "proven", seed=1)
    assert (sizing.counts, sizing.proven, sizing.search, sizing.gap) == ({"diesel": 3}, False, "ga", None)
    assert sizing.result.seed != 1
    assert sizing.result.lole_h == evaluate(sizing.study, "monte-carlo", seed=sizing.result.seed).lole_h
    assert any("fresh random numbers" in note for note in sizing.notes)


def test_a_design_that_was_only_lucky_does_not_win():
    study = flat_load(monte_carlo={"years": 20})
    three = study.with_counts({"diesel": 3})
    for seed in range(20):
        fresh_seed = size_with(
            Memo(), study.replace(limits={"lole_h": 50}), "monte-carlo", seed=seed, brief=True
        ).result.seed
        lucky, fresh = (evaluate(three, "monte-carlo", seed=each).lole_h for each in (seed, fresh_seed))
        if lucky < fresh:
            break
    assert lucky < fresh
    sizing = size(study.replace(limits={"lole_h": (lucky + fresh) / 2}), "monte-carlo", seed=seed)
    assert (sizing.counts, sizing.feasible) == ({"diesel": 4}, True)


def test_a_simulation_with_nothing_random_can_be_proven():
    assert size(flat_load(unit={"forced_outage_rate": 0}), "monte-carlo").proven


def test_nothing_is_proven_where_monte_carlo_takes_over_for_a_contender(monkeypatch):
    monkeypatch.setattr(exact, "obstacle", lambda study: "it is too large" if study.counts["diesel"] > 2 else None)
    sizing = size(flat_load(limits={"lole_h": 20}, monte_carlo={"years": 100}), "exact")
    assert (sizing.counts, sizing.proven, sizing.gap) == ({"diesel": 3}, False, None)
    assert any("nothing is proven" in note for note in sizing.notes)


def test_the_longest_interruption_is_held_by_monte_carlo_and_refused_by_exact():
    study = flat_load(limits={"longest_outage_h": 5}, monte_carlo={"years": 100})
    sizing = size(study)
    assert (sizing.result.method, sizing.search) == ("monte-carlo", "ga")
    assert sizing.counts == cheapest(every_design(study))[0].counts
    with pytest.raises(InputError, match=r"limits.longest_outage_h.*use monte-carlo"):
        size(study, "exact")


@pytest.mark.parametrize("method", ["multistate", "hybrid"])
def test_the_papers_methods_size_too(method):
    study = village(search={"diesel": [2, 4], "wind": [0, 2], "battery": [0, 2, 2]})
    sizing = size(study, method)
    best = cheapest(every_design(study, method))
    assert (sizing.counts, sizing.proven, sizing.result.method) == (best[0].counts, True, method)


def test_without_ranges_some_are_suggested_that_can_be_pasted_in():
    study = flat_load(search={}, unit={"name": "old set"})
    with pytest.raises(InputError, match=r"no \[search\] table") as refusal:
        size(study)
    pasted = tomllib.loads(str(refusal.value).partition("\n")[2])
    assert study.replace(**pasted).search == suggested_ranges(study) == {"old set": (0, 3)}


def test_without_limits_the_cheapest_wins_with_a_warning():
    sizing = size(flat_load(limits={}))
    assert sizing.counts == {"diesel": 1}
    assert any("No limit on lost load" in note for note in sizing.notes)


def test_a_vast_space_goes_to_the_ga():
    sizing = size(village(search={"diesel": [1, 12], "wind": [0, 100], "battery": [0, 100_000]}), time_limit_s=0)
    assert sizing.search == "ga"
    assert any("narrow them" in note for note in sizing.notes)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"search": "prove"}, "Did you mean proven"),
        ({"method": "exakt"}, "Did you mean exact"),
        ({"threads": 0}, "threads is 0"),
        ({"seed": -1}, "seed"),
        ({"time_limit_s": -1}, "time limit"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        size(flat_load(), **arguments)


def test_a_range_for_turbines_needs_wind_data_even_if_the_design_has_none():
    turbine = {"name": "wind", "count": 0, "rated_kw": 50, "cut_in_ms": 3, "rated_ms": 11, "cut_out_ms": 25}
    with pytest.raises(InputError, match="needs wind data"):
        size(flat_load(turbines=[turbine], search={"wind": [0, 2]}))


def test_a_design_that_only_the_multistate_method_passes_is_called_out():
    """A battery of an hour or two rides out outages drawn afresh each hour, but not repairs of 100 hours."""
    unit = {"count": 1, "rated_kw": 200, "repair_hours": 100}
    tables = {"battery": {"capacity_kwh": 400, "capital_cost": 1}, "dispatch": {"strategy": "standby"}}
    sizing = size(flat_load(unit=unit, limits={"lole_h": 200}, multistate={"typical_days": 1}, **tables), "multistate")
    assert sizing.feasible
    assert any("use the exact method" in note and "misses the limits" in note for note in sizing.notes)


def test_suggested_ranges_are_few_enough_to_prove():
    small = [{"name": name, "rated_kw": 1} for name in "abc"]
    study = study_of([100] * 24, {"pv_per_kw": [0.5] * 24}, pv=small, battery={"capacity_kwh": 1})
    assert 1000 < Space(study.replace(search=suggested_ranges(study))).size <= MOST_DESIGNS_BY_DEFAULT


def test_suggested_ranges_start_from_what_is_installed():
    units = [{"name": "old", "rated_kw": 100, "installed": 5}, {"name": "new", "rated_kw": 100}]
    assert suggested_ranges(study_of([100] * 24, generators=units)) == {"old": (5, 6), "new": (0, 3)}
