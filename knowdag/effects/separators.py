"""The sets that d-separate two sets of nodes in a DAG (van der Zander, Liśkiewicz, Textor 2019).

All rests on one fact: if some permitted set that holds the required nodes separates, then so do
the permitted ancestors of those nodes and of the two sides.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from typing import TypeVar

from knowdag.model.separation import (
    ABOVE_GIVEN,
    CLOSED,
    FREE,
    GIVEN,
    GOAL,
    UPWARD,
    Dag,
    assign,
    open_walks,
    reached,
    roles_of,
)

T = TypeVar("T")


class Separators:
    """The sets between ``xs`` and ``ys`` that hold all of ``required`` and none of ``barred``.

    ``barred`` holds both sides. Apart from ``exists``, the methods take it that there is a set.
    """

    def __init__(
        self, dag: Dag, xs: Sequence[int], ys: Sequence[int], required: set[int], barred: set[int]
    ) -> None:
        self.dag, self.xs, self.ys = dag, xs, ys
        self.required, self.barred = required, barred
        self.size = dag.size
        ancestors = reached(dag, [*xs, *ys, *required], UPWARD)
        # With these roles, open walks follow the edges of the ancestors' moral graph.
        self._moral = roles_of(self.size, CLOSED, (ABOVE_GIVEN, ancestors), (GIVEN, required))
        ancestors -= barred
        self.ancestral = ancestors

    def exists(self) -> bool:
        """Whether there is any set. Linear time."""
        return not open_walks(self.dag, self.xs, self._walled()).found

    def narrowed(self, required: Collection[int], barred: Collection[int] = ()) -> Separators:
        """Return those of the sets that meet further demands."""
        demands = self.required.union(required), self.barred.union(barred)
        return Separators(self.dag, self.xs, self.ys, *demands)

    def minimal(self) -> set[int]:
        """Return the set with no node to spare that lies nearest to ``xs``. Linear time."""
        return self._facing(self.ys, self._facing(self.xs, self.ancestral))

    def nearest_to(self, ends: Sequence[int]) -> set[int]:
        """Return all that tells about ``ends`` among the nodes that cost nothing. Linear time.

        Those are the ancestral set, and the nodes that it separates from ``xs`` (Runge 2021).
        """
        given = roles_of(self.size, FREE, (GIVEN, self.ancestral))
        connected = open_walks(self.dag, self.xs, given).nodes() - self.ancestral
        costly = connected | self.barred
        walks = open_walks(self.dag, ends, roles_of(self.size, GIVEN, (FREE, costly)))
        return walks.nodes() - costly | self.required

    def all_minimal(self) -> Iterator[set[int]]:
        """Yield each set with no node to spare. The delay is O(nodes × edges) (Takata 2010).

        Every other set lies beyond the first, so some node of the first is on its ``xs`` side.
        """
        walled = self._walled()

        def beyond(chosen: set[int], kept: set[int]) -> Iterator[tuple[set[int], set[int]]]:
            movable = sorted(chosen - kept)
            while movable:
                node = movable.pop()
                walled[node] = ABOVE_GIVEN
                walks = open_walks(self.dag, [node], walled)
                walled[node] = GIVEN
                if not walks.found:
                    wall = (chosen | walks.nodes() & self.ancestral) - {node}
                    moved, staying = self._facing(self.ys, wall), kept.union(movable)
                    if staying <= moved:
                        yield moved, staying

        return _depth_first(self.minimal(), self.required, beyond)

    def all(self) -> Iterator[set[int]]:
        """Yield each set. The delay is O(nodes × edges).

        Every other set differs from a known one at a first node, and one test tells if any does.
        """
        free = [n for n in range(self.size) if n not in self.barred and n not in self.required]

        def differing(chosen: set[int], start: int) -> Iterator[tuple[set[int], int]]:
            for place in reversed(range(start, len(free))):
                settled = set(free[: place + 1])
                inside = settled & (chosen ^ {free[place]})
                others = self.narrowed(inside, settled - inside)
                if others.exists():
                    yield others.minimal(), place + 1

        return _depth_first(self.minimal(), 0, differing)

    def _walled(self) -> bytearray:
        return assign(self._blocking(self.ancestral), GOAL, self.ys)

    def _blocking(self, nodes: set[int]) -> bytearray:
        return assign(self._moral.copy(), GIVEN, nodes)

    def _facing(self, side: Sequence[int], wall: set[int]) -> set[int]:
        """Return the required nodes, and those of a wall of ancestors that a side reaches."""
        return open_walks(self.dag, side, self._blocking(wall)).among(wall) | self.required


def _depth_first(
    first: set[int], state: T, branches: Callable[[set[int], T], Iterator[tuple[set[int], T]]]
) -> Iterator[set[int]]:
    """Branches come last node first, so no more of them are ever waiting than there are nodes."""
    stack = [iter([(first, state)])]
    while stack:
        if found := next(stack[-1], None):
            yield found[0]
            stack.append(branches(*found))
        else:
            stack.pop()
