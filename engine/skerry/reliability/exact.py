"""The exact method: expected values without sampling noise, on a charge grid refined until they settle."""

import math
from collections.abc import Callable, Collection
from dataclasses import replace

import numpy as np

from skerry.arrays import HOURS_PER_YEAR, Floats
from skerry.errors import InputError
from skerry.reliability import fleet, ledger
from skerry.reliability.draws import has_random_load, has_random_sun
from skerry.reliability.figures import CUSTOMERS, FREQUENCY, HISTORY, causes_of, empty_totals, result_of
from skerry.reliability.plant import (
    Plant,
    chains_of,
    has_storage,
    outages_of,
    plant_of,
    require_repair_times,
    without_repair_time,
)
from skerry.reliability.propagation import Grid, States, Tally, law_at_start, propagate
from skerry.reliability.states import joint_states, state_count
from skerry.reliability.warm_up import WarmUp, warm_up
from skerry.result import FIGURES, Detail, Result
from skerry.study.model import Study
from skerry.work import Progress, silent

METHOD = "exact"
MOST_STATES_WITH_BATTERY = 2048
MOST_STATES_WITHOUT = 16384

_MOST_LEVELS = 2048
_MOST_CELLS = 1 << 17
_CELL_HOURS_PER_CALL = 5_000_000  # A fraction of a second between two chances to cancel.
_USUAL_CHANCE = 3e-4
_SLIGHTEST = 1e-24
_SAFETY = 0.7  # The change from the last grid must be this share of the tolerance.
_WATCHED = ("lole_h", "loee_kwh", "lolf_per_year")


def obstacle(study: Study) -> str | None:
    """Why the method does not apply to this study or fit in memory and time, if it does not."""
    if study.dispatch.ramp_fraction_per_h and any(group.count for group in study.generators):
        return "a ramp limit needs the generators' output of the hour before"
    if has_random_load(study):
        return "the load has a random part"
    if has_random_sun(study):
        return "the sun is drawn at random"
    chains = chains_of(study)
    states, most = state_count(chains), _most_states(study)
    if states > most and not has_storage(study):
        states = state_count(chains[len(study.generators) :])
    if states > most:
        return f"the design has {states:,} combinations of units in service, and it takes up to {most:,}"
    return None


def evaluate(study: Study, threads: int | None = None, progress: Progress = silent) -> Result:
    """Each hour follows from the one before, so one thread is all that it can use."""
    if reason := obstacle(study):
        raise InputError(f"The exact method cannot be used: {reason}. Use monte-carlo.")
    if has_storage(study):
        require_repair_times(study)
    plant = plant_of(study)
    if state_count(plant.chains) > _most_states(study):
        return _large_fleet(study, plant, progress)

    blind_to, notes = _blind_spots(study)
    if unrepaired := without_repair_time(study):
        blind_to |= FREQUENCY
        notes.append(f"Frequency and duration are left out: they need repair_hours for {', '.join(unrepaired)}.")
    states, start = joint_states(plant.chains), warm_up(study, plant)
    if not has_storage(study):
        start = start._replace(lead_h=min(start.lead_h, 1))

    def on_grid(levels: int, coarser: Floats | None) -> Tally:
        # What is pooled must be slight beside the chance of an interruption, which the grid before has estimated.
        chance = (
            _USUAL_CHANCE if coarser is None else min(coarser[ledger.INTERRUPTIONS] / HOURS_PER_YEAR, _USUAL_CHANCE)
        )
        slight = chance * study.exact.tolerance * min(8, 200 / len(states.probability)) / levels if levels else 0.0
        return _pass(study, plant, states, start, levels, max(slight, _SLIGHTEST), progress)

    def result_from(fine: Tally, coarser: Floats | None, levels: int) -> Result:
        out = (plant.chains["count"] - states.up.T).astype(int).tolist()
        units_out = dict(zip(map(tuple, out), fine.state_loss_h.tolist(), strict=True))
        return result_of(
            study,
            METHOD,
            fine.totals,
            coarser=coarser,
            blind_to=blind_to,
            notes=[*notes, *start.notes],
            levels=levels or None,
            causes=causes_of([outage.name for outage in outages_of(study)], units_out),
            detail=Detail(hourly_risk=fine.hourly_risk),
        )

    if not has_storage(study) or len(states.probability) == 1:
        return result_from(on_grid(0, None), None, 0)
    # A level must not be so deep that hours of discharge fit inside it, or two grids could agree and both be wrong.
    hours_of_load = start.bank[0] / max(float(plant.load_kw.mean()), 1e-9)
    levels = 1 << min(max(math.ceil(math.log2(hours_of_load)), 1), 5)
    most_levels = max(min(_MOST_LEVELS, _MOST_CELLS // len(states.probability)), 2 * levels)
    return _refine(study, on_grid, result_from, levels, most_levels)


def _most_states(study: Study) -> int:
    most = MOST_STATES_WITH_BATTERY if has_storage(study) else MOST_STATES_WITHOUT
    return most // max(study.series.hours // (3 * HOURS_PER_YEAR), 1)


def _blind_spots(study: Study) -> tuple[frozenset[str], list[str]]:
    if len(study.load_points) > 1:
        return HISTORY | CUSTOMERS, [
            "The load points count as one load here. monte-carlo gives SAIDI and SAIFI for each."
        ]
    return HISTORY, []


def _controllable(plant: Plant) -> float:
    return float(plant.points["share"] @ plant.points["controllable"])


def _pass(
    study: Study, plant: Plant, states: States, start: WarmUp, levels: int, slight: float, progress: Progress
) -> Tally:
    """One pass through the series, with its totals scaled to a year."""
    count, hours = len(states.probability), len(plant.load_kw)
    grid = Grid(*start.bank[:3], levels, slight, _controllable(plant))
    law, tally = law_at_start(states, grid, start.bank[3]), Tally(empty_totals(study), np.zeros(hours), np.zeros(count))
    stretch_h = max(_CELL_HOURS_PER_CALL // len(law.probability), 24)
    for now in range(-start.lead_h, hours, stretch_h):
        done = (now + start.lead_h) / (hours + start.lead_h)
        progress(done, f"Following {count:,} outage states" + (f" on {levels} charge levels" if levels else ""))
        propagate(plant, states, grid, law, tally, now, min(now + stretch_h, hours))
    per_year = HOURS_PER_YEAR / hours
    return Tally(tally.totals * per_year, tally.hourly_risk, tally.state_loss_h * per_year)


def _refine(
    study: Study,
    on_grid: Callable[[int, Floats | None], Tally],
    result_from: Callable[[Tally, Floats | None, int], Result],
    size: int,
    most: int,
) -> Result:
    """Double the grid until no figure moves by more than the tolerance. The last move is the error estimate."""
    coarser = on_grid(size, None).totals
    steps = [_step(study, size, coarser)]
    while True:
        size *= 2
        fine = on_grid(size, coarser)
        result = result_from(fine, coarser, size)
        steps.append(_step(study, size, fine.totals))
        unsettled = _unsettled(result, study.exact.tolerance)
        if not unsettled or 2 * size > most:
            break
        coarser = fine.totals
    notes = result.notes
    if unsettled:
        labels = ", ".join(FIGURES[key].label for key in unsettled)
        notes = (f"On the finest grid that fits, these still move by more than the tolerance: {labels}.", *notes)
    return replace(
        result, notes=notes, detail=replace(result.detail, convergence=tuple(steps) if result.levels else ())
    )


def _step(study: Study, levels: int, totals: Floats) -> dict[str, float]:
    lole_h, lost_kwh, interruptions = totals[: len(_WATCHED)].tolist()
    values = lole_h, lost_kwh * study.dispatch.inverter_efficiency, interruptions
    return {"levels": levels, **dict(zip(_WATCHED, values, strict=True))}


def _unsettled(result: Result, tolerance: float) -> Collection[str]:
    """Figures of no size are let be: under a millionth of an hour of loss, or of the demand in energy."""
    demand_kwh, watch_loss = result.demand_kwh or 0.0, (result.lole_h or 0) + result.grid_error.get("lole_h", 0) > 1e-6
    floors = dict.fromkeys((*_WATCHED, "mean_outage_h") if watch_loss else (), 0.0)
    floors |= {key: 1e-6 * demand_kwh for key, figure in FIGURES.items() if figure.unit in ("kWh/year", "L/year")}
    floors |= {"loee_kwh": 0.0 if watch_loss else math.inf, "generator_hours": 0.01, "net_present_cost": 0.0}
    return [
        key
        for key, floor in floors.items()
        if result.grid_error.get(key, 0) > _SAFETY * tolerance * max(abs(getattr(result, key) or 0), floor)
    ]


def _large_fleet(study: Study, plant: Plant, progress: Progress) -> Result:
    loss, (blind_to, notes) = fleet.hourly_loss(plant, _controllable(plant)), _blind_spots(study)
    notes.append(
        f"The design has {state_count(plant.chains):.3g} combinations of units in service: too many to follow from "
        "hour to hour, so frequency, duration and causes are left out. monte-carlo gives them."
    )

    def on_grid(most: int, _: Floats | None) -> Tally:
        answer = _pass(
            study, plant, fleet.thinned_states(plant, most), WarmUp(0, (0.0, 0.0, 0.0, 0.0)), 0, _SLIGHTEST, progress
        )
        answer.totals[[ledger.LOSS_H, ledger.LOST_KWH, ledger.CONTROLLED_KWH]] = HOURS_PER_YEAR * np.mean(loss, axis=1)
        return answer

    def result_from(fine: Tally, coarser: Floats | None, _: int) -> Result:
        detail = Detail(hourly_risk=loss.risk)
        return result_of(
            study, METHOD, fine.totals, coarser=coarser, blind_to=blind_to | FREQUENCY, notes=notes, detail=detail
        )

    return _refine(study, on_grid, result_from, 256, MOST_STATES_WITHOUT)
