"""Which column holds which series: by what the study states, else by names and units."""

import re
from dataclasses import dataclass, replace

import numpy as np

from skerry.errors import InputError
from skerry.site import vocabulary
from skerry.site.account import Ambiguity, Log
from skerry.site.cells import fold
from skerry.site.kinds import QUANTITIES, Kind
from skerry.site.numerals import MISSING, NUMBER
from skerry.site.sources import Source
from skerry.site.spec import SERIES_KEYS, SeriesChoice, SiteFile
from skerry.site.units import DIMENSIONS, Unit, scaled_unit, stated_unit, unit_choices, unit_named, unit_within
from skerry.site.vocabulary import BY_UNIT, SURE, Meaning

STATED = 10
_MOST_OF_A_KIND = 30
_MOST_ADDED = 12
_PARTS = {"irradiance": ("direct", "diffuse"), "wind_speed": ("u", "v")}


@dataclass(frozen=True)
class Candidate:
    """A column that may be used as a series; or several, whose parts make one."""

    kind: Kind
    rank: float
    indices: tuple[int, ...]
    label: str
    text: str
    """The name, or its meaning where it is a code."""
    unit: Unit | None
    height_m: float | None = None
    capacity_kw: float | None = None
    stated: bool = False
    """Whether the study asks for this series."""
    unit_stated: bool = False


def find_candidates(source: Source, file: SiteFile, clock_columns: set[int], log: Log) -> list[Candidate]:
    """The series of a file, the best of each kind first."""
    table = source.table
    free = [index for index in table.columns if index not in clock_columns and table.value_column in (None, index)]
    among_plants = any(vocabulary.is_plant(name) for name in table.names)
    meanings = {index: meaning for index in free if (meaning := _meaning(source, index, among_plants))}
    found = [_candidate(source, (index,), meaning) for index, meaning in meanings.items() if not meaning.part]
    found += _from_parts(source, meanings)
    found = [one for one in found if not _holds_words(source, one.indices[0])]
    numeric = [index for index in free if _holds_readings(source, index, alone=len(free) == 1)]
    for choice in _choices(source, file, found, numeric):
        found = _with_choice(source, found, choice, numeric)
    loads = [one for one in found if one.kind == "load"]
    vague = loads and all(one.rank < vocabulary.LIKELY + 0.3 and not one.stated for one in loads)
    if vague and any(one.kind in ("wind_speed", "irradiance") for one in found):
        log.note(
            f"{loads[0].label} may be a plant's output, and was left out. If it is the load, state its kind and column."
        )
        found = [one for one in found if one.kind != "load"]
    if not found:
        found = _from_context(source, [index for index in numeric if index not in meanings])
    found = sorted((one for one in found if one.kind not in file.ignore), key=lambda one: -one.rank)
    if not found:
        raise InputError("Every series in it is ignored. Remove the file from the study, or shorten its ignore list.")
    return [one for kind in QUANTITIES for one in [one for one in found if one.kind == kind][:_MOST_OF_A_KIND]]


def _text(source: Source, index: int) -> str:
    table = source.table
    if index in source.meanings:
        return source.meanings[index]
    return " ".join([table.names[index], *(f"({cell.strip('()[]')})" for cell in table.below[index])]).strip()


def _evident_unit(text: str) -> Unit | None:
    unit = stated_unit(text) or unit_within(text, "flux") or unit_within(text, "speed")
    # A W after a height, as in Spd80mW, is the bearing of a mast's boom.
    return unit or (None if re.search(r"\d ?m?[_ ]?[NS]?W\b", text) else unit_within(text, "power"))


def _meaning(source: Source, index: int, among_plants: bool) -> Meaning | None:
    text = _text(source, index)
    if index in source.meanings and not text:
        return None
    if any(re.fullmatch("std|max|min", fold(cell)) for cell in source.table.below[index]):
        return None
    legend = "" if index in source.meanings else source.legend(index)
    unit = stated_unit(text) or stated_unit(legend) or _evident_unit(text)
    if unit and unit.dimension == "other" and unit_named(source.table.names[index]):
        unit = None
    if fold(text) in ("wind", "solar"):
        values = source.table.sample(index).loose_floats()
        among_plants |= bool(0 < np.nanmax(values, initial=0) <= 1)  # a share of the installed capacity
    meaning = vocabulary.meaning_of(text, unit, among_plants)
    group = source.table.group(index)
    if group and (meaning.rank < SURE if meaning else not source.table.names[index]):
        fuller = vocabulary.meaning_of(f"{group} {text}", unit, among_plants)
        meaning = fuller if fuller and (not meaning or fuller.rank > meaning.rank) else meaning
    if legend and (not meaning or meaning.rank == BY_UNIT) and not unit_named(legend):
        meaning = vocabulary.meaning_of(legend, unit, among_plants)
        return meaning and meaning._replace(rank=meaning.rank - 1)
    return meaning


def _candidate(source: Source, indices: tuple[int, ...], meaning: Meaning) -> Candidate:
    index, dimension = indices[0], DIMENSIONS[meaning.kind]
    text, legend = _text(source, index), source.legend(index)
    unit = unit_within(text, dimension) or unit_within(legend, dimension)
    height_m = None
    if meaning.kind == "wind_speed":
        height_m = vocabulary.height_in(text) or vocabulary.height_in(legend) or source.wind_height_m
    capacity_kw = None
    if meaning.kind.endswith("output"):
        capacity_kw = 1.0 if vocabulary.per_kw(text) else source.capacity_kw
        if vocabulary.per_kw(text):
            unit = unit_within(re.sub(r"(?i)(per[ _]?|/ ?)kwp?", "", text), dimension)
            unit = unit or (
                unit_named("kW") if fold(text).replace(" ", "_") == QUANTITIES[meaning.kind].field else None
            )
    label = " + ".join(source.table.label(index) for index in indices)
    return Candidate(meaning.kind, meaning.rank, indices, label, text, unit, height_m, capacity_kw)


def _from_parts(source: Source, meanings: dict[int, Meaning]) -> list[Candidate]:
    """Irradiance from its direct, diffuse and reflected parts on one plane; wind speed from u and v at one height."""
    groups: dict[tuple[object, ...], dict[str, int]] = {}
    for index, meaning in meanings.items():
        if meaning.part:
            text = _text(source, index)
            key = meaning.kind, vocabulary.is_tilted(text), vocabulary.height_in(text), "instant" in fold(text)
            groups.setdefault(key, {}).setdefault(meaning.part, index)
    return [
        _candidate(source, tuple(parts.values()), meanings[next(iter(parts.values()))])
        for (kind, *_), parts in groups.items()
        if all(part in parts for part in _PARTS[str(kind)])
    ]


def _holds_words(source: Source, index: int) -> bool:
    sample = source.table.sample(index)
    return bool(sample.filled().any()) and sample.share(rf"\d|{MISSING}") < 0.2


def _holds_readings(source: Source, index: int, *, alone: bool) -> bool:
    """False for text, and for a column that only counts the rows."""
    if source.table.sample(index).share(NUMBER) < 0.5:
        return False
    opening = source.table.opening(index).floats()
    return alone or not (len(opening) > 2 and (np.diff(opening) == 1).all())


def _choices(source: Source, file: SiteFile, found: list[Candidate], numeric: list[int]) -> list[SeriesChoice]:
    """The study's answers, with the kind worked out where the study leaves it unsaid."""
    stated = {key: value for key in SERIES_KEYS if (value := getattr(file, key)) is not None}
    if not stated:
        return list(file.series)
    kinds = [file.kind] if file.kind else list(dict.fromkeys(one.kind for one in found))
    if not file.kind:
        if file.column is not None:
            index = _index(source, file.column, found, numeric, None)
            kinds = [one.kind for one in found if one.indices == index]
        unit = scaled_unit(file.unit or "")
        fitting = [kind for kind in QUANTITIES if not unit or DIMENSIONS[kind] == unit.dimension]
        fitting = ["wind_speed"] if file.height_m else fitting
        fitting = [kind for kind in fitting if kind.endswith("output") or not file.capacity_kw]
        kinds = [kind for kind in fitting if kind in kinds] or (fitting[:1] if unit or file.height_m else [])
        if not kinds or (len(kinds) > 1 and not (unit and kinds[0] == "load")):
            raise Ambiguity(f"It is not clear which series {', '.join(stated)} speaks of.", "kind", kinds or QUANTITIES)
    later = next((choice.given() for choice in file.series if choice.kind == kinds[0]), {})
    first = SeriesChoice(**(stated | {"kind": kinds[0]} | later))
    return [first, *(choice for choice in file.series if choice.kind != first.kind)]


def _index(
    source: Source, column: str | int, found: list[Candidate], numeric: list[int], kind: Kind | None
) -> tuple[int, ...]:
    """A column by its label, its name without the unit, or its number; several may be added with " + "."""
    table = source.table
    wanted = " ".join(fold(str(column)).split())
    for spell in (table.label, lambda index: re.sub(r"\s*[(\[].*", "", table.names[index])):
        matches = [index for index in table.columns if fold(spell(index)) == wanted]
        if len(matches) == 1 and wanted and isinstance(column, str):
            return (matches[0],)
    if wanted.isdecimal() and 1 <= int(wanted[:9]) <= len(table.names):
        return (int(wanted) - 1,)
    if isinstance(column, str) and " + " in column:
        return tuple(index for part in column.split(" + ") for index in _index(source, part, found, numeric, kind))
    raise Ambiguity(f"It has no column {column!r}.", "column", map(table.label, numeric), kind)


def _with_choice(source: Source, found: list[Candidate], choice: SeriesChoice, numeric: list[int]) -> list[Candidate]:
    kind, label = choice.kind, QUANTITIES[choice.kind].label
    own = [one for one in found if one.kind == kind]
    if choice.column is not None:
        indices = _index(source, choice.column, found, numeric, kind)
    elif own:
        indices = ()
    else:
        claimed = {index for one in found if one.rank >= SURE for index in one.indices}
        options = [index for index in numeric if index not in claimed and _may_be(source, index, kind, choice)]
        options = options or (numeric if len(numeric) == 1 and _may_be(source, numeric[0], kind, choice) else [])
        options = [index for index in options if len(source.table.sample(index).distinct()[0]) > 1] or options
        if not numeric:
            raise InputError(f"It has no column of numbers for the {label}. Check that it is the right file.")
        if len(options) != 1:
            cause = f"No column is named as the {label}."
            labels = [source.table.label(index) for index in options or numeric]
            powers = [source.table.label(index) for index in options if _evident_unit(_text(source, index))]
            total = [" + ".join(powers)] if kind == "load" and 1 < len(powers) <= _MOST_ADDED else []
            raise Ambiguity(cause, "column", [*labels, *total], kind)
        indices = (options[0],)
    if len({_evident_unit(_text(source, index)) for index in indices} - {None}) > 1:
        raise InputError(f"The columns {choice.column} are in different units. Give them one unit, or add them first.")
    if indices:
        known = next((one for one in own if one.indices == indices), None)
        own = [replace(known or _candidate(source, indices, Meaning(kind, STATED)), rank=STATED)]
    heights = sorted({one.height_m for one in own if one.height_m})
    if choice.height_m and len(heights) > 1:
        own = [one for one in own if one.height_m and abs(one.height_m - choice.height_m) < 0.5]
        if not own:
            raise Ambiguity(f"It has no wind speed at {choice.height_m:g} m.", "height_m", heights, kind)
    unit = scaled_unit(choice.unit) if choice.unit is not None else None
    if choice.unit is not None and (not unit or unit.dimension != DIMENSIONS[kind]):
        raise Ambiguity(f"{choice.unit!r} is not a unit of {label}.", "unit", unit_choices(kind), kind)
    if indices and not unit and not _may_be(source, indices[0], kind, choice):
        raise Ambiguity(f"{own[0].label} is not in a unit of {label}.", "unit", unit_choices(kind), kind)
    own = [
        replace(
            one,
            unit=unit or one.unit,
            stated=True,
            unit_stated=unit is not None,
            height_m=choice.height_m or one.height_m if kind == "wind_speed" else None,
            capacity_kw=choice.capacity_kw or one.capacity_kw,
        )
        for one in own
    ]
    return [one for one in found if one.kind != kind and (one.indices != indices or one.rank == STATED)] + own


def _may_be(source: Source, index: int, kind: Kind, choice: SeriesChoice) -> bool:
    unit = _evident_unit(_text(source, index))
    return not unit or choice.unit is not None or unit.dimension == DIMENSIONS[kind]


def unit_for(source: Source, candidate: Candidate, log: Log) -> Unit | None:
    """The column's unit, or else the one that the rest of the file gives."""
    if candidate.unit or candidate.kind.endswith("output"):
        return candidate.unit
    if unit := _unit_in_context(source, DIMENSIONS[candidate.kind]):
        log.note(f"{candidate.label} was read in {unit.name}, which the file names elsewhere.")
    return unit


def _unit_in_context(source: Source, dimension: str) -> Unit | None:
    """From a column of units, or from the one unit of that dimension that the title lines name."""
    table = source.table
    for index in table.columns:
        if re.search(r"unit|uom|einheit|unidad", fold(table.names[index])):
            units = {unit_named(text) for text in table.column(index).distinct()[0] if text}
            if len(units) > 1 and any(unit and unit.dimension == dimension for unit in units):
                choices = [f"{table.label(index)} = {text}" for text in table.column(index).distinct()[0] if text]
                raise Ambiguity("Its rows are in different units.", "rows", choices)
            if len(units) == 1 and (unit := units.pop()) and unit.dimension == dimension:
                return unit
    said = (unit_named(text) for key, text in source.facts.items() if re.fullmatch("unite?s?|uom|einheit|unidad", key))
    if unit := next((unit for unit in said if unit and unit.dimension == dimension), None):
        return unit
    constants = [texts[0] for index in table.columns[:20] if len(texts := table.sample(index).distinct()[0]) == 1]
    # "A 5 kW system" and "Total kWh" give a size, not the unit of a column.
    sizes = r"(?i)\d ?([km]?w|m/s)|total|annual|peak|price|rate|tariff|capacity|size"
    lines = [line.strip(' ,;\t"') for line in (*table.words.splitlines(), *constants) if not re.search(sizes, line)]
    named = {unit for line in lines if (unit := unit_within(f"{line} x", dimension))}
    return named.pop() if len(named) == 1 else None


def _from_context(source: Source, numeric: list[int]) -> list[Candidate]:
    """A lone column named "value", or not at all, is what the title or a column of units says that it is."""
    table = source.table
    if not numeric:
        names = ", ".join(map(table.label, table.columns))[:200]
        raise InputError(f"It has no column of readings, only {names}. Check that it is the right file.")
    vague = [
        index
        for index in numeric
        if re.fullmatch(r"(values?|wert|valeur|valor|data|quantity|\W|\d)*", fold(table.names[index]))
    ]
    if len(vague) == 1:
        titles = [" ".join(row) for row in table.above]
        said = {
            meaning.kind
            for title in titles
            if (meaning := vocabulary.meaning_of(title, None, False)) and meaning.rank >= SURE
        }
        kinds = said or {
            kind for kind in ("load", "wind_speed", "irradiance") if _unit_in_context(source, DIMENSIONS[kind])
        }
        if len(kinds) == 1:
            return [_candidate(source, (vague[0],), Meaning(kinds.pop(), BY_UNIT))]
    shown = ", ".join(map(table.label, numeric[:8]))
    raise Ambiguity(f"Nothing in it says what its numbers are ({shown}).", "kind", QUANTITIES)
