"""The generalised adjustment criterion on one MAG (Perković et al. 2018), in linear time.

It holds exactly if the set adjusts in every DAG, with any hidden nodes, that has this MAG.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence

from knowdag.model.ancestral import canonical_dag, discriminating_path
from knowdag.model.mixed import Mixed
from knowdag.model.pdag import Edge
from knowdag.model.search import search
from knowdag.model.separation import FREE, GIVEN, GOAL, open_walks, roles_of


class MagAdjustment:
    """Adjustment for the effect of ``xs`` on ``ys``."""

    def __init__(self, mag: Mixed, xs: Sequence[int], ys: Sequence[int]) -> None:
        self.mag, self._xs, self._ys = mag, xs, ys
        self._parents = mag.parents()
        lead_to_y = search(ys, self._parents, avoid=set(xs))
        self._first_edges = [
            (x, child) for child in lead_to_y for x in self._parents[child] if x in xs
        ]
        self._back_doors = canonical_dag(mag, without=set(self._first_edges))

    def invisible_edge(self, unconfounded: Collection[int]) -> Edge | None:
        """Return a first edge of a proper causal path whose ends may share a hidden cause."""
        for x, child in self._first_edges:
            vouched_for = x in unconfounded or child in unconfounded
            if not vouched_for and not discriminating_path(self.mag.marks, x, child):
                return x, child
        return None

    def open_walk(self, zs: Collection[int]) -> list[int]:
        """Return a walk that starts no causal path, and whose colliders are its nodes in zs."""
        roles = roles_of(self._back_doors.size, FREE, (GIVEN, zs), (GOAL, self._ys))
        walk = open_walks(self._back_doors, self._xs, roles).path()
        return [node for node in walk if node < self.mag.size]

    def unblockable_walk(self, included: Sequence[int], barred: Collection[int]) -> list[int]:
        """Return the walk that the best set leaves open, if no set without ``barred`` adjusts.

        The best set is all the ancestors that may be used (van der Zander et al. 2019).
        """
        above = search([*self._xs, *self._ys, *included], self._parents)
        return self.open_walk([n for n in above if n not in barred])
