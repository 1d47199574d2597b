"""What a result must say of its study: the assumptions, and the settings that play no part."""

from skerry.study.model import Study
from skerry.study.operation import Dispatch
from skerry.study.output import unit_output

_PLAIN_DISPATCH = Dispatch()


def study_notes(study: Study) -> list[str]:
    """What was assumed about the site and the equipment, and the settings that play no part."""
    notes = list(study.series.notes)
    for group in study.renewables:
        notes += unit_output(study, group).notes if group.count else ()
    serves = {
        "soc_set_point": ["cycle-charging"],
        **{key: ["time-of-day"] for key in ("peak_hours", "off_peak_charge_kw", "store_surplus")},
        "battery_rests": ["load-following", "cycle-charging", "time-of-day"],
    }
    strategy = study.dispatch.strategy
    for key, strategies in serves.items():
        if strategy not in strategies and getattr(study.dispatch, key) != getattr(_PLAIN_DISPATCH, key):
            notes.append(f"dispatch.{key} plays no part under the {strategy} strategy.")
    if study.grid and any(window.start_h >= study.series.hours for window in study.grid.outage_windows):
        notes.append(f"A grid outage window starts after the series' {study.series.hours} hours, so it plays no part.")
    return list(dict.fromkeys(notes))
