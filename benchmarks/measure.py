"""Timing one task in a process of its own, so that its peak memory is its own too."""

from __future__ import annotations

import gc
import hashlib
import os
import pickle
import resource
import select
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parents[1]
BASELINE = Path(os.environ.get("KNOWDAG_BASELINE", ROOT / "build" / "baseline"))
"""The folder into which ``make bench`` installs release a2104b8."""

SECONDS_ALLOWED = 120
_SECONDS_OF_REPEATS = 1.0
_MOST_REPEATS = 30
_LEAST_REPEATS, _SECONDS_FOR_THE_LEAST = 5, 3.0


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
    """The best and the median time for each item, the peak memory, and the answer's digest."""

    seconds: float
    median: float
    megabytes: float
    digest: str


def released(task: Task) -> Task:
    """Return the same task, run on release a2104b8. Its module must import there."""
    return (BASELINE, *task)


def _worth_repeating(times: list[float], spent: float) -> bool:
    """The best of many short runs must not be set against a single long one."""
    if len(times) < _LEAST_REPEATS:
        return sum(times) < _SECONDS_FOR_THE_LEAST
    return len(times) < _MOST_REPEATS and spent < _SECONDS_OF_REPEATS


def _peak_megabytes() -> float:
    # On Linux, getrusage would count the parent's memory at the time of the fork.
    if (status := Path("/proc/self/status")).exists():
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def work() -> None:
    """Measure the task on standard input, and write the result to standard output."""
    results = os.fdopen(os.dup(1), "wb", buffering=0)
    os.dup2(2, 1)
    make, *arguments = pickle.load(sys.stdin.buffer)
    timed: Timed = make(*arguments)
    results.write(b"!")
    times: list[float] = []
    result = None
    began = time.perf_counter()
    while _worth_repeating(times, time.perf_counter() - began):
        result = argument = None
        argument = timed.prepare()
        gc.collect()
        start = time.perf_counter()
        result = timed.call(argument)
        times.append(time.perf_counter() - start)
    megabytes, items = _peak_megabytes(), timed.items(result)
    digest = hashlib.sha256(repr(timed.answer(result)).encode()).hexdigest()
    found = Measurement(min(times) / items, statistics.median(times) / items, megabytes, digest)
    results.write(pickle.dumps(found))


@cache
def measure(task: Task) -> Measurement | None:
    """Return None if the task takes too long. A task may start with the folder of its knowdag."""
    folder, task = (task[0], task[1:]) if isinstance(task[0], Path) else (ROOT, task)
    if not (folder / "knowdag").is_dir():
        raise SystemExit(f"there is no knowdag in {folder}; `make bench` installs it")
    paths = [str(folder), str(ROOT)]
    program = (
        f"import sys; sys.path[:0] = {paths[:1]!r}; import knowdag; sys.path[:1] = {paths[1:]!r}; "
        "from benchmarks.measure import work; work()"
    )
    pipes: Any = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
    with subprocess.Popen([sys.executable, "-c", program], **pipes) as process:
        try:
            pickle.dump(task, process.stdin)
            process.stdin.close()
            process.stdout.read(1)
            if not select.select([process.stdout], [], [], SECONDS_ALLOWED)[0]:
                return None
            if not (result := process.stdout.read()):
                raise SystemExit(f"the task {task} failed")
            return pickle.loads(result)
        finally:
            process.kill()
