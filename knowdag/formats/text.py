"""Graphs in knowdag's own text syntax."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import chain

from knowdag.formats import builder, lone_names
from knowdag.formats.builder import GraphBuilder
from knowdag.formats.tokens import END, WORD, Item, items, plain_lines, require_text
from knowdag.model.errors import InvalidInput, warn
from knowdag.model.graph import Graph, numbered
from knowdag.model.names import fold, quote
from knowdag.model.pag import Pag, numbered_pag

MARKS = {
    "->": "->",
    "<-": ">-",
    "--": "--",
    "<->": ">>",
    "o->": "o>",
    "<-o": ">o",
    "o-o": "oo",
    "o--": "o-",
    "--o": "-o",
}
"""The marks at the left and right end of each kind of edge."""

DECLARATION = re.compile(r"""^[^\S\n]*(?:nodes|hidden):[^\S\n]*[\w."']""", re.MULTILINE)
"""A line that only our text has. A file with one may have no edge to be told by."""
_OF_KNOWLEDGE = ("tiers", "order", "root", "leaf", "unconfounded")

# Lines as programs write them are split in bulk. The bounds keep the matcher's stack small.
_NAME = r"[\w.]+"
_EDGE = rf"{_NAME} (?:{'|'.join(MARKS)}) {_NAME}"
_ANY_NAME = rf'(?:{_NAME}|"[^"\\\n]*")'
_LOOSE_EDGE = re.compile(rf"({_ANY_NAME})[ \t]*(<->|->|--|<-)[ \t]*({_ANY_NAME})")
_PLAIN_LINES = re.compile(
    rf"^(?:(?P<column>(?:{_EDGE}\n){{1,512}})"
    rf"|(?P<loose>(?:[ \t]*{_LOOSE_EDGE.pattern}[ \t;]*\n){{1,512}})"
    r"|(?P<row>[\w.; <>-]{200,}\n))",
    re.MULTILINE,
)
EVIDENT = re.compile(rf"(?:{_NAME}; [\w.; ]*\n)?(?:{_EDGE}(?:\n|; )){{20}}")
"""An opening as our writer makes it, which spares trying a long file as a table."""
_COLUMN = re.compile(rf"(?:{_EDGE}; ){{1,512}}")
_NAMES = re.compile(rf"(?:(?!\d*\.\d){_NAME}; ){{1,512}}")


def parse_graph(text: str, *, file: str | None = None, clashes: bool = False) -> Graph:
    """Read a graph from text. ``file`` only names the source in messages.

    With ``clashes``, ``A <-> B`` is PC's mark for two colliders that clash, for ``repair_graph``.

    >>> parse_graph("A -> B <- C; C -- D; E")
    <Graph A -> B; C -> B; C -- D; E>
    >>> parse_graph("X <- U -> Y; hidden: U").hidden
    {'U'}
    """
    return collect(require_text(text, "read_graph"), file).graph(clashes=clashes)


def parse_pag(text: str, *, file: str | None = None) -> Pag:
    """Read a PAG or a MAG from text, with the edges ``->``, ``<->``, ``o->`` and ``o-o``.

    >>> parse_pag("A o-> B; B <-> C; D o-> C").mark("B", "A")
    'circle'
    """
    return collect(require_text(text, "read_pag"), file).pag()


def collect(text: str, file: str | None) -> GraphBuilder:
    """Read nodes and edges of any kind. Linear time."""
    if len(text) > 4 * builder.MAX_EDGES:
        builder.require_modest(0, sum(text.count(f" {mark} ") for mark in MARKS), file)
    reader = _Reader(file)
    text = plain_lines(text) + "\n"
    done = 0
    for match in _PLAIN_LINES.finditer(text):
        reader.read_items(text[done : match.start()])
        reader.read_plain(match)
        done = match.end()
    reader.read_items(text[done:])
    return reader.finished()


class _Reader:
    def __init__(self, file: str | None) -> None:
        self.builder = GraphBuilder(file, two_cycles=False)
        self.line = 1
        self.last_edge = 0
        self.ends: list[list[str]] = []
        self.lone: list[Item] = []
        self.hidden: dict[str, int] = {}

    def read_plain(self, match: re.Match[str]) -> None:
        text = match[0]
        count = text.count("\n")
        lines = range(self.line, self.line + count)
        if match["column"]:
            words = text.split()
            self._add_edges(words[0::3], words[1::3], words[2::3], lines)
        elif match["loose"]:
            tails, marks, heads = zip(*_LOOSE_EDGE.findall(text), strict=True)
            self._add_edges(_unquoted(tails), marks, _unquoted(heads), lines)
        elif not self._read_row(text.rstrip("; \n") + "; "):
            return self.read_items(text)
        self.line += count

    def _read_row(self, text: str) -> bool:
        """Read a long line of edges and then nodes, unless it has anything else."""
        done = 0
        while match := _COLUMN.match(text, done):
            done = match.end()
        if _NAMES.sub("", text[done:]):
            return False
        if words := text[:done].replace(";", "").split():
            self._add_edges(words[0::3], words[1::3], words[2::3], [self.line] * (len(words) // 3))
        self.builder.add_nodes(text[done:].replace(";", "").split())
        return True

    def _add_edges(
        self, tails: list[str], marks: Sequence[str], heads: list[str], lines: Sequence[int]
    ) -> None:
        self.builder.edges(tails, [MARKS[mark] for mark in marks], heads, lines)
        self.ends += (tails, heads)
        self.last_edge = lines[-1]

    def read_items(self, text: str) -> None:
        for item in items(text, self.builder.file, self.line) if text else ():
            self.builder.line = item.line
            if item.peek(1)[0] == ":":
                self._read_declaration(item)
            else:
                self._read_chain(item)
        self.line += text.count("\n")

    def _read_declaration(self, item: Item) -> None:
        keyword = item.name().lower()
        item.take(":")
        if keyword not in ("hidden", "nodes"):
            hint = "; knowledge goes in a file of its own" if keyword in _OF_KNOWLEDGE else ""
            raise item.error(f"expected hidden or nodes before ':', not {quote(keyword)}{hint}")
        names = item.names()
        if item.peek()[0] != END:
            raise item.expected("','")
        if keyword == "hidden":
            self.hidden |= dict.fromkeys(names, item.line)
        else:
            self.builder.add_nodes(names)
            self.builder.exact = True

    def _read_chain(self, item: Item) -> None:
        names = [item.name()]
        self.builder.node(names[0])
        while item.peek()[0] != END:
            # Only its place tells the circle of `A o->B` from a node named o.
            circle = item.peek(1)[0] == "->" and item.take(WORD, "o")
            marks = MARKS.get("o->" if circle else item.peek()[0])
            if marks is None:
                raise item.expected("->, <- or --")
            item.cursor += 1
            names.append(item.name())
            self.builder.edge(names[-2], marks[0], marks[1], names[-1])
        if len(names) > 1:
            self.ends.append(names)
            self.last_edge = item.line
        else:
            self.lone.append(item)

    def finished(self) -> GraphBuilder:
        if self.lone and not self.builder.exact:
            lone_names.check(self.lone, chain.from_iterable(self.ends), self.last_edge)
        for name, line in self.hidden.items():
            self.builder.line = line
            if name not in self.builder.nodes:
                # A slip here would leave the node that was meant open to adjustment.
                if alike := [node for node in self.builder.nodes if fold(node) == fold(name)]:
                    name = str(alike[0]) if len(alike) == 1 else name
                else:
                    warn(f"the hidden node {quote(name)} is on no edge", self.builder.file, line)
            self.builder.hide(name)
        return self.builder


def _unquoted(names: Sequence[str]) -> list[str]:
    return [name.strip('"') for name in names]


def write_graph(graph: Graph | Pag) -> str:
    """Write a graph so that its nodes come back as they are, in the same order."""
    if isinstance(graph, Pag):
        rows, pairs = numbered_pag(graph).items(), [(a, b) for a, _, b in graph.edges]
    else:
        rows, pairs = numbered(graph).items(), [*graph.directed, *graph.undirected]
        for a, b in (pair for pair in graph.directed if pair[::-1] in graph.directed):
            pair = f"{quote(a)} and {quote(b)}"
            raise InvalidInput(f"the text format cannot hold the two-cycle of {pair}; use json")
    hidden = rows[-1:] if isinstance(graph, Graph) and graph.hidden else []
    mentioned = tuple(dict.fromkeys(chain.from_iterable(pairs)))
    names = [quote(node) for node in graph.nodes]
    if names and (not pairs or len(set(map(fold, graph.nodes))) < len(names)):
        rows = [f"nodes: {', '.join(names)}", *rows[: len(pairs)], *hidden]
    elif mentioned != graph.nodes[: len(mentioned)]:
        rows = ["; ".join(names), *rows[: len(pairs)], *hidden]
    return "".join(f"{row}\n" for row in rows)
