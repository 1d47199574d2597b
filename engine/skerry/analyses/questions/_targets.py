"""Sizing a study to one target for its unmet load after another."""

from typing import Annotated, Literal

from skerry.errors import InputError
from skerry.parameters import about
from skerry.reliability.plant import plant_notes
from skerry.sizing.space import suggested_ranges
from skerry.study.model import Study
from skerry.study.needs import check_site_serves

SizingMethod = Annotated[
    Literal["exact", "monte-carlo", "multistate"] | None,
    about("Method", "For the sizing. The best that fits if left out.", advanced=True),
]

_OTHER_RELIABILITY_LIMITS = ("lole_h", "loee_kwh", "lolf_per_year", "longest_outage_h")


def open_to_targets(study: Study) -> tuple[Study, list[str]]:
    """The study with a range to search and no other limit on reliability, which would hide the target's effect."""
    check_site_serves(study)
    if not any(asset.capital_cost for asset in study.assets):
        raise InputError("This analysis needs equipment with a price, and the study has none. Give each capital_cost.")
    notes = []
    if dropped := [key for key in _OTHER_RELIABILITY_LIMITS if getattr(study.limits, key) is not None]:
        notes.append(f"The target for unmet load takes the place of the study's limit on {' and '.join(dropped)}.")
        study = study.with_changes({f"limits.{key}": None for key in dropped})
    if not study.search:
        search = suggested_ranges(study)
        spans = ", ".join(f"{name} {span[0]} to {span[1]}" for name, span in search.items())
        notes.append(f"The study has no [search], so these numbers of units were tried: {spans}.")
        study = study.replace(search=search)
    return study, [*notes, *plant_notes(study)]
