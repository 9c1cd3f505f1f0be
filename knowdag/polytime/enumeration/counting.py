"""From clauses and choices to a sum of products."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field

from knowdag.model import deadline
from knowdag.model.chordal import Chordal
from knowdag.model.flat import ints_of, rows_of
from knowdag.model.pdag import Edge, components
from knowdag.polytime.decomposition import Blocks, Decomposition
from knowdag.polytime.enumeration.budget import Budget
from knowdag.polytime.enumeration.clique_picking import Flowers
from knowdag.polytime.enumeration.parts import Part, Sum, Term
from knowdag.polytime.enumeration.trampoline import Call, run
from knowdag.polytime.peeling import Dcc, Peeler
from knowdag.polytime.translation import Choice, Demand, every, some

_STEPS_PER_ITEM_OF_A_BRANCH = 5


def count_class(decomposition: Blocks, choices: Sequence[Choice], budget: Budget) -> Sum:
    """Count the class, keeping the structure of the count. The result has at most one term.

    Without choices it is a product over the B-components. Choices tie some of these together;
    such a group is split on one edge at a time, and decomposed again.
    """
    if choices:
        names = list(range(decomposition.graph.size))
        term = run(_Counter(budget).product(decomposition, names, tuple(choices)))
    else:
        blocks, clauses = decomposition.blocks.flat, _by_tail(decomposition.block_clauses)
        wholes = Flowers(blocks.order, blocks.earlier, range(blocks.size), clauses, budget).wholes()
        term = Term(_between(decomposition), wholes) if all(w.count for w in wholes) else None
    budget.lift()
    return Sum([term] if term else [])


def _between(decomposition: Blocks) -> list[Edge]:
    """Return the arcs that join two blocks."""
    if not decomposition.arcs:
        return []
    label = decomposition.blocks.component
    return [(a, b) for a, b in decomposition.arcs if label[a] != label[b]]


def _by_tail(clauses: Sequence[Dcc]) -> dict[int, list[Dcc]]:
    by_tail: dict[int, list[Dcc]] = {}
    for clause in clauses:
        by_tail.setdefault(clause[0], []).append(clause)
    return by_tail


@dataclass
class _Group:
    """B-components that are counted together. Only ``members`` are in local numbers."""

    members: list[int] = field(default_factory=list)
    clauses: list[Dcc] = field(default_factory=list)
    choices: list[Choice] = field(default_factory=list)


class _Counter:
    """Subproblems number their nodes from 0; ``names`` gives the numbers in the whole graph."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.known: dict[Hashable, Part] = {}

    def product(
        self, decomposition: Blocks, names: list[int], choices: tuple[Choice, ...]
    ) -> Call[Term | None]:
        """Multiply the independent groups. None stands for no DAG."""
        if choices:
            arcs = {(names[a], names[b]) for a, b in decomposition.arcs}
            left = _simplified(Demand((), choices), arcs)
            if left.clauses:
                known = Demand(tuple(_renumbered(decomposition.clauses, names.__getitem__)))
                term: Term | None = yield self.settle(
                    decomposition.graph, names, every([left, known])
                )
                return term
            choices = left.choices
        blocks = decomposition.blocks
        label = blocks.component
        factors = []
        for group in _groups(decomposition, names, choices):
            deadline.check()
            layout = tuple([(names[node], names[label[node]]) for node in group.members])
            key = layout, frozenset(group.clauses), frozenset(group.choices)
            if key not in self.known and group.choices:
                self.known[key] = yield self.split(blocks, names, group)
            elif key not in self.known:
                self.known[key] = self.block(blocks, names, group)
            if not self.known[key].count:
                return None
            factors.append(self.known[key])
        return Term([(names[a], names[b]) for a, b in _between(decomposition)], factors)

    def block(self, blocks: Chordal, names: list[int], group: _Group) -> Part:
        """Count one B-component."""
        place = {node: number for number, node in enumerate(group.members)}
        earlier = rows_of([[place[other] for other in blocks.earlier[node]] for node in place])
        own, clauses = [names[node] for node in place], _by_tail(group.clauses)
        return Flowers(ints_of(range(len(own))), earlier, own, clauses, self.budget).wholes()[0]

    def split(self, blocks: Chordal, names: list[int], group: _Group) -> Call[Part]:
        """Sum over both directions of the edge that the choices mention most."""
        demand = Demand(tuple(group.clauses), tuple(group.choices))
        mentions = Counter(
            (min(tail, head), max(tail, head))
            for tail, heads in demand.nested_clauses()
            for head in heads
        )
        (a, b), _ = mentions.most_common(1)[0]
        graph = blocks.induced(group.members)
        names = [names[node] for node in group.members]
        terms = []
        for clause in ((a, (b,)), (b, (a,))):
            if term := (yield self.settle(graph, names, every([Demand((clause,)), demand]))):
                terms.append(term)
        return Sum(terms)

    def settle(self, graph: Chordal, names: list[int], demand: Demand) -> Call[Term | None]:
        """Decompose a graph under a demand."""
        size = graph.size + sum(map(len, graph.earlier)) + len(list(demand.nested_clauses()))
        self.budget.account("formula", ()).spend(_STEPS_PER_ITEM_OF_A_BRANCH * size)
        if demand.is_impossible():
            return None
        local = {node: place for place, node in enumerate(names)}
        clauses = _renumbered(demand.clauses, local.__getitem__)
        if not Peeler(graph, clauses).peel():
            return None
        term: Term | None = yield self.product(Decomposition(graph, clauses), names, demand.choices)
        return term


def _groups(decomposition: Blocks, names: list[int], choices: Sequence[Choice]) -> list[_Group]:
    blocks = decomposition.blocks
    label = blocks.component
    anchors = []
    if choices:
        local = {node: place for place, node in enumerate(names)}
        ties: list[list[int]] = [[] for _ in names]
        for choice in choices:
            anchor, *others = (label[local[t]] for t, _ in Demand((), (choice,)).nested_clauses())
            anchors.append(anchor)
            for other in others:
                ties[anchor].append(other)
                ties[other].append(anchor)
        tied = components(ties)
        label = [tied[first] for first in label]
        anchors = [tied[anchor] for anchor in anchors]
    groups: dict[int, _Group] = {}
    for node in blocks.order:
        if blocks.siblings[node]:
            if label[node] not in groups:
                groups[label[node]] = _Group()
            groups[label[node]].members.append(node)
    clauses = decomposition.block_clauses
    for (tail, _), named in zip(clauses, _renumbered(clauses, names.__getitem__), strict=True):
        groups[label[tail]].clauses.append(named)
    for anchor, choice in zip(anchors, choices, strict=True):
        groups[anchor].choices.append(choice)
    return list(groups.values())


def _renumbered(clauses: Sequence[Dcc], number: Callable[[int], int]) -> list[Dcc]:
    return [(number(tail), tuple(sorted(map(number, heads)))) for tail, heads in clauses]


def _simplified(demand: Demand, arcs: set[Edge]) -> Demand:
    """Return what is left of a demand once ``arcs`` are known."""
    clauses = tuple(
        (tail, tuple(head for head in heads if (head, tail) not in arcs))
        for tail, heads in demand.clauses
        if not any((tail, head) in arcs for head in heads)
    )
    choices = [some([_simplified(option, arcs) for option in c]) for c in demand.choices]
    return every([Demand(clauses), *choices])
