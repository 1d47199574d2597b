"""The results of one browser's jobs on the server's disk, so that a restart recomputes nothing.

A file is named by a hash of the job's inputs and of the program, so it never has to change, and several servers need no
lock. It begins with a checksum. Whatever goes wrong in reading or writing one, the job simply runs again.
"""

import hashlib
import io
import os
import pickle
import shutil
import sys
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import Any

import skerry
from skerry.files import write_whole
from skerry.study.model import Study

MOST_BYTES = 500_000_000
"""For all the browsers together. The results that were used longest ago go first."""

_LIBRARIES = ("numpy", "numba", "pandas", "pvlib", "pydantic", "scipy")
_CHECKSUM_BYTES = hashlib.sha256().digest_size
_SLACK = 0.02  # Of the limit: so much may be written between two looks at the disk.
_WRITER = ThreadPoolExecutor(1, "skerry-results")  # No page waits for the disk.


def _program() -> bytes:
    digest = hashlib.sha256(repr([sys.version, *map(metadata.version, _LIBRARIES)]).encode())
    for folder in (Path(skerry.__file__).parent, Path(__file__).parent.parent):
        for path in sorted(folder.rglob("*.py")):
            with suppress(OSError):
                digest.update(hashlib.sha256(path.read_bytes()).digest())
    return digest.digest()


PROGRAM = _program()


class Results:
    """`folder` is this browser's, and lies beside those of the others."""

    _room_bytes = 0.0  # What this server may still write before it checks the limit.

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def read(self, key: object, study: Study) -> Any:
        """What was written under a key with this repr, or None. `study` supplies the site files."""
        path = self._path(key)
        with suppress(Exception):
            content = path.read_bytes()
            checksum, pickled = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
            if checksum == _checksum(path, pickled):
                with suppress(OSError):
                    os.utime(path)
                return _Unpickler(io.BytesIO(pickled), study).load()
        return None

    def write(self, key: object, study: Study, value: object) -> Future[None]:
        return _WRITER.submit(self._write, self._path(key), study, value)

    def erase(self) -> None:
        """After the writes that are under way."""
        _WRITER.submit(lambda: None).result()
        with suppress(FileNotFoundError, NotADirectoryError):
            shutil.rmtree(self.folder)

    def _path(self, key: object) -> Path:
        return self.folder / hashlib.sha256(PROGRAM + repr(key).encode()).hexdigest()

    def _write(self, path: Path, study: Study, value: object) -> None:
        with suppress(Exception):
            _Pickler(stream := io.BytesIO(), study).dump(value)
            if len(pickled := stream.getvalue()) > MOST_BYTES / 10:
                return
            Results._room_bytes -= len(pickled)
            if Results._room_bytes < 0:
                _delete_oldest(self.folder.parent, (1 - _SLACK) * MOST_BYTES - len(pickled))
                Results._room_bytes = _SLACK * MOST_BYTES
            for folder in (self.folder.parent, self.folder):
                folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            write_whole(path, _checksum(path, pickled) + pickled)


class _Pickler(pickle.Pickler):
    """It leaves out the study's site files and kept designs, which are stored already."""

    def __init__(self, stream: io.BytesIO, study: Study) -> None:
        super().__init__(stream, pickle.HIGHEST_PROTOCOL)
        self._places = {file.content: place for place, file in enumerate(study.site.files)}

    def persistent_id(self, item: object) -> int | None:
        return self._places.get(item) if type(item) is bytes else None

    def reducer_override(self, item: object) -> Any:
        if isinstance(item, Study) and item.designs:
            return Study.model_copy, (item.model_copy(update={"designs": {}}),)
        return NotImplemented


class _Unpickler(pickle.Unpickler):
    def __init__(self, stream: io.BytesIO, study: Study) -> None:
        super().__init__(stream)
        self._files = study.site.files

    def persistent_load(self, place: int) -> bytes:
        return self._files[place].content


def _checksum(path: Path, pickled: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + pickled).digest()


def _delete_oldest(root: Path, most_bytes: float) -> None:
    files = []
    for path in root.glob("*/*"):
        with suppress(OSError):  # Another server may have just deleted it.
            status = path.stat()
            files.append((status.st_mtime, status.st_size, path))
    for _, size, path in sorted(files, reverse=True):
        if (most_bytes := most_bytes - size) < 0:
            with suppress(OSError):
                path.unlink()
