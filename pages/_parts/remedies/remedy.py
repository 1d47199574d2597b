"""A button beside a message."""

import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from _session import state
from skerry.study.equipment import Asset


class Remedy(NamedTuple):
    """A label in Skerry's own words, and one of the other three."""

    label: str
    act: Callable[[], object] | None = None
    form: Callable[[str], None] | None = None  # For an edit that needs a figure or two. It is given a key.
    place: tuple[str, str | None] | None = None  # A page, and its tab.


def action(label: str, work: Callable[[], object]) -> Remedy:
    """For a change to the study."""

    def act() -> None:
        work()
        state.tell(f"Done: {label[0].lower()}{label[1:]}. Undo takes it back.")

    return Remedy(label, act)


def edit(label: str, changes: dict[str, Any]) -> Remedy:
    return action(label, lambda: state.change(changes))


def in_equipment(label: str, tab: str | None) -> Remedy:
    return Remedy(label, place=("components", tab))


def in_site(label: str, tab: str | None = None) -> Remedy:
    return Remedy(label, place=("site_data", tab))


def named_in(groups: Sequence[Asset], message: str) -> list[Asset]:
    """In the order in which the message names them."""
    starts = {group: re.search(rf"(?<!\w){re.escape(group.name)}(?!\w)", message) for group in groups}
    found = {group: match.start() for group, match in starts.items() if match}
    return sorted(found, key=found.__getitem__)
