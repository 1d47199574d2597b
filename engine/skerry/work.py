"""Long work: progress, cancelling, threads and time."""

import os
from collections import deque
from collections.abc import Callable, Collection, Generator, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from numbers import Integral
from typing import Generic, TypeVar

from skerry.errors import InputError

Progress = Callable[[float, str], None]
"""Called with the share done (0 to 1) and a short message. It cancels the work by raising `Cancelled`."""

Item = TypeVar("Item")
Answer = TypeVar("Answer")


def silent(share: float, message: str) -> None:
    """The progress callback that shows nothing."""


def stage(progress: Progress, start: float, end: float, title: str = "") -> Progress:
    """The progress callback of one stage of a longer piece of work."""
    return lambda share, message: progress(start + share * (end - start), title or message)


def stages(progress: Progress, items: Collection[Item], title: str = "") -> Iterator[tuple[Item, Progress]]:
    """Each item with an equal stretch of the progress. A title such as "Sizing case" is followed by "2 of 5"."""
    for done, item in enumerate(items):
        numbered = title and f"{title} {done + 1:,} of {len(items):,}"
        yield item, stage(progress, done / len(items), (done + 1) / len(items), numbered)


class Later(Generic[Answer]):
    """Work that is done when its answer is first asked for."""

    def __init__(self, work: Callable[[Progress], Answer]) -> None:
        self._work, self._answers = work, list[Answer]()

    @property
    def ready(self) -> bool:
        return bool(self._answers)

    def __call__(self, progress: Progress = silent) -> Answer:
        if not self._answers:
            self._answers.append(self._work(progress))
        return self._answers[0]


def thread_count(threads: int | None) -> int:
    """The number of threads to use: as asked, or one for each core that this process may run on."""
    if threads is None:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if not isinstance(threads, Integral) or threads < 1:
        raise InputError(f"threads is {threads!r}. Give a whole number from 1, or leave it out to use every core.")
    return threads


def job_minutes() -> float:
    """How long one of the dashboard's jobs may run."""
    words = os.environ.get("SKERRY_JOB_MINUTES") or "60"
    with suppress(ValueError):
        if (minutes := float(words)) > 0:
            return minutes
    raise InputError(f"SKERRY_JOB_MINUTES is {words}. Give a number of minutes above 0, or leave it unset.")


def in_order(task: Callable[[Item], Answer], items: Iterable[Item], threads: int | None) -> Generator[Answer]:
    """Run `task` on a thread pool and yield its answers in the order of `items`.

    Few tasks are started ahead of the reader, so stopping early wastes little and memory stays flat.
    """
    workers = thread_count(threads)
    if workers == 1:
        yield from map(task, items)
        return
    pool = ThreadPoolExecutor(workers)
    started: deque[Future[Answer]] = deque()
    try:
        for item in items:
            started.append(pool.submit(task, item))
            if len(started) > 2 * workers:
                yield started.popleft().result()
        while started:
            yield started.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)
