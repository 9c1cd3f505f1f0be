"""The columns that some estimates use, and the estimator for each kind of variable."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from knowdag.effects import estimation
from knowdag.effects.covariance import Covariance, Matrix
from knowdag.effects.estimation import Estimate
from knowdag.model.errors import InvalidInput, UnsupportedQuery
from knowdag.model.names import Node, listing, quote
from knowdag.model.table import Column, Table

_MOST_LEVELS = 1_000


class Sample:
    """``places`` are each node's regressors in ``moments``: several, for a category."""

    def __init__(
        self, moments: Covariance, places: dict[int, list[int]], table: Table | None = None
    ) -> None:
        self.moments, self.places, self.table = moments, places, table

    @staticmethod
    def of_covariance(
        nodes: Sequence[int], names: Sequence[Node], matrix: Matrix, size: int | None
    ) -> Sample:
        """Take the covariance of some nodes."""
        moments = Covariance([names[node] for node in nodes], matrix, size, is_data=False)
        return Sample(moments, {node: [place] for place, node in enumerate(nodes)})

    @staticmethod
    def of_table(table: Table) -> Sample:
        """Take complete columns, with an indicator for each level of a category but the first."""
        names: list[Node] = []
        places = {}
        for node, column in table.columns.items():
            own = _regressor_names(column, table.rows)
            places[node] = list(range(len(names), len(names) + len(own)))
            names += own
        moments = Covariance(names, table.design(table.columns), table.rows, is_data=True)
        return Sample(moments, places, table)

    def by_adjustment(self, xs: Sequence[int], y: int, zs: Sequence[int]) -> Estimate:
        """Return an effect for each regressor of the treatments."""
        causes, covariates = self._regressors(xs), self._regressors(zs)
        if self.table is None or (levels := self.table.columns[y].levels) is None:
            return estimation.by_adjustment(self.moments, causes, self.places[y][0], covariates)
        if len(levels) > 2:
            raise UnsupportedQuery(
                f"the outcome {quote(self.table.columns[y].name)} has {len(levels)} categories "
                f"({listing(levels)}), and knowdag takes two at most; recode it as one against "
                "the rest"
            )
        from knowdag.effects.risk import risk_differences

        self.moments.require_rows(len(causes) + len(covariates) + 2, "the logistic model")
        self.moments.block([*causes, *covariates])
        return risk_differences(self.table, xs, y, zs)

    def by_parents(self, xs: Sequence[int], y: int, parents: Sequence[Sequence[int]]) -> Estimate:
        """Return a joint effect of numbers on a number, for which no one set need adjust."""
        own = [self._regressors(nodes) for nodes in parents]
        return estimation.by_parents(self.moments, self._regressors(xs), self.places[y][0], own)

    def _regressors(self, nodes: Sequence[int]) -> list[int]:
        return [place for node in nodes for place in self.places[node]]


def _regressor_names(column: Column, rows: int) -> list[Any]:
    if column.levels is None or not rows:
        return [column.name]
    name, count = quote(column.name), len(column.levels)
    if count == 1:
        raise InvalidInput(f"a constant column says nothing about effects: {name}")
    if count > min(_MOST_LEVELS, rows - 2):
        raise InvalidInput(
            f"the column {name} has {count:,} categories in {rows:,} rows, too many to estimate; "
            "group them"
        )
    return [f"{column.name}={level}" for level in column.levels[1:]]
