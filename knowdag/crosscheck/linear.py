"""Effects worked out DAG by DAG in a generic linear-Gaussian model."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from knowdag.crosscheck.brute import Dag
from knowdag.effects.covariance import Matrix
from knowdag.model.names import Node

_TOLERANCE = 1e-9


def agreeing(effects: ArrayLike, value: ArrayLike) -> NDArray[np.bool_]:
    """Say of each effect whether it is this value, up to rounding."""
    wanted = np.ravel(value)
    gaps = np.abs(np.reshape(effects, (-1, len(wanted))) - wanted)
    return np.asarray((gaps < _TOLERANCE).all(axis=1))


class LinearModel:
    """A covariance drawn from the first of some equivalent DAGs, and fitted to each of them."""

    def __init__(self, nodes: Sequence[Node], dags: Sequence[Dag]) -> None:
        self.index = {node: place for place, node in enumerate(nodes)}
        rng = np.random.default_rng(len(dags))
        size = len(nodes)
        generic = rng.uniform(0.5, 1.0, (size, size)) * rng.choice((-1, 1), (size, size))
        weights = np.zeros((size, size))
        for tail, head in dags[0]:
            edge = self.index[tail], self.index[head]
            weights[edge] = generic[edge]
        total = np.linalg.inv(np.eye(size) - weights)
        self.covariance: Matrix = total.T @ np.diag(rng.uniform(0.7, 1.4, size)) @ total
        self._weights = [self._fitted(dag) for dag in dags]

    def _places(self, nodes: Iterable[Node]) -> list[int]:
        return [self.index[node] for node in nodes]

    def _slopes(self, causes: list[int], effects: list[int]) -> Matrix:
        rows = self.covariance[causes]
        return np.asarray(np.linalg.solve(rows[:, causes], rows[:, effects]), dtype=float)

    def _fitted(self, dag: Dag) -> Matrix:
        weights = np.zeros_like(self.covariance)
        for node, place in self.index.items():
            if parents := self._places(tail for tail, head in dag if head == node):
                weights[parents, place] = self._slopes(parents, [place])[:, 0]
        return weights

    def effects(self, xs: Sequence[Node], ys: Sequence[Node]) -> Matrix:
        """Return each DAG's joint effect: cut the edges into the treatments, and sum the paths."""
        cut = np.array(self._weights)
        cut[:, :, self._places(xs)] = 0
        total = np.linalg.inv(np.eye(len(self.index)) - cut)
        return np.asarray(total[:, self._places(xs)][:, :, self._places(ys)], dtype=float)

    def adjusted(self, xs: Sequence[Node], ys: Sequence[Node], zs: Iterable[Node]) -> Matrix:
        """Return the treatments' coefficients when regressing on them and the covariates."""
        return self._slopes(self._places([*xs, *zs]), self._places(ys))[: len(xs)]

    def variance(self, xs: Sequence[Node], ys: Sequence[Node], zs: Iterable[Node]) -> Matrix:
        """Return the asymptotic variances of those coefficients."""
        causes, effects = self._places([*xs, *zs]), self._places(ys)
        explained = (self.covariance[causes][:, effects] * self._slopes(causes, effects)).sum(
            axis=0
        )
        precision = np.linalg.inv(self.covariance[causes][:, causes]).diagonal()[: len(xs)]
        return np.outer(precision, self.covariance.diagonal()[effects] - explained)

    def is_independent(self, xs: Iterable[Node], ys: Iterable[Node], zs: Iterable[Node]) -> bool:
        """Whether the regression of ``ys`` on ``xs`` and ``zs`` gives ``xs`` no weight."""
        causes = self._places(xs)
        slopes = self._slopes([*causes, *self._places(zs)], self._places(ys))
        return bool((np.abs(slopes[: len(causes)]) < _TOLERANCE).all())
