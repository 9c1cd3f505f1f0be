"""The chordality search, against networkx, where a few of a large clique carry many nodes."""

import pickle
import random
from itertools import combinations

import networkx as nx
import pytest

import knowdag as kd
from knowdag.model.graph import numbered


@pytest.mark.parametrize("seed", range(12))
def test_small_cliques_on_a_large_one(seed):
    rng = random.Random(seed)
    edges = [*combinations(range(110), 2), *((100 + n, 110) for n in range(10))]
    for node in range(111, 140):
        edges += [(other, node) for other in rng.sample(range(110), rng.randint(2, 3))]
    if seed % 2:
        edges += [(110, 140), (rng.randrange(100), 140)]
    graph = kd.Graph((), rng.sample(edges, len(edges)), rng.sample(range(140), 140))
    assert graph.is_cpdag() == (seed % 2 == 0)
    skeleton = nx.Graph(edges)
    if seed % 2:
        with pytest.raises(kd.InvalidGraph) as error:
            graph.cpdag()
        ring = skeleton.subgraph(error.value.cycle)
        assert len(ring) > 3 and nx.is_isomorphic(ring, nx.cycle_graph(len(ring)))
    else:
        essential = numbered(graph).essential
        place = {node: place for place, node in enumerate(essential.order)}
        for node, row in enumerate(essential.earlier):
            before = [other for other in essential.siblings[node] if place[other] < place[node]]
            assert row == sorted(before, key=place.get)


def test_repeated_edges_keep_their_first_place():
    graph = kd.Graph([(3, 4), (5, 4), (3, 4)], [(1, 0), (1, 2), (0, 1)], range(6))
    assert (list(graph.directed), list(graph.undirected)) == ([(3, 4), (5, 4)], [(0, 1), (1, 2)])


def test_a_pickled_pairwise_holds_no_solver():
    rc = kd.restrict(kd.parse_graph("X -- A; X -- B; A -- B; A -- Y; B -- Y"), "X ~> Y")
    saved = pickle.dumps(rc.pairwise())
    assert b"polytime" not in saved
    assert kd.Ancestor("X", "Y") in pickle.loads(saved).minimal
