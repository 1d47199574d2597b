"""Where a design's energy comes from, month by month."""

import calendar

import numpy as np
import pandas as pd

from skerry.reliability.monte_carlo.replay import replay_series
from skerry.study.model import Study
from skerry.study.output import unit_output

SAMPLED_YEARS = 20  # In a single one, a failure that fell in some month would look like a season.


def energy_by_month(study: Study) -> pd.DataFrame:
    """The first project year, as the mean of some simulated years. It is empty for less than two months of data.

    The sources count what is used or stored, so they exceed the demand by the losses.
    """
    if study.series.time.month.nunique() < 2:
        return pd.DataFrame()
    hours = replay_series(study, SAMPLED_YEARS)
    steps, zero = hours["series_hour"].to_numpy(), np.zeros(study.series.hours)
    wind_kw, pv_kw = (
        sum((group.count * unit_output(study, group).kw for group in groups if group.count), zero)[steps]
        for groups in (study.turbines, study.pv)
    )
    wind_share = np.divide(wind_kw, wind_kw + pv_kw, out=np.zeros(len(steps)), where=wind_kw + pv_kw > 0)
    curtailed_kw = np.minimum(hours["spilled_kw"], hours["renewable_kw"])
    used_kw = hours["renewable_kw"] - curtailed_kw
    mean_kw = (
        pd.DataFrame(
            {
                "demand": hours["load_kw"] * study.dispatch.inverter_efficiency,
                "generators": hours["generated_kw"] - (hours["spilled_kw"] - curtailed_kw),
                "grid": hours["imported_kw"],
                "wind": used_kw * wind_share,
                "pv": used_kw * (1 - wind_share),
                "surplus": hours["spilled_kw"],
                "unserved": hours["lost_kw"] * study.dispatch.inverter_efficiency,
            }
        )
        .groupby(study.series.time.month.to_numpy()[steps])
        .mean()
    )
    table = mean_kw.mul([24 * calendar.monthrange(2001, month)[1] for month in mean_kw.index], axis="index")
    # The load lost in so few years is chance, unless it is much.
    least = np.where(table.columns == "unserved", 0.005, 1e-9) * table["demand"].sum()
    table = table.loc[:, table.sum() >= least].rename(
        columns=lambda name: f"{name.capitalize().replace('Pv', 'PV')}, kWh"
    )
    table.index = pd.Index([calendar.month_abbr[month] for month in table.index], name="Month")
    return pd.DataFrame(table)
