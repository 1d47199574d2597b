"""A result held against the study's limits."""

from typing import NamedTuple

from skerry.result import Result
from skerry.study.planning import Limits

LOWER_LIMITS = frozenset({"renewable_share"})


class Check(NamedTuple):
    """One limit. `value` is None where the method does not give the figure, and then the limit is not met."""

    key: str
    limit: float
    value: float | None

    @property
    def excess(self) -> float:
        """How far the figure is on the wrong side, as a fraction of the limit; 0 or less where it is met."""
        if self.value is None:
            return float("inf")
        gap = self.limit - self.value if self.key in LOWER_LIMITS else self.value - self.limit
        return gap / self.limit if self.limit else gap

    @property
    def met(self) -> bool:
        return self.excess <= 1e-12


def check_limits(limits: Limits, result: Result) -> list[Check]:
    return [Check(key, limit, getattr(result, key)) for key, limit in limits if limit is not None]


def meets_limits(limits: Limits, result: Result) -> bool:
    return all(check.met for check in check_limits(limits, result))
