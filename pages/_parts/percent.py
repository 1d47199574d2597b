"""The study holds fractions, and forms show them in percent, as results do."""

import re
from collections.abc import Collection
from functools import cache
from typing import Any

from skerry.parameters import Record, percent_unit, records_in
from skerry.study.model import Study

_NUMBER = r"-?\d+(?:\.\d+)?(?:e[+-]\d+)?"
_IN_BRACKETS = re.compile(rf"(\w+) \(({_NUMBER}(?:, {_NUMBER})*)\)")
_OUT_OF_RANGE = re.compile(rf"^(.*?\b(\w+)(?:\[\d+\])? is) ({_NUMBER}), (but [a-z ]+) ({_NUMBER})\.( .*|$)")


def scaled(value: Any, factor: float) -> Any:
    """A number, or each number of a list. Whatever else was typed is left for the record to refuse."""
    if isinstance(value, list | tuple):
        return [scaled(item, factor) for item in value]
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    return float(f"{value * factor:.12g}") if is_number else value


def help_text(description: str) -> str:
    """Without the example that tells the writer of a study file to use a fraction."""
    words = re.sub(r": [\d.]+% is [\d.]+\.", ".", description)
    return re.sub(r"\bfraction", "percentage", words).replace("Fraction", "Percentage")


@cache
def shares_in(kind: type[Record]) -> set[str]:
    fields = kind.model_fields
    nested = (shares_in(record) for field in fields.values() for record in records_in(field.annotation))
    return {key for key, field in fields.items() if percent_unit(field)}.union(*nested)


def refusal(message: str, shares: Collection[str] = ()) -> str:
    """With the numbers of the study's shares, and of these further keys, as they were typed."""
    shares = {*shares, *shares_in(Study)}

    def reword(match: re.Match[str]) -> str:
        opening, key, given, rule, bound, meaning = match.groups()
        if key not in shares:
            return match[0]
        return f"{opening} {100 * float(given):.12g}%, {rule} {100 * float(bound):.12g}%.{meaning}"

    def in_brackets(match: re.Match[str]) -> str:
        numbers = ", ".join(f"{100 * float(each):.12g}%" for each in re.findall(_NUMBER, match[2]))
        return f"{match[1]} ({numbers})" if match[1] in shares else match[0]

    message = _IN_BRACKETS.sub(in_brackets, message)
    lines = (_OUT_OF_RANGE.sub(reword, line) for line in message.splitlines())
    return "\n".join(help_text(line) if set(re.findall(r"\w+", line)) & set(shares) else line for line in lines)
