"""A browser's work on the server's disk: restarts, two servers, damage, crashes, and earlier releases' work."""

import json
import os
import shutil
import threading
import time
import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from builders import study_of
from odd_studies import ODD_STUDIES

from _session import store
from _session.cookie import COOKIE, token_in
from _session.store import Work
from _session.workspace import Workspace
from skerry import InputError, evaluate, load_study
from skerry.study.file import toml_of

TOKEN = "a" * 64
DAY_S = 86400


@pytest.fixture(autouse=True)
def state_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("SKERRY_STATE", str(tmp_path))


def server(token=TOKEN):
    """The browser's work, as a server that has just started sees it."""
    workspace = Workspace(folder=store.folder_of(token))
    workspace.refresh()
    return workspace


def village(name, load_kw):
    return study_of(np.full(48, load_kw), name=name, generators=[{"name": "diesel", "rated_kw": 100}])


A, B = village("A", 50), village("B", 150)


def opened(workspace, *studies):
    for study in studies:
        workspace.open(Work(study, study.replace(designs={}), edited=True))
    return workspace


def edit(workspace, changes):
    workspace.edit(workspace.study.with_changes(changes), workspace.current.baseline)


def studies(workspace):
    return [work.study for work in (workspace.current, *workspace.earlier)]


def stored_file(study):
    return store.folder_of(TOKEN).path / store.sha256(study.site.files[0].content)


def age(path, days):
    os.utime(path, (time.time() - days * DAY_S,) * 2)


def test_work_comes_back_whole_and_its_data_is_stored_once():
    # It lacks the wind data that it needs, as a study may while it is being edited.
    unfinished = ODD_STUDIES["no battery"].with_changes({"wind.curve": "series"}).replace(designs=ODD_STUDIES)
    work = Work(unfinished, ODD_STUDIES["hostile names"], pinned=True, edited=True, settings={"method": "hybrid"})
    server().open(work)
    back = server()
    for part in ("study", "baseline", "pinned", "settings"):
        assert getattr(back.current, part) == getattr(work, part)
    assert len(list(back.folder.path.iterdir())) == 2
    assert TOKEN not in str(back.folder.path)


def test_no_edited_study_is_dropped_however_many_are_opened():
    many = [A.replace(name=str(number)) for number in range(30)]
    opened(server(), *many)
    assert studies(server()) == many[::-1]


def test_a_second_server_deletes_nothing_of_the_first_ones():
    first, second = server(), server()
    opened(first, A)
    opened(second, B)
    edit(second, {"diesel.count": 3})
    edit(first, {"diesel.count": 2})
    expected = [A.with_counts({"diesel": 2}), B.with_counts({"diesel": 3})]
    assert studies(server()) == expected
    first.refresh()
    second.refresh()
    assert (studies(first), studies(second)) == (expected, expected[::-1])


def test_edits_of_one_study_on_two_servers_add_up():
    first, second = opened(server(), A), server()
    for workspace, changes in [(first, {"diesel.count": 2}), (second, {"diesel.rated_kw": 70}), (first, {})]:
        workspace.refresh()
        edit(workspace, changes)
    assert studies(server()) == [A.with_changes({"diesel.count": 2, "diesel.rated_kw": 70})]


def test_edits_at_the_same_moment_are_both_kept():
    first, second = opened(server(), A), server()
    edit(first, {"diesel.count": 2})
    edit(second, {"diesel.count": 3})
    for workspace, count in ((first, 2), (second, 3)):
        workspace.refresh()
        edit(workspace, {"diesel.rated_kw": 10 * count})
    assert {(study.counts["diesel"], study.generators[0].rated_kw) for study in studies(server())} == {(2, 20), (3, 30)}


def test_servers_that_work_at_once_each_keep_their_last_edit():
    def work(study):
        workspace = opened(server(), study)
        for count in range(1, 41):
            workspace.refresh()
            edit(workspace, {"diesel.count": count})

    villages = [village(str(number), 10 + number) for number in range(4)]
    threads = [threading.Thread(target=work, args=(study,)) for study in villages]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    back = server()
    assert sorted(studies(back), key=lambda study: study.name) == [one.with_counts({"diesel": 40}) for one in villages]
    assert not back.problems


def test_deleted_work_does_not_come_back_from_another_server():
    first, second = opened(server(), A, B), server()
    first.delete(first.earlier[0])
    second.refresh()
    assert studies(second) == [B]
    first.erase()
    second.refresh()
    assert not any(work.edited for work in second.works)
    assert not list(first.folder.path.iterdir())


def test_a_folder_that_disappears_is_written_again():
    workspace = opened(server(), A, B)
    shutil.rmtree(workspace.folder.path)
    workspace.refresh()
    assert studies(server()) == [B, A]


@pytest.mark.parametrize("damage", ["cut short", "changed", "deleted"])
def test_a_damaged_site_file_gives_no_result_costs_no_other_study_and_is_healed(damage):
    opened(server(), A, B)
    content = (path := stored_file(B)).read_bytes()
    path.write_bytes(
        content[: content.index(b"2023-01-02")] if damage == "cut short" else content.replace(b"15", b"16")
    )
    if damage == "deleted":
        path.unlink()
    workspace = server()
    with pytest.raises(InputError, match=r"site\.csv: its stored copy was damaged"):
        evaluate(workspace.study)
    assert [work.study for work in workspace.earlier] == [A]
    edit(workspace, {"diesel.count": 5})
    workspace, other = server(), server()
    assert workspace.repair([b"another file", content]) == {content}
    other.refresh()
    assert studies(workspace) == studies(other) == studies(server()) == [B.with_counts({"diesel": 5}), A]


def test_a_file_that_only_a_kept_design_uses_costs_only_that_design():
    opened(server(), A.replace(designs={"more load": B}))
    stored_file(B).write_bytes(b"")
    workspace = server()
    assert workspace.current.lost
    assert evaluate(workspace.study).lole_h == 0
    workspace.repair([B.site.files[0].content])
    assert server().study.designs == {"more load": B}


def test_a_file_that_is_damaged_while_the_server_runs_is_rewritten_by_the_next_edit():
    workspace = opened(server(), A)
    stored_file(A).write_bytes(b"time,load_kw\n")
    edit(workspace, {"diesel.count": 2})
    assert server().study == A.with_counts({"diesel": 2})


@pytest.mark.parametrize("damage", [lambda text: text[:90], lambda text: text.replace(b"100.0", b"900.0")])
def test_a_damaged_record_is_named_and_kept_and_costs_only_its_study(damage):
    path = (workspace := opened(server(), A, B)).folder.path / workspace.current.record
    path.write_bytes(damaged := damage(path.read_bytes()))
    age(stored_file(B), 2)
    workspace = server()
    assert studies(workspace) == [A]
    ((key, message),) = workspace.problems.items()
    assert '"B" cannot be opened: its file is damaged' in message
    workspace.dismiss(key)
    assert not server().problems
    assert damaged in [each.read_bytes() for each in path.parent.iterdir()]


def test_a_later_releases_study_is_left_for_that_release():
    folder = (workspace := opened(server(), A)).folder.path
    text = (folder / workspace.current.record).read_bytes().replace(b'"format": 1', b'"format": 99')
    (path := folder / f"{store.sha256(text)}.json").write_bytes(text)
    workspace.refresh()
    ((key, message),) = workspace.problems.items()
    assert "Upgrade Skerry" in message
    workspace.dismiss(key)
    workspace.refresh()
    assert (workspace.problems, path.exists(), studies(workspace)) == ({}, True, [A])


@pytest.mark.parametrize("steps", range(6))
def test_a_crash_at_any_step_of_a_write_leaves_the_old_study_or_the_new(steps, monkeypatch):
    workspace, left = opened(server(), A), iter(range(steps))

    def step(real):
        def counted(*arguments, **options):
            if next(left, None) is None:
                raise KeyboardInterrupt
            return real(*arguments, **options)

        return counted

    with monkeypatch.context() as patch, suppress(KeyboardInterrupt):
        for name in ("replace", "unlink"):
            patch.setattr(Path, name, step(getattr(Path, name)))
        workspace.edit(B, B)
    back = server()
    assert (studies(back), back.problems) == ([A] if steps < 3 else [B], {})


def test_work_that_a_full_disk_refuses_is_said_and_stored_later(monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    workspace = opened(server(), A)
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        edit(workspace, {"diesel.count": 2})
        opened(workspace, B).refresh()
        assert workspace.disk_error == "No space left on device"
        assert studies(server()) == [A]
    workspace.refresh()
    assert (studies(server()), workspace.disk_error) == ([B, A.with_counts({"diesel": 2})], None)


def test_only_old_site_files_that_no_study_uses_are_cleared():
    workspace = opened(server(), A, B, recent := village("C", 9))
    workspace.open(workspace.earlier[-1])
    for work in workspace.earlier:
        workspace.delete(work)
    for study in (A, B):
        age(stored_file(study), 2)
    server()
    assert [stored_file(study).exists() for study in (A, B, recent)] == [True, False, True]


def test_only_work_whose_cookie_has_expired_is_cleared():
    workspaces = {days: opened(server(str(days)), A) for days in (399, 401, 402)}
    for days, workspace in workspaces.items():
        age(workspace.folder.path, days)
    workspaces[402].refresh()  # A visit with no edit.
    store.clear_abandoned()
    assert [workspace.folder.path.exists() for workspace in workspaces.values()] == [True, False, True]


@pytest.mark.parametrize("cookie", ["", "short", "../" * 20 + "abcd", "A" * 64])
def test_a_cookie_that_is_not_a_token_is_not_taken_for_one(cookie):
    assert token_in({COOKIE: cookie}) is None
    assert token_in({COOKIE: TOKEN}) == TOKEN


def test_the_second_releases_work_opens_whole(tmp_path):
    """Skerry 0.2.0 wrote this state folder. Never write it again."""
    with zipfile.ZipFile(Path(__file__).with_name("state-0.2.0.zip")) as archive:
        archive.extractall(tmp_path)
    workspace, saved = server(), Path(__file__).parents[2] / "study" / "formats"
    plant, customers = (load_study(saved / f"format-1-{name}.skerry") for name in ("real-plant", "customers"))
    assert not workspace.problems
    assert [toml_of(study.replace(designs={})) for study in studies(workspace)] == [toml_of(plant), toml_of(customers)]
    work = workspace.current
    assert work.study.site.files[0].content == plant.site.files[0].content
    assert (work.study.designs["Three diesels"].counts["diesel"], work.baseline.counts["diesel"]) == (3, 1)
    assert (work.pinned, work.settings) == (True, {"method": "monte-carlo"})


@pytest.fixture
def index(tmp_path):
    """Skerry 0.1.0 wrote this state folder. Never write it again."""
    with zipfile.ZipFile(Path(__file__).with_name("state-0.1.0.zip")) as archive:
        archive.extractall(tmp_path)
    return next(tmp_path.rglob("work.json"))


def summary(workspace):
    return {
        study.name: (
            study.economics.currency,
            study.series.hours,
            *((name, design.counts["diesel"]) for name, design in study.designs.items()),
        )
        for study in studies(workspace)
    }


FIRST_RELEASE = {
    "Ouessant": ("€", 48, ("Ouessant today", 2), ("Ouessant with five", 5)),
    "Utsira 2030": ("kr", 48, ("Two diesels", 2), ("Three diesels", 3)),  # Renamed after its designs were kept.
    "Foula": ("£", 25 * 24),
    "Skye": ("£", 48, ("Skye as built", 2)),  # Only its kept design was stored.
}


def test_the_first_releases_work_migrates_whole_and_once(index):
    before = {path: path.read_bytes() for path in index.parent.iterdir()}
    for workspace in (server(), server()):
        assert list(summary(workspace).items()) == list(FIRST_RELEASE.items())
        work = workspace.current
        assert (work.study.counts, work.study.economics.fuel_price_per_l) == ({"diesel": 5}, 3)
        assert (work.baseline.counts, work.pinned, work.settings) == ({"diesel": 4}, True, {"method": "monte-carlo"})
        assert not workspace.problems
    edit(workspace, {"diesel.count": 9})
    assert [study.counts["diesel"] for study in studies(server())] == [9, 3, 2, 2]
    assert {path: path.read_bytes() for path in index.parent.iterdir()} == before
    workspace.erase()
    assert not index.exists()


def test_the_first_releases_cut_file_is_found_and_healed(index):
    path = index.with_name(json.loads(index.read_bytes())["earlier"][0]["site"]["files"][0]["content"])
    path.write_bytes((content := path.read_bytes())[:200])
    workspace = server()
    assert [work.study.name for work in workspace.works if work.lost] == ["Utsira 2030"]
    workspace.repair([content])
    assert summary(server()) == FIRST_RELEASE


def test_work_that_the_first_release_set_aside_is_recovered(index):
    index.parent.rename(f"{index.parent}-unreadable-1")
    assert summary(server()) == FIRST_RELEASE


def test_one_bad_study_of_the_first_release_costs_only_itself(index):
    stored = json.loads(index.read_bytes())
    stored["earlier"][1]["generators"][0]["count"] = "x"
    index.write_text(json.dumps(stored))
    workspace = server()
    assert list(summary(workspace)) == ["Ouessant", "Utsira 2030", "Skye"]
    assert ['"Foula" cannot be opened' in problem for problem in workspace.problems.values()] == [True]


def test_a_damaged_index_of_the_first_release_is_said_and_left(index):
    index.write_text("{")
    assert ["It is damaged" in problem for problem in server().problems.values()] == [True]
    assert index.read_text() == "{"
