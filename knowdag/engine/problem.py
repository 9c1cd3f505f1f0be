"""What every query is a function of, whichever kind of class it is about."""

from __future__ import annotations

import functools
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import Any, Concatenate, Generic, NamedTuple, ParamSpec, TypeVar

from knowdag.formats.objects import as_statements
from knowdag.model import deadline, display
from knowdag.model.arguments import one_of, whole_number
from knowdag.model.caching import cached_property
from knowdag.model.conflict import Conflict, InconsistentKnowledge
from knowdag.model.errors import InvalidInput, UnknownNode
from knowdag.model.graph import Graph
from knowdag.model.names import Node
from knowdag.model.numbered import Numbered
from knowdag.model.pag import Pag
from knowdag.model.pdag import Orientation
from knowdag.model.solver import Optimiser, Solver
from knowdag.model.statements import Statement, renamed
from knowdag.model.wording import plural

BACKENDS = ("auto", "polytime", "sat", "asp")
STEPS_PER_LISTED_ITEM = 100

Knowledge = Any
"""Text, a statement, another library's knowledge object, or any collection of these."""

G = TypeVar("G", Graph, Pag)
P = TypeVar("P", bound="Problem[Any]")
H = TypeVar("H", bound="Handle[Any]")
T = TypeVar("T")
Arguments = ParamSpec("Arguments")


class Options(NamedTuple):
    """The solver that was asked for, and the limits of each query."""

    backend: str
    timeout: float | None
    budget: int


def checked_options(backend: str, timeout: float | None, budget: int) -> Options:
    """Refuse options that make no sense."""
    return Options(
        one_of(backend, "backend", BACKENDS),
        deadline.checked_timeout(timeout),
        whole_number(budget, "budget", 1),
    )


class Problem(ABC, Generic[G]):
    """A graph of kind G, knowledge about it, and the solver that answers for them.

    ``statements`` are the ``knowledge`` over node numbers. With a ``parent``, its statements
    ``kept`` come first; a subclass may take over its work too, but must not keep it alive.
    """

    graph: G
    numbered: Numbered
    options: Options
    knowledge: tuple[Statement, ...]
    statements: Sequence[Statement]

    @abstractmethod
    def __init__(
        self,
        graph: G,
        options: Options,
        knowledge: Knowledge = (),
        parent: Any = None,
        kept: Sequence[int] = (),
    ) -> None: ...

    def read(self, knowledge: Knowledge) -> tuple[Statement, ...]:
        """Turn any form of knowledge into statements."""
        return as_statements(knowledge, self.graph)

    def number(self, statement: Statement) -> Statement:
        """Restate a statement over the node numbers, or refuse it."""
        return number_statement(statement, self.numbered.find)

    @abstractmethod
    def member(self, orientation: Orientation) -> G:
        """Turn a solver's answer into a graph."""

    @abstractmethod
    def explain(self, indices: Sequence[int]) -> Conflict:
        """Put a minimal conflict into words."""

    @cached_property
    @abstractmethod
    def solver(self) -> Solver:
        """The solver that was asked for."""

    @cached_property
    @abstractmethod
    def optimiser(self) -> Optimiser:
        """The solver for repairs."""

    @cached_property
    def consistent(self) -> bool:
        """Whether the class has a member."""
        return self.solver.core(self.solver.everything()) is None

    @cached_property
    def conflict(self) -> Conflict | None:
        """A minimal conflict, if the class is empty."""
        found = None if self.consistent else self.solver.conflict(self.solver.everything())
        return None if found is None else self.explain(found)

    def require_consistent(self) -> None:
        """Raise ``InconsistentKnowledge`` if the class is empty."""
        if self.conflict is not None:
            raise InconsistentKnowledge(self.conflict)

    def question(self, knowledge: Knowledge) -> list[Statement]:
        """Read and number the statements that a query asks about."""
        return [self.number(statement) for statement in self.read(knowledge)]

    def picked(self, indices: Iterable[int]) -> tuple[Statement, ...]:
        """Return some of the knowledge, as it was given."""
        return tuple(self.knowledge[index] for index in indices)

    def adding(self: P, knowledge: Knowledge) -> P:
        """Return the problem with more knowledge."""
        return type(self)(self.graph, self.options, knowledge, self, range(len(self.knowledge)))

    def under(self: P, knowledge: Knowledge) -> P:
        """Return the same graph under other knowledge."""
        return type(self)(self.graph, self.options, knowledge, self)

    def keeping(self: P, indices: Sequence[int]) -> P:
        """Return the same graph under some of the knowledge."""
        return type(self)(self.graph, self.options, (), self, indices)


def number_statement(statement: Statement, find: Callable[[Node], int]) -> Statement:
    """Restate a statement over node numbers; an error names the statement and its file."""
    try:
        return renamed(statement, find)
    except InvalidInput as error:
        origin = statement.origin
        place = f"{origin}: " if origin and origin.file else ""
        reason = error.args[0] if isinstance(error, UnknownNode) else "it names one node twice."
        error.args = (f"{place}{reason}\n    {str(statement)[:200]}",)
        raise


def timed(
    query: Callable[Concatenate[P, Arguments], T],
) -> Callable[Concatenate[P, Arguments], T]:
    """Give a query its problem's timeout. A lazy answer needs ``deadline.each_timed`` too."""

    @functools.wraps(query)
    def run(problem: P, /, *args: Arguments.args, **kwargs: Arguments.kwargs) -> T:
        if problem.options.timeout is None:
            return query(problem, *args, **kwargs)
        with deadline.running(problem.options.timeout):
            deadline.check()
            return query(problem, *args, **kwargs)

    return run


class Handle(Generic[P]):
    """A problem as users hold it. It is pickled as its input, with no solver."""

    _problem: P

    def __reduce__(self) -> tuple[Any, ...]:
        problem = self._problem
        make = functools.partial(type(self), **problem.options._asdict())
        return make, (problem.graph, problem.knowledge)

    def __repr__(self) -> str:
        nodes = plural(len(self._problem.graph.nodes), "node")
        statements = plural(len(self._problem.knowledge), "statement")
        return f"<{type(self).__name__} of {nodes} under {statements}>"

    def _repr_svg_(self) -> str | None:
        return display.svg_unasked(self, len(self._problem.graph.nodes))


def problem_of(handle: Handle[P]) -> P:
    """Return the problem behind a restricted class."""
    return handle._problem


def handle_like(handle: H, problem: Problem[Any]) -> H:
    """Return a restricted class of the same type, for another problem."""
    other = object.__new__(type(handle))
    other._problem = problem
    return other
