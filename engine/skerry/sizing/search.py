"""The cheapest design that meets the limits: proven where that is affordable, else by the GA."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace

from skerry.advice import Advice
from skerry.errors import Cancelled, InputError
from skerry.parameters import require_known
from skerry.reliability.ageing import years_differ
from skerry.reliability.exact import method as exact
from skerry.reliability.methods import CHRONOLOGICAL
from skerry.reliability.plant.outages import without_repair_time
from skerry.reliability.results.limits import check_limits
from skerry.result import FIGURES
from skerry.site.series import warnings_in
from skerry.sizing import alternatives, genetic
from skerry.sizing.bounds.stages import FIXED, FLOORED, SCREENED
from skerry.sizing.effort import screening_share
from skerry.sizing.memo import SHARED, Memo
from skerry.sizing.outcome import Candidate, Sizing, SoFar, Stopped
from skerry.sizing.space import Design, correction_notes
from skerry.sizing.trials import Best, OutOfTime, Trial, Trials, error_of
from skerry.study.model import Study, require_study, with_sampling
from skerry.study.output import unit_output
from skerry.study.sizes import amount_text
from skerry.waiting import offer_so_far, watched
from skerry.work import Progress, silent

SEARCHES = ("proven", "ga")
MOST_DESIGNS_BY_DEFAULT = 100_000
MOST_DESIGNS = 500_000
MOST_OPEN_BY_DEFAULT = 1500

_FIRST_TRIES = 6  # For a design that meets the limits, before the others get their floors.
_CLEAR_MISS = 1.0  # A design that is likely to miss its limits by this much is quick to rule out.
_LONG_PROOF = 300
_FOR_THE_CLOSEST = 32  # Evaluations, once no design can meet the limits.
_FOR_ALTERNATIVES = 12  # About so many evaluations.
_MOST_CONFIRMATIONS = 30
_FRESH_SEED = 1_000_003


@watched
def size(
    study: Study,
    method: str | None = None,
    search: str | None = None,
    seed: int | None = None,
    threads: int | None = None,
    *,
    time_limit_s: float | None = None,
    progress: Progress = silent,
) -> Sizing:
    """The cheapest design in the study's [search] ranges that meets its [limits].

    `search` is "proven" or "ga"; by default the proof is tried, and given up if it would be long. After `time_limit_s`
    the best design so far is returned. If `progress` cancels, the `Cancelled` raised has that design as `.sizing`,
    once there is one.
    """
    require_study(study)
    return size_with(Memo(), study, method, search, seed, threads, time_limit_s=time_limit_s, progress=progress)


def resized(study: Study, method: str | None, threads: int | None, progress: Progress) -> Sizing:
    """For the analyses, which size many like studies and want only each one's winner."""
    return size_with(SHARED, study, method, threads=threads, progress=progress, brief=True)


def size_with(
    memo: Memo,
    study: Study,
    method: str | None = None,
    search: str | None = None,
    seed: int | None = None,
    threads: int | None = None,
    *,
    time_limit_s: float | None = None,
    progress: Progress = silent,
    brief: bool = False,
) -> Sizing:
    """As `size`. If `brief`, no work goes into the runners-up, the other architectures or the series for charts."""
    require_known("search", search, SEARCHES)
    if time_limit_s is not None and not time_limit_s >= 0:
        raise InputError(f"The time limit is {time_limit_s} s. Give 0 or more, or leave it out.")
    run = _Run(
        Trials(with_sampling(study, seed=seed), method, memo, threads, progress, time_limit_s), study, search, brief
    )
    offer_so_far(progress, run.so_far)
    try:
        run.find()
        if not brief:
            run.explore()
        run.confirm()
        return run.outcome(progress)
    except Cancelled as reason:
        if not run.trials.done:
            raise
        run.stopped = True
        if not isinstance(reason, OutOfTime):
            raise Stopped(run.outcome(None)) from None
    return run.outcome(progress)


def _costs(tried: Iterable[Trial]) -> tuple[float, ...]:
    return tuple(math.inf if trial.violation else trial.cost for trial in tried)


class _Run:
    def __init__(self, trials: Trials, study: Study, asked: str | None, brief: bool) -> None:
        self.trials, self.space, self.study, self.asked, self.brief = trials, trials.space, study, asked, brief
        self.seed = self.space.study.monte_carlo.seed
        self.notes, trials.shows_winner = correction_notes(study), not brief
        self.stopped = False
        self.confirmed: set[Design] = set()
        self.proves = asked != "ga" and self._proof_fits()
        self.everything = self.space.everything() if self.proves else []
        self.bounded = False  # Whether every design has its bounds.

    def find(self) -> None:
        trials = self.trials
        if self.proves:
            self._prove()
        else:
            genetic.evolve(trials, self.seed, 0.8)
        if self.everything and (not trials.done or trials.best.violation):
            closest = Best(trials.done.values())
            if trials.evaluate_wanted(
                trials.likeliest(self.everything, closest, FLOORED, 2 * _FOR_THE_CLOSEST), closest, _FOR_THE_CLOSEST
            ):
                genetic.descend(trials)

    def explore(self) -> None:
        margin = self.trials.bounds.margin
        alternatives.explore(self.trials, self.everything)
        if self.proves and self.trials.bounds.margin > margin:
            self._prove()

    def confirm(self) -> None:
        """The search favours designs that were lucky. Judge its best afresh, until one stays the best."""
        trials = self.trials
        while (
            trials.best.noisy and trials.best.design not in self.confirmed and len(self.confirmed) < _MOST_CONFIRMATIONS
        ):
            trials.share, design = 0.95, trials.best.design
            study = with_sampling(self.space.study_of(design), seed=self.seed + _FRESH_SEED)
            trials.report("Confirming the best design on fresh random numbers")
            if self.brief:
                result = trials.memo.result(study, trials.method, trials.check_cancelled)
            else:
                result = trials.memo.whole_result(study, trials.method, trials.threads, trials.check_cancelled)
            trials.done[design] = trials.trial_of(design, study, result)
            self.confirmed.add(design)
            if trials.done[design].violation:
                genetic.descend(trials)

    def so_far(self) -> SoFar | None:
        trials, done = self.trials, list(self.trials.done.copy().values())
        if not (ranked := sorted(done)):
            return None
        best = trials.candidate(ranked[0], self.study)
        return SoFar(best, tuple(alternatives.best_by_architecture(trials, self.study, ranked, best, [])), _costs(done))

    def outcome(self, progress: Progress | None) -> Sizing:
        """With no `progress` the search was cancelled, and nothing more is evaluated."""
        trials = self.trials
        trials.ignore_cancelling()
        trials.widen_margin()
        ranked = sorted(trials.done.values())
        if ranked[0].noisy and self.confirmed and not self.stopped:
            sure = min(trial for trial in ranked if trial.design in self.confirmed or not trial.noisy)
            ranked = [sure, *(trial for trial in ranked if trial > sure)]
        best, sound = ranked[0], self.proves and self.bounded
        left = trials.still_open(self.everything, Best([best], feasible=True)) if sound else []
        noisy = any(trial.noisy and self._could_beat(trial, best) for trial in ranked) if sound else False
        complete = sound and not left and not noisy
        gap = None
        if sound and not noisy and not best.violation and best.cost > 0:
            gap = 1 - trials.bounds.of(left[:1], FIXED)[0].cost / best.cost if left else 0.0

        winner = trials.candidate(best, self.study, proven=complete and not best.violation)
        if progress and not best.noisy and not self.brief:
            whole = trials.memo.whole_result(
                winner.study, trials.method, trials.threads, lambda _, text: progress(0.97, text)
            )
            winner = replace(winner, result=whole)
        runners_up = [
            trials.candidate(trial, self.study)
            for trial in ranked[1 : alternatives.RANKED]
            if bool(trial.violation) == bool(best.violation)
        ]
        listed = self.everything if complete else []
        return Sizing(
            **vars(winner),
            search="proven" if self.proves else "ga",
            complete=complete,
            stopped=self.stopped,
            designs=self.space.size,
            evaluated=len(trials.done),
            gap=gap,
            edges=self.space.edges(best.design),
            architectures=tuple(alternatives.best_by_architecture(trials, self.study, ranked, winner, listed)),
            ranking=(winner, *(other for other in runners_up if other.feasible or not winner.feasible)),
            notes=(*self.notes, *self._remarks(best, winner, noisy)),
            costs_tried=_costs(trials.done.values()),
        )

    def _proof_fits(self) -> bool:
        trials, space = self.trials, self.space
        if trials.always_noisy():
            self.notes.append("The GA is used, because nothing can be proven over the noise of Monte Carlo.")
        elif space.size > (most := MOST_DESIGNS if self.asked else MOST_DESIGNS_BY_DEFAULT):
            self.notes.append(
                f"The GA is used, because the ranges hold over {most:,} designs. For a proof, narrow them or give "
                "them steps" + ("." if space.size > MOST_DESIGNS else f", or {Advice.PROOF}.")
            )
        else:
            return True
        return False

    def _prove(self) -> None:
        trials = self.trials
        goal = Best(trials.done.values(), feasible=True)
        left = trials.open(self.everything, goal, SCREENED, screening_share(self.space, trials.method))
        self.bounded = True
        trials.evaluate_in_turn(trials.likeliest(left, goal, most=_FIRST_TRIES), goal, until_share=trials.share + 0.12)
        has_one = bool(trials.done) and not trials.best.violation
        left = trials.open(left, goal, share=0.05)
        if len(trials.in_doubt(left, _CLEAR_MISS)) > _LONG_PROOF and not (has_one and trials.bounds.apply):
            # A good design early excludes more, and is worth having if the search is stopped.
            genetic.evolve(trials, self.seed, (1 + 3 * trials.share) / 4)
            goal = Best(trials.done.values(), feasible=True)
            left = trials.open(self.everything, goal)
        doubts = len(trials.in_doubt(left, _CLEAR_MISS))
        if doubts > _LONG_PROOF and trials.best.noisy:
            return  # Nothing can be proven, and the GA has done what can be done.
        if self.asked is None and doubts * self._evaluations_per_design() > MOST_OPEN_BY_DEFAULT:
            genetic.descend(trials)
            self.notes.append(
                f"A proof could take {len(left):,} more designs, so it was left open. {Advice.PROOF.sentence()} to "
                "finish it."
            )
        else:
            part = doubts / (doubts + 1 + _FOR_ALTERNATIVES * (not self.brief))
            trials.evaluate_wanted(self.everything, goal, until_share=trials.share + (0.95 - trials.share) * part)

    def _evaluations_per_design(self) -> float:
        """A design whose years differ takes many evaluations, but whoever asks for that expects a longer wait."""
        return math.sqrt(self.study.economics.years) if years_differ(self.space.largest) else 1.0

    def _could_beat(self, trial: Trial, best: Trial) -> bool:
        """Whether nothing but its own evaluation rules the design out."""
        return trial is best or Best([best], feasible=True).wants(self.trials.bounds.of([trial.design], FIXED)[0])

    def _check_by_exact(self, winner: Candidate) -> str:
        warning = f"The {winner.result.method} method can understate lost load many times over, so {Advice.EXACT}."
        if self.stopped or exact.obstacle(winner.study) or without_repair_time(winner.study):
            return f"{warning} Where that does not apply, check this design with monte-carlo."
        check = replace(winner, result=self.trials.memo.result(winner.study, "exact"))
        verdict = "meets the limits" if check.feasible else "misses the limits"
        cost, hours = (check.result.text(key, self.study.economics.currency) for key in ("net_present_cost", "lole_h"))
        return f"{warning} By the exact method this design costs {cost}, has {hours} without power, and {verdict}."

    def _remarks(self, best: Trial, winner: Candidate, noisy: bool) -> Iterator[str]:
        result, limits = winner.result, self.study.limits
        if self.stopped and winner.proven:
            yield "The search was stopped early, but after its proof: only the runners-up may be incomplete."
        elif self.stopped:
            yield "The search was stopped early, with the best designs that it had found."
        if noisy:
            yield "The exact method does not fit some designs, so Monte Carlo judged them, and nothing is proven."
        sizes = {group.name: amount_text(group) for group in winner.study.assets}
        for name, edge in self.space.edges(best.design).items():
            yield (
                f"{name} is at {sizes[name]}, the {edge.replace('fewest', 'least')} that its range allows. A better "
                "design may lie beyond: widen that range."
            )
        for group in self.space.largest.renewables:
            if group.count and not winner.counts[group.name]:
                for warning in warnings_in(unit_output(self.study, group).notes):
                    yield f"This may be why the design has no {group.name}: {warning[0].lower()}{warning[1:]}"
        if set(limits.stated) <= {"renewable_share", "capital_cost", "blackouts_per_year"}:
            yield (
                "No limit on lost load is set, so the cheapest design wins however often it fails. "
                f"{Advice.LOSS_LIMIT.sentence()} or limits.loee_kwh."
            )
        if result.method not in CHRONOLOGICAL and not self.brief:
            yield self._check_by_exact(winner)
        if best.design in self.confirmed:
            judged = "confirmed" if winner.feasible else "judged"
            yield f"This design was {judged} on fresh random numbers: {result.years:,} years with seed {result.seed}."
        elif best.noisy:
            yield "This design has not been confirmed on fresh random numbers, and may have been lucky."
        for check in check_limits(limits, result):
            if check.value is not None and abs(check.value - check.limit) < error_of(check, result, 2):
                remedy = (
                    Advice.MORE_YEARS.sentence(number=f"{result.years:,}") if best.noisy else Advice.FINER.sentence()
                )
                yield f"{FIGURES[check.key].label} is too near its limit to be sure on which side it lies. {remedy}."
