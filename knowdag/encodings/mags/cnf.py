"""The MAGs of a PAG as clauses. docs/algorithms.md proves that every model is one."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence

from knowdag.encodings.formulas import Formulas
from knowdag.encodings.mags.solver import NewCollider
from knowdag.model import statements as st
from knowdag.model.mixed import ARROW, CIRCLE, TAIL, Mixed
from knowdag.model.pdag import Edge
from knowdag.model.search import search


class MagCnf(Formulas):
    """Variable j + 1 is true where circle j = (a, b) of ``graph`` is a tail, so that a -> b.

    ``graph`` has the marks of ``pag``, and perhaps more. The four families of clauses say: no
    edge has two tails; triangles are ancestral; and no circle of ``pag`` makes a collider that is
    unshielded, or on a discriminating path. Without ``pag`` only the first two are written, and
    the caller must forbid longer flaws. The size is cubic in cliques and quadratic in degrees.
    """

    def __init__(self, graph: Mixed, pag: Mixed | None) -> None:
        super().__init__(graph.neighbours(), len(graph.circles))
        # Two circles at a node take about one clause, so a graph far too large is refused at once.
        self._check(sum(n * (n - 1) // 2 for n in Counter(a for a, _ in graph.circles).values()))
        self.graph = graph
        self._seen: dict[Edge, int] = {}
        self._seeable: dict[int, set[int]] = {}
        true, rows = self.true, list(enumerate(graph.marks))
        self._arc.update(
            {(a, b): true if mark == TAIL else -true for b, row in rows for a, mark in row.items()}
        )
        self._arc.update({end: variable for variable, end in enumerate(graph.circles, 1)})
        self.may_be_parents = [[a for a, mark in row.items() if mark != ARROW] for _, row in rows]
        self.may_be_children = [[b for b in row if graph.marks[b][a] != ARROW] for a, row in rows]
        self._may_be_spouses = [
            {b for b, mark in row.items() if mark != TAIL != graph.marks[b][a]} for a, row in rows
        ]
        self._forbid_two_tails()
        self._make_triangles_ancestral()
        if pag is not None:
            self._forbid_unshielded_colliders(pag)
            self._forbid_discriminated_colliders(pag)

    def add(self, *literals: int) -> None:
        """Add a clause, unless it always holds."""
        if self.true not in literals:
            self.clauses.append([x for x in literals if x != -self.true] or [-self.true])

    def any_of(self, literals: Iterable[int]) -> int:
        """Return a literal for a disjunction."""
        return self._any(literals)

    def all_of(self, *literals: int) -> int:
        """Return a literal for a conjunction."""
        return -self._any([-literal for literal in literals])

    def _forbid_two_tails(self) -> None:
        arc, marks = self._arc, self.graph.marks
        for a, b in self.graph.circles:
            if a < b or marks[a][b] != CIRCLE:
                self.add(-arc[a, b], -arc[b, a])

    def _make_triangles_ancestral(self) -> None:
        arc, true, neighbours = self._arc, self.true, self._neighbours
        for b, parents in enumerate(self.may_be_parents):
            onward = {c: -arc[b, c] for c in self.may_be_children[b]}
            ends = set(onward)
            for a in parents if onward else ():
                if common := neighbours[a] & ends:
                    self._check(len(common))
                    first = -arc[a, b]
                    triples = [[first, onward[c], arc[a, c]] for c in sorted(common)]
                    self.clauses += [triple for triple in triples if triple[2] != true]

    def _forbid_unshielded_colliders(self, pag: Mixed) -> None:
        arc, true = self._arc, self.true
        for b, row in enumerate(pag.marks):
            circles = [(a, arc[b, a]) for a in row if pag.marks[a][b] == CIRCLE]
            if not circles:
                continue
            ends = [end for end in circles if end[1] != true]
            circled = len(ends)
            ends += [(a, -true) for a in row if pag.marks[a][b] == ARROW]
            for place, (a, tail) in enumerate(ends[:circled], 1):
                self._check(len(ends) - place)
                adjacent = self._neighbours[a]
                self.clauses += [[tail, other] for c, other in ends[place:] if c not in adjacent]

    def _forbid_discriminated_colliders(self, pag: Mixed) -> None:
        for b, y in pag.circles:
            if self._arc[b, y] != self.true and self._links(b, y):
                self.add(-self.seen(b, y), self._arc[b, y])

    def seen(self, b: int, y: int) -> int:
        """Return a literal that holds if b -> y would be visible, and is otherwise free.

        b is seen from y if a node that is not adjacent to y points into it, or if b <-> q -> y
        for some q that is seen. So the literal may be denied, but proves nothing when true.
        """
        arc, seen = self._arc, self._seen
        if (b, y) not in seen:
            seen[b, y] = self.fresh()
            waiting = [b]
            for node in waiting:
                own = seen[node, y]
                tails = [arc[node, outsider] for outsider in self._outsiders(node, y)]
                if -self.true in tails:
                    self.clauses.append([own])
                    continue
                self.clauses += [[tail, own] for tail in tails]
                links = self._links(node, y)
                for q in links:
                    if (q, y) not in seen:
                        seen[q, y] = self.fresh()
                        waiting.append(q)
                self.clauses += [
                    [arc[q, node], arc[node, q], -arc[q, y], -seen[q, y], own] for q in links
                ]
        return seen[b, y]

    def _outsiders(self, b: int, y: int) -> list[int]:
        marks, apart = self.graph.marks, self._neighbours[b] - self._neighbours[y]
        return [x for x in sorted(apart) if x != y and marks[x][b] != TAIL]

    def _links(self, b: int, y: int) -> list[int]:
        """Return each q that may be seen from y, with b <-> q -> y."""
        self._check(0)
        if self._neighbours[b].isdisjoint(self._neighbours[y]):
            return []
        if y not in self._seeable:
            self._seeable[y] = self._may_be_seen(y)
        return sorted(self._seeable[y] & self._may_be_spouses[b])

    def _may_be_seen(self, y: int) -> set[int]:
        parents = set(self.may_be_parents[y])
        queue = [q for q in parents if self._outsiders(q, y)]
        rest = parents.difference(queue)
        for q in queue:
            joined = rest & self._may_be_spouses[q]
            rest -= joined
            queue += joined
        return set(queue)

    def _define(self, statement: st.Statement) -> int:
        match statement:
            case st.Arrowhead():
                return -self._arc.get((statement.head, statement.tail), self.true)
            case st.Bidirected():
                return self._bidirected(statement.tail, statement.head)
            case st.Unconfounded():
                marks = self.graph.marks
                return -self._any(self._bidirected(a, b) for a in statement.nodes for b in marks[a])
            case NewCollider():
                return self.all_of(self.seen(*statement.end), -self._arc[statement.end])
        return super()._define(statement)

    def _bidirected(self, a: int, b: int) -> int:
        return -self._any([self._arc.get((a, b), self.true), self.arc(b, a)])

    def _path(self, sources: Iterable[int], targets: Sequence[int]) -> int:
        starts = dict.fromkeys(sorted(sources), self.true)
        if len(starts) == 1:
            # In an ancestral graph, a neighbour is a descendant exactly if it is a child.
            (source,) = starts
            starts |= {other: self._arc[source, other] for other in self.graph.marks[source]}
        far = [target for target in targets if target not in starts]
        within = search(far, self.may_be_parents, avoid=starts)
        below = self.reach(starts, within) if far else starts
        return self._any([below.get(target, -self.true) for target in targets])

    def ancestors(self, nodes: Iterable[int], within: set[int]) -> dict[int, int]:
        """Give each node a literal: a directed path ``within`` some nodes leads to ``nodes``."""
        ways: dict[int, list[int]] = {}
        for node in nodes:
            # A neighbour is an ancestor exactly if it is a parent, which saves much search.
            starts = {a: self._arc[a, node] for a in self.graph.marks[node] if a in within}
            above = self.reach({node: self.true, **starts}, within - {node, *starts}, upwards=True)
            for other, literal in above.items():
                ways.setdefault(other, []).append(literal)
        return {node: self._any(literals) for node, literals in ways.items()}

    def reach(
        self,
        starts: Mapping[int, int],
        within: Collection[int],
        *,
        upwards: bool = False,
    ) -> dict[int, int]:
        """Give each node a literal: a directed path joins it to a start whose literal holds.

        The path stays ``within`` some nodes, and leads to the start if ``upwards``. A start that
        is not ``within`` keeps its own literal. With no cycle, the gates have one solution.
        """
        onward, back = self.may_be_children, self.may_be_parents
        if upwards:
            onward, back = back, onward

        def step(a: int, b: int) -> int:
            return self._arc[b, a] if upwards else self._arc[a, b]

        queue = [node for node, literal in starts.items() if literal == self.true]
        found = dict.fromkeys(queue, self.true)
        for node in queue:
            for other in onward[node]:
                if other in within and other not in found and step(node, other) == self.true:
                    found[other] = self.true
                    queue.append(other)
        for node, literal in starts.items():
            if node not in found and literal != -self.true:
                found[node] = self.fresh() if node in within else literal
                queue.append(node)
        for node in queue:
            for other in onward[node]:
                if other in within and other not in found:
                    found[other] = self.fresh()
                    queue.append(other)
        for node in queue:
            if node in within and found[node] != self.true:
                self._check(0)
                ways = [self.all_of(found[a], step(a, node)) for a in back[node] if a in found]
                self._equate(found[node], [*ways, *([starts[node]] if node in starts else [])])
        return found
