import json

import pytest
from builders import random_study
from cli_driver import run
from sizing_cases import flat_load

import skerry


@pytest.fixture
def saved(tmp_path):
    study = random_study(2, 240).replace(name="[bold]Village[/x]", limits={"lole_h": 0.001})
    skerry.save_study(study, tmp_path / "village.skerry")
    return tmp_path / "village.skerry"


def test_json_holds_what_python_gives(capsys, saved):
    status, out, _ = run(capsys, "evaluate", saved, "--method", "monte-carlo", "--years", 40, "--seed", 3, "--json")
    answer, result = json.loads(out), skerry.evaluate(skerry.load_study(saved), "monte-carlo", 40, 3)
    assert status == 0
    for key in ["method", "lole_h", "loee_kwh", "lolf_per_year", "longest_outage_h", "fuel_l", "standard_error"]:
        assert answer[key] == getattr(result, key)


def test_text_keeps_names_and_gives_the_verdict(capsys, saved):
    status, out, _ = run(capsys, "evaluate", saved)
    assert status == 0
    assert "[bold]Village[/x]" in out
    assert "MISSED" in out


@pytest.mark.parametrize(("arguments", "named"), [(["--method", "exakt"], "exact"), (["--years", "many"], "--years")])
def test_bad_input_exits_with_2_and_leaves_standard_output_empty(capsys, saved, arguments, named):
    status, out, error = run(capsys, "evaluate", saved, "--json", *arguments)
    assert (status, out) == (2, "")
    assert named in error


def test_the_version_is_shown(capsys):
    assert run(capsys, "--version")[:2] == (0, f"Skerry {skerry.__version__}\n")


def test_saving_never_overwrites_a_study_file_with_an_archive(tmp_path):
    (path := tmp_path / "village.toml").write_text("# mine")
    with pytest.raises(skerry.InputError, match=r"End the name with \.skerry"):
        skerry.save_study(random_study(2, 24), path)
    assert path.read_text() == "# mine"


@pytest.mark.parametrize("name", ["evaluate", "size", "replay", "sweep", "analyse", "save_study"])
def test_a_path_in_place_of_a_study_is_refused(name):
    more = {"sweep": [{"site.load_scale": [1]}], "analyse": ["tornado"], "save_study": ["a.skerry"]}.get(name, [])
    with pytest.raises(skerry.InputError, match="load_study"):
        getattr(skerry, name)("village.toml", *more)


def test_an_implausible_price_is_pointed_out(capsys, tmp_path):
    study = random_study(2, 240).with_changes({"economics.fuel_price_per_l": 140})
    skerry.save_study(study, tmp_path / "cents.skerry")
    assert (
        "Warning: The fuel price is $140 per litre, far above" in run(capsys, "evaluate", tmp_path / "cents.skerry")[1]
    )


@pytest.mark.parametrize("command", [["evaluate"], ["size"], ["analyse", "business-case"]])
def test_json_warns_of_an_implausible_price(capsys, tmp_path, command):
    skerry.save_study(flat_load(), tmp_path / "cheap.skerry")
    notes = json.loads(run(capsys, *command, tmp_path / "cheap.skerry", "--json")[1])["notes"]
    assert any(note.startswith("Warning: The capital cost of diesel is $10 per kW") for note in notes)
