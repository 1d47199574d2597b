"""The sample studies that come with Skerry."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any

from skerry.errors import InputError
from skerry.parameters import nearest
from skerry.study.file import load_study
from skerry.study.model import Study

FIRST_SAMPLE = "sand-point"
_BEFORE_THE_PAPERS = (FIRST_SAMPLE, "solar-village")


def sample_folder() -> Path:
    """Inside the package when it is installed from a wheel, and at the project's root in a checkout."""
    package = Path(__file__).resolve().parent
    bundled = package / "_bundled" / "sample_data"
    return bundled if bundled.is_dir() else package.parent.parent / "sample_data"


def sample_names() -> list[str]:
    """The first is the one to open with."""
    return list(dict.fromkeys([*_BEFORE_THE_PAPERS, *sorted(path.stem for path in sample_folder().glob("*.toml"))]))


@cache
def sample_tables(name: str) -> dict[str, Any]:
    """The sample's TOML tables. This is far quicker than loading its series."""
    return tomllib.loads((sample_folder() / f"{name}.toml").read_text(encoding="utf-8"))


@cache
def load_sample(name: str = FIRST_SAMPLE) -> Study:
    if name not in (names := sample_names()):
        raise InputError(f"There is no sample called {name}. {nearest(str(name), names)}")
    return load_study(sample_folder() / f"{name}.toml")
