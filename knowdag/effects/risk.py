"""Effects on a binary outcome: risk differences, by standardising a logistic model."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from scipy.special import expit

from knowdag.effects.covariance import Matrix
from knowdag.effects.estimation import Estimate
from knowdag.model import deadline
from knowdag.model.errors import InvalidInput
from knowdag.model.names import listing, quote
from knowdag.model.optional import require
from knowdag.model.table import Column, Table

_LARGEST_RESIDUAL_OF_A_PERFECT_FIT = 1e-4


def risk_differences(table: Table, xs: Sequence[int], y: int, zs: Sequence[int]) -> Estimate:
    """Average, over the rows, the change in the fitted risk when a treatment is changed.

    The errors come from the influence function, so they count the sampling of the covariates.
    """
    raw = table.design([*xs, *zs])
    centre, scale = raw.mean(axis=0), raw.std(axis=0)

    def scaled(regressors: Matrix) -> Matrix:
        return np.column_stack([(regressors - centre) / scale, np.ones(table.rows)])

    design, outcome = scaled(raw), table.columns[y].values.astype(float)
    slopes = _fit(design, outcome)
    risk = expit(design @ slopes)
    if np.abs(outcome - risk).max() < _LARGEST_RESIDUAL_OF_A_PERFECT_FIT:
        names = listing(table.columns[node].name for node in (*xs, *zs))
        raise InvalidInput(
            f"{quote(table.columns[y].name)} is predicted perfectly by {names}, "
            "so no logistic model can be fitted"
        )
    inverse_information = np.linalg.pinv(design.T @ (design * (risk * (1 - risk))[:, None]))

    def predicted(places: slice, values: Any) -> tuple[Matrix, Matrix]:
        """Each row's risk under the change, and the gradient of their mean."""
        changed = raw.copy()
        changed[:, places] = values
        changed = scaled(changed)
        risks = expit(changed @ slopes)
        return risks, changed.T @ (risks * (1 - risks)) / table.rows

    effects, errors, start = [], [], 0
    for x in xs:
        column = table.columns[x]
        places = slice(start, start := start + column.design().shape[1])
        for before, after, units in _changes(column):
            deadline.check()
            (old, old_slope), (new, new_slope) = predicted(places, before), predicted(places, after)
            change = new - old
            through_fit = design @ inverse_information @ (new_slope - old_slope) * (outcome - risk)
            influence = (change - change.mean()) / table.rows + through_fit
            effects.append(float(change.mean() / units))
            errors.append(float(np.linalg.norm(influence) / units))
    return Estimate(effects, errors, table.rows - design.shape[1])


def _changes(treatment: Column) -> Iterator[tuple[Any, Any, float]]:
    """Yield the treatment's regressors before and after each change, and the change's size."""
    if treatment.levels is not None:
        for indicators in np.eye(len(treatment.levels) - 1):
            yield 0, indicators, 1
    elif len(values := np.unique(treatment.values)) == 2:
        # One unit more than the higher of two values would be no state of the treatment.
        yield values[0], values[1], values[1] - values[0]
    else:
        yield treatment.design(), treatment.design() + 1, 1


def _fit(design: Matrix, outcome: Matrix) -> Matrix:
    models = require(
        "statsmodels.genmod.generalized_linear_model", "a binary outcome", "statsmodels", "stats"
    )
    with warnings.catch_warnings():
        # A perfect fit is refused above. A category with one outcome only leaves the risks sound.
        warnings.simplefilter("ignore")
        fit = models.GLM(outcome, design, family=models.families.Binomial()).fit()
    return np.asarray(fit.params)
