"""How far a project with interpolated years is from one whose every year is evaluated, on random studies."""

import random
import statistics
from collections.abc import Iterator
from unittest.mock import patch

import skerry
from skerry.reliability import years_ahead
from skerry.reliability.methods import one_year
from skerry.samples import load_sample
from skerry.work import Progress

_CHOICES: dict[str, list[object]] = {
    "economics.load_growth": [-0.01, 0.005, 0.01, 0.02, 0.03, 0.05],
    "economics.battery_fade": [0, 0.02, 0.03],
    "diesel.count": [2, 3, 4],
    "diesel.trips_per_1000_h": [0, 1],
    "diesel.planned_outage_h": [0, 0, 250],
    "wind.count": [0, 1, 2],
    "solar.count": [0, 4, 12],
    "solar.degradation_per_year": [0, 0.007],
    "solar.life_years": [12, 25, 25],
    "battery.count": [0, 1, 3, 8],
    "battery.life_years": [7, 10, 15],
    "battery.lifetime_throughput_kwh": [None, 300_000, 1_200_000],
    "dispatch.strategy": ["load-following", "load-following", "standby"],
    "dispatch.reserve_largest_unit": [False, False, True],
}


def growth_errors(studies: int = 50) -> Iterator[tuple[str, str, str]]:
    """Rows for the benchmark's table."""
    counts, costs, limited = zip(*map(_compared, range(studies)), strict=True)
    what = f"on {studies} projects of 20 years: median, largest"
    yield f"Years evaluated {what}", f"{statistics.median(counts):.0f}, {max(counts)}", ""
    for name, errors in (("net present cost", costs), ("figures that can be limited", limited)):
        yield f"Error of the {name} {what}", f"{statistics.median(errors):.3%}, {max(errors):.3%}", "at most 1%"


def _compared(seed: int) -> tuple[int, float, float]:
    choose, results = random.Random(seed).choice, dict[str, skerry.Result]()
    study = load_sample().with_changes({key: choose(values) for key, values in _CHOICES.items()})

    def evaluate(year: skerry.Study, progress: Progress) -> skerry.Result:
        if (key := year.model_dump_json()) not in results:
            results[key] = one_year("exact", 1, year)
        return results[key]

    few, count = years_ahead.project_result(study, "exact", evaluate).figures, len(results)
    with patch.object(years_ahead, "_tolerance", return_value=0.0):
        every = years_ahead.project_result(study, "exact", evaluate).figures
    errors = {key: abs(few[key] / value - 1) for key, value in every.items() if value}
    return count, errors["net_present_cost"], max(errors.get(key, 0) for key in years_ahead.YEARLY_LIMITS)


if __name__ == "__main__":
    for row in growth_errors():
        print(*row, sep=" | ")
