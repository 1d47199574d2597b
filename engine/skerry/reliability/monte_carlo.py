"""The monte-carlo method: simulated years with sampled failures and repairs."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import closing
from typing import NamedTuple

import numpy as np
import pandas as pd

from skerry.arrays import HOURS_PER_YEAR
from skerry.errors import InputError
from skerry.reliability.draws import draws_of, has_random_load, has_random_sun
from skerry.reliability.plant import (
    BANK,
    Plant,
    has_storage,
    hours_of_day,
    outages_of,
    plant_of,
    require_repair_times,
    starts_afresh,
    stream_key,
)
from skerry.reliability.sample import Sample
from skerry.reliability.simulation import TRACED, Draws, Histories, Lanes, Schedule, simulate
from skerry.reliability.warm_up import WarmUp, warm_up
from skerry.result import Result
from skerry.study.model import Study
from skerry.work import Progress, in_order, silent

METHOD = "monte-carlo"

_YEARS_PER_TASK = 1000
_FEWEST_PER_TASK = 250  # Runs, so that the lanes are well used.
_MOST_WITH_DRAWS = 64
_DRAWS_PER_TASK = 4_000_000
_BANK_SIZES = {"count", "capacity_kwh", "charge_kw", "discharge_kw"}


def evaluate(study: Study, threads: int | None = None, progress: Progress = silent) -> Result:
    """Simulate the years that the study asks for, or until LOLE and LOEE are as sure as it asks."""
    setting, settings = _setting(study), study.monte_carlo
    start = warm_up(study, setting.plant)
    sample, tasks = Sample(study, setting.schedule, is_random(study)), _run_ranges(study, setting)

    def task(runs: range) -> Histories:
        return _simulate(setting, [start], runs, _draws(study, setting, runs))

    with closing(in_order(task, tasks, threads if len(tasks) > 1 else 1)) as answers:
        for histories in answers:
            sample.add(histories, 0)
            share = sample.runs / tasks[-1].stop
            if settings.years is None:
                share = max(share, (settings.target_variation / sample.variation()) ** 2)
            progress(min(share, 1.0), f"{sample.runs * setting.schedule.years:,} years simulated")
            if share >= 1:
                break
    return sample.result(start)


def evaluate_many(studies: Sequence[Study], threads: int | None = None, progress: Progress = silent) -> list[Result]:
    """As `evaluate` for each study. Those that differ only in their battery's size are simulated side by side."""
    families: dict[object, list[int]] = defaultdict(list)
    for index, study in enumerate(studies):
        families[_family(study) or index].append(index)
    results: dict[int, Result] = {}
    batches: list[tuple[tuple[_Setting, range, Draws] | None, list[int]]] = []
    for members in families.values():
        study = studies[members[0]]
        setting = _setting(study)
        tasks = _run_ranges(study, setting)
        if len(members) == 1 or len(tasks) > 1:
            batches += [(None, [index]) for index in members]
            continue
        together = max(_YEARS_PER_TASK // (len(tasks[0]) * setting.schedule.years), 1)
        shared = setting, tasks[0], _draws(study, setting, tasks[0])
        batches += [(shared, members[first : first + together]) for first in range(0, len(members), together)]

    def task(batch: tuple[tuple[_Setting, range, Draws] | None, list[int]]) -> Iterable[tuple[int, Result]]:
        shared, members = batch
        if shared is None:
            return [(members[0], evaluate(studies[members[0]], threads=1))]
        setting, runs, draws = shared
        starts = [warm_up(studies[index], setting.plant) for index in members]
        histories = _simulate(setting, starts, runs, draws)

        def summed_up(place: int) -> Result:
            sample = Sample(studies[members[place]], setting.schedule, random)
            sample.add(histories, place)
            return sample.result(starts[place])

        # Summing up holds the GIL, so it is left to the reader: threads would only hinder each other.
        random = is_random(studies[members[0]])
        return zip(members, map(summed_up, range(len(members))), strict=True)

    with closing(in_order(task, batches, threads)) as answers:
        for answer in answers:
            results.update(answer)
            progress(len(results) / len(studies), f"{len(results):,} of {len(studies):,} designs simulated")
    return [results[index] for index in range(len(studies))]


def replay(study: Study, year: int = 0) -> pd.DataFrame:
    """One sampled year, hour by hour, as the bus sees it. `year` counts from 0, as in `Result.detail.yearly`."""
    if year < 0:
        raise InputError(f"year is {year}. Sampled years count from 0.")
    setting = _setting(study)
    run, part = divmod(year, setting.schedule.years)
    runs = range(run, run + 1)
    trace = _simulate(setting, [warm_up(study, setting.plant)], runs, _draws(study, setting, runs), traced=True).trace
    hours = np.arange(*_year_edges(setting.schedule)[part : part + 2])
    trace, outages = trace[hours], outages_of(study)
    table, time = pd.DataFrame(trace[:, : len(TRACED)], columns=list(TRACED)), study.series.time
    passes, steps = np.divmod(hours, len(time))
    table.insert(0, "time", time[steps] + passes * (time[-1] - time[0] + pd.Timedelta(hours=1)))
    table.insert(1, "series_hour", steps)
    table["controlled_kw"] = table.pop("short_kw") - table["lost_kw"]
    stored_kwh = table.pop("stored_kwh")
    if (battery := study.battery) and battery.count:
        table["soc"] = battery.soc_min + stored_kwh / (battery.count * battery.capacity_kwh)
    up, running = trace[:, len(TRACED) :].astype(int).T.reshape(2, len(outages), -1)
    for index, outage in enumerate(outages):
        if outage.units:
            table[f"out: {outage.name}"] = outage.units - up[index]
        if outage.units and index < len(study.generators):
            table[f"running: {outage.name}"] = running[index]
    return table


def is_random(study: Study) -> bool:
    """Whether one simulated year can differ from the next."""
    fails = any(outage.units and outage.rate for outage in outages_of(study))
    return fails or has_random_load(study) or has_random_sun(study)


class _Setting(NamedTuple):
    """What the runs of a study, or of a family of studies, have in common."""

    plant: Plant
    schedule: Schedule
    seed: int


def _setting(study: Study) -> _Setting:
    """A run is whole passes through the series, and as near to whole years as that allows."""
    require_repair_times(study)
    plant, series_h = plant_of(study), study.series.hours
    run_h = series_h * max(round(HOURS_PER_YEAR / series_h), 1)
    years = max(round(run_h / HOURS_PER_YEAR), 1)
    schedule = Schedule(0, run_h, years, starts_afresh(study), int(hours_of_day(study.series)[0]))
    return _Setting(plant, schedule, study.monte_carlo.seed)


def _family(study: Study) -> object:
    """Equal for studies that can share lanes; None for one that cannot."""
    if not (study.battery and has_storage(study) and study.monte_carlo.years):
        return None
    battery = [(key, value) for key, value in study.battery if key not in _BANK_SIZES]
    others = [value for key, value in study if key not in ("battery", "converter", "search", "name")]
    return *battery, *others


def _year_edges(schedule: Schedule) -> list[int]:
    return [schedule.run_h * year // schedule.years for year in range(schedule.years + 1)]


def _run_ranges(study: Study, setting: _Setting) -> list[range]:
    """The tasks. They depend on the study alone, so the result is the same on any number of threads."""
    settings, schedule = study.monte_carlo, setting.schedule
    runs = math.ceil((settings.years or settings.most_years) / schedule.years) if is_random(study) else 1
    size = max(_YEARS_PER_TASK // schedule.years, _FEWEST_PER_TASK)
    if has_random_load(study) or has_random_sun(study):
        size = min(max(_DRAWS_PER_TASK // (schedule.run_h * (len(study.load_points) + 2)), 1), _MOST_WITH_DRAWS)
    return [range(first, min(first + size, runs)) for first in range(0, runs, size)]


def _draws(study: Study, setting: _Setting, runs: range) -> Draws:
    return draws_of(study, setting.plant, setting.seed, runs, setting.schedule.run_h)


def _simulate(setting: _Setting, starts: list[WarmUp], runs: range, draws: Draws, traced: bool = False) -> Histories:
    """The same runs for each of some battery banks. A longer warm-up than a bank needs changes nothing."""
    columns = np.tile(np.arange(len(runs)), len(starts))
    banks = np.repeat(np.array([start.bank for start in starts], BANK), len(runs))
    lanes = Lanes(np.uint64(stream_key(setting.seed)), runs.start + columns, columns, banks, len(runs))
    schedule = setting.schedule._replace(lead_h=max(start.lead_h for start in starts))
    return simulate(setting.plant, schedule, lanes, draws, traced)
