import json
import os
import random
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

import pytest

import knowdag as kd
from knowdag.crosscheck import brute, random_knowledge
from knowdag.crosscheck.cases import FAMILIES, random_graph

ROOT = Path(__file__).parent.parent
SACHS = ROOT / "examples" / "sachs.txt"
SACHS_KNOWLEDGE = ROOT / "examples" / "sachs_knowledge.txt"
BACKENDS = ("auto", "polytime", "sat", "asp")
KITE = "X -- A; X -- B; A -- B; A -- Y; B -- Y"
slow = pytest.mark.skipif(
    "KNOWDAG_SLOW" not in os.environ, reason="slow; set KNOWDAG_SLOW, as CI does"
)
ODD_NAMES = (
    "blood pressure",
    'the "dose"',
    "it's",
    "café",
    "血压",
    "<b>",
    "a&amp;b",
    "=1+1",
    "-3",
    "@home",
    "a,b;c",
    "back\\slash",
    "#1",
    "not",
    "Node",
    "x). :- edge(1,2",
    "100%",
    "$\\x$",
    "A -> B",
)


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def restricted(graph, knowledge="", **options):
    return kd.restrict(kd.parse_graph(graph), knowledge, **options)


def complete(size):
    return kd.Graph((), combinations(range(size), 2))


def tangled_clique(size=60, clauses=200):
    """Clauses that all hold in the order 0, 1, ..., and tie the whole clique together."""
    rng = random.Random(0)
    knowledge = []
    for _ in range(clauses):
        first, tail, last = sorted(rng.sample(range(size), 3))
        knowledge.append(kd.Clause(tail, [first, last]))
    return complete(size), knowledge


def pigeonhole(holes):
    """Inconsistent knowledge that takes a solver exponential time to refute."""
    pigeons = range(holes + 1)
    sits = {(p, h): kd.Direct(f"p{p}_{h}", f"h{p}_{h}") for p in pigeons for h in range(holes)}
    knowledge = [kd.Or(*(sits[p, h] for h in range(holes))) for p in pigeons]
    knowledge += [
        ~(sits[p, h] & sits[q, h]) for h in range(holes) for p, q in combinations(pigeons, 2)
    ]
    return kd.Graph((), [(edge.tail, edge.head) for edge in sits.values()]), knowledge


def small_classes(how_many, seed, nodes=(3, 6)):
    """Yield a generator, a class that is not empty, and its DAGs by brute force."""
    rng = random.Random(seed)
    for _ in range(how_many):
        graph = random_graph(rng, rng.randint(*nodes), rng.choice(FAMILIES))
        every = brute.extensions(graph)
        hidden = kd.Graph(rng.choice(every), (), graph.nodes)
        knowledge = random_knowledge(graph, rng.randint(0, 3), rng, true_in=hidden)
        yield rng, kd.restrict(graph, knowledge), brute.satisfying(every, knowledge)
