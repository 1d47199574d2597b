"""How much PV, and where does more of it bring more interruptions?

The five indices against PV capacity for several storage sizes, with the surge of SAIFI (Song et al. 2019, Fig. 5).
"""

import math
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from skerry.analyses.answer import Answer
from skerry.analyses.battery import bank_changes, comes_in_units, energy_kwh
from skerry.analyses.options import MethodName, Years, named, with_years
from skerry.analyses.scales import amount, load_range_kw, round_step, rounded
from skerry.analyses.sweep import sweep
from skerry.analyses.tables import WITHOUT_POWER, figure_text, meeting, method_note, notes_of, trimmed, weather_remark
from skerry.arrays import HOURS_PER_YEAR, Floats
from skerry.errors import InputError
from skerry.parameters import Record, about
from skerry.result import format_limit, format_number
from skerry.study.equipment import PV
from skerry.study.model import Study
from skerry.waiting import drawn
from skerry.work import Progress

# Song's three scenarios, as hours of the peak load and as shares of it, and the end of the PV axis in peak loads.
_SCENARIOS = ((0.385, 0.0385), (1.155, 0.1925), (1.155, 0.385))
_LARGEST_PV = 2.3
_LEAST_SURGE = 0.02
_LEAST_FREQUENCY = 1e-3  # Per year. A smaller rise is negligible.

Sizes = tuple[Annotated[float, Field(gt=0)], ...]


class Options(Record):
    largest_kw: Annotated[
        float | None, about("Largest PV", "If left out, a little over twice the peak load.", "kW", ge=0.01)
    ] = None
    storage_kwh: Annotated[
        Sizes,
        about("Storage energies", "One for each curve. If left out, scaled to the peak load.", "kWh", max_length=8),
    ] = ()
    storage_kw: Annotated[Sizes, about("Storage powers", "One for each of those energies.", "kW", max_length=8)] = ()
    group: Annotated[str | None, about("PV group", "The one that varies; the first if left out.", advanced=True)] = None
    steps: Annotated[int, about("Steps", "Most steps along each curve.", advanced=True, ge=4, le=200)] = 30
    method: Annotated[MethodName, about("Method", "Only monte-carlo gives every index.", advanced=True)] = "monte-carlo"
    years: Years = None

    @model_validator(mode="after")
    def _in_pairs(self) -> Self:
        if len(self.storage_kwh) != len(self.storage_kw):
            raise ValueError("storage_kwh and storage_kw differ in length. Give one power for each energy.")
        return self


class Surge(NamedTuple):
    """Places along a curve: where the rise starts, its top, and where it is back at that level, if it ever is."""

    start: int
    top: int
    end: int | None
    turns: bool  # Whether the curve falls again, so that the top is a turning point.


def find_surge(frequency: Floats, error: Floats) -> Surge | None:
    """The largest rise from an earlier low, if it is over 2% and stands out from the noise. NaNs are ignored."""

    def stands_out(high: int, low: int) -> bool:
        noise = 2 * np.nan_to_num(error[[high, low]]).max()
        return bool(frequency[high] - frequency[low] > max(_LEAST_SURGE * frequency[low], noise, _LEAST_FREQUENCY))

    if np.isnan(frequency).all():
        return None
    top = int(np.nanargmax(frequency - np.fmin.accumulate(frequency)))
    start = int(np.nanargmin(frequency[: top + 1]))
    if not stands_out(top, start):
        return None
    undone = top + np.flatnonzero(frequency[top:] <= frequency[start])
    turns = stands_out(top, top + int(np.nanargmin(frequency[top:])))
    return Surge(start, top, int(undone[0]) if len(undone) else None, turns)


def run(study: Study, options: Options, threads: int | None, progress: Progress) -> Answer:
    if not study.pv:
        raise InputError("This analysis needs PV. Add a group to the study; its count may be 0.")
    group = named(options.group, study.pv, "PV group") if options.group else study.pv[0]
    capacities, storages = _capacities(study, group, options), _storages(study, options)
    study = with_years(study, options.years, len(capacities) * len(storages))
    vary: dict[str, Any] = {"storage": storages, "pv_kw": capacities}
    own = {"design_pv_kw": group.count * group.peak_kw}
    watch = drawn(progress, lambda part: Answer((), own, {"summary": pd.DataFrame(), "curves": part}))
    swept = sweep(study, vary, method=options.method, threads=threads, progress=watch)

    findings, rows = [], []
    for label, curve in swept.groupby("storage", sort=False):
        row, finding = _summary(study, curve)
        rows.append({"storage": label, **row})
        findings.append(f"{label}: {finding}")
    values = {key: value for key, value in rows[0].items() if key != "storage"} | own
    headline = "With the design's storage, SAIFI shows no surge as PV grows."
    if "surge_from_kw" in values:
        headline = "With the design's storage, SAIFI rises as PV grows, and does not turn in this range."
    if "turning_point_kw" in values:
        headline = (
            f"With the design's storage, SAIFI surges until PV reaches {amount(values['turning_point_kw'], 'kW')}."
        )
        if values["surge_from_kw"] < values["design_pv_kw"] < values["turning_point_kw"]:
            headline += f" Its {amount(values['design_pv_kw'], 'kW')} lies within the surge."
    findings[:0] = [headline] if "saifi_per_year" in swept else []
    if any("turning_point_kw" in row for row in rows):
        findings.append(
            "In a surge, more PV splits long interruptions into several short ones. Go past the turning point, or add "
            "storage."
        )
    notes = [method_note(study.monte_carlo.years, swept), *notes_of(swept)]
    if not study.battery:
        notes.insert(0, "The study has no battery, so there is one curve. Add one to compare storage sizes.")
    if len(study.pv) > 1:
        notes.insert(0, f"The capacity is that of {group.name}. The other PV groups stay as they are.")
    table = trimmed(swept, (*WITHOUT_POWER, "fuel_l", "renewable_share"))
    return Answer(tuple(findings), values, {"summary": pd.DataFrame(rows), "curves": table}, notes=tuple(notes))


def _capacities(study: Study, group: PV, options: Options) -> dict[float, dict[str, Any]]:
    largest_kw = options.largest_kw or max(_LARGEST_PV * load_range_kw(study)[2], 1.25 * group.count * group.peak_kw)
    if comes_in_units(study, group):
        step = math.ceil(round_step(largest_kw / group.peak_kw / options.steps))
        counts = [step * index for index in range(max(math.ceil(largest_kw / group.peak_kw / step), 4) + 1)]
        return {round(count * group.peak_kw, 9): {f"{group.name}.count": count} for count in counts}
    step_kw, key = round_step(largest_kw / options.steps), "rated_kw" if group.rated_kw else "area_m2"
    sizes_kw = [round(step_kw * index, 9) for index in range(1, math.ceil(largest_kw / step_kw) + 1)]
    keys = [key, "inverter_kw"] if group.inverter_kw else [key]
    scaled = {
        size_kw: {f"{group.name}.{key}": getattr(group, key) * size_kw / group.peak_kw for key in keys}
        for size_kw in sizes_kw
    }
    return {0.0: {f"{group.name}.count": 0}} | scaled


def _storages(study: Study, options: Options) -> dict[str, dict[str, Any]]:
    own = {f"As designed ({amount(energy_kwh(study), 'kWh') if energy_kwh(study) else 'no storage'})": dict[str, Any]()}
    sizes = list(zip(options.storage_kwh, options.storage_kw, strict=True))
    if study.battery and not sizes:
        peak_kw = load_range_kw(study)[2]
        sizes = [(rounded(hours * peak_kw), rounded(share * peak_kw)) for hours, share in _SCENARIOS]
    return own | {f"{amount(kwh, 'kWh')}, {amount(kw, 'kW')}": bank_changes(study, kwh, (kw, kw)) for kwh, kw in sizes}


def _summary(study: Study, curve: pd.DataFrame) -> tuple[dict[str, Any], str]:
    """One curve's surge, where LOLE stops falling, and where it meets the limit on LOLE."""
    pv_kw, row, sentences = curve["pv_kw"].tolist(), {}, []
    seen = curve.reindex(
        columns=["saifi_per_year", "saifi_per_year_error", "lolf_per_year", "lolf_per_year_error", "lole_h"]
    )
    if "upper_bound" in curve:
        seen = seen.mask(curve["upper_bound"], axis=0)
    saifi, error, interruptions, interruptions_error, lole_h = seen.to_numpy(float).T
    # Where nothing is random there is no standard error, but one more interruption in the series is still no surge.
    one_event = 0.501 * HOURS_PER_YEAR / study.series.hours
    error, interruptions_error = (
        np.where(curve["method"].eq("monte-carlo") & np.isnan(errors), one_event, errors)
        for errors in (error, interruptions_error)
    )
    if surge := find_surge(saifi, error):
        row["surge_from_kw"] = pv_kw[surge.start]
        row |= {"turning_point_kw": pv_kw[surge.top]} if surge.turns else {}
        row |= {"surge_undone_kw": pv_kw[surge.end]} if surge.end else {}
        sentences.append(
            f"SAIFI surges from {format_number(saifi[surge.start])} a year at {amount(pv_kw[surge.start], 'kW')} of PV "
            f"to {format_number(saifi[surge.top])} at {amount(pv_kw[surge.top], 'kW')}, "
            + ("its turning point." if surge.turns else "and does not fall again in this range.")
        )
    else:
        sentences.append("SAIFI shows no surge." if "saifi_per_year" in curve else "this method does not give SAIFI.")
    if (surge := find_surge(interruptions, interruptions_error)) and surge.turns:
        row["system_turning_point_kw"] = pv_kw[surge.top]
        if pv_kw[surge.top] != row.get("turning_point_kw"):
            sentences.append(f"Interruptions of the system as a whole peak at {amount(pv_kw[surge.top], 'kW')}.")
    gain_h = lole_h[0] - np.nan_to_num(lole_h)
    if gain_h[-1] > _LEAST_SURGE * lole_h[0]:
        row["most_gain_kw"] = pv_kw[int(np.argmax(gain_h >= 0.9 * gain_h.max()))]
        first, last = (figure_text(curve.iloc[end], "lole_h") for end in (0, -1))
        sentences.append(
            f"LOLE falls from {first} to {last}, and nine tenths of that fall is reached at "
            f"{amount(row['most_gain_kw'], 'kW')}."
        )
    if (limit := study.limits.lole_h) is not None:
        enough_kw = curve["pv_kw"][meeting(study, curve, "lole_h", limit)]
        row |= {"meets_limit_kw": float(enough_kw.min())} if len(enough_kw) else {}
        where = f"first met at {amount(enough_kw.min(), 'kW')}" if len(enough_kw) else "not met in this range"
        goal = format_limit("lole_h", limit) + weather_remark(study, curve, "lole_h")
        sentences.append(f"The limit of {goal} is {where}.")
    return row, " ".join(sentences)
