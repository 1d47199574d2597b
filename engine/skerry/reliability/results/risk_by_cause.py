"""How much of a design's time without power comes from each cause.

The design is evaluated with nothing ever out, and again as each cause is added in turn. So a cause is also charged
with the load that is lost later, because it has drained the battery.
"""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from skerry.result import Result
from skerry.study.model import Study, with_sampling
from skerry.work import Progress, stage, stages

_MOST_YEARS = 4000


def risk_by_cause(
    study: Study, evaluate: Callable[[Study, Progress], Result], result: Result, progress: Progress
) -> dict[str, float]:
    """Hours a year, which add up to the result's `lole_h` and `blackout_h`. `study` is that of the result's year."""
    if result.years:
        study = with_sampling(study, min(result.years, _MOST_YEARS), result.seed)
    hours, total_h = {}, 0.0 if "lole_h" in result.upper_bounds else result.lole_h or 0.0
    for (cause, without), own in stages(progress, list(_each_taken_away(study))):
        left = evaluate(without, stage(own, 0, 1, "Dividing the risk among its causes")) if total_h else result
        left_h = 0.0 if "lole_h" in left.upper_bounds else min(left.lole_h or 0.0, total_h)
        hours[cause], total_h = total_h - left_h, left_h
    trips = {} if result.blackout_h is None else {"trips": result.blackout_h}
    return {"too_little_supply": total_h, **dict(reversed(hours.items())), **trips}


def _each_taken_away(study: Study) -> Iterator[tuple[str, Study]]:
    """The causes that the study has, from the last to be added, each with the study that lacks it and those before."""
    if study.common_outages:
        yield "common_outages", (study := study.replace(common_outages=()))
    if study.harsh_weather:
        yield "harsh_weather", (study := study.replace(harsh_weather=()))
    planned = {"planned_outage_h": 0, "outage_windows": ()}
    repairs = {"forced_outage_rate": 0.0, "running_hours_to_failure": None, "start_failure": 0.0}
    for cause, neutral in (("planned_outages", planned), ("repairs", repairs)):
        tables = {
            table: _without(getattr(study, table), neutral)
            for table in ("generators", "turbines", "pv", "battery", "grid")
        }
        if any(value != getattr(study, table) for table, value in tables.items()):
            yield cause, (study := study.replace(**tables))


def _without(table: Any, neutral: Mapping[str, object]) -> Any:
    """A group, or each of several, with those of the `neutral` values that it has keys for."""
    if isinstance(table, tuple):
        return tuple(_without(group, neutral) for group in table)
    if table is None or not getattr(table, "count", 1):
        return table
    changes = {key: value for key, value in neutral.items() if getattr(table, key, None)}
    return table.replace(**changes) if changes else table
