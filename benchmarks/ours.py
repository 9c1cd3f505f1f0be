"""knowdag's side of each comparison: whole calls, from a new Graph and statements."""

from __future__ import annotations

import random
import subprocess
import sys
import tempfile
from collections import deque
from collections.abc import Callable, Iterable
from itertools import islice
from pathlib import Path
from typing import Any

import knowdag as kd
from benchmarks import inputs
from benchmarks.measure import Timed


def arc_names(arcs: Iterable[Any]) -> list[tuple[str, str]]:
    """Make arcs comparable across libraries."""
    return sorted((str(a), str(b)) for a, b in arcs)


def dag_set(dags: Iterable[Iterable[Any]]) -> list[Any]:
    """Make a listing comparable across libraries."""
    return sorted(map(arc_names, dags))


def _rows(rc: kd.RestrictedClass) -> int:
    rows = sum(len(batch) for batch in rc.dag_batches())
    assert rows == rc.count()
    return rows


def _repair(rc: kd.RestrictedClass) -> float:
    repair = rc.repair()
    assert len(repair.conflicts) == len(repair.dropped) > 0
    return repair.cost


def _pairwise(rc: kd.RestrictedClass) -> object:
    pairwise = rc.pairwise()
    return pairwise.is_complete, pairwise.minimal


_QUERIES: dict[str, tuple[Callable[[kd.RestrictedClass], Any], Callable[[Any], Any]]] = {
    "consistent": (kd.RestrictedClass.is_consistent, bool),
    "mpdag": (kd.RestrictedClass.mpdag, lambda graph: arc_names(graph.directed)),
    "decompose": (lambda rc: (rc.mpdag(), rc.residual()), len),
    "conflict": (kd.RestrictedClass.conflict, lambda conflict: len(conflict.statements) > 0),
    "minimal": (kd.RestrictedClass.minimal, bool),
    "pairwise": (_pairwise, len),
    "pairwise-all": (lambda rc: rc.pairwise().statements, len),
    "repair": (_repair, float),
    "count": (kd.RestrictedClass.count, hex),
    "batches": (_rows, int),
    "dags": (lambda rc: list(rc.dags()), lambda dags: dag_set(dag.directed for dag in dags)),
    "dags-edges": (lambda rc: [dag.directed for dag in rc.dags()], dag_set),
    "first-dags": (lambda rc: list(islice(rc.dags(), 100)), len),
    "parent-sets": (lambda rc: rc.parent_sets(rc.graph.nodes[0]), len),
}


def query(what: str, name: str, kind: str = "none", count: int = 0, backend: str = "auto") -> Timed:
    """Restrict a graph, and ask one question."""
    knowledge = inputs.knowledge(name, kind, count)
    ask, answer = _QUERIES[what]
    return Timed(
        lambda: inputs.fresh(inputs.graph(name)),
        lambda graph: ask(kd.restrict(graph, knowledge, backend=backend)),
        answer,
        int if what == "batches" else lambda result: 1,
    )


def effects(name: str) -> Timed:
    """Once the MPDAG is known: identify ten effects, and find and test each kind of set."""
    knowledge = inputs.knowledge(name, "direct", len(inputs.graph(name).undirected) // 50)

    def decomposed() -> kd.RestrictedClass:
        rc = kd.restrict(inputs.fresh(inputs.graph(name)), knowledge)
        rc.mpdag()
        return rc

    first = decomposed()
    arcs = list(first.mpdag().directed)
    random.Random(1).shuffle(arcs)
    pairs = list(islice((arc for arc in arcs if first.is_identifiable(*arc)), 10))
    assert len(pairs) == 10

    def ask(rc: kd.RestrictedClass) -> None:
        for x, y in pairs:
            assert rc.identify(x, y)
            for kind in ("optimal", "minimal", "canonical"):
                assert rc.is_adjustment_set(x, y, rc.adjustment_set(x, y, kind))

    return Timed(decomposed, ask)


def listing_delay(name: str, tenth: int) -> Timed:
    """Time one tenth of a listing, after the first DAG."""
    step = (kd.restrict(inputs.graph(name)).count() - 1) // 10

    def advanced() -> Any:
        dags = kd.restrict(inputs.fresh(inputs.graph(name))).dags()
        deque(islice(dags, 1 + tenth * step), maxlen=0)
        return dags

    return Timed(advanced, lambda dags: deque(islice(dags, step), maxlen=0), items=lambda _: step)


def reading(format: str, edges: int) -> Timed:
    """Read a graph file, detecting its format."""
    graph = inputs.graph(f"cpdag:{edges // 2}")
    folder = tempfile.TemporaryDirectory()
    kd.write_graph(graph, Path(folder.name, "graph"), format=format)
    return Timed(lambda: Path(folder.name, "graph"), kd.read_graph, lambda read: read == graph)


def importing(module: str) -> Timed:
    """Start Python and import a module, with compiled bytecode as after an installation."""
    folder = tempfile.TemporaryDirectory()
    command = [
        sys.executable,
        "-E",
        "-X",
        f"pycache_prefix={folder.name}",
        "-c",
        f"import {module}",
    ]
    subprocess.run(command, check=True)
    return Timed(lambda: folder, lambda _: subprocess.run(command, check=True).returncode)
