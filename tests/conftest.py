import gc
import sys

import pytest
from weather_server import weather_server

pytest_plugins = ["sizing_fixtures"]

# Taken before any fixture can run a page.
MAIN = sys.modules["__main__"]

# Under xdist, each of these goes to one worker, and before all other files. The first compiles the kernels while the
# second needs hardly any, and the third then starts only one server and one browser.
BATCHES = (("tests/analyses/",), ("tests/site/", "tests/study/"), ("tests/browser/",))


def batch_of(test_id):
    return next((place for place, folders in enumerate(BATCHES) if test_id.startswith(folders)), len(BATCHES))


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: batch_of(item.nodeid))
    gc.freeze()  # The libraries stay, so no collection need walk through them again.


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_make_scheduler(config, log):
    from xdist.scheduler import LoadFileScheduling

    class BatchScheduling(LoadFileScheduling):
        def _split_scope(self, nodeid):
            return str(place) if (place := batch_of(nodeid)) < len(BATCHES) else super()._split_scope(nodeid)

    return BatchScheduling(config, log)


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
