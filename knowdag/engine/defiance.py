"""The arrows of a graph that contradict a statement by themselves, whatever the other edges do."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence

from knowdag.model import deadline
from knowdag.model import statements as st
from knowdag.model.caching import cached_property
from knowdag.model.essential import Essential
from knowdag.model.pdag import Edge, Pdag
from knowdag.model.pieces import Splitter, conjuncts, ranks


def shown_arrows(essential: Essential) -> Pdag:
    """Return a valid graph with its own arrows and those of its CPDAG."""
    return essential.cpdag.directing(essential.given) if essential.given else essential.cpdag


class Defiance:
    """The graph need not stand for any DAG. A statement about paths takes linear time."""

    def __init__(self, graph: Pdag) -> None:
        self._graph = graph
        self._splitter = Splitter(Pdag(graph.size, graph.arcs, ()))

    @cached_property
    def _arcs(self) -> set[Edge]:
        return set(self._graph.arcs)

    @cached_property
    def _parents(self) -> list[list[int]]:
        return self._graph.parents()

    @cached_property
    def _children(self) -> list[list[int]]:
        return self._graph.children()

    @cached_property
    def _near(self) -> list[set[int]]:
        return self._graph.neighbours()

    def of(self, statement: st.Statement) -> Iterator[tuple[st.Statement, list[Edge]]]:
        """Yield each piece that the graph refutes, with the arrows that do so.

        A piece with no arrow needs a link that the graph lacks.
        """
        for part in conjuncts(statement):
            deadline.check()
            if isinstance(part, st.Order):
                descents = self._descents(ranks(part))
                yield from ((st.NotAncestor(*pair), arrows) for pair, arrows in descents.items())
                continue
            for piece in self._splitter.pieces(part):
                if (arrows := self._against(piece, True)) is not None:
                    yield piece, list(dict.fromkeys(arrows))

    def _against(self, statement: st.Statement, value: bool) -> list[Edge] | None:
        """Return arrows that keep the statement from having this truth value, if there are any."""
        match statement:
            case st.Direct() | st.NotDirect():
                tail, head = statement.tail, statement.head
                if isinstance(statement, st.NotDirect) == value:
                    return [(tail, head)] if (tail, head) in self._arcs else None
                if (head, tail) in self._arcs:
                    return [(head, tail)]
                return None if head in self._near[tail] else []
            case st.Ancestor() | st.NotAncestor():
                tail, head = statement.tail, statement.head
                if isinstance(statement, st.NotAncestor) == value:
                    return self._descents({tail: 1, head: 0}).get((tail, head))
                backwards = self._descents({head: 1, tail: 0}).get((head, tail))
                return backwards or self._in_the_way(tail, head)
            case st.Clause():
                edges = [st.Direct(statement.tail, head) for head in statement.heads]
                return _joined([self._against(edge, value) for edge in edges], every=value)
            case st.Not():
                return self._against(statement.parts[0], not value)
            case st.And() | st.Or():
                found = [self._against(part, value) for part in statement.parts]
                return _joined(found, every=isinstance(statement, st.Or) == value)
            case st.Implies():
                return self._against(st.Or(st.Not(statement.parts[0]), statement.parts[1]), value)
            case st.Tiers() | st.Order() | st.Root() | st.Leaf() if value:
                return _joined([arrows for _, arrows in self.of(statement)], every=False)
        return None

    def _descents(self, rank: Mapping[int, int]) -> dict[Edge, list[Edge]]:
        """Find each arrow on a path to a lower rank that passes no ranked node, by its two ends."""
        deadline.check()
        lowest_first = sorted(rank, key=rank.__getitem__)
        source = _nearest_ranked(lowest_first[::-1], self._children)
        if not any(child in rank for node in source for child in self._children[node]):
            return {}
        target = _nearest_ranked(lowest_first, self._parents)
        found: dict[Edge, list[Edge]] = {}
        for tail, late in source.items():
            for head in self._children[tail]:
                if head in target and rank[target[head]] < rank[late]:
                    found.setdefault((late, target[head]), []).append((tail, head))
        return found

    def _in_the_way(self, start: int, end: int) -> list[Edge] | None:
        """Return the fewest arrows to turn for a path from start to end; None if none need to."""
        came_from: dict[int, int] = {}
        queue = deque([(start, start)])
        while queue and end not in came_from:
            previous, node = queue.popleft()
            if node not in came_from:
                came_from[node] = previous
                for other in sorted(self._near[node]):
                    is_against = (other, node) in self._arcs
                    (queue.append if is_against else queue.appendleft)((node, other))
        if end not in came_from:
            return []
        backwards = []
        while end != start:
            backwards.append((end, came_from[end]))
            end = came_from[end]
        return [arc for arc in reversed(backwards) if arc in self._arcs] or None


def _nearest_ranked(ranked: Sequence[int], steps: Sequence[Sequence[int]]) -> dict[int, int]:
    """Map each node to the first of the ranked ones that reaches it past no other."""
    origin: dict[int, int] = {}
    blocked = set(ranked)
    for start in ranked:
        queue = [start]
        for node in queue:
            origin[node] = start
            new = [other for other in steps[node] if other not in blocked]
            blocked.update(new)
            queue += new
    return origin


def _joined(found: Iterable[list[Edge] | None], *, every: bool) -> list[Edge] | None:
    """Join the refutations of some parts, where it takes ``every`` one of them, or else any."""
    parts = list(found)
    refuted = [arrows for arrows in parts if arrows is not None]
    enough = len(refuted) == len(parts) if every else bool(refuted)
    return [arrow for arrows in refuted for arrow in arrows] if enough else None
