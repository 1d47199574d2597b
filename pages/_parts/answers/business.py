"""The business case, for any page that shows a design.

if case := business.current_case(study, result):  # None while the base's progress bar is shown.
    business.payback_card(case)
    business.beside_base(case)
"""

import math
from collections.abc import Iterator
from typing import Any

import streamlit as st

from _parts import jobs, show
from _parts.remedies.remedy import Remedy, action, in_equipment
from _session import state
from skerry.advice import Advice
from skerry.analyses.business import Base, BusinessCase, NoBase, base_of, headline, wording
from skerry.analyses.scales import load_range_kw
from skerry.reliability.ageing import load_factors
from skerry.result import Result
from skerry.study.equipment import LARGEST_COUNT
from skerry.study.model import Study
from skerry.study.sizes import size_text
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
        show.caution(line, *_even_supply(case, line))


def _even_supply(case: BusinessCase, warning: str) -> Iterator[Remedy]:
    """Where one side serves less than the other, it gets enough generators for the peak load, and spares."""
    to_base = Advice.STRONGER_BASE.sentence() in warning
    if not isinstance(case.base, Base) or not (to_base or Advice.STRONGER_DESIGN.sentence() in warning):
        return
    weaker = case.base.study if to_base else case.study
    if not weaker.generators:
        yield in_equipment("Add a generator", "Generators")
    elif not to_base and state.page() == "sizing":  # There the limits choose the design.
        yield in_equipment("Tighten the limits", "Limits")
    else:
        group = max(weaker.generators, key=lambda each: each.rated_kw)
        peak_kw = load_range_kw(weaker)[2] * load_factors(weaker.economics).max()
        short_kw = peak_kw - sum(each.count * each.rated_kw for each in weaker.generators)
        spare = 1 + round(3 * group.forced_outage_rate * peak_kw / group.rated_kw)
        added = max(math.ceil(short_kw / group.rated_kw), 0) + spare
        counts = weaker.counts | {group.name: min(group.count + added, LARGEST_COUNT)}
        label = f"Add {size_text(group, added)} to the {'base' if to_base else 'design'}"
        yield action(
            label, lambda: state.replace(base=counts) if to_base else state.set_study(state.study().with_counts(counts))
        )


def beside_base(case: BusinessCase) -> None:
    show.table(side_by_side(case), "The design beside its base", height="content")
