"""Downloads from the loopback server, whose weather is known for every hour."""

import datetime as dt
import json

import numpy as np
import pandas as pd
import pytest
from cli_driver import run
from weather_server import ELEVATION_M, hour_of, true_weather

from skerry import InputError, Study, download_weather, evaluate
from skerry.report.contents import Report
from skerry.site.assemble import load_site
from skerry.site.clean_file import site_table
from skerry.site.download.place import zone_at
from skerry.site.reader import read_file
from skerry.site.spec import SiteFile, SiteSpec

KIGALI, SAND_POINT = (-1.95, 30.06), (55.33, -160.5)
LAST_YEAR = dt.date.today().year - 1
both_services = pytest.mark.parametrize("service", ["nasa-power", "open-meteo"])


def site_of(download, *others, **keys):
    return load_site(SiteSpec(files=(*others, download.file), **keys))


def truth_for(site, place, offset_h):
    return true_weather(*place, site.time.to_numpy().astype("datetime64[h]").astype(int) - offset_h)


@both_services
@pytest.mark.parametrize(("place", "offset_h", "reply_format"), [(KIGALI, 2, "csv"), (SAND_POINT, -9, "json")])
def test_each_hour_of_a_local_leap_year_is_the_services(weather, service, place, offset_h, reply_format):
    weather.forced = {"format": reply_format}
    download = download_weather(*place, 2020, 2020, service)
    site, high_m = site_of(download), 50 if service == "nasa-power" else 100
    truth = truth_for(site, place, offset_h)
    assert (str(site.time[0]), site.hours, site.utc_offset_h) == ("2020-01-01 00:00:00", 8784, offset_h)
    assert (site.latitude, site.longitude, download.elevation_m) == (*place, ELEVATION_M)
    assert (site.wind_height_m, site.sun_minute) == (high_m, 30)
    np.testing.assert_allclose(site.ghi_wm2, truth["sun"])
    np.testing.assert_allclose(site.temperature_c, truth["air"])
    np.testing.assert_allclose(site.wind_speed_ms, truth[f"wind{high_m}"])
    np.testing.assert_allclose(site.other_winds_ms[10], truth["wind10"])
    inspection = read_file(download.file)
    assert (inspection.questions, site.warnings) == ((), [])
    assert (inspection.source, inspection.credit, inspection.modelled) == (download.source, download.credit, True)


@pytest.mark.parametrize(
    ("place", "offset_h"),
    [((10.57, 72.64), 5.5), ((27.7, 85.3), 5.75), ((-9.8, -139.03), -9.5), ((1.87, -157.4), 14), ((39.47, 75.99), 8)],
)
def test_the_sun_is_centred_on_solar_noon_in_odd_zones(weather, place, offset_h):
    site = site_of(download_weather(*place, 2021, 2021, "open-meteo"))
    assert (site.hours, site.utc_offset_h, site.warnings) == (8760, offset_h, [])
    noon_h = (12 + offset_h - place[1] / 15) % 24
    assert np.average(site.time.hour + 0.5, weights=site.ghi_wm2) == pytest.approx(noon_h, abs=0.05)


def test_the_open_sea_has_the_zone_of_its_longitude_and_the_planner_may_override_it(weather):
    assert zone_at(-40, -130) == (None, -9)
    assert site_of(download_weather(-40, -130, 2021, 2021, utc_offset_h=0)).utc_offset_h == 0


def test_the_first_year_stays_whole_east_of_greenwich(weather):
    download = download_weather(*KIGALI, last_year=2001)
    assert ([query["start"] for query in weather.requests], site_of(download).hours) == (["20010101"], 8760)
    assert download.notes == ("NASA POWER lacks 2 hours of 2001, filled from the hours or days nearby.",)


def test_by_default_an_incomplete_last_year_gives_way_to_an_earlier_one(weather):
    weather.missing = [("sun", f"{LAST_YEAR}-08-01", f"{LAST_YEAR + 1}-02-01")]
    download = download_weather(*KIGALI)
    assert download.years == tuple(range(LAST_YEAR - 20, LAST_YEAR))
    assert download.left_out == {LAST_YEAR: f"it lacks {153 * 24 - 2:,} hours of irradiance"}
    assert len(download.content) < 7e6


@pytest.mark.parametrize("utc_offset_h", [None, -8])
def test_the_site_skips_incomplete_years_in_the_middle(weather, utc_offset_h):
    weather.missing = [("air", "2020-01-01", "2022-01-01")]
    download = download_weather(*SAND_POINT, 2019, 2022, "open-meteo")
    site = site_of(download, utc_offset_h=utc_offset_h)
    assert (list(download.left_out), list(site.time.year.unique()), site.hours) == ([2020, 2021], [2019, 2022], 17520)
    assert any("2020 is left out" in note for note in site.notes)
    assert [one.gaps for one in read_file(download.file).series] == [()] * 4
    truth = truth_for(site, SAND_POINT, utc_offset_h or -9)
    np.testing.assert_allclose(site.wind_speed_ms[8761:], truth["wind100"][8761:])
    copy = load_site(SiteSpec.checked(site_table(site, {"ghi_wm2": site.ghi_wm2}, "copy.csv")))
    assert copy.time.equals(site.time)


def test_a_load_file_gives_its_load_and_the_download_the_weather(weather):
    weather.missing = [("sun", "2022-03-01", "2022-04-01")]
    download, hours = download_weather(*KIGALI, 2021, 2023), np.arange(hour_of("2017"), hour_of("2018"))
    rows = (f"{hour.astype('datetime64[h]')}:00,{50 + hour % 24},0.1,{hour % 9},{hour % 5}" for hour in hours)
    own = SiteFile(
        path="own.csv", content="\n".join(["time,load_kw,pv_per_kw,wind_speed_ms,temperature_c", *rows]).encode()
    )
    study = Study.checked(
        {"site": {"files": [own, download.file]}, "generators": [{"name": "diesel", "rated_kw": 70.5, "count": 1}]}
    )
    site, alone = study.series, site_of(download)
    assert site.pv_per_kw is None
    np.testing.assert_array_equal(site.load_kw, 50 + alone.time.hour)
    np.testing.assert_array_equal([site.wind_speed_ms, site.temperature_c], [alone.wind_speed_ms, alone.temperature_c])
    result = evaluate(study)
    # The load exceeds the diesel from 21:00 to midnight.
    assert {row["year"]: row["lole_h"] for row in result.by_weather_year} == pytest.approx({2021: 1095, 2023: 1095})
    assert download.credit in Report(study, result).tables()["About"]["Text"].tolist()
    assert site_of(download, own.replace(kind="pv_output")).pv_per_kw.mean() == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("service", "forced"), [("nasa-power", {"community": "AG"}), ("open-meteo", {"wind_speed_unit": "kmh"})]
)
def test_other_units_are_converted(weather, service, forced):
    weather.forced = forced
    site = site_of(download_weather(*KIGALI, 2021, 2021, service))
    truth = truth_for(site, KIGALI, 2)
    np.testing.assert_allclose(site.ghi_wm2, truth["sun"], atol=1.4)  # POWER rounds to 0.01 MJ.
    np.testing.assert_allclose(site.other_winds_ms[10], truth["wind10"], atol=0.01)


def test_a_variable_that_is_never_sent_is_named(weather):
    weather.omitted = {"WS50M"}
    with pytest.raises(InputError, match=r"no complete year.*no WS50M"):
        download_weather(*KIGALI)
    assert len(weather.requests) == 5


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((91, 0), "latitude is 91"),
        ((0, 200), "longitude is 200"),
        ((float("nan"), 0), "latitude is nan"),
        ((0, 0, 1999), "starts in 2001"),
        ((0, 0, 2010, 2005), "after the last"),
        ((0, 0, None, LAST_YEAR + 2), "last whole year"),
        ((0, 0, LAST_YEAR + 1), "not over yet"),
        ((0, 0, 1950, 2020, "open-meteo"), "at most 50 years"),
        ((0, 0, None, None, "era5"), "nasa-power or open-meteo"),
    ],
)
def test_bad_input_is_refused_before_anything_is_sent(weather, arguments, words):
    with pytest.raises(InputError, match=words):
        download_weather(*arguments)
    assert weather.requests == []


@pytest.mark.parametrize("name", ["weather.csv", "weather.csv.gz"])
def test_the_command_writes_a_file_that_inspect_reads(weather, capsys, tmp_path, name):
    place = "--latitude", -1.95, "--longitude", 30.06, "--first-year", 2021, "--last-year", 2021
    status, out, err = run(capsys, "download", *place, "--service", "open-meteo", "--output", tmp_path / name, "--json")
    assert (status, json.loads(out)["years"]) == (0, [2021])
    assert "non-commercial" in err
    assert (weather.requests[0]["models"], "apikey" in weather.requests[0]) == ("era5", False)
    seen = json.loads(run(capsys, "inspect", tmp_path / name, "--json")[1])
    assert (seen["hours"], seen["questions"], seen["credit"]) == (8760, [], json.loads(out)["credit"])


def test_a_failed_command_leaves_the_former_file(weather, capsys, tmp_path):
    (path := tmp_path / "weather.csv").write_text("former")
    weather.forced = {"time-standard": "lst"}
    status, _, err = run(capsys, "download", "--latitude", 1, "--longitude", 40, "--output", path)
    assert (status, path.read_text()) == (2, "former")
    assert "solar time" in err


def short_file(column, values, **keys):
    time = pd.date_range("2023-03-01", periods=len(values), freq="h", name="time")
    return SiteFile(path="short.csv", content=pd.DataFrame({column: values}, time).to_csv().encode(), **keys)


@pytest.mark.parametrize("days", [1, 10])
def test_a_short_load_is_repeated_and_does_not_cut_the_years(weather, days):
    load_kw = 20.0 + np.arange(24 * days) % 168 // 24 + np.arange(24 * days) % 24 % 5
    site = site_of(download_weather(*KIGALI, 2023, 2024), short_file("load_kw", load_kw))
    load = pd.Series(site.load_kw, site.time)
    assert site.hours == 8760 + 8784
    assert np.array_equal(load["2024-03-01":][: 24 * days], load_kw)
    assert np.array_equal(load["2023-09-06"], load_kw[:24])  # A Wednesday, as the file's first day is.
    assert [f"only {days} day" in warning for warning in site.warnings] == [True]


def test_a_mast_that_is_not_used_beside_a_download_is_warned_of(weather):
    download, wind_ms = download_weather(*KIGALI, 2023, 2023), 3.0 + np.arange(500) % 7
    unused, used = (site_of(download, short_file("wind 30 m (m/s)", wind_ms, corrects_wind=on)) for on in (False, True))
    assert ["corrects_wind = true" in warning for warning in unused.warnings] == [True]
    assert not any("is not used" in warning for warning in used.warnings)
