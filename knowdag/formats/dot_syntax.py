"""The grammar of Graphviz's DOT and of dagitty's dialect: nodes, edges and their attributes."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from knowdag.formats.builder import require_modest
from knowdag.model.errors import LimitExceeded, ParseError, warn
from knowdag.model.statements import MAX_NESTING

DAGITTY_KINDS = ("dag", "pdag", "mag", "pag")
_TOKENS = r"""(?P<skip>\s+|//.*|\#.*|/\*(?s:.*?)(?:\*/|\Z))
    | (?P<mark><->|@-@|@->|<-@|@--|--@|->|--|<-|[–—]>|[→←↔–—])
    | (?P<word>-?[^\s\x00-\x2d\x2f\x3a-\x40\x5b-\x5e\x60\x7b-\x7f“”„→←↔–—]+)
    | (?P<string>"[^"\\]*(?:ESCAPE[^"\\]*)*"|[“„][^“”„\n]*[”“])
    | (?P<symbol>[\s\S])"""
# Neither undoes any escape but \" and a continued line. Only Graphviz takes \\ as a pair.
_ESCAPES = {"dot": r"\\(?s:.)", "dagitty": r'\\(?:["\n]|(?!["\n]))'}
_UNESCAPED = {'\\"': '"', "\\\n": ""}
_ANGLE = re.compile("[<>]")
_RETYPED = {"→": "->", "←": "<-", "↔": "<->", "–": "--", "—": "--", "–>": "->", "—>": "->"}
Attributes = dict[str, str | None]
"""An attribute with no value, as in dagitty's [latent], has None."""


class _Token(NamedTuple):
    kind: str
    text: str
    line: int


class Edge(NamedTuple):
    """An edge as it was written."""

    tail: str
    mark: str
    head: str
    attributes: Attributes
    line: int


@dataclass
class _Scope:
    """A graph or subgraph. One with a name may be opened again, and goes on where it was."""

    parent: _Scope | None = None
    own: dict[str, Attributes] = field(default_factory=lambda: {"node": {}, "edge": {}})
    members: dict[str, None] = field(default_factory=dict)
    named: dict[str, _Scope] = field(default_factory=dict)


def _tokens(text: str, file: str | None, dialect: str) -> Iterator[_Token]:
    token = re.compile(_TOKENS.replace("ESCAPE", _ESCAPES[dialect]), re.VERBOSE)
    escape = re.compile(_ESCAPES[dialect])
    line, place, word_end = 1, 0, -1
    while match := token.match(text, place):
        kind, found, place = match.lastgroup or "", match[0], match.end()
        if kind == "string":
            inner = found[1:-1]
            if "\\" in inner:
                inner = escape.sub(lambda m: _UNESCAPED.get(m[0], m[0]), inner)
            yield _Token(kind, inner, line)
        elif kind == "word":
            if match.start() == word_end and file:
                warn(
                    f"{found} is read apart from the word before it; quote a name with -",
                    file,
                    line,
                )
            word_end = place
            yield _Token(kind, found, line)
        elif found == "<":
            depth = 1
            while depth and (angle := _ANGLE.search(text, place)):
                depth, place = depth + (1 if angle[0] == "<" else -1), angle.end()
            if depth:
                raise ParseError("a < is never closed", file, line)
            found = text[match.start() : place]
            yield _Token("string", found[1:-1], line)
        elif found == '"':
            raise ParseError("a quote is never closed", file, line)
        elif kind != "skip":
            yield _Token(found if kind == "symbol" else kind, found, line)
        line += found.count("\n")
    while True:
        yield _Token("end", "the end of the file", line)


def dialect(text: str) -> str | None:
    """Return "dot" or "dagitty" if the text opens as one of them does."""
    tokens = _tokens(text[:100_000], None, "dot")
    opening: list[_Token] = []
    try:
        while len(opening) < 4 and not (opening and opening[-1].kind == "{"):
            opening.append(next(tokens))
    except ParseError:
        return None
    if opening[0].kind != "word" or opening[-1].kind != "{":
        return None
    keyword = opening[opening[0].text.lower() == "strict"].text.lower()
    if keyword in DAGITTY_KINDS:
        return "dagitty"
    return "dot" if keyword in ("graph", "digraph") else None


class Parsed:
    """One graph's ``kind`` (its keyword), ``settings``, ``nodes`` and ``edges``.

    Valid DOT means what it means to Graphviz. Some more is allowed where it has one meaning.
    """

    def __init__(self, text: str, file: str | None) -> None:
        self.file = file
        self.is_dagitty = dialect(text) == "dagitty"
        self.settings: Attributes = {}
        self.nodes: dict[str, tuple[Attributes, int]] = {}
        self.edges: list[Edge] = []
        self._ages: dict[str, int] = {}
        self._places: dict[tuple[str, str, str | None], int] = {}
        self._tokens = _tokens(text, file, "dagitty" if self.is_dagitty else "dot")
        self._token = next(self._tokens)
        self._strict = self._keyword("strict") is not None and not self.is_dagitty
        self.kind = self._keyword("graph", "digraph", *DAGITTY_KINDS)
        if self.kind is None:
            raise self._expected("digraph, graph, dag or pdag")
        if self._token.kind != "{":
            self._name()
        self._block(_Scope(), {"node": {}, "edge": {}}, 0)
        self._take(";")
        if self._token.kind != "end":
            raise self._expected("the end of the file, as it should hold one graph")

    def _take(self, *kinds: str) -> str | None:
        if self._token.kind not in kinds:
            return None
        taken, self._token = self._token, next(self._tokens)
        return taken.text

    def _keyword(self, *words: str) -> str | None:
        if self._token.kind != "word" or (word := self._token.text.lower()) not in words:
            return None
        self._take("word")
        return word

    def _expected(self, what: str) -> ParseError:
        found = self._token.text[:40]
        return ParseError(f"expected {what} but found {found}", self.file, self._token.line)

    def _name(self) -> str:
        text = self._take("word", "string")
        if text is None:
            raise self._expected("a name")
        while self._take("+"):
            if (more := self._take("string")) is None:
                raise self._expected("a quoted text after +")
            text += more
        return text

    def _attributes(self) -> Attributes:
        found: Attributes = {}
        while self._take("["):
            while not self._take("]"):
                key = self._name()
                found[key] = self._name() if self._take("=") else None
                self._take(",", ";")
        return found

    def _block(self, scope: _Scope, inherited: dict[str, Attributes], depth: int) -> None:
        if depth > MAX_NESTING:
            raise LimitExceeded(f"{self.file}: braces may nest at most {MAX_NESTING} levels deep")
        if not self._take("{"):
            raise self._expected("{")
        defaults = {kind: inherited[kind] | own for kind, own in scope.own.items()}
        had_edge = before_comma = None
        while not self._take("}"):
            if separator := self._take(";", ","):
                before_comma = had_edge if separator == "," else None
            elif (self._token.text == "graph" or not self.is_dagitty) and self._keyword("graph"):
                settings = self._attributes()
                self.settings |= {} if depth else settings
            elif not self.is_dagitty and (kind := self._keyword("node", "edge")):
                scope.own[kind] |= self._attributes()
                defaults[kind] = defaults[kind] | scope.own[kind]
            else:
                line, had_edge = self._token.line, self._statement(scope, defaults, depth)
                if self.is_dagitty and {had_edge, before_comma} == {True, False}:
                    reason = "dagitty has no lists with commas; write {a b} -> c, or use ;"
                    raise ParseError(reason, self.file, line)
                before_comma = None

    def _statement(self, scope: _Scope, defaults: dict[str, Attributes], depth: int) -> bool:
        """Read nodes, a subgraph or a chain of edges. Say whether it was edges."""
        line = self._token.line
        operands, marks = [self._operand(scope, defaults, depth)], []
        while mark := self._take("mark"):
            marks.append(_RETYPED.get(mark, mark))
            operands.append(self._operand(scope, defaults, depth))
        attributes = self._attributes()
        if not marks and (
            not attributes or (isinstance(operands[0], _Scope) and not self.is_dagitty)
        ):
            return False
        # A subgraph counts as it is at the end of the chain, with its oldest node first.
        groups = [
            sorted(x.members, key=self._ages.__getitem__) if isinstance(x, _Scope) else x
            for x in operands
        ]
        for node in () if marks else groups[0]:
            self.nodes[node] = self.nodes[node][0] | attributes, line
        whole = defaults["edge"] | attributes
        for tails, mark, heads in zip(groups, marks, groups[1:], strict=False):
            require_modest(len(self.nodes), len(self.edges) + len(tails) * len(heads), self.file)
            edges = [Edge(a, mark, b, whole, line) for a in tails for b in heads]
            if self._strict or "key" in attributes:
                for edge in edges:
                    self._add_or_amend(edge, attributes)
            else:
                self.edges += edges
        return bool(marks)

    def _add_or_amend(self, edge: Edge, attributes: Attributes) -> None:
        """A strict graph has one edge for a pair, and any graph has one for a pair and key."""
        key = None if self._strict else attributes["key"]
        place = self._places.get((edge.tail, edge.head, key))
        if place is None and self.kind == "graph":
            place = self._places.get((edge.head, edge.tail, key))
        if place is None or self.edges[place].mark != edge.mark:
            self._places[edge.tail, edge.head, key] = len(self.edges)
            self.edges.append(edge)
        else:
            known = self.edges[place]
            self.edges[place] = known._replace(attributes=known.attributes | attributes)

    def _operand(
        self, scope: _Scope, defaults: dict[str, Attributes], depth: int
    ) -> _Scope | list[str]:
        """Read a subgraph or a list of nodes, which may be one end of edges."""
        if (not self.is_dagitty and self._keyword("subgraph")) or self._token.kind == "{":
            inner = _Scope(scope)
            if self._token.kind != "{":
                inner = scope.named.setdefault(self._name(), inner)
            self._block(inner, defaults, depth + 1)
            return inner
        names: list[str] = []
        while True:
            line, name = self._token.line, self._name()
            if not names and self._take("="):
                value = self._name()
                self.settings |= {} if depth else {name: value}
                return names
            while not self.is_dagitty and self._take(":"):
                self._name()
            names.append(name)
            self._mention(name, scope, defaults["node"], line)
            if self.is_dagitty or not self._take(",") or self._token.kind not in ("word", "string"):
                return names

    def _mention(self, name: str, scope: _Scope, defaults: Attributes, line: int) -> None:
        if name not in self.nodes:
            self.nodes[name], self._ages[name] = (defaults, line), len(self._ages)
        while scope.parent and name not in scope.members:
            scope.members[name] = None
            scope = scope.parent
