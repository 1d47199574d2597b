import runpy
from functools import cache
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


def test_sand_point_meets_its_limit_with_a_few_hours_of_loss():
    result = skerry.evaluate(load_sample("sand-point"))
    assert result.method == "exact"
    assert 1 < result.lole_h < 8.76


def test_stepping_to_cheaper_designs_of_sand_point_ends_inside_its_search_ranges():
    study = load_sample("sand-point")

    @cache
    def cost(counts):
        result = skerry.evaluate(study.with_counts(dict(counts)))
        return result.lole_h > study.limits.lole_h, result.net_present_cost

    here, best = None, tuple(study.counts.items())
    while best != here:
        here = best
        steps = [tuple((dict(here) | {name: count + step}).items()) for name, count in here for step in (-1, 1)]
        best = min([here, *steps], key=cost)
        assert all(study.search[name][0] < count < study.search[name][1] for name, count in best)
