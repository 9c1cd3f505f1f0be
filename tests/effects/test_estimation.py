import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import knowdag as kd
from knowdag.effects.estimation import t_multiplier
from tests.helpers import KITE, SACHS, SACHS_KNOWLEDGE, restricted, tangled_clique

CONFOUNDED = restricted("Z -> X -> Y; Z -> Y")


def simulated(rows=40, seed=0):
    z, x, y = np.random.default_rng(seed).normal(size=(3, rows))
    return pd.DataFrame({"Y": y + 2 * (x + z) - z, "unused": "text", "X": x + z, "Z": z})


def test_one_regression_has_the_least_squares_error():
    data = simulated()
    design = np.column_stack([data.X, data.Z, np.ones(40)])
    slopes, [squares], *_ = np.linalg.lstsq(design, data.Y, rcond=None)
    error = (squares / 37 * np.linalg.inv(design.T @ design)[0, 0]) ** 0.5
    [row] = CONFOUNDED.possible_effects("X", "Y", data)
    assert (row.effect, row.standard_error) == pytest.approx((slopes[0], error))
    assert row.interval == pytest.approx(slopes[0] + 2.0262 * error * np.array([-1, 1]), abs=1e-4)
    assert (row.adjustment_set, row.share) == ({"Z"}, 1)


@pytest.mark.parametrize(
    ("confidence", "degrees", "t"),
    [(0.95, 1, 12.706), (0.95, 2, 4.303), (0.99, 5, 4.032), (0.9, 30, 1.697), (0.95, 5000, 1.9604)],
)
def test_students_t_matches_the_tables(confidence, degrees, t):
    assert t_multiplier(confidence, degrees) == pytest.approx(t, abs=5e-4)


@pytest.mark.parametrize("method", ["joint", "optimal", "minimal"])
@pytest.mark.filterwarnings("ignore:.* have no names")
def test_joint_intervals_cover_the_truth(method):
    rc = restricted("A -> M -> B -> Y; A -> Y; M -> Y")
    rng = np.random.default_rng(0)
    covered = np.zeros(2)
    for _ in range(400):
        a, m, b, y = rng.normal(size=(4, 200))
        m += a
        b += m
        y += 2 * a + 3 * m - b
        [row] = rc.possible_effects(["A", "B"], "Y", np.column_stack([a, m, b, y]), method=method)
        covered += [
            low < true < high for true, (low, high) in zip((5, -1), row.interval, strict=True)
        ]
    assert covered / 400 == pytest.approx([0.95, 0.95], abs=0.035)


@pytest.mark.filterwarnings("ignore:.* have no names")
def test_every_form_of_input_gives_the_same_estimate(saved):
    data = simulated()
    numbers = data[["Y", "X", "Z"]]
    in_order = data[["Z", "X", "Y"]].to_numpy()
    [expected] = CONFOUNDED.possible_effects("X", "Y", data)
    for options in (
        {"data": in_order},
        {"data": data.rename(columns=str.lower)},
        {"data": numbers.to_dict("list")},
        {"data": saved(data.to_csv(), "data.csv")},
        {"covariance": numbers.cov(), "sample_size": 40},
        {"covariance": np.cov(in_order.T), "sample_size": 40},
        {"covariance": saved(numbers.cov().to_csv(), "cov.csv"), "sample_size": 40},
    ):
        [row] = CONFOUNDED.possible_effects("X", "Y", **options)
        assert (row.effect, *row.interval) == pytest.approx((expected.effect, *expected.interval))
    assert CONFOUNDED.possible_effects("X", "Y", covariance=numbers.cov())[0].interval is None


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda d: d.drop(columns="Z"), "no column for Z"),
        (lambda d: d.assign(X=d.X.mask(d.index == 4)), "row 5: the column X has a missing value"),
        (lambda d: d.assign(X=[*d.X[1:], "high"]), "row 40: the column X has 'high'"),
        (lambda d: d.assign(Z=0.1), "constant column.*Z"),
        (lambda d: d.assign(Z=3 * d.X + 1), "singular: Z, X"),
        (lambda d: d.head(3), "too few rows"),
        (lambda d: d.head(0), "too few rows"),
        (lambda d: pd.concat([d, d.X], axis=1), "2 columns are named X"),
        (lambda d: np.ones((5, 2)), "a column for each"),
        (lambda d: np.ma.masked_greater(d[["Z", "X", "Y"]].to_numpy(), 2), "missing value"),
    ],
)
@pytest.mark.filterwarnings("ignore:.* have no names")
def test_bad_data(change, message):
    with pytest.raises(kd.InvalidInput, match=message):
        CONFOUNDED.possible_effects("X", "Y", change(simulated()))


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        ([[1, 0.5, 0], [0.4, 1, 0], [0, 0, 1]], "not symmetric: for Z and X"),
        ([[1, 1, 0], [1, 1, 0], [0, 0, 1]], "singular: Z, X"),
        ([[1, 2, 0], [2, 1, 0], [0, 0, 1]], "not positive definite"),
        ([[1, 0, 0], [0, 0, 0], [0, 0, 1]], "no positive variance for X"),
        ([[1, 0, 0], [0, 1, 0]], "must be 3 by 3"),
    ],
)
@pytest.mark.filterwarnings("ignore:.* have no names")
def test_bad_covariance(matrix, message):
    with pytest.raises(kd.InvalidInput, match=message):
        CONFOUNDED.possible_effects("X", "Y", covariance=matrix)


def test_a_large_clique_gives_effects_without_shares_or_a_limit():
    graph, knowledge = tangled_clique(30, 60)
    rc = kd.restrict(graph, [knowledge, kd.Root(0)], budget=100_000)
    [row] = rc.possible_effects(0, 1, covariance=np.eye(30) + 1)
    assert (row.effect, row.share) == (pytest.approx(0.5), 1)
    first_two = kd.restrict(graph, [knowledge, kd.Tiers([0, 1], range(2, 30))], budget=100_000)
    rows = first_two.possible_effects(0, 1, covariance=np.eye(30) + 1)
    assert [(row.effect, row.share) for row in rows] == [(pytest.approx(0.5), None), (0, None)]
    with pytest.raises(kd.LimitExceeded, match="ways to choose the parents"):
        kd.restrict(graph, budget=100_000).parent_sets(0)


@pytest.mark.filterwarnings("ignore:.* have no names")
def test_results_as_a_table_and_a_plot():
    data = np.random.default_rng(0).normal(size=(50, 4))
    effects = restricted(KITE, "X ~> Y").possible_effects("X", "Y", data)
    frame = effects.to_dataframe()
    assert set(frame.adjustment_set) == {(), ("A",), ("B",)}
    assert sorted(frame.share) == [0.25, 0.25, 0.5]
    assert effects.bounds == (frame.effect.min(), frame.effect.max())
    axes = effects.plot(Figure().subplots())
    assert [dots.get_offsets()[0, 0] for dots in axes.collections] == sorted(effects.values)


def test_bounds_narrow_on_the_sachs_data(shared):
    path = shared / "files" / "sachs_observational.csv"
    rc = kd.restrict(kd.read_graph(SACHS))
    data = pd.read_csv(path).rename(columns=str.lower)
    design = np.column_stack([data.erk, data.pka, data.mek, np.ones(len(data))])
    slope = np.linalg.lstsq(design, data.akt, rcond=None)[0][0]
    low, high = rc.possible_effects("Erk", "Akt", path).bounds
    assert low == 0 < slope < high
    informed = rc.add(kd.read_knowledge(SACHS_KNOWLEDGE))
    assert informed.possible_effects("Erk", "Akt", path).bounds == pytest.approx((slope, slope))
