"""Answers straight from the definitions, by trying every orientation. Tiny on purpose."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import Any

from knowdag.model import statements as st
from knowdag.model.graph import Graph
from knowdag.model.numbered import Pair

Dag = frozenset[Pair]
_Partial = tuple[Dag, list[int]]
"""Some arcs, and for each node a bit for itself and for each node that they lead it to."""


def descendants(dag: Iterable[Pair], node: Any) -> set[Any]:
    """Return the nodes that a directed path of one or more edges leads to."""
    found: set[Any] = set()
    frontier = {node}
    while frontier:
        frontier = {b for a, b in dag if a in frontier} - found
        found |= frontier
    return found


def v_structures(arcs: Iterable[Pair], skeleton: Iterable[Pair]) -> set[tuple[Any, frozenset[Any]]]:
    """Return each collider with a pair of its parents that are not adjacent."""
    adjacent = {frozenset(edge) for edge in skeleton}
    return {
        (b, frozenset((a, c)))
        for (a, b), (c, d) in combinations(arcs, 2)
        if b == d and frozenset((a, c)) not in adjacent
    }


def extensions(graph: Graph) -> list[Dag]:
    """Return the DAGs that keep the graph's skeleton, directed edges and v-structures."""
    adjacent = {frozenset(edge) for edge in (*graph.directed, *graph.undirected)}
    number = {node: place for place, node in enumerate(graph.nodes)}

    def with_arc(partials: list[_Partial], tail: Any, head: Any, *, given: bool) -> list[_Partial]:
        strangers = (a for a in graph.nodes if frozenset((a, tail)) not in adjacent)
        colliding = set() if given else {(a, head) for a in strangers}
        bit, place = 1 << number[tail], number[head]
        return [
            (dag | {(tail, head)}, [r | reach[place] if r & bit else r for r in reach])
            for dag, reach in partials
            if not reach[place] & bit and dag.isdisjoint(colliding)
        ]

    partials: list[_Partial] = [(frozenset(), [1 << place for place in number.values()])]
    for a, b in graph.directed:
        partials = with_arc(partials, a, b, given=True)
    for a, b in graph.undirected:
        partials = with_arc(partials, a, b, given=False) + with_arc(partials, b, a, given=False)
    return [dag for dag, _ in partials]


def holds(statement: st.Statement, dag: Dag) -> bool:
    """Whether a statement is true of a DAG."""
    match statement:
        case st.Direct():
            return (statement.tail, statement.head) in dag
        case st.NotDirect():
            return (statement.tail, statement.head) not in dag
        case st.Ancestor():
            return statement.head in descendants(dag, statement.tail)
        case st.NotAncestor():
            return statement.head not in descendants(dag, statement.tail)
        case st.Clause():
            return any((statement.tail, head) in dag for head in statement.heads)
        case st.Tiers() | st.Order():
            relation = st.Direct if isinstance(statement, st.Tiers) else st.Ancestor
            return not any(
                holds(relation(late, early), dag)
                for earlier, later in combinations(statement.groups, 2)
                for early in earlier
                for late in later
            )
        case st.Root():
            return statement.nodes.isdisjoint(head for _, head in dag)
        case st.Leaf():
            return statement.nodes.isdisjoint(tail for tail, _ in dag)
        case st.Not():
            return not holds(statement.parts[0], dag)
        case st.And():
            return all(holds(part, dag) for part in statement.parts)
        case st.Or():
            return any(holds(part, dag) for part in statement.parts)
        case st.Implies():
            return not holds(statement.parts[0], dag) or holds(statement.parts[1], dag)
    raise TypeError(f"not a statement: {statement!r}")


def satisfying(dags: Iterable[Dag], knowledge: Sequence[st.Statement]) -> list[Dag]:
    """Keep the DAGs in which every statement holds."""
    return [dag for dag in dags if all(holds(statement, dag) for statement in knowledge)]


def common_graph(graph: Graph, dags: Sequence[Dag]) -> Graph:
    """Direct the edges that all the DAGs share, and leave the rest undirected."""
    shared = frozenset.intersection(*dags)
    return Graph(shared, dags[0] - shared, graph.nodes)


def markov_class(graph: Graph) -> list[Dag]:
    """Return every DAG with the graph's skeleton and v-structures."""
    skeleton = [*graph.directed, *graph.undirected]
    colliding = {(a, b) for b, pair in v_structures(graph.directed, skeleton) for a in pair}
    free = [edge for edge in skeleton if edge not in colliding]
    return extensions(Graph(colliding, free, graph.nodes))


def brute_force_dags(graph: Graph, knowledge: Sequence[st.Statement] = ()) -> list[Graph]:
    """List a small class by trying every orientation. Statements must name the nodes exactly.

    >>> brute_force_dags(chain, [kd.Direct("A", "B")])
    [<Graph A -> B; B -> C>]
    """
    return [Graph(dag, (), graph.nodes) for dag in satisfying(extensions(graph), knowledge)]
