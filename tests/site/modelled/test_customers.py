from pathlib import Path
from typing import get_args

import numpy as np
import pandas as pd
import pytest

from skerry.errors import InputError
from skerry.site.assemble import load_site
from skerry.site.modelled.customer_kinds import USAGE
from skerry.site.spec import SiteSpec
from skerry.site.synthetic_spec import CustomerKind

MANUAL = (Path(__file__).parents[3] / "docs" / "load-from-customers.md").read_text("utf-8")


def site_of(*customers, **keys):
    return load_site(SiteSpec.checked({"customers": customers, **keys}))


def load_of(*customers, **keys):
    site = site_of(*customers, **keys)
    return pd.Series(site.load_kw, site.time)


def file_of(column, values, start, step="h"):
    time = pd.date_range(start, periods=len(values), freq=step, name="time")
    return {"path": "site.csv", "content": pd.DataFrame({column: values}, time).to_csv().encode()}


def homes(count, **keys):
    return {"kind": "home-tier-3", "count": count, **keys}


@pytest.mark.parametrize("kind", get_args(CustomerKind))
def test_one_customer_of_any_kind_uses_its_energy_and_never_less_than_nothing(kind):
    load = load_of({"kind": kind}, latitude=78)
    assert load.sum() == pytest.approx(365 * USAGE[kind].kwh_per_day, rel=1e-12)
    assert load.min() >= 0
    assert f"| `{kind}` | {USAGE[kind].kwh_per_day:g} |" in MANUAL


def test_each_year_has_the_stated_energy_and_its_own_chance():
    load = load_of(homes(300, kwh_per_day=0.4), {"kind": "mill", "count": 2, "kwh_per_day": 15}, synthetic_years=4)
    assert load.groupby(load.index.year).sum().tolist() == pytest.approx([54_750] * 3 + [54_900], rel=1e-12)
    assert not np.allclose(load["2001"], load["2002"], rtol=0.1)


def test_weather_sets_the_hours_and_a_month_stands_for_the_year():
    year = load_of({"kind": "home-arctic"}, files=[file_of("temperature_c", np.arange(8760) % 9, "2021-07-01")])
    winter = load_of({"kind": "home-arctic"}, files=[file_of("temperature_c", np.arange(744) % 9, "2021-01-01")])
    assert (year.index[0], year.sum()) == (pd.Timestamp("2021-07-01"), pytest.approx(16 * 365))
    assert winter.sum() == pytest.approx(16 * 31)


@pytest.mark.parametrize("day", ["2023-03-01", "2023-03-05"])
def test_beside_one_measured_day_the_energy_is_as_stated_on_a_weekday_and_on_a_sunday(day):
    load = load_of({"kind": "mill", "kwh_per_day": 15}, {"kind": "school"}, files=[file_of("load_kw", [10] * 24, day)])
    assert load.sum() == pytest.approx(240 + 15 + 16.5)


def test_winter_follows_the_hemisphere():
    north, south = (load_of({"kind": "home-arctic", "count": 999}, latitude=side) for side in (60, -54))
    assert north["2001-01"].mean() > 1.25 * north["2001-07"].mean()
    assert south["2001-07"].mean() > 1.25 * south["2001-01"].mean()


def test_a_school_uses_the_published_energy_when_open_and_when_shut():
    load = load_of({"kind": "school", "count": 100}) * 24 / 100
    assert load.groupby(load.index.day_of_week >= 5).mean().tolist() == pytest.approx([21, 5.6], rel=0.03)


def test_a_stated_profile_is_the_mean_day():
    hourly = [0] * 8 + [1] * 8 + [3] * 8
    load = load_of({"kind": "shop", "count": 500, "kwh_per_day": 0.064, "hourly": hourly})
    assert load.groupby(load.index.hour).mean().tolist() == pytest.approx(hourly, rel=0.02)


def test_street_lights_follow_the_night_outside_the_tropics():
    near, far = (load_of({"kind": "street-light", "count": 40}, latitude=latitude) for latitude in (2, 70))
    assert near["2001-06-21"].tolist() == pytest.approx([1] * 3 + [0] * 15 + [1] * 6)
    assert far["2001-06-21"].max() == 0
    assert far["2001-12-21"].min() == far.max()


def scatter(load):
    """Each day's mean, and each hour about it, as shares of the month's mean day."""
    ratio = load / load.groupby([load.index.month, load.index.hour]).transform("mean")
    daily = ratio.groupby(ratio.index.date).transform("mean")
    return daily[::24], ratio - daily


def test_a_village_varies_as_the_metered_el_espino_and_ouessant_do():
    daily, hourly = scatter(load_of(homes(200), synthetic_years=5))
    assert 0.05 < daily.std() < 0.12
    assert 0.05 < hourly.std() < 0.10
    assert 0.56 < daily.autocorr() < 0.81
    assert 0.66 < hourly.autocorr() < 0.79


def test_few_customers_have_sharper_peaks_and_many_still_vary():
    loads = [load_of(homes(count)) for count in (1, 10, 100, 100_000)]
    peaks = [load.max() / load.mean() for load in loads]
    assert peaks == sorted(peaks, reverse=True)
    assert peaks[0] > 3 * peaks[-1]
    assert scatter(loads[-1])[0].std() > 0.04


def test_the_seed_decides_and_another_kind_leaves_the_rest_alone():
    clinic = {"kind": "clinic"}
    assert np.allclose(load_of(clinic, homes(30)), load_of(homes(30)) + load_of(clinic))
    assert not np.allclose(load_of(clinic), load_of(clinic, seed=1))


def test_customers_are_added_to_a_measured_load_and_its_peaks():
    meter = file_of("load_kw", [8, 12] * 8760, "2001-01-01", "30min")
    site, alone = site_of(homes(30), files=[meter]), site_of(homes(30))
    assert np.allclose(site.load_kw, 10 + alone.load_kw)
    assert np.allclose(site.peak_load_kw, 12 + alone.load_kw)
    assert (site.synthetic, alone.synthetic) == ((), ("load",))
    assert any("30 customers" in note and "added" in note for note in site.notes)


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ({"kind": "hospital"}, "clinic"),
        (homes(-1), r"customers\[1\].count"),
        (homes(0), "no data"),
        (homes(1, hourly=[0] * 24), "zero throughout"),
        (homes(1, hourly=[1] * 23), "24"),
    ],
)
def test_a_faulty_entry_is_refused(entry, words):
    with pytest.raises(InputError, match=words):
        site_of(entry)


def test_a_short_second_load_does_not_cut_the_year():
    extra = file_of("load_kw", [1, 3] * 24, "2001-05-01") | {"path": "pump.csv", "add_load": True}
    site = site_of(files=[file_of("load_kw", [8, 12] * 4380, "2001-01-01"), extra])
    assert site.load_kw.tolist() == [9, 15] * 4380
    assert any("only 2 days" in warning for warning in site.warnings)
