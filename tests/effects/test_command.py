import numpy as np
import pandas as pd
import pytest

from tests.effects.models import least_squares

MARKED = "dag { X [exposure]; Y [outcome]; B [adjusted]; A -> X; A -> B; B -> Y; X -> Y }"


@pytest.fixture
def table(saved):
    a, b, x, y = np.random.default_rng(0).normal(size=(4, 300))
    frame = pd.DataFrame({"A": a, "B": a + b, "X": a + x, "Y": 3 * a + b + 2 * x + y})
    return frame, saved(frame.to_csv(index=False), "data.csv")


def test_marks_are_defaults_and_the_set_gives_the_estimate(command, saved, table):
    frame, path = table
    call = ["effect", saved(MARKED), "--data", path]
    assert "From the graph's marks: -x X -y Y -z B" in command(*call).out
    for flags, given in (([], "B"), (["-z", "A, B"], "AB"), (["--exclude", "B"], "A")):
        [row] = command(*call, *flags, "--json").json["effects"]
        assert set(row["adjustment_set"]) == set(given)
        expected = least_squares(frame.Y, frame.X, *(frame[name] for name in given))[0]
        assert row["effect"] == pytest.approx(expected)
    for flags in (["-z", ""], ["--exclude", "A,B"]):
        outcome = command(*call, *flags)
        assert outcome.status == 1 and "no estimate" in outcome.out
    assert "marks no exposure" in command("effect", saved("X -> Y"), "-y", "Y").err


def test_a_name_with_a_comma_is_no_list(command, saved):
    graph = saved('"a,b" -> Y; a -> Y; b -> Y; c -> Y')
    assert command("effect", graph, "-x", "a,b", "-y", "Y").out.count('do("a,b")') == 1
    assert command("effect", graph, "-x", "a,c", "-y", "Y").out.count("do(a, c)") == 1


def test_listing_sets(command, saved):
    call = ["effect", saved(MARKED), "--json", "--sets"]
    assert command(*call, "minimal").json["sets"] == [["A"], ["B"]]
    assert sorted(map(sorted, command(*call, "all").json["sets"])) == [["A"], ["A", "B"], ["B"]]
    assert command(*call, "all", "--limit", 2).json["more"]


def test_hidden_confounding_is_undecided(command, saved, table):
    call = ["effect", saved("dag { X -> Y; X <-> Y }"), "-x", "X", "-y", "Y"]
    assert command(*call, "--json").json["identifiable"] is None
    assert "cannot decide" in command(*call).out
    outcome = command(*call, "--data", table[1])
    assert outcome.status == 1 and "no estimate" in outcome.out


def test_a_zero_effect_and_a_graph_that_the_data_reject(command, saved, table):
    outcome = command("effect", saved("A -> X; B -> Y"), "-x", "X", "-y", "Y", "--data", table[1])
    assert "exactly 0: X does not cause Y" in outcome.out and "Bounds: 0 to 0" in outcome.out
    assert "knowdag test" in outcome.err
    assert not command("effect", saved(MARKED), "--data", table[1]).err


def test_abalone_with_its_sex_column(command, saved, shared):
    path = shared / "studies" / "abalone.mixed.maximum.3.txt"
    frame = pd.read_csv(path, sep="\t")
    call = ["effect", saved("Sex -> Length -> Whole; Sex -> Whole"), "--data", path, "--json"]
    sexes = frame.Sex == "I", frame.Sex == "M"
    [row] = command(*call, "-x", "Length", "-y", "Whole").json["effects"]
    assert row["effect"] == pytest.approx(least_squares(frame.Whole, frame.Length, *sexes)[0])
    means = frame.groupby("Sex").Whole.mean()
    rows = command(*call, "-x", "Sex", "-y", "Whole").json["effects"]
    expected = {"I vs F": means["I"] - means["F"], "M vs F": means["M"] - means["F"]}
    assert {row["contrast"]: row["effect"] for row in rows} == pytest.approx(expected)


def test_pimas_binary_outcome(command, saved, shared):
    models = pytest.importorskip("statsmodels.formula.api")
    path = shared / "studies" / "pima-diabetes.mixed.maximum.2.txt"
    frame = pd.read_csv(path, sep="\t")
    fit = models.logit("Outcome ~ BMI + Age", frame).fit(disp=0, cov_type="HC0")
    expected = (fit.predict(frame.assign(BMI=frame.BMI + 1)) - fit.predict(frame)).mean()
    graph = saved("Age -> BMI -> Outcome; Age -> Outcome")
    call = ["effect", graph, "-x", "BMI", "-y", "Outcome", "--data", path]
    assert "a few whole ones: Outcome" in command(*call).out
    [row] = command(*call, "--categorical", "Outcome", "--json").json["effects"]
    assert row["effect"] == pytest.approx(expected)
    assert row["standard_error"] == pytest.approx(fit.get_margeff().margeff_se[0], rel=0.03)


def test_a_pag(command, saved, table):
    frame, path = table
    call = ["effect", saved("A o-> X; B o-> X; X -> Y"), "--data", path, "--json"]
    [row] = command(*call, "-x", "X", "-y", "Y", "-z", "A").json["effects"]
    assert row["effect"] == pytest.approx(least_squares(frame.Y, frame.X, frame.A)[0])
    assert command(*call, "-x", "Y", "-y", "X").json["bounds"] == [0, 0]
    outcome = command(*call, "-x", "A", "-y", "X")
    assert (outcome.status, outcome.json["identifiable"]) == (1, None)
