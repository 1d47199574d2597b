"""Reliability results kept between searches, so that a change of prices alone evaluates nothing again."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from functools import partial
from typing import Any

from skerry.arrays import Floats
from skerry.reliability import ageing, methods, years_ahead
from skerry.reliability.results.pricing import priced
from skerry.result import Detail, Result, changed
from skerry.site.series import WARNING
from skerry.study.equipment import Asset
from skerry.study.model import Study
from skerry.work import Progress, silent

_MOST_RESULTS = 20_000
_MOST_OWNERS = 200
_MOST_BYTES = 100e6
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


class Memo:
    """Give the same one to several searches, from any threads. It forgets the oldest when it is full."""

    def __init__(self) -> None:
        self._results: dict[Hashable, Result] = {}
        self._whole: dict[Hashable, Result] = {}
        self._owners: dict[Hashable, object] = {}
        self._arrays: OrderedDict[Hashable, Floats] = OrderedDict()
        self._bytes, self._lock = 0, threading.Lock()

    def result(self, study: Study, method: str | None, progress: Progress = silent) -> Result:
        """As `evaluate` on one thread, without the series for charts."""
        chosen = methods.choose_method(study, method)[0]
        if ageing.years_differ(study):
            later = partial(methods.one_year, chosen, 1)
            return years_ahead.project_result(
                study, chosen, lambda year, own: self._year(year, chosen, own), 1, progress, later
            )
        result = self._year(study, chosen, progress)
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

    def arrays(self, study: Study) -> Callable[[Hashable, Callable[[], Floats]], Floats]:
        """A function that keeps arrays under a key, for whatever else does not depend on the study's prices."""
        if (owner := self._owners.get(physics := _physics(study))) is None:
            self._keep(self._owners, physics, owner := object(), _MOST_OWNERS)

        def kept(key: Hashable, compute: Callable[[], Floats]) -> Floats:
            if (array := self._arrays.get((owner, key))) is None:
                array = compute()
                with self._lock:
                    self._bytes += (array.nbytes + _BYTES_PER_ENTRY) * ((owner, key) not in self._arrays)
                    self._arrays[owner, key] = array
                    while self._bytes > _MOST_BYTES:
                        self._bytes -= self._arrays.popitem(last=False)[1].nbytes + _BYTES_PER_ENTRY
            return array

        return kept

    def _year(self, study: Study, method: str, progress: Progress) -> Result:
        key = _physics(study), method
        if (result := self._results.get(key)) is None:
            result = methods.evaluate(study, method, threads=1, progress=progress)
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
