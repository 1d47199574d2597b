"""The hourly series of one site."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from skerry.arrays import Floats
from skerry.site.kinds import Kind

WARNING = "Warning: "


@dataclass(frozen=True, eq=False)
class WindCorrection:
    """The hours that a long record and a mast share, and the line that gives the record the mast's mean and spread."""

    record: str
    mast: str
    time: pd.DatetimeIndex
    record_ms: Floats
    mast_ms: Floats

    @property
    def overlap_h(self) -> int:
        return len(self.time)

    @property
    def correlation(self) -> float:
        return float(np.corrcoef(self.record_ms, self.mast_ms)[0, 1])

    @property
    def slope(self) -> float:
        """Least squares would multiply this by the correlation, and so lose calms and gales."""
        return float(self.mast_ms.std() / self.record_ms.std())

    @property
    def offset_ms(self) -> float:
        return float(self.mast_ms.mean() - self.slope * self.record_ms.mean())

    def applied_to(self, record_ms: Floats) -> Floats:
        return np.maximum(self.slope * record_ms + self.offset_ms, 0.0)


@dataclass(frozen=True, eq=False)
class Site:
    """Gap-free, read-only series on one clock: local standard time, each timestamp the start of its hour.

    Where the data leaves out 29 February, so does `time`.
    """

    time: pd.DatetimeIndex
    load_kw: Floats | None = None
    wind_speed_ms: Floats | None = None
    ghi_wm2: Floats | None = None
    temperature_c: Floats | None = None
    pv_per_kw: Floats | None = None
    wind_per_kw: Floats | None = None
    wind_height_m: float | None = None
    latitude: float | None = None
    longitude: float | None = None
    utc_offset_h: float | None = None
    notes: tuple[str, ...] = ()
    synthetic: tuple[Kind, ...] = ()
    """The series that are modelled, not read from a file."""
    peak_load_kw: Floats | None = None
    """The highest reading within each hour. None if the load is hourly or modelled."""
    pv_losses: float | None = None
    """The system losses that `pv_per_kw` is already net of, as a fraction, where its file states them."""
    other_winds_ms: dict[float, Floats] = field(default_factory=dict)
    """The wind speed at the other heights of its file, by height in metres."""
    wind_height_stated: bool = False
    """Whether the study chose `wind_height_m`, so that the other heights only give the shear."""
    sun_minute: float = 30.0
    """The minute of each hour that its irradiance is centred on, or was taken at."""
    wind_correction: WindCorrection | None = None
    """Where a mast corrects a long record."""

    @property
    def hours(self) -> int:
        return len(self.time)

    @property
    def warnings(self) -> list[str]:
        return warnings_in(self.notes)


def warnings_in(notes: Iterable[str]) -> list[str]:
    """The notes that warn that the figures may be wrong, as sentences. They are shown beside every verdict."""
    bare = (note.replace(WARNING, "", 1) for note in dict.fromkeys(notes) if WARNING in note)
    return [re.sub("^the ", "The ", note) for note in bare]
