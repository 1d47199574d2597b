"""How much reliability does flexible load add?

The five indices against the share of the load that may be curtailed by agreement (Song et al. 2019, Table 5).
"""

import itertools
from typing import Annotated, Any

import numpy as np

from skerry.analyses.answer import Answer
from skerry.analyses.options import Method, Years, named, with_years
from skerry.analyses.sweep import sweep
from skerry.analyses.tables import WITHOUT_POWER, figure_text, meeting, method_note, notes_of, trimmed, weather_remark
from skerry.parameters import Record, about
from skerry.result import format_limit
from skerry.study.model import Study
from skerry.study.operation import LoadPoint
from skerry.waiting import drawn
from skerry.work import Progress

_WHOLE_LOAD_SHARE = 0.3


class Options(Record):
    load_point: Annotated[
        str | None, about("Load point", "The one whose load is made controllable. If left out, all the load.")
    ] = None
    largest_share: Annotated[
        float | None,
        about(
            "Largest share",
            "If left out, all of one load point, or 30% of all the load.",
            ge=0.001,
            le=1,
        ),
    ] = None
    steps: Annotated[int, about("Steps", "Steps along the curve.", advanced=True, ge=2, le=100)] = 10
    method: Method = None
    years: Years = None


def run(study: Study, options: Options, threads: int | None, progress: Progress) -> Answer:
    chosen = [named(options.load_point, study.load_points, "load point")] if options.load_point else study.load_points
    whose = options.load_point or "the load"
    flexible = with_years(study, options.years, options.steps + 1)
    if not study.load_points:
        taken = {*study.counts, *(one.name for one in study.harsh_weather), *(one.name for one in study.common_outages)}
        names = (f"all the load {number}" for number in itertools.count())
        chosen = [LoadPoint(name=next(name for name in names if name not in taken))]
        flexible = flexible.replace(load_points=chosen)
    largest = options.largest_share or (1.0 if options.load_point else _WHOLE_LOAD_SHARE)
    axis: dict[float, dict[str, Any]] = {
        share: {f"{point.name}.controllable_fraction": share for point in chosen}
        for share in np.linspace(0, largest, options.steps + 1).round(9).tolist()
    }
    # Only Monte Carlo tells several load points apart.
    method = options.method or ("monte-carlo" if len(study.load_points) > 1 else None)
    watch = drawn(progress, lambda part: Answer((), tables={"curve": part}))
    swept = sweep(flexible, {"controllable_share": axis}, method=method, threads=threads, progress=watch)
    # The hybrid method's energies are those of a year without outages, in which little needs curtailing.
    table = trimmed(swept, WITHOUT_POWER if method == "hybrid" else (*WITHOUT_POWER, "controlled_kwh"))
    if "controlled_kwh" in table:
        table.loc[0, "controlled_kwh"] = 0.0

    none, most = table.iloc[0], table.iloc[-1]
    findings = [
        f"With {100 * largest:g}% of {whose} controllable, LOLE goes from {figure_text(none, 'lole_h')} to "
        f"{figure_text(most, 'lole_h')}."
    ]
    if "controlled_kwh" in table:
        findings.append(f"In return, {figure_text(most, 'controlled_kwh')} is curtailed by agreement.")
    values, changes = {}, {}
    if none["lole_h"] and len(halving := table["controllable_share"][table["lole_h"] <= none["lole_h"] / 2]):
        values["halving_share"] = float(halving.min())
        findings.append(f"A share of {100 * halving.min():g}% is enough to halve LOLE.")
    if (limit := study.limits.lole_h) is not None:
        enough = table["controllable_share"][meeting(study, table, "lole_h", limit)]
        goal = format_limit("lole_h", limit) + weather_remark(study, table, "lole_h")
        if enough.empty:
            findings.append(f"No share in this range meets the limit of {goal}.")
        else:
            values["meeting_share"] = share = float(enough.min())
            findings.append(f"The limit of {goal} is met " + (f"from {100 * share:g}%." if share else "with none."))
            changes = axis[share] if share and study.load_points else {}
    notes = ["Controllable load is curtailed after the battery has done what it can, and is not made up later."]
    notes += [method_note(flexible.monte_carlo.years, swept), *notes_of(swept)]
    return Answer(tuple(findings), values, {"curve": table}, changes, tuple(notes))
