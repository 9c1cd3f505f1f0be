"""What the harness knows about one kind of question."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any, TypeVar

from knowdag.crosscheck.reference import Reference
from knowdag.engine.problem import problem_of
from knowdag.engine.restricted import RestrictedClass
from knowdag.model.errors import UnsupportedQuery
from knowdag.model.graph import Graph
from knowdag.model.ordered import in_fixed_order
from knowdag.model.pag import Pag, numbered_any
from knowdag.model.wording import shortened

T = TypeVar("T")
_LONGEST_ANSWER_SHOWN = 400


class Wrong(Exception):
    """An answer is not right. The message says how."""


@dataclass(frozen=True)
class Query:
    """``ask(rc, *arguments)`` gets knowdag's answer; ``judge(answer, reference)`` checks any.

    ``takes`` are the fields of a case that it is asked with. ``needs`` may hold "consistent",
    "small" (brute force can do it), "listed" (the class can be listed) and "clausal" (knowdag
    may refuse it for Boolean knowledge). Only where ``by_oracles`` do SAT and ASP answer it.
    """

    ask: Callable[..., Any]
    judge: Callable[[Any, Reference], None]
    takes: tuple[str, ...] = ()
    needs: tuple[str, ...] = ()
    by_oracles: bool = False

    def arguments(self, reference: Reference) -> list[Any]:
        """Return its arguments: single nodes for x and y, and lists for sets of nodes."""
        case = reference.case
        special: dict[str, Callable[[], Any]] = {
            "x": lambda: case.treatments[0],
            "y": lambda: case.outcomes[0],
            "question": lambda: case.question,
            "covariance": lambda: reference.model.covariance.copy(),
        }
        return [special[n]() if n in special else list(getattr(case, n)) for n in self.takes]

    def applies(self, reference: Reference) -> bool:
        """Whether the query can be asked, and judged, on a case."""
        case = reference.case
        if "question" in self.takes and case.question is None:
            return False
        if {"x", "treatments"} & {*self.takes} and not case.treatments:
            return False
        if {"y", "outcomes"} & {*self.takes} and not case.outcomes:
            return False
        if "small" in self.needs and not reference.is_small:
            return False
        if "consistent" in self.needs and not reference.consistent:
            return False
        return "listed" not in self.needs or reference.dags is not None


def require(condition: object, complaint: str, answer: object = None) -> None:
    """Raise ``Wrong`` unless the condition holds."""
    if not condition:
        raise Wrong(complaint if answer is None else f"{complaint}: {shown(answer)}")


def expect(answer: object, expected: object) -> None:
    """Raise ``Wrong`` unless the answer is the expected one."""
    if answer != expected:
        raise Wrong(f"expected {shown(expected)}\nbut got  {shown(answer)}")


def shown(value: object) -> str:
    """Write an answer briefly, and the same way on every run."""
    return shortened(_text(value), _LONGEST_ANSWER_SHOWN)


def _text(value: object) -> str:
    if isinstance(value, (Graph, Pag)):
        return "; ".join(sorted(numbered_any(value).items()))
    if isinstance(value, (set, frozenset)):
        return "{" + ", ".join(map(_text, in_fixed_order(value))) + "}"
    if isinstance(value, (list, tuple)):
        return "[" + ", ".join(map(_text, value)) + "]"
    return str(value)


def each_left_out(items: Sequence[T]) -> Iterator[tuple[T, list[T]]]:
    """Yield each item with all the others."""
    for place, item in enumerate(items):
        yield item, [*items[:place], *items[place + 1 :]]


def subsets(items: Iterable[T]) -> Iterator[tuple[T, ...]]:
    """Yield every subset, smallest first."""
    pool = list(items)
    for size in range(len(pool) + 1):
        yield from combinations(pool, size)


def may_refuse(
    error: Exception, query: Query, rc: RestrictedClass | None, truth: Reference
) -> bool:
    """Only Boolean knowledge that the MPDAG does not capture excuses an answer."""
    refused = isinstance(error, UnsupportedQuery) and "clausal" in query.needs
    boolean = refused and rc is not None and bool(problem_of(rc).fast.choices)
    return boolean and not (truth.consistent and truth.fully_informative)
