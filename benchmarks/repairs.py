"""Repairs of large learned graphs, and of noisy knowledge."""

from __future__ import annotations

import random
import runpy
import time
from collections.abc import Callable, Iterator
from functools import cache, partial
from types import SimpleNamespace
from typing import Any

import knowdag as kd
from benchmarks.inputs import SHARED
from benchmarks.measure import Timed, released
from benchmarks.rows import Row

_COST_OF_A_CRUDE_ANNEALING = 391


@cache
def _made() -> Any:
    """The seeded inputs that come with the third-party files."""
    return SimpleNamespace(**runpy.run_path(str(SHARED / "cliffs.py")))


def learned_graph(size: int) -> Timed:
    """Repair the output of PC, with no timeout."""
    graph = _made().pc_output(size)
    fresh = partial(kd.Graph, graph.directed, graph.undirected, graph.nodes)
    return Timed(fresh, lambda learned: kd.repair_graph(learned).cost)


def noisy_hub(size: int) -> Timed:
    """Repair 300 weighted statements around a hub, with no timeout."""
    return Timed(lambda: _made().noisy(_made().hub(size), 300), lambda rc: rc.repair().cost)


def _line(title: str, timeout: float, repair: Callable[..., Any], most: float | None = None) -> str:
    start = time.perf_counter()
    found = repair(timeout=timeout)
    seconds = time.perf_counter() - start
    met = seconds <= 2 * timeout and (most is None or found.cost <= most)
    target = f"within {2 * timeout:g} s" + ("" if most is None else f", cost ≤ {most}")
    cells = [title, f"{timeout:g} s", f"{seconds:.2f} s", f"{found.cost:g}"]
    cells += ["yes" if found.optimal else "no", f"{target}: {'met' if met else '**missed**'}"]
    return f"| {' | '.join(cells)} |"


def repairs() -> Iterator[Row | str]:
    """Repair of learned graphs and of noisy knowledge."""
    if not SHARED.is_dir():
        yield "skipped: set KNOWDAG_SHARED"
        return
    for title, task in (
        ("PC's output on 100 variables", (learned_graph, 100)),
        ("300 statements, 30% reversed, around a hub of 1,000", (noisy_hub, 1000)),
    ):
        yield Row(title, task, "a2104b8", released(task))
    yield ""
    yield "| Repair of | Timeout | Ends after | Cost | Proven least | Target |"
    yield "|---|--:|--:|--:|---|---|"
    made = _made()
    learned = partial(kd.repair_graph, made.pc_output(300))
    yield _line("PC's output on 300 variables", 10, learned, _COST_OF_A_CRUDE_ANNEALING)
    yield _line("the same", 1, learned)
    tiers = kd.Tiers(range(100), range(100, 200), range(200, 300))
    paths = made.statements(made.sparse(300, 3, random.Random(0)), 10, "an")
    for title, knowledge in (("three true tiers", tiers), ("ten true statements on paths", paths)):
        yield _line(f"the same, with {title}", 5, partial(learned, knowledge, certain=True))
    yield _line("PC's output on 1,000 variables", 5, partial(kd.repair_graph, made.pc_output(1000)))
    for title, rc in (
        ("300 statements around a hub of 3,000", made.noisy(made.hub(3000), 300)),
        ("600 statements on a 5-tree of 100", made.noisy(made.ktree(100), 600)),
    ):
        yield _line(f"{title}, 30% reversed", 2, rc.repair)


SECTIONS = (repairs,)
