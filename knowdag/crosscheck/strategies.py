"""Hypothesis strategies for your own test suite."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from knowdag.crosscheck.cases import FAMILIES, Case, case_for, random_graph
from knowdag.crosscheck.knowledge import CLAUSAL_KINDS
from knowdag.model.arguments import one_of
from knowdag.model.graph import Graph
from knowdag.model.optional import require

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy


def graph_strategy(max_nodes: int = 7, families: Sequence[str] = FAMILIES) -> SearchStrategy[Graph]:
    """Graphs that stand for at least one DAG. They shrink towards fewer nodes.

    >>> from hypothesis import given
    >>> @given(graph_strategy(max_nodes=4))
    ... def test_extension(graph):
    ...     assert graph.extension().is_dag()
    >>> test_extension()
    """
    require("hypothesis", "a strategy", "hypothesis", "hypothesis")
    from hypothesis import strategies

    chosen = strategies.sampled_from([one_of(family, "families", FAMILIES) for family in families])
    # The generators reject and retry, which needs real randomness rather than shrunk draws.
    randoms = strategies.randoms(use_true_random=True)
    return strategies.builds(random_graph, randoms, strategies.integers(1, max_nodes), chosen)


def case_strategy(
    max_nodes: int = 7, families: Sequence[str] = FAMILIES, kinds: Sequence[str] = CLAUSAL_KINDS
) -> SearchStrategy[Case]:
    """Cases on those graphs, consistent or not, with knowledge of these kinds.

    >>> from hypothesis import given
    >>> @given(case_strategy(max_nodes=4))
    ... def test_count(case):
    ...     dags = kd.crosscheck.brute_force_dags(case.graph, case.knowledge)
    ...     assert kd.restrict(case.graph, case.knowledge).count() == len(dags)
    >>> test_count()
    """
    graphs = graph_strategy(max_nodes, families)
    from hypothesis import strategies

    randoms = strategies.randoms(use_true_random=True)
    return strategies.builds(case_for, graphs, randoms, strategies.just(kinds))
