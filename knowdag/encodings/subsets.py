"""A map of the subsets that a search for conflicts has not ruled on (MARCO, Liffiton et al.)."""

from __future__ import annotations

from collections.abc import Sequence

from knowdag.encodings.glucose import new_solver


class UnexploredSubsets:
    """The subsets of ``items`` that hold no known conflict and lie in no known consistent set."""

    def __init__(self, items: Sequence[int]) -> None:
        self._items = items
        self._solver = new_solver()
        self._conflicts_with: dict[int, list[set[int]]] = {item: [] for item in items}

    def maximal(self) -> list[int] | None:
        """Return an unexplored subset that cannot grow, or None if all are explored."""
        if not self._solver.solve():
            return None
        chosen = {item for item in self._items if not self._solver.is_true(item + 1)}
        for item in self._items:
            if not any(rest <= chosen for rest in self._conflicts_with[item]):
                chosen.add(item)
        return sorted(chosen)

    def exclude_supersets(self, conflict: Sequence[int]) -> None:
        """Record a conflict. A true variable means that its item is left out."""
        self._solver.add_clause([item + 1 for item in conflict])
        for item in conflict:
            self._conflicts_with[item].append(set(conflict) - {item})

    def exclude_subsets(self, consistent: Sequence[int]) -> None:
        """Record a consistent set."""
        self._solver.add_clause([-item - 1 for item in sorted({*self._items} - {*consistent})])
