import pickle
import random

import pytest

import knowdag as kd
from knowdag.crosscheck import random_knowledge
from knowdag.crosscheck.knowledge import KINDS
from tests.helpers import ODD_NAMES

AB, BC, CD = kd.Direct("A", "B"), kd.Direct("B", "C"), kd.Direct("C", "D")


@pytest.mark.parametrize(
    ("text", "statement"),
    [
        ("A -> B", AB),
        ("B <- A", AB),
        ("A→B # why", AB),
        ("A !-> B", kd.NotDirect("A", "B")),
        ("A ~> B", kd.Ancestor("A", "B")),
        ("A !~> B", kd.NotAncestor("A", "B")),
        ("X -> any(A, B)", kd.Clause("X", {"B", "A"})),
        ("tiers: A, B < C < D", kd.Tiers(["A", "B"], "C", "D")),
        ("order: A, B < C", kd.Order([{"A", "B"}, {"C"}])),
        ("root: A, B", kd.Root("A", "B")),
        ("leaf: Y", kd.Leaf("Y")),
        ("A -> B @ 0.8", AB.weighted(0.8)),
        ("A -> B @ certain", AB.certain()),
        ("not A -> B and B -> C or C -> D", (~AB & BC) | CD),
        ("A -> B and (B -> C or C -> D)", AB & (BC | CD)),
        ("A -> B => B -> C => C -> D", AB.implies(BC.implies(CD))),
        ("A -> B or B -> C @ 2", (AB | BC).weighted(2)),
        ("“blood pressure” ~> हृदय", kd.Ancestor("blood pressure", "हृदय")),
    ],
)
def test_text_means_the_statement(text, statement):
    assert kd.parse_knowledge(text) == (statement,)


def test_text_and_pickles_give_the_statement_back():
    rng = random.Random(0)
    graph = kd.Graph((), [rng.sample(ODD_NAMES, 2) for _ in range(60)])
    statements = random_knowledge(graph, 500, rng, kinds=KINDS)
    assert len(statements) == 500
    for plain in statements:
        statement = plain.weighted(rng.choice((1, 1e-7, 0.1, 3, 1e22, float("inf"))))
        assert kd.parse_knowledge(str(statement)) == (statement,)
        assert {pickle.loads(pickle.dumps(statement)), statement} == {statement}


def test_statements_remember_their_line():
    statements = kd.parse_knowledge("# notes\nA -> B; B -> C\n\nC -> D", file="k.txt")
    assert [tuple(s.origin) for s in statements] == [("k.txt", 2), ("k.txt", 2), ("k.txt", 4)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("A -> A", "to itself"),
        ("A ~> A", "to itself"),
        ("A -> any(A, B)", "to itself"),
        ("A -- B", "expected ->"),
        ("A ->", "nothing more"),
        ("blood pressure -> B", "in quotes"),
        ('"A -> B', "never closed"),
        ("(A -> B", r"expected '\)'"),
        ("tiers: A < A", "two groups"),
        ("tiers: A, B", "later group"),
        ("layers: A < B", "expected tiers"),
        ("A ~> any(B, C)", "can only follow ->"),
        ("A -> B @ 0", "positive"),
        ("A -> B @ nan", "positive"),
        ("A o-> B", "circle claims nothing"),
    ],
)
def test_bad_text_names_the_cause_and_the_place(text, message):
    with pytest.raises(kd.ParseError, match=message) as caught:
        kd.parse_knowledge(f"X -> Y\n{text}", file="k.txt")
    assert (caught.value.file, caught.value.line, caught.value.text) == ("k.txt", 2, text)


def test_pythons_own_connectives_are_refused():
    with pytest.raises(TypeError, match="no truth value"):
        assert AB and BC


def test_a_weight_inside_a_formula_is_not_lost():
    with pytest.raises(kd.InvalidInput, match="whole formula"):
        AB.weighted(2) | BC
