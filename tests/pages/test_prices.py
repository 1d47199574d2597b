"""Prices in the forms."""

from builders import study_of
from pages_driver import open_page, study_in, words_of

from skerry.samples import load_sample

SAMPLE = load_sample("sand-point")  # Its diesels have 450 kW, and cost 450,000 new and 300,000 to replace.


def field(app, key):
    return app.number_input(key=f"study.generators.0.{key}")


def prices(app):
    diesel = study_in(app).generators[0]
    return diesel.capital_cost, diesel.replacement_cost, diesel.maintenance_per_running_hour


def test_prices_are_per_kw_or_per_unit_and_follow_the_rating():
    app = open_page("components", SAMPLE)
    assert field(app, "capital_cost").value == 1000
    field(app, "rated_kw").set_value(45).run()
    assert prices(app) == (45_000, 30_000, 0.9)
    field(app, "capital_cost").set_value(600).run()
    assert prices(app) == (27_000, 18_000, 0.9)  # The replacement was the sample's.
    app.button_group(key="basis.generators.0").set_value(True).run()
    assert field(app, "capital_cost").value == 27_000
    field(app, "replacement_cost").set_value(25_000).run()
    field(app, "capital_cost").set_value(9000).run()
    assert prices(app) == (9000, 25_000, 0.9)  # Now it is the user's.
    assert "Replacing diesel costs 2.8 times" in words_of(app.warning)


def test_no_price_is_folded_away():
    folded = [item.label for box in open_page("components", SAMPLE).expander for item in box.number_input]
    assert not [label for label in folded if "$" in label]


def test_an_assumed_price_stays_marked_until_it_is_edited():
    app = open_page("components", SAMPLE.replace(assumed={"diesel.capital_cost": 450_000}))
    field(app, "rated_kw").set_value(400).run()
    app.text_input(key="study.generators.0.name").set_value("old diesel").run()
    assert "assumed" in field(app, "capital_cost").label
    field(app, "capital_cost").set_value(900).run()
    assert "assumed" not in field(app, "capital_cost").label


def test_a_plant_far_from_the_load_is_pointed_out_beside_the_verdict():
    app = open_page("what_if", study_of([20, 40] * 24, generators=[{"name": "diesel", "count": 3, "rated_kw": 450}]))
    assert "1,350 kW of diesel is far more than is needed" in words_of(app.markdown)


def test_a_price_that_does_not_divide_evenly_is_shown_to_the_cent_and_kept():
    app = open_page("components", SAMPLE)
    assert field(app, "replacement_cost").value == 666.67
    field(app, "life_years").set_value(30).run()
    assert prices(app) == (450_000, 300_000, 9)
