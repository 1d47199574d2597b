"""How long the proven search takes, how much memory it needs, and how often the GA matches it."""

import multiprocessing
import re
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

from skerry.sizing.memo import Memo
from skerry.sizing.search import size, size_with
from skerry.study.model import Study

WITHIN = 0.0005


class Proof(NamedTuple):
    seconds: float
    peak_mb: float  # Of the whole process, its libraries included.
    designs: int
    evaluated: int
    proven: bool
    cost: float


class Hits(NamedTuple):
    hits: int
    seeds: int


def widened(study: Study) -> Study:
    """A study of one generator group, one turbine group and a battery, with ranges of 10,908 designs."""
    assert study.battery
    return study.replace(
        search={study.generators[0].name: (1, 9), study.turbines[0].name: (0, 11), study.battery.name: (0, 100)}
    )


def proven_search(study: Study, threads: int | None = 2) -> Proof:
    """Timed in a process of its own, so that the peak memory is its own. Call it under `if __name__ == "__main__"`."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_proof, study, threads).result()


def ga_hits(study: Study, proven_cost: float, seeds: int = 20, threads: int | None = 2) -> Hits:
    """The seeds with which the GA comes within 0.05% of the proven cost. Their shared memo only saves time."""
    memo = Memo()
    runs = [size_with(memo, study, "exact", "ga", seed, threads, brief=True) for seed in range(seeds)]
    excesses = [run.cost / proven_cost - 1 if run.feasible else float("inf") for run in runs]
    hits = sum(excess <= WITHIN for excess in excesses)
    return Hits(hits, seeds)


def _proof(study: Study, threads: int | None) -> Proof:
    own = {name: (count, count) for name, count in study.counts.items()}
    size(study.replace(search=own), "exact", "proven")  # Loads the kernels, or compiles them.
    began = time.perf_counter()
    sizing = size(study, "exact", "proven", threads=threads)
    seconds = time.perf_counter() - began
    peak_mb = int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1024
    return Proof(seconds, peak_mb, sizing.designs, sizing.evaluated, sizing.proven, sizing.cost)
