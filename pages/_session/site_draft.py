"""Changes to the site. A change enters the study only when the site can be read. Until then it is a draft."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, reduce
from pathlib import PurePath
from typing import Any

from _session import state
from _session.references import on_the_same_dates, windows_of
from skerry.errors import InputError
from skerry.samples import sample_names, sample_tables
from skerry.site.assemble import load_site, segments_of
from skerry.site.formats.disk import LOST
from skerry.site.inspection import Ambiguity
from skerry.site.kinds import OUTPUTS, Kind
from skerry.site.questions import possible_mast, with_mast
from skerry.site.reader import read_file
from skerry.site.spec import SYNTHETIC_KEYS, SiteFile, SiteSpec
from skerry.site.synthetic_spec import Customers
from skerry.study.file import ARCHIVE_SUFFIX
from skerry.study.size_limits import check_file_count

MODE, VIEW, FORMER_STUDY = "site.upload_mode", "site.view", "site.former_study"
CHARTS, FILES, GAPS, CUSTOMERS, PLACE, SYNTHETIC, WIND, SCALE = VIEWS = (
    "Charts",
    "Files and columns",
    "Gaps and repairs",
    "Customers",
    "Place",
    "No data yet",
    "Correct the wind",
    "Scale",
)
NEW, ADD = "Start a new site", "Add to this site"


@dataclass(frozen=True)
class _Draft:
    spec: SiteSpec
    is_new_site: bool
    base: SiteSpec  # If the study's site changes by other means, the draft no longer applies.


def spec() -> SiteSpec:
    """The site that the page is working on."""
    return draft.spec if (draft := _draft()) else state.study().site


def is_waiting() -> bool:
    return _draft() is not None


def discard() -> None:
    _slot().clear()


def propose(new: SiteSpec, *, is_new_site: bool = False) -> None:
    """Apply it, or hold it if it raises a question. Any other fault is refused, and changes nothing.

    A study may have been opened with a site that cannot be read. Each step towards its repair is applied at once.
    """
    is_new_site |= bool((draft := _draft()) and draft.is_new_site)
    old = state.study().replace(designs={}) if is_new_site else state.study()
    old.replace(site=new)  # A limit on the number or size of the files is refused now, not after the questions.
    try:
        new = _without_idle_mast(_without_superseded_models(new))
        load_site(new)
    except InputError as error:
        if is_new_site or _is_readable(old.site) or any(fault(file) for file in {*new.files} - {*old.site.files}):
            if not isinstance(error, Ambiguity):
                raise
            _slot()[:] = [_Draft(new, is_new_site, old.site)]
            return
    discard()
    if any(windows_of(old).values()) and _is_readable(old.site) and _is_readable(new):
        old = on_the_same_dates(old, old.series, load_site(new))
    if is_new_site:
        state.open_another(old.replace(site=new, name=_name_for(new), description=""), edited=True)
        state.remember(FORMER_STUDY, old.name)
    elif _is_readable(old.site):
        state.set_study(old.replace(site=new))
    else:
        state.repair_site(new)


def change(**keys: Any) -> None:
    propose(spec().replace(**keys))


def mode() -> str:
    """What an upload does. By default, the user's files are not mixed with those of a sample."""
    site = state.study().site
    from_sample = any(part in _sample_parts() for part in _parts(site))
    return str(state.recall(MODE, NEW if from_sample else ADD))


def receive(contents: dict[str, bytes]) -> None:
    files = [SiteFile(path=name, content=content) for name, content in contents.items()]
    try:
        check_file_count(len(files))
        if faults := list(filter(None, map(fault, files))):
            raise InputError("\n".join(faults))
        if mode() == NEW and not is_waiting():
            propose(_with_needed_mast(SiteSpec(files=tuple(files))), is_new_site=True)
        else:
            propose(_with_needed_mast(spec().replace(files=reduce(_with_upload, files, spec().files))))
            if spec().customers and not is_waiting() and _has_new_load(files):
                state.tell(f"The customers are added to this load. If it includes them, remove them under {CUSTOMERS}.")
    except InputError as error:
        raise InputError(f"{error}\nThe upload was not used, and the study is unchanged.") from None


def _with_needed_mast(site: SiteSpec) -> SiteSpec:
    """A mast alone may share no day with a short load. Such an upload would be refused before the offer to correct."""
    if pair := possible_mast(site):
        try:
            load_site(site)
        except InputError as error:
            return site if isinstance(error, Ambiguity) else with_mast(site, pair[0])
    return site


def _with_upload(files: tuple[SiteFile, ...], new: SiteFile) -> tuple[SiteFile, ...]:
    """It replaces a file of the same name, unless that covers another period, as a meter's monthly export does."""
    if any(file.content == new.content and file.path == new.path for file in files):
        return files  # With its answers.
    if (namesakes := [file for file in files if file.path == new.path]) and _are_apart(namesakes[0], new):
        others = {file.path: file.content for file in files}
        return _with_upload(files, new.replace(path=state.free_file_name(new.path, new.content, others)))
    return (*(file for file in files if file not in namesakes), new)


def _has_new_load(files: list[SiteFile]) -> bool:
    return any(segment.file in files for segment in segments_of(spec()).get("load", ()))


def _are_apart(old: SiteFile, new: SiteFile) -> bool:
    """Whether each file has many hours that the other lacks. The old file's answers are tried on the new one."""
    try:
        first, second = read_file(old), read_file(old.replace(content=new.content))
    except InputError:
        return False
    shared = len(first.hours.intersection(second.hours))
    return first.dated and second.dated and 2 * shared < min(len(first.hours), len(second.hours))


def answer(file: SiteFile, key: str, value: object, kind: Kind | None = None) -> None:
    if file not in spec().files:  # Two quick answers may arrive together.
        file = next((now for now in spec().files if title_of(now) == title_of(file)), file)
    answered = file.answered(key, value, kind)
    if key == "column":  # The answers about the previous column may not apply to this one.
        answered = answered.answered("unit", None, kind).answered("height_m", None, kind)
    new = with_file(spec(), file, answered)
    propose(new.replace(wind_height_m=None) if key == "height_m" else new)  # The site's height would override it.


def with_file(site: SiteSpec, old: SiteFile, new: SiteFile | None) -> SiteSpec:
    """A copy with one file replaced, or left out."""
    return site.replace(files=tuple(filter(None, (new if file == old else file for file in site.files))))


def remove(file: SiteFile) -> None:
    rest = with_file(spec(), file, None)
    if _parts(rest):
        propose(rest)
    elif is_waiting():
        discard()
    else:
        raise InputError(f"{file.path} is all the data that the site has. Upload its replacement first.")


def set_customers(customers: tuple[Customers, ...]) -> None:
    if not any(entry.count for entry in customers) and not _parts(spec().replace(customers=())):
        raise InputError("These customers are all the data that the site has. Enter their replacement first.")
    change(customers=customers)


def add_sheet(file: SiteFile, sheet: str) -> None:
    change(files=(*spec().files, SiteFile(path=file.path, content=file.content, sheet=sheet)))


def title_of(file: SiteFile) -> str:
    return f"{file.path} ({file.sheet})" if file.sheet else file.path


def take_from(wanted: SiteFile, kind: Kind) -> None:
    """Make this file the one source of a series. A file that has nothing else to give is dropped."""
    used = wanted.replace(ignore=tuple(other for other in wanted.ignore if other != kind))
    if kind in OUTPUTS and kind not in (used.kind, *(choice.kind for choice in used.series)):
        used = used.answered("column", None, kind)  # Unless it is stated, downloaded weather takes its place.
    site = with_file(spec(), wanted, used)
    rivals = [file for file in spec().files if file != wanted and not file.adjusts(kind)]
    propose(site if wanted.adjusts(kind) else _without(site, kind, rivals))


def leave_out(kind: Kind, files: Iterable[SiteFile]) -> None:
    propose(_without(spec(), kind, files))


def add_loads() -> None:
    """Answer the question of which load is the site's with all of them. A meter may have a file for each month."""
    site = spec()
    while True:
        try:
            segments_of(site)
            break
        except Ambiguity as question:
            if question.key != "ignore":
                break
            # A workbook may be listed once for each sheet, and the question names only its path.
            named = (file for file in reversed(site.files) if file.path == question.path and not file.add_load)
            file = next(file for file in named if "load" in _kinds_in(file))
            site = with_file(site, file, file.replace(add_load=True))
    propose(site)


def scale(kind: Kind, target: dict[str, Any] | None) -> None:
    others = [scaling for scaling in spec().scale_to if scaling.kind != kind]
    change(scale_to=[*others, *([{"kind": kind, **target}] if target else [])])


def _kinds_in(file: SiteFile) -> set[Kind]:
    return {one.kind for one in read_file(file).series}


def _without(site: SiteSpec, kind: Kind, files: Iterable[SiteFile]) -> SiteSpec:
    """A copy in which this series is not modelled, nor read from these files."""
    for file in files:
        if kind in (kinds := _kinds_in(file)):
            site = with_file(site, file, file.answered("ignore", kind) if len(kinds) > 1 else None)
    return site.replace(**{SYNTHETIC_KEYS[kind]: None}) if kind in SYNTHETIC_KEYS else site


def _without_superseded_models(site: SiteSpec) -> SiteSpec:
    """A modelled series is a substitute for data, so a new file with that data replaces it."""
    known = [file.content for file in state.study().site.files]
    brought = {one.kind for file in site.files if file.content not in known for one in read_file(file).series}
    return site.replace(**{key: None for kind, key in SYNTHETIC_KEYS.items() if kind in brought and getattr(site, key)})


def _without_idle_mast(site: SiteSpec) -> SiteSpec:
    """When the long record is taken away, the mast is the site's wind again."""
    masts = [file for file in site.files if file.corrects_wind]
    if not masts or any("wind_speed" in _kinds_in(file) for file in site.files if file not in masts):
        return site
    return site.replace(files=tuple(file.replace(corrects_wind=False) for file in site.files))


def _is_readable(site: SiteSpec) -> bool:
    try:
        load_site(site)
    except InputError:
        return False
    return True


def is_lost(file: SiteFile) -> bool:
    """Whether its stored copy was damaged, and it has not been uploaded again."""
    return file.content.startswith(LOST)


def fault(file: SiteFile) -> str | None:
    """Why the file is refused, if it is. A question is no fault."""
    if file.path.lower().endswith((ARCHIVE_SUFFIX, ".toml")):
        return f"{file.path} is a study, not a site file. Use Open, in the sidebar."
    try:
        read_file(file)
    except InputError as error:
        return None if isinstance(error, Ambiguity) else str(error)
    return None


def _name_for(site: SiteSpec) -> str:
    segments = next(iter(segments_of(site).values()), None)
    return PurePath(segments[0].name).stem[:200] if segments else "New site"


def _parts(site: SiteSpec) -> list[object]:
    models = filter(None, (getattr(site, key) for key in SYNTHETIC_KEYS.values()))
    return [*(file.path for file in site.files), *models, *site.customers]


@cache
def _sample_parts() -> list[object]:
    return [part for name in sample_names() for part in _parts(SiteSpec.checked(sample_tables(name)["site"]))]


def _slot() -> list[_Draft]:
    return state.kept("site.draft", list)


def _draft() -> _Draft | None:
    return next((draft for draft in _slot() if draft.base == state.study().site), None)
