"""The limit on the work that counting may do."""

from __future__ import annotations

from collections.abc import Sequence

from knowdag.model import deadline

DEFAULT_BUDGET = 10_000_000


class OutOfBudget(Exception):
    """Counting stopped. ``nodes`` are the ``kind`` of thing on which most steps were spent."""

    def __init__(self, kind: str, nodes: Sequence[int]) -> None:
        super().__init__(kind, nodes)
        self.kind = kind
        self.nodes = nodes


class Budget:
    """Counts steps, each of which takes about a microsecond and at most about 64 bytes."""

    def __init__(self, limit: float) -> None:
        self.limit = limit
        self.spent = 0
        self._by_cause: dict[tuple[str, tuple[int, ...]], list[int]] = {}

    def account(self, kind: str, nodes: Sequence[int]) -> list[int]:
        """Open a tally for one possible cause."""
        return self._by_cause.setdefault((kind, tuple(nodes)), [0])

    def spend(self, account: list[int], steps: int) -> None:
        """Charge steps to a tally, and raise ``OutOfBudget`` past the limit."""
        account[0] += steps
        self.spent += steps
        deadline.check()
        if self.spent > self.limit:
            raise OutOfBudget(*max(self._by_cause, key=self._by_cause.__getitem__))
