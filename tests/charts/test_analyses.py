"""The analyses' charts do not exaggerate a negligible change."""

import pandas as pd
import pytest
from builders import study_of

from skerry.analyses.answer import Answer
from skerry.analyses.catalogue import analyse
from skerry.charts.analyses import charts_of

DIESEL = {"name": "diesel", "rated_kw": 500}


def contour_of(lole_h):
    table = pd.DataFrame({"capacity_kwh": [1, 1, 2, 2], "power_kw": [1, 2, 1, 2], "lole_h": lole_h, "saidi_h": lole_h})
    answer = Answer(("",), {"limit_lole_h": 8.76, "power_kw": 1}, {"contours": table}, {}, ())
    return charts_of("storage-contours", study_of([100] * 24, generators=[DIESEL]), answer)[0].data[0]


def test_a_negligible_change_does_not_fill_the_colour_scale():
    flat = contour_of([2, 2, 2, 1.998])
    assert flat.zmin < 1.998 < 2 < flat.zmax
    assert flat.zmax - flat.zmin == pytest.approx(0.2)
    assert contour_of([9, 7, 5, 2]).zmin is None


@pytest.mark.parametrize("growth", [0, 0.02])
def test_what_changes_is_drawn_only_if_something_does(growth):
    study = study_of([100] * 24, generators=[DIESEL], economics={"years": 3, "load_growth": growth})
    titles = [chart.layout.title.text for chart in charts_of("years-ahead", study, analyse(study, "years-ahead"))]
    assert any("What changes" in title for title in titles) == bool(growth)


@pytest.mark.parametrize(("cost", "drawn_at", "off_the_scale"), [(115, 115, False), (500, 113, True)])
def test_a_far_dearer_plant_does_not_press_the_front_flat(cost, drawn_at, off_the_scale):
    front = {"design": "a", "lole_h": [5, 1], "net_present_cost": [100, 110], "cost_per_hour_avoided": 1}
    today = pd.DataFrame({"design": ["b"], "lole_h": 50, "net_present_cost": cost})
    answer = Answer(("",), {}, {"front": pd.DataFrame(front | {"meets_limits": True}), "installed": today}, {}, ())
    chart = charts_of("trade-off", study_of([100] * 24, generators=[DIESEL]), answer)[0]
    mark = next(chart.select_traces({"name": "Today's plant"}))
    assert list(mark.y) == pytest.approx([drawn_at])
    assert (f"off the scale at &#36;{cost}" in mark.texttemplate) == off_the_scale
