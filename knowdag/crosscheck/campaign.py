"""A differential test over many cases."""

from __future__ import annotations

import math
import pickle
import time
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from itertools import count, takewhile
from typing import Any

from knowdag.crosscheck.cases import FAMILIES, Case, Stream
from knowdag.crosscheck.checking import FUNCTION, QUERIES, Complaint, Examiner, Function, imported
from knowdag.crosscheck.failures import Failure
from knowdag.crosscheck.knowledge import KINDS
from knowdag.crosscheck.parallel import in_order
from knowdag.crosscheck.reference import Reference
from knowdag.crosscheck.shrinking import shrink
from knowdag.formats.objects import as_graph
from knowdag.model.arguments import one_of, whole_number
from knowdag.model.deadline import checked_timeout
from knowdag.model.errors import InvalidInput

DEFAULT_CASES = 1_000
_SMALL_CASES_PER_TASK = 10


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


def run(
    function: Function | None = None,
    query: str | Sequence[str] | None = None,
    *,
    cases: int | None = None,
    seconds: float | None = None,
    seed: int = 0,
    nodes: tuple[int, int] = (3, 7),
    kinds: Sequence[str] = KINDS,
    families: Sequence[str] = FAMILIES,
    graphs: Iterable[Any] = (),
    exhaustive: int | None = None,
    jobs: int = 1,
    executor: Executor | None = None,
    progress: Callable[[int, int | None], None] | None = None,
) -> Report:
    """Check knowdag's back ends on every query, or your ``function`` on one.

    Your function is called as ``function(graph, knowledge, *arguments)``. The cases have
    ``nodes`` (least, most) and come from ``families``; or they use your ``graphs``; or they are
    ``exhaustive`` up to that many nodes. The campaign ends after ``cases`` or ``seconds``, and
    the report does not depend on ``jobs`` or the ``executor``.

    >>> run(lambda graph, knowledge: True, "consistent").ok
    False
    """
    queries = _chosen(QUERIES if query is None else query, "query", QUERIES)
    if function is not None:
        imported(function)
        if len(queries) != 1:
            raise InvalidInput(f"say which query the function answers: {', '.join(QUERIES)}")
        if jobs != 1 and executor is None:
            _require_picklable(function)
    least = whole_number(nodes[0], "the least number of nodes", 1)
    stream = Stream(
        whole_number(seed, "seed"),
        (least, whole_number(nodes[1], "the most nodes", least)),
        _chosen(kinds, "kinds", KINDS),
        _chosen(families, "families", FAMILIES),
        tuple(map(as_graph, graphs)),
        None if exhaustive is None else whole_number(exhaustive, "exhaustive", 1),
    )
    if cases is None and seconds is None and exhaustive is None:
        cases = DEFAULT_CASES
    ends = [end for end in (cases, stream.length()) if end is not None]
    total = min((whole_number(end, "cases", 1) for end in ends), default=None)
    report = _campaign(
        Examiner(queries, function),
        stream,
        total,
        checked_timeout(seconds),
        jobs,
        executor,
        progress,
    )
    if not report.checks:
        raise InvalidInput("no answer could be checked: the query applies to none of these cases")
    return report


def _campaign(
    examiner: Examiner,
    stream: Stream,
    total: int | None,
    seconds: float | None,
    jobs: int,
    executor: Executor | None,
    progress: Callable[[int, int | None], None] | None,
) -> Report:
    started = time.monotonic()
    step = 1 if stream.graphs or stream.nodes[1] > 12 else _SMALL_CASES_PER_TASK
    spans = (range(start, min(start + step, total or start + step)) for start in count(0, step))
    tally: Counter[str] = Counter()
    checks: Counter[str] = Counter()
    failure = None
    task = partial(_examine, examiner, stream)
    with closing(in_order(task, takewhile(len, spans), jobs, executor)) as results:
        for counted, checked, failure in results:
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
    examiner: Examiner, stream: Stream, numbers: range
) -> tuple[Counter[str], Counter[str], Failure | None]:
    tally: Counter[str] = Counter()
    checks: Counter[str] = Counter()
    for number in numbers:
        truth = Reference(stream.case(number))
        residual = truth.consistent and not truth.fully_informative
        tally.update(cases=1, inconsistent=int(not truth.consistent))
        tally.update(residual=int(residual), small=int(truth.is_small))
        for query, complaint in examiner.verdicts(truth):
            checks[query] += 1
            if complaint:
                return tally, checks, _shrunk(truth.case, complaint, examiner)
    return tally, checks, None


def _shrunk(case: Case, first: Complaint, examiner: Examiner) -> Failure:
    backends = () if first.solver == FUNCTION else (first.solver,)
    narrow = Examiner((first.query,), examiner.function, backends)
    complaints = {case: first}

    def fails(smaller: Case) -> bool:
        # A wrong answer must not shrink into an unrelated crash on some odd input.
        found = narrow.complaint(smaller)
        if found and found.raised == first.raised:
            complaints[smaller] = found
        return smaller in complaints

    case = shrink(case, fails)
    return Failure(case, first.query, first.solver, complaints[case].reason)


def _chosen(values: str | Sequence[str], name: str, choices: Sequence[str]) -> tuple[str, ...]:
    listed = [values] if isinstance(values, str) else values
    return tuple(one_of(value, name, choices) for value in listed or [""])


def _require_picklable(function: Function) -> None:
    try:
        pickle.dumps(function)
    except (pickle.PicklingError, AttributeError, TypeError):
        raise InvalidInput("with several jobs, the function must be defined in a module") from None
