"""A consistent set of clauses as an MPDAG and residual clauses (Algorithm 4)."""

from __future__ import annotations

from collections.abc import Sequence

from knowdag.model.caching import cached_property
from knowdag.model.chordal import Chordal
from knowdag.model.pdag import Edge
from knowdag.polytime.entailment import head_minimal
from knowdag.polytime.forced import Forced, forced_edges
from knowdag.polytime.peeling import Dcc, is_consistent
from knowdag.polytime.trunk import Subgraph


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

    def __init__(
        self, graph: Chordal, clauses: Sequence[Dcc], forced: Forced | None = None
    ) -> None:
        super().__init__(graph, clauses)
        self.forced = forced_edges(graph, clauses) if forced is None else forced

    @cached_property
    def arcs(self) -> list[Edge]:
        """The edges that every DAG of the class directs alike."""
        return self.forced.arcs(self.graph.flat) if self.forced.count else []

    @cached_property
    def parents(self) -> dict[int, list[int]]:
        """The forced parents of each node that has some."""
        parents: dict[int, list[int]] = {}
        for tail, head in self.arcs:
            parents.setdefault(head, []).append(tail)
        return parents

    @cached_property
    def open_clauses(self) -> list[Dcc]:
        """The clauses that the MPDAG does not settle; none exactly if it is fully informative."""
        open_heads = self.forced.open_heads
        wide = [(tail, open_heads(tail, heads)) for tail, heads in self.clauses if len(heads) > 1]
        return list(dict.fromkeys([(tail, heads) for tail, heads in wide if heads]))

    @cached_property
    def blocks(self) -> Chordal:
        """The skeletons of the B-components."""
        return self.forced.blocks() if self.forced.count else self.graph

    @cached_property
    def inner_arcs(self) -> list[Dcc]:
        """The directed edges inside B-components, as clauses."""
        return [(tail, (head,)) for tail, head in self.forced.arcs(self.blocks.flat)]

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


class Narrowing:
    """A decomposed class under ``more`` clauses.

    The class is a product over its B-components, and a clause that its MPDAG leaves open lies in
    one of them. So only those are peeled again, and none if the MPDAG settles every new clause.
    """

    def __init__(self, basis: Decomposition, more: Sequence[Dcc]) -> None:
        self._basis = basis
        left = [(tail, basis.forced.open_heads(tail, heads)) for tail, heads in more]
        self._open = [(tail, heads) for tail, heads in left if heads is not None]

    @cached_property
    def consistent(self) -> bool:
        """Whether some DAG is left."""
        if not self._open or not all(heads for _, heads in self._open):
            return not self._open
        part, clauses = self._touched
        return is_consistent(part.graph, clauses)

    @cached_property
    def forced(self) -> Forced:
        """The MPDAG of what is left, which must not be empty."""
        if not self._open:
            return self._basis.forced
        part, clauses = self._touched
        forced = self._basis.forced.copy()
        forced.absorb(forced_edges(part.graph, clauses), part.nodes)
        return forced

    @cached_property
    def _touched(self) -> tuple[Subgraph, list[Dcc]]:
        """The B-components that the new clauses lie in, with all their clauses."""
        blocks = self._basis.blocks
        firsts = sorted({blocks.flat.component[tail] for tail, _ in self._open})
        members = blocks.flat.members()
        part = Subgraph(blocks, [node for first in firsts for node in members.row(first)])
        known = [clause for clause in self._basis.block_clauses if clause[0] in part.number]
        return part, part.inward([*known, *self._open])
