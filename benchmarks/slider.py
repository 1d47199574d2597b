"""How long the what-if page takes to answer a slider, on every sample and on a heavy study, timed inside Chromium.

Run it as `python benchmarks/slider.py`, or with the names of some studies.
"""

import statistics
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tests"))

from live_dashboard import PATIENCE_MS, Server, chromium, wait_until_idle
from town import twenty_years

import skerry
from skerry.samples import load_sample, sample_names

HEAVY = "twenty-years"

# From the key's own time stamp to the first frame after the figures have changed, and to the end of the run.
_STOPWATCH = """() => {
    const figures = () => [...document.querySelectorAll('[data-testid="stMetric"]')].map(e => e.textContent).join();
    const before = figures(), times = window.times = {};
    document.addEventListener('keydown', event => {
        const frame = () => {
            if (window.times !== times) return;
            const now = performance.now() - event.timeStamp;
            if (!times.figures && figures() && figures() !== before) times.figures = now;
            const running = document.querySelector('[data-test-script-state="running"]');
            if (times.figures && !running) setTimeout(() => times.page = performance.now() - event.timeStamp);
            else requestAnimationFrame(frame);
        };
        requestAnimationFrame(frame);
    }, {once: true, capture: true});
}"""


class Move(NamedTuple):
    study: str
    slider: str
    figures_s: float  # Until the headline figures show the new result, or a quick estimate of it.
    page_s: float  # Until the page has finished, charts included.


def slider_moves(names: Sequence[str] = ()) -> list[Move]:
    """Move each slider of each study one step up. Every move gives a design that the server has not yet seen."""
    moves = []
    with tempfile.TemporaryDirectory() as folder, Server(folder) as server, chromium() as browser:
        for name in names or (*sample_names(), HEAVY):
            skerry.save_study(
                twenty_years(load_sample()) if name == HEAVY else load_sample(name), path := Path(folder, "a.skerry")
            )
            page = browser.new_page(viewport={"width": 1400, "height": 900})
            page.goto(f"{server.url}/what_if")
            # The browser takes a second or two to load plotly, and answers no key meanwhile.
            page.locator(".js-plotly-plot .bars").first.wait_for(timeout=PATIENCE_MS)
            page.get_by_role("button", name="Open").first.click()
            with page.expect_response("**/upload_file/**"):
                page.get_by_test_id("stPopoverBody").locator("input[type=file]").set_input_files(path)
            wait_until_idle(page)
            page.keyboard.press("Escape")
            for slider in page.get_by_role("slider").all():
                slider.focus()
                page.evaluate(_STOPWATCH)
                page.keyboard.press("ArrowRight")
                wait_until_idle(page)
                times, label = page.evaluate("window.times"), slider.get_attribute("aria-label")
                if "page" in times:
                    moves.append(Move(name, label, times["figures"] / 1000, times["page"] / 1000))
                else:
                    print(f"Not timed, because no headline figure changed: {name}, {label}", file=sys.stderr)
            page.close()
    return moves


if __name__ == "__main__":
    measured = slider_moves(sys.argv[1:])
    for move in measured:
        print(f"{move.study:16} {move.slider:40} figures {move.figures_s:.2f} s, whole page {move.page_s:.2f} s")
    seconds = [move.figures_s for move in measured]
    print(f"To the new figures: median {statistics.median(seconds):.2f} s, slowest {max(seconds):.2f} s")
