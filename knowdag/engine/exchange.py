"""A class as a file, a picture, or a problem for another solver."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from knowdag.encodings.sat import SatSolver
from knowdag.engine.base import timed
from knowdag.engine.structure import StructureQueries
from knowdag.formats import json_format
from knowdag.formats.files import FilePath, write_whole
from knowdag.formats.objects import as_graph
from knowdag.model.conflict import Conflict
from knowdag.model.errors import InvalidGraph, LimitExceeded, UnsupportedQuery
from knowdag.model.graph import Graph
from knowdag.model.names import quote
from knowdag.model.pdag import topological_order
from knowdag.model.statements import Clause

if TYPE_CHECKING:
    from knowdag.formats.canvas import Drawing

_MOST_NODES_SHOWN_UNASKED = 150
_MOST_NOTES, _LONGEST_NOTE = 8, 90


class ExchangeQueries(StructureQueries):
    """Users' names appear in exported problems only inside comments."""

    def save(self, path: FilePath) -> None:
        """Write the graph, the knowledge, the MPDAG and the residual as JSON, for ``load``."""
        write_whole(path, self._json())

    @timed
    def _json(self) -> str:
        residual = self._residual_if_any() if self._consistent else None
        return json_format.document(
            self._graph,
            knowledge=[json_format.statement_value(statement) for statement in self._knowledge],
            mpdag=json_format.graph_value(self._mpdag) if self._consistent else None,
            residual=None if residual is None else [str(clause) for clause in residual],
        )

    def _residual_if_any(self) -> tuple[Clause, ...] | None:
        try:
            return self.residual()
        except UnsupportedQuery:
            return None

    @timed
    def to_dimacs(self) -> str:
        """Return the SAT encoding. Variable j + 1 is true where ``edges[j]`` runs forwards."""
        variables, clauses = SatSolver(self._graph._pdag, self._numbered, self._deadline).clauses()
        edges = list(enumerate(self._graph.undirected, 1))
        rows = [
            f"c The models, projected on the first {len(edges)} variables, are the DAGs.",
            *(f"c var {number} {quote(a)} -> {quote(b)}" for number, (a, b) in edges),
            " ".join(["c p show", *(str(number) for number, _ in edges), "0"]),
            f"p cnf {variables} {len(clauses)}",
            *(" ".join(map(str, [*clause, 0])) for clause in clauses),
        ]
        return "\n".join(rows) + "\n"

    def to_lp(self) -> str:
        """Return a program for plain clingo, whose answer sets are the DAGs."""
        from knowdag.encodings.asp import AspSolver

        names = (f"% node {n} is {quote(name)}\n" for n, name in enumerate(self._graph.nodes))
        return "".join(names) + AspSolver(self._graph._pdag, self._numbered, self._deadline).text()

    @timed
    def draw(self, path: FilePath | None = None) -> Drawing:
        """Picture the MPDAG and the residual clauses, or the conflict; save it if given a path."""
        from knowdag.formats.drawing import Highlights, picture, require_drawable

        graph = self._graph
        require_drawable(graph)
        if self._conflict is not None:
            return _saved(_conflict_picture(graph, self._conflict), path)
        residual = self._residual_if_any()
        number = graph._find
        shown = Highlights(
            forced=set(self._mpdag._pdag.arcs).difference(self._with(())._mpdag._pdag.arcs),
            clauses=[(number(c.tail), [number(head) for head in c.heads]) for c in residual or ()],
            notes=["Boolean formulas rule out more than is shown."] if residual is None else [],
        )
        return _saved(picture(self._mpdag, self._mpdag._essential.order, shown), path)

    def _repr_svg_(self) -> str | None:
        try:
            return self.draw().svg if len(self._graph.nodes) <= _MOST_NODES_SHOWN_UNASKED else None
        except LimitExceeded:
            return None


def draw(graph: Any, path: FilePath | None = None) -> Drawing:
    """Picture a graph as it is; if it stands for no DAG, highlight the reason."""
    from knowdag.formats.drawing import Highlights, picture, require_drawable

    graph = as_graph(graph)
    require_drawable(graph)
    try:
        return _saved(picture(graph, graph._essential.order, Highlights()), path)
    except InvalidGraph as error:
        nodes = [graph._find(node) for node in error.cycle or error.stuck]
    order = dict.fromkeys(
        [*topological_order(graph._adjacency[1]), *nodes, *range(len(graph.nodes))]
    )
    return _saved(_marked(graph, list(order), set(nodes), ["This graph stands for no DAG."]), path)


def _conflict_picture(graph: Graph, conflict: Conflict) -> Drawing:
    named = conflict.stuck or [node for s in conflict.statements for node in s.nodes]
    notes = [str(statement) for statement in conflict.statements]
    notes = [n if len(n) <= _LONGEST_NOTE else n[:_LONGEST_NOTE] + " ..." for n in notes]
    if len(notes) > _MOST_NOTES:
        notes[_MOST_NOTES - 1 :] = [f"and {len(notes) - _MOST_NOTES + 1} more"]
    nodes = {graph._find(node) for node in named}
    return _marked(graph, list(graph._essential.order), nodes, ["Cannot hold:", *notes])


def _marked(graph: Graph, order: list[int], nodes: set[int], notes: list[str]) -> Drawing:
    from knowdag.formats.drawing import Highlights, picture

    _, arcs, lines = graph._pdag
    edges = {edge for edge in (*arcs, *lines) if nodes.issuperset(edge)}
    return picture(graph, order, Highlights(conflict=nodes, conflicting_edges=edges, notes=notes))


def _saved(drawing: Drawing, path: FilePath | None) -> Drawing:
    if path is not None:
        drawing.save(path)
    return drawing
