"""More studies: a gallery of the papers' other questions, and the checks against published figures."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import streamlit as st

from _parts import navigation, show
from _parts.answers.analysis import show_analysis
from _parts.tabs.validation import show_validation
from _session import state


class Question(NamedTuple):
    tab: str
    words: str
    view: Callable[[], object]


def asked(tab: str, words: str, name: str, about: str, **choices: list[str]) -> Question:
    return Question(tab, words, partial(show_analysis, name, about, choices=choices))


study = state.study()
renewables = [group.name for group in study.renewables if group.count]
sources = [asset.name for asset in study.assets if asset.count and asset is not study.converter]

SUBJECTS = {
    "How firm are wind and sun?": (
        asked(
            "Power classes",
            "How does their output vary?",
            "power-classes",
            "The hourly output, sorted into classes: how likely each is, how long it lasts, and what follows it.",
            groups=renewables,
        ),
        asked(
            "Capacity credit",
            "How much load can each source be counted on for?",
            "capacity-credit",
            show.definitions("Capacity credit (ELCC)"),
            groups=sources + ["grid"] * bool(study.grid),
        ),
        asked(
            "Generator starts",
            "Do wind and sun spare the generators any starts?",
            "generator-starts",
            "Starts wear a generator. See whether more wind, more PV or another cut-in speed reduces them.",
        ),
        asked(
            "Storage for a firm level",
            "How much storage holds their output steady?",
            "firm-level",
            "A three-state Markov model gives the storage for one average period of low output, and the hourly "
            "series the storage for all of them.",
            groups=renewables,
        ),
        asked(
            "Firming against its cost",
            "Does steady output pay?",
            "firm-savings",
            "Firm output displaces generators as well as fuel. Those savings are compared with the cost of the "
            "turbines, the PV and the storage, at several sizes and prices.",
            groups=renewables,
        ),
        asked(
            "Storms",
            "How often is too little equipment in service?",
            "storm-availability",
            "Standby units start only when they are needed, and storms make everything fail faster.",
        ),
    ),
    "PV or flexible load?": (
        asked(
            "PV capacity",
            "What does more PV do for reliability?",
            "pv-capacity",
            "More PV cuts the hours without power, but with little storage it can split a long interruption into "
            "several. SAIFI then rises (Song et al. 2019).",
            group=[group.name for group in study.pv],
        ),
        asked(
            "Flexible load",
            "What is load that can be switched off worth?",
            "flexible-load",
            "Controllable load, such as water heating or an ice plant, is curtailed by agreement in a shortfall, and "
            "does not count as lost.",
            load_point=[point.name for point in study.load_points],
        ),
    ),
    "What will customers put up with?": (
        asked(
            "The worst days",
            "What happens on them, hour by hour?",
            "worst-days",
            "The days with the most energy not served, hour by hour. If units can fail, they come from a bad year.",
        ),
        asked(
            "The longest shortfall",
            "Which design keeps every shortfall short?",
            "longest-shortfall",
            "The study is sized to a target for unmet load, which is tightened until no shortfall lasts too long.",
        ),
    ),
    "Can I trust it?": (Question("Validation", "Does Skerry reproduce published figures?", show_validation),),
}


def show_gallery() -> None:
    show.header("More studies", "Further questions about your design, from the papers on which Skerry builds.")
    first, *rest = SUBJECTS
    for column, subjects in zip(st.columns(2, gap="medium"), ([first], rest), strict=True):
        for subject in subjects:
            with column, st.container(border=True, gap=None, key=f"gallery-{navigation.address_of(subject)}"):
                st.subheader(subject, anchor=False)
                for tab, words, _ in SUBJECTS[subject]:
                    navigation.link("more_studies", f"**{tab}**  \n:gray[{words}]", tab, width="stretch")


for title, questions in SUBJECTS.items():
    if show.tab_asked_for(question.tab for question in questions):
        with show.header(title):
            navigation.link("more_studies", "More studies", icon=":material/arrow_back:")
        show.tabs("more_studies.view", {question.tab: question.view for question in questions}, remembered=False)
        break
else:
    show_gallery()
