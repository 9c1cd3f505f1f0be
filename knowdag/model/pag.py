"""The graph that FCI learns: a partial ancestral graph."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from knowdag.model import display
from knowdag.model.ancestral import canonical_dag, flaws
from knowdag.model.caching import cached_property
from knowdag.model.errors import InvalidGraph, InvalidInput
from knowdag.model.graph import Graph, numbered
from knowdag.model.mixed import ARROW, CIRCLE, TAIL, Mark, Marks, Mixed, edge_symbol
from knowdag.model.names import Node, quote
from knowdag.model.node_sets import Nodes, disjoint_sets
from knowdag.model.numbered import Numbered, number_nodes
from knowdag.model.ordered import in_fixed_order
from knowdag.model.pag_class import MagClass, class_of
from knowdag.model.pdag import Pdag
from knowdag.model.projection import projected
from knowdag.model.separation import Dag, any_dag, is_separated

MarkedEdge = tuple[Any, str, Any]

EDGE_MARKS: dict[str, tuple[Mark, Mark]] = {
    "->": (TAIL, ARROW),
    "-->": (TAIL, ARROW),
    "<-": (ARROW, TAIL),
    "<--": (ARROW, TAIL),
    "<->": (ARROW, ARROW),
    "o->": (CIRCLE, ARROW),
    "<-o": (ARROW, CIRCLE),
    "o-o": (CIRCLE, CIRCLE),
}
SELECTION_EDGES = ("--", "---", "-o", "--o", "o-", "o--")


class NumberedPag(Numbered):
    """What the other folders need of a ``Pag``. Its edges are in ``mixed``, not in ``pdag``."""

    def __init__(self, index: dict[Node, int], names: tuple[Node, ...], mixed: Mixed) -> None:
        super().__init__(names, index, Pdag(len(names), (), ()))
        self.mixed = mixed

    @cached_property
    def mag_class(self) -> MagClass:
        """The class that the graph stands for. Raises ``InvalidGraph`` if there is none."""
        return class_of(self.mixed, self.names)

    @cached_property
    def separating_dag(self) -> Dag:
        """A DAG, with hidden nodes after the graph's own, that has the class's separations."""
        return canonical_dag(self.mag_class.mag)

    def items(self) -> list[str]:
        """Write each edge, then each isolated node, in the text syntax."""
        names = [quote(name) for name in self.names]
        return [
            *(f"{names[a]} {symbol} {names[b]}" for a, symbol, b in self.mixed.edges()),
            *(name for name, row in zip(names, self.mixed.marks, strict=True) if not row),
        ]


class Pag:
    """An immutable graph with the edges ``->``, ``<->``, ``o->`` and ``o-o``.

    A tail at A says that A is an ancestor of the other end, an arrowhead that it is not, and a
    circle leaves that open. The graph stands for the MAGs that keep its skeleton and marks, and
    have no collider, unshielded or on a discriminating path, that it does not show. A MAG is a
    ``Pag`` with no circle. Selection bias is excluded.

    >>> pag = Pag([("A", "o->", "B"), ("C", "o->", "B")])
    >>> pag.mark("A", "B"), pag.mark("B", "A"), pag.mark("A", "C")
    ('arrow', 'circle', None)
    """

    def __init__(self, edges: Iterable[MarkedEdge] = (), nodes: Iterable[Node] = ()) -> None:
        index = number_nodes(nodes)
        marks = _marks(edges, index)
        self._numbered = NumberedPag(index, tuple(index), Mixed(marks))

    @property
    def nodes(self) -> tuple[Any, ...]:
        """The nodes, in the order of ``nodes`` and then of their first mention.

        >>> Pag([("B", "o->", "A")]).nodes
        ('B', 'A')
        """
        return self._numbered.names

    @cached_property
    def edges(self) -> tuple[MarkedEdge, ...]:
        """Each edge once, as (a, symbol, b) with ``->``, ``o->``, ``<->`` or ``o-o``.

        >>> Pag([("A", "<-o", "B")]).edges
        (('B', 'o->', 'A'),)
        """
        names = self.nodes
        return tuple((names[a], symbol, names[b]) for a, symbol, b in self._numbered.mixed.edges())

    def mark(self, a: Node, b: Node) -> str | None:
        """Return the mark at b on its edge to a: "tail", "arrow", "circle", or None for no edge.

        >>> Pag([("A", "->", "B")]).mark("B", "A")
        'tail'
        """
        view = self._numbered
        return view.mixed.marks[view.find(a)].get(view.find(b))

    def pag(self) -> Pag:
        """Return the PAG of the Markov equivalence class of this graph's MAGs.

        Raises ``InvalidGraph`` if the graph's colliders fit no class, or the orientation rules
        refute its further marks. ``restrict`` tests those marks exactly.

        >>> Pag([("A", "->", "B"), ("B", "<->", "C")]).pag()
        <Pag A o-> B; C o-> B>
        """
        return with_marks(self, self._numbered.mag_class.pag)

    def is_mag(self) -> bool:
        """Whether the graph has no circle, and is ancestral and maximal.

        >>> Pag([("A", "->", "B"), ("B", "->", "C"), ("A", "<->", "C")]).is_mag()
        False
        """
        mixed = self._numbered.mixed
        return not mixed.circles and next(flaws(mixed), None) is None

    def is_pag(self) -> bool:
        """Whether the graph has exactly the marks that the MAGs of one class share.

        >>> Pag([("A", "o-o", "B")]).is_pag(), Pag([("A", "o->", "B")]).is_pag()
        (True, False)
        """
        try:
            return self._numbered.mag_class.pag.marks == self._numbered.mixed.marks
        except InvalidGraph:
            return False

    def is_separated(self, x: Nodes, y: Nodes, z: Nodes = ()) -> bool:
        """Whether z m-separates x from y, on which all of the graph's MAGs agree. Linear time.

        >>> pag = Pag([("A", "o->", "B"), ("C", "o->", "B")])
        >>> pag.is_separated("A", "C"), pag.is_separated("A", "C", ["B"])
        (True, False)
        """
        return is_separated(self._numbered, self._numbered.separating_dag, x, y, z)

    def relabel(self, names: Mapping[Any, Node] | Sequence[Node]) -> Pag:
        """Rename the nodes, by a mapping or by a sequence in the order of ``nodes``.

        >>> Pag([("X1", "o->", "X2")]).relabel(["rain", "mud"])
        <Pag rain o-> mud>
        """
        renamed = Graph(nodes=self.nodes).relabel(names).nodes
        return with_marks(Pag(nodes=renamed), self._numbered.mixed)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Pag):
            return NotImplemented
        return self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)

    def __reduce__(self) -> tuple[Any, ...]:
        return Pag, (self.edges, self.nodes)

    def __str__(self) -> str:
        return "\n".join(self._numbered.items())

    def _repr_svg_(self) -> str | None:
        return display.svg_unasked(self, len(self.nodes))

    def __repr__(self) -> str:
        if max(len(self.edges), len(self.nodes)) > display.MOST_EDGES_IN_REPR:
            return f"<Pag of {len(self.nodes)} nodes, {len(self.edges)} edges>"
        return f"<Pag {'; '.join(self._numbered.items())}>"

    @cached_property
    def _identity(self) -> tuple[frozenset[Any], ...]:
        mirrored = [(b, symbol, a) for a, symbol, b in self.edges if symbol in ("<->", "o-o")]
        return frozenset(self.nodes), frozenset([*self.edges, *mirrored])


def project(dag: Graph, hidden: Nodes = ()) -> Pag:
    """Return the MAG of a DAG over its nodes that are not in ``hidden`` or ``dag.hidden``.

    >>> dag = Graph([("X", "M"), ("M", "Y"), ("U", "X"), ("U", "Y")])
    >>> project(dag, ["U"])
    <Pag X -> M; X -> Y; M -> Y>
    """
    if not isinstance(dag, Graph):
        raise InvalidInput(f"project takes a Graph, not {type(dag).__name__}; as_graph makes one")
    view = numbered(dag)
    if view.pdag.lines:
        raise InvalidGraph("project takes a DAG, and this graph has undirected edges")
    gone = {*view.hidden, *disjoint_sets(view, hidden=hidden)[0]}
    observed = Pag(nodes=[name for node, name in enumerate(view.names) if node not in gone])
    return with_marks(observed, projected(any_dag(view).parents, gone))


def numbered_pag(pag: Pag) -> NumberedPag:
    """Open a ``Pag``."""
    return pag._numbered  # noqa: SLF001


def numbered_any(graph: Graph | Pag) -> Numbered:
    """Open either kind of graph, for its names and its text."""
    return numbered_pag(graph) if isinstance(graph, Pag) else numbered(graph)


def require_valid(graph: Graph | Pag) -> None:
    """Raise ``InvalidGraph`` if a graph stands for no DAG, or a PAG for no MAG."""
    (graph.pag if isinstance(graph, Pag) else graph.cpdag)()


def with_marks(pag: Pag, mixed: Mixed) -> Pag:
    """Return a graph on the same nodes."""
    view, other = numbered_pag(pag), object.__new__(Pag)
    other._numbered = NumberedPag(view.index, view.names, mixed)
    return other


def _marks(edges: Iterable[MarkedEdge], index: dict[Node, int]) -> Marks:
    if isinstance(edges, str) or not isinstance(edges, Iterable):
        raise InvalidGraph(f"edges must be triples, not {edges!r}; parse_pag reads text")
    marks: Marks = [{} for _ in index]
    for edge in in_fixed_order(edges):
        try:
            left, symbol, right = () if isinstance(edge, str) else edge
            a, b = index.setdefault(left, len(index)), index.setdefault(right, len(index))
            ends = EDGE_MARKS.get(symbol)
        except (TypeError, ValueError):
            raise InvalidGraph(f'an edge must be like ("A", "o->", "B"), not {edge!r}') from None
        if ends is None:
            raise _unknown_edge(f"{quote(left)} {symbol} {quote(right)}", symbol)
        if a == b:
            raise InvalidGraph(f"{quote(left)} has an edge to itself", cycle=[left])
        while len(marks) < len(index):
            marks.append({})
        if (marks[b].setdefault(a, ends[0]), marks[a].setdefault(b, ends[1])) != ends:
            first = edge_symbol(marks[b][a], marks[a][b])
            both = " and ".join(f"{quote(left)} {s} {quote(right)}" for s in (first, symbol))
            raise InvalidGraph(f"one edge is given as {both}; a PAG has one edge for each pair")
    # One order of the edges, however they were given, keeps listings the same after saving.
    return [dict(sorted(row.items())) for row in marks]


def _unknown_edge(text: str, symbol: str) -> InvalidGraph:
    if symbol in SELECTION_EDGES:
        return InvalidGraph(
            f"in a PAG, {text} stands for selection bias, which knowdag does not model; "
            "an edge of which nothing is known is o-o"
        )
    return InvalidGraph(f"{text} is no edge of a PAG, which has ->, <->, o-> and o-o")
