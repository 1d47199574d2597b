import numpy as np
import pytest
from builders import study_of, weather
from pages_driver import open_page, settled, study_in, words_of

from skerry.charts import typical_days as charts
from skerry.reliability.multistate.states import days_of

DIESEL = {"name": "diesel", "count": 2, "rated_kw": 100, "forced_outage_rate": 0.05}


def typical_days(study):
    return open_page("site_data", study, tab="Typical days (clustering)")


def four_kinds_of_day():
    return study_of(np.repeat([50, 100, 150, 200] * 5, 24) + weather(0, 480)[0] / 100, generators=[DIESEL])


def test_the_suggested_number_can_be_adopted():
    app = typical_days(four_kinds_of_day())
    assert "4 is the fewest" in words_of(app.markdown)
    app = settled(app.button(key="typical_days.use").click().run())
    assert study_in(app).multistate.typical_days == 4
    assert app.dataframe[0].value["Probability"].tolist() == [0.25] * 4


def test_a_state_count_is_a_setting_and_both_methods_are_shown():
    app = typical_days(four_kinds_of_day())
    app = settled(app.number_input(key="study.multistate.load_states").set_value(7).run())
    assert study_in(app).multistate.load_states == 7
    assert list(app.dataframe[-1].value)[1:] == ["On typical days (multistate)", "On the real series (exact)"]


@pytest.mark.parametrize("segments", ["clusters", "months"])
def test_one_constant_day_without_repair_times(segments):
    study = study_of([80] * 24, generators=[DIESEL], battery={"capacity_kwh": 50}, multistate={"segments": segments})
    app = typical_days(study)
    assert not app.error
    assert list(app.dataframe[-1].value)[1:] == ["On typical days (multistate)"]


def test_a_series_without_a_whole_day_gets_a_message():
    assert "no whole day" in words_of(typical_days(study_of([80] * 5)).error)


def test_the_calendar_puts_each_day_on_its_date():
    study = study_of(np.repeat([10] * 31 + [10, 90], 24))
    (cells,) = charts.calendar(days_of(study), "load").data
    assert list(cells.y) == ["Jan 2023", "Feb 2023"]
    assert list(cells.text[1][:3]) == ["1", "2", ""] and cells.z[1][1] == 90
