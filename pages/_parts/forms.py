"""Forms generated from the `about(...)` declarations of any Record.

    forms.edit_study("limits")  # Edits a table of the study in place.
    forms.edit_study("generators", 0, skip=["name"])  # A path may lead into lists.
    forms.edit_study("site", only=["latitude", "longitude", "synthetic_wind"])
    options = forms.options(Options, "storage", choices={"group": list(study.counts)})  # Not part of the study.

`choices` turns a field into a menu: a list of values, or a mapping from value to label. `widgets` gives a field its own
widget, and `sections` sets fields apart under headings. An edit that the record refuses stays in the form as a
draft, under the message, until further edits make it valid; meanwhile the study is unchanged.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, TypeVar

import streamlit as st
from pydantic.fields import FieldInfo

from _parts import percent, show
from _parts.inputs import Choices, input_for, record_of
from _session import state
from _session.price_edits import with_prices_following
from _session.references import after_renaming
from skerry.errors import InputError
from skerry.parameters import Record, is_advanced
from skerry.reliability.methods import METHOD_NAMES, METHODS
from skerry.study.equipment import Asset
from skerry.study.labels import assumed_parameters
from skerry.study.model import Study

Options = TypeVar("Options", bound=Record)
Path = tuple[str | int, ...]
Widget = Callable[[str, Any, Callable[[Any], None]], None]
"""Draws one field, given its key, its value and the function that takes a new value."""


class Section(NamedTuple):
    title: str
    keys: Sequence[str]
    help: str | None = None
    footer: Callable[[], object] | None = None
    control: Callable[[], object] | None = None  # Drawn beside the title.


class Unfinished(NamedTuple):
    """What a widget hands over in place of a value that must not be applied."""

    reason: str


def edit_study(
    *path: str | int,
    only: Collection[str] | None = None,
    skip: Collection[str] = (),
    choices: Mapping[str, Choices] | None = None,
    widgets: Mapping[str, Widget] | None = None,
    sections: Sequence[Section] = (),
    columns: int = 3,
) -> None:
    """A form for the record at `path` in the current study. With no path, for the study's own fields in `only`."""

    def read() -> Any:
        return _at(state.study(), path)

    def write(values: dict[str, Any]) -> None:
        tables = _with(values_of(state.study()), path, values)
        old, new = getattr(read(), "name", None), values.get("name")
        if isinstance(read(), Asset) and old != (new := new or type(read()).model_fields["name"].default):
            tables |= after_renaming(state.study(), str(old), str(new))
        edited = Study.checked(tables)
        if isinstance(group := read(), Asset):
            edited = with_prices_following(edited, group, _at(edited, path))
        state.set_study(edited)

    key = ".".join(map(str, ("study", *path)))
    owner = getattr(read(), "name", path[-1]) if path else ""
    assumed = [name.removeprefix(f"{owner}.") for name in assumed_parameters(state.study())]
    form = _Form(key, f"{key}{sorted(only or ())}", read, write, choices or {}, columns, widgets or {}, assumed)
    form.show(only, skip, sections)


def options(
    kind: type[Options],
    name: str,
    *,
    skip: Collection[str] = (),
    choices: Mapping[str, Choices] | None = None,
    defaults: Mapping[str, Any] | None = None,
) -> Options:
    """A form for a record whose every field has a default, or one in `defaults`. It is remembered under `name`.

    If the record has a method `shares`, that is given the study, and names the further fields to enter in percent.
    """
    usual = dict(defaults or {})
    key = f"options.{name}"

    def read() -> Options:
        try:
            return kind.checked(usual | state.recall(key, {}))
        except InputError:  # Remembered by a release with other options.
            return kind.checked(usual)

    def write(values: dict[str, Any]) -> None:
        stated = kind.checked(values).model_dump(mode="json", exclude_unset=True)
        state.remember(key, {field: value for field, value in stated.items() if (field, value) not in usual.items()})

    shares = getattr(read(), "shares", lambda _: ())(state.study())
    _Form(key, key, read, write, choices or {}, columns=3, widgets={}, shares=shares).show(None, skip)
    return read()


def choose_method() -> str | None:
    """The reliability method and its settings. Returns the method's name, or None for the best that fits."""
    names = {"automatic": "Best that fits", **METHOD_NAMES}
    chosen = st.segmented_control(
        "Method",
        list(names),
        format_func=names.__getitem__,
        required=True,
        help=show.definitions(*(f"{name} method" for name in METHOD_NAMES.values())),
        **state.setting("method", "automatic", names),
    )
    with st.expander("Method settings", icon=":material/tune:", width=600):
        for name, tab in zip(METHODS, st.tabs([names[name] for name in METHODS]), strict=True):
            with tab:
                edit_study(name.replace("-", "_"), columns=2)
    return None if chosen == "automatic" else chosen


def values_of(value: Any) -> Any:
    """What was stated in a record, as nested dicts and lists."""
    if isinstance(value, Record):
        return {key: values_of(item) for key, item in value.given().items()}
    return [values_of(item) for item in value] if isinstance(value, tuple) else value


def _at(part: Any, path: Path) -> Any:
    for step in path:
        part = part[step] if isinstance(step, int) else getattr(part, step)
    return part


def _with(values: Any, path: Path, new: Any) -> Any:
    """A copy with `new` at `path`. None leaves the key, or the list's item, out."""
    if not path:
        return new
    step = path[0]
    if isinstance(step, int):
        item = _with(values[step], path[1:], new)
        return [*values[:step], *([] if item is None else [item]), *values[step + 1 :]]
    item = _with(values.get(step) or {}, path[1:], new)
    return {key: old for key, old in values.items() if key != step} | ({} if item is None else {step: item})


@dataclass
class _Draft:
    record: Record  # The record that was edited. If that changes in another way, the draft is dropped.
    values: dict[str, Any]
    refusal: str


@dataclass
class _Form:
    key: str
    draft_key: str
    read: Callable[[], Record]
    write: Callable[[dict[str, Any]], None]
    choices: Mapping[str, Choices]
    columns: int
    widgets: Mapping[str, Widget]
    assumed: Collection[str] = ()
    shares: Collection[str] = ()

    def show(self, only: Collection[str] | None, skip: Collection[str], sections: Sequence[Section] = ()) -> None:
        kind = type(self.read())
        names = [name for name in only or kind.model_fields if name not in skip]
        with st.container():
            if draft := self._draft():
                st.error(show.message(draft.refusal, kind), title="Not applied yet", icon=":material/edit_off:")
                st.button("Discard this edit", key=f"discard.{self.draft_key}", on_click=self._discard)
        apart = {name for section in sections for name in section.keys}
        self._record(kind, [name for name in names if name not in apart], self._values(), ())
        for section in sections:
            if fields := {name: kind.model_fields[name] for name in section.keys if name in names}:
                with st.container(horizontal=True, vertical_alignment="center"):
                    st.markdown(f"**{section.title}**", help=section.help, width="content")
                    if section.control:
                        section.control()
                self._fields(fields, self._values(), ())
                if section.footer:
                    section.footer()

    def _record(self, kind: type[Record], names: list[str], values: dict[str, Any], path: Path) -> None:
        fields = {name: field for name in names if (field := kind.model_fields[name]).title}
        advanced = {name: field for name, field in fields.items() if is_advanced(field)}
        if len(advanced) == len(fields):
            advanced = {}
        self._fields({name: field for name, field in fields.items() if name not in advanced}, values, path)
        if advanced:
            with st.expander("Advanced", type="compact"):
                self._fields(advanced, values, path)

    def _fields(self, fields: dict[str, FieldInfo], values: dict[str, Any], path: Path) -> None:
        def value(name: str) -> Any:
            default = None if fields[name].is_required() else fields[name].get_default(call_default_factory=True)
            return values.get(name, values_of(default))

        def draw(name: str) -> None:
            here = (*path, name)
            if name in self.widgets and not path:
                self.widgets[name](self._key(here), value(name), partial(self._edit, here))
            elif record_of(fields[name]):
                self._nested(fields[name], value(name), here)
            else:
                edit, choices = partial(self._edit, here), self.choices.get(name)
                assumed, share = name in self.assumed and not path, name in self.shares
                input_for(fields[name], self._key(here), value(name), edit, choices, assumed=assumed, share=share)

        simple = [name for name, field in fields.items() if not record_of(field)]
        for first in range(0, len(simple), self.columns):
            row = st.columns(self.columns, vertical_alignment="bottom")
            for column, name in zip(row, simple[first : first + self.columns], strict=False):
                with column:
                    draw(name)
        for name in fields:
            if name not in simple:
                draw(name)

    def _nested(self, field: FieldInfo, value: Any, path: Path) -> None:
        nested = record_of(field)
        assert nested
        kind, names, label = nested.kind, list(nested.kind.model_fields), str(field.title)
        if nested.many:
            st.markdown(f"**{label}**", help=field.description)
            items = value or []

            def edit_list(new: list[Any]) -> Callable[[], None]:
                return state.action(self._edit, path, new)

            for index, item in enumerate(items):
                with st.container(border=True):
                    self._record(kind, names, item, (*path, index))
                    remove = edit_list([*items[:index], *items[index + 1 :]])
                    key = self._key((*path, index, "remove"))
                    st.button("Remove", key=key, icon=":material/delete:", type="tertiary", on_click=remove)
            new = {"name": f"{label.removesuffix('s')} {len(items) + 1}"} if "name" in names else {}
            st.button("Add", key=self._key((*path, "add")), icon=":material/add:", on_click=edit_list([*items, new]))
            return
        if nested.optional:
            switch = state.bound(self._key(path), value is not None, lambda on: self._edit(path, {} if on else None))
            st.toggle(label, help=field.description, **switch)
        else:
            st.markdown(f"**{label}**", help=field.description)
        if value is not None:
            with st.container(border=True):
                self._record(kind, names, value, path)

    def _key(self, path: Path) -> str:
        return ".".join(map(str, (self.key, *path)))

    def _draft(self) -> _Draft | None:
        draft = _drafts().get(self.draft_key)
        return draft if draft and draft.record == self.read() else None

    def _values(self) -> dict[str, Any]:
        draft = self._draft()
        return draft.values if draft else dict(values_of(self.read()))

    def _discard(self) -> None:
        _drafts().pop(self.draft_key, None)

    def _edit(self, path: Path, value: Any) -> None:
        values = self._values()
        if len(path) > 1 and path[0] not in values:  # A default part must be stated before it can change.
            values = _with(values, path[:1], values_of(_at(self.read(), path[:1])))
        values = _with(values, path, value)
        try:
            if reasons := [item.reason for item in values.values() if isinstance(item, Unfinished)]:
                raise InputError("\n".join(reasons))
            self.write(values)
            self._discard()
        except InputError as error:
            refusal = percent.refusal(str(error), {*self.shares, *percent.shares_in(type(self.read()))})
            _drafts()[self.draft_key] = _Draft(self.read(), values, refusal)
            st.toast(show.message(refusal, type(self.read())), icon=":material/edit_off:")


def _drafts() -> dict[str, _Draft]:
    return state.kept("drafts", dict)
