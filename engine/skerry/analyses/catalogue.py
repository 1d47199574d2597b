"""The analyses by name."""

import importlib
import pkgutil
from types import ModuleType
from typing import Any

from skerry.analyses import customers, design, methods, renewables, storage
from skerry.analyses.answer import Answer
from skerry.errors import InputError
from skerry.parameters import nearest
from skerry.study.model import Study, require_study, with_sampling
from skerry.waiting import watched
from skerry.work import Progress, silent, thread_count

_MODULES = {
    module.name.replace("_", "-"): f"{subject.__name__}.{module.name}"
    for subject in (storage, design, renewables, customers, methods)
    for module in pkgutil.iter_modules(subject.__path__)
    if not module.name.startswith("_")
}


def analysis_names() -> list[str]:
    return sorted(_MODULES)


def analysis_module(name: str) -> ModuleType:
    if name not in analysis_names():
        raise InputError(f"There is no analysis {name}. {nearest(str(name), analysis_names())}")
    return importlib.import_module(_MODULES[name])


@watched
def analyse(
    study: Study,
    name: str,
    /,
    *,
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress = silent,
    **options: Any,
) -> Answer:
    """Run the analysis `name` on the study. `options` are the analysis's own, and each has a default."""
    require_study(study)
    module = analysis_module(name)
    settled = module.Options.checked(options, name)
    answer: Answer = module.run(with_sampling(study, seed=seed), settled, thread_count(threads), progress)
    return answer
