"""Writes a site back as a clean file, so that a study can have the same site with some series replaced."""

import pandas as pd

from skerry.arrays import Floats
from skerry.site.kinds import QUANTITIES
from skerry.site.series import Site


def wind_columns(site: Site) -> dict[str, Floats]:
    """Every series that depends on the wind, by the name of its column."""
    columns = {"wind_speed_ms": site.wind_speed_ms, "wind_per_kw": site.wind_per_kw}
    if site.other_winds_ms:
        winds_ms: dict[float, Floats | None] = {
            site.wind_height_m or 0.0: columns.pop("wind_speed_ms"),
            **site.other_winds_ms,
        }
        columns |= {f"wind speed {height_m:g} m (m/s)": speed_ms for height_m, speed_ms in winds_ms.items()}
    return {name: values for name, values in columns.items() if values is not None}


def site_table(site: Site, replaced: dict[str, Floats], path: str) -> dict[str, object]:
    """The [site] table of this site with the columns of `replaced`, and with its other series cut to their length."""
    hours = len(next(iter(replaced.values())))
    names = (quantity.field for quantity in QUANTITIES.values() if not quantity.field.startswith("wind"))
    columns = {name: values for name in names if (values := getattr(site, name)) is not None} | wind_columns(site)
    kept = {name: values[:hours] for name, values in columns.items()}
    text = pd.DataFrame(kept | replaced, site.time[:hours].rename("time")).to_csv(date_format="%Y-%m-%d %H:%M")
    # The reader knows this line from PVGIS. It also keeps the sun from being judged a second time.
    title = f"Irradiance Time Offset (h): {site.sun_minute / 60:.4f}\n"
    years = site.time[:hours].year
    if skipped := sorted(set(range(years[0], years[-1])) - set(years.unique())):
        title += f"Years left out: {' '.join(map(str, skipped))}\n"
    chosen = site.wind_height_stated or not site.other_winds_ms
    return {
        "files": [{"path": path, "content": (title + text).encode()}],
        "wind_height_m": site.wind_height_m if chosen else None,
        **{key: getattr(site, key) for key in ("latitude", "longitude", "utc_offset_h")},
    }
