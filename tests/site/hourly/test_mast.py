"""A long wind record, corrected with a mast or scaled to an atlas."""

import json

import numpy as np
import pandas as pd
import pytest
from cli_driver import run

from skerry.errors import InputError
from skerry.site.assemble import load_site
from skerry.site.spec import SiteSpec

TIME = pd.date_range("2021", "2023", freq="h", inclusive="left", name="time")
RECORD = pd.Series(np.random.default_rng(1).weibull(2, len(TIME)) * 7, TIME).rolling(3, min_periods=1).mean().round(2)
SPRING = RECORD["2022-03":"2022-04"]


def file_of(path, columns, **keys):
    return {"path": path, "content": pd.DataFrame(columns).to_csv().encode(), **keys}


def long_file(wind=RECORD, **keys):
    return file_of("long.csv", {"wind speed 10 m (m/s)": wind}, **keys)


def mast_file(wind, path="mast.csv", columns=None, **keys):
    return file_of(path, {"wind speed 40 m (m/s)": wind, **(columns or {})}, **{"corrects_wind": True} | keys)


def site_of(*files, **keys):
    return load_site(SiteSpec.checked({"files": files, **keys}))


def warns(site, words):
    return any(words in warning for warning in site.warnings)


def test_means_of_6_and_7_5_and_deviations_of_3_and_3_6_turn_10_into_12_3():
    record = RECORD.copy()
    record.iloc[:401] = [3, 3, 9, 9] * 100 + [10]
    site = site_of(long_file(record), mast_file(pd.Series([3.9, 11.1] * 200, TIME[:400])))
    assert site.wind_speed_ms[400] == pytest.approx(12.3)
    assert site.wind_correction.correlation == pytest.approx(0, abs=1e-12)
    assert warns(site, "poorly")


def test_the_long_record_gives_the_hours_and_the_mast_the_height():
    thermometer = {"temperature_c": SPRING}
    site = site_of(mast_file(1.2 * SPRING + 0.3, columns=thermometer), long_file())
    assert (site.hours, site.wind_height_m, site.temperature_c) == (2 * 8760, 40, None)
    assert np.allclose(site.wind_speed_ms, 1.2 * RECORD + 0.3)
    assert any("1,464 hours" in note and "slope is 1.200, and the offset 0.30" in note for note in site.notes)
    assert len(site.warnings) == 1
    assert warns(site, "61 days")


def test_a_year_of_a_faithful_mast_raises_no_warning_and_the_wind_stops_at_zero():
    record = RECORD.where(TIME.year == 2021, RECORD + 3)
    site = site_of(long_file(record), mast_file(RECORD["2022"]))
    assert np.allclose(site.wind_speed_ms, np.maximum(record - 3, 0))
    assert site.warnings == []


def test_a_mast_is_averaged_to_hours_on_the_records_clock_and_its_gaps_do_not_count():
    mast = (2 * SPRING).reindex(SPRING.index.union(SPRING.index + pd.Timedelta("30min")), method="ffill")
    mast = (mast * np.resize([0.9, 1.1], len(mast))).shift(-3, "h").rename_axis("time")
    mast.iloc[200:800] = mast.iloc[1000:1006] = np.nan
    files = mast_file(mast.iloc[:1500], "a.csv", time_zone="UTC"), mast_file(mast.iloc[1500:], "b.csv", time_zone="UTC")
    fit = site_of(long_file(), *files, utc_offset_h=3).wind_correction
    assert (fit.overlap_h, fit.slope, fit.correlation) == (1464 - 303, pytest.approx(2), pytest.approx(1))


def test_a_wrong_clock_is_pointed_out():
    assert warns(site_of(long_file(), mast_file(SPRING.shift(5, "h"))), "5 hours earlier")


def test_the_masts_shear_is_kept_and_the_records_nearest_height_is_used():
    record = file_of("long.csv", {"wind speed 10 m (m/s)": RECORD, "wind speed 100 m (m/s)": RECORD.to_numpy()[::-1]})
    mast = file_of("mast.csv", {"wind speed 10 m (m/s)": SPRING, "wind speed 20 m (m/s)": 1.1 * SPRING})
    site = site_of(record, mast | {"corrects_wind": True})
    assert (site.wind_height_m, list(site.other_winds_ms)) == (20, [10])
    assert np.allclose([site.wind_speed_ms, site.other_winds_ms[10]], [1.1 * RECORD, RECORD])


def test_without_the_key_nothing_is_corrected_and_a_note_names_the_key():
    site = site_of(long_file(), mast_file(2 * SPRING, corrects_wind=False))
    assert np.array_equal(site.wind_speed_ms, RECORD)
    assert any("corrects_wind = true" in note for note in site.notes)


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ([long_file(RECORD["2021"]), mast_file(SPRING)], r"2022-03-01 to 2022-04-30.*share 0 hours"),
        ([long_file(), mast_file(0 * SPRING + 4)], "mast.csv is 4 m/s in every hour"),
        ([mast_file(SPRING)], "no other file has a wind speed"),
        ([{"path": "a.csv", "content": b"wind_speed_ms\n" + b"4\n5\n" * 4380}, mast_file(SPRING)], "has no dates"),
        ([long_file(), file_of("a.csv", {"load_kw": SPRING}, corrects_wind=True)], "no wind speed was found"),
    ],
)
def test_what_cannot_be_fitted_is_refused(files, words):
    with pytest.raises(InputError, match=words):
        site_of(*files)


def test_inspect_reports_the_correction(tmp_path, capsys):
    for file in (long_file(), mast_file(1.5 * SPRING)):
        (tmp_path / file["path"]).write_bytes(file["content"])
    command = ["inspect", str(tmp_path / "mast.csv"), "--corrects", str(tmp_path / "long.csv")]
    found = json.loads(run(capsys, *command, "--json")[1])["wind_correction"]
    assert [found[key] for key in ("overlap_h", "slope", "mean_ms")] == pytest.approx([1464, 1.5, 1.5 * RECORD.mean()])
    assert "1.500" in run(capsys, *command)[1]


def test_an_atlas_mean_is_met_at_its_height_by_the_whole_record():
    atlas = {"scale_to": [{"kind": "wind_speed", "mean": 8, "height_m": 160}], "shear_exponent": 0.25}
    site = site_of(long_file(), file_of("load.csv", {"load_kw": SPRING}), **atlas)
    assert np.allclose(site.wind_speed_ms, SPRING * 4 / RECORD.mean())
    with pytest.raises(InputError, match=r"Set site\.wind_height_m"):
        site_of(file_of("long.csv", {"wind_speed_ms": RECORD}), **atlas)
    with pytest.raises(InputError, match="height_m goes only"):
        site_of(long_file(), scale_to=[{"kind": "load", "mean": 8, "height_m": 50}])
