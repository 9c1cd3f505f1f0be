"""Judging split repairs, repairs of graphs, and the arrows that a conflict blames."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import combinations, permutations
from typing import Any

from knowdag.crosscheck import brute
from knowdag.crosscheck.query import Query, expect, require
from knowdag.crosscheck.reference import Reference
from knowdag.engine.graph_repair import repair_graph
from knowdag.engine.problem import problem_of
from knowdag.engine.repair.nearest import MOST_EDGES_IN_ONE_PIECE
from knowdag.engine.restricted import RestrictedClass
from knowdag.formats.objects import as_graph
from knowdag.model import statements as st
from knowdag.model.conflict import InconsistentKnowledge
from knowdag.model.graph import Graph

_MOST_EDGES_TURNED_EVERY_WAY = 11


def pieces(statement: st.Statement, nodes: Sequence[Any]) -> list[st.Statement]:
    """Split a statement by the definition: a piece for each pair, adjacent or not."""
    pairs = list(permutations(nodes, 2))
    match statement:
        case st.And():
            return [piece for part in statement.parts for piece in pieces(part, nodes)]
        case st.Tiers() | st.Order():
            denial = st.NotDirect if isinstance(statement, st.Tiers) else st.NotAncestor
            groups = combinations(statement.groups, 2)
            return [denial(b, a) for earlier, later in groups for a in earlier for b in later]
        case st.Root() | st.Leaf():
            end = isinstance(statement, st.Root)
            return [st.NotDirect(*pair) for pair in pairs if pair[end] in statement.nodes]
    return [statement.weighted(1)]


def lost_weight(
    knowledge: Iterable[st.Statement], dag: brute.Dag, nodes: Sequence[Any], *, split: bool
) -> Fraction:
    """Add up the statements, or the pieces, that fail in a DAG. Certain ones must hold."""
    return Fraction(
        sum(
            Fraction(repr(statement.weight))
            for statement in knowledge
            if statement.weight < math.inf
            for piece in (pieces(statement, nodes) if split else [statement])
            if not brute.holds(piece, dag)
        )
    )


def every_dag(graph: Graph) -> list[brute.Dag]:
    """Return all the ways to direct a graph's links with no cycle."""
    links = {frozenset(edge): edge for edge in (*graph.directed, *graph.undirected)}
    dags: list[brute.Dag] = [frozenset()]
    for a, b in links.values():
        ways = ((dag, arc) for dag in dags for arc in ((a, b), (b, a)))
        dags = [dag | {arc} for dag, arc in ways if arc[0] not in brute.descendants(dag, arc[1])]
    return dags


def changes(graph: Graph, dag: brute.Dag) -> int:
    """Count the v-structures added or removed, and the arrowheads lost."""
    before, after = (brute.v_structures(arcs, dag) for arcs in (graph.directed, dag))
    return len(before ^ after) + len(graph.directed - dag)


def _certain(knowledge: Iterable[st.Statement]) -> list[st.Statement]:
    return [statement for statement in knowledge if statement.weight == math.inf]


def _split(rc: RestrictedClass) -> Any:
    try:
        repair = rc.repair(split=True)
    except InconsistentKnowledge:
        return None
    return repair.dropped, repair.restricted.knowledge


def _judge_split(answer: Any, truth: Reference) -> None:
    """None where the certain statements conflict, else the pieces dropped and what is left."""
    nodes, knowledge = truth.graph.nodes, truth.knowledge
    allowed = brute.satisfying(truth.extensions, _certain(knowledge))
    expect(answer is not None, bool(allowed))
    if answer is None:
        return
    dropped, left = answer
    losses = {dag: lost_weight(knowledge, dag, nodes, split=True) for dag in allowed}
    least = min(losses.values())
    expect(sum(Fraction(repr(piece.weight)) for piece in dropped), least)
    gone = {piece.weighted(1) for piece in dropped}
    kept = [p for statement in knowledge for p in pieces(statement, nodes) if p not in gone]
    members = brute.satisfying(allowed, kept)
    require(members, "the knowledge is still inconsistent without", dropped)
    expect(brute.satisfying(truth.extensions, left), members)


def spoilt(graph: Graph) -> Graph:
    """Turn or clash some arrows, and direct some lines, so that the graph is seldom valid."""
    arcs: list[tuple[Any, Any]] = []
    lines = []
    for place, (a, b) in enumerate((*graph.directed, *graph.undirected), len(graph.nodes)):
        kinds = [[(a, b)], [], [(b, a)], [(a, b)], [], [(b, a)], [(a, b), (b, a)]]
        arcs += kinds[place % 7]
        lines += [(a, b)] * (not kinds[place % 7])
    return Graph(arcs, lines, graph.nodes, hidden=graph.hidden)


class _OfASpoiltGraph(Query):
    """Its one argument is the graph to repair, as a case's own is always valid."""

    def arguments(self, reference: Reference) -> list[Any]:
        return [spoilt(reference.graph)]


def _repaired(rc: RestrictedClass, graph: Graph) -> Any:
    """A small graph would go to the SAT oracle, so ``auto`` gets one with spare edges."""
    backend = problem_of(rc).options.backend
    spare = [(object(), object()) for _ in range(MOST_EDGES_IN_ONE_PIECE * (backend == "auto"))]
    padded = Graph([*graph.directed, *spare], graph.undirected, graph.nodes, hidden=graph.hidden)
    try:
        found = repair_graph(padded, rc.knowledge, backend=backend).graph
    except InconsistentKnowledge:
        return None
    arcs = [arc for arc in found.directed if arc not in spare]
    return Graph(arcs, found.undirected, graph.nodes, hidden=found.hidden)


def _judge_graph(answer: Any, truth: Reference) -> None:
    judge_graph_repair(answer, spoilt(truth.graph), truth.knowledge)


def judge_graph_repair(
    answer: Any, graph: Graph, knowledge: Sequence[st.Statement], *, split: bool = False
) -> None:
    """None where no DAG on the links satisfies the certain statements, else the repaired graph.

    On a graph too large to try every DAG, only the answer's validity is judged.
    """
    certain = _certain(knowledge)
    links = {frozenset(edge) for edge in (*graph.directed, *graph.undirected)}
    allowed = None
    if len(links) <= _MOST_EDGES_TURNED_EVERY_WAY:
        allowed = brute.satisfying(every_dag(graph), certain)
        expect(answer is not None, bool(allowed))
    if answer is None:
        return
    repaired = as_graph(answer)
    expect({frozenset(edge) for edge in (*repaired.directed, *repaired.undirected)}, links)
    dags = brute.extensions(repaired)
    members = brute.satisfying(dags, certain)
    require(members, "no DAG of this graph satisfies the certain statements", repaired)
    expect(repaired, brute.common_graph(repaired, dags))

    def cost(dag: brute.Dag) -> tuple[int, Fraction]:
        return changes(graph, dag), lost_weight(knowledge, dag, graph.nodes, split=split)

    require(len({changes(graph, dag) for dag in members}) == 1, "its DAGs differ in cost", repaired)
    if allowed:
        fewest = min(changes(graph, dag) for dag in allowed)
        best = min(cost(dag) for dag in allowed if changes(graph, dag) == fewest)
        expect(min(map(cost, members)), best)


def _blame(rc: RestrictedClass) -> Any:
    conflict = rc.conflict()
    return conflict and (conflict.pieces, conflict.arrows)


def _judge_blame(answer: Any, truth: Reference) -> None:
    """None for consistent knowledge, else a conflict's pieces and the arrows that offend."""
    expect(answer is None, truth.consistent)
    if answer is None:
        return
    narrowed, arrows = answer
    own = [piece for s in truth.knowledge for piece in (s, *pieces(s, truth.graph.nodes))]
    bare = {piece.weighted(1) for piece in own}
    require({p.weighted(1) for p in narrowed} <= bare, "not pieces of the knowledge", narrowed)
    require(not truth.can_hold(narrowed), "the pieces are consistent", narrowed)
    shared = frozenset.intersection(*truth.extensions)
    require(shared.issuperset(arrows), "not all arrows of the graph", arrows)


REPAIR_QUERIES = {
    "split-repair": Query(_split, _judge_split, needs=("small",), by_oracles=True),
    "graph-repair": _OfASpoiltGraph(_repaired, _judge_graph, needs=("small",), by_oracles=True),
    "blame": Query(_blame, _judge_blame, needs=("small",)),
}
