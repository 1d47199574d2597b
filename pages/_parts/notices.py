"""What the user must know about their work, whichever page they are on."""

import streamlit as st

from _parts import navigation, show
from _parts.outages.needs import show_outage_needs
from _parts.remedies import in_site
from _session import site_draft, state
from skerry.errors import InputError
from skerry.site.assemble import load_site
from skerry.site.inspection import Ambiguity


def show_remarks() -> None:
    for words in state.remarks():
        st.info(show.plain(words), icon=":material/info:")
        st.toast(show.plain(words), icon=":material/info:", duration="long")  # The page's top may be out of sight.


def show_storage_notices() -> None:
    workspace = state.workspace()
    if cause := workspace.disk_error:
        show.warning(f"Your work cannot be stored on the server ({cause}). Press Save to download the study.")
    for key, problem in workspace.problems.items():
        st.warning(show.plain(problem), icon=":material/warning:")
        st.button("Dismiss", key=f"dismiss.{key}", type="tertiary", on_click=workspace.dismiss, args=(key,))
    if workspace.current.lost:
        users = {"this study": state.study(), "the baseline": state.baseline()}
        users |= {f'the design "{name}"': design for name, design in state.designs().items()}
        files = ((user, file) for user, study in users.items() for file in study.site.files)
        if lost := [(user, file.path) for user, file in files if site_draft.is_lost(file)]:
            who, paths = (", ".join(dict.fromkeys(column)) for column in zip(*lost, strict=True))
            words = f"The server's copy of {paths} is damaged, so there are no results for {who}."
            st.warning(show.plain(f"{words} Upload the same file again, under Open or Site data, to repair it."))
            show.offer([in_site("Upload it again")])


def show_site_notice() -> None:
    """For the pages other than Site data, which shows the question itself."""
    words = ""
    if site_draft.is_waiting():
        words = "Your change to the site data waits for an answer, so this page still uses the previous data."
    try:
        show_outage_needs(load_site(state.study().site))
    except Ambiguity:
        words = "A question about this study's site data waits for an answer. Until then, there are no results."
    except InputError:
        words = "This study's site data cannot be read, so there are no results. The rest of the study is safe."
    if words:
        if not any(site_draft.is_lost(file) for file in state.study().site.files):  # That has its own notice.
            st.warning(words)
        navigation.link("site_data", "Go to Site data")
