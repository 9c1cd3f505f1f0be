"""Collecting a graph from end marks, and judging at the end which kind of graph they make."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Iterable, Sequence
from itertools import chain, count
from operator import eq
from typing import NamedTuple

from knowdag.formats.spelling import spellings
from knowdag.model.errors import HiddenVariables, InvalidInput, LimitExceeded, ParseError, warn
from knowdag.model.flat import Edges, ints_of
from knowdag.model.graph import Graph, graph_of
from knowdag.model.names import Node, fold, listing, quote
from knowdag.model.numbered import Numbered
from knowdag.model.pag import Pag
from knowdag.model.pdag import Edge, Pdag

MAX_NODES = 1_000_000
MAX_EDGES = 10_000_000
TAIL, ARROW, CIRCLE = "-", ">", "o"
DIRECTED, REVERSED, UNDIRECTED, BIDIRECTED = "->", ">-", "--", ">>"
PAG_MARKS = {"->": DIRECTED, "<->": BIDIRECTED, "o->": "o>", "o-o": "oo"}
DENIALS = ("", "no", "false", "0")
"""The values by which an attribute, such as latent, says no."""
LISTED = "=>"
"""An arc of a source that has only arcs: two opposite ones are one undirected edge."""

_NO_HIDDEN_VARIABLES = (
    "and an ordinary graph assumes no hidden variables beyond its hidden nodes. For a PAG or MAG, "
    "use read_pag, parse_pag, as_pag or --pag"
)
_MAY_BE_A_CLASH = (
    ". If PC wrote it, it marks two colliders that clash: `knowdag check` says what to do; "
    "in Python, read it with clashes=True for repair_graph() or refit()"
)


def require_modest(nodes: int, edges: int, file: str | None) -> None:
    """Refuse a graph past the limits on what is read."""
    if nodes > MAX_NODES or edges > MAX_EDGES:
        limits = f"{MAX_NODES:,} nodes and {MAX_EDGES:,} edges"
        raise LimitExceeded(f"{file or 'the graph'} is past the limits of {limits}")


def edge_text(a: Node, marks: str, b: Node) -> str:
    """Write an edge for a message."""
    return f"{quote(a)} {arrow_of(marks)} {quote(b)}"


def arrow_of(marks: str) -> str:
    """Spell two end marks as our text does."""
    short = {DIRECTED: "->", REVERSED: "<-", UNDIRECTED: "--"}
    return short.get(marks) or f"{marks[0].replace(ARROW, '<')}-{marks[1]}"


class _Edges(NamedTuple):
    """The edges as parallel lists, over the numbers of the nodes."""

    numbers: dict[Node, int]
    tails: list[int]
    marks: list[str]
    heads: list[int]
    hidden: frozenset[int]


class GraphBuilder:
    """Takes edges with any two end marks. ``line`` is where the reader stands.

    Names from a ``file`` are one node if only their Unicode form differs, unless they are
    ``exact``, as in the files that we save. ``declared`` is the source's own word for a graph
    that it calls a PAG or MAG. ``roles`` are dagitty's exposure, outcome and adjusted nodes.
    ``order`` is "rows" or "list" if the source gives its nodes in an order of its own.
    """

    def __init__(
        self,
        file: str | None = None,
        nodes: Iterable[Node] = (),
        *,
        exact: bool = False,
        two_cycles: bool = True,
    ) -> None:
        self.file = file
        self.exact = exact
        self.line: int | None = None
        self.declared: str | None = None
        self.order: str | None = None
        self.roles: dict[str, list[Node]] = {}
        # Looking a name up gives it the next number, so a long list is numbered in one pass.
        self.nodes: dict[Node, int] = defaultdict(count().__next__)
        self._two_cycles = two_cycles
        self._hidden: dict[Node, None] = {}
        self._confounded: dict[frozenset[Node], tuple[Node, Node, int | None]] = {}
        self._tails: list[int] = []
        self._marks: list[str] = []
        self._heads: list[int] = []
        self._lines: list[int | None] = []
        self.add_nodes(nodes)

    def node(self, name: Node) -> None:
        """Add a node, unless it is known."""
        if self.nodes[name] >= MAX_NODES:
            require_modest(len(self.nodes), 0, self.file)

    def add_nodes(self, names: Iterable[Node]) -> None:
        """Add the nodes that are not known."""
        deque(map(self.nodes.__getitem__, names), maxlen=0)
        require_modest(len(self.nodes), 0, self.file)

    def hide(self, name: Node) -> None:
        """Add a node, or mark a known one, as unmeasured."""
        self.node(name)
        self._hidden[name] = None

    def selection(self, name: Node) -> HiddenVariables:
        """Word the refusal of a selection node."""
        reason = f"the node {quote(name)} is a selection variable; selection bias is not supported"
        return HiddenVariables(reason, self.file, self.line)

    def edge(self, a: Node, at_a: str, at_b: str, b: Node) -> None:
        """Add an edge with the marks at its two ends."""
        self._tails.append(self.nodes[a])
        self._marks.append(at_a + at_b)
        self._heads.append(self.nodes[b])
        self._lines.append(self.line)
        if len(self._marks) > MAX_EDGES or len(self.nodes) > MAX_NODES:
            require_modest(len(self.nodes), len(self._marks), self.file)

    def edges(
        self,
        tails: Sequence[Node],
        marks: Sequence[str],
        heads: Sequence[Node],
        lines: Sequence[int | None],
    ) -> None:
        """Add many edges from parallel lists. Each has its two marks as one string."""
        require_modest(0, len(self._marks) + len(marks), self.file)
        ends = list(
            map(self.nodes.__getitem__, chain.from_iterable(zip(tails, heads, strict=True)))
        )
        require_modest(len(self.nodes), 0, self.file)
        self._tails += ends[0::2]
        self._marks += marks
        self._heads += ends[1::2]
        self._lines += lines

    def arcs(self, arcs: Iterable[tuple[Node, Node, int | None]]) -> None:
        """Add arcs with their lines, where two opposite arcs stand for an undirected edge."""
        for a, b, line in arcs:
            self.line = line
            self.edge(a, LISTED[0], LISTED[1], b)

    def common_cause(self, a: Node, b: Node) -> None:
        """Give two nodes a hidden parent of their own, which will be called U_a_b."""
        if a == b:
            raise self.error(f"{quote(a)} has an edge to itself")
        self.add_nodes((a, b))
        self._confounded.setdefault(frozenset((a, b)), (a, b, self.line))

    def error(self, reason: str) -> ParseError:
        """Make an error that says where the reader stands."""
        return ParseError(reason, self.file, self.line)

    def graph(self, *, clashes: bool = False) -> Graph:
        """Return an ordinary graph. With ``clashes``, A <-> B is two opposite arcs."""
        allowed = {DIRECTED, REVERSED, UNDIRECTED, LISTED, *([BIDIRECTED] if clashes else [])}
        if odd := set(self._marks) - allowed:
            place = min(map(self._marks.index, odd))
            what = "belongs to a PAG" if CIRCLE in self._marks[place] else "is bidirected"
            reason = f"the edge {self._text(place)} {what}, {_NO_HIDDEN_VARIABLES}"
            if odd == {BIDIRECTED} and not self.declared:
                reason += _MAY_BE_A_CLASH
            raise HiddenVariables(reason, self.file, self._lines[place])
        if self.declared:
            reason = f"this graph calls itself a {self.declared}, {_NO_HIDDEN_VARIABLES}"
            raise HiddenVariables(reason, self.file)
        edges = self._numbered()
        names = tuple(edges.numbers)
        size = len(names)
        arc_tails, arc_heads, line_tails, line_heads = [], [], [], []
        for a, marks, b in zip(edges.tails, edges.marks, edges.heads, strict=True):
            if marks == UNDIRECTED:
                line_tails.append(a if a < b else b)
                line_heads.append(b if a < b else a)
                continue
            if marks != REVERSED:
                arc_tails.append(a)
                arc_heads.append(b)
            if marks != DIRECTED:
                arc_tails.append(b)
                arc_heads.append(a)
        arcs = Edges(ints_of(arc_tails), ints_of(arc_heads))
        lines = dict.fromkeys([a * size + b for a, b in zip(line_tails, line_heads, strict=True)])
        if len(lines) < len(line_tails):
            line_tails, line_heads = [x // size for x in lines], [x % size for x in lines]
        pairs = {a * size + b if a < b else b * size + a for a, b in arcs}
        pdag = Pdag(size, arcs, Edges(ints_of(line_tails), ints_of(line_heads)))
        if len(pairs) < len(arcs) or not pairs.isdisjoint(lines):
            self._refuse_repeats(edges, two_cycles=self._two_cycles)
            pdag = Pdag(size, list(dict.fromkeys(arcs)), pdag.lines)
        return graph_of(Numbered(names, edges.numbers, pdag, edges.hidden))

    def pag(self) -> Pag:
        """Return a PAG or a MAG."""
        edges = self._numbered()
        names = list(edges.numbers)
        if edges.hidden:
            raise HiddenVariables(
                f"a PAG has no hidden nodes, and this graph has {listing(self._hidden)}; read it "
                "as a graph, of which project() gives the MAG",
                self.file,
            )
        for place, marks in enumerate(edges.marks):
            if TAIL in marks and ARROW not in marks:
                edge = edge_text(names[edges.tails[place]], marks, names[edges.heads[place]])
                raise HiddenVariables(
                    f"in a PAG, {edge} stands for selection bias, which is not supported; an edge "
                    "of which nothing is known is o-o, and a CPDAG is read as a graph",
                    self.file,
                    self._lines[place],
                )
        self._refuse_repeats(edges, two_cycles=False)
        rows = zip(edges.tails, map(arrow_of, edges.marks), edges.heads, strict=True)
        return Pag([(names[a], arrow, names[b]) for a, arrow, b in rows], names)

    def either(self, *, clashes: bool = False) -> Graph | Pag:
        """Return a PAG if a keyword or a circle says so, or <-> that is not taken for a clash."""
        marks = set(self._marks)
        if self.declared or CIRCLE in "".join(marks):
            return self.pag()
        if BIDIRECTED not in marks or clashes or UNDIRECTED in marks or self._hidden:
            return self.graph(clashes=clashes)
        warn(
            "this graph has <-> and no circle, so it is read as a MAG, as --pag would say. If PC "
            "wrote it, <-> marks two colliders that clash, and `knowdag check` says what to do",
            self.file,
        )
        return self.pag()

    def _text(self, place: int) -> str:
        names, marks = list(self.nodes), self._marks[place].replace(LISTED, DIRECTED)
        return edge_text(names[self._tails[place]], marks, names[self._heads[place]])

    def _numbered(self) -> _Edges:
        self._add_common_causes()
        numbers, tails, marks, heads = dict(self.nodes), self._tails, self._marks, self._heads
        hidden = [numbers[name] for name in self._hidden]
        if self.file is not None and not self.exact and (kept := spellings(numbers, self.file)):
            numbers = dict(zip(dict.fromkeys(kept), count()))
            tails, heads, hidden = (
                [numbers[kept[x]] for x in old] for old in (tails, heads, hidden)
            )
        if any(map(eq, tails, heads)):
            place = list(map(eq, tails, heads)).index(True)
            self.line = self._lines[place]
            raise self.error(f"{quote(list(numbers)[tails[place]])} has an edge to itself")
        size = len(numbers)
        if LISTED in marks:
            rows = zip(tails, marks, heads, strict=True)
            turned = {b * size + a for a, m, b in rows if m == LISTED}
            marks = [
                m if m != LISTED else UNDIRECTED if a * size + b in turned else DIRECTED
                for a, m, b in zip(tails, marks, heads, strict=True)
            ]
        return _Edges(numbers, tails, marks, heads, frozenset(hidden))

    def _add_common_causes(self) -> None:
        taken = set(map(fold, self.nodes)) if self._confounded else set()
        for a, b, line in self._confounded.values():
            self.line, name = line, f"U_{a}_{b}"
            while fold(name) in taken:
                name += "_"
            taken.add(fold(name))
            self.hide(name)
            self.edge(name, TAIL, ARROW, a)
            self.edge(name, TAIL, ARROW, b)
        self._confounded.clear()

    def _refuse_repeats(self, edges: _Edges, *, two_cycles: bool) -> None:
        """Raise for the first pair of nodes that has two different edges."""
        first: dict[Edge, tuple[int, str]] = {}
        for place, (a, marks, b) in enumerate(zip(*edges[1:4], strict=True)):
            pair, marks = ((a, b), marks) if a < b else ((b, a), marks[::-1])
            earlier, known = first.setdefault(pair, (place, marks))
            if known != marks and (not two_cycles or UNDIRECTED in (known, marks)):
                self.line, line = self._lines[place], self._lines[earlier]
                raise self.error(
                    f"this edge is given twice in different ways: {self._text(place)} here, "
                    f"and {self._text(earlier)} {'before' if line is None else f'on line {line}'}"
                )


def text_names(graph: Graph | Pag) -> list[str]:
    """Return each node's name in a file, refusing two nodes that would get the same one."""
    owner: dict[str, Node] = {}
    for node in graph.nodes:
        if owner.setdefault(str(node), node) is not node:
            raise InvalidInput(f"{owner[str(node)]!r} and {node!r} would both be written {node}")
    return list(owner)
