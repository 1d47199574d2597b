"""The most charge that a battery can hold, whatever happens. docs/sizing-bounds.md gives the arguments."""

from typing import NamedTuple

import numpy as np

from skerry.arrays import Floats, Ints
from skerry.compiled import kernel

BINS = 2048

_EXPOSED_KW = 1e-4  # Less than this may be rounding, for which no unit starts.
_SLACK_KW = 1e-7  # Rounding must never lift a residual into the bin above.


class Storage(NamedTuple):
    span_kwh: float
    charge_kw: float
    discharge_kw: float
    charge_efficiency: float
    discharge_efficiency: float
    kept_kwh: float = 0.0  # The part of the span that is kept for outages.


class Service(NamedTuple):
    """The battery's outages: each hour's chances, or less."""

    in_service: Floats
    stays: Floats  # That a bank in service still is an hour later.
    out: Floats


class Envelope(NamedTuple):
    """The most charge in each hour, and the chance that the bank is in service and holds no more."""

    stored_kwh: Floats
    held: Floats


class Hours(NamedTuple):
    load_kw: Floats
    firm_kw: Floats  # The load that cannot be curtailed.
    stressed_kw: Floats  # The load plus its reserve. Empty if there is none.
    trusted: float  # The share of the renewable output that the reserve relies on.
    leads: Floats  # 1 where the battery goes ahead of the grid and the generators, else 0.
    goes_first: Floats  # The same, unless generators that run then take all the load or charge the battery.
    alone: Floats  # 1 where no other source runs while the battery suffices.
    grid_kw: Floats
    spare_kw: float  # The least rating that runs beyond the exposed load, as reserve for the largest unit.
    forms_grid: bool


class Sources(NamedTuple):
    """The outage states of the turbines, the PV and the grid. In the first, everything is in service."""

    renewable_kw: Floats  # [state, hour]
    grid_up: Floats
    probability: Floats


class Supply(NamedTuple):
    """All that serves the load beside the generators."""

    bank: Storage
    service: Service
    envelope: Envelope
    hours: Hours
    sources: Sources


class Parts(NamedTuple):
    """A part is the hours of one weather year, or of none, in which the generators are in one condition."""

    of_hour: Ints
    condition: Ints


@kernel
def charge_after(bank: Storage, stored_kwh: float, deficit_kw: float) -> float:
    """The charge after the bank has taken up a deficit or a surplus as far as it can."""
    if deficit_kw > 0:
        return max(stored_kwh - min(deficit_kw, bank.discharge_kw) * (1 / bank.discharge_efficiency), 0.0)
    return min(stored_kwh + min(-deficit_kw, bank.charge_kw) * bank.charge_efficiency, bank.span_kwh)


@kernel
def _most_after(bank: Storage, most_kwh: float, least_net_kw: float, helped_kw: float, alone: float) -> float:
    """The most charge that can follow any charge up to `most_kwh`."""
    if not alone:
        return max(charge_after(bank, most_kwh, least_net_kw - helped_kw), bank.kept_kwh)
    # Help comes only with a deficit that the bank cannot cover, or to refill the kept charge.
    uncovered_kw = max(least_net_kw, can_give_kw(bank, most_kwh - bank.kept_kwh))
    after_kwh = max(charge_after(bank, most_kwh, least_net_kw), charge_after(bank, most_kwh, uncovered_kw - helped_kw))
    if bank.kept_kwh > 0:
        return max(after_kwh, charge_after(bank, bank.kept_kwh, min(least_net_kw - helped_kw, 0.0)))
    return after_kwh


@kernel
def most_charge(bank: Storage, service: Service, least_net_kw: Floats, helped_kw: Floats, alone: Floats) -> Envelope:
    """`helped_kw` is the most that other sources add. Where `alone` is 1, they add nothing while the bank suffices.

    A bank that has been out may have kept more, so a second run starts full: once the two meet, whatever happened
    before its start no longer matters.
    """
    stored_kwh, held = np.empty(len(least_net_kw)), np.empty(len(least_net_kw))
    envelope_kwh = from_full_kwh = bank.span_kwh
    up_since_met = up_since_start = service.in_service[0]
    for now in range(len(least_net_kw)):
        if from_full_kwh <= envelope_kwh:
            up_since_met, up_since_start, from_full_kwh = up_since_start, service.in_service[now], bank.span_kwh
        stored_kwh[now], held[now] = envelope_kwh, up_since_met
        envelope_kwh = _most_after(bank, envelope_kwh, least_net_kw[now], helped_kw[now], alone[now])
        from_full_kwh = _most_after(bank, from_full_kwh, least_net_kw[now], helped_kw[now], alone[now])
        up_since_met *= service.stays[now]
        up_since_start *= service.stays[now]
    return Envelope(stored_kwh, held)


@kernel
def supply_of(design: Floats, service: Service, hours: Hours, sources: Sources) -> Supply:
    """`design` has a Storage's fields, the generators' rating in all, and the part that a minimum load can force."""
    bank = Storage(design[0], design[1], design[2], design[3], design[4], design[5])
    all_kw, forced_kw, renewable_kw = design[6], design[7], sources.renewable_kw[0]
    if not bank.span_kwh:
        service = Service(np.ones(len(renewable_kw)), np.ones(len(renewable_kw)), np.zeros(len(renewable_kw)))
    helped_kw = np.empty(len(renewable_kw))
    for now in range(len(helped_kw)):
        own_kw = forced_kw if hours.goes_first[now] else all_kw
        helped_kw[now] = hours.grid_kw[now] + own_kw if forced_kw or not hours.goes_first[now] else 0.0
    most = most_charge(bank, service, hours.load_kw - renewable_kw, helped_kw, hours.alone)
    return Supply(bank, service, most, hours, sources)


@kernel
def renewable_output(up: Floats, counts: Ints, away: Ints, unit_kw: Floats) -> Floats:
    """[state, hour], from the units in service, [state, group], and those that windows take, [group, hour]."""
    output_kw = np.zeros((len(up), unit_kw.shape[1]))
    for state in range(len(up)):
        for group in range(len(unit_kw)):
            for now in range(unit_kw.shape[1]):
                present = max(counts[group] - away[group, now], 0)
                output_kw[state, now] += min(up[state, group], present) * unit_kw[group, now]
    return output_kw


@kernel
def can_give_kw(bank: Storage, stored_kwh: float) -> float:
    return min(bank.discharge_kw, max(stored_kwh, 0.0) * bank.discharge_efficiency)


@kernel
def _with_spare_kw(need_kw: float, exposed_kw: float, spare_kw: float) -> float:
    return max(need_kw, exposed_kw + spare_kw) if spare_kw > 0 and exposed_kw > _EXPOSED_KW else need_kw


@kernel
def least_to_start_kw(bank: Storage, hours: Hours, renewable_kw: Floats, stored_kwh: Floats) -> Floats:
    """The power that generators are started for in each hour, with the grid and all the renewables in service."""
    power_kw = np.empty(len(stored_kwh))
    for now in range(len(stored_kwh)):
        first_kw = hours.leads[now] * can_give_kw(bank, stored_kwh[now] - bank.kept_kwh)
        firm_kw = can_give_kw(bank, stored_kwh[now]) + hours.grid_kw[now]
        need_kw = hours.load_kw[now] - renewable_kw[now] - first_kw - hours.grid_kw[now]
        power_kw[now] = _with_spare_kw(need_kw, hours.firm_kw[now] - renewable_kw[now] - firm_kw, hours.spare_kw)
        if len(hours.stressed_kw):
            power_kw[now] = max(power_kw[now], hours.stressed_kw[now] - hours.trusted * renewable_kw[now] - firm_kw)
    return power_kw


@kernel
def _exposed_histogram(supply: Supply, part: Ints, bin_kw: float) -> Floats:
    """[part of the series, bin]: the hours for which generators must carry so much load or lose it, rounded down."""
    bank, service, envelope, hours, sources = supply
    histogram, per_kw, full_kw = np.zeros((part.max() + 1, BINS)), 1 / bin_kw, can_give_kw(bank, bank.span_kwh)
    for now in range(len(part)):
        # The bank is held to its envelope, or is out, or may be full.
        held, out, own = envelope.held[now], service.out[now], np.uint64(part[now])
        cases = (held, can_give_kw(bank, envelope.stored_kwh[now])), (out, 0.0), (max(1 - out - held, 0.0), full_kw)
        for state in range(len(sources.probability)):
            net_kw = hours.firm_kw[now] - sources.renewable_kw[state, now] - sources.grid_up[state] * hours.grid_kw[now]
            for chance, battery_kw in cases:
                if net_kw > battery_kw:
                    place = np.uint64(min(max((net_kw - battery_kw - _SLACK_KW) * per_kw, 0.0), BINS - 1.0))
                    histogram[own, place] += chance * sources.probability[state]
    return histogram


@kernel
def expected_loss(
    designs: Floats, losses: Floats, service: Service, hours: Hours, sources: Sources, parts: Parts, bin_kw: float
) -> Floats:
    """[design, part, floor]. `losses` is [design, condition, floor, bin]: what its generators lose of that load."""
    sums, histogram = np.zeros((len(designs), len(parts.condition), losses.shape[2])), np.zeros((0, BINS))
    for index in range(len(designs)):
        if index == 0 or (designs[index] != designs[index - 1]).any():
            histogram = _exposed_histogram(supply_of(designs[index], service, hours, sources), parts.of_hour, bin_kw)
        for part in range(len(histogram)):
            for floor in range(losses.shape[2]):
                sums[index, part, floor] = (histogram[part] * losses[index, parts.condition[part], floor]).sum()
    return sums
