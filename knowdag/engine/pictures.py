"""Drawing whatever can be drawn."""

from __future__ import annotations

from typing import Any

from knowdag.drawing.canvas import Drawing
from knowdag.engine import scenes
from knowdag.engine.graph_repair import GraphRepair
from knowdag.engine.pag import pictures as pag_pictures
from knowdag.engine.pag.graph_repair import PagRepair
from knowdag.engine.pag.problem import PagProblem
from knowdag.engine.problem import Handle, problem_of
from knowdag.engine.refit_report import Refit
from knowdag.engine.repair.knowledge import Repair
from knowdag.engine.scenes import View
from knowdag.formats.objects import as_any_graph
from knowdag.model.node_sets import Nodes
from knowdag.model.saving import FilePath


def draw(
    graph: Any,
    path: FilePath | None = None,
    *,
    x: Nodes = None,
    y: Nodes = None,
    z: Nodes = None,
    shares: bool = False,
    tiers: bool = True,
    around: Nodes = None,
    radius: int = 1,
) -> Drawing:
    """Picture a graph, a PAG, a class, or what a repair or refit changed; save it at ``path``.

    ``x``, ``y`` and ``z`` mark treatments, outcomes and an adjustment set; without ``z``, a class
    finds one. ``shares`` labels a class's open edges. Its largest ``tiers`` or ``order`` statement
    gives the rows, unless ``tiers`` is false. ``around`` keeps only what lies within ``radius``
    edges of some nodes. In a graph that stands for nothing, the reason is highlighted.

    >>> "treatment" in draw(kd.restrict(kite, "root: X"), x="X", y="Y").svg
    True
    """
    view, original, notes = View(x, y, z, shares, tiers, around, radius), None, []
    if isinstance(graph, (GraphRepair, PagRepair)):
        graph, original = graph.knowledge, graph.original
    if isinstance(graph, Repair):
        graph, notes = graph.restricted, scenes.brief(graph.dropped, "Dropped: ")
    if isinstance(graph, Refit):
        graph, original = graph.restricted, graph.original
    if isinstance(graph, Handle):
        problem = problem_of(graph)
        picture = pag_pictures.draw_class if isinstance(problem, PagProblem) else scenes.draw_class
        return picture(problem, path, view, original, notes)
    graph = as_any_graph(graph, clashes=True)
    scenes.require_fitting(graph, view)
    return scenes.finished(scenes.graph_scene(graph), graph, view, path)
