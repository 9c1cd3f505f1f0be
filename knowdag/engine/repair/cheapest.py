"""Searching for the heaviest selections of statements that can hold, within a time limit."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator, Sequence
from fractions import Fraction

from knowdag.model import deadline
from knowdag.model.deadline import TimedOut, timed_out
from knowdag.model.solver import Optimiser, Optimum
from knowdag.model.statements import Statement

Weights = Sequence[int | None]
"""None stands for a statement that is certain."""

_LEAST_SECONDS_OF_GRACE = 2.0
_SLICES_OF_GRACE = 40


def whole_weights(statements: Sequence[Statement]) -> list[int | None]:
    """Scale the weights to integers, exactly as they are written."""
    weights = [statement.weight for statement in statements]
    exact = {weight: Fraction(repr(weight)) for weight in {*weights} - {math.inf}}
    scale = math.lcm(*(fraction.denominator for fraction in exact.values()))
    whole = {weight: int(fraction * scale) for weight, fraction in exact.items()}
    return list(map(whole.get, weights))


class Search:
    """``timeout`` limits each step."""

    def __init__(self, solver: Optimiser, weights: Weights, timeout: float | None) -> None:
        self._solver = solver
        self._weights = weights
        self._seconds = timeout or math.inf
        self._grace = max(self._seconds, _LEAST_SECONDS_OF_GRACE)
        self._certain = [index for index, weight in enumerate(weights) if weight is None]

    def certain_conflict(self) -> list[int] | None:
        """Return a minimal conflict among the certain statements, if they have one."""
        with deadline.running(self._grace):
            return self._solver.conflict(self._certain) if self._certain else None

    def cheapest_first(self) -> Iterator[Optimum]:
        """Yield the maximal consistent selections, ending with one that is unproven if time is up.

        The certain statements must be consistent.
        """
        dropped_before: list[list[int]] = []
        while all(dropped_before):
            with deadline.running(self._seconds):
                optimum = self._solver.cheapest(self._weights, dropped_before)
            if optimum is None:
                return
            if not optimum.proven:
                # MaxSAT works from below and may have no DAG yet, so a greedy repair stands by.
                starts = [optimum.kept] * bool(optimum.kept) + [self._certain] * (
                    not dropped_before
                )
                if starts:
                    yield max(map(self._grown, starts), key=self._weight)
                raise timed_out(self._seconds)
            yield optimum
            dropped_before.append(sorted({*self._solver.everything()} - {*optimum.kept}))

    def _weight(self, selection: Optimum) -> int:
        return sum(self._weights[index] or 0 for index in selection.kept)

    def _grown(self, kept: list[int]) -> Optimum:
        """Add what fits, heaviest first, trying whole runs at a time."""
        solver, weights = self._solver, self._weights
        # An encoding that is cut short starts again, so it is finished first.
        solver.core([])
        end = time.monotonic() + self._grace
        runs = [sorted({*solver.everything()} - {*kept}, key=lambda i: (-(weights[i] or 0), i))]
        undecided: list[int] = []
        while runs:
            run = runs.pop()
            in_time = time.monotonic() < end
            fits = self._can_hold([*kept, *run]) if in_time else None
            if fits:
                kept = [*kept, *run]
            elif in_time and len(run) > 1:
                runs += [run[len(run) // 2 :], run[: len(run) // 2]]
            elif fits is None:
                undecided += run
        return Optimum(sorted(kept), proven=False, undecided=frozenset(undecided))

    def _can_hold(self, selection: list[int]) -> bool | None:
        try:
            with deadline.running(self._grace / _SLICES_OF_GRACE):
                return self._solver.core(selection) is None
        except TimedOut:
            return None
