"""pymoo's GA and NSGA-II over a Space. A design that its bounds rule out is scored by them, and never evaluated."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from skerry.sizing.bounds.stages import FIXED, SCREENED, Bound
from skerry.sizing.space import Design
from skerry.sizing.trials import Best, Goal, Trials

_POPULATION = 32
_MOST_GENERATIONS = 150
_PATIENCE = 12  # Generations without a better design.
_SCREENED_AT_ONCE = 20_000  # So many designs side by side take no longer than the GA's would, one by one.
_FRONT_POPULATION = 40
_FRONT_GENERATIONS = 15


def evolve(trials: Trials, seed: int, until_share: float) -> None:
    """Breed until the best design stops improving, then walk downhill from it."""
    from pymoo.algorithms.soo.nonconvex.ga import GA

    first_share, stalled = trials.share, 0
    algorithm, goal = _start(GA, trials, _POPULATION, 1, seed), Best(trials.done.values())
    for generation in range(_MOST_GENERATIONS):
        before = goal.trials
        if not _generation(algorithm, trials, goal, lambda figures: [figures.cost]):
            break
        stalled = stalled + 1 if goal.trials[0] in before else 0
        trials.share = first_share + (until_share - first_share) * (1 - 0.9 ** (generation + 1))
        if stalled == _PATIENCE:
            break
    descend(trials)


def descend(trials: Trials) -> None:
    """Move to the best neighbour until there is no better."""
    goal, visited = Best(trials.done.values()), set()
    while (design := goal.trials[0].design) not in visited:
        visited.add(design)
        trials.evaluate_wanted(list(trials.space.neighbours(design)), goal)


def evolve_front(trials: Trials, goal: Goal, objectives: Callable[[Bound], Sequence[float]], seed: int) -> None:
    from pymoo.algorithms.moo.nsga2 import NSGA2

    algorithm = _start(NSGA2, trials, _FRONT_POPULATION, 2, seed)
    for generation in range(_FRONT_GENERATIONS):
        trials.share = 0.7 * generation / _FRONT_GENERATIONS
        if not _generation(algorithm, trials, goal, objectives):
            break


def _start(kind: Any, trials: Trials, population: int, objectives: int, seed: int) -> Any:
    from pymoo.config import Config
    from pymoo.core.problem import Problem
    from pymoo.operators.crossover.sbx import SBX
    from pymoo.operators.mutation.pm import PM
    from pymoo.operators.repair.rounding import RoundingRepair
    from pymoo.operators.sampling.lhs import LHS

    if trials.space.size <= _SCREENED_AT_ONCE:
        trials.bounds.of(trials.space.everything(), SCREENED)
    Config.warnings["not_compiled"] = False  # It would be printed on standard output, among the JSON.
    # Genes are rounded to places, and the margins make the first and last place as likely as the others.
    lengths = np.array(trials.space.shape, float)
    problem = Problem(len(lengths), objectives, n_ieq_constr=1, xl=np.full(len(lengths), -0.49), xu=lengths - 0.51)
    algorithm = kind(
        pop_size=population,
        sampling=LHS(),
        crossover=SBX(prob=0.9, eta=3, vtype=float),
        mutation=PM(prob=1.0, eta=8, vtype=float),
        repair=RoundingRepair(),
        eliminate_duplicates=True,
    )
    algorithm.mating.n_max_iterations = 10  # A small space soon has no new offspring to offer.
    return algorithm.setup(problem, termination=("n_gen", _MOST_GENERATIONS + 1), seed=seed)


def _generation(algorithm: Any, trials: Trials, goal: Goal, objectives: Callable[[Bound], Sequence[float]]) -> bool:
    """Score one generation. False if no new one could be bred."""
    offspring = algorithm.ask()
    if offspring is None:
        return False
    designs: list[Design] = [tuple(genes) for genes in offspring.get("X").astype(int).tolist()]
    trials.evaluate_wanted(designs, goal)
    scores = [
        trials.done[design].figures if design in trials.done else bound
        for design, bound in zip(designs, trials.bounds.of(designs, FIXED), strict=True)
    ]
    offspring.set(
        "F", np.array([objectives(score) for score in scores]), "G", np.array([score[:1] for score in scores])
    )
    algorithm.tell(infills=offspring)
    trials.report(f"Generation {algorithm.n_gen - 1}: {len(trials.done):,} designs evaluated")
    return True
