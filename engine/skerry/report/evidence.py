"""Why this design: the other architectures, the front of cost against reliability, and other sizes of its battery."""

import math
import time
from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from skerry.analyses.answer import Answer
from skerry.analyses.design import trade_off
from skerry.errors import Cancelled, InputError
from skerry.sizing.memo import SHARED
from skerry.sizing.outcome import Sizing
from skerry.sizing.search import size_with
from skerry.study.equipment import LARGEST_COUNT
from skerry.study.model import Study
from skerry.work import Progress, silent, stages

TIME_LIMIT_S = 60.0
SUBJECTS = {"architectures": "cheaper designs", "battery": "other battery sizes", "front": "more reliable designs"}
_BATTERY_STEPS = 4  # On each side of the design's own size.


@dataclass(frozen=True, eq=False)
class Evidence:
    architectures: Sizing | None = None
    battery: pd.DataFrame | None = None
    front: Answer | None = None
    missing: dict[str, str] = field(default_factory=dict)  # By section, the reason.


def subjects_for(study: Study, sections: Collection[str]) -> list[str]:
    """Those of the sections that need a search, and apply to this study."""
    applies = dict.fromkeys(SUBJECTS, bool(study.search)) | {"battery": bool(study.battery and study.battery.count)}
    return [name for name in SUBJECTS if name in sections and applies[name]]


def gather(
    study: Study,
    sections: Collection[str],
    method: str | None = None,
    threads: int | None = None,
    *,
    sizing: Sizing | None = None,
    time_limit_s: float = TIME_LIMIT_S,
    progress: Progress = silent,
) -> Evidence:
    """Each search has `time_limit_s`. A `sizing` that was already done, stopped or not, is used as it is."""
    searches: dict[str, Callable[[Progress], Any]] = {
        "architectures": lambda watch: (
            sizing or size_with(SHARED, study, method, threads=threads, time_limit_s=time_limit_s, progress=watch)
        ),
        "battery": lambda watch: battery_sizes(study, method, _limited(watch, time_limit_s)),
        "front": lambda watch: trade_off.run(
            study,
            trade_off.Options.checked(trade_off.near_the_limit(study) | {"method": method}),
            threads,
            watch,
            time_limit_s,
        ),
    }
    evidence = Evidence(sizing)
    for name, watch in stages(progress, subjects_for(study, sections)):
        try:
            evidence = replace(evidence, **{name: searches[name](watch)})
        except InputError as error:
            evidence.missing[name] = f"The comparison with {SUBJECTS[name]} could not be made. {error}"
        except Cancelled:
            watch(1, "Stopping")  # It raises again if the caller has cancelled, and not the time limit.
            evidence.missing[name] = f"The search for {SUBJECTS[name]} was stopped early, before it had a result."
    return evidence


def battery_sizes(study: Study, method: str | None, progress: Progress) -> pd.DataFrame:
    """The design with its battery at sizes from none to about double. Its converters keep in proportion."""
    battery, converter = study.battery, study.converter
    assert battery
    step = math.ceil(battery.count / _BATTERY_STEPS)
    counts = {0, *(battery.count + step * steps for steps in range(-_BATTERY_STEPS, _BATTERY_STEPS + 1))}
    rows = []
    for count, watch in stages(progress, sorted(n for n in counts if 0 <= n <= LARGEST_COUNT), "Battery size"):
        watch(0, "")
        units = {battery.name: count}
        if converter:
            units[converter.name] = min(math.ceil(converter.count * count / battery.count), LARGEST_COUNT)
        result = SHARED.result(study.with_counts(units), method, watch)
        keys = ("net_present_cost", "lole_h", "blackouts_per_year")
        rows.append(
            {"battery_kwh": count * battery.capacity_kwh, **{k: v for k, v in result.figures.items() if k in keys}}
        )
    return pd.DataFrame(rows)


def _limited(progress: Progress, seconds: float) -> Progress:
    deadline = time.monotonic() + seconds

    def watch(share: float, message: str) -> None:
        progress(share, message)
        if time.monotonic() >= deadline:
            raise Cancelled

    return watch
