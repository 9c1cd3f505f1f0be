"""What the tests of repair share."""

from itertools import combinations

import knowdag as kd
from knowdag import crosscheck
from knowdag.crosscheck.knowledge import KINDS
from knowdag.model import deadline

TIERS_GRAPH = "bp -> age; smoke -> age; pulse -> sex; bmi -> sex; diet -- weight; weight -- sleep"
TIERS_KNOWLEDGE = "tiers: age, sex, diet < bp, weight, pulse < sleep"
CLASHING_COLLIDERS = "Graph Nodes:\na;b;c;d\n\nGraph Edges:\n1. a --> b\n2. b <-> c\n3. d --> c\n"


def tick(monkeypatch, step, per_slice=0):
    """Put in a clock that goes on only when it is read, or the SAT solver ends a slice in vain."""
    from pysat.solvers import Solver

    now = [0.0]
    solve = Solver.solve_limited

    def clock():
        now[0] += step
        return now[0]

    def solve_slowly(*arguments, **options):
        answer = solve(*arguments, **options)
        now[0] += per_slice * (answer is None)
        return answer

    monkeypatch.setattr(deadline, "clock", clock)
    monkeypatch.setattr(Solver, "solve_limited", solve_slowly)
    return clock


def random_case(rng, nodes=5, density=0.6, kinds=KINDS, most=3):
    """Return the arcs of a DAG, and statements that need not be true of it."""
    order = rng.sample(range(nodes), nodes)
    arcs = [pair for pair in combinations(order, 2) if rng.random() < density]
    skeleton = kd.Graph((), arcs, range(nodes))
    return arcs, crosscheck.random_knowledge(skeleton, rng.randint(1, most), rng, kinds=kinds)


def damaged(arcs, nodes, rng, lines=0.3):
    """Turn some arcs, give some a second arrowhead, and leave some open."""
    directed, undirected = [], []
    for a, b in arcs:
        if rng.random() < lines:
            undirected.append((a, b))
        else:
            directed += rng.choices([[(a, b)], [(b, a)], [(a, b), (b, a)]], [6, 3, 1])[0]
    return kd.Graph(directed, undirected, range(nodes))
