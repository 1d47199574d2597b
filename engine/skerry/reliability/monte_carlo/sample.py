"""Monte Carlo's runs, summed up as they come: means, errors, spread and causes."""

import heapq
import math
from collections import defaultdict
from dataclasses import replace

import numpy as np

from skerry.advice import Advice
from skerry.arrays import HOURS_PER_YEAR, Floats, Ints
from skerry.reliability.dispatch import ledger
from skerry.reliability.monte_carlo.runs import Runs
from skerry.reliability.plant.model import Plant
from skerry.reliability.results.causes import causes_of
from skerry.reliability.results.figures import result_of
from skerry.reliability.simulation.histories import Histories
from skerry.reliability.simulation.warm_up import WarmUp
from skerry.result import Cause, Detail, Result
from skerry.study.model import Study

PERCENTILES = {"p5": 5, "p50": 50, "p90": 90, "p95": 95, "p99": 99, "max": 100}

_CAUSES_KEPT = 5000
_FEWEST_RUNS = 30  # Before a standard error is trusted to stop the simulation.
_YEARLY = {
    "lole_h": ledger.LOSS_H,
    "loee_kwh": ledger.LOST_KWH,
    "lolf_per_year": ledger.INTERRUPTIONS,
    "longest_outage_h": ledger.LONGEST_H,
}


class Sample:
    """One design's runs so far. Runs are independent; the years within a run need not be."""

    def __init__(self, study: Study, runs: Runs) -> None:
        self.study, self.plant, self.schedule, self.random, self.runs = study, runs.plant, runs.schedule, runs.random, 0
        self.mean = ledger.empty_totals(self.plant)
        self.weather_totals = np.zeros((len(self.plant.weather_years), len(self.mean)))
        self.scatter = np.zeros((len(self.mean), len(self.mean)))
        self.hourly_loss = np.zeros(self.plant.hours)
        self.causes: dict[int, float] = defaultdict(float)
        self.yearly: list[Floats] = []
        self.convergence: list[dict[str, float]] = []

    def add(self, histories: Histories, design: int) -> None:
        schedule, count = self.schedule, len(histories.totals) // len(histories.hourly_loss)
        stretches, starts_h = histories.totals[design * count : (design + 1) * count], schedule.ends_h[:-1]
        years = _joined(
            stretches, np.searchsorted(starts_h, schedule.run_h * np.arange(schedule.years) // schedule.years)
        )
        for row, (_, start_h, end_h) in zip(self.weather_totals, self.plant.weather_years.tolist(), strict=True):
            row += _joined(stretches[:, (start_h <= starts_h) & (starts_h < end_h)], [0]).sum(axis=(0, 1))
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
            largest = heapq.nsmallest(_CAUSES_KEPT, self.causes.items(), key=lambda cause: (-cause[1], cause[0]))
            self.causes = defaultdict(float, largest)
        if total > 1 and (not self.convergence or total * schedule.years >= 1.05 * self.convergence[-1]["years"]):
            self.convergence.append(self._progress_so_far())

    def variation(self) -> float:
        """The larger coefficient of variation of LOLE and LOEE; infinite until there is enough to judge by."""
        loss = [ledger.LOSS_H, ledger.LOST_KWH]
        if self.runs < _FEWEST_RUNS or not self.mean[loss].all():
            return math.inf
        return max(float((np.sqrt(np.diag(self._covariance())[loss]) / self.mean[loss]).max()), 1e-12)

    def result(self, start: WarmUp) -> Result:
        study, schedule, settings = self.study, self.schedule, self.study.monte_carlo
        years, notes = self.runs * schedule.years, list(start.notes)
        more = Advice.MORE_YEARS.sentence(number=f"{years:,}")
        if not self.random:
            notes.append("Nothing in this study is random, so one pass through the series is the whole answer.")
        elif self.runs == 1:
            notes.append(f"One pass through the series gives no standard error. {more}.")
        elif self.mean[ledger.LOSS_H] and self.variation() > (0.1 if settings.years else settings.target_variation):
            notes.append(f"LOLE and LOEE are still uncertain. {more}, or {Advice.EXACT}.")
        if abs((year_h := schedule.run_h / schedule.years) / HOURS_PER_YEAR - 1) > 0.05:
            notes.append(f"The series is not whole years, so each longest interruption is that of {year_h:,.0f} hours.")
        if self.runs > 1 and self.convergence[-1]["years"] != years:
            self.convergence.append(self._progress_so_far())
        yearly = dict(zip([*_YEARLY, "fuel_l"], np.concatenate(self.yearly).T, strict=True))
        passes = self.runs * schedule.run_h / self.plant.hours
        result = result_of(
            study,
            self.plant,
            "monte-carlo",
            self.mean,
            covariance=self._covariance() if self.runs > 1 else None,
            weather_totals=self.weather_totals / self.runs,
            notes=notes,
            years=years,
            seed=settings.seed,
            spread=_spread(yearly) if years > 1 else {},
            causes=self._causes(),
            detail=Detail(self.hourly_loss / passes, yearly, tuple(self.convergence)),
        )
        return _with_upper_bounds(study, self.plant, result) if self.random and not result.lole_h else result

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
        step, errors = {"years": float(self.runs * self.schedule.years)}, np.sqrt(np.diag(self._covariance()))
        for key in ("lole_h", "loee_kwh", "lolf_per_year"):
            scale = self.study.dispatch.inverter_efficiency if key == "loee_kwh" else 1.0
            step |= {key: scale * self.mean[_YEARLY[key]].item(), f"{key}_error": scale * errors[_YEARLY[key]].item()}
        return step

    def _causes(self) -> tuple[Cause, ...]:
        shape = (self.plant.timetable.chains["count"] + 1).tolist()
        if math.prod(shape) >= 2**63:
            return ()  # The kernel's codes have overflowed.
        codes = np.array(sorted(self.causes), np.int64)
        hours = np.array([self.causes[code] for code in codes.tolist()])
        places = np.array([math.prod(shape[index + 1 :]) for index in range(len(shape))])
        lole_h = hours * (HOURS_PER_YEAR / (self.runs * self.schedule.run_h))
        return causes_of(self.plant, codes[:, None] // places % shape, lole_h)


def _joined(stretches: Floats, firsts: Ints | list[int]) -> Floats:
    """Join the stretches of [history, stretch, total] into longer ones, which start at `firsts`."""
    if len(firsts) == stretches.shape[1]:
        return stretches
    joined = np.add.reduceat(stretches, firsts, axis=1)
    joined[:, :, ledger.LONGEST_H] = np.maximum.reduceat(stretches[:, :, ledger.LONGEST_H], firsts, axis=1)
    return joined


def _spread(yearly: dict[str, Floats]) -> dict[str, dict[str, float]]:
    ranks = np.array([math.ceil(percent * len(yearly["lole_h"]) / 100) - 1 for percent in PERCENTILES.values()])
    return {key: dict(zip(PERCENTILES, np.sort(row)[ranks].tolist(), strict=True)) for key, row in yearly.items()}


def _with_upper_bounds(study: Study, plant: Plant, result: Result) -> Result:
    """No loss in n years bounds the frequency at 3/n with 95% confidence. The others assume a bad interruption."""
    assert result.years
    length_h = float(plant.failing["repair_hours"].max(initial=1.0))
    bounds = _upper_bounds(study, result, result.years, length_h)
    if result.by_weather_year:  # Each weather year has had only its share of the sample.
        own = _upper_bounds(study, result, result.years * HOURS_PER_YEAR / plant.hours, length_h)
        rows = tuple({key: own.get(key, value) for key, value in row.items()} for row in result.by_weather_year)
        result = replace(result, by_weather_year=rows)
    note = (
        f"No load was lost in {result.years:,} simulated years, so the loss figures are upper bounds, not estimates: "
        f"fewer than {bounds['lolf_per_year']:.2g} interruptions a year with 95% confidence, each taken to last "
        f"{length_h:g} h at peak load. {Advice.MORE_YEARS.sentence(number=f'{result.years:,}')}, or {Advice.EXACT}."
    )
    return replace(result, **bounds, asai=None, load_points=(), upper_bounds=tuple(bounds), notes=(note, *result.notes))  # type: ignore[arg-type]


def _upper_bounds(study: Study, result: Result, years: float, length_h: float) -> dict[str, float]:
    assert study.series.load_kw is not None
    frequency = -math.log(0.05) / years
    lole_h = min(frequency * length_h, HOURS_PER_YEAR)
    loee_kwh = min(lole_h * float(study.series.load_kw.max()), result.demand_kwh or 0.0)
    return {
        "lolf_per_year": frequency,
        "saifi_per_year": frequency + (result.blackouts_per_year or 0),
        "lole_h": lole_h,
        "saidi_h": lole_h + (result.blackout_h or 0),
        "longest_outage_h": lole_h,
        "loss_days": min(frequency * (1 + length_h / 24), 365.0),
        "lolp": lole_h / HOURS_PER_YEAR,
        "loee_kwh": loee_kwh,
        "unmet_fraction": loee_kwh / result.demand_kwh if result.demand_kwh else 0.0,
    }
