import runpy
from pathlib import Path

import pytest

import skerry
from skerry.samples import load_sample, sample_folder, sample_names

SCRIPT = Path(__file__).parent.parent / "scripts" / "make_sample_data.py"


def test_sand_point_comes_first():
    assert sample_names()[0] == "sand-point"
    assert "wang-2014" in sample_names()


@pytest.mark.parametrize("name", sample_names())
def test_every_sample_loads_and_says_what_it_is(name):
    study = load_sample(name)
    assert study.series.hours >= 8736
    assert study.description and study.name != "Untitled study"


@pytest.mark.parametrize(("name", "remedy"), [("sandpoint", "Did you mean sand-point"), ("../pyproject", "no sample")])
def test_an_unknown_sample_is_refused(name, remedy):
    with pytest.raises(skerry.InputError, match=remedy):
        load_sample(name)


def test_the_script_regenerates_the_data(tmp_path):
    runpy.run_path(str(SCRIPT))["write_sample_data"](tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == {file.path for file in load_sample("sand-point").site.files}
    for path in tmp_path.iterdir():
        assert path.read_text() == (sample_folder() / path.name).read_text()


def test_stand_ins_are_labelled():
    assert "modelled" in load_sample("sand-point").name
    assert "stand-in" in load_sample("wang-2014").name


@pytest.mark.parametrize("name", ["sand-point", "solar-village"])
def test_the_hybrid_clearly_pays_and_needs_its_battery(name):
    study = load_sample(name)
    result, without = skerry.evaluate(study), skerry.evaluate(study.with_counts({"battery": 0}))
    assert result.method == "exact"
    assert 1 < result.lole_h < study.limits.lole_h < without.lole_h
    assert without.net_present_cost > 1.05 * result.net_present_cost
    assert skerry.analyse(study, "business-case").values["simple_payback_years"] < 7


@pytest.mark.parametrize("name", ["sand-point", "solar-village"])
def test_sizing_improves_on_the_sample_and_ends_inside_its_ranges(name):
    sizing = skerry.size(study := load_sample(name))
    assert sizing.proven and not sizing.edges
    assert sizing.cost < 0.97 * skerry.evaluate(study).net_present_cost
