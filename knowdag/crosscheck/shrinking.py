"""Making a failing case as small as it will go."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from knowdag.crosscheck.cases import Case
from knowdag.crosscheck.query import each_left_out
from knowdag.model import statements as st
from knowdag.model.errors import InvalidInput
from knowdag.model.graph import Graph
from knowdag.model.names import Node
from knowdag.model.numbered import Pair
from knowdag.model.statements import renamed

_MOST_TRIES = 5_000
_GONE = object()
_OF_NODES = (st.Root, st.Leaf, st.Unconfounded)


def shrink(
    case: Case,
    fails: Callable[[Case], bool],
    on_smaller_graphs: Callable[[Case], Iterator[Case]] | None = None,
) -> Case:
    """Take any step that keeps the case failing, until none does. A CPDAG stays a CPDAG."""
    tries = 0
    while True:
        for smaller in _smaller(case, on_smaller_graphs or _on_smaller_graphs):
            tries += 1
            if tries > _MOST_TRIES:
                return case
            if fails(smaller):
                case = smaller
                break
        else:
            return case


def _smaller(case: Case, on_smaller_graphs: Callable[[Case], Iterator[Case]]) -> Iterator[Case]:
    without_arguments = (
        replace(case, steps=()),
        replace(case, question=None),
        replace(case, treatments=(), outcomes=(), covariates=()),
        replace(case, treatments=case.treatments[:1], outcomes=case.outcomes[:1]),
        replace(case, outcomes=()),
        replace(case, covariates=()),
    )
    yield from (smaller for smaller in without_arguments if smaller != case)
    for _, others in each_left_out(case.steps):
        yield replace(case, steps=tuple(others))
    for place, step in enumerate(case.steps):
        plainer = [step._replace(back=0)] if step.back else []
        if step.statement is not None:
            plainer += [step._replace(statement=simpler) for simpler in _simpler(step.statement)]
        for new in plainer:
            yield replace(case, steps=(*case.steps[:place], new, *case.steps[place + 1 :]))
    for _, rest in each_left_out(case.knowledge):
        yield replace(case, knowledge=tuple(rest))
    yield from on_smaller_graphs(case)
    for place, statement in enumerate(case.knowledge):
        for simpler in _simpler(statement):
            yield replace(
                case, knowledge=(*case.knowledge[:place], simpler, *case.knowledge[place + 1 :])
            )
    if case.question is not None:
        yield from (replace(case, question=simpler) for simpler in _simpler(case.question))


def _on_smaller_graphs(case: Case) -> Iterator[Case]:
    graph = case.graph
    run = len(graph.nodes)
    while run > 1:
        run = (run + 1) // 2
        for start in range(0, len(graph.nodes), run):
            yield from _mapped(case, dict.fromkeys(graph.nodes[start : start + run], _GONE))
    for a, b in (*graph.directed, *graph.undirected):
        yield from _mapped(case, {a: b})
        yield from _mapped(case, {b: a})
        arcs, lines = (
            [e for e in edges if e != (a, b)] for edges in (graph.directed, graph.undirected)
        )
        yield from _on_graph(case, arcs, lines, graph.nodes)


def _on_graph(case: Case, arcs: list[Pair], lines: list[Pair], nodes: Sequence[Node]) -> list[Case]:
    """Return the case on a new graph, if that stands for a DAG."""
    try:
        graph = Graph(arcs, lines, nodes)
        cpdag = graph.cpdag()
    except InvalidInput:
        return []
    return [replace(case, graph=cpdag if case.graph.is_cpdag() else graph)]


def _mapped(case: Case, change: Mapping[Node, Node]) -> list[Case]:
    """Remove nodes, or merge one into another."""

    def to(node: Node) -> Node:
        return change.get(node, node)

    def pairs(edges: frozenset[tuple[Node, Node]]) -> list[tuple[Node, Node]]:
        moved = ((to(a), to(b)) for a, b in edges)
        return [(a, b) for a, b in moved if a != b and _GONE not in (a, b)]

    def kept(statement: st.Statement | None) -> list[st.Statement]:
        with suppress(InvalidInput):
            if statement is not None and _GONE not in map(to, statement.nodes):
                return [renamed(statement, to).weighted(statement.weight)]
        return []

    roles = [
        [to(n) for n in nodes if to(n) is not _GONE]
        for nodes in (case.treatments, case.outcomes, case.covariates)
    ]
    if len({node for nodes in roles for node in nodes}) < sum(map(len, roles)):
        return []
    graph = case.graph
    knowledge = tuple(new for statement in case.knowledge for new in kept(statement))
    steps = tuple(
        step._replace(statement=statement)
        for step in case.steps
        for statement in ([None] if step.statement is None else kept(step.statement))
    )
    xs, ys, zs = map(tuple, roles)
    moved = Case(graph, knowledge, next(iter(kept(case.question)), None), xs, ys, zs, steps)
    nodes = [node for node in graph.nodes if node not in change]
    return _on_graph(moved, pairs(graph.directed), pairs(graph.undirected), nodes) if nodes else []


def _simpler(statement: st.Statement) -> Iterator[st.Statement]:
    """Yield a formula's parts, or the same kind of statement with a node fewer."""
    if statement.weight != 1:
        yield statement.weighted(1)
    yield from getattr(statement, "parts", ())
    for node in statement.nodes:
        if isinstance(statement, st.Clause) and node != statement.tail and len(statement.heads) > 1:
            yield st.Clause(statement.tail, [head for head in statement.heads if head != node])
        elif isinstance(statement, (st.Tiers, st.Order)):
            groups = [[other for other in group if other != node] for group in statement.groups]
            if len(filled := [group for group in groups if group]) > 1:
                yield type(statement)(*filled)
        elif isinstance(statement, _OF_NODES) and len(statement.nodes) > 1:
            yield type(statement)([node])
