"""Timing one task in a process of its own, so that its peak memory is its own too."""

from __future__ import annotations

import gc
import hashlib
import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from multiprocessing.connection import Connection
from typing import Any

SECONDS_ALLOWED = 120
_SECONDS_OF_REPEATS = 2.0
_MOST_REPEATS = 30
_LEAST_REPEATS, _SECONDS_FOR_THE_LEAST = 5, 8.0


@dataclass(frozen=True)
class Timed:
    """``call(prepare())`` is timed; ``answer`` turns its result into something comparable.

    ``prepare`` runs before each repeat, so that no cache survives from one to the next.
    """

    prepare: Callable[[], Any]
    call: Callable[[Any], Any]
    answer: Callable[[Any], Any] = lambda result: result
    items: Callable[[Any], int] = lambda result: 1


Task = tuple[Any, ...]
"""A module-level function that returns a ``Timed``, and then its arguments."""


@dataclass(frozen=True)
class Measurement:
    """The best time for each item, the process's peak memory, and a digest of the answer."""

    seconds: float
    megabytes: float
    digest: str


def _worth_repeating(times: list[float]) -> bool:
    """The best of many short runs must not be set against a single long one."""
    allowed = _SECONDS_FOR_THE_LEAST if len(times) < _LEAST_REPEATS else _SECONDS_OF_REPEATS
    return len(times) < _MOST_REPEATS and sum(times) < allowed


def _work(task: Task, pipe: Connection) -> None:
    timed: Timed = task[0](*task[1:])
    pipe.send("ready")
    times: list[float] = []
    result = None
    while _worth_repeating(times):
        result = argument = None
        argument = timed.prepare()
        gc.collect()
        start = time.perf_counter()
        result = timed.call(argument)
        times.append(time.perf_counter() - start)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
    digest = hashlib.sha256(repr(timed.answer(result)).encode()).hexdigest()
    pipe.send(Measurement(min(times) / timed.items(result), megabytes, digest))


@cache
def measure(task: Task) -> Measurement | None:
    """Return None if the task takes too long."""
    # A child of the small fork server inherits no one's peak memory.
    context = multiprocessing.get_context("forkserver")
    ours, theirs = context.Pipe()
    process = context.Process(target=_work, args=(task, theirs))
    process.start()
    theirs.close()
    try:
        ours.recv()
        return ours.recv() if ours.poll(SECONDS_ALLOWED) else None
    finally:
        process.kill()
        process.join()
