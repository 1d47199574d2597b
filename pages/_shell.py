"""The script that Streamlit runs: the sidebar, then the chosen page.

A page is a plain script in this folder, listed in _parts/navigation.py; its file's name is its address. It reads the
study from _session and is built from _parts. An InputError that it raises is shown as a message. tests/pages_driver.py
runs a page on any study, without a browser.
"""

from functools import partial
from pathlib import Path

import streamlit as st

from _parts import notices, show, sidebar
from _parts.navigation import MOVED, PAGES, forward
from _session import state
from _session.new_study import is_unfinished
from skerry.errors import InputError

folder = Path(__file__).parent
# The browser would fetch one of Streamlit's own page icons from Google.
st.set_page_config(page_icon=folder / "_icon.svg", layout="wide", initial_sidebar_state=284)
pages = [st.Page(folder / f"{page.address}.py", title=page.title) for page in PAGES.values()]
moved = [st.Page(partial(forward, old, *new), title=new[1], url_path=old) for old, new in MOVED.items()]
# Streamlit gives the default page no address of its own, so the root redirects to the first page.
root = st.Page(partial(forward, "root", pages[0].url_path), title="Skerry", url_path="root", default=True)
new_study = st.Page(folder / "new_study.py", title="New study")  # Its button in the sidebar leads there.
page = st.navigation([root, new_study, *pages, *moved], position="hidden")
if page in (root, *moved):
    page.run()
# After a link to another tab of the same page, the browser's address would keep the old tab, and send that back.
st.query_params.from_dict(st.query_params.to_dict())
st.set_page_config(page_title=f"{page.title} · Skerry")

st.html(folder / "_style.css")
st.logo(str(folder / "_logo.svg"), size="large")
with (top := st.container()):
    if refusal := state.begin_run(page.url_path):
        show.error(refusal)
    notices.show_remarks()
    notices.show_storage_notices()
with st.sidebar:
    sidebar.study_controls()
    sidebar.pages()
    sidebar.footer()
if page.url_path != "new_study" and is_unfinished():
    with top:
        st.info("This study has no equipment yet. New study proposes some, and sizes it.", icon=":material/info:")
        st.page_link(new_study, label="Go on with New study", icon=":material/arrow_forward:")
    if page.url_path not in ("site_data", "components", "more_studies"):  # The others have nothing to show yet.
        show.header(page.title)
        st.stop()
elif page.url_path not in ("site_data", "new_study"):
    with top:  # After the sidebar, because reading the site may take a while.
        notices.show_site_notice()
try:
    page.run()
except InputError as error:
    show.error(error)
