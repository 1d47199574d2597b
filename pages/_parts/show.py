"""Text, charts and tables, shown in one way on every page.

show.header("Sensitivity")  # A second argument says what the page is for, where its answer does not.
show.text(sentence)  # Also caption, notes, error, warning and success. They take any text, a user's included.
st.subheader(f"Output of {show.plain(group.name)}")  # Labels and help are Markdown: wrap users' text in plain.
show.figures(result, ["lole_h", "net_present_cost"])  # Cards with units, uncertainty and help.
show.chart(figure)
show.table(frame, "Designs tried")  # Headings and digits follow from the columns' names; CSV comes with it.
"""

import logging
import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import partial
from typing import Any

import pandas as pd
import plotly.graph_objects as go
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from _parts import percent
from _parts.downloads import download
from _parts.navigation import TAB, address_of, link
from _parts.remedies import Remedy, edits_for, remedies_for
from _session import state
from skerry.advice import Advice
from skerry.errors import InputError
from skerry.parameters import Record
from skerry.result import FIGURES, Result
from skerry.study.model import Study
from skerry.summary import words as wording
from skerry.summary.cells import cell_text, csv_of, headings, is_fraction, with_index_as_columns
from skerry.summary.glossary import DEFINITIONS
from skerry.summary.keys import in_labels

_MOST_STYLED_CELLS = 5000
_MOST_ROWS_SHOWN = 20_000
# Streamlit finds links, emoji and arrows after it has undone the escapes. An invisible joiner hides them from it.
_AUTO_FORMATTED = re.compile(r"(:(?=\S)(?!\d\d\b(?!:))|@|www(?=\.)|<(?=-)|-(?=[->])|[<>~](?==))", re.IGNORECASE)
# Only what is necessary is escaped, because a screen reader speaks a label's backslashes.
_MARKUP = re.compile(r"[\\`*_\[\]<>#|~$&{}]|^[-+=]|^\d+[.)](?=\s|$)")
_MOST_CAUTIONS = 3
_VERDICT_BOXES = {True: (st.success, "check_circle"), False: (st.warning, "cancel"), None: (st.info, "info")}
_CHART_CONFIG = {"displaylogo": False, "modeBarButtonsToRemove": ["select2d", "lasso2d", "autoScale2d"]}


def plain(words: object) -> str:
    """Markdown that shows `words` as they are."""
    lines = _AUTO_FORMATTED.sub("\\1\u2060", str(words)).splitlines()
    return "  \n".join(_MARKUP.sub(lambda mark: f"{mark[0][:-1]}\\{mark[0][-1]}", line.strip()) for line in lines)


def message(words: object, options: type[Record] | None = None, *, bare: bool = True) -> str:
    """As `plain`, for what the engine says. It names keys, and these become the labels that the forms show."""
    if isinstance(words, state.FaultInFile):
        return plain(words)
    return plain(in_labels(percent.refusal(str(words)), state.study(), options, bare=bare))


def definitions(*terms: str) -> str:
    """Entries of the glossary in Markdown, as for a tooltip."""
    return "\n\n".join(f"**{plain(term)}.** {plain(DEFINITIONS[term])}" for term in terms)


def header(title: str, lead: str = "") -> DeltaGenerator:
    """The top of a page. Both are the page's own words, in Markdown. Returns the title's row, for buttons."""
    row = st.container(horizontal=True, vertical_alignment="center", key="title")
    row.title(title, anchor=False)
    if lead:
        st.markdown(f":gray[{lead}]")
    return row


def text(words: str) -> None:
    st.markdown(plain(words))


def caption(words: str) -> None:
    st.caption(plain(words))


def error(words: object, options: type[Record] | None = None, *, bare: bool = False) -> None:
    with st.container(gap="xsmall"):
        st.error(message(words, options, bare=bare), icon=":material/error:")
        offer([] if isinstance(words, state.FaultInFile) else remedies_for(str(words)))


def warning(words: object, *remedies: Remedy) -> None:
    """Like an error or a caution, it comes with the remedies that `remedies_for` knows, unless others are given."""
    with st.container(gap="xsmall"):
        st.warning(message(words, bare=False), icon=":material/warning:")
        offer(remedies or remedies_for(str(words)))


def caution(words: str, *remedies: Remedy, shown: str | None = None) -> None:
    """A warning in one small line. `shown` is its text, if that has its labels already."""
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key=state.free_key("caution")):
        line = message(words) if shown is None else plain(shown)
        st.markdown(f":small[:orange[:material/warning:] {line}]", width="stretch")
        offer(remedies or remedies_for(words), width="content")


def offer(remedies: Sequence[Remedy], **look: Any) -> None:
    here = state.page()
    # New study warns of what it proposes, which is not the study yet. A form's own warning needs no link to the form.
    places = {(here, None), (here, state.recall(f"{here.removesuffix('_data')}.view"))}
    useful = [remedy for remedy in remedies if remedy.place not in places and here != "new_study"]
    if not useful:
        return
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", **look):
        for label, act, form, place in useful:
            if act:
                st.button(label, state.free_key(f"remedy.{label}"), on_click=state.action(act))
            elif form:
                with st.popover(label):
                    form(state.free_key(f"remedy.{label}"))
            elif place:
                link(place[0], label, place[1])


def success(words: object) -> None:
    st.success(plain(words), icon=":material/check_circle:")


def failure(cause: BaseException) -> None:
    """Any exception, as a message. A fault of Skerry's own goes to the server's log, which may name its files."""
    if isinstance(cause, InputError):
        error(cause)
    else:
        logging.getLogger("skerry").error("A page failed.", exc_info=cause)
        error(f"Skerry failed here ({type(cause).__name__}). Your study is safe; the server's log has the details.")


def notes(lines: Iterable[str], title: str = "Notes and assumptions", options: type[Record] | None = None) -> None:
    if lines := list(lines):
        with st.expander(f"{title} ({len(lines)})", icon=":material/info:"):
            points(lines, options)
            offer(list({remedy.label: remedy for line in lines for remedy in edits_for(line)}.values()))


def points(lines: Sequence[str], options: type[Record] | None = None) -> None:
    if lines:
        st.markdown("\n".join(f"- {message(line, options)}" for line in lines))


def tabs(name: str, views: Mapping[str, Callable[..., object]], *arguments: Any, remembered: bool = True) -> None:
    """A tab for each view. Only the open one is computed."""
    label, tab = open_tab(name, views, remembered=remembered)
    with tab:
        views[label](*arguments)


def open_tab(name: str, labels: Collection[str], *, remembered: bool) -> tuple[str, DeltaGenerator]:
    """Draw a row of tabs, and return the open one. The page's address may name it.

    The choice is `remembered` under `name`, or else kept only in the address, so that the page opens on its answer.
    """
    first, asked = next(iter(labels)), tab_asked_for(labels)
    if remembered:
        if asked:
            state.remember(name, asked)
            del st.query_params[TAB]
        binding = state.setting(name, first, labels)
    else:
        binding = state.bound(name, asked or first, lambda label: st.query_params.update({TAB: address_of(label)}))
    return next(pair for pair in zip(labels, st.tabs(list(labels), **binding), strict=True) if pair[1].open)


def tab_asked_for(labels: Iterable[str]) -> str | None:
    return next((label for label in labels if address_of(label) == st.query_params.get(TAB)), None)


def verdict(study: Study, result: Result) -> None:
    met, sentence, details, _ = wording.verdict(study, result)
    box, icon = _VERDICT_BOXES[met]
    with st.container(key="verdict"):
        box(plain(" ".join(details)), title=plain(sentence), icon=f":material/{icon}:")
        warnings = wording.cautions_by_message(study, result)
        if not any(Advice.EXACT.sentence() in words for words in warnings):  # That warning has the same button.
            offer(edits_for(" ".join(details)))
        caution_list(warnings)


def cautions(study: Study, result: Result) -> None:
    """The warnings that belong beside a verdict."""
    caution_list(wording.cautions_by_message(study, result))


def caution_list(lines: Mapping[str, str | None], most: int = _MOST_CAUTIONS) -> None:
    """A line for each, as in `caution`. Beyond the first few, they are folded away."""
    pairs = list(lines.items())
    with st.container(gap="xxsmall"):
        for words, shown in pairs[:most]:
            caution(words, shown=shown)
        if rest := pairs[most:]:
            with st.expander(f"More warnings ({len(rest)})", type="compact"):
                for words, shown in rest:
                    caution(words, shown=shown)


def figures(result: Result, keys: Sequence[str]) -> None:
    """A row of cards, for those of the figures that the result gives."""
    with st.container(horizontal=True, gap="xsmall"):
        for key in keys:
            if getattr(result, key) is not None:
                card(result, key)


def card(result: Result, key: str, **metric: Any) -> None:
    """One figure, with its unit in small type. `metric` are further arguments of st.metric."""
    label, _, meaning = FIGURES[key]
    number, unit = wording.value_and_unit(result, key, state.study().economics.currency)
    value = plain(number) + f" :small[{plain(unit)}]" * bool(unit)
    if key in result.standard_error:
        meaning += f"\n\n{definitions('Standard error')}"
    st.metric(label, value, help=meaning, border=True, **metric)


def chart(figure: go.Figure, key: str | None = None, **options: Any) -> Any:
    """`options` are those of st.plotly_chart, such as on_select. Only two equal charts on a page need a `key`."""
    return st.plotly_chart(figure, key=key, config=_CHART_CONFIG, **options)


def charts(*figures: go.Figure | None) -> None:
    """Side by side. None is skipped."""
    if drawn := [figure for figure in figures if figure is not None]:
        for column, figure in zip(st.columns(len(drawn), gap="medium"), drawn, strict=True):
            with column:
                chart(figure)


def table(frame: pd.DataFrame, name: str, *, csv: pd.DataFrame | None = None, **options: Any) -> Any:
    """`name` names the CSV file, and must be unique on the page. `options` go to st.dataframe.

    `csv` is the table to download, where `frame` holds its numbers as words.
    """
    currency = state.study().economics.currency
    shown = with_index_as_columns(frame).head(_MOST_ROWS_SHOWN).rename(columns=str)
    numeric = [column for column in shown if shown[column].dtype.kind in "fiu"]
    mixed = [column for column in shown if shown[column].dtype == object]
    shown = shown.assign(**{str(column): shown[column].map(partial(cell_text, column)) for column in mixed})
    columns = {
        column: st.column_config.Column(title, help=FIGURES[column].help if column in FIGURES else None)
        for column, title in zip(shown.columns, headings(frame, currency), strict=True)
    }
    data: Any = shown
    if shown.size <= _MOST_STYLED_CELLS:
        data = shown.style.format({column: partial(cell_text, column) for column in numeric})
    else:
        for column in numeric:
            if is_fraction(column):
                shown[column] *= 100
    look: dict[str, Any] = {"hide_index": True, "placeholder": "", "column_config": columns}
    with st.container(gap=None):
        selection = st.dataframe(data, key=f"table.{name}", **look | options)
        cut = f" (all {len(frame):,} rows)" if len(frame) > len(shown) else ""
        content = partial(csv_of, frame if csv is None else csv)
        download(f"CSV{cut}", content, f"{name}.csv", key=f"csv.{name}", type="tertiary")
    return selection


def folded_table(frame: pd.DataFrame, name: str, title: str | None = None) -> None:
    """As `table`, in a closed expander. An empty table is not shown."""
    if not frame.empty:
        with st.expander(plain(title or name), icon=":material/table:"):
            table(frame, name)
