"""A linear model in rational arithmetic.

With weights up to 2, the covariance of a deep DAG can be singular in floating point.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from fractions import Fraction
from graphlib import TopologicalSorter

from knowdag.model.names import Node
from knowdag.model.numbered import Pair


class ExactModel:
    """Each node is a weighted sum of its parents, plus its own noise of variance 1."""

    def __init__(self, weights: Mapping[Pair, Fraction]) -> None:
        parents: dict[Node, list[Node]] = {}
        for tail, head in weights:
            parents.setdefault(head, []).append(tail)
        self._noises: dict[Node, dict[Node, Fraction]] = {}
        for node in TopologicalSorter(parents).static_order():
            self._noises[node] = own = {node: Fraction(1)}
            for parent in parents.get(node, ()):
                for source, amount in self._noises[parent].items():
                    own[source] = own.get(source, 0) + weights[parent, node] * amount

    def effect(self, x: Node, y: Node) -> Fraction:
        """Return the total effect of x on y."""
        return self._noises[y].get(x, Fraction(0))

    def slope(self, x: Node, y: Node, covariates: Iterable[Node]) -> Fraction:
        """Return x's coefficient when y is regressed on x and the covariates."""
        nodes = [*covariates, x]
        rows = [[self._covariance(a, b) for b in (*nodes, y)] for a in nodes]
        while len(rows) > 1:
            (pivot, *first), *rest = rows
            rows = [[v - r[0] / pivot * f for v, f in zip(r[1:], first, strict=True)] for r in rest]
        [[variance, covariance]] = rows
        return covariance / variance

    def _covariance(self, a: Node, b: Node) -> Fraction:
        left, right = self._noises[a], self._noises[b]
        return sum((left[source] * right[source] for source in left.keys() & right), Fraction(0))
