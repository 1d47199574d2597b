"""Edits through the sliders, the generated forms, the templates and the sidebar."""

import pytest
from odd_studies import ODD_STUDIES
from pages_driver import button, open_page, press, settled, study_in, words_of

from skerry import evaluate
from skerry.samples import load_sample

SMALL = ODD_STUDIES["no battery"].replace(search={"diesel": [1, 3], "wind": [0, 2]})


def kept_twice(name):
    app = open_page("what_if", SMALL, tab="Compare designs")
    for _ in range(2):
        app.text_input(key="design-name").set_value(name)
        press(app, "Keep this design")
    return app


def components(tab, study=SMALL):
    app = open_page("components", study)
    app.session_state["workspace"].settings["components.view"] = tab
    return app.run()


def test_a_slider_gives_the_engines_result_and_its_change_from_the_baseline():
    app = open_page("what_if", SMALL)
    settled(app.slider(key="slider.diesel.count").set_value(1).run())
    before, after = evaluate(SMALL), evaluate(SMALL.with_counts({"diesel": 1}))
    assert app.metric[0].value.startswith(after.text("lole_h").split()[0])
    shown = float(app.metric[0].delta.split()[0].replace(",", ""))
    assert shown == pytest.approx(after.lole_h - before.lole_h, rel=5e-3)
    assert app.slider(key="slider.diesel.count").label == "diesel: 80 kW"
    assert "sizing" in [link.proto.page for link in app.main.get("page_link")]
    button(app, "Back to baseline").click().run()
    assert study_in(app) == SMALL
    assert app.slider(key="slider.diesel.count").value == 2


def test_percent_sliders_store_fractions_and_pinning_moves_the_baseline():
    app = open_page("what_if", SMALL)
    settled(app.slider(key="slider.wind.forced_outage_rate").set_value(7.0).run())
    assert study_in(app).turbines[0].forced_outage_rate == 0.07
    press(app, "Pin as baseline")
    assert {metric.delta for metric in app.metric} == {"as baseline"}


def test_a_refused_edit_names_the_field_and_loses_nothing():
    app = components("Generators")
    app.number_input(key="study.generators.0.forced_outage_rate").set_value(500).run()
    assert "diesel: Forced outage rate” is 500%, but should be less than 100%." in words_of(app.error)
    app.number_input(key="study.generators.0.rated_kw").set_value(90).run()
    assert study_in(app) == SMALL
    app.number_input(key="study.generators.0.forced_outage_rate").set_value(50).run()
    assert not app.error
    assert [study_in(app).value_of(f"diesel.{key}") for key in ("forced_outage_rate", "rated_kw")] == [0.5, 90]


def test_a_refused_edit_can_be_discarded():
    app = components("Wind")
    app.number_input(key="study.turbines.0.cut_in_ms").set_value(12).run()
    assert "must be below “Rated speed”" in words_of(app.error)
    button(app, "Discard this edit").click().run()
    assert not app.error
    assert app.number_input(key="study.turbines.0.cut_in_ms").value == 3


def test_load_points_apply_once_their_shares_add_up():
    app = components("Load points")
    app.button(key="study.load_points.add").click().run()
    app.button(key="study.load_points.add").click().run()
    assert "add up to 2" in words_of(app.error)
    for index, share in enumerate([25, 75]):
        app.number_input(key=f"study.load_points.{index}.share").set_value(share).run()
    assert [point.share for point in study_in(app).load_points] == [0.25, 0.75]
    app.button(key="study.load_points.0.remove").click().run()
    app.number_input(key="study.load_points.0.share").set_value(100).run()
    assert [point.name for point in study_in(app).load_points] == ["Load point 2"]


def test_lists_and_optional_values():
    tried = {"strategy": ["cycle-charging", "time-of-day"]}
    app = components("Dispatch", ODD_STUDIES["no generators"].replace(search=tried))
    app.text_input(key="study.dispatch.peak_hours").set_value("7, 8 19").run()
    app.number_input(key="study.dispatch.soc_set_point").set_value(80).run()
    assert (study_in(app).dispatch.peak_hours, study_in(app).dispatch.soc_set_point) == ((7, 8, 19), 0.8)
    app.number_input(key="study.dispatch.soc_set_point").set_value(None).run()
    assert study_in(app).dispatch.soc_set_point is None
    app.text_input(key="study.dispatch.peak_hours").set_value("evening").run()
    assert "Peak hours”, item 1 is" in words_of(app.error)


def test_a_search_range_follows_its_group():
    app = components("Generators")
    app.text_input(key="study.generators.0.name").set_value("old diesel").run()
    assert study_in(app).search == {"old diesel": (1, 3), "wind": (0, 2)}
    app.button(key="remove.generators.0").click().run()
    assert study_in(app).search == {"wind": (0, 2)}
    app.button(key="undo").click().run()
    assert study_in(app).counts == {"old diesel": 2, "wind": 1}


def test_templates_add_groups_with_free_names_and_in_any_order():
    app = components("Generators")
    app.button(key="add.generators").click().run()
    app.button(key="up.1").click().run()
    assert [(group.name, group.rated_kw) for group in study_in(app).generators] == [("diesel 2", 1100), ("diesel", 80)]


def test_a_real_turbine_can_be_added():
    app = components("Wind")
    app.button(key="add.real").click().run()
    assert study_in(app).turbines[1].curve_kind == "table"
    assert "turbine-models" in words_of(app.caption)


def test_a_converter_goes_with_its_battery():
    app = components("Battery")
    app.button(key="add.battery").click().run()
    app.button(key="add.converter").click().run()
    assert study_in(app).converter
    app.button(key="remove.battery.0").click().run()
    assert study_in(app).counts == SMALL.counts


def test_opening_a_sample_keeps_the_edited_study_as_earlier_work():
    app = open_page("costs", SMALL)
    app.text_input(key="study-name").set_value("Mine").run()
    settled(app.button(key="sample.sand-point").click().run())
    assert study_in(app) == load_sample("sand-point")
    settled(app.button(key="earlier.0").click().run())
    assert study_in(app) == SMALL.replace(name="Mine")


def test_kept_designs_stand_side_by_side_and_a_name_is_never_overwritten():
    app = kept_twice("Two diesels")
    assert "already a design called Two diesels" in words_of(app.error)
    app.session_state["workspace"].current.study = three = study_in(app).with_counts({"diesel": 3})
    table = settled(app.run()).dataframe[0].value.set_index(" ")
    assert table.loc["Hours without power (LOLE)"].to_dict() == {
        "Present design": evaluate(three).text("lole_h"),
        "Two diesels": evaluate(SMALL).text("lole_h"),
    }


def test_a_study_that_lacks_data_gets_a_message_and_can_still_be_repaired():
    windless = SMALL.with_changes({"wind.curve": "series"})
    assert "wind_per_kw" in words_of(open_page("what_if", windless).error)
    app = components("Wind", windless)
    app.selectbox(key="study.turbines.0.curve").set_value("linear").run()
    assert "wind_per_kw" not in words_of(app.warning)


def test_the_baseline_follows_edits_on_other_pages_and_going_back_keeps_them():
    app = open_page("costs", SMALL)
    settled(app.number_input(key="study.economics.discount_rate").set_value(9).run())
    edited = study_in(settled(app.switch_page("what_if.py").run()))
    assert {metric.delta for metric in app.metric} == {"as baseline"}
    settled(app.slider(key="slider.diesel.count").set_value(1).run())
    assert "which has 2 \N{MULTIPLICATION SIGN} 80 kW of diesel." in words_of(app.caption)
    assert study_in(button(app, "Back to baseline").click().run()) == edited != SMALL


def test_a_pinned_baseline_stays_and_is_not_compared_across_currencies():
    app = settled(button(open_page("what_if", SMALL), "Pin as baseline").click().run())
    settled(app.switch_page("costs.py").run().text_input(key="study.economics.currency").set_value("kr").run())
    settled(app.switch_page("what_if.py").run())
    assert app.metric[1].delta == "another currency"
    assert button(app, "Back to baseline").disabled


def test_a_baseline_that_was_pinned_without_its_data_raises_no_error():
    app = open_page("what_if", SMALL)
    work = app.session_state["workspace"].current
    work.baseline, work.pinned = SMALL.with_changes({"wind.curve": "series"}), True
    assert not settled(app.run()).error
    assert {metric.delta for metric in app.metric} == {"no baseline"}


def test_the_same_design_is_not_kept_twice():
    app = open_page("what_if", SMALL, tab="Compare designs")
    for _ in range(2):
        press(app, "Keep this design")
    assert list(study_in(app).designs) == ["Design 1"]
    assert "already kept, as Design 1" in words_of(app.error)


def test_what_is_being_tried_outlasts_other_edits():
    app = open_page("what_if", SMALL)
    settled(app.slider(key="slider.diesel.count").set_value(1).run())
    settled(app.text_input(key="study-name").set_value("Renamed").run())
    assert study_in(button(app, "Back to baseline").click().run()) == SMALL.replace(name="Renamed")


def test_a_design_may_be_named_like_a_key():
    app = kept_twice("load_growth")
    assert "a design called load_growth." in words_of(app.error)
