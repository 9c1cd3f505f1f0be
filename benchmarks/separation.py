"""Separation and adjustment, beside networkx, pgmpy and ciflypy.

Each side starts from its own graph object, newly built; for ciflypy that is a list of edges.
"""

from __future__ import annotations

import random
from collections.abc import Iterator
from functools import cache
from itertools import islice
from typing import Any

import knowdag as kd
from benchmarks.measure import Timed
from benchmarks.rows import Row, baseline_row

# networkx grows far faster than linearly on this graph, and would not finish the largest.
_PEERS = (("networkx", 10_000), ("pgmpy", 100_000), ("ciflypy", 100_000))
_CONNECTED = """
EDGES --> <--
SETS X, Z
START <-- AT X
OUTPUT ...

--> | <-- | current in Z
... | ... | current not in Z
"""
_ANCESTORS = """
EDGES --> <--
SETS X
START <-- AT X
OUTPUT ...

... | <-- | true
"""
_MORAL = """
EDGES --> <--
SETS X, Z, A
START <-- AT X
OUTPUT ...

--> | <-- | next in A
... | ... | next in A and current not in Z
"""


@cache
def _study(size: int) -> tuple[list[tuple[int, int]], int, int, list[int]]:
    """Return arcs, x, y and y's parents. Nearly all nodes are ancestors of both x and y."""
    rng = random.Random(1)
    x, y = size - 2, size - 1
    arcs = {(a, rng.randrange(a + 1, min(a + 50, x))) for a in range(x - 1) for _ in range(2)}
    parents = [x - 2, x - 4, x - 6]
    arcs |= {(x - 1, x), (x - 3, x), (x - 5, x), *((parent, y) for parent in parents)}
    return sorted(arcs), x, y, parents


def _graph(library: str, arcs: list[tuple[int, int]], size: int) -> Any:
    if library == "knowdag":
        return kd.Graph(arcs, nodes=range(size))
    if library == "ciflypy":
        return {"-->": arcs}
    if library == "networkx":
        from networkx import DiGraph as Kind
    else:
        from pgmpy.base import DAG as Kind
    graph = Kind()
    graph.add_nodes_from(range(size))
    graph.add_edges_from(arcs)
    return graph


def separation(library: str, size: int) -> Timed:
    """Whether y's parents separate x from y. They do, so no search can stop early."""
    import ciflypy
    import networkx

    arcs, x, y, zs = _study(size)
    table = ciflypy.Ruletable(_CONNECTED, table_as_string=True)
    calls = {
        "knowdag": lambda graph: graph.is_separated(x, y, zs),
        "networkx": lambda graph: networkx.is_d_separator(graph, x, y, set(zs)),
        "pgmpy": lambda graph: not graph.is_dconnected(x, y, zs),
        "ciflypy": lambda graph: y not in ciflypy.reach(graph, {"X": x, "Z": zs}, table),
    }
    return Timed(lambda: _graph(library, arcs, size), calls[library])


def adjustment(library: str, size: int) -> Timed:
    """One minimal set for x -> y. The peers are spared finding the back-door graph."""
    import ciflypy
    import networkx

    arcs, x, y, _ = _study(size)
    ancestors, moral = (ciflypy.Ruletable(t, table_as_string=True) for t in (_ANCESTORS, _MORAL))

    def by_tables(edges: Any) -> set[int]:
        graph = ciflypy.Graph(edges, moral)
        above = ciflypy.reach(graph, {"X": [x, y]}, ancestors)
        chosen = set(above) - {x, y}
        for side in (x, y):
            chosen &= set(ciflypy.reach(graph, {"X": side, "Z": list(chosen), "A": above}, moral))
        return chosen

    calls = {
        "knowdag": lambda graph: kd.restrict(graph).adjustment_set(x, y, "minimal"),
        "networkx": lambda graph: networkx.find_minimal_d_separator(graph, x, y),
        "pgmpy": lambda graph: graph.minimal_dseparator(x, y),
        "ciflypy": by_tables,
    }
    given = [*arcs, (x, y)] if library == "knowdag" else arcs
    return Timed(lambda: _graph(library, given, size), calls[library], sorted)


def first_sets(paths: int) -> Timed:
    """Each back-door path has two nodes to choose from."""
    arcs = [arc for i in range(paths) for arc in (((i, 0), "x"), ((i, 0), (i, 1)), ((i, 1), "y"))]
    return Timed(
        lambda: kd.Graph([*arcs, ("x", "y")]),
        lambda graph: list(islice(kd.restrict(graph).adjustment_sets("x", "y"), 100)),
        len,
    )


def separating() -> Iterator[Row]:
    """Separation and adjustment."""
    for title, task in (("`is_separated`", separation), ("one minimal set", adjustment)):
        for size in (10_000, 100_000):
            ours, tenth = (task, "knowdag", size), (task, "knowdag", size // 10)
            yield baseline_row(f"{title}, {size:,} nodes", ours, f"{size // 10:,} nodes", tenth, 15)
        for peer, size in _PEERS:
            yield Row(f"{title}, {size:,} nodes", (task, "knowdag", size), peer, (task, peer, size))
    yield Row("the first 100 of 2^30 minimal sets", (first_sets, 30))


SECTIONS = (separating,)
