"""Seeded random graphs, and every small CPDAG. Nodes are named X1, X2, ..."""

from __future__ import annotations

import random
from collections.abc import Iterable
from functools import cache
from itertools import combinations, compress, permutations, product

from knowdag.crosscheck import brute
from knowdag.model.arguments import whole_number
from knowdag.model.errors import InvalidInput, LimitExceeded
from knowdag.model.graph import Graph
from knowdag.model.names import generated_names
from knowdag.model.pdag import Edge

Seed = int | str | random.Random
MOST_NODES_EXHAUSTED = 5


def generator(seed: Seed) -> random.Random:
    """Use a generator as it is, or start one from a seed."""
    return seed if isinstance(seed, random.Random) else random.Random(seed)


def _named(size: int, arcs: Iterable[Edge], lines: Iterable[Edge], rng: random.Random) -> Graph:
    """Shuffle the names, so that their order gives nothing away."""
    names = generated_names(size)
    label = rng.sample(names, size)
    directed, undirected = ([(label[a], label[b]) for a, b in edges] for edges in (arcs, lines))
    return Graph(directed, undirected, names)


def _check_size(nodes: int, edges: int, least_edges: int) -> None:
    most = whole_number(nodes, "nodes", 1) * (nodes - 1) // 2
    if not least_edges <= whole_number(edges, "edges") <= most:
        raise InvalidInput(f"{nodes} nodes can have {least_edges} to {most} edges, not {edges}")


def paper_chordal(nodes: int, edges: int, seed: Seed = 0) -> Graph:
    """The paper's sampler (appendix C): a random tree, then random edges that keep it chordal.

    >>> len(paper_chordal(10, 20).undirected)
    20
    """
    _check_size(nodes, edges, nodes - 1)
    rng = generator(seed)
    lines: list[Edge] = []
    around: list[set[int]] = [set() for _ in range(nodes)]
    while len(lines) < edges:
        new = len(lines) + 1
        a, b = (rng.randrange(new), new) if new < nodes else rng.sample(range(nodes), 2)
        if new < nodes or _stays_chordal(around, a, b):
            lines.append((a, b))
            around[a].add(b)
            around[b].add(a)
    return _named(nodes, (), lines, rng)


def _stays_chordal(around: list[set[int]], a: int, b: int) -> bool:
    """A new edge is harmless exactly if its ends' common neighbours separate them."""
    seen = around[a] & around[b]
    if not seen:
        return False
    queue = [a]
    for node in queue:
        fresh = around[node] - seen
        seen |= fresh
        queue += fresh
    return b not in seen


def random_chordal(nodes: int, edges_per_node: float = 2.0, seed: Seed = 0) -> Graph:
    """A connected chordal graph in linear time: each new node joins part of an old clique.

    >>> random_chordal(1000, 3).is_cpdag()
    True
    """
    rng = generator(seed)
    cliques = [[0]]
    lines: list[Edge] = []
    for node in range(1, whole_number(nodes, "nodes", 1)):
        clique = rng.choice(cliques)
        wanted = round(edges_per_node * node) - len(lines) + rng.randint(-2, 2)
        joined = rng.sample(clique, max(1, min(wanted, len(clique))))
        lines += [(other, node) for other in joined]
        cliques.append([*joined, node])
    return _named(nodes, (), lines, rng)


def random_dag(nodes: int, edges: int, seed: Seed = 0) -> Graph:
    """A DAG with a random order of the nodes and uniformly chosen edges.

    >>> random_dag(10, 20).is_dag()
    True
    """
    _check_size(nodes, edges, 0)
    rng = generator(seed)
    arcs: dict[Edge, None] = {}
    while len(arcs) < edges:
        a, b = sorted(rng.sample(range(nodes), 2))
        arcs[a, b] = None
    return _named(nodes, arcs, (), rng)


def random_cpdag(nodes: int, edges: int, seed: Seed = 0) -> Graph:
    """The CPDAG of a random DAG.

    >>> random_cpdag(10, 20, seed=1) == random_dag(10, 20, seed=1).cpdag()
    True
    """
    return random_dag(nodes, edges, seed).cpdag()


def random_pdag(dag: Graph, seed: Seed = 0, directed: float = 0.15) -> Graph:
    """Keep a DAG's v-structures and a share of its other arrowheads. Meek's rules are not run.

    >>> dag = random_dag(10, 20)
    >>> random_pdag(dag).cpdag() == dag.cpdag()
    True
    """
    rng = generator(seed)
    colliding = brute.v_structures(dag.directed, dag.directed)
    kept = {(end, middle) for middle, ends in colliding for end in ends}
    kept.update(arc for arc in dag.directed if rng.random() < directed)
    arcs = [arc for arc in dag.directed if arc in kept]
    return Graph(arcs, [arc for arc in dag.directed if arc not in kept], dag.nodes)


@cache
def all_cpdags(nodes: int) -> tuple[Graph, ...]:
    """Every CPDAG on this many nodes, once up to relabelling, found by brute force."""
    if whole_number(nodes, "nodes", 1) > MOST_NODES_EXHAUSTED:
        raise LimitExceeded(f"exhaustive sweeps go up to {MOST_NODES_EXHAUSTED} nodes")
    names = generated_names(nodes)
    pairs = list(combinations(names, 2))
    seen: set[Graph] = set()
    found = []
    for chosen in product((False, True), repeat=len(pairs)):
        dag = Graph(compress(pairs, chosen), (), names)
        cpdag = brute.common_graph(dag, brute.markov_class(dag))
        if cpdag not in seen:
            found.append(cpdag)
            for order in permutations(names):
                to = dict(zip(names, order, strict=True))
                kinds = cpdag.directed, cpdag.undirected
                arcs, lines = ([(to[a], to[b]) for a, b in edges] for edges in kinds)
                seen.add(Graph(arcs, lines, names))
    return tuple(found)
