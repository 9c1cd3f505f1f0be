"""Glucose, made to respect a deadline and Ctrl-C."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from knowdag.model import deadline

SOLVER_NAME = "glucose4"
_PROPAGATIONS_PER_SLICE = 1_000_000
_CLAUSES_PER_LOAD = 10_000


class Interruptible:
    """Wraps a python-sat solver, and solves in slices.

    python-sat's own SIGINT handling leaves the signal blocked. ``expect_interrupt`` turns that
    handling off, and Python then sees the signal between two slices.
    """

    def __init__(self, solver: Any) -> None:
        self._solver = solver
        self.last_model: list[int] = []

    def __getattr__(self, name: str) -> Any:
        return getattr(self._solver, name)

    def load(self, clauses: Sequence[list[int]], start: int = 0) -> None:
        """Add the clauses from ``start`` on, a slice at a time."""
        for low in range(start, len(clauses), _CLAUSES_PER_LOAD):
            deadline.check()
            self._solver.append_formula(clauses[low : low + _CLAUSES_PER_LOAD])

    def solve(self, assumptions: Sequence[int] = (), **_: object) -> bool:
        """Whether the clauses and assumptions can hold. If so, sets ``last_model``."""
        while True:
            deadline.check()
            self._solver.prop_budget(_PROPAGATIONS_PER_SLICE)
            answer = self._solver.solve_limited(list(assumptions), expect_interrupt=True)
            if answer:
                self.last_model = self._solver.get_model()
            if answer is not None:
                return bool(answer)

    solve_limited = solve

    def is_true(self, literal: int) -> bool:
        """Read the last model. It stops at the highest variable mentioned; the rest are false."""
        model = self.last_model
        return (abs(literal) <= len(model) and model[abs(literal) - 1] > 0) == (literal > 0)


def new_solver() -> Interruptible:
    """Start an empty solver."""
    from pysat.solvers import Solver

    return Interruptible(Solver(name=SOLVER_NAME))
