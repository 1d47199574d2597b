"""New study: five steps from a place to a sized design."""

import streamlit as st

from _parts import show
from _parts.new_study import plant, site
from _session import new_study, state
from _session import site_draft as draft

STEPS = {
    "1. Place": site.place_step,
    "2. Demand": site.demand_step,
    "3. Today's plant": plant.today_step,
    "4. What may be built": plant.build_step,
    "5. Fuel and target": plant.target_step,
}
titles = list(STEPS)


def go_button(label: str, place: int, **look: object) -> None:
    go = state.action(state.remember, new_study.STEP, titles[place])
    st.button(label, f"new_study.{label}", on_click=go, **look)  # type: ignore[arg-type]


def show_step() -> None:
    choice = state.setting(new_study.STEP, titles[0], titles)
    title = st.segmented_control("Step", titles, required=True, label_visibility="collapsed", width="stretch", **choice)
    place = titles.index(title)
    with st.container(key=f"step-{place}", gap="xsmall" if place == 1 else "small"):
        if place > 1 and not has_load():
            st.info("The site has no load yet. Count its customers, or upload a load file.", icon=":material/info:")
            go_button("Go to the demand", 1)
        else:
            STEPS[title]()
    with st.bottom, st.container(horizontal=True, horizontal_alignment="right"):
        if place:
            go_button("Back", place - 1, icon=":material/arrow_back:")
        if place + 1 < len(titles):
            go_button("Next", place + 1, icon=":material/arrow_forward:", type="primary")


def has_load() -> bool:
    return (series := site.readable_site()) is not None and series.load_kw is not None and not draft.is_waiting()


show.header("New study")
if new_study.has_begun():
    show_step()
else:
    st.markdown("Five short steps take you from a place to a sized design, with its cost and its payback.")
    show.caption(f"It starts from nothing of {state.study().name}, which stays under Open.")
    st.button("Start", type="primary", on_click=state.action(new_study.begin))
