"""Counting, sampling, shares, and the answers that ``next_question`` needs."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Iterator
from itertools import combinations
from statistics import fmean
from typing import Any

import knowdag as kd
from benchmarks import inputs, ours, peers
from benchmarks.measure import Timed, released
from benchmarks.rows import Row, baseline_row
from knowdag import crosscheck

_LARGE = ("peo-n=1024-2", "subtree-n=1024-logn")
_SHARED = (*_LARGE, "interval-n=128", "peo-n=256-2", "subtree-n=256-logn", "pathfinder")
_LIFTED = 10**12
_SEEDS = 10

_QUERIES: dict[str, Callable[[Any], Any]] = {
    "edges": lambda rc: len([len(dag.directed) for dag in rc.sample(1000)]),
    "rows": lambda rc: sum(map(len, rc.sample_batches(1000))),
    "shares": lambda rc: len(rc.shares()),
}


def query(what: str, name: str, kind: str = "none", count: int = 0) -> Timed:
    """Restrict a graph, and ask one question."""
    knowledge = inputs.knowledge(name, kind, count)
    return Timed(
        lambda: inputs.fresh(inputs.graph(name)),
        lambda graph: _QUERIES[what](kd.restrict(graph, knowledge)),
    )


def _sparse_order(size: int, degree: int, seed: int) -> list[kd.Direct]:
    rng = random.Random(seed)
    pairs = combinations(rng.sample(range(size), size), 2)
    return [kd.Direct(a, b) for a, b in pairs if rng.random() < degree / (size - 1)]


def cliques(size: int, degree: int, seeds: range, budget: int | None = None) -> Timed:
    """Count cliques in which each pair of a random order is stated with a small probability."""
    orders = [_sparse_order(size, degree, seed) for seed in seeds]
    return Timed(
        lambda: [inputs.fresh(inputs.graph(f"complete:{size}")) for _ in orders],
        lambda graphs: [
            kd.restrict(graph, order).count(budget=budget)
            for graph, order in zip(graphs, orders, strict=True)
        ],
        items=len,
    )


def counts() -> Iterator[Row]:
    """Counting."""
    for name in _SHARED:
        other = (peers.cliquepicking, "count", name)
        yield Row(f"count {name}", (ours.query, "count", name), "cliquepicking", other, 1 / 1.5)
    for name in _LARGE:
        task, plain = (ours.query, "count", name, "ancestral", 20), (ours.query, "count", name)
        yield Row(f"count {name}, 20 ancestral", task, "a2104b8", released(task))
        yield baseline_row("the same", task, "no knowledge", plain)
    for size in (32, 40, 50):
        for degree in (3, 5):
            # On many of the larger orders a2104b8 takes minutes, so these are among its easiest.
            seed = {(40, 3): 1, (50, 3): 23, (50, 5): 7}.get((size, degree), 0)
            task = (cliques, size, degree, range(seed, seed + 1))
            title = f"count a clique of {size}, pairs stated with probability {degree}/{size - 1}"
            yield Row(title, task, "a2104b8, budget lifted", released((*task, _LIFTED)), 1 / 15)
    for degree in (3, 5):
        title = f"the same for 50 and {degree}/49, mean of {_SEEDS} orders, default budget"
        yield Row(title, (cliques, 50, degree, range(_SEEDS)))


def samples_and_shares() -> Iterator[Row]:
    """Sampling and shares."""
    for name in ("chordal:1000", *_LARGE, "interval-n=128"):
        other = (peers.cliquepicking, "sample", name)
        title = f"1,000 samples of {name}, reading each one's edges"
        yield Row(title, (query, "edges", name), "cliquepicking", other, 1 / 2)
        yield Row("the same, as NumPy rows", (query, "rows", name), "cliquepicking", other, 1 / 10)
    for name in ("chordal:1000", *_LARGE):
        yield baseline_row(
            f"`shares()` of {name}, 20 ancestral",
            (query, "shares", name, "ancestral", 20),
            "one count",
            (ours.query, "count", name, "ancestral", 20),
            10 if name == "chordal:1000" else None,
        )


def _answers(graph: kd.Graph, seed: int, choose: Callable[[Any], Any]) -> int:
    """Ask until only the hidden DAG, a uniform draw, is left."""
    rc = kd.restrict(graph)
    truth = rc.sample(1, seed)[0]
    while (question := choose(rc)) is not None:
        holds = crosscheck.is_member(truth, graph, [question])
        rc = rc.add(question if holds else ~question)
    assert list(rc.dags()) == [truth]
    return len(rc.knowledge)


def questions() -> Iterator[str]:
    """Answers needed to single out one DAG."""
    rng = random.Random(1)

    def any_edge(rc: Any) -> Any:
        edges = list(rc.mpdag().undirected)
        return kd.Direct(*rng.choice(edges)) if edges else None

    ways = (lambda rc: rc.next_question(), lambda rc: rc.next_question(at_once=32), any_edge)
    yield "| Graphs | log2 of the count | `next_question` | `at_once=32` | Random edges | Target |"
    yield "|---|--:|--:|--:|--:|---|"
    families = {
        f"20 chordal, 30 nodes, {edges} edges a node": [
            crosscheck.random_chordal(30, edges, seed) for seed in range(20)
        ]
        for edges in (2.0, 3.0, 4.5)
    }
    if inputs.SHARED.is_dir():
        families["pathfinder, 10 hidden DAGs"] = [inputs.graph("pathfinder")] * 10
    for title, graphs in families.items():
        bound = fmean(math.log2(kd.restrict(graph).count()) for graph in graphs)
        means = [fmean(_answers(g, seed, way) for seed, g in enumerate(graphs)) for way in ways]
        verdict = "met" if means[0] <= 1.1 * bound else "**missed**"
        target = "" if "pathfinder" in title else f"within 10%: {verdict}"
        yield f"| {title} | {bound:.1f} | {' | '.join(f'{m:.1f}' for m in means)} | {target} |"


SECTIONS = (counts, samples_and_shares, questions)
