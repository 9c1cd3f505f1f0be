"""Searching for the heaviest selections of statements that can hold, within a time limit."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction

from knowdag.engine.repair.schedule import Schedule
from knowdag.model import deadline
from knowdag.model.deadline import TimedOut, timed_out
from knowdag.model.solver import Optimiser, Optimum, Solver
from knowdag.model.statements import Statement

Weights = Sequence[int | None]
"""None stands for a statement that is certain."""

Widen = Callable[[list[int]], list[int]]
"""Maps a consistent selection to all the statements that hold in one of its members."""

_END_OF_GREED, _END_OF_GRACE = 1.55, 1.7
_SHARE_OF_ONE_TEST = 0.1


def whole_weights(statements: Sequence[Statement]) -> list[int | None]:
    """Scale the weights to integers, exactly as they are written."""
    weights = [statement.weight for statement in statements]
    exact = {weight: Fraction(repr(weight)) for weight in {*weights} - {math.inf}}
    scale = math.lcm(*(fraction.denominator for fraction in exact.values()))
    whole = {weight: int(fraction * scale) for weight, fraction in exact.items()}
    return list(map(whole.get, weights))


class Search:
    """Each answer takes at most twice the ``timeout``: MaxSAT has it, and a greedy pass the rest.

    The greedy pass asks ``quick``, if that is given, in place of the ``solver``.
    """

    def __init__(
        self,
        solver: Optimiser,
        weights: Weights,
        timeout: float | None,
        quick: Solver | None = None,
        widen: Widen = list,
    ) -> None:
        self._solver = solver
        self._quick = quick or solver
        self._widen = widen
        self._weights = weights
        self._timeout = timeout
        self._certain = [index for index, weight in enumerate(weights) if weight is None]
        self._reserve = self._certain
        self._spent = 0.0
        self._is_ready = False

    def certain_conflict(self) -> list[int] | None:
        """Return a minimal conflict among the certain statements, if they have one."""
        start = deadline.clock()
        with Schedule(self._timeout).setting_up():
            conflict = self._solver.conflict(self._certain) if self._certain else None
            if conflict is None and self._timeout is not None:
                with suppress(TimedOut):
                    self._reserve = self._widen(self._certain)
        self._spent = deadline.clock() - start
        return conflict

    def cheapest_first(self, spent: float = 0.0) -> Iterator[Optimum]:
        """Yield the maximal consistent selections, ending with one that is unproven if time is up.

        The certain statements must be consistent. The first answer has that check, and the
        seconds that were ``spent`` before it, counted against its time.
        """
        dropped_before: list[list[int]] = []
        while all(dropped_before):
            schedule = Schedule(self._timeout, 0 if dropped_before else spent or self._spent)
            optimum: Optimum | None = Optimum([], proven=False)
            with suppress(TimedOut), schedule.until(1):
                optimum = self._solver.cheapest(self._weights, dropped_before)
            if optimum is None:
                return
            if not optimum.proven:
                # MaxSAT works from below and may have no DAG yet, so a greedy repair stands by.
                starts = [self._certain, self._reserve] * (not dropped_before)
                starts += [optimum.kept] * bool(optimum.kept)
                if starts:
                    yield max((self._grown(kept, schedule) for kept in starts), key=self._weight)
                raise timed_out(schedule.seconds)
            yield optimum
            dropped_before.append(sorted({*self._solver.everything()} - {*optimum.kept}))

    def _weight(self, selection: Optimum) -> int:
        return sum(self._weights[index] or 0 for index in selection.kept)

    def _grown(self, kept: list[int], schedule: Schedule) -> Optimum:
        """Add what fits, heaviest first, trying whole runs at a time."""
        weights = self._weights
        runs = [sorted({*range(len(weights))} - {*kept}, key=lambda i: (-(weights[i] or 0), i))]
        undecided: set[int] = set()
        before = len(kept)
        while runs:
            run = runs.pop()
            in_time = schedule.left(_END_OF_GREED) > 0
            fits = self._can_hold([*kept, *run], schedule) if in_time else None
            if fits:
                kept = [*kept, *run]
            elif in_time and len(run) > 1:
                runs += [run[len(run) // 2 :], run[: len(run) // 2]]
            elif fits is None:
                undecided.update(run)
        if undecided and len(kept) > before:
            with suppress(TimedOut), schedule.until(_END_OF_GRACE):
                kept = self._widen(kept)
        return Optimum(sorted(kept), proven=False, undecided=frozenset(undecided - {*kept}))

    def _can_hold(self, selection: list[int], schedule: Schedule) -> bool | None:
        # A solver whose encoding is cut short starts again, so that is finished first.
        with suppress(TimedOut), schedule.until(_END_OF_GREED):
            if not self._is_ready:
                self._is_ready = self._quick.core([]) is None
            with deadline.running(schedule.seconds * _SHARE_OF_ONE_TEST):
                return self._quick.core(selection) is None
        return None
