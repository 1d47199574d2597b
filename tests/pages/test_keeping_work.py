"""Ways of losing work on the pages: another study, another tab, a limit, damage, and a stricter reader."""

import numpy as np
import pytest
from builders import site_file, study_of
from pages_driver import button, go_to, open_page, press, settled, study_in, words_of

from _session import store
from _session.workspace import Workspace
from skerry import evaluate
from skerry.charts.designs import cost_against_risk, one_figure
from skerry.study import size_limits
from skerry.study.file import archive_of

LOAD = 50 + np.arange(48) % 24
DIESEL = {"name": "diesel", "count": 2, "rated_kw": 100, "capital_cost": 10}
NORWAY = study_of(LOAD, name="Utsira", generators=[DIESEL], economics={"currency": "kr"})
FRANCE = study_of(2 * LOAD, name="Ouessant", generators=[DIESEL], economics={"currency": "€"})


def upload(uploader, *files):
    return settled(uploader.set_value([(name, content, "text/plain") for name, content in files]).run())


def open_saved(app, study):
    return upload(app.sidebar.file_uploader[0], ("saved.skerry", archive_of(study)))


def upload_site(app, *files):
    return upload(app.main.file_uploader[0], *files)


def day(number, **columns):
    return site_file(f"2023-01-{number:02d}", **columns or {"load_kw": LOAD[:24]})["content"]


def with_files(*contents):
    return NORWAY.replace(site={"files": [{"path": f"{n}.csv", "content": one} for n, one in enumerate(contents)]})


@pytest.fixture
def server(tmp_path):
    return lambda: Workspace(folder=store.Folder(tmp_path / "browser"))


def test_kept_designs_and_a_pinned_baseline_stay_with_their_study():
    app = press(open_page("what_if", NORWAY), "Pin as baseline")
    settled(app.slider(key="slider.diesel.count").set_value(3).run())
    press(go_to(app, "what_if", "Compare designs"), "Keep this design")
    open_saved(app, FRANCE)
    assert "Design 1" not in app.dataframe[0].value
    assert "Designs compared" not in settled(app.switch_page("report.py").run()).selectbox(key="report.table").options
    settled(app.button(key="earlier.0").click().run())
    assert "Designs compared" in app.selectbox(key="report.table").options
    work = app.session_state["workspace"].current
    assert (list(work.study.designs), work.pinned, work.baseline.counts) == (["Design 1"], True, {"diesel": 2})


def test_a_new_site_starts_without_the_former_studys_designs():
    app = open_saved(open_page("site_data"), kept := NORWAY.replace(designs={"Two": NORWAY}))
    upload_site(app.radio(key="site.upload_mode").set_value("Start a new site").run(), ("other.csv", day(1)))
    assert (study_in(app).name, study_in(app).designs) == ("other", {})
    assert [work.study for work in app.session_state["workspace"].earlier] == [kept]


def test_working_on_a_design_keeps_the_others_and_a_removal_can_be_undone():
    designs = {"Three": NORWAY.with_counts({"diesel": 3}), "Four": NORWAY.with_counts({"diesel": 4})}
    app = open_page("what_if", NORWAY.replace(name="Renamed", designs=designs), tab="Compare designs")
    settled(app.button(key="use.Three").click().run())
    assert study_in(app) == designs["Three"].replace(name="Renamed", designs=designs)
    settled(app.button(key="drop.Four").click().run())
    assert list(study_in(app).designs) == ["Three"]
    assert study_in(press(app, "Undo")).designs == designs


def test_a_chart_never_shows_a_design_in_the_wrong_currency():
    designs = {study.name: (study, evaluate(study)) for study in (NORWAY, FRANCE)}
    assert [trace.name for trace in cost_against_risk(designs, NORWAY).data] == ["Utsira"]
    assert one_figure(designs, "capital_cost", "€").layout.yaxis.ticktext == ("Ouessant",)


def test_an_edit_goes_to_the_study_that_its_tab_shows():
    workspace = Workspace()
    first = open_saved(open_page("components", workspace=workspace), NORWAY)
    open_saved(open_page("costs", workspace=workspace), FRANCE)
    first.number_input(key="study.generators.0.count").set_value(7).run()
    assert [work.study for work in workspace.works] == [NORWAY.with_counts({"diesel": 7}), FRANCE]


def test_advice_that_another_tabs_edit_has_made_stale_is_not_adopted():
    workspace = Workspace(NORWAY.replace(search={"diesel": [1, 3]}, limits={"lole_h": 1}))
    app = open_page("sizing", workspace=workspace)
    workspace.edit(edited := workspace.study.with_changes({"diesel.capital_cost": 99}), workspace.study)
    assert "has been edited since" in words_of(button(app, "Adopt this design").click().run().error)
    assert workspace.study == edited


def test_an_earlier_study_is_deleted_only_after_a_second_press():
    app = open_saved(open_saved(open_page("components"), NORWAY), FRANCE)
    workspace = app.session_state["workspace"]
    button(app, "Delete").click().run()
    assert len(workspace.earlier) == 1
    button(app, "Yes, delete Utsira permanently").click().run()
    assert not workspace.earlier


def test_a_file_too_many_is_refused_at_the_upload_even_if_it_has_a_question(monkeypatch):
    monkeypatch.setattr(size_limits, "MOST_FILES", 2)
    app = open_page("site_data", study := with_files(day(1), day(2)))
    assert "limit is 2" in words_of(upload_site(app, ("third.csv", day(3, xq=LOAD[:24]))).error)
    assert study_in(app) == study


def test_files_of_one_name_are_all_kept_unless_they_cover_the_same_hours():
    app = upload_site(open_page("site_data"), ("export.csv", day(1)), ("export.csv", day(2)))
    upload_site(app, ("export.csv", day(3)))
    upload_site(app, ("export.csv", day(1, load_kw=LOAD[:24] + 1)))
    assert study_in(app).series.load_kw.tolist() == [*LOAD[:24] + 1, *LOAD]


def test_of_many_files_one_is_shown_at_a_time_and_the_right_one_is_removed():
    app = open_page("site_data", with_files(*map(day, range(1, 11))))
    app.session_state["workspace"].settings["site.view"] = "Files and columns"
    press(app.run().selectbox(key="site.file").set_value(9).run(), "Remove")
    assert [file.path for file in study_in(app).site.files] == [f"{n}.csv" for n in range(9)]


def test_the_same_file_again_keeps_its_answers():
    entry = {"path": "meter.csv", "content": day(1, xq=LOAD[:24]), "kind": "load", "unit": "MW"}
    app = open_page("site_data", study := NORWAY.replace(site={"files": [entry]}))
    upload_site(app, (entry["path"], entry["content"]))
    assert (study_in(app), words_of(app.warning).count("meter.csv")) == (study, 0)


def test_a_study_opens_with_its_questions_pending_and_each_answer_is_stored(server):
    study = with_files(day(1, xq=LOAD[:24]), day(2, xq=LOAD[:24])).replace(designs={"Kept": NORWAY})
    app = open_saved(open_page("what_if", workspace=server()), study)
    assert study_in(app) == study
    assert "waits for an answer" in words_of(app.warning)
    for _ in range(2):  # The server restarts after each answer.
        press(open_page("site_data", workspace=server()), "Load")
    back = study_in(open_page("what_if", workspace=server()))
    assert (back.series.load_kw.tolist(), back.designs) == (LOAD.tolist(), study.designs)


def test_an_answer_also_reaches_the_baseline_and_the_designs_that_have_the_question():
    study = with_files(day(1, xq=LOAD[:24]))
    workspace = Workspace(study.replace(designs={"Double": study.with_changes({"site.load_scale": 2})}))
    workspace.current.pinned = True
    press(open_page("site_data", workspace=workspace), "Load")
    loads = [each.series.load_kw[0] for each in (workspace.current.baseline, workspace.study.designs["Double"])]
    assert loads == [50, 100]


def test_files_that_are_now_refused_are_removed_or_replaced_one_by_one():
    app = open_saved(open_page("what_if"), with_files(day(1), b"no table", b"nor this"))
    assert "cannot be read" in words_of(app.warning)
    assert "1.csv" in words_of(settled(app.switch_page("site_data.py").run()).error)
    settled(app.button(key="site.refused.remove").click().run())
    assert "2.csv" in words_of(app.error)
    assert study_in(upload_site(app, ("2.csv", day(2)))).series.load_kw.tolist() == LOAD.tolist()


@pytest.mark.parametrize("again", ["on the site page", "under Open", "in its saved study"])
def test_a_damaged_file_is_said_and_healed_when_it_comes_again(server, tmp_path, again):
    open_saved(open_page("components", workspace=server()), NORWAY)
    content = NORWAY.site.files[0].content
    (tmp_path / "browser" / store.sha256(content)).write_bytes(content[: len(content) // 2])
    app = open_page("what_if", workspace=server())
    assert "copy of site.csv is damaged" in words_of(app.warning)
    assert not app.metric
    settled(app.switch_page("site_data.py").run())
    if again == "in its saved study":
        open_saved(app, NORWAY)
    else:
        upload((app.sidebar if again == "under Open" else app.main).file_uploader[0], ("renamed.csv", content))
    assert "damaged" not in words_of([*app.warning, *app.error])
    assert [work.study for work in open_page("costs", workspace=server()).session_state["workspace"].works[1:]] == [
        NORWAY
    ]
