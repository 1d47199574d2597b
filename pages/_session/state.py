"""The only place that touches session state. The Study is the state; widgets only show it.

    study = state.study()
    state.replace(site=new_site)  # Kept across pages, reloads and restarts, and can be undone.
    st.button("Add a unit", on_click=state.action(lambda: state.change({"diesel.count": 4})))
    st.slider("Load", 0.5, 2.0, **state.parameter("site.load_scale"))  # Shows and edits a parameter.
    method = st.selectbox("Method", names, **state.setting("sizing.method", "exact", names))  # A page's own choice.
    st.file_uploader("Site files", accept_multiple_files=True, **state.upload("site", add_files))
    drafts = state.kept("drafts", dict)  # Any object, for this browser, while the server runs.

Give such widgets no `value`, `index` or `default`. An InputError in a callback becomes a message above the page.
"""

from collections import Counter
from collections.abc import Callable, Collection, Mapping
from functools import lru_cache, partial
from itertools import count
from pathlib import PurePath
from typing import Any, TypeVar, cast

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from _session.cookie import token_in
from _session.references import after_removing, groups_that_fail
from _session.store import Work, contents_of
from _session.workspace import Workspace, workspace_of
from skerry.errors import InputError
from skerry.site.formats.disk import LARGEST_FILE_BYTES
from skerry.site.spec import SiteSpec
from skerry.study.labels import parameters_of
from skerry.study.model import Study
from skerry.study.size_limits import MOST_DESIGNS

Kept = TypeVar("Kept")


class FaultInFile(InputError):
    """The remedy lies in a study file, so its keys are shown as they are written there."""


def study() -> Study:
    return workspace().study


@lru_cache(maxsize=32)
def digest(study: Study) -> str:
    """The study's fingerprint, without its name and description, which change no result."""
    return study.model_copy(update={"name": "", "description": ""}).fingerprint()


def set_study(new: Study, *, trying: bool = False) -> None:
    """Make an edited study the current one. A baseline that is not pinned follows, unless the user is `trying` it.

    The kept designs stay as they are now, although `new` may be a search's answer from before the last one was kept.
    """
    work = workspace().current
    if new.designs != work.study.designs:
        new = new.replace(designs=work.study.designs)
    if new != work.study:
        follows = not (work.pinned or trying)
        workspace().edit(new, _updated_baseline(work.baseline, work.study, new) if follows else work.baseline)


def _updated_baseline(baseline: Study, old: Study, new: Study) -> Study:
    """The new study, with the baseline's value for each parameter that a slider moved and this edit did not change."""
    shared = parameters_of(old).keys() & parameters_of(new).keys() if digest(baseline) != digest(old) else ()
    new = new.replace(designs={})
    try:
        values = {name: baseline.value_of(name) for name in shared if old.value_of(name) == new.value_of(name)}
        return new.with_changes({name: value for name, value in values.items() if value != new.value_of(name)})
    except InputError:
        return new


def change(changes: Mapping[str, Any]) -> None:
    """`Study.with_changes` on the current study."""
    set_study(study().with_changes(changes))


def replace(**tables: Any) -> None:
    """`Study.replace` on the current study."""
    set_study(study().replace(**tables))


def repair_site(new: SiteSpec) -> None:
    """Change a site that cannot be read, also in the baseline and the kept designs that have the same files."""
    old = study().site
    changes = {key: value for key, value in new if value != getattr(old, key)}

    def repaired(each: Study) -> Study:
        return each.replace(site=each.site.replace(**changes)) if each.site.files == old.files else each

    kept = {name: repaired(design) for name, design in designs().items()}
    workspace().edit(study().replace(site=new, designs=kept), repaired(baseline()))


def remove_groups(names: Collection[str], *, grid: bool = False) -> None:
    """Remove the groups, or the `grid`, and whatever names them. A battery's converter is removed with it."""
    old, gone = study(), set(names)
    if old.battery and old.converter and old.battery.name in gone:
        gone.add(old.converter.name)
    tables: dict[str, Any] = {
        key: {name: value for name, value in getattr(old, key).items() if name not in gone}
        for key in ("search", "base")
    }
    for table in ("generators", "turbines", "pv"):
        tables[table] = tuple(group for group in getattr(old, table) if group.name not in gone)
    tables |= {table: None for table in ("battery", "converter") if getattr(getattr(old, table), "name", None) in gone}
    tables |= {"grid": None} if grid else {}
    events, dropped = after_removing(old, groups_that_fail(old.model_copy(update=tables)))
    replace(**tables | events)
    for name in dropped:
        tell(f'"{name}" was removed too, because it affected nothing else. Undo brings it back.')


def tell(words: str) -> None:
    """In a callback: say above the page what else the edit did."""
    st.session_state.setdefault("remarks", []).append(words)


def remarks() -> list[str]:
    """What `tell` was given since they were last taken."""
    return cast(list[str], st.session_state.pop("remarks", []))


def undo() -> None:
    if (work := workspace().current).undo:
        work.study, former = work.undo.pop()
        work.baseline = work.baseline if work.pinned else former
        workspace().save()


def baseline() -> Study:
    return workspace().current.baseline


def is_pinned() -> bool:
    return workspace().current.pinned


def pin() -> None:
    workspace().current.pinned = True
    workspace().edit(study(), study().replace(designs={}))


def designs() -> dict[str, Study]:
    """The designs of this study that were kept for comparison, by name."""
    return dict(study().designs)


def keep_design(name: str, reserved: str) -> None:
    kept = designs()
    name = name.strip() or next(free for n in count(1) if (free := f"Design {n}") not in kept)
    if name in (*kept, reserved):
        raise InputError(f"There is already a design called {name}. Give this one another name.")
    if same := next((other for other, design in kept.items() if digest(design) == digest(study())), None):
        raise InputError(f"This design is already kept, as {same}. Change it first, or remove that one.")
    if len(kept) >= MOST_DESIGNS:
        raise InputError(f"The limit is {MOST_DESIGNS} kept designs. Remove one first.")
    workspace().edit(study().replace(designs=kept | {name: study()}), baseline())


def drop_design(name: str) -> None:
    rest = {other: design for other, design in designs().items() if other != name}
    workspace().edit(study().replace(designs=rest), baseline())


def adopt(design: Study) -> None:
    """Give the study this design's inputs. Its own name and description stay."""
    set_study(design.replace(name=study().name, description=study().description))


def open_another(new: Study, *, edited: bool = False) -> None:
    """Start on another study. The present one, if it was edited, can be opened again as earlier work."""
    workspace().repair(contents_of(new))
    same = next((work for work in workspace().works if work.edited and work.study == new), None)
    workspace().open(same or Work(new, new.replace(designs={}), edited=edited))


def open_blank(name: str) -> None:
    """Start on a study that has nothing, with no choice, result or typed value left from the present one."""
    blank = Study(name=name, site=SiteSpec())
    workspace().open(Work(blank, blank))
    for key in [key for key in st.session_state if key != "workspace" and not str(key).startswith("uploads.")]:
        del st.session_state[key]
    st.session_state["emptied"] = True


def forget() -> None:
    """Delete all this browser's work from the server."""
    try:
        workspace().erase()
    except OSError as error:
        raise InputError(f"Not all your work could be deleted ({error.strerror}). Ask who runs the server.") from None


def kept(name: str, make: Callable[[], Kept]) -> Kept:
    """An object of this browser's own, made on first use. It lasts until another study is opened."""
    work = workspace()
    with work.lock:
        if name not in work.memory:
            work.memory[name] = make()
        return cast(Kept, work.memory[name])


def all_kept(kind: type[Kept]) -> list[Kept]:
    return [item for item in list(workspace().memory.values()) if isinstance(item, kind)]


def recall(name: str, default: Any = None) -> Any:
    return workspace().settings.get(name, default)


def remember(name: str, value: Any) -> None:
    """Keep a choice that is not part of the study. It must be a JSON value."""
    workspace().settings[name] = value
    workspace().save()


def bound(key: str, value: Any, on_edit: Callable[[Any], object], group: str | None = None) -> dict[str, Any]:
    """Arguments for a widget that shows `value`, and hands the user's edit to `on_edit`.

    The value is sent on every run: a widget that the browser draws late, as in a popover, would otherwise come up blank
    and report that as an edit. The exception is a `group` in which the user has just made an edit. Its widgets are on
    the screen, and sending their values might overwrite the next edit.
    """
    in_use = group is not None and st.session_state.get("group in use") == group
    if not in_use or key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value

    def edit() -> None:
        nonlocal value
        if _is_timer_tick():  # It may carry values from before the last run. A real edit brings a full run of its own.
            st.session_state[key] = value
        elif st.session_state[key] != value:  # Streamlit takes a widget that has just left the page for edited.
            st.session_state["group edited"], value = group, st.session_state[key]
            on_edit(value)

    return {"key": key, "on_change": action(edit)}


def _is_timer_tick() -> bool:
    """Whether only a fragment is being redrawn, such as a progress bar. No bound widget is inside one."""
    return bool((context := get_script_run_ctx()) and context.fragment_ids_this_run)


def entered(key: str) -> Any:
    """In a callback: what the widget with this key holds now."""
    return st.session_state[key]


def parameter(name: str) -> dict[str, Any]:
    """Arguments for a widget that edits a parameter of the study, such as "diesel.count"."""
    return bound(name, study().value_of(name), lambda value: change({name: value}))


def setting(name: str, default: Any, options: Collection[Any] | None = None) -> dict[str, Any]:
    """Arguments for a widget whose value is remembered. If that is not among `options`, it shows `default`."""
    value = recall(name, default)
    if options is not None and isinstance(value, list):
        value = [item for item in value if item in options]
    elif options is not None and value not in options:
        value = default
    return bound(name, value, partial(remember, name))


def upload(
    name: str, on_files: Callable[[dict[str, bytes]], object], largest_bytes: int = LARGEST_FILE_BYTES
) -> dict[str, Any]:
    """Arguments for a file uploader that hands its files, by name, to `on_files`, and is then empty again.

    An upload of nothing but files that the study has lost only repairs it.
    """
    counter = f"uploads.{name}"
    key = f"{counter}.{st.session_state.get(counter, 0)}"

    def receive() -> None:
        files = st.session_state[key] or []
        st.session_state[counter] = st.session_state.get(counter, 0) + 1
        contents: dict[str, bytes] = {}
        for file in files if isinstance(files, list) else [files]:
            content = file.getvalue()
            contents[free_file_name(file.name, content, contents)] = content  # They may come from several folders.
        if set(contents.values()) - workspace().repair(contents.values()):
            on_files(contents)
        if contents:
            workspace().save()  # Even if nothing changed, this rewrites a stored copy that has been damaged.

    return {"key": key, "on_change": action(receive), "max_upload_size": largest_bytes // 1_000_000}


def free_file_name(name: str, content: bytes, others: Mapping[str, bytes]) -> str:
    """The name, with a number if one of the `others` has it and holds something else."""
    path = PurePath(name)
    names = (f"{path.stem} ({n}){path.suffix}" if n > 1 else name for n in count(1))
    return next(free for free in names if others.get(free, content) == content)


def action(work: Callable[..., object], *arguments: Any) -> Callable[[], None]:
    """A widget's callback. If `work` refuses its input, the page is still drawn, under the message.

    It acts on the study that the page shows, even if another tab or server has opened a different one since.
    """

    def callback() -> None:
        if "emptied" in st.session_state:  # A late rerun from the page before, whose widgets now all look edited.
            return
        workspace().refresh()
        if shown := st.session_state.pop("work shown", None):
            workspace().show(shown)
        try:
            work(*arguments)
        except InputError as error:
            st.session_state["refusal"] = error

    return callback


def begin_run(page: str) -> InputError | None:
    """Call this once at the start of a run. It returns the error that a callback raised, if there was one."""
    workspace().refresh()
    st.session_state.pop("emptied", None)
    st.session_state["page"], st.session_state["keys used"] = page, Counter()
    st.session_state["work shown"] = workspace().current
    st.session_state["group in use"] = st.session_state.pop("group edited", None)
    return cast(InputError | None, st.session_state.pop("refusal", None))


def page() -> str:
    """The address of the page that is being drawn."""
    return cast(str, st.session_state["page"])


def free_key(name: str) -> str:
    """A widget's key, for something that may be drawn several times on one page."""
    used = st.session_state["keys used"]
    used[name] += 1
    return f"{name}.{used[name]}"


def workspace() -> Workspace:
    """This browser's work. Only the shared parts need it."""
    if token := token_in(st.context.cookies):
        return workspace_of(token)
    if "workspace" not in st.session_state:
        st.session_state["workspace"] = Workspace()
    return cast(Workspace, st.session_state["workspace"])
