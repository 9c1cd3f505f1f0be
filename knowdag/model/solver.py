"""What every solver provides, and the questions that follow from that alone."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, Protocol

from knowdag.model.pdag import Edge, Orientation
from knowdag.model.statements import And, Not, Statement


class Solver(Protocol):
    """Answers questions about one ``Pdag`` and a list of statements over its integer nodes.

    A solver subclasses this and supplies ``find``, ``forced``, ``orientations`` and ``count``.
    It may replace a derived method with a faster one. ``active`` is always a selection of
    the statements, by index, and ``extra`` is one more statement that must hold.
    """

    statements: Sequence[Statement]

    def find(self, active: Sequence[int], extra: Statement | None = None) -> Orientation | None:
        """Return a DAG in which the active statements and ``extra`` hold, if there is one."""
        ...

    def forced(self) -> list[Edge]:
        """Return, as arcs, the lines that run the same way throughout a non-empty class."""
        ...

    def orientations(self) -> Iterator[Orientation]:
        """Yield each DAG of the class once, lazily, in the same order on every run."""
        ...

    def count(self, limit: int) -> int:
        """Return the number of DAGs in the class, or give up after ``limit`` steps of work."""
        ...

    def core(self, active: Sequence[int], extra: Statement | None = None) -> list[int] | None:
        """Return None if ``find`` succeeds, else some of ``active`` for which it still fails."""
        return list(active) if self.find(active, extra) is None else None

    def everything(self) -> range:
        """Select all the statements."""
        return range(len(self.statements))

    def conflict(self, active: Sequence[int], extra: Statement | None = None) -> list[int] | None:
        """Like ``core``, but no statement of the result can be spared."""
        return minimal_core(active, lambda subset: self.core(subset, extra))

    def entails(self, statements: Sequence[Statement]) -> bool:
        """Whether all of ``statements`` hold in every DAG of the class."""
        return not statements or self.core(self.everything(), Not(all_of(statements))) is not None

    def counterexample(self, statements: Sequence[Statement]) -> Orientation | None:
        """Return a DAG of the class in which one of ``statements`` fails, if there is one."""
        return self.find(self.everything(), Not(all_of(statements))) if statements else None

    def redundant(self) -> list[int]:
        """Return each statement that the others entail."""
        return [index for index in self.everything() if self._follows(index, self.everything())]

    def minimal(self) -> list[int]:
        """Return an equivalent selection with no redundant statement, favouring early ones."""
        kept = list(self.everything())
        for index in reversed(self.everything()):
            if self._follows(index, kept):
                kept.remove(index)
        return kept

    def _follows(self, index: int, among: Sequence[int]) -> bool:
        others = [other for other in among if other != index]
        return self.core(others, Not(self.statements[index])) is not None


def all_of(statements: Sequence[Statement]) -> Statement:
    """Join one or more statements into one."""
    return statements[0] if len(statements) == 1 else And(*statements)


def minimal_core(
    active: Sequence[int], core: Callable[[Sequence[int]], list[int] | None]
) -> list[int] | None:
    """Shrink a failing selection until it is minimal, dropping long runs while that works."""
    found = core(active)
    if found is None:
        return None
    needed: list[int] = []
    candidates = sorted(found)
    run = max(1, len(candidates) // 2)
    while candidates:
        smaller = core(needed + candidates[:-run])
        if smaller is not None:
            still_used = set(smaller)
            candidates = [index for index in candidates[:-run] if index in still_used]
            run = max(1, min(2 * run, len(candidates) // 2))
        elif run > 1:
            run //= 2
        else:
            needed.append(candidates.pop())
    return sorted(needed)


class Optimum(NamedTuple):
    """The statements that hold in the best DAG found, and whether it is proven the best.

    There was no time to tell whether those of ``undecided`` could hold too.
    """

    kept: list[int]
    proven: bool
    undecided: frozenset[int] = frozenset()


class Optimiser(Solver, Protocol):
    """A solver that can also give up statements at the least cost."""

    def cheapest(
        self, weights: Sequence[int | None], one_of_each: Sequence[Sequence[int]] = ()
    ) -> Optimum | None:
        """Minimise the weight of the statements that fail; those weighing None must hold.

        At least one statement of each selection in ``one_of_each`` must hold too. Returns None
        if no DAG qualifies. At the timeout, returns what it has, which may be nothing.
        """
        ...
