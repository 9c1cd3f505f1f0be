import math
from itertools import product

import networkx as nx
import numpy as np
import pytest

import knowdag as kd
from knowdag.crosscheck import brute
from knowdag.crosscheck.linear import LinearModel
from tests.effects.models import BinaryNetwork, treatments_and_outcomes
from tests.helpers import KITE, restricted, small_classes


def test_the_formula_is_the_interventional_distribution():
    formulas = 0
    for seed, (rng, rc, dags) in enumerate(small_classes(400, seed=3)):
        xs, ys = treatments_and_outcomes(rng, rc.graph.nodes)
        network = BinaryNetwork(rc.graph.nodes, dags[0], seed)
        truths = [network.intervened(dag, xs, ys) for dag in dags]
        found = rc.identify(xs, ys)
        assert bool(found) == all(np.allclose(t, truths[0], 0, 1e-12) for t in truths)
        if found:
            formulas += 1
            factors = math.prod(network.conditional(*factor) for factor in found.factors)
            assert np.allclose(network.summed(factors, found.summed), truths[0], 0, 1e-12)
        else:
            path = found.path
            assert path[0] in xs and path[-1] in ys and path[:2] in rc.mpdag().undirected
            assert any(set(nx.utils.pairwise(path)) <= dag for dag in dags)
    assert 100 < formulas < 300


def test_forbidden_and_canonical_sets_follow_their_definitions():
    checked = 0
    for rng, rc, dags in small_classes(500, seed=4):
        xs, ys = treatments_and_outcomes(rng, rc.graph.nodes)
        if not rc.is_identifiable(xs, ys):
            continue
        # Both sets are defined on the MPDAG, whose DAGs can be more than those of the class.
        forbidden, ancestors = set(), set()
        for dag in brute.extensions(brute.common_graph(rc.graph, dags)):
            proper = [(a, b) for a, b in dag if b not in xs]
            below = set().union(*(brute.descendants(proper, x) for x in xs))
            for node in below:
                if {node, *brute.descendants(proper, node)} & set(ys):
                    forbidden |= {node, *brute.descendants(dag, node)}
            ancestors |= {n for n in rc.graph.nodes if brute.descendants(dag, n) & {*xs, *ys}}
        assert rc.forbidden_set(xs, ys) == forbidden
        if (canonical := rc.adjustment_set(xs, ys, "canonical")) is not None:
            checked += 1
            assert canonical == ancestors - forbidden - {*xs, *ys}
    assert checked > 50


def test_newly_identifiable_effects():
    total = 0
    for _, rc, dags in small_classes(40, seed=5):
        every = brute.extensions(rc.graph)
        model, inside = LinearModel(rc.graph.nodes, every), [dag in dags for dag in every]
        expected = set()
        for x, y in product(rc.graph.nodes, repeat=2):
            effects = model.effects([x], [y])
            if np.ptp(effects[inside]) < 1e-9 < np.ptp(effects):
                expected.add((x, y))
        assert set(rc.newly_identifiable()) == expected
        total += len(expected)
    assert total > 20


def test_the_formula_as_text_and_latex():
    found = restricted("Z_1 -> X -> Y; Z_1 -> Y").identify("X", "Y")
    assert str(found) == "P(Y | do(X)) = sum_{Z_1} P(Y | Z_1, X) P(Z_1)"
    assert found.latex().startswith(r"P(\text{Y} \mid \mathrm{do}(\text{X})) = \sum_{\text{Z\_1}}")


@pytest.mark.parametrize(
    ("graph", "z", "condition", "nodes"),
    [
        (KITE, ["A"], 1, None),
        ("X -> M -> Y; M -> D", ["D"], 2, ("D",)),
        ("X <- Z -> Y; X -> Y", [], 3, ("X", "Z", "Y")),
        ("X -> C <- W -> Y; X -> Y", ["C"], 3, ("X", "C", "W", "Y")),
    ],
)
def test_why_a_set_fails(graph, z, condition, nodes):
    failure = restricted(graph).adjustment_failure("X", "Y", z)
    assert failure.condition == condition
    assert nodes in (None, failure.nodes)


def test_the_effect_on_a_parent_is_zero_with_no_adjustment_set():
    rc = restricted("Y -> X")
    assert rc.is_identifiable("X", "Y")
    assert rc.adjustment_set("X", "Y") is None
    assert "the effect is zero" in str(rc.adjustment_failure("X", "Y"))


@pytest.mark.parametrize(("x", "y"), [("X", "X"), ([], "Y"), (["X", "X"], "Y")])
def test_bad_arguments(x, y):
    with pytest.raises(kd.InvalidInput, match=r"twice|at least one"):
        restricted(KITE).is_identifiable(x, y)
