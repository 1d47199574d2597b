"""The work that planners wait for, on an ordinary town: the Sand Point sample, with wider ranges."""

import io
from collections.abc import Callable, Iterator
from functools import partial
from itertools import count

import numpy as np
import pandas as pd
from clock import Timer, by_turns, one_core, peak_memory_mb, timer

import skerry
from skerry.samples import load_sample

_CYCLE = {"dispatch.strategy": "cycle-charging", "dispatch.soc_set_point": 0.8}
_MANY = {
    "diesel.count": 4,
    "wind.count": 4,
    "solar.count": 4,
    "solar.forced_outage_rate": 0.02,
    "solar.repair_hours": 100,
}
_GROWTH = {"economics.load_growth": 0.03, "economics.battery_fade": 0.02}
_RANGES = {"diesel": (1, 5), "wind": (0, 4), "solar": (0, 24, 2), "battery": (0, 10)}  # 3,575 designs.


def real_town() -> skerry.Study:
    return load_sample("sand-point").replace(search=_RANGES)


def plain_town() -> skerry.Study:
    """Units fail whether they run or not, and nothing else goes wrong."""
    ideal = {"forced_outage_rate": 0.04, "running_hours_to_failure": None, "start_failure": 0, "trips_per_1000_h": 0}
    changes = {f"diesel.{key}": value for key, value in ideal.items()}
    town = real_town()
    changes |= {f"{group.name}.planned_outage_h": 0 for group in town.equipment}
    return town.with_changes(changes).replace(dispatch={})


def twenty_years(study: skerry.Study) -> skerry.Study:
    """The study with its wind shifted and scaled differently in each of 20 years."""
    time = pd.date_range("2001", "2021", freq="h", inclusive="left", name="time")
    site, hours, year = study.series, np.arange(len(time)), time.year.to_numpy() - 2001
    in_year = (24 * (time.day_of_year.to_numpy() - 1) + hours % 24) % site.hours
    table = pd.DataFrame({key: getattr(site, key)[in_year] for key in ("load_kw", "ghi_wm2", "temperature_c")}, time)
    assert site.wind_speed_ms is not None
    table["wind_speed_ms"] = site.wind_speed_ms[(in_year + 120 * year) % site.hours] * (1 + 0.08 * np.sin(2.4 * year))
    table.round(2).to_csv(content := io.BytesIO())
    return study.with_changes({"site.files": [{"path": "site.csv", "content": content.getvalue()}]})


def town(peer: Callable[[str], Timer]) -> Iterator[tuple[str, str, str]]:
    """Rows for the benchmark's table."""
    plain, real, year = plain_town(), real_town(), peer("Microgrids.py")
    cycle, growth, long = plain.with_changes(_CYCLE), plain.with_changes(_GROWTH), twenty_years(plain)
    design, size = partial(skerry.evaluate, method="exact"), partial(skerry.size, method="exact", search="proven")
    jobs: list[tuple[str, Callable[..., object], skerry.Study, float]] = [
        ("One design: plain", design, plain, 0.8),
        ("One design: real plant", design, real, 3),
        ("One design: cycle charging", design, cycle, 4),
        ("One design: cycle charging, large battery", design, cycle.with_changes({"battery.count": 16}), 15),
        ("One design: many units that fail", design, plain.with_changes(_MANY), 5),
        ("One design: growth and fade", design, growth, 10),
        ("One design: 20 weather years", design, long, 15),
        ("Proven sizing: plain", size, plain, 150),
        ("Proven sizing: real plant", size, real, 500),
        ("Proven sizing: cycle charging", size, cycle, 800),
        ("Proven sizing: growth and fade", size, growth, 800),
        ("Proven sizing: 20 weather years", size, long, 1500),
        ("The complete front", _front, plain, 600),
    ]
    for name, call, study, most in jobs:
        with one_core():
            ours, theirs = by_turns(_afresh(call, study, 1), year, rounds=9 if call is design else 3)
        yield f"{name} ({ours:.2g} s), in Microgrids.py years", f"{ours / theirs:.3g}", f"at most {most}"
    for name, call, study in (("20 weather years", design, long), ("a proven sizing", size, real)):
        one, two = by_turns(_afresh(call, study, 1), _afresh(call, study, 2), rounds=9 if call is design else 3)
        yield f"Two cores over one, for {name}", f"{one / two:.2f}", "at least 1.7"
    code = "import skerry, town; skerry.size(town.twenty_years(town.real_town()), 'exact', 'proven')"
    yield "Memory of sizing the real plant over 20 weather years", f"{peak_memory_mb(code):.0f} MB", "under 1000"


def _front(study: skerry.Study, threads: int) -> object:
    return skerry.analyse(study, "trade-off", search="proven", threads=threads)


def _afresh(call: Callable[..., object], study: skerry.Study, threads: int) -> Timer:
    """Each run has a slightly different battery, so that it can reuse no result."""
    runs = count()
    return lambda: timer(
        partial(call, study.with_changes({"battery.charge_efficiency": 0.95 - next(runs) / 1000}), threads=threads)
    )()
