"""Complete replies on disk, so that a broken download resumes and no service is asked the same thing twice."""

import gzip
import hashlib
import json
import os
import time
import zlib
from contextlib import suppress
from pathlib import Path

import platformdirs

from skerry.files import write_whole
from skerry.site.download.client import Answer

KEPT_DAYS = 90


def recall(url: str, query: dict[str, str]) -> Answer | None:
    """None also for a damaged file, which gzip's checksum gives away."""
    with suppress(OSError, EOFError, zlib.error, ValueError, TypeError):
        return Answer(**json.loads(gzip.decompress(_path(url, query).read_bytes())))
    return None


def keep(url: str, query: dict[str, str], answer: Answer) -> None:
    """A download does not fail for want of a cache."""
    with suppress(OSError):
        _folder().mkdir(parents=True, exist_ok=True)
        write_whole(_path(url, query), gzip.compress(json.dumps(answer._asdict()).encode(), 1))


def forget_old() -> None:
    """The services revise their records, and the folder must not grow for ever."""
    with suppress(OSError):
        for path in _folder().glob("*.json.gz"):
            if path.stat().st_mtime < time.time() - KEPT_DAYS * 86_400:
                path.unlink()


def _folder() -> Path:
    return Path(os.environ.get("SKERRY_CACHE") or platformdirs.user_cache_dir("skerry"), "weather")


def _path(url: str, query: dict[str, str]) -> Path:
    return _folder() / f"{hashlib.sha256(json.dumps([url, query]).encode()).hexdigest()[:32]}.json.gz"
