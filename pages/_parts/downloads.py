"""The one download button, whose file is still on the server when the browser comes for it.

Streamlit deletes a file that no button shows after two reruns, and anybody's progress bar causes those in under a
second. That befalls a file that is made on demand, and one whose button a busy browser has not yet replaced.
"""

import logging
import re
import threading
import time
from collections.abc import Callable
from typing import Any

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from _session import state

_HELD_S = 60
_KEEPER = "skerry-download"
# Streamlit would log each call from a thread that belongs to no session.
logging.getLogger(get_script_run_ctx.__module__).addFilter(lambda record: record.threadName != _KEEPER)


def download(label: str, content: bytes | Callable[[], bytes], file_name: str, key: str, **options: Any) -> None:
    """`content` is bytes, or a function that makes them when the button is pressed, without calling Streamlit."""
    stem, _, suffix = file_name.rpartition(".")
    stem = re.sub(r"\W+", "-", stem).strip("-").lower()[:80] or "skerry"
    name, mime = f"{stem}.{suffix}", "text/csv" if suffix == "csv" else "application/octet-stream"
    data = content
    if callable(content):
        data = lambda: _hold(content(), mime, name)  # noqa: E731
    else:
        offered, file = state.kept("downloads", dict[str, tuple[bytes, str, str]]), (content, mime, name)
        if offered.get(key, file) != file:
            _hold(*offered[key])
        offered[key] = file
    st.download_button(label, data, name, mime, key, on_click="ignore", icon=":material/download:", **options)


def _hold(content: bytes, mime: str, name: str) -> bytes:
    """A file's address follows from these three. A thread that belongs to no session keeps it in use for a while."""

    def keep() -> None:
        place = str(threading.get_ident())
        files.add(content, mime, place, name, is_for_static_download=True)
        time.sleep(_HELD_S)
        files.add(b"", mime, place)

    if runtime.exists():
        files = runtime.get_instance().media_file_mgr
        threading.Thread(target=keep, name=_KEEPER, daemon=True).start()
    return content
