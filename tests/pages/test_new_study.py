"""New study, without a browser."""

import socket

import numpy as np
import pandas as pd
import streamlit as st
from odd_studies import ODD_STUDIES
from pages_driver import button, open_page, press, settled, study_in, words_of

from _session.workspace import Workspace


def begun(workspace=None):
    app = press(open_page("new_study", workspace=workspace), "Start")
    app.number_input(key="new_study.weather.latitude").set_value(-1.95).run()
    return app.number_input(key="new_study.weather.longitude").set_value(30.06).run()


def test_it_starts_from_nothing_sends_nothing_and_keeps_the_study_before(weather):
    workspace = Workspace()
    mine = ODD_STUDIES["no battery"].replace(name="Mine")
    workspace.edit(mine.replace(designs={"kept": mine}), mine)
    app = press(begun(workspace), "Next")
    app.number_input(key="new_study.customers.school.0.count").set_value(2).run()
    press(press(app, "Next"), "Add diesel generators")
    press(app, "New study")
    assert set(study_in(app).given()) == {"name", "site"}
    assert not study_in(app).site.given()
    assert app.number_input(key="new_study.weather.latitude").value is None
    assert [work.study.name for work in workspace.earlier] == ["New study", "Mine"]
    assert not weather.requests


def test_with_no_network_modelled_weather_leads_to_an_adopted_design(monkeypatch, weather):
    with socket.create_server(("127.0.0.1", 0)) as closed:
        address = f"http://127.0.0.1:{closed.getsockname()[1]}"
    for name in weather.environment:
        monkeypatch.setenv(name, address)
    app = press(press(begun(), "Download"), "Model the weather")
    app.selectbox(key="new_study.sky").select_index(1).run()
    press(app, "Next").number_input(key="new_study.customers.telecom-mast.0.count").set_value(1).run()
    press(press(app, "Next"), "Next")
    assert "Wind is left out. The site has no wind data." in words_of(app.info)
    app.checkbox(key="new_study.may.battery").uncheck().run()
    press(press(app, "Next"), "Size the system")
    assert app.title[0].value == "Sizing"
    assert "The study now has this design" in words_of(app.markdown)
    assert "Assumed, not quoted: the prices of diesel" in words_of(app.markdown)
    assert study_in(app).counts["diesel"] >= 2
    assert not study_in(app).battery


def test_later_steps_and_other_pages_lead_back_to_what_is_missing():
    app = press(press(begun(), "Next"), "Next")
    assert button(app, "Go to the demand")
    assert "no equipment yet" in words_of(settled(app.switch_page("costs.py").run()).info)


def test_a_mast_beside_a_long_record_is_offered_as_a_correction():
    time = pd.date_range("2023", periods=480, freq="h", name="time")
    record = pd.DataFrame({"wind speed 10 m (m/s)": 2.0 + np.arange(480) % 13}, time)
    files = {"long.csv": record, "mast.csv": 1.5 * record[:96]}
    app = begun()
    app.segmented_control(key="new_study.source").set_value("Upload a file").run()
    app.main.file_uploader[0].set_value(
        [(name, one.to_csv().encode(), "text/csv") for name, one in files.items()]
    ).run()
    press(app, "Correct the long record")
    assert np.allclose(study_in(app).series.wind_speed_ms, 1.5 * record.iloc[:, 0])


def test_widgets_that_the_page_before_reports_late_change_nothing(monkeypatch):
    """A progress bar's rerun may be on its way, with the value of every widget, when the button is pressed."""
    app = open_page("components", ODD_STUDIES["no battery"])
    late = app._tree.get_widget_states()
    with monkeypatch.context() as patch:
        patch.setattr(st, "switch_page", lambda _: st.stop())
        app.button(key="new-study").click().run()
    blank = study_in(app)
    assert study_in(settled(app._run(late))) == blank
    assert not blank.assets
