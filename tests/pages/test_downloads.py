"""A download's file is still on the server when the browser comes for it."""

import time
from functools import partial
from types import SimpleNamespace

import pytest
from streamlit.runtime.media_file_manager import MediaFileManager
from streamlit.runtime.memory_media_file_storage import MemoryMediaFileStorage

from _parts import downloads


@pytest.fixture
def files(monkeypatch):
    files, kept = MediaFileManager(MemoryMediaFileStorage("/media")), {}

    def button(label, data, name, mime, *_, **__):
        add = files.add_deferred if callable(data) else partial(files.add, is_for_static_download=True)
        files.shown = add(data, mime, "its place", name)

    server = SimpleNamespace(exists=lambda: True, get_instance=lambda: SimpleNamespace(media_file_mgr=files))
    monkeypatch.setattr(downloads, "runtime", server)
    monkeypatch.setattr(downloads, "st", SimpleNamespace(download_button=button))
    monkeypatch.setattr(downloads, "state", SimpleNamespace(kept=lambda name, make: kept))
    monkeypatch.setattr(downloads, "_HELD_S", 0.5)
    return files


def served_after(seconds, files, address):
    time.sleep(seconds)
    for _ in range(3):  # As at the end of each rerun.
        files.remove_orphaned_files()
    return getattr(files.read_file(address.removeprefix("/media/")), "content", None)


def test_a_file_that_is_made_on_demand_outlasts_reruns_for_a_while(files):
    downloads.download("CSV", lambda: b"a,b", "Table.csv", "key")
    address = files.execute_deferred(files.shown)
    assert served_after(0.1, files, address) == b"a,b"
    assert served_after(0.8, files, address) is None


def test_a_file_outlasts_its_button(files):
    downloads.download("Report", b"first", "Report.html", "key")
    address = files.shown
    downloads.download("Report", b"second", "Report.html", "key")
    assert served_after(0.1, files, address) == b"first"
