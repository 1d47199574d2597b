"""Published figures beside freshly computed ones. Every module here but `row` gives one source's, as `rows()`."""

import importlib
import pkgutil

from skerry.analyses.validation.row import Row
from skerry.work import Progress, silent


def validation_rows(progress: Progress = silent) -> list[Row]:
    names = [module.name for module in pkgutil.iter_modules(__path__) if module.name != "row"]
    rows: list[Row] = []
    for done, name in enumerate(names):
        progress(done / len(names), f"Recomputing the figures of source {done + 1} of {len(names)}")
        rows += importlib.import_module(f"{__name__}.{name}").rows()
    return rows
