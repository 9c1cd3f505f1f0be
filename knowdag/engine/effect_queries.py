"""Identifiability, adjustment and parent sets (section 5 of the paper)."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import islice
from typing import Any

from knowdag.effects.adjustment import Adjustment, AdjustmentFailure
from knowdag.effects.identification import Identification, identify, obstacle
from knowdag.effects.paths import Adjacency, beyond_siblings, offending_path
from knowdag.engine.base import STEPS_PER_LISTED_ITEM, one_of, timed
from knowdag.engine.structure import StructureQueries
from knowdag.model.errors import InvalidInput, LimitExceeded, UnsupportedQuery
from knowdag.model.graph import Graph
from knowdag.model.names import Node, listing
from knowdag.model.ordered import in_fixed_order
from knowdag.model.solver import all_of
from knowdag.model.statements import Direct
from knowdag.polytime.parent_sets import parent_sets

ADJUSTMENT_KINDS = ("optimal", "minimal", "canonical")

Nodes = Any
"""One node, or a list or set of nodes."""


class EffectQueries(StructureQueries):
    """The paper shows that the MPDAG alone decides identifiability and adjustment."""

    @timed
    def is_identifiable(self, x: Nodes, y: Nodes) -> bool:
        """Whether all DAGs of the class agree on the effect of x on y. Linear time."""
        xs, ys = self._disjoint(x, y)
        return not offending_path(Adjacency(self._deciding_mpdag()), xs, ys)

    @timed
    def identify(self, x: Nodes, y: Nodes) -> Identification:
        """Return the formula for the effect of x on y, or the path that leaves it open."""
        xs, ys = self._disjoint(x, y)
        return identify(self._deciding_mpdag(), xs, ys)

    @timed
    def newly_identifiable(self) -> tuple[tuple[Node, Node], ...]:
        """Return the pairs (x, y) whose effect is identifiable only thanks to the knowledge."""
        now, before = Adjacency(self._deciding_mpdag()), Adjacency(self._with(())._mpdag)
        names = self._graph.nodes
        return tuple(
            (names[x], names[y])
            for x, siblings in enumerate(before.siblings)
            if siblings
            for y in sorted(beyond_siblings(before, x, [x]).keys() - beyond_siblings(now, x, [x]))
        )

    def is_adjustment_set(self, x: Nodes, y: Nodes, z: Nodes) -> bool:
        """Whether adjusting for z gives the effect of x on y in every DAG of the class."""
        return self.adjustment_failure(x, y, [] if z is None else z) is None

    @timed
    def adjustment_failure(self, x: Nodes, y: Nodes, z: Nodes = None) -> AdjustmentFailure | None:
        """Say why z is no adjustment set, or without z, why no set is. None if all is well."""
        if z is None:
            return self._adjustment(*self._disjoint(x, y)).obstacle()
        xs, ys, zs = self._disjoint(x, y, z)
        return self._adjustment(xs, ys).failure(zs)

    @timed
    def adjustment_set(self, x: Nodes, y: Nodes, kind: str = "optimal") -> frozenset[Node] | None:
        """Return an optimal, minimal or canonical adjustment set, or None if there is none.

        The empty set is a real answer, so test with ``is None``. Linear time.
        """
        one_of(kind, "kind", ADJUSTMENT_KINDS)
        adjustment = self._adjustment(*self._disjoint(x, y))
        return None if adjustment.obstacle() else self._graph._named(getattr(adjustment, kind)())

    @timed
    def forbidden_set(self, x: Nodes, y: Nodes) -> frozenset[Node]:
        """Return the nodes on or below a path that carries the effect, which is identifiable."""
        adjustment = self._adjustment(*self._disjoint(x, y))
        if adjustment.offending:
            why = obstacle(self._mpdag, adjustment.offending)
            raise UnsupportedQuery(f"no set adjusts, whatever nodes it avoids. {why}")
        return self._graph._named(adjustment.forbidden)

    @timed
    def parent_sets(self, x: Node) -> tuple[frozenset[Node], ...]:
        """Return every set that is x's parents in some DAG of the class, by the local rule."""
        return tuple(map(self._graph._named, self._parent_sets(self._graph._find(x))))

    def _parent_sets(self, x: int) -> list[list[int]]:
        self._require_consistent()
        fast = self._fast
        found = list(islice(parent_sets(fast.decomposition, x), self._most_cases + 1))
        self._require_few_cases(len(found), [x])
        if fast.choices and fast.essential.siblings[x]:
            found = [
                parents
                for parents in found
                if self._solver.core(fast.everything(), all_of(self._edges_at(x, parents))) is None
            ]
        return sorted(
            (sorted(fast.essential.parents[x] + p) for p in found), key=lambda p: (len(p), p)
        )

    def _edges_at(self, x: int, parents: Iterable[int]) -> list[Direct]:
        chosen = set(parents)
        siblings = self._fast.essential.siblings[x]
        return [Direct(other, x) if other in chosen else Direct(x, other) for other in siblings]

    @property
    def _most_cases(self) -> int:
        return max(1, self._budget // STEPS_PER_LISTED_ITEM)

    def _require_few_cases(self, cases: int, xs: Sequence[int]) -> None:
        if cases > self._most_cases:
            names = listing(self._graph.nodes[x] for x in xs)
            raise LimitExceeded(
                f"there are more than {self._most_cases:,} ways to choose the parents of {names}; "
                "add knowledge, or raise the budget"
            )

    def _deciding_mpdag(self) -> Graph:
        self._require_consistent()
        self._in_clauses("identifiability and adjustment")
        return self._mpdag

    @cached_property
    def _some_dag(self) -> Graph:
        self._require_consistent()
        found = self._fast.find(self._fast.everything())
        assert found is not None, "a consistent class has a DAG"
        return self._graph._dag(found)

    def _adjustment(self, xs: Sequence[int], ys: Sequence[int]) -> Adjustment:
        return Adjustment(self._deciding_mpdag(), self._some_dag, xs, ys)

    def _is_collection(self, nodes: Nodes) -> bool:
        """A tuple or frozenset is a collection unless it is itself a node."""
        if isinstance(nodes, (tuple, frozenset)):
            return nodes not in self._graph._index
        return isinstance(nodes, Iterable) and not isinstance(nodes, (str, bytes))

    def _disjoint(self, *arguments: Nodes) -> list[list[int]]:
        """Number the treatments, the outcomes and perhaps the covariates."""
        sets: list[list[int]] = []
        role: dict[int, str] = {}
        for nodes, name in zip(arguments, ("treatment", "outcome", "covariate"), strict=False):
            listed = in_fixed_order(nodes) if self._is_collection(nodes) else [nodes]
            sets.append([self._graph._find(node) for node in listed])
            if not sets[-1] and name != "covariate":
                raise InvalidInput(f"an effect needs at least one {name}")
            for node in sets[-1]:
                if node in role:
                    twice = listing([self._graph.nodes[node]])
                    raise InvalidInput(f"{twice} is given twice, as {role[node]} and as {name}")
                role[node] = name
        return sets
