"""The time limit of the running query: the one place that every long loop asks.

It is a context variable, so each thread's query has its own. This module is never compiled:
a call of ``check`` from a compiled loop is also what lets Python see Ctrl-C.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Real
from typing import Any, NamedTuple, TypeVar

from knowdag.model.errors import InvalidInput, LimitExceeded

T = TypeVar("T")
clock = time.monotonic


class TimedOut(LimitExceeded):
    """The limit that was exceeded is the timeout."""


class _Limit(NamedTuple):
    end: float
    seconds: float
    timer: Callable[[], float]


_limit: ContextVar[_Limit | None] = ContextVar("deadline", default=None)


@contextmanager
def running(seconds: float | None, timer: Callable[[], float] | None = None) -> Iterator[None]:
    """Time a query, by ``timer`` if not by the clock. Do not yield inside this.

    A query made inside another keeps to that one's timer, and never outlasts it.
    """
    limit = _limit.get()
    if seconds is not None and seconds < math.inf:
        timer = limit.timer if limit else timer or clock
        end = timer() + seconds
        if limit is None or end < limit.end:
            limit = _Limit(end, seconds, timer)
    token = _limit.set(limit)
    try:
        yield
    finally:
        _limit.reset(token)


def check() -> None:
    """Raise ``TimedOut`` if the time is up."""
    if (limit := _limit.get()) is not None and limit.timer() > limit.end:
        raise timed_out(limit.seconds)


def remaining() -> float:
    """Return the seconds that are left, which may be infinite or negative."""
    limit = _limit.get()
    return math.inf if limit is None else limit.end - limit.timer()


def each_timed(items: Iterator[T], seconds: float | None) -> Iterator[T]:
    """Give each step of a lazy answer the whole timeout."""
    return items if seconds is None else _steps(items, seconds)


def _steps(items: Iterator[T], seconds: float) -> Iterator[T]:
    while True:
        with running(seconds):
            try:
                item = next(items)
            except StopIteration:
                return
        yield item


def timed_out(seconds: float | None) -> TimedOut:
    """Word the error."""
    return TimedOut(f"gave up at the timeout of {seconds:g} s; the answer is unknown")


def checked_timeout(seconds: Any) -> float | None:
    """Refuse anything but None or a positive number of seconds."""
    if seconds is None:
        return None
    if not (isinstance(seconds, Real) and float(seconds) > 0):
        raise InvalidInput(f"a timeout must be a positive number of seconds, not {seconds!r}")
    return float(seconds)
