"""What a picture of a class of MAGs shows."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from knowdag.drawing.canvas import Drawing
from knowdag.engine import scenes
from knowdag.engine.pag import effect_queries, queries
from knowdag.engine.pag.problem import PagProblem
from knowdag.engine.problem import timed
from knowdag.model.node_sets import Nodes
from knowdag.model.pag import Pag
from knowdag.model.saving import FilePath


@timed
def draw_class(
    problem: PagProblem,
    path: FilePath | None,
    view: scenes.View,
    original: Pag | None = None,
    notes: Sequence[str] = (),
) -> Drawing:
    """Picture the essential graph or the conflict, and what ``original`` had."""
    graph = problem.graph
    scenes.require_fitting(graph, view)
    if problem.conflict is not None:
        scene = scenes.conflict_scene(graph, problem.conflict)
        return scenes.finished(scene, graph, view, path, problem.statements)

    def adjust(x: Nodes, y: Nodes) -> Any:
        found = effect_queries.set_or_failure(problem, x, y, "minimal", (), ())
        return found if isinstance(found, frozenset) else None

    scene = scenes.plain_scene(queries.essential(problem), queries.essential(problem.under(())))
    failure = effect_queries.adjustment_failure
    return scenes.class_picture(problem, scene, view, path, original, notes, adjust, failure)
