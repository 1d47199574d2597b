"""Background jobs: progress, cancelling, staleness and limits."""

import threading

import pytest
from odd_studies import ODD_STUDIES
from pages_driver import open_page, press, settled, words_of
from streamlit.testing.v1 import AppTest

from skerry import evaluate
from skerry.waiting import Effort

SMALL = ODD_STUDIES["no battery"]


def page():
    import streamlit as st

    from _parts import jobs

    release, ended = st.session_state["release"], st.session_state["ended"]

    def work(progress):
        try:
            while not release.wait(0.01):
                progress(0.5, "Half way")
            return 42
        finally:
            ended.set()

    for name in "abcd":
        if done := jobs.show_job(name, work):
            st.text(done.value)


@pytest.fixture
def app(monkeypatch):
    from _session.workspace import Workspace

    monkeypatch.setattr("_session.background._QUICK_JOB_S", 0.05)
    app = AppTest.from_function(page, default_timeout=60)
    app.session_state["workspace"] = Workspace(SMALL)
    app.session_state["page"] = "test"
    app.session_state["ended"] = threading.Event()
    app.session_state["release"] = release = threading.Event()
    yield app.run()
    release.set()


def test_cancel_stops_the_work(app):
    app.button(key="run.a").click().run()
    app.button(key="cancel.a").click().run()
    assert app.session_state["ended"].wait(30)
    assert words_of(app.run().caption) == "Cancelled."
    assert not app.text


def test_a_result_is_stale_after_an_edit_but_not_after_a_renaming(app):
    app.button(key="run.a").click().run()
    app.session_state["release"].set()
    assert words_of(settled(app).text) == "42"
    for study, stale in [(SMALL.replace(name="Other"), False), (SMALL.with_counts({"wind": 2}), True), (SMALL, False)]:
        app.session_state["workspace"].current.study = study
        assert ("Stale" in words_of(app.run().warning)) == stale
        assert words_of(app.text) == "42"


def test_a_browser_runs_three_jobs_at_most(app):
    for name in "abcd":
        app.button(key=f"run.{name}").click().run()
    assert "limit is 3 jobs" in words_of(app.error)


def test_a_job_that_runs_too_long_is_stopped_with_the_limit(app, monkeypatch):
    monkeypatch.setattr("_session.background.MOST_MINUTES", 0.001)
    assert "limit of 0.001 minutes" in words_of(settled(app.button(key="run.a").click().run()).error)


@pytest.mark.parametrize(
    ("changes", "limit"), [({"monte_carlo.years": 2_000_000}, "1,000,000"), ({"diesel.count": 90_000}, "5,000")]
)
def test_an_oversized_job_is_refused_with_the_limit(changes, limit):
    assert f"limit is {limit}" in words_of(open_page("reliability", SMALL.with_changes(changes)).error)


def test_a_long_job_says_so_and_waits_for_a_click(monkeypatch):
    monkeypatch.setattr("skerry.reliability.methods.effort_of", lambda *_: Effort(7200, lambda: ["ask for less"]))
    app = open_page("what_if", SMALL)
    assert "about 2 hours. To shorten it, ask for less. The dashboard stops any job after" in words_of(app.warning)
    assert not app.metric
    assert press(app, "Start anyway").metric


def test_a_slow_slider_shows_an_estimate_first(monkeypatch):
    release = threading.Event()
    monkeypatch.setattr("_parts.jobs._SLIDER_S", 0)
    monkeypatch.setattr("_parts.jobs.evaluate", lambda study, *_, **__: release.wait(60) and evaluate(study))
    monkeypatch.setattr("_session.background._QUICK_JOB_S", 60)
    monkeypatch.setattr("pages_driver.settled", lambda app: app)
    app = open_page("what_if", SMALL)
    release.set()
    assert (app.metric[0].delta, app.success.values, app.error.values) == ("quick estimate", [], [])
    assert settled(app).metric[0].delta == "as baseline"
