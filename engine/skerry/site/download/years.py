"""One local year of weather: from the cache or the service, in Skerry's units, and with its missing hours counted."""

import datetime as dt
import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from skerry.arrays import Floats, Ints
from skerry.errors import InputError
from skerry.site.download import kept_replies
from skerry.site.download.client import Answer, Client, Tell
from skerry.site.download.replies import BrokenReply, Reply, read_reply
from skerry.site.download.services import Variable, WeatherService
from skerry.site.hourly.gaps import as_time, filled, first_hour
from skerry.site.inspection import counted
from skerry.site.kinds import QUANTITIES, Kind

MOST_MISSING_H = 15
"""As many hours as a time zone can push past the end of a service's record, or into a year that it lacks."""

# The factor and the offset that give Skerry's unit. Both services can send other units than those asked for.
_UNITS: dict[Kind, dict[str, tuple[float, float]]] = {
    "irradiance": dict.fromkeys(("w/m2", "wh/m2"), (1, 0))
    | dict.fromkeys(("mj/hr", "mj/m2/hr", "mj/m2"), (1e6 / 3600, 0))
    | {"kw-hr/m2": (1000, 0)},
    "temperature": {"c": (1, 0), "f": (5 / 9, -160 / 9), "k": (1, -273.15)},
    "wind_speed": {"m/s": (1, 0), "ms": (1, 0), "km/h": (1 / 3.6, 0), "kn": (1852 / 3600, 0)}
    | dict.fromkeys(("mph", "mp/h"), (0.44704, 0)),
}
# A value outside these is a code for a missing one, whatever code the reply declares.
_POSSIBLE: dict[Kind, tuple[float, float]] = {
    "irradiance": (-5, 2000),
    "temperature": (-95, 65),
    "wind_speed": (0, 120),
}


@dataclass(frozen=True)
class Year:
    table: pd.DataFrame
    """A column for each of the service's variables, by local standard time, with NaN where a value is missing."""
    reply: Reply
    answer: Answer

    @property
    def missing_h(self) -> int:
        return int(self.table.isna().any(axis=1).sum())

    def fault(self, service: WeatherService) -> str | None:
        """Why the year is not complete, if it is not."""
        if self.missing_h <= MOST_MISSING_H:
            return None
        lacking = [one for one in service.variables if self.table[one.code].isna().any()]
        names = " and ".join(dict.fromkeys(QUANTITIES[one.kind].label for one in lacking))
        if absent := [one.code for one in lacking if one.code not in self.reply.table]:
            return f"the reply has no {' or '.join(absent)}, so it lacks the {names}"
        return f"it lacks {counted(self.missing_h, 'hour')} of {names}"

    def completed(self, service: WeatherService) -> pd.DataFrame:
        columns = {
            f"{one.label} ({QUANTITIES[one.kind].unit})": filled(self.table[one.code].to_numpy(), one.kind)
            for one in service.variables
        }
        return pd.DataFrame(columns, self.table.index)


def fetch_year(client: Client, latitude: float, longitude: float, utc_offset_h: float, year: int, tell: Tell) -> Year:
    service = client.service
    hours = np.arange(first_hour(year), first_hour(year + 1))
    needed = np.arange(
        math.floor(hours[0] - utc_offset_h),
        math.ceil(hours[-1] - utc_offset_h) + 1 + max(one.stamp_h for one in service.variables),
    )
    needed = needed[(needed >= first_hour(service.first_year)) & (as_time(needed).date <= dt.date.today())]
    first, last = as_time(needed[[0, -1]]).date
    query = {"latitude": f"{latitude:.4f}", "longitude": f"{longitude:.4f}"}
    query |= service.query(",".join(one.code for one in service.variables), first, last)

    def year_of(answer: Answer, reply: Reply) -> Year:
        columns = {one.code: _local(service, reply, one, hours, utc_offset_h) for one in service.variables}
        return Year(pd.DataFrame(columns, as_time(hours)), reply, answer)

    if answer := kept_replies.recall(client.url, query):
        with suppress(BrokenReply):
            return year_of(answer, read_reply(service.reader, answer.text))
    answer, reply = client.ask(query, tell)
    if not np.isin(needed, reply.table.index).all():
        # It was cut short between two rows, or the record ends there. Only the second happens twice.
        answer, reply = client.ask(query, tell)
    fetched = year_of(answer, reply)
    if all(np.isfinite(_values(service, reply, one, needed)).all() for one in service.variables):
        kept_replies.keep(client.url, query, answer)
    return fetched


def _local(service: WeatherService, reply: Reply, variable: Variable, hours: Ints, utc_offset_h: float) -> Floats:
    """The values of these local hours. In a zone such as UTC+5:30, each of them overlaps two of the service's.

    The sun's energy is then shared between the two. The wind is not, as that would flatten its gales and calms.
    """
    before, share = hours + math.floor(-utc_offset_h) + variable.stamp_h, -utc_offset_h % 1
    if variable.kind != "irradiance" or not share:
        return _values(service, reply, variable, before + (share > 0.5))
    earlier, later = (_values(service, reply, variable, before + step) for step in (0, 1))
    return np.asarray((1 - share) * earlier + share * later)


def _values(service: WeatherService, reply: Reply, variable: Variable, stamps: Ints) -> Floats:
    if variable.code not in reply.table:
        return np.full(len(stamps), np.nan)
    unit = str(reply.units.get(variable.code, ""))
    plain = unit.lower().replace("²", "2").translate(str.maketrans("", "", "°^ "))
    values = reply.table[variable.code].reindex(stamps).to_numpy()
    if plain and plain not in _UNITS[variable.kind] and not np.isnan(values).all():
        raise InputError(
            f'{service.name} sent {variable.code} in "{unit:.30}", which Skerry does not know as a unit of '
            f"{QUANTITIES[variable.kind].label}. Choose the other service, or upload a weather file."
        )
    (factor, offset), (low, high) = _UNITS[variable.kind].get(plain, (1, 0)), _POSSIBLE[variable.kind]
    values = values * factor + offset
    values = np.where((values >= low) & (values <= high), values, np.nan)
    return values.clip(min=0) if variable.kind == "irradiance" else values
