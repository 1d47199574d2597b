"""One published figure beside a freshly computed one."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Row:
    """The verdict is never stated: it follows from the two figures and the tolerance."""

    source: str  # Author and year.
    quantity: str  # With its place in the paper, and its unit.
    published: float
    computed: float
    tolerance: float  # The largest difference that counts as agreement, in the quantity's unit.
    note: str = ""  # What was assumed. For a disagreement, its reason.

    @property
    def agrees(self) -> bool:
        return bool(abs(self.computed - self.published) <= self.tolerance)

    def to_dict(self) -> dict[str, Any]:
        """The JSON object."""
        return {
            "source": self.source,
            "quantity": self.quantity,
            "published": float(self.published),
            "computed": float(self.computed),
            "tolerance": float(self.tolerance),
            "agrees": self.agrees,
            "note": self.note,
        }
