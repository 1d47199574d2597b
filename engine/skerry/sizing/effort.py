"""Whether a search is short enough to start without being asked."""

from skerry.arrays import HOURS_PER_YEAR
from skerry.errors import InputError
from skerry.reliability.methods import choose_method
from skerry.reliability.years_ahead import years_differ
from skerry.sizing.space import Space
from skerry.study.model import Study

_MOST_DESIGN_YEARS = 30_000


def is_short(study: Study, method: str | None = None) -> bool:
    """A rough guess from the number of designs and of years, meant to be true for a search of some seconds."""
    try:
        space = Space(study)
        if choose_method(space.largest, method)[0] != "exact":
            return False
    except InputError:
        return False
    years = study.series.hours / HOURS_PER_YEAR * (study.economics.years if years_differ(space.largest) else 1)
    return space.size * years <= _MOST_DESIGN_YEARS
