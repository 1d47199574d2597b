"""The sidebar: opening and saving the study, the navigation and the glossary."""

import re
from datetime import datetime

import streamlit as st

from _parts import navigation, show
from _parts.downloads import download
from _session import new_study, state
from _session.store import Work
from skerry.errors import InputError
from skerry.samples import load_sample, sample_names, sample_tables
from skerry.study.file import ARCHIVE_SUFFIX, archive_of, open_study
from skerry.study.size_limits import LARGEST_ARCHIVE_BYTES
from skerry.summary.glossary import SECTIONS
from skerry.version import __version__

# On a phone the sidebar covers the page, and Streamlit closes it only after a click on a link of its own navigation.
_CLOSE_ON_A_PHONE = """<script>
window.skerryCloses ??= !document.addEventListener("click", ({target}) => {
  if (innerWidth <= 768 && target.closest('[data-testid="stSidebar"] :is(a, .st-key-new-study button)'))
    document.querySelector('[data-testid="stSidebarCollapseButton"] button')?.click();
});
</script>"""


def study_controls() -> None:
    study, work = state.study(), state.workspace().current
    name = state.bound("study-name", study.name, lambda name: state.replace(name=name))
    st.text_input("Study", **name)
    if st.button("New study", "new-study", icon=":material/add:", type="primary", width="stretch"):
        new_study.begin()
        st.switch_page("new_study.py")
    with st.container(horizontal=True, gap="xsmall"):
        with st.popover("Open"):
            _open_menu()
        download(
            "Save",
            lambda: archive_of(work.study),
            study.name + ARCHIVE_SUFFIX,
            key="save",
            help="Download the study as one file, with its data and its kept designs. It opens here and on the command "
            "line.",
        )
        undo = state.action(state.undo)
        st.button("Undo", key="undo", help="Undo the last edit.", disabled=not work.undo, on_click=undo)


def pages() -> None:
    for section in navigation.SECTIONS:
        with st.container(gap="xsmall"):
            for address, title, icon, hint in section:
                label = title + f" :small[:gray[{hint}]]" * bool(hint)
                navigation.link(address, label, icon=f":material/{icon}:", width="stretch")


@st.dialog("Glossary", width="medium")
def _glossary() -> None:
    for section, terms in SECTIONS.items():
        st.header(section, anchor=False, divider="gray")
        st.markdown(show.definitions(*terms))


def footer() -> None:
    if st.button("Glossary", key="glossary", icon=":material/menu_book:", type="tertiary"):
        _glossary()
    with st.popover(f"Skerry {__version__}", type="tertiary"):
        if state.workspace().folder:
            st.markdown(
                "Your edits are kept on the server for this browser alone. A link to a page shares none of them."
            )
        else:
            st.markdown("This browser refuses cookies, so your edits last only until you reload. Save the study.")
        if st.button("Delete all my work from the server", key="forget", icon=":material/delete:"):
            st.button(
                "Yes, delete it permanently", key="forget.sure", type="primary", on_click=state.action(state.forget)
            )
    st.html(_CLOSE_ON_A_PHONE, unsafe_allow_javascript=True)


def _open_menu() -> None:
    st.file_uploader(
        "A saved study (.skerry), or a study file (.toml) together with its site files",
        accept_multiple_files=True,
        **state.upload("study", _open_files, LARGEST_ARCHIVE_BYTES),
    )
    if earlier := state.workspace().earlier:
        with st.container(gap=None):
            st.caption("Your earlier work, latest first")
            for place, work in enumerate(earlier):
                _earlier_study(place, work)
    with st.container(gap=None):
        st.caption("Samples")
        for name in sample_names():
            opening = state.action(lambda name: state.open_another(load_sample(name)), name)
            st.button(show.plain(sample_tables(name)["name"]), key=f"sample.{name}", type="tertiary", on_click=opening)


def _earlier_study(place: int, work: Work) -> None:
    workspace, name = state.workspace(), show.plain(work.study.name) or "Unnamed"
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(name, key=f"earlier.{place}", type="tertiary", on_click=state.action(workspace.open, work))
        when = f"{datetime.fromtimestamp(work.used):%d %b %Y, %H:%M}"
        st.caption(when + " :orange-badge[a site file is damaged]" * bool(work.lost), width="stretch")
        asked = st.button("Delete", key=f"delete.{work.id}", type="tertiary")
    if asked:
        delete = state.action(workspace.delete, work)
        st.button(f"Yes, delete {name} permanently", key=f"delete.sure.{work.id}", type="primary", on_click=delete)


def _open_files(files: dict[str, bytes]) -> None:
    """Site files come from the upload alone, so a study can never make the server read its own disk."""
    studies = [name for name in files if name.lower().endswith((ARCHIVE_SUFFIX, ".toml"))]
    if len(studies) != 1:
        raise InputError(
            f"The upload holds {len(studies)} studies. Choose one {ARCHIVE_SUFFIX} file, or one .toml file together "
            "with its site files. Load and weather files alone go on the Site data page."
        )

    def site_file(path: str) -> bytes:
        if (name := re.split(r"[/\\]", path)[-1]) not in files:
            raise InputError(f"{name} did not come with the study. Select it and {studies[0]} together.")
        return files[name]

    try:
        opened = open_study(files[studies[0]], site_file)
    except InputError as error:
        raise state.FaultInFile(str(error)) from None
    state.open_another(opened, edited=True)
