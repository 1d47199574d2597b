"""The full contour grid of Song et al. (2019): 50 energies by 30 powers, at ten simulated years a point.

`python benchmarks/contour.py` times it alone; `make bench` sets it beside Microgrids.py.
"""

from collections.abc import Callable, Iterator

from clock import Timer, by_turns, timer

from skerry.analyses.storage.storage_contours import contour_grid
from skerry.samples import load_sample
from skerry.work import silent

ENERGIES_KWH = [1000.0 + 200 * step for step in range(50)]
POWERS_KW = [100.0 + 100 * step for step in range(30)]


def contour_timer(threads: int | None = None) -> Timer:
    """From the study to the finished table, every figure of every point included."""
    study = load_sample("song-2019").with_changes({"monte_carlo.years": 10})
    return timer(lambda: contour_grid(study, ENERGIES_KWH, POWERS_KW, "monte-carlo", threads, silent))


def contour(peer: Callable[[str], Timer]) -> Iterator[tuple[str, str, str]]:
    ours, theirs = by_turns(contour_timer(), peer("Microgrids.py"), rounds=5)
    yield f"Song's 50 x 30 contour grid ({ours:.1f} s), in Microgrids.py years", f"{ours / theirs:.0f}", "under 100"


if __name__ == "__main__":
    one, every = by_turns(contour_timer(1), contour_timer(), rounds=3)
    points = len(ENERGIES_KWH) * len(POWERS_KW)
    print(f"{one:.2f} s on one core ({1e3 * one / points:.2f} ms a point), {every:.2f} s on all")
