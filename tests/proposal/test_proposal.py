import numpy as np
import pytest
from builders import site_file
from sizing_cases import flat_load

from skerry import Cancelled, InputError, load_study, save_study, size
from skerry.analyses.business import base_of
from skerry.proposal.brief import Brief
from skerry.proposal.study import propose
from skerry.proposal.weather import modelled_sun
from skerry.site.spec import SiteSpec
from skerry.sizing.space import Space
from skerry.sizing.widening import size_widening, widened
from skerry.study.labels import assumed_parameters
from skerry.study.output import unit_output
from skerry.study.plausibility import implausible_inputs
from skerry.study.prices import unit_size


def site(peak_kw=100, latitude=-2, wind_ms=6):
    models = {"synthetic_load": {"model": "rts", "peak_kw": peak_kw}, "synthetic_wind": {"mean_ms": wind_ms}}
    place = {"latitude": latitude, "longitude": 30, "wind_height_m": 10}
    return SiteSpec.checked(models | place | {"synthetic_sun": modelled_sun(latitude, 0.5)})


def proposed(spec=None, **answers):
    return propose(spec or site(), Brief.checked(answers)).study


@pytest.mark.parametrize("peak_kw", [2, 40, 1700, 20_000])
def test_the_proposal_suits_a_hamlet_and_a_large_island(peak_kw):
    study = proposed(site(peak_kw))
    space, diesel = Space(study), study.generators[0]
    assert all(span[0] == 0 for span in study.search.values())
    assert space.size < 10_000
    assert not implausible_inputs(space.largest)
    assert all(float(f"{unit_size(group)[0]:.2g}") == unit_size(group)[0] for group in study.assets)
    assert diesel.rated_kw <= peak_kw <= (study.search["diesel"][1] - 2) * diesel.rated_kw
    assert diesel.running_hours_to_failure and diesel.trips_per_1000_h and diesel.planned_outage_h


def test_small_equipment_costs_more_for_each_kw():
    for small, large in zip(proposed(site(5)).assets, proposed(site(2000)).assets, strict=True):
        assert small.capital_cost / unit_size(small)[0] > large.capital_cost / unit_size(large)[0]


@pytest.mark.parametrize("latitude", [-45, -20, 2, 35, 60])
def test_the_array_yields_nearly_the_most_that_any_direction_does(latitude):
    study = proposed(site(latitude=latitude))
    others = [study.pv[0].replace(tilt_deg=tilt, azimuth_deg=way) for tilt in range(0, 70, 15) for way in (0, 180)]
    own, *rest = (unit_output(study, pv).kw.sum() for pv in (study.pv[0], *others))
    assert own > 0.98 * max(rest)


def test_what_is_installed_is_the_design_and_the_floor_of_the_ranges():
    installed = [
        {"technology": "diesel", "count": 2, "size": 70, "age_years": 12},
        {"technology": "diesel", "size": 15},
        {"technology": "pv", "size": 33},
        {"technology": "battery", "size": 130},
    ]
    study = proposed(installed=installed, fuel_price_per_l=2)
    totals = {group.name: group.count * unit_size(group)[0] for group in study.assets if group.count}
    assert totals == pytest.approx({"diesel A": 140, "diesel B": 15, "existing PV": 33, "battery": 130})
    assert all(study.search.get(group.name, [group.count])[0] == group.installed for group in study.assets)
    assumed = assumed_parameters(study)
    assert {"diesel B.installed_age_years", "PV.capital_cost", "limits.lole_h", "economics.discount_rate"} <= assumed
    assert not {"diesel A.installed_age_years", "diesel A.rated_kw", "economics.fuel_price_per_l"} & assumed


def test_oversized_diesels_get_a_rival_of_a_fitting_size():
    study = proposed(site(40), installed=[{"technology": "diesel", "count": 3, "size": 450}])
    assert "diesel" not in study.search
    assert 15 <= study.value_of("new diesel.rated_kw") <= 40


def test_only_what_may_be_built_and_has_a_resource_is_searched():
    study, left_out = propose(site(wind_ms=2.5), Brief(may_build=("pv", "wind", "battery")))
    assert set(study.search) == {"PV", "battery"}
    assert "too weak" in left_out["wind"]
    assert study.counts["diesel"] == 0  # For the base.


def test_another_currency_scales_every_price_and_survives_saving(tmp_path):
    francs = proposed(currency="RWF", per_dollar=1000)
    for own, dollars in zip(francs.assets, proposed().assets, strict=True):
        assert own.capital_cost == pytest.approx(1000 * dollars.capital_cost)
    assert not implausible_inputs(francs)
    save_study(francs, tmp_path / "new.skerry")
    assert assumed_parameters(load_study(tmp_path / "new.skerry")) == set(francs.assumed)


@pytest.mark.parametrize(
    ("answers", "words"),
    [
        ({"may_build": ["battery", "pv"]}, "Nothing could supply the load.*no sun data"),
        ({"installed": [{"technology": "wind", "size": 50}]}, "no wind data"),
        ({"installed": [{"technology": "diesel"}]}, "its size is missing"),
        ({"currency": "RWF"}, "exchange rate"),
    ],
)
def test_a_brief_that_cannot_work_is_refused(answers, words):
    with pytest.raises(InputError, match=words):
        proposed(SiteSpec.checked({"files": [site_file(load_kw=np.full(48, 10))]}), **answers)


def test_with_no_diesel_a_target_that_the_battery_rules_out_is_refused():
    assert 8760 * proposed(may_build=["pv", "battery"]).battery.forced_outage_rate < 24
    with pytest.raises(InputError, match="no design without diesel can keep to 5 hours"):
        proposed(may_build=["pv", "battery"], lole_h=5)
    with pytest.raises(InputError, match="Allow a battery or diesel"):
        proposed(may_build=["pv", "wind"])


def test_the_modelled_sun_follows_the_published_extraterrestrial_irradiation():
    """FAO 56 (Allen et al. 1998), example 8: 32.2 MJ/m² a day at 20° S on 3 September, and rising."""
    august, september = modelled_sun(-20, 1).monthly_kwh_m2_day[7:9]
    assert 3.6 * np.interp(246, (228, 258), (august, september)) == pytest.approx(32.2, rel=0.02)
    assert modelled_sun(80, 0.4).monthly_kwh_m2_day[11] == 0


@pytest.mark.parametrize("span", [(0, 1), (0, 3), (8, 12, 2)])
def test_a_range_whose_edge_wins_is_widened_until_it_holds_the_optimum(span):
    study = flat_load(search={"diesel": span})
    assert widened(study, size(study)).search != study.search
    best = size_widening(study, size)
    assert (best.counts, best.edges) == ({"diesel": 4}, {})


def test_a_widened_search_that_is_cancelled_keeps_the_answer_before():
    study = flat_load(search={"diesel": (0, 4)})

    def search(ranged):
        if ranged != study:
            raise Cancelled
        return size(ranged)

    with pytest.raises(Cancelled) as stopped:
        size_widening(study, search)
    assert stopped.value.sizing.counts == {"diesel": 4}


def test_diesel_alone_has_a_small_set_for_a_villages_quiet_hours():
    village = SiteSpec.checked({"customers": [{"kind": "home-tier-2", "count": 300}]})
    study = proposed(village)
    base = base_of(study, threads=1)
    assert base.study.counts["small diesel"] > 0
    assert base.result.dumped_kwh < 0.05 * base.result.generated_kwh
    assert "small diesel" not in study.search
    assert "small diesel" in proposed(village, may_build=["diesel"]).search
    assert "small diesel" not in proposed().counts
