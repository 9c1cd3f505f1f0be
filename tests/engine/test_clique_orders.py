"""The orders of a clique: against a plain sum over subsets, and against closed forms."""

import math
import random
from functools import cache
from itertools import combinations, islice, pairwise

import pytest

import knowdag as kd
from knowdag import crosscheck
from knowdag.polytime.enumeration import extensions
from tests.helpers import complete


def orders(size, clauses):
    """Put last any node whose clauses all have a head among the nodes already put."""

    @cache
    def count(left):
        last = left - {tail for tail, heads in clauses if left.issuperset(heads)}
        return sum(count(left - {node}) for node in last) if left else 1

    return count(frozenset(range(size)))


def sparse_order(size, degree, seed):
    rng = random.Random(seed)
    pairs = combinations(rng.sample(range(size), size), 2)
    return [(a, (b,)) for a, b in pairs if rng.random() < degree / (size - 1)]


def restrict(size, clauses, **options):
    return kd.restrict(complete(size), [kd.Clause(*clause) for clause in clauses], **options)


@pytest.mark.parametrize("smallest_with_a_layer", [3, 13])
def test_counts_and_shares_equal_a_sum_over_subsets(smallest_with_a_layer, monkeypatch):
    monkeypatch.setattr(extensions, "_SMALLEST_GROUP_WORTH_A_GUESS", smallest_with_a_layer)
    for seed in range(40):
        rng = random.Random(seed)
        size = rng.randint(5, 14)
        clauses = sparse_order(size, rng.choice((2, 3, 5)), seed)
        for _ in range(rng.choice((0, 0, 1, 4))):
            tail, *heads = rng.sample(range(size), rng.randint(3, 4))
            clauses.append((tail, heads))
        rc, total = restrict(size, clauses), orders(size, clauses)
        assert rc.count() == total
        if total:
            a, b = sorted(rng.sample(range(size), 2))
            assert rc.shares()[a, b] * total == orders(size, [*clauses, (a, (b,))])


def test_a_grid_follows_the_hook_length_formula():
    """All 64 bits of a word are in use, and the count needs more."""
    cells = [(row, column) for row in range(8) for column in range(8)]
    clauses = [(8 * r + c, (8 * r + c + 1,)) for r, c in cells if c < 7]
    clauses += [(8 * r + c, (8 * r + c + 8,)) for r, c in cells if r < 7]
    hooks = math.prod(row + column + 1 for row, column in cells)
    assert restrict(64, clauses).count() == math.factorial(64) // hooks


def test_a_zigzag_gives_an_euler_number():
    """Half its nodes are last ones; Seidel's triangle gives the count."""
    row = [1]
    for _ in range(40):
        below = [0]
        for entry in reversed(row):
            below.append(below[-1] + entry)
        row = below
    clauses = [(a, (b,)) if a % 2 else (b, (a,)) for a, b in pairwise(range(40))]
    assert restrict(40, clauses).count() == row[-1]


def test_chains_that_together_outgrow_a_word():
    clauses = [(a, (b,)) for a, b in pairwise(range(90)) if b % 30]
    assert restrict(90, clauses).count() == math.factorial(90) // math.factorial(30) ** 3


def test_a_sparse_order_of_40_nodes_is_split_by_an_edge_within_a_small_budget():
    clauses = sparse_order(40, 3, 3)
    both = [restrict(40, [*clauses, arc], budget=200_000).count() for arc in ((0, [1]), (1, [0]))]
    assert all(both)
    assert sum(both) == restrict(40, clauses, budget=200_000).count()


def test_the_numbering_does_not_depend_on_what_was_asked_before():
    """The reference recursion gives up on counting this directly, where the quick one does not."""
    clauses = sparse_order(28, 3, 0)
    counted, listed = restrict(28, clauses), restrict(28, clauses)
    counted.count(budget=20_000)
    first = list(islice(listed.dags(), 3))
    assert counted.sample(3) == listed.sample(3) == restrict(28, clauses, budget=20_000).sample(3)
    assert list(islice(counted.dags(), 3)) == first
    assert all(crosscheck.is_member(dag, counted.graph, counted.knowledge) for dag in first)


@pytest.mark.parametrize(
    ("seed", "by_index", "listed"),
    [
        (5, [12, 6, 26, 1], [14, 0, 26, 22]),  # Counted directly, in 97,482 steps.
        (4, [10, 8, 12, 3], [10, 4, 22, 16]),  # Too slow for that, so decomposed.
        (11, [23, 22, 19, 12], [27, 11, 25, 22]),  # 481,650 steps: listed by number.
        (19, [13, 0, 17, 1], [28, 0, 26, 6]),  # 525,304 steps: listed without a count.
    ],
)
def test_the_order_of_a2104b8_on_both_sides_of_each_threshold(seed, by_index, listed):
    size = 26 + seed % 4
    graph = kd.Graph((), [*combinations(range(size), 2), (0, size), (1, size), (size, size + 1)])
    rc = kd.restrict(graph, [kd.Clause(*clause) for clause in sparse_order(size, 3, seed)])
    dags = rc.dag_at(rc.count() // 3), next(islice(rc.dags(), 2, None))
    assert [[len(dag.parents(node)) for node in range(4)] for dag in dags] == [by_index, listed]
