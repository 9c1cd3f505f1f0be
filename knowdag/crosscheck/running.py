"""The ways to start the harness: a campaign, and the replay of a saved failure."""

from __future__ import annotations

import pickle
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager
from typing import Any

from knowdag.crosscheck.campaign import Report, campaign
from knowdag.crosscheck.cases import FAMILIES, Stream
from knowdag.crosscheck.checking import (
    ALL_QUERIES,
    FUNCTION,
    ORACLES_AND_AUTO,
    PROGRAM,
    QUERIES,
    Examiner,
    Function,
    imported,
)
from knowdag.crosscheck.failures import Failure, read_failure
from knowdag.crosscheck.knowledge import KINDS
from knowdag.crosscheck.program import Program, stop
from knowdag.crosscheck.sequences import STEP_QUERIES
from knowdag.formats.objects import as_graph
from knowdag.model.arguments import one_of, whole_number
from knowdag.model.deadline import checked_timeout
from knowdag.model.errors import InvalidInput, ParseError
from knowdag.model.saving import FilePath, file_name, write_whole

DEFAULT_CASES = 1_000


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
    backends: Sequence[str] = ORACLES_AND_AUTO,
    export: FilePath | None = None,
) -> Report:
    """Check knowdag's back ends on every query, or your ``function`` or ``Program`` on one.

    Your function is called as ``function(graph, knowledge, *arguments)``. The cases have
    ``nodes`` (least, most) and come from ``families``; or they use your ``graphs``; or they are
    ``exhaustive`` up to that many nodes. The campaign ends after ``cases`` or ``seconds``, and
    the report does not depend on ``jobs`` or the ``executor``. ``export`` names a file for the
    cases with their judged answers, as JSON Lines.

    >>> run(lambda graph, knowledge: True, "consistent").ok
    False
    """
    queries = _chosen(QUERIES if query is None else query, "query", tuple(ALL_QUERIES))
    backends = ("auto",) if export else _chosen(backends, "backends", ORACLES_AND_AUTO)
    _require_askable(function, queries, export)
    if callable(function) and jobs != 1 and executor is None:
        _require_picklable(function)
    least = whole_number(nodes[0], "the least number of nodes", 1)
    stream = Stream(
        whole_number(seed, "seed"),
        (least, whole_number(nodes[1], "the most nodes", least)),
        _chosen(kinds, "kinds", KINDS),
        _chosen(families, "families", FAMILIES),
        tuple(map(as_graph, graphs)),
        None if exhaustive is None else whole_number(exhaustive, "exhaustive", 1),
        STEP_QUERIES if "sequences" in queries else (),
    )
    if cases is None and seconds is None and exhaustive is None:
        cases = DEFAULT_CASES
    ends = [end for end in (cases, stream.length()) if end is not None]
    total = min((whole_number(end, "cases", 1) for end in ends), default=None)
    records: list[str] | None = [] if export else None
    examiner, limit = Examiner(queries, function, backends), checked_timeout(seconds)
    with _stopping(function):
        report = campaign(examiner, stream, total, limit, jobs, executor, progress, records)
    if not report.checks:
        raise InvalidInput("no answer could be checked: the query applies to none of these cases")
    if export and report.ok:
        write_whole(export, records or ())
    return report


def replay(path: FilePath, function: Function | None = None) -> Failure | None:
    """Run a saved failure again, and return it if it still fails.

    A file never names code to run, so a failure of your function or program needs it again.

    >>> run(lambda graph, knowledge: True, "consistent").failure.save("failure.json")
    >>> replay("failure.json", lambda graph, knowledge: False) is None
    True
    """
    case, query, solver = read_failure(path)
    if query not in ALL_QUERIES:
        raise ParseError("this is not a failure that crosscheck saved", file_name(path))
    if function is None and solver in (FUNCTION, PROGRAM):
        raise InvalidInput(
            f"{file_name(path)} is a failure of your own {solver}; give that {solver} too"
        )
    _require_askable(function, [query], None)
    with _stopping(function):
        found = Examiner((query,), function).complaint(case)
    return found and Failure(case, found.query, found.solver, found.reason)


@contextmanager
def _stopping(function: Function | None) -> Iterator[None]:
    try:
        yield
    finally:
        if isinstance(function, Program):
            stop(function)


def _require_askable(
    function: Function | None, queries: Sequence[str], export: FilePath | None
) -> None:
    if (function is not None or export) and "sequences" in queries:
        raise InvalidInput("sequences of calls are for knowdag's own back ends only")
    if function is None:
        return
    if export:
        raise InvalidInput("an export holds the right answers, so it takes no function or program")
    if not isinstance(function, Program):
        imported(function)
    if len(queries) != 1:
        who = PROGRAM if isinstance(function, Program) else FUNCTION
        raise InvalidInput(f"say which query the {who} answers: {', '.join(QUERIES)}")


def _chosen(values: str | Sequence[str], name: str, choices: Sequence[str]) -> tuple[str, ...]:
    listed = [values] if isinstance(values, str) else values
    return tuple(one_of(value, name, choices) for value in listed or [""])


def _require_picklable(function: Function) -> None:
    try:
        pickle.dumps(function)
    except (pickle.PicklingError, AttributeError, TypeError):
        raise InvalidInput("with several jobs, the function must be defined in a module") from None
