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
from knowdag.crosscheck.pags.cases import PagStream
from knowdag.crosscheck.pags.judging import PAG_QUERIES, PagExaminer
from knowdag.crosscheck.program import Program, stop
from knowdag.crosscheck.sequences import STEP_QUERIES
from knowdag.crosscheck.wire import FORMS
from knowdag.formats.objects import as_any_graph, as_pag
from knowdag.model.arguments import one_of, whole_number
from knowdag.model.deadline import checked_timeout
from knowdag.model.errors import InvalidInput, ParseError
from knowdag.model.pag import Pag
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
    cases with their judged answers, as JSON Lines. The family "pag" runs alone, and has
    queries of its own, such as "essential".

    >>> run(lambda graph, knowledge: True, "consistent").ok
    False
    """
    families = _chosen(families, "families", (*FAMILIES, "pag"))
    graphs = tuple(map(as_pag if "pag" in families else as_any_graph, graphs))
    on_pags = _is_on_pags(families, graphs)
    usual = tuple(PAG_QUERIES) if on_pags else QUERIES
    if export:
        usual = tuple(name for name in usual if name in FORMS)
    known = tuple(PAG_QUERIES if on_pags else ALL_QUERIES)
    queries = _chosen(usual if query is None else query, "query", known)
    backends = ("auto",) if export else _chosen(backends, "backends", ORACLES_AND_AUTO)
    _require_askable(function, queries, export, usual)
    if callable(function) and jobs != 1 and executor is None:
        _require_picklable(function)
    least = whole_number(nodes[0], "the least number of nodes", 1)
    stream = (PagStream if on_pags else Stream)(
        whole_number(seed, "seed"),
        (least, whole_number(nodes[1], "the most nodes", least)),
        _chosen(kinds, "kinds", KINDS),
        families,
        graphs,
        None if exhaustive is None else whole_number(exhaustive, "exhaustive", 1),
        STEP_QUERIES if "sequences" in queries else (),
    )
    if cases is None and seconds is None and exhaustive is None:
        cases = DEFAULT_CASES
    ends = [end for end in (cases, stream.length()) if end is not None]
    total = min((whole_number(end, "cases", 1) for end in ends), default=None)
    records: list[str] | None = [] if export else None
    examiner = (PagExaminer if on_pags else Examiner)(queries, function, backends)
    limit = checked_timeout(seconds)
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
    examiner = (PagExaminer if isinstance(case.graph, Pag) else Examiner)((query,), function)
    if query not in examiner.table():
        raise ParseError("this is not a failure that crosscheck saved", file_name(path))
    if function is None and solver in (FUNCTION, PROGRAM):
        raise InvalidInput(
            f"{file_name(path)} is a failure of your own {solver}; give that {solver} too"
        )
    _require_askable(function, [query], None, [query])
    with _stopping(function):
        found = examiner.complaint(case)
    return found and Failure(case, found.query, found.solver, found.reason)


def _is_on_pags(families: Sequence[str], graphs: Sequence[Any]) -> bool:
    kinds = {isinstance(graph, Pag) for graph in graphs} or {name == "pag" for name in families}
    if len(kinds) > 1:
        raise InvalidInput("PAGs have queries of their own, so they need a campaign of their own")
    return kinds.pop()


@contextmanager
def _stopping(function: Function | None) -> Iterator[None]:
    try:
        yield
    finally:
        if isinstance(function, Program):
            stop(function)


def _require_askable(
    function: Function | None, queries: Sequence[str], export: FilePath | None, usual: Sequence[str]
) -> None:
    if (function is not None or export) and "sequences" in queries:
        raise InvalidInput("sequences of calls are for knowdag's own back ends only")
    formless = [name for name in queries if name not in FORMS]
    if formless and (export or (isinstance(function, Program) and len(queries) == 1)):
        raise InvalidInput(f"the answer to {formless[0]} has no form in JSON; use a function")
    if function is None:
        return
    if export:
        raise InvalidInput("an export holds the right answers, so it takes no function or program")
    if not isinstance(function, Program):
        imported(function)
    if len(queries) != 1:
        who = PROGRAM if isinstance(function, Program) else FUNCTION
        raise InvalidInput(f"say which query the {who} answers: {', '.join(usual)}")


def _chosen(values: str | Sequence[str], name: str, choices: Sequence[str]) -> tuple[str, ...]:
    listed = [values] if isinstance(values, str) else values
    return tuple(one_of(value, name, choices) for value in listed or [""])


def _require_picklable(function: Function) -> None:
    try:
        pickle.dumps(function)
    except (pickle.PicklingError, AttributeError, TypeError):
        raise InvalidInput("with several jobs, the function must be defined in a module") from None
