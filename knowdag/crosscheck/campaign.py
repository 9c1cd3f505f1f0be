"""A differential test over many cases."""

from __future__ import annotations

import json
import math
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import count, takewhile
from typing import Any

from knowdag.crosscheck.cases import Case, Stream
from knowdag.crosscheck.checking import Complaint, Examiner
from knowdag.crosscheck.failures import Failure
from knowdag.crosscheck.parallel import in_order
from knowdag.crosscheck.program import Hung, Program

_SMALL_CASES_PER_TASK = 10
_SECONDS_WHILE_SHRINKING = 2.0


@dataclass(frozen=True)
class Report:
    """How a campaign went. It stops at its first ``failure``, which has been shrunk.

    Of the ``cases``, ``inconsistent`` had no DAG, ``with_residual`` had an MPDAG that is not
    fully informative, and ``brute_forced`` were judged by brute force; the SAT oracle judged the
    rest. ``checks`` counts the answers judged, by query.
    """

    cases: int
    inconsistent: int
    with_residual: int
    brute_forced: int
    checks: dict[str, int]
    failure: Failure | None
    seconds: float = field(compare=False)

    @property
    def ok(self) -> bool:
        """Whether every answer was right."""
        return self.failure is None

    def __str__(self) -> str:
        def share(number: int) -> str:
            return f"{number / max(1, self.cases):.0%}"

        answers = sum(self.checks.values())
        return (
            f"{self.cases:,} cases: {share(self.inconsistent)} inconsistent, "
            f"{share(self.with_residual)} with residual clauses, "
            f"{share(self.brute_forced)} judged by brute force.\n"
            f"{answers:,} answers checked in {self.seconds:.1f} s.\n"
            f"{self.failure or 'No disagreement.'}"
        )


def campaign(
    examiner: Examiner,
    stream: Stream,
    total: int | None,
    seconds: float | None,
    jobs: int,
    executor: Executor | None,
    progress: Callable[[int, int | None], None] | None,
    records: list[str] | None = None,
) -> Report:
    """Examine cases until one fails. ``records`` collects each case and answer as JSON."""
    started = time.monotonic()
    step = 1 if stream.graphs or stream.nodes[1] > 12 else _SMALL_CASES_PER_TASK
    spans = (range(start, min(start + step, total or start + step)) for start in count(0, step))
    tally: Counter[str] = Counter()
    checks: Counter[str] = Counter()
    failure = None
    task = partial(_examine, examiner, stream, records is not None)
    with closing(in_order(task, takewhile(len, spans), jobs, executor)) as results:
        for counted, checked, failure, lines in results:
            if records is not None:
                records += lines
            tally += counted
            checks += checked
            if progress:
                progress(tally["cases"], total)
            if failure or time.monotonic() - started > (seconds or math.inf):
                break
    counts = (tally[key] for key in ("cases", "inconsistent", "residual", "small"))
    cases, inconsistent, residual, small = counts
    elapsed = time.monotonic() - started
    return Report(cases, inconsistent, residual, small, dict(checks), failure, elapsed)


def _examine(
    examiner: Examiner, stream: Stream, recording: bool, numbers: range
) -> tuple[Counter[str], Counter[str], Failure | None, list[str]]:
    records: list[dict[str, Any]] = []
    tally: Counter[str] = Counter()
    checks: Counter[str] = Counter()
    for number in numbers:
        truth = examiner.reference(stream.case(number))
        residual = truth.consistent and not truth.fully_informative
        tally.update(cases=1, inconsistent=int(not truth.consistent))
        tally.update(residual=int(residual), small=int(truth.is_small))
        for query, complaint in examiner.verdicts(truth, records if recording else None):
            checks[query] += 1
            if complaint:
                return tally, checks, _shrunk(truth.case, complaint, examiner), []
    return tally, checks, None, [json.dumps(record) + "\n" for record in records]


def _shrunk(case: Case, first: Complaint, examiner: Examiner) -> Failure:
    narrow = exact = replace(examiner, queries=(first.query,), backends=(first.solver,))
    if isinstance(examiner.function, Program) and first.raised is Hung:
        # Each smaller case that hangs costs a whole timeout, so only the last gets all of it.
        narrow = replace(exact, patience=min(examiner.function.timeout, _SECONDS_WHILE_SHRINKING))
    complaints = {case: first}

    def fails(smaller: Case) -> bool:
        # A wrong answer must not shrink into an unrelated crash on some odd input.
        found = narrow.complaint(smaller)
        if found and found.raised == first.raised:
            complaints[smaller] = found
        return smaller in complaints

    small = examiner.shrunk(case, fails)
    found = complaints[small] if narrow == exact else exact.complaint(small)
    if found is None:
        small, found = case, first
    return Failure(small, first.query, first.solver, found.reason)
