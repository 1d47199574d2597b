"""What a planner wants to see beside the winner: the runners-up, and the best design of each architecture."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain, groupby, islice, product, zip_longest
from operator import itemgetter

from skerry.sizing.bounds.stages import FLOORED, Bound
from skerry.sizing.outcome import Candidate
from skerry.sizing.space import Design
from skerry.sizing.trials import Best, Goal, Trial, Trials
from skerry.study.equipment import Generator
from skerry.study.model import Study

RANKED = 8

_EVALUATIONS = 16  # For the runners-up, and again for each architecture.
_MISS_COUNTS = 4  # The likeliest designs go first, so after a few that miss the limits, the rest will too.
_TRIED = 64  # The same, with those that a closer bound rules out.
_NEAR_LIMITS = 0.25
_UNTIL_SHARE = 0.95


class _Several(Goal):
    """Several goals at once, each with its own designs and only so many evaluations. It keeps all threads busy."""

    def __init__(self, searches: Sequence[tuple[list[Design], Best]]) -> None:
        self._goals_of, self._spent = defaultdict[Design, list[Best]](list), Counter[Best]()
        for designs, goal in searches:
            for design in designs:
                self._goals_of[design].append(goal)
        turns = chain(*zip_longest(*(designs for designs, _ in searches)))
        self.queue = [design for design in dict.fromkeys(turns) if design]

    def wants(self, bound: Bound) -> bool:
        return any(self._spent[goal] < _EVALUATIONS and goal.wants(bound) for goal in self._goals_of[bound.design])

    def add(self, trial: Trial) -> None:
        for goal in self._goals_of[trial.design]:
            goal.add(trial)
            self._spent[goal] += _MISS_COUNTS if trial.violation else 1


def explore(trials: Trials, everything: list[Design]) -> None:
    """Look among `everything` or, if the designs were not listed, around the best ones."""
    space, start = trials.space, trials.share

    def searches(designs: list[Design]) -> list[tuple[list[Design], Best]]:
        tried = space.by_architecture(list(trials.done))
        found = [
            (own, Best((trials.done[design] for design in tried.get(name, ())), feasible=True))
            for name, own in space.by_architecture(designs).items()
        ]
        return (
            found if trials.best.violation else [*found, (designs, Best(trials.done.values(), RANKED, feasible=True))]
        )

    def contenders(designs: list[Design], goal: Best) -> list[Design]:
        """Where too many are open for a proof, only those that may well meet the limits."""
        found = trials.likeliest(designs, goal, FLOORED, _TRIED + 1)
        return found if len(found) <= _TRIED else trials.in_doubt(found[:_TRIED], _NEAR_LIMITS)

    def look(designs: list[Design], share: float) -> None:
        # The likeliest designs go first, so that few of the others need floors.
        several = _Several([(trials.likeliest(own, goal), goal) for own, goal in searches(designs)])
        trials.evaluate_in_turn(several.queue, several, until_share=start + (share - start) * 0.6)
        several = _Several([(contenders(own, goal), goal) for own, goal in searches(designs)])
        trials.evaluate_in_turn(several.queue, several, until_share=share)

    if everything:
        look(everything, _UNTIL_SHARE)
        return
    look(list(_variants(trials)), (start + _UNTIL_SHARE) / 2)
    visited: set[Design] = set()
    while (
        best := {
            own[0] for own in space.by_architecture([trial.design for trial in sorted(trials.done.values())]).values()
        }
        - visited
    ):
        visited |= best
        look(
            [other for design in sorted(best) for other in space.neighbours(design)], (trials.share + _UNTIL_SHARE) / 2
        )


def best_by_architecture(
    trials: Trials, study: Study, ranked: list[Trial], winner: Candidate, everything: list[Design]
) -> Iterator[Candidate]:
    """The best design found of each, if it meets the limits. None is proven unless `everything` lists the designs."""
    members = trials.space.by_architecture(everything)
    for name, designs in trials.space.by_architecture([trial.design for trial in ranked]).items():
        if name == winner.architecture:
            yield winner
            continue
        own = [trials.done[design] for design in designs]
        proven = bool(everything) and not any(trial.noisy for trial in own)
        proven = proven and not trials.still_open(members[name], Best(own, feasible=True))
        candidates = (trials.candidate(trial, study, proven=proven) for trial in own if not trial.violation)
        yield from islice((candidate for candidate in candidates if candidate.feasible), 1)


def _variants(trials: Trials) -> Iterator[Design]:
    """Places to start each architecture from: the best designs, with any technologies taken out or put in."""
    kinds = [type(asset) for asset in trials.space.study.assets]
    for trial in sorted(trials.done.values())[:2]:
        choices = []
        for kind, axes in groupby(zip(kinds, trial.design, trials.space.shape, strict=False), itemgetter(0)):
            _, places, lengths = zip(*axes, strict=True)
            fewest, most = [0] * len(places), [length - 1 for length in lengths]
            some = [max(place, min(1, last)) for place, last in zip(places, most, strict=True)]
            choices.append([fewest, some, most] if kind is Generator else [fewest, some])
        yield from ((*chain(*choice), trial.design[-1]) for choice in product(*choices))
