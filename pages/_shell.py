"""The script that Streamlit runs: the sidebar, then the chosen page.

A page is a plain script in this folder, listed in SECTIONS; its file's name is its address. It reads the study from
_session and is built from _parts. An InputError that it raises is shown as a message. tests/pages_driver.py runs a
page on any study, without a browser.
"""

from pathlib import Path

import streamlit as st

from _parts import notices, show, sidebar
from _session import state
from _session.new_study import is_unfinished
from skerry.errors import InputError

SECTIONS = {
    "Explore": [("what_if", "What if?", "tune"), ("compare", "Compare designs", "compare_arrows")],
    "Describe": [
        ("site_data", "Site data", "upload_file"),
        ("typical_days", "Typical days", "calendar_view_week"),
        ("components", "Components", "wind_power"),
    ],
    "Decide": [
        ("reliability", "How reliable is it?", "verified_user"),
        ("costs", "Business case", "payments"),
        ("sizing", "What should we build?", "architecture"),
        ("trade_off", "What does reliability cost?", "balance"),
        ("years_ahead", "Will it last as load grows?", "trending_up"),
        ("sensitivity", "What if prices change?", "swap_vert"),
    ],
    "Look closer": [
        ("storage", "How much storage?", "battery_charging_full"),
        ("pv_and_flexible_load", "PV or flexible load?", "solar_power"),
        ("customers", "What will customers put up with?", "groups"),
        ("firm_renewables", "How firm are wind and sun?", "air"),
        ("design_sensitivity", "Which choices matter?", "rule"),
    ],
    "Share": [("report", "Report", "description"), ("validation", "Can I trust it?", "fact_check")],
}

folder = Path(__file__).parent
# The browser would fetch one of Streamlit's own page icons from Google.
st.set_page_config(page_icon=folder / "_icon.svg", layout="wide", initial_sidebar_state=284)
sections = {
    section: [st.Page(folder / f"{name}.py", title=title, icon=f":material/{icon}:") for name, title, icon in entries]
    for section, entries in SECTIONS.items()
}
pages = [page for members in sections.values() for page in members]
# Streamlit gives the default page no address of its own, so the root redirects to the first page.
root = st.Page(lambda: st.switch_page(pages[0]), title="Skerry", url_path="root", default=True)
new_study = st.Page(folder / "new_study.py", title="New study")  # Its button in the sidebar leads there.
page = st.navigation([root, new_study, *pages], position="hidden")
st.set_page_config(page_title=f"{page.title} · Skerry")

st.html(folder / "_style.css")
st.logo(str(folder / "_logo.svg"), size="large")
with (top := st.container()):
    if refusal := state.begin_run():
        show.error(refusal)
    notices.show_remarks()
    notices.show_storage_notices()
with st.sidebar:
    sidebar.study_controls()
    sidebar.navigation(sections)
    sidebar.footer()
if page.url_path not in ("new_study", "") and is_unfinished():
    with top:
        st.info("This study has no equipment yet. New study proposes some, and sizes it.", icon=":material/info:")
        st.page_link(new_study, label="Go on with New study", icon=":material/arrow_forward:")
    if page.url_path not in ("site_data", "components", "validation"):  # The others have nothing to show yet.
        show.header(page.title)
        st.stop()
elif page.url_path not in ("site_data", "new_study", ""):
    with top:  # After the sidebar, because reading the site may take a while.
        notices.show_site_notice()
try:
    page.run()
except InputError as error:
    show.error(error)
