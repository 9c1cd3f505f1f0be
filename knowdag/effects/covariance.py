"""The second moments that linear estimates rest on, checked before use."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from knowdag.model.errors import InvalidInput
from knowdag.model.names import Node, listing, quote

Matrix = NDArray[np.float64]

_MOST_NODES_CHECKED_AT_ONCE = 2_000
_SYMMETRY_TOLERANCE = 1e-6
_SMALLEST_EIGENVALUE_RATIO = 1e-14
_FEWEST_ROWS = 3


class Covariance:
    """A covariance matrix, or the centred data from which its blocks are computed on demand."""

    def __init__(
        self, names: Sequence[Node], values: Matrix, sample_size: int | None, *, is_data: bool
    ) -> None:
        self.names = names
        self.sample_size = sample_size
        self._is_data = is_data
        if sample_size is not None:
            self.require_rows(_FEWEST_ROWS, "any estimate")
        self._values = self._centred(values) if is_data else self._symmetric(values)
        # With fewer rows than nodes the whole is singular, yet small regressions are sound.
        if not is_data and len(names) < min(sample_size or np.inf, _MOST_NODES_CHECKED_AT_ONCE):
            self.block(range(len(names)))

    def require_rows(self, needed: int, purpose: str) -> None:
        """Refuse if the sample is known to be too small."""
        if self.sample_size is not None and self.sample_size < needed:
            raise InvalidInput(
                f"too few rows: {purpose} needs at least {needed}, and there are {self.sample_size}"
            )

    def raw_block(self, nodes: Sequence[int]) -> Matrix:
        """Return the covariance of some nodes."""
        if not self._is_data:
            return self._values[np.ix_(nodes, nodes)]
        columns = self._values[:, list(nodes)]
        return columns.T @ columns / (len(columns) - 1)

    def block(self, nodes: Sequence[int]) -> Matrix:
        """Like ``raw_block``, but name the nodes at fault unless it is positive definite."""
        block = self.raw_block(nodes)
        if not np.isfinite(block).all():
            raise InvalidInput("the values are so large that their squares overflow; rescale them")
        scale = np.sqrt(block.diagonal())
        values, vectors = np.linalg.eigh(block / scale / scale[:, None])
        if values[0] > _SMALLEST_EIGENVALUE_RATIO * values[-1]:
            return block
        weights = np.abs(vectors[:, 0])
        involved = sorted(nodes[i] for i in np.flatnonzero(weights > 1e-4).tolist())
        at_fault = listing(self.names[node] for node in involved)
        if values[0] < -1e-9:
            raise InvalidInput(
                f"the covariance is not positive definite, in its entries for {at_fault}"
            )
        raise InvalidInput(f"the covariance is singular: {at_fault} are linearly dependent")

    def _centred(self, data: Matrix) -> Matrix:
        centred = data - data.mean(axis=0)
        constant = np.flatnonzero(
            (np.ptp(data, axis=0) == 0) | (np.abs(centred).max(axis=0) < 1e-150)
        )
        if len(constant):
            names = listing(self.names[column] for column in constant.tolist())
            raise InvalidInput(f"a constant column says nothing about effects: {names}")
        return np.asarray(centred)

    def _symmetric(self, matrix: Matrix) -> Matrix:
        if len(flat := np.flatnonzero(matrix.diagonal() <= 0)):
            names = listing(self.names[node] for node in flat.tolist())
            raise InvalidInput(f"the covariance is singular: no positive variance for {names}")
        scale = np.sqrt(matrix.diagonal())
        gap = np.abs(matrix - matrix.T) / scale / scale[:, None]
        a, b = divmod(int(gap.argmax()), len(gap))
        if gap[a, b] > _SYMMETRY_TOLERANCE:
            raise InvalidInput(
                f"the covariance is not symmetric: for {quote(self.names[a])} and "
                f"{quote(self.names[b])} it has both {matrix[a, b]:g} and {matrix[b, a]:g}"
            )
        return (matrix + matrix.T) / 2
