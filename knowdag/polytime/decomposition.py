"""A consistent set of clauses as an MPDAG and residual clauses (Algorithm 4)."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from knowdag.model.chordal import Chordal
from knowdag.model.pdag import Edge, components
from knowdag.polytime.entailment import head_minimal
from knowdag.polytime.peeling import Dcc, Peeler


class Blocks:
    """A class as some fixed ``arcs``, times the classes of the components of ``blocks``.

    As it stands this splits nothing: the blocks are the graph's own components.
    """

    def __init__(self, graph: Chordal, clauses: Sequence[Dcc]) -> None:
        self.graph = graph
        self.clauses = clauses

    @cached_property
    def arcs(self) -> list[Edge]:
        """The edges that are known to run one way throughout."""
        return []

    @cached_property
    def blocks(self) -> Chordal:
        """The graph without the edges between blocks."""
        return self.graph

    @cached_property
    def block_clauses(self) -> list[Dcc]:
        """All that constrains the blocks."""
        return list(self.clauses)


class Decomposition(Blocks):
    """What consistent ``clauses`` make of a chordal graph.

    The class is the product of the classes of the MPDAG's B-components, each of which is
    again a chordal graph (``blocks``) with clauses (``inner_arcs`` and ``open_clauses``).
    """

    def __init__(self, graph: Chordal, clauses: Sequence[Dcc]) -> None:
        super().__init__(graph, clauses)
        component = graph.component
        with_wide = {component[tail] for tail, heads in clauses if len(heads) > 1}
        swept = [clause for clause in clauses if component[clause[0]] in with_wide]
        edges = [clause for clause in clauses if component[clause[0]] not in with_wide]
        self.parents = _forced_parents(graph, swept) | _meek_parents(graph, edges)

    @cached_property
    def arcs(self) -> list[Edge]:
        """The edges that every DAG of the class directs alike."""
        return [(parent, node) for node, row in self.parents.items() for parent in row]

    def directs(self, tail: int, head: int) -> bool:
        """Whether the clauses force ``tail -> head``."""
        return tail in self._parent_sets.get(head, ())

    def open_heads(self, tail: int, heads: Sequence[int]) -> tuple[int, ...] | None:
        """Return the heads whose edges stay undirected, or None if the MPDAG has the clause."""
        if any(self.directs(tail, head) for head in heads):
            return None
        return tuple(head for head in heads if not self.directs(head, tail))

    @cached_property
    def open_clauses(self) -> list[Dcc]:
        """The clauses that the MPDAG does not settle; none exactly if it is fully informative."""
        wide = ((tail, self.open_heads(tail, h)) for tail, h in self.clauses if len(h) > 1)
        return list(dict.fromkeys((tail, heads) for tail, heads in wide if heads))

    @cached_property
    def blocks(self) -> Chordal:
        """The skeletons of the B-components."""
        if not self.parents:
            return self.graph
        lines: list[list[int]] = [[] for _ in range(self.graph.size)]
        forced, nobody = self._parent_sets, frozenset[int]()
        for node, row in enumerate(self.graph.earlier):
            own = forced.get(node, nobody)
            for other in row:
                if other not in own and node not in forced.get(other, nobody):
                    lines[node].append(other)
                    lines[other].append(node)
        label = components(lines)
        earlier = [
            [other for other in row if label[other] == label[node]] if lines[node] else []
            for node, row in enumerate(self.graph.earlier)
        ]
        return Chordal.from_earlier(self.graph.order, earlier)

    @cached_property
    def inner_arcs(self) -> list[Dcc]:
        """The directed edges inside B-components, as clauses."""
        block = self.blocks.component
        return [(tail, (head,)) for tail, head in self.arcs if block[tail] == block[head]]

    @cached_property
    def block_clauses(self) -> list[Dcc]:
        """All that constrains the B-components."""
        return [*self.inner_arcs, *self.open_clauses]

    @cached_property
    def residual(self) -> list[Dcc]:
        """The unique head-minimal residual clauses."""
        if not self.open_clauses:
            return []
        return head_minimal(self.blocks, self.inner_arcs, self.open_clauses)

    @cached_property
    def _parent_sets(self) -> dict[int, frozenset[int]]:
        return {node: frozenset(row) for node, row in self.parents.items()}


def _forced_parents(graph: Chordal, clauses: Sequence[Dcc]) -> dict[int, list[int]]:
    """A node's forced parents are its siblings in its maximal orientation component."""
    if not clauses:
        return {}
    peeler = Peeler(graph, clauses)
    peeler.peel()
    # A node that went with no sibling left has no parent in that DAG, so none is forced.
    nodes = [node for node in peeler.removed if peeler.degree[node]]
    peeler = Peeler(graph, clauses, nodes)
    alive = peeler.alive
    parents: dict[int, list[int]] = {}

    def record(turn: int) -> None:
        node = nodes[turn]
        if peeler.degree[node]:
            parents[node] = [other for other in peeler.siblings[node] if alive[other]]

    peeler.sweep([(node,) for node in nodes], record)
    return parents


def _meek_parents(graph: Chordal, clauses: Sequence[Dcc]) -> dict[int, list[int]]:
    """Close one-head clauses under Meek's rules, in one pass. O(edges × largest clique).

    A rule that directs an edge into a node reads only arcs into that node or into earlier ones,
    in the order of any witness. Rule 3 needs a v-structure, so it never applies.
    """
    if not clauses:
        return {}
    forced: dict[int, set[int]] = {}
    for tail, (head,) in clauses:
        forced.setdefault(head, set()).add(tail)
    peeler = Peeler(graph, clauses)
    peeler.peel()
    done: set[int] = set()
    for node in reversed(peeler.removed):
        earlier = done.intersection(graph.siblings[node])
        done.add(node)
        above = set().union(*[forced[other] for other in earlier if other in forced])
        own = forced.get(node, set())
        for outsider in above - earlier:  # rules 1 and 4
            own |= earlier & graph.near[outsider]
        if own:  # rule 2
            forced[node] = own | (earlier & set().union(*[forced.get(other, ()) for other in own]))
    return {node: sorted(own) for node, own in forced.items()}
