"""The forbidden set of an effect that need not be identifiable.

It is the possible descendants of the nodes, other than the first, on proper possibly causal
paths. In a CPDAG each path's second node has all of them below it. In an MPDAG, where "possibly
below" is not transitive, a later node can add more, and a path through it has to be found.
"""

from __future__ import annotations

from collections.abc import Sequence

from knowdag.effects.paths import Adjacency, possible_ancestors, possible_descendants
from knowdag.model.errors import LimitExceeded
from knowdag.model.search import search, way_back


def forbidden_nodes(
    mpdag: Adjacency, xs: Sequence[int], ys: Sequence[int], budget: int
) -> set[int]:
    """O(edges + triangles) for each treatment, plus a backtracking search for nodes in doubt."""
    paths = _Paths(mpdag, ys, budget)
    for x in xs:
        leading_on = possible_ancestors(mpdag, ys, {*xs, *mpdag.parents[x]})
        paths.add([node for node in mpdag.onward(x) if node in leading_on])
    for x in xs:
        paths.settle_doubts(x, set(xs))
    return paths.forbidden


class _Paths:
    """``doubtful`` nodes would add to ``forbidden``, if they lay on a path."""

    def __init__(self, mpdag: Adjacency, ys: Sequence[int], budget: int) -> None:
        self.mpdag, self.ys, self.budget = mpdag, ys, budget
        self.nodes = set(range(len(mpdag.parents)))
        self.forbidden: set[int] = set()
        self.doubtful: set[int] = set()
        self.steps = 0

    def add(self, on_paths: Sequence[int]) -> None:
        self.forbidden |= possible_descendants(self.mpdag, on_paths)
        self.doubtful = possible_ancestors(self.mpdag, self.nodes - self.forbidden)

    def settle_doubts(self, x: int, treatments: set[int]) -> None:
        """Grow the paths from x. Up to any one node, a path may as well have no chord."""
        waiting = [[x]]
        while waiting:
            path = waiting.pop()
            usable = self._leading_on(path, treatments)
            usable.difference_update(*map(self.mpdag.onward, path[:-1]))
            steps = [node for node in self.mpdag.onward(path[-1]) if node in usable]
            reached = search(steps, self.mpdag.onward, self.nodes - usable)
            nearest = next((node for node in reached if node in self.doubtful), None)
            if nearest is None:
                continue
            # The shortest way there nearly always serves.
            longer = path + way_back(reached, nearest)[::-1]
            if nearest in self._leading_on(longer[:-1], treatments):
                self.add(longer[1:])
                waiting.append(path)
            else:
                waiting += [[*path, node] for node in steps]

    def _leading_on(self, path: Sequence[int], treatments: set[int]) -> set[int]:
        """Return the nodes that reach an outcome by a way that may follow this path."""
        self.steps += len(self.nodes)
        if self.steps > self.budget + 4 * len(self.nodes) * len(treatments):
            raise LimitExceeded(
                f"the search for forbidden nodes stopped at its budget of {self.budget:,} steps. "
                "The effect is not identifiable, so no set adjusts, whatever nodes it avoids."
            )
        behind = treatments.union(path, *(self.mpdag.parents[node] for node in path))
        return possible_ancestors(self.mpdag, self.ys, behind)
