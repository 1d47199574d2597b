"""skerry size"""

import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

import typer

from skerry.cli._shared import (
    Json,
    Method,
    Seed,
    StudyPath,
    Threads,
    print_json,
    print_notes,
    print_table,
    progress_bar,
    with_input_warnings,
)
from skerry.cli.evaluate import print_result, print_warnings
from skerry.errors import Cancelled
from skerry.work import Progress

if TYPE_CHECKING:
    from skerry.sizing.outcome import Candidate

NOT_FEASIBLE = 1
INTERRUPTED = 130

Search = Annotated[str | None, typer.Option(help="proven or ga. Default: proven where it fits.")]


def command(
    path: StudyPath,
    method: Method = None,
    search: Search = None,
    seed: Seed = None,
    threads: Threads = None,
    time_limit: Annotated[
        float | None, typer.Option(help="Seconds after which to stop with the best design so far.")
    ] = None,
    as_json: Json = False,
) -> None:
    """The cheapest design in the study's search ranges that meets its limits."""
    from skerry import load_study
    from skerry.analyses.business import BusinessCase, base_of, headline, wording
    from skerry.site.series import WARNING
    from skerry.sizing.outcome import Stopped
    from skerry.sizing.search import size
    from skerry.study.model import with_sampling

    status = 0
    with progress_bar() as bar:
        study = load_study(path)
        try:
            with _cancelled_by_ctrl_c(bar) as progress:
                sizing = size(study, method, search, seed, threads, time_limit_s=time_limit, progress=progress)
        except Stopped as stopped:
            sizing, status = stopped.sizing, INTERRUPTED
        except Cancelled:
            print("skerry: stopped before any design had been evaluated.", file=sys.stderr)
            raise typer.Exit(INTERRUPTED) from None
        if not status:
            sizing.result.detail.work_out(bar, by_year=as_json)
        case = None
        if not status and (study.base or any(asset.installed for asset in study.assets)):
            base = base_of(with_sampling(study, seed=seed), method, threads, bar)
            case = BusinessCase(sizing.study, sizing.result, base)
    if as_json:
        answer = with_input_warnings(sizing.study, sizing.to_dict())
        if case:
            answer["notes"] += [WARNING + warning for warning in wording.warnings(case)]
            answer["business_case"] = case.values
        print_json(answer)
    else:
        print_result(sizing.study, sizing.result)
        _print_designs("The best of each architecture", sizing.architectures)
        _print_designs("The cheapest designs found" if sizing.feasible else "The closest designs", sizing.ranking)
        print_notes(sizing.notes)
        print_warnings(sizing.study, sizing.result)
        if case:
            print(" ".join([headline(case), *wording.warnings(case), *wording.supply(case)]))
        print(sizing.verdict)
    raise typer.Exit(status or (0 if sizing.feasible else NOT_FEASIBLE))


@contextmanager
def _cancelled_by_ctrl_c(bar: Progress) -> Iterator[Progress]:
    """The first Ctrl-C cancels at the next report of progress. A second one interrupts at once."""
    pressed = threading.Event()

    def press(*_: object) -> None:
        pressed.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    def progress(share: float, message: str) -> None:
        if pressed.is_set():
            raise Cancelled
        bar(share, message)

    if threading.current_thread() is not threading.main_thread():
        yield bar
        return
    before = signal.signal(signal.SIGINT, press)
    try:
        yield progress
    finally:
        signal.signal(signal.SIGINT, before)


def _print_designs(title: str, candidates: Sequence["Candidate"]) -> None:
    if len(candidates) < 2:
        return
    shown = {
        "net_present_cost": "Net present cost",
        "lole_h": "LOLE",
        "loee_kwh": "LOEE",
        "blackouts_per_year": "blackouts",
    }
    keys = [key for key in shown if key in candidates[0].result.figures]
    currency = candidates[0].study.economics.currency
    rows = [(each.label, ", ".join(each.result.text(key, currency) for key in keys)) for each in candidates]
    print_table(title, ["Design", ", ".join(shown[key] for key in keys)], rows)
