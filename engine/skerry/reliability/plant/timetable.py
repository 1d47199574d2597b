"""How the chances of an outage change through the series: planned outages, harsh weather, and common outages.

A *process* is one of the plant's groups or, after those, one of its common outages.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from skerry.arrays import Floats, Ints
from skerry.errors import InputError
from skerry.reliability.plant.kernels import periodic_unavailability
from skerry.reliability.plant.outages import Outage, chains_of
from skerry.reliability.records import Struct
from skerry.site.cache import shared_series
from skerry.site.series import Site
from skerry.study.equipment import OutageWindow
from skerry.study.hazards import HarshWeather

STEP = np.dtype(
    [(name, "f8") for name in ("present", "next_present", "failure", "running_failure", "repair", "returns_in_service")]
)
"""One process from one hour to the next. `present` counts its units that are not on a planned outage. The others are
chances: first the units fail and are repaired, and then some leave or return."""


class Timetable(NamedTuple):
    """Unless it `varies`, the arrays by hour have one column, which holds for every hour."""

    varies: bool
    chains: Struct  # A CHAIN for each process.
    covers: NDArray[np.bool_]  # [common outage, group]
    steps: Struct  # The distinct STEPs.
    step_of: NDArray[np.int32]  # [process, hour]
    availability: Floats  # [process, hour]: the chance that a unit which is present and never runs is in service.

    @property
    def present(self) -> Floats:
        """[process, hour]"""
        return np.asarray(self.steps["present"][self.step_of])

    def expected_units(self, groups: slice, hours: slice) -> Floats:
        """[group, hour]: the mean number in service, for groups whose failures do not follow use."""
        if not self.varies:
            return np.asarray(self.chains["count"][groups, None] * self.availability[groups])
        commons = self.availability[self.covers.shape[1] :, None, hours]
        spared = np.where(self.covers[:, groups, None], commons, 1).prod(axis=0)
        return np.asarray(
            self.steps["present"][self.step_of[groups, hours]] * self.availability[groups, hours] * spared
        )


def steady_timetable(outages: Sequence[Outage]) -> Timetable:
    """For groups whose outages are the same in every hour, and whether they run or not."""
    steps = np.array([(outage.units, outage.units, *outage.chances(), 0) for outage in outages], STEP)
    chains, step_of = chains_of(outages), np.arange(len(outages), dtype=np.int32)[:, None].copy()
    return Timetable(
        False, chains, np.zeros((0, len(outages)), bool), steps, step_of, 1 - chains["unavailability"][:, None]
    )


def timetable_of(outages: Sequence[Outage], covers: NDArray[np.bool_], away: Ints, site: Site) -> Timetable:
    """`outages` has every process, and `away` is [group, hour]: the units that are on a planned outage."""
    steps: list[tuple[float, ...]] = []
    hours = site.hours
    step_of = np.empty((len(outages), hours), np.int32)
    availability = np.array([unit_availability(outage, site) for outage in outages])
    for index, outage in enumerate(outages):
        (chances, weather), planned = _chances(outage, site), index < len(away) and away[index].any()
        if not (planned or outage.weather):
            step_of[index] = len(steps)
            steps.append((outage.units, outage.units, *chances[0].tolist(), 0))
            continue
        gone = away[index] if planned else np.zeros(hours, np.int64)
        moves, changes = (np.flatnonzero(row[1:] != row[:-1]) for row in (gone, weather))
        firsts = np.unique(np.concatenate([[0, hours - 1], moves, moves + 1, changes + 1]))  # A step may begin here.
        present, following = outage.units - gone[firsts], outage.units - gone[(firsts + 1) % hours]
        returning = np.where(following > present, availability[index, (firsts + 1) % hours], 0)
        rows = list(map(tuple, np.column_stack([present, following, chances[weather[firsts]], returning]).tolist()))
        places = {row: place for place, row in enumerate(sorted(set(rows)), start=len(steps))}
        step_of[index] = np.repeat(np.array([places[row] for row in rows], np.int32), np.diff(firsts, append=hours))
        steps += places
    return Timetable(True, chains_of(outages), covers, np.array(steps, STEP), step_of, availability)


def units_away(windows: Iterable[OutageWindow], hours: int) -> Ints:
    """The units that the windows ask for in each hour."""
    away = np.zeros(hours, np.int64)
    for window in windows:
        if window.start_h < hours:
            # The series repeats, so a window that runs past its end goes on at its start.
            since_start = (np.arange(hours) - window.start_h) % hours
            begins = since_start - since_start % (window.every_h or hours)
            last_begin = (hours - 1 - window.start_h) // (window.every_h or hours) * (window.every_h or hours)
            away += getattr(window, "units", 1) * (since_start - np.minimum(begins, last_begin) < window.duration_h)
    return away


def harsh_hours(entry: HarshWeather, site: Site) -> NDArray[np.bool_]:
    if entry.wind_above_ms is not None and site.wind_speed_ms is not None:
        return site.wind_speed_ms > entry.wind_above_ms
    if entry.temperature_below_c is not None and site.temperature_c is not None:
        return site.temperature_c < entry.temperature_below_c
    key, series = (
        ("wind_above_ms", "wind speed") if entry.wind_above_ms is not None else ("temperature_below_c", "temperature")
    )
    raise InputError(
        f'harsh_weather["{entry.name}"] has {key}, but the site has no {series}. Add a file with that series to '
        "site.files, or remove the entry."
    )


def unit_availability(outage: Outage, site: Site, *, running: bool = False, starts_per_h: float = 0.0) -> Floats:
    """The chance in each hour that a unit is in service, if it never runs or if it always does."""
    return _availability(outage._replace(units=1), site, running, starts_per_h)


@shared_series
def _availability(outage: Outage, site: Site, running: bool, starts_per_h: float) -> Floats:
    chances, weather = _chances(outage, site)
    failure = 1 - (1 - chances[weather, int(running)]) * (1 - starts_per_h * outage.start_failure)
    return 1 - periodic_unavailability(failure, chances[weather, 2])


def _chances(outage: Outage, site: Site) -> tuple[Floats, Ints]:
    """`Outage.chances` for each kind of weather, and each hour's kind."""
    multiples, weather = _kinds_of_weather(outage.weather, site)
    return np.array([outage.chances(*pair) for pair in multiples.tolist()]), weather


@shared_series
def _kinds_of_weather(entries: tuple[HarshWeather, ...], site: Site) -> tuple[Floats, Ints]:
    """Each kind's multiples of the failure rate and of the repair time, and each hour's kind."""
    multiples, weather = np.ones((1, 2)), np.zeros(site.hours, np.int64)
    for entry in entries:
        kinds, weather = np.unique(2 * weather + harsh_hours(entry, site), return_inverse=True)
        multiples = multiples[kinds // 2] * np.where(
            kinds[:, None] % 2, [entry.failure_multiple, entry.repair_multiple], 1
        )
    return multiples, weather
