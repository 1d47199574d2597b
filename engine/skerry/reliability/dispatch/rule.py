"""The dispatch rule: one hour of operation, for many independent cases at once.

Each case is a lane: a sampled year in Monte Carlo, a state of the system in the exact and multistate methods. The
rule is a row of stages, which work on a vector of lanes at a time, and so choose with `where` and not with `if`.
A stage that the study does not need is skipped whole. All powers are at the bus, in kW, and none is negative but
`net_kw`. A step is one hour, so kW and kWh mix freely.
"""

from skerry.compiled import inner_kernel
from skerry.reliability.dispatch.commitment import commit_as_listed, commit_cheapest
from skerry.reliability.records import ROUNDING_KW, Struct, new_vector_hour
from skerry.vectors import WIDTH, Mask, Vector, load, store, where


@inner_kernel
def dispatch(rule: Struct, groups: Struct, hours: Struct, lanes: int, battery_leads: bool, ramps: bool) -> None:
    """Run one hour in the first `lanes` lanes of an HOUR, and in those that fill up their last vector.

    `battery_leads` puts the battery ahead of the grid and the generators; otherwise they charge it. `ramps` holds
    the generators to the ramp limit, from the `generated_kw` of the hour before.
    """
    for lane in range(0, lanes, WIDTH):
        hour = new_vector_hour()
        _read(rule, groups, hours, lane, hour)
        _run_stages(rule, groups, hour, battery_leads, ramps)
        _write(rule, hour, hours, lane)


@inner_kernel
def padded(lanes: int) -> int:
    """The lanes that the rule runs when it is asked for so many."""
    return (lanes + WIDTH - 1) & -WIDTH


@inner_kernel
def lost_kw(short_kw: Vector, controllable_kw: float) -> Vector:
    """The load that is lost, once the controllable load has been curtailed."""
    lost = short_kw - controllable_kw
    return where(lost >= ROUNDING_KW, lost, 0.0)


@inner_kernel
def needs_former(battery_up: Vector, other_kw: Vector, load_kw: Vector) -> Mask:
    """Whether there is load, and neither the battery nor another source is there to set the voltage and frequency."""
    return (battery_up + other_kw == 0) & (load_kw > 0)


@inner_kernel
def _run_stages(rule: Struct, groups: Struct, hour: Struct, battery_leads: bool, ramps: bool) -> None:
    if rule.self_discharge > 0:
        _self_discharge(rule, hour)
    _find_need(rule, hour, battery_leads)
    if rule.kept_per_span > 0 or rule.run_on_per_span > 0:
        _hold_battery_back(rule, hour, battery_leads)
    if rule.forms_grid:
        _ask_for_grid_former(hour)
    rests = rule.battery_rests and battery_leads
    if rests or ramps or rule.commits_cheapest:
        _add_up_generators(rule, groups, hour, ramps)
    if rests:
        _rest_battery(hour)
    if rule.has_grid:
        _import(hour)
    if ramps:
        _limit_ramp(rule, hour)
    if rule.overlooked_kw > 0:
        _overlook_little_charge(rule, hour, battery_leads)
    if rule.has_reserve:
        _keep_reserve(rule, hour)
    if rule.has_trips or rule.reserves_largest:
        _find_exposed_load(rule, hour)
    if rule.commits_cheapest:
        commit_cheapest(rule, groups, hour)
    else:
        commit_as_listed(rule, groups, hour)
    _load_generators(hour)
    if rule.has_grid:
        _displace_import(hour)
    if rule.cycle_charges:
        _use_headroom(rule, hour, ramps)
    _balance(rule, hour)
    if rule.forms_grid:
        _lose_load_without_former(hour)
    if rule.run_on_per_span > 0:
        _decide_running_on(rule, hour)
    if rule.has_trips:
        _count_blackouts(rule, groups, hour)


@inner_kernel
def _read(rule: Struct, groups: Struct, hours: Struct, lane: int, hour: Struct) -> None:
    hour.lane, hour.load_kw, hour.renewable_kw = lane, load(hours.load_kw, lane), load(hours.renewable_kw, lane)
    hour.span_kwh, hour.stored_kwh = load(hours.span_kwh, lane), load(hours.stored_kwh, lane)
    hour.charge_limit_kw = load(hours.charge_limit_kw, lane)
    hour.discharge_limit_kw = load(hours.discharge_limit_kw, lane)
    hour.battery_up = load(groups[rule.battery].up, lane)
    if rule.ramp > 0:
        hour.generated_kw = load(hours.generated_kw, lane)
    if rule.run_on_per_span > 0:
        hour.running_on = load(hours.running_on, lane)
    if rule.has_grid:
        hour.grid_kw = groups[rule.grid].rated_kw * load(groups[rule.grid].up, lane)


@inner_kernel
def _write(rule: Struct, hour: Struct, hours: Struct, lane: int) -> None:
    store(hours.stored_kwh, lane, hour.stored_kwh)
    store(hours.generated_kw, lane, hour.generated_kw)
    store(hours.charge_kw, lane, hour.charge_kw)
    store(hours.discharge_kw, lane, hour.discharge_kw)
    store(hours.spilled_kw, lane, hour.spilled_kw)
    store(hours.short_kw, lane, hour.short_kw)
    store(hours.can_give_kw, lane, hour.can_give_kw)
    store(hours.rating_kw, lane, hour.rating_kw)
    if rule.run_on_per_span > 0:
        store(hours.running_on, lane, hour.running_on)
    if rule.has_grid:
        store(hours.imported_kw, lane, hour.imported_kw)
    if rule.has_trips:
        store(hours.blackouts, lane, hour.blackouts)


@inner_kernel
def _self_discharge(rule: Struct, hour: Struct) -> None:
    leak = rule.self_discharge * hour.battery_up * (hour.stored_kwh + rule.floor_per_span * hour.span_kwh)
    hour.stored_kwh = max(hour.stored_kwh - leak, 0.0)


@inner_kernel
def _find_need(rule: Struct, hour: Struct, battery_leads: bool) -> None:
    """What the battery can do, and what the grid and the generators must give, with any charge to top it up."""
    room_kw = (hour.span_kwh - hour.stored_kwh) * rule.kw_per_kwh_stored
    hour.can_take_kw = hour.battery_up * min(hour.charge_limit_kw, room_kw)
    hour.can_give_kw = hour.battery_up * min(hour.discharge_limit_kw, hour.stored_kwh * rule.discharge_efficiency)
    hour.to_start_units = rule.min_running
    if battery_leads:
        _ask_for_rest(rule, hour, hour.can_give_kw)
    else:
        hour.top_up_kw = min(hour.can_take_kw, rule.charging_kw + rule.charging_per_span * hour.span_kwh)
        _ask_for_rest(rule, hour, 0.0)


@inner_kernel
def _ask_for_rest(rule: Struct, hour: Struct, battery_first_kw: Vector) -> None:
    hour.net_kw = hour.load_kw - hour.renewable_kw
    if not rule.stores_surplus:
        hour.net_kw = max(hour.net_kw, 0.0 - hour.top_up_kw)
    hour.need_kw = hour.to_start_kw = max(hour.net_kw + hour.top_up_kw - battery_first_kw, 0.0)


@inner_kernel
def _hold_battery_back(rule: Struct, hour: Struct, battery_leads: bool) -> None:
    """The battery leads only with the charge above what is kept, and not while a generator runs on."""
    above_kwh = hour.stored_kwh - rule.kept_per_span * hour.span_kwh
    hour.top_up_kw = max(hour.top_up_kw, min(hour.can_take_kw, above_kwh * -rule.kw_per_kwh_stored))
    free_kw = min(hour.can_give_kw, max(above_kwh, 0.0) * rule.discharge_efficiency)
    _ask_for_rest(rule, hour, where((hour.running_on == 0) & battery_leads, free_kw, 0.0))
    hour.to_start_units = max(hour.to_start_units, hour.running_on)


@inner_kernel
def _ask_for_grid_former(hour: Struct) -> None:
    needed = needs_former(hour.battery_up, hour.grid_kw, hour.load_kw)
    hour.to_start_units = max(hour.to_start_units, where(needed, 1.0, 0.0))


@inner_kernel
def _add_up_generators(rule: Struct, groups: Struct, hour: Struct, ramps: bool) -> None:
    """The rating in service, and the most that it can deliver this hour."""
    for index in range(rule.generators):
        hour.in_service_kw += groups[index].rated_kw * load(groups[index].up, hour.lane)
    ramp = rule.ramp if ramps else 1.0
    hour.ceiling_kw = min(hour.in_service_kw, hour.generated_kw + ramp * hour.in_service_kw)


@inner_kernel
def _rest_battery(hour: Struct) -> None:
    rests = (hour.need_kw >= ROUNDING_KW) & (hour.ceiling_kw + hour.grid_kw >= hour.net_kw)
    hour.need_kw = hour.to_start_kw = where(rests, max(hour.net_kw + hour.top_up_kw, 0.0), hour.need_kw)


@inner_kernel
def _import(hour: Struct) -> None:
    hour.imported_kw, hour.asked_kw = min(hour.need_kw, hour.grid_kw), hour.need_kw
    hour.need_kw = hour.to_start_kw = hour.need_kw - hour.imported_kw


@inner_kernel
def _limit_ramp(rule: Struct, hour: Struct) -> None:
    floor_kw = hour.generated_kw - rule.ramp * hour.in_service_kw
    hour.need_kw = hour.to_start_kw = min(max(hour.need_kw, floor_kw), hour.ceiling_kw)


@inner_kernel
def _overlook_little_charge(rule: Struct, hour: Struct, battery_leads: bool) -> None:
    """No unit is started for the last little of a top-up, or because the battery runs out a little early."""
    little_kw = rule.overlooked_kw
    above_kw = (hour.stored_kwh - rule.kept_per_span * hour.span_kwh) * rule.discharge_efficiency
    runs_out = (above_kw > 2 * little_kw) & (above_kw <= hour.can_give_kw + ROUNDING_KW) & battery_leads
    hour.to_start_kw -= where(runs_out & (hour.running_on == 0), little_kw, min(hour.top_up_kw, little_kw))


@inner_kernel
def _keep_reserve(rule: Struct, hour: Struct) -> None:
    """Enough units run that they, the battery and the grid could carry the load plus the reserve."""
    stressed_kw = rule.reserve_kw + (1 + rule.reserve_per_load) * hour.load_kw
    stressed_kw -= (1 - rule.reserve_per_renewable) * hour.renewable_kw
    hour.to_start_kw = max(hour.to_start_kw, stressed_kw - hour.can_give_kw - hour.grid_kw)


@inner_kernel
def _find_exposed_load(rule: Struct, hour: Struct) -> None:
    """The load that the other running units must take if one trips. If they form the grid, one of them must remain."""
    exposed_kw = (1 - rule.controllable) * hour.load_kw - hour.renewable_kw - hour.can_give_kw - hour.grid_kw
    must_remain = needs_former(hour.battery_up, hour.grid_kw, hour.load_kw) & rule.forms_grid
    hour.exposed_kw = max(exposed_kw, where(must_remain, 2 * ROUNDING_KW, 0.0))


@inner_kernel
def _load_generators(hour: Struct) -> None:
    hour.generated_kw = min(max(hour.need_kw, hour.min_loading * hour.rating_kw), hour.rating_kw)


@inner_kernel
def _displace_import(hour: Struct) -> None:
    """Forced output that has displaced all battery discharge displaces imports next."""
    hour.imported_kw = min(hour.imported_kw, max(hour.net_kw + hour.top_up_kw - hour.generated_kw, 0.0))


@inner_kernel
def _use_headroom(rule: Struct, hour: Struct, ramps: bool) -> None:
    """Cycle charging: running units work as hard as it takes to leave the battery at its set point."""
    gap_kwh = rule.set_point_per_span * hour.span_kwh - hour.stored_kwh
    to_battery = min(max(gap_kwh * rule.kw_per_kwh_stored, 0.0), hour.can_take_kw)
    from_battery = min(max(gap_kwh * -rule.discharge_efficiency, 0.0), hour.can_give_kw)
    wanted_kw = hour.net_kw - hour.imported_kw + to_battery - from_battery
    most_kw = min(hour.rating_kw, hour.ceiling_kw) if ramps else hour.rating_kw
    hour.generated_kw = max(hour.generated_kw, min(wanted_kw, most_kw))


@inner_kernel
def _balance(rule: Struct, hour: Struct) -> None:
    """The battery takes up the difference as far as it can. The rest is short, or spilled."""
    supplied_kw = hour.generated_kw + hour.imported_kw
    deficit_kw, surplus_kw = max(hour.net_kw - supplied_kw, 0.0), max(supplied_kw - hour.net_kw, 0.0)
    hour.discharge_kw, hour.charge_kw = min(deficit_kw, hour.can_give_kw), min(surplus_kw, hour.can_take_kw)
    stored_kwh = hour.stored_kwh + hour.charge_kw * rule.charge_efficiency
    stored_kwh -= hour.discharge_kw * rule.kwh_per_kw_delivered
    hour.stored_kwh, hour.short_kw = min(max(stored_kwh, 0.0), hour.span_kwh), deficit_kw - hour.discharge_kw
    hour.spilled_kw = max(supplied_kw + hour.renewable_kw - hour.load_kw - hour.charge_kw, 0.0)


@inner_kernel
def _lose_load_without_former(hour: Struct) -> None:
    dark = needs_former(hour.battery_up, hour.grid_kw + hour.rating_kw, hour.load_kw)
    hour.short_kw = where(dark, hour.load_kw, hour.short_kw)
    hour.spilled_kw = where(dark, hour.renewable_kw, hour.spilled_kw)


@inner_kernel
def _decide_running_on(rule: Struct, hour: Struct) -> None:
    """Once a generator has run, one keeps running until an hour ends with enough charge."""
    begun = (hour.running_on > 0) | (hour.rating_kw > 0)
    hour.running_on = where(begun & (hour.stored_kwh < (rule.run_on_per_span - 1e-9) * hour.span_kwh), 1.0, 0.0)


@inner_kernel
def _count_blackouts(rule: Struct, groups: Struct, hour: Struct) -> None:
    """The expected number of trips in this hour that are not ridden through."""
    for index in range(rule.generators):
        group = groups[index]
        exposed = hour.rating_kw - group.rated_kw < hour.exposed_kw - ROUNDING_KW
        hour.blackouts += where(exposed, group.trips_per_h * load(group.running, hour.lane), 0.0)
