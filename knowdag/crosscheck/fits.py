"""Judging refit by trying every DAG on a few nodes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from itertools import combinations, permutations
from typing import Any

from knowdag.crosscheck import brute
from knowdag.crosscheck.query import each_left_out, require, subsets
from knowdag.engine.refit import refit
from knowdag.model.conflict import InconsistentKnowledge
from knowdag.model.graph import Graph
from knowdag.model.statements import Statement

LocalScore = Callable[[Any, frozenset[Any]], float]


@cache
def all_dags(nodes: tuple[Any, ...]) -> list[brute.Dag]:
    """List every DAG on these nodes: 29,281 on five."""
    forwards = (subsets(combinations(order, 2)) for order in permutations(nodes))
    return list(dict.fromkeys(frozenset(arcs) for own in forwards for arcs in own))


def dags_within(graph: Graph, links: str) -> list[brute.Dag]:
    """List the DAGs that refit may choose from."""
    pairs = [*graph.directed, *graph.undirected]
    arcs = {*pairs, *((b, a) for a, b in pairs)}
    least = len(arcs) // 2 if links == "keep" else 0
    return [d for d in all_dags(graph.nodes) if links == "any" or (d <= arcs and len(d) >= least)]


def shortfall(
    graph: Graph, knowledge: Sequence[Statement], links: str, local: LocalScore, **options: Any
) -> float | None:
    """Return how far refit's score is below the best, or None after a rightful conflict.

    ``local`` is the score that ``options`` give refit. Raises ``Wrong`` if anything that refit
    promises fails: the links, the statements, the score that it reports, or a minimal conflict.
    """
    dags, local = dags_within(graph, links), cache(local)

    def total(dag: brute.Dag) -> float:
        return sum(local(n, frozenset([a for a, b in dag if b == n])) for n in graph.nodes)

    def can_hold(statements: Sequence[Statement]) -> bool:
        return any(brute.satisfying([dag], statements) for dag in dags)

    try:
        fit = refit(graph, knowledge, links=links, **options)
    except InconsistentKnowledge as error:
        clash = error.conflict.statements
        require(set(clash) <= set(knowledge) and not can_hold(clash), "no conflict", clash)
        require(all(can_hold(rest) for _, rest in each_left_out(clash)), "not minimal", clash)
        return None
    found = frozenset(fit.dag.directed)
    require(found in dags, f"not a DAG within the links ({links})", fit.dag)
    require(brute.satisfying([found], knowledge), "a statement fails", fit.dag)
    require(brute.common_graph(graph, brute.markov_class(fit.dag)) == fit.graph, "not its CPDAG")
    require(abs(total(found) - fit.score) < 1e-3, "another score than its own", fit.score)
    better = sorted((dag for dag in dags if total(dag) > total(found)), key=total, reverse=True)
    best = next((dag for dag in better if brute.satisfying([dag], knowledge)), found)
    return total(best) - total(found)
