"""What follows when a form changes a group's size or its capital cost."""

import math
from functools import cache

from _session import state
from skerry.samples import sample_names, sample_tables
from skerry.study.equipment import Asset
from skerry.study.labels import assumed_parameters
from skerry.study.model import Study, field_of
from skerry.study.prices import MONEY_KEYS, following_size, unit_size


def with_prices_following(study: Study, old: Asset, new: Asset) -> Study:
    """`study` holds `new`, which a form has made of `old`."""
    following = following_size(old, new)
    if limits := [str(field_of(study, f"{new.name}.{key}").title) for key in following if key not in MONEY_KEYS]:
        state.tell(f"These followed the size of {new.name}, as its prices do: {', '.join(limits).lower()}.")
    if new.capital_cost and new.capital_cost != old.capital_cost and _has_a_samples_replacement(old, new):
        following["replacement_cost"] = round(new.capital_cost * (old.replacement_cost or 0) / old.capital_cost, 6)
    changes = {f"{new.name}.{key}": value for key, value in following.items()}
    followed = study.with_changes(changes)
    if still_assumed := {name: changes[name] for name in assumed_parameters(study) & changes.keys()}:
        return followed.replace(assumed=study.assumed | still_assumed)
    return followed


def _has_a_samples_replacement(old: Asset, new: Asset) -> bool:
    """A replacement cost that the user never chose must not stay behind when the capital cost changes."""
    if not (old.capital_cost and old.replacement_cost) or new.replacement_cost != old.replacement_cost:
        return False
    share, unit = old.replacement_cost / old.capital_cost, unit_size(old)[1]
    return any(own == unit and math.isclose(share, other, rel_tol=1e-6) for own, other in _sample_shares())


@cache
def _sample_shares() -> list[tuple[str, float]]:
    return [
        ("kWh" if table == "battery" else "kW", group["replacement_cost"] / group["capital_cost"])
        for tables in map(sample_tables, sample_names())
        for table, groups in tables.items()
        for group in (groups if isinstance(groups, list) else [groups])
        if isinstance(group, dict) and "replacement_cost" in group
    ]
