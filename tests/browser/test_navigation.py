"""Each main page opens on its answer on a projector, and the addresses of earlier releases still lead somewhere."""

from live_dashboard import PATIENCE_MS
from odd_studies import ODD_STUDIES

from skerry import save_study

PROJECTOR = {"width": 1280, "height": 720}
FINDING = ".st-key-finding h3"
FINDINGS = {
    "What if?": ".st-key-verdict [data-testid=stAlertTitle]",
    "Reliability LOLE": ".st-key-verdict [data-testid=stAlertTitle]",
    "Sizing": ".st-key-answer h3",
    "reliability front": f"{FINDING}, .st-key-so-far h5",
    "Battery curves and EHRP": FINDING,
    "Business case": "[data-testid=stMain] h5",
    "Sensitivity": FINDING,
}
# The addresses of release 0.1.0 that have no page of their own now, with the title and the tab that each must open.
MOVED = {
    "compare": ("What if?", "Compare designs"),
    "typical_days": ("Site data", "Typical days"),
    "years_ahead": ("Reliability", "Years ahead"),
    "design_sensitivity": ("Sensitivity", "Outage rates"),
    "pv_and_flexible_load": ("PV or flexible load?", "PV capacity"),
    "customers": ("What will customers put up with?", "The worst days"),
    "firm_renewables": ("How firm are wind and sun?", "Power classes"),
    "validation": ("Can I trust it?", "Validation"),
}


def bottom_of(page, selector):
    """Of the first such element, once it is there and what is left of the page before has gone."""
    measure = """selector => !document.querySelector('[data-stale=true]')
        && document.querySelector(selector)?.getBoundingClientRect().bottom"""
    return page.wait_for_function(measure, arg=selector, polling=100, timeout=PATIENCE_MS).json_value()


def test_each_main_page_shows_a_finding_and_a_chart_on_its_first_screen(visitor):
    visitor.page.set_viewport_size(PROJECTOR)
    assert visitor.visit("").shows("without power a year")
    page, bottoms = visitor.page, {}
    for link, finding in FINDINGS.items():
        page.get_by_test_id("stSidebar").get_by_role("link", name=link).click()
        page.get_by_role("heading", name=link.removesuffix(" LOLE"), level=1).wait_for()
        bottoms[link] = max(bottom_of(page, part) for part in (finding, ".js-plotly-plot .nsewdrag"))
    bottoms["the navigation"] = bottom_of(page, '[data-testid=stSidebar] a[href*="report"]')
    page.get_by_test_id("stMainMenuButton").click()  # The title shares its row.
    page.keyboard.press("Escape")
    visitor.end_jobs()
    assert {link: bottom for link, bottom in bottoms.items() if bottom > PROJECTOR["height"]} == {}


def test_every_released_address_lands_on_its_tab_even_on_a_cold_server(visitor, server, tmp_path):
    save_study(ODD_STUDIES["never fails"], tmp_path / "small.skerry")  # It leaves the pages little to compute.
    page = visitor.visit("more_studies").open(tmp_path / "small.skerry").page
    server.restart()
    for address, (title, tab) in MOVED.items():
        page.goto(f"{server.url}/{address}")
        page.get_by_role("heading", name=title, level=1).wait_for()
        page.get_by_role("tab", name=tab, selected=True).wait_for()
    page.go_back()  # It must not stop at the old address, which would lead forward again.
    page.get_by_role("tab", name="Power classes", selected=True).wait_for()

    page.get_by_test_id("stMain").get_by_role("link", name="More studies").click()
    page.get_by_role("link", name="The worst days").click()
    page.wait_for_url("**/more_studies?tab=the-worst-days")
    page.go_back()
    assert visitor.shows("Further questions about your design")

    page.set_viewport_size({"width": 390, "height": 800})
    page.reload()
    page.get_by_test_id("stExpandSidebarButton").click()
    page.get_by_test_id("stSidebar").get_by_role("link", name="Equipment and prices").click()
    page.get_by_role("tab", name="Wind").click()  # An open sidebar would cover it.
    page.get_by_test_id("stExpandSidebarButton").click()
    visitor.end_jobs()
