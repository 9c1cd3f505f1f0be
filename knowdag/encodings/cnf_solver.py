"""Questions to a SAT solver: one incremental solver, with a selector for each statement."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from knowdag.encodings.formulas import Formulas
from knowdag.encodings.glucose import SOLVER_NAME, Interruptible, new_solver
from knowdag.encodings.limits import too_many_to_count
from knowdag.model import deadline
from knowdag.model.caching import cached_property
from knowdag.model.deadline import TimedOut
from knowdag.model.pdag import Orientation
from knowdag.model.solver import Optimiser, Optimum
from knowdag.model.statements import Statement


class _Session:
    """A solver that keeps up with a growing formula."""

    def __init__(self, cnf: Formulas, units: Iterable[int] = ()) -> None:
        self.solver = new_solver()
        self.solver.append_formula([[unit] for unit in units])
        self._cnf = cnf
        self._loaded = 0

    def solve(self, statements: Sequence[Statement], assumptions: Sequence[int] = ()) -> bool:
        """Search until there is no model, or one whose literals for ``statements`` are right."""
        while True:
            self.solver.load(self._cnf.clauses, self._loaded)
            self._loaded = len(self._cnf.clauses)
            if not self.solver.solve(assumptions):
                return False
            if not self._cnf.refine(self.solver.last_model, statements):
                return True


class CnfSolver(Optimiser):
    """An orientation is the values of the formula's first ``width`` variables."""

    def __init__(self, statements: Sequence[Statement], width: int) -> None:
        self.statements = statements
        self._width = width

    @abstractmethod
    def _new_cnf(self) -> Formulas:
        """Encode the graph, for searching."""

    def _with_literals(self, cnf: Formulas) -> tuple[Formulas, list[int]]:
        return cnf, [cnf.literal(statement) for statement in self.statements]

    @cached_property
    def _encoded(self) -> tuple[Formulas, list[int]]:
        """The formula, and the literal of each statement."""
        return self._with_literals(self._new_cnf())

    @cached_property
    def _complete(self) -> tuple[Formulas, list[int]]:
        """The same, with no clause left for ``refine``."""
        return self._encoded

    @cached_property
    def _selectors(self) -> list[int]:
        cnf, literals = self._encoded
        selectors = [cnf.fresh() for _ in literals]
        cnf.clauses += [[-s, literal] for s, literal in zip(selectors, literals, strict=True)]
        return selectors

    @cached_property
    def _session(self) -> _Session:
        return _Session(self._encoded[0])

    @property
    def _solver(self) -> Interruptible:
        return self._session.solver

    def _solve(self, active: Sequence[int], extra: Statement | None, *assumed: int) -> bool:
        selectors = self._selectors
        assumptions = [*assumed, *(selectors[index] for index in active)]
        statements = [self.statements[index] for index in active]
        if extra is not None:
            assumptions.append(self._encoded[0].literal(extra))
            statements.append(extra)
        return self._session.solve(statements, assumptions)

    def _orientation(self, solver: Interruptible) -> Orientation:
        return bytes([literal > 0 for literal in solver.last_model[: self._width]])

    def find(self, active: Sequence[int], extra: Statement | None = None) -> Orientation | None:
        return self._orientation(self._solver) if self._solve(active, extra) else None

    def core(self, active: Sequence[int], extra: Statement | None = None) -> list[int] | None:
        if self._solve(active, extra):
            return None
        failed = set(self._solver.get_core() or ())
        return [index for index in active if self._selectors[index] in failed]

    def backbone(self, literals: Sequence[int]) -> list[int]:
        """Return those of the literals that hold in every model of all the statements.

        Each is refuted or proved by itself. A model refutes many at once, and in a solver of
        its own what is proved stays a fact, so most proofs take no search.
        """
        session = _Session(*self._encoded)
        solver = session.solver
        candidates, proved = list(literals), set()
        solver.set_phases([-literal for literal in candidates])
        while candidates:
            literal = candidates.pop()
            if session.solve(self.statements, [-literal]):
                candidates = list(filter(solver.is_true, candidates))
                solver.set_phases([-literal for literal in candidates])
            else:
                proved.add(literal)
                solver.add_clause([literal])
        return [literal for literal in literals if literal in proved]

    def clauses(self) -> tuple[int, list[list[int]]]:
        """Return the number of variables, and clauses that assert all the statements."""
        cnf, literals = self._complete
        return cnf.top, [*cnf.clauses, *([literal] for literal in literals)]

    def dimacs(self, meanings: Sequence[str], members: str) -> str:
        """Write those clauses. ``meanings`` are one line for each of the first variables."""
        variables, clauses = self.clauses()
        rows = [
            f"c The models, projected on the first {len(meanings)} variables, are the {members}.",
            *(f"c var {number} {meaning}" for number, meaning in enumerate(meanings, 1)),
            " ".join(["c p show", *map(str, range(1, len(meanings) + 1)), "0"]),
            f"p cnf {variables} {len(clauses)}",
        ]
        for clause in clauses:
            deadline.check()
            rows.append(" ".join(map(str, [*clause, 0])))
        return "\n".join(rows) + "\n"

    def orientations(self, columns: Sequence[int] | None = None) -> Iterator[Orientation]:
        """With ``columns``, yield one model for each way to set just those variables."""
        if columns is None:
            columns = range(self._width)
        # Blocking clauses stay for good, so listing has a solver of its own.
        session = _Session(*self._encoded)
        solver = session.solver
        while session.solve(self.statements):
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
            cnf, literals = self._complete
        except TimedOut:
            return Optimum([], proven=False)
        formula = WCNF()
        selectors = range(cnf.top + 1, cnf.top + 1 + len(literals))
        hard = [
            *cnf.clauses,
            *([-s, literal] for s, literal in zip(selectors, literals, strict=True)),
            *([literals[i] for i in some] for some in one_of_each),
        ]
        for selector, literal, weight in zip(selectors, literals, weights, strict=True):
            # A statement that always holds or always fails costs the same in every DAG.
            if weight is None or abs(literal) != cnf.true:
                formula.append([selector], weight)
        formula.nv = cnf.top + len(literals)
        # Stratification pays only with several weights, and fails with no soft clause.
        search = RC2Stratified if len(set(formula.wght)) > 1 else RC2
        with search(formula, solver=SOLVER_NAME) as maxsat:
            maxsat.oracle = oracle = Interruptible(maxsat.oracle)
            try:
                oracle.load(hard)
                if maxsat.compute() is None:
                    return None
                proven = True
            except TimedOut:
                proven = False
        holding = [index for index, literal in enumerate(literals) if oracle.is_true(literal)]
        return Optimum(holding if oracle.last_model else [], proven)
