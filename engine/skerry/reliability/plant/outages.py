"""What can fail in a study, and the Markov chains that follow from it."""

import hashlib
import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from skerry.arrays import HOURS_PER_YEAR
from skerry.errors import InputError
from skerry.reliability.plant.bank import NO_BATTERY, has_storage
from skerry.reliability.records import Struct
from skerry.site.cache import by_identity
from skerry.study.equipment import Equipment, Generator, Grid
from skerry.study.hazards import GRID, HarshWeather
from skerry.study.model import Study

CHAIN = np.dtype(
    [("count", "i8"), ("key", "u8")]
    + [(name, "f8") for name in ("unavailability", "repair_hours", "failure_chance", "repair_chance", "up_h", "down_h")]
    + [("start_failure", "f8"), ("follows_use", "i8"), ("name", "U80")]
)
"""A group's units as two-state Markov chains, while idle and in ordinary weather: the chances of a failure and of a
repair from one hour to the next, and the scales of the exponential distributions whose whole hours are the spells in
service and out."""

_NO_GRID = Grid(import_kw=0)


class Outage(NamedTuple):
    """What can fail in one group, as the study states it. A common outage is like a group of one unit."""

    name: str
    units: int
    rate: float  # The forced outage rate.
    repair_hours: float | None
    running_failures_per_h: float = 0.0
    start_failure: float = 0.0
    weather: tuple[HarshWeather, ...] = ()
    is_grid: bool = False

    @property
    def follows_use(self) -> bool:
        return bool(self.units and (self.running_failures_per_h or self.start_failure))

    @property
    def fails(self) -> bool:
        return bool(self.units and self.rate) or self.follows_use

    def chances(self, failure_multiple: float = 1.0, repair_multiple: float = 1.0) -> tuple[float, float, float]:
        """From one hour to the next: that an idle unit fails, that a running one does, and that a repair ends.

        They are those of the continuous-time process seen once an hour. With no repair time, each hour is drawn afresh.
        """
        if not self.repair_hours:
            return self.rate, self.rate, 1 - self.rate
        repairs = 1 / (self.repair_hours * repair_multiple)
        idle = failure_multiple * self.rate / (self.repair_hours * (1 - self.rate))
        running = idle + failure_multiple * self.running_failures_per_h
        idle_h, running_h = (-math.expm1(-(rate + repairs)) / (rate + repairs) for rate in (idle, running))
        return idle * idle_h, running * running_h, repairs * idle_h


@by_identity
def outages_of(study: Study) -> tuple[Outage, ...]:
    """One entry for each of the Plant's groups."""

    def outage(name: str, units: int, group: Equipment | Grid) -> Outage:
        weather = tuple(entry for entry in study.harsh_weather if name in entry.groups or not entry.groups)
        use = (0.0, 0.0)
        if isinstance(group, Generator):
            use = 1 / (group.running_hours_to_failure or math.inf), group.start_failure
        return Outage(name, units, group.forced_outage_rate, group.repair_hours, *use, weather, isinstance(group, Grid))

    groups: list[Equipment] = [*study.generators, *study.renewables]
    battery, grid = study.battery or NO_BATTERY, study.grid or _NO_GRID
    return (
        *(outage(group.name, group.count, group) for group in groups),
        outage(battery.name, int(has_storage(study)), battery),
        outage(GRID, int(grid.import_kw > 0), grid),
    )


def common_outages_of(study: Study) -> list[Outage]:
    odds = [common.per_year * common.repair_hours / HOURS_PER_YEAR for common in study.common_outages]
    pairs = zip(study.common_outages, odds, strict=True)
    return [Outage(common.name, 1, own / (1 + own), common.repair_hours) for common, own in pairs]


def chains_of(outages: Sequence[Outage]) -> Struct:
    return np.array([_chain_of(outage) for outage in outages], CHAIN)


def without_repair_time(study: Study) -> list[str]:
    """The groups that fail but do not say for how long."""
    return [outage.name for outage in outages_of(study) if outage.fails and not outage.repair_hours]


def require_repair_times(study: Study) -> None:
    if names := without_repair_time(study):
        raise InputError(
            f"{', '.join(names)}: forced_outage_rate is given without repair_hours, and this evaluation depends on how "
            "long outages last. Add repair_hours, or use the multistate method, which does not use it."
        )


def stream_key(*words: object) -> int:
    """The key of a stream of random numbers. It follows names, so designs under comparison share their streams."""
    return int.from_bytes(hashlib.blake2b(repr(words).encode(), digest_size=8).digest())


@lru_cache(maxsize=256)
def _chain_of(outage: Outage) -> tuple[float | str, ...]:
    failure, _, repair = outage.chances()
    scales_h = (-1 / math.log1p(-min(max(chance, 1e-100), 1 - 1e-16)) for chance in (failure, repair))
    identity = outage.units, stream_key(outage.name, outage.is_grid), outage.rate, outage.repair_hours or 0.0
    return *identity, failure, repair, *scales_h, outage.start_failure, outage.follows_use, outage.name
