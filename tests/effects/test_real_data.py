"""Estimates with hidden nodes, categories, gaps and exact zeros."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy.special import expit

import knowdag as kd
from knowdag.crosscheck.adjustment_queries import hiding
from knowdag.crosscheck.linear import LinearModel, agreeing
from knowdag.engine.ida import METHODS
from tests.effects.models import least_squares, treatments_and_outcomes
from tests.helpers import SACHS, complete, restricted, small_classes

CONFOUNDED = restricted("Z -> X -> Y; Z -> Y")
LEVELS = np.array(["a", "b", "c"])


def categorical_covariate(rng, rows):
    z = rng.integers(3, size=rows)
    x = (z == 1) * 2 + rng.normal(size=rows)
    return {"Z": z, "X": x, "Y": 1.5 * x + (z == 1) * 3 + rng.normal(size=rows)}, ["Z"], [1.5]


def categorical_treatment(rng, rows):
    z = rng.normal(size=rows)
    x = np.digitize(z + rng.normal(size=rows), [-0.5, 0.5])
    y = np.array([0, 2, -1])[x] + z + rng.normal(size=rows)
    return {"Z": z, "X": LEVELS[x], "Y": y}, [], [2, -1]


def binary_outcome(rng, rows):
    z = rng.normal(size=rows)
    x = z + rng.normal(size=rows)
    # The logit 0.8 x - z + 0.3 is normal, with variance 0.68.
    points, weights = np.polynomial.hermite_e.hermegauss(40)
    logits = 0.3 + points * 0.68**0.5
    truth = weights @ (expit(logits + 0.8) - expit(logits)) / weights.sum()
    return {"Z": z, "X": x, "Y": rng.binomial(1, expit(0.8 * x - z + 0.3))}, ["Y"], [truth]


def all_binary(rng, rows):
    z = rng.binomial(1, 0.5, rows)
    x = rng.binomial(1, 0.25 + 0.5 * z)
    truth = (expit(0) - expit(-1) + expit(2) - expit(1)) / 2
    return {"Z": z, "X": x, "Y": rng.binomial(1, expit(x + 2 * z - 1))}, ["Y"], [truth]


def all_categories(rng, rows):
    z = rng.integers(3, size=rows)
    x = np.where(rng.random(rows) < 0.4, z, rng.integers(3, size=rows))
    by_x, by_z = np.array([0, 1, -0.5]), np.array([-1, 1.5, 0])
    risks = expit(by_x[:, None] + by_z).mean(axis=1)
    y = np.where(rng.random(rows) < expit(by_x[x] + by_z[z]), "yes", "no")
    return {"Z": LEVELS[z], "X": LEVELS[x], "Y": y}, [], risks[1:] - risks[0]


KINDS = [categorical_covariate, categorical_treatment, binary_outcome, all_binary, all_categories]


def coverage(kind, runs):
    rng = np.random.default_rng(0)
    covered, errors = [], []
    for _ in range(runs):
        data, categorical, truth = kind(rng, 400)
        [row] = CONFOUNDED.possible_effects(["X"], "Y", data, categorical=categorical)
        covered.append([a < t < b for t, (a, b) in zip(truth, row.interval, strict=True)])
        errors.append(np.subtract(row.effect, truth) / row.standard_error)
    return np.mean(covered, axis=0), np.mean(errors, axis=0)


@pytest.mark.parametrize("kind", KINDS)
def test_intervals_cover_the_truth(kind):
    if kind in KINDS[2:]:
        pytest.importorskip("statsmodels")
    covered, bias = coverage(kind, 200)
    assert covered == pytest.approx(0.95, abs=0.04)
    assert bias == pytest.approx(0, abs=0.2)


def test_contrasts_are_least_squares_coefficients():
    data, _, _ = categorical_treatment(np.random.default_rng(1), 100)
    expected = least_squares(data["Y"], data["X"] == "b", data["X"] == "c", data["Z"])[:2]
    effects = CONFOUNDED.possible_effects("X", "Y", data)
    assert effects.values[0] == pytest.approx(expected)
    assert effects.contrasts == (("b", "a"), ("c", "a"))
    assert list(effects.to_dataframe().contrast) == ["b vs a", "c vs a"]
    assert "c vs a" in str(effects)
    ordered = pd.DataFrame(data).astype({"X": pd.CategoricalDtype(["c", "a", "b"])})
    assert CONFOUNDED.possible_effects("X", "Y", ordered).values[0][0] == pytest.approx(
        -expected[1]
    )


def test_a_saturated_risk_difference_is_the_difference_of_proportions():
    pytest.importorskip("statsmodels")
    data = {"X": [2] * 50 + [4] * 40, "Y": [1] * 10 + [0] * 40 + [1] * 30 + [0] * 10}
    effects = restricted("X -> Y").possible_effects("X", "Y", data, categorical=["X", "Y"])
    error = (0.2 * 0.8 / 50 + 0.75 * 0.25 / 40) ** 0.5
    assert (effects[0].effect, effects[0].standard_error) == pytest.approx((0.55, error))
    assert "P(Y = 1)" in effects.notes[-1]
    per_unit = restricted("X -> Y").possible_effects("X", "Y", data, categorical="Y")
    assert per_unit.values == pytest.approx([0.275])


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda d: d | {"Y": LEVELS[d["Z"]]}, {}, "has 3 categories"),
        (lambda d: d | {"Y": d["X"] > 1}, {"categorical": "Y"}, "predicted perfectly|statsmodels"),
        (lambda d: d | {"X": ["same"] * 50}, {}, "constant column"),
        (
            lambda d: d | {"Z": [f"id{row}" for row in range(50)]},
            {"categorical": "Z"},
            "50 categories",
        ),
        (lambda d: d, {"categorical": ["nobody"]}, "nobody"),
        (lambda d: d, {"adjust": []}, "X <- Z -> Y stays open"),
    ],
)
def test_what_cannot_be_estimated(change, options, message):
    data, _, _ = categorical_covariate(np.random.default_rng(0), 50)
    with pytest.raises(kd.KnowdagError, match=message):
        CONFOUNDED.possible_effects("X", "Y", change(data), **options)


def test_joint_effects_of_categories_use_one_set():
    rng = np.random.default_rng(0)
    data, _, _ = categorical_treatment(rng, 200)
    data["W"] = data["Z"] + rng.normal(size=200)
    rc = restricted("Z -> X -> Y; Z -> Y; Z -> W -> Y")
    expected = least_squares(data["Y"], data["X"] == "b", data["X"] == "c", data["W"], data["Z"])
    assert rc.possible_effects(["X", "W"], "Y", data).values[0] == pytest.approx(expected[:3])
    with pytest.raises(kd.UnsupportedQuery, match="categorical"):
        restricted("X -> Z -> W -> Y; Z -> Y").possible_effects(["X", "W"], "Y", data)


def test_only_the_columns_in_use_matter_and_gaps_are_reported():
    data, _, _ = categorical_covariate(np.random.default_rng(0), 50)
    frame = pd.DataFrame(data).assign(M=np.nan)
    rc = restricted("Z -> X -> M -> Y; Z -> Y; Y -> absent")
    effects = rc.possible_effects("X", "Y", frame)
    assert effects.values == pytest.approx(least_squares(frame.Y, frame.X, frame.Z)[:1])
    assert "a few whole ones: Z" in str(effects)
    frame.loc[:2, "Z"] = np.nan
    with pytest.raises(kd.InvalidInput, match="missing value"):
        rc.possible_effects("X", "Y", frame)
    effects, rest = rc.possible_effects("X", "Y", frame, drop_incomplete=True), frame[3:]
    assert effects.values == pytest.approx(least_squares(rest.Y, rest.X, rest.Z)[:1])
    assert "Dropped 3 of 50 rows" in effects.notes[0]


def test_the_estimate_for_a_given_set():
    a, b, x, y = np.random.default_rng(0).normal(size=(4, 30))
    rc, data = restricted("X <- A -> B -> Y; X -> Y"), {"A": a, "B": b, "X": x, "Y": y}
    for given in (["A"], ["B"], ["A", "B"]):
        [row] = rc.possible_effects("X", "Y", data, adjust=given)
        assert row.adjustment_set == set(given)
        assert row.effect == pytest.approx(least_squares(y, x, *map(data.get, given))[0])


@pytest.mark.parametrize("method", METHODS)
def test_an_effect_that_the_graph_rules_out_is_exactly_zero(method):
    data = dict.fromkeys("XYZ", np.arange(9.0))
    for graph, reason in (("Z -- X; Y", "X does not cause Y"), ("Y -> X", "Y is a parent of X")):
        effects = restricted(graph).possible_effects("X", "Y", data, method=method)
        assert [(r.effect, r.interval, r.reason) for r in effects] == [(0, (0, 0), reason)]
        assert reason in str(effects) and "adjusted for" not in str(effects)
    apart = kd.restrict(kd.Graph((), complete(40).undirected, range(41)))
    assert apart.possible_effects(0, 40, covariance=np.eye(41), method=method).values == (0,)


@pytest.mark.parametrize("method", ["local", "optimal", "minimal"])
def test_every_row_is_right_with_hidden_nodes_and_zeros_are_exact(method):
    answered = refused = 0
    for rng, rc, dags in small_classes(60, seed=9, nodes=(4, 6)):
        nodes = rc.graph.nodes
        xs, ys = treatments_and_outcomes(rng, nodes)
        hidden = {node for node in nodes if node not in (*xs, *ys) and rng.random() < 0.4}
        model = LinearModel(nodes, dags)
        measured = [node for node in nodes if node not in hidden]
        covariance = pd.DataFrame(model.covariance, nodes, nodes).loc[measured, measured]
        try:
            effects = hiding(rc, hidden).possible_effects(xs, ys, None, covariance, method)
        except kd.UnsupportedQuery:
            refused += 1
            each = [kd.restrict(kd.Graph(dag, (), nodes, hidden)) for dag in dags]
            assert any(one.adjustment_set(xs, ys) is None for one in each)
            continue
        answered += bool(hidden)
        for dag, truth in zip(dags, model.effects(xs, ys), strict=True):
            [row] = [row for row in effects if dag.issuperset(row.edges)]
            assert agreeing(truth, row.effect).all()
            assert ((abs(truth) < 1e-12) == np.equal(row.effect, 0)).all()
            assert all(hidden.isdisjoint(zs) for own in row.adjustment_set for zs in own)
    assert answered > 10 and refused > 1


def test_cases_with_the_same_estimate_share_a_row(shared):
    path = shared / "files" / "sachs_observational.csv"
    effects = kd.restrict(kd.read_graph(SACHS)).possible_effects("PKA", "Akt", path)
    _, *rows, note = str(effects).split("\n")
    assert (len(effects), len(rows)) == (16, 3)
    assert "78.6%" in rows[0] and "Akt is a parent of PKA" in rows[2]
    assert "take the graph as known" in note
    assert len(effects.plot(Figure().subplots()).collections) == 3
