"""What a picture of a graph or a class shows."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from knowdag.drawing import scene as kinds
from knowdag.drawing.canvas import Drawing
from knowdag.drawing.picture import picture
from knowdag.drawing.scene import Link, Scene, require_drawable
from knowdag.engine import effect_queries, enumeration
from knowdag.engine.dag_problem import DagProblem
from knowdag.engine.problem import Problem, timed
from knowdag.engine.structure import residual_if_any
from knowdag.model.arguments import whole_number
from knowdag.model.conflict import Conflict
from knowdag.model.errors import InvalidGraph, InvalidInput, UnsupportedQuery
from knowdag.model.graph import Graph, numbered
from knowdag.model.mixed import ARROW, CIRCLE, TAIL, Mark
from knowdag.model.node_sets import Nodes, disjoint_sets, node_numbers
from knowdag.model.pag import Pag, numbered_any, numbered_pag, require_valid
from knowdag.model.pdag import Edge, Pdag, topological_order
from knowdag.model.saving import FilePath
from knowdag.model.statements import Order, Statement, Tiers
from knowdag.model.wording import first_of, shortened

_MOST_NOTES, _LONGEST_NOTE = 7, 90


@dataclass(frozen=True)
class View:
    """The options of every ``draw``, which ``knowdag.draw`` explains."""

    x: Nodes = None
    y: Nodes = None
    z: Nodes = None
    shares: bool = False
    tiers: bool = True
    around: Nodes = None
    radius: int = 1


def marks_of(graph: Graph | Pag) -> dict[Edge, tuple[Mark, Mark]]:
    """Map each edge, smaller node first, to its two marks. Opposite arrows are one edge."""
    if isinstance(graph, Pag):
        marks = numbered_pag(graph).mixed.marks
        return {(a, b): (marks[b][a], row[b]) for a, row in enumerate(marks) for b in row if a < b}
    _, arcs, lines = numbered(graph).pdag
    heads = set(arcs)
    return {
        (a, b): (ARROW if (b, a) in heads else TAIL, ARROW if (a, b) in heads else TAIL)
        for a, b in map(sorted, (*lines, *arcs))
    }


def plain_scene(graph: Graph | Pag, before: Graph | Pag | None = None) -> Scene:
    """Show a graph. The marks that it has beyond those of ``before`` are the knowledge's."""
    view, now = numbered_any(graph), marks_of(graph)
    then = now if before is None else marks_of(before)
    links = []
    for edge, marks in now.items():
        is_open = marks in ((TAIL, TAIL), (CIRCLE, CIRCLE))
        kind = kinds.FORCED if marks != then[edge] else kinds.OPEN if is_open else kinds.GIVEN
        links.append(Link(*edge, *marks, kind))
    hidden = dict.fromkeys(view.hidden, kinds.HIDDEN)
    return Scene(list(map(str, view.names)), _order(graph, links), links, hidden)


def _order(graph: Graph | Pag, links: Sequence[Link]) -> list[int]:
    """Put causes first, as far as the graph has no cycle."""
    if isinstance(graph, Graph) and (essential := numbered(graph).essential_if_any):
        return list(essential.order)
    pointed = (link for link in links if (link.at_a == ARROW) != (link.at_b == ARROW))
    arcs = [(link.a, link.b) if link.at_b == ARROW else (link.b, link.a) for link in pointed]
    size = len(graph.nodes)
    return list(dict.fromkeys([*topological_order(Pdag(size, arcs, ()).children()), *range(size)]))


def graph_scene(graph: Graph | Pag) -> Scene:
    """Show a graph as it is; if it stands for nothing, highlight the reason."""
    try:
        require_valid(graph)
    except InvalidGraph as error:
        nodes = set(map(numbered_any(graph).find, error.cycle or error.stuck))
        scene = _in_conflict(plain_scene(graph), nodes, lambda a, b: {a, b} <= nodes)
        return scene.noting(
            f"This graph stands for no {'MAG' if isinstance(graph, Pag) else 'DAG'}."
        )
    return plain_scene(graph)


def conflict_scene(graph: Graph | Pag, conflict: Conflict) -> Scene:
    """Highlight the arrows that offend and the stuck nodes; else what the statements name."""
    find = numbered_any(graph).find
    arrows = {frozenset(map(find, arrow)) for arrow in (*conflict.arrows, *conflict.edges)}
    groups = [set(map(find, conflict.stuck))]
    if not conflict.stuck and not arrows:
        groups = [set(map(find, piece.nodes)) for piece in conflict.pieces or conflict.statements]

    def offends(a: int, b: int) -> bool:
        return frozenset((a, b)) in arrows or any(a in group and b in group for group in groups)

    scene = _in_conflict(plain_scene(graph), set().union(*groups), offends)
    return scene.noting("Cannot hold:", *brief(conflict.statements))


def _in_conflict(scene: Scene, nodes: set[int], offends: Callable[[int, int], bool]) -> Scene:
    links = [k._replace(kind=kinds.CONFLICT) if offends(k.a, k.b) else k for k in scene.links]
    return replace(scene, links=links, roles=dict.fromkeys(nodes, kinds.CONFLICT) | {**scene.roles})


def brief(statements: Iterable[Statement], opening: str = "") -> list[str]:
    """Write some statements as a few short notes."""
    return first_of([shortened(f"{opening}{s}", _LONGEST_NOTE) for s in statements], _MOST_NOTES)


def with_changes(scene: Scene, graph: Graph | Pag, original: Graph | Pag) -> Scene:
    """Mark how the class that a scene shows, on ``graph``, differs from an earlier graph."""
    to = list(map(numbered_any(graph).find, original.nodes))
    old: dict[Edge, tuple[Mark, Mark]] = {}
    for (a, b), marks in marks_of(original).items():
        old[min(to[a], to[b]), max(to[a], to[b])] = marks if to[a] < to[b] else marks[::-1]
    links = []
    for link in scene.links:
        marks, before = (link.at_a, link.at_b), old.pop((link.a, link.b), None)
        was_open = before == (TAIL, TAIL) or all(
            mark in (CIRCLE, now) for mark, now in zip(before or (), marks, strict=False)
        )
        if before is None:
            link = link._replace(kind=kinds.ADDED)
        elif before == marks:
            link = link._replace(kind=kinds.GIVEN if link.kind == kinds.FORCED else link.kind)
        elif not (was_open and link.kind == kinds.FORCED):
            link = link._replace(kind=kinds.CHANGED)
        links.append(link)
    removed = [Link(*edge, *marks, kinds.REMOVED) for edge, marks in old.items()]
    return replace(scene, links=[*links, *removed])


def finished(
    scene: Scene,
    graph: Graph | Pag,
    view: View,
    path: FilePath | None,
    statements: Sequence[Statement] = (),
) -> Drawing:
    """Mark the roles and the tiers of numbered ``statements``, crop, draw, and perhaps save."""
    names = numbered_any(graph)
    xs, ys, zs = disjoint_sets(names, treatment=view.x, outcome=view.y, covariate=view.z)
    roles = dict(scene.roles)
    for role, nodes in ((kinds.TREATMENT, xs), (kinds.OUTCOME, ys), (kinds.ADJUSTED, zs)):
        roles |= dict.fromkeys(nodes, role)
    rankings = [s for s in statements if isinstance(s, (Tiers, Order))] if view.tiers else []
    largest = max(rankings, key=lambda ranking: len(ranking.nodes), default=None)
    scene = replace(scene, roles=roles, tiers=() if largest is None else largest.groups)
    if view.around is not None:
        scene = scene.around(node_numbers(names, view.around), whole_number(view.radius, "radius"))
    drawing = picture(scene)
    if path is not None:
        drawing.save(path)
    return drawing


def require_fitting(graph: Graph | Pag, view: View, *, has_shares: bool = False) -> None:
    """Refuse at once what could not be drawn after the reasoning."""
    if view.shares and not has_shares:
        raise InvalidInput("only a restricted class of DAGs has shares to draw")
    if view.around is None:
        pdag = None if isinstance(graph, Pag) else numbered(graph).pdag
        require_drawable(len(graph.nodes), len(pdag.arcs) + len(pdag.lines) if pdag else 0)


def class_picture(
    problem: Problem[Any],
    scene: Scene,
    view: View,
    path: FilePath | None,
    original: Any,
    notes: Sequence[str],
    adjust: Callable[[Nodes, Nodes], Any],
    failure: Callable[[Any, Nodes, Nodes, Nodes], Any],
) -> Drawing:
    """Finish the scene of a class that is not empty.

    ``adjust`` finds a set, or None, and ``failure`` judges the user's own.
    """
    if original is not None:
        scene = with_changes(scene, problem.graph, original)
    scene = scene.noting(*notes)
    if all(node_numbers(problem.numbered, ends) for ends in (view.x, view.y)):
        with suppress(UnsupportedQuery):
            if view.z is None:
                view = replace(view, z=adjust(view.x, view.y))
                if not view.z:
                    verdict = "No set adjusts." if view.z is None else "No adjustment is needed."
                    scene = scene.noting(verdict)
            elif failure(problem, view.x, view.y, view.z):
                scene = scene.noting("This set does not adjust.")
    return finished(scene, problem.graph, view, path, problem.statements)


@timed
def draw_class(
    problem: DagProblem,
    path: FilePath | None,
    view: View,
    original: Graph | None = None,
    notes: Sequence[str] = (),
) -> Drawing:
    """Picture the MPDAG and the residual clauses, or the conflict, and what ``original`` had."""
    graph, find = problem.graph, problem.numbered.find
    require_fitting(graph, view, has_shares=True)
    if problem.conflict is not None:
        return finished(
            conflict_scene(graph, problem.conflict), graph, view, path, problem.statements
        )
    residual = residual_if_any(problem)
    clauses = [(find(clause.tail), list(map(find, clause.heads))) for clause in residual or ()]
    scene = replace(plain_scene(problem.mpdag, problem.under(()).mpdag), clauses=clauses)
    if residual is None:
        scene = scene.noting("Boolean formulas rule out more than is shown.")
    if view.shares:
        share = dict(
            zip(problem.numbered.pdag.lines, enumeration.line_shares(problem), strict=True)
        )
        links = [
            k._replace(share=share[k.a, k.b]) if k.kind == kinds.OPEN else k for k in scene.links
        ]
        scene = replace(scene, links=links)

    def adjust(x: Nodes, y: Nodes) -> Any:
        return effect_queries.adjustment_set(problem, x, y, "optimal", (), ())

    failure = effect_queries.adjustment_failure
    return class_picture(problem, scene, view, path, original, notes, adjust, failure)
