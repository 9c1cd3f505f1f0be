import csv
import math
import random
from collections import Counter
from fractions import Fraction
from itertools import islice, pairwise

import numpy as np
import pytest

import knowdag as kd
from knowdag import crosscheck
from knowdag.crosscheck import brute
from tests.helpers import KITE, SACHS, SACHS_KNOWLEDGE, complete, restricted, tangled_clique


def test_counts_equal_those_of_cliquepicking(shared):
    with open(shared / "chordal" / "COUNTS.tsv") as stream:
        rows = list(csv.DictReader(stream, delimiter="\t"))
    assert len(rows) == 5
    for row in rows:
        graph = kd.read_graph(shared / "chordal" / row["file"])
        assert kd.restrict(graph).count() == int(row["dags"])


def test_four_tiers_of_ten():
    tiers = kd.Tiers(*(range(start, start + 10) for start in range(0, 40, 10)))
    assert kd.restrict(complete(40), tiers).count() == math.factorial(10) ** 4


def test_a_statement_and_its_negation_split_a_large_class():
    graph = crosscheck.random_chordal(200, 3, seed=1)
    hidden = kd.restrict(graph).sample(1)[0]
    # Few clauses are counted directly and many after decomposing, so try both.
    for how_many in (5, 150):
        rc = kd.restrict(graph, crosscheck.random_knowledge(graph, how_many, true_in=hidden))
        for statement in crosscheck.random_knowledge(rc.mpdag(), 10, seed=2):
            assert rc.share(statement) + rc.share(~statement) == 1


def test_a_hard_clique_stops_counting_but_not_listing():
    graph, knowledge = tangled_clique()
    rc = kd.restrict(graph, knowledge, budget=200_000)
    for query in (rc.count, lambda: rc.sample(1), lambda: rc.dag_at(0), rc.dag_batches):
        with pytest.raises(kd.LimitExceeded, match=r"200,000 steps.*clique 0, 1, 2"):
            query()
    dags = set(islice(rc.dags(), 100))
    assert len(dags) == 100
    assert all(crosscheck.is_member(dag, graph, knowledge) for dag in dags)


def test_the_budget_can_be_raised():
    graph, knowledge = tangled_clique(7, 8)
    rc = kd.restrict(graph, knowledge, budget=5)
    with pytest.raises(kd.LimitExceeded, match="budget"):
        rc.count()
    assert rc.count(budget=10**6) == len(crosscheck.brute_force_dags(graph, knowledge))


def test_counting_respects_the_timeout():
    with pytest.raises(kd.LimitExceeded, match="timeout"):
        kd.restrict(*tangled_clique(), timeout=0.05, budget=10**12).count()


@pytest.mark.parametrize("statements", [0, 3])
def test_batches_of_a_class_too_large_for_one_table(statements):
    graph = crosscheck.random_chordal(21, 2.0, seed=1)
    hidden = kd.restrict(graph).witness()
    knowledge = crosscheck.random_knowledge(graph, statements, kinds=["clause"], true_in=hidden)
    rc = kd.restrict(graph, knowledge)
    whole = np.concatenate(list(rc.dag_batches(4099)))
    oracle = kd.restrict(graph, knowledge, backend="asp")
    assert len({row.tobytes() for row in whole}) == len(whole) == oracle.count()
    rng = random.Random(0)
    cuts = [0, *sorted(rng.sample(range(len(whole)), 9)), len(whole)]
    shards = [batch for cut in pairwise(cuts) for batch in rc.dag_batches(1000, *cut)]
    assert np.array_equal(np.concatenate(shards), whole)
    listed = list(rc.dags())
    for index in rng.sample(range(len(whole)), 200):
        dag = rc.dag_at(index)
        assert dag == listed[index]
        assert crosscheck.is_member(dag, graph, knowledge)
        assert whole[index].tolist() == [edge in dag.directed for edge in rc.edges]


def test_a_shard_deep_inside_a_huge_class():
    graph = crosscheck.random_chordal(150, 4, seed=3)
    rc = kd.restrict(graph)
    start = rc.count() // 3
    [batch] = rc.dag_batches(100_000, start, start + 50_000)
    assert len({row.tobytes() for row in batch}) == 50_000
    for offset in (0, 1, 20_011, 49_999):
        dag = rc.dag_at(start + offset)
        assert crosscheck.is_member(dag, graph)
        assert batch[offset].tolist() == [edge in dag.directed for edge in rc.edges]


@pytest.mark.parametrize(
    "rc",
    [
        restricted(KITE, "X ~> Y"),
        kd.restrict(kd.read_graph(SACHS), kd.read_knowledge(SACHS_KNOWLEDGE)),
        kd.restrict(*tangled_clique(5, 3)),
    ],
)
def test_samples_are_uniform(rc):
    assert rc.residual()
    dags = brute.satisfying(brute.extensions(rc.graph), rc.knowledge)
    seen = Counter(dag.directed for dag in rc.sample(200 * len(dags), seed=1))
    assert set(seen) == set(dags)
    statistic = sum((times - 200) ** 2 / 200 for times in seen.values())
    # The 99.9% point of chi-squared, by Wilson and Hilferty's approximation.
    degrees = len(dags) - 1
    assert statistic < degrees * (1 - 2 / (9 * degrees) + 3.09 * (2 / (9 * degrees)) ** 0.5) ** 3


def test_a_seed_fixes_the_sample():
    rc = kd.restrict(complete(8))
    assert rc.sample(5, seed=1) == kd.restrict(complete(8)).sample(5, seed=1) != rc.sample(5, 2)


def test_share_is_exact():
    assert restricted(KITE).share("X ~> Y") == Fraction(4, 10)


def test_a_class_with_no_open_edge():
    rc = restricted("A -> B <- C")
    assert [batch.shape for batch in rc.dag_batches()] == [(1, 0)]
    assert list(rc.dags()) == rc.sample(1) == [rc.graph]


def test_bad_arguments():
    rc = restricted(KITE)
    assert rc.dag_at(-1) == rc.dag_at(9)
    with pytest.raises(IndexError):
        rc.dag_at(10)
    for call in (lambda: rc.dag_at(1.0), lambda: rc.dag_batches(0), lambda: rc.sample(-1)):
        with pytest.raises(kd.InvalidInput, match="whole number"):
            call()
    with pytest.raises(kd.LimitExceeded, match="several calls"):
        rc.sample(10**12)
