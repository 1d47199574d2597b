"""Long work: progress, cancelling, threads and time."""

import os
from collections import deque
from collections.abc import Callable, Collection, Generator, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, suppress
from contextvars import copy_context
from dataclasses import dataclass
from numbers import Integral
from threading import Event
from typing import Generic, TypeVar

from skerry.errors import Cancelled, InputError

Progress = Callable[[float, str], None]
"""Called with the share done (0 to 1) and a short message. It cancels the work by raising `Cancelled`."""

Item = TypeVar("Item")
Answer = TypeVar("Answer")


def silent(share: float, message: str) -> None:
    """The progress callback that shows nothing."""


@dataclass(frozen=True)
class Part:
    """The progress callback of a part of a job. The job is about so many `times` as long."""

    report: Progress
    times: float

    def __call__(self, share: float, message: str, /) -> None:
        self.report(share, message)


def times_as_long(progress: Progress) -> float:
    return progress.times if isinstance(progress, Part) else 1.0


def stage(progress: Progress, start: float, end: float, title: str = "") -> Progress:
    """The progress callback of one stage of a longer piece of work."""
    times = times_as_long(progress) / (end - start or 1)
    return Part(lambda share, message: progress(start + share * (end - start), title or message), times)


def stages(progress: Progress, items: Collection[Item], title: str = "") -> Iterator[tuple[Item, Progress]]:
    """Each item with an equal stretch of the progress. A title such as "Sizing case" is followed by "2 of 5"."""
    for done, item in enumerate(items):
        numbered = title and f"{title} {done + 1:,} of {len(items):,}"
        yield item, stage(progress, done / len(items), (done + 1) / len(items), numbered)


class Later(Generic[Answer]):
    """Work that is done when its answer is first asked for."""

    def __init__(self, work: Callable[[Progress], Answer]) -> None:
        self._work, self._answers = work, list[Answer]()

    def settle(self, answer: Answer) -> None:
        """With an answer that is known from elsewhere."""
        self._answers = [answer]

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


def in_order(
    task: Callable[[Item], Answer],
    items: Iterable[Item],
    threads: int | None,
    ended: Event | None = None,
    ahead: int = 2,
) -> Generator[Answer]:
    """Run `task` on a thread pool and yield its answers in the order of `items`.

    Only `ahead` tasks for each thread are started ahead of the reader, so stopping early wastes little and memory stays
    flat. `ended` is set before the last tasks are waited for.
    """
    workers = thread_count(threads)
    if workers == 1:
        yield from map(task, items)
        return
    pool = ThreadPoolExecutor(workers)
    started: deque[Future[Answer]] = deque()
    try:
        for item in items:
            started.append(pool.submit(copy_context().run, task, item))
            if len(started) > ahead * workers:
                yield started.popleft().result()
        while started:
            yield started.popleft().result()
    finally:
        if ended:
            ended.set()
        pool.shutdown(cancel_futures=True)


def side_by_side(
    task: Callable[[Item, Progress], Answer],
    items: Sequence[Item],
    threads: int | None,
    progress: Progress,
    message: str = "{done:,} of {count:,} cases done",
) -> Generator[Answer]:
    """As `in_order`, for tasks that report progress. When one fails or the reader stops, the others are cancelled."""
    running: dict[int, float] = {}
    done, ended, workers = 0, Event(), min(thread_count(threads), len(items)) or 1

    def report() -> None:
        progress((done + sum(running.copy().values())) / len(items), message.format(done=done, count=len(items)))

    def run(place: int) -> Answer:
        def own(share: float, _: str) -> None:
            if ended.is_set():
                raise Cancelled
            running[place] = max(share, running.get(place, 0.0))
            report()

        return task(items[place], Part(own, times_as_long(progress) * len(items) / workers))

    with closing(in_order(run, range(len(items)), workers, ended)) as answers:
        for answer in answers:
            running.pop(done, None)
            done += 1
            report()
            yield answer
