"""Linear estimates of total effects, with standard errors by the delta method.

Variables are given as their places in a ``Covariance``.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from knowdag.effects.covariance import Covariance, Matrix
from knowdag.model import deadline
from knowdag.model.names import listing


class Estimate(NamedTuple):
    """The effects of the treatments on one outcome."""

    effects: list[float]
    errors: list[float] | None
    degrees_of_freedom: int


class _Regression(NamedTuple):
    """A coefficient; its change with the covariance S is ``left @ dS @ right``."""

    coefficient: float
    left: dict[int, float]
    right: dict[int, float]


def _regress(moments: Covariance, y: int, x: int, others: Sequence[int]) -> _Regression:
    deadline.check()
    if y in others:
        return _Regression(0.0, {}, {})
    regressors = [x, *others]
    if moments.sample_size is not None:
        names = listing(moments.names[node] for node in regressors)
        moments.require_rows(len(regressors) + 2, f"the regression on {names}")
    block = moments.block([*regressors, y])
    sides = np.column_stack([block[:-1, -1], np.eye(len(regressors))[0]])
    slopes, left = np.linalg.solve(block[:-1, :-1], sides).T.tolist()
    right = {y: 1.0, **{node: -slope for node, slope in zip(regressors, slopes, strict=True)}}
    return _Regression(slopes[0], dict(zip(regressors, left, strict=True)), right)


def by_adjustment(moments: Covariance, xs: Sequence[int], y: int, zs: Sequence[int]) -> Estimate:
    """Regress the outcome on the treatments and an adjustment set."""
    fits = [_regress(moments, y, x, [*(other for other in xs if other != x), *zs]) for x in xs]
    errors, degrees = _errors(moments, [[(1.0, fit)] for fit in fits])
    return Estimate([fit.coefficient for fit in fits], errors, degrees)


def by_parents(
    moments: Covariance, xs: Sequence[int], y: int, parents: Sequence[Sequence[int]]
) -> Estimate:
    """Work out a joint effect from single ones, each adjusted for its treatment's parents.

    Splitting the paths from x to y at their last treatment gives the single effects on y as the
    matrix of effects among the treatments times the joint effect (Nandy et al. 2017).
    """
    pairs = list(zip(xs, parents, strict=True))
    on_y = [_regress(moments, y, x, own) for x, own in pairs]
    itself = _Regression(1.0, {}, {})
    among = [[itself if z == x else _regress(moments, z, x, own) for z in xs] for x, own in pairs]
    inverse = np.linalg.inv([[fit.coefficient for fit in row] for row in among])
    effects = (inverse @ [fit.coefficient for fit in on_y]).tolist()
    changes = [
        [(1.0, fit), *((-effect, inner) for effect, inner in zip(effects, row, strict=True))]
        for fit, row in zip(on_y, among, strict=True)
    ]
    gradients = [
        [
            (w * scale, fit)
            for w, change in zip(weights, changes, strict=True)
            for scale, fit in change
        ]
        for weights in inverse.tolist()
    ]
    errors, degrees = _errors(moments, gradients)
    return Estimate(effects, errors, degrees)


def _errors(
    moments: Covariance, gradients: Sequence[Sequence[tuple[float, _Regression]]]
) -> tuple[list[float] | None, int]:
    """For Gaussian data. With one regression this is the usual least-squares error."""
    if moments.sample_size is None:
        return None, 1
    fits = [fit for gradient in gradients for _, fit in gradient]
    degrees = moments.sample_size - 1 - max(len(fit.left) for fit in fits)
    nodes = sorted({node for fit in fits for node in fit.right})
    block = moments.raw_block(nodes)

    def vector(entries: dict[int, float]) -> Matrix:
        return np.array([entries.get(node, 0.0) for node in nodes])

    errors = []
    for gradient in gradients:
        deadline.check()
        slope = sum(weight * np.outer(vector(f.left), vector(f.right)) for weight, f in gradient)
        half = (slope + np.transpose(slope)) @ block
        errors.append(math.sqrt(max(0.0, float((half * half.T).sum()) / 2 / degrees)))
    return errors, degrees


def t_multiplier(confidence: float, degrees: int) -> float:
    """Return the t with P(|T| < t) = confidence, for Student's T."""
    from scipy.special import stdtrit

    return float(stdtrit(degrees, (1 + confidence) / 2))
