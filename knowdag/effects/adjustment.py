"""The b-adjustment criterion (Perković, Kalisch and Maathuis 2017), and sets that meet it.

Once the effect is identifiable and a set avoids the forbidden nodes, it blocks the non-causal
paths in the MPDAG exactly if it does so in any one of its DAGs. So all is linear time.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

from knowdag.effects.identification import obstacle
from knowdag.effects.paths import (
    Adjacency,
    describe_path,
    offending_path,
    possible_ancestors,
    search,
    trace,
)
from knowdag.model.graph import Graph
from knowdag.model.names import Node, listing, quote


@dataclass(frozen=True)
class AdjustmentFailure:
    """Which condition of the b-adjustment criterion fails.

    1: the effect is not identifiable, and ``nodes`` is the offending path. 2: ``nodes`` are
    forbidden. 3: ``nodes`` is a non-causal path that stays open.
    """

    condition: int
    nodes: tuple[Node, ...]
    reason: str

    def __str__(self) -> str:
        return self.reason


class Adjustment:
    """Adjustment for the effect of ``xs`` on ``ys``, given the MPDAG and one of its DAGs."""

    def __init__(self, mpdag: Graph, dag: Graph, xs: Sequence[int], ys: Sequence[int]) -> None:
        self.mpdag, self.dag = mpdag, dag
        self.xs, self.ys = xs, ys
        self._in_mpdag, self._in_dag = Adjacency(mpdag), Adjacency(dag)
        self._treatments = set(xs)
        self.offending = offending_path(self._in_mpdag, xs, ys)

    @cached_property
    def causal(self) -> set[int]:
        """The nodes after the treatments on proper causal paths."""
        dag, treatments = self._in_dag, self._treatments
        below = search(self.xs, dag.children.__getitem__).keys()
        return below & search(self.ys, dag.parents.__getitem__, treatments).keys()

    @cached_property
    def forbidden(self) -> set[int]:
        """The possible descendants of those nodes, for an identifiable effect."""
        return set(search(sorted(self.causal), self._in_mpdag.onward))

    def failure(self, zs: Collection[int]) -> AdjustmentFailure | None:
        """Test a set against the criterion."""
        if self.offending:
            return self._failure(1, self.offending, obstacle(self.mpdag, self.offending))
        if inside := sorted(self.forbidden.intersection(zs)):
            names = listing(self.mpdag.nodes[node] for node in inside)
            reason = f"Forbidden, as on or below a path that carries the effect: {names}."
            return self._failure(2, inside, reason)
        if path := self._open_path(set(zs)):
            where = "" if self._is_directed(path) else " in a DAG of the class"
            reason = f"The non-causal path {describe_path(self.dag, path)}{where} stays open."
            return self._failure(3, path, reason)
        return None

    def obstacle(self) -> AdjustmentFailure | None:
        """Say why no set adjusts. If any set does, the permitted ancestors do."""
        failure = self.failure(self._ancestors - self.forbidden - {*self.xs, *self.ys})
        if failure is None or failure.condition == 1:
            return failure
        reason = f"No set adjusts for this effect. {failure.reason}"
        if len(self.xs) == len(self.ys) == 1:
            outcome, treatment = (quote(self.mpdag.nodes[n]) for n in (self.ys[0], self.xs[0]))
            reason = f"No set adjusts: {outcome} is a parent of {treatment}, so the effect is zero."
        return AdjustmentFailure(3, failure.nodes, reason)

    def canonical(self) -> set[int]:
        """The possible ancestors of treatments and outcomes that are not forbidden."""
        ends = [*self.xs, *self.ys]
        return possible_ancestors(self._in_mpdag, ends).difference(ends, self.forbidden)

    def minimal(self) -> set[int]:
        """A set with no node to spare, if any set adjusts (van der Zander et al. 2019)."""
        ancestors = self._ancestors
        chosen = ancestors - self.forbidden - {*self.xs, *self.ys}
        for starts in (self.xs, self.ys):
            chosen &= {state >> 1 for state in self._walks(starts, chosen, ancestors, ancestors)}
        return chosen

    def optimal(self) -> set[int]:
        """The set of least asymptotic variance (Henckel, Perković and Maathuis 2022).

        An outcome that no treatment causes has no such set; then a minimal one stands in.
        """
        if not self.causal.issuperset(self.ys):
            return self.minimal()
        parents = {parent for node in self.causal for parent in self._in_dag.parents[node]}
        return parents - self.forbidden - self._treatments

    @cached_property
    def _ancestors(self) -> set[int]:
        return set(search([*self.xs, *self.ys], self._parents))

    def _parents(self, node: int) -> list[int]:
        """Parents in the proper back-door graph, which lacks the first edges of causal paths."""
        parents = self._in_dag.parents[node]
        return [p for p in parents if p not in self._treatments] if node in self.causal else parents

    def _children(self, node: int) -> list[int]:
        children = self._in_dag.children[node]
        return (
            [c for c in children if c not in self.causal] if node in self._treatments else children
        )

    def _walks(
        self,
        starts: Sequence[int],
        blockers: Collection[int],
        open_colliders: Collection[int],
        within: Collection[int],
    ) -> dict[int, int]:
        """Search open walks. A state is twice the node, plus one if an arrowhead led to it."""

        def step(state: int) -> list[int]:
            node, by_arrowhead = divmod(state, 2)
            passes = node not in blockers
            up = self._parents(node) if (node in open_colliders if by_arrowhead else passes) else ()
            down = self._children(node) if passes else ()
            return [2 * parent for parent in up] + [2 * c + 1 for c in down if c in within]

        return search([2 * node for node in starts], step, {2 * node + 1 for node in starts})

    def _open_path(self, zs: set[int]) -> list[int]:
        """With colliders open above the set, a shortest open walk is a path."""
        everywhere = range(len(self.dag.nodes))
        reached = self._walks(self.xs, zs, search(zs, self._parents), everywhere)
        outcomes = set(self.ys)
        end = next((state for state in reached if state >> 1 in outcomes), None)
        return [] if end is None else [state >> 1 for state in trace(reached, end)]

    def _is_directed(self, path: list[int]) -> bool:
        siblings = self._in_mpdag.siblings
        return not any(path[place - 1] in siblings[path[place]] for place in range(1, len(path)))

    def _failure(self, condition: int, nodes: Sequence[int], reason: str) -> AdjustmentFailure:
        return AdjustmentFailure(condition, tuple(self.mpdag.nodes[n] for n in nodes), reason)
