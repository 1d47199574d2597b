"""From a planner's own files to a design, in a real browser."""

import numpy as np
import pandas as pd

from skerry import evaluate, load_study, save_study
from skerry.samples import load_sample
from skerry.site.spec import SiteFile, SiteSpec

TIME = pd.date_range("2023-01-01", periods=24 * 28, freq="h")
DAY = np.sin((TIME.hour.to_numpy() - 6) * np.pi / 12)
ISLAND = pd.DataFrame(
    {
        "time": TIME,
        "load_kw": (500 + 150 * DAY).round(1),
        "wind_speed_ms": (8 * np.random.default_rng(0).weibull(2, len(TIME))).round(2),
        "pv_per_kw": (0.6 * DAY.clip(0)).round(3),
    }
)
FEW_DESIGNS = load_sample("sand-point").replace(search={"diesel": [2, 5], "wind": [0, 2]})


def upload(visitor, path, text):
    path.write_text(text, encoding="utf-8")
    visitor.page.get_by_test_id("stMain").locator("input[type=file]").set_input_files(path)
    return visitor


def test_from_a_clean_file_to_a_design_by_the_genetic_algorithm(visitor, tmp_path):
    path = tmp_path / "Outer Skerry.csv"
    save_study(FEW_DESIGNS, tmp_path / "sample.skerry")
    visitor.visit("site_data").open(tmp_path / "sample.skerry")
    assert upload(visitor, path, ISLAND.to_csv(index=False)).shows("The new site is ready")
    assert visitor.holds("Study", "Outer Skerry")
    visitor.settle().page.get_by_role("link", name="See its typical days").click()
    assert visitor.shows("Wind speed on each typical day")

    site = SiteSpec(files=(SiteFile(path=path.name, content=path.read_bytes()),))
    result = evaluate(FEW_DESIGNS.replace(site=site).with_changes({"diesel.rated_kw": 333}))
    visitor.follow("Equipment and prices").enter("Rating (kW)", 333)
    assert visitor.follow("Reliability LOLE").shows(result.text("lole_h"))
    assert visitor.shows(result.text("loee_kwh"))

    visitor.follow("Sizing").page.get_by_role("tab", name="Genetic algorithm").click()
    assert visitor.settle().shows("The genetic algorithm found")
    visitor.settle().button("Adopt this design").click()
    design = load_study(visitor.settle().download("Save", tmp_path))
    assert evaluate(design).lole_h <= design.limits.lole_h < result.lole_h


def test_a_bad_upload_leaves_the_study_as_it_was(visitor, tmp_path):
    daily = ISLAND[::24].to_csv(index=False)
    assert upload(visitor.visit("site_data"), tmp_path / "daily.csv", daily).shows("Its rows are daily")
    assert load_study(visitor.settle().download("Save", tmp_path)).series.load_kw.tolist() == (
        load_sample("sand-point").series.load_kw.tolist()
    )


def test_a_long_gap_is_the_planners_decision(visitor, tmp_path):
    gappy = ISLAND.drop(range(96, 144)).to_csv(index=False)
    assert upload(visitor.visit("site_data"), tmp_path / "gappy.csv", gappy).shows("the longest 48 hours")
    visitor.button("Keep the longest stretch without one").click()
    assert visitor.shows("The new site is ready")
    assert load_study(visitor.settle().download("Save", tmp_path)).series.hours == len(TIME) - 144
