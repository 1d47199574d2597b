"""The exact method: expected values without sampling noise, on a charge grid refined until they settle."""

import math
from collections import deque
from dataclasses import replace
from functools import cache, partial
from itertools import count
from typing import Any

import numpy as np

from skerry.arrays import HOURS_PER_YEAR, Floats
from skerry.reliability.dispatch import ledger
from skerry.reliability.exact import large_fleet
from skerry.reliability.exact.charge_grids import ChargeGrids, one_charge
from skerry.reliability.exact.passes import Course, Pass, follow_series
from skerry.reliability.exact.refinement import WATCHED, chance_change, refined
from skerry.reliability.exact.state_space import MOST_DROPPED, StateSpace, state_space_of
from skerry.reliability.exact.states import states_of
from skerry.reliability.plant.bank import has_storage
from skerry.reliability.plant.model import Plant, has_random_load, has_random_sun
from skerry.reliability.plant.outages import outages_of, require_repair_times, without_repair_time
from skerry.reliability.results.causes import causes_of
from skerry.reliability.results.figures import FREQUENCY, result_of, without_histories
from skerry.reliability.simulation.warm_up import warm_up
from skerry.result import Detail, Result
from skerry.study.model import Study
from skerry.work import Progress, silent, stage, stages

METHOD = "exact"
MOST_STATES_WITH_BATTERY = 2048
MOST_STATES_WITHOUT = 16384


def obstacle(study: Study) -> str | None:
    """Why the method does not apply to this study or fit in memory and time, if it does not."""
    if study.dispatch.ramp_fraction_per_h and any(group.count for group in study.generators):
        return "a ramp limit needs the generators' output of the hour before"
    if has_random_load(study):
        return "the load has a random part"
    if has_random_sun(study):
        return "the sun is drawn at random"
    space, most = state_space_of(study), _most_states(study)
    if space.size > most and not _is_large_fleet(study, space) and space.likeliest(most)[1] > MOST_DROPPED:
        return f"the design has {space.size:,} combinations of units in service, and more than {most:,} of them matter"
    return None


def evaluate(study: Study, plant: Plant, threads: int | None = None, progress: Progress = silent) -> Result:
    """For a study with no `obstacle`. Only a series of several years can use more than one thread."""
    storage, space, most = plant.bank.span_kwh > 0, state_space_of(study), _most_states(study)
    if storage or study.harsh_weather:
        require_repair_times(study)
    if _is_large_fleet(study, space):
        return _large_fleet(study, plant, space, threads, progress)

    left_out, notes = without_histories(plant)
    if unrepaired := without_repair_time(study):
        left_out |= FREQUENCY
        notes.append(f"Frequency and duration are left out: they need repair_hours for {', '.join(unrepaired)}.")
    start = warm_up(plant)
    plant, lead_h = plant._replace(bank=start.bank), start.lead_h if storage or plant.follows_use else 1
    course, per_year = Course(plant, lead_h, study.exact.tolerance, threads), HOURS_PER_YEAR / plant.hours

    def result(done: Pass, **grid: Any) -> Result:
        causes = causes_of(plant, done.states.failed.T.astype(int), per_year * done.state_loss_h)
        detail = Detail(hourly_risk=done.hourly[:, ledger.LOSS_H].copy())
        more = {"causes": causes, "detail": detail, "weather_totals": done.by_weather_year, **grid}
        totals, said = per_year * done.totals, [*notes, *start.notes]
        return result_of(study, plant, METHOD, totals, left_out=left_out, notes=said, counts_starts=True, **more)

    if not (storage and any(len(axis.failed) > 1 or axis.follows_use for axis in space.axes)):
        done = follow_series(course, states_of(plant, space, most), one_charge(plant), progress)
        return _with_dropped(study, result(done), space, most)

    grids, last_two = ChargeGrids(plant, space, most, study.dispatch, study.exact.tolerance), deque[Pass](maxlen=2)
    states_with, numbers = cache(partial(states_of, plant, space)), count()

    def with_levels(levels: int) -> Result:
        before = last_two[-1] if last_two else None
        states, grid = states_with(grids.most_states(before)), grids.grid(levels, before)
        causes = before is not None or states.transitions.battery_fails  # The next grid goes by the battery's share.
        last_two.append(follow_series(course, states, grid, _stage(progress, next(numbers)), causes, before))
        if before is None:
            return _first_result(study, levels, per_year * last_two[0].totals)
        return result(last_two[1], coarser=per_year * _coarser(last_two[0], last_two[1], grids.erratic), levels=levels)

    sizes = grids.first_levels, grids.most_levels
    answer = refined(with_levels, *sizes, study.exact.tolerance, grids.small_changes, grids.erratic)
    return _with_dropped(study, answer, space, grids.most_states(last_two[0]))


def _stage(progress: Progress, grids_done: int) -> Progress:
    """The second grid takes twice as long as the first, and is usually the last."""
    start, end = (1 - 0.65 * 0.1 ** (done - 1) if done else 0.0 for done in (grids_done, grids_done + 1))
    return stage(progress, start, end)


def _first_result(study: Study, levels: int, totals: Floats) -> Result:
    """The first grid is never the answer, so it needs only the figures that show the convergence."""
    lole_h, lost_kwh, interruptions = totals[: len(WATCHED)].tolist()
    loee_kwh = lost_kwh * study.dispatch.inverter_efficiency
    return Result(method=METHOD, levels=levels, lole_h=lole_h, loee_kwh=loee_kwh, lolf_per_year=interruptions)


def _coarser(coarse: Pass, fine: Pass, erratic: bool) -> Floats:
    """The coarse grid's totals. Where changes may have cancelled by luck, they are moved away from the fine one's."""
    totals, watched = coarse.totals.copy(), slice(len(WATCHED))
    if erratic:
        change, by_chance = np.abs(totals - fine.totals)[watched], chance_change(coarse.hourly, fine.hourly)
        totals[watched] = np.where(by_chance > change, fine.totals[watched] + by_chance, totals[watched])
    return totals


def _most_states(study: Study) -> int:
    return MOST_STATES_WITH_BATTERY if has_storage(study) else MOST_STATES_WITHOUT


def _is_large_fleet(study: Study, space: StateSpace) -> bool:
    """Whether the states are too many, but a capacity outage table gives the lost load."""
    if space.size <= MOST_STATES_WITHOUT or has_storage(study) or study.common_outages or study.dispatch.grid_forming:
        return False
    steady = not any(outage.follows_use or (outage.fails and outage.weather) for outage in outages_of(study))
    return steady and space._replace(axes=space.axes[len(study.generators) :]).size <= MOST_STATES_WITHOUT


def _with_dropped(study: Study, result: Result, space: StateSpace, most: int) -> Result:
    """The errors grow by what the dropped states would add if all load were lost in them."""
    if not (dropped := space.likeliest(most)[1]):
        return result
    hours, demand_kwh = dropped * HOURS_PER_YEAR, result.demand_kwh or 0.0
    adds = dict.fromkeys(("lole_h", "lolf_per_year", "saidi_h", "saifi_per_year"), hours)
    adds |= dict.fromkeys(("lolp", "unmet_fraction", "asai"), dropped) | {"loee_kwh": dropped * demand_kwh}
    errors = {key: result.grid_error.get(key, 0.0) + error for key, error in adds.items() if key in result.figures}
    note = (
        "The least probable combinations of units in service are left out. Together they last at most "
        f"{hours:.1g} h a year, which is counted in the error."
    )
    notes = (*result.notes, note) if most == _most_states(study) else result.notes
    return replace(result, grid_error={**result.grid_error, **errors}, notes=notes)


def _large_fleet(study: Study, plant: Plant, space: StateSpace, threads: int | None, progress: Progress) -> Result:
    parts, (left_out, notes) = list(large_fleet.steady_parts(plant, outages_of(study))), without_histories(plant)
    notes.append(
        f"The design has {space.size:,} combinations of units in service: too many to follow from hour to hour, so "
        "frequency, duration and causes are left out. monte-carlo gives them."
    )
    loss, by_table = np.zeros((3, plant.hours)), [ledger.LOSS_H, ledger.LOST_KWH, ledger.CONTROLLED_KWH]
    for (hours, part), own in stages(stage(progress, 0, 0.8), parts):
        loss[:, hours] = large_fleet.hourly_loss(part, own)
    coarser: Floats | None = None

    def with_states(most: int) -> Result:
        nonlocal coarser
        passes = [
            follow_series(
                Course(part, 0, math.inf, threads),
                large_fleet.representative_states(part, most),
                one_charge(part),
                own,
            )
            for (_, part), own in stages(stage(progress, 0.8, 1), parts)
        ]
        totals, by_year = (
            np.sum([done.totals for done in passes], 0),
            np.sum([done.by_weather_year for done in passes], 0),
        )
        totals[by_table] = loss.sum(axis=1)
        for row, (_, start_h, end_h) in zip(by_year, plant.weather_years.tolist(), strict=True):
            row[by_table] = loss[:, start_h:end_h].sum(axis=1)
        before, coarser = coarser, totals * (HOURS_PER_YEAR / plant.hours)
        more: dict[str, Any] = {"coarser": before, "weather_totals": by_year, "detail": Detail(hourly_risk=loss[0])}
        return result_of(study, plant, METHOD, coarser, left_out=left_out | FREQUENCY, notes=notes, **more)

    return refined(with_states, 256, MOST_STATES_WITHOUT, study.exact.tolerance)
