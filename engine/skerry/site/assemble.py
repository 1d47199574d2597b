"""From a site's files to its hourly series."""

import io
from functools import lru_cache

import pandas as pd

from skerry.site.series import Site
from skerry.site.spec import SiteSpec


@lru_cache(maxsize=16)
def load_site(spec: SiteSpec) -> Site:
    """The site that `spec` describes. Equal specs give the same object, so it can key other caches."""
    table = pd.concat(
        [pd.read_csv(io.BytesIO(file.content), index_col="time", parse_dates=True) for file in spec.files], axis=1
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
