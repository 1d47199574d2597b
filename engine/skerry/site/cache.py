"""Caches for what many designs share. They are bounded by the memory that they hold, and never hold a result."""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from functools import wraps
from threading import Lock
from typing import Any, Generic, ParamSpec, TypeVar

import numpy as np

Key = TypeVar("Key")
Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")

_RECENT_OBJECTS = 8


class Cache(Generic[Value]):
    """Safe across threads: callers that ask for one key at the same time all get the same object."""

    def __init__(self, budget_bytes: int, size_bytes: Callable[[Value], int]) -> None:
        self._budget_bytes, self._size_bytes, self._held_bytes = budget_bytes, size_bytes, 0
        self._entries: OrderedDict[Hashable, tuple[Value, int]] = OrderedDict()
        self._lock = Lock()

    def known(self, key: Hashable) -> Value | None:
        with self._lock:
            if entry := self._entries.get(key):
                self._entries.move_to_end(key)
            return entry[0] if entry else None

    def get(self, key: Hashable, make: Callable[[], Value], key_bytes: int = 0) -> Value:
        if (known := self.known(key)) is not None:
            return known
        value = make()
        with self._lock:
            if key not in self._entries:
                self._entries[key] = value, key_bytes + self._size_bytes(value)
                self._held_bytes += self._entries[key][1]
            value = self._entries[key][0]
            while self._held_bytes > self._budget_bytes and len(self._entries) > 2:
                self._held_bytes -= self._entries.popitem(last=False)[1][1]
            return value


def _held_bytes(value: object) -> int:
    """Twice its arrays, to allow for the site that its key keeps alive."""
    if isinstance(value, tuple):
        return sum(map(_held_bytes, value))
    return 2 * value.nbytes if isinstance(value, np.ndarray) else 1000


_series: Cache[Any] = Cache(120_000_000, _held_bytes)


def shared_series(function: Callable[Arguments, Value]) -> Callable[Arguments, Value]:
    """Keep the hourly arrays that `function` derives from a site. Its callers must not write to them."""

    @wraps(function)
    def cached(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Value:
        value: Value = _series.get((function, *args, *kwargs.items()), lambda: function(*args, **kwargs))
        return value

    return cached


def by_identity(function: Callable[[Key], Value]) -> Callable[[Key], Value]:
    """Keep the answers for the last few immutable objects, where hashing one would cost as much as the answer."""
    recent: tuple[tuple[Key, Value], ...] = ()  # It is replaced whole, so threads need no lock.

    @wraps(function)
    def cached(key: Key) -> Value:
        nonlocal recent
        for known, value in recent:
            if known is key:
                return value
        value = function(key)
        recent = ((key, value), *recent[: _RECENT_OBJECTS - 1])
        return value

    return cached
