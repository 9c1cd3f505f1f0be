"""A graph with a mark at each end of each edge, as the solvers see it: nodes are integers."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Final, Literal

from knowdag.model.caching import cached_property
from knowdag.model.pdag import Edge, Orientation

Mark = Literal["tail", "arrow", "circle"]
TAIL: Final = "tail"
ARROW: Final = "arrow"
CIRCLE: Final = "circle"

Marks = list[dict[int, Mark]]
"""``marks[a][b]`` is the mark at b on the edge between a and b."""

_LEFT = {TAIL: "", ARROW: "<", CIRCLE: "o"}
_RIGHT = {TAIL: "", ARROW: ">", CIRCLE: "o"}
_RANK = {TAIL: 0, CIRCLE: 1, ARROW: 2}


def edge_symbol(left: Mark, right: Mark) -> str:
    """Write an edge with these marks at its ends, such as ``o->``."""
    return "--" if left == right == TAIL else f"{_LEFT[left]}-{_RIGHT[right]}"


class Mixed:
    """A PAG, a MAG or something between. Nobody changes ``marks`` once it is here.

    A tail always faces an arrowhead. An ``Orientation`` has a byte for each of ``circles``,
    which is 1 for a tail and 0 for an arrowhead.
    """

    def __init__(self, marks: Marks) -> None:
        self.marks = marks
        self.size = len(marks)

    @cached_property
    def circles(self) -> list[Edge]:
        """Each (a, b) with a circle at a. It becomes a tail exactly where a -> b."""
        rows = enumerate(self.marks)
        return [(a, b) for b, row in rows for a, mark in row.items() if mark == CIRCLE]

    def edges(self) -> Iterator[tuple[int, str, int]]:
        """Yield each edge once, as one of ``->``, ``o->``, ``<->`` and ``o-o``."""
        marks = self.marks
        for a, row in enumerate(marks):
            for b, at_b in row.items():
                if (_RANK[marks[b][a]], a) < (_RANK[at_b], b):
                    yield a, edge_symbol(marks[b][a], at_b), b

    def neighbours(self) -> list[set[int]]:
        """Return each node's neighbours."""
        return [set(row) for row in self.marks]

    def parents(self) -> list[list[int]]:
        """Return each node's parents: the neighbours that have a tail towards it."""
        return [[other for other, mark in row.items() if mark == TAIL] for row in self.marks]

    def children(self) -> list[list[int]]:
        """Return each node's children."""
        marks = self.marks
        return [[b for b in row if marks[b][a] == TAIL] for a, row in enumerate(marks)]

    def spouses(self) -> list[list[int]]:
        """Return each node's neighbours along ``<->``."""
        marks = self.marks
        return [
            [b for b, mark in row.items() if mark == ARROW == marks[b][a]]
            for a, row in enumerate(marks)
        ]

    def copied(self) -> Marks:
        """Return marks that may be changed."""
        return [row.copy() for row in self.marks]

    def blank(self) -> Marks:
        """Return the skeleton, with a circle at every end."""
        return [dict.fromkeys(row, CIRCLE) for row in self.marks]

    def deciding(self, decided: Iterable[tuple[Edge, int]]) -> Mixed:
        """Turn some circles into tails (1) or arrowheads (0)."""
        marks = self.copied()
        for (a, b), is_tail in decided:
            marks[b][a] = TAIL if is_tail else ARROW
        return Mixed(marks)

    def oriented(self, orientation: Orientation) -> Mixed:
        """Return the graph with no circle that an orientation stands for."""
        return self.deciding(zip(self.circles, orientation, strict=True))
