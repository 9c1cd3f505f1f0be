"""The solver behind ``backend="auto"``: peel what can be peeled, and give SAT the rest."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from knowdag.encodings.sat import SatSolver
from knowdag.model.caching import cached_property
from knowdag.model.errors import UnsupportedQuery
from knowdag.model.pdag import Edge, Orientation, Pdag
from knowdag.model.solver import Optimiser, Optimum, all_of
from knowdag.model.statements import Clause, Direct, Or, Statement
from knowdag.polytime.cases import all_cases, chosen, common_to, narrowed
from knowdag.polytime.forced import Forced
from knowdag.polytime.listing import peeling_orders
from knowdag.polytime.peeling import Dcc, Peeler, is_consistent, witness_order
from knowdag.polytime.solver import PolytimeSolver
from knowdag.polytime.translation import Demand

_LARGEST_COMPONENT_LEFT_TO_SAT = 128
_MOST_CASES_PEELED = 64
_FIRST_ARCS_DOUBTED = 8


class _Kernel:
    """What is left when everything peels that can, with some nodes held, as a SAT problem.

    Under any subset of the clauses the peeled nodes can still go in the same order. So every
    DAG of the kernel extends to the whole graph, and satisfies the clauses that died on the way.
    """

    def __init__(self, solver: PolytimeSolver, held: Iterable[int]) -> None:
        possible = [i for i, demand in enumerate(solver.demands) if not demand.is_impossible()]
        peeler = Peeler(solver.essential, solver.clauses_of(possible), held)
        peeler.peel()
        self.nodes = sorted(peeler.remaining())
        self.number = number = {node: place for place, node in enumerate(self.nodes)}
        earlier = solver.essential.flat.earlier
        edges = [(a, b) for b in self.nodes for a in earlier.row(b) if a in number]
        graph = Pdag(len(number), (), [(number[min(e)], number[max(e)]) for e in edges])
        given = [
            (number[a], number[b]) for a, b in solver.essential.given if {a, b} <= number.keys()
        ]
        self.graph = graph.directing(given)
        parts = [self.statement(demand) for demand in solver.demands]
        self.sat = SatSolver(self.graph, parts, "chordal")

    def statement(self, demand: Demand) -> Statement:
        """Write the part of a demand that lies in the kernel."""
        number = self.number
        parts: list[Statement] = [
            Clause(number.get(tail, -1), [number[head] for head in heads])
            for tail, heads in demand.clauses
            if all(head in number for head in heads)
        ]
        parts += [Or(*[self.statement(option) for option in choice]) for choice in demand.choices]
        return all_of(parts) if parts else _TRUE

    def arcs(self, arcs: Iterable[Edge]) -> list[Edge]:
        """Give arcs their numbers in the whole graph."""
        return [(self.nodes[a], self.nodes[b]) for a, b in arcs]

    def clauses(self, orientation: Orientation, columns: Iterable[int]) -> list[Dcc]:
        """Return the clauses that direct some lines as an orientation does."""
        lines = self.graph.lines
        arcs = self.arcs(lines[j] if orientation[j] else lines[j][::-1] for j in columns)
        return [(tail, (head,)) for tail, head in arcs]


_TRUE = ~Clause(-1, ())


def _mentioned(clauses: Iterable[Dcc]) -> set[int]:
    return {node for tail, heads in clauses if heads for node in (tail, *heads)}


class HybridSolver(PolytimeSolver, Optimiser):
    """Falls back on a compact SAT encoding for formulas that do not reduce to clauses."""

    _latest: _Kernel | None = None

    @cached_property
    def _held(self) -> set[int]:
        return _mentioned(Demand((), tuple(self.choices)).nested_clauses())

    @cached_property
    def _components(self) -> list[list[int]]:
        """The chain components that the choices speak of."""
        flat = self.essential.flat
        return [flat.members().row(first) for first in {flat.component[n] for n in self._held}]

    @cached_property
    def _cases(self) -> list[tuple[Dcc, ...]] | None:
        """Every way to meet the choices, if peeling each of them is quicker than SAT."""
        large = any(len(nodes) > _LARGEST_COMPONENT_LEFT_TO_SAT for nodes in self._components)
        return all_cases(self.choices, _MOST_CASES_PEELED) if large else None

    def _kernel(self, nodes: Iterable[int] = ()) -> _Kernel:
        """Return a kernel that holds these nodes and those of all the choices."""
        nodes = set(nodes)
        if self._latest is None or not nodes <= self._latest.number.keys():
            self._latest = _Kernel(self, sorted(self._held | nodes))
        return self._latest

    def _posed(self, extra: Statement | None) -> tuple[_Kernel, Statement | None]:
        if extra is None:
            return self._kernel(), None
        demand = self.translate(extra)
        kernel = self._kernel(_mentioned([*demand.clauses, *demand.nested_clauses()]))
        return kernel, kernel.statement(demand)

    def find(self, active: Sequence[int], extra: Statement | None = None) -> Orientation | None:
        try:
            return super().find(active, extra)
        except UnsupportedQuery:
            kernel, extra = self._posed(extra)
        found = kernel.sat.find(active, extra)
        if found is None:
            return None
        fixed = kernel.clauses(found, range(len(found)))
        order = witness_order(self.essential, [*self.clauses_of(active), *fixed])
        assert order is not None, "every DAG of a kernel extends"
        return self.orient(order)

    def core(self, active: Sequence[int], extra: Statement | None = None) -> list[int] | None:
        try:
            return super().core(active, extra)
        except UnsupportedQuery:
            if extra is None and self._cases and active == self.everything():
                peels = (is_consistent(self.essential, [*self.clauses, *c]) for c in self._cases)
                return None if any(peels) else list(active)
            kernel, extra = self._posed(extra)
        return kernel.sat.core(active, extra)

    @cached_property
    def directions(self) -> Forced:
        if not self.choices:
            return self.decomposition.forced
        if self._cases:
            return common_to(self.decomposition, self._cases).forced
        small = [c for c in self._components if len(c) <= _LARGEST_COMPONENT_LEFT_TO_SAT]
        kernel = self._kernel(node for nodes in small for node in nodes)
        backbone = kernel.arcs(kernel.sat.forced())
        if len(small) < len(self._components):
            return self._directions_beyond(kernel, backbone)
        forced = self.decomposition.forced.copy()
        for arc in backbone:
            forced.direct(*arc)
        return forced

    def _directions_beyond(self, kernel: _Kernel, backbone: list[Edge]) -> Forced:
        """Close in on the MPDAG from both sides, so that SAT never sees a large component whole.

        What is ``sure`` starts as what the kernel's backbone and each choice alone force. Each
        model picks options, and no edge that their clauses leave open is ``possible``. SAT is
        asked to reverse one of the first arcs between the two bounds, which moves one bound.
        """
        sure = narrowed(self.decomposition, [(tail, (head,)) for tail, head in backbone])
        for choice in self.choices:
            sure = common_to(sure, [option.clauses for option in choice])

        def forced_by(model: Orientation) -> Forced:
            arcs = set(kernel.arcs(kernel.graph.oriented(model).arcs))
            return narrowed(sure, chosen(self.choices, arcs)).forced

        found = kernel.sat.find(self.everything())
        assert found is not None, "the class is not empty"
        possible, size = forced_by(found).copy(), _FIRST_ARCS_DOUBTED
        while possible.count > sure.forced.count:
            doubted = possible.first_beyond(sure.forced, size)
            kernel = self._kernel(node for arc in doubted for node in arc)
            turns = [Direct(kernel.number[head], kernel.number[tail]) for tail, head in doubted]
            found = kernel.sat.find(self.everything(), Or(*turns) if turns[1:] else turns[0])
            if found is None:
                sure = narrowed(sure, [(tail, (head,)) for tail, head in doubted])
                size *= 2
            else:
                possible.intersect(forced_by(found))
        return possible

    def uncounted_orientations(self) -> Iterator[Orientation]:
        """SAT lists the ways to direct the choices' edges; each leaves a set of clauses."""
        if not self.choices:
            yield from super().uncounted_orientations()
            return
        kernel = _Kernel(self, sorted(self._held))
        nested = Demand((), tuple(self.choices)).nested_clauses()
        edges = {frozenset((tail, head)) for tail, heads in nested for head in heads}
        lines = kernel.arcs(kernel.graph.lines)
        columns = [j for j, line in enumerate(lines) if frozenset(line) in edges]
        for found in kernel.sat.orientations(columns):
            clauses = [*self.clauses, *kernel.clauses(found, columns)]
            yield from map(self.orient, peeling_orders(self.essential, clauses))

    def cheapest(
        self, weights: Sequence[int | None], one_of_each: Sequence[Sequence[int]] = ()
    ) -> Optimum | None:
        return self._kernel().sat.cheapest(weights, one_of_each)
