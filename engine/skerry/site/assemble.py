"""From a site's files to its hourly series."""

import io
from functools import lru_cache

import numpy as np
import pandas as pd

from skerry.site.series import Site
from skerry.site.spec import SiteSpec
from skerry.site.synthetic import synthetic_irradiance, synthetic_load, synthetic_wind


@lru_cache(maxsize=16)
def load_site(spec: SiteSpec) -> Site:
    """The site that `spec` describes. Equal specs give the same object, so it can key other caches."""
    tables = [pd.read_csv(io.BytesIO(file.content), index_col="time", parse_dates=True) for file in spec.files]
    year = pd.date_range("2001", str(2001 + spec.synthetic_years), freq="h", inclusive="left")
    table = pd.concat(tables, axis=1) if tables else pd.DataFrame(index=year)
    time = pd.DatetimeIndex(table.index)
    if spec.synthetic_load:
        table["load_kw"] = synthetic_load(spec.synthetic_load, time, np.random.default_rng([spec.seed, 0]))
    if spec.synthetic_wind:
        table["wind_speed_ms"] = synthetic_wind(spec.synthetic_wind, time, np.random.default_rng([spec.seed, 1]))
    if spec.synthetic_sun:
        table["ghi_wm2"] = synthetic_irradiance(
            spec.synthetic_sun,
            time,
            np.random.default_rng([spec.seed, 2]),
            latitude=spec.latitude or 0,
            longitude=spec.longitude or 0,
            utc_offset_h=round((spec.longitude or 0) / 15) if spec.utc_offset_h is None else spec.utc_offset_h,
        )
    scales = {"load_kw": spec.load_scale, "wind_speed_ms": spec.wind_scale}
    series = {name: table[name].to_numpy(float) * scales.get(name, 1.0) for name in table}
    return Site(
        time=pd.DatetimeIndex(table.index),
        wind_height_m=spec.wind_height_m,
        latitude=spec.latitude,
        longitude=spec.longitude,
        utc_offset_h=spec.utc_offset_h,
        **series,
    )
