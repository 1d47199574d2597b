import numpy as np
import pandas as pd
import pvlib
import pytest
from site_fixtures import clean, file, inspected, says, site, text, used
from sun_fixtures import sunshine, table

from skerry.site.sun import noon_warning, sun_height
from skerry.study.model import Study
from skerry.study.output import unit_output

HOUR = pd.Timedelta(hours=1)
PLACES = {
    "tropics": (-10, -45, "2023-04-08"),
    "southern winter": (-43, 147, "2023-06-14"),
    "date line": (-17, 179, "2023-11-03"),
    "northern spring": (62, -7, "2023-03-13"),
    "northern winter": (58, 11, "2023-12-13"),
}


def late(values, by):
    """From six o'clock, so that the first and the last timestamp give nothing away."""
    return values.shift(freq=by).iloc[6:]


@pytest.mark.parametrize(("latitude", "longitude"), [(0, 0), (-54, -68), (78, 15), (21, 179)])
def test_the_suns_height_is_pvlibs(latitude, longitude):
    time = pd.date_range("1985", "2045", periods=500, tz="UTC").round("s")
    elevation = pvlib.solarposition.get_solarposition(time, latitude, longitude)["elevation"]
    height = sun_height(time.as_unit("s").asi8.astype(float), latitude, longitude)
    np.testing.assert_allclose(np.degrees(np.arcsin(height)), elevation, atol=0.1)


@pytest.mark.parametrize("minutes", [60, 30])
@pytest.mark.parametrize("where", PLACES)
def test_sunrise_shows_whether_stamps_start_or_end(where, minutes):
    values, place = sunshine(*PLACES[where], minutes=minutes), PLACES[where][:2]
    truth = values.resample("h").mean()["2023":].iloc[6:]
    for lead in (0, minutes):
        inspection = inspected(table(late(values, f"{lead}min"), place=place))
        np.testing.assert_allclose(inspection.series[0].hourly[truth.index], truth)
        assert says(inspection, "ends its interval") == bool(lead)
        assert inspection.timing.lag_s == 0


@pytest.mark.parametrize("where", PLACES)
def test_instants_on_the_hour_are_found(where):
    content = table(sunshine(*PLACES[where], instants=True), place=PLACES[where][:2])
    assert site(content, utc_offset_h=0).sun_minute == 0


def test_the_studys_place_and_zone_serve_a_file_that_has_none():
    values = sunshine(-10, -45, "2023-04-08").shift(freq="-3h")
    content = clean(values.index + HOUR, **{"Solar radiation (W/m2)": values, "Load (kW)": values.index.hour + 1.0})
    result = site(content, latitude=-10, longitude=-45, utc_offset_h=-3)
    assert (result.time.tolist(), result.ghi_wm2.tolist()) == (values.index.tolist(), values.tolist())
    assert result.load_kw.tolist() == (result.time.hour + 1).tolist()
    # A zone that is only guessed from the longitude may itself be the hour that is wrong.
    assert site(content, latitude=-10, longitude=-45).time[0] == values.index[0] + HOUR


def test_whole_days_from_one_oclock_yield_to_the_sun():
    values = sunshine(36, 15, "2023-04-03", days=15).iloc[1:-23]
    inspection = inspected(table(values, place=(36, 15)))
    assert inspection.hours.equals(values.index)
    assert not says(inspection, "taken to end")


def test_a_stated_meaning_and_a_clean_file_are_not_overruled():
    values = late(sunshine(*PLACES["tropics"]), "1h")
    assert inspected(table(values, place=(-10, -45)), stamps="start").hours.equals(values.index)
    as_it_is = inspected(table(values, "ghi_wm2", place=(-10, -45)))
    assert as_it_is.hours.equals(values.index)
    assert says(as_it_is, "Warning: Sunrise and sunset")


def test_a_wrong_zone_is_not_taken_for_stamps_that_end():
    values = late(sunshine(*PLACES["tropics"]), "3h")
    inspection = inspected(table(values, place=(-10, -45)))
    assert inspection.hours.equals(values.index)
    assert says(inspection, "far from noon")


@pytest.mark.parametrize("tilted", [False, True])
@pytest.mark.parametrize(
    ("longitude", "stated_h", "true_h", "warned"),
    [(76, 8, 8, False), (-168, -8, -8, False), (76, 8, 0, True), (76, 5, 8, True), (-45, 0, 0, True)],
    ids=["Kashgar", "Alaska in summer", "UTC taken for local", "another zone", "zone left at UTC"],
)
def test_a_clock_may_run_hours_ahead_of_the_sun(longitude, stated_h, true_h, warned, tilted):
    values = sunshine(40, longitude, "2023-04-08").shift(freq=f"{true_h}h")
    assert bool(noon_warning(values.index, values.to_numpy(), longitude, stated_h, tilted=tilted)) == warned


@pytest.mark.parametrize("first_day", ["2023-06-14", "2023-12-14"], ids=["midnight sun", "polar night"])
def test_days_without_a_sunrise_raise_no_alarm(first_day):
    assert inspected(table(sunshine(78, 15, first_day), place=(78, 15))).timing.found is None


def test_a_hill_in_the_east_is_not_taken_for_a_late_clock():
    values = sunshine(46, 8, "2023-03-13")
    shaded = values.where(values.index.hour >= 9, values * 0.15)
    assert inspected(table(shaded, place=(46, 8))).timing.found is None


@pytest.mark.parametrize("lead_h", [0, 1])
@pytest.mark.parametrize("azimuth", [90, 270])
def test_pv_that_faces_east_or_west_shows_only_its_true_stamps(azimuth, lead_h):
    ghi = sunshine(36, 15, "2023-04-03", minutes=10)
    sun = pvlib.solarposition.get_solarposition(ghi.index + pd.Timedelta(minutes=5), 36, 15)
    parts = pvlib.irradiance.erbs(ghi.to_numpy(), sun["zenith"].to_numpy(), 100)
    plane = pvlib.irradiance.get_total_irradiance(
        50, azimuth, sun["zenith"].to_numpy(), sun["azimuth"].to_numpy(), parts["dni"], ghi.to_numpy(), parts["dhi"]
    )["poa_global"]
    output = pd.Series(plane / 1000, ghi.index).resample("h").mean()
    content = table(late(output, f"{lead_h}h"), "PV output per kWp", place=(36, 15))
    assert used(content, "pv_output").hourly.index.equals(output.index[6:])


def test_monthly_files_share_one_meaning():
    values = sunshine(-10, -45, "2023-04-08").shift(freq="1h")
    values.iloc[150:] *= 0
    files = (file(table(part, place=(-10, -45)), f"{len(part)}.csv") for part in (values[6:150], values[150:]))
    assert site(*files, utc_offset_h=0).ghi_wm2.tolist() == values.iloc[6:].tolist()


@pytest.mark.parametrize(("latitude", "summer"), [(48, range(4, 11)), (-35, [10, 11, 12, 1, 2, 3])])
def test_a_sun_that_is_late_only_in_summer_names_daylight_saving(latitude, summer):
    values = sunshine(latitude, 0, "2023-01-01", days=365)
    place = {"latitude": latitude, "longitude": 0, "utc_offset_h": 0}
    assert not says(site(table(values, clock="time"), **place), "daylight saving")
    on_wall_clock = values.where(~values.index.month.isin(summer), values.shift(fill_value=0))
    assert says(site(table(on_wall_clock, clock="time"), **place), "daylight saving")


@pytest.mark.parametrize(
    ("title", "stamp", "minute"),
    [
        ("time,G(i)", "{t:%Y%m%d:%H}10", 10),
        ("Irradiance Time Offset (h): 0.2\ntime(UTC),G(h)", "{t:%Y%m%d:%H}00", 12),
        ("time,GHI (W/m2)", "{t:%F %H}:30", 30),
        ("time,shortwave_radiation_instant (W/m2)", "{t:%F %H}:00", 0),
        ("time,GHI (W/m2)", "{t:%F %H}:00", 30),
    ],
)
def test_the_site_knows_the_minute_of_its_sun(title, stamp, minute):
    assert site(text(title, stamp + ",{sun}")).sun_minute == minute


@pytest.mark.parametrize("minute", [0, 10, 50])
def test_roofs_that_face_east_and_west_make_the_same_under_a_clear_sky(minute):
    time = pd.date_range(f"2023-03-13 00:{minute}", periods=24 * 14, freq="h")
    zenith = pvlib.solarposition.get_solarposition(time.tz_localize("UTC"), 15, 5)["apparent_zenith"]
    content = table(pvlib.clearsky.haurwitz(zenith)["ghi"].set_axis(time), place=(15, 5))
    roofs = [{"name": str(azimuth), "rated_kw": 1, "tilt_deg": 40, "azimuth_deg": azimuth} for azimuth in (90, 270)]
    study = Study.checked({"site": {"files": [file(content)], "utc_offset_h": 0}, "pv": roofs})
    east, west = (unit_output(study, roof).kw.sum() for roof in study.pv)
    assert east == pytest.approx(west, rel=0.04)


@pytest.mark.parametrize(("name", "size"), [("GHI (W/m2)", 1), ("PV output (kW/kWp)", 0.001)])
def test_a_start_that_the_sun_cannot_check_is_noted(name, size):
    content, assumed = table(size * sunshine(*PLACES["tropics"]), name), "assumed to start its interval"
    for holder in (inspected(content), site(content, utc_offset_h=-3)):
        assert says(holder, assumed) and says(holder, 'stamps = "end"') and says(holder, "latitude, longitude.")
    assert not says(site(content, latitude=-10, longitude=-45, utc_offset_h=-3), assumed)
    assert not says(site(file(content, stamps="start"), utc_offset_h=-3), assumed)


def test_a_start_that_is_settled_or_has_no_sun_is_not_noted():
    values = sunshine(*PLACES["tropics"])
    contents = table(values, place=(-10, -45)), table(values, clock="Period end"), table(values, "ghi_wm2"), clean()
    assert not any(says(inspected(content), "assumed to start") for content in contents)
