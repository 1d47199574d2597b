"""One entry point for every method."""

from dataclasses import replace
from functools import partial

from skerry.arrays import HOURS_PER_YEAR
from skerry.parameters import require_known
from skerry.reliability import ageing, years_ahead
from skerry.reliability.effort import effort_of, exact_year_s, simulated_year_s
from skerry.reliability.exact import method as exact
from skerry.reliability.hybrid import method as hybrid
from skerry.reliability.monte_carlo import method as monte_carlo
from skerry.reliability.multistate import method as multistate
from skerry.reliability.plant.model import plant_of
from skerry.reliability.plant.outages import without_repair_time
from skerry.reliability.plant.typical_year import typical_year
from skerry.reliability.results.risk_by_cause import risk_by_cause
from skerry.result import Result, changed, format_figure
from skerry.study.model import Study, require_study, with_sampling
from skerry.waiting import expect, watched
from skerry.work import Later, Progress, silent, thread_count

METHODS = {
    "exact": "Follows every combination of outages and charge through the real series. It has no sampling noise.",
    "monte-carlo": "Simulates years with sampled failures and repairs. It gives every figure, with sampling noise.",
    "multistate": "Uses typical days and capacity tables (Wang et al. 2014). It ignores repair times and long calms.",
    "hybrid": "Sets a simulated battery against a capacity table (Bhuiyan and Yazdani 2010). It gives no LOEE.",
}
CHRONOLOGICAL = ("exact", "monte-carlo")
"""The methods that follow the real hours and repair times. The others can understate lost load many times over."""
METHOD_NAMES = {"exact": "Exact", "monte-carlo": "Monte Carlo", "multistate": "Multistate", "hybrid": "Hybrid"}
_MODULES = {module.METHOD: module for module in (exact, monte_carlo, multistate, hybrid)}
_QUICK_S = 0.08
_QUICK_TOLERANCE = 0.2


@watched
def evaluate(
    study: Study,
    method: str | None = None,
    years: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
    *,
    progress: Progress = silent,
) -> Result:
    """The reliability, energy and cost of the study's design.

    With no `method`, exact is used where it applies and fits, else monte-carlo; the result says which and why.
    `years` and `seed` replace the study's Monte Carlo settings. Under load growth or battery fade, reliability is that
    of the worst project year, and the costs cover them all.
    """
    require_study(study)
    chosen, reason = choose_method(study, method)
    notes = [reason] if reason else []
    study = with_sampling(study, years, seed)
    expect(progress, lambda: effort_of(study, chosen, thread_count(threads)), recurs=True)
    settings = [key for key, value in (("years", years), ("seed", seed)) if value is not None]
    if settings and chosen != "monte-carlo":
        notes.append(f"The {chosen} method draws nothing at random, so it has no use for {' or '.join(settings)}.")

    if ageing.years_differ(study):
        # Monte Carlo spreads each year over the threads itself.
        across, within = (1, thread_count(threads)) if chosen == "monte-carlo" else (threads, 1)
        result = years_ahead.project_result(study, chosen, partial(one_year, chosen, within), across, progress)
    else:
        result = one_year(chosen, thread_count(threads), study, progress)
    if chosen in CHRONOLOGICAL:
        causes = partial(
            risk_by_cause, years_ahead.worst_year_of(study, result), partial(one_year, chosen, threads), result
        )
        result = changed(result, detail=replace(result.detail, risk_by_cause=Later(causes)))
    return changed(result, notes=(*notes, *result.notes, *_lost_load_notes(study, result)))


def one_year(method: str, threads: int | None, study: Study, progress: Progress = silent) -> Result:
    """For a study whose years are alike, by a method that `choose_method` has given."""
    result: Result = _MODULES[method].evaluate(study, plant_of(study), threads, progress)
    return result


def quick_estimate(study: Study, progress: Progress = silent, slowness: float = 1.0) -> Result:
    """Rough figures, to show until `evaluate` has the real ones. The costs are close, but lost load may be far out.

    They come from the exact method on a coarse grid and one typical weather year, or else from a few simulated years.
    `slowness` is how many times as long as expected such a study has been seen to take.
    """
    each_s = _QUICK_S / (3 if ageing.years_differ(study) else 1)
    study = study.with_changes({"exact.tolerance": _QUICK_TOLERANCE})
    method = choose_method(study)[0]
    shortens = study.series.hours > 1.5 * HOURS_PER_YEAR and exact_year_s(study) * slowness <= each_s
    if method != "exact" or not (shortens or without_repair_time(study)):
        method, study = "monte-carlo", with_sampling(study, min(max(int(each_s / simulated_year_s(study)), 8), 1000))

    def year(own: Study, progress: Progress) -> Result:
        if method == "exact":
            return exact.evaluate(own, typical_year(plant_of(own)), 1, progress)
        return one_year(method, 1, own, progress)

    if ageing.years_differ(study):
        return years_ahead.project_result(study, method, year, 1, progress, roughly=True)
    return year(study, progress)


def choose_method(study: Study, method: str | None = None) -> tuple[str, str | None]:
    """The method that `evaluate` will use, and why, unless it is simply the one asked for."""
    require_known("method", method, METHODS)
    if method not in (None, "exact"):
        return str(method), None
    if reason := exact.obstacle(study):
        return "monte-carlo", f"Monte Carlo takes over from the exact method, because {reason}."
    if method is None and study.limits.longest_outage_h is not None:
        return "monte-carlo", "Monte Carlo is used, because the limit on the longest interruption needs it."
    return "exact", None if method else "The exact method is used, because it applies and has no sampling noise."


def _lost_load_notes(study: Study, result: Result) -> list[str]:
    if (price := study.economics.lost_load_per_kwh) is None:
        return []
    if (lost_kwh := years_ahead.lost_kwh_now(study, result)) is None:
        return [f"The {result.method} method gives no energy not served, so the value of lost load plays no part."]
    worth = format_figure("net_present_cost", price * lost_kwh, study.economics.currency)
    return [f"At the value of lost load, the energy not served is worth {worth}. The net present cost leaves it out."]
