import pickle
import tomllib
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
import tomli_w
from site_fixtures import LOAD, SUN, TIME, WIND, clean, file, inspected, says, site, text, year

from skerry.errors import InputError
from skerry.site import reader
from skerry.site.assemble import load_site
from skerry.site.cache import Cache
from skerry.site.inspection import Ambiguity
from skerry.site.spec import SiteSpec


def stamp(time):
    """A wind speed from which its own month, day and hour can be read."""
    return np.asarray(time.month + time.day / 100 + time.hour / 10_000)


def weather(time, **answers):
    return file(clean(time, wind_speed_ms=stamp(time)), "weather.csv", **answers)


def holed(start, stop, time=TIME, values=LOAD):
    values = np.resize(values, len(time))
    values[start:stop] = np.nan
    return clean(time, load_kw=values)


def test_different_years_are_joined_by_calendar_day_and_hour():
    result = site(weather(year(2020)), clean(year(2017)))
    assert result.time.equals(year(2017))
    assert result.wind_speed_ms.tolist() == stamp(year(2017)).tolist()
    assert says(result, "by calendar day and local hour")


def test_a_leap_day_borrows_the_day_before():
    wind = pd.Series(site(weather(year(2017)), clean(year(2020))).wind_speed_ms, year(2020))
    assert wind["2020-02-29"].tolist() == wind["2020-02-28"].tolist()
    assert wind["2020-03-01 05:00"] == pytest.approx(3.0105)


def test_utc_weather_meets_local_load_by_the_longitude():
    result = site(weather(year(2019), time_zone="UTC"), clean(year(2017)), longitude=-150)
    assert result.utc_offset_h == -10
    assert result.wind_speed_ms.tolist() == stamp(year(2017) + pd.Timedelta(hours=10)).tolist()
    assert says(result, "UTC-10, is from its longitude")


def test_utc_with_no_clue_to_the_zone_is_warned_of():
    assert says(site(weather(TIME, time_zone="UTC"), clean()), "nothing gives the site's time zone")


def test_every_year_of_weather_is_used_and_the_load_repeats():
    time = year(2017, 3)
    speeds = np.asarray(time.year - 2010.0)
    result = site(clean(time, wind_speed_ms=speeds), clean(year(2022), load_kw=np.arange(8760.0) % 1000))
    assert result.wind_speed_ms.tolist() == speeds.tolist()
    assert result.load_kw.tolist() == (np.arange(8760.0) % 1000).tolist() * 3


def test_a_short_load_is_not_stretched_and_is_warned_of():
    result = site(weather(year(2019)), clean())
    assert result.wind_speed_ms.tolist() == stamp(TIME).tolist()
    assert says(result, "less than a year")


def test_a_day_without_dates_is_repeated():
    result = site(weather(year(2019)), text("hour,load_kw", "{i},{load}", TIME[:24]))
    assert result.load_kw.tolist() == LOAD[:24].tolist() * 365


def test_files_without_a_common_day_are_refused():
    with pytest.raises(InputError, match="no days of the year in common"):
        site(weather(TIME + pd.Timedelta(days=100)), clean())


def test_files_that_follow_one_another_are_strung_together():
    assert site(clean(TIME[48:], load_kw=LOAD[48:]), clean(TIME[:48])).load_kw.tolist() == LOAD.tolist()


def test_another_meters_load_is_strung_on_only_if_it_takes_over():
    old = file(clean(year(2016), load_kw=[5]), "old.csv")
    assert site(old, file(clean(year(2017), demand_kw=[7]), "new.csv")).load_kw[[0, -1]].tolist() == [5, 7]
    with pytest.raises(Ambiguity, match="a site has one load"):
        site(old, file(clean(year(2018), demand_kw=[7]), "new.csv"))


def test_a_second_load_is_added_by_calendar_day_with_its_peaks():
    halves = pd.date_range("2019", "2020", freq="30min", inclusive="left")
    plant = file(clean(halves, load_kw=[1, 3]), "plant.csv", add_load=True)
    result = site(clean(year(2017), load_kw=stamp(year(2017))), plant)
    assert np.allclose([result.load_kw, result.peak_load_kw], [stamp(result.time) + 2, stamp(result.time) + 3])
    assert says(result, "plant.csv is added")


def test_added_loads_may_come_in_parts_and_join_a_synthetic_load():
    parts = [file(clean(time, load_kw=[2]), "part.csv", add_load=True) for time in (TIME[:48], TIME[48:], TIME)]
    assert set(site(*parts, synthetic_load={"hourly": [5] * 24}).load_kw) == {9}


def test_two_loads_are_a_question_and_two_winds_a_note():
    first, second = (
        file(clean(load_kw=LOAD, wind_speed_ms=WIND), "a.csv"),
        file(clean(load_kw=[5], wind_speed_ms=[2]), "b.csv"),
    )
    with pytest.raises(Ambiguity) as caught:
        site(first, second)
    question = pickle.loads(pickle.dumps(caught.value))
    assert question.path == "b.csv"
    result = site(first, second.answered(question.key, question.choices[0], question.kind))
    assert (result.load_kw.tolist(), result.wind_speed_ms.tolist()) == (LOAD.tolist(), WIND.tolist())
    assert says(result, "from a.csv, not from b.csv")


def test_short_gaps_are_filled_and_counted():
    line, shaped = site(holed(10, 12)), site(holed(30, 35))
    np.testing.assert_allclose(line.load_kw[9:13], np.linspace(LOAD[9], LOAD[12], 4))
    assert shaped.load_kw[30:35].tolist() == LOAD[6:11].tolist()
    assert says(shaped, "5 missing hours in 1 short gap filled")


def test_a_long_gap_is_the_planners_decision():
    time = year(2023)[:1000]
    values = np.arange(1000.0) % 500
    content = holed(300, 330, time, values)
    (gap,) = inspected(content).series[0].gaps
    assert (gap.start, gap.hours, gap.long) == (time[300], 30, True)
    with pytest.raises(Ambiguity, match=r"30 hours from 2023-01-13 12:00.*long_gaps"):
        site(content)
    assert site(file(content, long_gaps="fill")).load_kw[300:330].tolist() == values[132:162].tolist()
    assert site(file(content, long_gaps="zero")).load_kw[300:330].tolist() == [0] * 30
    assert site(file(content, long_gaps="trim")).time.equals(time[330:])


def test_an_empty_tail_is_cut_off_only_where_a_year_remains():
    time = year(2021, 2)[:10_000]
    assert site(clean(time, load_kw=LOAD, wind_speed_ms=[5] * 8760 + [-999] * 1240)).hours == 8760
    with pytest.raises(Ambiguity, match="long_gaps"):
        site(clean(time, load_kw=LOAD, wind_speed_ms=[5] * 2000 + [-999] * 8000))


def test_irradiance_on_a_tilted_plane_is_brought_back_to_the_horizontal():
    import pvlib

    time = pd.date_range("2023-03-13", periods=72, freq="h")
    middle = (time + pd.Timedelta(minutes=30)).tz_localize("UTC")
    sun = pvlib.solarposition.get_solarposition(middle, 45, 0)
    parts = pvlib.irradiance.erbs(SUN, sun.zenith, middle.day_of_year.to_numpy())
    parts = pd.DataFrame(parts)
    plane = pvlib.irradiance.get_total_irradiance(
        40, 180, sun.apparent_zenith, sun.azimuth, parts.dni, SUN, parts.dhi, 1380, albedo=0.2, model="haydavies"
    ).poa_global
    head = "Latitude: 45\nLongitude: 0.001\nSlope: 40 deg.\nAzimuth: 0 deg.\ntime,G(i)"
    assert plane.mean() > 1.25 * SUN.mean()
    assert site(text(head, "{t:%Y%m%d:%H}30,{sun}", time, sun=plane)).ghi_wm2.mean() == pytest.approx(
        SUN.mean(), rel=0.001
    )


def test_series_scale_to_a_peak_or_a_mean():
    targets = [{"kind": "load", "peak": 50}, {"kind": "wind_speed", "mean": 9}]
    result = site(clean(load_kw=LOAD, wind_speed_ms=WIND), scale_to=targets, load_scale=2)
    np.testing.assert_allclose(result.load_kw, LOAD * 100 / LOAD.max())
    assert result.wind_speed_ms.mean() == pytest.approx(9)
    with pytest.raises(InputError, match="no wind speed"):
        site(clean(), scale_to=targets)


def test_equal_specs_share_one_site_and_scaling_does_not_read_again(monkeypatch):
    content = clean(load_kw=LOAD + 0.125)
    with ThreadPoolExecutor(4) as pool:
        assert len({id(one) for one in list(pool.map(site, [content] * 8))}) == 1
    monkeypatch.setattr(reader, "_read", None)
    assert site(content, load_scale=3, latitude=5).load_kw.tolist() == (3 * (LOAD + 0.125)).tolist()


def test_the_cache_forgets_the_least_recently_used():
    cache, made = Cache(30, len), []
    for key in "abcadab":
        cache.get(key, lambda key=key: made.append(key) or key * 10)
    assert made == list("abcdb")


def test_a_spec_survives_toml():
    answers = file(b"", time_zone=-3.5, column=2, ignore=["temperature"]).answered("unit", "km/h", "wind_speed")
    spec = SiteSpec(files=[answers], synthetic_load={"hourly": [1] * 24}, scale_to=[{"kind": "load", "mean": 4}])
    assert (
        SiteSpec.checked(tomllib.loads(tomli_w.dumps(spec.model_dump(exclude_unset=True, exclude_none=True)))) == spec
    )


def test_a_site_needs_data():
    with pytest.raises(InputError, match="no data"):
        load_site(SiteSpec())


def test_the_elevation_does_not_build_the_site_again():
    assert site(clean(), elevation_m=1200) is site(clean())


def test_a_low_sun_on_a_steep_plane_is_split_at_the_true_zenith():
    import pvlib

    from skerry.site.inspection import Place
    from skerry.site.sun import horizontal_irradiance

    time = pd.date_range("2023-12-20 10:00", periods=5, freq="h", tz="UTC")
    sun, days = pvlib.solarposition.get_solarposition(time, 59, 0), time.day_of_year.to_numpy()
    above_the_air = pvlib.irradiance.get_extra_radiation(days)
    ghi = 0.5 * above_the_air * np.cos(np.radians(sun.zenith.to_numpy()))
    parts = pvlib.irradiance.erbs(ghi, sun.zenith.to_numpy(), days)
    plane = pvlib.irradiance.get_total_irradiance(
        70, 180, sun.apparent_zenith, sun.azimuth, parts["dni"], ghi, parts["dhi"], above_the_air,
        albedo=0.2, model="haydavies",
    ).poa_global  # fmt: skip
    place = Place(59, 0, tilt_deg=70, azimuth_deg=180)
    np.testing.assert_allclose(horizontal_irradiance(plane.to_numpy(), time.tz_localize(None), place), ghi, rtol=1e-3)
