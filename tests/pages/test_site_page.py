"""The site page: uploads, questions, corrections, modelled series and scaling."""

import numpy as np
import pandas as pd
import pytest
from pages_driver import open_page, press, settled, study_in, words_of

from skerry import load_study, save_study
from skerry.samples import load_sample

TIME = pd.date_range("2023-01-01", periods=24 * 21, freq="h")
LOAD = 100.0 + 5 * TIME.hour.to_numpy()
WIND = 2.0 + np.arange(len(TIME)) % 13
SUN = np.clip(600 - 100.0 * abs(TIME.hour.to_numpy() - 12), 0, None)
SAMPLE = load_sample("sand-point")


def csv(time=TIME, **columns):
    return pd.DataFrame({"time": time, **columns}).to_csv(index=False).encode()


WHOLE = {"skerry isle.csv": csv(load_kw=LOAD, wind_speed_ms=WIND, pv_per_kw=SUN / 1000)}


def upload(app, files):
    return settled(
        app.main.file_uploader[0].set_value([(name, data, "text/csv") for name, data in files.items()]).run()
    )


def site_with(files):
    return upload(open_page("site_data"), files)


def view(app, name):
    app.session_state["workspace"].settings["site.view"] = name
    return settled(app.run())


def test_an_upload_onto_a_sample_keeps_its_equipment_and_nothing_of_its_site():
    app = site_with(WHOLE)
    study = study_in(app)
    assert (study.name, study.description) == ("skerry isle", "")
    assert list(study.site.given()) == ["files"]
    assert [file.path for file in study.site.files] == list(WHOLE)
    assert (study.assets, study.economics, study.search) == (SAMPLE.assets, SAMPLE.economics, SAMPLE.search)
    assert np.array_equal(study.series.load_kw, LOAD)
    assert "Sand Point" in words_of(app.success)
    assert "less than a year" in words_of(app.warning)


def test_a_bad_file_among_good_ones_leaves_the_study_as_it_was():
    app = site_with(WHOLE | {"scan.pdf": b"%PDF-1.7"})
    assert "scan.pdf: It is a PDF" in words_of(app.error)
    assert study_in(app) == SAMPLE


def test_what_the_equipment_lacks_is_named_and_can_be_remedied():
    app = site_with({"meter.csv": csv(load_kw=LOAD)})
    assert "lacks the wind data" in words_of(app.markdown)
    press(app, "Remove the turbines")
    assert not study_in(app).turbines
    assert "wind" not in study_in(app).search
    upload(app, {"sun.csv": csv(ghi_wm2=SUN)})
    assert [file.path for file in study_in(app).site.files] == ["meter.csv", "sun.csv"]
    assert "needs the site's position" in words_of(app.markdown)
    app.number_input(key="remedy.Enter the position.1.latitude").set_value(50)
    app.number_input(key="remedy.Enter the position.1.longitude").set_value(0)
    press(app, "Use this position")
    assert "The new site is ready" in words_of(app.success)


def test_questions_are_asked_in_turn_and_the_study_waits_for_the_last():
    values = [str(value) if not 100 <= hour < 130 else "" for hour, value in enumerate(LOAD)]
    app = site_with({"export.csv": csv(x1=values)})
    press(app, "Load")
    assert "the longest 30 hours" in words_of(app.warning)
    assert study_in(app) == SAMPLE
    press(app, "Count them as zero")
    assert study_in(app).series.load_kw.sum() == LOAD.sum() - LOAD[100:130].sum()
    assert "kW (assumed)" in app.table[0].value["Read in"].tolist()
    repairs = view(app, "Gaps and repairs").dataframe[0].value
    assert repairs[["Repaired", "Count"]].to_numpy().tolist() == [["Missing hours", 30]]


def test_other_pages_say_that_a_question_waits():
    app = site_with({"export.csv": csv(x1=LOAD)})
    assert "waits for an answer" not in words_of(app.warning)
    assert "waits for an answer" in words_of(settled(app.switch_page("components.py").run()).warning)


def test_a_question_can_be_discarded():
    app = press(site_with({"export.csv": csv(x1=LOAD)}), "Discard this change")
    assert study_in(app) == SAMPLE
    assert app.table


def test_each_guess_can_be_corrected():
    days = pd.date_range("2023-01-02", periods=24, freq="h")
    content = csv(days.strftime("%d/%m/%Y %H:%M"), Load=LOAD[:24], other=LOAD[:24] / 2, Wind=WIND[:24])
    app = site_with({"a.csv": content})
    press(app, "Month first")
    view(app, "Files and columns")
    assert "assumed" in app.selectbox(key="site.file.0.load.unit").label
    for key, value in (("load.column", "other"), ("load.unit", "MW"), ("wind_speed.unit", "km/h")):
        settled(app.selectbox(key=f"site.file.0.{key}").set_value(value).run())
    app.number_input(key="site.file.0.wind_speed.height_m").set_value(12).run()
    app.selectbox(key="site.file.0.date_order").set_value("day-first").run()
    site = study_in(app).series
    assert site.load_kw == pytest.approx(500 * LOAD[:24])
    assert site.wind_speed_ms == pytest.approx(WIND[:24] / 3.6)
    assert (site.wind_height_m, site.time[0]) == (12, days[0])

    app.selectbox(key="site.file.0.time_zone").set_value("UTC").run()
    view(app, "Place").number_input(key="study.site.utc_offset_h").set_value(2).run()
    assert study_in(app).series.time[0] == days[2]
    view(app, "Files and columns").checkbox(key="site.file.0.wind_speed.use").uncheck().run()
    assert study_in(app).series.wind_speed_ms is None
    app.checkbox(key="site.file.0.wind_speed.use").check().run()
    assert study_in(app).series.wind_height_m == 12


def test_a_second_load_is_a_choice_and_leaves_the_weather():
    app = upload(site_with(WHOLE), {"newer.csv": csv(load_kw=2 * LOAD)})
    site = study_in(press(app, "newer.csv")).series
    assert np.array_equal(site.load_kw, 2 * LOAD)
    assert np.array_equal(site.wind_speed_ms, WIND)


def test_two_sheets_of_one_workbook_are_read_and_saved(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "book.xlsx") as book:
        pd.DataFrame({"time": TIME, "load_kw": LOAD}).to_excel(book, sheet_name="Meter", index=False)
        pd.DataFrame({"time": TIME, "Wind": WIND}).to_excel(book, sheet_name="Mast", index=False)
    app = view(site_with({path.name: path.read_bytes()}), "Files and columns")
    settled(app.selectbox(key="site.file.0.sheets").set_value("Mast").run())
    settled(app.selectbox(key="site.file.1.wind_speed.unit").set_value("km/h").run())
    save_study(study_in(press(app, "Remove the PV")), tmp_path / "saved.skerry")
    site = load_study(tmp_path / "saved.skerry").series
    assert np.array_equal(site.load_kw, LOAD)
    assert site.wind_speed_ms == pytest.approx(WIND / 3.6)


def test_a_site_without_files_is_modelled_scaled_and_gives_way_to_data():
    app = press(view(open_page("site_data"), "No data yet"), "Start a new site without files")
    assert study_in(app).series.latitude is None
    for model in ("uniform", "normal", "rts"):
        settled(app.button_group(key="site.model").set_value(model).run())
        assert study_in(app).site.synthetic_load.model == model
    app.toggle(key="site.synthetic_wind").set_value(True).run()
    for key in ("latitude", "longitude"):
        app.number_input(key=f"study.site.{key}").set_value(10).run()
    app.toggle(key="site.synthetic_sun").set_value(True).run()
    assert app.table[0].value["From"].tolist() == ["Synthetic, not measured"] * 3
    view(app, "Scale").number_input(key="site.scale.load.peak").set_value(250).run()
    assert study_in(app).series.load_kw.max() == pytest.approx(250)
    app.number_input(key="site.scale.load.mean").set_value(40).run()
    assert study_in(app).series.load_kw.mean() == pytest.approx(40)
    upload(app, {"mast.csv": csv(wind_speed_ms=WIND)})
    assert study_in(app).series.synthetic == ("load", "irradiance")


def test_names_in_a_file_stay_text_in_every_view():
    app = site_with({"**b** [l](x).csv": csv(**{"Load <b>*kW*</b>": LOAD, "wind_speed_ms": WIND})})
    assert "*kW*" not in str(app.table[0].value.to_numpy())
    for name in [tab.label for tab in app.tabs]:
        assert not view(app, name).error
        assert not any("[l](x)" in element.value for element in [*app.markdown, *app.caption, *app.subheader])


def test_a_guess_that_matters_is_asked_with_its_figures_and_answered_for_all_files():
    halves = {f"{n}.csv": csv(TIME[part], Demand=LOAD[part]) for n, part in enumerate((slice(240), slice(240, None)))}
    app = site_with(halves)
    assert np.array_equal(study_in(app).series.load_kw, LOAD)
    assert words_of(app.warning).count("kW was assumed") == 1
    assert "Highest hour: 215,000 kW" in words_of(app.caption).replace("\\", "")
    press(app, "MW")
    assert np.array_equal(study_in(app).series.load_kw, 1000 * LOAD)
    assert "was assumed" not in words_of(app.warning)


def test_a_column_that_may_be_the_load_is_offered_and_can_be_declined():
    files = {"a.csv": csv(Xq=LOAD, temperature_c=4)}
    assert np.array_equal(study_in(press(site_with(files), "Xq")).series.load_kw, LOAD)
    app = press(site_with(files), "None of these")
    assert study_in(app).series.load_kw is None
    assert "may be in Xq" not in words_of(app.warning)


def test_customers_are_added_to_the_load_and_can_take_its_place():
    app = view(site_with(WHOLE), "Customers")
    app.number_input(key="site.customers.home-tier-2.0.count").set_value(300)
    app.number_input(key="site.customers.telecom-mast.0.count").set_value(1).run()
    app.number_input(key="site.customers.home-tier-2.0.kwh_per_day").set_value(0.4).run()
    assert study_in(app).series.load_kw.mean() == pytest.approx(LOAD.mean() + (120 + 48) / 24)
    app.number_input(key="site.customers.telecom-mast.0.count").set_value(0).run()
    press(app, "Use the customers alone")
    assert study_in(app).series.load_kw.mean() == pytest.approx(120 / 24)
    assert np.array_equal(study_in(app).series.wind_speed_ms, WIND)
    assert len(study_in(app).site.customers) == 1


def test_two_loads_can_be_added_even_if_one_comes_in_parts():
    parts = {f"plant {start}.csv": csv(TIME[start : start + 252], load_kw=LOAD[:252] * 0 + 7) for start in (0, 252)}
    app = press(site_with(WHOLE | parts), "Add them together")
    assert np.array_equal(study_in(app).series.load_kw, LOAD + 7)


def test_a_short_mast_is_offered_as_a_correction_even_before_the_question_of_its_gaps():
    mast = np.where((np.arange(120) // 24) == 2, np.nan, 1.5 * WIND[:120])
    app = upload(site_with(WHOLE), {"mast.csv": csv(TIME[:120], **{"wind speed 50 m (m/s)": mast})})
    assert "They share 96 hours" in words_of(app.info)
    press(app, "Correct the long record")
    assert np.allclose(study_in(app).series.wind_speed_ms, 1.5 * WIND)
    assert {card.label: card.value for card in app.main.metric}["Slope"] == "1.500"
    assert not app.main.info
    view(app, "Files and columns").checkbox(key="site.file.0.wind_speed.use").uncheck().run()
    press(app, "Fill them from nearby days")
    assert study_in(app).series.hours == 120


def test_a_wind_that_was_left_out_can_still_correct_the_long_record():
    app = site_with(WHOLE | {"mast.csv": csv(TIME[:96], wind_speed_ms=2 * WIND[:96], temperature_c=WIND[:96])})
    press(app, "Use the long record alone")
    assert not app.main.info
    press(view(app, "Correct the wind"), "Correct skerry isle.csv with mast.csv")
    assert np.allclose(study_in(app).series.wind_speed_ms, 2 * WIND)


def test_the_wind_is_scaled_to_an_atlas():
    app = view(site_with(WHOLE), "Correct the wind")
    app.number_input(key="study.site.wind_height_m").set_value(10).run()
    app.number_input(key="site.atlas.height_m").set_value(100).run()
    app.number_input(key="site.atlas.mean").set_value(9).run()
    assert study_in(app).series.wind_speed_ms.mean() == pytest.approx(9 / 10 ** (1 / 7))
