"""One browser, and two servers that share a state folder."""

import hashlib

import numpy as np
from builders import study_of
from live_dashboard import Server

from skerry import evaluate, load_study, save_study


def village(name, currency, load_kw):
    diesel = {"name": "diesel", "count": 2, "rated_kw": 100, "forced_outage_rate": 0.1, "repair_hours": 10}
    return study_of(load_kw + np.arange(48) % 24, name=name, generators=[diesel], economics={"currency": currency})


def test_neither_server_loses_the_others_work_and_damage_is_healed(visitor, server, tmp_path):
    norway, france = village("Utsira", "kr", 50), village("Ouessant", "€", 120)
    for study in (norway, france):
        save_study(study, tmp_path / f"{study.name}.skerry")
    with Server(server.folder) as other:
        first = visitor.visit("components")
        second = visitor.new_tab(other.url).visit("components")

        first.open(tmp_path / "Utsira.skerry").visit("compare").button("Keep this design").click()
        first.settle().follow("Equipment and prices")
        second.open(tmp_path / "Ouessant.skerry").enter("Rating (kW)", 130)
        first.enter("Rating (kW)", 70)
        assert second.visit("components").holds("Study", "Ouessant")
        second.page.close()

    content = france.site.files[0].content
    next(server.folder.rglob(hashlib.sha256(content).hexdigest())).write_bytes(content[: content.index(b"2023-01-02")])
    server.restart()
    saved = load_study(first.visit("what_if").download("Save", tmp_path))
    assert saved == norway.with_changes({"diesel.rated_kw": 70}).replace(designs={"Design 1": norway})

    first.button("Open").click()
    first.page.get_by_test_id("stPopoverBody").get_by_role("button", name="Ouessant").click()
    assert first.shows("copy of site.csv is damaged")
    (tmp_path / "again.csv").write_bytes(content)
    first.visit("site_data").page.get_by_test_id("stMain").locator("input[type=file]").set_input_files(
        tmp_path / "again.csv"
    )
    assert first.shows("Get LOLE and LOEE")
    expected = evaluate(france.with_changes({"diesel.rated_kw": 130}))
    assert first.follow("Reliability LOLE").shows(expected.text("lole_h"))
