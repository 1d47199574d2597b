"""The one way in which Skerry compiles a kernel, and the disk cache that spares later starts the wait.

numba's own cache does not notice a changed callee in another file. Ours is kept in a folder named after a hash of
every source file that holds a kernel, so stale machine code is never loaded.
"""

import hashlib
import os
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered, which lets them vectorise. A build always reorders them in the same way, so results repeat.
_FAST_MATH = {"nnan", "nsz", "contract", "reassoc"}
_config_lock = threading.Lock()


def _cache_folder() -> Path:
    digest = hashlib.sha256(numba.__version__.encode())
    for path in sorted(Path(__file__).parent.rglob("*.py")):
        source = path.read_bytes()
        if b"skerry.compiled" in source:
            digest.update(source)
    root = os.environ.get("SKERRY_CACHE") or platformdirs.user_cache_dir("skerry")
    return Path(root) / "kernels" / digest.hexdigest()[:16]


CACHE_FOLDER = _cache_folder()


def kernel(function: Function) -> Function:
    """Compile `function` on first use. It releases the GIL, and must never be given a NaN."""
    # numba reads its cache folder when a function is declared, and has no argument for it.
    with _config_lock:
        before, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(CACHE_FOLDER)
        try:
            options = {"nogil": True, "error_model": "numpy", "fastmath": _FAST_MATH}
            return cast(Function, numba.njit(cache=True, **options)(function))
        finally:
            numba.config.CACHE_DIR = before


def is_compiled(module: str) -> bool:
    """Whether the disk cache holds kernels of this module, given by its last name, such as "propagation"."""
    return any(CACHE_FOLDER.rglob(f"{module}.*.nbc"))
