"""Seeded random knowledge, aimed at the edges that a graph leaves open."""

from __future__ import annotations

import random
from collections.abc import Sequence

from knowdag.crosscheck import brute
from knowdag.crosscheck.generators import Seed, generator
from knowdag.model import statements as st
from knowdag.model.arguments import one_of
from knowdag.model.errors import InvalidInput
from knowdag.model.graph import Graph, numbered
from knowdag.model.names import Node

PAIR_KINDS = {
    "direct": st.Direct,
    "forbidden": st.NotDirect,
    "ancestral": st.Ancestor,
    "non-ancestral": st.NotAncestor,
}
CLAUSAL_KINDS = (*PAIR_KINDS, "clause", "tiers", "order", "root", "leaf")
KINDS = (*CLAUSAL_KINDS, "boolean")
# Clauses and paths are what leaves residual clauses, so they come more often.
_FREQUENCY = {"clause": 5, "ancestral": 3, "boolean": 2}
_TRIES = 200


def random_knowledge(
    graph: Graph,
    count: int,
    seed: Seed = 0,
    *,
    kinds: Sequence[str] = CLAUSAL_KINDS,
    true_in: Graph | None = None,
    false: int = 0,
) -> tuple[st.Statement, ...]:
    """Draw statements. With the DAG ``true_in``, all but ``false`` of them hold in it.

    There can be fewer than ``count`` where the graph allows no such statement.

    >>> kd.restrict(kite, random_knowledge(kite, 5, true_in=kite.extension())).is_consistent()
    True
    """
    if isinstance(kinds, str) or not kinds:
        raise InvalidInput(f"kinds must be a list of some of {', '.join(KINDS)}")
    rng = generator(seed)
    author = _Author(graph, rng, [one_of(kind, "a kind", KINDS) for kind in kinds])
    statements = []
    for place in range(count if len(graph.nodes) > 1 else 0):
        for _ in range(_TRIES):
            statement = author.statement(author.kinds, 2)
            if true_in is None or brute.holds(statement, true_in.directed) == (place >= false):
                statements.append(statement)
                break
    rng.shuffle(statements)
    return tuple(statements)


class _Author:
    def __init__(self, graph: Graph, rng: random.Random, kinds: list[str]) -> None:
        self.graph = graph
        self.rng = rng
        self.kinds = kinds
        self.around = [sorted(row) for row in numbered(graph).pdag.neighbours()]
        self.open = [node for node, row in enumerate(numbered(graph).adjacency[2]) if row]

    def statement(self, kinds: Sequence[str], depth: int) -> st.Statement:
        rng = self.rng
        kind = rng.choices(kinds, [_FREQUENCY.get(kind, 1) for kind in kinds])[0]
        start = rng.choice(
            self.open if self.open and rng.random() < 0.85 else range(len(self.around))
        )
        if kind == "boolean":
            return self.formula(depth)
        if kind == "clause":
            tail, *heads = self.named(self.clique(start))
            return st.Clause(tail, heads)
        if kind in ("root", "leaf"):
            nodes = self.named(self.walk(start, 1)[: rng.choice((1, 1, 1, 2))])
            return (st.Root if kind == "root" else st.Leaf)(nodes)
        path = self.named(
            self.walk(start, 1 if kind in ("direct", "forbidden") else rng.randint(1, 5))
        )
        if kind in PAIR_KINDS:
            return PAIR_KINDS[kind](path[0], path[-1])
        members = rng.sample(path, rng.randint(2, len(path)))
        cuts = sorted(rng.sample(range(1, len(members)), rng.randint(1, len(members) - 1)))
        groups = [members[low:high] for low, high in zip([0, *cuts], [*cuts, None], strict=True)]
        return (st.Tiers if kind == "tiers" else st.Order)(*groups)

    def formula(self, depth: int) -> st.Statement:
        atoms = [kind for kind in self.kinds if kind != "boolean"] or list(CLAUSAL_KINDS)
        kinds = [*atoms, "boolean"] if depth > 1 else atoms
        left, right = (self.statement(kinds, depth - 1) for _ in range(2))
        return self.rng.choice(
            [~left, left & right, left | right, left | right, left.implies(right)]
        )

    def walk(self, start: int, steps: int) -> list[int]:
        """Return two or more distinct nodes, mostly along a path."""
        path = [start]
        for _ in range(steps):
            onward = [node for node in self.around[path[-1]] if node not in path]
            path.append(
                self.rng.choice(onward) if onward and self.rng.random() < 0.95 else self.any()
            )
        while len(set(path)) < 2:
            path.append(self.any())
        return list(dict.fromkeys(path))

    def clique(self, start: int) -> list[int]:
        """Return a tail and its heads: mostly a clique, sometimes with a stray node."""
        members, common = [start], self.around[start]
        for _ in range(self.rng.choice((2, 2, 2, 3, 4))):
            if common:
                members.append(self.rng.choice(common))
                adjacent = set(self.around[members[-1]])
                common = [node for node in common if node in adjacent]
        if self.rng.random() < 0.2:
            members.append(self.any())
        return list(dict.fromkeys(members))

    def any(self) -> int:
        return self.rng.randrange(len(self.around))

    def named(self, nodes: Sequence[int]) -> list[Node]:
        return [self.graph.nodes[node] for node in nodes]
