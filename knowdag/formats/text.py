"""Graphs and knowledge in knowdag's own text syntax."""

from __future__ import annotations

from knowdag.formats.builder import require_modest
from knowdag.formats.tokens import END, WORD, Item, items
from knowdag.model.errors import InvalidInput, LimitExceeded, ParseError
from knowdag.model.graph import Graph, numbered
from knowdag.model.names import quote
from knowdag.model.statements import (
    MAX_NESTING,
    Ancestor,
    And,
    Clause,
    Direct,
    Implies,
    Leaf,
    Not,
    NotAncestor,
    NotDirect,
    Or,
    Order,
    Origin,
    Root,
    Statement,
    Tiers,
    located,
)

_FORWARD = {"->": Direct, "!->": NotDirect, "~>": Ancestor, "!~>": NotAncestor}
_BACKWARD = {"<-": Direct, "<~": Ancestor}
_RANKINGS = {"tiers": Tiers, "order": Order}
_EXTREMES = {"root": Root, "leaf": Leaf}


def parse_graph(text: str, *, file: str | None = None) -> Graph:
    """Read a graph from text. ``file`` only names the source in messages.

    >>> parse_graph("A -> B <- C; C -- D; E")
    <Graph A -> B; C -> B; C -- D; E>
    """
    nodes: dict[str, None] = {}
    edges: dict[tuple[str, str], tuple[str, int]] = {}
    for item in items(_require_text(text, "read_graph"), file):
        left = item.name()
        nodes[left] = None
        while (mark := item.peek()[0]) != END:
            if mark not in ("->", "<-", "--"):
                raise item.expected("->, <- or --")
            item.cursor += 1
            right = item.name()
            nodes[right] = None
            if mark == "<-":
                _add_edge(edges, right, "->", left, item)
            else:
                _add_edge(edges, left, mark, right, item)
            left = right
    require_modest(len(nodes), len(edges), file)
    return Graph(
        [pair for pair, (mark, _) in edges.items() if mark == "->"],
        [pair for pair, (mark, _) in edges.items() if mark == "--"],
        nodes,
    )


def _add_edge(
    edges: dict[tuple[str, str], tuple[str, int]], a: str, mark: str, b: str, item: Item
) -> None:
    if a == b:
        raise item.error(f"{quote(a)} has an edge to itself")
    pair = (b, a) if (b, a) in edges else (a, b)
    old_mark, line = edges.setdefault(pair, (mark, item.line))
    if old_mark != mark or (mark == "->" and pair != (a, b)):
        raise item.error(
            f"this edge is given twice in different ways: {quote(a)} {mark} {quote(b)} here, "
            f"and {quote(pair[0])} {old_mark} {quote(pair[1])} on line {line}"
        )


def write_graph(graph: Graph) -> str:
    """Write a graph so that its nodes come back in the same order."""
    _, arcs, lines = numbered(graph).pdag
    for a, b in sorted({(b, a) for a, b in arcs}.intersection(arcs)):
        pair = f"{quote(graph.nodes[a])} and {quote(graph.nodes[b])}"
        raise InvalidInput(f"the text format cannot hold the two-cycle of {pair}; use json")
    mentioned = list(dict.fromkeys(node for edge in (*arcs, *lines) for node in edge))
    rows = numbered(graph).items()
    if mentioned != list(range(len(mentioned))):
        rows = ["; ".join(map(quote, graph.nodes)), *rows[: len(arcs) + len(lines)]]
    return "".join(f"{row}\n" for row in rows)


def parse_knowledge(text: str, *, file: str | None = None) -> tuple[Statement, ...]:
    """Read statements from text. Each remembers ``file`` and its line.

    >>> parse_knowledge("X ~> Y; root: A")
    (Ancestor('X', 'Y'), Root({'A'}))
    """
    statements = []
    for item in items(_require_text(text, "read_knowledge"), file):
        try:
            statement = _weighted(item, _formula(item, 0))
        except ParseError:
            raise
        except InvalidInput as error:
            raise item.error(str(error)) from None
        except LimitExceeded as error:
            raise LimitExceeded(str(item.error(str(error)))) from None
        if item.peek()[0] != END:
            raise item.expected("the end of the statement")
        statements.append(located(statement, Origin(file, item.line)))
    return tuple(statements)


def _require_text(text: object, reader: str) -> str:
    if not isinstance(text, str):
        raise InvalidInput(f"expected text, not {type(text).__name__}; {reader} reads files")
    return text


def _weighted(item: Item, statement: Statement) -> Statement:
    weight = item.peek()[1]
    if not item.take("@"):
        return statement
    if weight == "certain":
        return statement.certain()
    try:
        value = float(weight)
    except ValueError:
        raise item.error("a weight must be a positive number or the word certain") from None
    return statement.weighted(value)


def _formula(item: Item, depth: int) -> Statement:
    """Read a formula: ``not`` binds tightest, then ``and``, ``or`` and ``=>``."""
    options: list[Statement] = []
    while not options or item.take(WORD, "or"):
        terms = [_operand(item, depth)]
        while item.take(WORD, "and"):
            terms.append(_operand(item, depth))
        options.append(And(*terms) if len(terms) > 1 else terms[0])
    premise = Or(*options) if len(options) > 1 else options[0]
    return Implies(premise, _formula(item, depth + 1)) if item.take("=>") else premise


def _operand(item: Item, depth: int) -> Statement:
    # Each level may be written with both a `not` and a bracket.
    if depth > 2 * MAX_NESTING:
        raise LimitExceeded(f"a formula may nest at most {MAX_NESTING} levels deep")
    if item.take("("):
        inner = _formula(item, depth + 1)
        if not item.take(")"):
            raise item.expected("')'")
        return inner
    following = item.peek(1)[0]
    if following not in _FORWARD and following not in _BACKWARD and item.take(WORD, "not"):
        return Not(_operand(item, depth + 1))
    return _keyword_statement(item) if following == ":" else _arrow_statement(item)


def _keyword_statement(item: Item) -> Statement:
    keyword = item.name().lower()
    item.take(":")
    if keyword in _EXTREMES:
        return _EXTREMES[keyword](_names(item))
    if keyword not in _RANKINGS:
        raise item.error(f"expected tiers, order, root or leaf before ':', not {quote(keyword)}")
    groups = [_names(item)]
    while item.take("<"):
        groups.append(_names(item))
    if len(groups) == 1:
        raise item.expected("'<' and a later group")
    return _RANKINGS[keyword](*groups)


def _arrow_statement(item: Item) -> Statement:
    left = item.name()
    arrow = item.peek()[0]
    if arrow not in _FORWARD and arrow not in _BACKWARD:
        raise item.expected("->, !->, ~> or !~>")
    item.cursor += 1
    if arrow in _BACKWARD:
        return _BACKWARD[arrow](item.name(), left)
    if item.peek(1)[0] != "(" or not item.take(WORD, "any"):
        return _FORWARD[arrow](left, item.name())
    if arrow != "->":
        raise item.error("any(...) can only follow ->; join other statements with or")
    item.take("(")
    heads = [] if item.peek()[0] == ")" else _names(item)
    if not item.take(")"):
        raise item.expected("',' or ')'")
    return Clause(left, heads)


def _names(item: Item) -> list[str]:
    names = [item.name()]
    while item.take(","):
        names.append(item.name())
    return names
