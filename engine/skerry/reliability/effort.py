"""About how long an evaluation takes, judged from the study alone, and what would shorten it.

The rates are those of one core of the benchmarks' machine. An estimate can be out by a factor of three, which is enough
to tell seconds from minutes and minutes from hours.
"""

import math
from collections.abc import Iterator
from functools import partial

from skerry.advice import Advice
from skerry.arrays import HOURS_PER_YEAR
from skerry.reliability.exact.method import MOST_STATES_WITH_BATTERY, MOST_STATES_WITHOUT
from skerry.reliability.exact.state_space import state_space_of
from skerry.reliability.monte_carlo.runs import YEARS_PER_TASK
from skerry.reliability.plant.bank import has_storage
from skerry.reliability.plant.model import has_random_load, has_random_sun, is_random, outages_vary
from skerry.reliability.plant.outages import outages_of
from skerry.reliability.years_ahead import years_to_evaluate
from skerry.study.methods import Exact
from skerry.study.model import Study
from skerry.waiting import Effort

_FIXED_S = 3e-3
_STATE_YEAR_S = 2.5e-4  # The exact method without a battery.
_BATTERY_STATE_YEAR_S = 7e-4
_CYCLE_CHARGING = 5  # Times as long.
_YEAR_S = 2e-5  # Monte Carlo: each year,
_FAILURE_S = 1e-7  # each failure in it,
_BUSY_GROUP_S = 2e-5  # each group, unless most hours have nothing out,
_DRAWS_S = 6e-4  # and a random load or sun.
_FEWEST_WITH_DRAWS = 64
_PAPERS_YEAR_S = 5e-3
_MANY_UNITS = 12
_LARGE_FLEET = 200


def effort_of(study: Study, method: str, threads: int = 1) -> Effort:
    """By a method that `choose_method` has given."""
    evaluations, series_years = years_to_evaluate(study, method), study.series.hours / HOURS_PER_YEAR
    if method == "exact":
        seconds = exact_year_s(study) * series_years / min(threads, evaluations)
    elif method == "monte-carlo":
        seconds = _monte_carlo_s(study) / threads
    else:
        seconds = _PAPERS_YEAR_S * series_years
    return Effort(evaluations * (_FIXED_S + seconds), partial(_remedies, study, method))


def exact_year_s(study: Study) -> float:
    """For one year of the series."""
    states = state_space_of(study).size
    if not has_storage(study):
        return _STATE_YEAR_S * (states if states <= MOST_STATES_WITHOUT else MOST_STATES_WITHOUT / 8)
    finer = math.sqrt(max(Exact.model_fields["tolerance"].default / study.exact.tolerance, 1))
    finer *= _CYCLE_CHARGING if study.dispatch.strategy == "cycle-charging" else 1
    return _BATTERY_STATE_YEAR_S * min(states, MOST_STATES_WITH_BATTERY) * finer


def simulated_year_s(study: Study) -> float:
    outages = [outage for outage in outages_of(study) if outage.units]
    failures = sum(outage.units * outage.rate * HOURS_PER_YEAR / (outage.repair_hours or 1) for outage in outages)
    busy = outages_vary(study) or sum(outage.units * outage.rate for outage in outages) > 1
    return _YEAR_S + _FAILURE_S * failures + _BUSY_GROUP_S * len(outages) * busy + _DRAWS_S * _draws(study)


def _monte_carlo_s(study: Study) -> float:
    settings = study.monte_carlo
    # It stops by itself once its figures are certain. A large fleet seldom loses load, and so seldom stops early.
    large = sum(outage.units for outage in outages_of(study) if outage.fails) >= _LARGE_FLEET
    usual = settings.most_years if large else _FEWEST_WITH_DRAWS if _draws(study) else YEARS_PER_TASK
    years = settings.years or min(settings.most_years, usual)
    return simulated_year_s(study) * (years if is_random(study) else 1)


def _draws(study: Study) -> bool:
    return has_random_load(study) or has_random_sun(study)


def _remedies(study: Study, method: str) -> Iterator[str]:
    """Each follows "To shorten it, "."""
    if method == "monte-carlo":
        fewer = min((study.monte_carlo.years or study.monte_carlo.most_years) // 10, 10_000) or 1
        yield f"simulate fewer years ({Advice.FEWER_YEARS.format(number=fewer)}), which makes the figures less certain"
    if method == "exact":
        if study.exact.tolerance < Exact.model_fields["tolerance"].default:
            yield Advice.COARSER
        if exact_year_s(study) * study.series.hours / HOURS_PER_YEAR > 10_000 * simulated_year_s(study):
            yield f"{Advice.MONTE_CARLO}, which is quicker for this study"
        if study.series.hours > 2 * HOURS_PER_YEAR:
            yield "explore with fewer years of weather"
    for group in study.renewables:
        if group.count >= _MANY_UNITS and group.forced_outage_rate:
            yield f"set {group.name}.forced_outage_rate to 0, and add it to that group's losses"
    if years_to_evaluate(study, method) > 1:
        yield Advice.NO_AGEING
