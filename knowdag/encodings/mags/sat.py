"""SAT solvers for the MAGs of a class, and for all the MAGs on a skeleton."""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from itertools import count, islice, pairwise
from typing import cast

from knowdag.encodings.cnf_solver import CnfSolver
from knowdag.encodings.flips import flippable
from knowdag.encodings.mags.cnf import MagCnf
from knowdag.encodings.mags.solver import MagSolver, NewCollider
from knowdag.encodings.projected import count_models
from knowdag.model.ancestral import Flaw, discriminating_path, flaws
from knowdag.model.deadline import TimedOut
from knowdag.model.mixed import TAIL, Mixed
from knowdag.model.solver import Optimum
from knowdag.model.statements import Not, Statement

_MOST_CUTS_PER_ROUND = 200
_ROUNDS_BEFORE_FLIPS = 32


class MagSatSolver(MagSolver, CnfSolver):
    """The MAGs of the class of ``pag`` that have the marks of ``graph``."""

    def __init__(self, graph: Mixed, pag: Mixed | None, statements: Sequence[Statement]) -> None:
        CnfSolver.__init__(self, statements, len(graph.circles))
        self.graph = graph
        self.pag = pag

    def _new_cnf(self) -> MagCnf:
        return MagCnf(self.graph, self.pag)

    @property
    def cnf(self) -> MagCnf:
        """The formula. Gates that are added to it can be asked about."""
        return cast(MagCnf, self._encoded[0])

    def mag_where(self, literal: int) -> Mixed | None:
        """Return a MAG of the class in which a literal holds, if there is one."""
        if literal == -self.cnf.true or not self._solve(self.everything(), None, literal):
            return None
        return self.graph.oriented(self._orientation(self._solver))

    def shared(self) -> Mixed:
        circles = self.graph.circles
        some = self.find(self.everything())
        assert some is not None, "only a class with a MAG has shared marks"
        fixed = self.backbone([j if is_tail else -j for j, is_tail in enumerate(some, 1)])
        return self.graph.deciding((circles[abs(j) - 1], j > 0) for j in fixed)

    def backbone(self, literals: Sequence[int]) -> list[int]:
        """Ask for a MAG that refutes some of the literals, until there is none.

        The other circles get random first tries. Left as they were, they would hold the
        literals in place, and a large sparse graph would need a model for nearly each one.
        """
        candidates, rng, solver = list(literals), random.Random(0), self._solver
        circles = range(1, len(self.graph.circles) + 1)
        for rounds in count(1):
            if not candidates:
                break
            switch, opposite = self.cnf.fresh(), [-literal for literal in candidates]
            solver.add_clause([-switch, *opposite])
            coins = rng.randbytes(len(circles))
            solver.set_phases([j if coins[j - 1] & 1 else -j for j in circles] + opposite)
            differs = self._solve(self.everything(), None, switch)
            solver.add_clause([-switch])
            if not differs:
                break
            candidates = list(filter(solver.is_true, candidates))
            # That walk costs as much as many rounds, so it is tried ever more rarely.
            if rounds >= _ROUNDS_BEFORE_FLIPS and rounds.bit_count() == 1:
                free = flippable(self.clauses()[1], set(solver.last_model), len(circles))
                candidates = [literal for literal in candidates if literal not in free]
        return candidates

    def count(self, limit: int) -> int:
        return count_models(self.clauses()[1], len(self.graph.circles), limit)


class SkeletonSolver(MagSatSolver):
    """Every MAG on a skeleton, of any class. Long cycles and inducing paths are cut lazily."""

    def __init__(self, skeleton: Mixed, statements: Sequence[Statement]) -> None:
        super().__init__(skeleton, None, statements)

    def _solve(self, active: Sequence[int], extra: Statement | None, *assumed: int) -> bool:
        while super()._solve(active, extra, *assumed):
            model = self.graph.oriented(self._orientation(self._solver))
            found = list(islice(flaws(model), _MOST_CUTS_PER_ROUND))
            if not found:
                return True
            for flaw in found:
                self.cnf.add(*self._escapes(flaw))
        return False

    def widened(self, kept: list[int]) -> list[int]:
        """Return all that holds in a MAG in which the kept statements do, and with luck most."""
        literals = self._encoded[1]
        tails = range(1, len(self.graph.circles) + 1)
        self._solver.set_phases([*tails, *literals])
        found = self.find(kept)
        assert found is not None, "the selection is consistent"
        marks, holds = self.graph.oriented(found).marks, self._solver.is_true

        def is_met(statement: Statement, literal: int) -> bool:
            if isinstance(statement, Not) and isinstance(denied := statement.parts[0], NewCollider):
                b, y = denied.end
                return marks[y][b] == TAIL or not discriminating_path(marks, b, y)
            return holds(literal)

        return [i for i, met in enumerate(map(is_met, self.statements, literals)) if met]

    def _escapes(self, flaw: Flaw) -> Iterator[int]:
        arc, path = self.cnf.arc, flaw.path
        if flaw.kind == "inducing path":
            yield from (tail for a, b in pairwise(path) for tail in (arc(a, b), arc(b, a)))
            yield from {-arc(a, b) for way in flaw.support for a, b in pairwise(way)}
        else:
            yield from (-arc(a, b) for a, b in pairwise(path))
            yield arc(path[0], path[-1])

    def cheapest(
        self, weights: Sequence[int | None], one_of_each: Sequence[Sequence[int]] = ()
    ) -> Optimum | None:
        """The optimum under the cuts so far is the true one as soon as some MAG attains it."""
        try:
            while (bound := super().cheapest(weights, one_of_each)) and bound.proven:
                if self.core(bound.kept) is None:
                    return bound
        except TimedOut:
            return Optimum([], proven=False)
        return bound and Optimum([], proven=False)
