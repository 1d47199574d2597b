"""Results on disk: what a restart keeps, and what damage and a full disk do."""

import os

import pytest
from odd_studies import ODD_STUDIES
from pages_driver import open_page, words_of

from _session import results
from _session.results import Results
from _session.store import Folder
from _session.workspace import Workspace
from skerry import evaluate

STUDY = ODD_STUDIES["no battery"]


@pytest.fixture
def kept(tmp_path, monkeypatch):
    monkeypatch.setattr(Results, "_room_bytes", 0.0)
    return Results(tmp_path / "results" / "browser")


def test_a_result_comes_back_without_a_copy_of_the_site_files(kept):
    result = evaluate(STUDY)
    kept.write("key", STUDY, (result, STUDY.replace(designs={"other": ODD_STUDIES["real plant"]}))).result()
    again, study = kept.read("key", STUDY)
    assert (again.to_dict(), study) == (result.to_dict(), STUDY)
    (file,) = kept.folder.iterdir()
    assert STUDY.site.files[0].content not in file.read_bytes()
    assert kept.folder.stat().st_mode & 0o077 == 0


def test_another_key_another_program_and_a_damaged_file_give_nothing(kept, monkeypatch):
    kept.write("key", STUDY, "value").result()
    assert kept.read("other", STUDY) is None
    with monkeypatch.context() as patch:
        patch.setattr(results, "PROGRAM", b"a later release")
        assert kept.read("key", STUDY) is None
    (file,) = kept.folder.iterdir()
    for damaged in (file.read_bytes().replace(b"value", b"vaLue"), b""):
        file.write_bytes(damaged)
        assert kept.read("key", STUDY) is None


def test_the_results_that_were_used_longest_ago_go_first(kept, monkeypatch):
    monkeypatch.setattr(results, "MOST_BYTES", 100_000)
    for key in range(14):
        kept.write(key, STUDY, "x" * 9000).result()
        os.utime(kept._path(key), (key, key))
        assert kept.read(0, STUDY)
    assert [key for key in range(14) if kept.read(key, STUDY)] == [0, *range(5, 14)]


def test_a_disk_that_cannot_be_written_does_no_harm(kept):
    kept.folder.parent.write_text("A file is in the way.")
    kept.write("key", STUDY, "value").result()
    assert kept.read("key", STUDY) is None


def test_a_restart_recomputes_nothing_and_forgetting_deletes_it_all(tmp_path, monkeypatch):
    def started():
        return Workspace(STUDY, Folder(tmp_path / "work" / "browser"))

    def shown(*apps):
        return [(words_of(app.metric), words_of(app.main.markdown)) for app in apps]

    first = started()
    before = shown(open_page("reliability", workspace=first), open_page("costs", workspace=first))
    results._WRITER.submit(int).result()
    monkeypatch.setattr("_session.background.Job.run", lambda *_: 1 / 0)
    second = started()
    assert shown(open_page("reliability", workspace=second), open_page("costs", workspace=second)) == before
    second.erase()
    assert not list((tmp_path / "results").iterdir())
