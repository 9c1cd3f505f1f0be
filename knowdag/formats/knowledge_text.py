"""Knowledge in knowdag's own text syntax."""

from __future__ import annotations

from collections.abc import Callable

from knowdag.formats.required import require_few
from knowdag.formats.tokens import CIRCLES, END, WORD, Item, items, require_text
from knowdag.model.errors import InvalidInput, LimitExceeded, ParseError
from knowdag.model.names import quote
from knowdag.model.statements import (
    MAX_NESTING,
    Ancestor,
    And,
    Arrowhead,
    Bidirected,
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
    Unconfounded,
    located,
)

_ARROWS: dict[str, Callable[[str, str], Statement]] = {
    "->": Direct,
    "!->": NotDirect,
    "~>": Ancestor,
    "!~>": NotAncestor,
    "<->": Bidirected,
    "*->": Arrowhead,
    "<-": lambda left, right: Direct(right, left),
    "<~": lambda left, right: Ancestor(right, left),
    "<-*": lambda left, right: Arrowhead(right, left),
}
_RANKINGS = {"tiers": Tiers, "order": Order}
_PROPERTIES = {"root": Root, "leaf": Leaf, "unconfounded": Unconfounded}


def parse_knowledge(text: str, *, file: str | None = None) -> tuple[Statement, ...]:
    """Read statements from text. Each remembers ``file`` and its line.

    A chain or a list stands for one statement for each of its arrows.

    >>> parse_knowledge("X ~> Y; root: A")
    (Ancestor('X', 'Y'), Root({'A'}))
    >>> parse_knowledge("A -> B -> C, D")
    (Direct('A', 'B'), Direct('B', 'C'), Direct('B', 'D'))
    """
    statements: list[Statement] = []
    for item in items(require_text(text, "read_knowledge"), file):
        try:
            found = _weighted(item, _formula(item, 0))
            require_few(len(statements) + len(found))
        except ParseError:
            raise
        except InvalidInput as error:
            raise item.error(str(error)) from None
        except LimitExceeded as error:
            raise LimitExceeded(str(item.error(str(error)))) from None
        if item.peek()[0] != END:
            raise item.expected("the end of the statement")
        origin = Origin(file, item.line)
        statements += [located(statement, origin) for statement in found]
    return tuple(statements)


def _weighted(item: Item, statements: list[Statement]) -> list[Statement]:
    weight = item.peek()[1]
    if not item.take("@"):
        return statements
    if weight == "certain":
        return [statement.certain() for statement in statements]
    try:
        value = float(weight)
    except ValueError:
        raise item.error("a weight must be a positive number or the word certain") from None
    return [statement.weighted(value) for statement in statements]


def _all(statements: list[Statement]) -> Statement:
    return And(*statements) if len(statements) > 1 else statements[0]


def _formula(item: Item, depth: int) -> list[Statement]:
    """Read a formula: ``not`` binds tightest, then ``and``, ``or`` and ``=>``.

    The result is one statement, unless the formula is a bare chain or list.
    """
    options: list[list[Statement]] = []
    while not options or item.take(WORD, "or"):
        terms = _operand(item, depth)
        joined = False
        while item.take(WORD, "and"):
            terms += _operand(item, depth)
            joined = True
        options.append([And(*terms)] if joined else terms)
    premise: list[Statement] = [Or(*map(_all, options))] if len(options) > 1 else options[0]
    if item.take("=>"):
        return [Implies(_all(premise), _all(_formula(item, depth + 1)))]
    return premise


def _operand(item: Item, depth: int) -> list[Statement]:
    # Each level may be written with both a `not` and a bracket.
    if depth > 2 * MAX_NESTING:
        raise LimitExceeded(f"a formula may nest at most {MAX_NESTING} levels deep")
    if item.take("("):
        inner = _formula(item, depth + 1)
        if not item.take(")"):
            raise item.expected("')'")
        return [_all(inner)]
    following = item.peek(1)[0]
    if following not in _ARROWS and following != "," and item.take(WORD, "not"):
        first, *more = _operand(item, depth + 1)
        if more:
            raise item.error(
                "before a chain or a list, not could deny each arrow or only all of them together; "
                "write !-> or !~> for the first, and not (...) for the second"
            )
        return [Not(first)]
    return [_keyword_statement(item)] if following == ":" else _arrow_statements(item)


def _keyword_statement(item: Item) -> Statement:
    keyword = item.name().lower()
    item.take(":")
    if keyword in _PROPERTIES:
        return _PROPERTIES[keyword](item.names())
    if keyword in ("hidden", "nodes"):
        raise item.error(f"a {keyword}: line belongs in the graph, not in the knowledge")
    if keyword not in _RANKINGS:
        choices = "tiers, order, root, leaf or unconfounded"
        raise item.error(f"expected {choices} before ':', not {quote(keyword)}")
    groups = [item.names()]
    while item.take("<"):
        groups.append(item.names())
    if len(groups) == 1:
        raise item.expected("'<' and a later group")
    return _RANKINGS[keyword](*groups)


def _arrow_statements(item: Item) -> list[Statement]:
    statements: list[Statement] = []
    lefts = item.names()
    while (arrow := item.peek()[0]) in _ARROWS:
        if statements and len(lefts) > 1:
            raise item.error(
                "a list in the middle of a chain may be a comma between two statements; "
                "separate statements with ; and put a list only at a chain's ends"
            )
        item.cursor += 1
        if item.peek(1)[0] == "(" and item.take(WORD, "any"):
            heads = _heads(item, arrow)
            return statements + [Clause(left, heads) for left in lefts]
        rights = item.names()
        require_few(len(lefts) * len(rights))
        statements += [_ARROWS[arrow](left, right) for left in lefts for right in rights]
        lefts = rights
    if arrow in CIRCLES:
        raise item.error("a circle claims nothing; write A *-> B for an arrowhead at B")
    if not statements and lefts[-1].lower() in (*_RANKINGS, *_PROPERTIES):
        raise item.error(f"expected ':' after {lefts[-1]}")
    if not statements:
        raise item.expected("->, !->, ~> or !~>")
    return statements


def _heads(item: Item, arrow: str) -> list[str]:
    if arrow != "->":
        raise item.error("any(...) can only follow ->; join other statements with or")
    item.take("(")
    heads = [] if item.peek()[0] == ")" else item.names()
    if not item.take(")"):
        raise item.expected("',' or ')'")
    return heads
