"""How the stages of a repair share its timeout."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager

from knowdag.model import deadline

# Without its first, near-linear stage a repair would have no answer at all.
_LEAST_SECONDS_TO_SET_UP = 0.5


class Schedule:
    """Stages end at multiples of the timeout, which are counted from ``spent`` seconds ago."""

    def __init__(self, timeout: float | None, spent: float = 0.0) -> None:
        self.seconds = timeout or math.inf
        self._start = deadline.clock() - spent

    def left(self, share: float = 1) -> float:
        """Return the seconds until this share of the timeout has passed."""
        return self._start + share * self.seconds - deadline.clock()

    @contextmanager
    def until(self, share: float) -> Iterator[None]:
        """Run a stage. If it is cut short, the error names the timeout that the user gave."""
        left = self.left(share)
        is_nearest = left < deadline.remaining()
        try:
            with deadline.running(left if is_nearest else None):
                yield
        except deadline.TimedOut:
            if is_nearest:
                raise deadline.timed_out(self.seconds) from None
            raise

    @contextmanager
    def setting_up(self) -> Iterator[None]:
        """Run the stage that finds a first answer."""
        with self.until(max(1, _LEAST_SECONDS_TO_SET_UP / self.seconds)):
            yield
