"""The designs that a study's [search] table allows."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations, product
from typing import Any

import numpy as np
import tomli_w

from skerry.arrays import Floats, Ints
from skerry.errors import InputError
from skerry.reliability.plant.bank import Bank, bank_of
from skerry.study.equipment import LARGEST_COUNT, PV, Asset, Battery, Converter, Generator, Turbine
from skerry.study.model import Study
from skerry.study.needs import check_site_serves

Design = tuple[int, ...]
"""A place on each of a Space's axes."""

_MOST_SUGGESTED = 30_000
_TECHNOLOGIES = {Generator: "generators", Turbine: "wind", PV: "PV", Battery: "battery"}


class Space:
    """An axis of counts for each of the study's groups, in its order, and a last axis of dispatch settings."""

    def __init__(self, study: Study) -> None:
        if not study.search:
            raise InputError(_no_ranges(study))
        self.corrections = corrections_for(study)
        self.study = study.with_changes(self.corrections)
        self.axes = [_counts(study.search.get(asset.name, (asset.count, asset.count))) for asset in study.assets]
        listed = {f"dispatch.{key}": values for key, values in study.settings_to_try.items()}
        self.settings = [dict(zip(listed, values, strict=True)) for values in product(*listed.values())]
        self._with_settings = [self.study.with_changes(own) for own in self.settings]
        self.shape = (*map(len, self.axes), len(self.settings))
        self.size = math.prod(self.shape)
        self.largest = self.study_of(tuple(length - 1 for length in self.shape))
        check_site_serves(self.largest)

    def everything(self) -> list[Design]:
        return list(product(*map(range, self.shape)))

    def counts(self, designs: Sequence[Design]) -> Ints:
        """[design, group]: the numbers of units."""
        places = np.array(designs, np.int64).reshape(len(designs), len(self.shape))[:, :-1]
        starts, steps = ([getattr(axis, key) for axis in self.axes] for key in ("start", "step"))
        return np.array(starts, np.int64) + np.array(steps, np.int64) * places

    def changes(self, design: Design) -> dict[str, Any]:
        """What `Study.with_changes` needs to adopt the design."""
        places = zip(self.study.assets, self.axes, design, strict=False)
        changes: dict[str, Any] = {f"{asset.name}.count": axis[place] for asset, axis, place in places}
        return changes | self.settings[design[-1]] | self.corrections

    def study_of(self, design: Design) -> Study:
        counts = [axis[place] for axis, place in zip(self.axes, design, strict=False)]
        return with_units(self._with_settings[design[-1]], counts)

    def neighbours(self, design: Design) -> Iterator[Design]:
        """The designs up to two steps away along one axis, a step away along each of two, or with other settings."""
        axes = range(len(self.axes))
        moves = [{axis: step} for axis in axes for step in (-2, -1, 1, 2)]
        moves += [
            dict(zip(pair, way, strict=True)) for pair in combinations(axes, 2) for way in product((-1, 1), (-1, 1))
        ]
        moves += [{len(axes): other - design[-1]} for other in range(len(self.settings)) if other != design[-1]]
        for move in moves:
            other = tuple(place + move.get(axis, 0) for axis, place in enumerate(design))
            if all(0 <= place < length for place, length in zip(other, self.shape, strict=True)):
                yield other

    def by_architecture(self, designs: Sequence[Design]) -> dict[str, list[Design]]:
        """The designs, under the names of the technologies that they use."""
        used = self.counts(designs) > 0
        kinds = [type(asset) for asset in self.study.assets]
        if Converter in kinds:
            used[:, kinds.index(Battery)] &= used[:, kinds.index(Converter)]
        has = np.column_stack([used[:, [own is kind for own in kinds]].any(axis=1) for kind in _TECHNOLOGIES])
        groups: dict[tuple[bool, ...], list[Design]] = {}
        for design, row in zip(designs, has.tolist(), strict=True):
            groups.setdefault(tuple(row), []).append(design)
        return {self._name(row): groups[row] for row in sorted(groups, key=lambda row: (sum(row), row[::-1]))}

    def edges(self, design: Design) -> dict[str, str]:
        """The groups whose count is the "most" or the "fewest" that the range allows, where a wider range exists."""
        edges = {}
        for asset, axis, place in zip(self.study.assets, self.axes, design, strict=False):
            if len(axis) > 1 and place == len(axis) - 1:
                edges[asset.name] = "most"
            elif len(axis) > 1 and place == 0 and axis[0] > asset.installed:
                edges[asset.name] = "fewest"
        return edges

    def _name(self, has: tuple[bool, ...]) -> str:
        names = [name for name, used in zip(_TECHNOLOGIES.values(), has, strict=True) if used]
        text = " + ".join(["grid"] * bool(self.study.grid) + names) or "nothing"
        return text[0].upper() + text[1:]


def with_units(study: Study, counts: Sequence[int]) -> Study:
    """As `Study.with_counts`, for counts from within the ranges. Those need no validation, which is slow."""
    groups = {
        group.name: group.model_copy(update={"count": count}) for group, count in zip(study.assets, counts, strict=True)
    }
    lists = {
        table: tuple(groups[group.name] for group in own)
        for table in ("generators", "turbines", "pv")
        if (own := getattr(study, table))
    }
    single = {table: groups[group.name] for table in ("battery", "converter") if (group := getattr(study, table))}
    return study.model_copy(update=lists | single)


def banks_of(study: Study, counts: Sequence[Sequence[int]]) -> list[Bank]:
    """One for each combination of these counts of the battery and of the converter, as far as the study has them."""
    groups = {key: group for key in ("battery", "converter") if (group := getattr(study, key))}
    each = (
        [group.model_copy(update={"count": count}) for count in own]
        for group, own in zip(groups.values(), counts, strict=True)
    )
    banks = (bank_of(study.model_copy(update=dict(zip(groups, pair, strict=True)))) for pair in product(*each))
    return [bank if bank.span_kwh else Bank() for bank in banks]


def hours_of_load(study: Study, span_kwh: Floats | float) -> Floats:
    """For how long a battery with so much usable charge could carry the study's mean load."""
    assert study.series.load_kw is not None
    return np.asarray(span_kwh / max(study.series.load_kw.mean(), 1e-9))


def corrections_for(study: Study) -> dict[str, Any]:
    """The changes under which designs are compared, so that none wins by the energy that soc_initial creates."""
    battery = study.battery
    if battery and (battery.count or battery.name in study.search) and (battery.soc_initial or 0) > battery.soc_min:
        return {f"{battery.name}.soc_initial": None}
    return {}


def correction_notes(study: Study) -> list[str]:
    note = (
        "The designs are compared with the battery starting the series as it ends it. battery.soc_initial would refill "
        "it for nothing at each start, so it is left out here, and in the design that you adopt."
    )
    return [note] if corrections_for(study) else []


def suggested_ranges(study: Study) -> dict[str, tuple[int, ...]]:
    """Ranges up from what is installed, scaled to the load, of at most about twenty counts, and few enough to prove."""
    load_kw = study.series.load_kw
    peak_kw, mean_kw = (float(load_kw.max()), float(load_kw.mean())) if load_kw is not None else (0.0, 0.0)

    def most(asset: Asset) -> float:
        match asset:
            case Generator():
                return peak_kw / asset.rated_kw + 2
            case Turbine() | Converter():
                return 2 * peak_kw / asset.rated_kw
            case PV():
                return 3 * peak_kw / asset.peak_kw
            case Battery():
                return 12 * mean_kw / asset.capacity_kwh
        return 0

    floors = {asset.name: min(asset.installed, LARGEST_COUNT) for asset in study.assets}
    widths = {
        asset.name: min(max(math.ceil(most(asset)), asset.count, asset.installed + 1), LARGEST_COUNT)
        - floors[asset.name]
        for asset in study.assets
    }
    generators = {group.name for group in study.generators}
    for most_steps in range(20, 2, -1):
        steps = {
            name: math.ceil(width / (20 if name in generators else most_steps)) or 1 for name, width in widths.items()
        }
        if math.prod(width // steps[name] + 1 for name, width in widths.items()) <= _MOST_SUGGESTED:
            break
    spans = {name: (floor, floor + widths[name]) for name, floor in floors.items()}
    return {name: span if steps[name] == 1 else (*span, steps[name]) for name, span in spans.items()}


def _counts(span: tuple[int, ...]) -> range:
    return range(span[0], span[1] + 1, *span[2:])


def _no_ranges(study: Study) -> str:
    if not study.assets:
        return "The study has no equipment to size. Add generators, turbines, PV or a battery, and a [search] table."
    # The library quotes a name where it must, but would give each number a line of its own.
    lines = [
        tomli_w.dumps({name: 0}).removesuffix("0\n") + str(list(span)) for name, span in suggested_ranges(study).items()
    ]
    return "\n".join(
        [
            "The study has no [search] table, so nothing may vary. Add one, with [fewest, most] or "
            "[fewest, most, step] for each group to size. For this load, you might start from:",
            "[search]",
            *lines,
        ]
    )
