import math
import random
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest

import knowdag as kd
from knowdag import crosscheck
from knowdag.crosscheck import brute
from tests.helpers import KITE, complete, restricted, tangled_clique


def star(leaves):
    return kd.Graph((), [(0, leaf) for leaf in range(1, leaves + 1)])


def ask_until_done(rc, truth, *nodes, **options):
    asked = 0
    while (question := rc.next_question(*nodes, **options)) is not None:
        rc = rc.add(question if brute.holds(question, truth.directed) else ~question)
        asked += 1
    return rc, asked


@pytest.mark.parametrize("seed", range(12))
def test_shares_equal_the_means_over_the_listed_class(seed):
    graph = crosscheck.random_chordal(12, 2.5, seed)
    hidden = kd.restrict(graph).sample(1, seed)[0]
    knowledge = crosscheck.random_knowledge(graph, seed % 4, seed, true_in=hidden)
    if seed % 3 == 0:
        first, second = random.Random(seed).sample(list(hidden.directed), 2)
        knowledge = [*knowledge, kd.Direct(*first) | kd.Direct(*second[::-1])]
    rc = kd.restrict(graph, knowledge)
    rows = np.concatenate(list(rc.dag_batches()))
    expected = [Fraction(int(dags), len(rows)) for dags in rows.sum(axis=0)]
    assert list(rc.shares().items()) == list(zip(rc.edges, expected, strict=True))


def test_shares_on_a_long_path():
    """The source is any node, so an edge points forward if the source is at or before its tail."""
    path = kd.Graph((), [(node, node + 1) for node in range(2999)])
    assert kd.restrict(path).shares() == {(a, b): Fraction(b, 3000) for a, b in path.undirected}


@pytest.mark.parametrize("pairs", [3, 36])
def test_shares_of_a_clique_with_separate_edges_stated(pairs):
    """Of two uniform times, the earlier precedes a third with chance 2/3, and a later with 5/6."""
    rc = kd.restrict(complete(2 * pairs + 2), [kd.Direct(2 * i, 2 * i + 1) for i in range(pairs)])
    shares, free = rc.shares(), 2 * pairs
    assert [shares[0, 1], shares[0, 2], shares[0, 3]] == [1, Fraction(1, 2), Fraction(5, 6)]
    assert [shares[0, free], shares[1, free]] == [Fraction(2, 3), Fraction(1, 3)]
    assert shares[free, free + 1] == Fraction(1, 2)


def test_shares_of_a_clique_whose_linked_nodes_outgrow_a_word():
    """The last node takes any of the 70 places after node 0 in a chain of 70."""
    chain = [kd.Direct(node, node + 1) for node in range(69)]
    shares = kd.restrict(complete(71), [*chain, kd.Direct(0, 70)]).shares()
    assert [shares[node, 70] for node in range(70)] == [Fraction(70 - n, 70) for n in range(70)]


def test_shares_include_the_edges_that_the_graph_itself_settles():
    rc = restricted("A -> B <- C; D -- B; E -- F")
    assert rc.shares() == {("B", "D"): 1, ("E", "F"): Fraction(1, 2)}
    assert restricted("A -> B <- C").shares() == {}


def test_an_empty_or_hard_class_has_no_shares():
    empty = restricted("A -- B -- C", "A -> B; C -> B")
    for query in (empty.shares, empty.next_question, lambda: empty.sample_batches(1)):
        with pytest.raises(kd.InconsistentKnowledge):
            query()
    with pytest.raises(kd.LimitExceeded, match="2,000 steps"):
        kd.restrict(*tangled_clique(), budget=2000).shares()
    wide = kd.restrict(complete(120), budget=5000)
    assert wide.count() == math.factorial(120)
    with pytest.raises(kd.LimitExceeded, match="too much memory"):
        wide.shares()


def test_sampled_rows_are_the_samples_in_any_batches():
    graph = crosscheck.random_chordal(60, 3, seed=2)
    hidden = kd.restrict(graph).witness()
    rc = kd.restrict(graph, crosscheck.random_knowledge(graph, 5, true_in=hidden))
    dags = rc.sample(300, seed=4)
    assert all(crosscheck.is_member(dag, graph, rc.knowledge) for dag in dags[:20])
    batches = list(rc.sample_batches(300, seed=4, size=140))
    assert [batch.shape[0] for batch in batches] == [140, 140, 20]
    expected = [[edge in dag.directed for edge in rc.edges] for dag in dags]
    assert np.concatenate(batches).tolist() == expected
    assert list(rc.sample_batches(0)) == []
    assert next(restricted("A -> B <- C").sample_batches(3)).shape == (3, 0)


def test_questions_come_close_to_the_bound():
    asked = bound = 0
    for seed in range(6):
        rc = kd.restrict(crosscheck.random_chordal(30, 3, seed))
        [truth] = rc.sample(1, seed)
        done, answers = ask_until_done(rc, truth)
        assert list(done.dags()) == [truth]
        asked, bound = asked + answers, bound + math.log2(rc.count())
    assert asked <= 1.1 * bound


def test_an_ancestral_question_where_no_edge_splits_as_evenly():
    lines = ["12", "16", "26", "25", "56", "15", "13", "17", "27", "14", "46", "24"]
    graph = kd.Graph((), map(tuple, lines))
    rc = kd.restrict(graph)
    dags = brute.extensions(graph)

    def bias(statement):
        return abs(Fraction(len(brute.satisfying(dags, [statement])), len(dags)) - Fraction(1, 2))

    pairs = [pair for edge in combinations(graph.nodes, 2) for pair in (edge, edge[::-1])]
    edge, path = (min(bias(kind(*pair)) for pair in pairs) for kind in (kd.Direct, kd.Ancestor))
    assert bias(rc.next_question()) == path < edge


def test_several_edges_at_once_halve_a_star():
    rc = kd.restrict(star(15))
    assert rc.share(rc.next_question()) == Fraction(15, 16)
    for truth in rc.dags():
        done, asked = ask_until_done(rc, truth, at_once=8)
        assert (list(done.dags()), asked) == ([truth], 4)


@pytest.mark.parametrize("seed", range(8))
def test_questions_on_an_effect_stop_exactly_when_it_is_identified(seed):
    rc = kd.restrict(crosscheck.random_chordal(14, 3, seed))
    x, y = random.Random(seed).sample(rc.graph.nodes, 2)
    [truth] = rc.sample(1, seed)
    done, asked = ask_until_done(rc, truth, x, y)
    assert done.is_identifiable(x, y)
    assert not kd.restrict(rc.graph, done.knowledge[:-1]).is_identifiable(x, y)
    assert asked <= len(rc.graph.siblings(x)) + 1


def test_a_question_on_an_effect_ignores_the_edges_that_do_not_bear_on_it():
    rc = restricted("A -- X -- Y; X -- B; C -- D")
    assert rc.next_question("X", "Y") == kd.Direct("X", "Y")
    assert rc.next_question("X", "C") is None


def test_bad_questions():
    rc = restricted(KITE)
    for call, message in (
        (lambda: rc.next_question("X"), "both"),
        (lambda: rc.next_question("X", "X"), "twice"),
        (lambda: rc.next_question(at_once=0), "whole number"),
        (lambda: rc.next_question("X", "Y", at_once=2), "Boolean formula"),
    ):
        with pytest.raises(kd.InvalidInput, match=message):
            call()


def test_the_commands(command, saved):
    path = saved("A -- B -- C")
    counted = command("count", path, "--shares", "--json").json
    assert (counted["count"], counted["shares"][0]["fraction"]) == (3, [1, 3])
    assert "66.7%  B -> C" in command("count", path, "--shares").out
    asked = command("next", path, "-x", "B", "-y", "C", "--json").json
    assert (asked["question"], asked["fraction"]) == ("B -> C", [2, 3])
    # The printed negation is knowledge that the command reads.
    assert command("next", path, "-k", asked["negation"], "--json").json == {"question": None}
    assert (
        "Nothing is left"
        in command("next", path, "-k", "B -> A; B -> C", "-x", "B", "-y", "A,C").out
    )
    assert command("next", path, "-k", "A -> B; C -> B").status == 1
    assert command("next", path, "-x", "A").status == 2
