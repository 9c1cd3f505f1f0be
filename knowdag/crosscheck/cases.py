"""One test case, and the seeded streams of them that a campaign runs."""

from __future__ import annotations

import random
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import permutations
from typing import Any

from knowdag.crosscheck import generators
from knowdag.crosscheck.knowledge import KINDS, PAIR_KINDS, random_knowledge
from knowdag.crosscheck.steps import Step, random_steps
from knowdag.engine.restricted import restrict
from knowdag.model.graph import Graph
from knowdag.model.names import Node, listing
from knowdag.model.pag import numbered_any
from knowdag.model.statements import Statement

FAMILIES = ("chordal", "cpdag", "pdag")
_LARGEST_SMALL_GRAPH = 12


@dataclass(frozen=True)
class Case:
    """A ``Graph`` or ``Pag`` and knowledge, with the arguments of the queries that take any."""

    graph: Any
    knowledge: tuple[Statement, ...] = ()
    question: Statement | None = None
    treatments: tuple[Node, ...] = ()
    outcomes: tuple[Node, ...] = ()
    covariates: tuple[Node, ...] = ()
    steps: tuple[Step, ...] = ()

    @property
    def other(self) -> tuple[Statement, ...]:
        """Knowledge to compare with: the question in place of the first statement."""
        return self.knowledge if self.question is None else (*self.knowledge[1:], self.question)

    @property
    def hidden(self) -> tuple[Node, ...]:
        """The covariates are also dealt out as limits on an adjustment set: these are hidden."""
        return self.covariates[::3]

    @property
    def include(self) -> tuple[Node, ...]:
        """The covariates that a set must hold."""
        return self.covariates[2::3]

    @property
    def exclude(self) -> tuple[Node, ...]:
        """The covariates that a set must avoid."""
        return self.covariates[1::3]

    def __str__(self) -> str:
        fields = {
            "graph": "; ".join(numbered_any(self.graph).items()),
            "knowledge": "; ".join(map(str, self.knowledge)) or "(none)",
            "question": "" if self.question is None else str(self.question),
            "treatments": listing(self.treatments),
            "outcomes": listing(self.outcomes),
            "covariates": listing(self.covariates),
            "steps": "; ".join(map(str, self.steps)),
        }
        return "\n".join(f"{name + ':':12}{text}" for name, text in fields.items() if text)


def asked(case: Case) -> list[Statement]:
    """Return a case's question, if it has one."""
    return [] if case.question is None else [case.question]


def random_graph(rng: random.Random, nodes: int, family: str) -> Graph:
    """Draw a graph of one family. Some have v-structures, several components or lone nodes."""
    pairs = nodes * (nodes - 1) // 2
    if family == "pdag":
        graph = random_graph(rng, nodes, rng.choice(("chordal", "cpdag")))
        return generators.random_pdag(restrict(graph).sample(1, rng.getrandbits(32))[0], rng)
    if family == "cpdag" and rng.random() < 0.5:
        most = min(pairs, (5 if nodes <= _LARGEST_SMALL_GRAPH else 3) * nodes // 2)
        return generators.random_cpdag(nodes, rng.randint(most // 3, most), rng)
    if nodes <= _LARGEST_SMALL_GRAPH:
        most = min(pairs, 5 * nodes // 2)
        graph = generators.paper_chordal(
            nodes, max(rng.randint(nodes - 1, most) for _ in range(2)), rng
        )
    else:
        graph = generators.random_chordal(nodes, rng.uniform(1.2, 3.5), rng)
    if family == "chordal":
        return graph
    # Thinning a DAG with no v-structure makes a few, and leaves large chain components.
    dag = restrict(graph).sample(1, rng.getrandbits(32))[0]
    return Graph([arc for arc in dag.directed if rng.random() < 0.85], (), dag.nodes).cpdag()


def case_for(graph: Graph, rng: random.Random, kinds: Sequence[str] = KINDS) -> Case:
    """Draw knowledge that is true of one DAG, in a third of the cases with some that is not."""
    size = len(graph.nodes)
    clausal = [kind for kind in kinds if kind != "boolean"]
    chosen = clausal if clausal and rng.random() < 0.7 else list(kinds)
    if rng.random() < 0.4:
        chosen = [kind for kind in chosen if kind in ("clause", "ancestral", "boolean")] or chosen
    count = rng.randint(1, 5 if size <= _LARGEST_SMALL_GRAPH else min(25, size // 3))
    hidden = restrict(graph).sample(1, rng.getrandbits(32))[0]
    false = rng.randint(1, 3) if rng.random() < 0.35 else 0
    knowledge = random_knowledge(graph, count, rng, kinds=chosen, true_in=hidden, false=false)
    if rng.random() < 0.3:
        knowledge = tuple(s.weighted(rng.choice((0.3, 1, 2, 2.5, float("inf")))) for s in knowledge)
    return _with_arguments(graph, knowledge, rng, kinds)


def _with_arguments(
    graph: Graph, knowledge: tuple[Statement, ...], rng: random.Random, kinds: Sequence[str]
) -> Case:
    question = next(iter(random_knowledge(graph, 1, rng, kinds=kinds)), None)
    nodes = rng.sample(graph.nodes, min(len(graph.nodes), 7))
    if len(nodes) < 2:
        return Case(graph, knowledge, question)
    xs = rng.choice((1, 1, 2)) if len(nodes) > 3 else 1
    ys = xs + (rng.choice((1, 1, 1, 2)) if len(nodes) > 3 else 1)
    zs = rng.randint(ys, len(nodes))
    return Case(
        graph, knowledge, question, tuple(nodes[:xs]), tuple(nodes[xs:ys]), tuple(nodes[ys:zs])
    )


@dataclass(frozen=True)
class Stream:
    """A numbered sequence of cases. A case depends on its number alone, not on who draws it.

    With ``step_queries``, each case gets a sequence of calls that asks some of those.
    """

    seed: int
    nodes: tuple[int, int]
    kinds: tuple[str, ...]
    families: tuple[str, ...]
    graphs: tuple[Any, ...]
    exhaustive: int | None
    step_queries: tuple[str, ...] = ()

    def length(self) -> int | None:
        """Return the number of cases, or None if there is no end."""
        return len(_single_statements(self.exhaustive, self.kinds)) if self.exhaustive else None

    def case(self, number: int) -> Case:
        """Return the case with this number."""
        rng = random.Random(f"{self.seed}:{number}")
        case = self._drawn(number, rng)
        if not self.step_queries:
            return case
        rc = restrict(case.graph, case.knowledge)
        dag = rc.witness() if rc.is_consistent() else case.graph.extension()
        return replace(
            case, steps=random_steps(dag, case.graph, rng, self.kinds, self.step_queries)
        )

    def _drawn(self, number: int, rng: random.Random) -> Case:
        if self.exhaustive:
            graph, knowledge = _single_statements(self.exhaustive, self.kinds)[number]
            return _with_arguments(graph, knowledge, rng, self.kinds)
        if self.graphs:
            return case_for(self.graphs[number % len(self.graphs)], rng, self.kinds)
        nodes = rng.randint(*self.nodes)
        return case_for(random_graph(rng, nodes, rng.choice(self.families)), rng, self.kinds)


@cache
def _single_statements(
    most: int, kinds: tuple[str, ...]
) -> list[tuple[Graph, tuple[Statement, ...]]]:
    """Every small CPDAG with no knowledge, and with each pairwise statement."""
    makers = [make for kind, make in PAIR_KINDS.items() if kind in kinds]
    return [
        (graph, knowledge)
        for nodes in range(1, most + 1)
        for graph in generators.all_cpdags(nodes)
        for knowledge in [
            (),
            *((make(*p),) for p in permutations(graph.nodes, 2) for make in makers),
        ]
    ]
