"""Reading a site file: one year against ten, of 10-minute load, wind and sun."""

import tempfile
from collections.abc import Iterator
from functools import partial
from itertools import count
from pathlib import Path

import numpy as np
import pandas as pd
from clock import by_turns, peak_memory_mb, timer

from skerry.site.assemble import load_site
from skerry.site.spec import SiteFile, SiteSpec

_readings = count()


def meter_export(days: int) -> bytes:
    """Day-first dates, semicolons and decimal commas, so that the reader has its usual work to do."""
    time = pd.date_range("2010", periods=144 * days, freq="10min")
    draws, day = np.random.default_rng(0), np.sin((time.hour.to_numpy() - 6) * np.pi / 12)
    columns = {
        "Date": time.strftime("%d.%m.%Y %H:%M"),
        "Load (kW)": 500 + 150 * day + draws.normal(0, 20, len(time)),
        "Wind speed 30 m (m/s)": 8 * draws.weibull(2, len(time)),
        "GHI (W/m2)": 700 * day.clip(0) * draws.random(len(time)),
    }
    return pd.DataFrame(columns).round(2).to_csv(index=False, sep=";", decimal=",").encode()


def read(content: bytes) -> None:
    """A new title each time keeps the reader's cache out of it."""
    load_site(SiteSpec(files=(SiteFile(path="site.csv", content=b"Export %d\n" % next(_readings) + content),)))


def reading(peer: object) -> Iterator[tuple[str, str, str]]:
    week, year, decade = map(meter_export, (7, 365, 3652))
    short, long = by_turns(timer(partial(read, year)), timer(partial(read, decade)), rounds=3)
    yield f"Reading ten years of 10-minute data ({len(decade) / 1e6:.0f} MB)", f"{long:.1f} s", "seconds"
    yield "Ten times the file: times the time", f"{long / short:.1f}", "about 10 at most"
    with tempfile.TemporaryDirectory() as folder:
        path, peaks_mb = Path(folder) / "site.csv", []
        for content in (week, year, decade):
            path.write_bytes(content)
            peaks_mb.append(peak_memory_mb(f"import reading; reading.read(open({str(path)!r}, 'rb').read())"))
    idle, one, ten = peaks_mb
    what = f"Ten times the file: times the memory ({ten - idle:.0f} MB more than for a week)"
    yield what, f"{(ten - idle) / (one - idle):.1f}", "about 10 at most"
