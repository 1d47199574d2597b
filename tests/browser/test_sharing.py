"""Several people on one server."""

import psutil
from odd_studies import MARKDOWN, MARKUP, ODD_STUDIES

from skerry import evaluate, save_study
from skerry.samples import load_sample
from skerry.study.file import toml_of


def test_the_server_listens_on_loopback_only(server):
    sockets = psutil.Process(server.process.pid).net_connections()
    assert {socket.laddr.ip for socket in sockets if socket.status == psutil.CONN_LISTEN} == {"127.0.0.1"}


def test_three_browsers_computing_at_once_each_get_their_own_answer(new_visitor):
    visitors = {rated_kw: new_visitor().visit("components") for rated_kw in (260, 340, 420)}
    for rated_kw, visitor in visitors.items():
        visitor.enter("Rating (kW)", rated_kw)
    for visitor in visitors.values():
        visitor.page.get_by_role("link", name="Reliability LOLE").dispatch_event("click")
    for rated_kw, visitor in visitors.items():
        result = evaluate(load_sample("sand-point").with_changes({"diesel.rated_kw": rated_kw}))
        assert visitor.shows(result.text("loee_kwh"))
        assert visitor.page.url == f"{visitor.url}/reliability"
        assert "skerry_browser" not in visitor.page.evaluate("document.cookie")


def test_an_uploaded_study_cannot_name_a_file_on_the_server(visitor, server, tmp_path):
    study = ODD_STUDIES["no battery"]
    (server.folder / "site.csv").write_bytes(study.site.files[0].content)
    for path in ("site.csv", (server.folder / "site.csv").as_posix()):
        (tmp_path / "study.toml").write_text(toml_of(study).replace('"site.csv"', f'"{path}"'), encoding="utf-8")
        assert visitor.visit("components").open(tmp_path / "study.toml").shows("site.csv did not come with the study")
        assert visitor.holds("Study", load_sample("sand-point").name)


def test_names_stay_text_in_pages_charts_and_the_report(visitor, tmp_path):
    def check(selector):
        page.locator(selector).get_by_text("onerror").first.wait_for()
        shown = "".join(page.locator(selector).all_text_contents()).replace("\u2060", "")
        assert MARKUP in shown
        assert MARKDOWN in shown
        assert not page.locator('img[src="x"], a[href$="/x"]').count()
        assert page.evaluate("window.injected") is None

    save_study(ODD_STUDIES["hostile names"], tmp_path / "names.skerry")
    page = visitor.visit("what_if").open(tmp_path / "names.skerry").page
    check(".st-key-sliders")
    check("[aria-label='The system']")
    visitor.follow("Business case")
    check(".js-plotly-plot .legend")
    report = visitor.follow("Report").download("Report", tmp_path)
    page = visitor.new_tab().page
    page.goto(report.as_uri())
    check(".js-plotly-plot .legend")
    check("table")


def test_work_can_be_deleted_from_the_server(visitor, server):
    def stored():
        return any("Private plan" in path.read_text() for path in server.folder.rglob("*.json"))

    visitor.visit("components").enter("Study", "Private plan")
    assert stored()
    visitor.button("Skerry").click()
    visitor.button("Delete all my work").click()
    visitor.button("Yes, delete it").click()
    visitor.settle()
    assert not stored()
