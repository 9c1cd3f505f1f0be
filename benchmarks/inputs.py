"""The benchmarks' graphs and knowledge, by name. Everything is seeded."""

from __future__ import annotations

import os
import random
from functools import cache
from graphlib import TopologicalSorter
from itertools import combinations, pairwise
from pathlib import Path

import knowdag as kd
from knowdag import crosscheck

SHARED = Path(os.environ.get("KNOWDAG_SHARED", Path(__file__).parents[2] / "shared"))


def needs_shared(name: str) -> bool:
    """Generated graphs are named by their kind and size, such as ``chordal:1000``."""
    return ":" not in name


@cache
def graph(name: str) -> kd.Graph:
    """Return a CPDAG."""
    if needs_shared(name):
        folder, file = (
            ("chordal", f"{name}-nr=1.gr") if "=" in name else ("networks", f"{name}.txt")
        )
        return fresh(kd.read_graph(SHARED / folder / file).cpdag())
    kind, _, number = name.partition(":")
    nodes = range(int(number))
    if kind == "chordal":
        return crosscheck.random_chordal(len(nodes), 4.5, seed=1)
    if kind == "sparse":
        return crosscheck.random_chordal(len(nodes), 2.0, seed=1)
    if kind == "cpdag":
        return fresh(crosscheck.random_cpdag(len(nodes), 2 * len(nodes), seed=1))
    edges = {
        "path": pairwise(nodes),
        "star": ((0, leaf) for leaf in nodes[1:]),
        "complete": combinations(nodes, 2),
    }
    return kd.Graph((), edges[kind], nodes)


def fresh(original: kd.Graph) -> kd.Graph:
    """Copy a graph without what knowdag has worked out about it."""
    return kd.Graph(original.directed, original.undirected, original.nodes)


@cache
def true_dag(name: str) -> kd.Graph:
    """Return a DAG of the class: uniform, or for a large one, with a random source."""
    cpdag = fresh(graph(name))
    if len(cpdag.nodes) <= 2000 or cpdag.directed:
        return kd.restrict(cpdag).sample(1, seed=1)[0]
    return kd.restrict(cpdag, kd.Root(random.Random(1).choice(cpdag.nodes))).witness()


def knowledge(name: str, kind: str, count: int = 0) -> list[kd.Statement]:
    """Return statements that hold in ``true_dag``, unless the kind says otherwise."""
    rng = random.Random(1)
    if kind == "none":
        return []
    cpdag, dag = graph(name), true_dag(name)
    open_arcs = [arc for arc in dag.directed if arc in cpdag.undirected]
    match kind:
        case "direct":
            return [kd.Direct(*arc) for arc in rng.sample(open_arcs, count)]
        case "clauses":
            arcs = rng.choices(open_arcs, k=count or len(cpdag.nodes) // 10)
            return [_clause(cpdag, arc, rng) for arc in arcs]
        case "ancestral":
            return [_ancestral(dag, rng.choice(open_arcs), rng) for _ in range(count)]
        case "conflict":
            return [*knowledge(name, "ancestral", count - 1), kd.Leaf(_busiest_parent(dag))]
        case "order" | "tiers":
            order = _topological(dag)
            size = len(order) // count if count else 1
            groups = [order[start : start + size] for start in range(0, len(order), size)]
            return [(kd.Order if kind == "order" else kd.Tiers)(*groups)]
        case "mixed" | "weighted":
            false = count // 10 if kind == "weighted" else 0
            drawn = crosscheck.random_knowledge(cpdag, count, rng, true_in=dag, false=false)
            return [s.weighted(rng.randint(1, 10)) if false else s for s in drawn]
        case "disjunctions":
            kinds = ["direct", "ancestral", "non-ancestral"]
            true = crosscheck.random_knowledge(cpdag, count, rng, kinds=kinds, true_in=dag)
            other = crosscheck.random_knowledge(cpdag, count, rng, kinds=kinds)
            return [a | b for a, b in zip(true, other, strict=True)]
    raise ValueError(kind)


def _clause(cpdag: kd.Graph, arc: tuple[object, object], rng: random.Random) -> kd.Clause:
    """One true head, and up to two more from the same clique, where there are any."""
    tail, head = arc
    heads = [head]
    for _ in range(rng.randint(1, 2)):
        members = (tail, *heads)
        common = [
            n for n in cpdag.siblings(head) if all((n, m) in cpdag.undirected for m in members)
        ]
        heads += rng.sample(common, min(1, len(common)))
    return kd.Clause(tail, heads)


def _ancestral(dag: kd.Graph, arc: tuple[object, object], rng: random.Random) -> kd.Ancestor:
    tail, head = arc
    for _ in range(rng.randint(0, 4)):
        head = rng.choice(list(dag.children(head)) or [head])
    return kd.Ancestor(tail, head)


def _busiest_parent(dag: kd.Graph) -> object:
    return max(dag.nodes, key=lambda node: len(dag.children(node)))


def _topological(dag: kd.Graph) -> list[object]:
    return list(
        TopologicalSorter({node: list(dag.parents(node)) for node in dag.nodes}).static_order()
    )
