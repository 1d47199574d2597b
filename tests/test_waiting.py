"""The time left, and the word in advance of long work."""

import threading
import warnings
from types import SimpleNamespace

import pytest
from sizing_cases import flat_load, village

import skerry
from skerry import waiting
from skerry.compiled import kernel
from skerry.reliability.methods import quick_estimate
from skerry.waiting import Effort, Watch, duration_text, expect
from skerry.work import side_by_side, silent, stage

# Half a million failures in each of a million years.
HEAVY = flat_load(unit={"count": 3000}, monte_carlo={"years": 1_000_000}, search={"diesel": [2990, 3000]})


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=0.0, monotonic=lambda: clock.now)
    monkeypatch.setattr(waiting, "time", clock)
    for work in (waiting.COMPILING, waiting.PREPARING):
        monkeypatch.setattr(work, "ended", -1.0)
    return clock


def test_the_pace_replaces_the_estimate_and_each_mark_is_told_once(clock):
    told = []
    watch = Watch(silent, lambda words, _: told.append(words), (60, 600))
    watch.expect(Effort(100, lambda: ["ask for less"]))
    watch(0, "")
    clock.now = 1
    assert watch.seconds_left == 99
    for clock.now in (10, 20):
        watch(clock.now / 1000, "")
    assert watch.seconds_left == pytest.approx(980)
    assert told == [f"This may take about {minutes} minutes. To shorten it, ask for less." for minutes in (2, 15)]


def test_a_slow_part_late_in_a_quick_job_counts_only_for_itself(clock):
    told = []
    watch = Watch(silent, lambda _, seconds: told.append(seconds), (60,))
    watch(0, "")
    clock.now = 5
    watch(0.5, "")
    watch.expect(Effort(10).times(20), 20)
    assert not told
    watch.expect(Effort(100).times(20), 20)
    assert told == [100]


@pytest.mark.parametrize("cached", [False, True])
def test_compiling_and_loading_a_kernel_are_no_part_of_the_pace(clock, monkeypatch, tmp_path, cached):
    def double(number):
        return 2 * number

    def a_minute_passes(signature, context):
        clock.now += 60
        watch(0.001, "")  # As another thread of the job would.
        return load(signature, context)

    monkeypatch.setenv("SKERRY_CACHE", str(tmp_path))
    if cached:
        kernel(double)(1)
    watch, first = Watch(tell=lambda words, _: pytest.fail(words)), kernel(double)
    load, first._cache.load_overload = first._cache.load_overload, a_minute_passes
    watch(0, "")
    assert first(1) == 2 and bool(first.stats.cache_hits) == cached
    watch(0.01, "")
    assert watch.seconds_left is None
    clock.now += 4
    watch(0.51, "")
    assert watch.seconds_left == pytest.approx(4 * 0.49 / 0.5)


@pytest.mark.parametrize("threads", [1, 2])
def test_the_first_of_many_parts_gives_the_time_of_all(threads):
    def part(_, progress):
        expect(progress, lambda: Effort(3), recurs=True)

    with Watch().watching() as watch:
        list(side_by_side(part, range(10), threads, stage(watch, 0, 0.5)))
    assert watch.effort.seconds == pytest.approx(3 * 10 * 2 / threads)


def test_a_part_that_fails_stops_the_others():
    started = threading.Event()

    def part(fails, progress):
        if fails:
            started.wait(30)
            raise KeyError
        started.set()
        while True:
            progress(0, "")

    with pytest.raises(KeyError):
        list(side_by_side(part, [True, False], 2, silent))


@pytest.mark.parametrize(
    ("seconds", "words"),
    [
        (3, "a few seconds"),
        (38, "about 40 seconds"),
        (70, "about a minute"),
        (1330, "about 20 minutes"),
        (1e4, "about 3 hours"),
    ],
)
def test_a_time_is_rounded(seconds, words):
    assert duration_text(seconds) == words


@pytest.mark.parametrize(
    ("call", "remedy"),
    [
        (lambda **given: skerry.evaluate(HEAVY, "monte-carlo", **given), "monte_carlo.years"),
        (lambda **given: skerry.size(HEAVY, "monte-carlo", **given), "narrow the search ranges"),
        (lambda **given: skerry.sweep(HEAVY, {"diesel.count": [2999, 3000]}, method="monte-carlo", **given), "points"),
        (lambda **given: skerry.analyse(HEAVY, "years-ahead", method="monte-carlo", **given), "fewer years"),
    ],
)
def test_python_is_warned_before_long_work_starts(call, remedy):
    shares = []
    with warnings.catch_warnings(action="error"), pytest.raises(UserWarning, match=f"may take about .*{remedy}"):
        call(progress=lambda share, _: shares.append(share))
    assert not any(shares)


def test_short_work_and_a_search_with_a_time_limit_give_no_warning():
    def cancel(*_):
        raise skerry.Cancelled

    with warnings.catch_warnings(action="error"):
        assert skerry.evaluate(flat_load()).lole_h == pytest.approx(876)
        with pytest.raises(skerry.Cancelled):
            skerry.size(HEAVY, "monte-carlo", time_limit_s=60, progress=cancel)


def test_the_command_line_says_so_without_a_terminal_and_goes_on(tmp_path, capsys, monkeypatch):
    from skerry.cli import main

    monkeypatch.setattr("skerry.reliability.methods.effort_of", lambda *_: Effort(1200, lambda: ["ask for less"]))
    skerry.save_study(flat_load(), path := tmp_path / "flat.skerry")
    with pytest.raises(SystemExit, match="0"):
        main(["evaluate", str(path), "--json"])
    out, err = capsys.readouterr()
    assert err == "skerry: This may take about 30 minutes. To shorten it, ask for less.\n"  # With the causes.
    assert '"lole_h": 87' in out


def test_a_large_fleet_reports_before_its_capacity_table_is_made(monkeypatch):
    def cancel(*_):
        raise skerry.Cancelled

    unit = {"count": 100, "forced_outage_rate": 0.05}
    fleet = flat_load(search={}).replace(generators=[unit | {"name": f"g{kw}", "rated_kw": kw} for kw in range(1, 7)])
    monkeypatch.setattr("skerry.reliability.exact.large_fleet.group_table", None)
    with pytest.raises(skerry.Cancelled):
        skerry.evaluate(fleet, "exact", progress=cancel)


def test_a_search_names_its_best_design_so_far():
    messages = []
    skerry.size(flat_load(), progress=lambda _, message: messages.append(message))
    assert any(
        message.startswith("Best so far: 4 \N{MULTIPLICATION SIGN} 100 kW of diesel, at $4,000") for message in messages
    )


def test_a_search_offers_what_it_has_found_unless_it_is_part_of_a_job():
    found = []
    with Watch(lambda *_: found.append(watch.so_far and watch.so_far())).watching() as watch:
        skerry.size(flat_load(), progress=stage(watch, 0, 0.5))
        assert not any(found)
        skerry.size(flat_load(), progress=watch)
    assert found[-1].best.counts == {"diesel": 4} and min(found[-1].costs_tried) == found[-1].best.cost


@pytest.mark.parametrize("growth", [0, 0.03])
def test_a_quick_estimate_is_near_the_result(growth):
    study = village(hours=2 * 8760, economics={"load_growth": growth, "years": 6})
    rough, result = quick_estimate(study), skerry.evaluate(study)
    assert rough.net_present_cost == pytest.approx(result.net_present_cost, rel=0.05)
    assert rough.lole_h == pytest.approx(result.lole_h, rel=0.3)
