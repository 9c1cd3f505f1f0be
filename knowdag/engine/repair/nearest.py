"""The DAG on a graph's skeleton that needs the fewest changes: exactly, or the best in the time."""

from __future__ import annotations

import math
import random
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from knowdag.encodings.lazy_dags import OutOfWork
from knowdag.encodings.nearest import nearest_dag, satisfying_dag
from knowdag.encodings.sat import SatSolver
from knowdag.engine.oracles import oracle
from knowdag.engine.repair.annealing import annealed
from knowdag.engine.repair.ordering import following_arcs, skeleton_of
from knowdag.engine.repair.parts import Part, Triple, Weighted, as_edges, split, unshielded_triples
from knowdag.engine.repair.schedule import Schedule
from knowdag.engine.repair.steering import steered
from knowdag.model import deadline
from knowdag.model.pdag import Orientation, Pdag, positions, topological_order
from knowdag.model.pieces import Splitter
from knowdag.model.statements import Direct, Statement

WORK_WITH_NO_TIMEOUT = 200_000_000
"""The propagations that MaxSAT may spend on one part, if the user has set no limit."""

MOST_EDGES_IN_ONE_PIECE = 50
"""Up to here the SAT oracle is quick, and its choice among equal repairs is the released one."""

_WORK_OF_A_LAZY_START = 10_000_000
_END_OF_EXACT_SEARCH = 0.6


class Nearest(NamedTuple):
    """A topological ``order`` of the DAG, and the v-structures that it has added and removed."""

    order: list[int]
    added: list[Triple]
    removed: list[Triple]
    proven: bool


def first_order(graph: Pdag, certain: Sequence[Statement]) -> tuple[list[int], list[int] | None]:
    """Return an order in which the statements hold on the graph's links, or a minimal conflict."""
    order = following_arcs(graph)
    if not certain:
        return order, None
    skeleton = skeleton_of(graph)
    splitter = Splitter(skeleton)
    pieces = [piece for statement in certain for piece in as_edges(statement, splitter)]
    if (bent := steered(skeleton, pieces, order, random.Random(0))) is not None:
        return bent, None
    found: Orientation | list[int] | None
    try:
        found = satisfying_dag(
            skeleton, certain, skeleton.orientation(order), _WORK_OF_A_LAZY_START
        )
    except OutOfWork:
        # A long path that the solver must invent is found sooner with all cycles forbidden.
        solver = SatSolver(skeleton, certain, "skeleton")
        found = solver.conflict(solver.everything()) or solver.find(solver.everything())
        assert found is not None, "statements with no conflict hold in some DAG"
    return ([], found) if isinstance(found, list) else (_order_of(skeleton, found), None)


def nearest(
    graph: Pdag,
    statements: Sequence[Weighted],
    start: Sequence[int],
    backend: str,
    schedule: Schedule,
    most_work: float,
) -> Nearest:
    """Solve each part by MaxSAT, and anneal those that it does not finish.

    The certain statements hold in the order ``start``. An oracle takes the graph in one piece.
    """
    if backend != "asp" and len(graph.arcs) + len(graph.lines) <= MOST_EDGES_IN_ONE_PIECE:
        backend = "sat"
    with schedule.setting_up():
        parts, sinks = _parts(graph, statements, backend)
        triples = [unshielded_triples(part.graph) for part in parts]
    rank = positions(start, graph.size)
    orders = [
        sorted(range(len(p.nodes)), key=[rank[n] for n in p.nodes].__getitem__) for p in parts
    ]
    unproven = dict(enumerate(parts))
    with suppress(deadline.TimedOut), schedule.until(_END_OF_EXACT_SEARCH):
        for index, part in enumerate(parts):
            with suppress(OutOfWork):
                orders[index] = _exact(part, triples[index], orders[index], backend, most_work)
                del unproven[index]
    size = sum(len(part.nodes) for part in unproven.values())
    for index, part in unproven.items():
        splitter = Splitter(skeleton_of(part.graph))
        certain = [p for s, weight in part.statements if not weight for p in as_edges(s, splitter)]
        with deadline.running(schedule.left() * len(part.nodes) / size):
            orders[index] = annealed(part.graph, certain, orders[index])
        size -= len(part.nodes)
    result = Nearest([], [], [], proven=not unproven)
    for (nodes, _, _), order, before in zip(parts, orders, triples, strict=True):
        result.order.extend(nodes[node] for node in order)
        place = positions(order, len(nodes))
        for (a, b, c), collided in before.items():
            if collided != (place[a] < place[b] > place[c]):
                (result.removed if collided else result.added).append(
                    (nodes[a], nodes[b], nodes[c])
                )
    result.order.extend(reversed(sinks))
    return result


def _parts(graph: Pdag, weighted: Sequence[Weighted], backend: str) -> tuple[list[Part], list[int]]:
    if backend in ("sat", "asp"):
        return [Part(range(graph.size), graph, list(weighted))], []
    # A certain conjunction ties nothing together: each piece must hold by itself.
    splitter = Splitter(skeleton_of(graph))
    pieces = [
        (piece, weight)
        for statement, weight in weighted
        for piece in (as_edges(statement, splitter) if weight is None else [statement])
    ]
    return split(graph, pieces)


def _exact(
    part: Part, triples: dict[Triple, bool], start: list[int], backend: str, most_work: float
) -> list[int]:
    deadline.check()
    skeleton = skeleton_of(part.graph)
    if backend in ("sat", "asp"):
        return _order_of(skeleton, _by_oracle(part, skeleton, triples, backend))
    near = skeleton.orientation(start)
    found = nearest_dag(skeleton, part.graph.arcs, triples, part.statements, near, most_work)
    return _order_of(skeleton, found)


def _by_oracle(
    part: Part, skeleton: Pdag, triples: dict[Triple, bool], backend: str
) -> Orientation:
    """Each arrowhead and triple is a statement that outweighs all of the user's together."""
    wishes: list[Statement] = [Direct(*arc) for arc in part.graph.arcs]
    for (a, middle, c), collides in triples.items():
        deadline.check()
        collider = Direct(a, middle) & Direct(c, middle)
        wishes.append(collider if collides else ~collider)
    weights = [weight for _, weight in part.statements]
    weights += [1 + sum(weight or 0 for weight in weights)] * len(wishes)
    everything = [*(statement for statement, _ in part.statements), *wishes]
    solver = oracle(backend, skeleton, everything, any_v_structure=True)
    optimum = solver.cheapest(weights)
    assert optimum is not None, "the certain statements can hold"
    if not optimum.proven:
        raise deadline.timed_out(math.inf)
    found = solver.find(optimum.kept)
    assert found is not None, "the statements that were kept hold in some DAG"
    return found


def _order_of(skeleton: Pdag, dag: Orientation) -> list[int]:
    return list(topological_order(skeleton.oriented(dag).children()))
