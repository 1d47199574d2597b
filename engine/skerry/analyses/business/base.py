"""The base: what would supply the load if the design were not built."""

import math
from typing import NamedTuple

from skerry.errors import InputError
from skerry.reliability.ageing import load_factors
from skerry.result import FIGURES, Result
from skerry.sizing.memo import SHARED
from skerry.sizing.search import resized
from skerry.study.equipment import LARGEST_COUNT
from skerry.study.model import Study
from skerry.study.needs import check_site_serves
from skerry.study.prices import MONEY_KEYS
from skerry.work import Progress, silent

_SPARE_UNITS = (2, 5, 12)
_NOT_FOR_GENERATORS = ("renewable_share", "capital_cost")
_REMEDY = "Say what is installed, or give the base's units."


class Base(NamedTuple):
    name: str  # As it stands in a sentence: "today's plant".
    study: Study
    result: Result
    notes: tuple[str, ...] = ()

    @property
    def title(self) -> str:
        return self.name[0].upper() + self.name[1:]


class NoBase(NamedTuple):
    reason: str


def base_of(
    study: Study, method: str | None = None, threads: int | None = None, progress: Progress = silent
) -> Base | NoBase:
    """The study's [base], or else what is installed, or else the cheapest generators that meet the limits alone.

    It does not depend on the design's counts, and its evaluations are remembered.
    """
    study = study.replace(designs={}, search={})
    installed = {asset.name: asset.installed for asset in study.assets}
    counts = installed | study.base
    if not study.base and not any(installed.values()):
        return _generators_alone(study.with_counts(counts), method, threads, progress)
    if max(counts.values()) > LARGEST_COUNT:
        return NoBase(f"A group has more than {LARGEST_COUNT:,} units installed. Correct that number.")
    try:
        check_site_serves(base := study.with_counts(counts))
    except InputError as error:
        return NoBase(f"The base cannot be evaluated. {error}")
    return Base("today's plant" if counts == installed else "the base", base, SHARED.result(base, method, progress))


def _generators_alone(empty: Study, method: str | None, threads: int | None, progress: Progress) -> Base | NoBase:
    if not (empty.generators or empty.grid):
        return NoBase(
            "Nothing is installed and the study has no generator, so there is nothing to compare the design with. Add "
            "the generator that would be bought instead, with 0 units in the design."
        )
    prices = [getattr(asset, key, 0) for asset in empty.assets for key in MONEY_KEYS]
    if empty.generators and not any(
        [*prices, empty.economics.fuel_price_per_l, empty.grid and empty.grid.price_per_kwh]
    ):
        # Every design would tie, so a search for the cheapest could rule none out.
        return NoBase("Nothing is installed and nothing has a price, so there is no base to compare the design with.")
    check_site_serves(empty)
    waived = [key for key in _NOT_FOR_GENERATORS if key in empty.limits.stated]
    empty = empty.with_changes({f"limits.{key}": None for key in waived})
    notes = [f"The base is not held to the limit on {FIGURES[key].label.lower()}." for key in waived]
    needed = _units_for_the_peak(empty)
    if not needed or set(empty.limits.stated) <= {"blackouts_per_year"}:
        # With no limit on lost load, the cheapest design would be none at all.
        designs = [empty.with_counts({name: units}) for name, units in needed.items()] or [empty]
        results = [(design, SHARED.result(design, method, progress)) for design in designs]
        study, result = min(results, key=lambda pair: pair[1].net_present_cost or 0.0)
        rule = "the cheapest group of generators that covers the peak load, since no limit on lost load is set"
    else:
        for spare in _SPARE_UNITS:
            ranges = {
                name: (0, min(units + max(spare, units * spare // 10), LARGEST_COUNT)) for name, units in needed.items()
            }
            sizing = resized(empty.replace(search=ranges), method, threads, progress)
            if sizing.feasible and not sizing.edges:
                break
        if not sizing.feasible:
            return NoBase(
                "Nothing is installed, and no design of generators alone meets the limits, so there is no base to "
                f"compare with. At the closest, {sizing.misses()}. {_REMEDY}"
            )
        study, result, rule = (
            sizing.study,
            sizing.result,
            "the cheapest design of generators alone that meets the limits",
        )
    if not any(study.counts.values()):
        return Base("the grid alone" if study.grid else "no supply", study, result, tuple(notes))
    name = "the grid with generators" if study.grid else "generators alone"
    return Base(name, study, result, (f"Nothing is installed, so the base is {rule}.", *notes))


def _units_for_the_peak(study: Study) -> dict[str, int]:
    """How many units each group of generators would need to cover the highest load of any year."""
    load_kw = study.series.load_kw
    assert load_kw is not None
    peak_kw = float(load_kw.max() * load_factors(study.economics).max()) / study.dispatch.inverter_efficiency
    peak_kw = max(peak_kw - (study.grid.import_kw if study.grid and not study.limits.stated else 0), 0)
    return {group.name: min(math.ceil(peak_kw / group.rated_kw - 1e-9), LARGEST_COUNT) for group in study.generators}
