"""Adjustment that is valid in every MAG of a class.

The criterion read on the essential graph misses sets, so a solver is asked for a MAG in which a
set fails. Each such MAG is then tested by the criterion itself.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from typing import cast

from knowdag.effects.adjustment import AdjustmentFailure
from knowdag.encodings.glucose import new_solver
from knowdag.encodings.mags.walks import EffectGates
from knowdag.engine.pag.criterion import MagAdjustment
from knowdag.engine.pag.problem import PagProblem
from knowdag.model.caching import cached_property
from knowdag.model.mag_statements import unconfounded_nodes
from knowdag.model.mixed import TAIL, Mixed
from knowdag.model.names import Node, listing, quote
from knowdag.model.pag_class import written

_MOST_MAGS_REMEMBERED = 8

Leak = tuple[MagAdjustment, list[int]]
"""A MAG, and a non-causal walk that is open in it."""


class ClassAdjustment:
    """Adjustment for the effect of ``xs`` on ``ys``. The class must not be empty."""

    def __init__(self, problem: PagProblem, xs: Sequence[int], ys: Sequence[int]) -> None:
        problem.require_consistent()
        assert problem.some_mag is not None, "a consistent class has a MAG"
        self._problem, self._xs, self._ys = problem, xs, ys
        self._solver = problem.on_essential()
        self._gates = EffectGates(self._solver.cnf, xs, ys)
        self._examples = [MagAdjustment(problem.some_mag, xs, ys)]
        self._leaks: list[tuple[list[int], list[int]]] = []

    def _example(self, literal: int) -> MagAdjustment | None:
        mag = self._solver.mag_where(literal)
        if mag is None:
            return None
        return MagAdjustment(self._problem.verified(mag), self._xs, self._ys)

    def _sometimes(self, literals: dict[int, int]) -> set[int]:
        """Return the nodes whose literal holds in some MAG."""
        true = self._solver.cnf.true
        never = set(self._solver.backbone([-x for x in literals.values() if x != true]))
        return {node for node, literal in literals.items() if -literal not in never}

    def acting(self) -> list[int]:
        """Return the treatments from which some MAG has a proper causal path."""
        return [x for x in self._xs if self._solver.mag_where(self._gates.acts(x))]

    @cached_property
    def forbidden(self) -> set[int]:
        """The nodes that some MAG puts on or below a proper causal path."""
        return self._sometimes(self._gates.forbidden)

    @cached_property
    def confounding(self) -> AdjustmentFailure | None:
        """The failure of every set that an invisible first edge causes."""
        unconfounded = unconfounded_nodes(self._problem.statements)
        example = self._example(self._gates.invisible(unconfounded))
        if example is None:
            return None
        edge = example.invisible_edge(unconfounded)
        assert edge is not None, "the solver's MAG has the edge that it was asked for"
        x, child = map(quote, self._names(edge))
        is_shared = self._problem.essential.marks[edge[1]][edge[0]] == TAIL
        reason = (
            f"The edge {x} -> {child} starts a causal path{'' if is_shared else ' in some MAG'}, "
            f"and may be confounded: nothing rules out a hidden cause of both {x} and {child}."
        )
        return AdjustmentFailure(1, self._names(edge), reason)

    def failure(self, zs: Sequence[int]) -> AdjustmentFailure | None:
        """Say why a set does not adjust in some MAG."""
        if self.confounding:
            return self.confounding
        if barred := self._names(z for z in zs if z in self.forbidden):
            verb = "lies" if len(barred) == 1 else "lie"
            reason = f"In some MAG, {listing(barred)} {verb} on or below a causal path."
            return AdjustmentFailure(2, barred, reason)
        leak = self._leak(set(zs))
        return leak and self._left_open(leak[0].mag, leak[1], "stays open")

    def _leak(self, zs: Collection[int]) -> Leak | None:
        """Find an open walk, in a MAG that is known if possible, and remember what opens it."""
        walks = ((example, example.open_walk(zs)) for example in self._examples)
        leak = next((pair for pair in walks if pair[1]), None)
        if leak is None and (example := self._example(self._gates.open_back_door(zs))):
            self._examples = [example, *self._examples][:_MOST_MAGS_REMEMBERED]
            leak = example, example.open_walk(zs)
            assert leak[1], "the solver's MAG has the walk that it was asked for"
        if leak:
            inner = leak[1][1:-1]
            self._leaks.append(([n for n in inner if n in zs], [n for n in inner if n not in zs]))
        return leak

    def search(
        self, included: Sequence[int] = (), excluded: Collection[int] = ()
    ) -> set[int] | AdjustmentFailure:
        """Return an adjustment set, or say why there is none.

        The first try is every node that is an ancestor in some MAG and forbidden in none. It is
        not known always to work, so each walk that stays open then rules out a family of sets,
        until one is valid or none is left.
        """
        if self.confounding or any(node in self.forbidden for node in included):
            return cast(AdjustmentFailure, self.failure(included))
        barred = {*self._xs, *self._ys, *self.forbidden, *excluded}
        above = self._gates.ancestors([*self._xs, *self._ys, *included])
        zs: set[int] | None = self._sometimes(above) - barred
        usable = set(range(self._problem.pag.size)) - barred
        while zs is not None:
            if (leak := self._leak(zs)) is None:
                return zs
            if walk := leak[0].unblockable_walk(included, barred):
                ending = "cannot be blocked by the nodes that may be used without opening another"
                return self._left_open(leak[0].mag, walk, ending)
            zs = self._untried(usable, included, zs)
        reason = "Each MAG has its own sets, but none serves them all."
        return AdjustmentFailure(3, (), reason)

    def minimal(self, zs: set[int], included: Sequence[int]) -> set[int]:
        """Shrink an adjustment set until no subset that holds ``included`` is one."""
        runs = [sorted(zs.difference(included))]
        while runs:
            run = runs.pop()
            if self._leak(fewer_by_run := zs.difference(run)) is None:
                zs = fewer_by_run
            elif len(run) > 1:
                runs += [run[: len(run) // 2], run[len(run) // 2 :]]
        # Two nodes may be spared together though neither can alone.
        while (fewer := self._untried(zs, included, set(), strictly=True)) is not None:
            if self._leak(fewer) is None:
                zs = fewer
        return zs

    def _untried(
        self, usable: set[int], included: Sequence[int], near: set[int], *, strictly: bool = False
    ) -> set[int] | None:
        """Return a subset of ``usable`` that no known walk refutes. Variable n + 1 is node n."""
        solver = new_solver()
        anchor = self._problem.pag.size + 1
        solver.append_formula([[anchor], *([node + 1] for node in included)])
        for colliders, others in self._leaks:
            if usable.issuperset(colliders):
                blockers = [node + 1 for node in others if node in usable]
                solver.add_clause([-anchor, *blockers, *(-node - 1 for node in colliders)])
        if strictly:
            solver.add_clause([-anchor, *(-node - 1 for node in sorted(usable))])
        solver.set_phases([node + 1 if node in near else -node - 1 for node in sorted(usable)])
        return {node for node in usable if solver.is_true(node + 1)} if solver.solve() else None

    def _left_open(self, mag: Mixed, walk: list[int], ending: str) -> AdjustmentFailure:
        path = written(walk, mag, self._problem.graph.nodes)
        reason = f"Some MAG has the non-causal path {path}, which {ending}."
        return AdjustmentFailure(3, self._names(walk), reason)

    def _names(self, nodes: Iterable[int]) -> tuple[Node, ...]:
        return tuple(self._problem.graph.nodes[node] for node in nodes)
