"""The Markov equivalence class that a graph with circles stands for, or why there is none."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain, pairwise
from typing import Any, NamedTuple

from knowdag.model.ancestral import Flaw, flaws, new_colliders
from knowdag.model.errors import InvalidGraph
from knowdag.model.graph import Graph
from knowdag.model.mixed import ARROW, CIRCLE, TAIL, Mixed, edge_symbol
from knowdag.model.names import Node, listing, quote
from knowdag.model.pag_rules import closed, unshielded_colliders

_MOST_STEPS_SHOWN = 14
_MEND = "repair_graph finds the nearest graph that does."


class MagClass(NamedTuple):
    """The ``pag`` of a class, one ``mag`` of it, and the PAG with a graph's further marks."""

    pag: Mixed
    mag: Mixed
    marked: Mixed


def class_of(graph: Mixed, names: Sequence[Node]) -> MagClass:
    """Rebuild the PAG from the graph's colliders, and prove it by one MAG. Polynomial time.

    The MAG turns ``o->`` into ``->`` and directs ``o-o`` with no new collider (Zhang 2008).
    Further marks are tested as far as the rules reach; to be sure of them takes a solver.
    """
    pag = closed(unshielded_colliders(graph), graph)
    further = [((a, b), graph.marks[b][a]) for a, b in pag.circles if graph.marks[b][a] != CIRCLE]
    marked = pag.deciding((end, mark == TAIL) for end, mark in further) if further else pag
    try:
        mag = _some_mag(pag)
    except InvalidGraph as error:
        raise why_no_mag(graph, names, error.cycle) from None
    agrees = all(
        mark in (CIRCLE, marked.marks[a][b])
        for a, row in enumerate(graph.marks)
        for b, mark in row.items()
    )
    if not agrees or first_flaw(mag, graph) or (further and implied_flaw(marked, pag)):
        raise why_no_mag(graph, names)
    return MagClass(pag, mag, marked)


def _some_mag(pag: Mixed) -> Mixed:
    marks, lines = pag.copied(), []
    for a, b in pag.circles:
        if pag.marks[a][b] == ARROW:
            marks[b][a] = TAIL
        elif a < b:
            lines.append((a, b))
    for a, b in Graph((), lines).extension().directed if lines else ():
        marks[b][a], marks[a][b] = TAIL, ARROW
    return Mixed(marks)


def first_flaw(graph: Mixed, shown: Mixed) -> Flaw | None:
    """Say why the marks of ``graph`` are in no MAG, or make a collider that ``shown`` lacks."""
    return next(chain(flaws(graph), new_colliders(graph, shown)), None)


def implied_flaw(graph: Mixed, shown: Mixed) -> tuple[Flaw, Mixed] | None:
    """Find a flaw in the marks, or else in what the rules add to them, with those marks."""
    if flaw := first_flaw(graph, shown):
        return flaw, graph
    implied = closed(graph.copied(), shown) if graph.circles else graph
    flaw = first_flaw(implied, shown) if implied.marks != graph.marks else None
    return flaw and (flaw, implied)


def why_no_mag(graph: Mixed, names: Sequence[Node], chordless: Sequence[Any] = ()) -> InvalidGraph:
    """Word the error for a graph that stands for no MAG."""
    found = implied_flaw(graph, graph)
    if found is None and not chordless:
        # Any way to fill the circles must fail, so one way shows what goes wrong.
        try:
            tried = _some_mag(closed(graph.copied(), graph))
        except InvalidGraph as error:
            chordless = error.cycle
        else:
            flaw = first_flaw(tried, graph)
            example = f", such as {described(flaw, tried, names)}" if flaw else ""
            reason = f"every way to fill its circles makes a flaw{example}"
            return _invalid(reason, names, flaw.path if flaw else ())
    if found is None:
        cycle = listing([names[node] for node in (*chordless, *chordless[:1])], " - ")
        reason = f"the cycle {cycle} has no chord, so it needs a collider, and shows none"
        return _invalid(reason, names, chordless)
    flaw, marked = found
    verb = "it has" if marked is graph else "its marks imply"
    return _invalid(f"{verb} {described(flaw, marked, names)}", names, flaw.path)


def _invalid(reason: str, names: Sequence[Node], nodes: Sequence[int]) -> InvalidGraph:
    message = f"the graph stands for no MAG: {reason}. {_MEND}"
    return InvalidGraph(message, cycle=[names[node] for node in nodes])


def described(flaw: Flaw, graph: Mixed, names: Sequence[Node]) -> str:
    """Name a flaw and its edges."""
    path = flaw.path
    if flaw.kind == "new collider":
        where = "" if len(path) == 3 else " on the discriminating path"
        return f"a new collider at {quote(names[path[-2]])}{where}: {written(path, graph, names)}"
    if flaw.kind == "inducing path":
        ends = listing([names[path[0]], names[path[-1]]], " and ")
        return (
            f"the inducing path {written(path, graph, names)} (each node on it is an ancestor "
            f"of an end, so nothing separates {ends}, which are not adjacent)"
        )
    return f"the {flaw.kind} {written([*path, path[0]], graph, names)}"


def written(walk: Sequence[int], graph: Mixed, names: Sequence[Node]) -> str:
    """Write a walk with its marks, cutting a long one short."""
    marks = graph.marks
    steps = [
        f"{edge_symbol(marks[b][a], marks[a][b])} {quote(names[b])}" for a, b in pairwise(walk)
    ]
    if len(steps) > _MOST_STEPS_SHOWN:
        steps[_MOST_STEPS_SHOWN - 3 : -2] = [f"({len(steps) - _MOST_STEPS_SHOWN + 1} more)"]
    return " ".join([quote(names[walk[0]]), *steps])
