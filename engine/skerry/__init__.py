"""Reliability, cost and sizing of stand-alone microgrids.

A study file and its site data come in; results, designs, charts and reports go out. Start at study/model.py for the
input and at result.py for the output. The names in `__all__` are the public Python interface, which later releases
keep working. docs/interface.md lists what else is public.
"""

import importlib
from typing import TYPE_CHECKING, Any

from skerry.errors import Cancelled, InputError
from skerry.version import __version__

if TYPE_CHECKING:
    from skerry.analyses.catalogue import analyse
    from skerry.analyses.sweep import sweep
    from skerry.reliability.methods import evaluate
    from skerry.reliability.monte_carlo.replay import replay
    from skerry.result import Result
    from skerry.site.download.weather import download_weather
    from skerry.sizing.search import size
    from skerry.study.file import load_study, save_study
    from skerry.study.model import Study

__all__ = [
    "Cancelled",
    "InputError",
    "Result",
    "Study",
    "__version__",
    "analyse",
    "download_weather",
    "evaluate",
    "load_study",
    "replay",
    "save_study",
    "size",
    "sweep",
]

# Imported on first use, so that a command that needs little starts quickly.
_MODULES = {
    "download_weather": "site.download.weather",
    "evaluate": "reliability.methods",
    "replay": "reliability.monte_carlo.replay",
    "Result": "result",
    "load_study": "study.file",
    "save_study": "study.file",
    "Study": "study.model",
    "size": "sizing.search",
    "sweep": "analyses.sweep",
    "analyse": "analyses.catalogue",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'skerry' has no attribute {name!r}")
    return getattr(importlib.import_module(f"skerry.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
