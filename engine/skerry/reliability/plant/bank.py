"""The battery as a whole."""

from typing import NamedTuple

import numpy as np

from skerry.reliability.records import UNLIMITED
from skerry.site.cache import by_identity
from skerry.study.equipment import Battery
from skerry.study.model import Study

NO_BATTERY = Battery(count=0, capacity_kwh=1)


class Bank(NamedTuple):
    """The charge is counted from soc_min."""

    span_kwh: float = 0.0
    charge_limit_kw: float = 0.0
    discharge_limit_kw: float = 0.0
    start_kwh: float = 0.0


BANK = np.dtype([(name, "f8") for name in Bank._fields])


@by_identity
def bank_of(study: Study) -> Bank:
    """It starts empty unless soc_initial says otherwise."""
    battery = study.battery or NO_BATTERY
    converter_kw = study.converter.count * study.converter.rated_kw if study.converter else UNLIMITED
    charge_kw, discharge_kw = (
        min(UNLIMITED if limit is None else limit * battery.count, converter_kw)
        for limit in (battery.charge_kw, battery.discharge_kw)
    )
    capacity_kwh = battery.count * battery.capacity_kwh if charge_kw or discharge_kw else 0.0
    start = battery.soc_min if battery.soc_initial is None else battery.soc_initial
    span_kwh, start_kwh = (capacity_kwh * (soc - battery.soc_min) for soc in (battery.soc_max, start))
    return Bank(*map(float, (span_kwh, charge_kw, discharge_kw, start_kwh)))


def has_storage(study: Study) -> bool:
    return bank_of(study).span_kwh > 0


def sustained_kw(study: Study, hours: float) -> float:
    """The power that a full battery can give for so long."""
    bank, battery = bank_of(study), study.battery or NO_BATTERY
    return min(bank.discharge_limit_kw, bank.span_kwh * battery.discharge_efficiency / hours)
