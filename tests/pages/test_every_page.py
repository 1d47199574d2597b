"""Every page draws without an exception, on the first sample and on studies of odd shapes."""

import pytest
from odd_studies import MARKUP, ODD_STUDIES
from pages_driver import PAGE_NAMES, go_to, open_page, press, settled, study_in, words_of

from skerry.samples import load_sample

# Fewer simulated years keep these tests quick.
STUDIES = {"sample": load_sample().with_changes({"monte_carlo.most_years": 500}), **ODD_STUDIES}
ANALYSES = ("trade_off", "storage", "sensitivity")


@pytest.fixture(scope="module", params=STUDIES)
def app(request):
    app = open_page("what_if", STUDIES[request.param])
    # The report's own searches are tested on a small study, in tests/report.
    app.session_state["workspace"].settings.update({"report.front": False, "report.architectures": False})
    return app


def test_the_validation_page_draws():
    """It is slow, and the same for every study."""
    assert open_page("more_studies", ODD_STUDIES["nothing"], tab="Validation").dataframe


@pytest.mark.parametrize("page", [name for name in PAGE_NAMES if name not in ANALYSES])
def test_page_draws(app, page):
    go_to(app, page)
    assert app.title
    assert not any(MARKUP in element.value for element in [*app.markdown, *app.caption, *app.warning, *app.error])


@pytest.mark.parametrize("name", ["nothing", "no generators", "hostile names"])
def test_the_pages_that_open_on_an_analysis_draw(name):
    """The browser tests draw them on the sample."""
    app = open_page("more_studies", ODD_STUDIES[name])
    for page in ANALYSES:
        test_page_draws(app, page)


@pytest.mark.parametrize("page", ["reliability", "components"])
def test_each_tab_draws(app, page):
    go_to(app, page)
    labels = [tab.label for tab in app.tabs if tab.label not in ("Exact", "Monte Carlo", "Multistate", "Hybrid")]
    slow = ("What would help", "Methods") if study_in(app).series.hours >= 8760 else ()
    for label in (label for label in labels if label not in slow):
        go_to(app, page, label)
        assert next(tab for tab in app.tabs if tab.label == label).children, label
        assert not app.error or (label == "What would help" and not study_in(app).assets), label


def test_a_simulation_that_starts_by_itself_stops_early_and_offers_more_years():
    study = ODD_STUDIES["no battery"].replace(monte_carlo={"target_variation": 1e-6})
    app = open_page("reliability", study, tab="Weather years")
    assert "5,000 simulated years" in words_of(app.caption)
    assert "20,000 simulated years" in words_of(press(app, "Simulate 20,000 years").caption)
    assert "stopped after 20,000 years" in words_of(go_to(app, "reliability", "Methods").caption)
    assert study_in(app) == study


@pytest.mark.parametrize("method", ["monte-carlo", "multistate", "hybrid"])
@pytest.mark.parametrize("page", ["reliability", "report"])
def test_each_method_gives_a_verdict(page, method):
    app = open_page(page, ODD_STUDIES["no generators"])
    settled(app.button_group(key="method").set_value(method).run())
    assert "without power a year" in " ".join(box.proto.title for box in [*app.success, *app.warning, *app.info])


def test_the_glossary_and_the_tooltips_give_the_same_definitions():
    app = open_page("what_if", ODD_STUDIES["no battery"])
    tooltips = [app.metric[0].help, app.slider(key="slider.diesel.forced_outage_rate").help]
    glossary = words_of(app.button(key="glossary").click().run().markdown)
    assert all(tooltip and tooltip in glossary for tooltip in tooltips)
    assert "State of charge (SOC)" in glossary
