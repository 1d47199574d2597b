"""The stages of the dispatch rule that choose which generators run.

They start from the power (`to_start_kw`) and the number of units (`to_start_units`) that must run, and leave each
group's `running`, with the `rating_kw` and `min_loading` of the whole set.
"""

from skerry.compiled import inner_kernel
from skerry.reliability.records import ROUNDING_KW, UNLIMITED, Struct
from skerry.vectors import Vector, ceil, filled, load, store, where

_TIE = 1e-12  # A set must be cheaper by more than this share to replace one found earlier.


@inner_kernel
def commit_as_listed(rule: Struct, groups: Struct, hour: Struct) -> None:
    """As few units as will do, taken in the order listed."""
    for index in range(rule.generators):
        group = groups[index]
        for_power = ceil((hour.to_start_kw - hour.rating_kw - ROUNDING_KW / 2) * group.units_per_kw)
        running = min(max(for_power, hour.to_start_units), load(group.up, hour.lane))
        store(group.running, hour.lane, running)
        _put_on_line(group, hour, running)
        hour.to_start_units = max(hour.to_start_units - running, 0.0)
    if rule.reserves_largest:
        _reserve_for_largest(rule, groups, hour)


@inner_kernel
def commit_cheapest(rule: Struct, groups: Struct, hour: Struct) -> None:
    """Try every set of units. Where none meets the need and the reserve, all that are in service run."""
    hour.least_cost = UNLIMITED
    for index in range(rule.generators):
        groups[index].in_set = 0.0
    more = True
    while more:
        _try_set(rule, groups, hour)
        more = _next_set(rule, groups)
    hour.need_kw, hour.imported_kw = hour.least_cost_kw, hour.least_cost_import_kw
    for index in range(rule.generators):
        _put_on_line(groups[index], hour, load(groups[index].running, hour.lane))


@inner_kernel
def _put_on_line(group: Struct, hour: Struct, units: Vector) -> None:
    """Units share load by rating, so the one with the highest minimum sets it for all."""
    hour.rating_kw += units * group.rated_kw
    hour.min_loading = max(hour.min_loading, min(units, group.min_load))


@inner_kernel
def _reserve_for_largest(rule: Struct, groups: Struct, hour: Struct) -> None:
    """Go on down the list until the running units could lose the largest of them."""
    largest_kw = filled(0.0)
    for index in range(rule.generators):
        group = groups[index]
        running, lacking_kw = load(group.running, hour.lane), hour.exposed_kw - ROUNDING_KW / 2 - hour.rating_kw
        largest_kw = max(largest_kw, where(running > 0, group.rated_kw, 0.0))
        more = ceil((lacking_kw + max(largest_kw, group.rated_kw)) * group.units_per_kw)
        more = min(more, load(group.up, hour.lane) - running)
        more = where((lacking_kw + largest_kw > 0) & (largest_kw > 0), more, 0.0)
        store(group.running, hour.lane, running + more)
        _put_on_line(group, hour, more)
        largest_kw = max(largest_kw, where(more > 0, group.rated_kw, 0.0))


@inner_kernel
def _next_set(rule: Struct, groups: Struct) -> bool:
    """Count on like an odometer, the first group fastest, so that of equal sets the one listed first wins."""
    for index in range(rule.generators):
        group = groups[index]
        group.in_set = group.in_set + 1 if group.in_set < group.count else 0.0
        if group.in_set:
            return True
    return False


@inner_kernel
def _try_set(rule: Struct, groups: Struct, hour: Struct) -> None:
    """Let the set in the groups' `in_set` run wherever it is possible, and the cheapest so far."""
    rating_kw, largest_kw, units, min_load, fixed_cost, full_load_cost = 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
    to_spare = filled(0.0)
    for index in range(rule.generators):
        group = groups[index]
        if group.in_set:
            rating_kw, units = rating_kw + group.in_set * group.rated_kw, units + group.in_set
            largest_kw, min_load = max(largest_kw, group.rated_kw), max(min_load, group.min_load)
            fixed_cost += group.in_set * group.cost_per_h
            full_load_cost += group.in_set * group.rated_kw * group.cost_per_kwh
            to_spare = min(to_spare, load(group.up, hour.lane) - group.in_set)
    per_kwh, price = full_load_cost / max(rating_kw, ROUNDING_KW), rule.grid_price
    backed_kw = rating_kw - largest_kw if rule.reserves_largest and units else UNLIMITED
    enough = (rating_kw >= hour.to_start_kw - ROUNDING_KW / 2) & (units >= hour.to_start_units)
    enough = enough & (backed_kw >= hour.exposed_kw - ROUNDING_KW / 2)
    possible = (enough | (rating_kw >= hour.in_service_kw - ROUNDING_KW)) & (to_spare == 0)

    # The grid has gone first so far. The generators go before it if that is cheaper, and take all that they can.
    ahead_kw = max(min(hour.asked_kw, hour.ceiling_kw), hour.need_kw)
    goes_first = (rating_kw >= ahead_kw - ROUNDING_KW / 2) & (per_kwh < price)
    need_kw = where(goes_first, ahead_kw, hour.need_kw)
    imported_kw = where(goes_first, min(hour.imported_kw, max(hour.asked_kw - ahead_kw, 0.0)), hour.imported_kw)
    output_kw = max(need_kw, min_load * rating_kw)
    cost = fixed_cost + per_kwh * output_kw + price * min(imported_kw, max(hour.asked_kw - output_kw, 0.0))

    wins = possible & (cost < hour.least_cost * (1 - _TIE))
    hour.least_cost, hour.least_cost_kw = where(wins, cost, hour.least_cost), where(wins, need_kw, hour.least_cost_kw)
    hour.least_cost_import_kw = where(wins, imported_kw, hour.least_cost_import_kw)
    for index in range(rule.generators):
        group = groups[index]
        store(group.running, hour.lane, where(wins, group.in_set, load(group.running, hour.lane)))
