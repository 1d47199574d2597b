"""The answers given in New study. The site goes into the study at once, and the rest when the system has been sized."""

from pathlib import PurePath
from typing import Any

from _session import state
from skerry.proposal.brief import Brief, Installed
from skerry.site.assemble import segments_of
from skerry.site.download.place import place_label
from skerry.study.model import Study

NAME = "New study"
STEP = "new_study.step"
_BRIEF = "new_study.brief"


def begin() -> None:
    state.open_blank(NAME)
    state.remember(_BRIEF, {})


def has_begun() -> bool:
    """Whether the current study came from New study."""
    return state.recall(_BRIEF) is not None


def is_unfinished() -> bool:
    return has_begun() and not state.study().assets


def name_for(study: Study) -> str:
    """The user's own name, or else that of the load file or of the place."""
    site, loads = study.site, segments_of(study.site).get("load")
    if (name := state.study().name) != NAME:
        return name
    if loads:
        return PurePath(loads[0].name).stem[:200]
    return name if site.latitude is None or site.longitude is None else place_label(site.latitude, site.longitude)


def brief() -> Brief:
    return Brief.checked(state.recall(_BRIEF, {}))


def answer(key: str, value: Any) -> None:
    state.remember(_BRIEF, brief().replace(**{key: value}).model_dump(mode="json", exclude_unset=True))


def edit_installed(place: int, key: str, value: Any) -> None:
    entries = list(brief().installed)
    entries[place : place + 1] = [entry.replace(**{key: value}) for entry in entries[place : place + 1]]
    answer("installed", entries)


def add_installed(technology: str) -> None:
    answer("installed", (*brief().installed, Installed.checked({"technology": technology})))


def remove_installed(place: int) -> None:
    answer("installed", [entry for other, entry in enumerate(brief().installed) if other != place])
