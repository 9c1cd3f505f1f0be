"""Studies: the files of public ones, and simulated ones with a true DAG and true knowledge."""

from __future__ import annotations

import math
import random
from collections import Counter
from collections.abc import Callable
from itertools import combinations, permutations
from typing import Any, NamedTuple

import numpy as np

import knowdag as kd
from knowdag.crosscheck.knowledge import KINDS, random_knowledge

PUBLIC_STUDIES = {
    "abalone": ("abalone.mixed.maximum.3.txt", "abalone.knowledge.txt"),
    "airfoil": ("airfoil-self-noise.continuous.txt", "airfoil-self-noise.knowledge.txt"),
    "auto-mpg": ("auto-mpg.data.mixed.max.3.categories.txt", "auto-mpg.knowledge.txt"),
    "Pima": ("pima-diabetes.mixed.maximum.2.txt", "pima-diabetes.knowledge.txt"),
    "wine": ("winequality-red.continuous.txt", "wine.quality.knowledge.txt"),
}
"""Each one's data and knowledge."""
ABALONE_NAMES = "Sex,Len,Diam,Hei,WhW,ShkW,VisW,ShlW,Rings"
"""What abalone's knowledge calls the columns of its data."""
_CURVES = (np.tanh, np.sin, lambda x: np.abs(x) - 0.8, lambda x: x)


class Study(NamedTuple):
    """The nodes of ``truth`` are X1, X2, ..., in the order of the columns and in no causal one."""

    truth: kd.Graph
    order: list[int]
    data: Any
    kind: str

    @property
    def categorical(self) -> list[str]:
        """The columns that hold categories."""
        whole = (self.data == np.rint(self.data)).all(axis=0)
        return [node for node, is_whole in zip(self.truth.nodes, whole, strict=True) if is_whole]

    def tiers(self) -> list[kd.Statement]:
        """Three true tiers over all nodes."""
        thirds = np.array_split(self.order, 3)
        return [kd.Tiers(*([self.truth.nodes[n] for n in third] for third in thirds))]

    def ancestral(self, seed: int, count: int = 10) -> list[kd.Statement]:
        """True statements: half of them of paths, and half of their absence."""
        below: dict[str, set[str]] = {}
        for node in (self.truth.nodes[number] for number in reversed(self.order)):
            below[node] = {n for child in self.truth.children(node) for n in (child, *below[child])}
        rng, pairs = random.Random(seed), list(permutations(self.truth.nodes, 2))
        rng.shuffle(pairs)
        paths = [kd.Ancestor(a, b) for a, b in pairs if b in below[a]][: count // 2]
        return [*paths, *(kd.NotAncestor(a, b) for a, b in pairs if b not in below[a])][:count]


def random_arcs(size: int, degree: float, seed: int) -> list[tuple[int, int]]:
    """Arcs from smaller nodes to larger."""
    pairs = list(combinations(range(size), 2))
    return random.Random(seed).sample(pairs, min(len(pairs), round(size * degree / 2)))


def study(size: int, arcs: list[tuple[int, int]], rows: int, kind: str, seed: int) -> Study:
    """Simulate "linear" Gaussian, "non-linear" non-Gaussian, "categorical" or "mixed" data."""
    rng = np.random.default_rng(seed)
    values, levels = np.zeros((size, rows)), [0] * size
    for node in range(size):
        parents = [a for a, b in arcs if b == node]
        if kind == "categorical" or (kind == "mixed" and rng.random() < 0.5):
            levels[node] = int(rng.integers(2, 4))
        if kind == "categorical":
            cell = np.zeros(rows, int)
            for parent in parents:
                cell = cell * levels[parent] + values[parent].astype(int)
            chances = rng.dirichlet([0.5] * levels[node], cell.max() + 1) + 0.05
            values[node] = (np.log(chances[cell]) + rng.gumbel(size=(rows, levels[node]))).argmax(1)
            continue
        signal = np.zeros((levels[node] or 1, rows))
        for row in signal:
            for parent in parents:
                weights = rng.uniform(0.3, 1, 3) * rng.choice([-1, 1], 3)
                cause = values[parent]
                if kind == "non-linear":
                    row += 2 * weights[0] * _CURVES[rng.integers(4)](cause / cause.std())
                else:
                    row += weights[cause.astype(int)] if levels[parent] else weights[0] * cause
        if levels[node]:
            values[node] = (signal + rng.gumbel(size=signal.shape)).argmax(0)
        else:
            skewed = kind == "non-linear"
            values[node] = signal[0] + (rng.exponential if skewed else rng.normal)(size=rows)
    order = rng.permutation(size).tolist()
    names = [f"X{number + 1}" for number in range(size)]
    truth = kd.Graph([(names[order[a]], names[order[b]]) for a, b in arcs], nodes=names)
    return Study(truth, order, values[np.argsort(order)].T, kind)


def distance(one: kd.Graph, other: kd.Graph) -> int:
    """The structural Hamming distance: the pairs of nodes on which two graphs differ."""

    def marks(graph: kd.Graph) -> set[tuple[Any, Any]]:
        return {*graph.directed, *graph.undirected, *((b, a) for a, b in graph.undirected)}

    return len({frozenset(pair) for pair in marks(one) ^ marks(other)})


def plain_bic(simulated: Study, penalty: float) -> Callable[[str, frozenset[str]], float]:
    """BIC from its definition, by least squares or by counting, with none of knowdag's code."""
    columns = dict(zip(simulated.truth.nodes, simulated.data.T, strict=True))
    rows = len(simulated.data)

    def local(node: str, parents: frozenset[str]) -> float:
        own, given = columns[node], [columns[parent] for parent in parents]
        if simulated.kind == "categorical":
            joint = Counter(zip(own, *given, strict=True))
            margin = Counter(cell[1:] for cell in joint.elements())
            fit = sum(n * math.log(n / margin[cell[1:]]) for cell, n in joint.items())
            parameters = (len(set(own)) - 1) * math.prod(len(set(column)) for column in given)
        else:
            design = np.column_stack([np.ones(rows), *given])
            variance = np.var(own - design @ np.linalg.lstsq(design, own, rcond=None)[0])
            fit, parameters = -rows / 2 * (math.log(2 * math.pi * variance) + 1), len(given) + 2
        return float(fit - penalty * parameters * math.log(rows) / 2)

    return local


def small_problem(size: int, seed: int) -> tuple[Study, kd.Graph, tuple[kd.Statement, ...]]:
    """A study, a random graph that may be invalid, and statements of any kind, true or not."""
    rng = random.Random(seed)
    kind = rng.choice(["linear", "linear", "categorical"])
    simulated = study(size, random_arcs(size, rng.uniform(1, 3), seed), 300, kind, seed)
    nodes, arrows, lines = simulated.truth.nodes, [], []
    for a, b in combinations(nodes, 2):
        mark = rng.choice(["->", "<-", "--", "--", "<->", "", "", ""])
        arrows += [(a, b)] * mark.endswith(">") + [(b, a)] * mark.startswith("<")
        lines += [(a, b)] * (mark == "--")
    everything = kd.Graph((), combinations(nodes, 2))
    knowledge = random_knowledge(everything, rng.randint(1, 4), rng, kinds=KINDS)
    return simulated, kd.Graph(arrows, lines, nodes), knowledge
