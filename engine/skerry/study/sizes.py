"""Equipment in a planner's units: kW and kWh, where the study file counts units."""

import re

from skerry.study.equipment import PV, Asset, Battery, Converter, Generator, Turbine
from skerry.study.model import Study
from skerry.study.prices import unit_size

_KINDS: dict[type[Asset], tuple[str, str]] = {
    Generator: ("generator", "diesel|gen|engine|turbine|gas"),
    Turbine: ("wind", "wind|turbine"),
    PV: ("PV", "pv|solar"),
    Battery: ("battery", "batter|storage"),
    Converter: ("converter", "verter"),
}


def is_counted(group: Asset) -> bool:
    """Generators and turbines are counted. Of PV, a battery and its converter, only the whole size matters."""
    return isinstance(group, Generator | Turbine)


def design_text(study: Study) -> str:
    """Such as "2 × 450 kW of diesel, 320 kW of PV, 900 kWh of battery"."""  # noqa: RUF002
    parts = [group_text(group) for group in study.assets if group.count]
    return ", ".join([*parts, *["the grid"] * bool(study.grid)]) or "no equipment"


def amount_text(group: Asset, count: int | None = None) -> str:
    size, unit = unit_size(group)
    count = group.count if count is None else count
    return (
        size_text(group, count) if count > 1 and is_counted(group) else f"{float(f'{count * size:.7g}'):,.12g} {unit}"
    )


def group_text(group: Asset, count: int | None = None) -> str:
    """A name that does not say what the group is, such as a model's or a place's, gets its kind added."""
    kind, signs = _KINDS[type(group)]
    name = "PV" if group.name == "pv" else group.name
    return f"{amount_text(group, count)} of {name if re.search(signs, name, re.IGNORECASE) else f'{kind} ({name})'}"


def size_text(group: Asset, count: int | None = None) -> str:
    size, unit = unit_size(group)
    return f"{group.count if count is None else count:,} × {size:,.6g} {unit}"  # noqa: RUF001
