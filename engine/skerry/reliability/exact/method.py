"""The exact method: expected values without sampling noise, on a charge grid refined until they settle."""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from skerry.arrays import HOURS_PER_YEAR, Floats
from skerry.reliability.dispatch import ledger
from skerry.reliability.exact import large_fleet
from skerry.reliability.exact.cells import Grid
from skerry.reliability.exact.charge_grids import ChargeGrids, one_charge
from skerry.reliability.exact.propagation import Distribution
from skerry.reliability.exact.refinement import WATCHED, refined
from skerry.reliability.exact.state_space import MOST_DROPPED, StateSpace, state_space_of
from skerry.reliability.exact.states import States, states_of
from skerry.reliability.plant.bank import has_storage
from skerry.reliability.plant.model import Plant, has_random_load, has_random_sun
from skerry.reliability.plant.outages import outages_of, require_repair_times, without_repair_time
from skerry.reliability.results.causes import causes_of
from skerry.reliability.results.figures import FREQUENCY, result_of, without_histories
from skerry.reliability.simulation.warm_up import warm_up
from skerry.result import Detail, Result
from skerry.study.model import Study
from skerry.work import Progress, silent

METHOD = "exact"
MOST_STATES_WITH_BATTERY = 2048
MOST_STATES_WITHOUT = 16384

_CELL_HOURS_PER_CALL = 5_000_000  # A fraction of a second between two chances to cancel.
_NEGLIGIBLE_GAIN = 1e-3  # Of the demand.


class Pass(NamedTuple):
    """One pass through the series. Nothing in it is scaled to a year."""

    totals: Floats
    by_weather_year: Floats  # [weather year, total]
    hourly_risk: Floats
    state_loss_h: Floats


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
    """For a study with no `obstacle`. Each hour follows from the one before, so it can use only one thread."""
    storage, space, most = plant.bank.span_kwh > 0, state_space_of(study), _most_states(study)
    if storage or study.harsh_weather:
        require_repair_times(study)
    if _is_large_fleet(study, space):
        return _large_fleet(study, plant, space, progress)

    left_out, notes = without_histories(plant)
    if unrepaired := without_repair_time(study):
        left_out |= FREQUENCY
        notes.append(f"Frequency and duration are left out: they need repair_hours for {', '.join(unrepaired)}.")
    start = warm_up(plant)
    plant, lead_h = plant._replace(bank=start.bank), start.lead_h if storage or plant.follows_use else 1
    states, per_year = states_of(plant, space, most, -lead_h), HOURS_PER_YEAR / plant.hours

    def result(done: Pass, **grid: Any) -> Result:
        causes = causes_of(plant, states.failed.T.astype(int), per_year * done.state_loss_h)
        more = {
            "causes": causes,
            "detail": Detail(hourly_risk=done.hourly_risk),
            "weather_totals": done.by_weather_year,
            **grid,
        }
        totals, said = per_year * done.totals, [*notes, *start.notes]
        return result_of(study, plant, METHOD, totals, left_out=left_out, notes=said, counts_starts=True, **more)

    def on_grid(grid: Grid) -> Pass:
        return follow_series(plant, states, lead_h, grid, progress)

    if storage and len(states.transitions.lines):
        answer = _on_finer_grids(
            study, ChargeGrids(plant, states, study.dispatch, study.exact.tolerance), on_grid, result
        )
    else:
        answer = result(on_grid(one_charge(plant)))
    dropped = space.likeliest(most)[1]
    return _with_dropped(answer, dropped, space.size - len(states.probability)) if dropped else answer


def follow_series(plant: Plant, states: States, lead_h: int, grid: Grid, progress: Progress = silent) -> Pass:
    """One pass, or the mean of a year's passes if the battery's cycle is longer than a short series."""
    count, hours, years = len(states.probability), plant.hours, plant.weather_years
    distribution, totals = Distribution(plant, states, grid), ledger.empty_totals(plant)
    done = Pass(totals, np.zeros((len(years), len(totals))), np.zeros(hours), np.zeros(count))
    stretch_h = max(_CELL_HOURS_PER_CALL // distribution.most_cells, 24)
    message = f"Following {count:,} outage states" + (f" on {grid.levels} charge levels" if grid.levels > 1 else "")
    for now, end in pairwise(sorted({*range(-lead_h, hours, stretch_h), *plant.year_edges, 0, hours})):
        progress((now + lead_h) / (hours + lead_h), message)
        tally = distribution.advance(now, end)
        if now >= 0:
            totals += tally.totals
            done.hourly_risk[now:end] = tally.hourly[:, 0]
            done.state_loss_h[:] += tally.state_loss_h
            done.by_weather_year[(years["start_h"] <= now) & (now < years["end_h"])] += tally.totals
    passes = 1 if plant.starts_afresh or _ends_as_it_began(plant, totals) else max(round(HOURS_PER_YEAR / hours), 1)
    for number in range(1, passes):
        progress(number / passes, message)
        tally = distribution.advance(number * hours, (number + 1) * hours)
        totals += tally.totals
        done.hourly_risk[:] += tally.hourly[:, 0]
        done.state_loss_h[:] += tally.state_loss_h
    return Pass(*(array / passes for array in done))


def _ends_as_it_began(plant: Plant, totals: Floats) -> bool:
    """Whether the battery gave out in one pass what it took in, less what self-discharge may have taken."""
    rule = plant.rule[0]
    gain_kwh = totals[ledger.CHARGED_KWH] * rule["charge_efficiency"]
    gain_kwh -= totals[ledger.DISCHARGED_KWH] / rule["discharge_efficiency"]
    leak_kwh = rule["self_discharge"] * (1 + rule["floor_per_span"]) * plant.bank.span_kwh * plant.hours
    negligible_kwh = _NEGLIGIBLE_GAIN * plant.load_kw.sum()
    return bool(-negligible_kwh <= gain_kwh <= leak_kwh + negligible_kwh)


def _most_states(study: Study) -> int:
    return MOST_STATES_WITH_BATTERY if has_storage(study) else MOST_STATES_WITHOUT


def _is_large_fleet(study: Study, space: StateSpace) -> bool:
    """Whether the states are too many, but a capacity outage table gives the lost load."""
    if space.size <= MOST_STATES_WITHOUT or has_storage(study) or study.common_outages or study.dispatch.grid_forming:
        return False
    steady = not any(outage.follows_use or (outage.fails and outage.weather) for outage in outages_of(study))
    return steady and space._replace(axes=space.axes[len(study.generators) :]).size <= MOST_STATES_WITHOUT


def _on_finer_grids(
    study: Study, grids: ChargeGrids, on_grid: Callable[[Grid], Pass], result: Callable[..., Result]
) -> Result:
    coarser: Floats | None = None

    def with_levels(levels: int) -> Result:
        nonlocal coarser
        done = on_grid(grids.grid(levels, None if coarser is None else coarser[ledger.INTERRUPTIONS] / HOURS_PER_YEAR))
        before, coarser = coarser, done.totals * (HOURS_PER_YEAR / len(done.hourly_risk))
        if before is not None:
            return result(done, coarser=before, levels=levels)
        # The first grid is never the answer, so it needs only the figures that show the convergence.
        lole_h, lost_kwh, interruptions = coarser[: len(WATCHED)].tolist()
        loee_kwh = lost_kwh * study.dispatch.inverter_efficiency
        return Result(method=METHOD, levels=levels, lole_h=lole_h, loee_kwh=loee_kwh, lolf_per_year=interruptions)

    return refined(with_levels, grids.first_levels, grids.most_levels, study.exact.tolerance, grids.small_changes)


def _with_dropped(result: Result, dropped: float, states: int) -> Result:
    """The errors grow by what the dropped states would add if all load were lost in them."""
    hours, demand_kwh = dropped * HOURS_PER_YEAR, result.demand_kwh or 0.0
    most = dict.fromkeys(("lole_h", "lolf_per_year", "saidi_h", "saifi_per_year"), hours)
    most |= dict.fromkeys(("lolp", "unmet_fraction", "asai"), dropped) | {"loee_kwh": dropped * demand_kwh}
    errors = {key: result.grid_error.get(key, 0.0) + error for key, error in most.items() if key in result.figures}
    note = (
        f"The {states:,} least probable combinations of units in service are left out. Together they last at most "
        f"{hours:.1g} h a year, which is counted in the error."
    )
    return replace(result, grid_error={**result.grid_error, **errors}, notes=(*result.notes, note))


def _large_fleet(study: Study, plant: Plant, space: StateSpace, progress: Progress) -> Result:
    parts, (left_out, notes) = list(large_fleet.steady_parts(plant, outages_of(study))), without_histories(plant)
    notes.append(
        f"The design has {space.size:,} combinations of units in service: too many to follow from hour to hour, so "
        "frequency, duration and causes are left out. monte-carlo gives them."
    )
    loss, by_table = np.zeros((3, plant.hours)), [ledger.LOSS_H, ledger.LOST_KWH, ledger.CONTROLLED_KWH]
    for hours, part in parts:
        loss[:, hours] = large_fleet.hourly_loss(part)
    coarser: Floats | None = None

    def with_states(most: int) -> Result:
        nonlocal coarser
        passes = [
            follow_series(part, large_fleet.representative_states(part, most), 0, one_charge(part), progress)
            for _, part in parts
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
