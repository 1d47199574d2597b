"""From an empty dashboard to a report with its payback, in few actions."""

import re

import numpy as np
import pandas as pd
from builders import weather

MOST_ACTIONS = 20
FUEL = r"Fuel price (\\$/L)"  # Escaped for Markdown, and again for a CSS selector.


class Planner:
    """Counts what the visitor does: a click, a filled field and an upload are one action each."""

    def __init__(self, visitor):
        self.visitor, self.page, self.actions = visitor, visitor.page, 0
        self.page.set_viewport_size({"width": 1280, "height": 720})
        visitor.visit("")

    def done(self):
        self.actions += 1
        self.visitor.settle()
        return self

    def press(self, name):
        self.visitor.button(name).click()
        return self.done()

    def enter(self, label, value):
        self.visitor.enter(label, value)
        self.actions += 1
        return self

    def upload(self, path):
        self.page.get_by_test_id("stMain").locator("input[type=file]").set_input_files(path)
        self.page.get_by_role("button", name=path.name).wait_for()
        return self.done()

    def size(self):
        self.press("Size the system").page.wait_for_url("**/sizing")
        assert self.visitor.settle().shows("The study now has this design")
        chart = self.page.locator(".js-plotly-plot").first
        chart.wait_for()
        assert chart.bounding_box()["y"] < 720 - 200
        return self.page.locator(".st-key-answer h3").inner_text()

    def report(self, folder):
        """The payback on the Sizing page, and the text of the report."""
        payback = re.search(r"pays back in [\d.]+ years", self.page.get_by_test_id("stMain").inner_text())[0]
        self.page.get_by_test_id("stSidebar").get_by_role("link", name="Report").click()
        self.page.frame_locator(".st-key-preview iframe").get_by_text("Payback").first.wait_for()
        path = self.visitor.download("Report (.html)", folder)
        self.actions += 2  # The page goes on with its optional sections, which nobody need wait for.
        self.visitor.end_jobs()
        return payback, path.read_text("utf-8")


def plan_the_village(planner, first_year=None):
    planner.press("New study").enter("Latitude (°)", -1.95).enter("Longitude (°)", 30.06)
    if first_year:
        planner.enter("First year", first_year)
    planner.press("Download").visitor.shows("the sun gives")
    planner.press("Next").enter("Home, tier 2", 300).press("Next").press("Next").press("Next")
    return planner.enter(FUEL, 1.4).size()


def plan_the_island(planner, path):
    planner.press("New study").press("Next").upload(path).press("kW (assumed)").press("m/s (assumed)").press("Next")
    planner.press("Add diesel generators").enter("How many", 3).enter("Rating of each (kW)", 900)
    return planner.press("Next").press("Next").enter(FUEL, 1.1).size()


def test_a_village_of_300_homes_in_rwanda(visitor, tmp_path):
    planner = Planner(visitor)
    design = plan_the_village(planner, pd.Timestamp.now().year - 1)  # One year keeps the test short.
    payback, report = planner.report(tmp_path)
    assert re.fullmatch(r".*kW of PV, .*kWh of battery", design)
    assert f"generators alone, the design {payback}" in report
    assert "Sand Point" not in report
    assert planner.actions <= MOST_ACTIONS


def test_an_island_with_three_installed_diesels(visitor, tmp_path):
    load_kw, series = weather(1, 24 * 60)
    columns = {"Load": 8 * load_kw, "Ppv1k": 450 * series["pv_per_kw"], "Temp": 11 + np.cos(load_kw)}
    time = pd.date_range("2016-01-01", periods=len(load_kw), freq="h", name="time")
    table = pd.DataFrame(columns | {"Wind": 1.3 * series["wind_speed_ms"]}, time).round(2)
    (path := tmp_path / "island.csv").write_text(f"An island's log\n{table.to_csv()}")
    planner = Planner(visitor)
    design = plan_the_island(planner, path)
    payback, report = planner.report(tmp_path)
    assert re.match(r"3 . 900 kW of diesel, .*kW of wind", design)
    assert f"plant, the design {payback}" in report
    assert planner.actions <= MOST_ACTIONS
