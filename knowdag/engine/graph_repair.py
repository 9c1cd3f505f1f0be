"""Repairing a graph: the nearest valid class on the same skeleton."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import combinations
from typing import Any

from knowdag.engine.oracles import oracle
from knowdag.engine.problem import BACKENDS, Knowledge, number_statement
from knowdag.engine.repair.cheapest import Search, whole_weights
from knowdag.engine.repair.knowledge import Repair
from knowdag.engine.restricted import RestrictedClass
from knowdag.formats.objects import as_graph, as_statements
from knowdag.model.arguments import one_of
from knowdag.model.conflict import Conflict, InconsistentKnowledge
from knowdag.model.deadline import checked_timeout
from knowdag.model.errors import LimitExceeded
from knowdag.model.graph import Graph, numbered, with_edges
from knowdag.model.names import quote
from knowdag.model.pdag import Pdag
from knowdag.model.statements import Direct, Statement

Triple = tuple[Any, Any, Any]
MAX_TRIPLES = 500_000


@dataclass(frozen=True)
class GraphRepair:
    """A valid ``graph`` with the skeleton of ``original``, and every difference between them.

    ``cost`` is the number of v-structures added or removed, plus that of arrowheads lost. A
    v-structure (a, b, c) is a -> b <- c. ``knowledge`` is the repair of the knowledge on the new
    graph. ``optimal`` is false if the timeout ended the search first.
    """

    original: Graph
    graph: Graph
    added_v_structures: tuple[Triple, ...]
    removed_v_structures: tuple[Triple, ...]
    lost_arrowheads: tuple[tuple[Any, Any], ...]
    new_arrowheads: tuple[tuple[Any, Any], ...]
    optimal: bool
    knowledge: Repair[RestrictedClass]

    @property
    def cost(self) -> int:
        """The number of changes that the repair minimised."""
        changes = self.added_v_structures, self.removed_v_structures, self.lost_arrowheads
        return sum(map(len, changes))

    @property
    def restricted(self) -> RestrictedClass:
        """The class of the repaired graph, under the knowledge that it can honour."""
        return self.knowledge.restricted

    def __str__(self) -> str:
        rows = [self._heading()]
        for title, triples in (
            (
                "No longer a v-structure (two unlinked causes of one effect):",
                self.removed_v_structures,
            ),
            ("Now a v-structure (two unlinked causes of one effect):", self.added_v_structures),
        ):
            rows += _section(title, ["{} -> {} <- {}".format(*map(quote, t)) for t in triples])
        lost = [
            f"{quote(a)} -> {quote(b)} is now {self._now(a, b)}" for a, b in self.lost_arrowheads
        ]
        rows += _section("Arrows given up:", lost)
        open_before = [arc for arc in self.new_arrowheads if arc in self.original.undirected]
        follow = [f"{quote(a)} -> {quote(b)}" for a, b in open_before]
        rows += _section("Edges that had no direction, and now must have this one:", follow)
        if self.restricted.knowledge or self.knowledge.dropped:
            rows += ["", str(self.knowledge)]
        return "\n".join(rows)

    def _heading(self) -> str:
        if not self.cost:
            return "The graph needs no repair."
        proof = "the fewest possible" if self.optimal else "not proven the fewest: time ran out"
        changes = "1 change" if self.cost == 1 else f"{self.cost} changes"
        return f"Repaired the graph with {changes} ({proof}). No link was added or removed."

    def _now(self, a: Any, b: Any) -> str:
        if (b, a) in self.graph.directed:
            return f"{quote(b)} -> {quote(a)}"
        return f"{quote(a)} -- {quote(b)}"


def _section(title: str, rows: list[str]) -> list[str]:
    return ["", title, *(f"  {row}" for row in rows)] if rows else []


def repair_graph(
    graph: Any, knowledge: Knowledge = (), *, backend: str = "auto", timeout: float | None = None
) -> GraphRepair:
    """Find the valid class on the graph's skeleton that needs the fewest changes.

    A change is a v-structure added or removed, or an arrowhead lost. Statements marked certain
    are honoured; the others break ties, and are then repaired on the new graph. Raises
    ``InconsistentKnowledge`` if no DAG with this skeleton satisfies the certain ones.

    >>> repair_graph(Graph([("A", "B"), ("B", "C"), ("C", "A")]), "A -> B; B -> C").graph
    <Graph A -> B; B -> C; A -> C>
    """
    original = as_graph(graph)
    one_of(backend, "backend", BACKENDS)
    timeout = checked_timeout(timeout)
    statements = as_statements(knowledge, original)
    pdag = numbered(original).pdag
    edges = dict.fromkeys((min(edge), max(edge)) for edge in (*pdag.arcs, *pdag.lines))
    skeleton = Pdag(pdag.size, (), list(edges))
    triples = _unshielded_triples(skeleton)
    before = _colliders(pdag, triples)
    wishes = [Direct(*arc) for arc in pdag.arcs] + [_wish(t, t in before) for t in triples]
    weights = whole_weights(statements)
    one_change = 1 + sum(weight or 0 for weight in weights)
    find = numbered(original).find
    everything = [*(number_statement(statement, find) for statement in statements), *wishes]
    solver = oracle(backend, skeleton, everything, any_v_structure=True)
    search = Search(solver, [*weights, *[one_change] * len(wishes)], timeout)
    if (conflict := search.certain_conflict()) is not None:
        reason = "A repair keeps the graph's links, and no DAG with those links makes this true."
        raise InconsistentKnowledge(Conflict(tuple(statements[i] for i in conflict), reason))
    optimum = next(search.cheapest_first())
    found = solver.find(optimum.kept)
    assert found is not None, "the statements that were kept hold in some DAG"
    dag = skeleton.oriented(found)
    after = _colliders(dag, triples)
    kept = set(dag.arcs).intersection(pdag.arcs)
    pattern = skeleton.directing([*kept, *((end, b) for a, b, c in after for end in (a, c))])
    repaired = RestrictedClass(with_edges(original, pattern)).mpdag()

    def named(chosen: set[Triple]) -> tuple[Triple, ...]:
        names = original.nodes
        return tuple((names[a], names[b], names[c]) for a, b, c in sorted(chosen))

    return GraphRepair(
        original,
        repaired,
        named(after - before),
        named(before - after),
        tuple(arc for arc in original.directed if arc not in repaired.directed),
        tuple(arc for arc in repaired.directed if arc not in original.directed),
        optimum.proven,
        RestrictedClass(repaired, statements, backend=backend).repair(timeout=timeout),
    )


def _unshielded_triples(skeleton: Pdag) -> list[Triple]:
    neighbours = skeleton.neighbours()
    if sum(len(row) * (len(row) - 1) // 2 for row in neighbours) > MAX_TRIPLES:
        raise LimitExceeded(f"graph repair takes at most {MAX_TRIPLES:,} pairs of touching edges")
    return [
        (a, middle, c)
        for middle, row in enumerate(neighbours)
        for a, c in combinations(sorted(row), 2)
        if c not in neighbours[a]
    ]


def _colliders(graph: Pdag, triples: list[Triple]) -> set[Triple]:
    arcs = set(graph.arcs)
    return {(a, b, c) for a, b, c in triples if (a, b) in arcs and (c, b) in arcs}


def _wish(triple: Triple, collides: bool) -> Statement:
    a, middle, c = triple
    collider = Direct(a, middle) & Direct(c, middle)
    return collider if collides else ~collider
