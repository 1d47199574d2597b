import sys

import pytest


@pytest.fixture(autouse=True)
def own_main_module():
    """Streamlit's AppTest leaves its page as `__main__`, which any process spawned later would run."""
    main = sys.modules["__main__"]
    yield
    sys.modules["__main__"] = main
