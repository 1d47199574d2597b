"""The form for how the system is run, with the options that apply to this study."""

from _parts import forms, show
from _session import state
from skerry.study.model import STRATEGY_KEY, Study
from skerry.study.operation import STRATEGIES_BY_KEY, Dispatch

_COMMITMENTS = {"listed": "In the order listed", "cheapest": "The cheapest set"}
_SECTIONS = (
    forms.Section(
        "Reserve and blackouts",
        (
            *("reserve_kw", "reserve_load_fraction", "reserve_renewable_fraction"),
            *("reserve_largest_unit", "grid_forming", "restart_minutes"),
        ),
        show.definitions("Trip", "Ride-through", "Grid forming"),
    ),
)


def edit_dispatch() -> None:
    study, usual = state.study(), Dispatch()
    unmet = _unmet_conditions(study)
    # An option that is set stays in sight, so that it can be cleared.
    idle = [key for key in unmet if getattr(study.dispatch, key) != getattr(usual, key)]
    hidden = [key for key in unmet if key not in idle]
    forms.edit_study("dispatch", skip=hidden, choices={"commitment": _COMMITMENTS}, sections=_SECTIONS)
    for key in idle:
        show.caption(f"“{Dispatch.model_fields[key].title}” is set, but plays no part without {unmet[key]}.")
    if hidden:
        show.caption(f"More options appear with: {'; '.join(dict.fromkeys(unmet[key] for key in hidden))}.")


def _unmet_conditions(study: Study) -> dict[str, str]:
    """For each option that plays no part, what it would need."""
    tried = {study.dispatch.strategy, *study.search.get(STRATEGY_KEY, ())}
    unmet = {
        key: f"the {strategies[0]} strategy" if len(strategies) == 1 else "a strategy that uses the battery first"
        for key, strategies in STRATEGIES_BY_KEY.items()
        if tried.isdisjoint(strategies)
    }
    of_generators = ("min_running_generators", "ramp_fraction_per_h", "commitment", "reserve_largest_unit")
    for present, words, keys in (
        (study.battery, "a battery", STRATEGIES_BY_KEY),
        (study.generators, "generators", of_generators),
        (study.renewables, "wind or PV", ("grid_forming", "reserve_renewable_fraction")),
        (any(group.trips_per_1000_h for group in study.generators), "a generator that trips", ("restart_minutes",)),
    ):
        unmet |= {} if present else dict.fromkeys(keys, words)
    return unmet
