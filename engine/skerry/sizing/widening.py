"""Wider search ranges, where the best design lies at the edge of one."""

import math
from collections.abc import Callable

from skerry.errors import Cancelled
from skerry.sizing.outcome import Sizing, Stopped
from skerry.study.equipment import LARGEST_COUNT
from skerry.study.model import Study

_MOST_SIZES = 30  # Beyond this many in one range, its step grows with it.
_MOST_WIDENINGS = 3


def widened(study: Study, sizing: Sizing) -> Study:
    """The study with each range whose edge won made twice as long, or taken down to what is installed.

    The winning design is still in the ranges, so a new search cannot do worse.
    """
    search, installed = dict(study.search), {asset.name: asset.installed for asset in study.assets}
    for name, edge in sizing.edges.items():
        fewest, most, step = (*search[name], 1)[:3]
        if edge == "fewest":
            fewest, step = installed[name], math.gcd(step, fewest - installed[name])
        else:
            steps = (sizing.counts[name] - fewest) // step
            most = min(fewest + 2 * steps * step, LARGEST_COUNT)
            step *= 2 if 2 * steps > _MOST_SIZES and steps % 2 == 0 else 1
        search[name] = (fewest, most, step) if step > 1 else (fewest, most)
    return study.replace(search=search)


def size_widening(study: Study, search: Callable[[Study], Sizing]) -> Sizing:
    """Search again in wider ranges, a few times at most, while an edge wins. The answer's study has those ranges."""
    sizing = search(study)
    for _ in range(_MOST_WIDENINGS):
        if (wider := widened(study, sizing)) == study:
            break
        try:
            study, sizing = wider, search(wider)
        except Cancelled as reason:
            later = [reason.sizing] if isinstance(reason, Stopped) else []
            best = min([sizing, *later], key=lambda each: (not each.feasible, each.cost))
            raise Stopped(best) from None
    return sizing
