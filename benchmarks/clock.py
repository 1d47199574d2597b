"""Timing Skerry and a peer by turns, so that a busy or throttled machine slows both alike."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

import skerry
from skerry.study.output import unit_output

Timer = Callable[[], float]


def timer(work: Callable[[], object]) -> Timer:
    def seconds() -> float:
        start = time.perf_counter()
        work()
        return time.perf_counter() - start

    return seconds


def by_turns(*timers: Timer, rounds: int = 9) -> list[float]:
    """Each timer's median, after a first round that does not count."""
    times = [[each() for each in timers] for _ in range(rounds + 1)]
    return [statistics.median(column) for column in zip(*times[1:], strict=True)]


@contextmanager
def one_core() -> Iterator[None]:
    """Keep this thread on the peers' core. The cores of a virtual machine can differ in speed by half."""
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


@contextmanager
def peers(python: str, study: skerry.Study) -> Iterator[Callable[[str], Timer]]:
    """Timers of one simulated year, by the peer's name, on the study's series."""
    turbine = study.turbines[0]
    with tempfile.TemporaryDirectory() as folder:
        series = Path(folder) / "series.npz"
        np.savez(series, load_kw=study.series.load_kw, wind_per_kw=unit_output(study, turbine).kw / turbine.rated_kw)
        command = [python, str(Path(__file__).with_name("peers.py")), str(series)]
        with subprocess.Popen(command, cwd=folder, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
            os.sched_setaffinity(process.pid, {min(os.sched_getaffinity(0))})

            def ask(name: str) -> float:
                print(name, file=process.stdin, flush=True)
                return float(process.stdout.readline())

            yield lambda name: lambda: ask(name)


def peak_memory_mb(code: str) -> float:
    """The largest resident size of a fresh Python that runs `code` in this folder. Linux only."""
    report = "\nprint(next(line for line in open('/proc/self/status') if line.startswith('VmHWM')).split()[1])"
    done = subprocess.run(
        [sys.executable, "-c", code + report], cwd=Path(__file__).parent, stdout=subprocess.PIPE, check=True
    )
    return int(done.stdout.split()[-1]) / 1024
