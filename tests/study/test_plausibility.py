import pytest
from builders import study_of

from skerry.samples import load_sample, sample_names
from skerry.study.plausibility import implausible_inputs
from skerry.study.prices import MONEY_KEYS, following_size
from skerry.study.sizes import design_text
from skerry.study.templates import TEMPLATES
from skerry.summary.words import input_warnings

VILLAGE = study_of(
    [20, 40] * 24,
    generators=[{"name": "diesel", "count": 2, "rated_kw": 50, "capital_cost": 30_000, "fuel_slope_l_per_kwh": 0.3}],
    pv=[{"rated_kw": 10, "count": 8, "capital_cost": 14_000}],
    battery={"capacity_kwh": 50, "count": 4, "capital_cost": 25_000},
    economics={"fuel_price_per_l": 1.4},
)


def warnings(study):
    return [found.text for found in implausible_inputs(study)]


def in_francs(study, currency="RWF"):
    prices = [f"{group.name}.{key}" for group in study.assets for key in MONEY_KEYS if getattr(group, key, None)]
    changes = {name: 1400 * study.value_of(name) for name in [*prices, "economics.fuel_price_per_l"]}
    return study.with_changes(changes | {"economics.currency": currency})


@pytest.mark.parametrize("name", sample_names())
def test_no_sample_is_doubted_in_any_currency(name):
    assert warnings(load_sample(name)) == warnings(in_francs(load_sample(name))) == []


def test_no_template_is_doubted():
    for template in TEMPLATES:
        table = {"Generator": "generators", "Turbine": "turbines", "PV": "pv"}.get(template.kind.__name__)
        group = template.group("new", 50)
        assert not warnings(VILLAGE.replace(**{table or template.kind.__name__.lower(): [group] if table else group}))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"diesel.count": 3, "diesel.rated_kw": 450, "diesel.capital_cost": 4e5}, "1,350 kW of diesel is far more"),
        ({"pv.capital_cost": 1400}, "capital cost of pv is $140 per kW, far below the usual"),
        ({"battery.capital_cost": 160_000}, "$3,200 per kWh, far above the usual"),
        ({"diesel.replacement_cost": 300_000}, "Replacing diesel costs 10 times its capital cost"),
        ({"diesel.maintenance_per_year": 12_000}, "costs 40% of its capital cost"),
        ({"economics.fuel_price_per_l": 5.3}, "Check that it is for one litre"),
        ({"economics.fuel_price_per_l": 0}, "Fuel costs nothing"),
        ({"pv.capital_cost": 0}, "New units of pv cost nothing"),
        ({"battery.count": 288}, "holds 20 days"),
        ({"site.load_scale": 1000}, "far too little for a load that peaks at 40,000 kW"),
        ({"economics.currency": "RWF", "economics.fuel_price_per_l": 1600}, "the study's other prices suggest"),
    ],
)
def test_one_slip_gets_one_warning(changes, words):
    (warning,) = warnings(VILLAGE.with_changes(changes))
    assert words in warning


def test_a_slip_is_found_in_another_currency_and_an_unnamed_currency_is_one_warning():
    (slip,) = warnings(in_francs(VILLAGE).with_changes({"pv.capital_cost": 14_000}))
    (label,) = warnings(in_francs(VILLAGE, "$"))
    assert "pv is RWF\xa01,400 per kW, far below" in slip
    assert "another currency" in label


def test_prices_follow_the_size_unless_the_same_edit_set_them():
    old = VILLAGE.battery.replace(charge_kw=25, maintenance_per_year=500)
    new = old.replace(capacity_kwh=10, maintenance_per_year=70)
    assert following_size(old, new) == {"capital_cost": 5000, "charge_kw": 5}


def test_a_price_is_assumed_until_it_is_changed():
    study = VILLAGE.replace(assumed={"pv.capital_cost": 14_000, "battery.capital_cost": 25_000, "gone.count": 1})
    assert input_warnings(study) == ["Assumed, not quoted: the prices of pv and battery."]
    assert input_warnings(study.with_changes({"pv.capital_cost": 15_000, "battery.count": 0})) == []


def test_a_design_is_named_in_a_planners_units():
    assert design_text(VILLAGE) == "2 × 50 kW of diesel, 80 kW of PV, 200 kWh of battery"  # noqa: RUF001
    assert design_text(VILLAGE.with_changes({"diesel.count": 0, "pv.name": "school roof"})).startswith(
        "80 kW of PV (school roof), 200"
    )
