"""How near refit comes to the truth and to the optimum, and the level of the local tests."""

from __future__ import annotations

import random
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from graphlib import TopologicalSorter
from statistics import mean
from typing import Any

import knowdag as kd
from benchmarks import inputs
from benchmarks.studies import (
    PUBLIC_STUDIES,
    Study,
    distance,
    plain_bic,
    random_arcs,
    small_problem,
    study,
)
from knowdag import local_tests, refit
from knowdag.crosscheck import brute
from knowdag.crosscheck.fits import shortfall
from knowdag.engine.refit import LINKS

_ROWS = (500, 1000, 2000, 5000)
# Past these sizes, causal-learn's searches would take most of the benchmark's time.
_MOST_NODES_FOR_GES = 20
_MOST_CATEGORICAL_NODES_FOR_PEERS = 8

Results = dict[str, list[tuple[int, bool, float]]]
"""For each method and run: the distance, whether the knowledge holds, and the seconds."""


def _timed(function: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[Any, float]:
    start = time.process_time()
    return function(*arguments, **options), time.process_time() - start


def _random_studies(kind: str, sizes: tuple[int, ...], count: int) -> Iterator[Study]:
    for seed in range(count):
        size, rows = sizes[seed % len(sizes)], _ROWS[seed // len(sizes) % len(_ROWS)]
        yield study(
            size, random_arcs(size, random.Random(seed).choice([2, 3]), seed), rows, kind, seed
        )


def _network_studies() -> Iterator[Study]:
    for name in ("asia", "child", "alarm"):
        dag = kd.read_graph(inputs.SHARED / "networks" / f"{name}.txt")
        order = list(TopologicalSorter({n: list(dag.parents(n)) for n in dag.nodes}).static_order())
        arcs = [(order.index(a), order.index(b)) for a, b in dag.directed]
        for seed, rows in enumerate(_ROWS):
            yield study(len(order), arcs, rows, "categorical", 10 * len(order) + seed)


def _peers(simulated: Study) -> Iterator[tuple[str, Any, float]]:
    """GES and BOSS get refit's penalty; on categories, they use BDeu."""
    from causallearn.graph.GraphNode import GraphNode
    from causallearn.search.ConstraintBased.PC import pc
    from causallearn.search.PermutationBased.BOSS import boss
    from causallearn.search.ScoreBased.GES import ges
    from causallearn.utils.PCUtils.BackgroundKnowledge import BackgroundKnowledge

    data, has_categories = simulated.data, simulated.kind == "categorical"
    options = {"indep_test": "chisq" if has_categories else "fisherz", "show_progress": False}
    tiers = BackgroundKnowledge()
    for tier, group in enumerate(simulated.tiers()[0].groups):
        for node in group:
            tiers.add_node_to_tier(GraphNode(node), tier)
    yield "PC", *_timed(pc, data, **options)
    yield "PC given the tiers", *_timed(pc, data, background_knowledge=tiers, **options)
    random.seed(0)
    if not has_categories:
        if data.shape[1] <= _MOST_NODES_FOR_GES:
            yield "GES", *_timed(ges, data, lambda_value=1)
        yield "BOSS", *_timed(boss, data, parameters={"lambda_value": 1}, verbose=False)
    elif data.shape[1] <= _MOST_CATEGORICAL_NODES_FOR_PEERS:
        yield "GES", *_timed(ges, data, "local_score_BDeu")
        yield "BOSS", *_timed(boss, data, "local_score_BDeu", verbose=False)


def _judged(graph: kd.Graph, knowledge: Any, truth: kd.Graph) -> tuple[int, bool]:
    """A graph is directed by the knowledge where that holds, and else taken as it is."""
    try:
        return distance(kd.restrict(graph, knowledge).mpdag(), truth), True
    except (kd.InvalidGraph, kd.InconsistentKnowledge):
        return distance(graph, truth), False


def _compared(studies: Iterator[Study]) -> tuple[Results, Results]:
    with_tiers: Results = defaultdict(list)
    with_paths: Results = defaultdict(list)
    for seed, simulated in enumerate(studies):
        peers = {n: (kd.as_graph(found, clashes=True), s) for n, found, s in _peers(simulated)}
        kinds = (with_tiers, simulated.tiers()), (with_paths, simulated.ancestral(seed))
        for results, knowledge in kinds:
            truth = kd.restrict(simulated.truth.cpdag(), knowledge).mpdag()
            for name, (graph, seconds) in peers.items():
                if results is with_tiers or "tiers" not in name:
                    results[name].append((*_judged(graph, knowledge, truth), seconds))
            options = {"data": simulated.data, "categorical": simulated.categorical}
            fit, seconds = _timed(refit, peers["PC"][0], knowledge, **options)
            holds = bool(brute.satisfying([frozenset(fit.dag.directed)], knowledge))
            results["`refit`"].append((distance(fit.restricted.mpdag(), truth), holds, seconds))
    return with_tiers, with_paths


def _pooled(settings: Iterable[tuple[Results, Results]], side: int) -> Results:
    """Join the runs of the methods that took part in every one."""
    pooled: Results = defaultdict(list)
    for setting in settings:
        for name, runs in setting[side].items():
            pooled[name] += runs
    return {name: runs for name, runs in pooled.items() if len(runs) == len(pooled["PC"])}


def _cells(runs: list[tuple[int, bool, float]] | None) -> str:
    if not runs:
        return " | | "
    distances, holds, seconds = zip(*runs, strict=True)
    return f"{mean(distances):.2f} | {holds.count(False)} | {mean(seconds):.2f}"


def refit_accuracy() -> Iterator[str]:
    """Refit: distance to the true MPDAG."""
    yield "Mean structural Hamming distance, the runs in which the true knowledge fails, and mean"
    yield "CPU seconds. `refit` starts from PC's graph, and its time leaves out PC's. The other"
    yield "methods are causal-learn's. There are 500 to 5,000 rows.\n"
    yield "| Data | Method | Runs | 3 tiers | Fails | s | 10 ancestral | Fails | s |"
    yield "|---|---|--:|--:|--:|--:|--:|--:|--:|"
    settings = {
        "Linear Gaussian, 10 and 20 nodes": _compared(_random_studies("linear", (10, 20), 24)),
        "Linear Gaussian, 30 and 40 nodes": _compared(_random_studies("linear", (30, 40), 16)),
    }
    if inputs.SHARED.is_dir():
        title = "asia, child and alarm with random tables (GES and BOSS: asia)"
        settings[title] = _compared(_network_studies())
    settings["All of the above"] = _pooled(settings.values(), 0), _pooled(settings.values(), 1)
    curved = _compared(_random_studies("non-linear", (10, 20), 12))
    settings["Non-linear, skewed noise, 10 and 20 nodes"] = curved
    for title, (with_tiers, with_paths) in settings.items():
        for place, (name, runs) in enumerate(with_tiers.items()):
            cells = f"{len(runs)} | {_cells(runs)} | {_cells(with_paths.get(name))}"
            yield f"| {'' if place else title} | {name} | {cells} |"


def refit_at_scale() -> Iterator[str]:
    """Refit: 100 variables and 5,000 rows."""
    yield "From no graph, at mean degree 3: CPU seconds, and the distance to the true MPDAG.\n"
    yield "| Data | 3 tiers, s | Distance | 10 ancestral, s | Distance | `local_tests`, s |"
    yield "|---|--:|--:|--:|--:|--:|"
    for kind in ("linear", "categorical", "mixed"):
        simulated, cells = study(100, random_arcs(100, 3, 0), 5000, kind, 0), [kind]
        options = {"data": simulated.data, "categorical": simulated.categorical}
        for knowledge in (simulated.tiers(), simulated.ancestral(0)):
            fit, seconds = _timed(refit, None, knowledge, **options)
            truth = kd.restrict(simulated.truth.cpdag(), knowledge).mpdag()
            cells += [f"{seconds:.1f}", str(distance(fit.restricted.mpdag(), truth))]
        yield f"| {' | '.join(cells)} | {_timed(local_tests, fit, **options)[1]:.1f} |"


def refit_optimum(problems: int = 60) -> Iterator[str]:
    """Refit: share of brute-force optima."""
    yield "Random graphs, valid or not, and one to four statements of any kind, true or not. The"
    yield "other problems have no solution, and each got a minimal conflict.\n"
    yield f"| Nodes | Problems | {' | '.join(f'`{links}`' for links in LINKS)} |"
    yield "|--:|--:|--:|--:|--:|"
    for size in (3, 4, 5):
        gaps = defaultdict(list)
        for seed in range(problems):
            simulated, graph, knowledge = small_problem(size, seed)
            local = plain_bic(simulated, 1 if simulated.kind == "categorical" else 2)
            options = {"data": simulated.data, "categorical": simulated.categorical}
            for links in LINKS:
                if (gap := shortfall(graph, knowledge, links, local, **options)) is not None:
                    gaps[links].append(gap)
        hits = [
            f"{sum(gap < 1e-3 for gap in gaps[links])} of {len(gaps[links])}" for links in LINKS
        ]
        yield f"| {size} | {problems} | {' | '.join(hits)} |"


def level_of_tests(graphs: int = 200) -> Iterator[str]:
    """Local tests: rejections of true graphs."""
    yield f"At the level 0.05, on {graphs} true CPDAGs of 8 nodes: the share of graphs with any"
    yield "rejection, and in brackets the share of uncorrected p-values below 0.05.\n"
    yield "| Data | 100 rows | 2,000 rows |"
    yield "|---|--:|--:|"
    plain = [(kind, False) for kind in ("linear", "categorical", "mixed", "non-linear")]
    for kind, nonlinear in [*plain, ("non-linear", True)]:
        cells = [kind + ", with `nonlinear`" * nonlinear]
        for rows in (100, 2000):
            runs = (study(8, random_arcs(8, 2.5, seed), rows, kind, seed) for seed in range(graphs))
            found = [
                local_tests(s.truth.cpdag(), s.data, categorical=s.categorical, nonlinear=nonlinear)
                for s in runs
            ]
            single = mean(row.p_value < 0.05 for tests in found for row in tests)
            cells.append(f"{mean(bool(tests.rejected) for tests in found):.3f} ({single:.3f})")
        yield f"| {' | '.join(cells)} |"


def real_studies() -> Iterator[str]:
    """Refit: public data with published knowledge."""
    import pandas
    from causallearn.search.ConstraintBased.PC import pc

    yield "Local tests rejected, after PC. The data are from cmu-phil/example-causal-datasets.\n"
    yield "| Study | `repair_graph`, all statements certain | `refit` |"
    yield "|---|--:|--:|"
    for name in ("auto-mpg", "wine", "Pima", "airfoil") if inputs.SHARED.is_dir() else ():
        data_file, knowledge_file = PUBLIC_STUDIES[name]
        data = pandas.read_csv(
            inputs.SHARED / "studies" / data_file, sep="\t", na_values="*"
        ).dropna()
        found = pc(data.to_numpy(float), node_names=list(data), show_progress=False)
        graph = kd.as_graph(found, clashes=True)
        knowledge = kd.read_knowledge(inputs.SHARED / "studies" / knowledge_file, graph)
        cells = [name]
        for mend in (_repaired, refit):
            try:
                tests = local_tests(mend(graph, knowledge, data).graph, data)
                cells.append(f"{len(tests.rejected)} of {len(tests)}")
            except kd.InconsistentKnowledge:
                cells.append("impossible on PC's links")
        yield f"| {' | '.join(cells)} |"


def _repaired(graph: kd.Graph, knowledge: Any, data: Any) -> kd.GraphRepair:
    return kd.repair_graph(graph, knowledge, certain=True)


SECTIONS = (refit_accuracy, refit_at_scale, refit_optimum, level_of_tests, real_studies)
