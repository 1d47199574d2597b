"""What the methods of the papers cannot model of a real plant."""

from skerry.advice import Advice
from skerry.reliability.plant.model import Plant, runs_on
from skerry.reliability.plant.outages import outages_of
from skerry.reliability.plant.timetable import steady_timetable
from skerry.site.series import WARNING
from skerry.study.model import Study


def idealised(study: Study, plant: Plant) -> Plant:
    """The plant with independent units that fail at steady rates, and no generator that runs on."""
    steady = [outage._replace(running_failures_per_h=0.0, start_failure=0.0) for outage in outages_of(study)]
    plant = plant.with_rule(run_on_per_span=0.0, remembers=False, starts_can_fail=False)
    return plant._replace(timetable=steady_timetable(steady), planned=plant.planned[:0])


def left_out_notes(study: Study, plant: Plant, method: str, also: dict[str, object]) -> list[str]:
    """Name the settings that `idealised` takes away, and those of `also` that are set."""
    groups = [group for group in study.equipment if group.count]
    keys = ("running_hours_to_failure", "start_failure", "planned_outage_h", "outage_windows")
    settings = {key: any(getattr(group, key, None) for group in groups) for key in keys} | {
        "harsh_weather": study.harsh_weather,
        "common_outages": study.common_outages,
        "dispatch.run_on_to_soc": runs_on(study),
        "limits.weather": study.limits.weather != "mean" and len(plant.weather_years),
    }
    names = [key for key, is_set in (settings | also).items() if is_set]
    text = f"The {method} method cannot model {', '.join(names)}, so its figures leave that out."
    return [f"{WARNING}{text} {Advice.EXACT.sentence()}."] if names else []
