"""What ``check`` says after a conflict: all that offends, and the commands that mend it."""

from __future__ import annotations

import math
import os
import shlex
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import fields
from functools import partial
from itertools import count
from typing import Any, NamedTuple

import click

from knowdag.cli.output import tuples_value
from knowdag.cli.problem import Problem
from knowdag.engine.defiance import Defiance, shown_arrows
from knowdag.engine.graph_repair import order_on_links, repair_graph
from knowdag.engine.problem import number_statement
from knowdag.engine.refit import refit
from knowdag.engine.repair.knowledge import possible_arcs
from knowdag.engine.repair.ordering import skeleton_of
from knowdag.formats.json_format import statement_value
from knowdag.model import deadline
from knowdag.model.conflict import Conflict, InconsistentKnowledge, briefly, with_origin
from knowdag.model.errors import LimitExceeded
from knowdag.model.graph import Graph, numbered
from knowdag.model.mag_statements import require_dag_statement
from knowdag.model.names import quote
from knowdag.model.numbered import Pair
from knowdag.model.pag import Pag, numbered_any
from knowdag.model.pieces import Splitter, restated
from knowdag.model.statements import Statement
from knowdag.model.wording import plural

_SECONDS_TO_TRY_A_WAY = 5.0
_MOST_EDGES_WITH_NO_TIMEOUT = 300
_SECONDS_FOR_A_LARGE_GRAPH = 30
_LONGEST_HEADING = 60
_NO_LINKS = "a repair keeps the links, and no way to direct them makes this true"


class Offence(NamedTuple):
    """The ``arrows`` that refute a ``piece`` of a statement; none if it needs a missing link."""

    statement: Statement
    piece: Statement
    arrows: list[Pair]


class Way(NamedTuple):
    """A way out, with its command, or with the reason why it is closed."""

    key: str
    title: str
    words: list[str] | None = None
    obstacle: str = ""


def offences(graph: Graph, knowledge: Sequence[Statement]) -> list[Offence]:
    """Find each piece of the knowledge that the graph refutes. The graph need not be valid."""
    for statement in knowledge:
        require_dag_statement(statement)
    edges = numbered(graph)
    essential = edges.essential_if_any
    defiance = Defiance(edges.pdag if essential is None else shown_arrows(essential))
    return [
        Offence(statement, restated(piece, statement, edges.names), edges.pairs(arrows))
        for statement in knowledge
        for piece, arrows in defiance.of(number_statement(statement, edges.find))
    ]


def offences_value(found: Sequence[Offence]) -> list[dict[str, Any]]:
    """Return offences as JSON values."""
    return [
        {"statement": statement_value(whole), "piece": str(piece), "arrows": tuples_value(arrows)}
        for whole, piece, arrows in found
    ]


def offences_text(found: Sequence[Offence]) -> Iterator[str]:
    """List the arrows under the statement that they defy, and then the missing links."""
    if total := len({arrow for offence in found for arrow in offence.arrows}):
        verb = "defies" if total == 1 else "defy"
        yield from ("", f"{plural(total, 'arrow')} of the graph {verb} the knowledge:")
    last = None
    for statement, piece, arrows in (offence for offence in found if offence.arrows):
        if statement is not last:
            last = statement
            yield f"  Against {with_origin(statement, _LONGEST_HEADING)}"
        row = "; ".join(f"{quote(tail)} -> {quote(head)}" for tail, head in arrows)
        is_plain = piece == statement or len(arrows) == 1
        yield f"    {row}" if is_plain else f"    {row}  (against {piece.weighted(1)})"
    if missing := [offence.piece for offence in found if not offence.arrows]:
        yield from ("", "The graph lacks the links for:")
        yield from (f"  {with_origin(piece)}" for piece in missing)


def ways_out(
    problem: Problem,
    graph: Graph | Pag,
    knowledge: Sequence[Statement],
    data: str | None,
    *,
    is_valid: bool,
) -> list[Way]:
    """Offer each way out. One that is known to fail gets its reason in place of a command."""
    given = shared_words(problem)
    repair = ["knowdag", "repair", *given]
    if _size(graph) > _MOST_EDGES_WITH_NO_TIMEOUT and problem.timeout is None:
        repair += ["--timeout", str(_SECONDS_FOR_A_LARGE_GRAPH)]
    ways = [] if isinstance(graph, Pag) else list(_other_readings(problem, graph, knowledge))
    certain = [statement for statement in knowledge if statement.weight == math.inf]
    split = ["--split"] if _splits(graph, knowledge, is_valid) else []
    if is_valid:
        what = "only the pieces of knowledge" if split else "the statements"
        title = f"Trust the graph, and drop {what} that offend"
        conflict = _quickly(problem, lambda: problem.restrict(graph, certain).witness())
        why = "the graph defies what is marked certain"
        ways.append(_way("trust_graph", title, [*repair, *split], conflict, why))
    else:
        title = "Trust the graph, as far as it is valid, and drop the knowledge that then offends"
        conflict = _quickly(problem, partial(_direct_links, graph, certain)) if certain else None
        words = [*repair, "--fix-graph", *split]
        ways.append(_way("trust_graph", title, words, conflict, _NO_LINKS))
    if knowledge:
        title = "Trust the knowledge, and change the fewest arrows (the data may reject the result)"
        conflict = _quickly(problem, partial(_direct_links, graph, knowledge))
        words = [*repair, "--fix-graph", "--certain"]
        ways.append(_way("trust_knowledge", title, words, conflict, _NO_LINKS))
    if isinstance(graph, Graph) and not graph.hidden:
        # Other links can help only with what these cannot make true.
        conflict = conflict and _quickly(problem, partial(_choose_links, graph, conflict))
        title = "Ask the data, for a graph that fits both"
        title += "" if data else " (put your data file for DATA, or give check --data)"
        words = ["knowdag", "refit", *given, "--data", data or "DATA"]
        ways.append(_way("ask_data", title, words, conflict, "no DAG at all makes this true"))
    return ways


def _splits(graph: Graph | Pag, knowledge: Sequence[Statement], is_valid: bool) -> bool:
    """Whether the knowledge stays within the limit on pieces."""
    links = possible_arcs(graph) if is_valid else skeleton_of(possible_arcs(graph))
    statements = [number_statement(s, numbered_any(graph).find) for s in knowledge]
    try:
        Splitter(links).split(statements, [s.weight < math.inf for s in knowledge])
    except LimitExceeded:
        return False
    return True


def _size(graph: Graph | Pag) -> int:
    return len(graph.edges if isinstance(graph, Pag) else [*graph.directed, *graph.undirected])


def _way(key: str, title: str, words: list[str], conflict: Conflict | None, why: str) -> Way:
    if conflict is None:
        return Way(key, title, [*words, "-o", _unused(key)])
    pieces = conflict.pieces or conflict.statements
    named = "; ".join(briefly(piece.weighted(1)) for piece in pieces)
    return Way(key, title.split(",")[0], obstacle=f"{why}: {named}")


def _quickly(problem: Problem, attempt: Callable[[], object]) -> Conflict | None:
    """Return the conflict that an attempt raises, unless that takes long."""
    seconds = min(problem.timeout or math.inf, _SECONDS_TO_TRY_A_WAY)
    try:
        with suppress(LimitExceeded), deadline.running(seconds):
            attempt()
    except InconsistentKnowledge as error:
        return error.conflict
    return None


def _direct_links(graph: Graph | Pag, knowledge: Sequence[Statement]) -> None:
    if isinstance(graph, Pag):
        repair_graph(graph, knowledge, certain=True, timeout=_SECONDS_TO_TRY_A_WAY / 5)
    else:
        order_on_links(graph, knowledge)


def _choose_links(graph: Graph, conflict: Conflict) -> None:
    """With a score that is blind to data, refit only looks for any DAG that will do."""
    refit(Graph(nodes=graph.nodes), conflict.pieces, score=lambda _, parents: -len(parents))


def _other_readings(
    problem: Problem, graph: Graph, knowledge: Sequence[Statement]
) -> Iterator[Way]:
    """The graph may be meant as a MAG, or be just one DAG of the class that a search found."""
    check = ["knowdag", "check", *shared_words(problem)]
    if not graph.undirected and any(arc[::-1] in graph.directed for arc in graph.directed):
        title = "If <-> means a hidden common cause, as in FCI's output, read the graph as a PAG"
        yield Way("as_pag", title, [*check, "--pag"])
    essential = numbered(graph).essential_if_any
    if essential is None or not (given := essential.given):
        return
    title = (
        f"The graph {'is one DAG' if graph.is_dag() else 'directs more than its CPDAG'}, and data "
        f"alone cannot tell {len(given):,} of its arrows. If it was learned, use its whole class"
    )
    with suppress(LimitExceeded), deadline.running(problem.timeout or _SECONDS_TO_TRY_A_WAY):
        if problem.restrict(graph.cpdag(), knowledge).is_consistent():
            title += ", in which the knowledge holds"
        elif graph.is_dag():
            title += " (a conflict remains there)"
        else:
            return
    yield Way("whole_class", title, [*check, "--cpdag"])


def ways_value(ways: Sequence[Way]) -> dict[str, list[str]]:
    """Return each command as a list of words."""
    return {way.key: way.words for way in ways if way.words}


def ways_text(ways: Sequence[Way]) -> Iterator[str]:
    """Write each command on a line of its own."""
    yield from ("", "Ways out:")
    for way in sorted(ways, key=lambda way: way.words is not None):
        if way.words is None:
            yield f"  {way.title}: not possible, as {way.obstacle}"
        else:
            yield from (f"  {way.title}:", f"    {_command_line(way.words)}")


def shared_words(problem: Problem) -> list[str]:
    """Return the running command's graph, knowledge and shared options, as they were given."""
    context = click.get_current_context()
    shared = {field.name for field in fields(problem)} - {"as_json"}
    files, options = [], []
    for parameter in context.command.params:
        name = parameter.name or ""
        source = context.get_parameter_source(name)
        if name not in shared or source is not click.core.ParameterSource.COMMANDLINE:
            continue
        value = context.params[name]
        for item in map(str, value if isinstance(value, tuple) else [value]):
            if not isinstance(parameter, click.Option):
                files.append(os.path.join(os.curdir, item) if item.startswith("-") else item)
            else:
                options += [parameter.opts[-1], *([] if parameter.is_flag else [item])]
    return [*files, *options]


def _unused(key: str) -> str:
    """Name an output, so that running a suggestion never overwrites a file."""
    names = (f"{key}{f'_{number}' * (number > 1)}.json" for number in count(1))
    return next(name for name in names if not os.path.lexists(name))


def _command_line(words: Sequence[str]) -> str:
    if os.name != "nt":
        return shlex.join(words)
    # Windows' shells know no single quotes, and would take the > of an arrow for a redirection.
    quoted = ('"{}"'.format(word.replace('"', '\\"')) for word in words)
    return " ".join(w if shlex.quote(w) == w else q for w, q in zip(words, quoted, strict=True))
