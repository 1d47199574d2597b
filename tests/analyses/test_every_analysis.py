"""Every analysis gives an answer with charts, or says what it needs, on studies of unusual shapes."""

import json
import re
import tomllib
from pathlib import Path
from typing import get_args

import numpy as np
import pytest
from odd_studies import MARKUP, ODD_STUDIES
from sizing_cases import flat_load

from skerry import Cancelled, InputError
from skerry.analyses.catalogue import analyse, analysis_module, analysis_names
from skerry.analyses.storage._families import Family, FamilyOptions, variants_of
from skerry.charts.analyses import charts_of
from skerry.reliability.plant.model import plant_of
from skerry.summary.cells import in_planners_units
from skerry.waiting import Watch

RELEASED = tomllib.loads((Path(__file__).parent.parent / "interface.toml").read_text("utf-8"))["answers"]
FEW = {"steps": 4, "years": 4}
QUICK = {
    "cost-of-reliability": {"targets": [0.5, 0]},
    "firm-level": {"years": 2},
    "firm-savings": {"years": 2, "sizes": [2], "prices": [0.5]},
    "flexible-load": FEW,
    "generator-starts": {"years": 2, "sizes": [2], "cut_in_ms": [2]},
    "longest-shortfall": {"years": 8, "most_iterations": 2},
    "method-comparison": {"years": 4},
    "outage-sensitivity": {"rates": [0, 0.1]},
    "pv-capacity": FEW,
    "state-counts": {"values": [2, 4]},
    "storage-contours": {"energy_steps": 3, "power_steps": 3, "years": 4},
    "storage-curves": {"family": "none", **FEW},
    "sweep": {"values": [1, 2], "second_parameter": "dispatch.strategy", "second_values": ["standby", "time-of-day"]},
    "worst-days": {"years": 8},
}
INNER_TERMS = r"charge levels|outage states|still open|(_kwh?|\.count) = "
COUNT_FAILED_UNITS = {"worst-days", "storm-availability"}
NEED_NOTHING = {"business-case", "sweep", "flexible-load", "method-comparison", "tornado", "worst-days", "years-ahead"}
# The refusals that are due, with their words. Every other pair must be answered.
NEEDS = {
    "no battery": dict.fromkeys(["storage-curves", "storage-contours", "firm-savings"], "a battery")
    | {"pv-capacity": "PV"},
    "no generators": {"generator-starts": "a generator", "firm-savings": "worth of energy"},
    "never fails": {
        "converter-rating": "a wind turbine",
        "pv-capacity": "PV",
        "storm-availability": "forced_outage_rate",
        **dict.fromkeys(["power-classes", "generator-starts", "firm-level", "firm-savings"], "wind turbines or PV"),
        **dict.fromkeys(["cost-of-reliability", "longest-shortfall"], "capital_cost"),
    },
    "real plant": {"pv-capacity": "PV"},
    "nothing": {
        **dict.fromkeys(set(analysis_names()) - NEED_NOTHING, "needs"),
        **dict.fromkeys(["trade-off", "winner-map"], "no equipment"),
    },
}


def check(study, name, **options):
    messages = set()
    answer = analyse(study, name, threads=1, progress=lambda _, message: messages.add(message), **options)
    assert json.loads(json.dumps(answer.to_dict(), allow_nan=False))["tables"]
    assert "nan" not in " ".join(answer.findings).split()
    study.with_changes(answer.changes)
    charts = charts_of(name, study, answer)
    assert charts
    for chart in charts:
        assert chart.data and chart.layout.title.text
        assert any(axis.title.text for axis in chart.select_xaxes()) or np.asarray(chart.data[0].x).dtype.kind == "M"
        assert MARKUP[:8] not in str(json.loads(chart.to_json()))
        check_numbers(chart)
    tables = [in_planners_units(study, table) for table in answer.tables.values()]
    assert not [name for table in tables for name in study.counts if f"{name}.count" in table]
    cells = [cell for table in tables if "design" in table for cell in table["design"]]
    labels = re.findall(r'"(?:text|name|hovertext)":("[^"]*"|\[[^]]*])', "".join(chart.to_json() for chart in charts))
    names = "|".join(map(re.escape, study.counts)) or "(?!)"
    counted = re.compile(rf"(?<![\d.,])\d+ (units? of )?({names})(?!\w)|{INNER_TERMS}")
    if name not in COUNT_FAILED_UNITS:
        assert not list(filter(counted.search, (*answer.findings, *answer.notes, *messages, *cells, *labels)))
    return answer


def check_numbers(chart):
    """Plotly's own habit is to write a billion as 1G, and so is that of its format "s"."""
    for axis in (*chart.select_xaxes(), *chart.select_yaxes()):
        assert axis.exponentformat == "B" or axis.ticktext
    assert not re.search(r'(format":"|%\{\w+:)[,.\d~]*s', chart.to_json())


def names_in(answer):
    return {*answer.values, *(f"{title}.{column}" for title, table in answer.tables.items() for column in table)}


@pytest.mark.parametrize("name", analysis_names())
@pytest.mark.parametrize("shape", ODD_STUDIES)
def test_an_answer_or_the_missing_component(shape, name):
    study, options = ODD_STUDIES[shape], QUICK.get(name, {})
    search = dict(zip(study.counts, [(1, 2), (0, 1)], strict=False))
    study = study.replace(search=search, multistate={"typical_days": 2})
    if study.limits.blackouts_per_year:  # Within reach of these ranges, so that the sizings have winners.
        study = study.with_changes({"limits.blackouts_per_year": 20, "limits.lole_h": 600})
    if need := NEEDS.get(shape, {}).get(name):
        with pytest.raises(InputError, match=need):
            analyse(study, name, **options)
    else:
        answer = check(study, name, **options)
        if shape == "hostile names":
            assert set(RELEASED[name].split()) <= names_in(answer)


@pytest.mark.parametrize("family", get_args(Family))
def test_every_family_of_storage_curves(family):
    options = {"family": family, "method": "monte-carlo", "continuous_outage_h": 12, "largest_kwh": 400, **FEW}
    check(ODD_STUDIES["hostile names"].replace(multistate={"typical_days": 2}), "storage-curves", **options)


@pytest.mark.parametrize("family", get_args(Family))
def test_every_family_has_variants_of_a_real_plant(family):
    options = FamilyOptions(family=family, continuous_outage_h=12)
    variants, _ = variants_of(ODD_STUDIES["real plant"], options)
    assert all(len(plant_of(variant.study).timetable.covers) == 2 for variant in variants)


@pytest.mark.parametrize("name", ["trade-off", "years-ahead", "tornado", "winner-map"])
@pytest.mark.parametrize("tables", [{}, {"limits": {}}, {"limits": {"lole_h": 0}}, {"search": {MARKUP: [2, 2]}}])
def test_no_limit_a_limit_out_of_reach_and_a_single_design(name, tables):
    check(flat_load(unit={"name": MARKUP}, **{"search": {MARKUP: [1, 5]}} | tables), name)


DRAWN_AS_THEY_GO = """cost-of-reliability flexible-load outage-sensitivity pv-capacity state-counts storage-contours
    storage-curves sweep tornado trade-off winner-map""".split()  # noqa: SIM905


@pytest.mark.parametrize("name", DRAWN_AS_THEY_GO)
def test_the_first_chart_can_be_drawn_before_the_end(name):
    study, module = ODD_STUDIES["hostile names"], analysis_module(name)
    study = study.replace(
        search=dict(zip(study.counts, [(1, 4), (0, 1)], strict=False)), multistate={"typical_days": 2}
    )
    # Monte Carlo simulates all the points of a sweep at once.
    options = QUICK.get(name, {}) | {key: "exact" for key in module.Options.model_fields if key == "method"}

    def stop_at_the_first(*_):
        if watch.so_far and (part := watch.so_far()) and (name != "storage-contours" or "contours" in part.tables):
            raise Cancelled

    with Watch(stop_at_the_first).watching() as watch, pytest.raises(Cancelled):
        module.run(study, module.Options.checked(options), 1, watch)
    assert charts_of(name, study, watch.so_far())[0].data
