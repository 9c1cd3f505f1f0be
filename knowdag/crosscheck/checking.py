"""Putting one case to the back ends, or to a researcher's function."""

from __future__ import annotations

import importlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from knowdag.crosscheck.cases import Case
from knowdag.crosscheck.effect_queries import EFFECT_QUERIES
from knowdag.crosscheck.logic_queries import LOGIC_QUERIES
from knowdag.crosscheck.query import Query, Wrong
from knowdag.crosscheck.reference import Reference
from knowdag.crosscheck.structure_queries import STRUCTURE_QUERIES
from knowdag.engine.restricted import RestrictedClass, restrict
from knowdag.model.errors import InvalidInput, UnsupportedQuery

ALL_QUERIES = LOGIC_QUERIES | STRUCTURE_QUERIES | EFFECT_QUERIES
QUERIES = tuple(ALL_QUERIES)
Function = Callable[..., Any] | str
FUNCTION = "function"


class Complaint(NamedTuple):
    """Who answered which query wrongly, and how."""

    solver: str
    query: str
    reason: str
    raised: bool


def imported(function: Function) -> Callable[..., Any]:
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
    """Asks ``queries`` of a function, or without one, of each of ``backends``."""

    queries: tuple[str, ...]
    function: Function | None = None
    backends: tuple[str, ...] = ("auto", "sat", "asp")

    def verdicts(self, truth: Reference) -> Iterator[tuple[str, Complaint | None]]:
        """Yield each query that was judged, with what was wrong with the answer."""
        case = truth.case
        classes: dict[str, RestrictedClass] = {}

        def by_backend(backend: str, query: Query, *arguments: Any) -> Any:
            if backend not in classes:
                classes[backend] = restrict(case.graph, case.knowledge, backend=backend)
            return query.ask(classes[backend], *arguments)

        for name in self.queries:
            query = ALL_QUERIES[name]
            if not query.applies(truth):
                continue
            if self.function is None:
                backends = [b for b in self.backends if b == "auto" or query.by_oracles]
                solvers = {b: partial(by_backend, b, query) for b in backends}
            else:
                solvers = {FUNCTION: partial(imported(self.function), case.graph, case.knowledge)}
            for solver, ask in solvers.items():
                arguments = query.arguments(truth)
                try:
                    query.judge(ask(*arguments), truth)
                except Wrong as wrong:
                    yield name, Complaint(solver, name, str(wrong), False)
                except Exception as error:
                    if not _may_refuse(error, query, classes.get(solver), truth):
                        reason = f"raised {type(error).__name__}: {error}"
                        yield name, Complaint(solver, name, reason, True)
                else:
                    yield name, None

    def complaint(self, case: Case) -> Complaint | None:
        """Return the first thing that is wrong on a case."""
        return next((found for _, found in self.verdicts(Reference(case)) if found), None)


def _may_refuse(
    error: Exception, query: Query, rc: RestrictedClass | None, truth: Reference
) -> bool:
    """Only Boolean knowledge that the MPDAG does not capture excuses an answer."""
    refused = isinstance(error, UnsupportedQuery) and "clausal" in query.needs
    boolean = rc is not None and rc.backend == "sat"
    return refused and boolean and not (truth.consistent and truth.fully_informative)
