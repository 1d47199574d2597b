"""Run the dashboard's pages without a browser."""

import time
from concurrent.futures import wait
from pathlib import Path
from unittest import mock

from streamlit.testing.v1 import AppTest

from _parts.navigation import TAB, address_of
from _session.workspace import Workspace

PAGES = Path(__file__).parent.parent / "pages"
PAGE_NAMES = sorted(path.stem for path in PAGES.glob("[a-z]*.py"))

# Each AppTest would read every installed package's metadata in search of components, which no page uses, and record
# each look at the cookies in a mock. Both are slow.
mock.patch("streamlit.components.v2.manifest_scanner.scan_component_manifests", list).start()
mock.patch("streamlit.runtime.context._get_client_context", lambda: None).start()


def open_page(name, study=None, workspace=None, tab=None):
    """The page, on the first sample, `study` or `workspace`, once its automatic jobs have ended."""
    app = AppTest.from_file(str(PAGES / "_shell.py"), default_timeout=120)
    app.session_state["workspace"] = workspace or Workspace(study)
    return go_to(app, name, tab)


def go_to(app, name, tab=None):
    app.switch_page(f"{name}.py").query_params = {TAB: address_of(tab)} if tab else {}
    return settled(app.run())


def settled(app, seconds=300):
    """Rerun until no job shows a Cancel button."""
    deadline = time.monotonic() + seconds
    while keys := [button.key for button in app.button if str(button.key).startswith("cancel.")]:
        assert time.monotonic() < deadline, "A job did not end."
        slots = [app.session_state["workspace"].memory[key.replace("cancel.", "job.", 1)] for key in keys]
        wait([slot.job.future for slot in slots if slot.job], deadline - time.monotonic())
        app.run()
    assert not app.exception, app.exception[0].stack_trace
    return app


def button(app, label):
    return next(button for button in app.button if button.label.replace("\\", "") == label)


def press(app, label):
    return settled(button(app, label).click().run())


def study_in(app):
    return app.session_state["workspace"].study


def words_of(elements):
    """The text of some elements, such as app.error, as a reader sees it."""
    return " ".join(element.value for element in elements).replace("\\", "").replace("\u2060", "")
