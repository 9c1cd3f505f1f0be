# cython: wraparound=False
"""The edges that consistent clauses force: the MPDAG, as one flag for each edge."""

from __future__ import annotations

from collections.abc import Sequence

from knowdag.model import deadline
from knowdag.model.chordal import Chordal
from knowdag.model.elimination import FlatChordal, from_earlier
from knowdag.model.flat import Edges, Ints, Rows, copied, edges_of, grouped, ints, ints_of, listed
from knowdag.model.pdag import Edge, Pdag
from knowdag.polytime.peeling import Dcc, Peeler

_WIDEST_CLIQUES_FOR_MEEKS_RULES = 100
_MOST_NODES_SWEPT_IN_PLACE = 20_000


class Forced:
    """Some directed edges of a chordal graph.

    ``ways`` has, at each edge's slot, 1 if it runs from its earlier end, -1 if it runs from its
    later end, and 0 if it is open. ``count`` edges are not open. Only its maker adds to it.
    """

    def __init__(self, graph: FlatChordal) -> None:
        self.graph = graph
        self.ways = ints(len(graph.earlier.items))
        self.count = 0
        self._blocks: Chordal | None = None

    def copy(self) -> Forced:
        """Return the same edges, to be added to."""
        other = Forced(self.graph)
        other.ways[:] = self.ways
        other.count = self.count
        return other

    def direct(self, tail: int, head: int) -> None:
        """Note that an edge is forced."""
        forward = self.graph.position[tail] < self.graph.position[head]
        first, last = (tail, head) if forward else (head, tail)
        slot = self.graph.search(self.graph.earlier, last, first)
        self.count += not self.ways[slot]
        self.ways[slot] = 1 if forward else -1

    def absorb(self, part: Forced, nodes: list[int]) -> None:
        """Note the forced edges of a subgraph, whose node i is ``nodes[i]``."""
        for tail, head in part.arcs(part.graph):
            self.direct(nodes[tail], nodes[head])

    def intersect(self, other: Forced) -> None:
        """Open each edge that ``other`` does not direct the same way."""
        for slot in range(len(self.ways)):
            if self.ways[slot] and self.ways[slot] != other.ways[slot]:
                self.ways[slot] = 0
                self.count -= 1

    def way(self, a: int, b: int) -> int:
        """For two siblings, return 1 if a -> b is forced, -1 if b -> a is, and else 0."""
        if self.graph.position[a] < self.graph.position[b]:
            return self.ways[self.graph.search(self.graph.earlier, b, a)]
        return -self.ways[self.graph.search(self.graph.earlier, a, b)]

    def open_heads(self, tail: int, heads: Sequence[int]) -> tuple[int, ...] | None:
        """Return a clause's heads whose edges are open, or None if a forced edge satisfies it."""
        left = []
        for head in heads:
            way = self.way(tail, head)
            if way > 0:
                return None
            if not way:
                left.append(head)
        return tuple(left)

    def arcs(self, among: FlatChordal) -> list[Edge]:
        """Return the forced edges whose ends share a component of ``among``."""
        earlier, arcs = self.graph.earlier, []
        for node in range(earlier.size):
            for slot in range(earlier.start[node], earlier.end[node]):
                other = earlier.items[slot]
                if self.ways[slot] and among.component[other] == among.component[node]:
                    arcs.append((other, node) if self.ways[slot] > 0 else (node, other))
        return arcs

    def first_beyond(self, other: Forced, most: int) -> list[Edge]:
        """Return the first forced edges, in the graph's order, that ``other`` leaves open."""
        earlier = self.graph.earlier
        arcs: list[Edge] = []
        for place in range(earlier.size):
            node = self.graph.order[place]
            for slot in range(earlier.start[node], earlier.end[node]):
                if self.ways[slot] and not other.ways[slot] and len(arcs) < most:
                    arc = earlier.items[slot], node
                    arcs.append(arc if self.ways[slot] > 0 else (node, arc[0]))
        return arcs

    def blocks(self) -> Chordal:
        """Return the skeletons of the B-components: what open edges connect."""
        if self._blocks is None:
            deadline.check()
            earlier, label = self.graph.earlier, self._labels()
            kept = Rows(earlier.start, copied(earlier.start, earlier.size), ints(len(self.ways)))
            for node in range(earlier.size):
                for slot in range(earlier.start[node], earlier.end[node]):
                    if label[earlier.items[slot]] == label[node]:
                        kept.append(node, earlier.items[slot])
            self._blocks = Chordal(from_earlier(self.graph.order, kept))
        return self._blocks

    def _labels(self) -> Ints:
        """Name each B-component by its smallest node, by union and find with path halving."""
        earlier, label = self.graph.earlier, ints(self.graph.size)
        for node in range(earlier.size):
            label[node] = node
        for node in range(earlier.size):
            for slot in range(earlier.start[node], earlier.end[node]):
                if not self.ways[slot]:
                    a, b = node, earlier.items[slot]
                    while label[a] != a:
                        label[a] = label[label[a]]
                        a = label[a]
                    while label[b] != b:
                        label[b] = label[label[b]]
                        b = label[b]
                    label[a] = label[b] = min(a, b)
        for node in range(earlier.size):
            label[node] = label[label[node]]
        return label

    def applied_to(self, pdag: Pdag) -> Pdag:
        """Direct the forced lines of the graph that this is the CPDAG of, and those that it lacks.

        The CPDAG directs the latter, along its order.
        """
        deadline.check()
        lines = edges_of(pdag.lines)
        tails, heads = lines.tails, lines.heads
        # The new arcs fill one pair of arrays, and the lines that stay another.
        arc_tails, arc_heads = ints(len(tails)), ints(len(tails))
        line_tails, line_heads = ints(len(tails)), ints(len(tails))
        directed = 0
        for line in range(len(tails)):
            a, b = tails[line], heads[line]
            first, last = (a, b) if self.graph.position[a] < self.graph.position[b] else (b, a)
            slot = self.graph.search(self.graph.earlier, last, first)
            way = self.ways[slot] if slot >= 0 else 1
            if way:
                arc_tails[directed] = first if way > 0 else last
                arc_heads[directed] = last if way > 0 else first
                directed += 1
            else:
                line_tails[line - directed], line_heads[line - directed] = a, b
        arcs = Edges(copied(arc_tails, directed), copied(arc_heads, directed))
        left = len(tails) - directed
        lines = Edges(copied(line_tails, left), copied(line_heads, left))
        return Pdag(pdag.size, edges_of(pdag.arcs) + arcs, lines)


def forced_edges(graph: Chordal, clauses: Sequence[Dcc]) -> Forced:
    """Find the edges that every DAG of a non-empty class directs alike."""
    flat = graph.flat
    forced = Forced(flat)
    if not clauses:
        return forced
    dense = _is_dense(flat.earlier)
    with_wide = ints(flat.size)
    for tail, heads in clauses:
        if dense or len(heads) > 1:
            with_wide[flat.component[tail]] = 1
    swept, edges = [], []
    for clause in clauses:
        tail = clause[0]
        if with_wide[flat.component[tail]]:
            swept.append(clause)
        else:
            edges.append(clause)
    if swept and flat.size > _MOST_NODES_SWEPT_IN_PLACE:
        _sweep_renumbered(flat, swept, forced)
    elif swept:
        _sweep(graph, swept, forced)
    if edges:
        _close_under_meeks_rules(graph, edges, forced)
    return forced


def _is_dense(earlier: Rows) -> bool:
    """Whether the average edge lies in a clique so large that a sweep beats Meek's rules."""
    edges = pairs = 0
    for node in range(earlier.size):
        width = earlier.end[node] - earlier.start[node]
        edges += width
        pairs += width * width
    return pairs > _WIDEST_CLIQUES_FOR_MEEKS_RULES * edges


def _sweep(graph: Chordal, clauses: list[Dcc], forced: Forced) -> None:
    """A node's forced parents are its siblings in its maximal orientation component."""
    peeler = Peeler(graph, clauses)
    nodes = _with_parents(peeler)
    peeler.restart(nodes)
    peeler.sweep([(node,) for node in nodes], lambda turn: _record(peeler, nodes[turn], forced))


def _sweep_renumbered(graph: FlatChordal, clauses: list[Dcc], forced: Forced) -> None:
    """Sweep a copy numbered along the search, in which siblings lie close in memory."""
    position = listed(graph.position)
    copy = Forced(graph.induced(graph.order))
    renumbered = [(position[t], tuple([position[h] for h in heads])) for t, heads in clauses]
    _sweep(Chordal(copy.graph), renumbered, copy)
    rows = copy.graph.earlier
    for place in range(graph.size):
        shift = graph.earlier.start[graph.order[place]] - rows.start[place]
        for slot in range(rows.start[place], rows.end[place]):
            forced.ways[slot + shift] = copy.ways[slot]
    forced.count = copy.count


def _with_parents(peeler: Peeler) -> list[int]:
    """Peel. A node that goes with no sibling left has no parent in that DAG, so none is forced."""
    peeler.peel()
    nodes = []
    for step in range(peeler.mark):
        if peeler.degree[peeler.trail[step]]:
            nodes.append(peeler.trail[step])
    return nodes


def _record(peeler: Peeler, node: int, forced: Forced) -> None:
    if peeler.degree[node]:
        for slot in range(peeler.siblings.start[node], peeler.siblings.end[node]):
            other = peeler.siblings.items[slot]
            if peeler.alive[other]:
                forced.direct(other, node)


def _close_under_meeks_rules(graph: Chordal, clauses: list[Dcc], forced: Forced) -> None:
    """Close one-head clauses in one pass. O(edges × largest clique) lookups.

    A rule that directs an edge into a node reads only arcs into that node or into earlier ones,
    in the order of any witness. Rule 3 needs a v-structure, so it never applies.
    """
    peeler = Peeler(graph, clauses)
    peeler.peel()
    flat, siblings = peeler.graph, peeler.siblings
    heads = ints_of([clause[1][0] for clause in clauses])
    stated = grouped(flat.size, heads, peeler.tails)
    parents = Rows(siblings.start, copied(siblings.start, flat.size), ints(len(siblings.items)))
    start, end, items = parents.start, parents.end, parents.items
    # ``before`` is the node's clique of earlier siblings. The others hold the node as a stamp.
    before, done = ints(flat.size), ints(flat.size)
    seen, points = ints(flat.size, -1), ints(flat.size, -1)
    for step in range(peeler.mark - 1, -1, -1):
        if step & 255 == 255:
            deadline.check()
        node = peeler.trail[step]
        done[node] = 1
        count = 0
        for slot in range(siblings.start[node], siblings.end[node]):
            other = siblings.items[slot]
            if done[other]:
                before[count], seen[other] = other, node
                count += 1
        for slot in range(stated.start[node], stated.end[node]):
            points[stated.items[slot]] = node
        outsiders = count
        for place in range(count):
            middle = before[place]
            for slot in range(start[middle], end[middle]):
                other = items[slot]
                if seen[other] != node:  # rule 1
                    before[outsiders], seen[other], points[middle] = other, node, node
                    outsiders += 1
        for place in range(count):
            middle = before[place]
            if points[middle] != node:
                for slot in range(count, outsiders):
                    if flat.adjacent(middle, before[slot]):  # rule 4
                        points[middle] = node
                        break
            if points[middle] == node:  # rule 2
                for slot in range(start[middle], end[middle]):
                    points[items[slot]] = node
        for place in range(count):
            if points[before[place]] == node:
                parents.append(node, before[place])
                forced.direct(before[place], node)
