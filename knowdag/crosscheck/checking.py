"""Putting one case to the back ends, or to a researcher's function or program."""

from __future__ import annotations

import importlib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from knowdag.crosscheck import program, wire
from knowdag.crosscheck.cases import Case
from knowdag.crosscheck.program import Misbehaved, Program
from knowdag.crosscheck.queries import SINGLE_QUERIES
from knowdag.crosscheck.query import Query, Wrong, may_refuse
from knowdag.crosscheck.reference import Reference
from knowdag.crosscheck.sequences import SEQUENCES
from knowdag.crosscheck.shrinking import shrink
from knowdag.engine.restricted import restrict
from knowdag.model.errors import InvalidInput

ALL_QUERIES = SINGLE_QUERIES | {"sequences": SEQUENCES}
QUERIES = tuple(SINGLE_QUERIES)
ORACLES_AND_AUTO = ("auto", "sat", "asp")
Function = Callable[..., Any] | str | Program
FUNCTION, PROGRAM = "function", "program"


class Complaint(NamedTuple):
    """Who answered which query wrongly, and how. ``raised`` is the type of its exception."""

    solver: str
    query: str
    reason: str
    raised: type[Exception] | None


def imported(function: Callable[..., Any] | str) -> Callable[..., Any]:
    """Return a callable as it is, or import ``module:function``."""
    found: Any = function
    if isinstance(function, str):
        module, _, name = function.partition(":")
        if not module or not name or module.startswith("."):
            raise InvalidInput(f"expected module:function, not {function!r}")
        try:
            found = importlib.import_module(module)
            for attribute in name.split("."):
                found = getattr(found, attribute)
        except Exception as error:
            raise InvalidInput(
                f"cannot import {function}: {type(error).__name__}: {error}"
            ) from error
    if not callable(found):
        raise InvalidInput(f"{function!r} is not a function")
    result: Callable[..., Any] = found
    return result


@dataclass(frozen=True)
class Examiner:
    """Asks ``queries`` of a function or program, or without one, of each of ``backends``.

    ``patience`` replaces a program's timeout. Another kind of class overrides the five hooks.
    """

    queries: tuple[str, ...]
    function: Function | None = None
    backends: tuple[str, ...] = ORACLES_AND_AUTO
    patience: float | None = None

    def table(self) -> Mapping[str, Query]:
        """Return the queries that there are."""
        return ALL_QUERIES

    def reference(self, case: Case) -> Any:
        """Return what is true of a case."""
        return Reference(case)

    def restricted(self, case: Case, backend: str) -> Any:
        """Return knowdag's class for a case."""
        return restrict(case.graph, case.knowledge, backend=backend)

    def shrunk(self, case: Case, fails: Callable[[Case], bool]) -> Case:
        """Return a small case that still fails."""
        return shrink(case, fails)

    def may_refuse(self, error: Exception, query: Query, rc: Any, truth: Any) -> bool:
        """Whether knowdag may answer with this error."""
        return may_refuse(error, query, rc, truth)

    def verdicts(
        self, truth: Any, records: list[dict[str, Any]] | None = None
    ) -> Iterator[tuple[str, Complaint | None]]:
        """Yield each query that was judged, with what was wrong with the answer.

        With ``records``, answers are judged in their JSON form, and added to it with their cases.
        """
        classes: dict[str, Any] = {}
        for name in self.queries:
            query = self.table()[name]
            for solver in self._solvers(query) if query.applies(truth) else ():
                try:
                    self._judge(solver, name, truth, classes, records)
                except Wrong as wrong:
                    yield name, Complaint(solver, name, str(wrong), None)
                except Misbehaved as error:
                    yield name, Complaint(solver, name, f"It {error}", type(error))
                except program.CannotStart:
                    raise
                except Exception as error:
                    if not self.may_refuse(error, query, classes.get(solver), truth):
                        reason = f"raised {type(error).__name__}: {error}"
                        yield name, Complaint(solver, name, reason, type(error))
                else:
                    yield name, None

    def complaint(self, case: Case) -> Complaint | None:
        """Return the first thing that is wrong on a case."""
        return next((found for _, found in self.verdicts(self.reference(case)) if found), None)

    def _solvers(self, query: Query) -> list[str]:
        if self.function is not None:
            return [PROGRAM if isinstance(self.function, Program) else FUNCTION]
        return [backend for backend in self.backends if backend == "auto" or query.by_oracles]

    def _judge(
        self,
        solver: str,
        name: str,
        truth: Any,
        classes: dict[str, Any],
        records: list[dict[str, Any]] | None,
    ) -> None:
        query, case, function = self.table()[name], truth.case, self.function
        if isinstance(function, Program):
            value, errors = program.ask(
                function, wire.case_value(name, query, truth), self.patience
            )
            try:
                query.judge(wire.read_answer(value, wire.FORMS[name], case), truth)
            except Wrong as wrong:
                raise Wrong(f"{wrong}{errors}") from None
            return
        if function is not None:
            answer = imported(function)(case.graph, case.knowledge, *query.arguments(truth))
        else:
            if solver not in classes:
                classes[solver] = self.restricted(case, solver)
            answer = query.ask(classes[solver], *query.arguments(truth))
        if records is not None:
            records.append(wire.record(name, query, truth, answer))
            answer = wire.read_answer(records[-1]["answer"], wire.FORMS[name], case)
        query.judge(answer, truth)
