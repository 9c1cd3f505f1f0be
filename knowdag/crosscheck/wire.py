"""Cases and answers as JSON, for programs in any language and for exported files."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from knowdag.crosscheck.cases import Case
from knowdag.crosscheck.query import Query, Wrong, shown
from knowdag.crosscheck.reference import Reference
from knowdag.formats.json_format import node_value
from knowdag.formats.knowledge_text import parse_knowledge
from knowdag.model import statements as st
from knowdag.model.errors import InvalidInput
from knowdag.model.graph import Graph, numbered
from knowdag.model.mixed import ARROW, CIRCLE, TAIL, Mark, edge_symbol
from knowdag.model.ordered import in_fixed_order
from knowdag.model.pag import Pag, numbered_any, numbered_pag

_KINDS: dict[type, str] = {
    st.NotDirect: "forbidden",
    st.Ancestor: "ancestral",
    st.NotAncestor: "non-ancestral",
}

_MARKS: tuple[Mark | None, ...] = (None, CIRCLE, ARROW, TAIL)
"""A PAG's matrix is pcalg's amat.pag: row a, column b holds the code of the mark at b."""


def case_value(name: str, query: Query, truth: Reference) -> dict[str, Any]:
    """Return what a program is given: the query, the graph, the knowledge and the arguments."""
    graph = truth.case.graph
    arguments = dict(zip(query.takes, query.arguments(truth), strict=True))
    return {
        "query": name,
        "nodes": plain(graph.nodes),
        **plain(graph),
        "matrix": _matrix(graph),
        "knowledge": plain(truth.case.knowledge),
        **{key: plain(argument) for key, argument in arguments.items()},
    }


def record(name: str, query: Query, truth: Reference, answer: Any) -> dict[str, Any]:
    """Return a line of an exported file: a case, and an answer to it."""
    value = plain(answer.nodes if name == "orientation-component" else answer)
    return case_value(name, query, truth) | {"answer": value, "unique": name not in _NOT_UNIQUE}


def _matrix(graph: Graph | Pag) -> list[list[int]]:
    if isinstance(graph, Pag):
        marks = numbered_pag(graph).mixed.marks
        return [[_MARKS.index(row.get(b)) for b in range(len(marks))] for row in marks]
    size, arcs, lines = numbered(graph).pdag
    matrix = [[0] * size for _ in range(size)]
    for a, b in (*arcs, *lines, *(line[::-1] for line in lines)):
        matrix[a][b] = 1
    return matrix


def plain(value: Any) -> Any:
    """Turn an argument or an answer into JSON values."""
    if value is None or isinstance(value, (bool, int, float, str)):
        return value
    if isinstance(value, Fraction):
        return [value.numerator, value.denominator]
    if isinstance(value, st.Statement):
        return _statement_value(value)
    if isinstance(value, Graph):
        return {"directed": plain(value.directed), "undirected": plain(value.undirected)}
    if isinstance(value, Pag):
        return {"edges": plain(value.edges)}
    if isinstance(value, Mapping):
        if value and all(isinstance(key, str) for key in value):
            return {key: plain(item) for key, item in value.items()}
        return [[*plain(key), plain(item)] for key, item in value.items()]
    for content in ("statements", "values"):
        if hasattr(value, content):
            return plain(getattr(value, content))
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, Iterable):
        return [plain(item) for item in in_fixed_order(value)]
    return node_value(value)


def _statement_value(statement: st.Statement) -> dict[str, Any]:
    kind = _KINDS.get(type(statement), type(statement).__name__.lower())
    fields = [f for f in ("tail", "head", "heads", "groups", "parts") if hasattr(statement, f)]
    value = {"kind": kind, **{f: plain(getattr(statement, f)) for f in fields or ["nodes"]}}
    if statement.weight != 1:
        value["weight"] = "certain" if statement.weight == float("inf") else statement.weight
    return value | {"text": str(statement)}


def read_answer(value: Any, form: str, case: Case) -> Any:
    """Turn JSON into the answer that a judge expects, or raise ``Wrong``.

    A form is a reader's name, ``[form]`` for a list of them, or ``form?`` if it may be null.
    """
    if form.endswith("?"):
        return None if value is None else read_answer(value, form[:-1], case)
    if form.startswith("["):
        if not isinstance(value, list):
            raise Wrong(f"expected a list, but got {shown(value)}")
        return [read_answer(item, form[1:-1], case) for item in value]
    reader, wanted = _READERS[form]
    if form == "graph" and isinstance(case.graph, Pag):
        wanted = 'a matrix of marks, or {"edges": [[a, "o->", b], ...]}'
    try:
        return reader(value, case)
    except (TypeError, ValueError, LookupError, ZeroDivisionError) as error:
        why = f" ({error})" if isinstance(error, InvalidInput) else ""
        raise Wrong(f"expected {wanted}, but got {shown(value)}{why}") from None


def _only(value: Any, *kinds: type) -> Any:
    if type(value) not in kinds:
        raise TypeError
    return value


def _whole(value: Any, _: Case) -> int:
    """Many languages have only floating-point numbers, or write large integers as text."""
    if isinstance(value, float) and not value.is_integer():
        raise ValueError
    return int(_only(value, int, float, str))


def _fraction(value: Any, case: Case) -> Fraction:
    numerator, denominator = _only(value, list)
    return Fraction(_whole(numerator, case), _whole(denominator, case))


def _node(value: Any, case: Case) -> Any:
    graph = numbered_any(case.graph)
    return graph.names[graph.find(tuple(value) if isinstance(value, list) else value)]


def _pairs(values: Any, case: Case) -> list[tuple[Any, Any]]:
    pairs = [_only(pair, list) for pair in _only(values, list)]
    return [(_node(a, case), _node(b, case)) for a, b in pairs]


def _pag(value: Any, case: Case) -> Pag:
    nodes = case.graph.nodes
    if isinstance(value, dict) and "matrix" not in value:
        edges = [_only(edge, list) for edge in _only(value["edges"], list)]
        return Pag([(_node(a, case), symbol, _node(b, case)) for a, symbol, b in edges], nodes)
    rows = _only(value["matrix"] if isinstance(value, dict) else value, list)
    marks = {
        (a, b): mark
        for a, row in zip(nodes, rows, strict=True)
        for b, cell in zip(nodes, _only(row, list), strict=True)
        if (mark := dict(enumerate(_MARKS))[cell])
    }
    return Pag([(a, edge_symbol(marks[b, a], mark), b) for (a, b), mark in marks.items()], nodes)


def _graph(value: Any, case: Case) -> Graph | Pag:
    if isinstance(case.graph, Pag):
        return _pag(value, case)
    nodes = case.graph.nodes
    if isinstance(value, dict) and "matrix" not in value:
        undirected = _pairs(value.get("undirected", []), case)
        return Graph(_pairs(value["directed"], case), undirected, nodes)
    rows = _only(value["matrix"] if isinstance(value, dict) else value, list)
    cells = {
        (a, b): {0: False, 1: True}[cell]
        for a, row in zip(nodes, rows, strict=True)
        for b, cell in zip(nodes, _only(row, list), strict=True)
    }
    marked = [pair for pair, cell in cells.items() if cell]
    arcs = [pair for pair in marked if not cells[pair[::-1]]]
    return Graph(arcs, [pair for pair in marked if cells[pair[::-1]]], nodes)


def _statement(value: Any, case: Case) -> st.Statement:
    if isinstance(value, dict) and "text" not in value:
        heads = _only(value["heads"], list)
        return st.Clause(_node(value["tail"], case), [_node(head, case) for head in heads])
    (statement,) = parse_knowledge(_only(value["text"] if isinstance(value, dict) else value, str))
    return st.renamed(statement, lambda node: _node(node, case)).weighted(statement.weight)


def _shares(value: Any, case: Case) -> dict[tuple[Any, Any], Fraction]:
    rows: Sequence[Any] = _only(value, list)
    return {(_node(a, case), _node(b, case)): _fraction(share, case) for a, b, share in rows}


_READERS: dict[str, tuple[Callable[[Any, Case], Any], str]] = {
    "yes": (lambda value, _: _only(value, bool), "true or false"),
    "count": (_whole, "a whole number"),
    "number": (lambda value, _: float(_only(value, int, float)), "a number"),
    "fraction": (_fraction, "[numerator, denominator]"),
    "nodes": (lambda v, case: frozenset(_node(n, case) for n in _only(v, list)), "a list of names"),
    "pair": (lambda value, case: _pairs([value], case)[0], "two names"),
    "graph": (_graph, 'a 0/1 matrix, or {"directed": [...], "undirected": [...]}'),
    "statement": (_statement, "a statement, as its text or its object"),
    "shares": (_shares, "a list of [a, b, [numerator, denominator]]"),
}

_QUERIES_BY_FORM = {
    "yes": "consistent entails allows equivalent fully-informative identifiable adjusts separated",
    "count": "count",
    "fraction": "share",
    "graph": "mpdag witness essential pag",
    "shares": "shares",
    "statement?": "next-question next-question-at-once next-question-on-effect",
    "graph?": "counterexample",
    "[graph]": "mags dags dags-by-index dags-uncounted",
    "[statement]": "redundant minimal residual clauses minimal-clauses pairwise",
    "[statement]?": "conflict why repair",
    "[[statement]]": "conflicts",
    "nodes": "critical-set mpdag-critical-set orientation-component potential-leaves forbidden-set",
    "nodes?": "optimal-set minimal-set canonical-set "
    "limited-optimal-set limited-minimal-set limited-canonical-set",
    "[nodes]": "parent-sets minimal-sets all-sets",
    "[[[number]]]": "local-effects optimal-effects minimal-effects",
}
FORMS = {query: form for form, queries in _QUERIES_BY_FORM.items() for query in queries.split()}
"""The form of each query's answer, for ``read_answer``."""

_NOT_UNIQUE = frozenset(
    [
        "witness",
        "counterexample",
        "minimal",
        "clauses",
        "conflict",
        "why",
        "repair",
        "minimal-set",
        "limited-minimal-set",
        "next-question",
        "next-question-at-once",
        "next-question-on-effect",
    ]
)
"""The queries that have other right answers than the one in an exported file."""
