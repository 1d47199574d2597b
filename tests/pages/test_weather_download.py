"""Downloading weather on the Site data page."""

import socket

import pandas as pd
from pages_driver import open_page, press, settled, study_in, words_of
from weather_server import ELEVATION_M

from skerry import Study

TIME = pd.date_range("2017-01-01", periods=8760, freq="h")
OWN = pd.DataFrame({"time": TIME, "load_kw": 50 + TIME.hour, "wind_speed_ms": TIME.day % 9, "pv_per_kw": 0.1})


def enter(app, **fields):
    for label, value in fields.items():
        field = next(one for one in app.number_input if one.label.lower().startswith(label))
        settled(field.set_value(value).run())
    return app


def at_kigali(study=None):
    app = press(open_page("site_data", study), "Download weather")
    return enter(app, latitude=-1.95, longitude=30.06, first=2021, last=2022)


def test_nothing_is_sent_before_the_terms_and_the_button(weather):
    app = at_kigali()
    settled(app.selectbox("site.weather.download.service").select("open-meteo").run())
    assert "non-commercial use only" in words_of(app.caption)
    assert "go to Open-Meteo at 127.0.0.1" in words_of(app.caption)
    assert (app.number_input("site.weather.zone").placeholder, weather.requests) == ("UTC+2 (Africa/Kigali)", [])
    study = study_in(press(enter(app, time=3.0), "Download"))
    assert (study.series.hours, study.series.utc_offset_h, study.series.load_kw) == (17520, 3, None)
    assert study.site.elevation_m == round(ELEVATION_M)
    assert "Weather data by Open-Meteo.com (<https://open-meteo.com/>)" in words_of(app.caption)


def test_a_download_takes_the_place_of_the_sites_weather_and_of_an_earlier_download(weather):
    own = {"path": "own.csv", "content": OWN.to_csv(index=False).encode(), "kind": "wind_speed", "unit": "m/s"}
    app = press(
        at_kigali(Study.checked({"site": {"files": [own], "wind_height_m": 8, "elevation_m": 1500}})), "Download"
    )
    press(enter(press(app, "Download weather"), first=2022), "Download")
    study, site = study_in(app), study_in(app).series
    assert (len(study.site.files), study.site.elevation_m, len(weather.requests)) == (2, 1500, 2)
    assert (site.hours, site.wind_height_m, site.pv_per_kw, site.load_kw.max()) == (8760, 50, None, 73)
    app.session_state["workspace"].settings["site.view"] = "Files and columns"
    settled(settled(app.run()).checkbox("site.file.0.pv_output.use").check().run())
    assert study_in(app).series.pv_per_kw is not None


def test_without_a_network_it_offers_modelled_weather(monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as closed:
        monkeypatch.setenv("SKERRY_NASA_POWER_URL", f"http://127.0.0.1:{closed.getsockname()[1]}/")
    app = at_kigali()
    before = study_in(app)
    assert "no network" in words_of(press(app, "Download").error)
    assert press(app, "Model the weather").session_state["workspace"].settings["site.view"] == "No data yet"
    assert study_in(app) == before
