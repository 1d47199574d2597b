"""The benchmark's case: the equipment of Wang et al. (2014), Sand Point's wind, and the IEEE RTS load at 2100 kW."""

import pandas as pd

import skerry
from skerry.samples import load_sample


def island(strategy: str = "standby", years: int = 1) -> skerry.Study:
    """With more `years`, the same year follows itself."""
    shape = skerry.Study.checked({"site": {"synthetic_load": {"model": "rts", "peak_kw": 2100}}}).series
    year = pd.DataFrame({"load_kw": shape.load_kw, "wind_speed_ms": load_sample("sand-point").series.wind_speed_ms})
    table = pd.concat([year.round(2)] * years, ignore_index=True)
    table.insert(0, "time", pd.date_range("2023-01-01", periods=len(table), freq="h"))
    files = [{"path": "island.csv", "content": table.to_csv(index=False).encode()}]
    study = load_sample("wang-2014").replace(
        name="Wind-diesel island",
        site={"files": files, "wind_height_m": 10, "shear_exponent": 0.143},
        dispatch={"strategy": strategy},
        search={"diesel": [1, 5], "wind": [0, 4], "battery": [0, 15]},
    )
    return study.with_changes(
        {"diesel.min_load_fraction": 0, "wind.hub_height_m": 50, "battery.lifetime_throughput_kwh": None}
    )
