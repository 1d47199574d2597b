"""About how long a search takes, before it starts."""

from skerry.advice import Advice
from skerry.arrays import HOURS_PER_YEAR
from skerry.errors import InputError
from skerry.reliability.effort import effort_of
from skerry.reliability.methods import choose_method
from skerry.sizing.bounds.project_years import ProjectYears
from skerry.sizing.space import Space
from skerry.study.model import Study, with_sampling
from skerry.waiting import Effort

_SHORT_S = 10.0
_CONTENDERS = 50  # The designs that the bounds usually leave to be evaluated.
_WITHOUT_BOUNDS = 1000
_SCREENED_YEAR_S = 5e-5
_MOST_SCREENING = 0.5
_MOST_SCREENED = 100_000
_SIMULATED_YEARS = 4000  # For each design, with its share of the confirmation of the best.


def search_effort(space: Space, method: str | None, threads: int = 1, *, bounded: bool = True) -> Effort:
    """The design in the middle of the ranges stands for those that are evaluated."""
    usual = space.study_of(tuple(length // 2 for length in space.shape))
    chosen = choose_method(usual, method)[0]
    evaluations = min(space.size, _CONTENDERS if bounded else _WITHOUT_BOUNDS)
    if chosen == "monte-carlo":
        usual = with_sampling(usual, usual.monte_carlo.years or min(_SIMULATED_YEARS, usual.monte_carlo.most_years))
    effort = effort_of(usual, chosen).times(evaluations / threads, Advice.LARGER_STEPS)
    return effort._replace(seconds=effort.seconds + bounded * _screening_s(space) / threads)


def screening_share(space: Space, method: str | None) -> float:
    """Of the time of a proof."""
    return min(_screening_s(space) / search_effort(space, method).seconds, _MOST_SCREENING)


def _screening_s(space: Space) -> float:
    runs = len(ProjectYears(space.largest).runs)
    return _SCREENED_YEAR_S * min(space.size, _MOST_SCREENED) * runs * space.study.series.hours / HOURS_PER_YEAR


def is_short(study: Study, method: str | None = None) -> bool:
    """Whether a search takes only some seconds, and so can start without being asked."""
    try:
        space = Space(study)
        exact = choose_method(space.largest, method)[0] == "exact"
        return exact and search_effort(space, method).seconds <= _SHORT_S
    except InputError:
        return False
