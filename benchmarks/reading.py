"""Reading large graph files, against the first release."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from pathlib import Path

import knowdag as kd
from benchmarks import inputs
from benchmarks.measure import Timed, released
from benchmarks.rows import Row

EDGES = 100_000


def _lines(graph: kd.Graph, layout: str) -> list[str]:
    """The files are made here, so that both releases read the same bytes."""
    arcs, lines = sorted(graph.directed), sorted(map(sorted, graph.undirected))
    if layout == "text":
        return [*(f"v{a} -> v{b}" for a, b in arcs), *(f"v{a} -- v{b}" for a, b in lines)]
    if layout == "CSV, two columns":
        pairs = [*arcs, *lines, *((b, a) for a, b in lines)]
        return ["from,to", *(f"v{a},v{b}" for a, b in pairs)]
    return [
        '"from","to","type"',
        *(f'"v{a}","v{b}","directed"' for a, b in arcs),
        *(f'"v{a}","v{b}","undirected"' for a, b in lines),
    ]


def read(layout: str) -> Timed:
    """Read a file, detecting its format."""
    folder = tempfile.TemporaryDirectory()
    rows = _lines(inputs.graph(f"cpdag:{EDGES // 2}"), layout)
    Path(folder.name, "graph").write_text("\n".join(rows) + "\n")
    return Timed(
        lambda: Path(folder.name, "graph"),
        kd.read_graph,
        lambda graph: (graph.nodes, sorted(graph.directed), sorted(graph.undirected)),
    )


def reading() -> Iterator[Row]:
    """Reading files."""
    for layout in ("text", "CSV, as write_graph saves it", "CSV, two columns"):
        task = (read, layout)
        yield Row(f"read {EDGES:,} edges: {layout}", task, "a2104b8", released(task), 1 / 3)


SECTIONS = (reading,)
