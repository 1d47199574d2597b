"""A real dashboard server and a real browser, for the browser tests and the slider benchmark."""

import os
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager, suppress
from pathlib import Path

PATIENCE_MS = 180_000  # The first start compiles.


def chromium_path():
    names = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def chromium(*flags):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path(), args=["--disable-gpu", *flags])
        yield browser
        browser.close()


class Server:
    """`skerry dashboard` on a free loopback port, run from `folder`, where it also keeps its state and its log.

    Two servers that are given one folder share their state.
    """

    def __init__(self, folder):
        self.folder, self.log = Path(folder), Path(folder) / "server.log"
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]
        self.url = f"http://127.0.0.1:{self.port}"

    def __enter__(self):
        command = [sys.executable, "-c", "from skerry.cli import main; main()", "dashboard", "--no-browser"]
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(
                [*command, "--port", str(self.port)],
                cwd=self.folder,
                env=os.environ | {"SKERRY_STATE": str(self.folder / "state")},
                stdout=log,
                stderr=log,
            )
        direct, deadline = urllib.request.build_opener(urllib.request.ProxyHandler({})), time.monotonic() + 60
        while self.process.poll() is None and time.monotonic() < deadline:
            with suppress(OSError), direct.open(f"{self.url}/_stcore/health", timeout=5):
                return self
            time.sleep(0.1)
        self.__exit__()
        raise RuntimeError(f"The dashboard did not start:\n{self.log.read_text()}")

    def __exit__(self, *_):
        self.process.terminate()
        try:
            self.process.wait(20)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()

    def restart(self):
        self.__exit__()
        self.__enter__()


def wait_until_idle(page):
    """Until the page is drawn, and has had no script or job running for a moment."""
    page.evaluate("window.busyAt = performance.now()")
    page.wait_for_function(
        """() => {
            const drawn = document.querySelector('[data-test-script-state="notRunning"] h1');
            if (!drawn || document.querySelector('[class*="st-key-cancel-"]')) window.busyAt = performance.now();
            return performance.now() - window.busyAt > 400;
        }""",
        polling=50,
        timeout=PATIENCE_MS,
    )
