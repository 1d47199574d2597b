"""The parts of the outage states, in plants that are too large for the twin that follows every unit."""

import pytest
from builders import study_of, weather

import skerry
from skerry.reliability.exact import method

FIGURES = ["lole_h", "loee_kwh", "lolf_per_year", "generator_hours", "battery_discharged_kwh"]


def many_running(counts):
    """Anything from no generator to more than seven runs, and the least probable states are dropped."""
    load_kw, series = weather(4, 240)
    use = {"rated_kw": 130 / sum(counts), "running_hours_to_failure": 200, "start_failure": 0.02, "repair_hours": 3}
    return study_of(
        load_kw,
        series,
        generators=[{"name": f"set {number}", "count": count, **use} for number, count in enumerate(counts)],
        pv=[{"name": "solar", "rated_kw": 200}],
        battery={"capacity_kwh": 40, "soc_initial": 0.5, "forced_outage_rate": 0.1, "repair_hours": 4},
    )


@pytest.mark.parametrize("counts", [[10], [7, 2]])
def test_many_running_generators_agree_with_monte_carlo(counts):
    study = many_running(counts)
    expected, sampled = skerry.evaluate(study, "exact"), skerry.evaluate(study, "monte-carlo", 100)
    assert expected.method == "exact"
    for key in FIGURES:
        slack = 4 * sampled.standard_error[key] + expected.grid_error[key]
        assert getattr(expected, key) == pytest.approx(getattr(sampled, key), abs=slack), key


@pytest.mark.parametrize("counts", [[10], [7, 2]])
def test_a_part_gives_what_all_the_states_would(monkeypatch, counts):
    study, states_of = many_running(counts), method.states_of
    in_parts = skerry.evaluate(study, "exact")

    def undivided(*arguments):
        states = states_of(*arguments)
        parts = states.transitions.parts.copy()
        parts[:] = parts[:, -1:]
        return states._replace(transitions=states.transitions._replace(parts=parts))

    monkeypatch.setattr(method, "states_of", undivided)
    assert in_parts.figures == pytest.approx(skerry.evaluate(study, "exact").figures, rel=1e-9)
