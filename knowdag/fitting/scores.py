"""BIC as the log-likelihood, less ``penalty`` times log(rows) / 2 for each parameter."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from knowdag.fitting.masks import members
from knowdag.fitting.moments import Moments
from knowdag.fitting.parents import Score
from knowdag.model import deadline
from knowdag.model.table import Table

# This keeps the score finite where one column is an exact function of others.
_RIDGE = 1e-9
_MOST_PARAMETERS = 1e12


class GaussianBic(Score):
    """Linear regressions with Gaussian noise. With categories as their indicators, this is the
    degenerate Gaussian score of Andrews, Ramsey and Cooper (2019). Equivalent DAGs score alike."""

    batched = True

    def __init__(self, moments: Moments, penalty: float) -> None:
        self._matrix = moments.correlation + _RIDGE * np.eye(len(moments.correlation))
        self._columns = [moments.columns[node] for node in range(len(moments.columns))]
        self._firsts = self._matrix.take([own[0] for own in self._columns], 1)
        self._wide = [node for node, own in enumerate(self._columns) if len(own) > 1]
        self._rows = moments.rows
        self._price = penalty * math.log(moments.rows) / 2
        entropy = moments.log_variances + math.log(2 * math.pi) + 1
        self._constants = [float(entropy[own].sum()) for own in self._columns]

    def local(self, node: int, parents: int) -> float:
        given, own = self._places(parents), self._columns[node]
        pivots = self._factor([*given, *own]).diagonal()[len(given) :].tolist()
        fit = -self._rows * (sum(map(math.log, pivots)) + self._constants[node] / 2)
        return fit - self._price * len(own) * (len(given) + (len(own) + 3) / 2)

    def gains(self, node: int, parents: int, others: Sequence[int]) -> list[float]:
        return list(self._all_gains(node, parents)[list(others)].tolist())

    def improvers(self, node: int, parents: int, others: int) -> list[tuple[float, int]]:
        gains = self._all_gains(node, parents)
        [places] = (gains > 0).nonzero()
        pairs = zip(gains[places].tolist(), places.tolist(), strict=True)
        return [(gain, other) for gain, other in pairs if others >> other & 1]

    def _all_gains(self, node: int, parents: int) -> NDArray[Any]:
        """One factorisation gives every other column's variance, without and with the node."""
        given, own = self._places(parents), self._columns[node]
        family = [*given, *own]
        # With few rows, ever more parents would at last fit the noise exactly.
        if 2 * len(family) > self._rows:
            return np.full(len(self._columns), -self._price)
        squares = (np.linalg.inv(self._factor(family)) @ self._firsts.take(family, 0)) ** 2
        without = np.maximum(1 + _RIDGE - squares[: len(given)].sum(axis=0), _RIDGE)
        with_node = np.maximum(without - squares[len(given) :].sum(axis=0), _RIDGE)
        gains: NDArray[Any] = self._rows / 2 * np.log(without / with_node) - self._price * len(own)
        if wide := [other for other in self._wide if other != node and not parents >> other & 1]:
            gains[wide] = super().gains(node, parents, wide)
        return gains

    def _places(self, nodes: int) -> list[int]:
        return [place for node in members(nodes) for place in self._columns[node]]

    def _factor(self, places: list[int]) -> NDArray[Any]:
        return np.linalg.cholesky(self._matrix.take(places, 0).take(places, 1))


class CategoricalBic(Score):
    """A table of probabilities for each node, given each combination of its parents' levels."""

    def __init__(self, table: Table, penalty: float) -> None:
        columns = [table.columns[node] for node in range(len(table.columns))]
        self._codes = [column.values for column in columns]
        self._levels = [len(column.levels or ()) for column in columns]
        self._rows = table.rows
        self._price = penalty * math.log(table.rows) / 2
        counts = np.arange(table.rows + 1)
        self._n_log_n = counts * np.log(np.maximum(counts, 1))
        self._sums: dict[int, float] = {}

    def local(self, node: int, parents: int) -> float:
        fit = self._sum(parents | 1 << node) - self._sum(parents)
        return fit - self._price * self._parameters(node, parents)

    def gains(self, node: int, parents: int, others: Sequence[int]) -> list[float]:
        """The combinations of the parents are numbered once for all the others."""
        family = parents | 1 << node
        for nodes in (parents, family):
            if new := [other for other in others if nodes | 1 << other not in self._sums]:
                cells, count = self._cells(nodes)
                for other in new:
                    deadline.check()
                    joint, _ = self._joined(cells, count, other)
                    self._sums[nodes | 1 << other] = self._n_log_n[np.bincount(joint)].sum().item()
        base, sums = self.local(node, parents), self._sums
        price = self._price * self._parameters(node, parents)
        return [
            sums[family | 1 << other]
            - sums[parents | 1 << other]
            - price * self._levels[other]
            - base
            for other in others
        ]

    def _parameters(self, node: int, parents: int) -> float:
        combinations = math.prod(self._levels[parent] for parent in members(parents))
        return min((self._levels[node] - 1) * combinations, _MOST_PARAMETERS)

    def _sum(self, nodes: int) -> float:
        """The sum of n log n over the counts of these nodes' combinations."""
        if nodes not in self._sums:
            self._sums[nodes] = self._n_log_n[np.bincount(self._cells(nodes)[0])].sum().item()
        return self._sums[nodes]

    def _cells(self, nodes: int) -> tuple[NDArray[Any], int]:
        cells, count = np.zeros(self._rows, int), 1
        for node in members(nodes):
            cells, count = self._joined(cells, count, node)
        return cells, count

    def _joined(self, cells: NDArray[Any], count: int, node: int) -> tuple[NDArray[Any], int]:
        cells, count = cells * self._levels[node] + self._codes[node], count * self._levels[node]
        if count <= 8 * self._rows:
            return cells, count
        occurring, cells = np.unique(cells, return_inverse=True)
        return cells, len(occurring)
