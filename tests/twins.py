"""Slow, obvious twins of the chronological kernels, written from the model's rules on the Study itself."""

import itertools
import math
from collections import defaultdict
from types import SimpleNamespace

import numpy as np
from scipy.linalg import expm

from skerry.study.output import unit_output


def dispatch(study, hour_of_day, load_kw, renewable_kw, soc, up, grid_kw=0.0, previous_kw=None):
    """One hour. `up` gives the units in service by name, and `soc` is a fraction of nominal capacity."""
    rules, battery = study.dispatch, study.battery
    can_give = can_take = capacity = 0.0
    if battery and battery.count and up[battery.name]:
        capacity = battery.count * battery.capacity_kwh
        soc = max(soc * (1 - battery.self_discharge_per_h), battery.soc_min)
        can_give = (soc - battery.soc_min) * capacity * battery.discharge_efficiency
        can_take = (battery.soc_max - soc) * capacity / battery.charge_efficiency
        if battery.discharge_kw is not None:
            can_give = min(can_give, battery.count * battery.discharge_kw)
        if battery.charge_kw is not None:
            can_take = min(can_take, battery.count * battery.charge_kw)
        if study.converter:
            most = study.converter.count * study.converter.rated_kw
            can_give, can_take = min(can_give, most), min(can_take, most)

    units = [group for group in study.generators for _ in range(up[group.name])]
    highest = in_service = sum(unit.rated_kw for unit in units)
    lowest = 0.0
    if rules.ramp_fraction_per_h and previous_kw is not None:
        highest = min(in_service, previous_kw + rules.ramp_fraction_per_h * in_service)
        lowest = min(previous_kw - rules.ramp_fraction_per_h * in_service, highest)

    deficit = load_kw - renewable_kw
    by_clock = rules.strategy == "time-of-day"
    battery_first = hour_of_day in rules.peak_hours if by_clock else rules.strategy != "standby"
    to_charge = 0.0 if battery_first else can_take
    if by_clock and to_charge:
        filling = capacity * (battery.soc_max - battery.soc_min) / battery.charge_efficiency
        rate = rules.off_peak_charge_kw
        to_charge = min(can_take, filling / (24 - len(rules.peak_hours)) if rate is None else rate)
    if by_clock and not rules.store_surplus:
        deficit = max(deficit, -to_charge)

    wanted = deficit + to_charge
    if battery_first and not (rules.battery_rests and can_give + 1e-6 <= deficit <= highest + grid_kw):
        wanted -= can_give
    wanted = max(wanted, 0.0)
    imported = min(wanted, grid_kw)
    wanted = min(max(wanted - imported, lowest), highest)

    reserve = rules.reserve_kw + rules.reserve_load_fraction * load_kw + rules.reserve_renewable_fraction * renewable_kw
    needed = max(wanted, load_kw - renewable_kw + reserve - can_give - grid_kw) if reserve else wanted
    running = []
    for unit in units:
        if sum(one.rated_kw for one in running) < needed - 5e-7 or len(running) < rules.min_running_generators:
            running.append(unit)
    rating = sum(unit.rated_kw for unit in running)
    generated = min(rating, max(wanted, rating * max((unit.min_load_fraction for unit in running), default=0)))
    imported = min(imported, max(deficit + to_charge - generated, 0))
    if rules.strategy == "cycle-charging":
        flow = 0.0
        if capacity:
            gap = ((battery.soc_max if rules.soc_set_point is None else rules.soc_set_point) - soc) * capacity
            flow = gap / battery.charge_efficiency if gap > 0 else gap * battery.discharge_efficiency
        generated = max(generated, min(deficit - imported + min(max(flow, -can_give), can_take), rating, highest))

    left = deficit - generated - imported
    discharge, charge = (min(left, can_give), 0.0) if left > 0 else (0.0, min(-left, can_take))
    if capacity:
        soc += (charge * battery.charge_efficiency - discharge / battery.discharge_efficiency) / capacity
    short = max(left - discharge, 0.0)
    fuel = sum(
        unit.rated_kw * (unit.fuel_intercept_l_per_kwh + unit.fuel_slope_l_per_kwh * generated / rating)
        for unit in running
    )
    return SimpleNamespace(
        soc=soc,
        generated_kw=generated,
        imported_kw=imported,
        charge_kw=charge,
        discharge_kw=discharge,
        short_kw=short if short >= 1e-6 else 0.0,
        fuel_l=fuel,
        running=len(running),
    )


def renewable_kw(study, hour, up):
    return sum(up[group.name] * unit_output(study, group).kw[hour] for group in study.renewables if group.count)


def expected_year(study):
    """Every unit on its own and every charge kept apart, from soc_initial: for a few units and hours only."""
    owners = [group for group in (*study.generators, *study.renewables) for _ in range(group.count)]
    owners += filter(None, [study.battery, study.grid])
    steps, laws = [], []
    for owner in owners:
        mending = 1 / (owner.repair_hours or 1)
        failing = mending * owner.forced_outage_rate / (1 - owner.forced_outage_rate)
        steps.append(expm(np.array([[-mending, mending], [failing, -failing]])))
        laws.append([owner.forced_outage_rate, 1 - owner.forced_outage_rate])
    states = list(itertools.product((0, 1), repeat=len(owners)))
    start = study.battery.soc_initial if study.battery else 0.0
    law = {(state, start, False): math.prod(law[up] for law, up in zip(laws, state, strict=True)) for state in states}
    site, totals = study.series, defaultdict(float)
    for hour in range(site.hours):
        following = defaultdict(float)
        for (state, soc, lost_before), chance in law.items():
            if not chance:
                continue
            up = defaultdict(int)
            for owner, works in zip(owners, state, strict=True):
                up[getattr(owner, "name", "grid")] += works
            grid_kw = study.grid.import_kw * up["grid"] if study.grid else 0.0
            done = dispatch(study, hour % 24, site.load_kw[hour], renewable_kw(study, hour, up), soc, up, grid_kw)
            lost = done.short_kw > 0
            totals["lole_h"] += chance * lost
            totals["loee_kwh"] += chance * done.short_kw
            totals["lolf_per_year"] += chance * (lost and not lost_before)
            totals["fuel_l"] += chance * done.fuel_l
            totals["battery_discharged_kwh"] += chance * done.discharge_kw
            for after in states:
                moves = math.prod(step[a, b] for step, a, b in zip(steps, state, after, strict=True))
                following[after, round(done.soc, 12), lost] += chance * moves
        law = following
    return {key: total * 8760 / site.hours for key, total in totals.items()}
