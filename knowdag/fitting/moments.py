"""The correlations that linear scores and tests rest on, checked before use."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from knowdag.model.errors import InvalidInput, LimitExceeded
from knowdag.model.names import Node, listing, quote
from knowdag.model.table import Table

Matrix = NDArray[np.float64]

_FEWEST_ROWS = 4
_MOST_COLUMNS = 5_000
_SYMMETRY_TOLERANCE = 1e-6
_SMALLEST_EIGENVALUE = -1e-10


class Moments(NamedTuple):
    """``columns`` places each node in ``correlation``: once, or once for each indicator."""

    correlation: Matrix
    log_variances: Matrix
    columns: dict[int, range]
    rows: int


def require_variation(table: Table) -> None:
    """Refuse a table that is too short, or has a constant column."""
    _require_rows(table.rows)
    if flat := [column.name for column in table.columns.values() if not np.ptp(column.values)]:
        raise InvalidInput(f"a constant column says nothing about the graph: {listing(flat)}")


def standardised(values: Matrix) -> tuple[Matrix, Matrix]:
    """Return columns of mean 0 and variance 1, and the logs of the variances that they had."""
    # Scaling first keeps the squares of huge and tiny numbers in range.
    largest = np.abs(values).max(axis=0)
    centred = values / largest
    centred -= centred.mean(axis=0)
    spread = centred.std(axis=0)
    return centred / spread, 2 * (np.log(largest) + np.log(spread))


def of_table(table: Table) -> Moments:
    """A column of categories counts as its indicators."""
    columns, width = {}, 0
    for node, column in table.columns.items():
        own = 1 if column.levels is None else len(column.levels) - 1
        columns[node], width = range(width, width + own), width + own
    if width > _MOST_COLUMNS:
        raise LimitExceeded(
            f"the data have {width:,} columns, counting each category; at most {_MOST_COLUMNS:,}"
        )
    values, log_variances = standardised(table.design(table.columns))
    return Moments(values.T @ values / table.rows, log_variances, columns, table.rows)


def of_covariance(
    matrix: Matrix, nodes: Sequence[int], names: Sequence[Node], rows: int
) -> Moments:
    """``matrix`` is the sample covariance of ``nodes``, and ``names`` are those of all nodes."""
    _require_rows(rows)
    if flat := [names[nodes[int(p)]] for p in np.flatnonzero(matrix.diagonal() <= 0)]:
        raise InvalidInput(f"the covariance has no positive variance for {listing(flat)}")
    scale = np.sqrt(matrix.diagonal())
    correlation = matrix / scale / scale[:, None]
    gap = np.abs(correlation - correlation.T)
    if gap.max() > _SYMMETRY_TOLERANCE:
        a, b = (quote(names[nodes[place]]) for place in divmod(int(gap.argmax()), len(gap)))
        raise InvalidInput(f"the covariance is not symmetric, for {a} and {b}")
    correlation = (correlation + correlation.T) / 2
    values, vectors = np.linalg.eigh(correlation)
    if values[0] < _SMALLEST_EIGENVALUE:
        at_fault = listing(names[nodes[int(p)]] for p in np.flatnonzero(abs(vectors[:, 0]) > 1e-4))
        raise InvalidInput(
            f"the covariance is not positive definite, in its entries for {at_fault}"
        )
    columns = {node: range(place, place + 1) for place, node in enumerate(nodes)}
    return Moments(correlation, np.log(matrix.diagonal() * (rows - 1) / rows), columns, rows)


def dependent_nodes(moments: Moments) -> list[int]:
    """Return the nodes of which one is an exact linear function of the others, if rows suffice."""
    if len(moments.correlation) >= moments.rows:
        return []
    values, vectors = np.linalg.eigh(moments.correlation)
    weights = np.abs(vectors[:, values < 1e-10]).sum(axis=1)
    return [node for node, own in moments.columns.items() if weights[own].max() > 1e-4]


def _require_rows(rows: int) -> None:
    if rows < _FEWEST_ROWS:
        raise InvalidInput(
            f"too few rows: at least {_FEWEST_ROWS} are needed, and there are {rows}"
        )
