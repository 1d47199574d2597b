"""What a report says. Its reader did not make the study, and has no screen on which to change it."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import pandas as pd

from skerry.analyses.battery import energy_kwh
from skerry.analyses.business import BusinessCase, wording
from skerry.result import format_figure, format_number
from skerry.site.series import WARNING
from skerry.sizing.outcome import Sizing
from skerry.study.labels import names_in
from skerry.study.model import Study
from skerry.study.sizes import amount_text
from skerry.summary.keys import in_labels

_VERBS = (
    "add|allow|ask|check|choose|compare|correct|decide|download|empty|enter|export|extend|give|ignore|join|keep|leave|"
    "list|lower|measure|model|narrow|press|put|raise|relax|remove|replace|say|set|simulate|size|state|try|upload|use|"
    "widen|write"
)
# A remedy is an order. It is a sentence of its own, perhaps after a condition, or it follows a colon or a semicolon.
_ORDER = re.compile(rf"((if|unless|for|to|where|otherwise)\b.*?, |otherwise |or )?({_VERBS}) (?!of |is |was )", re.I)
_CLOSING_ORDER = re.compile(rf"([:;]|, so) (or |to [^,]*, )?({_VERBS}) (?!of |is |was ).*")
_ABOUT_THE_TOOL = re.compile(r"\bthe dashboard\b|\bthe [A-Z][\w ]* page\b|\bskerry [a-z]|\bSkerry needs\b")
_SENTENCE_END = re.compile(r"(?<=[.?])\s+(?=[A-Z])")
_MARK = "\0"


def for_the_reader(message: str, study: Study) -> str:
    """The message without its remedies, and with labels for the study file's keys. Users' names stay as they are."""
    labelled = in_labels(message, study)
    names = sorted({*names_in(study), *(file.path for file in study.site.files)}, key=len, reverse=True)
    risky = [name for name in names if re.search(r"[\s:;]", name) or re.fullmatch(_VERBS, name, re.I)]
    for place, name in enumerate(risky):
        labelled = re.sub(rf"(?<!\w){re.escape(name)}(?!\w)", f"X{_MARK}{place}{_MARK}", labelled)
    facts = [
        _CLOSING_ORDER.sub(".", part)
        for part in _SENTENCE_END.split(labelled.replace(WARNING, ""))
        if not (_ORDER.match(part) or _ABOUT_THE_TOOL.search(part))
    ]
    words = re.sub(r"\bYour\b", "The", re.sub(r"\byour\b", "the", " ".join(facts)))
    words = re.sub(f"X{_MARK}(\\d+){_MARK}", lambda match: risky[int(match[1])], words)
    return words[:1].upper() + words[1:] if message.startswith(WARNING) else words


def each_for_the_reader(messages: Iterable[str], study: Study) -> list[str]:
    return list(dict.fromkeys(filter(None, (for_the_reader(message, study) for message in messages))))


def is_recommended(study: Study, sizing: Sizing | None) -> bool:
    """Whether the design is the one that the search chose, and meets the limits."""
    return bool(sizing and sizing.feasible and all(study.value_of(key) == own for key, own in sizing.choices.items()))


def search_sentences(case: BusinessCase, sizing: Sizing) -> Iterator[str]:
    """How the design stands against the search's best, and how far the search went."""
    designs = f"{sizing.designs:,} designs considered"
    if not sizing.feasible:
        yield f"None of the {designs} {'meets' if sizing.complete else 'was found to meet'} the limits."
    elif is_recommended(case.study, sizing):
        rank = "proven the cheapest" if sizing.proven else "the cheapest found"
        yield f"Of the {designs}, this is {rank} that meets the limits."
    else:
        best = sizing.label
        yield f"Of the {designs}, the cheapest {'found ' * (not sizing.proven)}that meets the limits has {best}."
        yield f"Its net present cost is {_against(case, sizing.cost)} than this design's."
    if sizing.stopped and sizing.proven:
        yield "The search was stopped early, after that proof, so other architectures may cost less than is shown."
    elif sizing.stopped:
        yield f"The search was stopped early, with {sizing.evaluated:,} of them evaluated, so a cheaper one may exist."
    for group in sizing.study.assets if sizing.feasible else ():
        if edge := sizing.edges.get(group.name):
            size = "more" if edge == "most" else "less"
            yield f"No design with {size} than {amount_text(group)} of {group.name} was tried, and one may be cheaper."


def battery_sentences(case: BusinessCase, sizes: pd.DataFrame) -> Iterator[str]:
    """What the design's battery does, against none and against the largest size."""

    def supply(figures: Mapping[Any, Any]) -> str:
        words = f"power is lost for {format_figure('lole_h', figures['lole_h'])}"
        trips = figures.get("blackouts_per_year")
        return words if trips is None else f"{words}, there are {format_number(trips)} blackouts a year"

    none, *_, largest = sizes.to_dict("records")
    yield f"With the design's {energy_kwh(case.study):,.7g} kWh, {supply(case.result.figures).replace(', ', ', and ')}."
    for size, row in (("no battery", none), (f"{largest['battery_kwh']:,.7g} kWh", largest)):
        yield f"With {size}, {supply(row)}, and the net present cost is {_against(case, row['net_present_cost'])}."


def _against(case: BusinessCase, cost: float) -> str:
    extra = cost - (case.result.net_present_cost or 0)
    return f"{wording.money(case, abs(extra))} {'higher' if extra >= 0 else 'lower'}"
