"""Tests of conditional independence, for numbers, for categories and for both."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, special

from knowdag.fitting import moments
from knowdag.fitting.implied import Independences
from knowdag.fitting.moments import Matrix, Moments
from knowdag.model import deadline
from knowdag.model.caching import cached_property
from knowdag.model.table import Table

# A column with less than this share of its variance left is a function of the given ones.
_NOTHING_LEFT = 1e-10
_ROWS_FOR_EACH_PARAMETER = 30
_MOST_PARAMETERS = 300
_MOST_NEWTON_STEPS = 50
_FEWEST_BENDS, _MOST_BENDS = 3, 15


class Verdict(NamedTuple):
    """``p_value`` is None where the data cannot tell: too few rows, or nothing left to vary."""

    method: str
    size: float = 0.0
    p_value: float | None = None


def partial_correlations(found: Moments, group: Independences) -> list[Verdict]:
    """Student's t test, which is exact where the node is linear in the rest, with normal noise."""
    [own], given, others = (
        [found.columns[node][0] for node in nodes]
        for nodes in ([group.node], group.given, group.others)
    )
    values, vectors = np.linalg.eigh(found.correlation[np.ix_(given, given)])
    kept = values > _NOTHING_LEFT
    whitening = (vectors[:, kept] / np.sqrt(values[kept])).T
    loadings = whitening @ found.correlation[np.ix_(given, [own, *others])]
    variances = 1 - (loadings**2).sum(axis=0)
    degrees = found.rows - 2 - int(kept.sum())
    usable = (variances[1:] > _NOTHING_LEFT) & (variances[0] > _NOTHING_LEFT) & (degrees > 0)
    covariances = found.correlation[own, others] - loadings[:, 0] @ loadings[:, 1:]
    sizes = np.clip(covariances / np.sqrt(np.where(usable, variances[0] * variances[1:], 1)), -1, 1)
    p_values = special.betainc(max(degrees, 1) / 2, 0.5, 1 - sizes**2)
    return [
        Verdict("partial correlation", *((size, p_value) if can_tell else ()))
        for size, p_value, can_tell in zip(
            sizes.tolist(), p_values.tolist(), usable.tolist(), strict=True
        )
    ]


class TableTests:
    """Picks each test by the kinds of its columns. With ``nonlinear``, given numbers may act
    through any curve, which a broken line stands in for."""

    def __init__(self, table: Table, *, nonlinear: bool) -> None:
        self._table, self._nonlinear = table, nonlinear
        self._numbers = {n: column for n, column in table.columns.items() if column.levels is None}

    @cached_property
    def _moments(self) -> Moments:
        return moments.of_table(Table(self._numbers, self._table.rows))

    def verdicts(self, group: Independences) -> Iterator[tuple[int, Verdict]]:
        """Test the node against each of the others."""
        node, given, others = group
        if self._numbers.keys() >= {node, *given} and not (self._nonlinear and given):
            if plain := [other for other in others if other in self._numbers]:
                found = partial_correlations(self._moments, Independences(node, given, plain))
                yield from zip(plain, found, strict=True)
            others = [other for other in others if other not in self._numbers]
        elif self._numbers.keys().isdisjoint([node, *given]):
            strata = self._strata(given)
            for other in others:
                if other not in self._numbers:
                    deadline.check()
                    columns = self._table.columns
                    yield other, _stratified(columns[other].values, columns[node].values, strata)
            others = [other for other in others if other in self._numbers]
        if others:
            outcome = self._table.columns[node].design()
            kind = _Linear if node in self._numbers else _Logistic
            basis = _basis(self._design(given, outcome.shape[1]))
            model = kind(basis, self._standardised([node]) if kind is _Linear else outcome)
            for other in others:
                deadline.check()
                own = self._standardised([other])
                added = _basis(own - basis @ (basis.T @ own))
                signed = {node, other} <= self._numbers.keys()
                yield other, model.test(added, own if signed else None)

    def _standardised(self, nodes: Sequence[int]) -> Matrix:
        return moments.standardised(self._table.design(nodes))[0]

    def _strata(self, nodes: Sequence[int]) -> NDArray[Any]:
        strata = np.zeros(self._table.rows, int)
        for node in nodes:
            strata = _pairs(strata, self._table.columns[node].values)[2]
        return strata

    def _design(self, given: Sequence[int], outcomes: int) -> Matrix:
        """Each combination of categories gets its own intercept and slopes, if rows suffice."""
        rows = self._table.rows
        slopes = self._standardised([node for node in given if node in self._numbers])
        strata = self._strata([node for node in given if node not in self._numbers])
        count = int(strata.max()) + 1
        most = min(rows / _ROWS_FOR_EACH_PARAMETER, _MOST_PARAMETERS) / outcomes
        bends = self._bends(slopes, most) if self._nonlinear else slopes[:, :0]
        if count > most:
            return np.hstack([np.ones((rows, 1)), self._standardised(given), bends])
        intercepts = np.equal.outer(strata, np.arange(count)).astype(float)
        if count * (1 + slopes.shape[1]) <= most:
            slopes = (intercepts[:, :, None] * slopes[:, None, :]).reshape(rows, -1)
        return np.hstack([intercepts, slopes, bends])

    def _bends(self, columns: Matrix, most: float) -> Matrix:
        """A hinge at each of some evenly spaced quantiles of each column."""
        count = int(np.clip(most / max(1, columns.shape[1]), _FEWEST_BENDS, _MOST_BENDS))
        knots = np.quantile(columns, np.linspace(0, 1, count + 2)[1:-1], axis=0)
        return np.hstack([np.maximum(columns - row, 0) for row in knots])


def _basis(columns: Matrix) -> Matrix:
    """Return orthonormal columns with the same span, where a column's length is about sqrt(n)."""
    left, lengths, _ = np.linalg.svd(columns, full_matrices=False)
    return np.asarray(left[:, lengths**2 > _NOTHING_LEFT * len(columns)])


def _stratified(xs: NDArray[Any], ys: NDArray[Any], strata: NDArray[Any]) -> Verdict:
    """Sum a chi-squared statistic over the strata, counting only the levels that occur in each.

    Pearson's is too large where a tiny cell is hit, and G is too large where many cells are
    small. So each stratum gives the smaller, and Pearson's is scaled to its exact mean.
    """
    x_strata, _, x_place, x_counts = _pairs(strata, xs)
    y_strata, _, y_place, y_counts = _pairs(strata, ys)
    x_cell, y_cell, _, seen = _pairs(x_place, y_place)
    sizes, stratum = np.bincount(strata), x_strata[x_cell]
    ratio = seen * sizes[stratum] / (x_counts[x_cell] * y_counts[y_cell])
    pearson = (np.bincount(stratum, seen * ratio) - sizes) * (1 - 1 / sizes)
    g = 2 * np.bincount(stratum, seen * np.log(ratio))
    x_free, y_free = np.bincount(x_strata) - 1, np.bincount(y_strata) - 1
    if not (degrees := int(x_free @ y_free)):
        return Verdict("chi-squared")
    statistic = max(0.0, float(np.minimum(pearson, g).sum()))
    # Cramér's V, less what chance alone gives.
    size = math.sqrt(max(0.0, pearson.sum() - degrees) / (sizes @ np.minimum(x_free, y_free)))
    return Verdict("chi-squared", size, float(special.chdtrc(degrees, statistic)))


def _pairs(first: NDArray[Any], second: NDArray[Any]) -> tuple[NDArray[Any], ...]:
    """Return the two halves of each pair of codes that occurs, each row's pair, and the counts."""
    width = int(second.max()) + 1
    joint = first * width + second
    if joint.max() > 4 * len(joint):
        keys, place, counts = np.unique(joint, return_inverse=True, return_counts=True)
    else:
        dense = np.bincount(joint)
        keys, place, counts = (
            np.flatnonzero(dense),
            (np.cumsum(dense > 0) - 1)[joint],
            dense[dense > 0],
        )
    return keys // width, keys % width, place, counts


class _Linear:
    """The F test, or a score test that allows unequal variances, whichever says less."""

    def __init__(self, basis: Matrix, outcome: Matrix) -> None:
        self._left = (outcome - basis @ (basis.T @ outcome))[:, 0]
        self._degrees = len(basis) - basis.shape[1]

    def test(self, added: Matrix, sign_from: Matrix | None) -> Verdict:
        left, count = self._left, added.shape[1]
        total = float(left @ left)
        if not 0 < count < self._degrees or total < _NOTHING_LEFT * len(left):
            return Verdict("linear regression")
        slopes = added.T @ left
        share = min(1.0, float(slopes @ slopes) / total)
        classical = special.betainc((self._degrees - count) / 2, count / 2, 1 - share)
        products = added * left[:, None]
        score = slopes @ np.linalg.lstsq(products.T @ products, slopes, rcond=None)[0]
        sign = 1.0 if sign_from is None else float(sign_from[:, 0] @ left)
        p_value = float(max(classical, special.chdtrc(count, max(0.0, score))))
        return Verdict("linear regression", math.copysign(math.sqrt(share), sign), p_value)


class _Logistic:
    """The likelihood ratio of multinomial logistic regressions, with and without some columns."""

    def __init__(self, basis: Matrix, indicators: Matrix) -> None:
        self._basis, self._indicators = basis, indicators
        self._weights = np.zeros((basis.shape[1], indicators.shape[1]))
        self._likelihood = -math.inf
        if self._affordable(self._weights.size):
            self._weights, self._likelihood = self._fit(basis, self._weights)

    def _affordable(self, parameters: int) -> bool:
        """With fewer than ten rows for each parameter, the ratio is not near chi-squared."""
        return parameters <= min(len(self._basis) / 10, 2 * _MOST_PARAMETERS)

    def test(self, added: Matrix, _: Matrix | None) -> Verdict:
        rows, levels = self._indicators.shape
        degrees = added.shape[1] * levels
        if not degrees or not self._affordable(self._weights.size + degrees):
            return Verdict("logistic regression")
        start = np.vstack([self._weights, np.zeros((added.shape[1], levels))])
        likelihood = self._fit(np.hstack([self._basis, added]), start)[1]
        statistic = max(0.0, 2 * (likelihood - self._likelihood))
        # The ratio runs high in small samples, by about this factor.
        corrected = statistic * (1 - 2 * start.size / rows)
        size = math.sqrt(1 - math.exp(-statistic / rows))
        return Verdict("logistic regression", size, float(special.chdtrc(degrees, corrected)))

    def _evaluated(self, design: Matrix, weights: Matrix) -> tuple[float, Matrix]:
        odds = design @ weights
        total = np.logaddexp.reduce(odds, axis=1, initial=0.0)
        return float((odds * self._indicators).sum() - total.sum()), np.exp(odds - total[:, None])

    def _fit(self, design: Matrix, weights: Matrix) -> tuple[Matrix, float]:
        """Newton's method, with halved steps. The likelihood settles even where weights do not."""
        likelihood, chances = self._evaluated(design, weights)
        for _ in range(_MOST_NEWTON_STEPS):
            deadline.check()
            slope = (design.T @ (self._indicators - chances)).T.ravel()
            scaled = [design * chance[:, None] for chance in chances.T]
            stacked = np.hstack(scaled)
            curvature = linalg.block_diag(*(design.T @ s for s in scaled)) - stacked.T @ stacked
            step = np.linalg.solve(curvature + 1e-10 * np.eye(len(slope)), slope)
            if step @ slope < 1e-7:
                break
            for halvings in range(30):
                trial = weights + step.reshape(-1, len(weights)).T / 2**halvings
                if (found := self._evaluated(design, trial))[0] > likelihood:
                    weights, (likelihood, chances) = trial, found
                    break
            else:
                break
        return weights, likelihood
