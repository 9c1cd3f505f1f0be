"""What compiling the peel buys, how it grows, and what it costs to go without."""

from __future__ import annotations

import atexit
import random
import shutil
import tempfile
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import knowdag as kd
from benchmarks import ours
from benchmarks.measure import ROOT, Task, Timed, released
from benchmarks.rows import Row, baseline_row


@cache
def _sources() -> Path:
    """Return a folder with the package's sources alone."""
    folder = Path(tempfile.mkdtemp())
    atexit.register(shutil.rmtree, folder)
    built = shutil.ignore_patterns("*.so", "*.pyd", "__pycache__")
    shutil.copytree(ROOT / "knowdag", folder / "knowdag", ignore=built)
    return folder


def _task(what: str, size: int) -> Task:
    return (ours.query, what, f"chordal:{size}", "clauses")


def decompose_huge(size: int) -> Timed:
    """Build a chordal graph with 4.5 edges a node and a clause for every ten, and decompose it.

    The edges are streamed, so that the peak memory is knowdag's and not the generator's.
    """
    rng = random.Random(1)
    knowledge: list[kd.Statement] = []

    def edges() -> Iterator[tuple[int, int]]:
        cliques = [tuple(range(6))]
        yield from ((a, b) for b in range(6) for a in range(b))
        for node in range(6, size):
            parents = rng.sample(rng.choice(cliques), 4 + node % 2)
            if node % 2:
                cliques.append((*parents, node))
            if node % 10 == 0:
                knowledge.append(kd.Clause(parents[0], [node, *parents[1 : rng.randint(1, 3)]]))
            yield from ((parent, node) for parent in parents)

    def decompose(_: None) -> tuple[kd.Graph, int]:
        knowledge.clear()
        rc = kd.restrict(kd.Graph((), edges()), knowledge)
        return rc.mpdag(), len(rc.residual())

    return Timed(lambda: None, decompose, lambda result: result[1])


def compiled() -> Iterator[Row]:
    """The compiled peel."""
    for title, what, times in (
        ("consistency", "consistent", 15),
        ("MPDAG and residual", "decompose", 8),
    ):
        task = _task(what, 10_000)
        title = f"{title}, chordal:10000"
        yield Row(title, task, "a2104b8", released(task), 1 / times)
        yield Row("the same, uncompiled", (_sources(), *task), "a2104b8", released(task), 2)
    for size in (10_000, 100_000):
        large, small = _task("consistent", size), _task("consistent", size // 10)
        title, fewer = f"consistency, chordal:{size} (median)", f"{size // 10:,} nodes"
        yield baseline_row(title, large, fewer, small, 15)._replace(median=True)
    yield Row(
        "build and decompose 1,000,000 nodes (target: under 2,048 MB)", (decompose_huge, 1_000_000)
    )


SECTIONS = (compiled,)
