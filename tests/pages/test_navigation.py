"""Everything can be reached, and a tab computes only while it is open."""

import time

from odd_studies import ODD_STUDIES
from pages_driver import PAGE_NAMES, go_to, open_page

from _parts import jobs
from _parts.navigation import MOVED, PAGES, address_of
from _parts.remedies.links import LINKS, TABS
from _session.background import Job, Slot
from skerry.analyses.catalogue import analysis_names

SMALL = ODD_STUDIES["no battery"]


def test_the_navigation_lists_every_page():
    app = open_page("more_studies", SMALL)
    assert [link.proto.page for link in app.sidebar.get("page_link")] == list(PAGES)
    assert sorted([*PAGES, "new_study"]) == PAGE_NAMES and len(PAGE_NAMES) <= 12


def test_every_analysis_and_every_place_that_is_linked_to_has_a_tab(monkeypatch):
    started, show_job = [], jobs.show_job

    def record(name, *arguments, **keywords):
        if not name.startswith(("analysis.", "validation", "typical_days")):
            return show_job(name, *arguments, **keywords)
        started.append(name)
        return None

    monkeypatch.setattr(jobs, "show_job", record)
    app, analyses, places = open_page("what_if", SMALL), [], set()
    for page in (
        "what_if",
        "site_data",
        "components",
        "reliability",
        "trade_off",
        "storage",
        "sensitivity",
        "more_studies",
    ):
        tabs = [address_of(tab.label) for tab in go_to(app, page).tabs]
        if page == "more_studies":
            tabs = [link.proto.query_string.removeprefix("tab=") for link in app.main.get("page_link")]
        places |= {(page, tab) for tab in tabs}
        for tab in tabs if page not in ("what_if", "site_data", "components") else ():
            started.clear()
            go_to(app, page, tab)
            assert len(set(started)) <= 1
            analyses += {name.removeprefix("analysis.") for name in started}
    # The business case is a page of its own.
    assert {*analyses, "business-case"} == {*analysis_names(), "validation"}
    linked = [*MOVED.values(), *(remedy.place for remedy in LINKS.values())]
    linked += [("components", tab) for tab in TABS.values()]
    assert {(page, address_of(tab)) for page, tab in linked if tab} <= places


def test_an_analysis_that_started_by_itself_gives_way_to_the_next():
    def until_stopped(progress):
        while True:
            progress(0, "Working")
            time.sleep(0.01)

    unasked, confirmed, following = slots = Slot(), Slot(), Slot()
    jobs_before = Job(SMALL, "", True, patience_s=60), Job(SMALL, "", False, confirmed=True)
    for slot, job in zip(slots, jobs_before, strict=False):
        job.showable.set()  # So that starting it does not wait.
        slot.start(job, until_stopped, slots)
    following.start(Job(SMALL, "", True, patience_s=60), lambda progress: None, slots)
    assert (unasked.job, confirmed.busy) == (None, True)
    confirmed.cancel()
