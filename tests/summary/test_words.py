"""The verdict, and how cells and headings read."""

import pytest
from odd_studies import ODD_STUDIES

from skerry import Result
from skerry.result import Detail
from skerry.summary.cells import cell_text, heading
from skerry.summary.words import cause_text, risk_sentence, verdict
from skerry.work import Later


def said(limits, **figures):
    return verdict(ODD_STUDIES["nothing"].replace(limits=limits), Result(method="exact", **figures))


@pytest.mark.parametrize(
    ("figures", "met", "sentence"),
    [
        ({"lole_h": 6.83}, True, "About 6.8 hours without power a year; meets your 8.76 h limit."),
        ({"lole_h": 8.755}, True, "About 8.76 hours without power a year; meets your 8.76 h limit."),
        ({"lole_h": 1234}, False, "About 1,200 hours without power a year; misses your 8.76 h limit."),
        ({"lole_h": 8760}, False, "About 8,760 hours without power a year; misses your 8.76 h limit."),
        ({"lole_h": 0.25}, True, "About 15 minutes without power a year; meets your 8.76 h limit."),
        ({"lole_h": 0}, True, "No hours without power; meets your 8.76 h limit."),
        (
            {"lole_h": 8.5, "standard_error": {"lole_h": 0.2}},
            None,
            "About 8.5 hours without power a year; too close to call against your 8.76 h limit.",
        ),
        (
            {"lole_h": 30, "upper_bounds": ("lole_h",)},
            None,
            "Under 30 hours without power a year; too close to call against your 8.76 h limit.",
        ),
    ],
)
def test_verdict(figures, met, sentence):
    assert said({"lole_h": 8.76}, **figures)[:2] == (met, sentence)


@pytest.mark.parametrize(("lole_h", "met"), [(1, None), (10, False)])
def test_an_approximation_is_named_and_never_calls_a_limit_safely_met(lole_h, met):
    found = verdict(ODD_STUDIES["nothing"].replace(limits={"lole_h": 4}), Result(method="multistate", lole_h=lole_h))
    assert found.met is met
    assert found.sentence.startswith("By the multistate method: about")


def test_short_and_modelled_data_stand_beside_the_verdict():
    study = ODD_STUDIES["nothing"].with_changes({"site.synthetic_wind": {"mean_ms": 7}})
    short, modelled = verdict(study, Result(method="exact", lole_h=1)).cautions
    assert "less than a year" in short
    assert modelled == "Modelled, not measured: the wind speed."


def test_a_warning_from_any_stage_stands_beside_the_verdict_once_and_in_the_forms_words():
    study = ODD_STUDIES["nothing"]
    notes = (*study.series.notes, "An ordinary note.", "Warning: the curve ends early. Set cut_out_ms.")
    own, short = verdict(study, Result(method="exact", lole_h=1, notes=notes)).cautions
    assert own == "The curve ends early. Set “Cut-out speed”."
    assert "less than a year" in short


def test_another_missed_limit_spoils_the_verdict():
    found = said({"lole_h": 8.76, "renewable_share": 0.5}, lole_h=1, renewable_share=0.4)
    assert found.met is False
    assert found.sentence.endswith("but it misses your limit on renewable share.")


def test_a_limit_that_the_method_cannot_check_is_not_called_met():
    found = said({"lole_h": 8.76, "longest_outage_h": 4}, lole_h=1)
    assert found.met is None
    assert "not checked" in found.details[0]


def test_blackouts_stand_in_the_verdict_and_count_among_the_interruptions():
    trips = {"blackouts_per_year": 4.8, "blackout_h": 1.2}
    found = said({"lole_h": 8.76}, lole_h=1.0, lolf_per_year=0.2, mean_outage_h=5.0, **trips)
    assert "plus about 4.8 blackouts a year; meets" in found.sentence
    assert "add about 1.2 hours a year, which your limit on the hours does not count" in found.details[0]
    assert found.details[1].startswith("Also expect one other interruption in about 5.0 years, lasting 5.0 hours")
    assert found.details[1].endswith("about 5.0 power cuts a year in all.")
    assert said({}, lole_h=0, **trips).sentence == "About 4.8 blackouts a year, and no other loss of power."
    assert said({"blackouts_per_year": 4}, lole_h=0, **trips).met is False


YEARS = tuple({"year": 2001 + place, "lole_h": hours} for place, hours in enumerate([1, 2, 12, 1, 4]))


@pytest.mark.parametrize(
    ("weather", "limit_h", "met", "words"),
    [
        ("mean", 5, True, "About 4.0 hours without power a year; meets your 5 h limit."),
        ("worst", 10, False, "about 12 hours in the worst weather year (2003); misses your 10 h limit for that year."),
        # The 90th percentile of five years lies 60% of the way from the second worst, 4, to the worst, 12.
        ("one-in-ten", 10, True, "about 8.8 hours in a one-in-ten weather year; meets your 10 h limit for that year."),
    ],
)
def test_the_verdict_names_the_weather_year_that_it_judges_by(weather, limit_h, met, words):
    found = said({"lole_h": limit_h, "weather": weather}, lole_h=4, by_weather_year=YEARS)
    assert found.met is met
    assert found.sentence.endswith(words)
    assert "from 1.0 in 2001 to 12 in 2003, and 1 of those years is above" in found.details[-1]


@pytest.mark.parametrize("key", ["lole_h", "loee_kwh"])
def test_the_mean_alone_never_meets_a_limit_for_a_bad_year(key):
    found = said({key: 10, "weather": "worst"}, lole_h=4, loee_kwh=4)
    words = " ".join((found.sentence, *found.details))
    assert found.met is None
    assert "meets" not in words
    assert "cannot show a bad weather year" in words
    assert said({key: 3, "weather": "worst"}, lole_h=4, loee_kwh=4).met is False


def test_one_weather_year_is_less_certain_than_the_mean_of_all():
    noisy = {"lole_h": 4, "by_weather_year": YEARS, "standard_error": {"lole_h": 0.2}}
    assert said({"lole_h": 5}, **noisy).met is True
    assert said({"lole_h": 13, "weather": "worst"}, **noisy).met is None
    lossless = {"upper_bounds": ("lole_h",), "by_weather_year": tuple(row | {"lole_h": 0} for row in YEARS)}
    assert said({"lole_h": 4, "weather": "worst"}, lole_h=1, **lossless).met is None
    assert said({"lole_h": 6, "weather": "worst"}, lole_h=1, **lossless).met is True


def test_an_endless_blackout_meets_no_limit_on_interruptions():
    found = said({"lolf_per_year": 2}, lole_h=8760, lolf_per_year=1.9, standard_error={"lolf_per_year": 0.2})
    assert found.met is False
    assert "only because the blackout never ends, misses" in " ".join(found.details)


def test_the_causes_are_named_by_their_shares():
    hours = {"too_little_supply": 0.0, "repairs": 1.0, "common_outages": 3.0}
    assert risk_sentence(Result(method="exact", detail=Detail(risk_by_cause=Later(lambda _: hours)))) == (
        "Of the time without power, 75% comes from common outages, and 25% from failures and repairs."
    )
    study = ODD_STUDIES["no battery"].replace(common_outages=[{"name": "fire", "per_year": 1, "repair_hours": 5}])
    assert cause_text({"diesel": 2, "fire": 1}, study) == "fire, with 2 × diesel out"  # noqa: RUF001


@pytest.mark.parametrize(
    ("column", "value", "title", "text"),
    [
        ("battery_kwh", 12345.678, "Battery, kWh", "12,350"),
        ("renewable_share", 0.52912, "Renewable share, %", "52.9"),
        ("lcoe_per_kwh", 0.35829, "Cost of energy, €/kWh", "0.358"),
        ("year", 2030, "Year", "2030"),
        ("old_diesel.count", 3, "Units of old_diesel", "3"),
        ("target_fraction", 0.01, "Target, %", "1.00"),
        ("share_of_years", 0.981, "Share of years, %", "98.1"),
        ("without_loee_kwh", 12.34, "Without LOEE, kWh/year", "12.3"),
        ("markov_cost_per_year", 12.34, "Markov cost per year, €", "12.30"),
        ("unavailable_h_per_year", 2.5, "Unavailable, h/year", "2.50"),
        ("diesel.forced_outage_rate", 0.05, "diesel.forced_outage_rate", "0.0500"),
        ("My_Group", float("nan"), "My_Group", ""),
    ],
)
def test_headings_and_cells(column, value, title, text):
    assert (heading(column, "€"), cell_text(column, value)) == (title, text)
