"""Files that look plain and are not: each is read right, asked about or warned of."""

import numpy as np
import pandas as pd
import pytest
from site_fixtures import LOAD, SUN, TIME, WIND, clean, inspected, says, site, text, used, year

from skerry.errors import InputError
from skerry.site.inspection import Ambiguity

STAMP = "{t:%Y-%m-%d %H:%M},"


def question(content, **answers):
    with pytest.raises(Ambiguity) as asked:
        inspected(content, **answers)
    return asked.value


@pytest.mark.parametrize("unit", ["x100 kW", "kW x 10", "'000 kWh", "0.1 kW", "kW/1000", "kWh/day", "% of peak", "pu"])
def test_a_factor_or_a_foreign_unit_is_a_question(unit):
    content = text(f"time,Load ({unit})", STAMP + "{load}")
    assert question(content).key == "unit"
    np.testing.assert_allclose(used(content, unit="100 kW").hourly, 100 * LOAD)


def test_a_capacity_factor_that_may_be_percent_is_a_question():
    content = text("time,PV capacity factor", STAMP + "{sun}", sun=SUN / 10)
    np.testing.assert_allclose(used(content, "pv_output", unit=question(content).choices[0]).hourly, SUN / 1000)


@pytest.mark.parametrize(
    "names",
    ["Load L1 (kW),Load L2 (kW)", "Verbrauch HT (kWh),Verbrauch NT (kWh)", "North feeder load,South feeder load"],
)
def test_phases_tariffs_and_feeders_are_offered_as_a_sum(names):
    content = text(f"time,{names}", STAMP + "{load},{wind}")
    np.testing.assert_allclose(used(content, kind="load", column=question(content).choices[0]).hourly, LOAD + WIND)


def test_generators_are_offered_as_a_sum_unless_their_units_differ():
    content = text("time,Gen 1 (kW),Gen 2 (kW)", STAMP + "{load},{wind}")
    assert question(content, kind="load").choices[-1] == "Gen 1 (kW) + Gen 2 (kW)"
    with pytest.raises(InputError, match="different units"):
        inspected(content.replace("2 (kW)", "2 (W)"), kind="load", column="Gen 1 + Gen 2")


def test_tariffs_that_take_turns_are_added():
    by_day = TIME.hour >= 7
    content = clean(**{"Usage 1": np.where(by_day, LOAD, np.nan), "Usage 2": np.where(by_day, np.nan, LOAD)})
    np.testing.assert_allclose(used(content, kind="load", column="Usage 1 + Usage 2").hourly, LOAD)


@pytest.mark.parametrize(
    ("title", "offset_h"),
    [
        ("Timestamps are in UTC", 0),
        ("All times UTC", 0),
        ("Times are GMT+2", 2),
        ("Zeitangaben in UTC", 0),
        ("Exported 2024-01-01 10:00 UTC", None),
    ],
)
def test_a_title_gives_the_clocks_zone(title, offset_h):
    assert inspected(text(f"{title}\ntime,load_kw", STAMP + "{load}")).clock_offset_h == offset_h


def test_a_column_gives_the_clocks_zone():
    assert inspected(text("time,timezone,load_kw", STAMP + "UTC,{load}")).clock_offset_h == 0


@pytest.mark.parametrize(
    ("title", "height_m"),
    [("Anemometer height: 30 m", 30), ("Wind speed at 100 ft above ground", 30.48), ("Station height: 30 m", None)],
)
def test_a_title_gives_the_winds_height(title, height_m):
    assert used(text(f"{title}\ntime,wind speed", STAMP + "{wind}"), "wind_speed").height_m == height_m


@pytest.mark.parametrize(("clock", "first"), [("time", "2023-01-12 23:00"), ("start", "2023-01-13 00:00")])
def test_hour_ending_in_a_title_yields_to_the_clocks_own_header(clock, first):
    assert inspected(text(f"Hour ending data\n{clock},load_kw", STAMP + "{load}")).hours[0] == pd.Timestamp(first)


def test_am_and_pm_in_a_column_of_their_own():
    hourly = used(text("Date,Time,AM/PM,Load (kW)", "{t:%m/%d/%Y},{t:%I:%M},{t:%p},{load}")).hourly
    assert hourly.to_dict() == dict(zip(TIME, LOAD, strict=True))


def test_a_spoilt_year_is_warned_of_and_a_spoilt_month_refused():
    header = "Year,Month,Day,Hour,Load (kW)"
    assert says(inspected(text(header, "####,{t.month},{t.day},{t.hour},{load}")), "nominal year")
    with pytest.raises(InputError, match="Month cannot be read"):
        inspected(text(header, "2023,##,{t.day},{t.hour},{load}"))


@pytest.mark.parametrize(
    ("load", "words"),
    [
        (np.where(np.arange(72) < 40, LOAD, 1000 * LOAD), "unit is the same throughout"),
        (np.where(np.arange(72) // 10 == 1, 0, LOAD), "zero in 10 hours"),
        (LOAD.reshape(3, 24).cumsum(axis=1).ravel(), "running total"),
    ],
)
def test_a_doubtful_course_is_warned_of(load, words):
    assert says(inspected(text("time,Load (kW)", STAMP + "{load}", load=load)), words)
    assert not says(inspected(text("time,Load (kW)", STAMP + "{load}")), words)


def test_a_meters_multiplier_is_named_and_can_be_applied():
    content = text("Meter multiplier: 40\ntime,Usage (kWh)", STAMP + "{load}")
    assert says(inspected(content), '"40 kWh"')
    np.testing.assert_allclose(used(content, unit="40 kWh").hourly, 40 * LOAD)


def test_fifty_two_weeks_miss_no_season():
    weeks = site(clean(year(2023)[:8736]))
    assert says(weeks, "scaled up by 0.27%")
    assert not says(weeks, "other seasons")
