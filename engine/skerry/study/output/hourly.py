"""What the models of wind and sun give."""

from typing import NamedTuple

from skerry.advice import Advice
from skerry.arrays import Floats
from skerry.site.series import WARNING


class Output(NamedTuple):
    """One unit's hourly output, and what was assumed to get it."""

    kw: Floats
    notes: tuple[str, ...] = ()


def hours_a_year(hours: float) -> str:
    """For a note about something that does happen, so never "0 hours"."""
    return f"{hours:,.0f} hours a year" if hours >= 1.5 else "an hour a year or less"


def losses_notes(name: str, losses: float, source: str, in_series: float | None) -> list[str]:
    """For a group that follows an output series. `in_series` are the losses that its file states, if it does."""
    if not losses or in_series == 0:
        return []
    own = f"{name} takes off {100 * losses:.3g}%"
    if in_series is None:
        return [
            f"{own} for losses. If the site's {source} output was measured, or modelled with losses, they are taken "
            f"twice: {Advice.NO_LOSSES.format(group=name)}."
        ]
    return [
        f"{WARNING}Losses are taken twice. The site's {source} output is already net of {100 * in_series:.3g}%, and "
        f"{own} more. {Advice.NO_LOSSES.sentence(group=name)}, unless they are other losses."
    ]
