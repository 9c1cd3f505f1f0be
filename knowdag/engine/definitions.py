"""Two of the paper's definitions as queries: critical sets and potential leaves."""

from __future__ import annotations

from knowdag.effects import paths
from knowdag.engine import structure
from knowdag.engine.dag_problem import DagProblem
from knowdag.engine.problem import timed
from knowdag.model.errors import InvalidInput
from knowdag.model.names import Node, quote
from knowdag.model.node_sets import Nodes, node_numbers
from knowdag.polytime import critical


@timed
def critical_set(problem: DagProblem, x: Node, y: Node, in_mpdag: bool) -> frozenset[Node]:
    """Return x's neighbours on chordless, possibly directed paths to y. Linear time."""
    graph = problem.numbered
    source, target = graph.find(x), graph.find(y)
    if source == target:
        raise InvalidInput(f"a critical set needs two different nodes, not {quote(x)} twice")
    if in_mpdag:
        return graph.named(paths.critical_set(paths.Adjacency(problem.mpdag), source, target))
    return graph.named(critical.critical_set(graph.essential, source, target))


@timed
def potential_leaves(problem: DagProblem, nodes: Nodes) -> frozenset[Node]:
    """Return the simplicial nodes that are the tail of no clause. Linear time.

    Both are taken within ``nodes``, in the undirected part of the CPDAG.
    """
    graph = problem.numbered
    solver = structure.in_clauses(problem, "potential leaves")
    inside = set(range(len(graph.names)) if nodes is None else node_numbers(graph, nodes))
    order = [node for node in graph.essential.order if node in inside]
    open_pairs = graph.essential.induced(order).flat.open_pairs()
    tails = {tail for tail, heads in solver.clauses if inside.issuperset(heads)}
    return graph.named(
        node for node, pairs in zip(order, open_pairs, strict=True) if not (pairs or node in tails)
    )
