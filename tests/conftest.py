import sys

import pytest
from weather_server import weather_server

pytest_plugins = ["sizing_fixtures"]

# Taken before any fixture can run a page.
MAIN = sys.modules["__main__"]


@pytest.fixture(autouse=True)
def own_main_module():
    """Streamlit's AppTest leaves its page as `__main__`, which any process spawned later would run."""
    yield
    sys.modules["__main__"] = MAIN


@pytest.fixture(autouse=True, scope="session")
def no_live_weather_service():
    """No test, and no process that one starts, can reach a real service."""
    with weather_server():
        yield


@pytest.fixture
def weather(tmp_path, monkeypatch):
    """A weather server of the test's own, with an empty cache."""
    monkeypatch.setattr("skerry.site.download.kept_replies._folder", lambda: tmp_path / "kept replies")
    with weather_server() as server:
        yield server
