"""The working records of a kernel that runs the dispatch rule."""

import ctypes
from typing import Any, NamedTuple

import numpy as np

from skerry.compiled import inner_kernel
from skerry.reliability.dispatch.ledger import GROUP_LEDGER, LEDGER
from skerry.reliability.plant.bank import Bank
from skerry.reliability.plant.model import Plant
from skerry.reliability.records import GROUP, HOUR, LANES, Struct

_CACHE_LINE = 64


class Workspace(NamedTuple):
    """The records that one thread works on."""

    groups: Struct
    hours: Struct  # One HOUR.
    ledgers: Struct  # One LEDGER.
    group_ledgers: Struct


def workspace_of(plant: Plant) -> Workspace:
    groups = aligned_zeros(len(plant.groups), GROUP)
    groups[:] = plant.groups
    return Workspace(
        groups, aligned_zeros(1, HOUR), aligned_zeros(1, LEDGER), aligned_zeros(plant.generators, GROUP_LEDGER)
    )


def aligned_zeros(count: int, dtype: np.dtype[Any]) -> Struct:
    """An array that starts on a cache line. Vector instructions are slower on one that does not."""
    raw = np.zeros(count * dtype.itemsize + _CACHE_LINE, np.uint8)
    return np.ndarray(count, dtype, raw, -ctypes.addressof(ctypes.c_char.from_buffer(raw.data)) % _CACHE_LINE)


@inner_kernel
def install(bank: Bank, hour: Struct) -> None:
    """Give every lane this bank."""
    for i in range(LANES):
        hour.span_kwh[i], hour.charge_limit_kw[i] = bank.span_kwh, bank.charge_limit_kw
        hour.discharge_limit_kw[i], hour.start_kwh[i] = bank.discharge_limit_kw, bank.start_kwh
