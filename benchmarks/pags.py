"""Knowledge over PAGs: the essential graph, against the ASP oracle and as the graph grows."""

from __future__ import annotations

import random
from collections.abc import Iterator
from functools import cache

import knowdag as kd
from benchmarks import inputs
from benchmarks.measure import Timed
from benchmarks.rows import Row, baseline_row
from knowdag import crosscheck
from knowdag.crosscheck.brute import descendants

STATEMENTS = 30
TOO_LARGE_FOR_ASP = ("diabetes", "link", "munin", "munin2", "munin3", "munin4", "pathfinder")


def _dag(name: str) -> kd.Graph:
    if inputs.needs_shared(name):
        return kd.read_graph(inputs.SHARED / "networks" / f"{name}.txt")
    nodes = int(name.partition(":")[2])
    return crosscheck.random_dag(nodes, 3 * nodes // 2, seed=1)


@cache
def study(name: str, hub: bool = False) -> tuple[kd.Pag, list[kd.Statement]]:
    """Hide a tenth of the nodes, with or without the one that has most children.

    Returns the PAG, and true statements that start at its circles: a third each about a mark,
    an ancestor and a non-ancestor.
    """
    dag, rng = _dag(name), random.Random(1)
    busiest = max(dag.nodes, key=lambda node: len(dag.children(node)))
    others = [node for node in dag.nodes if node != busiest]
    mag = kd.project(dag, [busiest] * hub + rng.sample(others, max(1, len(dag.nodes) // 10) - hub))
    pag = mag.pag()
    around: dict[object, list[object]] = {node: [] for node in mag.nodes}
    for a, _, b in mag.edges:
        around[a].append(b)
        around[b].append(a)
    ends = [(a, b) for a in mag.nodes for b in around[a]]
    ends = [(a, b) for a, b in ends if pag.mark(b, a) == "circle"] or ends
    arcs = [(a, b) for a, symbol, b in mag.edges if symbol == "->"]
    knowledge: list[kd.Statement] = []
    for number in range(STATEMENTS):
        a, b = rng.choice(ends)
        below = descendants(arcs, a)
        if number % 3 == 0:
            knowledge.append(kd.Direct(a, b) if b in below else kd.Arrowhead(b, a))
        elif number % 3 == 1 and below:
            knowledge.append(kd.Ancestor(a, rng.choice([n for n in mag.nodes if n in below])))
        else:
            near = [n for n in (b, *around[b]) if n != a and n not in below]
            knowledge.append(kd.NotAncestor(a, rng.choice(near)) if near else kd.Ancestor(a, b))
    return pag, knowledge


def essential(name: str, backend: str = "auto", hub: bool = False) -> Timed:
    """The whole call: validation, encoding and the shared marks."""
    pag, knowledge = study(name, hub)
    return Timed(
        lambda: kd.Pag(pag.edges, pag.nodes),
        lambda graph: kd.restrict(graph, knowledge, backend=backend).essential(),
        lambda graph: graph.edges,
    )


def hidden_variables() -> Iterator[Row | str]:
    """The essential graph of a PAG, with a tenth of the nodes hidden and 30 true statements."""
    if inputs.SHARED.is_dir():
        for file in sorted((inputs.SHARED / "networks").glob("*.txt")):
            name, task = file.stem, (essential, file.stem)
            if name in TOO_LARGE_FOR_ASP:
                yield Row(name, task)
            else:
                yield Row(name, task, "our ASP", (*task, "asp"), 1 / 10)
        hub, plain = (essential, "pathfinder", "auto", True), (essential, "pathfinder")
        yield baseline_row("pathfinder, with its hub hidden", hub, "hub observed", plain)
    large, small = (essential, "sparse:10000"), (essential, "sparse:1000")
    yield baseline_row("10,000 sparse nodes", large, "1,000 nodes", small)
    yield "\nThe ASP oracle is left out where it takes over 4 s."


SECTIONS = (hidden_variables,)
