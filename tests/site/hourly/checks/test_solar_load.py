import numpy as np
import pytest
from site_fixtures import clean, file, inspected, used
from sun_fixtures import sunshine, table

from skerry.site.inspection import Ambiguity
from skerry.site.reader import read_file

PV = sunshine(40, 0, "2023-06-13") / 100


@pytest.mark.parametrize(
    "content",
    [
        table(PV, "Energy (kWh)", "time"),
        table(PV, "Load (kW)", "time"),
        table(PV.clip(upper=5), "Potenza (kW)", "time"),
        table(PV[PV > 0], "Power (kW)", "time"),
        table(8000 + PV.cumsum(), "Meter reading (kWh)", "time"),
        table(PV.groupby(PV.index.date).cumsum(), "Energy (kWh)", "time"),
        table(sunshine(-43, 0, "2023-06-13", minutes=15), "Power (W)", "time"),
        table(sunshine(62, 0, "2023-01-01", days=365), "Leistung (W)", "time"),
        table(sunshine(-17, 179, "2023-11-03"), "Power (W)"),
        table(sunshine(-17, 179, "2023-11-03"), "Power (W)", place=(-17, 179)),
    ],
    ids=range(10),
)
def test_a_load_that_follows_the_sun_stops_until_its_kind_is_stated(content):
    with pytest.raises(Ambiguity, match=r"follows the sun.*state kind"):
        inspected(content)
    assert used(content, kind="load").maximum > 0


def test_the_other_answer_reads_it_as_pv():
    (series,) = inspected(table(PV, "Load (kW)", "time"), kind="pv_output", capacity_kw=10).series
    assert (series.kind, series.hourly.tolist()) == ("pv_output", PV.tolist())


def test_the_answer_leaves_those_about_another_series_alone():
    asked = file(clean(PV.index, **{"Load (kW)": PV, "Wind speed": [18]}), kind="wind_speed", unit="km/h")
    with pytest.raises(Ambiguity) as caught:
        read_file(asked)
    load, wind = read_file(asked.answered(caught.value.key, caught.value.choices[0], caught.value.kind)).series
    assert (load.kind, wind.mean) == ("load", pytest.approx(5))


@pytest.mark.parametrize("name", ["Load (kW)", "Power (kW)"])
@pytest.mark.parametrize(
    "load",
    [
        [0] * 8 + [30] * 8 + [0] * 8,
        [0] * 7 + [8, 30, 32, 31, 30, 12, 28, 30, 26, 6] + [0] * 7,
        np.where(PV.index.day_of_week < 5, PV, 0),
        PV + 1.5,
        [0] * 17 + [3, 8, 10, 9, 6, 2, 0],
        [5] * 6 + [0] * 12 + [5] * 6,
    ],
    ids=["workshop", "school", "idle weekends", "base load", "evening supply", "street lights"],
)
def test_loads_that_only_resemble_the_sun_are_read(load, name):
    assert used(clean(PV.index, **{name: load})).maximum == pytest.approx(np.max(load))


def test_a_clean_file_is_used_as_it_is():
    assert used(table(PV, "load_kw", "time")).hourly.tolist() == PV.tolist()


def test_a_named_load_that_follows_the_sun_only_roughly_is_read_with_a_question():
    content = clean(PV.index, **{"Load (kW)": [0] * 7 + [2, 6, 9, 10, 10, 8, 10, 9, 6, 2] + [0] * 7})
    (question,) = inspected(content).questions
    assert (question.key, question.choices) == ("kind", ("load", "pv_output"))
    assert not inspected(content, kind="load").questions
