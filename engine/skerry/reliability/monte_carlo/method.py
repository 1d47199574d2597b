"""The monte-carlo method: simulated years with sampled failures and repairs."""

import operator
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from functools import partial

from skerry.reliability.monte_carlo.runs import YEARS_PER_TASK, Runs
from skerry.reliability.monte_carlo.sample import Sample
from skerry.reliability.plant.bank import bank_of, has_storage
from skerry.reliability.plant.model import Plant, outages_vary, plant_of
from skerry.reliability.simulation.histories import Draws, Histories
from skerry.reliability.simulation.warm_up import warm_up
from skerry.result import Result
from skerry.study.model import Study
from skerry.work import Progress, in_order, silent

METHOD = "monte-carlo"

_BANK_SIZES = {"count", "capacity_kwh", "charge_kw", "discharge_kw"}
_NOT_SHARED = {"battery", "converter", "search", "base", "name", "designs", "assumed"}

_Results = Iterable[tuple[int, Result]]  # Each with its study's place in the list.


def evaluate(study: Study, plant: Plant, threads: int | None = None, progress: Progress = silent) -> Result:
    """Simulate the years that the study asks for, or until LOLE and LOEE are as sure as it asks."""
    runs, settings = Runs(study, plant), study.monte_carlo
    start, sample, tasks = warm_up(plant), Sample(study, runs), runs.tasks()

    def simulated(task: range) -> Histories:
        return runs.simulate([start], task, runs.draws(task))

    with closing(in_order(simulated, tasks, threads if len(tasks) > 1 else 1)) as answers:
        for histories in answers:
            sample.add(histories, 0)
            share = sample.runs / tasks[-1].stop
            if settings.years is None:
                share = max(share, (settings.target_variation / sample.variation()) ** 2)
            progress(min(share, 1.0), f"{sample.runs * runs.schedule.years:,} years simulated")
            if share >= 1:
                break
    return sample.result(start)


def evaluate_many(studies: Sequence[Study], threads: int | None = None, progress: Progress = silent) -> list[Result]:
    """As `evaluate` for each study. Those that differ only in their battery's size are simulated side by side."""
    families: dict[object, dict[int, Study]] = defaultdict(dict)
    for index, study in enumerate(studies):
        families[_family(study) or index][index] = study
    results: dict[int, Result] = {}
    batches = (batch for family in families.values() for batch in _batches(family))
    with closing(in_order(operator.call, batches, threads)) as answers:
        for answer in answers:
            results.update(answer)
            progress(len(results) / len(studies), f"{len(results):,} of {len(studies):,} designs simulated")
    return [results[index] for index in range(len(studies))]


def _batches(family: dict[int, Study]) -> Iterator[Callable[[], _Results]]:
    """Pieces of work, each for one thread."""
    members = list(family.items())
    if len(members) == 1 or len(tasks := (runs := Runs(members[0][1], plant_of(members[0][1]))).tasks()) > 1:
        yield from (partial(_alone, *member) for member in members)
        return
    together, draws = max(YEARS_PER_TASK // (len(tasks[0]) * runs.schedule.years), 1), runs.draws(tasks[0])
    for first in range(0, len(members), together):
        yield partial(_side_by_side, members[first : first + together], runs, tasks[0], draws)


def _alone(index: int, study: Study) -> _Results:
    return [(index, evaluate(study, plant_of(study), threads=1))]


def _side_by_side(members: list[tuple[int, Study]], runs: Runs, task: range, draws: Draws) -> _Results:
    starts = [warm_up(runs.plant._replace(bank=bank_of(study))) for _, study in members]
    histories = runs.simulate(starts, task, draws)

    # Summing up holds the GIL, so it is left to the reader: threads would only hinder each other.
    def summed_up() -> _Results:
        for place, (index, study) in enumerate(members):
            sample = Sample(study, runs)
            sample.add(histories, place)
            yield index, sample.result(starts[place])

    return summed_up()


def _family(study: Study) -> object:
    """Equal for studies that can share lanes; None for one that cannot."""
    if not (study.battery and has_storage(study) and study.monte_carlo.years) or outages_vary(study):
        return None
    battery = [(key, value) for key, value in study.battery if key not in _BANK_SIZES]
    others = [value for key, value in study if key not in _NOT_SHARED]
    return *battery, *others
