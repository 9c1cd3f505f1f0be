"""The limit on the work that counting may do."""

from __future__ import annotations

import math
from collections.abc import Sequence

from knowdag.model import deadline

DEFAULT_BUDGET = 10_000_000
BITS_PER_STEP = 512


class OutOfBudget(Exception):
    """Counting stopped. ``nodes`` are the ``kind`` of thing on which most steps were spent."""

    def __init__(self, kind: str, nodes: Sequence[int]) -> None:
        super().__init__(kind, nodes)
        self.kind = kind
        self.nodes = nodes


class Budget:
    """Counts steps, each of which takes about a microsecond and at most about 64 bytes.

    Unless ``quick``, cliques are counted by the reference recursion, whose steps decide how the
    DAGs are numbered. ``took_shortcut`` says that ``spent`` is not that measure.
    """

    def __init__(self, limit: float, *, quick: bool = False) -> None:
        self.limit = limit
        self.quick = quick
        self.took_shortcut = False
        self.spent = 0
        self._by_cause: dict[tuple[str, tuple[int, ...]], Account] = {}

    def account(self, kind: str, nodes: Sequence[int]) -> Account:
        """Open a tally for one possible cause."""
        return self._by_cause.setdefault((kind, tuple(nodes)), Account(self))

    def lift(self) -> None:
        """Let the work that follows a finished count go on, as fast as it can."""
        self.limit, self.quick = math.inf, True

    def exceeded(self) -> OutOfBudget:
        """Name the main cause."""
        return OutOfBudget(*max(self._by_cause, key=lambda cause: self._by_cause[cause].spent))


class Account:
    """The steps spent on one cause."""

    __slots__ = ("budget", "spent")

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.spent = 0

    def spend(self, steps: int) -> None:
        """Charge steps. Raises ``OutOfBudget`` past the limit, and asks the deadline."""
        budget = self.budget
        self.spent += steps
        budget.spent += steps
        deadline.check()
        if budget.spent > budget.limit:
            raise budget.exceeded()
