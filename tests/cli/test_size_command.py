"""skerry size"""

import json
import signal

import pytest
from cli_driver import run
from sizing_cases import flat_load

from skerry import save_study
from skerry.sizing.memo import Memo


@pytest.mark.parametrize(("most", "status", "count"), [(6, 0, 4), (3, 1, 3)])
def test_size_writes_its_json_and_exits_by_whether_a_design_is_feasible(most, status, count, tmp_path, capsys):
    save_study(flat_load(search={"diesel": [1, most]}), path := tmp_path / "study.skerry")
    code, out, _ = run(capsys, "size", path, "--json", "--search", "proven")
    answer = json.loads(out)
    assert (code, answer["counts"], answer["proven"]) == (status, {"diesel": count}, not status)
    assert answer["result"]["lole_h"] == pytest.approx(8760 / 10**count)
    code, out, _ = run(capsys, "size", path)
    assert code == status
    assert answer["verdict"] in out


@pytest.mark.parametrize(("command", "lines_after"), [("evaluate", 0), ("size", 1)])
def test_warnings_come_last_beside_the_verdict(command, lines_after, tmp_path, capsys):
    turbine = {"rated_kw": 10, "power_curve": [[3, 0], [12, 10]]}
    study = flat_load(turbines=[turbine]).with_changes({"site.synthetic_wind": {"mean_ms": 9}})
    save_study(study, path := tmp_path / "study.skerry")
    lines = run(capsys, command, path)[1].splitlines()
    last = lines[: len(lines) - lines_after]
    warnings = [line for line in last if "Warning: " in line]
    assert last[-len(warnings) :] == warnings
    assert sum(line.startswith("Warning: The power curve") for line in warnings) == 1


def test_ctrl_c_gives_the_best_design_so_far(tmp_path, capsys, monkeypatch):
    real, calls = Memo.result, []

    def interrupted(*arguments, **keywords):
        calls.append(result := real(*arguments, **keywords))
        if len(calls) == 2:
            signal.raise_signal(signal.SIGINT)
        return result

    monkeypatch.setattr(Memo, "result", interrupted)
    save_study(flat_load(), path := tmp_path / "study.skerry")
    code, out, _ = run(capsys, "size", path, "--json", "--method", "hybrid", "--threads", 1)
    answer = json.loads(out)
    assert (code, answer["stopped"], answer["complete"], answer["counts"]) == (130, True, False, {"diesel": 2})


def test_size_without_ranges_is_bad_input(tmp_path, capsys):
    save_study(flat_load(search={}), path := tmp_path / "study.skerry")
    code, out, err = run(capsys, "size", path, "--json")
    assert (code, out) == (2, "")
    assert "diesel = [0, 3]" in err
