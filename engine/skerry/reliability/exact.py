"""The exact method: expected values without sampling noise, on a charge grid refined until they settle."""

import math

import numpy as np

from skerry.arrays import HOURS_PER_YEAR, Floats
from skerry.reliability import fleet, ledger
from skerry.reliability.dispatch import ROUNDING_KW
from skerry.reliability.draws import has_random_load, has_random_sun
from skerry.reliability.figures import CUSTOMERS, FREQUENCY, HISTORY, causes_of, empty_totals, result_of
from skerry.reliability.plant import (
    Plant,
    chains_of,
    controllable_share,
    has_storage,
    outages_of,
    plant_of,
    require_repair_times,
    without_repair_time,
)
from skerry.reliability.propagation import Grid, States, Tally, law_at_start, propagate
from skerry.reliability.refinement import WATCHED, refined
from skerry.reliability.states import joint_states, state_count
from skerry.reliability.warm_up import WarmUp, warm_up
from skerry.result import Detail, Result
from skerry.study.model import Study
from skerry.work import Progress, silent

METHOD = "exact"
MOST_STATES_WITH_BATTERY = 2048
MOST_STATES_WITHOUT = 16384

_MOST_LEVELS = 2048
_MOST_CELLS = 1 << 17
_FEWEST_CELL_HOURS = 400_000
_CELL_HOURS_PER_CALL = 5_000_000  # A fraction of a second between two chances to cancel.
_USUAL_CHANCE = 3e-4  # Of an interruption starting in an hour.
_SLIGHTEST = 1e-24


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
    """For a study with no `obstacle`. Each hour follows from the one before, so it can use only one thread."""
    if has_storage(study):
        require_repair_times(study)
    plant, tolerance = plant_of(study), study.exact.tolerance
    if state_count(plant.chains) > _most_states(study):
        return _large_fleet(study, plant, progress)

    blind_to, notes = _blind_spots(study)
    if unrepaired := without_repair_time(study):
        blind_to |= FREQUENCY
        notes.append(f"Frequency and duration are left out: they need repair_hours for {', '.join(unrepaired)}.")
    states, start = joint_states(plant.chains), warm_up(study, plant)
    if not has_storage(study):
        start = start._replace(lead_h=min(start.lead_h, 1))
    count, span_kwh, repeats = len(states.probability), start.bank[0], _recurring_net_kw(plant)
    most_blur_kw = _least_real_shortfall_kw(plant, states, span_kwh, repeats) / 2 if repeats else 0.0
    names, out = [outage.name for outage in outages_of(study)], (plant.chains["count"] - states.up.T).astype(int)
    coarser: Floats | None = None

    def on_grid(levels: int) -> Result:
        nonlocal coarser
        slight = blur_kw = 0.0
        if levels:
            # What is pooled must be slight beside the chance of an interruption, which the last grid has estimated.
            chance = 1.0 if coarser is None else coarser[ledger.INTERRUPTIONS] / HOURS_PER_YEAR
            slight = min(chance, _USUAL_CHANCE) * tolerance * min(24, 600 / count) / levels
            slight *= 3 if coarser is None else 1  # The first grid only serves to judge the second.
            blur_kw = min(0.1 * span_kwh / levels, most_blur_kw)
        grid = Grid(
            *start.bank[:3], levels or int(span_kwh > 0), max(slight, _SLIGHTEST), blur_kw, controllable_share(plant)
        )
        tally = _pass(study, plant, states, start, grid, progress)
        before, coarser = coarser, tally.totals
        if levels and before is None:  # The first of several grids is never the answer.
            lole_h, lost_kwh, interruptions = tally.totals[: len(WATCHED)].tolist()
            loee_kwh = lost_kwh * study.dispatch.inverter_efficiency
            return Result(method=METHOD, levels=levels, lole_h=lole_h, loee_kwh=loee_kwh, lolf_per_year=interruptions)
        return result_of(
            study,
            METHOD,
            tally.totals,
            coarser=before,
            blind_to=blind_to,
            notes=[*notes, *start.notes],
            levels=levels or None,
            causes=causes_of(names, dict(zip(map(tuple, out.tolist()), tally.state_loss_h.tolist(), strict=True))),
            detail=Detail(hourly_risk=tally.hourly_risk),
        )

    if not span_kwh or count == 1:  # One charge at a time needs no grid.
        return on_grid(0)
    # A level must not be so deep that hours of discharge fit inside it, or two grids could agree and both be wrong.
    # With few states and hours errors do not average out, but then a finer grid costs little.
    hours_of_load = span_kwh / max(float(plant.load_kw.mean()), 1e-9)
    wanted = max(hours_of_load, _FEWEST_CELL_HOURS * min(0.01 / tolerance, 1) / (count * len(plant.load_kw)), 2)
    levels = 32 if repeats else 1 << min(math.ceil(math.log2(wanted)), 5)
    # Where a small change in charge can make a large one, convergence is erratic and must be seen for longer.
    moves = 2 if study.dispatch.strategy == "time-of-day" or study.dispatch.battery_rests else 1
    moves = 3 if repeats or study.dispatch.strategy == "cycle-charging" else moves
    return refined(on_grid, levels, min(_MOST_LEVELS, _MOST_CELLS // count), tolerance, moves)


def _recurring_net_kw(plant: Plant) -> float | None:
    """The net load that recurs, as in a textbook case, if one does.

    Much probability may then sit at a charge that lasts exactly so many hours. The least admixture would tip all of
    it into a loss, so such a study gets a fine grid, on which shortfalls of a tenth of a level are overlooked.
    """
    in_service = plant.chains["count"][plant.rule["generators"][0] : -2]
    net_kw = plant.load_kw - np.einsum("g,gh->h", in_service, plant.unit_kw)
    values_kw, hours = np.unique(net_kw[net_kw > 0], return_counts=True)
    return float(values_kw[hours.argmax()]) if hours.max(initial=0) >= 0.02 * len(net_kw) else None


def _least_real_shortfall_kw(plant: Plant, states: States, span_kwh: float, net_kw: float) -> float:
    """The least by which a full battery truly misses a whole number of hours, which must not be overlooked."""
    generators = plant.rule["generators"][0]
    deficits_kw = net_kw - plant.groups["rated_kw"][:generators] @ states.up[:generators]
    deficits_kw = deficits_kw[deficits_kw > ROUNDING_KW]
    misses_kw = -span_kwh * plant.rule["discharge_efficiency"][0] % deficits_kw
    return float(misses_kw[misses_kw >= ROUNDING_KW].min(initial=math.inf))


def _most_states(study: Study) -> int:
    most = MOST_STATES_WITH_BATTERY if has_storage(study) else MOST_STATES_WITHOUT
    return most // max(study.series.hours // (3 * HOURS_PER_YEAR), 1)


def _blind_spots(study: Study) -> tuple[frozenset[str], list[str]]:
    if len(study.load_points) > 1:
        return HISTORY | CUSTOMERS, [
            "The load points count as one load here. monte-carlo gives SAIDI and SAIFI for each."
        ]
    return HISTORY, []


def _pass(study: Study, plant: Plant, states: States, start: WarmUp, grid: Grid, progress: Progress) -> Tally:
    """One pass through the series, with its totals scaled to a year."""
    count, hours = len(states.probability), len(plant.load_kw)
    law, tally = law_at_start(states, grid, start.bank[3]), Tally(empty_totals(study), np.zeros(hours), np.zeros(count))
    stretch_h = max(_CELL_HOURS_PER_CALL // len(law.probability), 24)
    message = f"Following {count:,} outage states" + (f" on {grid.levels} charge levels" if grid.levels > 1 else "")
    for now in range(-start.lead_h, hours, stretch_h):
        progress((now + start.lead_h) / (hours + start.lead_h), message)
        propagate(plant, states, grid, law, tally, now, min(now + stretch_h, hours))
    per_year = HOURS_PER_YEAR / hours
    return Tally(tally.totals * per_year, tally.hourly_risk, tally.state_loss_h * per_year)


def _large_fleet(study: Study, plant: Plant, progress: Progress) -> Result:
    loss, (blind_to, notes) = fleet.hourly_loss(plant, controllable_share(plant)), _blind_spots(study)
    notes.append(
        f"The design has {state_count(plant.chains):,} combinations of units in service: too many to follow from "
        "hour to hour, so frequency, duration and causes are left out. monte-carlo gives them."
    )
    start, grid = WarmUp(0, (0.0, 0.0, 0.0, 0.0)), Grid(0.0, 0.0, 0.0, 0, _SLIGHTEST, 0.0, controllable_share(plant))
    coarser: Floats | None = None

    def on_grid(most: int) -> Result:
        nonlocal coarser
        totals = _pass(study, plant, fleet.thinned_states(plant, most), start, grid, progress).totals
        totals[[ledger.LOSS_H, ledger.LOST_KWH, ledger.CONTROLLED_KWH]] = HOURS_PER_YEAR * np.mean(loss, axis=1)
        before, coarser = coarser, totals
        detail = Detail(hourly_risk=loss.risk)
        return result_of(
            study, METHOD, totals, coarser=before, blind_to=blind_to | FREQUENCY, notes=notes, detail=detail
        )

    return refined(on_grid, 256, MOST_STATES_WITHOUT, study.exact.tolerance)
