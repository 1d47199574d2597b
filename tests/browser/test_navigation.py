"""Each main page opens on its answer on a projector, and the addresses of earlier releases still lead somewhere."""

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
# Each address of release 0.1.0, with the title and the open tab that it must lead to.
RELEASED = {
    "compare": ("What if?", "Compare designs"),
    "what_if": ("What if?", "Sliders"),
    "site_data": ("Site data", "Charts"),
    "typical_days": ("Site data", "Typical days"),
    "components": ("Equipment and prices", "Generators"),
    "years_ahead": ("Reliability", "Years ahead"),
    "reliability": ("Reliability", "Verdict"),
    "costs": ("Business case", None),
    "sizing": ("Sizing", None),
    "trade_off": ("reliability front", "The front"),
    "design_sensitivity": ("Sensitivity", "Outage rates"),
    "sensitivity": ("Sensitivity", "Tornado"),
    "storage": ("Battery curves", "LOLE against battery"),
    "pv_and_flexible_load": ("PV or flexible load?", "PV capacity"),
    "customers": ("What will customers put up with?", "The worst days"),
    "firm_renewables": ("How firm are wind and sun?", "Power classes"),
    "report": ("Report", None),
    "validation": ("Can I trust it?", "Validation"),
}


def bottom_of(element):
    element.wait_for()
    box = element.bounding_box()
    return box["y"] + box["height"]


def test_each_main_page_shows_a_finding_and_a_chart_on_its_first_screen(visitor):
    visitor.page.set_viewport_size(PROJECTOR)
    assert visitor.visit("").shows("without power a year")
    page, bottoms = visitor.page, {}
    for link, finding in FINDINGS.items():
        page.get_by_test_id("stSidebar").get_by_role("link", name=link).click()
        page.get_by_role("heading", name=link.removesuffix(" LOLE"), level=1).wait_for()
        page.locator("[data-stale=true]").first.wait_for(state="detached")  # What is left of the page before.
        bottoms[link] = max(bottom_of(page.locator(part).first) for part in (finding, ".js-plotly-plot .nsewdrag"))
    bottoms["the navigation"] = bottom_of(page.get_by_test_id("stSidebar").get_by_role("link", name="Report"))
    assert {link: bottom for link, bottom in bottoms.items() if bottom > PROJECTOR["height"]} == {}


def test_every_released_address_lands_on_its_tab_even_on_a_cold_server(visitor, server, tmp_path):
    save_study(ODD_STUDIES["nothing"].replace(generators=[{"name": "diesel", "rated_kw": 200}]), tmp_path / "s.skerry")
    visitor.visit("components").open(tmp_path / "s.skerry")  # It leaves the pages little to compute.
    server.restart()
    page = visitor.page
    for address, (title, tab) in RELEASED.items():
        page.goto(f"{server.url}/{address}")
        page.get_by_role("heading", name=title, level=1).wait_for()
        if tab:
            page.get_by_role("tab", name=tab, selected=True).wait_for()


def test_a_tab_is_in_the_address_and_the_navigation_returns_to_the_answer(visitor):
    page = visitor.visit("reliability").page
    page.get_by_role("tab", name="All figures").click()
    page.wait_for_url("**/reliability?tab=all-figures")
    page.reload()
    assert visitor.shows("Every figure")
    visitor.settle().button("Method").click()  # A form that is drawn late must show the study's values.
    page.get_by_text("Method settings").click()
    assert visitor.holds("Tolerance (fraction)", "0.01")
    page.keyboard.press("Escape")
    assert visitor.follow("Reliability LOLE").shows("without power a year")
    page.go_back()
    assert visitor.shows("Every figure")
