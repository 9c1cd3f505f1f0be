"""What a picture shows, by node number, before anything has a place."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import NamedTuple

from knowdag.model.errors import LimitExceeded
from knowdag.model.mixed import Mark

MAX_NODES, MAX_EDGES = 2_000, 5_000

# The kinds of link and the roles of nodes, as the legend words them.
GIVEN, FORCED, OPEN = "in the graph", "forced by the knowledge", "still open"
CONFLICT, CHANGED, ADDED, REMOVED = "in conflict", "changed", "added", "removed"
TREATMENT, OUTCOME, ADJUSTED, HIDDEN = "treatment", "outcome", "adjusted for", "hidden"


class Link(NamedTuple):
    """An edge, with the mark at each end. ``share`` is that of the DAGs with a -> b."""

    a: int
    b: int
    at_a: Mark
    at_b: Mark
    kind: str
    share: Fraction | None = None


@dataclass(frozen=True)
class Scene:
    """``order`` holds the nodes to draw, from top to bottom; each of ``tiers`` is a row."""

    names: Sequence[str]
    order: Sequence[int]
    links: Sequence[Link]
    roles: Mapping[int, str] = field(default_factory=dict)
    clauses: Sequence[tuple[int, Sequence[int]]] = ()
    tiers: Sequence[Collection[int]] = ()
    notes: Sequence[str] = ()

    def noting(self, *notes: str) -> Scene:
        """Return the scene with more lines under its legend."""
        return replace(self, notes=[*self.notes, *notes])

    def around(self, centres: Iterable[int], radius: int) -> Scene:
        """Return the part within ``radius`` links of some nodes. Linear time for each step."""
        kept = set(centres)
        for _ in range(radius):
            more = {end for a, b, *_ in self.links if (a in kept) != (b in kept) for end in (a, b)}
            if not more:
                break
            kept |= more
        part = replace(
            self,
            order=[node for node in self.order if node in kept],
            links=[link for link in self.links if link.a in kept and link.b in kept],
            clauses=[clause for clause in self.clauses if kept.issuperset((clause[0], *clause[1]))],
        )
        if len(kept) == len(self.order):
            return part
        return part.noting(f"{len(kept):,} of {len(self.order):,} nodes are shown.")


def require_drawable(nodes: int, edges: int) -> None:
    """Refuse a graph that no one could read."""
    if nodes > MAX_NODES or edges > MAX_EDGES:
        raise LimitExceeded(
            f"a picture has at most {MAX_NODES:,} nodes and {MAX_EDGES:,} edges; "
            "draw a part, with around= or --around"
        )
