"""The b-adjustment criterion (Perković, Kalisch and Maathuis 2017), and sets that meet it.

Once the effect is identifiable and a set avoids the forbidden nodes, it blocks the non-causal
paths in the MPDAG exactly if it does so in any one of its DAGs. So the sets are the separators
of one DAG's proper back-door graph, and each question takes linear time.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from knowdag.effects.paths import (
    Adjacency,
    describe_path,
    offending_path,
    possible_ancestors,
    why_open,
)
from knowdag.effects.separators import Separators
from knowdag.model.caching import cached_property
from knowdag.model.display import Report
from knowdag.model.flat import Edges, edges_of, ints
from knowdag.model.graph import Graph, numbered
from knowdag.model.names import Node, listing
from knowdag.model.separation import (
    ABOVE_GIVEN,
    CLOSED,
    DOWNWARD,
    FREE,
    GIVEN,
    GOAL,
    UPWARD,
    Dag,
    dag_with,
    open_walks,
    reached,
    roles_of,
)


@dataclass(frozen=True)
class AdjustmentFailure(Report):
    """Which condition of the b-adjustment criterion fails.

    1: the effect is not identifiable, and ``nodes`` is the offending path. 2: ``nodes`` are
    forbidden, or hidden. 3: ``nodes`` is a non-causal path that stays open.
    """

    condition: int
    nodes: tuple[Node, ...]
    reason: str

    def __str__(self) -> str:
        return self.reason


class Adjustment:
    """Adjustment for the effect of ``xs`` on ``ys``, given the MPDAG and one of its DAGs.

    The sets that it finds hold all of ``include``, and no node that is hidden or in ``exclude``.
    Ask for one only if there is no ``obstacle``.
    """

    def __init__(
        self,
        mpdag: Graph,
        dag: Graph,
        xs: Sequence[int],
        ys: Sequence[int],
        include: Collection[int] = (),
        exclude: Collection[int] = (),
    ) -> None:
        self.mpdag, self.dag = mpdag, dag
        self.xs, self.ys = xs, ys
        self.include, self.exclude = set(include), set(exclude)
        self._hidden = numbered(mpdag).hidden
        self._edges = numbered(mpdag).pdag
        self.offending = offending_path(Adjacency(mpdag), xs, ys) if self._edges.lines else []

    @cached_property
    def causal(self) -> set[int]:
        """The nodes after the treatments on proper causal paths."""
        dag = self._whole_dag
        above = open_walks(dag, self.ys, roles_of(dag.size, UPWARD, (CLOSED, self.xs)))
        return above.among(reached(dag, self.xs, DOWNWARD)).difference(self.xs)

    @cached_property
    def forbidden(self) -> set[int]:
        """The possible descendants of those nodes, for an identifiable effect."""
        size, arcs, lines = self._edges
        if not lines:
            return reached(self._whole_dag, self.causal, DOWNWARD)
        lines = edges_of(lines)
        onward = dag_with(size, lines + Edges(lines.heads, lines.tails) + arcs)
        return reached(onward, self.causal, DOWNWARD)

    @cached_property
    def separators(self) -> Separators:
        """All the sets."""
        barred = self.forbidden.union(self.xs, self.ys, self._hidden, self.exclude)
        return Separators(self._back_door_graph, self.xs, self.ys, self.include, barred)

    def failure(self, zs: Collection[int]) -> AdjustmentFailure | None:
        """Test a set against the criterion."""
        return self._unusable(zs) or self._open_path(zs)

    def obstacle(self) -> AdjustmentFailure | None:
        """Say why no set adjusts."""
        if failure := self._unusable(self.include):
            return failure
        if self.separators.exists():
            return None
        failure = self._open_path(self.separators.ancestral)
        assert failure is not None, "the permitted ancestors adjust if any set does"
        return AdjustmentFailure(3, failure.nodes, self._why_no_set(failure))

    def canonical(self) -> set[int]:
        """The permitted possible ancestors of treatments, outcomes and included nodes."""
        ends = [*self.xs, *self.ys, *self.include]
        possible = possible_ancestors(Adjacency(self.mpdag), ends) - self.separators.barred
        # That it adjusts is proved only with no node hidden or excluded, so it is tested.
        return self.separators.ancestral if self._open_path(possible) else possible

    def minimal(self) -> set[int]:
        """A set with no node to spare, the included ones apart."""
        return self.separators.minimal()

    def optimal(self) -> set[int]:
        """The set of least asymptotic variance, if there is one (Runge 2021).

        With all nodes permitted, it is the causal nodes' other parents (Henckel, Perković and
        Maathuis 2022). An outcome that no treatment causes adds only the nodes that it needs.
        """
        caused = [y for y in self.ys if y in self.causal]
        best = self.separators.nearest_to(caused)
        return best if len(caused) == len(self.ys) else self.separators.narrowed(best).minimal()

    @cached_property
    def _whole_dag(self) -> Dag:
        return dag_with(self._edges.size, numbered(self.dag).pdag.arcs)

    @cached_property
    def _back_door_graph(self) -> Dag:
        """The DAG without the first edges of the proper causal paths."""
        dag = dag_with(self._edges.size, numbered(self.dag).pdag.arcs)
        for rows, ends, others in (
            (dag.up, self.causal, self.xs),
            (dag.down, self.xs, self.causal),
        ):
            is_other = ints(dag.size)
            for node in others:
                is_other[node] = 1
            for node in ends:
                rows.keep(node, is_other, False)
        return dag

    def _unusable(self, zs: Collection[int]) -> AdjustmentFailure | None:
        if self.offending:
            return self._failure(1, self.offending, why_open(self.mpdag, self.offending))
        if inside := sorted(self.forbidden.intersection(zs)):
            why = "Forbidden, as on or below a path that carries the effect"
        elif inside := sorted(self._hidden.intersection(zs)):
            why = "Hidden, so not to be adjusted for"
        else:
            return None
        return self._failure(2, inside, f"{why}: {self._listing(inside)}.")

    def _open_path(self, zs: Collection[int]) -> AdjustmentFailure | None:
        """With colliders open above the set, a shortest open walk is a path."""
        graph = self._back_door_graph
        above = reached(graph, zs, UPWARD)
        layers = (ABOVE_GIVEN, above), (GIVEN, zs), (GOAL, self.ys)
        path = open_walks(graph, self.xs, roles_of(graph.size, FREE, *layers)).path()
        if not path:
            return None
        siblings = Adjacency(self.mpdag).siblings
        is_open = any(path[place - 1] in siblings[path[place]] for place in range(1, len(path)))
        where = " in a DAG of the class" if is_open else ""
        reason = f"The non-causal path {describe_path(self.dag, path)}{where} stays open."
        return self._failure(3, path, reason)

    def _why_no_set(self, failure: AdjustmentFailure) -> str:
        path = [numbered(self.mpdag).index[name] for name in failure.nodes]
        if len(self.xs) == len(self.ys) == 1 and len(path) == 2:
            x, y = self._listing(self.xs), self._listing(self.ys)
            return f"No set adjusts: {y} is a parent of {x}, so the effect is zero."
        sentences = ["No set adjusts for this effect.", failure.reason]
        for title, nodes in (("Hidden", self._hidden), ("Excluded", self.exclude - self._hidden)):
            if on_path := [node for node in path[1:-1] if node in nodes]:
                sentences.append(f"{title}: {self._listing(on_path)}.")
        if self.include:
            sentences.append(f"Included: {self._listing(sorted(self.include))}.")
        return " ".join(sentences)

    def _listing(self, nodes: Sequence[int]) -> str:
        return listing(self.mpdag.nodes[node] for node in nodes)

    def _failure(self, condition: int, nodes: Sequence[int], reason: str) -> AdjustmentFailure:
        return AdjustmentFailure(condition, tuple(self.mpdag.nodes[n] for n in nodes), reason)
