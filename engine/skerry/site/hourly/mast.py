"""Corrects a long wind record with a short mast: measure-correlate-predict by variance ratio (Rogers et al. 2005)."""

from dataclasses import replace

import numpy as np
import pandas as pd

from skerry.arrays import HOURS_PER_YEAR
from skerry.errors import InputError
from skerry.site.hourly.alignment import AlignedSeries, Key, by_key
from skerry.site.hourly.gaps import as_time
from skerry.site.hourly.sequences import Segment, name_of
from skerry.site.hourly.zone_shift import note_shift, on_site_clock, shift_of
from skerry.site.inspection import Log, counted
from skerry.site.series import WindCorrection

_LEAST_OVERLAP_H = 24
_SHORT_OVERLAP_H = HOURS_PER_YEAR // 2
_LOW_CORRELATION = 0.7
_LEAST_SHARE_OF_AN_HOUR = 0.5
_LEAST_SPREAD_MS = 1e-6
_LAGS_H = range(-14, 15)
_TELLING_GAIN = 0.03
"""In correlation. A model's wind often runs an hour early or late, which gains less than this."""


def fit_mast(
    record: list[Segment], mast: list[Segment], utc_offset_h: float | None, log: Log
) -> dict[Key, WindCorrection]:
    """A correction for each height of the mast, so that the result keeps the shear that the mast measured."""
    names = name_of(record), name_of(mast)
    for segment in (*record, *mast):
        if not segment.inspection.dated:
            raise InputError(
                f"{names[1]} cannot correct {names[0]}: {segment.name} is a typical year, or has no dates. "
                "Both must cover the same real hours."
            )
    for segment in mast:
        note_shift(segment, utc_offset_h, log)
    record_ms, winds_ms = _measured(record, utc_offset_h)["wind_speed"], _measured(mast, utc_offset_h)
    main = _fitted(record_ms, mast_ms := winds_ms.pop("wind_speed"), *names)
    _note_fit(main, log)
    if len(mast_ms) > 1.5 * len(record_ms):
        log.note(
            f"Warning: {names[1]} is longer than {names[0]}, which it corrects. Give corrects_wind to the shorter."
        )
    _check_clocks(main, record_ms, mast_ms, log)
    fits: dict[Key, WindCorrection] = {"wind_speed": main}
    for key, wind_ms in winds_ms.items():
        try:
            fits[key] = _fitted(record_ms, wind_ms, *names)
        except InputError:
            log.note(f"{names[1]}: the wind at {key} m is not used, as it has too few readings that vary.")
    return fits


def corrected(group: AlignedSeries, fits: dict[Key, WindCorrection]) -> AlignedSeries:
    """If the group has the long record, a copy with the wind at the mast's heights in its place."""
    if (record_ms := group.series.get("wind_speed")) is None:
        return group
    return replace(group, series=group.series | {key: fit.applied_to(record_ms) for key, fit in fits.items()})


def _measured(segments: list[Segment], utc_offset_h: float | None) -> "dict[Key, pd.Series[float]]":
    """The wind at each height, in those of the site's hours that have readings. No gap is filled."""
    parts: dict[Key, list[pd.DataFrame]] = {}
    for segment in segments:
        for key, series in by_key(segment).items():
            timeline = on_site_clock(series, shift_of(segment.inspection, utc_offset_h))
            means, share = timeline.hourly_means(hours := timeline.hours())
            parts.setdefault(key, []).append(pd.DataFrame({"total": means * share, "share": share}, as_time(hours)))
    sums = {key: pd.concat(frames).groupby(level=0).sum() for key, frames in parts.items()}
    full = {key: hours[hours["share"].round(6) >= _LEAST_SHARE_OF_AN_HOUR] for key, hours in sums.items()}
    return {key: hours["total"] / hours["share"] for key, hours in full.items()}


def _fitted(record_ms: "pd.Series[float]", mast_ms: "pd.Series[float]", record: str, mast: str) -> WindCorrection:
    shared = record_ms.align(mast_ms, join="inner")
    if len(shared[0]) < _LEAST_OVERLAP_H:
        raise InputError(
            f"{mast} ({_span(mast_ms)}) cannot correct {record} ({_span(record_ms)}): they share "
            f"{counted(len(shared[0]), 'hour')} of readings. Get a long record that includes the mast's dates."
        )
    for name, values in zip((record, mast), shared, strict=True):
        if values.std() < _LEAST_SPREAD_MS:
            raise InputError(
                f"{mast} cannot correct {record}: the wind of {name} is {values.iloc[0]:.3g} m/s in every hour that "
                "they share. Check that the right column is read, and that its sensor worked."
            )
    return WindCorrection(record, mast, pd.DatetimeIndex(shared[0].index), *(one.to_numpy() for one in shared))


def _span(wind_ms: "pd.Series[float]") -> str:
    return f"{wind_ms.index[0]:%Y-%m-%d} to {wind_ms.index[-1]:%Y-%m-%d}" if len(wind_ms) else "no whole hour"


def _note_fit(fit: WindCorrection, log: Log) -> None:
    log.note(
        f"The wind of {fit.record} is corrected with {fit.mast} by variance ratio, and is then at the mast's height. "
        f"They share {fit.overlap_h:,} hours, from {fit.time[0]:%Y-%m-%d} to {fit.time[-1]:%Y-%m-%d}, with a "
        f"correlation of {fit.correlation:.2f}. The slope is {fit.slope:.3f}, and the offset {fit.offset_ms:.2f} m/s."
    )
    if fit.overlap_h < _SHORT_OVERLAP_H:
        log.note(
            f"Warning: the wind's correction rests on {counted(fit.overlap_h // 24, 'day')} of {fit.mast}, so it may "
            "not hold in other seasons. Measure for at least six months, and if you can for twelve."
        )
    if fit.correlation < _LOW_CORRELATION:
        log.note(
            f"Warning: the wind of {fit.record} follows {fit.mast} poorly (correlation {fit.correlation:.2f}), so the "
            "corrected wind is uncertain. Check that both are for this place, or try another long record."
        )


def _check_clocks(fit: WindCorrection, record_ms: "pd.Series[float]", mast_ms: "pd.Series[float]", log: Log) -> None:
    """Loggers often run on UTC without saying so."""
    margin = pd.Timedelta(hours=max(_LAGS_H))
    near_ms = record_ms.reindex(pd.date_range(fit.time[0] - margin, fit.time[-1] + margin, freq="h"))
    mast_ms = mast_ms.reindex(near_ms.index)
    table = pd.DataFrame({lag_h: mast_ms.shift(lag_h) for lag_h in _LAGS_H})
    with np.errstate(all="ignore"):
        correlations = table.corrwith(near_ms).fillna(0).to_numpy()
    lag_h, best = _LAGS_H[int(correlations.argmax())], correlations.max()
    if abs(lag_h) > 1 and best > max(fit.correlation + _TELLING_GAIN, 0.5):
        log.note(
            f"Warning: {fit.mast} would follow {fit.record} better if it were {abs(lag_h)} hours "
            f"{'later' if lag_h > 0 else 'earlier'} (correlation {best:.2f}, not {fit.correlation:.2f}). "
            "Check the time_zone of both files."
        )
