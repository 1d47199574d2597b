"""Wider search ranges, where the best design lies at the edge of one."""

import math
from collections.abc import Callable, Iterable, Mapping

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
    return _widened(study, sizing.edges, sizing.counts)


def widened_both_ways(study: Study, names: Iterable[str]) -> Study:
    """The study with the ranges of these groups made twice as long, and taken down to what is installed."""
    tops = {name: study.search[name][1] for name in names if name in study.search}
    longer = _widened(study, dict.fromkeys(tops, "most"), {name: int(top) for name, top in tops.items()})
    above = [
        asset.name
        for asset in study.assets
        if asset.name in tops and int(study.search[asset.name][0]) > asset.installed
    ]
    return _widened(longer, dict.fromkeys(above, "fewest"), {})


def _widened(study: Study, edges: Mapping[str, str], counts: Mapping[str, int]) -> Study:
    search, installed = dict(study.search), {asset.name: asset.installed for asset in study.assets}
    for name, edge in edges.items():
        fewest, most, step = (*search[name], 1)[:3]
        if edge == "fewest":
            fewest, step = installed[name], math.gcd(step, fewest - installed[name])
        else:
            steps = max((counts[name] - fewest) // step, 1)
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
