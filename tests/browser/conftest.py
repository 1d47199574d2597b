"""One server and one Chromium for the whole folder; an emptied browser profile for each test."""

import importlib.util
import os

import pytest
from live_dashboard import PATIENCE_MS, Server, chromium, chromium_path, wait_until_idle

# Without a graphics card, a spinner or a pulsing placeholder keeps a whole core busy.
NO_ANIMATION = """{
    const sheet = new CSSStyleSheet();
    sheet.replaceSync(`*, ::before, ::after {
        animation-duration: 0s !important; animation-iteration-count: 1 !important; transition: none !important;
    }`);
    document.adoptedStyleSheets = [sheet];
}"""
# No page lives long enough to repay optimising its scripts, or frequent collections of their garbage.
SHORT_LIVED = "--js-flags=--no-opt --no-maglev --no-flush-bytecode --min-semi-space-size=64"


@pytest.fixture(scope="package")
def browser():
    if not (chromium_path() and importlib.util.find_spec("playwright")):
        reason = "The browser tests need Playwright, and Chromium on the PATH."
        (pytest.fail if os.environ.get("SKERRY_REQUIRE_BROWSER") == "1" else pytest.skip)(reason)
    with chromium(SHORT_LIVED) as browser:
        yield browser


@pytest.fixture(scope="package")
def server(browser, tmp_path_factory):
    with Server(tmp_path_factory.mktemp("server")) as server:
        yield server
    assert "Traceback" not in server.log.read_text()


class Visitor:
    """One person's browser."""

    def __init__(self, page, url):
        self.page, self.url = page, url
        self.page.set_viewport_size({"width": 1400, "height": 900})
        self.page.set_default_timeout(PATIENCE_MS / 3)

    def new_tab(self, url=None):
        return Visitor(self.page.context.new_page(), url or self.url)

    def forget(self):
        """Become somebody whom the server has never seen. Leaving its site would lose the compiled scripts."""
        self.page.remove_locator_handler(self.button("Start anyway"))
        # First too, since the browser then asks for /favicon.ico, whose late answer would renew the old cookie.
        self.page.context.clear_cookies()
        self.page.goto(f"{self.url}/_stcore/health")
        self.page.evaluate("localStorage.clear(), sessionStorage.clear()")
        self.page.context.clear_cookies()
        return self

    def end_jobs(self):
        """They outlive the visit, and would slow the next test. Starting another study cancels them."""
        self.button("New study").click()
        self.page.wait_for_url("**/new_study")

    def start_anyway(self):
        """Whether a job asks first depends on the machine's speed."""
        self.page.add_locator_handler(self.button("Start anyway"), lambda button: button.click())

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
        uploader = self.page.get_by_test_id("stPopoverBody").locator("input[type=file]").element_handle()
        uploader.set_input_files(files)
        # Once the server has taken the files, it draws an empty uploader in this one's place.
        self.page.wait_for_function("uploader => !uploader.isConnected", arg=uploader, polling=50)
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
def spare_tabs():
    """A new tab spends seconds on compiling the dashboard's scripts, so tabs are emptied and used again."""
    return []


@pytest.fixture
def new_visitor(browser, server, spare_tabs):
    visitors = []

    def new_visitor():
        if not spare_tabs:
            profile = browser.new_context()
            profile.add_init_script(NO_ANIMATION)
            spare_tabs.append(profile.new_page())
        visitors.append(Visitor(spare_tabs.pop(), server.url))
        return visitors[-1]

    yield new_visitor
    for visitor in reversed(visitors):
        for other in visitor.page.context.pages[1:]:
            other.close()
        spare_tabs.append(visitor.forget().page)


@pytest.fixture
def visitor(new_visitor):
    return new_visitor()
