"""One server and one Chromium for the whole folder; an empty browser profile for each test."""

import importlib.util
import os

import pytest
from live_dashboard import PATIENCE_MS, Server, chromium, chromium_path, wait_until_idle


@pytest.fixture(scope="package")
def browser():
    if not (chromium_path() and importlib.util.find_spec("playwright")):
        reason = "The browser tests need Playwright, and Chromium on the PATH."
        (pytest.fail if os.environ.get("SKERRY_REQUIRE_BROWSER") == "1" else pytest.skip)(reason)
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="package")
def server(browser, tmp_path_factory):
    with Server(tmp_path_factory.mktemp("server")) as server:
        yield server
    assert "Traceback" not in server.log.read_text()


class Visitor:
    """One person's browser."""

    def __init__(self, context, url):
        self.page, self.url = context.new_page(), url
        self.page.set_default_timeout(PATIENCE_MS / 3)

    def settle(self):
        wait_until_idle(self.page)
        return self

    def visit(self, address):
        self.page.goto(f"{self.url}/{address}")
        return self.settle()

    def follow(self, link):
        self.page.get_by_test_id("stSidebar").get_by_role("link", name=link).click()
        return self.settle()

    def button(self, name):
        return self.page.get_by_role("button", name=name).first

    def field(self, label):
        return self.page.locator(f'input[aria-label="{label}"]').first

    def holds(self, label, value):
        self.page.wait_for_function(
            "([field, value]) => field.value === value", arg=[self.field(label).element_handle(), value]
        )
        return True

    def enter(self, label, value):
        self.field(label).fill(str(value))
        self.field(label).press("Enter")
        return self.settle()

    def open(self, *files):
        self.button("Open").click()
        self.page.get_by_test_id("stPopoverBody").locator("input[type=file]").set_input_files(files)
        self.page.wait_for_timeout(500)
        self.settle().page.keyboard.press("Escape")
        return self

    def download(self, name, folder):
        with self.page.expect_download() as started:
            self.button(name).click()
        started.value.save_as(path := folder / started.value.suggested_filename)
        return path

    def shows(self, words):
        self.page.get_by_test_id("stMain").get_by_text(words).first.wait_for()
        return True


@pytest.fixture(scope="package")
def profiles():
    """They are emptied and used again, because a new one spends seconds on compiling the dashboard's scripts."""
    return []


@pytest.fixture
def new_visitor(browser, server, profiles):
    in_use = []

    def new_visitor():
        in_use.append(profiles.pop() if profiles else browser.new_context(viewport={"width": 1400, "height": 900}))
        return Visitor(in_use[-1], server.url)

    yield new_visitor
    for context in reversed(in_use):
        stored = {"origin": server.url, "storageTypes": "local_storage"}
        context.new_cdp_session(context.pages[0]).send("Storage.clearDataForOrigin", stored)
        for page in context.pages:
            page.close()
        context.clear_cookies()
        profiles.append(context)


@pytest.fixture
def visitor(new_visitor):
    return new_visitor()
