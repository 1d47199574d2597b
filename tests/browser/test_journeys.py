"""What a planner does, in a real browser."""

import re

import openpyxl
from odd_studies import ODD_STUDIES

from skerry import evaluate, load_study, save_study
from skerry.samples import load_sample
from skerry.study.file import toml_of

SMALL = ODD_STUDIES["no battery"].replace(name="Small island", search={"diesel": [1, 4], "wind": [0, 2]})


def test_edit_evaluate_reload_restart_save_reopen_and_report(visitor, server, tmp_path):
    edited = load_sample("sand-point").with_changes({"diesel.rated_kw": 333})
    result = evaluate(edited)
    visitor.visit("components").enter("Rating (kW)", 333).enter("Forced outage rate (%)", 500)
    assert visitor.shows("should be less than 100%")
    assert visitor.follow("Reliability LOLE").shows(result.text("lole_h"))
    assert visitor.shows(result.text("loee_kwh"))
    visitor.page.reload()
    assert visitor.settle().shows(result.text("lole_h"))
    server.restart()
    assert visitor.visit("components").holds("Rating (kW)", "333")

    saved = visitor.download("Save", tmp_path)
    assert evaluate(load_study(saved)).lole_h == result.lole_h
    colleague = visitor.forget().visit("what_if")
    assert colleague.shows("3 × 450 kW")  # noqa: RUF001
    assert colleague.open(saved).shows("3 × 333 kW")  # noqa: RUF001
    colleague.page.goto(f"{colleague.url}/report")  # It can be downloaded while its searches go on.
    colleague.page.frame_locator(".st-key-preview iframe").get_by_text("pays back in").first.wait_for()
    book = openpyxl.load_workbook(colleague.download("Workbook", tmp_path))
    assert round(book["Results"]["B2"].value, 9) == round(result.lole_h, 9)

    report, asked = colleague.download("Report", tmp_path), []
    colleague.end_jobs()
    page = colleague.new_tab().page
    page.on("request", lambda request: asked.append(request.url))
    page.goto(report.as_uri())
    page.locator(".js-plotly-plot .main-svg").first.wait_for()
    assert all(words in page.inner_text("body") for words in (result.text("lole_h"), "Payback"))
    assert [url for url in asked if not url.startswith("data:")] == [report.as_uri()]


def test_upload_a_study_file_with_its_data_then_size_it(visitor, tmp_path):
    (tmp_path / "island.toml").write_text(toml_of(SMALL), encoding="utf-8")
    (tmp_path / "site.csv").write_bytes(SMALL.site.files[0].content)
    visitor.visit("what_if").open(tmp_path / "island.toml", tmp_path / "site.csv")
    assert visitor.shows(evaluate(SMALL).text("lole_h"))

    designs = [SMALL.with_counts({"diesel": diesel, "wind": wind}) for diesel in range(1, 5) for wind in range(3)]
    feasible = [result for result in map(evaluate, designs) if result.lole_h <= SMALL.limits.lole_h]
    best = min(feasible, key=lambda result: result.net_present_cost)
    visitor.follow("Sizing").button("Adopt this design").click()
    assert visitor.settle().follow("What if?").shows(best.text("lole_h"))


def test_a_form_that_is_drawn_late_shows_the_studys_values(visitor):
    visitor.visit("reliability?tab=all-figures").button("Method").click()
    visitor.page.get_by_text("Method settings").click()
    assert visitor.holds("Tolerance (%)", "1")


def test_an_uploaded_power_curve_becomes_a_turbine(visitor, tmp_path):
    (tmp_path / "mine.csv").write_text("m/s,kW\n3,0\n12,77\n25,77\n")
    visitor.visit("components").page.get_by_role("tab", name="Wind").click()
    visitor.page.get_by_text("Add a turbine group").click()
    visitor.page.get_by_role("tab", name="Your own curve").click()
    visitor.page.get_by_test_id("stMain").locator("input[type=file]").set_input_files(tmp_path / "mine.csv")
    visitor.page.locator(".st-key-add-uploaded button:visible").click()
    assert visitor.shows("1 × 77 kW")  # noqa: RUF001


def test_a_long_job_survives_a_page_switch_and_a_reload_and_can_be_cancelled(visitor, tmp_path):
    slow = SMALL.replace(load_points=[{"name": "all", "noise_fraction": 0.1}], monte_carlo={"years": 150_000})
    visitor.start_anyway()
    save_study(slow, tmp_path / "slow.skerry")

    def years_so_far():
        words = visitor.page.get_by_text("years simulated").inner_text()
        return int(re.search(r"([\d,]+) years simulated", words)[1].replace(",", ""))

    visitor.visit("components").open(tmp_path / "slow.skerry")
    visitor.page.get_by_role("link", name="Reliability LOLE").click()
    before = years_so_far()
    visitor.follow("Equipment and prices").page.goto(f"{visitor.url}/reliability")
    assert years_so_far() > before
    visitor.button("Cancel").click()
    assert visitor.shows("Cancelled.")


def test_a_search_is_stopped_with_its_best_design_so_far(visitor, tmp_path):
    """It would take some twenty seconds: long enough to be stopped, and far too short to ask first."""
    slow = SMALL.replace(search={"diesel": [1, 40], "wind": [0, 40]}, monte_carlo={"years": 2000})
    visitor.start_anyway()
    save_study(slow.replace(limits={"longest_outage_h": 2}), tmp_path / "slow.skerry")
    visitor.visit("components").open(tmp_path / "slow.skerry").follow("Sizing").button(
        "Find the cheapest design"
    ).click()
    assert visitor.shows("designs evaluated")
    visitor.button("Stop and keep the best so far").click()
    assert visitor.shows("The search was stopped early")
    assert visitor.settle().button("Stop and keep").count() == 0


def test_a_fault_in_an_uploaded_study_file_names_its_key(visitor, tmp_path):
    (tmp_path / "island.toml").write_text("[site]\n[[generators]]\nrated_kW = 5\n")
    assert visitor.visit("components").open(tmp_path / "island.toml").shows("Did you mean rated_kw?")


def test_a_slider_that_was_widened_moves_step_by_step(visitor):
    visitor.visit("what_if").button("Pin as baseline").click()
    visitor.settle().follow("Equipment and prices").enter("Units", 9).follow("What if?")
    for key in ["ArrowRight", "ArrowLeft", "ArrowLeft", "ArrowLeft"]:
        visitor.page.get_by_role("slider").first.press(key)
        visitor.settle()
    assert visitor.follow("Equipment and prices").holds("Units", "7")
