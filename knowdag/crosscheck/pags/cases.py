"""Seeded cases on PAGs, some with more or fewer marks, and every small PAG."""

from __future__ import annotations

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations, permutations, product
from typing import Any

from knowdag.crosscheck import generators
from knowdag.crosscheck.cases import Case, Stream
from knowdag.crosscheck.knowledge import KINDS, PAIR_KINDS, random_knowledge
from knowdag.crosscheck.pags import brute
from knowdag.crosscheck.pags.brute import Mag
from knowdag.model import statements as st
from knowdag.model.arguments import whole_number
from knowdag.model.errors import InvalidInput, LimitExceeded
from knowdag.model.graph import Graph
from knowdag.model.mixed import CIRCLE, TAIL, Mixed
from knowdag.model.names import generated_names
from knowdag.model.pag import Pag, numbered_pag, project, with_marks

MOST_NODES = 9
MOST_CIRCLES = 18
_MOST_CIRCLES_DRAWN = 13
_TRIES = 50


def random_mag(nodes: int, seed: generators.Seed = 0) -> Pag:
    """The MAG of a random DAG, with hidden causes of some pairs. Nodes are named X1, X2, ...

    >>> random_mag(5).is_mag()
    True
    """
    rng = generators.generator(seed)
    most = min(whole_number(nodes, "nodes", 1) * (nodes - 1) // 2, 2 * nodes)
    dag = generators.random_dag(nodes, rng.randint(most // 2, most), rng)
    confounded = rng.choice((0.0, 0.2, 0.4, 0.6))
    arcs, hidden = [], []
    for a, b in dag.directed:
        if is_hidden := rng.random() < confounded:
            hidden.append((a, b))
            arcs += [((a, b), a), ((a, b), b)]
        if not is_hidden or rng.random() < 0.15:
            arcs.append((a, b))
    return project(Graph(arcs, (), dag.nodes), hidden)


def random_pag(nodes: int, rng: random.Random) -> Pag:
    """Draw a graph that brute force can list. Two in five have marks too many or too few."""
    while True:
        mag = random_mag(nodes, rng)
        pag = mag.pag()
        marks, truth = numbered_pag(pag).mixed.copied(), numbered_pag(mag).mixed.marks
        if sum(symbol.count("o") for _, symbol, _ in pag.edges) > _MOST_CIRCLES_DRAWN:
            continue
        if rng.random() < 0.6:
            return pag
        more, fewer = rng.choice(((0.25, 0.0), (0.0, 0.3), (0.2, 0.2)))
        for a, b in ((a, b) for a, row in enumerate(truth) for b in row):
            if rng.random() < (more if marks[a][b] == CIRCLE else fewer):
                marks[a][b] = truth[a][b] if marks[a][b] == CIRCLE else CIRCLE
        for a, b in ((a, b) for a, row in enumerate(truth) for b in row):
            if marks[b][a] == TAIL:
                marks[a][b] = truth[a][b]
        graph = with_marks(pag, Mixed(marks))
        if is_small(graph) and mags_of(graph):
            return graph


def is_small(graph: Pag) -> bool:
    """Whether brute force can list the graph's MAGs."""
    circles = len(numbered_pag(graph).mixed.circles)
    return len(graph.nodes) <= MOST_NODES and circles <= MOST_CIRCLES


_recent: dict[tuple[Any, ...], list[Mag]] = {}


def mags_of(graph: Pag) -> list[Mag]:
    """List a graph's MAGs. The case and its reference both ask, so the last list is kept."""
    if not is_small(graph):
        raise LimitExceeded(
            f"PAGs are judged by brute force, up to {MOST_NODES} nodes and {MOST_CIRCLES} circles"
        )
    key = graph.nodes, graph.edges
    if (found := _recent.get(key)) is None:
        _recent.clear()
        found = _recent[key] = brute.mags_of(graph)
    return found


def _statement(graph: Pag, rng: random.Random, kinds: Sequence[str]) -> st.Statement:
    """Statements about marks come with the full list of kinds."""
    pairs = [(a, b) for a, _, b in graph.edges]
    skeleton = Graph((), pairs, graph.nodes)
    (plain,) = random_knowledge(skeleton, 1, rng, kinds=kinds)
    if {*kinds} != {*KINDS} or rng.random() < 0.55:
        return plain
    a, b = rng.sample(rng.choice(pairs) if pairs and rng.random() < 0.95 else graph.nodes, 2)
    about_marks = rng.choice([*[st.Arrowhead(a, b), st.Bidirected(a, b)] * 2, st.Unconfounded([a])])
    formulas = [~about_marks, about_marks | plain, about_marks & plain, plain.implies(about_marks)]
    return about_marks if rng.random() < 0.75 else rng.choice(formulas)


def case_for(graph: Pag, rng: random.Random, kinds: Sequence[str]) -> Case:
    """Draw knowledge that is true of one MAG, in a third of the cases with some that is not."""
    if not (mags := mags_of(graph)):
        graph.pag()
        raise InvalidInput("a graph to test with must stand for some MAG")
    truth = rng.choice(mags)
    false = rng.randint(1, 2) if rng.random() < 0.35 else 0
    knowledge = []
    for place in range(rng.randint(1, 4) if len(graph.nodes) > 1 else 0):
        drawn = (_statement(graph, rng, kinds) for _ in range(_TRIES))
        knowledge += [next((s for s in drawn if brute.holds(s, truth) == (place >= false)), None)]
    statements = [statement for statement in knowledge if statement is not None]
    rng.shuffle(statements)
    if rng.random() < 0.3:
        statements = [s.weighted(rng.choice((0.3, 1, 2, 2.5, math.inf))) for s in statements]
    return _with_arguments(graph, tuple(statements), rng, kinds)


def _with_arguments(
    graph: Pag, knowledge: tuple[st.Statement, ...], rng: random.Random, kinds: Sequence[str]
) -> Case:
    nodes = rng.sample(graph.nodes, len(graph.nodes))
    if len(nodes) < 2:
        return Case(graph, knowledge)
    # Most effects of a random pair have no set, so a directed edge is often put first.
    if (arcs := [(a, b) for a, symbol, b in graph.edges if symbol == "->"]) and rng.random() < 0.6:
        x, y = rng.choice(arcs)
    else:
        x, y = nodes[:2]
    xs, ys, *rest = [x], [y], *(node for node in nodes if node not in (x, y))
    for ends in (xs, ys):
        if len(rest) > 1 and rng.random() < 0.25:
            ends.append(rest.pop())
    zs = tuple(rest[: rng.randint(0, len(rest))])
    return Case(graph, knowledge, _statement(graph, rng, kinds), tuple(xs), tuple(ys), zs)


@dataclass(frozen=True)
class PagStream(Stream):
    """A numbered sequence of cases on PAGs."""

    def length(self) -> int | None:
        return len(_single_statements(self.exhaustive, self.kinds)) if self.exhaustive else None

    def case(self, number: int) -> Case:
        rng = random.Random(f"{self.seed}:{number}")
        if self.exhaustive:
            graph, knowledge = _single_statements(self.exhaustive, self.kinds)[number]
            return _with_arguments(graph, knowledge, rng, self.kinds)
        if self.graphs:
            return case_for(self.graphs[number % len(self.graphs)], rng, self.kinds)
        if self.nodes[1] > MOST_NODES:
            raise LimitExceeded(f"PAGs are judged by brute force, up to {MOST_NODES} nodes")
        return case_for(random_pag(rng.randint(*self.nodes), rng), rng, self.kinds)


@cache
def all_pags(nodes: int) -> tuple[Pag, ...]:
    """Every PAG on this many nodes, once up to relabelling, found by brute force.

    >>> len(all_pags(3))
    5
    """
    if whole_number(nodes, "nodes", 1) > generators.MOST_NODES_EXHAUSTED:
        raise LimitExceeded(f"exhaustive sweeps go up to {generators.MOST_NODES_EXHAUSTED} nodes")
    names = generated_names(nodes)
    pairs = list(combinations(names, 2))
    models: set[Any] = set()
    seen: set[Pag] = set()
    found = []
    for symbols in product(("", "->", "<->"), repeat=len(pairs)):
        graph = Pag([(a, s, b) for (a, b), s in zip(pairs, symbols, strict=True) if s], names)
        for mag in brute.ancestral_graphs(graph):
            model = tuple(map(bool, symbols)), brute.separations(names, mag)
            if all(model[1]) and model not in models:
                models.add(model)
                if (pag := brute.pag_of(names, mag)) not in seen:
                    found.append(pag)
                    renamings = (dict(zip(names, o, strict=True)) for o in permutations(names))
                    seen.update(map(pag.relabel, renamings))
    return tuple(found)


@cache
def _single_statements(
    most: int, kinds: tuple[str, ...]
) -> list[tuple[Pag, tuple[st.Statement, ...]]]:
    """Every small PAG with no knowledge, and with each statement on up to three nodes."""
    cases: list[tuple[Pag, tuple[st.Statement, ...]]] = []
    for size in range(1, most + 1):
        names = generated_names(size)
        pairs, triples = list(permutations(names, 2)), list(permutations(names, 3))
        of_kind: dict[str, list[st.Statement]] = {
            **{kind: [make(*pair) for pair in pairs] for kind, make in PAIR_KINDS.items()},
            "clause": [st.Clause(a, [b, c]) for a, b, c in triples if b < c],
            "tiers": [st.Tiers(*triple) for triple in triples],
            "order": [st.Order(*triple) for triple in triples],
            "root": [st.Root(name) for name in names],
            "leaf": [st.Leaf(name) for name in names],
        }
        statements = [statement for kind in kinds for statement in of_kind.get(kind, ())]
        if {*kinds} == {*KINDS}:
            statements += [st.Arrowhead(a, b) for a, b in pairs]
            statements += [st.Bidirected(a, b) for a, b in pairs if a < b]
            statements += [st.Unconfounded(name) for name in names]
        singles = [(), *((statement,) for statement in statements)]
        cases += [(pag, single) for pag in all_pags(size) for single in singles]
    return cases
