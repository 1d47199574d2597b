"""The published figures of Song et al. (2019) and of Bhuiyan and Yazdani (2010)."""

from functools import cache

import pytest

from skerry.analyses.catalogue import analyse
from skerry.analyses.redundant_power import redundant_power
from skerry.analyses.sweep import sweep
from skerry.analyses.validation import bhuiyan, song
from skerry.samples import load_sample


@cache
def rows_of(source):
    return {row.quantity: row for row in source.rows()}


def computed(source, words):
    (row,) = (row for quantity, row in rows_of(source).items() if words in quantity)
    return row.computed


@pytest.mark.parametrize(
    ("source", "disagreements"),
    [
        (bhuiyan, ["stated outage rate of 3%"]),
        (song, ["all of LP_C", "ASAI as printed", "SAIDI with no", "SAIFI with no", "turning point of SAIFI"]),
    ],
)
def test_all_figures_agree_but_the_known_few_and_those_say_why(source, disagreements):
    apart = [row for row in rows_of(source).values() if not row.agrees]
    assert len(apart) == len(disagreements)
    for row, words in zip(apart, disagreements, strict=True):
        assert words in row.quantity
        assert row.note


def test_bhuiyans_figures_are_those_of_an_independent_calculation():
    assert [computed(bhuiyan, f"coefficient {name}") for name in "abc"] == pytest.approx(
        [0.120335, -0.079996, 0.012775], abs=5e-7
    )
    assert computed(bhuiyan, "outage rate of 3%") == pytest.approx(0.1016, abs=5e-5)
    assert sum(quantity.startswith("Table 4") for quantity in rows_of(bhuiyan)) == 16 * 3 + 1


def test_bhuiyans_curves_have_their_published_shape():
    """Fig. 5: LOLE falls with capacity and rises with the outage rate, by less as the battery grows."""
    answer = analyse(load_sample("bhuiyan-2010"), "storage-curves", method="hybrid", largest_kwh=40_000, steps=4)
    lole_h = answer.tables["curves"].pivot(index="capacity_kwh", columns="curve", values="lole_h").dropna()
    gap_h = lole_h["Outage rate 10%"] - lole_h["Outage rate 1%"]
    assert lole_h["As designed"].is_monotonic_decreasing
    assert gap_h.is_monotonic_decreasing
    assert 0 < gap_h.iloc[-1] < gap_h.iloc[0] / 10


@pytest.fixture(scope="module")
def without_outages():
    """Song's system as an independent simulation of 200 years had it. Its figures are the ones expected below."""
    return load_sample("song-2019").with_changes({"microturbine.forced_outage_rate": 0, "monte_carlo.years": 60})


def test_songs_ehrp_and_contour_points_are_those_of_an_independent_simulation(without_outages):
    assert redundant_power(without_outages).ehrp_kw == pytest.approx(1355, abs=3)
    table = song.point_table(without_outages)
    for (_, row), lolp in zip(table.iterrows(), [0.0729, 0.0894, 0.0882, 0.0532, 0.0034], strict=True):
        assert row["lolp"] == pytest.approx(lolp, abs=4 * row["lolp_error"] + 5e-5)


def test_songs_controllable_load_disagrees_as_in_an_independent_simulation(without_outages):
    (lolp,) = sweep(without_outages, {"LP_C.controllable_fraction": [1]})["lolp"]
    assert lolp == pytest.approx(0.012, abs=5e-4)


def test_songs_surge_is_that_of_an_independent_simulation(without_outages):
    table = song.surge_table(without_outages).query("scenario == 'I'").set_index("pv_kw")
    assert table["lolf_per_year"].idxmax() == 1000
    for pv_kw, interruptions in ((400, 221), (1000, 278)):
        error = table["lolf_per_year_error"][pv_kw]
        assert table["lolf_per_year"][pv_kw] == pytest.approx(interruptions, abs=4 * error + 0.5)
