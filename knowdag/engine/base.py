"""What all of a restricted class's questions share: names as integers, and the solvers."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any, Concatenate, ParamSpec, TypeVar

from knowdag.encodings.sat import SatSolver
from knowdag.engine.explain import explain
from knowdag.engine.hybrid import HybridSolver
from knowdag.formats.objects import as_graph, as_statements
from knowdag.model.conflict import Conflict, with_origin
from knowdag.model.deadline import Deadline
from knowdag.model.errors import InconsistentKnowledge, InvalidInput, UnsupportedQuery
from knowdag.model.graph import Graph
from knowdag.model.pdag import Pdag
from knowdag.model.solver import Optimiser, Solver
from knowdag.model.statements import Statement
from knowdag.polytime.budget import DEFAULT_BUDGET
from knowdag.polytime.solver import PolytimeSolver
from knowdag.polytime.translation import Translator

BACKENDS = ("auto", "polytime", "sat", "asp")
STEPS_PER_LISTED_ITEM = 100

Knowledge = Any
"""Text, a statement, another library's knowledge object, or any collection of these."""

B = TypeVar("B", bound="ClassBase")
P = ParamSpec("P")
T = TypeVar("T")


def timed(method: Callable[Concatenate[B, P], T]) -> Callable[Concatenate[B, P], T]:
    """Give a query the class's timeout."""

    @functools.wraps(method)
    def query(self: B, /, *args: P.args, **kwargs: P.kwargs) -> T:
        if self._deadline.seconds is None:
            return method(self, *args, **kwargs)
        with self._deadline.running():
            return method(self, *args, **kwargs)

    return query


def whole_number(value: Any, name: str, least: int = 0) -> int:
    """Refuse an argument that is not an integer of at least ``least``."""
    if isinstance(value, bool) or not hasattr(value, "__index__") or value < least:
        raise InvalidInput(f"{name} must be a whole number of at least {least}, not {value!r}")
    return int(value)


def one_of(value: str, name: str, choices: Sequence[str]) -> str:
    """Refuse an argument that is not among the choices."""
    if value not in choices:
        raise InvalidInput(f"{name} must be one of {', '.join(choices)}; not {value!r}")
    return value


def numbered(graph: Graph, statement: Statement) -> Statement:
    """Restate a statement over a graph's node numbers."""
    try:
        return statement._renamed(graph._find)
    except InvalidInput as error:
        origin = statement.origin
        place = f"{origin}: " if origin and origin.file else ""
        reason = error.args[0] if hasattr(error, "matches") else "it names one node twice."
        error.args = (f"{place}{reason}\n    {str(statement)[:200]}",)
        raise


class ClassBase:
    """A graph, knowledge about it, and the solver that answers for them."""

    def __init__(
        self,
        graph: Any,
        knowledge: Knowledge = (),
        *,
        backend: str = "auto",
        timeout: float | None = None,
        budget: int = DEFAULT_BUDGET,
    ) -> None:
        self._graph = as_graph(graph)
        self._requested = one_of(backend, "backend", BACKENDS)
        self._deadline = Deadline(timeout)
        self._budget = whole_number(budget, "budget", 1)
        self._knowledge = as_statements(knowledge, self._graph)
        self._numbered = [numbered(self._graph, statement) for statement in self._knowledge]
        self._translate = Translator(self._graph._essential)
        self._inherited: Sequence[Any] = ()
        self._refuse_what_polytime_cannot_take()

    @property
    def graph(self) -> Graph:
        """The graph, as it was given."""
        return self._graph

    @property
    def knowledge(self) -> tuple[Statement, ...]:
        """The statements, as they were given."""
        return self._knowledge

    @property
    def backend(self) -> str:
        """The solver in use. ``auto`` becomes ``sat`` only if some formula needs it."""
        if self._requested != "auto":
            return self._requested
        return "sat" if self._fast.choices else "polytime"

    def add(self: B, knowledge: Knowledge) -> B:
        """Return the class under this knowledge and more. Only what is new is translated."""
        more = as_statements(knowledge, self._graph)
        other = self._with(())
        other._knowledge = (*self._knowledge, *more)
        other._numbered = [*self._numbered, *(numbered(self._graph, s) for s in more)]
        other._inherited = self._fast.demands if "_fast" in vars(self) else self._inherited
        other._refuse_what_polytime_cannot_take()
        return other

    def __reduce__(self) -> tuple[Any, ...]:
        return functools.partial(type(self), **self._options()), (self._graph, self._knowledge)

    def __repr__(self) -> str:
        nodes, statements = len(self._graph.nodes), len(self._knowledge)
        return f"<{type(self).__name__} of {nodes} nodes under {statements} statements>"

    def _options(self) -> dict[str, Any]:
        timeout = self._deadline.seconds
        return {"backend": self._requested, "timeout": timeout, "budget": self._budget}

    def _with(self: B, knowledge: Knowledge) -> B:
        """Return the same graph under other knowledge."""
        other = type(self)(self._graph, (), **self._options())
        vars(other).pop("_fast", None)
        other._translate, other._deadline = self._translate, self._deadline
        other._knowledge = as_statements(knowledge, self._graph)
        other._numbered = [numbered(self._graph, statement) for statement in other._knowledge]
        return other

    def _keeping(self: B, indices: Sequence[int]) -> B:
        """Return the class under some of the knowledge, with no statement translated again."""
        other = self._with(())
        other._knowledge = self._picked(indices)
        other._numbered = [self._numbered[index] for index in indices]
        if "_fast" in vars(self):
            other._inherited = [self._fast.demands[index] for index in indices]
        return other

    def _refuse_what_polytime_cannot_take(self) -> None:
        if self._requested == "polytime":
            for statement, demand in zip(self._knowledge, self._fast.demands, strict=True):
                if demand.choices:
                    raise UnsupportedQuery(
                        f"{with_origin(statement)} does not reduce to direct causal clauses, so "
                        'the polytime back end cannot take it; use backend="auto"'
                    )

    @cached_property
    def _fast(self) -> PolytimeSolver:
        """The solver for ``auto``, and for the questions that the oracles do not take."""
        known = len(self._inherited)
        demands = [*self._inherited, *map(self._translate, self._numbered[known:])]
        kind = PolytimeSolver if self._requested == "polytime" else HybridSolver
        return kind(self._graph._pdag, self._translate, self._numbered, demands, self._deadline)

    @cached_property
    def _solver(self) -> Solver:
        if self._requested in ("auto", "polytime"):
            return self._fast
        return oracle(self._requested, self._graph._pdag, self._numbered, self._deadline)

    @cached_property
    def _consistent(self) -> bool:
        return self._solver.core(self._solver.everything()) is None

    @cached_property
    def _conflict(self) -> Conflict | None:
        found = None if self._consistent else self._solver.conflict(self._solver.everything())
        return None if found is None else self._explained(found)

    @cached_property
    def _mpdag(self) -> Graph:
        self._require_consistent()
        return self._graph._with_edges(self._graph._pdag.directing(self._solver.forced()))

    def _explained(self, indices: Sequence[int]) -> Conflict:
        return explain(self._fast, self._graph.nodes, self._knowledge, indices)

    def _require_consistent(self) -> None:
        if self._conflict is not None:
            raise InconsistentKnowledge(self._conflict)

    def _question(self, knowledge: Knowledge) -> list[Statement]:
        return [numbered(self._graph, s) for s in as_statements(knowledge, self._graph)]

    def _picked(self, indices: Iterable[int]) -> tuple[Statement, ...]:
        return tuple(self._knowledge[index] for index in indices)

    def _each_timed(self, items: Iterator[T]) -> Iterator[T]:
        """Give each step of a lazy answer the whole timeout."""
        if self._deadline.seconds is None:
            return items

        def steps() -> Iterator[T]:
            while True:
                with self._deadline.running():
                    step = [next(items, _FINISHED)]
                if step[0] is _FINISHED:
                    return
                yield from step

        return steps()


_FINISHED: Any = object()


def oracle(
    backend: str,
    graph: Pdag,
    statements: Sequence[Statement],
    deadline: Deadline,
    *,
    any_v_structure: bool = False,
) -> Optimiser:
    """Start the ASP oracle if that is the back end, else the SAT oracle."""
    if backend != "asp":
        return SatSolver(graph, statements, deadline, "skeleton" if any_v_structure else "general")
    from knowdag.encodings.asp import AspSolver

    return AspSolver(graph, statements, deadline, any_v_structure=any_v_structure)
