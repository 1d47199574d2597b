"""The edit that carries out each `Advice` of the engine: to the study, a page's choice, or an analysis's options."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from typing import Any

from _parts.remedies.remedy import Remedy, action, edit, named_in
from _parts.remedies.weather import for_position, for_sun, for_wind
from _session import state
from _session.background import MOST_YEARS
from skerry.advice import Advice
from skerry.analyses.designs import with_coarser_ranges
from skerry.analyses.options import USUAL_LOLE_H
from skerry.errors import InputError
from skerry.parameters import Record
from skerry.reliability.methods import METHODS, choose_method
from skerry.sizing.space import suggested_ranges
from skerry.sizing.widening import widened_both_ways
from skerry.study.methods import Exact
from skerry.study.model import Study

NO_RANGES = "Nothing may vary yet, because no group has a range of sizes to search."
_USUAL_CUT_OUT_MS = 25
_FEW_SIZES = 6  # In each range of a quick search.
_METHOD_CHOICES = {"sizing": "sizing.method", "reliability": "method", "report": "method"}  # By page.

Edit = Callable[[Study, str], Iterator[Remedy]]
"""It is given what fills the blank of its advice or, if there is none, the message."""

_analysis: ContextVar[tuple[str, Record] | None] = ContextVar("analysis", default=None)


def edits_for(message: str) -> list[Remedy]:
    """None that has been made already, since the message may be an old result's."""
    study, found = state.study(), list[Remedy]()
    groups = "|".join(map(re.escape, sorted(study.counts, key=len, reverse=True)))
    for advice, find in EDITS.items():
        words = f"(?i:{advice[0]}){re.escape(advice[1:])}"
        words = words.replace(r"\{group\}", f"({groups})").replace(r"\{number\}", r"(\d[\d,]*\d|\d)")
        for blank in dict.fromkeys(match[1] if match.groups() else message for match in re.finditer(words, message)):
            found += find(study, blank)
    return found


@contextmanager
def of_analysis(name: str, options: Record) -> Iterator[None]:
    """Within it, messages are those of an analysis, whose own options come before the study's settings."""
    token = _analysis.set((name, options))
    try:
        yield
    finally:
        _analysis.reset(token)


def _has_option(key: str) -> bool:
    return bool((analysis := _analysis.get()) and key in type(analysis[1]).model_fields)


def _option(label: str, key: str, value: Any) -> Iterator[Remedy]:
    """`value` may be a function of the present one."""
    if not ((analysis := _analysis.get()) and _has_option(key)):
        return
    name, options = analysis
    new = value(getattr(options, key)) if callable(value) else value
    try:
        changed = options.replace(**{key: new}) != options
    except InputError:
        return
    if changed:
        yield Remedy(
            label, partial(state.remember, f"options.{name}", state.recall(f"options.{name}", {}) | {key: new})
        )


def _choice(label: str, name: str | None, value: str) -> Iterator[Remedy]:
    if name and not _analysis.get() and state.recall(name) != value:
        yield Remedy(label, partial(state.remember, name, value))


def _set(label: str, changes: dict[str, Any]) -> Edit:
    """{} in a key stands for the group that the advice names."""

    def find(study: Study, group: str) -> Iterator[Remedy]:
        own = {key.format(group): value for key, value in changes.items()}
        if all(group in study.counts for key in changes if "{}" in key) and not _holds(study, own):
            yield edit(label, own)

    return find


def _holds(study: Study, changes: dict[str, Any]) -> bool:
    try:
        return all(study.value_of(key) == value for key, value in changes.items())
    except InputError:  # The study has lost that part, so there is nothing to mend.
        return True


def _face_the_equator(study: Study, group: str) -> Iterator[Remedy]:
    azimuth_deg = 180 if (study.series.latitude or 0) >= 0 else 0
    return _set("Turn it to the equator", {"{}.azimuth_deg": azimuth_deg})(study, group)


def _best_method(study: Study, _: str) -> Iterator[Remedy]:
    """That is the exact method, or Monte Carlo where the exact one does not apply."""
    analysis, choice = _analysis.get(), _METHOD_CHOICES.get(state.page())
    present = getattr(analysis[1], "method", None) if analysis else choice and state.recall(choice)
    if present in METHODS and present != choose_method(study)[0]:
        label = "Use the best method that fits"
        yield from _option(label, "method", None)
        yield from _choice(label, choice, "auto" if state.page() == "sizing" else "automatic")


def _monte_carlo(*_: object) -> Iterator[Remedy]:
    yield from _option("Use Monte Carlo", "method", "monte-carlo")
    yield from _choice("Use Monte Carlo", _METHOD_CHOICES.get(state.page()), "monte-carlo")


def _years(study: Study, years: int) -> Iterator[Remedy]:
    label = f"Simulate {years:,} years"
    if _has_option("years"):
        return _option(label, "years", years)
    return _set(label, {"monte_carlo.years": years})(study, "")


def _more_years(study: Study, number: str) -> Iterator[Remedy]:
    """Four times as many halve the noise."""
    return _years(study, min(max(4 * int(number.replace(",", "")), 1000), MOST_YEARS))


def _finer(study: Study, _: str) -> Iterator[Remedy]:
    changes = {"exact.tolerance": study.exact.tolerance / 4}
    try:
        study.with_changes(changes)
    except InputError:  # It is as fine as it can be.
        return
    yield edit("Work it out more finely", changes)


def _widen(study: Study, message: str) -> Iterator[Remedy]:
    names = [group.name for group in named_in(study.assets, message) or study.assets]
    if widened_both_ways(study, names) != study:
        yield action("Widen the ranges", lambda: state.set_study(widened_both_ways(state.study(), names)))


def _larger_steps(study: Study, _: str) -> Iterator[Remedy]:
    if study.search and (search := with_coarser_ranges(study, _FEW_SIZES)[0].search) != study.search:
        yield action("Search in larger steps", lambda: state.replace(search=search))


def _suggest_ranges(*_: object) -> Iterator[Remedy]:
    yield Remedy("Suggest ranges", lambda: state.replace(search=suggested_ranges(state.study())))


def _proof(*_: object) -> Iterator[Remedy]:
    return _choice("Choose the proven search", "sizing.search" if state.page() == "sizing" else None, "proven")


def _no_ageing(study: Study, _: str) -> Iterator[Remedy]:
    keys = ["economics.load_growth", "economics.battery_fade", *(f"{pv.name}.degradation_per_year" for pv in study.pv)]
    if changes := {key: 0 for key in keys if study.value_of(key)}:
        yield edit("Leave out growth and ageing", changes)


EDITS: dict[str, Edit] = {
    Advice.WIND_DATA: for_wind,
    Advice.WIND_SERIES: for_wind,
    Advice.SUN_DATA: for_sun,
    Advice.POSITION: for_position,
    Advice.GRID_FORMING: _set("Require a grid-forming source", {"dispatch.grid_forming": True}),
    Advice.LISTED_ORDER: _set("Start the generators in the listed order", {"dispatch.commitment": "listed"}),
    Advice.NO_FREE_ENERGY: _set("Let the battery start as it ends", {"battery.soc_initial": None}),
    Advice.MEAN_WEATHER: _set("Apply the limits to the mean", {"limits.weather": "mean"}),
    Advice.LOSS_LIMIT: _set(f"Allow {USUAL_LOLE_H} hours without power a year", {"limits.lole_h": USUAL_LOLE_H}),
    Advice.NO_LOSSES: _set("Set its losses to 0", {"{}.losses": 0}),
    Advice.CUT_OUT: _set(f"Let it run up to {_USUAL_CUT_OUT_MS} m/s", {"{}.cut_out_ms": _USUAL_CUT_OUT_MS}),
    Advice.AZIMUTH: _face_the_equator,
    Advice.EXACT: _best_method,
    Advice.FINER: _finer,
    Advice.MORE_YEARS: _more_years,
    Advice.WIDER_RANGES: _widen,
    Advice.SMALLER_STEPS: lambda *_: _option("Search in smaller steps", "most_counts", lambda most: 2 * most),
    Advice.PROOF: _proof,
    Advice.MORE_ITERATIONS: lambda *_: _option("Allow 50 iterations", "most_iterations", 50),
    Advice.MONTE_CARLO: _monte_carlo,
    Advice.COARSER: _set("Use the usual accuracy", {"exact.tolerance": Exact().tolerance}),
    Advice.FEWER_YEARS: lambda study, number: _years(study, int(number)),
    Advice.LARGER_STEPS: _larger_steps,
    Advice.NO_AGEING: _no_ageing,
    NO_RANGES: _suggest_ranges,
}
"""The advice on a business case needs that case, so answers/business.py carries it out."""
