"""Graphviz's DOT, and dagitty's dialect of it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from knowdag.formats.builder import ARROW, CIRCLE, TAIL, GraphBuilder, require_modest, text_names
from knowdag.model.errors import LimitExceeded, ParseError, warn
from knowdag.model.graph import Graph, numbered
from knowdag.model.statements import MAX_NESTING

DAGITTY_KINDS = ("dag", "pdag", "mag", "pag")
_TOKEN = re.compile(
    r"""(?P<skip>\s+|//.*|\#.*|/\*(?s:.*?)(?:\*/|\Z))
    | (?P<mark><->|@-@|@->|<-@|@--|--@|->|--|<-|[–—]>|[→←↔–—])
    | (?P<word>-?[^\s\x00-\x2d\x2f\x3a-\x40\x5b-\x5e\x60\x7b-\x7f“”„→←↔–—]+)
    | (?P<string>"[^"\\]*(?:\\(?s:.)[^"\\]*)*"|[“„][^“”„\n]*[”“])
    | (?P<symbol>[\s\S])""",
    re.VERBOSE,
)
_ANGLE = re.compile("[<>]")
_RETYPED = {"→": "->", "←": "<-", "↔": "<->", "–": "--", "—": "--", "–>": "->", "—>": "->"}
_END_MARKS = {"-": TAIL, "<": ARROW, ">": ARROW, "@": CIRCLE}
_SHAPES = {"none": TAIL, "odot": CIRCLE}
_UNESCAPED = {'"': '"', "\\": "\\", "n": "\n", "r": "\r", "\n": ""}
Attributes = dict[str, str]


class _Token(NamedTuple):
    kind: str
    text: str
    line: int


class _Edge(NamedTuple):
    tail: str
    mark: str
    head: str
    attributes: Attributes
    line: int


def _tokens(text: str, file: str | None) -> Iterator[_Token]:
    line, place = 1, 0
    while match := _TOKEN.match(text, place):
        kind, found, place = match.lastgroup or "", match[0], match.end()
        if found == "<":
            depth = 1
            while depth and (angle := _ANGLE.search(text, place)):
                depth, place = depth + (1 if angle[0] == "<" else -1), angle.end()
            if depth:
                raise ParseError("a < is never closed", file, line)
            found = text[match.start() : place]
            yield _Token("string", found[1:-1], line)
        elif kind == "string":
            inner = re.sub(r"(?s)\\(.)", lambda m: _UNESCAPED.get(m[1], m[0]), found[1:-1])
            yield _Token(kind, inner, line)
        elif found == '"':
            raise ParseError("a quote is never closed", file, line)
        elif kind != "skip":
            yield _Token(found if kind == "symbol" else kind, found, line)
        line += found.count("\n")
    while True:
        yield _Token("end", "the end of the file", line)


def dialect(text: str) -> str | None:
    """Return "dot" or "dagitty" if the text opens as one of them does."""
    tokens = _tokens(text[:100_000], None)
    try:
        opening = [next(tokens) for _ in range(4)]
    except ParseError:
        return None
    keyword = opening[opening[0].text.lower() == "strict"].text.lower()
    if opening[0].kind != "word" or not any(token.kind == "{" for token in opening):
        return None
    if keyword in DAGITTY_KINDS:
        return "dagitty"
    return "dot" if keyword in ("graph", "digraph") else None


class _Parser:
    def __init__(self, text: str, file: str | None) -> None:
        self.file = file
        self._tokens = _tokens(text, file)
        self.token = next(self._tokens)
        self.nodes: dict[str, tuple[Attributes, int]] = {}
        self.edges: list[_Edge] = []
        self.keyword("strict")
        self.is_dagitty = self.keyword(*DAGITTY_KINDS) is not None
        if not self.is_dagitty and not self.keyword("graph", "digraph"):
            raise self.expected("digraph, graph, dag or pdag")
        if self.token.kind != "{":
            self.name()
        self.block({"node": {}, "edge": {}, "graph": {}}, 0)
        self.take(";")
        if self.token.kind != "end":
            raise self.expected("the end of the file, as it should hold one graph")

    def take(self, *kinds: str) -> str | None:
        if self.token.kind not in kinds:
            return None
        taken, self.token = self.token, next(self._tokens)
        return taken.text

    def keyword(self, *words: str) -> str | None:
        word = self.token.text.lower()
        return word if word in words and self.take("word") else None

    def expected(self, what: str) -> ParseError:
        return ParseError(
            f"expected {what} but found {self.token.text[:40]}", self.file, self.token.line
        )

    def name(self) -> str:
        text = self.take("word", "string")
        if text is None:
            raise self.expected("a name")
        while self.take("+"):
            text += self.take("string") or ""
        return text

    def attributes(self) -> Attributes:
        found: Attributes = {}
        while self.take("["):
            while not self.take("]"):
                key = self.name()
                found[key.lower()] = self.name() if self.take("=") else ""
                self.take(",", ";")
        return found

    def block(self, inherited: dict[str, Attributes], depth: int) -> list[str]:
        """Read the statements between braces, and return the nodes that they mention."""
        if depth > MAX_NESTING:
            raise LimitExceeded(f"{self.file}: braces may nest at most {MAX_NESTING} levels deep")
        if not self.take("{"):
            raise self.expected("{")
        defaults = dict(inherited)
        mentioned: list[str] = []
        while not self.take("}"):
            if self.take(";", ","):
                continue
            if kind := self.keyword(*(["graph"] if self.is_dagitty else defaults)):
                defaults[kind] = defaults[kind] | self.attributes()
            else:
                mentioned += self.statement(defaults, depth)
        return list(dict.fromkeys(mentioned))

    def statement(self, defaults: dict[str, Attributes], depth: int) -> list[str]:
        line = self.token.line
        groups, marks = [self.operand(defaults, depth)], []
        while mark := self.take("mark"):
            marks.append(_RETYPED.get(mark, mark))
            groups.append(self.operand(defaults, depth))
        attributes = self.attributes()
        for node in groups[0] if not marks else ():
            self.nodes[node] = self.nodes[node][0] | attributes, line
        attributes = defaults["edge"] | attributes
        for tails, mark, heads in zip(groups, marks, groups[1:], strict=False):
            require_modest(len(self.nodes), len(self.edges) + len(tails) * len(heads), self.file)
            self.edges += [_Edge(a, mark, b, attributes, line) for a in tails for b in heads]
        return [node for group in groups for node in group]

    def operand(self, defaults: dict[str, Attributes], depth: int) -> list[str]:
        if self.keyword("subgraph"):
            self.take("word", "string")
            return self.block(defaults, depth + 1)
        if self.token.kind == "{":
            return self.block(defaults, depth + 1)
        line, name = self.token.line, self.name()
        if self.take("="):
            self.name()
            return []
        while self.take(":"):
            self.name()
        self.nodes.setdefault(name, (defaults["node"], line))
        return [name]


def read_graph(text: str, file: str | None) -> Graph:
    """The marks of an edge are its ``arrowtail`` and ``arrowhead``, where it has them."""
    parsed = _Parser(text, file)
    names = {node: node for node in parsed.nodes}
    # causal-learn numbers its nodes, and keeps their names in the labels.
    labels = {node: own.get("label", "\\N") for node, (own, _) in parsed.nodes.items()}
    if all(node.isdigit() for node in names) and len({*labels.values(), "\\N"}) > len(labels):
        names = labels
    builder = GraphBuilder(file)
    for node, (attributes, line) in parsed.nodes.items():
        builder.line = line
        if attributes.keys() & {"latent", "unobserved"} or attributes.get("observed") == "no":
            builder.hide(names[node])
        if "selected" in attributes:
            raise builder.selection(names[node])
        builder.node(names[node])
    for edge in parsed.edges:
        builder.line = edge.line
        if "invis" in edge.attributes.get("style", ""):
            warn("passed over an invisible edge", file, edge.line)
        else:
            builder.edge(names[edge.tail], *_marks(edge), names[edge.head])
    return builder.graph()


def _marks(edge: _Edge) -> tuple[str, str]:
    at_tail, at_head = _END_MARKS[edge.mark[0]], _END_MARKS[edge.mark[-1]]
    attributes = edge.attributes
    direction = attributes.get("dir")
    if direction in ("forward", "back", "both", "none"):
        at_tail = ARROW if direction in ("back", "both") else TAIL
        at_head = ARROW if direction in ("forward", "both") else TAIL
    # Tetrad leaves out dir=both, and still means its arrowtail.
    if "arrowtail" in attributes and (at_tail == ARROW or direction is None):
        at_tail = _SHAPES.get(attributes["arrowtail"], ARROW)
    if "arrowhead" in attributes and (at_head == ARROW or direction is None):
        at_head = _SHAPES.get(attributes["arrowhead"], ARROW)
    return at_tail, at_head


def write_graph(graph: Graph, *, dagitty: bool = False) -> str:
    """Every name is quoted, so none is taken for a keyword or for markup."""
    plain = text_names(graph)
    names = [_quoted(name) for name in plain]
    _, arcs, lines = numbered(graph).pdag
    # Graphviz would show &amp; in a name as &.
    labels = [
        f" [label={_quoted(name.replace('&', '&amp;'))}]" if "&" in name and not dagitty else ""
        for name in plain
    ]
    rows = [
        *(name + label for name, label in zip(names, labels, strict=True)),
        *(f"{names[a]} -> {names[b]}" for a, b in arcs),
        *(
            f"{names[a]} {'--' if dagitty else '->'} {names[b]}{'' if dagitty else ' [dir=none]'}"
            for a, b in lines
        ),
    ]
    kind = ("pdag" if lines else "dag") if dagitty else "digraph"
    return "".join([f"{kind} {{\n", *(f"  {row}\n" for row in rows), "}\n"])


def _quoted(name: str) -> str:
    escaped = name.replace("\\", "\\\\").replace('"', '\\"')
    return '"' + escaped.replace("\n", "\\n").replace("\r", "\\r") + '"'
