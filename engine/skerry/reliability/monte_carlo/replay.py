"""One of Monte Carlo's years, hour by hour."""

import math
from numbers import Integral

import numpy as np
import pandas as pd

from skerry.arrays import Ints
from skerry.errors import InputError
from skerry.reliability.monte_carlo.runs import Runs
from skerry.reliability.plant.model import plant_of
from skerry.reliability.plant.timetable import harsh_hours
from skerry.reliability.simulation.histories import TRACED
from skerry.reliability.simulation.warm_up import warm_up
from skerry.study.methods import MOST_YEARS
from skerry.study.model import Study, require_study


def replay(study: Study, year: int = 0) -> pd.DataFrame:
    """One sampled year, hour by hour, as the bus sees it. `year` counts from 0, as in `Result.detail.yearly`."""
    require_study(study)
    if not isinstance(year, Integral) or not 0 <= year < MOST_YEARS:
        raise InputError(f"year is {year!r}. Sampled years count from 0, in whole numbers below {MOST_YEARS:,}.")
    runs = Runs(study, plant_of(study))
    run, part = divmod(year, runs.schedule.years)
    edges = (runs.schedule.run_h * edge // runs.schedule.years for edge in (part, part + 1))
    return _traced(study, runs, run, np.arange(*edges))


def replay_series(study: Study, years: int) -> pd.DataFrame:
    """As `replay`, for enough whole runs to cover so many years. Each run holds every hour of the series."""
    runs = Runs(study, plant_of(study))
    hours, count = np.arange(runs.schedule.run_h), math.ceil(years / runs.schedule.years)
    return pd.concat([_traced(study, runs, run, hours) for run in range(count)], ignore_index=True)


def _traced(study: Study, runs: Runs, run: int, hours: Ints) -> pd.DataFrame:
    task = range(run, run + 1)
    trace = runs.simulate([warm_up(runs.plant)], task, runs.draws(task), traced=True).trace
    trace, chains = trace[hours], runs.plant.chains
    table, time = pd.DataFrame(trace[:, : len(TRACED)], columns=list(TRACED)), study.series.time
    passes, steps = np.divmod(hours, len(time))
    table.insert(0, "time", time[steps] + passes * (time[-1] - time[0] + pd.Timedelta(hours=1)))
    table.insert(1, "series_hour", steps)
    table["controlled_kw"] = table.pop("short_kw") - table["lost_kw"]
    stored_kwh = table.pop("stored_kwh")
    if (battery := study.battery) and battery.count:
        table["soc"] = battery.soc_min + stored_kwh / (battery.count * battery.capacity_kwh)
    blackouts, plant = table.pop("blackouts"), runs.plant
    if plant.rule["has_trips"][0]:
        table["blackouts"] = blackouts
    up, running, commons = np.split(trace[:, len(TRACED) :].astype(int).T, [len(chains), 2 * len(chains)])
    for index, (name, units) in enumerate(chains[["name", "count"]].tolist()):
        if units:
            table[f"out: {name}"] = units - up[index]
        if plant.timetable.varies and (away := units - plant.timetable.present[index].astype(int)).any():
            table[f"planned: {name}"] = away[steps]
        if units and index < len(study.generators):
            table[f"running: {name}"] = running[index]
    for common, active in zip(study.common_outages, commons, strict=True):
        table[f"common: {common.name}"] = active
    for entry in study.harsh_weather:
        table[f"harsh: {entry.name}"] = harsh_hours(entry, study.series)[steps].astype(int)
    return table
