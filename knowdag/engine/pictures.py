"""What a picture of a class or a graph shows."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from knowdag.engine.dag_problem import DagProblem
from knowdag.engine.problem import timed
from knowdag.engine.structure import residual_if_any
from knowdag.formats.objects import as_graph
from knowdag.model.conflict import Conflict
from knowdag.model.errors import InvalidGraph, LimitExceeded
from knowdag.model.graph import Graph, numbered
from knowdag.model.pdag import topological_order
from knowdag.model.saving import FilePath

if TYPE_CHECKING:
    from knowdag.drawing.canvas import Drawing

_MOST_NODES_SHOWN_UNASKED = 150
_MOST_NOTES, _LONGEST_NOTE = 8, 90


@timed
def draw_class(problem: DagProblem, path: FilePath | None = None) -> Drawing:
    """Picture the MPDAG and the residual clauses, or the conflict; save it if given a path."""
    from knowdag.drawing.picture import Highlights, picture, require_drawable

    graph = problem.graph
    require_drawable(graph)
    if problem.conflict is not None:
        return _saved(_conflict_picture(graph, problem.conflict), path)
    residual = residual_if_any(problem)
    number = numbered(graph).find
    shown = Highlights(
        forced=set(numbered(problem.mpdag).pdag.arcs).difference(
            numbered(problem.under(()).mpdag).pdag.arcs
        ),
        clauses=[(number(c.tail), [number(head) for head in c.heads]) for c in residual or ()],
        notes=["Boolean formulas rule out more than is shown."] if residual is None else [],
    )
    return _saved(picture(problem.mpdag, numbered(problem.mpdag).essential.order, shown), path)


def svg_unasked(problem: DagProblem) -> str | None:
    """Return the picture that a notebook shows, if the class is small enough."""
    try:
        return (
            draw_class(problem).svg
            if len(problem.graph.nodes) <= _MOST_NODES_SHOWN_UNASKED
            else None
        )
    except LimitExceeded:
        return None


def draw(graph: Any, path: FilePath | None = None) -> Drawing:
    """Picture a graph as it is; if it stands for no DAG, highlight the reason."""
    from knowdag.drawing.picture import Highlights, picture, require_drawable

    graph = as_graph(graph)
    require_drawable(graph)
    try:
        return _saved(picture(graph, numbered(graph).essential.order, Highlights()), path)
    except InvalidGraph as error:
        nodes = [numbered(graph).find(node) for node in error.cycle or error.stuck]
    order = dict.fromkeys(
        [*topological_order(numbered(graph).adjacency[1]), *nodes, *range(len(graph.nodes))]
    )
    return _saved(_marked(graph, list(order), set(nodes), ["This graph stands for no DAG."]), path)


def _conflict_picture(graph: Graph, conflict: Conflict) -> Drawing:
    named = conflict.stuck or [node for s in conflict.statements for node in s.nodes]
    notes = [str(statement) for statement in conflict.statements]
    notes = [n if len(n) <= _LONGEST_NOTE else n[:_LONGEST_NOTE] + " ..." for n in notes]
    if len(notes) > _MOST_NOTES:
        notes[_MOST_NOTES - 1 :] = [f"and {len(notes) - _MOST_NOTES + 1} more"]
    nodes = {numbered(graph).find(node) for node in named}
    return _marked(graph, list(numbered(graph).essential.order), nodes, ["Cannot hold:", *notes])


def _marked(graph: Graph, order: list[int], nodes: set[int], notes: list[str]) -> Drawing:
    from knowdag.drawing.picture import Highlights, picture

    _, arcs, lines = numbered(graph).pdag
    edges = {edge for edge in (*arcs, *lines) if nodes.issuperset(edge)}
    return picture(graph, order, Highlights(conflict=nodes, conflicting_edges=edges, notes=notes))


def _saved(drawing: Drawing, path: FilePath | None) -> Drawing:
    if path is not None:
        drawing.save(path)
    return drawing
