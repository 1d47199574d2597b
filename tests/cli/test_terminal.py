"""Names from other people's files, on any console."""

import io
import json
import re
import sys

import numpy as np
import pytest
from builders import site_file, study_of

import skerry
from skerry.cli import main
from skerry.cli._shared import print_table

NAME = "Остров 島\x1b]0;title\x07\x1b[2J\x9b31m\r\x08\u202e"
FILE = "島" if sys.platform == "win32" else "島\x1b[2J"
COMMANDS = [
    ["evaluate", "{study}"],
    ["size", "{study}"],
    ["analyse", "tornado", "{study}", "--csv", "{folder}/" + FILE],
    ["report", "{study}", "-o", "{folder}/" + FILE + ".csv"],
    ["batch", "{folder}", "--threads", "1"],
    ["inspect", "{folder}/" + FILE + ".txt"],
    ["evaluate", FILE + "-absent.toml"],
    ["evaluate", "{study}", FILE],
]


class Terminal(io.TextIOWrapper):
    def isatty(self):
        return True


@pytest.fixture
def printed(tmp_path, monkeypatch):
    diesel = {"name": NAME, "count": 2, "rated_kw": 100, "capital_cost": 9, "fuel_slope_l_per_kwh": 0.25}
    study = study_of(
        np.full(48, 80),
        name=NAME,
        generators=[diesel],
        load_points=[{"name": NAME + "2"}],
        economics={"currency": "円\x1b[2J", "fuel_price_per_l": 1},
        search={NAME: [1, 3]},
        limits={"lole_h": 1},
    )
    skerry.save_study(study, path := tmp_path / f"{FILE}.skerry")
    (tmp_path / f"{FILE}.txt").write_bytes(site_file(load_kw=50 + np.arange(48) % 24)["content"])

    def printed(command, encoding):
        out, err = (Terminal(io.BytesIO(), encoding, newline="") for _ in range(2))
        with monkeypatch.context() as patch, pytest.raises(SystemExit):
            patch.setenv("TERM", "xterm")
            patch.setenv("COLUMNS", "300")
            patch.setattr(sys, "stdout", out)
            patch.setattr(sys, "stderr", err)
            main([word.format(study=path, folder=tmp_path) for word in command])
        out.flush()
        err.flush()
        return [stream.buffer.getvalue().decode(encoding) for stream in (out, err)]

    return printed


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8"])
@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: f"{command[0]}-{len(command)}")
def test_names_print_and_their_control_characters_do_not(printed, command, encoding):
    text = "".join(printed(command, encoding))
    assert ("島" if encoding == "utf-8" else r"\u5cf6") in text
    own_codes = r"\x1b\[([0-9;]*m|\?25[hl]|1A|2K)|\r(?=\x1b)"  # Of the tables and the progress bar.
    assert not re.findall("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202e]", re.sub(own_codes, "", text))


def test_json_keeps_a_name_exactly(printed):
    assert json.loads(printed(["evaluate", "{study}", "--json"], "cp1252")[0])["generators"][0]["name"] == NAME


def test_a_narrow_table_breaks_no_number(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "50")
    print_table("Costs", ["Design", "Net present cost", "Notes"], [("a long name " * 4, "18,110,000,000", "word " * 9)])
    assert "18,110,000,000" in capsys.readouterr().out
