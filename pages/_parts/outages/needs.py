"""Harsh weather and fixed outages that the site's data do not fit, each with its remedies."""

from functools import partial

from _parts import show
from _parts.remedies import Remedy, edit, in_equipment
from _session import state
from _session.references import start_of, windows_of
from skerry.site.series import Site
from skerry.study.hazards import HarshWeather


def lacking_series(entry: HarshWeather, site: Site) -> str | None:
    """The series that the entry's condition is on, if the site lacks it."""
    if entry.wind_above_ms is not None:
        return "wind speed" if site.wind_speed_ms is None else None
    return "temperature" if site.temperature_c is None else None


def show_outage_needs(site: Site) -> bool:
    """Returns whether anything does not fit."""
    study = state.study()
    needs: list[tuple[str, Remedy, Remedy]] = []
    for entry in study.harsh_weather:
        if series := lacking_series(entry, site):
            rest = [other for other in study.harsh_weather if other != entry]
            words = (
                f'The harsh weather "{entry.name}" depends on the {series}, which the site lacks. Add that series '
                "under Site data, or change the condition."
            )
            remove = Remedy("Remove this harsh weather", partial(state.replace, harsh_weather=rest))
            needs.append((words, remove, in_equipment("Change it", "Shared outages")))
    for parameter, windows in windows_of(study).items():
        if late := [window for window in windows if window.start_h >= site.hours]:
            date = f"on {start.day} {start:%b}, " if (start := start_of(late[0], site)) else ""
            words = (
                f"A fixed outage of {parameter.rpartition('.')[0]} starts {date}after the site's data end. Choose "
                "another date, or give more data."
            )
            fitting = [window for window in windows if window is not late[0]]
            needs.append((words, edit("Remove this outage", {parameter: fitting}), in_equipment("Change it", None)))
    for words, *offered in needs:
        show.caution(words, *offered)
    return bool(needs)
