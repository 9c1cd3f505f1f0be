"""The paper's experiment: how much each kind of knowledge narrows the possible effects."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import permutations
from statistics import fmean, stdev
from typing import Any, NamedTuple

from knowdag.crosscheck import brute
from knowdag.crosscheck.exact import ExactModel
from knowdag.crosscheck.generators import paper_chordal
from knowdag.crosscheck.parallel import in_order
from knowdag.drawing.figures import new_figure, save_figure
from knowdag.engine.restricted import restrict
from knowdag.formats.delimited import write_table
from knowdag.model.arguments import whole_number
from knowdag.model.errors import InvalidInput
from knowdag.model.saving import FilePath, write_whole
from knowdag.model.statements import Ancestor, Direct, NotAncestor, Statement

EDGE_COUNTS = {10: (10, 15, 20, 25), 30: (30, 45, 60, 75)}
STATEMENT_COUNTS = {10: (0, 1, 2, 3, 4, 5), 30: (0, 3, 6, 9, 12, 15)}
_STYLES = {
    "non-ancestral": ("#e08600", "^"),
    "direct": ("#0072b2", "s"),
    "ancestral": ("#009e73", "o"),
}
_RESCALED = {"cmse": "CMSE", "effects": "number of effects", "length": "interval length"}


class Run(NamedTuple):
    """The four metrics for one graph under some true statements of one kind."""

    nodes: int
    edges: int
    kind: str
    statements: int
    graph: int
    cmse: float
    effects: int
    length: float
    int_mse: float


def _one_graph(task: tuple[int, int, int, int]) -> list[Run]:
    _, nodes, edges, number = task
    rng = random.Random(":".join(map(str, task)))
    graph = paper_chordal(nodes, edges, rng)
    dag = restrict(graph).sample(1, rng.getrandbits(64))[0]
    model = ExactModel({arc: Fraction(rng.uniform(0.5, 2)) for arc in dag.directed})
    x, y = rng.sample(graph.nodes, 2)
    truth = model.effect(x, y)
    error_given = cache(lambda parents: float(model.slope(x, y, parents) - truth))
    below = {node: brute.descendants(dag.directed, node) for node in graph.nodes}
    pairs = list(permutations(graph.nodes, 2))
    true_statements: dict[str, list[Statement]] = {
        "direct": [Direct(*arc) for arc in dag.directed],
        "ancestral": [Ancestor(a, b) for a, b in pairs if b in below[a]],
        "non-ancestral": [NotAncestor(a, b) for a, b in pairs if b not in below[a]],
    }
    runs = []
    for kind, pool in true_statements.items():
        drawn = rng.sample(pool, STATEMENT_COUNTS[nodes][-1])
        for count in STATEMENT_COUNTS[nodes]:
            errors = list(map(error_given, restrict(graph, drawn[:count]).parent_sets(x)))
            low, high = min(errors), max(errors)
            cmse, miss = fmean(error**2 for error in errors), max(0.0, low, -high)
            runs.append(Run(nodes, edges, kind, count, number, cmse, len(errors), high - low, miss))
    return runs


@dataclass(frozen=True)
class Simulation:
    """``runs`` has a named tuple for each graph, kind of knowledge and number of statements."""

    runs: tuple[Run, ...]

    def summary(self) -> list[dict[str, Any]]:
        """Average each metric over the graphs, after dividing by its value with no knowledge.

        Where the effect is identified from the start, that value is 0 and the pair is left out;
        ``pairs`` counts the rest. Int-MSE is not rescaled: this gives its maximum over all pairs.
        """
        start = {(r.nodes, r.edges, r.graph): r for r in self.runs if not r.statements}
        groups: dict[tuple[Any, ...], list[Run]] = {}
        for run in self.runs:
            groups.setdefault(run[:4], []).append(run)
        rows = []
        for key, runs in groups.items():
            pairs = [(run, start[run.nodes, run.edges, run.graph]) for run in runs]
            pairs = [(run, first) for run, first in pairs if first.cmse]
            row = dict(zip(Run._fields, key, strict=False), graphs=len(runs), pairs=len(pairs))
            for metric in _RESCALED:
                ratios = [getattr(run, metric) / getattr(first, metric) for run, first in pairs]
                row[metric] = fmean(ratios) if ratios else math.nan
                error = stdev(ratios) / math.sqrt(len(ratios)) if len(ratios) > 1 else math.nan
                row[f"{metric}_se"] = error
            rows.append(row | {"max_int_mse": max(run.int_mse for run in runs)})
        return rows

    def save_csv(self, path: FilePath) -> None:
        """Write the summary."""
        rows = self.summary()
        write_whole(path, write_table([list(rows[0]), *(list(row.values()) for row in rows)]))

    def save_figure(self, path: FilePath) -> None:
        """Plot the rescaled metrics, with a standard error either side, as PNG, SVG or PDF."""
        rows = self.summary()
        settings = list(dict.fromkeys((row["nodes"], row["edges"]) for row in rows))
        figure = new_figure(path, 1 + 1.75 * len(settings), 6)
        grid = figure.subplots(
            len(_RESCALED), len(settings), sharex="col", sharey="row", squeeze=False
        )
        for axes_row, (metric, label) in zip(grid, _RESCALED.items(), strict=True):
            axes_row[0].set_ylabel(f"rescaled\n{label}")
            for axes, setting in zip(axes_row, settings, strict=True):
                for kind, (colour, marker) in _STYLES.items():
                    own = [
                        r for r in rows if (r["nodes"], r["edges"], r["kind"]) == (*setting, kind)
                    ]
                    x, y, error = (
                        [r[k] for r in own] for k in ("statements", metric, f"{metric}_se")
                    )
                    axes.errorbar(
                        x, y, error, color=colour, marker=marker, markersize=4, label=kind
                    )
                axes.set_xticks(STATEMENT_COUNTS[setting[0]])
        for top, bottom, (nodes, edges) in zip(grid[0], grid[-1], settings, strict=True):
            top.set_title(f"{nodes} nodes, {edges} edges", fontsize=10)
            bottom.set_xlabel("statements")
        figure.legend(*grid[0][0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
        save_figure(figure, path, 100)


def simulate(
    graphs: int = 500,
    *,
    seed: int = 0,
    nodes: Sequence[int] = (10, 30),
    jobs: int = 1,
    executor: Executor | None = None,
    progress: Callable[[int, int | None], None] | None = None,
) -> Simulation:
    """Repeat the paper's simulation, with this many graphs for each size and edge count.

    >>> simulate(jobs=2).save_csv("simulation.csv")  # doctest: +SKIP
    """
    if not nodes or not EDGE_COUNTS.keys() >= set(nodes):
        raise InvalidInput("the paper's graphs have 10 or 30 nodes")
    numbers = range(whole_number(graphs, "graphs", 1))
    tasks = [
        (seed, n, e, number)
        for n in dict.fromkeys(nodes)
        for e in EDGE_COUNTS[n]
        for number in numbers
    ]
    runs: list[Run] = []
    for done, more in enumerate(in_order(_one_graph, tasks, jobs, executor), 1):
        runs += more
        if progress:
            progress(done, len(tasks))
    return Simulation(tuple(runs))
