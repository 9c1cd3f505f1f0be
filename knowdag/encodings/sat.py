"""The SAT oracle: one incremental solver, with a selector literal for each statement."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice

from knowdag.encodings.cnf import Cnf, Shape
from knowdag.encodings.glucose import SOLVER_NAME, Interruptible, new_solver
from knowdag.encodings.limits import too_many_to_count
from knowdag.model.deadline import TimedOut
from knowdag.model.pdag import Edge, Orientation, Pdag
from knowdag.model.solver import Optimiser, Optimum
from knowdag.model.statements import Statement


class SatSolver(Optimiser):
    """Answers from the definitions: edges are variables, and ``~>`` is true reachability."""

    def __init__(
        self,
        graph: Pdag,
        statements: Sequence[Statement],
        shape: Shape = "general",
    ) -> None:
        self.graph = graph
        self.statements = statements
        self.shape = shape
        self._loaded = 0

    @cached_property
    def _encoded(self) -> tuple[Cnf, list[int]]:
        """The formula, and the literal of each statement."""
        cnf = Cnf(self.graph, self.shape)
        return cnf, [cnf.literal(statement) for statement in self.statements]

    @cached_property
    def _selectors(self) -> list[int]:
        cnf, literals = self._encoded
        selectors = [cnf.fresh() for _ in literals]
        cnf.clauses += [[-s, literal] for s, literal in zip(selectors, literals, strict=True)]
        return selectors

    @cached_property
    def _solver(self) -> Interruptible:
        return new_solver()

    def _solve(self, active: Sequence[int], extra: Statement | None, *assumed: int) -> bool:
        cnf, _ = self._encoded
        selectors = self._selectors
        assumptions = [*assumed, *(selectors[index] for index in active)]
        if extra is not None:
            assumptions.append(cnf.literal(extra))
        self._solver.append_formula(cnf.clauses[self._loaded :])
        self._loaded = len(cnf.clauses)
        return self._solver.solve(assumptions)

    def _orientation(self, solver: Interruptible) -> Orientation:
        return bytes([literal > 0 for literal in solver.last_model[: len(self.graph.lines)]])

    def find(self, active: Sequence[int], extra: Statement | None = None) -> Orientation | None:
        return self._orientation(self._solver) if self._solve(active, extra) else None

    def core(self, active: Sequence[int], extra: Statement | None = None) -> list[int] | None:
        if self._solve(active, extra):
            return None
        failed = set(self._solver.get_core() or ())
        return [index for index in active if self._selectors[index] in failed]

    def forced(self) -> list[Edge]:
        """The backbone: ask for a DAG that differs on some candidate, until there is none."""
        cnf, _ = self._encoded
        self._solve(self.everything(), None)
        candidates = self._solver.last_model[: len(self.graph.lines)]
        while candidates:
            switch = cnf.fresh()
            opposite = [-literal for literal in candidates]
            self._solver.add_clause([-switch, *opposite])
            self._solver.set_phases(opposite)
            differs = self._solve(self.everything(), None, switch)
            self._solver.add_clause([-switch])
            if not differs:
                break
            model = self._solver.last_model
            candidates = [literal for literal in candidates if model[abs(literal) - 1] == literal]
        lines = self.graph.lines
        return [lines[lit - 1] if lit > 0 else lines[-lit - 1][::-1] for lit in candidates]

    def clauses(self) -> tuple[int, list[list[int]]]:
        """Return the number of variables, and clauses that assert all the statements."""
        cnf, literals = self._encoded
        return cnf.top, [*cnf.clauses, *([literal] for literal in literals)]

    def orientations(self, columns: Sequence[int] | None = None) -> Iterator[Orientation]:
        """With ``columns``, yield one DAG for each way to direct just those lines."""
        if columns is None:
            columns = range(len(self.graph.lines))
        # Blocking clauses stay for good, so listing has a solver of its own.
        solver = new_solver()
        solver.append_formula(self.clauses()[1])
        while solver.solve():
            yield self._orientation(solver)
            if not columns:
                return
            solver.add_clause([-solver.last_model[column] for column in columns])

    def count(self, limit: int) -> int:
        total = sum(1 for _ in islice(self.orientations(), limit + 1))
        if total > limit:
            raise too_many_to_count(limit, "SAT")
        return total

    def cheapest(
        self, weights: Sequence[int | None], one_of_each: Sequence[Sequence[int]] = ()
    ) -> Optimum | None:
        """MaxSAT with RC2."""
        from pysat.examples.rc2 import RC2, RC2Stratified
        from pysat.formula import WCNF

        try:
            cnf, literals = self._encoded
        except TimedOut:
            return Optimum([], proven=False)
        selectors = self._selectors
        formula = WCNF()
        formula.hard = [*cnf.clauses, *([literals[i] for i in some] for some in one_of_each)]
        for selector, literal, weight in zip(selectors, literals, weights, strict=True):
            # A statement that always holds or always fails costs the same in every DAG.
            if weight is None or abs(literal) != cnf.true:
                formula.append([selector], weight)
        formula.nv = cnf.top
        # Stratification pays only with several weights, and fails with no soft clause.
        search = RC2Stratified if len(set(formula.wght)) > 1 else RC2
        with search(formula, solver=SOLVER_NAME) as maxsat:
            maxsat.oracle = oracle = Interruptible(maxsat.oracle)
            try:
                if maxsat.compute() is None:
                    return None
                proven = True
            except TimedOut:
                proven = False
        holding = [index for index, literal in enumerate(literals) if oracle.is_true(literal)]
        return Optimum(holding if oracle.last_model else [], proven)
