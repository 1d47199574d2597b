"""Many loggers and inverters write nothing in the dark. Such nights are zero, not gaps.

The readings themselves show when it is dark, so this needs neither the position nor the time zone.
"""

import numpy as np
import pandas as pd

from skerry.arrays import Floats, Ints
from skerry.site.notation.cells import Mask
from skerry.site.notation.runs import runs
from skerry.site.notation.zones import DAY_S, HOUR_S
from skerry.site.sun import daily_peak
from skerry.site.timeline import Timeline

_LIT, _DIM, _POLAR = 0.01, 0.1, 0.05
"""Shares of the highest reading: the least light, the most in a dark morning, and the most beside a polar night."""
_BRIGHTEST_EDGE = 0.6
"""Of the day's peak. Days that start or end brighter than this were cut short by the logger, not by the night."""
_DAYS_COMPARED = 15
_LATEST_DAWN_S = 1.5 * HOUR_S


def with_dark_nights(timeline: Timeline, step_s: int) -> tuple[Timeline, float]:
    """The timeline with zeros wherever it had no reading in the dark, and the hours that those zeros cover."""
    known, hours = timeline.known(), timeline.hours()
    edges = np.column_stack(
        [
            np.append(timeline.start[0], np.maximum.accumulate(known.start + known.duration)),
            np.append(known.start, timeline.start[-1] + timeline.duration[-1]),
        ]
    )
    holes = edges[edges[:, 1] > edges[:, 0]]
    if not len(holes) or not known.values.any():
        return timeline, 0.0
    nights = _nights(known, int(hours[0]) * HOUR_S, int(hours[-1] + 1) * HOUR_S)
    # Only a file of hourly readings gets hourly zeros, since those stay whole in a change of zone.
    piece_s = HOUR_S if step_s == HOUR_S else HOUR_S // 4
    cuts = np.unique(np.concatenate([holes.ravel(), nights.ravel(), np.arange(holes[0, 0], holes[-1, 1], piece_s)]))
    dark = _within(cuts[:-1], holes) & _within(cuts[:-1], nights)
    start, duration = cuts[:-1][dark], np.diff(cuts)[dark]
    if not len(start):
        return timeline, 0.0
    # The rows without a reading stay, so that the series spans the same hours as the file's others.
    order = np.argsort(np.concatenate([start, timeline.start]), kind="stable")
    whole = Timeline(
        np.append(start, timeline.start)[order],
        np.append(duration, timeline.duration)[order],
        np.append(np.zeros(len(start)), timeline.values)[order],
    )
    return whole, float(duration.sum() / HOUR_S)


def _within(moments: Ints, spans: Ints) -> Mask:
    """`spans` has a start and a stop in each row, and its rows do not overlap."""
    return np.asarray(np.searchsorted(np.sort(spans.ravel()), moments, side="right") % 2 == 1)


def _nights(known: Timeline, first_s: int, stop_s: int) -> Ints:
    """The dark stretches, with a start and a stop in each row. A day unread by daylight stays a gap as a whole."""
    peak = np.quantile(known.values[known.values > 0], 0.99)
    noon_h, strength = daily_peak((known.start + known.duration / 2) % DAY_S / HOUR_S, known.values)
    midnight_s = first_s - (first_s - round(noon_h - 12) * HOUR_S) % DAY_S
    count = (stop_s - 1 - midnight_s) // DAY_S + 1
    day, since_s = np.divmod(known.start - midnight_s, DAY_S)
    table = pd.DataFrame({"start": since_s, "stop": since_s + known.duration, "value": known.values}, day)
    days = (
        table[known.values > _LIT * peak]
        .groupby(level=0)
        .agg(dawn=("start", "min"), dusk=("stop", "max"), first=("value", "first"), last=("value", "last"))
        .reindex(range(count))
    )
    highest = table["value"].groupby(level=0).max().reindex(range(count))
    if strength < 0.3 or not max((days[edge] / highest).median() for edge in ("first", "last")) < _BRIGHTEST_EDGE:
        return np.zeros((0, 2), dtype=np.int64)
    dawn = _edge(days["dawn"], days["first"] < _DIM * peak)
    dusk = DAY_S - _edge(DAY_S - days["dusk"], days["last"] < _DIM * peak)
    by_day = (since_s >= dawn[day]) & (since_s < dusk[day])
    unread = np.bincount(day[by_day], minlength=count) == 0
    # The file may start after the last light of a day, or end before the first.
    beyond = np.array([first_s - midnight_s >= dusk[0], (stop_s - 1 - midnight_s) % DAY_S < dawn[-1]])
    unread[[0, -1]] &= ~beyond | unread[[min(1, count - 1), max(count - 2, 0)]]
    dawn[unread], dusk[unread] = 0, DAY_S
    polar = _polar_nights(highest.to_numpy(), midnight_s, (days["dusk"] - days["dawn"]).to_numpy(), peak)
    dawn[polar] = dusk[polar] = 0
    day_s = midnight_s + DAY_S * np.arange(count)
    return np.column_stack([day_s, day_s + dawn, day_s + np.maximum(dawn, dusk), day_s + DAY_S]).reshape(-1, 2)


def _edge(dark_s: "pd.Series[float]", dim: "pd.Series[bool]") -> Ints:
    """How long each day is dark, from one of its midnights. Where the light comes late and bright, rows are missing."""
    usual_s = dark_s.rolling(_DAYS_COMPARED, center=True, min_periods=1).quantile(0.5, interpolation="lower")
    usual_s = usual_s.ffill().bfill()
    own = (dark_s <= usual_s + _LATEST_DAWN_S) | (dim & (dark_s <= DAY_S / 2))
    return np.array(dark_s.where(own, usual_s), dtype=np.int64)


def _polar_nights(highest: Floats, first_s: int, daylight_s: Floats, peak: float) -> Mask:
    """Days without light around a solstice, which the days beside them lead into by growing very short and dim."""
    polar = np.zeros(len(highest), dtype=bool)
    for start, stop in runs(np.isnan(daylight_s)):
        beside = np.r_[max(start - 3, 0) : start, stop : min(stop + 3, len(highest))]
        from_solstice_days = (first_s / DAY_S + (start + stop) / 2 + 10 + 91.3) % 182.62 - 91.3
        fading = np.nanmax(daylight_s[beside], initial=0) <= 4 * HOUR_S or (
            np.nanmax(daylight_s[beside]) <= 6 * HOUR_S and np.nanmax(highest[beside]) <= _POLAR * peak
        )
        polar[start:stop] = fading and abs(from_solstice_days) <= 50 and stop - start <= 183
    return polar
