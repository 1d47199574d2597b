"""The monte-carlo method: simulated years with sampled failures and repairs."""

import heapq
import math
from collections import defaultdict
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from skerry.arrays import HOURS_PER_YEAR, Floats
from skerry.errors import InputError
from skerry.reliability import ledger
from skerry.reliability.draws import draws_of, has_random_load, has_random_sun
from skerry.reliability.figures import MOST_CAUSES, causes_of, empty_totals, result_of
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
from skerry.reliability.simulation import TRACED, Draws, Histories, Lanes, Schedule, simulate
from skerry.reliability.warm_up import WarmUp, warm_up
from skerry.result import Detail, Result
from skerry.study.model import Study
from skerry.work import Progress, in_order, silent

METHOD = "monte-carlo"
PERCENTILES = {"p5": 5, "p50": 50, "p90": 90, "p95": 95, "p99": 99, "max": 100}

_YEARS_PER_TASK = 1000
_FEWEST_PER_TASK = 64  # Runs, so that the lanes are well used.
_DRAWS_PER_TASK = 4_000_000
_CAUSES_KEPT = 5000
_FEWEST_RUNS = 30  # Before a standard error is trusted to stop the simulation.
_YEARLY = {
    "lole_h": ledger.LOSS_H,
    "loee_kwh": ledger.LOST_KWH,
    "lolf_per_year": ledger.INTERRUPTIONS,
    "longest_outage_h": ledger.LONGEST_H,
}
_BANK_SIZES = {"count", "capacity_kwh", "charge_kw", "discharge_kw"}


def evaluate(study: Study, threads: int | None = None, progress: Progress = silent) -> Result:
    """Simulate the years that the study asks for, or until LOLE and LOEE are as sure as it asks."""
    setting, settings = _setting(study), study.monte_carlo
    start = warm_up(study, setting.plant)
    sample, tasks = _Sample(study, setting), _run_ranges(study, setting)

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

    def task(batch: tuple[tuple[_Setting, range, Draws] | None, list[int]]) -> dict[int, Result]:
        shared, members = batch
        if shared is None:
            return {members[0]: evaluate(studies[members[0]], threads=1)}
        setting, runs, draws = shared
        starts = [warm_up(studies[index], setting.plant) for index in members]
        histories, answers = _simulate(setting, starts, runs, draws), {}
        for place, index in enumerate(members):
            sample = _Sample(studies[index], setting)
            sample.add(histories, place)
            answers[index] = sample.result(starts[place])
        return answers

    with closing(in_order(task, batches, threads)) as answers:
        for answer in answers:
            results |= answer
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
        size = min(max(_DRAWS_PER_TASK // (schedule.run_h * (len(study.load_points) + 2)), 1), _FEWEST_PER_TASK)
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


class _Sample:
    """One design's runs so far. Runs are independent; the years within a run need not be."""

    def __init__(self, study: Study, setting: _Setting) -> None:
        self.study, self.setting, self.runs = study, setting, 0
        self.mean = empty_totals(study)
        self.scatter = np.zeros((len(self.mean), len(self.mean)))
        self.hourly_loss = np.zeros(study.series.hours)
        self.causes: dict[int, float] = defaultdict(float)
        self.yearly: list[Floats] = []
        self.convergence: list[dict[str, float]] = []

    def add(self, histories: Histories, design: int) -> None:
        schedule, count = self.setting.schedule, len(histories.totals) // len(histories.hourly_loss)
        years = histories.totals[design * count : (design + 1) * count]
        scale = np.full(len(self.mean), HOURS_PER_YEAR * schedule.years / schedule.run_h)
        scale[ledger.LONGEST_H] = 1
        years = years * scale
        self.yearly.append(self._main_figures(years.reshape(-1, len(self.mean))).astype(np.float32))

        # Chan, Golub and LeVeque's update, which loses no digits however many runs there are.
        runs = years.mean(axis=1)
        mean, total = runs.mean(axis=0), self.runs + count
        deviations, shift = runs - mean, mean - self.mean
        self.scatter += (
            np.einsum("ri,rj->ij", deviations, deviations) + np.outer(shift, shift) * self.runs * count / total
        )
        self.mean, self.runs = self.mean + shift * count / total, total

        self.hourly_loss += histories.hourly_loss[design]
        own = histories.causes[:, 0] == design
        for code, hours in zip(histories.causes[own, 1].tolist(), histories.cause_hours[own].tolist(), strict=True):
            self.causes[code] += hours
        if len(self.causes) > 4 * _CAUSES_KEPT:  # A large fleet has more combinations than would fit in memory.
            self.causes = defaultdict(float, self._largest_causes(_CAUSES_KEPT))
        if total > 1 and (not self.convergence or total * schedule.years >= 1.05 * self.convergence[-1]["years"]):
            self.convergence.append(self._progress_so_far())

    def variation(self) -> float:
        """The larger coefficient of variation of LOLE and LOEE; infinite until there is enough to judge by."""
        loss = [ledger.LOSS_H, ledger.LOST_KWH]
        if self.runs < _FEWEST_RUNS or not self.mean[loss].all():
            return math.inf
        return max(float((np.sqrt(np.diag(self._covariance())[loss]) / self.mean[loss]).max()), 1e-12)

    def result(self, start: WarmUp) -> Result:
        study, schedule, settings = self.study, self.setting.schedule, self.study.monte_carlo
        years, notes = self.runs * schedule.years, list(start.notes)
        if not is_random(study):
            notes.append("Nothing in this study is random, so one pass through the series is the whole answer.")
        elif self.runs == 1:
            notes.append("One pass through the series gives no standard error. Simulate more years.")
        elif self.mean[ledger.LOSS_H] and self.variation() > (0.1 if settings.years else settings.target_variation):
            notes.append(
                f"After {years:,} years, LOLE and LOEE are still rough. Simulate more, or use the exact method."
            )
        if abs((year_h := schedule.run_h / schedule.years) / HOURS_PER_YEAR - 1) > 0.05:
            notes.append(f"The series is not whole years, so each longest interruption is that of {year_h:,.0f} hours.")
        if self.runs > 1 and self.convergence[-1]["years"] != years:
            self.convergence.append(self._progress_so_far())
        yearly = dict(zip([*_YEARLY, "fuel_l"], np.concatenate(self.yearly).T, strict=True))
        passes = self.runs * schedule.run_h / study.series.hours
        result = result_of(
            study,
            METHOD,
            self.mean,
            covariance=self._covariance() if self.runs > 1 else None,
            notes=notes,
            years=years,
            seed=settings.seed,
            spread=_spread(yearly) if years > 1 else {},
            causes=causes_of([outage.name for outage in outages_of(study)], self._units_out()),
            detail=Detail(self.hourly_loss / passes, yearly, tuple(self.convergence)),
        )
        return _with_upper_bounds(study, result) if is_random(study) and not result.lole_h else result

    def _covariance(self) -> Floats:
        return self.scatter / (self.runs - 1) / self.runs

    def _main_figures(self, years: Floats) -> Floats:
        fuel_l = np.zeros(len(years))
        for index, group in enumerate(self.study.generators):
            block = years[:, ledger.FIRST_BLOCK + ledger.BLOCK * index :]
            fuel_l += group.fuel_l(block[:, ledger.RUNNING_H], block[:, ledger.GENERATED_KWH])
        figures = np.column_stack([years[:, list(_YEARLY.values())], fuel_l])
        figures[:, list(_YEARLY).index("loee_kwh")] *= self.study.dispatch.inverter_efficiency
        return figures

    def _progress_so_far(self) -> dict[str, float]:
        step, errors = {"years": float(self.runs * self.setting.schedule.years)}, np.sqrt(np.diag(self._covariance()))
        for key in ("lole_h", "loee_kwh", "lolf_per_year"):
            scale = self.study.dispatch.inverter_efficiency if key == "loee_kwh" else 1.0
            step |= {key: scale * self.mean[_YEARLY[key]].item(), f"{key}_error": scale * errors[_YEARLY[key]].item()}
        return step

    def _largest_causes(self, most: int) -> list[tuple[int, float]]:
        return heapq.nsmallest(most, self.causes.items(), key=lambda cause: (-cause[1], cause[0]))

    def _units_out(self) -> dict[tuple[int, ...], float]:
        shape = [outage.units + 1 for outage in outages_of(self.study)]
        if math.prod(shape) >= 2**63:
            return {}  # The kernel's codes have overflowed.
        scale = HOURS_PER_YEAR / (self.runs * self.setting.schedule.run_h)
        places = [math.prod(shape[index + 1 :]) for index in range(len(shape))]
        return {
            tuple(code // place % size for place, size in zip(places, shape, strict=True)): hours * scale
            for code, hours in self._largest_causes(MOST_CAUSES)
        }


def _spread(yearly: dict[str, Floats]) -> dict[str, dict[str, float]]:
    spread = {}
    for key, values in yearly.items():
        ranks = [math.ceil(percent * len(values) / 100) - 1 for percent in PERCENTILES.values()]
        spread[key] = dict(zip(PERCENTILES, np.sort(values)[ranks].tolist(), strict=True))
    return spread


def _with_upper_bounds(study: Study, result: Result) -> Result:
    """No loss in n years bounds the frequency at 3/n with 95% confidence. The others assume a bad interruption."""
    assert result.years and study.series.load_kw is not None
    frequency = -math.log(0.05) / result.years
    length_h = max([1.0, *(outage.repair_hours or 0 for outage in outages_of(study) if outage.units and outage.rate)])
    lole_h = min(frequency * length_h, HOURS_PER_YEAR)
    loee_kwh = min(lole_h * float(study.series.load_kw.max()), result.demand_kwh or 0.0)
    bounds = {
        **dict.fromkeys(("lolf_per_year", "saifi_per_year"), frequency),
        **dict.fromkeys(("lole_h", "saidi_h", "longest_outage_h"), lole_h),
        "loss_days": min(frequency * (1 + length_h / 24), 365.0),
        "lolp": lole_h / HOURS_PER_YEAR,
        "loee_kwh": loee_kwh,
        "unmet_fraction": loee_kwh / result.demand_kwh if result.demand_kwh else 0.0,
    }
    note = (
        f"No load was lost in {result.years:,} simulated years, so the loss figures are upper bounds, not estimates: "
        f"fewer than {frequency:.2g} interruptions a year with 95% confidence, each taken to last {length_h:g} h at "
        "peak load. Simulate more years, or use the exact method."
    )
    return replace(result, **bounds, asai=None, load_points=(), upper_bounds=tuple(bounds), notes=(note, *result.notes))  # type: ignore[arg-type]
