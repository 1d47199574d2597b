"""One browser's folder on the server's disk. Several servers may use it at once, with no lock.

Each study is a record of its own, and each site file is stored once. Both are named by the SHA-256 of their content, so
damage always shows, and no file is ever changed. An edit writes a new record, and then deletes only the record that it
replaces. If two servers edit the same record at the same moment, both edits remain, as two studies.
"""

import hashlib
import json
import os
import re
import secrets
import shutil
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import platformdirs

from _session.cookie import KEPT_DAYS
from _session.results import Results
from skerry.files import sync_folder, write_whole
from skerry.site.formats.disk import LOST
from skerry.study.model import Study

UNREADABLE = (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError)

_HASH = re.compile(r"[0-9a-f]{64}")
_DAY_S = 86400  # A site file that no record names is kept this long, as another server may be about to name it.


@dataclass(eq=False)
class Work:
    """One study, with what the dashboard keeps about it."""

    study: Study
    baseline: Study
    pinned: bool = False  # Until it is, the baseline is the study as it was before the sliders moved.
    edited: bool = False  # If not, it is a sample, which is dropped when another study is opened.
    settings: dict[str, Any] = field(default_factory=dict)
    id: str = field(default_factory=lambda: secrets.token_hex(8))
    used: float = 0.0  # When it was last opened or edited.
    replaces: str | None = None  # The record before `record`, which a crash may have left behind.
    # The rest is not stored.
    record: str | None = None
    unsaved: bool = False
    lost: set[str] = field(default_factory=set)  # The hashes of its site files that are damaged or missing.
    undo: list[tuple[Study, Study]] = field(default_factory=list)  # Each with its baseline.


_STORED = ("pinned", "edited", "settings", "id", "used", "replaces")


class Folder:
    def __init__(self, path: Path) -> None:
        self.path, self.results = path, Results(path.parent.parent / "results" / path.name)
        self._hashes: dict[bytes, str] = {}
        self._contents: dict[str, bytes] = {}
        self._checked: dict[str, tuple[int, int]] = {}  # The size and time of each site file when it was last read.

    def records(self) -> set[str]:
        return {name for name in os.listdir(self.path) if name.endswith(".json")}  # noqa: PTH208 (glob hides errors)

    def read(self, record: str) -> Work:
        """Raises one of UNREADABLE. A site file that is damaged is marked as lost, and the rest still opens."""
        text = (self.path / record).read_bytes()
        if record != _record_name(text):
            raise ValueError("its file is damaged")
        stored = json.loads(text)
        study, baseline = (unpacked(stored[key], self.content) for key in ("study", "baseline"))
        work = Work(study, baseline, **{key: stored[key] for key in _STORED}, record=record)
        work.lost = _lost_in(work)
        return work

    def name_in(self, record: str) -> str | None:
        """The study's name, if a damaged record still shows it."""
        with suppress(*UNREADABLE):
            return str(json.loads(re.findall(rb'^{"name": (".*?"), "', (self.path / record).read_bytes())[0]))
        return None

    def write(self, work: Work) -> None:
        """The site files reach the disk before the record that names them, and that before the old record goes."""
        work.lost = _lost_in(work)
        self.make()
        for content in {*contents_of(work.study), *contents_of(work.baseline)}:
            if not content.startswith(LOST):
                self._keep(content)
        stored = {"name": work.study.name, **{key: getattr(work, key) for key in _STORED}, "replaces": work.record}
        text = json.dumps(stored | {"study": self._packed(work.study), "baseline": self._packed(work.baseline)})
        write_whole(self.path / (record := _record_name(text.encode())), text.encode())
        work.replaces, work.record, work.unsaved = work.record, record, False
        self.delete(work.replaces)

    def make(self) -> None:
        if not self.path.is_dir():
            self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
            sync_folder(self.path.parent)

    def delete(self, record: str | None) -> None:
        if record:
            with suppress(OSError):
                (self.path / record).unlink()

    def set_aside(self, record: str) -> None:
        """Only if it is damaged. A sound record that this server cannot open may be a later release's."""
        with suppress(OSError):
            if record != _record_name((self.path / record).read_bytes()):
                (self.path / record).rename(self.path / f"{record}.damaged")

    def content(self, name: str) -> bytes | None:
        """The site file with this hash, if this server has a sound copy in its memory or on the disk."""
        if name not in self._contents and _HASH.fullmatch(name):  # An uploaded study may call any name lost.
            with suppress(OSError):
                if self._checked.get(name) != (state := self._state_of(name)):
                    content = (self.path / name).read_bytes()
                    self._checked[name] = state
                    if sha256(content) == name:
                        self._hashes[content], self._contents[name] = name, content
        return self._contents.get(name)

    def remember(self, content: bytes) -> str:
        """Its hash. From now on, `content` can repair a damaged copy."""
        if content.startswith(LOST):
            return _lost_hash(content)
        if content not in self._hashes:
            self._hashes[content] = name = sha256(content)
            self._contents[name] = content
            self._checked.pop(name, None)
        return self._hashes[content]

    def clear_unused(self) -> None:
        """Delete old site files that no record names, not even a damaged one, and what a crash left half written."""
        with suppress(OSError):  # If a record was replaced meanwhile, nothing is deleted.
            paths = list(self.path.iterdir())
            named = {name for path in paths if ".json" in path.name for name in _HASH.findall(path.read_text("latin1"))}
            for path in paths:
                unused = path.suffix == ".part" or (_HASH.fullmatch(path.name) and path.name not in named)
                if unused and path.stat().st_mtime < time.time() - _DAY_S:
                    path.unlink()

    def erase(self) -> None:
        """The empty folder stays. That tells another server that the work was deleted, not lost by accident."""
        for folder in first_release_folders(self.path.name):
            shutil.rmtree(folder, ignore_errors=True)
        self.results.erase()
        self.make()
        for path in self.path.iterdir():
            path.unlink(missing_ok=True)
        self._hashes, self._contents, self._checked = {}, {}, {}

    def _keep(self, content: bytes) -> None:
        """Store a site file, unless a sound copy is there. A copy in use is never old enough to be cleared."""
        path = self.path / (name := self.remember(content))
        try:
            state = self._state_of(name)
            if self._checked.get(name) == state and state[1] > 1e9 * (time.time() - _DAY_S / 2):
                return
            os.utime(path)
            sound = path.read_bytes() == content
        except OSError:
            sound = False
        if not sound:
            write_whole(path, content)
        self._checked[name] = self._state_of(name)

    def _state_of(self, name: str) -> tuple[int, int]:
        status = (self.path / name).stat()
        return status.st_size, status.st_mtime_ns

    def _packed(self, study: Study) -> dict[str, Any]:
        tables: dict[str, Any] = study.model_dump(mode="json", exclude_unset=True) | {"format": study.format}
        for entry, file in zip(tables["site"].get("files", ()), study.site.files, strict=True):
            entry["content"] = self.remember(file.content)
        return tables | {"designs": {name: self._packed(design) for name, design in study.designs.items()}}


def unpacked(tables: dict[str, Any], content: Callable[[str], bytes | None]) -> Study:
    """A stored study. `content` gives the site file that has a hash, or None if it is lost."""
    for entry in tables["site"].get("files", ()):
        found = content(entry["content"])
        entry["content"] = LOST + entry["content"].encode() if found is None else found
    designs = {name: unpacked(design, content) for name, design in tables.get("designs", {}).items()}
    return Study.checked(tables | {"designs": designs})


def repaired(study: Study, found: Mapping[str, bytes]) -> Study:
    """With those of its lost site files that are `found`, by hash."""
    files = [file.replace(content=found.get(_lost_hash(file.content), file.content)) for file in study.site.files]
    designs = {name: repaired(design, found) for name, design in study.designs.items()}
    return study.replace(site=study.site.replace(files=files), designs=designs)


def contents_of(study: Study) -> Iterator[bytes]:
    """Of the site files of the study and of its kept designs."""
    return (file.content for each in (study, *study.designs.values()) for file in each.site.files)


def sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def folder_of(token: str) -> Folder:
    """Named by a hash, so that a listing of the disk gives no token away."""
    return Folder(_root() / "work" / sha256(token.encode()))


def first_release_folders(browser: str) -> list[Path]:
    """With those that Skerry 0.1.0 set aside. They lie apart from ours, because it deletes what it does not know."""
    return sorted((_root() / "browsers").glob(f"{browser}*"))


def clear_abandoned() -> None:
    """Delete the work whose cookie has expired, which no browser can reach any more."""
    for folder in (*(_root() / "work").glob("*"), *(_root() / "results").glob("*"), *first_release_folders("")):
        with suppress(OSError):
            if _HASH.match(folder.name) and folder.stat().st_mtime < time.time() - KEPT_DAYS * _DAY_S:
                shutil.rmtree(folder, ignore_errors=True)


def _record_name(text: bytes) -> str:
    return f"{sha256(text)}.json"


def _root() -> Path:
    return Path(os.environ.get("SKERRY_STATE") or platformdirs.user_data_dir("skerry"))


def _lost_hash(content: bytes) -> str:
    return content[len(LOST) :][:64].decode("latin1") if content.startswith(LOST) else ""


def _lost_in(work: Work) -> set[str]:
    return set(map(_lost_hash, (*contents_of(work.study), *contents_of(work.baseline)))) - {""}
