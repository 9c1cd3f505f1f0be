"""Small checkers for the evidence that comes with an answer. They use no solver."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import combinations

from knowdag.crosscheck import brute
from knowdag.model.graph import Graph
from knowdag.model.names import Node
from knowdag.model.statements import Clause, Statement


def is_member(dag: Graph, graph: Graph, knowledge: Sequence[Statement] = ()) -> bool:
    """Whether a DAG extends the graph, with no new v-structure, and satisfies the knowledge.

    >>> is_member(kd.parse_graph("A -> B <- C"), chain, [])
    False
    """
    skeleton = {frozenset(edge) for edge in (*graph.directed, *graph.undirected)}
    if dag.undirected or {frozenset(arc) for arc in dag.directed} != skeleton:
        return False
    parents: dict[Node, list[Node]] = {node: [] for node in graph.nodes}
    for tail, head in dag.directed:
        parents[head].append(tail)
    try:
        TopologicalSorter(parents).prepare()
    except CycleError:
        return False
    no_new_v_structure = all(
        frozenset((a, b)) in skeleton or {(a, node), (b, node)} <= graph.directed
        for node, own in parents.items()
        for a, b in combinations(own, 2)
    )
    keeps_arcs = graph.directed <= dag.directed
    return (
        no_new_v_structure and keeps_arcs and all(brute.holds(s, dag.directed) for s in knowledge)
    )


def is_stuck(nodes: Collection[Node], cpdag: Graph, clauses: Iterable[Clause]) -> bool:
    """Whether none of the nodes is a potential leaf among them, which proves inconsistency."""
    inside = set(nodes)
    tails = {clause.tail for clause in clauses if clause.heads <= inside}
    return bool(inside) and all(
        node in tails
        or any(
            pair not in cpdag.undirected for pair in combinations(cpdag.siblings(node) & inside, 2)
        )
        for node in inside
    )
