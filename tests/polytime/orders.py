"""Everything that rests on the order of the nodes, on seeded inputs that owe nothing to knowdag.

``python orders.py CASES`` prints a digest of each answer, so two versions can be compared.
"""

import hashlib
import random
import sys
from itertools import combinations, islice

import knowdag as kd


def hidden_dag(rng, size):
    """Mostly a chordal graph with no v-structure, so that many edges stay open."""
    parents, colliding = {0: []}, rng.choice([0, 0, 0.1, 0.5])
    for node in range(1, size):
        anchor = rng.choice([0, node - 1, rng.randrange(node), rng.randrange(node)])
        kept = rng.choice([0.3, 0.7, 1])
        parents[node] = [anchor, *(p for p in parents[anchor] if rng.random() < kept)][:6]
        if rng.random() < colliding:
            parents[node] = rng.sample(range(node), min(node, rng.randrange(3)))
    arcs = [(parent, node) for node, row in parents.items() for parent in row]
    rng.shuffle(arcs)
    return arcs, parents


def statement(rng, arcs, parents):
    """A statement that holds in the hidden DAG."""
    a, b = rng.choice(arcs)
    top = rng.choice(parents[a] or [a])
    return rng.choice(
        [
            kd.Direct(a, b),
            kd.Clause(a, [b, *(p for p in parents[b] if p != a)][:3]),
            kd.Clause(a, [b, *parents[a]][:2]),
            kd.Ancestor(top, b),
            kd.NotAncestor(b, top),
            kd.NotDirect(b, a),
            rng.choice([kd.Tiers, kd.Order])([top], [b]),
        ]
    )


def case(seed):
    """A CPDAG, or a graph with more or fewer arcs, and knowledge that a hidden DAG satisfies."""
    rng = random.Random(seed)
    size = rng.choice([6, 12, 25, 60])
    arcs, parents = hidden_dag(rng, size)
    pairs = ((a, b, c) for c, row in parents.items() for a, b in combinations(row, 2))
    apart = [(a, b, c) for a, b, c in pairs if a not in parents[b] and b not in parents[a]]
    fixed = {(parent, c) for a, b, c in apart for parent in (a, b)}
    fixed.update(rng.sample(arcs, min(len(arcs), rng.choice([0, 0, 2]))))
    lines = [arc[:: rng.choice([1, -1])] for arc in arcs if arc not in fixed]
    graph = kd.Graph([arc for arc in arcs if arc in fixed], lines, rng.sample(range(size), size))
    if rng.random() < 0.5:
        graph = graph.cpdag()
    knowledge = [statement(rng, arcs, parents) for _ in range(rng.choice([0, 2, 8, 150]))]
    if rng.random() < 0.5:  # Wide clauses alone leave more open.
        knowledge = [s for s in knowledge if isinstance(s, kd.Clause) and len(s.heads) > 1]
    return graph, knowledge


def tangled(seed):
    """A clique that is too hard to count, so that ``dags`` lists it by peeling."""
    rng = random.Random(seed)
    pairs = list(combinations(range(44), 2))
    others = [rng.sample(range(44), 3) for _ in range(80)]
    graph = kd.Graph((), [*rng.sample(pairs, len(pairs)), (3, 44), (44, 45), (7, 44)])
    return graph, [kd.Clause(min(nodes), set(nodes) - {min(nodes)}) for nodes in others]


def listing(rc, most):
    return [list(dag.directed) for dag in islice(rc.dags(), most)]


def answers(rc):
    count = rc.count()
    graphs = [rc.graph.cpdag(), rc.graph.extension(), rc.mpdag(), rc.witness()]
    graphs += [rc.dag_at(count * step // 7) for step in range(7)] + rc.sample(3, seed=5)
    edges = [(list(graph.directed), list(graph.undirected)) for graph in graphs]
    return count, edges, listing(rc, 12), rc.clauses(), rc.residual(), rc.minimal()


def digest(value):
    return hashlib.sha256(repr(value).encode()).hexdigest()[:12]


if __name__ == "__main__":
    for seed in range(int(sys.argv[1])):
        print(seed, digest(answers(kd.restrict(*case(seed)))))
    print("first 40", digest([answers(kd.restrict(*case(seed))) for seed in range(40)]))
    print("tangled", digest(listing(kd.restrict(*tangled(0)), 300)))
