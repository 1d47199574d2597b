"""Every preset of the sweep gives an answer with charts, or says what it needs, on studies of unusual shapes."""

import importlib
import json
from typing import get_args

import pytest
from odd_studies import MARKUP, ODD_STUDIES

from skerry import InputError
from skerry.analyses.catalogue import analyse
from skerry.analyses.questions._families import Family

FEW = {"steps": 4, "years": 4}
PRESETS = {
    "sweep": {"values": [1, 2], "second_parameter": "dispatch.strategy", "second_values": ["standby", "time-of-day"]},
    "storage-curves": {"family": "none", **FEW},
    "storage-contours": {"energy_steps": 3, "power_steps": 3, "years": 4},
    "converter-rating": {},
    "capacity-table": {},
    "pv-capacity": FEW,
    "flexible-load": FEW,
    "outage-sensitivity": {"rates": [0, 0.1]},
    "state-counts": {"values": [2, 4]},
}
NEEDS = {
    "no battery": {"storage-curves": "a battery", "storage-contours": "a battery", "pv-capacity": "PV"},
    "never fails": {"converter-rating": "a wind turbine", "pv-capacity": "PV"},
    "nothing": dict.fromkeys(PRESETS.keys() - {"sweep", "flexible-load"}, "needs"),
}


def check(study, name, options):
    answer = analyse(study, name, **options)
    json.dumps(answer.to_dict(), allow_nan=False)
    study.with_changes(answer.changes)
    assert "nan" not in " ".join(answer.findings).split()
    charts = importlib.import_module(f"skerry.charts.questions.{name.replace('-', '_')}").figures(study, answer)
    assert charts
    for chart in charts:
        assert chart.layout.title.text
        assert MARKUP[:8] not in str(chart.to_plotly_json())


@pytest.mark.parametrize("name", PRESETS)
@pytest.mark.parametrize("shape", ODD_STUDIES)
def test_an_answer_or_the_missing_component(shape, name):
    study = ODD_STUDIES[shape]
    study = study.replace(search=dict.fromkeys(list(study.counts)[:1], (1, 2)), multistate={"typical_days": 2})
    if need := NEEDS.get(shape, {}).get(name):
        with pytest.raises(InputError, match=need):
            analyse(study, name, **PRESETS[name])
    else:
        check(study, name, PRESETS[name])


@pytest.mark.parametrize("family", get_args(Family))
def test_every_family_of_storage_curves(family):
    options = {"family": family, "method": "monte-carlo", "continuous_outage_h": 12, "largest_kwh": 400, **FEW}
    check(ODD_STUDIES["hostile names"].replace(multistate={"typical_days": 2}), "storage-curves", options)
