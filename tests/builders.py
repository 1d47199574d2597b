"""Small studies from arrays."""

import numpy as np
import pandas as pd

from skerry import Study


def site_file(start="2023-01-01", **series):
    """A clean site file, as an entry of site.files."""
    table = pd.DataFrame({name: np.asarray(values, float) for name, values in series.items()})
    table.insert(0, "time", pd.date_range(start, periods=len(table), freq="h").strftime("%Y-%m-%d %H:%M"))
    return {"path": "site.csv", "content": table.to_csv(index=False).encode()}


def study_of(load_kw, series=None, site=None, **tables):
    """`series` holds the site's other columns, `site` its other keys, and `tables` the rest of the study file."""
    return Study.checked({"site": {"files": [site_file(load_kw=load_kw, **(series or {}))], **(site or {})}, **tables})


def weather(seed, hours=8760):
    """A load of about 100 kW, and the site's other columns: gusty wind with calm spells, and clouded sun."""
    random = np.random.default_rng(seed)
    hour = np.arange(hours) % 24
    gusts = np.zeros(hours)
    for index, shock in enumerate(random.normal(0, 0.3, hours)):
        gusts[index] = 0.95 * gusts[index - 1] + shock
    load_kw = 100 + 30 * np.sin((hour - 12) * np.pi / 12) + random.normal(0, 8, hours)
    sun = np.maximum(np.sin((hour - 6) * np.pi / 12), 0) * random.uniform(0.2, 1, hours)
    return load_kw.round(3), {"wind_speed_ms": np.abs(6.5 + 3.5 * gusts).round(3), "pv_per_kw": sun.round(4)}
