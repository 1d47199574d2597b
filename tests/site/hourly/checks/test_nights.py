import numpy as np
import pandas as pd
import pytest
from site_fixtures import file, says, site, used
from sun_fixtures import sunshine, table

from skerry.site.inspection import Ambiguity

PLACES = [(-10, -45, "2023-09-04"), (-43, 147, "2023-06-14"), (21, -158, "2023-02-14"), (64, -21, "2023-05-14")]


@pytest.mark.parametrize("minutes", [60, 10])
@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("night", [np.nan, -9999])
def test_nights_without_readings_are_zero(place, minutes, night):
    values = sunshine(*place, minutes=minutes)
    content = table(values.where(values > 0, night))
    assert used(content, "irradiance").mean == pytest.approx(values.mean())
    np.testing.assert_allclose(site(content).ghi_wm2, values.resample("h").mean())
    assert says(site(content), "at night counted as zero")


@pytest.mark.parametrize("offset_h", [0, 5.75])
def test_an_inverter_that_writes_no_rows_while_it_sleeps(offset_h):
    values = sunshine(27, 85, "2023-03-13", minutes=15) / 1000
    awake = values[values > 0.02]
    result = site(table(awake, "PV output per kWp"), utc_offset_h=offset_h)
    truth = values.where(values > 0.02, 0).shift(freq=pd.Timedelta(hours=offset_h)).resample("h").mean()
    np.testing.assert_allclose(result.pv_per_kw[1:-1], truth[result.time[1:-1]])


def test_a_year_with_a_polar_night_and_a_midnight_sun():
    values = sunshine(72, 25, "2023-01-01", days=365)
    np.testing.assert_allclose(site(table(values.where(values > 0))).ghi_wm2, values)


@pytest.mark.parametrize("first_day", ["2023-04-03", "2023-12-13"])
def test_days_that_are_missing_stay_a_gap(first_day):
    values = sunshine(50, 0, first_day)
    holed = values.where(values > 0)
    holed.iloc[5 * 24 : 8 * 24] = np.nan
    (gap,) = used(table(holed), "irradiance").gaps
    assert (gap.start, gap.hours) == (values.index[5 * 24], 72)
    with pytest.raises(Ambiguity, match="long_gaps"):
        site(table(holed))
    assert site(file(table(holed), long_gaps="fill")).ghi_wm2[5 * 24 : 8 * 24].max() > 50


def test_a_missing_morning_stays_a_gap():
    values = sunshine(0, 0, "2023-04-03")
    holed = values.where(values > 0)
    holed["2023-04-08 00:00":"2023-04-08 10:00"] = np.nan
    (gap,) = used(table(holed), "irradiance").gaps
    assert (gap.start, gap.hours) == (pd.Timestamp("2023-04-08 06:00"), 5)


def test_a_logger_that_runs_only_around_noon_leaves_gaps():
    values = sunshine(0, 0, "2023-04-03").between_time("09:00", "14:00")
    assert {gap.hours for gap in used(table(values), "irradiance").gaps} == {18}
