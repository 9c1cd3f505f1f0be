"""The shortcuts that only large graphs reach, against plain searches and closed forms."""

import random
from itertools import pairwise

import networkx as nx
import pytest

import knowdag as kd
from knowdag import crosscheck
from knowdag.crosscheck.cases import random_graph


def strip(nodes, rng):
    """A long, thin chordal graph, whose elimination tree is deep."""
    edges, clique = [], [0]
    for node in range(1, nodes):
        clique = clique[-rng.randint(1, 3) :]
        edges += [(other, node) for other in clique]
        clique.append(node)
    return kd.Graph((), edges, rng.sample(range(nodes), nodes))


def graphs():
    rng = random.Random(0)
    for _ in range(8):
        yield rng, strip(120, rng)
        yield rng, random_graph(rng, 80, "chordal")
        yield rng, random_graph(rng, 80, "cpdag")


def test_ancestral_clauses_agree_with_reachability_in_sampled_dags():
    for rng, graph in graphs():
        rc = kd.restrict(graph)
        dags = [kd.to_networkx(dag) for dag in rc.sample(6)]
        for _ in range(60):
            x, y = rng.sample(graph.nodes, 2)
            clauses, critical = rc.add(kd.Ancestor(x, y)).clauses(), rc.critical_set(x, y)
            for dag in dags:
                reaches = nx.has_path(dag, x, y)
                assert reaches == any(dag.has_edge(x, head) for head in critical)
                assert reaches == all(any(dag.has_edge(x, h) for h in c.heads) for c in clauses)


@pytest.mark.parametrize("ranked", [4, 20, 80])
def test_order_is_its_non_ancestral_statements(ranked):
    for rng, graph in graphs():
        order = list(nx.topological_sort(kd.to_networkx(kd.restrict(graph).sample(1)[0])))
        nodes = sorted(rng.sample(order, ranked), key=order.index)
        pairs = [kd.NotAncestor(b, a) for i, a in enumerate(nodes) for b in nodes[i + 1 :]]
        assert kd.restrict(graph, kd.Order(nodes)).is_equivalent(pairs)


def test_a_long_path_needs_no_recursion():
    size = 5_000
    rc = kd.restrict(kd.Graph((), pairwise(range(size))), kd.Ancestor(9, size - 1))
    assert rc.mpdag().directed == set(pairwise(range(9, size)))
    assert rc.count() == len(set(rc.dags())) == 10
    assert rc.adjustment_set(9, size - 1) == set()
    assert len(rc.add(kd.Ancestor(size - 1, 0)).conflict().statements) == 2


def test_a_large_star():
    star = kd.Graph((), [(0, leaf) for leaf in range(1, 1001)])
    rc = kd.restrict(star, [kd.Direct(0, leaf) for leaf in range(1, 101)])
    assert rc.count() == 901
    assert set(rc.parent_sets(0)) == {frozenset(), *(frozenset([n]) for n in range(101, 1001))}


def test_ancestors_across_thousands_of_components():
    # Each node of the chain has a parent of its own, so every edge is compelled.
    size = 5_000
    arcs = [*pairwise(range(size)), *((-node, node) for node in range(1, size))]
    rc = kd.restrict(kd.Graph(arcs, [("top", 0)]))
    assert rc.entails([kd.Ancestor(0, size - 1), kd.NotAncestor(size - 1, 1)])
    assert rc.add(kd.Ancestor("top", size - 1)).entails(kd.Direct("top", 0))


def test_direct_knowledge_against_the_sat_oracle():
    for rng, graph in graphs():
        arcs = rng.sample(list(kd.restrict(graph).sample(1)[0].directed), rng.randint(1, 30))
        knowledge = [kd.Direct(*arc) for arc in arcs]
        oracle = kd.restrict(graph, knowledge, backend="sat")
        assert kd.restrict(graph, knowledge).mpdag() == oracle.mpdag()


def test_many_statements_against_the_sat_oracle():
    graph = crosscheck.random_chordal(60, 2.5, seed=4)
    hidden = kd.restrict(graph).sample(1)[0]
    knowledge = crosscheck.random_knowledge(graph, 120, kinds=["clause"], true_in=hidden)
    fast, oracle = (kd.restrict(graph, knowledge, backend=name) for name in ("auto", "sat"))
    assert fast.mpdag() == oracle.mpdag()
    assert fast.redundant() == oracle.redundant()
    assert oracle.is_equivalent(fast.minimal())
