"""The time limit of one query."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager

from knowdag.model.errors import InvalidInput, LimitExceeded


class TimedOut(LimitExceeded):
    """The limit that was exceeded is the timeout."""


class Deadline:
    """Shared by the solvers of one class. Long loops call ``check``."""

    def __init__(self, seconds: float | None = None) -> None:
        self.seconds = checked_timeout(seconds)
        self._allowed: float | None = None
        self._end = math.inf

    @contextmanager
    def running(self, seconds: float | None = None) -> Iterator[None]:
        """Time a query. A query made inside another shares its time."""
        if self._allowed is not None:
            yield
            return
        self._allowed = seconds or self.seconds or math.inf
        self._end = time.monotonic() + self._allowed
        try:
            yield
        finally:
            self._allowed, self._end = None, math.inf

    def check(self) -> None:
        """Raise ``TimedOut`` if the time is up."""
        if time.monotonic() > self._end:
            raise timed_out(self._allowed)


def timed_out(seconds: float | None) -> TimedOut:
    """Word the error."""
    return TimedOut(f"gave up at the timeout of {seconds:g} s; the answer is unknown")


def checked_timeout(seconds: float | None) -> float | None:
    """Refuse anything but None or a positive number of seconds."""
    if seconds is not None and not (isinstance(seconds, (int, float)) and seconds > 0):
        raise InvalidInput(f"a timeout must be a positive number of seconds, not {seconds!r}")
    return seconds
