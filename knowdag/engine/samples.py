"""Opening the data or the covariance that a statistical query is given."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from knowdag.model.arguments import whole_number
from knowdag.model.errors import InvalidInput
from knowdag.model.graph import Graph

if TYPE_CHECKING:
    from knowdag.fitting.moments import Moments
    from knowdag.formats.data import Covariances, Data


def open_sample(
    graph: Graph, data: Any, covariance: Any, sample_size: int | None, categorical: Any
) -> Data | Covariances:
    """Refuse arguments that do not go together, and open the one source."""
    from knowdag.formats.data import Covariances, Data

    if (data is None) == (covariance is None):
        raise InvalidInput("give either data or a covariance")
    if covariance is None:
        if sample_size is not None:
            raise InvalidInput("sample_size goes with a covariance; data has its own")
        return Data(data, graph, categorical, truth_is_categorical=True)
    if categorical is not None and not (hasattr(categorical, "__len__") and len(categorical) == 0):
        raise InvalidInput("categorical goes with data; a covariance has no categories")
    return Covariances(covariance, graph)


def checked_moments(
    source: Covariances, graph: Graph, nodes: Sequence[int], sample_size: int | None
) -> Moments:
    """Return the correlations of some nodes. Scores and tests both need the sample size."""
    from knowdag.fitting.moments import of_covariance

    rows = source.sample_size if sample_size is None else whole_number(sample_size, "sample_size")
    if rows is None:
        raise InvalidInput("a covariance needs its number of rows: sample_size= or --sample-size")
    return of_covariance(source.block(nodes), nodes, graph.nodes, rows)
