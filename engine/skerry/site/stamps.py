"""Finding the columns that tell the time, and reading each row's stamp as it is written."""

import re
from dataclasses import dataclass, field

import numpy as np

from skerry.arrays import Floats
from skerry.errors import InputError
from skerry.site.account import Log
from skerry.site.cells import Cells, fold
from skerry.site.dates import day_numbers, nominal_new_year, read_dates, read_times, split_stamps
from skerry.site.grid import STAMP
from skerry.site.kinds import LONGEST_YEARS
from skerry.site.numerals import read_numbers
from skerry.site.stretches import plateaus
from skerry.site.table import Table
from skerry.site.zones import DAY_S, HOUR_S, offset_in

_PARTS = {
    "year": r"year|year .* in yyyy|yr|yy|yyyy|jahr|annee|an|ano|anno|jaar",
    "month": r"month|mo|mon|mm|mn|monat|mois|mes|mese|maand",
    "day": r"day|dy|dd|d|tag|jour|dia|giorno|dag|day of (the )?month",
    "day of year": r"doy|jday|julian( ?day)?|day ?of ?(the )?year",
    "hour": r"(hours?|hr|hh|h|he|stunde|heure|hora|ora|uur)( ?(ending|end|beginning|of day|of (the )?year))?"
    r"|hh24|hhmm|hrmn|(settlement |trading |time )?(period|interval)o?|time|zeit|uhrzeit|[ecmp]st|lst|utc",
    "minute": r"minutes?|min|mi( format.*)?|mm|mn|minuto|minute of the hour ending",
}
_TIME_NAME = r"time|date|stamp|datum|zeit|fecha|^data$|heure|hora|epoch|unix|^(ts|dt|t|utc|start)$|yyyy"
_END_NAME = r"(?<![a-z])(end|ending|ende|he|bis|to|fin|hasta|until)(?![a-z])|hourending|endtime|enddate|intervalend"
_SPREADSHEET_DAYS_TO_1970 = 25569


@dataclass
class Stamps:
    seconds: Floats | None = None
    """Since 1970 on the file's own clock; NaN where unreadable. None if the file has no clock."""
    offset_h: Floats | None = None
    """From UTC, where the stamps carry it."""
    zone_h: float | None = None
    """From UTC, where the header names it."""
    at_end: bool | None = None
    dated: bool = True
    columns: set[int] = field(default_factory=set)
    local: bool = False
    """Whether the header calls the clock local, whatever the file's other clocks are."""


def find_stamps(table: Table, date_order: str | None, log: Log) -> Stamps:
    parts = _named_parts(table) or _unnamed_parts(table)
    dates, times = _stamp_columns(table, set(parts.values()))
    stamps = Stamps(columns={*parts.values(), *dates, *times})
    days = within = None
    if dates:
        days, within = _date_column(table, dates[0], date_order, stamps, log)
    elif "day of year" in parts or "day" in parts:
        _check_spoilt_parts(table, parts, log)
        days = _split_dates(table, parts, stamps)
    elif "month" in parts and len(table) <= 12 * LONGEST_YEARS:
        raise InputError(
            "It holds months, not days and hours. A series needs a reading at least every hour; to build one from "
            "monthly figures, use the site's synthetic_load, synthetic_wind or synthetic_sun."
        )
    if within is None and times:
        within = _time_column(table, times[0], split_stamps(table.column(times[0]))[1], stamps, dated=False)
    elif within is None and "hour" in parts:
        within = _hour_columns(table, parts, days, stamps, log)
    if within is not None:
        within = _with_half_of_day(table, within, stamps)
    if days is not None:
        stamps.seconds = days * DAY_S + (_spread_over_day(days, log) if within is None else within)
    elif within is not None:
        stamps.seconds, stamps.dated = _without_dates(within), False
    return stamps


def _plain_name(table: Table, index: int) -> str:
    return " ".join(re.sub(r"\(.*\)|\[.*\]|[\W_]", " ", fold(table.names[index])).split())


def _named_parts(table: Table) -> dict[str, int]:
    parts: dict[str, int] = {}
    for index in table.columns:
        name = _plain_name(table, index)
        name = "minute" if name in ("mm", "mn") and "hour" in parts and "day" not in parts else name
        part = next((part for part, names in _PARTS.items() if part not in parts and re.fullmatch(names, name)), None)
        if part and (part != "minute" or "hour" in parts):
            sample = table.sample(index)
            values = sample.loose_floats()
            whole = part == "hour" or sample.share(r"^\d+([.,]0+)?$|^[a-zà-ü]{3,9}$") > 0.9
            numeric = np.isfinite(values).mean() > 0.6 and np.nanmax(values) < (25000 if part == "hour" else 2300)
            counter = part == "hour" and name.startswith("hour") and np.isfinite(values).mean() > 0.6
            named_month = part == "month" and sample.share(r"^[a-zà-ü]{3,9}$") > 0.9
            if whole and (numeric or counter or named_month) and not (name == "d" and "month" not in parts):
                parts[part] = index
    if "day" in parts and "month" not in parts:
        weekday = np.nanmax(table.sample(parts["day"]).floats(), initial=0) <= 31 and len(table) > 31 * 24 * 6
        parts["weekday" if weekday else "day of year"] = parts.pop("day")
    return parts


def _unnamed_parts(table: Table) -> dict[str, int]:
    """Year, month, day, hour and perhaps minute, as the first columns of a table without a header."""
    if any(table.names) or len(table.names) < 5:
        return {}
    patterns = {"year": r"(19|20)\d\d", "month": "0?[1-9]|1[012]", "day": r"[0-3]?\d", "hour": r"[012]?\d"}
    if not all(table.sample(index).share(f"^({part})$") > 0.9 for index, part in enumerate(patterns.values())):
        return {}
    hours = table.opening(3).floats()
    minutes = len(table.names) > 5 and (np.diff(hours) == 0).mean() > 0.4 if len(hours) > 1 else False
    return {part: index for index, part in enumerate([*patterns, "minute"][: 4 + bool(minutes)])}


def _stamp_columns(table: Table, taken: set[int]) -> tuple[list[int], list[int]]:
    """The columns with dates and those with only times of day, each with the best first."""
    dates, times = {}, {}
    for index in table.columns:
        sample, name = table.sample(index), fold(table.names[index])
        late = bool(re.search(_END_NAME, name))
        if sample.share(STAMP) > 0.6:
            date, time = split_stamps(sample)
            variety = len(set(sample.texts())) > 1
            if date.has(r"\d").any() and not date.has(r"^(1899|1900|1904)-").any():
                timed = len(set(time.texts())) > 1
                dates[index] = (not variety, not timed, late)
            else:
                times[index] = (not variety, late, not time.filled().all())
        elif index not in taken and _numeric_stamp(sample, name, index):
            dates[index] = (len(set(sample.texts())) == 1, not sample.has(r"\d{10}|[.,]\d").any(), late)
    return sorted(dates, key=lambda index: dates[index]), sorted(times, key=lambda index: times[index])


def _numeric_stamp(sample: Cells, name: str, index: int) -> str | None:
    named = bool(re.search(_TIME_NAME, name))
    if not named and (name or index > 1):
        return None
    if _digits(sample).share(r"^(19|20)\d\d(0[1-9]|1[012])[0-3]\d([012]\d(\d\d){0,2})?$") > 0.9:
        return "compact"
    values = sample.loose_floats()
    values = values[np.isfinite(values)]
    if len(values) < max(2, len(sample) / 2) or not (named or (np.diff(values) > 0).all()):
        return None
    forms = {"serial": (15_000, 80_000), "seconds": (1e8, 5e9), "milliseconds": (1e11, 5e12)}
    return next((form for form, (low, high) in forms.items() if low < np.median(values) < high), None)


def _digits(cells: Cells) -> Cells:
    """A stamp such as 2024013113, from whichever way a spreadsheet wrote that number."""
    if cells.sample().share(r"^\d+$") == 1:
        return cells
    numbers = read_numbers(cells, "comma" if cells.sample().has(r"^\d+,\d+(e|$)|\.\d+\.").any() else "point").values
    return Cells.of(f"{number:.0f}" for number in numbers.tolist())


def _date_column(table: Table, index: int, order: str | None, stamps: Stamps, log: Log) -> tuple[Floats, Floats | None]:
    cells, sample = table.column(index), table.sample(index)
    form = None if sample.share(STAMP) > 0.6 else _numeric_stamp(sample, fold(table.names[index]), index)
    _read_name(table, index, stamps)
    if form in (None, "compact"):
        date, time = split_stamps(_digits(cells) if form else cells)
        if not date.filled().all() and not time.filled().any():
            # The date stands only on each day's first row.
            date = date.take(np.maximum.accumulate(np.arange(len(date)) * date.filled()))
        days, stamps.dated = read_dates(date, order, table.names[index], log)
        if len(time.distinct()[0]) == 1 and len(stamps.columns) > 1:
            return days, None
        within = _time_column(table, index, time, stamps, dated=True)
        return days, within if np.nanmax(within, initial=0) else None
    values = cells.loose_floats()
    if form == "serial":
        seconds = np.round((values - _SPREADSHEET_DAYS_TO_1970) * 1440) * 60
    else:
        seconds, stamps.zone_h = values / (1 if form == "seconds" else 1000), 0.0
    days, within = np.divmod(np.where(np.abs(seconds) < 7e9, seconds, np.nan), DAY_S)
    return days, within if np.nanmax(within, initial=0) else None


def _read_name(table: Table, index: int, stamps: Stamps) -> None:
    name = fold(" ".join([table.names[index], *table.below[index]]))
    if (zone_h := offset_in(name)) is not None:
        stamps.zone_h = zone_h
    stamps.local |= bool(re.search("lo[ck]al", name))
    if re.search(_END_NAME, name):
        stamps.at_end = True
    elif re.search("start|begin", name):
        stamps.at_end = False


def _time_column(table: Table, index: int, cells: Cells, stamps: Stamps, *, dated: bool) -> Floats:
    _read_name(table, index, stamps)
    seconds, offset_h = read_times(cells, dated=dated)
    if np.isfinite(offset_h).mean() > 0.5:
        stamps.offset_h, seconds = offset_h, np.where(np.isnan(offset_h), np.nan, seconds)
    if (seconds == DAY_S).any() and not (seconds == 0).any():
        stamps.at_end = True
    return seconds


def _part(table: Table, parts: dict[str, int], name: str) -> Floats:
    return table.column(parts[name]).loose_floats() if name in parts else np.full(len(table), np.nan)


def _check_spoilt_parts(table: Table, parts: dict[str, int], log: Log) -> None:
    """A year only labels the data; without its month, a day would be put in January."""
    for index in (index for index in table.columns if index not in parts.values()):
        name, first = _plain_name(table, index), table.opening(index)[0][:20]
        fault = f"The column {table.label(index)} cannot be read ({first!r})"
        if "month" not in parts and re.fullmatch("month|monat|mois|mese?|maand", name):
            raise InputError(f"{fault}. Write the months as numbers from 1 to 12.")
        if "year" not in parts and re.fullmatch(_PARTS["year"], name):
            log.note(f"Warning: {fault}, so the data was put in a nominal year. Write the years like 2024.")


def _with_half_of_day(table: Table, within: Floats, stamps: Stamps) -> Floats:
    """AM and PM may stand in a column of their own."""
    for index in table.columns:
        if table.sample(index).share(r"^[ap]\.?m\.?$") > 0.9 and np.nanmax(within, initial=0) < 13 * HOUR_S:
            stamps.columns.add(index)
            return np.asarray(within % (12 * HOUR_S) + 12 * HOUR_S * table.column(index).has("^p"))
    return within


def _split_dates(table: Table, parts: dict[str, int], stamps: Stamps) -> Floats:
    year, stamps.dated = _part(table, parts, "year"), "year" in parts
    if "day" not in parts:
        day, ones = _part(table, parts, "day of year"), np.ones(len(table))
        day = np.where(day <= 366, day - (np.nanmin(day, initial=1) > 0), np.nan)
        return day + (day_numbers(year, ones, ones) if stamps.dated else nominal_new_year(leap=(day == 365).any()))
    month = _part(table, parts, "month")
    if np.isnan(month).all():
        first_days, _ = read_dates(table.column(parts["month"]).replace("$", " 1"), None, "", Log())
        month = np.round((first_days - nominal_new_year(leap=False)) / 30.4) + 1
    return day_numbers(year, month, _part(table, parts, "day"))


def _hour_columns(table: Table, parts: dict[str, int], days: Floats | None, stamps: Stamps, log: Log) -> Floats | None:
    """Hours from 0 or from 1, hours and minutes as 2330, or numbered half or quarter hours."""
    _read_name(table, parts["hour"], stamps)
    hour, minute = _part(table, parts, "hour"), np.nan_to_num(_part(table, parts, "minute"))
    known = hour[np.isfinite(hour)]
    if not len(known):
        return None
    low, high = known.min(), np.quantile(known, 0.999, method="higher")
    if days is None and (np.diff(known) > 0).all() and high > 24:
        hourly = re.match("h[or]|h$|stunde|heure", _plain_name(table, parts["hour"])) and len(known) < 17_000
        return (hour - low) * HOUR_S if hourly else None
    if 2300 <= high <= 2400 and (known % 100 < 60).mean() > 0.99:
        stamps.at_end = stamps.at_end or (high == 2400 and low > 0) or None
        return hour // 100 * HOUR_S + hour % 100 * 60
    if high < 1:  # a spreadsheet's fractions of a day
        return np.round(hour * 1440) * 60
    per_day = next((count for count in (24, 48, 96, 144, 288) if high <= count * 25 / 24), None)
    if per_day is None:
        return (hour - low) % 24 * HOUR_S if days is not None and len(np.unique(known)) == len(known) else None
    step_s = DAY_S // per_day
    if low <= 0 or high < per_day:
        return np.where((hour >= 0) & (hour <= per_day), hour * step_s + minute * 60, np.nan)
    stamps.at_end = not minute.any() or minute.max() == 60
    if minute.any():
        return np.asarray((hour - 1) * HOUR_S + minute * 60)
    if days is not None and (steady := _across_clock_changes(days, hour, per_day, log)) is not None:
        return steady * step_s
    return np.where(hour <= per_day, hour * step_s, np.nan)


def _across_clock_changes(days: Floats, number: Floats, per_day: int, log: Log) -> Floats | None:
    """Periods counted from local midnight, on days of 23, 24 and 25 hours, renumbered to standard time."""
    starts, lengths = plateaus(days)
    if (
        not (np.diff(days[starts]) == 1).all()
        or not (number == np.arange(len(days)) - np.repeat(starts, lengths) + 1).all()
    ):
        return None
    excess_h = (lengths - per_day)[:-1] * 24 / per_day
    ahead_h = np.cumsum(np.append(0, excess_h))
    on_sundays = (days[starts[:-1]][excess_h != 0] % 7 == 3).all()
    if np.ptp(ahead_h) != 1 or not on_sundays:
        return None
    log.note("Its days of 23 and 25 hours follow daylight saving, and were put on standard time.")
    return np.asarray(number + np.repeat(ahead_h - ahead_h.max(), lengths) * per_day / 24)


def _spread_over_day(days: Floats, log: Log) -> Floats:
    """Where a date alone is repeated for each reading of the day, the rows' order gives the time."""
    starts, lengths = plateaus(days)
    if lengths[0] in (24, 48, 96, 144) and (lengths == lengths[0]).all() and (np.diff(days[starts]) > 0).all():
        log.note(f"It gives no time of day, so each date's {lengths[0]} rows were taken to run from midnight.")
        return np.asarray(np.arange(len(days)) % lengths[0] * (DAY_S / lengths[0]))
    if np.median(lengths) > 1:
        raise InputError("Its dates repeat, with no time of day that Skerry can read. Add a column such as 13:30.")
    return np.zeros(len(days))


def _without_dates(within: Floats) -> Floats:
    """Times of day alone: a new day begins whenever they start again."""
    known = np.flatnonzero(np.isfinite(within))
    day = np.zeros(len(within))
    day[known[1:]] = np.cumsum(np.diff(within[known]) < -DAY_S / 2)
    leap = day.max() == 365 or np.nanmax(within, initial=0) // DAY_S == 365
    return np.asarray((nominal_new_year(leap=leap) + day) * DAY_S + within)
