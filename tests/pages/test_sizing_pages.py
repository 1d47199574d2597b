from types import SimpleNamespace
from unittest import mock

import pytest
from odd_studies import ODD_STUDIES
from pages_driver import open_page, press, settled, study_in, words_of
from sizing_cases import flat_load


def press_key(app, key):
    return settled(app.button(key=key).click().run())


def test_a_short_search_starts_by_itself_and_its_design_is_adopted():
    app = open_page("sizing", flat_load())
    assert app.subheader[0].value.startswith("4 × ")  # noqa: RUF001
    assert "it is proven the cheapest" in words_of(app.markdown)
    assert study_in(press_key(app, "adopt")).counts == {"diesel": 4}
    assert "Stale" not in words_of(app.warning)


def test_ranges_are_suggested_and_a_range_whose_edge_wins_is_widened():
    app = open_page("sizing", flat_load(search={}))
    assert "Nothing may vary yet" in words_of(app.info)
    press(app, "Suggest ranges")
    assert study_in(app).search == {"diesel": (0, 3)}
    assert "against a limit of 1 h/year" in words_of(app.markdown)
    assert "it is proven the cheapest" in words_of(press(app, "Widen and search again").markdown)
    assert study_in(app).search == {"diesel": (0, 6)}
    assert app.number_input(key="ranges.To.diesel").value == 600
    settled(app.number_input(key="ranges.From.diesel").set_value(700).run())
    assert study_in(app).search == {"diesel": (7, 7)}


def test_a_range_is_given_in_kw_and_starts_from_what_is_installed():
    app = open_page(
        "sizing", flat_load(unit={"installed": 2}, search={"diesel": [3, 5]}, limits={"longest_outage_h": 2})
    )
    assert "became 8 " in words_of(app.number_input(key="ranges.To.diesel").set_value(770).run().info)
    assert "what is installed" in words_of(app.number_input(key="ranges.From.diesel").set_value(0).run().info)
    app.number_input(key="ranges.In steps of.diesel").set_value(200).run()
    assert study_in(app).search == {"diesel": (2, 8, 2)}
    assert app.number_input(key="ranges.From.diesel").value == 200
    for on in (False, True):
        app.toggle(key="ranges.on.diesel").set_value(on).run()
    assert study_in(app).search == {"diesel": (2, 3)}


def test_a_long_search_waits_for_its_button():
    app = open_page("sizing", flat_load(limits={"longest_outage_h": 2}))
    assert app.button(key="run.sizing")
    assert not app.subheader


def test_the_genetic_algorithm_is_set_against_the_proof():
    app = open_page("sizing", flat_load())
    app.session_state["workspace"].settings["sizing.view"] = "Genetic algorithm"
    assert "That is the proven optimum." in words_of(settled(app.run()).markdown)
    assert "The best so far" in app.get("plotly_chart")[-1].proto.spec


def test_any_point_of_the_front_is_opened_and_adopted():
    app = open_page("trade_off", flat_load())
    assert app.selectbox(key="trade_off.design").value == "4 \N{MULTIPLICATION SIGN} 100 kW of diesel"
    settled(app.selectbox(key="trade_off.design").select("2 \N{MULTIPLICATION SIGN} 100 kW of diesel").run())
    assert "87.6" in words_of(app.metric)
    assert study_in(press_key(app, "adopt")).counts == {"diesel": 2}


def test_the_years_ahead_follow_the_growth_that_is_typed():
    app = open_page("reliability", flat_load(unit={"count": 4, "rated_kw": 120}), tab="Years ahead")
    assert "meets its limits in all 20 years" in words_of(app.markdown)
    settled(app.number_input(key="study.economics.load_growth").set_value(5).run())
    assert "stops being adequate in year 5" in words_of(app.markdown)


@pytest.mark.parametrize(
    ("name", "finding"), [("tornado", "matters most"), ("winner-map", "100 kW of diesel, wins in")]
)
def test_sensitivity(name, finding):
    app = open_page("sensitivity", flat_load(), tab=name)
    assert finding in words_of(app.markdown)


def test_a_widget_that_reports_the_value_that_it_shows_edits_nothing():
    study = ODD_STUDIES["no battery"].replace(search={"wind": [1, 2]})
    app = open_page("sizing", study)
    toggle = app.toggle(key="ranges.on.wind").set_value(True)
    # Streamlit forgets the value of a widget that has left the page, but a late rerun can still report it.
    app._session_state._state._compact_state()
    del app._session_state._state._old_state[toggle.id]
    assert study_in(settled(app.run())) == study


def test_the_tick_of_a_progress_bar_edits_nothing():
    """It brings the values that the browser had when it was sent, which may be those of another study."""
    app = open_page("sizing", flat_load())
    with mock.patch("_session.state.get_script_run_ctx", lambda: SimpleNamespace(fragment_ids_this_run=["progress"])):
        app.number_input(key="ranges.To.diesel").set_value(900).run()
    assert study_in(app) == flat_load()
    assert study_in(settled(app.number_input(key="ranges.To.diesel").set_value(900).run())).search == {"diesel": (1, 9)}
