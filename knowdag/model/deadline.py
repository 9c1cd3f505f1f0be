"""The time limit of the running query: the one place that every long loop asks.

It is a context variable, so each thread's query has its own. This module is never compiled:
a call of ``check`` from a compiled loop is also what lets Python see Ctrl-C.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Real
from time import monotonic as clock
from typing import Any, TypeVar

from knowdag.model.errors import InvalidInput, LimitExceeded

T = TypeVar("T")
_end_and_seconds = ContextVar("deadline", default=(math.inf, math.inf))


class TimedOut(LimitExceeded):
    """The limit that was exceeded is the timeout."""


@contextmanager
def running(seconds: float | None) -> Iterator[None]:
    """Time a query. One made inside another never outlasts it. Do not yield inside this."""
    own = (math.inf, math.inf) if seconds is None else (clock() + seconds, seconds)
    token = _end_and_seconds.set(min(own, _end_and_seconds.get()))
    try:
        yield
    finally:
        _end_and_seconds.reset(token)


def check() -> None:
    """Raise ``TimedOut`` if the time is up."""
    end, seconds = _end_and_seconds.get()
    if end < math.inf and clock() > end:
        raise timed_out(seconds)


def remaining() -> float:
    """Return the seconds that are left, which may be infinite or negative."""
    return _end_and_seconds.get()[0] - clock()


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
