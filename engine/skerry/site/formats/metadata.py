"""What a file says about itself in the text around its table."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise

from skerry.site.formats.table import Table
from skerry.site.inspection import Place
from skerry.site.notation.cells import fold
from skerry.site.notation.vocabulary import height_in
from skerry.site.notation.zones import offset_in, standard_offset_h, zone_named
from skerry.site.spec import SiteFile

_HEIGHT = r"(anemometer|measur\w+|hub|wind( sensor)?)[ -]height|messhohe"
_MULTIPLIER = r"(meter |billing |ct )?multiplier|wandlerfaktor"


@dataclass
class Source:
    """A table with everything that is known about it. Each later stage of the reader starts from this record."""

    table: Table
    file: SiteFile
    """The file, with the answers that the study gives about it."""
    facts: dict[str, str]
    """The keys in the text around the table, in lower case, with their values."""
    name: str | None = None
    place: Place = field(default_factory=Place)
    zone: str | float | None = None
    """The time zone of the timestamps: a name, or hours from UTC."""
    local_zone: str | None = None
    stamps_at_end: bool | None = None
    irradiance_at_end: bool = False
    """Whether irradiance is the mean of the interval before its timestamp, while the other columns are instants."""
    title_says_ending: bool = False
    """Whether a title says "hour ending", which counts only if the time column's header does not say."""
    wind_height_m: float | None = None
    usual_wind_height_m: float | None = None
    usual_wind_unit: str | None = None
    capacity_kw: float | None = None
    fill: float | None = None
    """The code for a missing reading, where the file declares one."""
    multiplier: float | None = None
    """The factor of a meter with a current transformer. Files do not say whether their readings include it."""
    meanings: dict[int, str] = field(default_factory=dict)
    """Plain names, with units, for columns whose own are codes. An empty name excludes the column."""
    credit: str | None = None
    notes: list[str] = field(default_factory=list)
    """What the file says of itself that the planner should know."""

    @property
    def years_left_out(self) -> tuple[int, ...]:
        return tuple(map(int, re.findall(r"\b[12]\d{3}\b", self.facts.get("years left out", ""))))

    def number(self, key: str, low: float, high: float) -> float | None:
        """The first fact whose key matches, if it is a number within bounds."""
        for name, text in self.facts.items():
            if re.fullmatch(key, name) and (
                found := re.match(r"([nsew]?) ?([-+]?\d+(?:[.,]\d+)?)[° ]*(\w*)", fold(text))
            ):
                value = float(found[2].replace(",", "."))
                value = -abs(value) if {found[1], found[3]} & {"s", "w", "south", "west"} else value
                return value if low <= value <= high else None
        return None

    def explain(self, meanings: Mapping[str, str], *, alone: bool = False) -> None:
        """Give columns their meanings, by lower-case name. With `alone`, exclude the other columns."""
        for index, name in enumerate(self.table.names):
            if alone or fold(name) in meanings:
                self.meanings[index] = meanings.get(fold(name), "")

    def heading(self, index: int) -> str:
        """A column's name with its units, or its meaning where the name is a code."""
        if index in self.meanings:
            return self.meanings[index]
        below = (f"({cell.strip('()[]')})" for cell in self.table.below[index])
        return " ".join([self.table.full_name(index), *below]).strip()

    def covers_previous_interval(self, index: int) -> bool:
        """Whether an irradiance column belongs to the interval before its timestamp. ERA5's ssrd always does."""
        name = fold(self.table.names[index])
        return name == "ssrd" or (self.irradiance_at_end and "instant" not in name)

    def legend(self, index: int) -> str:
        """What the text around the table says about a column."""
        name = fold(self.table.names[index])
        if not name:
            return ""
        if unit := self.facts.get(f"{name} units"):
            return unit
        entry = rf"^[#\s\"]*(?:\d+\. )?{re.escape(name)}(?:\s*[:=]|\s\s|\t|\. | - | merra| ceres)(.*)"
        pattern = rf"(?m){entry}|\b{re.escape(name)} in ([^\s,;\"]+)"
        found = re.search(pattern, fold(self.table.outer_text))
        return (found[1] or found[2] or "").strip(' ,;\t"') if found else ""


def read_facts(table: Table, file: SiteFile) -> Source:
    """What any file may say about its place, its clock and its plant."""
    source = Source(table, file, _facts(table))
    read_place(source)
    source.capacity_kw = source.number(r"capacity|(nominal power|dc system size).*|peak power", 1e-6, 1e9)
    source.multiplier = source.number(_MULTIPLIER, 1e-6, 1e6)
    words = fold(table.outer_text)
    if found := re.search(r"(?:no ?data|missing|fill)[ _]?(?:data|values?|code)?[ :=,;\t]+(-\d+(?:\.\d+)?)", words):
        source.fill = float(found[1])
    if found := re.search(r"time ?stamps? (?:\w+ ){1,3}(end|beginning|start) of", words):
        source.stamps_at_end = found[1] == "end"
    source.title_says_ending = bool(re.search(r"(hour|interval|period)[ -]ending", words)) and "beginning" not in words
    said = [f"{text} {'ft' if 'ft' in key else 'm'}" for key, text in source.facts.items() if re.match(_HEIGHT, key)]
    said += re.findall(r"wind(?: ?speeds?)?(?: measured)? at (\d.{0,12})", words)
    if len(heights := set(map(height_in, said))) == 1:
        source.wind_height_m = heights.pop()
    return source


def _facts(table: Table) -> dict[str, str]:
    """Keys and values: in a row of keys over a row of values, side by side, or as "key: value"."""
    pairs: list[tuple[str, str]] = []
    for keys, values in pairwise(table.above):
        if len(keys) > 2 and any(re.match("lat|unit", fold(key)) for key in keys) and not re.search(r"^-?\d", keys[1]):
            pairs += zip(keys, values, strict=False)
    for row in table.above:
        pairs += zip(row[::2], row[1::2], strict=False) if len(row) % 2 == 0 else pairwise(row[:2])
    pairs += re.findall(r"(?<!\S)([\w-]{1,40})=([-+]?[\d.]+)(?= +[\w-]+=|  )", table.outer_text)
    pairs += re.findall(r"(?m)^[#\s\"]*([^:=\n]{1,80})[:=][ \t,;\"]*(.*)", table.outer_text)
    pairs += re.findall(r'[{ \t]"*(\w+)"*: "*([^",;}{\t]+)', "\n".join(re.findall(r"\{.*", table.outer_text)))
    pairs += re.findall(r"(?i)\b(latitude|longitude)\s+([-+]?\d+\.?\d*)", table.outer_text)
    for index, name in enumerate(table.names):
        if re.match(r"(lat|lon)(itude|gitude)?\b", fold(name)):
            pairs.append((name, table.head(index)[0]))
        elif re.match(f"time ?zone$|tz$|{_HEIGHT}|{_MULTIPLIER}", fold(name).replace("_", " ")):
            texts = table.sample(index).distinct()[0]
            pairs += [(name, texts[0])] if len(texts) == 1 else []
    facts: dict[str, str] = {}
    for key, value in pairs:
        key = " ".join(fold(key).replace("_", " ").strip("#:= ").split())
        if (value := value.strip(' ,;\t"')) and "=" not in key:
            facts.setdefault(key, value)
            facts.setdefault(key.replace(" units", "").replace(" ", "_") + " units" * key.endswith(" units"), value)
    return facts


def read_place(source: Source) -> None:
    """Takes the position and the time zone from the facts."""
    latitude = source.number(r"(site |station )?(lat|latitude?|breite)\b.{0,40}", -90, 90)
    longitude = source.number(r"(site |station )?(lon|long|lng|longitude?|lange)\b.{0,40}", -180, 360)
    if latitude or longitude:
        longitude = longitude - 360 if longitude and longitude > 180 else longitude
        source.place = Place(latitude, longitude)
    _read_zone(source)


def _read_zone(source: Source) -> None:
    facts = source.facts
    clock_h = source.number(r"(data )?time ?zone( offset)?|utc offset( \(?h\w*\)?)?|tz", -12, 14)
    local_h = source.number(r"(local|site) time ?zone", -12, 14)
    stated = facts.get("timezone") or facts.get("time zone") or facts.get("tz") or ""
    named = stated or facts.get("local time") or ""
    zone = zone_named(named) if "/" in named else None
    if (seconds := source.number("utc offset seconds", -12 * 3600, 14 * 3600)) is not None:
        source.zone = seconds / 3600
    elif (minutes := source.number(r"(offset from utc|time zone offset) \(?min.*", -720, 840)) is not None:
        source.zone = minutes / 60
    elif clock_h is not None:
        source.zone = clock_h
    elif zone and "local time" not in facts:
        source.zone = zone
    else:
        subject = r"time.?(?:zone|standard|reference)|zeit(?:zone|angaben|stempel)|(?<!local )time(?: ?stamp)?s?"
        subject += r"|through \S+"
        said = rf"(?:{subject})(?: (?:are|is|in|given|shown|sind))*[^\w\n]{{1,4}}((?:utc|gmt|universal time).{{0,8}})"
        found = re.search(said, fold(f"{source.table.outer_text}\ntime zone {stated}"))
        source.zone = offset_in(found[1]) if found else None
    source.local_zone = zone
    if local_h is None and zone:
        local_h = standard_offset_h(zone)
    source.place = replace(source.place, utc_offset_h=local_h)
