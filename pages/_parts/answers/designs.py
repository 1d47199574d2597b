"""The kept designs with their results, which the comparison and the report share."""

from collections.abc import Mapping

import streamlit as st

from _parts import jobs, show
from _session import state
from skerry.study.model import Study
from skerry.summary.tables import Designs

PRESENT = "Present design"


def kept_designs() -> dict[str, Study]:
    """The kept designs, after the present design unless that is one of them."""
    kept = state.designs()
    return kept if state.digest(state.study()) in map(state.digest, kept.values()) else {PRESENT: state.study(), **kept}


def evaluated(studies: Mapping[str, Study], method: str | None = None) -> Designs:
    """The designs that have a result. For the others, the page shows the progress or the error."""
    designs = {}
    with st.container(gap=None):
        for place, (name, study) in enumerate(studies.items()):
            if result := jobs.current_result(study, method, f"design {place}"):
                designs[name] = study, result
            else:
                show.caption(f"{name} has no result yet, and is left out.")
    return designs
