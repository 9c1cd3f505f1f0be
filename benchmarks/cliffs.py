"""Queries that could easily grow quadratically, or run past their timeout."""

from __future__ import annotations

import functools
import math
import operator
import random
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import combinations
from typing import Any

import numpy as np

import knowdag as kd
from benchmarks.measure import Timed, measure, released
from benchmarks.rows import Row, baseline_row

Arcs = list[tuple[int, int]]


def _tree(size: int) -> Arcs:
    rng = random.Random(0)
    return [(rng.randrange(node), node) for node in range(1, size)]


def _clique(size: int) -> Arcs:
    return list(combinations(range(size), 2))


def _five_tree(size: int) -> Arcs:
    rng = random.Random(0)
    arcs, cliques = _clique(6), [tuple(range(6))]
    for node in range(6, size):
        base = rng.sample(rng.choice(cliques), 5)
        arcs += [(other, node) for other in base]
        cliques.append((*base, node))
    return arcs


def _sparse(size: int) -> Arcs:
    rng = random.Random(0)
    pairs = (rng.sample(range(size), 2) for _ in range(2 * size))
    return sorted({(min(pair), max(pair)) for pair in pairs})


def _cpdag(arcs: Arcs) -> kd.Graph:
    return kd.Graph(arcs, nodes=range(1 + max(map(max, arcs)))).cpdag()


def _true_statements(arcs: Arcs, count: int, kinds: str = "dacn") -> list[kd.Statement]:
    """Direct, ancestral, clause and non-ancestral statements that hold in the DAG."""
    rng = random.Random(1)
    children: dict[int, list[int]] = {}
    around: dict[int, list[int]] = {}
    for a, b in arcs:
        children.setdefault(a, []).append(b)
        around.setdefault(a, []).append(b)
        around.setdefault(b, []).append(a)
    made: list[kd.Statement] = []
    for _ in range(count):
        (a, b), kind = rng.choice(arcs), rng.choice(kinds)
        rng.random()  # The inputs behind the targets draw this number too.
        for _ in range(rng.randint(1, 4) if kind in "an" else 0):
            b = rng.choice(children[b]) if b in children else b
        if kind == "c":
            made.append(kd.Clause(a, {b, rng.choice(around[a])}))
        else:
            made.append(
                {"d": kd.Direct(a, b), "a": kd.Ancestor(a, b)}.get(kind, kd.NotAncestor(b, a))
            )
    return made


def _on_class(arcs: Arcs, knowledge: Any, ask: Callable[[Any], Any], **options: Any) -> Timed:
    if isinstance(knowledge, int):
        knowledge = _true_statements(arcs, knowledge)
    return Timed(lambda: kd.restrict(_cpdag(arcs), knowledge, **options), ask, lambda _: None)


def cliff(name: str, size: int, timeout: float | None = None) -> Timed:
    """Time the query alone, on a new class."""
    on_class = functools.partial(_on_class, timeout=timeout)
    five_tree = _five_tree(size) if size > 6 else []
    if name.startswith("possible_effects"):
        data = np.random.default_rng(0).normal(size=(500, size))
        method = name.partition(", ")[2]
        if method == "joint":
            return on_class(five_tree, 0, lambda rc: rc.possible_effects([6, 7, 8], size - 1, data))
        ask = lambda rc: rc.possible_effects(1, size - 1, data, method=method)  # noqa: E731
        return on_class(_clique(size), 0, ask)
    match name:
        case "newly_identifiable":
            return on_class(five_tree, 1, lambda rc: rc.newly_identifiable())
        case "why":
            return on_class(_tree(size), size // 10, lambda rc: rc.why(rc.knowledge))
        case "parent_sets":
            return on_class(_clique(size), 0, lambda rc: rc.parent_sets(0))
        case "pairwise":
            return on_class(five_tree, size // 10, lambda rc: rc.pairwise().minimal)
        case "sample":
            return on_class(five_tree, size // 10, lambda rc: rc.sample(100_000))
        case "mpdag by ASP" | "mpdag by SAT":
            return on_class(five_tree, size // 10, lambda rc: rc.mpdag(), backend=name[-3:].lower())
        case "mpdag, five disjunctions":
            rng = random.Random(2)
            edge = functools.partial(rng.choice, five_tree)
            ors = [
                kd.Direct(*edge()) | kd.Direct(*edge()[:: rng.choice((1, -1))]) for _ in range(5)
            ]
            return on_class(five_tree, ors, lambda rc: rc.mpdag())
        case "a chain of `or`":
            parts = _true_statements(_five_tree(100), size, "d")
            return Timed(lambda: parts, lambda p: len(functools.reduce(operator.or_, p).parts))
        case "draw":
            return on_class(_sparse(size), 10, lambda rc: rc.draw().svg)
        case "display":
            return on_class(five_tree, 10, lambda rc: rc._repr_svg_())
        case "repair_graph, valid":
            repair = functools.partial(kd.repair_graph, timeout=timeout)
            return Timed(lambda: _cpdag(_sparse(size)), lambda graph: repair(graph).cost)
        case "repair_graph, random arrows":
            rng = random.Random(0)
            arcs = [arc[:: rng.choice((1, -1))] for arc in _sparse(size)]
            return Timed(lambda: kd.Graph(arcs), lambda g: kd.repair_graph(g, timeout=timeout).cost)
    raise ValueError(name)


def add_then_mpdag(size: int) -> Timed:
    """Add as many statements as there are nodes, one at a time, and get each MPDAG."""
    arcs = _five_tree(size)
    more = _true_statements(arcs, size)

    def loop(rc: kd.RestrictedClass) -> kd.Graph:
        for statement in more:
            rc = rc.add(statement)
            rc.mpdag()
        return rc.mpdag()

    return Timed(lambda: kd.restrict(_cpdag(arcs)), loop, lambda mpdag: sorted(mpdag.directed))


def until_timeout(name: str, size: int, timeout: float) -> Timed:
    """The same query, which may give up."""
    timed = cliff(name, size, timeout)

    def call(argument: Any) -> None:
        with suppress(kd.LimitExceeded):
            timed.call(argument)

    return Timed(timed.prepare, call)


def cliffs() -> Iterator[Row]:
    """Ten times the input, for work that a statement should barely touch."""
    for name, size in (
        ("newly_identifiable", 300),
        ("why", 300),
        ("a chain of `or`", 1000),
        ("repair_graph, valid", 300),
        ("mpdag, five disjunctions", 100),
    ):
        small, large = (cliff, name, size), (cliff, name, 10 * size)
        yield baseline_row(f"{name}, {10 * size:,}", large, f"{size:,}", small, 20)
    task = (add_then_mpdag, 1000)
    yield Row("`add`, then `mpdag`, 1,000 times", task, "a2104b8", released(task), 1 / 10)


def timeouts() -> Iterator[str]:
    """Timeouts."""
    yield "| Query | Nodes | Timeout | Ends after (median) | Within twice |"
    yield "|---|--:|--:|--:|---|"
    for name, size, timeout in (
        ("parent_sets", 40, 1),
        ("newly_identifiable", 3000, 1),
        ("possible_effects, optimal", 16, 1),
        ("possible_effects, minimal", 30, 1),
        ("possible_effects, joint", 30, 1),
        ("why", 3000, 1),
        ("pairwise", 5000, 1),
        ("sample", 1000, 1),
        ("mpdag by SAT", 3000, 1),
        ("mpdag by ASP", 100, 1),
        ("mpdag by ASP", 1000, 1),
        ("repair_graph, valid", 3000, 2),
        ("repair_graph, random arrows", 3000, 2),
    ):
        found = measure((until_timeout, name, size, timeout))
        seconds = found.median if found else math.inf
        verdict = "met" if seconds <= 2 * timeout else "**missed**"
        if name.endswith("ASP") and seconds > 2 * timeout:
            verdict += ": clingo's grounding cannot be stopped"
        yield f"| {name} | {size:,} | {timeout} s | {seconds:.2f} s | {verdict} |"


def pictures() -> Iterator[Row]:
    """Pictures."""
    task = (cliff, "draw", 1000)
    yield Row("draw 1,000 sparse nodes", task, "a2104b8", released(task), 1 / 5)
    yield Row("what a notebook does unasked, 150 nodes of a 5-tree", (cliff, "display", 150))


SECTIONS = (cliffs, timeouts, pictures)
