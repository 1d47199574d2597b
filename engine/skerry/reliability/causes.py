"""What is broken when load is lost."""

from skerry.arrays import Floats, Ints
from skerry.reliability.plant import outages_of
from skerry.result import Cause
from skerry.study.model import Study

_MOST_CAUSES = 12
_BYSTANDING = 1.25  # Times a group's usual number of units out.


def causes_of(study: Study, units_out: Ints, lole_h: Floats) -> tuple[Cause, ...]:
    """The largest causes, from the LOLE of each row of `units_out`, which is [row, group].

    Turbines or PV that are hardly more broken in hours with loss than in any others are bystanders, and go unnamed:
    among fifty arrays, one is nearly always out.
    """
    if not lole_h.any():
        return ()
    outages, first = outages_of(study), len(study.generators)
    units_out, lole_h = units_out[lole_h > 0], lole_h[lole_h > 0]
    for index, outage in enumerate(outages[first:-2], start=first):
        if lole_h @ units_out[:, index] <= _BYSTANDING * outage.units * outage.rate * lole_h.sum():
            units_out[:, index] = 0
    totals_h: dict[tuple[int, ...], float] = {}
    for out, hours in zip(map(tuple, units_out.tolist()), lole_h.tolist(), strict=True):
        totals_h[out] = totals_h.get(out, 0.0) + hours
    return tuple(
        Cause({outage.name: units for outage, units in zip(outages, out, strict=True) if units}, hours)
        for out, hours in sorted(totals_h.items(), key=lambda item: (-item[1], item[0]))[:_MOST_CAUSES]
    )
