"""Repairing a graph: the nearest valid class on the same skeleton."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, overload

from knowdag.engine.pag.graph_repair import PagRepair, repair_pag
from knowdag.engine.problem import BACKENDS, Knowledge, number_statement
from knowdag.engine.repair.cheapest import whole_weights
from knowdag.engine.repair.knowledge import Repair, repairs
from knowdag.engine.repair.nearest import WORK_WITH_NO_TIMEOUT, Nearest, first_order, nearest
from knowdag.engine.repair.ordering import skeleton_of
from knowdag.engine.repair.schedule import Schedule
from knowdag.engine.restricted import RestrictedClass
from knowdag.formats.objects import as_any_graph, as_statements
from knowdag.model.arguments import one_of
from knowdag.model.conflict import Conflict, InconsistentKnowledge
from knowdag.model.deadline import checked_timeout
from knowdag.model.display import Report
from knowdag.model.errors import LimitExceeded, warn
from knowdag.model.graph import Graph, numbered, with_edges
from knowdag.model.mag_statements import require_dag_statement
from knowdag.model.names import quote
from knowdag.model.pag import Pag
from knowdag.model.pieces import COMPOUND, Splitter, restated
from knowdag.model.statements import Statement
from knowdag.model.wording import plural, section

Triple = tuple[Any, Any, Any]

_LEAST_SHARE_FOR_THE_KNOWLEDGE = 0.25
_ONLY_CERTAIN_COUNTS = (
    "Only certain statements change the graph. To take them all so: --certain, or certain=True."
)


@dataclass(frozen=True)
class GraphRepair(Report):
    """A valid ``graph`` with the skeleton of ``original``, and every difference between them.

    ``cost`` is the number of v-structures added or removed, plus that of arrowheads lost. A
    v-structure (a, b, c) is a -> b <- c. ``knowledge`` is the repair of the knowledge on the new
    graph. ``optimal`` is false if the search was cut short, and the graph is the best found.
    """

    original: Graph
    graph: Graph
    added_v_structures: tuple[Triple, ...]
    removed_v_structures: tuple[Triple, ...]
    lost_arrowheads: tuple[tuple[Any, Any], ...]
    new_arrowheads: tuple[tuple[Any, Any], ...]
    optimal: bool
    knowledge: Repair[RestrictedClass]

    @property
    def cost(self) -> int:
        """The number of changes that the repair minimised."""
        changes = self.added_v_structures, self.removed_v_structures, self.lost_arrowheads
        return sum(map(len, changes))

    @property
    def restricted(self) -> RestrictedClass:
        """The class of the repaired graph, under the knowledge that it can honour."""
        return self.knowledge.restricted

    def __repr__(self) -> str:
        dropped = plural(len(self.knowledge.dropped), "statement")
        return f"<GraphRepair with {plural(self.cost, 'change')}, dropping {dropped}>"

    def __str__(self) -> str:
        rows = [self._heading()]
        for title, triples in (
            ("No longer a v-structure", self.removed_v_structures),
            ("Now a v-structure", self.added_v_structures),
        ):
            colliders = ["{} -> {} <- {}".format(*map(quote, triple)) for triple in triples]
            rows += section(f"{title} (two unlinked causes of one effect)", colliders)
        final = self.restricted.mpdag()
        rows += section("Arrows given up", self._given_up(final))
        follow = [
            f"{quote(a)} -> {quote(b)}{self._by(a, b)}"
            for a, b in final.directed
            if (a, b) in self.original.undirected
        ]
        rows += section("Edges that had no direction, and now must have this one", follow)
        if self.restricted.knowledge or self.knowledge.dropped:
            rows += ["", str(self.knowledge)]
        dropped = self.knowledge.dropped
        # The knowledge's own report says this where it drops a compound statement.
        if dropped and not any(isinstance(statement, COMPOUND) for statement in dropped):
            rows += ["", _ONLY_CERTAIN_COUNTS]
        return "\n".join(rows)

    def _heading(self) -> str:
        if not self.cost:
            dropped = self.knowledge.dropped
            return "The graph was left as it is." if dropped else "The graph needs no repair."
        proof = "the fewest possible" if self.optimal else "not proven the fewest: time ran out"
        changes = plural(self.cost, "change")
        return f"Repaired the graph with {changes} ({proof}). No link was added or removed."

    def _given_up(self, final: Graph) -> list[str]:
        rows = []
        for a, b in self.lost_arrowheads:
            was = f" (it was {quote(a)} <-> {quote(b)})" * ((b, a) in self.original.directed)
            tail, head = (b, a) if (b, a) in final.directed else (a, b)
            now = f"{quote(tail)} -- {quote(head)}"
            if (tail, head) in final.directed:
                now = f"{quote(tail)} -> {quote(head)}{self._by(tail, head)}"
            rows.append(f"{quote(a)} -> {quote(b)} is now {now}{was}")
        return rows

    def _by(self, tail: Any, head: Any) -> str:
        return "" if (tail, head) in self.graph.directed else ", by the knowledge"


@overload
def repair_graph(
    graph: Pag,
    knowledge: Knowledge = ...,
    *,
    backend: str = ...,
    timeout: float | None = ...,
    certain: bool = ...,
    split: bool = ...,
) -> PagRepair: ...
@overload
def repair_graph(
    graph: Any,
    knowledge: Knowledge = ...,
    *,
    backend: str = ...,
    timeout: float | None = ...,
    certain: bool = ...,
    split: bool = ...,
) -> GraphRepair: ...
def repair_graph(
    graph: Any,
    knowledge: Knowledge = (),
    *,
    backend: str = "auto",
    timeout: float | None = None,
    certain: bool = False,
    split: bool = False,
) -> GraphRepair | PagRepair:
    """Find the valid class on the graph's skeleton that needs the fewest changes.

    A change is a v-structure added or removed, or an arrowhead lost; PC's ``<->`` loses one.
    Statements marked certain are honoured, and with ``certain`` all are. The others break ties,
    and are then repaired on the new graph, piece by piece with ``split``. Raises
    ``InconsistentKnowledge`` if no DAG with this skeleton satisfies the certain ones.

    The problem is NP-hard. Where the exact search does not end within ``timeout``, or within a
    fixed amount of work if none is given, a local search answers, and ``optimal`` is false.
    A PAG gets a ``PagRepair``, which changes the fewest marks.

    >>> repair_graph(Graph([("A", "B"), ("B", "C"), ("C", "A")]), "A -> B; B -> C").graph
    <Graph A -> B; B -> C; A -> C>
    >>> repair_graph(Graph([("A", "B"), ("C", "B")]), "tiers: B < C", certain=True).graph
    <Graph A -> B; B -> C>
    """
    original = as_any_graph(graph, clashes=True)
    if isinstance(original, Pag):
        options: dict[str, Any] = {"backend": backend, "timeout": timeout}
        return repair_pag(original, knowledge, certain=certain, split=split, **options)
    one_of(backend, "backend", BACKENDS)
    timeout = checked_timeout(timeout)
    statements = as_statements(knowledge, original)
    for statement in statements:
        require_dag_statement(statement)
    if certain:
        statements = tuple(statement.certain() for statement in statements)
    schedule = Schedule(timeout)
    with schedule.setting_up():
        repaired = _as_it_is(original, statements, backend)
    found = Nearest([], [], [], proven=True)
    if repaired is None:
        most_work = WORK_WITH_NO_TIMEOUT if timeout is None else math.inf
        found = _nearest(original, statements, split, backend, schedule, most_work)
        repaired = _class_of(original, found.order)
    if not found.proven and timeout is None:
        warn(
            "the exact search for a repair was stopped at its limit of work, and a local search "
            "gave this one; give a timeout to search for longer, or for less long"
        )
    rest = timeout and max(schedule.left(), _LEAST_SHARE_FOR_THE_KNOWLEDGE * timeout)
    names = original.nodes
    return GraphRepair(
        original,
        repaired,
        tuple((names[a], names[b], names[c]) for a, b, c in sorted(found.added)),
        tuple((names[a], names[b], names[c]) for a, b, c in sorted(found.removed)),
        tuple(arc for arc in original.directed if arc not in repaired.directed),
        tuple(arc for arc in repaired.directed if arc not in original.directed),
        found.proven,
        next(repairs(RestrictedClass(repaired, statements, backend=backend), rest, split)),
    )


def _as_it_is(graph: Graph, statements: Sequence[Statement], backend: str) -> Graph | None:
    """Return the graph's MPDAG if it needs no change, in the time of one consistency check."""
    if backend in ("sat", "asp") or numbered(graph).essential_if_any is None:
        return None
    unchanged = RestrictedClass(graph)
    certain = [statement for statement in statements if statement.weight == math.inf]
    return unchanged.mpdag() if unchanged.add(certain).is_consistent() else None


def _nearest(
    graph: Graph,
    statements: Sequence[Statement],
    split: bool,
    backend: str,
    schedule: Schedule,
    most_work: float,
) -> Nearest:
    pdag, find = numbered(graph).pdag, numbered(graph).find
    with schedule.setting_up():
        own = [number_statement(statement, find) for statement in statements]
        weights = whole_weights(statements)
        start = order_on_links(graph, [s for s in statements if s.weight == math.inf])
        weighted = list(zip(own, weights, strict=True))
        if split:
            sources, pieces = Splitter(skeleton_of(pdag)).split(own, list(map(bool, weights)))
            weighted = [(piece, weights[i]) for i, piece in zip(sources, pieces, strict=True)]
    return nearest(pdag, weighted, start, backend, schedule, most_work)


def order_on_links(graph: Graph, statements: Sequence[Statement]) -> list[int]:
    """Order the node numbers so that the statements hold when the graph's links follow the order.

    Raises ``InconsistentKnowledge`` if there is no such order.
    """
    pdag, find = numbered(graph).pdag, numbered(graph).find
    own = [number_statement(statement, find) for statement in statements]
    order, conflict = first_order(pdag, own)
    if conflict is None:
        return order
    guilty, wholes = tuple(statements[i] for i in conflict), [own[i] for i in conflict]
    narrowed = guilty
    with suppress(LimitExceeded):
        sources, pieces = Splitter(skeleton_of(pdag)).split(wholes, [True] * len(wholes))
        places = first_order(pdag, pieces)[1] or ()
        narrowed = tuple(
            guilty[source]
            if piece is wholes[source]
            else restated(piece, guilty[source], graph.nodes)
            for source, piece in ((sources[place], pieces[place]) for place in places)
        )
    reason = "A repair keeps the graph's links, and no DAG with those links makes this true."
    raise InconsistentKnowledge(Conflict(guilty, reason, pieces=narrowed))


def _class_of(graph: Graph, order: Sequence[int]) -> Graph:
    """Return the MPDAG of the DAGs that are equivalent to an order's, and keep the same arrows."""
    pdag = numbered(graph).pdag
    skeleton = skeleton_of(pdag)
    dag = skeleton.oriented(skeleton.orientation(order))
    kept = set(dag.arcs).intersection(pdag.arcs)
    compelled = numbered(with_edges(graph, dag)).essential.cpdag.arcs
    return RestrictedClass(with_edges(graph, skeleton.directing([*kept, *compelled]))).mpdag()
