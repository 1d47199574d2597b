"""Every check keeps its class and its verdict, the notes' claims are true, and no count mixes the classes."""

import json
import re
import runpy
from pathlib import Path

import numpy as np
import pytest
from cli_driver import run
from pages_driver import open_page, words_of
from scipy.linalg import expm

from skerry.analyses import validation
from skerry.analyses.validation import abdulkarim, bhuiyan, tables
from skerry.analyses.validation.check import Check, Evidence, Row, Verdict

SCRIPT = Path(__file__).parents[3] / "scripts" / "make_validation_doc.py"
AGREES, ERROR, DIFFERS = Verdict
# For each check: how its source and its name begin, its verdict, its figures, and how many of them differ.
# A stand-in's verdict is no property of the engine, so it is not held.
EXPECTED = {
    Evidence.INDEPENDENT: [
        ("IEEE", "the generating", AGREES, 2, 0),
        *(("PRAS", name, AGREES, 4, 0) for name in ("singlenode_a", "singlenode_b", "threenode", "test2")),
        ("Wang", "Table 2, the costs", AGREES, 2, 0),
        ("Bhuiyan", "Table 4", ERROR, 17, 1),
        ("Abdulkarim", "Table 6", ERROR, 3, 3),
        ("Abdulkarim", "eq. 24", ERROR, 9, 5),
        ("Abdulkarim", "eq. 25", ERROR, 3, 3),
        ("Abdulkarim", "section 8.3, the storage", ERROR, 2, 2),
    ],
    Evidence.STAND_IN: [
        ("Wang", "Table 2, reliability"),
        ("Bhuiyan", "Fig. 10"),
        ("Abdulkarim", "section 5"),
        ("Abdulkarim", "eq. 39"),
        ("Song", "Table 5"),
        ("Song", "Fig. 5"),
        ("Jahangir", "Table I"),
    ],
    Evidence.FITTED: [
        ("Wang", "Table 2, the cost of diesel only", AGREES, 1, 0),
        ("Bhuiyan", "Table 4", AGREES, 32, 0),
        ("Song", "EHRP", AGREES, 6, 0),
    ],
    Evidence.ARITHMETIC: [
        ("Bhuiyan", "eq. 4", AGREES, 3, 0),
        ("Abdulkarim", "Table 4", AGREES, 22, 0),
        ("Abdulkarim", "section 8.3, the transition", AGREES, 6, 0),
        ("Abdulkarim", "section 8.3, the cost", ERROR, 1, 1),
    ],
    Evidence.UNPUBLISHED: [
        ("Bhuiyan", "eqs. 12 and 13", AGREES, 2, 0),
        ("Abdulkarim", "eq. 20", ERROR, 1, 1),
        ("Abdulkarim", "the Markov models", AGREES, 15, 0),
        ("Song", "system interruptions", AGREES, 2, 0),
        ("Jahangir", "eqs. 6 and 8", ERROR, 2, 2),
    ],
}


@pytest.fixture(scope="module")
def checks():
    return validation.validation_checks()


@pytest.fixture(scope="module")
def rows(checks):
    return [row for check in checks for row in check.rows]


@pytest.fixture
def computed_once(checks, monkeypatch):
    monkeypatch.setattr(validation, "validation_checks", lambda progress: checks)


def check_of(*computed, evidence=Evidence.INDEPENDENT, source_error=False):
    return Check("s", "n", evidence, [Row(f"q{value}", 10, value, 0.5, "", source_error) for value in computed])


def test_the_verdict_follows_from_the_tolerance():
    verdicts = [check_of(computed).verdict for computed in (9.4, 9.5, 10.5, 10.6, float("nan"))]
    assert verdicts == [DIFFERS, AGREES, AGREES, DIFFERS, DIFFERS]


def test_a_known_error_in_a_paper_excuses_no_other_figure():
    known = check_of(10, 12, source_error=True)
    assert known.verdict is ERROR
    assert Check("s", "n", known.evidence, [*known.rows, *check_of(13).rows]).verdict is DIFFERS


def test_a_table_counts_once_and_only_independent_checks_reach_the_headline():
    made = [check_of(*[10] * 40), check_of(10, 11), check_of(11, source_error=True)]
    made += [check_of(10, evidence=Evidence.FITTED)] * 5
    assert tables.headline(made) == tables.headline(made[:3])
    assert "reproduces 1 of the 3 " in tables.headline(made)
    assert "In 1 of the 3, Skerry differs" in tables.headline(made)
    assert [cells[1:] for cells in tables.summary(made)] == [("3", "1", "1", "1"), ("5", "5", "0", "0")]


def test_a_shortened_table_keeps_every_difference_and_the_worst_agreement():
    check = check_of(*[10.1] * 9, 9.6, 11, 12)
    assert [cells[0] for cells in tables.table(check)[0]] == ["q9.6", "q11", "q12", "9 more figures, at least as close"]
    assert len(tables.table(check, whole=True)[0]) == 12


@pytest.mark.parametrize("evidence", Evidence)
def test_each_check_has_its_class_and_its_verdict(checks, evidence):
    for check, (source, name, *held) in zip(tables.by_class(checks)[evidence], EXPECTED[evidence], strict=True):
        assert check.source.startswith(source)
        assert check.name.startswith(name)
        if held:
            assert [check.verdict, len(check.rows), sum(not row.agrees for row in check.rows)] == held, check.title


@pytest.mark.parametrize(
    ("quantity", "expected", "within"),
    [
        ("Eq. 20", sum((1.005 / 1.004) ** year for year in range(1, 21)), 1e-5),
        ("Section 8.3: cost", 850 * 4700 + 10 * 3000 + 500 * 280, 0.01),
        ("Eq. 6", 0.5 * (0.25 / 0.04 - 1), 1e-6),
        ("Eq. 8", 7, 7e-6),
        ("Table 4, row 1: its probability at the stated", 0.1016, 5e-5),
        ("Eq. 4: the power curve's coefficient a", 0.120335, 5e-7),
        ("Eq. 4: the power curve's coefficient b", -0.079996, 5e-7),
        ("Eq. 4: the power curve's coefficient c", 0.012775, 5e-7),
        ("LOEE, MWh", 1176.29846, 0.005),  # By convolution of the 32 units.
    ],
)
def test_figures_that_the_source_gets_wrong_or_rounds_are_those_of_a_separate_calculation(
    rows, quantity, expected, within
):
    assert [row.computed for row in rows if row.quantity.startswith(quantity)] == [pytest.approx(expected, abs=within)]


def test_equation_18_gives_under_20_kwh_for_a_firm_20_kw(rows):
    assert 0 < next(row.computed for row in rows if "firm 20 kW" in row.quantity) < 20


def test_abdulkarims_equation_24_grows_and_its_equation_25_decays(rows):
    """What the notes say of the printed equations."""
    assert abdulkarim._EQ_24.sum(axis=0)[:2] == pytest.approx([0.0136, 0.0034])
    total_probability = [expm(abdulkarim._EQ_24 * hours)[:, 2].sum() for hours in (0, 10, 100, 1000)]
    assert all(np.diff(total_probability) > 0)
    assert total_probability[-1] > 50
    assert all(rate > 0 for _, rate in abdulkarim._EQ_25)
    assert "grows" in next(row.note for row in rows if row.quantity == "Eq. 24: row 1, column 1")


def test_bhuiyans_own_table_shows_an_outage_rate_of_5_percent():
    both_in_service, one_in_service = (probability for _, probability, _ in bhuiyan.TABLE_4[:2])
    assert one_in_service / (both_in_service + one_in_service) == pytest.approx(0.05, abs=5e-4)


def test_wangs_reliability_is_that_of_table_2_and_of_about_its_size_on_the_stand_in(checks):
    (check,) = (check for check in checks if check.name == "Table 2, reliability")
    assert [row.reference for row in check.rows] == [6.00, 2664.3, 0.676, 232.7, 3.50, 1061.0]
    assert all(0.5 < row.computed / row.reference < 2 for row in check.rows)


def test_every_difference_and_every_weaker_class_has_a_note_and_every_figure_its_own_name(checks):
    records = tables.records(checks)
    assert all(record["note"] for record in records if not record["agrees"] or record["class"] != "independent")
    assert len({(record["source"], record["quantity"]) for record in records}) == len(records)


def test_the_manual_shows_todays_figures(checks):
    script = runpy.run_path(str(SCRIPT))
    assert script["PAGE"].read_text("utf-8") == script["page_with"](checks), "Run scripts/make_validation_doc.py."


def test_the_json_keeps_its_released_keys_and_gives_the_classes(rows, computed_once, capsys):
    status, text, _ = run(capsys, "validate", "--json")
    written = json.loads(text)
    assert status == 0
    assert [row["agrees"] for row in written["rows"]] == [row.agrees for row in rows]
    assert {"source", "quantity", "published", "computed", "tolerance", "agrees", "note"} <= set(written["rows"][0])
    assert [row["class"] for row in written["rows"] if row["published"] == 387] == ["unpublished"]
    assert written["summary"][0] == {"class": "independent", "checks": 11, "agree": 6, "source_errors": 5, "differ": 0}
    for entry in written["summary"]:
        own = {(row["source"], row["check"]) for row in written["rows"] if row["class"] == entry["class"]}
        assert len(own) == entry["checks"]


def test_the_command_leads_with_the_independent_checks_and_hides_no_difference(rows, computed_once, capsys):
    status, text, _ = run(capsys, "validate")
    assert status == 0
    assert text.startswith("Skerry reproduces 6 of the 11 ")
    places = [text.index(evidence.title.upper()) for evidence in Evidence]
    assert places == sorted(places)
    assert len(re.findall(r"[│|] NO ", text)) == sum(not row.agrees for row in rows)
    assert "Published" not in text[places[-1] :]


def test_the_page_shows_every_figure_under_its_class(checks, computed_once):
    app = open_page("more_studies", tab="Validation")
    assert tables.headline(checks) in words_of(app.markdown)
    tabs = next(tab for tab in app.tabs if tab.label == "Validation").tabs
    for tab, (evidence, own) in zip(tabs, tables.by_class(checks).items(), strict=False):
        assert tab.label == evidence.title
        assert [len(table.value) for table in tab.table] == [len(check.rows) for check in own]
    assert len(tabs) == len(Evidence) + 1
