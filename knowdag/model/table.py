"""Observations as the statistical code sees them: complete columns, found by node number."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from knowdag.model.names import Node

if TYPE_CHECKING:
    from numpy.typing import NDArray


class Column(NamedTuple):
    """Finite floats; or, where there are ``levels``, each row's place among them, as integers.

    Every level occurs. They are in a categorical type's own order, else sorted.
    """

    name: Node
    values: NDArray[Any]
    levels: tuple[Any, ...] | None = None

    def design(self) -> NDArray[Any]:
        """Return its regressors: the numbers, or an indicator for each level but the first."""
        import numpy as np

        if self.levels is None:
            return self.values[:, None]
        return np.asarray(self.values[:, None] == np.arange(1, len(self.levels)), dtype=float)


class Table(NamedTuple):
    """Some nodes' ``columns``, of ``rows`` rows each, after ``dropped`` incomplete ones went.

    ``notes`` are sentences for the user: the rows dropped, and numbers that may be categories.
    """

    columns: Mapping[int, Column]
    rows: int
    dropped: int = 0
    notes: tuple[str, ...] = ()

    def design(self, nodes: Iterable[int]) -> NDArray[Any]:
        """Return the regressors of some nodes side by side, with no intercept."""
        import numpy as np

        return np.hstack([np.empty((self.rows, 0)), *(self.columns[n].design() for n in nodes)])
