"""Reliability results kept between searches, so that a change of prices alone evaluates nothing again."""

import threading
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeVar

from skerry.arrays import Floats
from skerry.reliability import ageing, methods, years_ahead
from skerry.reliability.results.limits import meets_limits
from skerry.reliability.results.pricing import priced
from skerry.result import Detail, Result, changed
from skerry.site.cache import Cache
from skerry.site.series import WARNING
from skerry.study.equipment import Asset
from skerry.study.model import Study
from skerry.work import Progress, silent

Item = TypeVar("Item", bound=Hashable)

_MOST_RESULTS = 20_000
_MOST_OWNERS = 200
_MOST_BYTES = 100_000_000
_BYTES_PER_ENTRY = 400
_MOST_WHOLE_RESULTS = 16

# Only what is known not to touch the dispatch is listed, so a new key counts as one that does.
_MONEY = {*Asset.model_fields, "maintenance_per_running_hour", "life_running_hours", "lifetime_throughput_kwh"} - {
    "name",
    "count",
}
_NOT_PHYSICAL: dict[str, Any] = {
    **dict.fromkeys(("name", "description", "site", "economics", "limits", "search", "base"), True),
    **{table: {"__all__": _MONEY} for table in ("generators", "turbines", "pv")},
    "battery": _MONEY,
    "converter": _MONEY,
    "grid": {"price_per_kwh", "co2_kg_per_kwh"},
}


class Arrays(NamedTuple):
    """Keeps whatever else of one study does not depend on its prices."""

    cache: Cache[Floats]
    owner: object

    def of(self, kind: Hashable, items: Sequence[Item], find: Callable[[list[Item]], Iterable[Floats]]) -> list[Floats]:
        """An array for each item. `find` gives those that are not known yet, all at once."""
        arrays = {item: self.cache.known((self.owner, kind, item)) for item in items}
        if new := [item for item, array in arrays.items() if array is None]:
            for item, found in zip(new, find(new), strict=True):
                arrays[item] = self.cache.get((self.owner, kind, item), found.view)
        return [array for item in items if (array := arrays[item]) is not None]


class Memo:
    """Give the same one to several searches, from any threads. It forgets the oldest when it is full."""

    def __init__(self) -> None:
        self._results: dict[Hashable, Result] = {}
        self._whole: dict[Hashable, Result] = {}
        self._owners: dict[Hashable, object] = {}
        self._arrays = Cache[Floats](_MOST_BYTES, lambda array: array.nbytes + _BYTES_PER_ENTRY)
        self._lock = threading.Lock()

    def result(self, study: Study, method: str | None, progress: Progress = silent, *, may_win: bool = False) -> Result:
        """As `evaluate` on one thread, without the series for charts.

        If a design that `may_win` has to be evaluated and meets its limits, `whole_result` need not do that again.
        """
        chosen = methods.choose_method(study, method)[0]
        if ageing.years_differ(study):
            later = partial(methods.one_year, chosen, 1)
            return years_ahead.project_result(
                study, chosen, lambda year, own: self._year(year, chosen, own), 1, progress, later
            )
        result = self._year(study, method, progress, may_win)
        return priced(study, result, result.served_kwh or 0.0)

    def whole_result(
        self, study: Study, method: str | None, threads: int | None, progress: Progress = silent
    ) -> Result:
        """Just what `evaluate` gives."""
        key = study.fingerprint(), method
        if (result := self._whole.get(key)) is None:
            result = methods.evaluate(study, method, threads=threads, progress=progress)
            self._keep(self._whole, key, result, _MOST_WHOLE_RESULTS)
        return result

    def arrays(self, study: Study) -> Arrays:
        if (owner := self._owners.get(physics := _physics(study))) is None:
            self._keep(self._owners, physics, owner := object(), _MOST_OWNERS)
        return Arrays(self._arrays, owner)

    def _year(self, study: Study, method: str | None, progress: Progress, may_win: bool = False) -> Result:
        key = _physics(study), methods.choose_method(study, method)[0]
        if (result := self._results.get(key)) is None:
            result = methods.evaluate(study, method, threads=1, progress=progress)
            if may_win and meets_limits(study.limits, result):
                self._keep(self._whole, (study.fingerprint(), method), result, _MOST_WHOLE_RESULTS)
            warnings = tuple(note for note in result.notes if WARNING in note)  # Any result may get a verdict.
            result = changed(result, detail=Detail(), causes=(), notes=warnings)
            self._keep(self._results, key, result, _MOST_RESULTS)
        return result

    def _keep(self, store: dict[Hashable, Any], key: Hashable, value: object, most: int) -> None:
        with self._lock:
            store[key] = value
            if len(store) > most:
                del store[next(iter(store))]


SHARED = Memo()
"""For the pages and the analyses, whose users ask about the same designs again and again."""


def _physics(study: Study) -> Hashable:
    prices: tuple[float | None, ...] = ()
    if study.dispatch.commitment == "cheapest":  # Then these prices decide which units run.
        running = (group.maintenance_per_running_hour for group in study.generators)
        prices = study.economics.fuel_price_per_l, study.grid.price_per_kwh if study.grid else None, *running
    counts_blackouts = study.limits.blackouts_per_year is not None
    return study.site, study.model_dump_json(exclude=_NOT_PHYSICAL), prices, counts_blackouts
