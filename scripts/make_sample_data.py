"""Regenerate the samples' data files: python scripts/make_sample_data.py [FOLDER]

Only Sand Point has any. The other samples describe their stand-in series in their own study files.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib

MEAN_LOAD_KW = 450
YEAR = 2001  # A typical year has no date of its own; this one is not a leap year.

# fmt: off
HOMES = (0.72, 0.66, 0.63, 0.62, 0.63, 0.70, 0.90, 1.10, 1.08, 1.00, 0.98, 1.00,
         1.04, 1.00, 0.98, 1.02, 1.14, 1.34, 1.44, 1.40, 1.32, 1.20, 1.02, 0.84)
WORK = (0.55, 0.55, 0.55, 0.55, 0.55, 0.58, 0.72, 1.05, 1.40, 1.52, 1.55, 1.55,
        1.50, 1.52, 1.50, 1.42, 1.25, 1.00, 0.82, 0.74, 0.68, 0.62, 0.58, 0.55)
# fmt: on


def measured_weather() -> pd.DataFrame:
    """The TMY3 year of station 703165, restamped from the end of each hour to its start."""
    table, _ = pvlib.iotools.read_tmy3(Path(pvlib.__file__).parent / "data" / "703165TY.csv")
    columns = {"wind_speed": "wind_speed_ms", "ghi": "ghi_wm2", "temp_air": "temperature_c"}
    time = pd.date_range(str(YEAR), periods=len(table), freq="h", name="time")
    return table[list(columns)].rename(columns=columns).set_axis(time)


def modelled_load_kw(weather: pd.DataFrame) -> pd.Series:
    """Homes, workplaces, a fishing harbour, heating and lighting, each in kW before the whole is scaled."""
    time = pd.DatetimeIndex(weather.index)
    hour, day = time.hour.to_numpy(), time.day_of_year.to_numpy()
    homes = 170 * np.take(HOMES, hour)
    work = 150 * np.where(time.day_of_week < 5, np.take(WORK, hour), 0.4 * np.take(WORK, hour) + 0.33)
    winter_cod, summer_salmon = np.exp(-(((day - 50) / 25) ** 2)), np.exp(-(((day - 195) / 35) ** 2))
    harbour = 35 + 35 * winter_cod + 55 * summer_salmon
    # Buildings burn oil, so the cold shows in pumps, fans and heat tape, and with a lag.
    felt_c = (weather["temperature_c"] - 0.3 * weather["wind_speed_ms"]).ewm(halflife=6).mean()
    heating = 7 * (12 - felt_c).clip(lower=0)
    lighting = 35 * (1 - weather["ghi_wm2"] / 100).clip(lower=0) * np.where(hour >= 6, 1, 0.4)
    # numpy keeps the stream of RandomState the same in every release, so the file can be made again.
    shocks = pd.Series(np.random.RandomState(703165).standard_normal(len(time)), index=time)
    drift = shocks.ewm(alpha=0.15, adjust=False).mean()
    load_kw = (homes + work + harbour + heating + lighting) * (1 + 0.05 * drift / drift.std())
    return (load_kw * MEAN_LOAD_KW / load_kw.mean()).round(1)


def write_sample_data(folder: Path) -> None:
    weather = measured_weather()
    tables = {
        "sand-point-weather.csv": weather,
        "sand-point-modelled-load.csv": modelled_load_kw(weather).rename("load_kw"),
    }
    for name, table in tables.items():
        table.to_csv(folder / name, date_format="%Y-%m-%d %H:%M", lineterminator="\n")


if __name__ == "__main__":
    write_sample_data(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent.parent / "sample_data")
