"""Counting, listing, ranking and sampling the DAGs of a class."""

from __future__ import annotations

import random
from collections.abc import Iterator
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from knowdag.engine.base import STEPS_PER_LISTED_ITEM, ClassBase, Knowledge, timed, whole_number
from knowdag.model.errors import InvalidInput, LimitExceeded, OutOfRange
from knowdag.model.graph import Graph
from knowdag.model.names import listing
from knowdag.polytime.budget import OutOfBudget

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

_MOST_SAMPLE_BYTES = 1 << 31
_BYTES_PER_DAG = 100
_CAUSES = {
    "clique": "the knowledge ties together too many nodes of the clique {}",
    "component": "the component of {} is so large that its partial counts fill too much memory",
    "formula": "the Boolean formulas tie together too many edges",
}


class EnumerationQueries(ClassBase):
    """``dag_at`` and ``dag_batches`` number the DAGs alike, on every back end."""

    @property
    def edges(self) -> tuple[tuple[Any, Any], ...]:
        """The graph's undirected edges, in the order of the columns of ``dag_batches``."""
        return tuple(self._graph.undirected)

    @timed
    def count(self, *, budget: int | None = None) -> int:
        """Return the exact number of DAGs, or raise ``LimitExceeded`` past ``budget`` steps.

        Polynomial time unless the knowledge ties together many nodes of one clique.
        """
        budget = self._budget if budget is None else whole_number(budget, "budget", 1)
        if self._solver is not self._fast:
            return self._solver.count(max(1, budget // STEPS_PER_LISTED_ITEM))
        return self._count(budget)

    @timed
    def share(self, knowledge: Knowledge) -> Fraction:
        """Return the exact fraction of the class's DAGs in which this holds."""
        narrower = self.add(knowledge)
        self._require_consistent()
        return Fraction(narrower.count(), self.count())

    def dags(self) -> Iterator[Graph]:
        """Yield each DAG once, lazily, with polynomial delay even where counting is too hard.

        The order is the same on every run. It is that of ``dag_at`` unless counting is slow or
        an oracle answers.
        """
        with self._deadline.running():
            orientations = self._solver.orientations()
        return self._graph._dags(self._each_timed(orientations))

    @timed
    def dag_at(self, index: int) -> Graph:
        """Return the DAG with this index, from 0; a negative index counts from the end."""
        if not hasattr(index, "__index__"):
            raise InvalidInput(f"an index must be a whole number, not {index!r}")
        self._require_consistent()
        total = self._count(self._budget)
        if not -total <= int(index) < total:
            raise OutOfRange("the index must be less than count(), and at least -count()")
        return self._graph._dag(next(self._fast.ranking.at([int(index) % total])))

    @timed
    def dag_batches(
        self, size: int = 65536, start: int = 0, stop: int | None = None
    ) -> Iterator[NDArray[np.bool_]]:
        """Yield the DAGs from ``start`` to ``stop`` as Boolean arrays, a row for each.

        Column j is true where ``edges[j] = (a, b)`` runs a -> b. A batch has ``size`` rows,
        unless it is the last or would pass 256 MB.
        """
        size, start = whole_number(size, "size", 1), whole_number(start, "start")
        total = self._count(self._budget)
        stop = total if stop is None else min(total, whole_number(stop, "stop"))
        return self._fast.ranking.batches(size, start, stop) if start < stop else iter(())

    @timed
    def sample(self, n: int, seed: int = 0) -> list[Graph]:
        """Draw n DAGs, independently and exactly uniformly. A seed always gives the same ones."""
        n = whole_number(n, "n")
        if n * (len(self._graph._pdag.lines) + _BYTES_PER_DAG) > _MOST_SAMPLE_BYTES:
            raise LimitExceeded("so many DAGs would fill over 2 GB; draw them in several calls")
        return list(self._samples(n, seed))

    def _samples(self, n: int, seed: int) -> Iterator[Graph]:
        rng = random.Random(whole_number(seed, "seed"))
        self._require_consistent()
        total = self._count(self._budget)
        return self._graph._dags(self._fast.ranking.at(rng.randrange(total) for _ in range(n)))

    def _count(self, budget: int) -> int:
        try:
            return self._fast.count(budget)
        except OutOfBudget as stop:
            cause = _CAUSES[stop.kind].format(listing(self._graph._named(stop.nodes)))
            raise LimitExceeded(
                f"counting stopped at its budget of {budget:,} steps: {cause}. "
                "Raise the budget, or list the DAGs, which needs no count."
            ) from None
