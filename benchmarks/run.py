"""`make bench`: Skerry beside its peers, as ratios within one run. Run it on an idle machine."""

import argparse
import statistics
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from clock import Timer, by_turns, one_core, peak_memory_mb, peers, timer
from contour import contour
from grid_error import grid_errors
from growth_error import growth_errors
from island import island
from proof import ga_hits, proven_search, widened
from reading import reading
from slider import slider_moves
from town import town

import skerry
from skerry.work import in_order

Peer = Callable[[str], Timer]
Rows = Iterator[tuple[str, str, str]]  # What is measured, the figure, and the target.
YEARS = 50_000


def monte_carlo(peer: Peer) -> Rows:
    simulate = partial(skerry.evaluate, island(), "monte-carlo", YEARS)
    names = ["Microgrids.py", "SAMAPy", "assetra"]
    single = timer(lambda: simulate(threads=1))
    with one_core():
        one, *theirs = by_turns(single, *map(peer, names))
    yield "Monte Carlo year, one core", f"{one / YEARS * 1e6:.1f} µs", ""
    for name, seconds in zip(names, theirs, strict=True):
        target = "at least 1500" if name == names[0] else ""
        yield f"Years in the time of one {name} year ({seconds * 1e3:.3g} ms)", f"{seconds * YEARS / one:,.0f}", target
    apart = timer(lambda: list(in_order(lambda seed: simulate(seed=seed, threads=1), [1, 2], 2)))
    one, two, both = by_turns(single, timer(lambda: simulate(threads=2)), apart)
    yield "Two cores over one", f"{one / two:.2f}", "at least 1.7"
    yield "The same for two separate runs at once, which is what the machine allows", f"{2 * one / both:.2f}", ""


def scaling(peer: Peer) -> Rows:
    code = "import island, skerry; skerry.evaluate(island.island(), 'monte-carlo', 1_000_000)"
    yield "Memory at a million years", f"{peak_memory_mb(code):.0f} MB", "under 500"
    for method, passes in (("exact", None), ("monte-carlo", 2000)):
        runs = [partial(skerry.evaluate, island(years=n), method, passes and passes * n, threads=1) for n in (1, 10)]
        with one_core():
            short, long = by_turns(*map(timer, runs), rounds=5)
        yield f"Ten times the series, {method}: times the time", f"{long / short:.1f}", "about 10 at most"


def accuracy(peer: Peer) -> Rows:
    errors = grid_errors(range(200, 280))
    what = f"Exact method's grid error on {len(errors)} random studies: median, largest"
    yield what, f"{statistics.median(errors):.2%}, {max(errors):.2%}", "at most 1%"
    yield from growth_errors()


def sizing(peer: Peer) -> Rows:
    study, year = widened(island("load-following")), peer("Microgrids.py")
    (before,), proof, (after,) = by_turns(year), proven_search(study), by_turns(year)
    what = f"Proof over {proof.designs:,} designs, {proof.evaluated} evaluated ({proof.seconds:.1f} s)"
    years = f"{2 * proof.seconds / (before + after):.0f}" if proof.proven else "not proven"
    yield f"{what}, in Microgrids.py years", years, "at most 500"
    yield "Memory of that proof", f"{proof.peak_mb:.0f} MB", "under 1000"
    found = ga_hits(study, proof.cost)
    yield "Seeds with which the GA is within 0.05% of it", f"{found.hits} of {found.seeds}", "at least 19"


def slider(peer: Peer) -> Rows:
    seconds = [move.figures_s for move in slider_moves()]
    figures = f"{statistics.median(seconds):.2f} s, {max(seconds):.2f} s"
    yield f"From a slider to its result in Chromium, over {len(seconds)} moves: median, slowest", figures, "0.5 s"


PARTS = {part.__name__: part for part in (town, monte_carlo, scaling, accuracy, contour, sizing, reading, slider)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peers", required=True, help="the Python of the peers' environment")
    parser.add_argument("parts", nargs="*", help=f"some of: {', '.join(PARTS)}; all if none is given")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"there is no part {', '.join(unknown)}; choose from {', '.join(PARTS)}")
    print("| Measure | Result | Target |\n|---|---|---|")
    with peers(str(Path(arguments.peers).absolute()), island()) as peer:
        for name in arguments.parts or PARTS:
            for row in PARTS[name](peer):
                print("|", " | ".join(row), "|", flush=True)


if __name__ == "__main__":
    main()
