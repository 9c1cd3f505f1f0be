"""Running numbered pieces of work on any executor, with results in a fixed order."""

from __future__ import annotations

import sys
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from contextlib import ExitStack
from typing import TypeVar

from knowdag.model.arguments import whole_number

T = TypeVar("T")
R = TypeVar("R")
_IN_FLIGHT_PER_JOB = 4
_JOBS_ASSUMED_OF_AN_EXECUTOR = 16


def _most_processes() -> int:
    """Windows cannot wait on more than 61 workers."""
    return 61 if sys.platform == "win32" else sys.maxsize


def in_order(
    work: Callable[[T], R], items: Iterable[T], jobs: int, executor: Executor | None
) -> Generator[R, None, None]:
    """Map lazily, a few items ahead. Closing the generator cancels what has not started."""
    jobs = whole_number(jobs, "jobs", 1)
    if executor is None and jobs == 1:
        yield from map(work, items)
        return
    with ExitStack() as stack:
        if executor is None:
            executor = stack.enter_context(ProcessPoolExecutor(min(jobs, _most_processes())))
        elif jobs == 1:
            jobs = _JOBS_ASSUMED_OF_AN_EXECUTOR
        running: deque[Future[R]] = deque()
        stack.callback(lambda: [future.cancel() for future in running])
        for item in items:
            running.append(executor.submit(work, item))
            if len(running) >= _IN_FLIGHT_PER_JOB * jobs:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
