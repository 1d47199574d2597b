"""The business case, for any page that shows a design.

if case := business.current_case(study, result):  # None while the base's progress bar is shown.
    business.payback_card(case)
    business.beside_base(case)
"""

from typing import Any

import streamlit as st

from _parts import jobs, show
from skerry.analyses.business import Base, BusinessCase, NoBase, base_of, headline, wording
from skerry.result import Result
from skerry.study.model import Study
from skerry.summary.business import key_figures, side_by_side


def current_case(study: Study, result: Result, method: str | None = None, name: str = "base") -> BusinessCase | None:
    base = current_base(study, method, name)
    return None if base is None else BusinessCase(study, result, base)


def current_base(study: Study, method: str | None = None, name: str = "base") -> Base | NoBase | None:
    """It is found once for all the designs that differ only in their counts. Each use needs its own `name`."""
    empty = study.with_counts(dict.fromkeys(study.counts, 0))
    jobs.drop_if_stale(name, empty, method)
    done = jobs.show_job(
        name,
        lambda progress: base_of(empty, method, None, progress),
        "Find the base",
        inputs=method,
        automatic=True,
        study=empty,
        stored_as="base",
    )
    return done.value if done else None


def card(term: str, value: str, unit: str = "", remark: str = "", **metric: Any) -> None:
    """A figure that the glossary defines as `term`."""
    shown = show.plain(value) + f" :small[{show.plain(unit)}]" * bool(unit)
    meaning = "\n\n".join(filter(None, (show.message(remark), show.definitions(term))))
    st.metric(term, shown, help=meaning, border=True, **metric)


def payback_card(case: BusinessCase | None, **metric: Any) -> None:
    """`metric` are further arguments of st.metric."""
    value = key_figures(case).get("Payback", ("None", "")) if case else ("…", "")
    card("Payback", *value, headline(case) if case else "", **metric)


def warnings(case: BusinessCase) -> None:
    for line in wording.warnings(case):
        show.caution(line)


def beside_base(case: BusinessCase) -> None:
    show.table(side_by_side(case), "The design beside its base", height="content")
